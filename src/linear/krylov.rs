//! How a Krylov method meets its operator and its preconditioner.

use super::dense::dot;
use super::error::Unsolved;

/// A matrix A.
pub trait Operator {
    /// # Collective
    fn apply(&self, x: &[f64]) -> Vec<f64>;

    /// This rank's part of an inner product. By default the copies of a node add up, as between force and displacement.
    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        dot(a, b)
    }
}

/// Gives about A⁻¹ r, on all ranks together.
pub type Preconditioner<'a> = &'a mut dyn FnMut(&[f64]) -> Result<Vec<f64>, Unsolved>;
