//! Hooke's law for an isotropic material.

use base::tensor::{IDENTITY, Tangent, Tensor, combine, deviator, trace};
use job::Kind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elasticity {
    pub bulk: f64,
    pub shear: f64,
}

impl Elasticity {
    pub fn new(young: f64, poisson: f64) -> Self {
        Self { bulk: young / (3.0 * (1.0 - 2.0 * poisson)), shear: young / (2.0 * (1.0 + poisson)) }
    }

    /// In plane stress, (σxx + σyy)/2 over εxx + εyy.
    pub(super) fn plane_bulk(&self) -> f64 {
        9.0 * self.bulk * self.shear / (3.0 * self.bulk + 4.0 * self.shear)
    }

    /// C, condensed for plane stress.
    pub(super) fn hooke(&self, kind: Kind) -> Isotropic {
        let planar = kind == Kind::PlaneStress;
        let spherical = if planar { 2.0 * self.plane_bulk() } else { 3.0 * self.bulk };
        Isotropic { spherical, deviatoric: 2.0 * self.shear, planar }
    }
}

/// A map that scales the spherical and the deviatoric part of a tensor, in space or within the xy plane.
#[derive(Clone, Copy)]
pub(super) struct Isotropic {
    pub spherical: f64,
    pub deviatoric: f64,
    pub planar: bool,
}

impl Isotropic {
    pub fn inverse(self) -> Self {
        Self { spherical: 1.0 / self.spherical, deviatoric: 1.0 / self.deviatoric, ..self }
    }

    pub fn apply(self, tensor: &Tensor) -> Tensor {
        if self.planar {
            let mean = 0.5 * self.spherical * (tensor[0] + tensor[1]);
            let half_difference = 0.5 * self.deviatoric * (tensor[0] - tensor[1]);
            return [mean + half_difference, mean - half_difference, self.deviatoric * tensor[2], 0.0, 0.0, 0.0];
        }
        combine(self.spherical * (1.0 / 3.0) * trace(tensor), &IDENTITY, self.deviatoric, &deviator(tensor))
    }

    /// The upper triangular U with UᵀU = this map, on so many leading components.
    pub fn root(self, components: usize) -> Tangent {
        let (matrix, mut root) = (self.matrix(), Tangent::default());
        for i in 0..components {
            for j in i..components {
                let rest = matrix[i][j] - (0..i).map(|k| root[k][i] * root[k][j]).sum::<f64>();
                root[i][j] = if i == j { rest.sqrt() } else { rest / root[i][i] };
            }
        }
        root
    }

    pub fn matrix(self) -> Tangent {
        let (normals, size): (&[usize], _) = if self.planar { (&[0, 1], 3) } else { (&[0, 1, 3], 6) };
        let coupling = (self.spherical - self.deviatoric) / normals.len() as f64;
        let mut matrix = Tangent::default();
        (0..size).for_each(|i| matrix[i][i] = self.deviatoric);
        for &i in normals {
            normals.iter().for_each(|&j| matrix[i][j] += coupling);
        }
        matrix
    }
}
