//! B, Bᵀ and Bᵀ D B on one pack of cells.

use std::f64::consts::FRAC_1_SQRT_2;

use multiversion::multiversion;

use super::supports::Projection;
use super::{Discretisation, Family, MOST_POINTS};
use crate::job::Kind;
use crate::lanes::{LANES, Lane, prefetch_ahead};

/// A `material::Tensor` for each cell of a pack.
pub type LaneTensor = [Lane; 6];
pub type LaneTangent = [LaneTensor; 6];

/// Equilibrium elements have motions with no strain. Raising the diagonal by this share keeps their matrix
/// definite; it acts on the steps alone, not on the residuals that they remove.
const SHIFT: f64 = 1e-14;
const MOST_NODES: usize = 13;
/// From Mandel's components to the tensor's own.
const TO_PLAIN: [f64; 6] = [1.0, 1.0, FRAC_1_SQRT_2, 1.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];

/// Room for a pack's element matrices.
#[derive(Default)]
pub struct StiffnessScratch(Vec<Lane>);

impl Discretisation {
    /// The strain at each point of a pack.
    pub fn strain(&self, pack: usize, displacement: &[f64], strains: &mut [LaneTensor; MOST_POINTS]) {
        match self.kind {
            Kind::Solid => strain::<3>(self, pack, displacement, strains),
            _ => strain::<2>(self, pack, displacement, strains),
        }
    }

    /// Adds the forces that balance a pack's stresses. The supports' part is left in.
    pub fn add_forces(&self, pack: usize, stresses: &[LaneTensor; MOST_POINTS], forces: &mut [f64]) {
        match self.kind {
            Kind::Solid => add_forces::<3>(self, pack, stresses, forces),
            _ => add_forces::<2>(self, pack, stresses, forces),
        }
    }

    /// Adds a pack's element matrices, with the supports applied, to its subdomain's values.
    pub fn add_stiffness(
        &self,
        pack: usize,
        tangents: &[LaneTangent; MOST_POINTS],
        scratch: &mut StiffnessScratch,
        values: &mut [f64],
    ) {
        match self.kind {
            Kind::Solid => add_stiffness::<3>(self, pack, tangents, &mut scratch.0, values),
            _ => add_stiffness::<2>(self, pack, tangents, &mut scratch.0, values),
        }
    }

