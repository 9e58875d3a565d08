//! A criterion with its elasticity, in one kind of model: all that the solver asks of a material.

use base::lanes::{LANES, Lane};
use base::tensor::{combine, norm};
use job::{Kind, Material};

use super::drucker_prager::DruckerPrager;
use super::measures::{Dissipation, Shear};
use super::mohr_coulomb::MohrCoulomb;
use super::plane_stress::invariants;
use super::{Criterion, Elasticity, Tangent, Tensor, energy};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Law {
    pub criterion: Criterion,
    pub elasticity: Elasticity,
    pub kind: Kind,
}

impl Law {
    /// With the strengths divided by `reduction`, the λ of strength reduction.
    pub fn new(material: &Material, kind: Kind, reduction: f64) -> Self {
        let elasticity = Elasticity::new(material.young, material.poisson);
        let reduction = if material.options.keeps_strength { 1.0 } else { reduction };
        Self { criterion: Criterion::new(&material.strength, reduction), elasticity, kind }
    }

    /// C; for plane stress the condensed 3 × 3 block.
    pub fn hooke(&self) -> Tangent {
        self.elasticity.hooke(self.kind).matrix()
    }

    /// C⁻¹; for plane stress the inverse of the condensed block.
    pub fn compliance(&self) -> Tangent {
        self.elasticity.hooke(self.kind).inverse().matrix()
    }

    /// The same material with no limit on its stress.
    pub fn elastic(self) -> Self {
        Self { criterion: Criterion::Elastic, ..self }
    }

    /// With its admissible stresses multiplied by `times`.
    #[inline]
    pub fn strengthened(self, times: f64) -> Self {
        let criterion = match self.criterion {
            Criterion::Elastic => Criterion::Elastic,
            Criterion::Energy { gamma } => Criterion::Energy { gamma: times * gamma },
            Criterion::DruckerPrager { slope, cohesion } => {
                Criterion::DruckerPrager { slope, cohesion: times * cohesion }
            }
            Criterion::MohrCoulomb { sin_friction, strength } => {
                Criterion::MohrCoulomb { sin_friction, strength: times * strength }
            }
        };
        Self { criterion, ..self }
    }

    /// The σzz that leaves a shear criterion the most room, for these stresses in the plane.
    pub fn safest_normal_stress(&self, &[xx, yy, xy, ..]: &[Lane; 6]) -> Lane {
        let slope = if let Criterion::DruckerPrager { slope, .. } = self.criterion { slope } else { 0.0 };
        let radius = ((xx - yy) * (xx - yy) * 0.25 + xy * xy * 0.5).sqrt();
        (xx + yy) * 0.5 - radius * (slope / (1.0 - slope * slope / 3.0).sqrt())
    }

    /// The steepest free surface of a material with no cohesion, in radians.
    pub fn angle_of_repose(&self) -> Option<f64> {
        let sine = match self.criterion {
            Criterion::MohrCoulomb { sin_friction, strength: 0.0 } => sin_friction,
            Criterion::DruckerPrager { slope, cohesion: 0.0 } => slope / (1.0 - slope * slope / 3.0).sqrt(),
            _ => return None,
        };
        Some(sine.min(1.0).asin())
    }

    pub fn yields(&self, strain: &Tensor) -> bool {
        self.project(strain, None).is_some()
    }

    /// C⁻¹σ
    pub fn elastic_strain(&self, stress: &Tensor) -> Tensor {
        self.elasticity.hooke(self.kind).inverse().apply(stress)
    }

    /// ε − C⁻¹σ. In plane stress it includes the change of thickness, from the εzz at which a solid has σzz = 0.
    pub fn plastic_strain(&self, strain: &Tensor, stress: &Tensor) -> Tensor {
        let (solid, mut strain) = (Self { kind: Kind::Solid, ..*self }, *strain);
        if self.kind == Kind::PlaneStress {
            let mut step = 64.0 * norm(&strain);
            for _ in 0..45 {
                strain[3] -= step.copysign(solid.stress(&strain)[3]);
                step *= 0.5;
            }
        }
        combine(1.0, &strain, -1.0, &solid.elastic_strain(stress))
    }

    /// Σ
    pub fn stress(&self, strain: &Tensor) -> Tensor {
        self.project(strain, None).unwrap_or_else(|| self.elasticity.hooke(self.kind).apply(strain))
    }

