//! From surveyed surfaces to a coarse solid in layers, and to a water table. `stages.rs` has the order.

mod banks;
mod cells;
mod columns;
mod departure;
mod error;
mod fit;
mod grid;
mod levels;
mod list;
mod numbers;
mod outline;
mod patches;
mod plan;
mod simplify;
mod stages;
mod starter;
mod strata;
mod surface;
#[cfg(test)]
mod tests;

pub use stages::{add_table, mesh};
pub use starter::job_for;
#[cfg(any(test, feature = "fuzzing"))]
pub use surface::probe;
