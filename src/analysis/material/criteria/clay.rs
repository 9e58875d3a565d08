//! Anisotropic clay in plane strain: ((X − m)/R)² + (Y/s)² ≤ 1, with X = (σxx − σyy)/2, Y = σxy, R = (a + p)/2 and
//! m = (a − p)/2.
//!
//! Where the strengths vary, a bound needs a set that is convex in them too. In a, p and s it is not, but in a, p and
//! q = s²/R it is: (X − m)² ≤ R t and Y² ≤ q (R − t), for some t.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use base::tensor::Tensor;

use crate::material::conic::{Cone, Conic, Spare, normal, shear};
use crate::material::measures::{Dissipation, Shear};

/// Of the golden section. They leave 10⁻⁹ of the range.
const SEARCH_STEPS: usize = 43;

#[derive(Clone, Copy, Debug)]
pub struct Clay {
    /// a, p and q.
    parameters: [f64; 3],
    is_graded: bool,
}

/// a, p and q, from a, p and s.
fn parameters([active, passive, shear]: [f64; 3]) -> [f64; 3] {
    [active, passive, shear * ratio([active, passive, shear])]
}

/// s/R. Where all strengths vanish, rounding could make it anything.
fn ratio([active, passive, shear]: [f64; 3]) -> f64 {
    (shear / active.midpoint(passive).max(f64::MIN_POSITIVE)).clamp(1.0 / job::Clay::MOST_RATIO, job::Clay::MOST_RATIO)
}

/// At each corner of a triangle, the shares of the clay's stated a, p and q. q is convex in space, so the plane through
/// its values lies above it. A bound `from_below` takes a tangent plane 2 κ s − κ² R, with a κ that keeps it positive.
pub fn corner_grades(clay: &job::Clay, corners: [[f64; 3]; 3], from_below: bool) -> [[f64; 3]; 3] {
    let (values, stated) = (corners.map(|corner| clay.at(corner)), parameters(clay.strengths));
    let most = values.iter().map(|own| own[2]).fold(0.0, f64::max);
    let ratios = || values.iter().filter(|own| own[2] >= 1e-6 * most).map(|&own| ratio(own));
    let kappa = 2.0 / (1.0 / ratios().fold(f64::MAX, f64::min) + 1.0 / ratios().fold(0.0, f64::max));
    values.map(|[active, passive, shear]| {
        let tangent = kappa * (2.0 * shear - kappa * active.midpoint(passive));
        let own = if from_below { [active, passive, tangent] } else { parameters([active, passive, shear]) };
        [0, 1, 2].map(|k| own[k] / stated[k])
    })
}

impl Clay {
    pub fn new(clay: &job::Clay, reduction: f64) -> Self {
        Self { parameters: parameters(clay.strengths).map(|own| own / reduction), is_graded: clay.slopes.is_some() }
    }

    pub fn graded(self, grades: [f64; 3]) -> Self {
        Self { parameters: [0, 1, 2].map(|k| self.parameters[k] * grades[k]), ..self }
    }

    /// m, R and s.
    fn ellipse(self) -> [f64; 3] {
        let [active, passive, q] = self.parameters;
        [0.5 * (active - passive), active.midpoint(passive), (q * active.midpoint(passive)).sqrt()]
    }

    pub fn simple_shear(self) -> f64 {
        self.ellipse()[2]
    }

    /// The criterion solved for the factor by which the stress can grow.
    pub fn shear(self, stress: &Tensor) -> Shear {
        let ([active, passive, _], [centre, radius, s]) = (self.parameters, self.ellipse());
        let (x, y) = (0.5 * (stress[0] - stress[1]), FRAC_1_SQRT_2 * stress[2]);
        let demand = x.hypot(y * (active * passive).sqrt() / s);

        Shear { demand: demand - x * centre / radius, friction: 0.0, cohesion: active * passive / radius }
    }

    /// How far a stress lies beyond the ellipse, seen from its centre. Unlike [`Self::shear`], this stays a distance
    /// where one strength vanishes.
    pub fn excess(self, stress: &Tensor) -> f64 {
        let [centre, radius, s] = self.ellipse();
        let (x, y) = (0.5 * (stress[0] - stress[1]) - centre, FRAC_1_SQRT_2 * stress[2]);
        let gauge = (x / radius).hypot(y / s);
        if gauge == 0.0 { -radius.min(s) } else { x.hypot(y) * (1.0 - 1.0 / gauge) }
    }

    /// With a cut-off, a dilation d takes over any distortion of length d, and the ellipse does the rest.
    pub fn dissipation(self, cut_off: Option<f64>, strain: &Tensor) -> Dissipation {
        let [centre, radius, s] = self.ellipse();
        let power = |u: f64, v: f64| centre * u + (radius * u).hypot(s * v);
        let (dilation, u, v) = (strain[0] + strain[1], strain[0] - strain[1], SQRT_2 * strain[2]);
        let Some(tension) = cut_off.filter(|_| dilation > 0.0) else {
            return Dissipation { power: power(u, v), violation: dilation.abs() };
        };
        if dilation >= u.hypot(v) {
            return Dissipation::flowing(tension * dilation);
        }
        // Along the arc that faces the distortion the rest falls and then rises, and any angle gives a bound.
        let rest = |angle: f64| power(u - dilation * angle.cos(), v - dilation * angle.sin());
        let [mut low, mut high] = [-1.0, 1.0].map(|side| v.atan2(u) + side * (dilation / u.hypot(v)).acos());
        for _ in 0..SEARCH_STEPS {
            let step = 0.5 * (5f64.sqrt() - 1.0) * (high - low);
            if rest(high - step) < rest(low + step) { high = low + step } else { low = high - step }
        }
        Dissipation::flowing(tension * dilation + rest(low.midpoint(high)))
    }

    pub fn add_cones(self, conic: &mut Conic) {
        let ([active, passive, q], [centre, radius, s]) = (self.parameters, self.ellipse());
        if !self.is_graded {
            return conic.push_lorentz(&[(radius, [0.0; 6]), (-centre, normal(0.5, -0.5, 0.0)), shear(2, radius / s)]);
        }
        // The variables are t, σxx, σyy and √2 σxy. Each h has its parts of a, p and q.
        conic.spares.push(Spare { greatest: 0.0, least: 0.0, strength: 0.5 * radius });
        let (a, p) = (0.25 * active, 0.25 * passive);
        conic.push(Cone::Lorentz(3), &[(a, &[(0, 0.5)]), (a, &[(0, -0.5)]), (-2.0 * a, &[(1, 0.5), (2, -0.5)])]);
        conic.push(Cone::Lorentz(3), &[(a, &[(0, -0.5)]), (-a, &[(0, 0.5)]), (0.0, &[(3, FRAC_1_SQRT_2)])]);
        conic.further = vec![[p, 0.0], [p, 0.0], [2.0 * p, 0.0], [p, 0.5 * q], [-p, 0.5 * q]];
    }
}
