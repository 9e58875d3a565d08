//! The generalised criterion of Hoek and Brown (2002), σ₁ − σ₃ ≤ σci xᵃ with x = s − mb σ₁/σci. Its failure circles are
//! told by ln x, and λ divides the shear stress at which each touches Mohr's envelope.

use base::tensor::Tensor;
use job::{Kind, Rock};

use crate::material::faces::{Face, Fit, slip};
use crate::material::measures::Dissipation;
use crate::material::plane_stress::invariants;

/// A mechanism dilates at least as the rock does at a confinement of this many times σci. `docs/verify.md` states it.
const CONFINEMENT: f64 = 10.0;
/// Of ln x. The first circle is the envelope's tip, to rounding.
const RANGE: [f64; 2] = [-90.0, 30.0];
/// Of ln x. A tangent misses the envelope by the square of that, and so does Newton's next step.
const PLACING: f64 = 1e-7;
const MOST_STEPS: usize = 30;

/// A failure circle.
#[derive(Clone, Copy, Default)]
struct Circle {
    /// Of its centre below the envelope's tip, and the derivative of that by ln x.
    depth: [f64; 2],
    radius: f64,
    /// Of the friction angle.
    sin: [f64; 2],
}

/// The greatest radius of Mohr's circle as a function of its centre, which is concave.
#[derive(Clone)]
pub struct Envelope {
    intact: f64,
    mb: f64,
    s: f64,
    a: f64,
    reduction: f64,
    /// σ₁ ≤ this.
    pub tension: f64,
    /// The ln x from which the envelope goes on straight, and that of the `CONFINEMENT`.
    last: f64,
    confined: f64,
    /// The ln x at the cut-off, and in uniaxial tension and compression.
    cut: f64,
    uniaxial: [f64; 2],
}

impl Envelope {
    pub fn new(rock: &Rock, reduction: f64, tension: Option<f64>, fit: Fit) -> Self {
        let Rock { compressive_strength: intact, gsi, mi, disturbance } = *rock;
        let mb = mi * ((gsi - 100.0) / (28.0 - 14.0 * disturbance)).exp();
        let s = ((gsi - 100.0) / (9.0 - 3.0 * disturbance)).exp();
        let a = 0.5 + ((-gsi / 15.0).exp() - (-20.0f64 / 3.0).exp()) / 6.0;
        let (tension, confined) = (tension.unwrap_or(f64::MAX).min(intact * s / mb), (s + CONFINEMENT * mb).ln());
        let last = if fit == Fit::Exact { RANGE[1] } else { confined };
        let mut this = Self { intact, mb, s, a, reduction, tension, last, confined, cut: 0.0, uniaxial: [0.0; 2] };
        this.cut = this.first_circle(|[major, _]| major <= tension);
        this.uniaxial = [1, 0].map(|principal| this.first_circle(|extremes| extremes[principal] <= 0.0).max(this.cut));
        this
    }

    /// The strength under equal tension, which no λ changes.
    fn tip(&self) -> f64 {
        self.intact * self.s / self.mb
    }

    fn circle(&self, ln_x: f64) -> Circle {
        let (pressure, diameter) = (self.intact * ln_x.exp() / self.mb, self.intact * (self.a * ln_x).exp());
        // dσ₃/dσ₁ − 1
        let rise = self.a * diameter / pressure;
        let (offset, root) = (diameter / (rise + 2.0), (rise + 1.0).sqrt());
        let (shear, tan) = (offset * root / self.reduction, 0.5 * rise / root / self.reduction);
        let of_normal = pressure + offset * (self.a + (1.0 - self.a) * rise / (rise + 2.0));
        let of_tan = (self.a - 1.0) * tan * 0.5 * (rise + 2.0) / (rise + 1.0);
        let secant = (1.0 + tan * tan).sqrt();
        Circle {
            depth: [pressure + offset + shear * tan, of_normal * secant * secant + shear * of_tan],
            radius: shear * secant,
            sin: [tan / secant, of_tan / secant.powi(3)],
        }
    }

