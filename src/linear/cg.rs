//! Preconditioned conjugate gradients that keep their directions, so that those of one solve serve the next. With
//! directions p that are orthonormal in K, the best solution of K u = f among them is Σ (p·f) p.
//!
//! A border K u = f + t c, with one more equation for t, is met exactly by each iterate. Solving for f and c apart would
//! waste most steps on the collapse mechanism, which dominates both solutions and cancels in their sum.

use partition::Comm;

use super::dense::{add_scaled, dot};
use super::error::Unsolved;
use super::krylov::{Operator, Preconditioner};

/// A solve starts afresh if there are more directions than these, since each step reads them all.
const MOST_KEPT: usize = 60;
/// If the known directions leave less than this share of a new one's energy, that is rounding.
const LEAST_NEW: f64 = 1e-12;
/// A solve gives up after so many steps that do not halve the error's energy. A singular K cannot carry the rounding
/// in its forces.
const PATIENCE: usize = 20;

type System<'a> = (&'a dyn Operator, Preconditioner<'a>);

/// The same for all solves with one matrix, but for `multiple`.
#[derive(Clone, Copy)]
pub struct Border<'a> {
    /// c
    pub column: &'a [f64],
    pub row: &'a [f64],
    /// About a multiple of K⁻¹ c. It saves a step, and no residual does work on it.
    pub guess: Option<&'a [f64]>,
    /// t, from the products of the row with K⁻¹ f and K⁻¹ c.
    pub multiple: &'a dyn Fn([f64; 2]) -> f64,
}

#[derive(Clone, Copy)]
pub struct Accuracy {
    /// Of the error beside the solution, in the energy norm.
    pub relative: f64,
    /// The most that the error may have besides.
    pub energy: f64,
    /// The solve gives up after so many steps, or at a Rayleigh quotient above this.
    pub most_steps: usize,
    pub most_quotient: f64,
    /// Whether only rounding parts M from K. Each first step then gains alike, and needs no second one to check it.
    pub is_nearly_exact: bool,
}

/// For one matrix. The preconditioner may change.
#[derive(Default)]
pub struct Cg {
    /// p and K p
    directions: Vec<[Vec<f64>; 2]>,
    /// The residual of the border's column, and each direction's products with its column and its row.
    response: Option<(Vec<f64>, Vec<[f64; 2]>)>,
    /// The share of the error's energy that a solve's first step leaves, once one has shown it.
    contraction: Option<f64>,
    /// Of the steps so far. It is at most the largest eigenvalue of M⁻¹ K.
    pub largest_quotient: f64,
}

pub struct Solved {
    pub displacement: Vec<f64>,
    /// t
    pub multiple: f64,
    pub steps: usize,
    /// After an error the others are the best that was found.
    pub outcome: Result<(), Unsolved>,
}

/// One solve.
struct Progress<'a> {
    border: Option<Border<'a>>,
    /// Of f, and each direction's product with f.
    residual: Vec<f64>,
    weights: Vec<f64>,
    multiple: f64,
    steps: usize,
}

