//! When the interior-point iteration is done, and what it has then shown.

use super::{InteriorPoint, Restart};
use crate::analysis::problem::{Control, Halt, Loading, Problem};
use crate::material::contract;

const MOST_ITERATIONS: u64 = 200;
/// The iteration has stalled after this many steps in a row, each shorter than `SHORT_STEP`.
const PATIENCE: usize = 6;
const SHORT_STEP: f64 = 1e-3;
/// The relative gap at which an iterate is kept for nearby points.
const RESTART_GAP: f64 = 0.03;

#[derive(Clone, Copy)]
pub enum Purpose {
    /// The point of the path that the control names.
    Point,
    /// The path's end. A factor that leaves this range counts as zero, or as having no limit.
    Limit([f64; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// The true factor exceeds the iterate's by at most about this, relatively.
    Converged(f64),
    Unbounded,
    Vanishing,
    Stalled,
}

impl InteriorPoint {
    /// # Collective
    pub fn converge(
        &mut self,
        problem: &mut Problem,
        loading: &Loading,
        tolerance: f64,
        purpose: Purpose,
    ) -> Result<Outcome, Halt> {
        let mut short_steps = 0;
        loop {
            let mut now = self.assess(problem, loading);
            let (factor, [primal, dual]) = (self.scalars.factor, self.scalars.infeasibility);
            let size = now.size;
            let mut error = (now.gap + now.misfit) / size;
            if !(now.gap + now.misfit + now.remainder + factor).is_finite() || now.gap < 0.0 {
                return Ok(Outcome::Stalled);
            }
            if matches!((purpose, self.scalars.control), (Purpose::Point, Control::Work(_))) {
                // Where points are about to yield, the factor's error falls only like the root of the gap.
                error = error.max(2.0 * self.scalars.drift * now.gap.sqrt() / size);
            }
            if let Purpose::Limit([least, most]) = purpose {
                // An admissible stress in equilibrium with such a load proves that it is carried.
                if factor > most && primal < 1e-3 && self.is_admissible(problem, 1e-3) {
                    return Ok(Outcome::Unbounded);
                }
                let ceiling = if loading.reduces_strength() { factor } else { factor + now.gap + now.misfit };
                if ceiling < least && (loading.reduces_strength() || primal.max(dual) < 1e-3) {
                    return Ok(Outcome::Vanishing);
                }
                let wanted = 0.1 * tolerance * size.max(if loading.reduces_strength() { 0.0 } else { now.gap });
                if now.remainder > 2.0 * wanted {
                    self.scalars.theta *= (wanted / now.remainder).max(1e-2);
                    now = self.assess(problem, loading);
                }
                error = (now.gap + now.misfit + now.remainder) / size;
            }
            if matches!(purpose, Purpose::Point)
                && self.restart.is_none()
                && now.gap <= RESTART_GAP * size
                && primal <= 0.2
            {
                let (displacement, iterates) = (self.displacement.clone(), self.points.iterates.clone());
                self.restart = Some(Restart { scalars: self.scalars, displacement, iterates });
            }
            let feasibility = tolerance.min(1e-2);
            if error <= tolerance
                && primal.max(dual) <= feasibility
                && self.is_balanced(problem, loading, feasibility)
                && self.is_admissible(problem, feasibility)
            {
                return Ok(Outcome::Converged(error));
            }
            if self.scalars.iterations >= MOST_ITERATIONS || short_steps >= PATIENCE {
                return Ok(Outcome::Stalled);
            }
            // Residuals that outlast the gap are the proximal term's: the stress still has far to go.
            if now.misfit > now.gap && primal.max(dual) < 0.1 {
                let least = if self.scalars.theta > 0.0 { self.scalars.theta } else { 1e-3 };
                self.scalars.matrix_theta = (0.1 * self.scalars.matrix_theta).max(least);
            }
            // A gap far below the tolerance or the residuals gains nothing, and spoils the matrix.
            let least_gap = (0.2 * tolerance * size * (now.gap / (error * size)).min(1.0)).max(0.1 * now.misfit);
            problem.check_stop()?;
            short_steps = if self.step(problem, loading, &now, least_gap)? >= SHORT_STEP { 0 } else { short_steps + 1 };
        }
    }

    /// Whether no stress is outside its yield surface by more than this share of its own size and strength.
    /// # Collective
    fn is_admissible(&self, problem: &Problem, tolerance: f64) -> bool {
        let (stress, mut sums) = (self.points.stress(&problem.space), [0.0; 2]);
        problem.for_each_point(&self.displacement, |place, _| {
            let own = place.get(&stress);
            sums = [sums[0] + place.weight * contract(&own, &own).sqrt(), sums[1] + place.weight];
        });
        // At the surface of a soil with no cohesion there is neither stress nor strength.
        let ([integral, volume], mut is_outside) = (problem.comm.sum(sums), false);
        problem.for_each_point(&self.displacement, |place, _| {
            let (law, own) = (&self.points.forms[place.material].law, place.get(&stress));
            let size = law.stress_scale() + contract(&own, &own).sqrt() + 0.01 * integral / volume;
            is_outside |= law.yield_excess(&own) > tolerance * size;
        });
        !problem.comm.any(is_outside)
    }

    /// Whether the forces that the last assessment found unbalanced are small beside the loads, at every node.
    /// # Collective
    fn is_balanced(&self, problem: &Problem, loading: &Loading, tolerance: f64) -> bool {
        let mut loads = problem.space.layout.zeros();
        loading.unbalance(&problem.space, self.scalars.factor, &mut loads);
        problem.largest_force(&self.directions[0].displacement) <= tolerance.sqrt() * problem.largest_force(&loads)
    }
}
