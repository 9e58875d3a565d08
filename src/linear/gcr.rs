//! Generalised conjugate directions: each new one is made orthogonal to all before it. That costs more than CG's
//! recurrence, but needs no symmetry, and the directions of one solve serve the next.

use partition::Comm;

use super::dense::add_scaled;
use super::error::Unsolved;
use super::krylov::{Operator, Preconditioner};

/// What is minimised.
#[derive(Clone, Copy, PartialEq)]
pub enum Norm {
    /// Of the error, for a symmetric positive definite A. The directions p are orthonormal in A.
    Energy,
    /// For any A, as in the generalised conjugate residual method. The A p are orthonormal.
    Residual,
}

/// For one operator and one preconditioner.
pub struct Gcr {
    norm: Norm,
    /// p and A p
    directions: Vec<[Vec<f64>; 2]>,
    /// The preconditioner's own relative error, once a solve has shown it.
    contraction: Option<f64>,
}

impl Gcr {
    pub fn new(norm: Norm) -> Self {
        Self { norm, directions: Vec::new(), contraction: None }
    }

    /// Turns right-hand sides into residuals. Returns the best solutions, and the iterations that took them to a
    /// relative `tolerance`.
    /// # Collective
    pub fn solve(
        &mut self,
        comm: &Comm,
        operator: &impl Operator,
        preconditioner: &mut impl Preconditioner,
        mut r: Vec<Vec<f64>>,
        tolerance: f64,
        most_iterations: usize,
    ) -> (Vec<Vec<f64>>, Result<usize, Unsolved>) {
        let zeros = || Vec::from_iter(r.iter().map(|own| vec![0.0; own.len()]));
        let (mut x, mut z, mut found) = (zeros(), zeros(), vec![0.0; r.len()]);
        let (is_exact_enough, mut known) = (self.contraction.is_some_and(|own| own <= tolerance), 0);
        for iteration in 0.. {
            let new = &self.directions[std::mem::replace(&mut known, self.directions.len())..];
            let columns = x.iter_mut().zip(&mut r).zip(&mut found);
            let error =
                columns.map(|((x, r), found)| self.project(comm, operator, new, x, r, found)).fold(0.0, f64::max);
            if iteration == 2 {
                self.contraction.get_or_insert(error);
            }
            if iteration > 0 && error <= tolerance {
                return (x, Ok(iteration));
            } else if iteration == most_iterations {
                break;
            } else if let Err(reason) = preconditioner.apply(&r, &mut z) {
                return (x, Err(reason));
            } else if is_exact_enough {
                x.iter_mut().zip(&z).for_each(|(x, z)| add_scaled(x, 1.0, z));
                return (x, Ok(1));
            }
            z.iter().for_each(|z| self.add_direction(comm, operator, z.clone()));
        }
        (x, Err(Unsolved::OutOfIterations))
    }

    /// Improves x along `directions`, and adds the squared norm of that change to `found`. Returns the relative error.
    fn project(
        &self,
        comm: &Comm,
        operator: &impl Operator,
        directions: &[[Vec<f64>; 2]],
        x: &mut [f64],
        r: &mut [f64],
        found: &mut f64,
    ) -> f64 {
        let (dot, mut gain) = (|a: &[f64], b: &[f64]| comm.sum([operator.dot(a, b)])[0], 0.0);
        for [p, q] in directions {
            let length = dot(r, if self.norm == Norm::Energy { p } else { q });
            add_scaled(x, length, p);
            add_scaled(r, -length, q);
            gain += length * length;
        }
        *found += gain;
        // The error's energy is not at hand, so the last gain stands for it.
        let missing = if self.norm == Norm::Energy { gain } else { dot(r, r) };
        let whole = if self.norm == Norm::Energy { *found } else { *found + missing };
        if whole > 0.0 { (missing / whole).sqrt() } else { 0.0 }
    }

    /// Keeps what is new in p, if anything.
    fn add_direction(&mut self, comm: &Comm, operator: &impl Operator, mut p: Vec<f64>) {
        let (dot, mut q) = (|a: &[f64], b: &[f64]| comm.sum([operator.dot(a, b)])[0], vec![0.0; p.len()]);
        // A symmetric A can be applied last, and then no cancellation parts A p from p.
        if self.norm == Norm::Energy {
            self.directions.iter().for_each(|[known, product]| {
                let share = dot(product, &p);
                add_scaled(&mut p, -share, known)
            });
        }
        operator.apply(std::slice::from_ref(&p), std::slice::from_mut(&mut q));
        for [known, product] in self.directions.iter().filter(|_| self.norm == Norm::Residual) {
            let share = dot(product, &q);
            add_scaled(&mut p, -share, known);
            add_scaled(&mut q, -share, product);
        }
        let square = dot(&q, if self.norm == Norm::Energy { &p } else { &q });
        if square > 0.0 {
            let scale = square.sqrt().recip();
            p.iter_mut().chain(&mut q).for_each(|value| *value *= scale);
            self.directions.push([p, q]);
        }
    }
}
