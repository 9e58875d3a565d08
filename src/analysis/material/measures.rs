//! What every criterion says of a stress and of a strain.

use base::tensor::{Tensor, combine, norm};

/// A stress this close to the yield surface, relative to its size, counts as on it.
const ON_SURFACE: f64 = 1e-12;

/// The relative error that evaluating a criterion may leave.
pub(super) const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// With less friction than this, the apex is so far away that its work would magnify the rounding of tr ε.
pub const LEAST_FRICTION: f64 = 1e-6;

/// For every admissible σ, σ:ε ≤ power + |tr σ/3| · violation; for an elastic material, |σ| · violation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dissipation {
    /// The largest σ:ε of an admissible stress, for the strain with ε's deviator that obeys the flow rule.
    pub power: f64,
    /// How far ε is from that strain.
    pub violation: f64,
}

impl Dissipation {
    /// Of a strain that obeys the flow rule.
    pub fn flowing(power: f64) -> Self {
        Self { power, violation: 0.0 }
    }

    /// From the power on the boundary of the flow cone, and the dilation beyond what that boundary needs.
    /// The apex, at the mean stress cohesion/friction, works on a surplus.
    pub(super) fn of_cone(power: f64, surplus: f64, friction: f64, cohesion: f64) -> Self {
        if surplus > 0.0 && friction >= LEAST_FRICTION {
            return Self { power: power + cohesion / friction * surplus, violation: 0.0 };
        }
        Self { power, violation: surplus.abs() }
    }
}

/// Every criterion reads demand ≤ cohesion + friction, in units of shear stress. Demand less friction is convex,
/// and both grow in proportion to the stress.
#[derive(Clone, Copy)]
pub(super) struct Shear {
    pub demand: f64,
    pub friction: f64,
    pub cohesion: f64,
}

impl Shear {
    pub fn excess(self) -> f64 {
        self.demand - self.friction - self.cohesion
    }

    /// 1 on the yield surface, with its apex, and more or infinite outside.
    pub fn utilisation(self) -> f64 {
        let (Self { demand, friction, .. }, capacity) = (self, self.cohesion + self.friction);
        if (demand - capacity).abs() <= ON_SURFACE * (demand + friction.abs()) {
            1.0
        } else if capacity > 0.0 {
            demand / capacity
        } else {
            f64::INFINITY
        }
    }
}

/// The largest t ≥ 0 up to which start + t · increment meets a condition.
pub(super) fn first_yield(shear: impl Fn(&Tensor) -> Shear, start: &Tensor, increment: &Tensor) -> f64 {
    let net_demand = |stress: &Tensor| Shear { cohesion: 0.0, ..shear(stress) }.excess();
    let (cohesion, size) = (shear(start).cohesion, norm(start));
    let (initial, growth) = (net_demand(start), net_demand(increment));
    if initial > cohesion + ON_SURFACE * size {
        return 0.0;
    }
    if growth <= 0.0 {
        return f64::INFINITY;
    }
    if size == 0.0 {
        return cohesion / growth;
    }
    // The slack lets a stress slide along a flat face. The triangle inequality gives the bracket.
    let level = initial.max(cohesion) + ROUNDING * size;
    let mut inside = (level - initial) / growth;
    let mut outside = (level + net_demand(&start.map(|component| -component))) / growth;
    while outside - inside > ROUNDING * outside {
        let middle = if outside > 4.0 * inside { inside.sqrt() * outside.sqrt() } else { 0.5 * (inside + outside) };
        if middle <= inside {
            break;
        }
        if net_demand(&combine(1.0, start, middle, increment)) <= level {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    if inside * norm(increment) <= ON_SURFACE * size { 0.0 } else { inside }
}
