//! B, Bᵀ and Bᵀ D B on a pack of layers, whose B has a row for each component of the strain.

use std::array::from_fn;

use base::lanes::{Lane, dot};
use multiversion::multiversion;

use super::assembly::{Assembly, Entries};
use super::block::{LaneTangent, LaneTensor, Pack};

/// A layer leaves some motions of its nodes with no stiffness at all, as along a smooth interface. This share of the
/// rest keeps the matrix definite; it acts on the steps alone, not on the residuals that they remove.
const SHIFT: f64 = 1e-13;

/// Those of one node at one point.
#[inline(always)]
fn rows<'a>(pack: &Pack<'a>, components: usize, point: usize, node: usize) -> &'a [[Lane; 3]] {
    &pack.gradients[(point * pack.nodes.len() + node) * components..][..components]
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn strain(pack: &Pack, components: usize, displacement: &[f64], strains: &mut [LaneTensor]) {
    let (dim, strains) = (pack.shape.dim(), &mut strains[..pack.weights.len()]);
    strains.fill([Lane::ZERO; 6]);
    for (index, node) in pack.nodes.iter().enumerate() {
        for k in 0..dim {
            let mut value = Lane::ZERO;
            for (own, &node) in value.0.iter_mut().zip(node) {
                *own = displacement[node as usize * dim + k];
            }
            for (point, strain) in strains.iter_mut().enumerate() {
                for (sum, row) in strain.iter_mut().zip(rows(pack, components, point, index)) {
                    *sum += row[k] * value;
                }
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add_forces(pack: &Pack, components: usize, stresses: &[LaneTensor], forces: &mut [f64]) {
    let dim = pack.shape.dim();
    for (index, node) in pack.nodes.iter().enumerate() {
        for k in 0..dim {
            let mut force = Lane::ZERO;
            for (point, (stress, &weight)) in stresses.iter().zip(pack.weights).enumerate() {
                for (row, &own) in rows(pack, components, point, index).iter().zip(stress) {
                    force += row[k] * own * weight;
                }
            }
            for (&node, own) in node.iter().zip(force.0).take(pack.items.count) {
                forces[node as usize * dim + k] += own;
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add_stiffness(pack: &Pack, components: usize, is_stiff: bool, tangents: &[LaneTangent], mut assembly: Assembly) {
    let (dim, mut column) = (pack.shape.dim(), vec![[[Lane::ZERO; 3]; 3]; pack.nodes.len()]);
    for b in 0..pack.nodes.len() {
        column[b..].fill([[Lane::ZERO; 3]; 3]);
        for (point, (tangent, &weight)) in tangents.iter().zip(pack.weights).enumerate() {
            for j in 0..dim {
                let (mut strain, mut stress) = ([Lane::ZERO; 6], [Lane::ZERO; 6]);
                for (own, row) in strain.iter_mut().zip(rows(pack, components, point, b)) {
                    *own = row[j];
                }
                for (own, row) in stress.iter_mut().zip(&tangent[..components]) {
                    *own = dot(&strain[..components], row) * weight;
                }
                for (a, entries) in column.iter_mut().enumerate().skip(b) {
                    for (row, &own) in rows(pack, components, point, a).iter().zip(&stress) {
                        for i in 0..dim {
                            entries[i][j] += row[i] * own;
                        }
                    }
                }
            }
        }
        let trace = column[b][0][0] + column[b][1][1] + column[b][2][2];
        (0..dim).for_each(|i| column[b][i][i] += trace * if is_stiff { 0.0 } else { SHIFT });
        for (a, lane) in (b..column.len()).flat_map(|a| (0..pack.items.count).map(move |lane| (a, lane))) {
            let entries: Entries = from_fn(|i| from_fn(|j| column[a][i][j].0[lane]));
            assembly.add([a, b].map(|node| pack.nodes[node][lane] as usize), a == b, entries);
        }
    }
}
