//! Where the solve for the next point begins.

use linear::add_scaled;

use super::continuation::Path;
use crate::solve::driver::Driver;
use crate::solve::interior::Start;
use crate::solve::state::{Control, State};

/// An interior iterate must lie inside the cones: it takes this share of a stress on them, and this margin.
const SHRINK: f64 = 0.9;
const MARGIN: f64 = 0.3;
/// The share of the typical stress that counts for a point with none.
const LEAST_STRESS: f64 = 0.1;

impl Path<'_, '_> {
    /// The secant's guess, and a change of it, with no work, that goes on along the mechanism instead.
    pub fn predict(&self, control: Control) -> (State, Option<Vec<f64>>) {
        let last = &self.last;
        let (alpha, multiplier) = match (control, self.loading.driver) {
            (Control::Work(alpha) | Control::Rate(alpha), _) => (alpha, last.multiplier),
            (Control::Multiplier(zeta), Driver::LoadFactor { .. }) => {
                (last.alpha + (zeta - last.multiplier) * self.scales.compliance, zeta)
            }
            (Control::Multiplier(reduction), Driver::StrengthReduction) => (last.alpha, reduction),
        };
        let (mut guess, change) = (State { alpha, multiplier, ..last.clone() }, alpha - last.alpha);
        add_scaled(&mut guess.displacement, change, &self.slope);
        let turn =
            |towards: &Vec<f64>| towards.iter().zip(&self.slope).map(|(to, from)| change * (to - from)).collect();
        (guess, self.mechanism.as_ref().filter(|_| change > 0.0).map(turn))
    }

    /// A first interior iterate from a state's stress. Its gap is about the energy at stake.
    pub fn interior_start<'s>(&self, from: &'s State, control: Control) -> Start<'s> {
        let (scales, driver, known) = (&self.scales, self.loading.driver, from.multiplier);
        let (multiplier, gap) = match (driver, control) {
            (Driver::LoadFactor { .. }, Control::Multiplier(zeta)) => {
                (zeta, zeta * from.alpha.max(zeta * scales.compliance))
            }
            (Driver::LoadFactor { .. }, Control::Work(alpha) | Control::Rate(alpha)) => {
                (SHRINK * known, alpha * if known > 0.0 { known } else { scales.guess })
            }
            (Driver::StrengthReduction, Control::Multiplier(own)) => (own, driver.energy_at_stake(own, from.alpha)),
            (Driver::StrengthReduction, Control::Work(alpha) | Control::Rate(alpha)) => {
                (known.max(0.5 * scales.guess), alpha)
            }
        };
        // At a tiny α the margin's own elastic energy is what the gap must cover.
        let size = known.max(scales.guess);
        let (shrink, size, least_gap) = match driver {
            Driver::LoadFactor { .. } => (SHRINK, size, (MARGIN * size).powi(2) * scales.compliance),
            Driver::StrengthReduction => (1.0, 1.0, 0.0),
        };
        let least_stress = LEAST_STRESS * size * scales.unit_stress;
        Start { stress: &from.stress, shrink, multiplier, gap: gap.max(least_gap), margin: MARGIN, least_stress }
    }
}
