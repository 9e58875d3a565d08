//! Mesh files, decks and drawings, to a mesh or a job.

mod deck_job;
mod draw;
mod dxf;
#[cfg(any(test, feature = "fuzzing"))]
mod fuzz;
mod init;
mod load;
mod read;
mod terrain;
#[cfg(test)]
mod tests;

pub use init::job_for;
pub use load::{load, preview};