    /// A point's active nodes and their gradients.
    #[inline(always)]
    fn point(&self, pack: usize, point: usize) -> (&[usize], &[[Lane; 3]]) {
        let active = &self.element.active[point];
        (active, &self.gradients[(pack * self.points() + point) * active.len()..][..active.len()])
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn strain<const D: usize>(space: &Discretisation, pack: usize, u: &[f64], strains: &mut [LaneTensor; MOST_POINTS]) {
    let mut local = [[Lane::ZERO; D]; MOST_NODES];
    for (values, nodes) in local.iter_mut().zip(space.nodes_of(pack)) {
        for (lane, &node) in nodes.iter().enumerate() {
            for (value, &component) in values.iter_mut().zip(&u[node as usize * D..][..D]) {
                value.0[lane] = component;
            }
        }
    }
    for (point, strain) in strains.iter_mut().enumerate().take(space.points()) {
        let (active, gradients) = space.point(pack, point);
        prefetch_ahead(gradients.as_flattened(), 3 * gradients.len() * space.points());
        let mut h = [[Lane::ZERO; 3]; 3];
        for (&a, gradient) in active.iter().zip(gradients) {
            for (row, &value) in h.iter_mut().zip(&local[a]) {
                for (entry, &slope) in row.iter_mut().zip(gradient) {
                    *entry += value * slope;
                }
            }
        }
        let shear = |i: usize, j: usize| (h[i][j] + h[j][i]) * FRAC_1_SQRT_2;
        *strain = match D {
            3 => [h[0][0], h[1][1], shear(0, 1), h[2][2], shear(1, 2), shear(0, 2)],
            _ => [h[0][0], h[1][1], shear(0, 1), h[0][2], Lane::ZERO, Lane::ZERO],
        };
    }
}

/// Bₐᵀ σ, for a stress in the tensor's own components.
#[inline(always)]
fn nodal_force<const D: usize>(stress: &LaneTensor, gradient: &[Lane; 3], hoop: bool) -> [Lane; 3] {
    let ([xx, yy, xy, zz, yz, xz], [x, y, z]) = (*stress, *gradient);
    match D {
        3 => [xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z],
        _ if hoop => [xx * x + xy * y + zz * z, xy * x + yy * y, Lane::ZERO],
        _ => [xx * x + xy * y, xy * x + yy * y, Lane::ZERO],
    }
}

#[inline(always)]
fn weighted<const D: usize>(mandel: &LaneTensor, weight: Lane) -> LaneTensor {
    let mut plain = [Lane::ZERO; 6];
    for k in 0..2 * D {
        plain[k] = mandel[k] * (weight * TO_PLAIN[k]);
    }
    plain
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_forces<const D: usize>(
    space: &Discretisation,
    pack: usize,
    stresses: &[LaneTensor; MOST_POINTS],
    forces: &mut [f64],
) {
    let mut local = [[Lane::ZERO; D]; MOST_NODES];
    for (point, stress) in stresses.iter().enumerate().take(space.points()) {
        let stress = weighted::<D>(stress, space.weights[pack * space.points() + point]);
        let (active, gradients) = space.point(pack, point);
        for (&a, gradient) in active.iter().zip(gradients) {
            let force = nodal_force::<D>(&stress, gradient, space.kind == Kind::Axisymmetric);
            for k in 0..D {
                local[a][k] += force[k];
            }
        }
    }
    for (values, nodes) in local.iter().zip(space.nodes_of(pack)) {
        for (lane, &node) in nodes[..space.packs[pack].count].iter().enumerate() {
            for (force, value) in forces[node as usize * D..][..D].iter_mut().zip(values) {
                *force += value.0[lane];
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_stiffness<const D: usize>(
    space: &Discretisation,
    pack: usize,
    tangents: &[LaneTangent; MOST_POINTS],
    scratch: &mut Vec<Lane>,
    values: &mut [f64],
) {
    let (nodes, hoop) = (space.nodes_of(pack), space.kind == Kind::Axisymmetric);
    let pairs = nodes.len() * (nodes.len() + 1) / 2;
    scratch.clear();
    scratch.resize(pairs * D * D, Lane::ZERO);
    // The block of nodes a ≥ b is at a (a + 1)/2 + b, by columns.
    let blocks = scratch.as_chunks_mut::<D>().0.as_chunks_mut::<D>().0;
    for (point, tangent) in tangents.iter().enumerate().take(space.points()) {
        let mut plain = [[Lane::ZERO; 6]; 6];
        for k in 0..2 * D {
            plain[k] = weighted::<D>(&tangent[k], space.weights[pack * space.points() + point] * TO_PLAIN[k]);
        }
        let (active, gradients) = space.point(pack, point);
        for (index, &b) in active.iter().enumerate() {
            let mut stresses = [[Lane::ZERO; 6]; D];
            for (k, row) in plain.iter().enumerate().take(2 * D) {
                let entries = nodal_force::<D>(row, &gradients[index], hoop);
                for j in 0..D {
                    stresses[j][k] = entries[j];
                }
            }
            for (&a, gradient) in active[index..].iter().zip(&gradients[index..]) {
                for (column, stress) in blocks[a * (a + 1) / 2 + b].iter_mut().zip(&stresses) {
                    let force = nodal_force::<D>(stress, gradient, hoop);
                    for i in 0..D {
                        column[i] += force[i];
                    }
                }
            }
        }
    }
    if space.element.family == Family::Equilibrium {
        for a in 0..nodes.len() {
            (0..D).for_each(|i| blocks[a * (a + 3) / 2][i][i] = blocks[a * (a + 3) / 2][i][i] * (1.0 + SHIFT));
        }
    }
    let offsets = &space.offsets[pack * pairs..][..pairs];
    for lane in 0..space.packs[pack].count.min(LANES) {
        let is_held = nodes.iter().any(|nodes| space.supports.projection(nodes[lane] as usize).is_some());
        let mut pair = 0;
        for a in 0..nodes.len() {
            for b in 0..=a {
                let (row, column) = (nodes[a][lane] as usize, nodes[b][lane] as usize);
                let mut block = [[0.0; D]; D];
                for (i, j) in (0..D * D).map(|entry| (entry % D, entry / D)) {
                    block[j][i] = blocks[pair][j][i].0[lane];
                }
                if is_held {
                    hold(&mut block, space.supports.projection(row), space.supports.projection(column), a == b);
                }
                let stride = space.strides[row.min(column)] as usize;
                let (down, across) = if row >= column { (1, stride) } else { (stride, 1) };
                let target = &mut values[offsets[pair][lane] as usize..];
                for (i, j) in (0..D * D).map(|entry| (entry % D, entry / D)) {
                    target[i * down + j * across] += block[j][i];
                }
                pair += 1;
            }
        }
    }
}

/// K becomes P K P, plus k (I − P) on the diagonal with k of K's own size.
fn hold<const D: usize>(
    block: &mut [[f64; D]; D],
    rows: Option<&Projection>,
    columns: Option<&Projection>,
    diagonal: bool,
) {
    use std::array::from_fn;
    let size = (0..D).map(|k| block[k][k]).sum::<f64>() / D as f64;
    if let Some(free) = rows {
        *block = block.map(|column| from_fn(|i| (0..D).map(|k| free[i][k] * column[k]).sum()));
    }
    if let Some(free) = columns {
        let spring = |i: usize, j: usize| if diagonal { size * (f64::from(i == j) - free[i][j]) } else { 0.0 };
        *block = from_fn(|j| from_fn(|i| (0..D).map(|k| block[k][i] * free[k][j]).sum::<f64>() + spring(i, j)));
    }
}
