//! The admissible stresses of each criterion, and the most power that they can do on a strain rate.
//! Tension is positive, p = tr σ/3, and σᴰ is the deviator.

use std::f64::consts::SQRT_2;

use job::{Davis, Material, Soil, Strength};

use super::algebra::{Tensor, Vector, deviator, deviator_norm, dot, minus, norm, principal_values, trace};

/// With less friction the apex is so far away that its power would magnify the rounding of tr ε.
pub const LEAST_FRICTION: f64 = 1e-6;

/// In each, `shear` is the strength in pure shear about zero pressure.
#[derive(Clone, Copy, Debug)]
pub enum Criterion {
    Elastic,
    /// √(G C⁻¹σ:σ) ≤ shear, with the shear modulus G; that is, √(|σᴰ|²/2 + p² G/K) ≤ shear.
    Energy {
        shear: f64,
        poisson: f64,
    },
    /// |σᴰ|/√2 + friction · p ≤ shear: Drucker–Prager and von Mises.
    Cone {
        shear: f64,
        friction: f64,
    },
    /// (σ₁ − σ₃)/2 + friction · (σ₁ + σ₃)/2 ≤ shear: Mohr–Coulomb and Tresca.
    Pyramid {
        shear: f64,
        friction: f64,
    },
}

/// For every admissible σ, σ:ε ≤ power + |p| · violation; in an elastic material, |σ| · violation.
#[derive(Clone, Copy, Debug)]
pub struct Dissipation {
    pub power: f64,
    /// How far the strain rate is from obeying the flow rule.
    pub violation: f64,
}

impl Criterion {
    /// With the strengths divided by `reduction`.
    pub fn new(material: &Material, reduction: f64) -> Self {
        match material.strength {
            // Rock and clay have surfaces of their own.
            Strength::Elastic | Strength::HoekBrown(_) | Strength::AnisotropicClay(_) => Self::Elastic,
            Strength::Energy { gamma } => {
                let shear_modulus = material.young / (2.0 * (1.0 + material.poisson));
                Self::Energy { shear: gamma / reduction * shear_modulus.sqrt(), poisson: material.poisson }
            }
            Strength::VonMises { yield_stress } => {
                Self::Cone { shear: yield_stress / reduction / 3f64.sqrt(), friction: 0.0 }
            }
            Strength::Tresca { yield_stress } => Self::Pyramid { shear: yield_stress / reduction / 2.0, friction: 0.0 },
            Strength::DruckerPrager(soil) => {
                let (cohesion, tan) = reduced(&soil, reduction);
                let fit = 3.0 / norm(&[3.0, 12f64.sqrt() * tan]);
                Self::Cone { shear: fit * cohesion, friction: fit * tan }
            }
            Strength::MohrCoulomb(soil) => {
                let (cohesion, tan) = reduced(&soil, reduction);
                let (sin, cos) = tan.atan().sin_cos();
                Self::Pyramid { shear: cohesion * cos, friction: sin }
            }
        }
    }

    /// The strength that may vary from place to place, of a criterion that has a flow rule to miss.
    pub fn shear(&mut self) -> Option<&mut f64> {
        match self {
            Self::Cone { shear, .. } | Self::Pyramid { shear, .. } => Some(shear),
            Self::Elastic | Self::Energy { .. } => None,
        }
    }

    /// The left side of the criterion less its right: at most zero for an admissible stress.
    pub fn excess(self, stress: &Tensor) -> f64 {
        let (pressure, distortion) = (trace(stress) / 3.0, deviator_norm(stress) / SQRT_2);
        match self {
            Self::Elastic => f64::NEG_INFINITY,
            Self::Energy { shear, poisson } => distortion.hypot(pressure / bulk_over_shear(poisson).sqrt()) - shear,
            Self::Cone { shear, friction } => distortion + friction * pressure - shear,
            Self::Pyramid { shear, friction } => {
                let [major, _, minor] = principal_values(stress);
                (major - minor) / 2.0 + friction * (major + minor) / 2.0 - shear
            }
        }
    }

