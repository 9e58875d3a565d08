//! How a Krylov method meets its operator and its preconditioner. Each call takes a few vectors at once, which share
//! their messages.

use super::dense::dot;
use super::error::Unsolved;

/// A matrix A.
pub trait Operator {
    /// # Collective
    fn apply(&self, x: &[Vec<f64>], products: &mut [Vec<f64>]);

    /// This rank's part of an inner product. By default the copies of a node add up, as between force and displacement.
    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        dot(a, b)
    }
}

pub trait Preconditioner {
    /// Sets z to about A⁻¹ r.
    /// # Collective
    fn apply(&mut self, r: &[Vec<f64>], z: &mut [Vec<f64>]) -> Result<(), Unsolved>;

    /// CG has found r·z negative, so a shortcut that rounding can spoil must end.
    fn was_indefinite(&mut self) {}
}

impl<F: FnMut(&[Vec<f64>], &mut [Vec<f64>]) -> Result<(), Unsolved>> Preconditioner for F {
    fn apply(&mut self, r: &[Vec<f64>], z: &mut [Vec<f64>]) -> Result<(), Unsolved> {
        self(r, z)
    }
}
