//! The list of criteria, and from a job's strength parameters, reduced by λ, to the admissible stresses.

mod clay;
mod drucker_prager;
mod energy;
mod hoek_brown;
mod mohr_coulomb;

use job::{Davis, Soil, Strength};

pub use self::clay::{Clay, corner_grades};
use self::drucker_prager::DruckerPrager;
use self::energy::Energy;
pub use self::hoek_brown::Envelope;
pub use self::mohr_coulomb::MohrCoulomb;
use super::faces::Fit;

/// Those that have a projection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Criterion {
    Elastic,
    Energy(Energy),
    DruckerPrager(DruckerPrager),
    MohrCoulomb(MohrCoulomb),
}

/// `$body` with `$own` as the criterion's own type, so that the kernels need no dynamic dispatch; or else `$elastic`.
macro_rules! with_criterion {
    ($criterion:expr, $own:pat => $body:expr, else $elastic:expr) => {
        match $criterion {
            Criterion::Elastic => $elastic,
            Criterion::Energy($own) => $body,
            Criterion::DruckerPrager($own) => $body,
            Criterion::MohrCoulomb($own) => $body,
        }
    };
}
pub(super) use with_criterion;

impl Criterion {
    pub(super) fn new(strength: &Strength, reduction: f64) -> Self {
        match *strength {
            // Rock has an `envelope`, and clay a surface of its own.
            Strength::Elastic | Strength::HoekBrown(_) | Strength::AnisotropicClay(_) => Self::Elastic,
            Strength::Energy { gamma } => Self::Energy(Energy { gamma: gamma / reduction }),
            Strength::VonMises { yield_stress } => {
                Self::DruckerPrager(DruckerPrager { slope: 0.0, cohesion: yield_stress / (reduction * 3f64.sqrt()) })
            }
            Strength::Tresca { yield_stress } => {
                Self::MohrCoulomb(MohrCoulomb { sin_friction: 0.0, strength: yield_stress / reduction })
            }
            Strength::MohrCoulomb(soil) => {
                let (cohesion, tan) = associated_equivalent(&soil, reduction);
                let cos = 1.0 / tan.hypot(1.0);
                Self::MohrCoulomb(MohrCoulomb { sin_friction: tan * cos, strength: 2.0 * cohesion * cos })
            }
            Strength::DruckerPrager(soil) => {
                let (cohesion, tan) = associated_equivalent(&soil, reduction);
                let fit = 3.0 / (9.0 + 12.0 * tan * tan).sqrt();
                Self::DruckerPrager(DruckerPrager { slope: fit * tan, cohesion: fit * cohesion })
            }
        }
    }
}

/// Of a curved criterion, which has no projection, with any cut-off `tension`.
pub(super) fn envelope(strength: &Strength, reduction: f64, tension: Option<f64>, fit: Fit) -> Option<Envelope> {
    if let Strength::HoekBrown(rock) = strength { Some(Envelope::new(rock, reduction, tension, fit)) } else { None }
}

/// What the property suite tries, besides its soils.
#[cfg(test)]
pub(super) const SAMPLES: &[Strength] = &[
    Strength::Elastic,
    Strength::Energy { gamma: 0.2 },
    Strength::VonMises { yield_stress: 10.0 },
    Strength::Tresca { yield_stress: 10.0 },
    Strength::HoekBrown(job::Rock { compressive_strength: 50.0, gsi: 70.0, mi: 10.0, disturbance: 0.0 }),
    Strength::AnisotropicClay(job::Clay { strengths: [6.0, 2.5, 3.5], slopes: None }),
];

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
