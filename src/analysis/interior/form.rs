//! One material's constraint s = h + M x ∈ K, laid out for the point kernels.

use std::ops::Range;

use crate::job::{Kind, Material};
use crate::lanes::Lane;
use crate::material::{Cone, Conic, Law, MOST_ROWS, MOST_VARIABLES, Tangent, compliance_root};

pub type Rows = [Lane; MOST_ROWS];
pub type Variables = [Lane; MOST_VARIABLES];

/// x ↦ h + M x
pub struct Affine {
    pub offsets: Vec<f64>,
    /// The entries of M that are not zero: row, column, value.
    pub terms: Vec<(usize, usize, f64)>,
}

impl Affine {
    fn new(rows: impl Iterator<Item = (f64, [f64; MOST_VARIABLES])>) -> Self {
        let mut this = Self { offsets: Vec::new(), terms: Vec::new() };
        for (index, (offset, row)) in rows.enumerate() {
            this.offsets.push(offset);
            this.terms
                .extend(row.iter().enumerate().filter(|(_, m)| **m != 0.0).map(|(column, &m)| (index, column, m)));
        }
        this
    }

    /// rows += times · M x
    #[inline(always)]
    pub fn add_product(&self, x: &[Lane], times: f64, rows: &mut [Lane]) {
        for &(row, column, value) in &self.terms {
            rows[row] += x[column] * (times * value);
        }
    }

    /// rows += times · (h + M x)
    #[inline(always)]
    pub fn add_value(&self, x: &[Lane], times: f64, rows: &mut [Lane]) {
        for (row, &offset) in rows.iter_mut().zip(&self.offsets) {
            *row += Lane::splat(times * offset);
        }
        self.add_product(x, times, rows);
    }

    /// variables += times · Mᵀ z
    #[inline(always)]
    pub fn add_transposed(&self, z: &[Lane], times: f64, variables: &mut [Lane]) {
        for &(row, column, value) in &self.terms {
            variables[column] += z[row] * (times * value);
        }
    }
}

/// A cone with its places among the rows and in the stored scaling.
pub struct Block {
    pub cone: Cone,
    pub rows: Range<usize>,
    pub scaling: Range<usize>,
}

pub struct Form {
    pub law: Law,
    pub spare: usize,
    pub variables: usize,
    pub rows: usize,
    pub blocks: Vec<Block>,
    pub scaling_len: usize,
    pub slack: Affine,
    /// The derivative of `slack` by ln λ.
    pub weakening: Affine,
    pub compliance: Tangent,
    pub compliance_root: Tangent,
}

impl Form {
    pub fn new(material: &Material, kind: Kind, reduction: f64) -> Self {
        const STEP: f64 = 1e-5;
        let law = Law::new(material, kind, reduction);
        let conic = Conic::new(&law);
        let [weaker, stronger] =
            [STEP, -STEP].map(|step| Conic::new(&Law::new(material, kind, reduction * step.exp())));
        let slope = |a: f64, b: f64| (a - b) / (2.0 * STEP);
        let differences = weaker.rows.iter().zip(&stronger.rows);
        let (mut rows, mut scaling_len, mut blocks) = (0, 0, Vec::new());
        for &cone in &conic.cones {
            blocks.push(Block {
                cone,
                rows: rows..rows + cone.rows(),
                scaling: scaling_len..scaling_len + cone.scaling_len(),
            });
            (rows, scaling_len) = (rows + cone.rows(), scaling_len + cone.scaling_len());
        }
        Self {
            law,
            spare: conic.spare,
            variables: conic.spare + kind.components(),
            rows,
            blocks,
            scaling_len,
            slack: Affine::new(conic.rows.iter().copied()),
            weakening: Affine::new(
                differences.map(|(a, b)| (slope(a.0, b.0), std::array::from_fn(|k| slope(a.1[k], b.1[k])))),
            ),
            compliance: law.compliance(),
            compliance_root: compliance_root(&law),
        }
    }

    pub fn degree(&self) -> usize {
        self.blocks.iter().map(|block| block.cone.degree()).sum()
    }

    /// The lanes of a point's x, s and z.
    pub fn iterate_len(&self) -> usize {
        self.variables + 2 * self.rows
    }

    /// The lanes of a point's scaling, dual residual and inverse root.
    pub fn linearisation_len(&self) -> usize {
        self.scaling_len + self.variables * (self.variables + 3) / 2
    }

    /// x, s and z
    #[inline(always)]
    pub fn split<'a>(&self, iterate: &'a [Lane]) -> [&'a [Lane]; 3] {
        let (x, rest) = iterate.split_at(self.variables);
        [x, &rest[..self.rows], &rest[self.rows..2 * self.rows]]
    }

    /// The stress within x, with the unused components at zero.
    #[inline(always)]
    pub fn stress(&self, x: &[Lane]) -> [Lane; 6] {
        let mut stress = [Lane::ZERO; 6];
        for (component, &value) in stress.iter_mut().zip(&x[self.spare..self.variables]) {
            *component = value;
        }
        stress
    }

    /// C⁻¹ σ
    #[inline(always)]
    pub fn elastic_strain(&self, stress: &[Lane; 6]) -> [Lane; 6] {
        let mut strain = *stress;
        for k in [2, 4, 5] {
            strain[k] = stress[k] * self.compliance[k][k];
        }
        for k in [0, 1, 3] {
            let row = &self.compliance[k];
            strain[k] = stress[0] * row[0] + stress[1] * row[1] + stress[3] * row[3];
        }
        strain
    }

    /// See [`Cone::divide_by_scaling`].
    #[inline(always)]
    pub fn divide_by_scaling(&self, scaling: &[Lane], rows: &mut [Lane], dual: bool) {
        for block in &self.blocks {
            block.cone.divide_by_scaling(&scaling[block.scaling.clone()], &mut rows[block.rows.clone()], dual);
        }
    }
}
