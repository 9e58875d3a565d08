//! Finds ζ_prop, by solving the points of the path that a [`Crossing`] asks for.

use job::Method;
use tracing::debug;

use super::continuation::Path;
use super::crossing::Crossing;
use crate::solve::driver::Driver;
use crate::solve::halt::Halt;
use crate::solve::newton::Newton;
use crate::solve::state::Control;

/// ζ_prop is where ζ/α has lost this share of its elastic value.
const LOSS: f64 = 0.01;
/// The job's tolerance counts within these. A trial's ζ needs up to a hundred times as much.
const FINEST: f64 = 1e-5;
const ROUGHEST: f64 = 1e-3;
/// A body that the fixed loads have made yield may lack its elastic slope from the start. Its trials keep beyond this
/// share of the knee.
const LEAST: f64 = 0.01;
/// The first trial lies within this share of the way to the knee, or this multiple of first yield if that is not known.
const FIRST_SHARE: f64 = 0.7;
const FIRST_MULTIPLE: f64 = 1.5;
const FIRST_PRECISION: f64 = 0.03;
/// Trials that are this many times apart in α become points of the path.
const SPACING: f64 = 1.01;

impl Path<'_, '_> {
    /// With no limit known: finds ζ_prop, if the path has one, and returns to the last point.
    /// # Collective
    pub fn look_ahead_for_proportional(&mut self) -> Result<(), Halt> {
        if self.progress.has_sought_proportional || matches!(self.loading.driver, Driver::StrengthReduction) {
            return Ok(());
        }
        let origin = (self.last.clone(), self.slope.clone());
        let sought = self.seek_proportional(None);
        ((self.last, self.slope), self.newton, self.pause) = (origin, Newton::default(), 0);
        sought
    }

    /// Given the knee, where the elastic line meets the limit, the trials become points of the path.
    /// # Collective
    pub fn seek_proportional(&mut self, knee: Option<f64>) -> Result<(), Halt> {
        let scales = self.scales;
        let (Some(first_yield), false) = (scales.first_yield, self.progress.has_sought_proportional) else {
            return Ok(());
        };
        // Steps beyond the knee are dear, and ζ_prop cannot lie more than its own loss past it.
        let ceiling = knee.map_or(f64::INFINITY, |knee| knee * (1.0 + 2.0 * LOSS));
        let halfway = |alpha: f64| alpha.midpoint(ceiling.max(alpha * (1.0 + 0.5 * LOSS)));
        let least =
            if first_yield > scales.range[0] { 0.0 } else { LEAST * ceiling.min(scales.guess * scales.compliance) };
        let tolerance = self.tolerance.clamp(FINEST, ROUGHEST);
        let onset = first_yield * scales.compliance;
        let mut crossing = Crossing::new(LOSS, onset, tolerance);
        // A resumed run has some of its trials on the path.
        self.progress.path.iter().for_each(|point| crossing.learn(point.alpha, point.zeta * scales.compliance, false));
        let mut alpha = if crossing.has_begun() {
            crossing.next_trial().min(halfway(crossing.bracket()[0]))
        } else {
            self.first_trial(onset.max(least), ceiling).max(crossing.bracket()[0])
        };
        if self.method == Method::Auto && knee.is_some() && !crossing.has_begun() {
            // At the elastic guess too many points yield. Updates soften a stiff matrix far sooner than they stiffen a soft one.
            self.newton.factorise_elastic(self.problem)?;
        }
        while scales.range.map(|zeta| zeta * scales.compliance < alpha) == [true, false] {
            let is_sharp = crossing.is_near();
            self.solve(Control::Work(alpha), crossing.allowed_error(is_sharp))?;
            let zeta = self.last.multiplier * scales.compliance;
            debug!("trial at α {alpha:.6e}: ζ/α has lost {:.6e}", 1.0 - zeta / alpha);
            crossing.learn(alpha, zeta, is_sharp);
            let found = crossing.found().filter(|&alpha| alpha >= least);
            if let Some(alpha) = found {
                self.progress.zeta_proportional = Some(first_yield.max((1.0 - LOSS) * alpha / scales.compliance));
                self.progress.has_sought_proportional = true;
            }
            if knee.is_some() {
                self.record_if_beyond(SPACING)?;
            }
            alpha = crossing.next_trial().min(halfway(crossing.bracket()[0].max(alpha)));
            if found.is_some() || alpha < least {
                break;
            }
        }
        self.progress.has_sought_proportional = true;
        Ok(())
    }

    /// Where half the loss is reached with no change of shape. If tension yields early, that lies far below the knee.
    /// # Collective
    fn first_trial(&mut self, first_yield: f64, ceiling: f64) -> f64 {
        let elastic = self.last.alpha.max(first_yield);
        let furthest = if ceiling.is_finite() {
            elastic + FIRST_SHARE * (ceiling - elastic).max(0.0)
        } else {
            FIRST_MULTIPLE * elastic
        };
        if !self.problem.has_projections() {
            return furthest;
        }
        let (from, secant) = ((&self.last, &self.slope[..]), (1.0 - 0.5 * LOSS) / self.scales.compliance);
        self.newton.reach_of_secant(self.problem, &self.loading, from, secant, [elastic, furthest], FIRST_PRECISION)
    }
}
