//! The energy criterion, √(C⁻¹σ:σ) ≤ γ: a ball in the norm of the projection.

use base::tensor::{Tangent, Tensor, add_square, dot};
use job::Kind;

use crate::material::conic::Conic;
use crate::material::elasticity::{Elasticity, Isotropic};
use crate::material::measures::{Dissipation, Shear};
use crate::material::projected::Projected;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Energy {
    pub gamma: f64,
}

/// √(Ma:a): of a strain with M = C, of a stress with M = C⁻¹.
fn norm(map: Isotropic, tensor: &Tensor) -> f64 {
    dot(&map.apply(tensor), tensor).abs().sqrt()
}

impl Projected for Energy {
    #[inline]
    fn strengthened(self, times: f64) -> Self {
        Self { gamma: times * self.gamma }
    }

    fn shear(self, elasticity: Elasticity, kind: Kind, stress: &Tensor) -> Shear {
        let (scale, compliance) = (elasticity.shear.sqrt(), elasticity.hooke(kind).inverse());
        Shear { demand: scale * norm(compliance, stress), friction: 0.0, cohesion: scale * self.gamma }
    }

    #[inline]
    fn project(
        self,
        elasticity: Elasticity,
        kind: Kind,
        strain: &Tensor,
        tangent: Option<&mut Tangent>,
    ) -> Option<Tensor> {
        let hooke = elasticity.hooke(kind);
        let trial = hooke.apply(strain);
        let squared = dot(&trial, strain);
        if squared <= self.gamma * self.gamma {
            return None;
        }
        let shrink = self.gamma / squared.sqrt();
        if let Some(tangent) = tangent {
            *tangent = hooke.matrix().map(|row| row.map(|entry| shrink * entry));
            add_square(tangent, -shrink / squared, &trial);
        }
        Some(trial.map(|component| shrink * component))
    }

    fn dissipation(self, elasticity: Elasticity, kind: Kind, _: Option<f64>, strain: &Tensor) -> Dissipation {
        Dissipation::flowing(self.gamma * norm(elasticity.hooke(kind), strain))
    }

    fn add_cones(self, elasticity: Elasticity, kind: Kind, conic: &mut Conic) {
        let (scale, root) = (elasticity.shear.sqrt(), elasticity.hooke(kind).inverse().root(kind.components()));
        let terms = root.map(|row| (0.0, row.map(|entry| scale * entry)));
        conic.push_lorentz(&[&[(scale * self.gamma, [0.0; 6])], &terms[..]].concat());
    }
}
