//! The generalised conjugate residual method, which needs no symmetry. Its directions p have orthonormal A p.

use partition::Comm;

use super::dense::add_scaled;
use super::error::Unsolved;
use super::krylov::{Operator, Preconditioner};

/// Returns the best solution of A x = r, and whether its residual has fallen to the share `tolerance`.
/// # Collective
pub fn gcr(
    comm: &Comm,
    (operator, preconditioner): (&impl Operator, Preconditioner),
    mut r: Vec<f64>,
    tolerance: f64,
    most_steps: usize,
) -> (Vec<f64>, Result<(), Unsolved>) {
    let dot = |a: &[f64], b: &[f64]| comm.sum([operator.dot(a, b)])[0];
    let (mut x, mut directions, wanted) = (vec![0.0; r.len()], Vec::new(), tolerance.powi(2) * dot(&r, &r));
    for _ in 0..most_steps {
        let mut p = match preconditioner(&r) {
            Ok(p) => p,
            Err(reason) => return (x, Err(reason)),
        };
        let mut q = operator.apply(&p);
        for [known, product] in &directions as &[[Vec<f64>; 2]] {
            let share = dot(product, &q);
            add_scaled(&mut p, -share, known);
            add_scaled(&mut q, -share, product);
        }
        let square = dot(&q, &q);
        if square > 0.0 {
            p.iter_mut().chain(&mut q).for_each(|value| *value /= square.sqrt());
            let length = dot(&q, &r);
            add_scaled(&mut x, length, &p);
            add_scaled(&mut r, -length, &q);
            directions.push([p, q]);
        }
        if dot(&r, &r) <= wanted {
            return (x, Ok(()));
        }
    }
    (x, Err(Unsolved::OutOfIterations))
}
