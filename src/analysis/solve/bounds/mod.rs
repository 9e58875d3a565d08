//! Bounds of the body's limit. Each is the rigid problem with another strain operator, and each is computed from its
//! final field rather than read off the solver.

mod lower;
mod proof;
mod standard;
mod upper;

pub use lower::prove_lower;
pub use proof::{Answer, Attempt, Proof, Rough};
pub use standard::{PER_LOAD, PER_RESIDUAL};
pub use upper::prove_upper;
