//! One iteration: a factorisation, Mehrotra's predictor and corrector, and Gondzio's correctors.

use base::failure::Failure;
use linear::{Unsolved, add_scaled};
use tracing::debug;

use super::iterate::{Assessment, InteriorPoint, Scalars, forms};
use super::sweep::{Aim, Direction};
use crate::solve::driver::Border;
use crate::solve::problem::Problem;

/// Mehrotra's σ is the share of the gap that the predictor leaves, to this power, and at least the next.
const CENTRING_POWER: f64 = 2.5;
const LEAST_CENTRING: f64 = 1e-3;
/// A gap that lies far below the residuals may rise by this in a step.
const MOST_CENTRING: f64 = 3.0;
/// The second-order term counts in full once the predictor's step is one over this.
const TRUST: f64 = 3.0;
/// The dearer a factorisation is beside a solve, the more of Gondzio's correctors pay: so many for each unit of its cost,
const CORRECTORS_PER_COST: f64 = 0.3;
const MOST_CORRECTORS: usize = 3;
/// while the step is shorter than this, and the last one lengthened the two steps' product by the next.
const LONG_STEP: f64 = 0.8;
const LEAST_GAIN: f64 = 1.1;
/// They keep each point's product within this factor of μ, as Gondzio does.
const BAND: f64 = 10.0;
/// The share of the way to the cones' boundary that a short step goes, and a full one.
pub(super) const TO_BOUNDARY: f64 = 0.9;
const FULL_TO_BOUNDARY: f64 = 0.99;
/// Of CG, for the predictor and for the correctors: its relative error, and that error's energy as a share of the gap.
/// The next step corrects them.
const LINEAR_TOLERANCES: [f64; 2] = [0.1, 0.05];
const LINEAR_ERRORS: [f64; 2] = [2e-2, 2e-3];
/// Primal and dual steps may differ once elasticity holds back less than this share of the gap.
const NEARLY_RIGID: f64 = 0.1;

pub enum Taken {
    /// The shorter of the primal and the dual step, and why a direction was inexact.
    Step {
        length: f64,
        inexact: Option<Unsolved>,
    },
    /// The factorisation lost a pivot, so the proximal term was raised in place of a step.
    Breakdown,
    Failed(Unsolved),
}

/// One step under way. The factored matrix K has the control's equation as its border: δu = v + δt w, where K v is
/// the unbalanced forces and K w the column. The first of the iterate's directions is the best so far.
struct Step<'s, 'a, 'p> {
    iterate: &'s mut InteriorPoint<'a>,
    problem: &'s mut Problem<'p>,
    now: &'s Assessment,
    /// This rank's part of what a unit of δt adds to the rate at a fixed strain.
    own_rate: f64,
    unsolved: Option<Unsolved>,
}

/// How far the predictor gets: its shorter step, and the share of the gap that is left.
struct Prediction {
    length: f64,
    gap_left: f64,
    /// Of the multiplier.
    change: f64,
}

impl InteriorPoint<'_> {
    /// Steps from the iterate that `now` describes, aiming no lower than `least_gap`.
    /// # Collective
    pub fn step(&mut self, problem: &mut Problem, now: &Assessment, least_gap: f64) -> Result<Taken, Failure> {
        let replaced = problem.solver.work.replaced_pivots;
        let own_rate = self.factorise(problem, now)?;
        if problem.solver.work.replaced_pivots > replaced && self.raise_proximal_term() {
            return Ok(Taken::Breakdown);
        }
        let mut step = Step { iterate: self, problem, now, own_rate, unsolved: None };
        let prediction = step.predict();
        let mu = step.correct(&prediction, least_gap);
        let longest = step.correct_centrality(mu);
        // Only the corrector sees what being off centre does to the multiplier, and the residuals may cancel either.
        let change = prediction.change.abs().max(step.iterate.directions[0].change.abs());
        step.iterate.scalars.drift = (change + now.residual) / now.gap.sqrt();
        Ok(match step.unsolved {
            Some(reason) if !reason.is_approximate() => Taken::Failed(reason),
            inexact => Taken::Step { length: step.take(longest), inexact },
        })
    }

    /// Also sets the column and the predictor's forces. Returns [`Step::own_rate`].
    fn factorise(&mut self, problem: &mut Problem, now: &Assessment) -> Result<f64, Failure> {
        let (compliance, of_load) = (self.compliance(now), self.loading.driver.sensitivity()[0]);
        self.column.iter_mut().zip(&self.loading.driving).for_each(|(entry, load)| *entry = of_load * load);
        let Self { points, displacement, directions: [predictor, _], column, .. } = self;
        let own_rate = points.factorise(problem, displacement, compliance, predictor, column)?;
        problem.space.project_force(column);
        Ok(own_rate)
    }
}

