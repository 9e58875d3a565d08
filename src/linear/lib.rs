//! The distributed linear solver. It knows cells only as lists of nodes.
//!
//! Each subdomain eliminates its interior by sparse Cholesky. What is left on the interface is either factored
//! too, across the ranks, or solved by CG, preconditioned by two-level additive Schwarz with a GenEO coarse space.
//!
//! A vector lists each subdomain's nodes in turn, so a node on an interface has several copies. In a
//! displacement the copies are equal; in a force they add up to the node's value. The product of a force and a
//! displacement is then a plain sum over all entries.

mod cg;
mod cholesky;
mod coarse;
mod columns;
mod connectivity;
mod deluxe;
mod dense;
mod direct;
mod elimination;
mod error;
mod gcr;
mod geneo;
mod krylov;
mod layout;
mod ordering;
mod pivots;
mod precision;
mod schur;
mod schwarz;
mod solver;
mod square;
mod symbolic;
mod symmetric;
#[cfg(test)]
mod tests;
mod tree;
mod work;

pub use connectivity::Connectivity;
pub use dense::{add_scaled, dot};
pub use elimination::Elimination;
pub use error::Unsolved;
pub use gcr::{Gcr, Norm};
pub use krylov::{Operator, Preconditioner};
pub use layout::Layout;
pub use ordering::THOROUGH_ORDERING;
pub use precision::{Precision, Values};
pub use solver::Solver;
pub use symbolic::Symbolic;
pub use work::Work;
