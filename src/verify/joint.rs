//! The strength of an interface.

use job::Joint;

use super::algebra::{Vector, dot, norm, plus};
use super::strength::{Dissipation, LEAST_FRICTION};

#[derive(Clone, Copy)]
pub struct Friction {
    cohesion: f64,
    tan: f64,
    /// The cut-off, or infinite.
    tension: f64,
}

/// The component along a unit normal, and the length of the rest.
fn resolved(vector: Vector, normal: Vector) -> (f64, f64) {
    (dot(vector, normal), norm(&plus(vector, -dot(vector, normal), normal)))
}

impl Friction {
    pub fn new(joint: &Joint, reduction: f64) -> Self {
        let reduced = |strength: f64| if joint.keeps_strength { strength } else { strength / reduction };
        Self {
            cohesion: reduced(joint.cohesion),
            tan: reduced(joint.friction_angle.to_radians().tan()),
            tension: joint.tensile_strength.map_or(f64::INFINITY, reduced),
        }
    }

    /// Of the traction on a body with this outward normal, as a distance from the admissible ones.
    pub fn excess(self, traction: Vector, outward: Vector) -> f64 {
        let (normal, shear) = resolved(traction, outward);
        ((shear + self.tan * normal - self.cohesion) / self.tan.hypot(1.0)).max(normal - self.tension)
    }

    /// Of the velocity of the far side less that of the body, per area.
    pub fn dissipation(self, jump: Vector, outward: Vector) -> Dissipation {
        let (opening, slip) = resolved(jump, outward);
        let tension =
            if self.tan >= LEAST_FRICTION { self.tension.min(self.cohesion / self.tan) } else { self.tension };
        let surplus = opening - self.tan * slip;
        match surplus > 0.0 && tension.is_finite() {
            true => Dissipation { power: self.cohesion * slip + tension * surplus, violation: 0.0 },
            false => Dissipation { power: self.cohesion * slip, violation: surplus.abs() },
        }
    }
}
