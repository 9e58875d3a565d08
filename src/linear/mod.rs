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
mod dense;
mod direct;
mod elimination;
mod geneo;
mod layout;
mod ordering;
mod schwarz;
mod solver;
mod symbolic;
#[cfg(test)]
mod tests;
mod tree;

pub use dense::{add_scaled, dot};
pub use elimination::Elimination;
pub use layout::{Connectivity, Layout};
pub use solver::Solver;
pub use symbolic::Symbolic;

/// The same range of each of one or two vectors; the rest of the array is empty.
fn pieces(vectors: &mut [impl AsMut<[f64]>], range: std::ops::Range<usize>) -> [&mut [f64]; cg::MOST_COLUMNS] {
    let mut vectors = vectors.iter_mut();
    std::array::from_fn(|_| vectors.next().map_or(&mut [][..], |vector| &mut vector.as_mut()[range.clone()]))
}