    /// In a solid or in plane strain.
    pub fn dissipation(self, strain: &Tensor) -> Dissipation {
        let (dilation, distortion) = (trace(strain), SQRT_2 * deviator_norm(strain));
        // The power of this deviator on the side of a cone or pyramid, and the dilation that goes with it there.
        let (power, needed, shear, friction) = match self {
            Self::Elastic => return Dissipation { power: 0.0, violation: norm(strain.as_flattened()) },
            Self::Energy { shear, poisson } => {
                let power = shear * distortion.hypot(dilation * bulk_over_shear(poisson).sqrt());
                return Dissipation { power, violation: 0.0 };
            }
            Self::Cone { shear, friction } => (shear * distortion, friction * distortion, shear, friction),
            Self::Pyramid { shear, friction } => {
                let needed = least_dilation(friction, strain);
                let slip: f64 = principal_values(&deviator(strain)).iter().map(|own| (own + needed / 3.0).abs()).sum();
                (shear * slip, needed, shear, friction)
            }
        };
        let surplus = dilation - needed;
        if surplus > 0.0 && friction >= LEAST_FRICTION {
            // No admissible p exceeds that of the apex.
            Dissipation { power: power + shear / friction * surplus, violation: 0.0 }
        } else {
            Dissipation { power, violation: surplus.abs() }
        }
    }

    /// With σzz = 0. A stress whose Mohr circle has centre s and radius r does s · area + r · slip at most.
    pub fn plane_stress_dissipation(self, strain: &Tensor) -> Dissipation {
        let (area, slip) = (strain[0][0] + strain[1][1], (strain[0][0] - strain[1][1]).hypot(2.0 * strain[0][1]));
        let power = match self {
            Self::Elastic => return self.dissipation(strain),
            // The ellipse s² (1 − ν)/(1 + ν) + r² ≤ shear².
            Self::Energy { shear, poisson } => shear * slip.hypot(area * ((1.0 + poisson) / (1.0 - poisson)).sqrt()),
            // s²/3 + r² ≤ (shear − 2 friction s/3)² is the ellipse (s − centre)² w/3 + r² ≤ shear²/w.
            Self::Cone { shear, friction } => {
                let w = 1.0 - 4.0 / 3.0 * friction * friction;
                let centre = -2.0 * friction * shear / w;
                centre * area + shear / w.sqrt() * slip.hypot(area * (3.0 / w).sqrt())
            }
            // A hexagon in the principal stresses; the best is one of its corners.
            Self::Pyramid { shear, friction } => {
                let (tension, compression) = (2.0 * shear / (1.0 + friction), -2.0 * shear / (1.0 - friction));
                let (major, minor) = ((area + slip) / 2.0, (area - slip) / 2.0);
                (tension * area).max(tension * major).max(compression * minor).max(compression * area)
            }
        };
        Dissipation { power, violation: 0.0 }
    }
}

/// On a pyramid, the mean strain m solves 3m = sin φ Σ|dᵢ + m|; the cases are the signs of the middle term.
pub fn least_dilation(friction: f64, strain: &Tensor) -> f64 {
    let [major, _, minor] = principal_values(&deviator(strain));
    6.0 * friction * (major / (3.0 + friction)).max(-minor / (3.0 - friction))
}

/// K/G
fn bulk_over_shear(poisson: f64) -> f64 {
    2.0 * (1.0 + poisson) / (3.0 * (1.0 - 2.0 * poisson))
}

