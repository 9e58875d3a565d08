//! From a deck's materials, supports and loads to the tables of a job.

mod couplings;
mod distributed;
mod draft;
mod faces;
mod frames;
mod laws;
mod materials;
mod nodal;
mod risks;
mod rows;
mod source;
mod stages;
mod steps;
mod supports;

pub use draft::{Draft, Table, Value};
pub use risks::{NO_STRENGTH, doubt_of};
pub use stages::translate;
