//! Faces of Mohr and Coulomb's kind, each a bound on the greatest Mohr circle.

use base::tensor::{Tensor, deviator, trace};
use job::Kind;

use super::measures::{Dissipation, Shear};
use super::plane_stress::invariants;
use super::spectral::principal_values;

/// How a curved criterion goes on under a great confinement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    Exact,
    /// Along a tangent, so that a mechanism has a least dilation.
    Straightened,
}

/// radius + sin · centre ≤ height
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    pub sin: f64,
    pub height: f64,
}

impl Face {
    /// σ₁ ≤ tension
    pub fn cut_off(tension: f64) -> Self {
        Self { sin: 1.0, height: tension }
    }

    /// For the greatest and the least principal stress.
    pub(super) fn shear(self, [major, minor]: [f64; 2]) -> Shear {
        Shear { demand: 0.5 * (major - minor), friction: -0.5 * self.sin * (major + minor), cohesion: self.height }
    }

    /// The least σ₃ that goes with this σ₁.
    pub fn least_minor(self, major: f64) -> f64 {
        ((1.0 + self.sin) * major - 2.0 * self.height) / (1.0 - self.sin).max(f64::EPSILON)
    }
}

pub fn extremes(stress: &Tensor) -> [f64; 2] {
    let [major, _, minor] = principal_values(stress);
    [major, minor]
}

/// The tr ε that puts a deviator on the flow cone, for either sign of its middle value.
pub fn least_dilation(sin: f64, [major, _, minor]: [f64; 3]) -> f64 {
    6.0 * sin * (major / (3.0 + sin)).max(-minor / (3.0 - sin))
}

/// Of a strain that is given the least dilation of this friction: Σ|εᵢ|, tr ε over that, and the dilation that it lacked.
pub fn slip(least_sin: f64, strain: &Tensor) -> (f64, f64, f64) {
    let values = principal_values(&deviator(strain));
    let (dilation, least) = (trace(strain), least_dilation(least_sin, values));
    let slip: f64 = values.iter().map(|value| (value + dilation.max(least) / 3.0).abs()).sum();
    (slip, (dilation / slip).max(least_sin).min(1.0), (least - dilation).max(0.0))
}

/// Of a face with the cut-off `tension`. The mix of the two whose sine is tr ε/Σ|εᵢ| bounds the power by Σ|εᵢ| times
/// its height.
pub fn dissipation(kind: Kind, face: Face, tension: f64, strain: &Tensor) -> Dissipation {
    if kind == Kind::PlaneStress {
        return Dissipation::flowing(plane_power(face, tension, invariants(strain)));
    }
    let (slip, sin, violation) = slip(face.sin, strain);
    let tip = if face.sin > 0.0 { tension.min(face.height / face.sin) } else { tension };
    let height = face.height + (tip - face.height) * (sin - face.sin) / (1.0 - face.sin).max(f64::MIN_POSITIVE);
    Dissipation { power: slip * height, violation }
}

/// The same within σzz = 0, for the sum and the difference of the principal strains. The best stress is at a corner.
fn plane_power(face: Face, tension: f64, [area, shear]: [f64; 2]) -> f64 {
    let tension = tension.min(2.0 * face.height / (1.0 + face.sin));
    let power = |major: f64| 0.5 * (major * (area + shear) + face.least_minor(major) * (area - shear));
    [0.0, tension].map(power).into_iter().fold((tension * area).max(face.least_minor(0.0) * area), f64::max)
}
