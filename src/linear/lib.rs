//! The distributed linear solver. It knows cells only as lists of nodes.
//!
//! Each subdomain eliminates its interior by sparse Cholesky. What is left on the interface is either factored
//! too, across the ranks, or approximated by adaptive BDDC, which then preconditions CG.
//!
//! A vector lists each subdomain's nodes in turn, so a node on an interface has several copies. In a
//! displacement the copies are equal; in a force they add up to the node's value. The product of a force and a
//! displacement is then a plain sum over all entries.

mod bddc;
mod cg;
mod cholesky;
mod columns;
mod connectivity;
mod dense;
mod direct;
mod elimination;
mod error;
mod gcr;
mod krylov;
mod layout;
mod merged;
mod ordering;
mod pivots;
mod precision;
mod solver;
mod symbolic;
#[cfg(test)]
mod tests;
mod tree;
mod work;

pub use bddc::THRESHOLD;
pub use cg::{Accuracy, Border, Cg, Solved};
pub use connectivity::Connectivity;
pub use dense::{add_scaled, dot};
pub use elimination::Elimination;
pub use error::Unsolved;
pub use gcr::gcr;
pub use krylov::Operator;
pub use layout::Layout;
pub use ordering::THOROUGH_ORDERING;
pub use precision::{Precision, Values};
pub use solver::{Interface, Solver};
pub use symbolic::Symbolic;
pub use work::Work;
