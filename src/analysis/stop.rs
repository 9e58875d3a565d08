//! How a computation learns that it should stop, knowing nothing of signals or clocks.

use std::fmt;

use partition::Comm;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    Signal(&'static str),
    TimeLimit,
}

impl fmt::Display for StopReason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Signal(name) => name,
            Self::TimeLimit => "the time limit",
        })
    }
}

pub trait Interrupt {
    /// The same answer on all ranks. Once it says stop, it always does.
    /// # Collective
    fn requested(&self, comm: &Comm) -> Option<StopReason>;
}

/// Lets a computation run to its end.
pub struct Never;

impl Interrupt for Never {
    fn requested(&self, _: &Comm) -> Option<StopReason> {
        None
    }
}
