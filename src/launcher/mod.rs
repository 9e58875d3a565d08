//! What started this process: whether MPI is needed, and whether the launcher matches the MPI library.
//! One that does not starts N copies that each take themselves for a whole job, and nothing else would complain.

mod launch;
mod open_mpi;
mod slurm;

pub use launch::Launch;
