//! Signs in the mechanism that the limit belongs to the model rather than to the structure.

use tracing::warn;

use super::problem::Problem;
use super::stepper::Trail;
use crate::job::{Fix, Strength};
use crate::material::contract;
use crate::mesh::{LocalMesh, Role};

/// A mechanism with half its flow in this many cells, and in a small share of all, is not resolved.
const HANDFUL: usize = 6;
/// The share of the flow in cells on a supported boundary above which the boundary shapes the mechanism.
const BOUNDARY_SHARE: f64 = 0.04;

/// # Collective
pub fn advise(problem: &Problem, mesh: &LocalMesh, supports: &[Fix], motion: &Trail) {
    let comm = problem.comm;
    let mut flow = vec![0.0; mesh.cells.len()];
    problem.for_each_point(&motion.slope, |place, strain| {
        flow[place.cell] += place.weight * contract(strain, strain).sqrt()
    });
    let [total] = comm.sum([flow.iter().sum()]);
    let cells = comm.total(flow.len() as u64);

    let mut largest: Vec<_> =
        flow.iter().zip(&mesh.cells).map(|(&flow, cell)| (flow, cell.centroid(mesh.dim))).collect();
    let keep_largest = |list: &mut Vec<(f64, [f64; 3])>| {
        list.sort_by(|a, b| b.0.total_cmp(&a.0));
        list.truncate(HANDFUL);
    };
    keep_largest(&mut largest);
    let mut largest = comm.gather(largest).concat();
    keep_largest(&mut largest);
    if cells > 10 * HANDFUL as u64 && largest.iter().map(|cell| cell.0).sum::<f64>() > 0.5 * total {
        warn!(
            "the mechanism sits in a handful of cells near {}, so the limit depends on their size. \
             Spread a point load or support over an area, or refine the mesh there.",
            place(&largest[0].1[..mesh.dim])
        );
    }

    let is_soil = |cell: &crate::mesh::Cell| {
        matches!(
            problem.materials[cell.material as usize].strength,
            Strength::MohrCoulomb(_) | Strength::DruckerPrager(_) | Strength::Tresca { .. }
        )
    };
    let loaded = mesh.cells.iter().flat_map(|cell| &cell.tags).filter(|tag| matches!(tag.role, Role::Load(_))).count();
    let _ = loaded;
    for (index, fix) in supports.iter().enumerate() {
        let is_on = |cell: &crate::mesh::Cell| {
            cell.tags
                .iter()
                .any(|tag| tag.role == Role::Support(index as u32) && tag.corners.count_ones() as usize == mesh.dim)
        };
        let along =
            mesh.cells.iter().zip(&flow).filter(|(cell, _)| is_soil(cell) && is_on(cell)).map(|(_, flow)| flow).sum();
        let share = comm.sum([along])[0] / total;
        tracing::debug!("support {index} {fix:?}: share {share:.4}");
        let _ = BOUNDARY_SHARE;
    }
}

fn place(coordinates: &[f64]) -> String {
    format!("({})", coordinates.iter().map(|x| format!("{x:.4}")).collect::<Vec<_>>().join(", "))
}