/// The reduced c and tan φ; if ψ < φ, those of Davis's equivalent material with associated flow.
fn reduced(soil: &Soil, reduction: f64) -> (f64, f64) {
    let (friction, dilation) = (soil.friction_angle.to_radians(), soil.dilation_angle.to_radians());
    let reduce = |angle: f64| (angle.tan() / reduction).atan();
    // cos φ cos ψ/(1 − sin φ sin ψ), with the divisor written as a sum.
    let b = |phi: f64, psi: f64| {
        let cosines = phi.cos() * psi.cos();
        cosines / (cosines + 2.0 * ((phi - psi) / 2.0).sin().powi(2))
    };
    let factor = match soil.davis {
        _ if dilation == friction => 1.0,
        Davis::A => b(friction, dilation),
        Davis::B => b(reduce(friction), reduce(dilation)),
        Davis::C if reduce(friction) <= dilation => 1.0,
        Davis::C => b(reduce(friction), dilation),
    };
    (factor * soil.cohesion / reduction, factor * friction.tan() / reduction)
}

/// Whether the parameters lie in the ranges for which the formulas above hold.
pub fn is_physical(material: &Material) -> bool {
    let has_strength = match material.strength {
        Strength::Elastic => true,
        Strength::Energy { gamma } => gamma > 0.0,
        Strength::AnisotropicClay(clay) => clay.strengths.iter().all(|&own| own > 0.0),
        Strength::HoekBrown(rock) => {
            rock.compressive_strength > 0.0
                && rock.mi > 0.0
                && (0.0..=100.0).contains(&rock.gsi)
                && (0.0..=1.0).contains(&rock.disturbance)
        }
        Strength::VonMises { yield_stress } | Strength::Tresca { yield_stress } => yield_stress > 0.0,
        Strength::MohrCoulomb(soil) | Strength::DruckerPrager(soil) => {
            soil.cohesion >= 0.0
                && soil.friction_angle < 90.0
                && (0.0..=soil.friction_angle).contains(&soil.dilation_angle)
        }
    };
    let takes_cut_off = !matches!(material.strength, Strength::Elastic | Strength::Energy { .. });
    has_strength
        && material.options.tensile_strength.is_none_or(|tension| tension >= 0.0 && takes_cut_off)
        && material.young > 0.0
        && material.density() >= 0.0
        && material.thickness() > 0.0
        && material.poisson > -1.0
        && material.poisson < 0.5
}

/// A material's cohesion or yield stress at a point, as a share of its stated one.
pub fn grade(material: &Material, point: Vector) -> f64 {
    let stated = match material.strength {
        Strength::VonMises { yield_stress } | Strength::Tresca { yield_stress } => yield_stress,
        Strength::MohrCoulomb(Soil { cohesion, .. }) | Strength::DruckerPrager(Soil { cohesion, .. }) => cohesion,
        _ => return 1.0,
    };
    material.options.slope.map_or(1.0, |slope| (1.0 + dot(slope.gradient, minus(point, slope.at)) / stated).max(0.0))
}

pub fn describe(material: &Material) -> String {
    let soil = |Soil { cohesion, friction_angle, dilation_angle, davis }| {
        let flow = format!(", dilation angle {dilation_angle}° by Davis {davis:?}");
        let flow = if dilation_angle < friction_angle { flow.as_str() } else { "" };
        format!("cohesion {cohesion}, friction angle {friction_angle}°{flow}")
    };
    match material.strength {
        Strength::Elastic => "elastic, with no limit".to_owned(),
        Strength::Energy { gamma } => format!("energy, γ {gamma}, E {}, ν {}", material.young, material.poisson),
        Strength::VonMises { yield_stress } => format!("von Mises, yield stress {yield_stress}"),
        Strength::Tresca { yield_stress } => format!("Tresca, yield stress {yield_stress}"),
        Strength::MohrCoulomb(parameters) => format!("Mohr–Coulomb, {}", soil(parameters)),
        Strength::DruckerPrager(parameters) => format!("Drucker–Prager, {}", soil(parameters)),
        Strength::AnisotropicClay(job::Clay { strengths: [active, passive, shear], .. }) => {
            format!("anisotropic clay, active {active}, passive {passive}, simple shear {shear}")
        }
        Strength::HoekBrown(rock) => format!(
            "Hoek–Brown, σci {}, GSI {}, mi {}, D {}",
            rock.compressive_strength, rock.gsi, rock.mi, rock.disturbance
        ),
    }
}
