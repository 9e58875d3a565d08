//! Fields as a row for each cell, the one form that does not depend on the partition.

use base::lanes::{LANES, Lane};
use model::record::CellTable;

use super::problem::Problem;
use super::state::State;
use crate::fem::Pack;

impl State {
    /// The displacement, then `others` like it, then the stress.
    pub fn to_table(&self, problem: &Problem, others: &[&[f64]]) -> CellTable {
        tabulate(problem, &[&[&self.displacement[..]], others].concat(), self.stress.as_flattened(), 6)
    }

    pub fn from_table(
        problem: &Problem,
        [alpha, multiplier]: [f64; 2],
        table: &CellTable,
        others: &mut [&mut [f64]],
    ) -> Option<Self> {
        let mut this = Self { alpha, multiplier, ..Self::unloaded(&problem.space) };
        let mut nodal = vec![&mut this.displacement[..]];
        nodal.extend(others.iter_mut().map(|other| &mut **other));
        restore(problem, table, &mut nodal, this.stress.as_flattened_mut(), 6).then_some(this)
    }
}

fn width(problem: &Problem, vectors: usize, stride: usize) -> usize {
    let [nodes, points] = problem.space.most_in_cell;
    vectors * nodes * problem.mesh.dim + points * stride
}

/// Visits each cell and then its layers, with their nodes and where their values start in the table.
fn for_each_part(
    problem: &Problem,
    [vectors, stride]: [usize; 2],
    mut visit: impl FnMut(Pack, usize, &[usize], usize),
) {
    let (space, width, mut nodes) = (&problem.space, width(problem, vectors, stride), Vec::new());
    let mut layers: Vec<_> = space.each_layer().map(|(_, pack, lane)| (pack, lane)).collect();
    layers.sort_by_key(|(pack, lane)| pack.items.layers.map(|layers| layers[*lane]));
    let mut next: Vec<usize> = (0..problem.mesh.cells.len()).map(|cell| cell * width).collect();
    for (pack, lane) in space.cells().map(|(_, pack, lane)| (pack, lane)).chain(layers) {
        space.nodes_with_masters(pack, lane, &mut nodes);
        let start = &mut next[pack.items.cells[lane] as usize];
        visit(pack, lane, &nodes, *start);
        *start += vectors * nodes.len() * problem.mesh.dim + pack.weights.len() * stride;
    }
}

/// A row holds each of the `nodal` vectors at the cell's nodes, then `stride` values for each of its points, and then
/// the same for each of its layers. The rows are in the order of the mesh's cells.
pub fn tabulate(problem: &Problem, nodal: &[&[f64]], pointwise: &[Lane], stride: usize) -> CellTable {
    let (dim, width) = (problem.mesh.dim, width(problem, nodal.len(), stride));
    let mut values = vec![0.0; width * problem.mesh.cells.len()];
    for_each_part(problem, [nodal.len(), stride], |pack, lane, nodes, start| {
        let at_nodes = nodal.iter().flat_map(|v| nodes.iter().flat_map(move |node| &v[node * dim..][..dim]));
        let at_points = pointwise[pack.points().start * stride..pack.points().end * stride].iter().map(|v| &v.0[lane]);
        at_nodes.chain(at_points).enumerate().for_each(|(place, &value)| values[start + place] = value);
    });
    CellTable { ids: problem.mesh.ids(), width, values }
}

/// The reverse of [`tabulate`]; false if the table has another shape.
pub fn restore(
    problem: &Problem,
    table: &CellTable,
    nodal: &mut [&mut [f64]],
    pointwise: &mut [Lane],
    stride: usize,
) -> bool {
    let dim = problem.mesh.dim;
    if table.width != width(problem, nodal.len(), stride) {
        return false;
    }
    for_each_part(problem, [nodal.len(), stride], |pack, lane, nodes, start| {
        let mut row = &table.values[start..];
        for vector in nodal.iter_mut() {
            for node in nodes {
                vector[node * dim..][..dim].copy_from_slice(&row[..dim]);
                row = &row[dim..];
            }
        }
        let lanes = lane..if lane + 1 == pack.items.count { LANES } else { lane + 1 };
        let own = &mut pointwise[pack.points().start * stride..pack.points().end * stride];
        own.iter_mut().zip(row).for_each(|(values, &value)| values.0[lanes.clone()].fill(value));
    });
    true
}
