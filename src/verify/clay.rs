//! Anisotropic clay: the ellipse ((X − m)/R)² + (Y/s)² ≤ 1 in X = (σxx − σyy)/2 and Y = σxy.
//!
//! With q = s²/R, the admissible (σ, m, R, q) form a convex set. So both theorems may take m, R and q as they take a
//! linear cohesion, once q, which is convex in space, is replaced by a plane on the safe side of it.

use job::Clay;

use super::algebra::{Tensor, Vector, dot, minus};
use super::search::peak;
use super::strength::Dissipation;

/// A corner with less of the cell's greatest s has no ratio s/R to speak of.
const VANISHED: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub enum Plane {
    /// A tangent of q.
    Below,
    /// Through the corners' q.
    Above,
}

#[derive(Clone, Copy)]
pub struct Ellipse {
    clay: Clay,
    reduction: f64,
    /// The cut-off, or infinite.
    tension: f64,
    /// m, R and s, reduced.
    axes: Vector,
}

fn axes([active, passive, shear]: Vector) -> Vector {
    [(active - passive) / 2.0, (active + passive) / 2.0, shear]
}

impl Ellipse {
    pub fn new(clay: Clay, reduction: f64, tension: f64) -> Self {
        Self { clay, reduction, tension, axes: axes(clay.strengths.map(|own| own / reduction)) }
    }

    /// At these shares of a triangle's corners.
    pub fn at(self, corners: &[Vector; 4], shares: [f64; 4], plane: Plane) -> Self {
        let Some(slopes) = self.clay.slopes else { return self };
        let strength = |k: usize, point| self.clay.strengths[k] + dot(slopes[k].gradient, minus(point, slopes[k].at));
        let values =
            [0, 1, 2].map(|corner| axes([0, 1, 2].map(|k| strength(k, corners[corner]).max(0.0) / self.reduction)));
        let ratio = |[_, radius, s]: Vector| {
            (s / radius.max(f64::MIN_POSITIVE)).clamp(1.0 / Clay::MOST_RATIO, Clay::MOST_RATIO)
        };
        let mix = |of: &dyn Fn(Vector) -> f64| dot(values.map(of), [shares[0], shares[1], shares[2]]);
        let (centre, radius) = (mix(&|own| own[0]), mix(&|own| own[1]));
        let q = if plane == Plane::Above {
            mix(&|own| ratio(own) * own[2])
        } else {
            // s²/R ≥ 2 κ s − κ² R for any κ. The harmonic mean of the extreme ratios keeps that from going negative.
            let greatest = values.iter().fold(0.0, |most, own| own[2].max(most));
            let ratios = values.into_iter().filter(|own| own[2] >= VANISHED * greatest).map(ratio);
            let [least, most] = ratios.fold([f64::MAX, 0.0], |[least, most], own| [own.min(least), own.max(most)]);
            let kappa = 2.0 * least * most / (least + most);
            mix(&|[_, radius, s]| 2.0 * kappa * s - kappa * kappa * radius)
        };
        Self { axes: [centre, radius, (q * radius).max(0.0).sqrt()], ..self }
    }

    pub fn simple_shear(self) -> f64 {
        self.axes[2]
    }

    /// The distance beyond the ellipse along the ray from its centre, or beyond the cut-off.
    pub fn excess(self, stress: &Tensor) -> f64 {
        let ([centre, radius, s], x, y) = (self.axes, (stress[0][0] - stress[1][1]) / 2.0, stress[0][1]);
        let (sin, cos) = y.atan2(x - centre).sin_cos();
        let reach = radius * s / (s * cos).hypot(radius * sin).max(f64::MIN_POSITIVE);
        let major = (stress[0][0].midpoint(stress[1][1]) + x.hypot(y)).max(stress[2][2]);
        ((x - centre).hypot(y) - reach).max(major - self.tension)
    }

    /// Under a cut-off T the mean stress is at most T − |(X, Y)|, and so at most T − (X, Y) · n for any unit n.
    pub fn dissipation(self, strain: &Tensor) -> Dissipation {
        let ([centre, radius, s], dilation) = (self.axes, strain[0][0] + strain[1][1]);
        let (stretch, slip) = (strain[0][0] - strain[1][1], 2.0 * strain[0][1]);
        let on_ellipse = |stretch: f64, slip: f64| centre * stretch + (radius * stretch).hypot(s * slip);
        if dilation <= 0.0 || self.tension.is_infinite() {
            return Dissipation { power: on_ellipse(stretch, slip), violation: dilation.abs() };
        }
        let (along, share) = (slip.atan2(stretch), dilation / stretch.hypot(slip));
        let saved = |angle: f64| -on_ellipse(stretch - dilation * angle.cos(), slip - dilation * angle.sin());
        let rest = if share < 1.0 { -peak([along - share.acos(), along + share.acos()], saved) } else { 0.0 };
        Dissipation { power: self.tension * dilation + rest, violation: 0.0 }
    }
}
