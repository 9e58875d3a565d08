//! The seepage is solved on a finer mesh than the one that carries its pressure. Their difference shows where that one
//! is too coarse, and both are refined there until it is small beside the job's target.

use std::array::from_fn;

use base::digits::percent;
use base::failure::Failure;
use job::Split;
use mesh::vector::{distance, dot, minus};
use mesh::{Cell, LocalMesh, edges, refine_uniformly, split_by_score};
use model::{Model, Water};
use partition::Comm;
use tracing::{debug, warn};

use super::solution::{Flow, solve};
use super::walls::refine_toes;
use crate::fem::Map;

/// The most cells that are made to carry the pressure.
const MOST_CELLS: u64 = 50_000;
/// A pass aims this many times below the tolerance, and multiplies the cells by at most the next.
const MARGIN: f64 = 1.5;
const MOST_GROWTH: f64 = 4.0;

/// The flow on a mesh whose linear pressures miss it by at most `tolerance` of the mean pressure.
/// # Collective
pub fn resolve(
    comm: &Comm,
    model: &Model,
    water: &Water,
    levels: &[f64],
    mut mesh: LocalMesh,
    split: Split,
    tolerance: f64,
) -> Result<Flow, Failure> {
    // The fewest cells on which it is solved, and the halvings at the toe of a wall.
    let (dim, (least_cells, toe_levels)) = (mesh.dim, if mesh.dim == 2 { (4000, 4) } else { (20_000, 2) });
    for _ in 0..toe_levels {
        mesh = refine_toes(comm, model, mesh);
    }
    loop {
        let mut fine = refine_uniformly(comm, mesh.clone());
        while comm.total(fine.cells.len() as u64) < least_cells {
            fine = refine_uniformly(comm, fine);
        }
        let flow = solve(comm, model, water, levels, fine, split)?;
        // A cell's descendants follow one another.
        let (count, mut depths, mut scores) = (flow.mesh.cells.len() / mesh.cells.len().max(1), Vec::new(), Vec::new());
        let mut pressure = 0.0;
        for (index, cell) in mesh.cells.iter().enumerate() {
            let children = index * count..(index + 1) * count;
            let (corners, [misfit, own]) =
                compare(dim, cell, &flow.mesh.cells[children.clone()], &flow.depths[children]);
            let lengths = edges(dim).iter().map(|&[a, b]| distance(cell.corners[a], cell.corners[b]).powi(4));
            let all: f64 = lengths.clone().sum();
            scores.extend(lengths.map(|length| misfit * length / all));
            depths.push(corners);
            pressure += own;
        }
        let [misfit, pressure, cells] = comm.sum([scores.iter().sum(), pressure, mesh.cells.len() as f64]);
        let error = misfit / pressure.max(f64::MIN_POSITIVE);
        debug!("seepage: {cells} cells miss the pressure by {error:.1e}");
        if error > tolerance && cells >= MOST_CELLS as f64 {
            warn!("the cells miss the seepage's pressure by {}, which the target does not allow for", percent(error));
        }
        if error <= tolerance || cells >= MOST_CELLS as f64 {
            return Ok(Flow { mesh, depths, ..flow });
        }
        // The error falls like h², and the last term leaves room for all cells round an edge.
        let growth = (MARGIN * error / tolerance).powf(dim as f64 / 2.0).min(MOST_GROWTH);
        mesh = split_by_score(comm, mesh, &scores, &vec![false; scores.len()], (growth * cells) as u64 + 32);
    }
}

/// A cell's pressure heads at its corners, from those of its children; and the integrals of what their linear function
/// misses, and of the head itself. The children at a corner are on the cell's side of any wall.
fn compare(dim: usize, cell: &Cell, children: &[Cell], depths: &[[f64; 4]]) -> ([f64; 4], [f64; 2]) {
    let nodes =
        || children.iter().zip(depths).flat_map(|(child, depths)| (0..=dim).map(move |own| (child, own, depths[own])));
    let at_corner =
        |corner: usize| nodes().find(|(child, own, _)| corner <= dim && child.vertices[*own] == cell.vertices[corner]);
    let corners = from_fn(|corner| at_corner(corner).map_or(0.0, |node| node.2));
    let (slopes, volume) = Map::straight(dim, cell).slopes(&[0.0; 4]);
    let weight = volume / (children.len() * (dim + 1)) as f64;
    let integrals = nodes().fold([0.0; 2], |[misfit, all], (child, own, depth)| {
        let offset = minus(child.corners[own], cell.corners[0]);
        let linear = corners[0] + (0..=dim).map(|i| corners[i] * dot(slopes[i], offset)).sum::<f64>();
        [misfit + weight * (depth.max(0.0) - linear.max(0.0)).abs(), all + weight * depth.max(0.0)]
    });
    (corners, integrals)
}
