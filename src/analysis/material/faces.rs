//! A criterion as several faces of Mohr and Coulomb's kind, each a bound on the greatest Mohr circle.

use base::tensor::{Tensor, deviator, trace};
use job::Kind;

use super::measures::{Dissipation, Shear};
use super::plane_stress::invariants;
use super::spectral::principal_values;

/// Which side of a curved criterion its polygon takes, and by what share of the strength it may miss it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    Chords(f64),
    Tangents(f64),
}

/// radius + sin · centre ≤ height
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    pub sin: f64,
    pub height: f64,
}

impl Face {
    /// From τ ≤ cohesion − tan · σ.
    pub fn of_line(cohesion: f64, tan: f64) -> Self {
        let cos = 1.0 / tan.hypot(1.0);
        Self { sin: tan * cos, height: cohesion * cos }
    }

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

/// `faces` come by rising friction, and `tension` is the cut-off.
///
/// With s = tr ε/Σ|εᵢ|, any mix of two faces whose sines average to s bounds the power by Σ|εᵢ| times its height.
pub fn dissipation(kind: Kind, faces: &[Face], tension: f64, strain: &Tensor) -> Dissipation {
    if kind == Kind::PlaneStress {
        return Dissipation::flowing(plane_power(faces, tension, invariants(strain)));
    }
    let values = principal_values(&deviator(strain));
    let (dilation, least) = (trace(strain), least_dilation(faces[0].sin, values));
    let slip: f64 = values.iter().map(|value| (value + dilation.max(least) / 3.0).abs()).sum();
    let sin = (dilation / slip).max(faces[0].sin).min(1.0);
    let mixed =
        |a: Face, b: Face| a.height + (b.height - a.height) * (sin - a.sin) / (b.sin - a.sin).max(f64::MIN_POSITIVE);
    let tip = Face::cut_off(
        faces.iter().filter(|face| face.sin > 0.0).fold(tension, |least, face| least.min(face.height / face.sin)),
    );
    let flatter = faces.partition_point(|face| face.sin <= sin).max(1);
    let by_neighbours = faces.get(flatter).map_or(f64::INFINITY, |&next| mixed(faces[flatter - 1], next));
    let height = faces[..flatter].iter().fold(by_neighbours, |least, &face| least.min(mixed(face, tip)));
    Dissipation { power: slip * height, violation: (least - dilation).max(0.0) }
}

/// The same within σzz = 0, for the sum and the difference of the principal strains. Every face must be a side of the
/// polygon, since the best stress is sought among the corners.
fn plane_power(faces: &[Face], tension: f64, [area, shear]: [f64; 2]) -> f64 {
    let tension = faces.iter().fold(tension, |least, face| least.min(2.0 * face.height / (1.0 + face.sin)));
    let minor = |major: f64| faces.iter().map(|face| face.least_minor(major)).fold(f64::NEG_INFINITY, f64::max);
    let corner = |pair: &[Face]| {
        let centre = (pair[1].height - pair[0].height) / (pair[1].sin - pair[0].sin);
        (pair[0].height + (1.0 - pair[0].sin) * centre).max(0.0).min(tension)
    };
    let power = |major: f64| 0.5 * (major * (area + shear) + minor(major) * (area - shear));
    let majors = faces.windows(2).map(corner).chain([0.0, tension]);
    majors.map(power).fold((tension * area).max(minor(0.0) * area), f64::max)
}
