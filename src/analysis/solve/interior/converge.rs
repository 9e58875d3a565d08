//! The loop of the interior-point iteration, and what its end shows.

use linear::Unsolved;
use thiserror::Error;

use super::iterate::{Assessment, InteriorPoint, Locking, Purpose, Scalars};
use super::step::Taken;
use crate::material::{deviator, norm};
use crate::solve::halt::Halt;
use crate::solve::problem::Problem;
use crate::solve::state::Control;

const MOST_ITERATIONS: u64 = 200;
/// It has stalled after so many steps in a row that are shorter than `SHORT_STEP`.
const PATIENCE: usize = 6;
const SHORT_STEP: f64 = 1e-3;
/// A gap below these shares of the tolerance or of the residuals gains nothing, and spoils the matrix.
const GAP_OF_TOLERANCE: f64 = 0.2;
const GAP_OF_RESIDUAL: f64 = 0.1;
/// A point's error is twice the predictor's change on the central path, and can be more beside it.
const DRIFT_MARGIN: f64 = 3.0;
/// The share of the first residuals below which an iterate may show that the limit is zero or infinite.
const FEASIBLE: f64 = 1e-3;
/// The most that may be left of them at convergence, whatever the tolerance.
const LOOSEST_FEASIBILITY: f64 = 1e-2;
/// The share of the mean stress against which a point with no stress and no strength is judged.
const LEAST_SIZE: f64 = 0.01;

#[derive(Clone, Copy, Debug, Error, PartialEq)]
pub enum Stall {
    #[error("its iterate is no longer finite")]
    NotFinite,
    #[error("its steps have become too short")]
    ShortSteps,
    #[error("it ran out of iterations")]
    OutOfIterations,
    #[error("its factor of safety has dwindled, though the body has one")]
    Dwindled,
    #[error("{0}")]
    Linear(Unsolved),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// The exact multiplier exceeds the iterate's by at most about this, relatively.
    Converged(f64),
    Unbounded,
    Vanishing,
    Stalled(Stall),
}

