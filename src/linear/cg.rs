//! Preconditioned conjugate gradients on up to two right-hand sides at once, which share their messages.

use partition::Comm;

use super::dense::add_scaled;

pub const MOST_COLUMNS: usize = 2;
const MOST_ITERATIONS: u64 = 500;

/// A symmetric positive definite operator A with its preconditioner. The methods that take `comm` are collective.
pub trait System {
    fn apply(&mut self, comm: &Comm, x: &[Vec<f64>], product: &mut [Vec<f64>]);
    fn precondition(&mut self, comm: &Comm, residual: &[Vec<f64>], z: &mut [Vec<f64>]);
    /// This rank's part of an inner product.
    fn dot(&self, a: &[f64], b: &[f64]) -> f64;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    Converged,
    /// Rounding has made the operator or the preconditioner indefinite; x is the best so far.
    Indefinite,
    OutOfIterations,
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
    pub fn solve(&mut self, comm: &Comm, system: &mut impl System, outside: &[f64], tolerance: f64) -> (Reason, u64) {
        let n = outside.len();
        let [x, r, z, p, q] = [&mut self.x, &mut self.r, &mut self.z, &mut self.p, &mut self.q].map(|v| &mut v[..n]);
        let per_column = |value: &dyn Fn(usize) -> [f64; 2]| {
            let local: [f64; 2 * MOST_COLUMNS] =
                std::array::from_fn(|i| if i / 2 < n { value(i / 2)[i % 2] } else { 0.0 });
            let sums = comm.sum(local);
            std::array::from_fn::<_, MOST_COLUMNS, _>(|c| [sums[2 * c], sums[2 * c + 1]])
        };
        x.iter_mut().for_each(|x| x.fill(0.0));
        system.precondition(comm, r, z);
        let first = per_column(&|c| [system.dot(&r[c], &z[c]), outside[c]]);
        let (mut rz, mut energy) = (first.map(|sums| sums[0]), first.map(|sums| sums[1]));
        p.iter_mut().zip(&*z).for_each(|(p, z)| p.copy_from_slice(z));

        let (mut active, mut reason) = ([true; MOST_COLUMNS], Reason::Converged);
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
                    (active[c], reason) = (false, Reason::Indefinite);
                }
            }
            system.precondition(comm, r, z);
            let products = per_column(&|c| [system.dot(&r[c], &z[c]), system.dot(&q[c], &z[c])]);
            for c in (0..n).filter(|&c| active[c]) {
                // The flexible form, which bears a preconditioner that rounding leaves slightly unsymmetric.
                let beta = -products[c][1] / curvature[c][0];
                p[c].iter_mut().zip(&z[c]).for_each(|(p, z)| *p = z + beta * *p);
                rz[c] = products[c][0];
            }
        }
        (Reason::OutOfIterations, MOST_ITERATIONS)
    }
}