    /// σ₁ and σ₃
    fn extremes(&self, ln_x: f64) -> [f64; 2] {
        let Circle { depth, radius, .. } = self.circle(ln_x);
        [radius, -radius].map(|radius| self.tip() - (depth[0] - radius))
    }

    /// The ln x from which σ₁ and σ₃ pass a test.
    fn first_circle(&self, passes: impl Fn([f64; 2]) -> bool) -> f64 {
        let mut range = if passes(self.extremes(RANGE[0])) { [RANGE[0]; 2] } else { RANGE };
        while range[1] - range[0] > 1e-13 {
            let middle = range[0].midpoint(range[1]);
            range[usize::from(passes(self.extremes(middle)))] = middle;
        }
        range[0]
    }

    /// The tangent at the circle with this centre, and the derivative of its sine by the centre.
    pub fn tangent(&self, centre: f64) -> (Face, f64) {
        let depth = self.tip() - centre;
        if depth <= 0.0 {
            return (Face::cut_off(self.tip()), 0.0);
        }
        // The depth is about a power of x, so Newton's method takes its logarithm.
        let (mut ln_x, mut circle) =
            ((depth * self.mb / self.intact).ln().clamp(RANGE[0], self.last), Circle::default());
        for _ in 0..MOST_STEPS {
            circle = self.circle(ln_x);
            let [own, slope] = circle.depth;
            let next = (ln_x + (depth / own).ln() * own / slope).clamp(RANGE[0], self.last);
            if (next - std::mem::replace(&mut ln_x, next)).abs() < PLACING {
                break;
            }
        }
        let Circle { depth, radius, sin } = circle;
        let turn = if ln_x < self.last { -sin[1] / depth[1] } else { 0.0 };
        (Face { sin: sin[0], height: radius + sin[0] * (self.tip() - depth[0]) }, turn)
    }

    /// The same where `scale` multiplies the admissible stresses.
    pub fn scaled_tangent(&self, scale: f64, centre: f64) -> (Face, f64) {
        let scale = scale.max(f64::MIN_POSITIVE.sqrt());
        let (face, turn) = self.tangent(centre / scale);
        (Face { height: scale * face.height, ..face }, turn / scale)
    }

    /// Half the uniaxial strength in compression.
    pub fn stress_scale(&self) -> f64 {
        self.circle(self.uniaxial[1]).radius
    }

    /// σ₁ and σ₃ where the friction angle has this sine, within a range of ln x.
    fn with_friction(&self, sin: f64, [from, to]: [f64; 2]) -> [f64; 2] {
        let sin = sin.clamp(0.0, 1.0);
        let tan = self.reduction * sin / ((1.0 - sin) * (1.0 + sin)).sqrt();
        let rise = 2.0 * tan * (tan + tan.hypot(1.0));
        self.extremes(((rise / (self.a * self.mb)).ln() / (self.a - 1.0)).min(to).max(from))
    }

    /// The best stress has the friction that the strain's dilation asks for.
    pub fn dissipation(&self, kind: Kind, strain: &Tensor) -> Dissipation {
        let power =
            |[major, minor]: [f64; 2], [area, shear]: [f64; 2]| 0.5 * (major * (area + shear) + minor * (area - shear));
        if kind == Kind::PlaneStress {
            let (strain, [pulled, pressed]) = (invariants(strain), self.uniaxial.map(|own| self.extremes(own)));
            let sheared = self.with_friction(strain[0] / strain[1].max(f64::MIN_POSITIVE), self.uniaxial);
            let powers = [[pulled[0]; 2], sheared, [pressed[1]; 2]].map(|stress| power(stress, strain));
            return Dissipation::flowing(powers.into_iter().fold(0.0, f64::max));
        }
        let (slip, sin, violation) = slip(self.circle(self.confined).sin[0], strain);
        Dissipation { power: slip * power(self.with_friction(sin, [self.cut, self.confined]), [sin, 1.0]), violation }
    }
}
