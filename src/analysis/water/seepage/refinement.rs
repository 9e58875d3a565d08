//! The seepage is solved on a finer mesh than the one that carries its pressure, and both are refined until their
//! difference is small. They are refined uniformly, since obtuse cells spoil the solve, and grading saved no cells.

use std::array::from_fn;

use base::digits::percent;
use base::failure::Failure;
use job::Job;
use mesh::vector::{dot, minus};
use mesh::{Cell, LocalMesh, refine_uniformly};
use model::{Model, Water};
use partition::Comm;
use tracing::{debug, warn};

use super::solution::{Flow, solve};
use super::walls::refine_toes;
use crate::fem::Map;

/// The most cells that are made to carry the pressure.
const MOST_CELLS: u64 = 50_000;

/// The share of the mean pressure by which the cells may miss it. The limit of a dam moved by up to twice that. In 3D
/// the next level has eight times the cells.
pub fn tolerance(job: &Job, dim: usize) -> Option<f64> {
    job.analysis.target().map(|target| target * if dim == 2 { 0.15 } else { 0.3 })
}

/// Whether a seepage with this `error`, on so many cells, would be refined further for the job.
pub fn is_too_coarse(job: &Job, dim: usize, cells: u64, error: Option<f64>) -> bool {
    cells << dim <= MOST_CELLS && error.zip(tolerance(job, dim)).is_some_and(|(error, tolerance)| error > tolerance)
}

pub fn warn_if_too_rough(job: &Job, dim: usize, error: Option<f64>) {
    match (error, tolerance(job, dim)) {
        (Some(error), Some(tolerance)) if error > tolerance => {
            warn!("the cells miss the seepage's pressure by {}, which is too much for the target", percent(error));
        }
        (None, Some(_)) => warn!(
            "the error of the seepage's pressure is not known, since it was stored without one or the mesh is too large \
             to refine; compare with a fresh run on another mesh"
        ),
        _ => {}
    }
}

/// # Collective
fn refined(comm: &Comm, mut mesh: LocalMesh, least_cells: u64) -> LocalMesh {
    while comm.total(mesh.cells.len() as u64) < least_cells {
        mesh = refine_uniformly(comm, mesh);
    }
    mesh
}

/// `levels` are those of the heads.
/// # Collective
pub fn resolve(
    comm: &Comm,
    job: &Job,
    model: &Model,
    water: &Water,
    levels: &[f64],
    mesh: LocalMesh,
) -> Result<Flow, Failure> {
    // The fewest cells that carry the pressure and on which it is solved, and the halvings at the toe of a wall.
    let (dim, (to_carry, to_solve, toe_levels)) =
        (mesh.dim, if mesh.dim == 2 { (300, 6000, 4) } else { (800, 20_000, 2) });
    let wanted = tolerance(job, dim).unwrap_or(f64::INFINITY);
    // In 3D a level is too dear to add on a guess, where the error will be judged.
    let mut plain = if dim == 3 && wanted.is_finite() { mesh } else { refined(comm, mesh, to_carry) };
    // A finer mesh is the user's check, so it asks for the error that it would leave.
    let tolerance = wanted * 0.25f64.powi(job.mesh.refine as i32);
    loop {
        let mesh = (0..toe_levels).fold(plain.clone(), |mesh, _| refine_toes(comm, model, mesh));
        let [plain_cells, cells] = [&plain, &mesh].map(|own| comm.total(own.cells.len() as u64));
        let is_judged = wanted.is_finite() && cells <= MOST_CELLS;
        let fine = refined(comm, mesh.clone(), (to_solve * cells / plain_cells).max(cells + u64::from(is_judged)));
        let flow = solve(comm, model, water, levels, fine, job.solver.split)?;
        // A cell's descendants follow one another.
        let count = (comm.total(flow.mesh.cells.len() as u64) / cells) as usize;
        let families = mesh.cells.iter().zip(flow.mesh.cells.chunks(count)).zip(flow.depths.chunks(count));
        let (depths, parts): (Vec<_>, Vec<_>) =
            families.map(|((cell, children), depths)| compare(dim, cell, children, depths)).unzip();
        let [misfit, pressure] = comm.sum([0, 1].map(|k| parts.iter().map(|part| part[k]).sum()));
        let error = misfit / pressure.max(f64::MIN_POSITIVE);
        debug!("seepage: {cells} cells miss the pressure by {error:.1e}");
        if error <= tolerance || cells << dim > MOST_CELLS {
            return Ok(Flow { mesh, depths, error: (count > 1).then_some(error), ..flow });
        }
        plain = refine_uniformly(comm, plain);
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
