//! The path to the limit, with αs of the solver's choosing.
//!
//! The paper doubles α until little is left to gain. By default the interior-point iteration finds the limit first, in
//! one solve. That tells where the path bends, which is where points are worth their cost.

use base::failure::Failure;
use job::Method;
use linear::add_scaled;
use tracing::info;

use super::continuation::Path;
use crate::material::contract;
use crate::solve::driver::{Driver, Sizes};
use crate::solve::halt::Halt;
use crate::solve::limit::{Ending, Limit, Solution};
use crate::solve::state::{Control, State};

/// The first α to double, in knees from the start. A strength reduction bends at once.
const FIRST_STEP_OF_LOAD: f64 = 0.03;
const FIRST_STEP_OF_REDUCTION: f64 = 0.002;
/// The doubling's shares of the tolerance: for each solve, for a gain that is only noise, and for the remainder.
const OF_SOLVE: f64 = 0.05;
const OF_NOISE: f64 = 0.02;
const OF_REMAINDER: f64 = 0.7;
/// Gains shrink by about this with each doubling, and no faster fall is trusted. They must shrink by the next.
const FASTEST_DECAY: f64 = 0.7;
const SLOWEST_DECAY: f64 = 0.9;

/// The points past ζ_prop, in knees. Each has at least `SPACING` times the α before it.
const ALPHAS: [f64; 9] = [0.3, 0.5, 0.75, 1.0, 1.25, 2.0, 5.0, 25.0, 250.0];
const SPACING: f64 = 1.15;
/// Those of a strength reduction, as shares of the way from first yield to the factor of safety.
const REDUCTIONS: [f64; 8] = [0.2, 0.35, 0.5, 0.62, 0.73, 0.82, 0.9, 0.98];
/// Once ζ has this share of the limit, the rest of the path is a flat line to the eye.
const FLAT: f64 = 0.985;
/// The last point lies at least so many knees out, where elasticity holds back at most this share of the tolerance.
const FAR: f64 = 3e4;
const HELD_BACK: f64 = 0.1;
/// Elements lock if so many knees out ζ is still below this share of the limit.
const LOCKING_KNEES: f64 = 100.0;
const LOCKING_SHARE: f64 = 0.95;

impl Path<'_, '_> {
    /// The limit needs no point of the path, so it is still found, or stands, if one fails.
    /// # Collective
    pub fn follow_to_limit(&mut self, sizes: Sizes) -> Result<Ending, Halt> {
        let Some(first_yield) = self.scales.first_yield else { return Ok(Ending::Unbounded) };
        if self.progress.path.is_empty() && first_yield > self.scales.range[0] {
            self.record_first_yield(first_yield)?;
        }
        if self.method == Method::Newton {
            // A run that is resumed with its end has given the doubling up.
            match self.end.is_none().then(|| self.double_alpha()) {
                Some(Err(Halt::GaveUp(_))) => self
                    .troubles
                    .push("Newton's method did not reach the limit, so the interior-point iteration took over".into()),
                Some(outcome) => return outcome,
                None => {}
            }
            self.method = Method::InteriorPoint;
        }
        if self.lacks_limit() {
            match self.find_limit(sizes, self.tolerance)? {
                Ok(solution) => self.end = Some(self.far_state(solution)),
                Err(missing) => return missing.ending(),
            }
        }
        if let (Some(limit), Some(_)) = (self.progress.limit, &self.end) {
            match self.fill(limit) {
                Err(Halt::GaveUp(reason)) => self.troubles.push(format!(
                    "a point of the path did not converge, so the rest is left out; the limit is not affected: {reason}"
                )),
                outcome => outcome?,
            }
            self.record_end(limit)?;
        }
        Ok(Ending::Converged)
    }

    /// The paper's continuation.
    /// # Collective
    fn double_alpha(&mut self) -> Result<Ending, Halt> {
        self.look_ahead_for_proportional()?;
        let (origin, first_step) = match self.loading.driver {
            Driver::LoadFactor { .. } => (0.0, FIRST_STEP_OF_LOAD),
            Driver::StrengthReduction => (self.scales.compliance, FIRST_STEP_OF_REDUCTION),
        };
        while self.lacks_limit() {
            let distance = self.last.alpha - origin;
            let alpha =
                origin + if distance > 0.0 { 2.0 * distance } else { first_step * self.knee(self.scales.guess) };
            self.solve(Control::Work(alpha), OF_SOLVE * self.tolerance)?;
            self.progress.limit = self.extrapolated_limit();
            self.record()?;
            match self.last.multiplier {
                psi if psi > self.scales.range[1] => return Ok(Ending::Unbounded),
                psi if psi < self.scales.range[0] => return Ok(Ending::NoCapacity),
                _ => {}
            }
        }
        Ok(Ending::Converged)
    }

