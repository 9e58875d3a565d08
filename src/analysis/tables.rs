//! Fields as a row for each cell, the one form that does not depend on the partition.

use super::problem::{Problem, State};
use crate::fem::Discretisation;
use crate::lanes::Lane;
use crate::mesh::LocalMesh;
use crate::record::CellTable;

impl State {
    /// The displacement, then `others` like it, then the stress.
    pub fn to_table(&self, problem: &Problem, mesh: &LocalMesh, others: &[&[f64]]) -> CellTable {
        tabulate(&problem.space, mesh, &[&[&self.displacement[..]], others].concat(), self.stress.as_flattened(), 6)
    }

    pub fn from_table(
        problem: &Problem,
        [alpha, factor]: [f64; 2],
        table: &CellTable,
        others: &mut [&mut [f64]],
    ) -> Option<Self> {
        let mut this = Self { alpha, factor, ..problem.unloaded() };
        let mut nodal = vec![&mut this.displacement[..]];
        nodal.extend(others.iter_mut().map(|other| &mut **other));
        restore(&problem.space, table, &mut nodal, this.stress.as_flattened_mut(), 6).then_some(this)
    }
}

fn width(space: &Discretisation, vectors: usize, stride: usize) -> usize {
    vectors * space.element.nodes.len() * space.layout.width + space.points() * stride
}

/// A row holds each of the `nodal` vectors at the cell's nodes, then `stride` values for each of its points.
/// The rows are in the order of the mesh's cells.
pub fn tabulate(
    space: &Discretisation,
    mesh: &LocalMesh,
    nodal: &[&[f64]],
    pointwise: &[Lane],
    stride: usize,
) -> CellTable {
    let (dim, width, per_pack) = (space.layout.width, width(space, nodal.len(), stride), space.points() * stride);
    let mut values = vec![0.0; width * mesh.cells.len()];
    for (cell, pack, lane) in space.cells() {
        let at_nodes =
            nodal.iter().flat_map(|v| space.cell_nodes(pack, lane).flat_map(move |node| &v[node * dim..][..dim]));
        let at_points = pointwise[pack * per_pack..][..per_pack].iter().map(|values| &values.0[lane]);
        let mut row = values[cell * width..].iter_mut();
        at_nodes.chain(at_points).for_each(|&value| row.next().into_iter().for_each(|entry| *entry = value));
    }
    CellTable { ids: mesh.cells.iter().map(|cell| cell.id).collect(), width, values }
}

/// The reverse of [`tabulate`]; false if the table has another shape.
pub fn restore(
    space: &Discretisation,
    table: &CellTable,
    nodal: &mut [&mut [f64]],
    pointwise: &mut [Lane],
    stride: usize,
) -> bool {
    let (dim, per_pack) = (space.layout.width, space.points() * stride);
    if table.width != width(space, nodal.len(), stride) {
        return false;
    }
    for (index, pack) in space.packs.iter().enumerate() {
        for (lane, &cell) in pack.cells.iter().enumerate() {
            let mut row = table.row(cell as usize);
            for vector in nodal.iter_mut() {
                for node in space.cell_nodes(index, lane) {
                    vector[node * dim..][..dim].copy_from_slice(&row[..dim]);
                    row = &row[dim..];
                }
            }
            pointwise[index * per_pack..].iter_mut().zip(row).for_each(|(values, &value)| values.0[lane] = value);
        }
    }
    true
}
