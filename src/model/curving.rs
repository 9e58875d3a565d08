//! Rollers and interfaces that are curved. Their flat facets would interlock like a bolt's head in a socket, so they
//! are bent onto the smooth surface through their corners.

use std::collections::{BTreeMap, BTreeSet};

use base::doubt::{Topic, raise};
use job::{Fix, Job};
use mesh::vector::{cross, distance, dot, length, mean, measure, middle, plus, unit};
use mesh::{Mesh, Point, Role, edges, least_jacobian};

use super::binding::{Binding, entry_of};
use super::geometry::{Extent, Frame};
use super::panels::{Panel, around, edges_of, panels};
use super::quadric::{Curve, Quadric};
use super::select::distinct;

/// One kink is a corner. Two are a curve only if the widths beside them have no greater ratio than the next.
const LEAST_PANELS: usize = 3;
const EVEN: f64 = 1.05;
/// A panel's surface is fitted to at least so many, in 2D and 3D.
const FITTED_PANELS: [usize; 2] = [5, 10];
const MOST_ROUGHNESS: f64 = 0.2;
/// As shares of a facet's size: how closely a patch's corners must lie on one quadric, and its bent facets then do.
const ON_QUADRIC: f64 = 0.005;
const REACH: f64 = 0.02;
/// A bend below this share of its edge is rounding.
const NOISE: f64 = 1e-6;
/// How often the bend of a cell that would turn inside out is halved.
const MOST_HALVINGS: usize = 30;

/// How far each vertex moves, under the key [vertex, vertex], and how far each edge then bulges.
type Bends = BTreeMap<[u32; 2], Point>;

pub fn bend_onto_curves(job: &Job, mesh: &mut Mesh, binding: &mut Binding) {
    let rollers = (0..).map(Role::Support).zip(&binding.supports).zip(&binding.model.supports);
    let rollers = Vec::from_iter(rollers.filter(|(_, fix)| **fix == Fix::Normal).map(|own| own.0));
    let sheets = binding.sheets.iter().map(|(role, facets)| (*role, facets));
    let interfaces = Vec::from_iter(sheets.filter(|own| matches!(own.0, Role::Interface(_))));
    let (keeps_facets, mut bends, mut curves) = (job.accept.contains(&Topic::Facets), Bends::new(), Vec::new());
    // One curve may be named in several entries.
    for (entries, are_interfaces) in [(rollers, false), (interfaces, true)] {
        let facets = entries.iter().flat_map(|entry| entry.1).copied();
        // A bar carries no force round a bend.
        let facets = distinct(mesh, facets.filter(|&own| !binding.on_members.contains(&mesh.identity(own))));
        let panels = panels(mesh, &facets);
        let fits = Vec::from_iter((0..panels.len()).map(|index| fit(mesh, &panels, index)));
        let curved = panels.iter().zip(&fits).filter(|(panel, fit)| panel.is_curved || fit.is_some());
        let curved = Vec::from_iter(curved.flat_map(|(panel, _)| panel.facets.iter().copied()));
        // The rounds towards a gap shrink what an interlock carries, but only on a known curve, and for an interface in 3D
        // too slowly. A mechanism cannot slide round a faceted roller, and in 2D it has no other way to go.
        let is_refined_away =
            are_interfaces == (mesh.dim == 2) && job.analysis.gap.is_some() && fits.iter().all(Option::is_none);
        let first = entries.iter().find(|entry| curved.first().is_some_and(|facet| entry.1.contains(facet)));
        if let Some(&(role, _)) = first.filter(|_| keeps_facets || (job.analysis.bounds && !is_refined_away)) {
            let (path, place) = (job.path.display(), Frame::of(mesh).extent(Extent::of_entities(mesh, curved)));
            let doubt = format!(
                "{path}: {}: the surface is curved at {place}, and its flat facets interlock, so no bound holds for it; ask \
                 for an estimate, which slides on the smooth surface, with accuracy = 0.01 and no gap or bounds under \
                 [analysis]. Accept it only if the facets are the real shape",
                entry_of(job, role)
            );
            raise(Topic::Facets, doubt);
            continue;
        }
        for (panel, surface) in panels.iter().zip(&fits) {
            surface.iter().for_each(|surface| add_bends(mesh, panel, surface, &mut bends));
        }
        let mut seen = BTreeSet::new();
        for first in (0..panels.len()).filter(|&index| panels[index].is_curved || fits[index].is_some()) {
            if !seen.contains(&first) {
                let patch = around(&panels, first, usize::MAX);
                curves.extend(curve(mesh, &panels, &patch));
                seen.extend(patch);
            }
        }
    }
    binding.model.ground.curves = curves;
    bend(mesh, bends);
}

