//! Bounds are of straight-sided cells. On a curved mesh they are moved outwards by twice what the slivers between the
//! facets and the curves change to first order, and refinement shrinks the slivers.

use base::failure::Failure;
use mesh::vector::{cross, dot, length, measure, middle, minus, plus};
use mesh::{Cell, EDGES, LocalMesh, Role, corners_in, edges, whole_cell};
use model::record::Faceting;
use partition::{Comm, key_of, sharers};
use tracing::debug;

use super::rollers;
use super::scores::for_each_cell;
use crate::fem::{Filling, Map, thickness};
use crate::material::norm;
use crate::solve::{Context, Place, Problem, State};

/// A curved edge is split while it bulges by more than this share of its cell. In 3D each split costs more cells.
const BEND_IN_2D: f64 = 0.1;
const BEND_IN_3D: f64 = 0.3;
/// In 3D each pass allows this many times the bend. A split leaves flatter cells behind, so chasing one bend may never end.
const LENIENCE: f64 = 1.5;
const MOST_STRAIGHTENINGS: usize = 24;
/// In degrees. Cells on a curved boundary of ground are made no flatter than this for the sake of its slip lines.
const FLATTEST_SLIP: f64 = 25.0;
/// Covers the terms of higher order.
const SAFETY: f64 = 2.0;
/// With more [`interlock`] a stress gives no bound, since a part that the facets hold might slide much faster.
const MOST_INTERLOCK: f64 = 0.01;

/// The edge that bulges most, as a share of the cell's height in that direction.
fn most_bent(dim: usize, cell: &Cell) -> Option<(f64, usize)> {
    cell.midpoints.as_ref()?;
    let slopes = Map::straight(dim, cell).slopes(&[0.0; 4]).0;
    let bend = |edge| slopes[..=dim].iter().map(|&slope| dot(slope, cell.bulge(edge)).abs()).fold(0.0, f64::max);
    (0..edges(dim).len()).map(|edge| (bend(edge), edge)).max_by(|a, b| a.0.total_cmp(&b.0))
}

/// Splits curved edges until each cell is close to its straight-sided self, which might otherwise be inside out. A
/// mesh in 2D that `is_for_stress` also gets room for it to turn at each new kink.
/// # Collective
pub fn straighten(
    Context { comm, model, .. }: Context,
    mut mesh: LocalMesh,
    is_for_stress: bool,
) -> Result<LocalMesh, Failure> {
    let (dim, mut most_bend) = (mesh.dim, if mesh.dim == 2 { BEND_IN_2D } else { BEND_IN_3D });
    // With friction, a stress that must turn across an edge steeper than the slip lines loses much of its strength.
    let widest = |cell: &Cell| match model.materials[cell.material as usize].strength.greatest_friction() {
        0.0 => f64::INFINITY,
        friction => (45.0 - friction / 2.0).max(FLATTEST_SLIP).to_radians(),
    };
    for _ in 0..MOST_STRAIGHTENINGS {
        // Slight bulges of two opposite edges can turn a sliver inside out.
        let is_bad = |cell: &Cell, bend: f64| bend > most_bend || measure(dim, cell.corners) <= 0.0;
        let worst = mesh.cells.iter().map(|cell| most_bent(dim, cell).filter(|bent| is_bad(cell, bent.0)));
        let of_cell =
            |bent: Option<(f64, usize)>| (0..edges(dim).len()).map(move |edge| bent.is_some_and(|bent| bent.1 == edge));
        let mut marks: Vec<bool> = worst.flat_map(of_cell).collect();
        if dim == 2 && !comm.any(marks.contains(&true)) {
            flatten_inner_edges(comm, &mut mesh);
            marks = if is_for_stress { mesh::opposite_tight_kinks(comm, &mesh, widest) } else { marks };
        }
        if !comm.any(marks.contains(&true)) {
            break;
        }
        mesh = mesh::split_edges(comm, mesh, &marks);
        most_bend *= if dim == 3 { LENIENCE } else { 1.0 };
    }
    if comm.any(mesh.cells.iter().any(|cell| measure(dim, cell.corners) <= 0.0)) {
        return Err(Failure::run(
            "a curved cell is too distorted to be cut into straight ones; mesh its curve more finely",
        ));
    }
    Ok(mesh)
}

