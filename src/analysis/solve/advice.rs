//! Whether the job's own mesh resolves its mechanism.

use base::digits;
use mesh::Point;
use tracing::warn;

use super::problem::Problem;

/// A mechanism with half its flow in this many cells, out of many more, is not resolved.
const HANDFUL: usize = 6;

/// # Collective
pub fn warn_if_concentrated(problem: &Problem, motion: &[f64]) {
    let (mesh, (flow, total)) = (problem.mesh, problem.flow(motion));
    let largest = |mut cells: Vec<(f64, Point)>| {
        cells.sort_by(|a, b| b.0.total_cmp(&a.0));
        cells.truncate(HANDFUL);
        cells
    };
    let shares = flow.iter().zip(&mesh.cells).map(|(own, cell)| (own / total, cell.centroid(mesh.dim)));
    let own = largest(shares.collect());
    let (most, cells) = (largest(problem.comm.gather(own).concat()), problem.comm.total(flow.len() as u64));
    if cells > 4 * HANDFUL as u64 && most.iter().map(|cell| cell.0).sum::<f64>() > 0.5 {
        warn!(
            "the mechanism sits in a handful of cells near {}, so the limit depends on their size; \
             spread a point load or support over an area, or refine the mesh there",
            digits::place(&most[0].1[..mesh.dim])
        );
    }
}
