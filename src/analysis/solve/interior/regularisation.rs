//! What keeps the rigid problem well posed on the way to its solution, and leaves that alone: a proximal term, a fading
//! cohesion, and the scale of α. A point of the path needs none of them.

use super::iterate::{Assessment, FIRST_COHESION, InteriorPoint, Locking, Purpose};
use super::sweep::Compliance;

/// The proximal term's first weight beside the barrier's own curvature: stiff, or soft if locking is ignored.
const STIFF: f64 = 1e-5;
const SOFT: f64 = 1e-3;
/// It falls with the relative gap, down to this one.
const LEAST_GAP: f64 = 0.01;
/// Below this infeasibility, residuals that outlast the gap multiply the term by `RELAXATION`,
const RELAX_BELOW: f64 = 0.1;
const RELAXATION: f64 = 0.1;
/// down to this share of it.
const LEAST_PROXIMITY: f64 = 1e-5;
/// α is rescaled while more than this is left of the first dual residual.
const RESCALE_ABOVE: f64 = 0.01;

impl Locking {
    fn proximal_weight(self) -> f64 {
        if self == Self::Ignore { SOFT } else { STIFF }
    }
}

impl InteriorPoint<'_> {
    /// The rigid problem's matrix keeps a compliance as a proximal term, which slows the change of the stress. Like the
    /// barrier, it is alike at all points whatever their volume.
    pub(super) fn compliance(&self, now: &Assessment) -> Compliance {
        let Purpose::Limit { sizes, locking, .. } = self.purpose else { return Compliance::Elastic };
        let multiplier = self.scalars.multiplier.abs().max(sizes.guess);
        let unit = self.loading.driver.unit(multiplier);
        let energy =
            locking.proximal_weight() * self.scalars.proximity * now.gap.clamp(LEAST_GAP * unit, unit) * now.rate.abs();
        Compliance::Proximal(energy / (self.count * self.loading.typical_stress(&sizes, multiplier).powi(2)))
    }

    /// Only a search that follows locking lets its stress go so far.
    pub(super) fn least_proximity(&self) -> f64 {
        if let Purpose::Limit { locking: Locking::Follow, .. } = self.purpose { LEAST_PROXIMITY } else { 1.0 }
    }

    /// Residuals that outlast the gap are the proximal term's: the stress still has far to go.
    pub(super) fn relax_proximal_term(&mut self, now: &Assessment, least: f64) {
        let [primal, dual] = self.scalars.infeasibility;
        if now.residual > now.gap && primal.max(dual) < RELAX_BELOW {
            self.scalars.proximity = (RELAXATION * self.scalars.proximity).max(least);
        }
    }

    /// For a term that has sunk into the matrix's rounding. False if it is soft already.
    pub(super) fn raise_proximal_term(&mut self) -> bool {
        let Purpose::Limit { locking, .. } = self.purpose else { return false };
        let is_stiff = locking.proximal_weight() * self.scalars.proximity < SOFT;
        self.scalars.proximity /= if is_stiff { RELAXATION } else { 1.0 };
        is_stiff
    }

    /// Where sand has a free surface, only the apex of its cone is in equilibrium, and an iteration that needs an
    /// interior crawls. A cohesion that fades with the square of the gap gives it one.
    pub(super) fn fade_cohesion(&mut self, now: &Assessment) {
        let Purpose::Limit { sizes, .. } = &self.purpose else { return };
        let multiplier = self.scalars.multiplier.abs().max(sizes.guess);
        let gap = (now.gap / self.loading.driver.unit(multiplier)).min(1.0);
        let cohesion = FIRST_COHESION * gap.powi(2) * self.loading.typical_stress(sizes, multiplier);
        self.scalars.cohesion = self.scalars.cohesion.min(cohesion);
    }

    pub(super) fn rescale_work(&mut self) {
        let scalars = &mut self.scalars;
        if let (Purpose::Limit { sizes, .. }, true) = (self.purpose, scalars.infeasibility[1] > RESCALE_ABOVE) {
            scalars.control = self.loading.driver.rescaled(scalars.control, scalars.multiplier, &sizes);
        }
    }
}
