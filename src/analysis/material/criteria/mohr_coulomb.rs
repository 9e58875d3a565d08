//! The hexagonal pyramid (1 + sin φ) σ₁ − (1 − sin φ) σ₃ ≤ strength. Tresca has no friction.

use base::tensor::{IDENTITY, Tangent, Tensor, add_square, combine, deviator, dot, trace};
use job::Kind;

use crate::material::conic::{Cone, Conic, Spare, normal};
use crate::material::elasticity::Elasticity;
use crate::material::faces::{self, Face, extremes, least_dilation};
use crate::material::measures::{Dissipation, ROUNDING, Shear};
use crate::material::plane_stress::{Circle, invariants};
use crate::material::projected::Projected;
use crate::material::spectral::{Spectrum, principal_values};

/// Principal values, in descending order.
type Principal = [f64; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MohrCoulomb {
    pub sin_friction: f64,
    pub strength: f64,
}

/// The projected principal stresses, and the directions in which they can slide on the pyramid: two on a face,
/// one on an edge, none at the apex.
struct Landing {
    stress: Principal,
    slides: [Option<Slide>; 2],
}

/// The slides of one landing are orthogonal in C⁻¹, so the derivative is the sum of stiffness · d ⊗ d.
struct Slide {
    direction: Principal,
    /// 1/(C⁻¹d · d)
    stiffness: f64,
}

impl Projected for MohrCoulomb {
    #[inline]
    fn strengthened(self, times: f64) -> Self {
        Self { strength: times * self.strength, ..self }
    }

    fn shear(self, _: Elasticity, _: Kind, stress: &Tensor) -> Shear {
        self.face().shear(extremes(stress))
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

    /// The flow cone is tr ε ≥ sin φ Σ|εᵢ|.
    fn dissipation(self, _: Elasticity, kind: Kind, cut_off: Option<f64>, strain: &Tensor) -> Dissipation {
        if let Some(tension) = cut_off {
            return faces::dissipation(kind, self.face(), tension, strain);
        } else if kind == Kind::PlaneStress {
            let powers = self.polygon().map(|corner| dot(&corner, &invariants(strain)));
            return Dissipation::flowing(powers.into_iter().fold(0.0, f64::max));
        }
        let (Face { sin, height }, values) = (self.face(), principal_values(&deviator(strain)));
        let least = least_dilation(sin, values);
        let power = height * values.iter().map(|value| (value + least / 3.0).abs()).sum::<f64>();
        Dissipation::of_cone(power, trace(strain) - least, sin, height)
    }

    fn add_cones(self, _: Elasticity, kind: Kind, conic: &mut Conic) {
        let Self { sin_friction: sin, strength } = self;
        // With σzz a principal stress, one cone for each choice of the greatest and the least.
        if kind != Kind::Solid {
            // At 90° rows would vanish, and the cones must keep their sizes whatever λ is.
            let sin = sin.min(1.0 - 1e-12);
            let (greatest, least) = (0.5 * (1.0 + sin), 0.5 * (1.0 - sin));
            for (mean, zz, size) in [(-sin, 0.0, 1.0), (-greatest, least, greatest), (least, -greatest, least)] {
                conic.push_circle((0.5 * strength, normal(0.5 * mean, 0.5 * mean, zz)), size, &[]);
            }
            return;
        }
        // t I − σ ⪰ 0 and (1 − sin φ) σ + (strength − (1 + sin φ) t) I ⪰ 0. The spare t starts midway between the two.
        let half = 0.5 / (1.0 + sin);
        conic.spares.push(Spare { greatest: 0.5, least: half * (1.0 - sin), strength: half * strength });
        conic.major = Some(0);
        for (offset, of_spare, of_stress) in [(0.0, 1.0, -1.0), (strength, -1.0 - sin, 1.0 - sin)] {
            let terms = [0, 1, 2, 3, 4, 5].map(|k| [(0, of_spare * IDENTITY[k]), (1 + k, of_stress)]);
            conic.push(Cone::Semidefinite, &[0, 1, 2, 3, 4, 5].map(|k| (offset * IDENTITY[k], &terms[k][..])));
        }
    }

    fn in_plane(self) -> Option<(Face, f64)> {
        Some((self.face(), 0.0))
    }
}

impl MohrCoulomb {
    fn face(self) -> Face {
        Face { sin: self.sin_friction, height: 0.5 * self.strength }
    }

    #[inline]
    fn project_solid(self, elasticity: Elasticity, strain: &Tensor, tangent: Option<&mut Tangent>) -> Option<Tensor> {
        let (sin, rigidity) = (self.sin_friction, 2.0 * elasticity.shear);
        let (distortion, mean) = (deviator(strain), elasticity.bulk * trace(strain));
        // Within the inscribed circular cone no principal values are needed.
        let capacity = self.strength - 2.0 * sin * mean;
        let demand_squared = (2.0 + 2.0 / 3.0 * sin * sin) * rigidity * rigidity * dot(&distortion, &distortion);
        if capacity >= 0.0 && demand_squared <= capacity * capacity {
            return None;
        }
        let spectrum = Spectrum::of(&distortion);
        let Landing { stress, slides } = self.land(elasticity, mean, spectrum.values.map(|value| rigidity * value))?;
        if let Some(tangent) = tangent {
            *tangent = Tangent::default();
            for slide in slides.iter().flatten() {
                add_square(tangent, slide.stiffness, &spectrum.with_values(&slide.direction));
            }
            // Turning the principal directions. Strains that coincide have stresses that stay together.
            for (i, j) in [(0, 1), (1, 2), (0, 2)] {
                if stress[i] > stress[j] {
                    let secant = (stress[i] - stress[j]) / (spectrum.values[i] - spectrum.values[j]);
                    add_square(tangent, secant.min(rigidity), &spectrum.shear(i, j));
                }
            }
        }
        Some(spectrum.with_values(&stress))
    }

    /// Projects the trial stress with this mean and deviator. The result is a point of the face or edge plus
    /// slides along it, so it lies on the pyramid however large the trial stress is.
    #[inline]
    fn land(self, elasticity: Elasticity, mean: f64, deviator: Principal) -> Option<Landing> {
        let Self { sin_friction: sin, strength } = self;
        let (plus, minus) = (1.0 + sin, 1.0 - sin);
        if plus * deviator[0] - minus * deviator[2] + 2.0 * sin * mean <= strength {
            return None;
        }
        let (per_bulk, per_shear) = (1.0 / (3.0 * elasticity.bulk), 0.5 / elasticity.shear);
        // Moves a point with no mean stress along `level` · (1, 1, 1) + `tilt`, with tilt a deviator.
        let slide = |from: &Principal, level: f64, tilt: Principal| {
            let stiffness = 1.0 / (3.0 * level * level * per_bulk + dot(&tilt, &tilt) * per_shear);
            let pull = 3.0 * level * mean * per_bulk + (dot(&tilt, &deviator) - dot(&tilt, from)) * per_shear;
            (pull * stiffness, Slide { direction: tilt.map(|part| level + part), stiffness })
        };

        // The face: its normal's deviator n, the line across it at constant mean stress, and its generator.
        let normal = [1.0 + sin / 3.0, -2.0 / 3.0 * sin, sin / 3.0 - 1.0];
        let unit_excess = normal.map(|part| part / (2.0 + 2.0 / 3.0 * sin * sin));
        let foot = unit_excess.map(|part| strength * part);
        let (sideways, across) = slide(&foot, 0.0, [minus, -2.0, plus]);
        let (upwards, generator) = slide(&foot, 1.0, unit_excess.map(|part| -2.0 * sin * part));
        let stress = combine(1.0, &foot, 1.0, &combine(sideways, &across.direction, upwards, &generator.direction));
        if stress[0] > stress[1] && stress[1] > stress[2] {
            return Some(Landing { stress, slides: [Some(across), Some(generator)] });
        }

        // The edge σ₁ = σ₂ or σ₂ = σ₃, whichever pair the return to the face closes first.
        let unit_excess = if minus * (deviator[0] - deviator[1]) < plus * (deviator[1] - deviator[2]) {
            [1.0, 1.0, -2.0].map(|part| part / (3.0 - sin))
        } else {
            [2.0, -1.0, -1.0].map(|part| part / (3.0 + sin))
        };
        let foot = unit_excess.map(|part| strength * part);
        let (upwards, edge) = slide(&foot, 1.0, unit_excess.map(|part| -2.0 * sin * part));
        if 2.0 * sin * upwards > strength {
            return Some(Landing { stress: [strength / (2.0 * sin); 3], slides: [None, None] });
        }
        Some(Landing { stress: combine(1.0, &foot, upwards, &edge.direction), slides: [Some(edge), None] })
    }

    /// The corners of the section by σzz = 0 as [centre, radius]: biaxial and uniaxial tension, then uniaxial
    /// and biaxial compression.
    fn polygon(self) -> [[f64; 2]; 4] {
        let tension = self.strength / (1.0 + self.sin_friction);
        let compression = self.strength / (1.0 - self.sin_friction).max(f64::EPSILON);
        [[tension, 0.0], [0.5 * tension; 2], [-0.5 * compression, 0.5 * compression], [-compression, 0.0]]
    }

    /// The projection within σzz = 0; `None` if the strain is elastic.
    #[inline]
    fn project_plane(self, elasticity: Elasticity, [area, shear]: [f64; 2]) -> Option<Circle> {
        let (sin, moduli) = (self.sin_friction, [elasticity.plane_bulk(), elasticity.shear]);
        let trial = [moduli[0] * area, moduli[1] * shear];
        let (major, minor) = ((trial[0] + trial[1]).max(0.0), (trial[0] - trial[1]).min(0.0));
        if (1.0 + sin) * major - (1.0 - sin) * minor <= self.strength {
            return None;
        }
        let circle = |[centre, radius]: [f64; 2], slide, stiffness| {
            let secant = if radius > 0.0 { (radius / shear).min(moduli[1]) } else { 0.0 };
            Circle { centre, secant, slide, stiffness }
        };
        // The nearest point is the foot on a side that faces the trial stress, or else a corner.
        let corners = self.polygon();
        let mut alongs = [0.0; 3];
        for (index, slide) in [[-1.0, 1.0], [-1.0, sin], [-1.0, -1.0]].into_iter().enumerate() {
            let (start, length) = (corners[index], corners[index][0] - corners[index + 1][0]);
            let offset = combine(1.0, &trial, -1.0, &start);
            let weighted = [slide[0] / moduli[0], slide[1] / moduli[1]];
            let stiffness = 1.0 / dot(&weighted, &slide);
            let along = dot(&weighted, &offset) * stiffness;
            let facing = slide[1] * offset[0] + offset[1] >= -ROUNDING * (trial[0].abs() + self.strength);
            if along > 0.0 && along < length && facing {
                return Some(circle(combine(1.0, &start, along, &slide), slide, stiffness));
            }
            alongs[index] = along / length;
        }
        // A corner is nearer than the one before it if the foot on their side lies past the middle.
        let nearest = alongs.iter().take_while(|&&along| along > 0.5).count();
        Some(circle(corners[nearest], [0.0; 2], 0.0))
    }
}
