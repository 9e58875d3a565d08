//! How checkpoints and result files follow a computation that knows nothing of them.

use base::failure::Failure;

pub trait Observer<Event> {
    /// # Collective
    fn observe(&mut self, event: Event) -> Result<(), Failure>;
}

impl<Event, F: FnMut(Event) -> Result<(), Failure>> Observer<Event> for F {
    fn observe(&mut self, event: Event) -> Result<(), Failure> {
        self(event)
    }
}