impl Step<'_, '_, '_> {
    /// Aims at no gap at all.
    fn predict(&mut self) -> Prediction {
        self.solve(0);
        let (longest, sums) = self.examine(0);
        let ([a, b], sums, gap) = (longest.map(|step| step.min(1.0)), self.problem.comm.sum(sums), self.gap());
        let gap_left = ((gap + a * sums[0] + b * sums[1] + a * b * sums[2]) / gap).clamp(0.0, 1.0);
        Prediction { length: a.min(b), gap_left, change: self.iterate.directions[0].change }
    }

    /// Mehrotra's corrector aims at the central path. Returns the μ there.
    fn correct(&mut self, prediction: &Prediction, least_gap: f64) -> f64 {
        let wanted = prediction.gap_left.powf(CENTRING_POWER).max(LEAST_CENTRING);
        let least = (least_gap / self.now.gap).min(MOST_CENTRING);
        // The predictor's second-order term is trusted as far as its step went, and as far as the gap is to fall.
        let trust = (TRUST * prediction.length).min(1.0);
        let weight = trust * if least > wanted { (1.0 - least).max(0.0) } else { 1.0 };
        let mu = wanted.max(least) * self.gap() / self.iterate.degree;
        self.aim(Aim::Centre { mu, weight });
        self.iterate.directions.swap(0, 1);
        mu
    }

    /// Gondzio's correctors move the points that cut the step short. Returns the longest steps.
    fn correct_centrality(&mut self, mu: f64) -> [f64; 2] {
        let mut longest = self.examine(0).0;
        let count = (CORRECTORS_PER_COST * self.problem.factorisation_cost()) as usize;
        for _ in 0..count.clamp(1, MOST_CORRECTORS) {
            if longest[0].min(longest[1]) > LONG_STEP {
                break;
            }
            // Each aims at a somewhat longer step.
            let steps = longest.map(|step| (1.5 * step + 0.1).min(1.0));
            self.aim(Aim::Outliers { band: [BAND.recip(), BAND].map(|share| share * mu), steps });
            let longer = self.examine(1).0;
            let gain = longer[0] * longer[1] / (longest[0] * longest[1]);
            if gain > 1.0 {
                self.iterate.directions.swap(0, 1);
                longest = longer;
            }
            if gain < LEAST_GAIN {
                break;
            }
        }
        longest
    }

    /// Moves the iterate, and returns the shorter step.
    fn take(&mut self, longest: [f64; 2]) -> f64 {
        let InteriorPoint { scalars, points, directions: [best, _], displacement, loading, lacks_displacement, .. } =
            self.iterate;
        let (now, shorter) = (self.now, longest[0].min(longest[1]).min(1.0));
        let share = TO_BOUNDARY + (FULL_TO_BOUNDARY - TO_BOUNDARY) * shorter;
        let steps = longest.map(|step| (share * step).min(1.0));
        (scalars.iterations, scalars.last_change) = (scalars.iterations + 1, best.change.abs());
        self.problem.solver.work.iterations += 1;
        debug!(
            "interior point {:3}: multiplier {:.8e}, gap {:.1e}, residual {:.1e}, proximity {:.0e}, steps {:.2} {:.2}",
            scalars.iterations, scalars.multiplier, now.gap, now.residual, scalars.proximity, steps[0], steps[1]
        );
        points.advance(&self.problem.space, best, steps);
        add_scaled(displacement, if std::mem::take(lacks_displacement) { 1.0 } else { steps[1] }, &best.displacement);
        scalars.multiplier = loading.driver.changed(scalars.multiplier, steps[0] * best.change);
        scalars.infeasibility = [0, 1].map(|side| scalars.infeasibility[side] * (1.0 - steps[side]));
        self.iterate.fade_cohesion(now);
        self.iterate.points.forms =
            forms(self.problem, self.iterate.loading, self.iterate.purpose, &self.iterate.scalars);
        steps[0].min(steps[1])
    }

    /// As an energy.
    fn gap(&self) -> f64 {
        self.now.gap * self.now.rate.abs()
    }

    /// Finds the second direction from the first.
    fn aim(&mut self, aim: Aim) {
        let [last, next] = &mut self.iterate.directions;
        self.iterate.points.aim(&self.problem.space, last, aim, next);
        self.solve(1);
    }

    /// Turns a direction's forces into its δu and δt.
    fn solve(&mut self, index: usize) {
        let errors = [LINEAR_TOLERANCES[index], LINEAR_ERRORS[index] * self.gap()];
        let InteriorPoint { scalars, directions, column, row, loading, displacement, .. } = &mut *self.iterate;
        let (Scalars { control, multiplier, .. }, problem) = (*scalars, &mut *self.problem);
        let Direction { displacement: v, rate_at_rest, change, weakening, .. } = &mut directions[index];
        loading.unbalance(&problem.space, multiplier, v);
        let mut bordered = |problem: &mut Problem, row: &[f64], missing: f64, corner: f64| {
            let multiple = &|[of_v, of_w]: [f64; 2]| loading.driver.allowed((missing - of_v) / (of_w + corner));
            problem.solve_for_step(v, Some(linear::Border { column, row, multiple, guess: Some(displacement) }), errors)
        };
        let solved;
        (*change, solved) = match loading.driver.border(control, multiplier) {
            Border::Change(change) => {
                let change = loading.driver.allowed(change);
                add_scaled(v, change, column);
                (change, problem.solve_for_step(v, None, errors).1)
            }
            Border::Work(alpha) => {
                bordered(problem, row.as_ref().unwrap_or(&loading.driving), alpha - self.now.work, 0.0)
            }
            Border::Weakening => {
                let [at_rest, corner] = problem.comm.sum([*rate_at_rest, self.own_rate]);
                bordered(problem, column, -at_rest, corner)
            }
        };
        *weakening = loading.driver.sensitivity()[1] * *change;
        self.unsolved = solved.err().or(self.unsolved);
    }

    /// The longest primal and dual steps in a direction, and this rank's sums from `Points::examine`.
    fn examine(&self, index: usize) -> ([f64; 2], [f64; 3]) {
        let direction = &self.iterate.directions[index];
        let (inverse_steps, sums) = self.iterate.points.examine(&self.problem.space, direction, TO_BOUNDARY);
        let [primal, dual] = self.problem.comm.max(inverse_steps).map(f64::recip);
        // Different steps leave θ C⁻¹ δσ in the dual residual, which is harmless only where that is small.
        let may_differ = self.now.remainder < NEARLY_RIGID * self.now.gap;
        (if may_differ { [primal, dual] } else { [primal.min(dual); 2] }, sums)
    }
}
