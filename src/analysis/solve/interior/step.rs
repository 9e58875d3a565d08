//! One iteration: a factorisation, Mehrotra's predictor and corrector, and Gondzio's correctors.

use base::failure::Failure;
use linear::{Unsolved, add_scaled, dot};
use tracing::debug;

use super::iterate::{Assessment, InteriorPoint, Purpose, Scalars, forms};
use super::sweep::{Aim, Compliance};
use crate::solve::driver::Border;
use crate::solve::problem::Problem;

pub struct Stride {
    /// The shorter of the primal and the dual step.
    pub length: f64,
    /// Why a direction was inexact, or of no use.
    pub unsolved: Option<Unsolved>,
    /// Whether the proximal term had sunk into the matrix's rounding. If so it was raised, and no step was taken.
    pub was_too_stiff: bool,
}

/// One step under way. The factored matrix K has the control's equation as its border: δu = v + δt w, where K v is
/// the unbalanced forces and K w the column. The first of the iterate's directions is the best so far.
struct Step<'s, 'a, 'p> {
    iterate: &'s mut InteriorPoint<'a>,
    problem: &'s mut Problem<'p>,
    now: &'s Assessment,
    /// This rank's part of what a unit of δt adds to the rate at a fixed strain.
    own_rate: f64,
    has_response: bool,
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
    pub fn step(&mut self, problem: &mut Problem, now: &Assessment, least_gap: f64) -> Result<Stride, Failure> {
        let replaced = problem.solver.work.replaced_pivots;
        let own_rate = self.factorise(problem, now)?;
        let settings = &problem.settings().limit;
        if let Purpose::Limit { locking, .. } = self.purpose
            && problem.solver.work.replaced_pivots > replaced
            && settings.proximal[locking as usize] * self.scalars.proximity < settings.soft
        {
            self.scalars.proximity /= settings.relaxation;
            return Ok(Stride { length: 1.0, unsolved: None, was_too_stiff: true });
        }
        let mut step = Step { iterate: self, problem, now, own_rate, has_response: false, unsolved: None };
        let prediction = step.predict();
        let mu = step.correct(&prediction, least_gap);
        let longest = step.lengthen(mu);
        // Only the corrector sees what being off centre does to the multiplier, and the residuals may cancel either.
        let change = prediction.change.abs().max(step.iterate.directions[0].change.abs());
        step.iterate.scalars.drift = (change + now.misfit) / now.gap.sqrt();
        let length = if step.unsolved == Some(Unsolved::NotFinite) { 0.0 } else { step.take(longest) };
        Ok(Stride { length, unsolved: step.unsolved, was_too_stiff: false })
    }

    /// The rigid problem's matrix keeps a compliance as a proximal term, which slows the change of the stress and
    /// leaves the solution alone. Like the barrier, it is alike at all points whatever their volume.
    fn compliance(&self, problem: &Problem, now: &Assessment) -> Compliance {
        let Purpose::Limit { sizes, locking, .. } = self.purpose else { return Compliance::Elastic };
        let (settings, multiplier) = (&problem.settings().limit, self.scalars.multiplier.abs().max(sizes.guess));
        let unit = self.loading.driver.unit(multiplier);
        let [least, most] = settings.proximal_gaps.map(|share| share * unit);
        let energy =
            settings.proximal[locking as usize] * self.scalars.proximity * now.gap.clamp(least, most) * now.rate.abs();
        Compliance::Proximal(energy / (self.count * self.loading.typical_stress(&sizes, multiplier).powi(2)))
    }

    /// Also sets the column and the predictor's forces. Returns [`Step::own_rate`].
    fn factorise(&mut self, problem: &mut Problem, now: &Assessment) -> Result<f64, Failure> {
        let (compliance, of_load) = (self.compliance(problem, now), self.loading.driver.sensitivity()[0]);
        self.column.iter_mut().zip(&self.loading.driving).for_each(|(entry, load)| *entry = of_load * load);
        let Self { points, displacement, directions: [predictor, _], column, .. } = self;
        let own_rate = points.factorise(problem, displacement, compliance, predictor, column)?;
        problem.space.project_force(column);
        self.response.copy_from_slice(column);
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
        let settings = &self.problem.settings().interior;
        let wanted = prediction.gap_left.powf(settings.centring_power).max(settings.least_centring);
        let least = (least_gap / self.now.gap).min(settings.most_centring);
        // The predictor's second-order term is trusted as far as its step went, and as far as the gap is to fall.
        let trust = (settings.trust * prediction.length).min(1.0);
        let weight = trust * if least > wanted { (1.0 - least).max(0.0) } else { 1.0 };
        let mu = wanted.max(least) * self.gap() / self.iterate.degree;
        self.aim(Aim::Centre { mu, weight });
        self.iterate.directions.swap(0, 1);
        mu
    }

    /// Gondzio's correctors move the points that cut the step short. Returns the longest steps.
    fn lengthen(&mut self, mu: f64) -> [f64; 2] {
        let (settings, mut longest) = (&self.problem.settings().interior, self.examine(0).0);
        // The dearer a factorisation is beside a solve, the more correctors pay.
        let count = (settings.correctors_per_cost * self.problem.factorisation_cost()) as usize;
        for _ in 0..count.clamp(1, settings.most_correctors) {
            if longest[0].min(longest[1]) > settings.long_step {
                break;
            }
            let steps = longest.map(|step| (settings.stretch[0] * step + settings.stretch[1]).min(1.0));
            self.aim(Aim::Outliers { band: settings.band.map(|share| share * mu), steps });
            let longer = self.examine(1).0;
            let gain = longer[0] * longer[1] / (longest[0] * longest[1]);
            if gain > 1.0 {
                self.iterate.directions.swap(0, 1);
                longest = longer;
            }
            if gain < settings.least_gain {
                break;
            }
        }
        longest
    }

    /// Moves the iterate, and returns the shorter step.
    fn take(&mut self, longest: [f64; 2]) -> f64 {
        let (
            InteriorPoint {
                scalars,
                points,
                directions: [best, _],
                displacement,
                loading,
                purpose,
                lacks_displacement,
                ..
            },
            now,
        ) = (&mut *self.iterate, self.now);
        let [short, full] = self.problem.settings().interior.to_boundary;
        let share = short + (full - short) * longest[0].min(longest[1]).min(1.0);
        let steps = longest.map(|step| (share * step).min(1.0));
        (scalars.iterations, scalars.creep) = (scalars.iterations + 1, best.change.abs());
        self.problem.solver.work.iterations += 1;
        debug!(
            "interior point {:3}: multiplier {:.8e}, gap {:.1e}, misfit {:.1e}, proximity {:.0e}, steps {:.2} {:.2}",
            scalars.iterations, scalars.multiplier, now.gap, now.misfit, scalars.proximity, steps[0], steps[1]
        );
        points.advance(&self.problem.space, best, steps);
        add_scaled(displacement, if std::mem::take(lacks_displacement) { 1.0 } else { steps[1] }, &best.displacement);
        scalars.multiplier = loading.driver.changed(scalars.multiplier, steps[0] * best.change);
        scalars.infeasibility = [0, 1].map(|side| scalars.infeasibility[side] * (1.0 - steps[side]));
        // Where sand has a free surface, only the apex of its cone is in equilibrium, and an iteration that needs an
        // interior crawls. A cohesion that fades faster than the gap gives it one.
        if let Purpose::Limit { sizes, .. } = purpose {
            let (multiplier, [share, power]) =
                (scalars.multiplier.abs().max(sizes.guess), self.problem.settings().limit.cohesion);
            let gap = (now.gap / loading.driver.unit(multiplier)).min(1.0);
            scalars.cohesion =
                scalars.cohesion.min(share * gap.powf(power) * loading.typical_stress(sizes, multiplier));
        }
        points.forms = forms(self.problem, loading, *purpose, scalars);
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

    /// Turns a direction's forces into its δu and δt. The first solve that needs w finds it too.
    fn solve(&mut self, index: usize) {
        let InteriorPoint { scalars, directions, column, response, loading, .. } = &mut *self.iterate;
        let (Scalars { control, multiplier, .. }, problem) = (*scalars, &mut *self.problem);
        let (direction, settings) = (&mut directions[index], problem.settings());
        let border = loading.driver.border(control, multiplier);
        // Far from the solution a rough direction serves.
        let [finest, roughest] = settings.interior.linear_tolerance;
        let tolerance = (roughest * (self.now.gap / self.now.unit).sqrt()).clamp(finest, roughest);
        let v = &mut direction.displacement;
        loading.unbalance(&problem.space, multiplier, v);
        let solved = match std::mem::replace(&mut self.has_response, true) || matches!(border, Border::Change(0.0)) {
            true => problem.solve_for_step(&mut [v], tolerance),
            false => problem.solve_for_step(&mut [v, response], tolerance),
        };
        self.unsolved = solved.err().or(self.unsolved);
        let change_for = |row: &[f64], missing: f64, extra: [f64; 2]| {
            let [of_v, of_w] = problem.comm.sum([dot(row, v) + extra[0], dot(row, response) + extra[1]]);
            (missing - of_v) / of_w
        };
        let change = match border {
            Border::Change(change) => change,
            Border::Work(alpha) => change_for(&loading.driving, alpha - self.now.work, [0.0; 2]),
            Border::Weakening => change_for(column, 0.0, [direction.rate_at_rest, self.own_rate]),
        };
        direction.change = loading.driver.allowed(change, settings);
        direction.weakening = loading.driver.sensitivity()[1] * direction.change;
        add_scaled(v, direction.change, response);
    }

    /// The longest primal and dual steps in a direction, and this rank's sums from `Points::examine`.
    fn examine(&self, index: usize) -> ([f64; 2], [f64; 3]) {
        let (settings, direction) = (&self.problem.settings().interior, &self.iterate.directions[index]);
        let (inverse_steps, sums) =
            self.iterate.points.examine(&self.problem.space, direction, settings.to_boundary[0]);
        let [primal, dual] = self.problem.comm.max(inverse_steps).map(f64::recip);
        // Different steps leave θ C⁻¹ δσ in the dual residual, which is harmless only where that is small.
        let may_differ = self.now.remainder < settings.nearly_rigid * self.now.gap;
        (if may_differ { [primal, dual] } else { [primal.min(dual); 2] }, sums)
    }
}
