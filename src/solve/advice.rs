//! Signs in the mechanism that the limit belongs to the model rather than to the structure.

use partition::{Key, key_of, sharers};
use tracing::{debug, warn};

use super::problem::Problem;
use crate::digits;
use crate::job::{Fix, Material, Strength};
use crate::material::norm;
use crate::mesh::{LocalMesh, Point, Role, corners_in};

/// A mechanism with half its flow in this many cells, out of many more, is not resolved.
const HANDFUL: usize = 6;
/// With this share of the flow in the cells that touch it, a boundary shapes the mechanism.
const BOUNDARY_SHARE: f64 = 0.05;
/// A refined mechanism with less has moved away from it. Its cells are thin, so even a touch has little.
const REFINED_SHARE: f64 = 0.003;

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

/// For each cell, the supports and loads on the facets that touch it.
/// # Collective
fn touching(problem: &Problem, mesh: &LocalMesh) -> Vec<Vec<Role>> {
    let mut entries: Vec<(Key, Option<Role>)> = Vec::new();
    let mut vertices: Vec<u64> =
        mesh.cells.iter().flat_map(|cell| cell.vertices[..=mesh.dim].iter().copied()).collect();
    vertices.sort_unstable();
    vertices.dedup();
    entries.extend(vertices.iter().map(|&vertex| (key_of([vertex]), None)));
    for cell in &mesh.cells {
        for tag in cell.tags.iter().filter(|tag| tag.corners.count_ones() as usize == mesh.dim) {
            entries.extend(corners_in(tag.corners).map(|corner| (key_of([cell.vertices[corner]]), Some(tag.role))));
        }
    }
    let roles = sharers(problem.comm, &entries);
    let at = |vertex: &u64| vertices.binary_search(vertex).map_or(&[][..], |index| &roles[index]);
    mesh.cells.iter().map(|cell| cell.vertices[..=mesh.dim].iter().flat_map(at).flatten().copied().collect()).collect()
}

/// For each support, the share of the flow that it confines.
///
/// Ground is cut off at an arbitrary distance, and a mechanism that reaches the cut would have gone further.
/// A roller is often a plane of symmetry instead: it is passed over if a load acts at it, or if the body
/// hardly moves across it.
/// # Collective
pub fn confinement(problem: &Problem, motion: &[f64]) -> Vec<f64> {
    let (mesh, supports) = (problem.mesh, &problem.context.model.supports);
    let has_friction = |material: &Material| {
        matches!(material.strength, Strength::MohrCoulomb(_) | Strength::DruckerPrager(_) | Strength::HoekBrown(_))
    };
    let is_soil = |material: &Material| has_friction(material) || matches!(material.strength, Strength::Tresca { .. });
    let materials = &problem.context.model.materials;
    if !materials.iter().any(is_soil) {
        return Vec::new();
    }
    let (comm, roles, flow) = (problem.comm, touching(problem, mesh), &flow_of(problem, motion));
    let squares =
        comm.sum([0, 1, 2].map(|k| motion.chunks(mesh.dim).filter_map(|node| node.get(k)).map(|x| x * x).sum()));
    let confined = |(index, fix): (usize, &Fix)| {
        let held = if let Fix::Components(held) = fix { *held } else { [false; 3] };
        let is_clamped = held[..mesh.dim].iter().all(|&held| held);
        let (mut share, mut loaded) = (0.0, 0.0);
        for ((cell, roles), flow) in mesh
            .cells
            .iter()
            .zip(&roles)
            .zip(flow)
            .filter(|((_, roles), _)| roles.contains(&Role::Support(index as u32)))
        {
            let material = &materials[cell.material as usize];
            // A slip surface may well begin where a wall meets a support.
            let is_at_body = roles.iter().any(|role| matches!(role, Role::Rigid(_)));
            if is_soil(material) && (is_clamped || has_friction(material) || material.unit_weight > 0.0) {
                share += flow * f64::from(!(is_clamped && is_at_body));
                loaded += flow * f64::from(roles.iter().any(|role| matches!(role, Role::Load(_) | Role::Rigid(_))));
            }
        }
        let [share, loaded] = comm.sum([share, loaded]);
        let across = (0..3).filter(|&k| held[k]).map(|k| squares[k]).sum::<f64>() / squares.iter().sum::<f64>();
        debug!("support {index}: {share:.3} of the flow, {loaded:.3} at a load, {across:.3} of the motion across");
        if is_clamped || (loaded < 0.01 * share && across > 0.1) { share } else { 0.0 }
    };
    supports.iter().enumerate().map(confined).collect()
}

/// From the [`confinement`] on the job's own mesh, and on the last refined one if there is any.
pub fn warn_if_confined(own: &[f64], refined: &[f64]) {
    for (index, &share) in own.iter().enumerate() {
        if share > BOUNDARY_SHARE && refined.get(index).is_none_or(|&share| share > REFINED_SHARE) {
            warn!(
                "the mechanism runs along the boundary of support.{index} ({:.0} % of its flow), so the domain may be too \
                 small and the limit too high; extend it, unless that boundary is real or a plane of symmetry",
                100.0 * share
            );
        }
    }
}
