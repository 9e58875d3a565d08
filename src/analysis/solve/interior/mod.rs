//! A primal-dual interior-point iteration for the α-problem, with Nesterov-Todd scaling and the correctors of
//! Mehrotra and Gondzio. Its matrices have the pattern of Newton's, and it needs far fewer of them near collapse.
//!
//! The compliance carries a weight θ. At θ = 1 the iteration finds a point of the path. The solution at α/θ is that
//! one with the displacement divided by θ, so θ = 0 is the path's end: the rigid problem of limit analysis.

mod centre;
mod cone;
mod converge;
mod curve;
mod form;
mod iterate;
mod layout;
mod matrix3;
mod point;
mod regularisation;
mod repair;
mod slip;
mod step;
mod sweep;
#[cfg(test)]
mod tests;
mod transfer;

pub use converge::{Outcome, Stall};
pub use iterate::{Assessment, InteriorPoint, Locking, Purpose, Scalars, Start, Unfinished};
pub use repair::Side;
