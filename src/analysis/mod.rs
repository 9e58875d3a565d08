//! The continuation of Haslinger, Repin and Sysala: minimise Ψ(ε(u)) subject to L(u) = α. The multiplier
//! ζ = ψ(α) rises to the limit load as α grows.

mod advice;
mod continuation;
mod elastic;
mod fields;
mod interior;
mod newton;
mod problem;
mod stepper;
mod tables;

pub use advice::advise;
pub use continuation::{Continuation, Ending, Journal, Progress};
pub use fields::Observed;
pub use problem::{Halt, Loading, Problem, Setting};
pub use stepper::{Stepper, Trail, Unfinished};
