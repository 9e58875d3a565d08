//! Who owns what, and how neighbours talk: the only crate that sends MPI messages.
//!
//! A *part* is a subdomain; a rank holds any number of them, or none. A function that every rank must
//! call, in the same order, says so under `# Collective`.
//!
//! This crate serves `limitload-mpi` alone, and its interface changes with it.

mod comm;
mod directory;
mod graph;
mod halo;

pub use comm::{Comm, Session, Traffic};
pub use directory::{Key, Numbering, key_of, number_keys, pooled, sharers};
pub use graph::{Graph, MetisError};
pub use halo::{Halo, Link};
