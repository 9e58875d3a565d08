//! Preconditioned conjugate gradients on up to two right-hand sides at once, which share their messages.

use partition::Comm;

use super::columns::MOST_COLUMNS;
use super::dense::add_scaled;
use super::error::Unsolved;
use super::krylov::{Operator, Preconditioner};

const MOST_ITERATIONS: u64 = 500;

pub struct Cg {
    /// The first guesses, which a solve turns into the solutions.
    pub x: Vec<Vec<f64>>,
    /// The right-hand sides, which a solve turns into the residuals.
    pub r: Vec<Vec<f64>>,
    z: Vec<Vec<f64>>,
    p: Vec<Vec<f64>>,
    q: Vec<Vec<f64>>,
}

impl Cg {
    pub fn new(len: usize) -> Self {
        let [x, r, z, p, q] = std::array::from_fn(|_| vec![vec![0.0; len]; MOST_COLUMNS]);
        Self { x, r, z, p, q }
    }

    /// Solves one column for each entry of `outside`, until r·z, an estimate of the error's energy, is below
    /// `tolerance`² times the solution's. `outside` is this rank's part of the energy in eliminated unknowns.
    /// # Collective
    pub fn solve(
        &mut self,
        comm: &Comm,
        operator: &impl Operator,
        preconditioner: &mut impl Preconditioner,
        outside: &[f64],
        tolerance: f64,
    ) -> (Result<(), Unsolved>, u64) {
        let n = outside.len();
        let [x, r, z, p, q] = [&mut self.x, &mut self.r, &mut self.z, &mut self.p, &mut self.q].map(|v| &mut v[..n]);
        let per_column = |value: &dyn Fn(usize) -> [f64; 2]| {
            let local: [f64; 2 * MOST_COLUMNS] =
                std::array::from_fn(|i| if i / 2 < n { value(i / 2)[i % 2] } else { 0.0 });
            let sums = comm.sum(local);
            std::array::from_fn::<_, MOST_COLUMNS, _>(|c| [sums[2 * c], sums[2 * c + 1]])
        };
        operator.apply(x, q);
        (0..n).for_each(|c| add_scaled(&mut r[c], -1.0, &q[c]));
        let mut reason = preconditioner.apply(r, z);
        let first = per_column(&|c| [operator.dot(&r[c], &z[c]), operator.dot(&x[c], &q[c]) + outside[c]]);
        let (mut rz, mut energy) = (first.map(|sums| sums[0]), first.map(|sums| sums[1]));
        p.iter_mut().zip(&*z).for_each(|(p, z)| p.copy_from_slice(z));

        let mut active = [true; MOST_COLUMNS];
        for iteration in 0..MOST_ITERATIONS {
            (0..n).for_each(|c| active[c] &= rz[c].abs() > tolerance * tolerance * energy[c]);
            if !active[..n].contains(&true) {
                return (reason, iteration.max(1));
            }
            operator.apply(p, q);
            let curvature = per_column(&|c| [operator.dot(&p[c], &q[c]), operator.dot(&p[c], &r[c])]);
            for c in 0..n {
                let [pq, pr] = curvature[c];
                if active[c] && pq > 0.0 {
                    add_scaled(&mut x[c], pr / pq, &p[c]);
                    add_scaled(&mut r[c], -pr / pq, &q[c]);
                    energy[c] += pr * pr / pq;
                } else if active[c] {
                    (active[c], reason) = (false, Err(Unsolved::Indefinite));
                }
            }
            if rz[..n].iter().any(|&rz| rz < 0.0) {
                preconditioner.was_indefinite();
            }
            reason = reason.and(preconditioner.apply(r, z));
            let products = per_column(&|c| [operator.dot(&r[c], &z[c]), operator.dot(&q[c], &z[c])]);
            for c in (0..n).filter(|&c| active[c]) {
                // The flexible form, which bears a preconditioner that rounding leaves slightly unsymmetric.
                let beta = -products[c][1] / curvature[c][0];
                p[c].iter_mut().zip(&z[c]).for_each(|(p, z)| *p = z + beta * *p);
                rz[c] = products[c][0];
            }
        }
        (Err(Unsolved::OutOfIterations), MOST_ITERATIONS)
    }
}
