//! The circular cone q + slope · p ≤ cohesion, with q = |σᴰ|/√2 and p = tr σ/3. Von Mises has no slope.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use base::lanes;
use base::lanes::Lane;
use base::tensor::{IDENTITY, Tangent, Tensor, add_square, combine, deviator, dot, norm, trace};
use job::Kind;

use crate::material::conic::{Conic, normal, shear};
use crate::material::elasticity::{Elasticity, Isotropic};
use crate::material::faces::Face;
use crate::material::measures::{Dissipation, Shear};
use crate::material::plane_stress::{Circle, invariants};
use crate::material::projected::Projected;
use crate::material::spectral::principal_values;

/// Newton's method on the ellipse converges from below, in a handful of steps.
const MAX_ITERATIONS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DruckerPrager {
    /// From 0 to below √3/2.
    pub slope: f64,
    pub cohesion: f64,
}

/// The cone's section by σzz = 0: aspect · (centre − middle)² + radius² ≤ height².
struct Ellipse {
    aspect: f64,
    middle: f64,
    height: f64,
}

impl Projected for DruckerPrager {
    #[inline]
    fn strengthened(self, times: f64) -> Self {
        Self { cohesion: times * self.cohesion, ..self }
    }

    fn shear(self, _: Elasticity, _: Kind, stress: &Tensor) -> Shear {
        let demand = FRAC_1_SQRT_2 * norm(&deviator(stress));
        Shear { demand, friction: -self.slope * trace(stress) / 3.0, cohesion: self.cohesion }
    }

    #[inline(always)]
    fn project(
        self,
        elasticity: Elasticity,
        kind: Kind,
        strain: &Tensor,
        tangent: Option<&mut Tangent>,
    ) -> Option<Tensor> {
        match kind {
            Kind::PlaneStress => Some(self.project_plane(elasticity, invariants(strain))?.stress(strain, tangent)),
            _ => self.project_solid(elasticity, strain, tangent),
        }
    }

    /// With no branches: the mean stress and the secant are each the least of their cases.
    #[inline(always)]
    fn project_lanes(self, elasticity: Elasticity, kind: Kind, strain: &[Lane; 6], stress: &mut [Lane; 6]) -> bool {
        if kind == Kind::PlaneStress {
            return false;
        }
        let (Self { slope, cohesion }, Elasticity { bulk, shear }) = (self, elasticity);
        let [xx, yy, xy, zz, yz, xz] = *strain;
        let [a, b, c] = [(xx - yy) * (1.0 / 3.0), (yy - zz) * (1.0 / 3.0), (zz - xx) * (1.0 / 3.0)];
        *stress = [a - c, b - a, xy, c - b, yz, xz];
        let (size, mut p) = (lanes::dot(stress, stress).sqrt(), (xx + yy + zz) * bulk);
        if slope > 0.0 {
            let on_cone = p * shear + (size * (-SQRT_2 * shear) + cohesion) * (bulk * slope);
            p = p.min(on_cone * (1.0 / (shear + bulk * slope * slope))).min(Lane::splat(cohesion / slope));
        }
        // A strain with no deviator gives 0/0 at the apex, which `min` drops.
        let secant = ((p * -slope + cohesion).max(Lane::ZERO) * SQRT_2 / size).min(Lane::splat(2.0 * shear));
        for k in 0..6 {
            stress[k] = stress[k] * secant + p * IDENTITY[k];
        }
        true
    }

    fn dissipation(self, _: Elasticity, kind: Kind, cut_off: Option<f64>, strain: &Tensor) -> Dissipation {
        match (kind, cut_off) {
            (Kind::PlaneStress, None) => Dissipation::flowing(self.plane_power(invariants(strain))),
            (Kind::PlaneStress, Some(tension)) => {
                Dissipation::flowing(self.cut_plane_power(tension, invariants(strain)))
            }
            (_, None) => self.solid_dissipation(strain),
            (_, Some(tension)) => self.cut_dissipation(tension, strain),
        }
    }

    fn add_cones(self, _: Elasticity, _: Kind, conic: &mut Conic) {
        let (mean, third) = (-self.slope / 3.0, 1.0 / 12f64.sqrt());
        let others = [(0.0, normal(third, third, -2.0 * third)), shear(4, 1.0), shear(5, 1.0)];
        conic.push_circle((self.cohesion, normal(mean, mean, mean)), 1.0, &others);
    }

    fn in_plane(self) -> Option<(Face, f64)> {
        let section = (1.0 - self.slope * self.slope / 3.0).sqrt();
        Some((Face { sin: self.slope / section, height: self.cohesion / section }, self.slope / section))
    }
}

impl DruckerPrager {
    #[inline]
    fn project_solid(self, elasticity: Elasticity, strain: &Tensor, tangent: Option<&mut Tangent>) -> Option<Tensor> {
        let (Self { slope, cohesion }, Elasticity { bulk, shear }) = (self, elasticity);
        let distortion = deviator(strain);
        let (squared, trial_p) = (dot(&distortion, &distortion), bulk * trace(strain));
        let capacity = cohesion - slope * trial_p;
        if capacity >= 0.0 && 2.0 * shear * shear * squared <= capacity * capacity {
            return None;
        }
        let size = squared.sqrt();
        let (trial_q, softness) = (SQRT_2 * shear * size, 1.0 / (shear + bulk * slope * slope));
        // The return along C times the normal, arranged so that a huge trial q does not cancel.
        let q = (bulk * slope * slope * trial_q + shear * capacity) * softness;
        if q <= 0.0 && slope > 0.0 {
            if let Some(tangent) = tangent {
                *tangent = Tangent::default();
            }
            return Some(IDENTITY.map(|one| one * cohesion / slope));
        }
        let p = (shear * trial_p + bulk * slope * (cohesion - trial_q)) * softness;
        // Without the rounding of the trial stress, which would leave the result off the cone.
        let secant = SQRT_2 * (cohesion - slope * p).max(0.0) / size;
        if let Some(tangent) = tangent {
            *tangent = Isotropic { spherical: 0.0, deviatoric: secant, planar: false }.matrix();
            add_square(tangent, -secant / squared, &distortion);
            let generator = combine(1.0, &IDENTITY, -SQRT_2 * slope / size, &distortion);
            add_square(tangent, bulk * shear * softness, &generator);
        }
        Some(combine(p, &IDENTITY, secant, &distortion))
    }