/// Halving a curved edge leaves a kink in it. Equilibrium across edges that nearly continue one another is nearly the
/// same equation twice, which locks the stress. Only borders need their curves; in 3D, though, cells beside them would
/// turn inside out without the inner ones.
/// # Collective
fn flatten_inner_edges(comm: &Comm, mesh: &mut LocalMesh) {
    let borders = mesh.curved_borders(comm);
    for (cell, borders) in mesh.cells.iter_mut().zip(borders) {
        let Some(mut midpoints) = cell.midpoints.take() else { continue };
        let straight = EDGES.map(|[a, b]| middle(cell.corners[a], cell.corners[b]));
        let is_inner = |&edge: &usize| borders >> (3 - EDGES[edge][0] - EDGES[edge][1]) & 1 == 0;
        (0..3).filter(is_inner).for_each(|edge| midpoints[edge] = straight[edge]);
        cell.midpoints = (midpoints[..3] != straight[..3]).then_some(midpoints);
    }
}

/// The faceting of a solved bound, or `None` if its stress rests on an interlock; and each edge's part of the widening.
/// `energy` is what doubling the multiplier would take, to first order.
/// # Collective
pub fn allow_for(problem: &Problem, state: &State, driving: &[f64], energy: f64) -> (Option<Faceting>, Vec<f64>) {
    let (faceting, mut parts) = faceting(problem, state, energy);
    if problem.space.element.is_continuous() || faceting.distance == 0.0 {
        return (Some(faceting), parts);
    }
    let powers =
        |power: i32| driving.iter().zip(&state.displacement).map(|(load, u)| load.abs() * u.abs().powi(power)).sum();
    let [work, weighted] = problem.comm.sum([1, 2].map(powers));
    let mut of_interlock = interlock(problem, state, weighted / work, energy);
    if problem.mesh.dim == 3 {
        let works = rollers::interlock(problem, state, weighted / work);
        of_interlock.iter_mut().zip(works).for_each(|(part, work)| *part += SAFETY * work / energy);
    }
    let [interlock] = problem.comm.sum([of_interlock.iter().sum()]);
    debug!("the slivers widen the bound by {:.1e}, and an interlock by {interlock:.1e}", faceting.widening);
    parts.iter_mut().zip(of_interlock).for_each(|(part, own)| *part += own);
    ((interlock <= MOST_INTERLOCK).then_some(Faceting { widening: faceting.widening + interlock, ..faceting }), parts)
}

/// A sliver counts with the shear work that it would hold, and with its share of its
/// material's volume.
/// # Collective
fn faceting(problem: &Problem, state: &State, energy: f64) -> (Faceting, Vec<f64>) {
    let (comm, mesh, dim) = (problem.comm, problem.mesh, problem.mesh.dim);
    let (count, whole) = (edges(dim).len(), whole_cell(dim));
    let (mut parts, mut distance) = (vec![0.0; count * mesh.cells.len()], 0.0f64);
    if !mesh.is_curved(comm) {
        return (Faceting::default(), parts);
    }
    let volume =
        |material| mesh.cells.iter().filter(|cell| cell.material == material).map(|cell| size(dim, cell, whole)).sum();
    let volumes: Vec<f64> =
        (0..problem.context.model.materials.len() as u32).map(|own| comm.sum([volume(own)])[0]).collect();
    let borders = mesh.curved_borders(comm);
    for_each_cell(problem, state, |sample| {
        let (cell, work) = (sample.cell, sample.shear() * sample.flow(|point| sample.strain[point]));
        let per_volume = work / (energy * size(dim, cell, whole)) + 1.0 / volumes[cell.material as usize];
        for facet in corners_in(borders[sample.index]).map(|opposite| whole ^ 1 << opposite) {
            let normal = Map::straight(dim, cell).outward_normal(facet, &[0.0; 4]);
            for edge in edges_of(dim, facet) {
                let height = dot(cell.bulge(edge), normal).abs();
                distance = distance.max(height);
                parts[sample.index * count + edge] += per_volume * bubble(dim, cell, facet) * height;
            }
        }
    });
    let model = problem.context.model;
    let loads =
        (0..model.loads.len() as u32).map(Role::Load).chain((0..model.ground.rigids.len() as u32).map(Role::Rigid));
    for role in loads.filter(|_| dim == 3) {
        distance = distance.max(add_rim(comm, mesh, role, &mut parts));
    }
    parts.iter_mut().for_each(|part| *part *= SAFETY);
    (Faceting { distance: comm.max([distance])[0], widening: comm.sum([parts.iter().sum()])[0] }, parts)
}

