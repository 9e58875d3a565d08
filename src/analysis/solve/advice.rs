//! Whether the job's own mesh resolves its mechanism.

use base::digits;
use mesh::Point;
use tracing::warn;

use super::problem::Problem;
use crate::material::norm;

/// A mechanism with half its flow in this many cells, out of many more, is not resolved.
const HANDFUL: usize = 6;

/// Each cell's share of the mechanism `motion`.
/// # Collective
fn flow_of(problem: &Problem, motion: &[f64]) -> Vec<f64> {
    let mut flow = vec![0.0; problem.mesh.cells.len()];
    problem.for_each_strain(motion, |place, strain| flow[place.cell] += place.weight * norm(strain));
    let [total] = problem.comm.sum([flow.iter().sum()]);
    flow.iter_mut().for_each(|share| *share /= total);
    flow
}

/// # Collective
pub fn warn_if_concentrated(problem: &Problem, motion: &[f64]) {
    let (mesh, flow) = (problem.mesh, flow_of(problem, motion));
    let largest = |mut cells: Vec<(f64, Point)>| {
        cells.sort_by(|a, b| b.0.total_cmp(&a.0));
        cells.truncate(HANDFUL);
        cells
    };
    let own = largest(flow.iter().zip(&mesh.cells).map(|(&share, cell)| (share, cell.centroid(mesh.dim))).collect());
    let (most, cells) = (largest(problem.comm.gather(own).concat()), problem.comm.total(flow.len() as u64));
    if cells > 4 * HANDFUL as u64 && most.iter().map(|cell| cell.0).sum::<f64>() > 0.5 {
        warn!(
            "the mechanism sits in a handful of cells near {}, so the limit depends on their size; \
             spread a point load or support over an area, or refine the mesh there",
            digits::place(&most[0].1[..mesh.dim])
        );
    }
}