impl Cg {
    /// Takes the directions that the solve has not yet seen out of its residuals, and renews t.
    /// # Collective
    fn project(&mut self, comm: &Comm, progress: &mut Progress) {
        let Progress { border, residual, weights, multiple, .. } = progress;
        let new = &self.directions[weights.len()..];
        let mut sums = Vec::from_iter(new.iter().map(|[p, _]| dot(p, residual)));
        let mut response = self.response.as_mut().zip(*border);
        if let Some(((left, products), border)) = &response {
            sums.extend(self.directions[products.len()..].iter().flat_map(|[p, _]| [dot(p, left), dot(p, border.row)]));
        }
        comm.sum_in_place(&mut sums);
        new.iter().zip(&sums).for_each(|([_, q], &weight)| add_scaled(residual, -weight, q));
        weights.extend(sums.drain(..new.len()));
        if let Some(((left, products), border)) = &mut response {
            for ([_, q], &own) in self.directions[products.len()..].iter().zip(sums.as_chunks::<2>().0) {
                add_scaled(left, -own[0], q);
                products.push(own);
            }
            let terms = weights.iter().zip(&*products).map(|(weight, [column, row])| [row * weight, row * column]);
            *multiple = (border.multiple)(terms.fold([0.0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]]));
        }
    }

    /// Each direction's part in the solution.
    fn parts(&self, progress: &Progress) -> impl Iterator<Item = f64> {
        let products = self.response.as_ref().filter(|_| progress.border.is_some());
        let of_column = move |index: usize| products.map_or(0.0, |own| progress.multiple * own.1[index][0]);
        progress.weights.iter().enumerate().map(move |(index, weight)| weight + of_column(index))
    }

    /// Adds what is new in M⁻¹ r. Returns the error's energy before this step, and whether anything was new. That
    /// energy is at most r·M⁻¹r if M ≤ K, and at least what the step gains.
    /// # Collective
    fn extend(
        &mut self,
        comm: &Comm,
        (operator, preconditioner): &mut System,
        r: &[f64],
    ) -> Result<(f64, bool), Unsolved> {
        let mut p = preconditioner(r)?;
        let mut shares = Vec::from_iter(self.directions.iter().map(|[_, q]| dot(q, &p)).chain([dot(r, &p)]));
        comm.sum_in_place(&mut shares);
        let bound = shares.pop().unwrap_or_default();
        self.directions.iter().zip(&shares).for_each(|([known, _], &share)| add_scaled(&mut p, -share, known));
        // K is applied last, so no cancellation parts K p from p.
        let mut q = operator.apply(&p);
        let [square] = comm.sum([dot(&p, &q)]);
        if !(square + bound).is_finite() {
            return Err(Unsolved::NotFinite);
        } else if bound <= 0.0 || square <= LEAST_NEW * dot(&shares, &shares) {
            return Ok((bound.abs(), false));
        }
        let (scale, quotient) = (square.sqrt().recip(), square / bound);
        p.iter_mut().chain(&mut q).for_each(|value| *value *= scale);
        self.directions.push([p, q]);
        self.largest_quotient = self.largest_quotient.max(quotient);
        Ok((bound / quotient.min(1.0), true))
    }

    /// # Collective
    fn converge(
        &mut self,
        comm: &Comm,
        system: &mut System,
        progress: &mut Progress,
        accuracy: Accuracy,
    ) -> Result<(), Unsolved> {
        if let Some(border) = progress.border.filter(|_| self.response.is_none() || self.directions.is_empty()) {
            // t is not known until a direction has met the column.
            self.response = Some((border.column.to_vec(), Vec::new()));
            if let Some(guess) = border.guess {
                let quotient = self.largest_quotient;
                self.extend(comm, &mut (system.0, &mut |_| Ok(guess.to_vec())), border.column)?;
                self.largest_quotient = quotient;
            }
            if self.directions.is_empty() {
                progress.steps += 1;
                self.extend(comm, system, border.column)?;
            }
        }
        self.project(comm, progress);
        let (mut first_error, mut halved) = (None, (0, f64::INFINITY));
        while progress.steps < accuracy.most_steps && self.largest_quotient <= accuracy.most_quotient {
            let mut residual = progress.residual.clone();
            if let Some((left, _)) = self.response.as_ref().filter(|_| progress.border.is_some()) {
                add_scaled(&mut residual, progress.multiple, left);
            }
            progress.steps += 1;
            let (error, is_new) = self.extend(comm, system, &residual)?;
            self.project(comm, progress);
            self.contraction = self.contraction.or(first_error.map(|first| f64::min(error / first, 1.0)));
            let trusted = self.contraction.filter(|_| accuracy.is_nearly_exact && first_error.is_none() && is_new);
            let left = error * trusted.unwrap_or(1.0);
            first_error.get_or_insert(error);
            let energy: f64 = self.parts(progress).map(|part| part * part).sum();
            if left <= accuracy.energy.min(accuracy.relative.powi(2) * energy) {
                return Ok(());
            } else if !is_new {
                return Err(Unsolved::Indefinite);
            } else if error < 0.5 * halved.1 {
                halved = (progress.steps, error);
            } else if progress.steps >= halved.0 + PATIENCE {
                break;
            }
        }
        Err(Unsolved::OutOfIterations)
    }

    /// # Collective
    pub fn solve(
        &mut self,
        comm: &Comm,
        mut system: System,
        force: &[f64],
        border: Option<Border>,
        accuracy: Accuracy,
    ) -> Solved {
        if self.directions.len() > MOST_KEPT {
            (self.directions, self.response) = Default::default();
        }
        let mut progress = Progress { border, residual: force.to_vec(), weights: Vec::new(), multiple: 0.0, steps: 0 };
        let outcome = self.converge(comm, &mut system, &mut progress, accuracy);
        let mut displacement = vec![0.0; force.len()];
        self.parts(&progress).zip(&self.directions).for_each(|(part, [p, _])| add_scaled(&mut displacement, part, p));
        Solved { displacement, multiple: progress.multiple, steps: progress.steps, outcome }
    }
}