/// By cell and edge, the share of a lower bound that may rest on the interlock of a curved interface's facets, in 2D.
/// A normal stress that varies along a facet has a resultant along the curve, which the smooth one would not give. It is
/// taken to work at the `speed` of the driving loads, or at that of the slip if that is greater.
fn interlock(problem: &Problem, state: &State, speed: f64, energy: f64) -> Vec<f64> {
    let (mesh, space, count) = (problem.mesh, &problem.space, edges(problem.mesh.dim).len());
    let (mut parts, mut strain) = (vec![0.0; count * mesh.cells.len()], Vec::new());
    if !space.has_layers() {
        return parts;
    }
    problem.strain(&state.displacement, &mut strain);
    for (layer, pack, lane) in space.each_layer().filter(|own| matches!(own.0.filling, Filling::Interface(_))) {
        let (cell, facet) = (&mesh.cells[layer.cell], layer.entity);
        let (flat, mut force, mut slip) =
            (Map::straight(mesh.dim, cell).outward_normal(facet, &[0.0; 4]), [0.0; 3], 0.0f64);
        for (place, point) in Place::all_in(pack, lane).zip(pack.element.trace(cell, facet)) {
            let turn = minus(Map::curved(mesh.dim, cell).outward_normal(facet, &point.at), flat);
            force = plus(force, point.area * place.get(&state.stress)[0], turn);
            slip += norm(&place.get(&strain)) * thickness(pack.element, cell, facet) / pack.weights.len() as f64;
        }
        let share =
            SAFETY * problem.context.model.thickness(cell) * length(cross(force, flat)) * slip.max(speed) / energy;
        edges_of(mesh.dim, facet).for_each(|edge| parts[layer.cell * count + edge] += share);
    }
    parts
}

fn size(dim: usize, cell: &Cell, entity: u8) -> f64 {
    Map::straight(dim, cell).measure(entity, &[0.0; 4])
}

pub fn edges_of(dim: usize, facet: u8) -> impl Iterator<Item = usize> {
    (0..edges(dim).len()).filter(move |&edge| edges(dim)[edge].iter().all(|end| facet >> end & 1 == 1))
}

/// The integral of 4 λₐ λ_b over a facet.
fn bubble(dim: usize, cell: &Cell, facet: u8) -> f64 {
    4.0 / (dim * (dim + 1)) as f64 * size(dim, cell, facet)
}

/// In 3D a load may end at a curve within a flat surface, as under a round footing. Adds each edge of its rim's share
/// of the loaded area, and returns how far this rank's lie from the curve.
/// # Collective
fn add_rim(comm: &Comm, mesh: &LocalMesh, role: Role, parts: &mut [f64]) -> f64 {
    let tags =
        mesh.cells.iter().enumerate().flat_map(|(index, cell)| cell.tags.iter().map(move |tag| (index, cell, tag)));
    let facets: Vec<_> =
        tags.filter(|(.., tag)| tag.role == role).map(|(index, cell, tag)| (index, cell, tag.corners)).collect();
    let [area] = comm.sum([facets.iter().map(|&(_, cell, facet)| size(3, cell, facet)).sum()]);
    let sides: Vec<_> = facets
        .iter()
        .flat_map(|&(index, cell, facet)| edges_of(3, facet).map(move |edge| (index, cell, facet, edge)))
        .collect();
    let keys: Vec<_> =
        sides.iter().map(|&(_, cell, _, edge)| (key_of(EDGES[edge].map(|end| cell.vertices[end])), ())).collect();
    let mut distance = 0.0f64;
    for ((index, cell, facet, edge), _) in
        sides.into_iter().zip(sharers(comm, &keys)).filter(|(_, others)| others.is_empty())
    {
        let [start, end] = EDGES[edge].map(|end| cell.corners[end]);
        let across = cross(Map::straight(3, cell).outward_normal(facet, &[0.0; 4]), minus(end, start));
        let swept = dot(cell.bulge(edge), across).abs();
        distance = distance.max(swept / dot(across, across).sqrt());
        parts[index * EDGES.len() + edge] += 2.0 / 3.0 * swept / area;
    }
    distance
}
