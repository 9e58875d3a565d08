//! The path to the limit, with steps of the solver's choosing.
//!
//! The interior-point iteration finds the limit first, in one solve. Knowing it tells where the path bends,
//! which is where points are worth their cost. Newton alone must walk there, and estimates what remains.

use tracing::{info, warn};

use super::continuation::{Continuation, Ending, Journal, Limit};
use super::elastic::Scales;
use super::problem::{Control, Halt};
use super::root::Root;
use super::stepper::Stepper;
use crate::failure::Failure;
use crate::job::Method;

/// ζ_prop is where ζ/α has lost this share of its elastic value.
const PROPORTIONAL_LOSS: f64 = 0.01;
/// Points past ζ_prop, as multiples of the α at which the elastic line meets the limit.
const TAIL: [f64; 9] = [0.3, 0.5, 0.75, 1.0, 1.25, 2.0, 5.0, 25.0, 250.0];
/// Once ζ has this share of the limit, the rest of the path is a flat line to the eye.
const FLAT: f64 = 0.985;
/// The points of a strength reduction, as shares of the way from first yield to the factor of safety.
const REDUCTIONS: [f64; 8] = [0.2, 0.35, 0.5, 0.62, 0.73, 0.82, 0.9, 0.98];

impl Continuation<'_, '_> {
    /// # Collective
    pub(super) fn follow_to_limit(&mut self, scales: &Scales, journal: &mut dyn Journal) -> Result<Ending, Halt> {
        let Some(first_yield) = scales.first_yield else { return Ok(Ending::Unbounded) };
        if self.progress.path.is_empty() && first_yield > scales.range[0] {
            if !self.loading.reduces_strength() {
                self.trail.advance_elastically(self.stepper.problem, first_yield * scales.compliance, first_yield);
            }
            journal.record(self)?;
        }
        if self.stepper.method == Method::Newton {
            match self.walk_to_limit(scales, journal) {
                Err(Halt::GaveUp(_)) => {
                    warn!("Newton's method did not reach the limit, so the interior-point iteration takes over")
                }
                outcome => return outcome,
            }
            self.stepper.method = Method::InteriorPoint;
        }
        if self.progress.limit.is_none_or(|limit| limit.error > self.tolerance) {
            let mut end = self.trail.clone();
            match self.find_limit(scales, &mut end, self.tolerance)? {
                Ending::Converged => self.end = Some(end.state),
                ending => return Ok(ending),
            }
        }
        let (Some(limit), Some(_)) = (self.progress.limit, &self.end) else { return Ok(Ending::Converged) };
        if self.trail.state.factor < FLAT * limit.value {
            info!("the limit is found; now the path to it");
        }
        match self.fill_path(scales, first_yield, limit, journal) {
            Err(Halt::GaveUp(_)) => {
                warn!("a point of the path did not converge, so the rest is left out; the limit is not affected")
            }
            outcome => outcome?,
        }
        if let Some(mut end) = self.end.take() {
            // ψ never falls, so a point of the path above the estimate improves on it.
            end.factor = self.progress.path.iter().fold(limit.value, |most, point| most.max(point.zeta));
            if end.factor > limit.value * (1.0 + limit.error + self.tolerance) {
                return Err(Failure::run("internal fault, please report it: the path has passed its limit").into());
            }
            self.progress.limit = Some(Limit { value: end.factor, ..limit });
            self.trail.advance(end);
            journal.record(self)?;
        }
        Ok(Ending::Converged)
    }

    fn fill_path(
        &mut self,
        scales: &Scales,
        first_yield: f64,
        limit: Limit,
        journal: &mut dyn Journal,
    ) -> Result<(), Halt> {
        if self.loading.reduces_strength() {
            for share in REDUCTIONS {
                let reduction = first_yield + share * (limit.value - first_yield);
                if reduction > self.trail.state.factor * (1.0 + self.tolerance)
                    && reduction < limit.value * (1.0 - 2.0 * limit.error)
                {
                    self.step(scales, Control::Factor(reduction), self.tolerance, journal)?;
                }
            }
        } else {
            let knee = limit.value * scales.compliance;
            self.seek_proportional(scales, Some((knee, journal)))?;
            for alpha in TAIL.map(|multiple| multiple * knee) {
                let last = self.progress.path.last().copied().unwrap_or_default();
                if alpha > 1.15 * last.alpha && last.zeta < FLAT * limit.value {
                    self.trail.mechanism =
                        self.end.as_ref().filter(|_| alpha > knee).and_then(|end| self.trail.slope_to(end));
                    self.step(scales, Control::Work(alpha), self.tolerance, journal)?;
                }
            }
            if self.trail.state.alpha > 100.0 * knee && self.trail.state.factor < 0.95 * limit.value {
                warn!(
                    "ζ nears its limit only at enormous displacements, a sign that the elements lock; trust the path's plateau more than the limit, and refine the mesh"
                );
            }
        }
        Ok(())
    }

    fn step(
        &mut self,
        scales: &Scales,
        control: Control,
        tolerance: f64,
        journal: &mut dyn Journal,
    ) -> Result<(), Halt> {
        self.stepper.reach(&self.loading, scales, &mut self.trail, control, tolerance)?;
        Ok(self.record_if_beyond(1.0, journal)?)
    }

    /// Records the trail's point if its α exceeds `multiple` times the last one's.
    fn record_if_beyond(&mut self, multiple: f64, journal: &mut dyn Journal) -> Result<(), Failure> {
        let is_new = self.progress.path.last().is_none_or(|last| self.trail.state.alpha > multiple * last.alpha);
        if is_new { journal.record(self) } else { Ok(()) }
    }

