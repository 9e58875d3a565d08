//! How a viewer sees the cells. XDMF has no simplices above order 2, so those are cut into linear subcells at their
//! nodes, where the displacement is then exact.

use std::array::from_fn;

use mesh::vector::measure;
use mesh::{LocalMesh, Point, edges};
use model::record::FieldMesh;
use partition::Comm;

use super::bernstein::{Barycentric, Powers};
use super::discretisation::Discretisation;
use super::element::Shape;
use super::quadrature;

/// A viewer's cell.
pub struct Subcell {
    /// In VTK's order.
    pub nodes: Vec<Powers>,
    /// The share of each of the element's points in it.
    pub shares: Vec<f64>,
}

pub struct View {
    /// Of each cell.
    pub subcells: Vec<Subcell>,
    pub mesh: FieldMesh,
}

/// Kuhn's division of the simplex degree ≥ y₁ ≥ y₂ ≥ y₃ ≥ 0, with positive orientations.
fn lattice_simplices(dim: usize, degree: usize) -> Vec<Vec<Powers>> {
    let step = |from: Powers, axis: usize| Some(from.lowered(axis)?.raised(axis + 1));
    let mut walks: Vec<(Vec<Powers>, u8)> =
        Powers::all(dim, degree).into_iter().map(|start| (vec![start], 0)).collect();
    for _ in 0..dim {
        let onward = |(walk, taken): &(Vec<Powers>, u8), axis: usize| {
            let next = step(walk[walk.len() - 1], axis).filter(|_| taken >> axis & 1 == 0)?;
            Some(([&walk[..], &[next]].concat(), taken | 1 << axis))
        };
        walks = walks.iter().flat_map(|walk| (0..dim).filter_map(move |axis| onward(walk, axis))).collect();
    }
    let oriented = |(mut corners, _): (Vec<Powers>, u8)| {
        let point = |i: usize| -> Point { from_fn(|k| corners.get(i).map_or(0.0, |at| f64::from(at.0[k + 1]))) };
        if measure(dim, from_fn(point)) < 0.0 {
            corners.swap(0, 1);
        }
        corners
    };
    walks.into_iter().map(oriented).collect()
}

fn subcells(shape: &Shape, degree: usize, is_continuous: bool) -> Vec<Subcell> {
    let dim = shape.dim();
    if is_continuous && degree == 2 {
        let ends = (0..=dim).map(|corner| [corner; 2]).chain(edges(dim).iter().copied());
        let nodes = ends.map(|[a, b]| Powers([0; 4]).raised(a).raised(b)).collect();
        return vec![Subcell { nodes, shares: vec![1.0; shape.points.len()] }];
    }
    let (rule, all) = (quadrature::exact_to(dim, degree), lattice_simplices(dim, degree));
    let scale = shape.points.len() as f64 / all.len() as f64;
    let subcell = |nodes: Vec<Powers>| {
        let within = |at: &Barycentric| from_fn(|k| nodes.iter().zip(at).map(|(n, s)| s * n.place(dim)[k]).sum());
        let mean = |point: &Powers| rule.iter().map(|(at, weight)| weight * point.value(&within(at))).sum::<f64>();
        Subcell { shares: shape.points.iter().map(|point| scale * mean(point)).collect(), nodes }
    };
    all.into_iter().map(subcell).collect()
}

impl View {
    /// One whole mesh through the element's nodes, with the cells in the order of [`Discretisation::cells`].
    /// # Collective
    pub fn joined(comm: &Comm, space: &Discretisation, mesh: &LocalMesh) -> Self {
        let mut this = Self::empty(space, mesh, |shape| subcells(shape, shape.nodes[0].powers.degree(), true));
        let positions = space.node_positions(comm, mesh);
        let numbers = space.node_numbers(comm, |node| positions[node].is_some());
        this.mesh.points =
            positions.into_iter().zip(&space.layout.owned).filter(|p| *p.1).filter_map(|p| p.0).collect();
        let own: Vec<Powers> = space.element.shape().nodes.iter().map(|node| node.powers).collect();
        let places: Vec<_> =
            this.subcells.iter().flat_map(|subcell| &subcell.nodes).map(|node| node.position_in(&own)).collect();
        for (_, pack, lane) in space.cells() {
            this.mesh.connectivity.extend(places.iter().map(|&a| numbers[pack.nodes[a][lane] as usize]));
        }
        this
    }

    /// Cells that share no points, for a field that has no values at nodes and jumps between cells.
    /// # Collective
    pub fn broken(comm: &Comm, space: &Discretisation, mesh: &LocalMesh) -> Self {
        let mut this = Self::empty(space, mesh, |shape| subcells(shape, shape.points[0].degree(), false));
        for (cell, pack, _) in space.cells() {
            let (map, first) = (pack.element.map(&mesh.cells[cell]), this.mesh.points.len());
            this.mesh.points.extend(pack.shape.points.iter().map(|point| map.position(&point.place(mesh.dim))));
            let nodes = this.subcells.iter().flat_map(|subcell| &subcell.nodes);
            this.mesh.connectivity.extend(nodes.map(|node| (first + node.position_in(&pack.shape.points)) as u64));
        }
        let offset = comm.offset(this.mesh.points.len() as u64);
        this.mesh.connectivity.iter_mut().for_each(|number| *number += offset);
        this
    }

    fn empty(space: &Discretisation, mesh: &LocalMesh, cut: impl Fn(&Shape) -> Vec<Subcell>) -> Self {
        let subcells: Vec<_> = cut(space.element.shape());
        let regions = space.cells().flat_map(|(cell, ..)| std::iter::repeat_n(mesh.cells[cell].region, subcells.len()));
        let (dim, nodes_per_cell) = (mesh.dim, subcells[0].nodes.len());
        Self { mesh: FieldMesh { dim, nodes_per_cell, regions: regions.collect(), ..FieldMesh::default() }, subcells }
    }
}