/// The points of some panels that lie on the true surface.
fn knots(mesh: &Mesh, panels: &[Panel], chosen: &BTreeSet<usize>) -> Vec<Point> {
    let own = || chosen.iter().map(|&index| &panels[index]);
    let vertices = BTreeSet::from_iter(own().flat_map(|panel| &panel.knots));
    let nodes = own().filter(|panel| panel.is_curved).flat_map(|panel| edges_of(mesh, panel.facets[0]));
    let mut points = Vec::from_iter(
        vertices.into_iter().map(|&vertex| mesh.points[vertex as usize]).chain(nodes.map(|edge| edge.1)),
    );
    // A prism may have knots at its two ends only, which would not tell it from a barrel.
    let normals = Vec::from_iter(own().map(|panel| panel.normal));
    let axis = normals.iter().map(|&other| cross(normals[0], other)).max_by(|a, b| length(*a).total_cmp(&length(*b)));
    if let Some(axis) =
        axis.map(unit).filter(|&axis| mesh.dim == 3 && normals.iter().all(|&own| dot(own, axis).abs() < NOISE))
    {
        let middle = dot(mean(points.iter().copied()), axis);
        points.extend(Vec::from_iter(points.iter().map(|&point| plus(point, middle - dot(point, axis), axis))));
    }
    points
}

/// The surface that a flat panel stands for, if it is a curve's.
fn fit(mesh: &Mesh, panels: &[Panel], index: usize) -> Option<Quadric> {
    let (panel, near) = (&panels[index], around(panels, index, FITTED_PANELS[mesh.dim - 2]));
    let is_even = near.iter().all(|&own| panels[own].unevenness < EVEN);
    if panel.is_curved || near.len() < LEAST_PANELS + usize::from(!is_even) {
        return None;
    }
    let (origin, closest) =
        (mesh.centroid(panel.facets[0]), around(panels, index, FITTED_PANELS[mesh.dim - 2] / 2 + 1));
    if Quadric::roughness(&knots(mesh, panels, &closest), origin, panel.normal) > MOST_ROUGHNESS {
        return None;
    }
    let surface = Quadric::through(&knots(mesh, panels, &near), origin, panel.normal);
    // Half of the sharpest kink, with a margin.
    let follows = |&knot: &u32| dot(surface.normal(mesh.points[knot as usize]), panel.normal).abs() > 0.9;
    panel.knots.iter().all(follows).then_some(surface)
}

fn curve(mesh: &Mesh, panels: &[Panel], patch: &BTreeSet<usize>) -> Option<Curve> {
    let (first, points) =
        (&panels[*patch.first().filter(|_| patch.len() >= LEAST_PANELS)?], knots(mesh, panels, patch));
    let surface = Quadric::through(&points, mesh.centroid(first.facets[0]), first.normal);
    let width = |&index: &usize| {
        let own = &panels[index];
        let apart = |&other: &usize| distance(mesh.centroid(own.facets[0]), mesh.centroid(panels[other].facets[0]));
        own.neighbours.iter().map(apart).fold(f64::INFINITY, f64::min)
    };
    let size = patch.iter().map(width).sum::<f64>() / patch.len() as f64;
    let is_exact = points.iter().all(|&point| length(surface.way_from(point)) < ON_QUADRIC * size);
    is_exact.then_some(Curve { surface, reach: REACH * size })
}

