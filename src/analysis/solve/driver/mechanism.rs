//! The multiplier at which a mechanism fails.

use super::multiplier::Driver;
use crate::solve::root::largest_passing;

/// A mechanism's λ is found to this share of its lead.
const PLACING: f64 = 0.05;
/// It is sought down to this share of the iterate's, as an iteration may stall far past it.
const STALLED: f64 = 0.1;

/// The energies of a mechanism.
pub struct Mechanism<'a> {
    /// The work of L, and of L₀.
    pub driving: f64,
    pub fixed: f64,
    /// At a λ: the dissipation, and the charge for misses of the flow rule.
    pub dissipation: &'a dyn Fn(f64) -> [f64; 2],
}

impl Driver {
    /// The least multiplier at which a mechanism fails, and the share of it that the charge for the flow rule takes.
    /// The mechanism was found `near` it, with this lead.
    /// # Collective
    pub fn failure(self, mechanism: &Mechanism, near: f64, lead: f64) -> Option<[f64; 2]> {
        if let Self::LoadFactor { reduction } = self {
            let [power, charge] = (mechanism.dissipation)(reduction);
            let work = power + charge - mechanism.fixed;
            return (mechanism.driving > 0.0).then_some([work / mechanism.driving, charge / work.abs()]);
        }
        let holds = |reduction| (mechanism.dissipation)(reduction).iter().sum::<f64>() >= mechanism.driving;
        let (furthest, placing) = (near * (2.0 * lead).exp(), PLACING * lead);
        if holds(furthest) || mechanism.driving.is_nan() {
            return None;
        }
        let nearest = if holds(near) { near } else { STALLED * near };
        let reduction = largest_passing([nearest, furthest], placing, holds) * (1.0 + 2.0 * placing);
        // The work may be close to zero, as in sand, so the λ beyond the lead measures the charge.
        (!holds(reduction)).then(|| [reduction, ((reduction / near).ln() - lead - 2.0 * placing).max(0.0)])
    }
}
