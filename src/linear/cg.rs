//! Preconditioned conjugate gradients on up to two right-hand sides at once, which share their messages.

use partition::Comm;

use super::columns::MOST_COLUMNS;
use super::dense::add_scaled;
use super::error::Unsolved;

const MOST_ITERATIONS: u64 = 500;
/// For so many iterations CG saves the first of the two coarse corrections, which only rounding makes necessary.
const QUICK_ITERATIONS: u64 = 20;

/// A symmetric positive definite operator A with its preconditioner. The methods that take `comm` are collective.
pub trait System {
    fn apply(&mut self, comm: &Comm, x: &[Vec<f64>], product: &mut [Vec<f64>]);
    /// A first approximation to A⁻¹ b, whose residual the quick preconditioner relies on.
    fn start(&mut self, comm: &Comm, b: &[Vec<f64>], x: &mut [Vec<f64>]);
    /// If not `is_quick`, it must be definite for any residual.
    fn precondition(&mut self, comm: &Comm, residual: &[Vec<f64>], z: &mut [Vec<f64>], is_quick: bool);
    /// This rank's part of an inner product.
    fn dot(&self, a: &[f64], b: &[f64]) -> f64;
}

pub struct Cg {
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
        system: &mut impl System,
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
        system.start(comm, r, x);
        system.apply(comm, x, q);
        (0..n).for_each(|c| add_scaled(&mut r[c], -1.0, &q[c]));
        system.precondition(comm, r, z, true);
        let first = per_column(&|c| [system.dot(&r[c], &z[c]), system.dot(&x[c], &q[c]) + outside[c]]);
        let (mut rz, mut energy) = (first.map(|sums| sums[0]), first.map(|sums| sums[1]));
        p.iter_mut().zip(&*z).for_each(|(p, z)| p.copy_from_slice(z));

        let (mut active, mut reason) = ([true; MOST_COLUMNS], Ok(()));
        for iteration in 0..MOST_ITERATIONS {
            (0..n).for_each(|c| active[c] &= rz[c].abs() > tolerance * tolerance * energy[c]);
            if !active[..n].contains(&true) {
                return (reason, iteration.max(1));
            }
            system.apply(comm, p, q);
            let curvature = per_column(&|c| [system.dot(&p[c], &q[c]), system.dot(&p[c], &r[c])]);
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
            let is_quick = iteration < QUICK_ITERATIONS && rz[..n].iter().all(|&rz| rz >= 0.0);
            system.precondition(comm, r, z, is_quick);
            let products = per_column(&|c| [system.dot(&r[c], &z[c]), system.dot(&q[c], &z[c])]);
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