    fn solid_dissipation(self, strain: &Tensor) -> Dissipation {
        let shear = SQRT_2 * norm(&deviator(strain));
        Dissipation::of_cone(self.cohesion * shear, trace(strain) - self.slope * shear, self.slope, self.cohesion)
    }

    /// With σ₁ ≤ tension. The best stress then has σ₁ = tension, and less that it is a plane stress.
    fn cut_dissipation(self, tension: f64, strain: &Tensor) -> Dissipation {
        let rest = Self { cohesion: self.cohesion - self.slope * tension, ..self };
        if rest.cohesion <= 0.0 {
            return self.solid_dissipation(strain);
        }
        let [_, middle, minor] = principal_values(&deviator(strain));
        let dilation = trace(strain).max(self.slope * SQRT_2 * norm(&deviator(strain)));
        let power = tension * dilation + rest.cut_plane_power(0.0, [middle + minor + dilation / 1.5, middle - minor]);
        Dissipation { power, violation: dilation - trace(strain) }
    }

    /// [`Self::plane_power`] with σ₁ ≤ tension: at the ellipse's best point, or at an end of its chord.
    fn cut_plane_power(self, tension: f64, [area, shear]: [f64; 2]) -> f64 {
        let Ellipse { aspect, middle, height } = self.ellipse();
        let (room, size) = (tension - middle, (area * area / aspect + shear * shear).sqrt());
        if height * (area / aspect + shear) <= room * size {
            return self.plane_power([area, shear]);
        }
        let half_chord = ((1.0 + aspect) * height * height - aspect * room * room).max(0.0).sqrt();
        let power = |side: f64| {
            tension * area + (shear - area) * ((aspect * room + side * half_chord) / (1.0 + aspect)).max(0.0)
        };
        power(-1.0).max(power(1.0))
    }

    /// With σzz = 0, q² = centre²/3 + radius² and p = 2 centre/3.
    fn ellipse(self) -> Ellipse {
        let aspect = (1.0 / 3.0 - 4.0 / 9.0 * self.slope * self.slope).max(f64::EPSILON);
        let middle = -2.0 * self.slope * self.cohesion / (3.0 * aspect);
        Ellipse { aspect, middle, height: self.cohesion / (3.0 * aspect).sqrt() }
    }

    /// The projection within σzz = 0; `None` if the strain is elastic.
    #[inline]
    fn project_plane(self, elasticity: Elasticity, [area, shear]: [f64; 2]) -> Option<Circle> {
        let (bulk, rigidity) = (elasticity.plane_bulk(), elasticity.shear);
        let (trial_centre, trial_radius) = (bulk * area, rigidity * shear);
        let capacity = self.cohesion - 2.0 / 3.0 * self.slope * trial_centre;
        if capacity >= 0.0 && trial_centre * trial_centre / 3.0 + trial_radius * trial_radius <= capacity * capacity {
            return None;
        }
        if self.cohesion == 0.0 {
            return Some(Circle::default());
        }
        let Ellipse { aspect, middle, height } = self.ellipse();
        // With the multiplier μ, each coordinate about the middle is its trial value over 1 + μ · rate.
        // The inverse of their norm is concave and nearly linear in μ.
        let (trial, rates) = ([trial_centre - middle, trial_radius], [bulk * aspect, rigidity]);
        let (mut multiplier, mut shrink, mut point) = (0.0, [1.0; 2], trial);
        for _ in 0..MAX_ITERATIONS {
            let squares = [aspect * point[0] * point[0], point[1] * point[1]];
            let squared = squares[0] + squares[1];
            let overshoot = squared.sqrt() / height - 1.0;
            if overshoot <= 4.0 * f64::EPSILON {
                break;
            }
            multiplier += overshoot * squared / (squares[0] * rates[0] * shrink[0] + squares[1] * rates[1] * shrink[1]);
            shrink = rates.map(|rate| 1.0 / (1.0 + multiplier * rate));
            point = [trial[0] * shrink[0], trial[1] * shrink[1]];
        }
        let (slide, secant) = ([point[1], -aspect * point[0]], rigidity * shrink[1]);
        let stiffness = 1.0 / (slide[0] * slide[0] / (bulk * shrink[0]) + slide[1] * slide[1] / secant);
        let centre = (trial_centre + multiplier * rates[0] * middle) * shrink[0];
        Some(Circle { centre, secant, slide, stiffness })
    }

    /// The support function within σzz = 0.
    fn plane_power(self, [area, shear]: [f64; 2]) -> f64 {
        let Ellipse { aspect, middle, height } = self.ellipse();
        middle * area + height * (area * area / aspect + shear * shear).sqrt()
    }
}
