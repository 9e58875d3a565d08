//! The energy criterion, √(C⁻¹σ:σ) ≤ γ: a ball in the norm of the projection.

use base::tensor::{Tangent, Tensor, add_square, dot};

use super::elasticity::Isotropic;

/// Σ, and DΣ if asked; `None` if the strain is elastic.
#[inline]
pub fn project(gamma: f64, hooke: Isotropic, strain: &Tensor, tangent: Option<&mut Tangent>) -> Option<Tensor> {
    let trial = hooke.apply(strain);
    let squared = dot(&trial, strain);
    if squared <= gamma * gamma {
        return None;
    }
    let shrink = gamma / squared.sqrt();
    if let Some(tangent) = tangent {
        *tangent = hooke.matrix().map(|row| row.map(|entry| shrink * entry));
        add_square(tangent, -shrink / squared, &trial);
    }
    Some(trial.map(|component| shrink * component))
}

/// √(Ma:a): of a strain with M = C, of a stress with M = C⁻¹.
pub fn norm(map: Isotropic, tensor: &Tensor) -> f64 {
    dot(&map.apply(tensor), tensor).abs().sqrt()
}
