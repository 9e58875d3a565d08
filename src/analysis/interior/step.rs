//! One iteration: a factorisation, Mehrotra's predictor and corrector, and Gondzio's correctors.

use tracing::debug;

use super::sweep::{Aim, Direction, Points};
use super::{Assessment, InteriorPoint, Scalars, forms};
use crate::analysis::problem::{Control, Halt, Loading, Problem};
use crate::linear::{add_scaled, dot};

/// λ at most halves or doubles in a step, since with friction the constraints are linear in 1/λ only nearby.
const WEAKENING: [f64; 2] = [-1.0, 0.5];
/// A step goes this share of the way to the cones' boundary: the first if it is short, the second if it is full.
const TO_BOUNDARY: [f64; 2] = [0.9, 0.99];
/// Gondzio's correctors stop once the step is this long, or when one lengthens it by less than `LEAST_GAIN`.
const LONG_STEP: f64 = 0.8;
const LEAST_GAIN: f64 = 1.1;

/// The factored matrix K with the control's equation as its border: δu = v + δt w, where K v is the unbalanced
/// forces and K w the column.
struct Bordered<'a> {
    loading: &'a Loading,
    scalars: Scalars,
    now: &'a Assessment,
    column: &'a [f64],
    response: &'a mut [f64],
    /// This rank's part of what a unit of δt adds to the rate at a fixed strain.
    own_rate: f64,
}

impl Bordered<'_> {
    /// Turns the direction's forces into its δu and δt. The first solve also finds w.
    /// # Collective
    fn solve(&mut self, problem: &mut Problem, direction: &mut Direction, is_first: bool) {
        let (Scalars { control, factor, first_factor, .. }, reduces) = (self.scalars, self.loading.reduces_strength());
        // Far from the solution a rough direction serves.
        let tolerance = 3e-3 * (self.now.gap / self.now.size).clamp(1e-7, 1.0).sqrt();
        let v = &mut direction.displacement;
        self.loading.unbalance(&problem.space, factor, v);
        if is_first && control != Control::Factor(factor) {
            problem.solve(&mut [v, self.response], tolerance);
        } else {
            problem.solve(&mut [v], tolerance);
        }
        let change_for = |row: &[f64], missing: f64, extra: [f64; 2]| {
            let [of_v, of_w] = problem.comm.sum([dot(row, v) + extra[0], dot(row, self.response) + extra[1]]);
            (missing - of_v) / of_w
        };
        let change = match control {
            Control::Factor(wanted) if reduces => 1.0 - factor / wanted,
            Control::Factor(wanted) => wanted - factor,
            // The objective is linear in 1/λ. In ln λ the barrier could outweigh it and drive λ to zero.
            Control::Rate(rate) if reduces => {
                let missing = rate * first_factor / factor - self.now.rate;
                change_for(self.column, missing, [direction.rate_at_rest, self.own_rate])
            }
            Control::Work(alpha) | Control::Rate(alpha) => {
                change_for(&self.loading.driving, alpha - self.now.work, [0.0; 2])
            }
        };
        direction.weakening = if reduces { change.clamp(WEAKENING[0], WEAKENING[1]) } else { 0.0 };
        direction.factor = if reduces { direction.weakening } else { change };
        add_scaled(v, direction.factor, self.response);
    }
}

/// The longest primal and dual steps, and this rank's sums from [`Points::examine`].
/// # Collective
fn longest_steps(problem: &Problem, points: &Points, direction: &Direction, now: &Assessment) -> ([f64; 2], [f64; 3]) {
    let (inverse_steps, sums) = points.examine(&problem.space, direction, TO_BOUNDARY[0]);
    let [primal, dual] = problem.comm.max(inverse_steps).map(f64::recip);
    // Different steps leave θ C⁻¹ δσ in the dual residual, which is harmless only once θ is small.
    (if now.remainder < 0.1 * now.gap { [primal, dual] } else { [primal.min(dual); 2] }, sums)
}

