//! The distributed linear solver. It knows cells only as lists of nodes.
//!
//! Each subdomain eliminates its interior by sparse Cholesky. CG solves what is left on the interface,
//! preconditioned by two-level additive Schwarz with a GenEO coarse space.
//!
//! A vector lists each subdomain's nodes in turn, so a node on an interface has several copies. In a
//! displacement the copies are equal; in a force they add up to the node's value. The product of a force and a
//! displacement is then a plain sum over all entries.

mod cg;
mod cholesky;
mod coarse;
mod dense;
mod geneo;
mod layout;
mod ordering;
mod schwarz;
mod solver;
mod symbolic;
#[cfg(test)]
mod tests;

pub use dense::{add_scaled, dot};
pub use layout::{Connectivity, Layout};
pub use solver::Solver;
pub use symbolic::Symbolic;
