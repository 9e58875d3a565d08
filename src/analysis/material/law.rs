//! A criterion with its elasticity, in one kind of model: all that the solver asks of a material.

use base::lanes::{LANES, Lane};
use base::tensor::{Tangent, Tensor, combine, norm};
use job::{Kind, Material};

use super::conic::{Conic, normal};
use super::criteria::{Criterion, with_criterion};
use super::elasticity::Elasticity;
use super::faces::Face;
use super::measures::{Dissipation, Shear};
use super::projected::Projected;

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

    /// The upper triangular U with UᵀU = C⁻¹ on the components that the model uses.
    pub fn compliance_root(&self) -> Tangent {
        self.elasticity.hooke(self.kind).inverse().root(self.kind.components())
    }

    /// The same material with no limit on its stress.
    pub fn elastic(self) -> Self {
        Self { criterion: Criterion::Elastic, ..self }
    }

    /// With its admissible stresses multiplied by `times`.
    #[inline]
    pub fn strengthened(mut self, times: f64) -> Self {
        with_criterion!(&mut self.criterion, own => *own = own.strengthened(times), else ());
        self
    }

    fn in_plane(&self) -> Option<(Face, f64)> {
        with_criterion!(self.criterion, own => own.in_plane(), else None)
    }

    /// The σzz that leaves a shear criterion the most room, for these stresses in the plane.
    pub fn safest_normal_stress(&self, &[xx, yy, xy, ..]: &[Lane; 6]) -> Lane {
        let radius = ((xx - yy) * (xx - yy) * 0.25 + xy * xy * 0.5).sqrt();
        (xx + yy) * 0.5 - radius * self.in_plane().map_or(0.0, |(_, radii)| radii)
    }

    /// The steepest free surface of a material with no cohesion, in radians.
    pub fn angle_of_repose(&self) -> Option<f64> {
        self.in_plane().filter(|(face, _)| face.height == 0.0).map(|(face, _)| face.sin.min(1.0).asin())
    }

    pub fn conic(&self) -> Conic {
        let mut conic = Conic::new(self.kind.components());
        with_criterion!(self.criterion, own => own.add_cones(self.elasticity, self.kind, &mut conic), else ());
        conic
    }

    /// With no elasticity, nothing in plane strain depends on σzz but the criterion, so it takes its best value.
    pub fn rigid_conic(&self) -> Conic {
        let (mut conic, face) = (Conic::new(3), self.in_plane());
        if self.kind != Kind::PlaneStrain || (face.is_none() && self.criterion != Criterion::Elastic) {
            return self.conic();
        } else if let Some((Face { sin, height }, _)) = face {
            conic.push_circle((height, normal(-0.5 * sin, -0.5 * sin, 0.0)), 1.0, &[]);
        }
        conic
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
        let Self { criterion, elasticity, kind } = *self;
        if with_criterion!(criterion, own => own.project_lanes(elasticity, kind, strain, stress), else false) {
            return;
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
        with_criterion!(self.criterion, own => own.project(self.elasticity, self.kind, strain, tangent), else None)
    }

    pub(super) fn shear(&self, stress: &Tensor) -> Shear {
        let unlimited = Shear { demand: 0.0, friction: 0.0, cohesion: f64::INFINITY };
        with_criterion!(self.criterion, own => own.shear(self.elasticity, self.kind, stress), else unlimited)
    }

    /// The strength in pure shear; 0 for an elastic or cohesionless material.
    pub fn stress_scale(&self) -> f64 {
        if self.criterion == Criterion::Elastic { 0.0 } else { self.shear(&[0.0; 6]).cohesion }
    }

    /// The convex yield function, in units of shear stress: at most 0 for an admissible stress.
    pub(super) fn yield_excess(&self, stress: &Tensor) -> f64 {
        self.shear(stress).excess()
    }

    /// The support function of the admissible stresses, with σ₁ ≤ any `cut_off`.
    pub(super) fn dissipation(&self, cut_off: Option<f64>, strain: &Tensor) -> Dissipation {
        with_criterion!(self.criterion, own => own.dissipation(self.elasticity, self.kind, cut_off, strain), else {
            let squares = strain[..self.kind.components()].iter().map(|component| component * component);
            Dissipation { power: 0.0, violation: squares.sum::<f64>().sqrt() }
        })
    }
}
