//! B, Bᵀ and Bᵀ D B on a pack of layers, whose B has a row for each component of the strain.

use base::lanes::{Lane, dot};

use super::assembly::{Assembly, Entries};
use super::block::{LaneTangent, LaneTensor, Pack};

/// A layer leaves some motions of its nodes with no stiffness at all, as along a smooth interface. This share of the
/// rest keeps the matrix definite; it acts on the steps alone, not on the residuals that they remove.
const SHIFT: f64 = 1e-13;

/// By point: the rows of each node in turn.
fn rows<'a>(pack: &Pack<'a>, components: usize) -> impl Iterator<Item = std::slice::Chunks<'a, [Lane; 3]>> {
    pack.gradients.chunks(pack.nodes.len() * components).map(move |point| point.chunks(components))
}

pub fn strain(pack: &Pack, components: usize, displacement: &[f64], strains: &mut [LaneTensor]) {
    let dim = pack.shape.dim();
    for (nodes, strain) in rows(pack, components).zip(strains) {
        *strain = [Lane::ZERO; 6];
        for (rows, node) in nodes.zip(pack.nodes) {
            for k in 0..dim {
                let value = Lane(node.map(|node| displacement[node as usize * dim + k]));
                strain.iter_mut().zip(rows).for_each(|(sum, row)| *sum += row[k] * value);
            }
        }
    }
}

pub fn add_forces(pack: &Pack, components: usize, stresses: &[LaneTensor], forces: &mut [f64]) {
    let dim = pack.shape.dim();
    for ((nodes, stress), &weight) in rows(pack, components).zip(stresses).zip(pack.weights) {
        for (rows, node) in nodes.zip(pack.nodes) {
            for k in 0..dim {
                let force = rows.iter().zip(stress).fold(Lane::ZERO, |sum, (row, &own)| sum + row[k] * own) * weight;
                (0..pack.items.count).for_each(|lane| forces[node[lane] as usize * dim + k] += force.0[lane]);
            }
        }
    }
}

pub fn add_stiffness(pack: &Pack, components: usize, is_stiff: bool, tangents: &[LaneTangent], mut assembly: Assembly) {
    let dim = pack.shape.dim();
    let of = |point: usize, node: usize, k: usize| -> LaneTensor {
        let rows = &pack.gradients[(point * pack.nodes.len() + node) * components..][..components];
        std::array::from_fn(|row| rows.get(row).map_or(Lane::ZERO, |row| row[k]))
    };
    for b in 0..pack.nodes.len() {
        let mut column = vec![[[Lane::ZERO; 3]; 3]; pack.nodes.len()];
        for (point, (tangent, &weight)) in tangents.iter().zip(pack.weights).enumerate() {
            for j in 0..dim {
                let strain = of(point, b, j);
                let stress = tangent.map(|row| dot(&strain[..components], &row) * weight);
                for (a, entries) in column.iter_mut().enumerate().skip(b) {
                    (0..dim).for_each(|i| entries[i][j] += dot(&stress[..components], &of(point, a, i)));
                }
            }
        }
        let trace = column[b][0][0] + column[b][1][1] + column[b][2][2];
        (0..dim).for_each(|i| column[b][i][i] += trace * if is_stiff { 0.0 } else { SHIFT });
        for (a, lane) in (b..column.len()).flat_map(|a| (0..pack.items.count).map(move |lane| (a, lane))) {
            let entries: Entries = column[a].map(|row| row.map(|entry| entry.0[lane]));
            assembly.add([a, b].map(|node| pack.nodes[node][lane] as usize), a == b, entries);
        }
    }
}