fn add_bends(mesh: &Mesh, panel: &Panel, surface: &Quadric, bends: &mut Bends) {
    for (ends, _) in panel.facets.iter().flat_map(|&facet| edges_of(mesh, facet)) {
        let [a, b] = ends.map(|end| {
            let point = mesh.points[end as usize];
            let way = if panel.knots.contains(&end) { [0.0; 3] } else { surface.way_from(point) };
            plus(point, 1.0, *bends.entry([end; 2]).or_insert(way))
        });
        let bulge = surface.way_from(middle(a, b));
        bends.entry(ends).or_insert(if length(bulge) > NOISE * distance(a, b) { bulge } else { [0.0; 3] });
    }
}

/// A cell's corners and mid-edge nodes after so many `times` the bends.
fn bent(mesh: &Mesh, cell: usize, bends: &Bends, times: f64) -> ([Point; 4], [Point; 6]) {
    let (vertices, mut corners, mut nodes) = (mesh.cells[cell], [[0.0; 3]; 4], [[0.0; 3]; 6]);
    let way = |a: usize, b: usize| bends.get(&key(vertices, [a, b])).copied().unwrap_or_default();
    (0..=mesh.dim).for_each(|own| corners[own] = plus(mesh.points[vertices[own] as usize], times, way(own, own)));
    for (edge, &[a, b]) in edges(mesh.dim).iter().enumerate() {
        let chord = middle(mesh.points[vertices[a] as usize], mesh.points[vertices[b] as usize]);
        let bulge = mesh.midpoints.get(cell).map_or([0.0; 3], |all| plus(all[edge], -1.0, chord));
        nodes[edge] = plus(plus(middle(corners[a], corners[b]), 1.0, bulge), times, way(a, b));
    }
    (corners, nodes)
}

fn key(vertices: [u32; 4], [a, b]: [usize; 2]) -> [u32; 2] {
    [vertices[a].min(vertices[b]), vertices[a].max(vertices[b])]
}

fn bend(mesh: &mut Mesh, mut bends: Bends) {
    if bends.is_empty() {
        return;
    }
    let touches = |&cell: &usize| mesh.cells[cell][..=mesh.dim].iter().any(|&vertex| bends.contains_key(&[vertex; 2]));
    let near = Vec::from_iter((0..mesh.cells.len()).filter(touches));
    for _ in 0..MOST_HALVINGS {
        // A cell that survives twice the bend keeps about half its Jacobian.
        let is_tangled = |&&cell: &&usize| {
            let (corners, nodes) = bent(mesh, cell, &bends, 2.0);
            measure(mesh.dim, corners) <= 0.0 || least_jacobian(mesh.dim, corners, &nodes) < 0.0
        };
        let pairs = || (0..=mesh.dim).flat_map(|a| (a..=mesh.dim).map(move |b| [a, b]));
        let tangled = near.iter().filter(is_tangled).map(|&cell| mesh.cells[cell]);
        let keys = BTreeSet::from_iter(tangled.flat_map(|vertices| pairs().map(move |ends| key(vertices, ends))));
        if keys.is_empty() {
            break;
        }
        keys.into_iter().for_each(|key| _ = bends.entry(key).and_modify(|way| *way = way.map(|part| part / 2.0)));
    }
    mesh.midpoints = (0..mesh.cells.len()).map(|cell| bent(mesh, cell, &bends, 1.0).1).collect();
    for (&[vertex, _], &way) in bends.iter().filter(|(ends, _)| ends[0] == ends[1]) {
        mesh.points[vertex as usize] = plus(mesh.points[vertex as usize], 1.0, way);
    }
}