    /// Finds ζ_prop by secants on the logarithms, since the loss grows like a power of α. Given the knee, where
    /// the elastic line meets the limit, the trials become points of the path.
    /// # Collective
    pub(super) fn seek_proportional(
        &mut self,
        scales: &Scales,
        mut plotted: Option<(f64, &mut dyn Journal)>,
    ) -> Result<(), Halt> {
        let is_due = !self.progress.has_sought_proportional && !self.loading.reduces_strength();
        let Some(first_yield) = scales.first_yield.filter(|_| is_due) else { return Ok(()) };
        let origin = plotted.is_none().then(|| self.trail.clone());
        // Steps beyond the knee are dear, and ζ_prop cannot lie more than its own loss past it.
        let ceiling = plotted.as_ref().map_or(f64::INFINITY, |(knee, _)| knee * (1.0 + 2.0 * PROPORTIONAL_LOSS));
        let cautious = |alpha: f64| alpha + 0.5 * (ceiling - alpha).max(0.5 * PROPORTIONAL_LOSS * alpha);
        // A body that the fixed loads have made yield may be short of its elastic slope from the start.
        let least =
            if first_yield > scales.range[0] { 0.0 } else { 0.01 * ceiling.min(scales.factor * scales.compliance) };
        let elastic = self.trail.state.alpha.max((first_yield * scales.compliance).max(least));
        let furthest = if ceiling.is_finite() { elastic + 0.3 * (ceiling - elastic).max(0.0) } else { 1.5 * elastic };
        // Where tension yields early, ζ_prop lies far below the knee.
        let (Stepper { problem, newton, .. }, secant) =
            (&mut self.stepper, (1.0 - 0.5 * PROPORTIONAL_LOSS) / scales.compliance);
        let first = newton.reach_of_secant(problem, &self.loading, &self.trail, secant, [elastic, furthest]);
        let mut root = Root::new(first.ln(), 0.7);
        let tolerance = self.tolerance.clamp(1e-5, 1e-3);
        let (mut last_step, mut last_excess) = (f64::INFINITY, f64::INFINITY);
        while scales.range.map(|factor| (factor * scales.compliance).ln() < root.guess) == [true, false] {
            let alpha = root.guess.exp();
            // Newton's last digits are dear, and a trial far from the root does not need them.
            let tolerances = [if last_excess.abs() < 0.7 { 0.3 } else { 1.0 }, 0.3].map(|share| share * tolerance);
            self.stepper.reach_within(&self.loading, scales, &mut self.trail, Control::Work(alpha), tolerances)?;
            let loss = 1.0 - self.trail.state.factor * scales.compliance / alpha;
            let excess = (loss.max(1e-7) / PROPORTIONAL_LOSS).ln();
            let step = root.improve(excess, 3.0);
            // A secant's error is about the product of its last two steps.
            let is_close = step <= 0.5 * tolerance || (step <= 0.02 && step * last_step <= tolerance);
            let is_found = (is_close && (excess * last_excess).abs() <= 150.0 * tolerance)
                || root.bracket_width() <= 0.5 * tolerance;
            if is_found {
                self.progress.zeta_proportional =
                    Some(first_yield.max((1.0 - PROPORTIONAL_LOSS) * root.guess.exp() / scales.compliance));
                self.progress.has_sought_proportional = true;
            }
            if let Some((_, journal)) = &mut plotted {
                self.record_if_beyond(1.01, *journal)?;
            }
            if is_found || root.guess.exp() < least {
                break;
            }
            root.guess = root.guess.min(cautious(alpha).ln());
            (last_step, last_excess) = ((root.guess - alpha.ln()).abs(), excess);
        }
        self.progress.has_sought_proportional = true;
        if let Some(origin) = origin {
            self.trail = origin;
            self.stepper.forget();
        }
        Ok(())
    }

    /// The paper's continuation: Newton, with the step doubling until the remainder is within the tolerance.
    fn walk_to_limit(&mut self, scales: &Scales, journal: &mut dyn Journal) -> Result<Ending, Halt> {
        self.seek_proportional(scales, None)?;
        let (origin, first) = match self.loading.reduces_strength() {
            true => (scales.compliance, 0.002 * scales.compliance),
            false => (0.0, 0.03 * scales.factor * scales.compliance),
        };
        while self.progress.limit.is_none_or(|limit| limit.error > self.tolerance) {
            let distance = self.trail.state.alpha - origin;
            let alpha = origin + if distance > 0.0 { 2.0 * distance } else { first };
            self.stepper.reach(&self.loading, scales, &mut self.trail, Control::Work(alpha), 0.05 * self.tolerance)?;
            self.progress.limit = self.extrapolate();
            journal.record(self)?;
            if self.trail.state.factor > scales.range[1] {
                return Ok(Ending::Unbounded);
            }
            if self.trail.state.factor < scales.range[0] {
                return Ok(Ending::NoCapacity);
            }
        }
        Ok(Ending::Converged)
    }

    /// The limit, once the gains of three doublings fall geometrically and their sum to infinity is small.
    fn extrapolate(&self) -> Option<Limit> {
        let [.., a, b, c] = &self.progress.path[..] else { return None };
        let zeta = self.trail.state.factor;
        let noise = 0.02 * self.tolerance * zeta;
        let gains = [b.zeta - a.zeta, c.zeta - b.zeta, zeta - c.zeta].map(|gain| gain.max(noise));
        // The remainder halves with each doubling at best, and often shrinks more slowly.
        let ratio = if gains[2] <= noise { 0.7 } else { (gains[2] / gains[1]).max(gains[1] / gains[0]).max(0.7) };
        let error = gains[2].max(0.5 * gains[1]) * ratio / (1.0 - ratio) / zeta;
        (ratio < 0.9 && error <= 0.7 * self.tolerance).then_some(Limit { value: zeta * (1.0 + 0.5 * error), error })
    }
}
