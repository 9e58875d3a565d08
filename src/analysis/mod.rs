//! The continuation of Haslinger, Repin and Sysala: minimise Ψ(ε(u)) subject to L(u) = α. The multiplier
//! ζ = ψ(α) rises to the limit load as α grows.

mod adaptive;
mod advice;
mod bounds;
mod continuation;
mod elastic;
mod export;
mod fields;
mod interior;
mod newton;
mod problem;
mod root;
mod stepper;
mod tables;
mod trail;

pub use advice::advise;
pub use bounds::{Bracket, Bracketing};
pub use continuation::{Continuation, Ending, Journal, LEAST_SAFETY, Progress};
pub use export::Export;
pub use fields::Observed;
pub use problem::{Halt, Loading, Problem, Setting, State};
pub use root::largest_passing;
pub use stepper::Unfinished;
