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

impl Stiffness<'_> {
    /// With those that the supports take.
    pub fn add_forces(&self, displacement: &[f64], forces: &mut [f64]) {
        let (mut tensors, mut scratch) = (self.space.for_points::<LaneTensor>(), Scratch::default());
        for pack in self.space.packs() {
            pack.strain(displacement, &mut scratch, &mut tensors);
            to_stresses(&self.tangents[pack.points()], &mut tensors);
            pack.add_forces(&tensors, &mut scratch, forces);
        }
    }
}

impl Operator for Stiffness<'_> {
    fn apply(&self, displacement: &[f64]) -> Vec<f64> {
        let mut forces = self.space.layout.zeros();
        self.add_forces(displacement, &mut forces);
        self.space.project_force(&mut forces);
        forces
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
