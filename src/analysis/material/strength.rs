//! From a job's strength parameters, reduced by λ, to the set of admissible stresses.

use job::{Davis, Soil, Strength};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Criterion {
    Elastic,
    /// √(C⁻¹σ:σ) ≤ gamma
    Energy {
        gamma: f64,
    },
    /// |σᴰ|/√2 + slope · p ≤ cohesion, with 0 ≤ slope < √3/2. Von Mises has no slope.
    DruckerPrager {
        slope: f64,
        cohesion: f64,
    },
    /// (1 + sin φ) σ₁ − (1 − sin φ) σ₃ ≤ strength. Tresca has no friction.
    MohrCoulomb {
        sin_friction: f64,
        strength: f64,
    },
}

impl Criterion {
    pub(super) fn new(strength: &Strength, reduction: f64) -> Self {
        match *strength {
            // Rock has no projection; its `Medium` holds its faces.
            Strength::Elastic | Strength::HoekBrown(_) => Self::Elastic,
            Strength::Energy { gamma } => Self::Energy { gamma: gamma / reduction },
            Strength::VonMises { yield_stress } => {
                Self::DruckerPrager { slope: 0.0, cohesion: yield_stress / (reduction * 3f64.sqrt()) }
            }
            Strength::Tresca { yield_stress } => {
                Self::MohrCoulomb { sin_friction: 0.0, strength: yield_stress / reduction }
            }
            Strength::MohrCoulomb(soil) => {
                let (cohesion, tan) = associated_equivalent(&soil, reduction);
                let cos = 1.0 / tan.hypot(1.0);
                Self::MohrCoulomb { sin_friction: tan * cos, strength: 2.0 * cohesion * cos }
            }
            Strength::DruckerPrager(soil) => {
                let (cohesion, tan) = associated_equivalent(&soil, reduction);
                let fit = 3.0 / (9.0 + 12.0 * tan * tan).sqrt();
                Self::DruckerPrager { slope: fit * tan, cohesion: fit * cohesion }
            }
        }
    }
}

/// The reduced c and tan φ of the material with associated flow that Davis puts in the soil's place.
fn associated_equivalent(soil: &Soil, reduction: f64) -> (f64, f64) {
    let [friction, dilation] = [soil.friction_angle, soil.dilation_angle].map(|angle| angle.to_radians().tan());
    let factor = match soil.davis {
        _ if dilation >= friction => 1.0,
        Davis::A => davis_factor(friction, dilation),
        Davis::B => davis_factor(friction / reduction, dilation / reduction),
        Davis::C if friction / reduction <= dilation => 1.0,
        Davis::C => davis_factor(friction / reduction, dilation),
    };
    (factor * soil.cohesion / reduction, factor * friction / reduction)
}

/// b = cos φ cos ψ/(1 − sin φ sin ψ) from the tangents of the angles, in a form with no cancellation.
fn davis_factor(friction: f64, dilation: f64) -> f64 {
    (friction.hypot(1.0) * dilation.hypot(1.0) + friction * dilation)
        / (1.0 + friction * friction + dilation * dilation)
}