impl InteriorPoint {
    /// Steps from the iterate that `now` describes, aiming no lower than `least_gap`. Returns the shorter step length.
    /// # Collective
    pub fn step(
        &mut self,
        problem: &mut Problem,
        loading: &Loading,
        now: &Assessment,
        least_gap: f64,
    ) -> Result<f64, Halt> {
        let Self { scalars, points, directions: [predictor, corrector], column, response, .. } = self;
        if loading.reduces_strength() {
            column.fill(0.0);
        } else {
            column.copy_from_slice(&loading.driving);
        }
        let own_rate =
            points.factorise(problem, &self.displacement, (scalars.theta, scalars.matrix_theta), predictor, column)?;
        problem.space.supports.project(column, problem.space.layout.width);
        response.copy_from_slice(column);
        let mut system = Bordered { loading, scalars: *scalars, now, column, response, own_rate };

        system.solve(problem, predictor, true);
        scalars.drift = predictor.factor.abs() / now.gap.sqrt();
        let (longest, sums) = longest_steps(problem, points, predictor, now);
        let ([a, b], sums, gap) = (longest.map(|step| step.min(1.0)), problem.comm.sum(sums), now.gap * now.rate.abs());
        let predicted = ((gap + a * sums[0] + b * sums[1] + a * b * sums[2]) / gap).clamp(0.0, 1.0);

        // The predictor's second-order term is trusted as far as its step went, and as far as the gap is to fall.
        let (wanted, least) = (predicted.powf(2.5).max(1e-3), (least_gap / now.gap).min(1.0));
        let weight = (3.0 * a.min(b)).min(1.0) * if least > wanted { 1.0 - least } else { 1.0 };
        let mu = wanted.max(least) * gap / self.degree;
        points.aim(&problem.space, predictor, Aim::Centre { mu, weight }, corrector);
        system.solve(problem, corrector, false);

        let (mut best, mut spare) = (corrector, predictor);
        let mut longest = longest_steps(problem, points, best, now).0;
        // The dearer a factorisation is beside a solve, the more correctors pay.
        for _ in 0..(0.3 * problem.factor_cost()).clamp(1.0, 3.0) as usize {
            if longest[0].min(longest[1]) > LONG_STEP {
                break;
            }
            let steps = longest.map(|step| (1.5 * step + 0.1).min(1.0));
            points.aim(&problem.space, best, Aim::Outliers { mu, steps }, spare);
            system.solve(problem, spare, false);
            let longer = longest_steps(problem, points, spare, now).0;
            let gain = longer[0] * longer[1] / (longest[0] * longest[1]);
            if gain > 1.0 {
                (best, spare, longest) = (spare, best, longer);
            }
            if gain < LEAST_GAIN {
                break;
            }
        }

        let share = TO_BOUNDARY[0] + (TO_BOUNDARY[1] - TO_BOUNDARY[0]) * longest[0].min(longest[1]).min(1.0);
        let steps = longest.map(|step| (share * step).min(1.0));
        scalars.iterations += 1;
        problem.solver.work.iterations += 1;
        debug!(
            "interior point {:3}: factor {:.8e}, gap {:.1e}, misfit {:.1e}, remainder {:.1e}, θ {:.1e}, steps {:.2} {:.2}",
            scalars.iterations, scalars.factor, now.gap, now.misfit, now.remainder, scalars.theta, steps[0], steps[1]
        );
        points.advance(&problem.space, best, steps);
        add_scaled(&mut self.displacement, steps[1], &best.displacement);
        let change = steps[0] * best.factor;
        scalars.factor =
            if loading.reduces_strength() { scalars.factor / (1.0 - change) } else { scalars.factor + change };
        scalars.infeasibility = [0, 1].map(|side| scalars.infeasibility[side] * (1.0 - steps[side]));
        points.forms = forms(problem, loading, scalars.factor);
        Ok(steps[0].min(steps[1]))
    }
}