    /// ψ(∞), once the gains of three doublings fall geometrically and their sum to infinity is small.
    fn extrapolated_limit(&self) -> Option<Limit> {
        let ([.., a, b, c], zeta) = (&self.progress.path[..], self.last.multiplier) else { return None };
        let noise = OF_NOISE * self.tolerance * zeta;
        let gains = [b.zeta - a.zeta, c.zeta - b.zeta, zeta - c.zeta].map(|gain| gain.max(noise));
        let ratio =
            if gains[2] <= noise { 0.0 } else { (gains[2] / gains[1]).max(gains[1] / gains[0]) }.max(FASTEST_DECAY);
        // The remainder halves with each doubling at best.
        let error = gains[2].max(0.5 * gains[1]) * ratio / (1.0 - ratio) / zeta;
        let is_small = ratio < SLOWEST_DECAY && error <= OF_REMAINDER * self.tolerance;
        is_small.then_some(Limit { value: zeta * (1.0 + 0.5 * error), error })
    }

    pub fn lacks_limit(&self) -> bool {
        self.progress.limit.is_none_or(|limit| limit.error > self.tolerance)
    }

    /// About the α at which the path bends: where the elastic line meets this limit.
    fn knee(&self, limit: f64) -> f64 {
        match self.loading.driver {
            Driver::LoadFactor { .. } => limit * self.scales.compliance,
            Driver::StrengthReduction => self.scales.compliance,
        }
    }

    /// A load factor goes there along the elastic line. A strength reduction starts there.
    /// # Collective
    fn record_first_yield(&mut self, first_yield: f64) -> Result<(), Failure> {
        if let Driver::LoadFactor { .. } = self.loading.driver {
            let (State { alpha, multiplier, displacement, stress }, laws) = (&mut self.last, self.problem.laws(1.0));
            (*alpha, *multiplier) = (first_yield * self.scales.compliance, first_yield);
            add_scaled(displacement, *alpha, &self.slope);
            self.problem
                .for_each_strain(displacement, |place, strain| place.set(stress, &place.law(&laws).stress(strain)));
        }
        self.record()
    }

    /// The state so far along the mechanism that elasticity holds back next to nothing of the limit.
    /// # Collective
    fn far_state(&self, Solution { limit, state, rate }: Solution) -> State {
        let (problem, last, laws) = (&*self.problem, &self.last, self.problem.laws(1.0));
        let energies = problem.places().map(|place| {
            let stress = place.get(&state.stress);
            place.weight * contract(&stress, &laws[place.block].elastic_strain(&stress))
        });
        let held_back = problem.comm.sum([energies.sum()])[0] / (rate * self.loading.driver.unit(limit.value));
        let far = (FAR * self.knee(self.scales.guess)).max(2.0 * last.alpha);
        let (alpha, mut displacement) =
            (far.max(state.alpha * held_back / (HELD_BACK * self.tolerance)), last.displacement.clone());
        add_scaled(&mut displacement, (alpha - last.alpha) / state.alpha, &state.displacement);
        State { alpha, displacement, ..state }
    }

    /// Records the points between first yield and a known limit.
    /// # Collective
    fn fill(&mut self, limit: Limit) -> Result<(), Halt> {
        if self.last.multiplier < FLAT * limit.value {
            info!("the limit is found; now the path to it");
        }
        let (knee, first) = (self.knee(limit.value), self.scales.first_yield.unwrap_or(0.0));
        if let Driver::StrengthReduction = self.loading.driver {
            let most = limit.value * (1.0 - 2.0 * limit.error);
            for reduction in REDUCTIONS.map(|share| first + share * (limit.value - first)) {
                if reduction > self.last.multiplier * (1.0 + self.tolerance) && reduction < most {
                    self.solve(Control::Multiplier(reduction), self.tolerance)?;
                    self.record_if_beyond(1.0)?;
                }
            }
            return Ok(());
        }
        self.seek_proportional(Some(knee))?;
        for alpha in ALPHAS.map(|multiple| multiple * knee) {
            let before = self.progress.path.last().copied().unwrap_or_default();
            if alpha > SPACING * before.alpha && before.zeta < FLAT * limit.value {
                self.mechanism = self.end.as_ref().filter(|_| alpha > knee).and_then(|end| self.slope_to(end));
                self.solve(Control::Work(alpha), self.tolerance)?;
                self.record()?;
            }
        }
        Ok(())
    }

    /// # Collective
    fn record_end(&mut self, limit: Limit) -> Result<(), Halt> {
        let Some(mut end) = self.end.take() else { return Ok(()) };
        // ψ never falls, so a point of the path above the estimate improves on it.
        end.multiplier = self.progress.path.iter().fold(limit.value, |most, point| most.max(point.zeta));
        if end.multiplier > limit.value * (1.0 + limit.error + self.tolerance) {
            self.progress.limit = None;
            return Err(Halt::GaveUp(Failure::run("internal fault, please report it: the path has passed its limit")));
        }
        self.progress.limit = Some(Limit { value: end.multiplier, ..limit });
        self.advance(end);
        Ok(self.record()?)
    }

    pub fn note_locking(&mut self) {
        let Some(Limit { value, .. }) = self.progress.limit else { return };
        let far = LOCKING_KNEES * self.knee(value);
        if self.progress.path.iter().any(|point| point.alpha > far && point.zeta < LOCKING_SHARE * value) {
            self.troubles.push(
                "the path nears its limit only at enormous displacements, a sign that the elements lock; trust its \
                 plateau more than this mesh's limit, and set analysis.gap or analysis.accuracy"
                    .into(),
            );
        }
    }
}
