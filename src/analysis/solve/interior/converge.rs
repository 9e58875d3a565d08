//! The loop of the interior-point iteration, and what its end shows.

use linear::Unsolved;
use thiserror::Error;

use super::iterate::{Assessment, InteriorPoint, Locking, Purpose, Scalars};
use super::step::Stride;
use crate::material::{deviator, norm};
use crate::solve::halt::Halt;
use crate::solve::problem::Problem;
use crate::solve::state::Control;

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
        let settings = &problem.settings().interior;
        let (mut short_steps, mut trouble, mut least_proximity) = (0, None, self.least_proximity(problem));
        problem.start_matrices();
        loop {
            self.restrain(problem);
            let now = self.assess(problem);
            let now = Assessment { misfit: self.misfit_that_counts(problem, &now), ..now };
            let error = self.error(problem, &now);
            if let Some(outcome) = self.verdict(problem, &now, error, [tolerance, feasible]) {
                return Ok(outcome);
            }
            if short_steps >= settings.patience || self.scalars.iterations >= settings.most_iterations {
                let symptom = if short_steps > 0 { Stall::ShortSteps } else { Stall::OutOfIterations };
                return Ok(Outcome::Stalled(trouble.map_or(symptom, Stall::Linear)));
            }
            problem.check_stop()?;
            self.relax_proximal_term(problem, &now, least_proximity);
            // A gap far below the tolerance or the residuals gains nothing, and spoils the matrix.
            let [of_tolerance, of_misfit] = settings.least_gap;
            let least_gap = (of_tolerance * tolerance * now.unit.min(now.gap / error)).max(of_misfit * now.misfit);
            let Stride { length, unsolved, was_too_stiff } = self.step(problem, &now, least_gap)?;
            least_proximity = if was_too_stiff { self.scalars.proximity } else { least_proximity };
            if let Some(reason) = unsolved.filter(|reason| !reason.is_approximate()) {
                return Ok(Outcome::Stalled(Stall::Linear(reason)));
            }
            (short_steps, trouble) = (if length >= settings.short_step { 0 } else { short_steps + 1 }, unsolved);
        }
    }

    fn ignores_locking(&self) -> bool {
        matches!(self.purpose, Purpose::Limit { locking: Locking::Ignore | Locking::Charge, .. })
    }

    fn least_proximity(&self, problem: &Problem) -> f64 {
        let Purpose::Limit { locking, .. } = self.purpose else { return 1.0 };
        problem.settings().limit.least_proximity[locking as usize]
    }

    /// Once the first residuals are gone, what is left of the misfit shows in how fast the multiplier still moves.
    fn misfit_that_counts(&self, problem: &Problem, now: &Assessment) -> f64 {
        let (settings, [primal, dual]) = (problem.settings(), self.scalars.infeasibility);
        let is_creeping = self.ignores_locking() && primal.max(dual) < settings.interior.feasible;
        if is_creeping { now.misfit.min(settings.limit.creep * self.scalars.creep) } else { now.misfit }
    }

    /// Of the multiplier, relative.
    fn error(&self, problem: &Problem, now: &Assessment) -> f64 {
        let Scalars { control, drift, creep, .. } = self.scalars;
        // Where points are about to yield, the error at a given α falls only like the root of the gap. The part that
        // comes from being off centre need not fall at all in a long step.
        let of_change = (problem.settings().interior.drift_margin * drift * now.gap.sqrt()).max(creep);
        (now.gap + now.misfit).max(if matches!(control, Control::Work(_)) { of_change } else { 0.0 }) / now.unit
    }

    /// # Collective
    fn verdict(&self, problem: &Problem, now: &Assessment, error: f64, tolerances: [f64; 2]) -> Option<Outcome> {
        let (multiplier, [primal, dual]) = (self.scalars.multiplier, self.scalars.infeasibility);
        let settings = &problem.settings().interior;
        if !(now.gap + now.misfit + now.remainder + multiplier).is_finite() || now.gap < 0.0 {
            return Some(Outcome::Stalled(Stall::NotFinite));
        }
        if let Purpose::Limit { sizes, .. } = self.purpose {
            let ([least, most], feasible) = (sizes.range, settings.feasible);
            // An admissible stress in equilibrium with such a load proves that it is carried.
            if multiplier > most && primal < feasible && self.is_admissible(problem, feasible) {
                return Some(Outcome::Unbounded);
            }
            let ceiling = self.loading.driver.ceiling(multiplier, now.gap + now.misfit, primal.max(dual) < feasible);
            if ceiling.is_some_and(|ceiling| ceiling < least) {
                return Some(Outcome::Vanishing);
            }
        }
        let feasible = tolerances[1].min(settings.loosest_feasibility);
        let is_done = error <= tolerances[0]
            && primal.max(dual) <= feasible
            && self.is_balanced(problem, feasible)
            && self.is_admissible(problem, feasible);
        is_done.then_some(Outcome::Converged(error))
    }

    fn restrain(&mut self, problem: &Problem) {
        let (scalars, settings) = (&mut self.scalars, problem.settings());
        if let (Purpose::Limit { sizes, .. }, true) =
            (self.purpose, scalars.infeasibility[1] > settings.limit.restrain_above)
        {
            scalars.control = self.loading.driver.rescaled(scalars.control, scalars.multiplier, &sizes);
        }
    }

    /// Residuals that outlast the gap are the proximal term's: the stress still has far to go.
    fn relax_proximal_term(&mut self, problem: &Problem, now: &Assessment, least: f64) {
        let (settings, [primal, dual]) = (&problem.settings().limit, self.scalars.infeasibility);
        if now.misfit > now.gap && primal.max(dual) < settings.relax_below {
            self.scalars.proximity = (settings.relaxation * self.scalars.proximity).max(least);
        }
    }

    /// Whether no stress is outside its yield surface by more than this share of its own shear and strength.
    /// # Collective
    fn is_admissible(&self, problem: &Problem, tolerance: f64) -> bool {
        let (stress, media) = (self.points.stress(&problem.space), self.points.media());
        let size = |own| norm(&deviator(&own));
        // At the surface of a soil with no cohesion there is neither stress nor strength.
        let least = problem.settings().interior.least_size * problem.mean(|place| Some(size(place.get(&stress))));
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