    /// Σ in each lane.
    #[inline(always)]
    pub fn stress_in_lanes(&self, strain: &[Lane; 6], stress: &mut [Lane; 6]) {
        if let (Criterion::DruckerPrager { slope, cohesion }, false) = (self.criterion, self.kind == Kind::PlaneStress)
        {
            return DruckerPrager { slope, cohesion }.project_lanes(self.elasticity, strain, stress);
        }
        for lane in 0..LANES {
            let own = self.stress(&strain.map(|component| component.0[lane]));
            stress.iter_mut().zip(own).for_each(|(component, value)| component.0[lane] = value);
        }
    }

    /// Σ, DΣ, and whether the point has yielded.
    pub fn stress_and_tangent(&self, strain: &Tensor) -> (Tensor, Tangent, bool) {
        let mut tangent = Tangent::default();
        match self.project(strain, Some(&mut tangent)) {
            Some(stress) => (stress, tangent, true),
            None => {
                let hooke = self.elasticity.hooke(self.kind);
                (hooke.apply(strain), hooke.matrix(), false)
            }
        }
    }

    /// `None` if the strain is elastic.
    #[inline(always)]
    fn project(&self, strain: &Tensor, tangent: Option<&mut Tangent>) -> Option<Tensor> {
        let (elasticity, plane_stress) = (self.elasticity, self.kind == Kind::PlaneStress);
        let circle = match self.criterion {
            Criterion::Elastic => return None,
            Criterion::Energy { gamma } => return energy::project(gamma, elasticity.hooke(self.kind), strain, tangent),
            Criterion::DruckerPrager { slope, cohesion } => {
                let cone = DruckerPrager { slope, cohesion };
                if !plane_stress {
                    return cone.project(elasticity, strain, tangent);
                }
                cone.project_plane(elasticity, invariants(strain))?
            }
            Criterion::MohrCoulomb { sin_friction, strength } => {
                let pyramid = MohrCoulomb { sin_friction, strength };
                if !plane_stress {
                    return pyramid.project(elasticity, strain, tangent);
                }
                pyramid.project_plane(elasticity, invariants(strain))?
            }
        };
        Some(circle.stress(strain, tangent))
    }

    pub(super) fn shear(&self, stress: &Tensor) -> Shear {
        match self.criterion {
            Criterion::Elastic => Shear { demand: 0.0, friction: 0.0, cohesion: f64::INFINITY },
            Criterion::Energy { gamma } => {
                let (scale, compliance) = (self.elasticity.shear.sqrt(), self.elasticity.hooke(self.kind).inverse());
                Shear { demand: scale * energy::norm(compliance, stress), friction: 0.0, cohesion: scale * gamma }
            }
            Criterion::DruckerPrager { slope, cohesion } => DruckerPrager { slope, cohesion }.shear(stress),
            Criterion::MohrCoulomb { sin_friction, strength } => MohrCoulomb { sin_friction, strength }.shear(stress),
        }
    }

    /// The strength in pure shear; 0 for an elastic or cohesionless material.
    pub fn stress_scale(&self) -> f64 {
        if self.criterion == Criterion::Elastic { 0.0 } else { self.shear(&[0.0; 6]).cohesion }
    }

    /// The convex yield function, in units of shear stress: at most 0 for an admissible stress.
    pub(super) fn yield_excess(&self, stress: &Tensor) -> f64 {
        self.shear(stress).excess()
    }

    /// The support function of the admissible stresses. In plane stress εzz is free, so every strain can flow.
    pub(super) fn dissipation(&self, strain: &Tensor) -> Dissipation {
        let plane_stress = self.kind == Kind::PlaneStress;
        let flowing = |power| Dissipation { power, violation: 0.0 };
        match self.criterion {
            Criterion::Elastic => {
                let squares = strain[..self.kind.components()].iter().map(|component| component * component);
                Dissipation { power: 0.0, violation: squares.sum::<f64>().sqrt() }
            }
            Criterion::Energy { gamma } => flowing(gamma * energy::norm(self.elasticity.hooke(self.kind), strain)),
            Criterion::DruckerPrager { slope, cohesion } => {
                let cone = DruckerPrager { slope, cohesion };
                if plane_stress { flowing(cone.plane_power(invariants(strain))) } else { cone.dissipation(strain) }
            }
            Criterion::MohrCoulomb { sin_friction, strength } => {
                let pyramid = MohrCoulomb { sin_friction, strength };
                if plane_stress {
                    flowing(pyramid.plane_power(invariants(strain)))
                } else {
                    pyramid.dissipation(strain)
                }
            }
        }
    }
}
