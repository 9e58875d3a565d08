//! From a deck's materials, supports and loads to the tables of a job.

mod amplitudes;
mod cards;
mod conditions;
mod couplings;
mod dialect;
mod distributed;
mod draft;
mod faces;
mod frames;
mod history;
mod laws;
mod levels;
mod materials;
mod nodal;
mod rows;
mod solved;
mod source;
mod spin;
mod spread;
mod stages;
mod steps;
mod supports;
mod tables;

pub use draft::{Draft, Table, Value};
pub use stages::translate;
