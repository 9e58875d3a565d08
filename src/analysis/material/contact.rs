//! An interface. Its stress is the traction, the normal component first, and its strain the jump of the velocity.

use base::tensor::Tensor;
use job::Joint;

use super::measures::{Dissipation, LEAST_FRICTION, Shear};

/// |τ| + tan · σ ≤ cohesion, and σ ≤ tension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact {
    pub cohesion: f64,
    pub tan: f64,
    pub tension: Option<f64>,
    /// Of the traction. A smooth interface has only the normal one.
    pub components: usize,
}

impl Contact {
    pub fn components(joint: &Joint, dim: usize) -> usize {
        if joint.is_smooth() { 1 } else { dim }
    }

    /// It is given the strength `least` where it has none in tension.
    pub fn new(joint: &Joint, dim: usize, reduction: f64, least: f64) -> Self {
        let reduction = if joint.keeps_strength { 1.0 } else { reduction };
        let tan = joint.friction_angle.to_radians().tan() / reduction;
        Self {
            cohesion: (joint.cohesion / reduction).max(if tan > 0.0 { least } else { 0.0 }),
            tan,
            tension: joint.tensile_strength.map(|tension| (tension / reduction).max(least)),
            components: Self::components(joint, dim),
        }
    }

    pub(super) fn shear(&self, traction: &Tensor) -> Shear {
        Shear { demand: traction[1].hypot(traction[2]), friction: -self.tan * traction[0], cohesion: self.cohesion }
    }

    /// What opens beyond the dilation of the slip works against the greatest tension.
    pub fn dissipation(&self, jump: &Tensor) -> Dissipation {
        let slip = jump[1].hypot(jump[2]);
        let (power, surplus) = (self.cohesion * slip, jump[0] - self.tan * slip);
        let apex = (self.tan >= LEAST_FRICTION).then(|| self.cohesion / self.tan);
        match apex.into_iter().chain(self.tension).reduce(f64::min) {
            Some(tension) if surplus > 0.0 => Dissipation { power: power + tension * surplus, violation: 0.0 },
            _ => Dissipation { power, violation: surplus.abs() },
        }
    }
}
