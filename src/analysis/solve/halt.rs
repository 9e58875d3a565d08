//! Why a solve ends early. All ranks get the same reason.

use base::failure::Failure;

use crate::stop::StopReason;

#[derive(Clone, Debug)]
pub enum Halt {
    Failed(Failure),
    /// An iteration did not converge, which another method still might.
    GaveUp(Failure),
    Interrupted(StopReason),
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl Halt {
    /// `what` says which iteration did not converge, and why.
    pub fn gave_up(what: impl std::fmt::Display) -> Self {
        Self::GaveUp(Failure::Run(format!(
            "{what}. This is a failure of the solver and says nothing about collapse; \
             try a looser analysis.tolerance, another solver.method, or a mesh with better shaped cells"
        )))
    }
}
