//! B, Bᵀ and Bᵀ D B on one pack of cells.

use std::f64::consts::FRAC_1_SQRT_2;

use base::lanes::{Lane, prefetch_ahead};
use multiversion::multiversion;

use super::assembly::Assembly;
use super::block::{LaneTangent, LaneTensor, Operator, Pack};
use super::layer_kernels;
use super::supports::Projection;

/// From Mandel's components to the tensor's own.
const TO_PLAIN: [f64; 6] = [1.0, 1.0, FRAC_1_SQRT_2, 1.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];

/// Room for one pack's values at its nodes, or its element matrices.
#[derive(Default)]
pub struct Scratch(Vec<Lane>);

impl Scratch {
    #[inline(always)]
    fn vectors<const D: usize>(&mut self, count: usize) -> &mut [[Lane; D]] {
        if self.0.len() < count * D {
            self.0.resize(count * D, Lane::ZERO);
        }
        self.0[..count * D].as_chunks_mut().0
    }
}

impl<'a> Pack<'a> {
    /// The strain at each point.
    pub fn strain(&self, displacement: &[f64], scratch: &mut Scratch, strains: &mut [LaneTensor]) {
        match (self.operator, self.shape.dim()) {
            (Operator::Rows(components, _), _) => layer_kernels::strain(self, components, displacement, strains),
            (_, 3) => strain::<3>(self, displacement, scratch, strains),
            _ => strain::<2>(self, displacement, scratch, strains),
        }
    }

    /// Adds the forces that balance the stresses. The supports' part is left in.
    pub fn add_forces(&self, stresses: &[LaneTensor], scratch: &mut Scratch, forces: &mut [f64]) {
        match (self.operator, self.shape.dim()) {
            (Operator::Rows(components, _), _) => layer_kernels::add_forces(self, components, stresses, forces),
            (_, 3) => add_forces::<3>(self, stresses, scratch, forces),
            _ => add_forces::<2>(self, stresses, scratch, forces),
        }
    }

    /// Adds the element matrices, with the supports applied.
    pub fn add_stiffness(&self, tangents: &[LaneTangent], scratch: &mut Scratch, assembly: Assembly) {
        match (self.operator, self.shape.dim()) {
            (Operator::Rows(components, is_stiff), _) => {
                layer_kernels::add_stiffness(self, components, is_stiff, tangents, assembly)
            }
            (_, 3) => add_stiffness::<3>(self, tangents, scratch, assembly),
            _ => add_stiffness::<2>(self, tangents, scratch, assembly),
        }
    }

