//! The criterion of Hoek and Brown itself, with no polygon. Its failure circles are told by x = s − mb σ₁/σci, and
//! λ divides the shear stress at which each touches the envelope.

use job::Rock;

use super::algebra::Vector;
use super::search::{border, peak};

/// A mechanism must dilate at least as the rock does at this many times σci.
const CONFINEMENT: f64 = 10.0;
/// Of ln x.
const RANGE: [f64; 2] = [-60.0, 30.0];

#[derive(Clone, Copy)]
pub struct Envelope {
    intact: f64,
    mb: f64,
    s: f64,
    a: f64,
    reduction: f64,
    /// σ₁ and σ₃ where the cut-off ends the curve; and where the plane stresses end it in tension and in compression.
    cut: [f64; 2],
    plane_ends: [[f64; 2]; 2],
}

impl Envelope {
    pub fn new(rock: &Rock, reduction: f64, tension: f64) -> Self {
        let mut this = Self {
            intact: rock.compressive_strength,
            mb: rock.mi * f64::exp((rock.gsi - 100.0) / (28.0 - 14.0 * rock.disturbance)),
            s: f64::exp((rock.gsi - 100.0) / (9.0 - 3.0 * rock.disturbance)),
            a: 0.5 + (f64::exp(-rock.gsi / 15.0) - f64::exp(-20.0 / 3.0)) / 6.0,
            reduction,
            cut: [0.0; 2],
            plane_ends: [[0.0; 2]; 2],
        };
        let until =
            |is_before: &dyn Fn([f64; 2]) -> bool| this.circle(border(RANGE, |ln_x| is_before(this.circle(ln_x).0))).0;
        let cut = until(&|[major, _]| major > tension);
        let plane_ends = [until(&|[major, minor]| major > tension || minor > 0.0), until(&|[major, _]| major > 0.0)];
        (this.cut, this.plane_ends) = (cut, plane_ends);
        this
    }

    /// σ₁ and σ₃ of a failure circle, and the sine of the friction angle there.
    fn circle(&self, ln_x: f64) -> ([f64; 2], f64) {
        let (major, radius) =
            (self.intact * (self.s - ln_x.exp()) / self.mb, self.intact * (self.a * ln_x).exp() / 2.0);
        // dσ₃/dσ₁ − 1, which gives sin φ and cos φ with no cancellation.
        let rise = self.a * self.mb * ((self.a - 1.0) * ln_x).exp();
        let (sin, cos) = (rise / (rise + 2.0), 2.0 * (rise + 1.0).sqrt() / (rise + 2.0));
        let (normal, shear, tan) =
            (major - 2.0 * radius / (rise + 2.0), radius * cos / self.reduction, sin / cos / self.reduction);
        let secant = tan.hypot(1.0);
        ([normal + shear / (secant + tan), normal - shear * (secant + tan)], tan / secant)
    }

    pub fn excess(&self, [major, _, minor]: Vector) -> f64 {
        let beyond = |ln_x: f64| {
            let ([most, least], sin) = self.circle(ln_x);
            ((1.0 + sin) * (major - most) - (1.0 - sin) * (minor - least)) / 2.0
        };
        peak(RANGE, beyond).max(major - self.cut[0])
    }

    pub fn least_friction(&self) -> f64 {
        self.circle((self.s + CONFINEMENT * self.mb).ln()).1
    }

    /// The σ₁ and σ₃ that do most on a stretch and a shortening, each the sum of its principal strains.
    pub fn best(&self, stretch: f64, shortening: f64) -> [f64; 2] {
        let tan = self.reduction * (stretch - shortening) / (2.0 * (stretch * shortening).sqrt());
        let rise = 2.0 * tan * (tan + tan.hypot(1.0));
        let ln_x = ((rise / (self.a * self.mb)).ln() / (self.a - 1.0)).clamp(RANGE[0], RANGE[1]);
        Some(self.circle(ln_x).0).filter(|[major, _]| *major < self.cut[0]).unwrap_or(self.cut)
    }

    /// With σzz = 0, for principal strains in descending order.
    pub fn plane_power(&self, [first, second]: [f64; 2]) -> f64 {
        let [pulled, pressed] = self.plane_ends;
        let on_curve = (first > -second && second < 0.0).then(|| self.best(first, -second));
        let on_curve = on_curve.filter(|[major, _]| (pressed[0]..pulled[0]).contains(major));
        let corners = [[pulled[0]; 2], pulled, pressed, [pressed[1]; 2]].into_iter().chain(on_curve);
        corners.map(|[major, minor]| major * first + minor * second).fold(0.0, f64::max)
    }
}
