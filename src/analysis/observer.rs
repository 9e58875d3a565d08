//! How checkpoints and result files follow a computation that knows nothing of them.

use base::failure::Failure;

pub trait Observer<Event> {
    /// # Collective
    fn observe(&mut self, event: Event) -> Result<(), Failure>;
}
