//! Plane stress in terms of Mohr's circle, where Hooke's law is diagonal.
//!
//! The centre of the stress circle does work on the area strain ε₁ + ε₂, and its radius on the shear ε₁ − ε₂.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use base::tensor::{Tangent, Tensor, add_square, combine, norm};

const PLANE_IDENTITY: Tensor = [1.0, 1.0, 0.0, 0.0, 0.0, 0.0];

/// [ε₁ + ε₂, ε₁ − ε₂]
pub fn invariants(strain: &Tensor) -> [f64; 2] {
    [strain[0] + strain[1], norm(&[strain[0] - strain[1], SQRT_2 * strain[2]])]
}

/// A projected stress, on the boundary of the admissible [centre, radius].
#[derive(Default)]
pub struct Circle {
    pub centre: f64,
    /// The radius over ε₁ − ε₂, or its limit.
    pub secant: f64,
    /// The derivative of [centre, radius] by the invariants is `stiffness` · `slide` ⊗ `slide`.
    pub slide: [f64; 2],
    pub stiffness: f64,
}

impl Circle {
    /// Σ in the principal directions of the strain, and DΣ if asked.
    #[inline]
    pub fn stress(&self, strain: &Tensor, tangent: Option<&mut Tangent>) -> Tensor {
        let difference = strain[0] - strain[1];
        if let Some(tangent) = tangent {
            let [_, shear] = invariants(strain);
            let [cos, sin] = if shear > 0.0 { [difference / shear, SQRT_2 * strain[2] / shear] } else { [1.0, 0.0] };
            let radial = [cos, -cos, SQRT_2 * sin, 0.0, 0.0, 0.0];
            let turning = [-FRAC_1_SQRT_2 * sin, FRAC_1_SQRT_2 * sin, cos, 0.0, 0.0, 0.0];
            *tangent = Tangent::default();
            add_square(tangent, self.stiffness, &combine(self.slide[0], &PLANE_IDENTITY, self.slide[1], &radial));
            add_square(tangent, 2.0 * self.secant, &turning);
        }
        combine(self.centre, &PLANE_IDENTITY, self.secant, &[difference, -difference, 2.0 * strain[2], 0.0, 0.0, 0.0])
    }
}