    /// Each point's active nodes and their gradients.
    #[inline(always)]
    fn rows(&self) -> impl Iterator<Item = (&'a [usize], &'a [[Lane; 3]])> {
        let mut rest = self.gradients;
        self.shape.active.iter().map(move |active| {
            let own;
            (own, rest) = rest.split_at(active.len());
            (&active[..], own)
        })
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn strain<const D: usize>(pack: &Pack, u: &[f64], scratch: &mut Scratch, strains: &mut [LaneTensor]) {
    let local = scratch.vectors::<D>(pack.nodes.len());
    for (values, nodes) in local.iter_mut().zip(pack.nodes) {
        for (lane, &node) in nodes.iter().enumerate() {
            for (value, &component) in values.iter_mut().zip(&u[node as usize * D..][..D]) {
                value.0[lane] = component;
            }
        }
    }
    for ((active, gradients), strain) in pack.rows().zip(strains) {
        prefetch_ahead(gradients.as_flattened(), 3 * pack.gradients.len());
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
fn add_forces<const D: usize>(pack: &Pack, stresses: &[LaneTensor], scratch: &mut Scratch, forces: &mut [f64]) {
    let (local, hoop) = (scratch.vectors::<D>(pack.nodes.len()), pack.shape.is_revolved());
    local.fill([Lane::ZERO; D]);
    for (((active, gradients), stress), &weight) in pack.rows().zip(stresses).zip(pack.weights) {
        let stress = weighted::<D>(stress, weight);
        for (&a, gradient) in active.iter().zip(gradients) {
            let force = nodal_force::<D>(&stress, gradient, hoop);
            for k in 0..D {
                local[a][k] += force[k];
            }
        }
    }
    for (values, nodes) in local.iter().zip(pack.nodes) {
        for (lane, &node) in nodes[..pack.items.count].iter().enumerate() {
            for (force, value) in forces[node as usize * D..][..D].iter_mut().zip(values) {
                *force += value.0[lane];
            }
        }
    }
}

/// Where the entries of the nodes a ≥ b lie in an element matrix.
#[inline(always)]
fn place(a: usize, b: usize) -> usize {
    a * (a + 1) / 2 + b
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_stiffness<const D: usize>(pack: &Pack, tangents: &[LaneTangent], scratch: &mut Scratch, assembly: Assembly) {
    let (count, hoop) = (pack.nodes.len(), pack.shape.is_revolved());
    let entries = scratch.vectors::<D>(place(count, 0) * D).as_chunks_mut::<D>().0;
    pack.shape.pairs.iter().for_each(|&[a, b]| entries[place(a, b)] = [[Lane::ZERO; D]; D]);
    for (((active, gradients), tangent), &weight) in pack.rows().zip(tangents).zip(pack.weights) {
        let mut plain = [[Lane::ZERO; 6]; 6];
        for k in 0..2 * D {
            plain[k] = weighted::<D>(&tangent[k], weight * TO_PLAIN[k]);
        }
        for (index, &b) in active.iter().enumerate() {
            let mut stresses = [[Lane::ZERO; 6]; D];
            for (k, row) in plain.iter().enumerate().take(2 * D) {
                let of_row = nodal_force::<D>(row, &gradients[index], hoop);
                for j in 0..D {
                    stresses[j][k] = of_row[j];
                }
            }
            for (&a, gradient) in active[index..].iter().zip(&gradients[index..]) {
                for (column, stress) in entries[place(a, b)].iter_mut().zip(&stresses) {
                    let force = nodal_force::<D>(stress, gradient, hoop);
                    for i in 0..D {
                        column[i] += force[i];
                    }
                }
            }
        }
    }
    let raised = Lane::splat(1.0 + pack.element.shift());
    (0..count).for_each(|a| (0..D).for_each(|i| entries[place(a, a)][i][i] *= raised));
    scatter(pack, entries, assembly);
}

/// `entries` has the D × D entries of each pair of nodes, by columns.
#[inline(always)]
fn scatter<const D: usize>(pack: &Pack, entries: &[[[Lane; D]; D]], mut assembly: Assembly) {
    let (supports, strides) = (assembly.supports, assembly.strides);
    for lane in 0..pack.items.count {
        let is_held = pack.cell_nodes(lane).any(|node| supports.projection(node).is_some());
        let is_tied = is_held && pack.cell_nodes(lane).any(|node| supports.follower(node).is_some());
        for (&[a, b], offsets) in pack.shape.pairs.iter().zip(pack.offsets) {
            let (row, column) = (pack.nodes[a][lane] as usize, pack.nodes[b][lane] as usize);
            let (of_pair, mut own) = (&entries[place(a, b)], [[0.0; D]; D]);
            for (i, j) in (0..D * D).map(|entry| (entry % D, entry / D)) {
                own[j][i] = of_pair[j][i].0[lane];
            }
            if is_tied {
                let by_rows =
                    std::array::from_fn(|i| std::array::from_fn(|j| if i.max(j) < D { own[j][i] } else { 0.0 }));
                assembly.add([row, column], a == b, by_rows);
                continue;
            }
            if is_held {
                hold(&mut own, supports.projection(row), supports.projection(column), a == b);
            }
            let stride = strides[row.min(column)] as usize;
            assembly.values.add(offsets[lane] as usize, if row >= column { [1, stride] } else { [stride, 1] }, &own);
        }
    }
}

/// K becomes P K P, plus k (I − P) on the diagonal with k of K's own size.
fn hold<const D: usize>(
    entries: &mut [[f64; D]; D],
    rows: Option<&Projection>,
    columns: Option<&Projection>,
    diagonal: bool,
) {
    use std::array::from_fn;
    let size = (0..D).map(|k| entries[k][k]).sum::<f64>() / D as f64;
    // A node on the axis may reach no point at all.
    let size = if size > 0.0 { size } else { 1.0 };
    if let Some(free) = rows {
        *entries = entries.map(|column| from_fn(|i| (0..D).map(|k| free[i][k] * column[k]).sum()));
    }
    if let Some(free) = columns {
        let spring = |i: usize, j: usize| if diagonal { size * (f64::from(i == j) - free[i][j]) } else { 0.0 };
        *entries = from_fn(|j| from_fn(|i| (0..D).map(|k| entries[k][i] * free[k][j]).sum::<f64>() + spring(i, j)));
    }
}
