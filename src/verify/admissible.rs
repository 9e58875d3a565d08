//! A material's whole criterion at a place: with its cut-off, and with its strength there if that varies.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, SQRT_2};

use job::{Material, Strength};

use super::algebra::{Tensor, Vector, deviator, deviator_norm, principal_values, trace};
use super::clay::{Ellipse, Plane};
use super::rock::Envelope;
use super::search::peak;
use super::strength::{Criterion, Dissipation, least_dilation};

#[derive(Clone, Copy)]
pub enum Admissible {
    Plain(Criterion),
    /// With σ₁ ≤ this.
    Cut(Criterion, f64),
    Rock(Envelope),
    Clay(Ellipse),
}

impl Admissible {
    pub fn new(material: &Material, reduction: f64) -> Self {
        let reduction = if material.options.keeps_strength { 1.0 } else { reduction };
        let tension = material.options.tensile_strength.map(|tension| tension / reduction);
        match (material.strength, tension) {
            (Strength::HoekBrown(rock), _) => {
                Self::Rock(Envelope::new(&rock, reduction, tension.unwrap_or(f64::INFINITY)))
            }
            (Strength::AnisotropicClay(clay), _) => {
                Self::Clay(Ellipse::new(clay, reduction, tension.unwrap_or(f64::INFINITY)))
            }
            (_, Some(tension)) => Self::Cut(Criterion::new(material, reduction), tension),
            (_, None) => Self::Plain(Criterion::new(material, reduction)),
        }
    }

    fn shear(&mut self) -> Option<&mut f64> {
        if let Self::Plain(criterion) | Self::Cut(criterion, _) = self { criterion.shear() } else { None }
    }

    pub fn graded(mut self, grade: f64) -> Self {
        self.shear().into_iter().for_each(|shear| *shear *= grade);
        self
    }

    /// Clay's three strengths, at these shares of a cell's corners.
    pub fn placed(self, corners: &[Vector; 4], shares: [f64; 4], plane: Plane) -> Self {
        if let Self::Clay(clay) = self { Self::Clay(clay.at(corners, shares, plane)) } else { self }
    }

    /// The strength in pure shear, of a criterion that has a flow rule to miss and states one.
    pub fn shear_strength(mut self) -> f64 {
        if let Self::Clay(clay) = self { clay.simple_shear() } else { self.shear().map_or(0.0, |shear| *shear) }
    }

    pub fn excess(self, stress: &Tensor) -> f64 {
        match self {
            Self::Plain(criterion) => criterion.excess(stress),
            Self::Cut(criterion, tension) => criterion.excess(stress).max(principal_values(stress)[0] - tension),
            Self::Rock(envelope) => envelope.excess(principal_values(stress)),
            Self::Clay(clay) => clay.excess(stress),
        }
    }

    /// In a solid or in plane strain.
    pub fn dissipation(self, strain: &Tensor) -> Dissipation {
        // The principal strains once the dilation is no less than the flow rule's, and what that added.
        let dilated = |least: f64| {
            let dilation = trace(strain).max(least);
            (principal_values(&deviator(strain)).map(|value| value + dilation / 3.0), dilation - trace(strain))
        };
        let of_extremes = |friction: f64, best: &dyn Fn(f64, f64) -> [f64; 2]| {
            let (values, violation) = dilated(least_dilation(friction, strain));
            let [stretch, shortening] =
                [1.0, -1.0].map(|sign| values.iter().map(|value| (sign * value).max(0.0)).sum::<f64>());
            let [major, minor] = if stretch > 0.0 { best(stretch, shortening) } else { [0.0; 2] };
            Dissipation { power: major * stretch - minor * shortening, violation }
        };
        match self {
            Self::Rock(envelope) => {
                of_extremes(envelope.least_friction(), &|stretch, shortening| envelope.best(stretch, shortening))
            }
            Self::Cut(Criterion::Pyramid { shear, friction }, tension) if friction * tension < shear => {
                of_extremes(friction, &|_, _| [tension, ((1.0 + friction) * tension - 2.0 * shear) / (1.0 - friction)])
            }
            // Tension costs the cone nothing on such a strain, so the best stress has σ₁ at the cut-off.
            Self::Cut(Criterion::Cone { shear, friction }, tension) if friction * tension < shear => {
                let ([first, second, third], violation) = dilated(friction * SQRT_2 * deviator_norm(strain));
                let rest = Criterion::Cone { shear: shear - friction * tension, friction };
                Dissipation {
                    power: tension * (first + second + third) + plane_power(rest, 0.0, [second, third]),
                    violation,
                }
            }
            Self::Plain(criterion) | Self::Cut(criterion, _) => criterion.dissipation(strain),
            Self::Clay(clay) => clay.dissipation(strain),
        }
    }

    pub fn plane_stress_dissipation(self, strain: &Tensor) -> Dissipation {
        let (mean, radius) =
            (strain[0][0].midpoint(strain[1][1]), ((strain[0][0] - strain[1][1]) / 2.0).hypot(strain[0][1]));
        let power = match self {
            Self::Plain(criterion) => return criterion.plane_stress_dissipation(strain),
            Self::Cut(criterion, tension) => plane_power(criterion, tension, [mean + radius, mean - radius]),
            Self::Rock(envelope) => envelope.plane_power([mean + radius, mean - radius]),
            // The ranges admit it in plane strain alone.
            Self::Clay(_) => f64::INFINITY,
        };
        Dissipation { power, violation: 0.0 }
    }
}

/// The most that a plane stress up to `tension` does on these descending principal strains, sought round the border
/// of the admissible ones.
fn plane_power(criterion: Criterion, tension: f64, [first, second]: [f64; 2]) -> f64 {
    let shear = -criterion.excess(&Tensor::default());
    let power = |angle: f64| {
        let (minor, major) = angle.sin_cos();
        let demand = criterion.excess(&[[major, 0.0, 0.0], [0.0, minor, 0.0], [0.0; 3]]) + shear;
        let cut = if major > 0.0 && tension > 0.0 { tension / major } else { f64::INFINITY };
        (shear / demand).min(cut) * (major * first + minor * second)
    };
    let (along, last) =
        ((first + second).atan2(first - second) - FRAC_PI_4, if tension > 0.0 { FRAC_PI_4 } else { -FRAC_PI_2 });
    let range = [(along - FRAC_PI_2).max(-3.0 * FRAC_PI_4), (along + FRAC_PI_2).min(last)];
    if shear > 0.0 && range[0] < range[1] { peak(range, power).max(0.0) } else { 0.0 }
}