impl InteriorPoint<'_> {
    /// To a relative `tolerance` in the multiplier, and `feasible` in equilibrium and the yield condition.
    /// # Collective
    pub fn converge(&mut self, problem: &mut Problem, [tolerance, feasible]: [f64; 2]) -> Result<Outcome, Halt> {
        let (mut short_steps, mut unsolved, mut least_proximity) = (0, None, self.least_proximity());
        // Whether CG has bounded the energy of the forces that the last step left. Rigid parts carry them easily.
        let mut is_solved = false;
        // A repair needs this solve's own matrix, which a resumed iterate lacks.
        let mut has_matrix = matches!(self.purpose, Purpose::Point);
        problem.start_matrices();
        loop {
            self.rescale_work();
            self.hold_slip(problem);
            let mut now = self.assess(problem);
            now.residual = self.residual_that_counts(&now);
            let error = self.error(&now);
            if let Some(outcome) = self.verdict(problem, &now, [has_matrix && error <= tolerance, is_solved], feasible)
            {
                return Ok(outcome);
            }
            if short_steps >= PATIENCE || (has_matrix && self.scalars.iterations >= MOST_ITERATIONS) {
                let symptom = if short_steps > 0 { Stall::ShortSteps } else { Stall::OutOfIterations };
                return Ok(Outcome::Stalled(unsolved.map_or(symptom, Stall::Linear)));
            }
            problem.check_stop()?;
            self.relax_proximal_term(&now, least_proximity);
            let least_gap = GAP_OF_TOLERANCE * tolerance * now.unit.min(now.gap / error);
            let replaced = problem.solver.work.replaced_pivots;
            match self.step(problem, &now, least_gap.max(GAP_OF_RESIDUAL * now.residual))? {
                Taken::Step { length, inexact } => {
                    is_solved = inexact.is_none() && problem.solver.work.replaced_pivots == replaced;
                    (short_steps, unsolved) = (if length >= SHORT_STEP { 0 } else { short_steps + 1 }, inexact)
                }
                Taken::Breakdown => (short_steps, unsolved, least_proximity) = (0, None, self.scalars.proximity),
                Taken::Failed(reason) => return Ok(Outcome::Stalled(Stall::Linear(reason))),
            }
            has_matrix = true;
        }
    }

    /// Unless locking is followed: once the first residuals are gone, what is left shows in how fast the multiplier moves.
    fn residual_that_counts(&self, now: &Assessment) -> f64 {
        let Scalars { infeasibility: [primal, dual], last_change, .. } = self.scalars;
        let ignores_locking = matches!(self.purpose, Purpose::Limit { locking: Locking::Ignore | Locking::Charge, .. });
        if ignores_locking && primal.max(dual) < FEASIBLE { now.residual.min(last_change) } else { now.residual }
    }

    /// Of the multiplier, relative.
    fn error(&self, now: &Assessment) -> f64 {
        let Scalars { control, drift, last_change, .. } = self.scalars;
        // Where points are about to yield, the error at a given α falls only like the root of the gap. The part that
        // comes from being off centre need not fall at all in a long step.
        let of_change = (DRIFT_MARGIN * drift * now.gap.sqrt()).max(last_change);
        (now.gap + now.residual).max(if matches!(control, Control::Work(_)) { of_change } else { 0.0 }) / now.unit
    }

    /// # Collective
    fn verdict(
        &self,
        problem: &Problem,
        now: &Assessment,
        [is_close, is_solved]: [bool; 2],
        feasible: f64,
    ) -> Option<Outcome> {
        let (multiplier, [primal, dual]) = (self.scalars.multiplier, self.scalars.infeasibility);
        if !(now.gap + now.residual + now.remainder + multiplier).is_finite() || now.gap < 0.0 {
            return Some(Outcome::Stalled(Stall::NotFinite));
        }
        if let Purpose::Limit { sizes, .. } = self.purpose {
            let [least, most] = sizes.range;
            // An admissible stress in equilibrium with such a load proves that it is carried.
            if multiplier > most
                && primal < FEASIBLE
                && (is_solved || problem.solver.is_direct() || self.is_balanced(problem, FEASIBLE))
                && self.is_admissible(problem, self.share_for(problem, most), FEASIBLE)
            {
                return Some(Outcome::Unbounded);
            }
            let ceiling = self.loading.driver.ceiling(multiplier, now.gap + now.residual, primal.max(dual) < FEASIBLE);
            if ceiling.is_some_and(|ceiling| ceiling < least) {
                return Some(Outcome::Vanishing);
            }
        }
        let feasible = feasible.min(LOOSEST_FEASIBILITY);
        let is_done = is_close
            && primal.max(dual) <= feasible
            && ((is_solved && !problem.solver.is_direct()) || self.is_balanced(problem, feasible))
            && self.is_admissible(problem, 1.0, feasible);
        is_done.then_some(Outcome::Converged(self.error(now)))
    }

    /// The share of the stress that balances the loads of a lesser multiplier; 1 if the fixed loads count beside
    /// them. A stress that runs away outgrows a curved criterion, which that share of it still meets.
    /// # Collective
    fn share_for(&self, problem: &Problem, lesser: f64) -> f64 {
        let [fixed, driving] = [&self.loading.constant, &self.loading.driving].map(|load| problem.largest_force(load));
        if fixed < FEASIBLE * self.loading.driver.load_factor(lesser) * driving {
            lesser / self.scalars.multiplier
        } else {
            1.0
        }
    }

    /// Whether `times` the stress is nowhere outside its yield surface by more than this share of its own shear and
    /// strength.
    /// # Collective
    fn is_admissible(&self, problem: &Problem, times: f64, tolerance: f64) -> bool {
        let (mut stress, media) = (self.points.stress(&problem.space), self.points.media());
        stress.as_flattened_mut().iter_mut().for_each(|component| *component = *component * times);
        let size = |own| norm(&deviator(&own));
        // At the surface of a soil with no cohesion there is neither stress nor strength.
        let least = LEAST_SIZE * problem.mean(|place| Some(size(place.get(&stress))));
        let is_outside = problem.all_places().any(|place| {
            let (medium, own) = (place.medium(&media), place.get(&stress));
            medium.yield_excess(&own) > tolerance * (medium.stress_scale() + size(own) + least)
        });
        !problem.comm.any(is_outside)
    }

    /// Whether the forces that the last assessment found unbalanced are small beside the loads, at every node.
    /// # Collective
    fn is_balanced(&self, problem: &Problem, tolerance: f64) -> bool {
        let mut loads = problem.space.layout.zeros();
        self.loading.unbalance(&problem.space, self.scalars.multiplier, &mut loads);
        problem.largest_force(&self.directions[0].displacement) <= tolerance.sqrt() * problem.largest_force(&loads)
    }
}
