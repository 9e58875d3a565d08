//! Limit analysis as a library: a job and its mesh go in, and an [`Outcome`] comes out. The `limitload-mpi` program is
//! [`analyse`] with files, signals and an exit code round it. `examples/slope.rs` is a whole program.

pub use analysis::adapt::Rounds;
pub use analysis::solve::PathEvent;
pub use analysis::stop::StopReason;
pub use analysis::{Improved, Observer, Outcome, Start, analyse, until_close};
pub use base::failure::Failure;
pub use import::load;
pub use job::{Job, JobError};
pub use mesh::LocalMesh;
pub use model::record::{Status, Summary};
pub use model::{Loaded, Model};
pub use partition::{Comm, Session};
pub use study::{parse_job, read_job};
