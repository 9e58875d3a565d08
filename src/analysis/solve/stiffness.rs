//! The matrix K = Bᵀ D B in double precision, applied cell by cell.

use base::lanes;
use linear::Operator;
use multiversion::multiversion;

use crate::fem::{Discretisation, LaneTangent, LaneTensor, Scratch};

pub struct Stiffness<'a> {
    pub space: &'a Discretisation,
    /// D, by pack and point.
    pub tangents: &'a [LaneTangent],
}

impl Operator for Stiffness<'_> {
    fn apply(&self, displacements: &[Vec<f64>], products: &mut [Vec<f64>]) {
        let (mut tensors, mut scratch) = (self.space.for_points::<LaneTensor>(), Scratch::default());
        for (displacement, forces) in displacements.iter().zip(products) {
            forces.fill(0.0);
            for pack in self.space.packs() {
                pack.strain(displacement, &mut scratch, &mut tensors);
                to_stresses(&self.tangents[pack.points()], &mut tensors);
                pack.add_forces(&tensors, &mut scratch, forces);
            }
            self.space.project_force(forces);
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn to_stresses(tangents: &[LaneTangent], strains: &mut [LaneTensor]) {
    for (tangent, strain) in tangents.iter().zip(strains) {
        let given = *strain;
        for (component, row) in strain.iter_mut().zip(tangent) {
            *component = lanes::dot(row, &given);
            lanes::keep_turns_apart();
        }
    }
}
