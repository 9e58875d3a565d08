//! Places where the boundary touches itself, so that parts which look joined are not.

use super::body::Body;
use super::shape::Shape;
use super::vector::{distance, dot, middle};
use crate::mesh::{Mesh, Point};

/// The distance, over the shortest boundary edge there, within which two points coincide.
const NEAR: f64 = 1e-4;
/// A unit vector across which no regular grid has a plane of nodes.
const SWEEP: Point = [0.453_596_121, 0.681_632_987, 0.574_131_544];
/// How many of the following points each one is compared with, at most.
const WINDOW: usize = 32;

#[derive(Debug, Default)]
pub struct Unjoined {
    /// Pairs of nodes at one place.
    pub coincident: Vec<[u32; 2]>,
    /// Nodes in the middle of another cell's edge.
    pub hanging: Vec<u32>,
}

struct Probe {
    along: f64,
    point: Point,
    reach: f64,
    /// None for the middle of an edge.
    node: Option<u32>,
}

pub fn find(body: &Body, cells: &[[u32; 4]], neighbours: &[[u32; 4]]) -> Unjoined {
    let probes = boundary_probes(body, cells, neighbours);
    let mut found = Unjoined::default();
    for (i, probe) in probes.iter().enumerate() {
        let following = probes[i + 1..].iter().take(WINDOW).take_while(|next| next.along - probe.along <= probe.reach);
        for next in following.filter(|next| distance(probe.point, next.point) <= probe.reach.min(next.reach)) {
            match (probe.node, next.node) {
                (Some(a), Some(b)) => found.coincident.push([a.min(b), a.max(b)]),
                (Some(node), None) | (None, Some(node)) => found.hanging.push(node),
                (None, None) => {}
            }
        }
    }
    found
}

/// The vertices and the middles of the edges, sorted along [`SWEEP`].
fn boundary_probes(body: &Body, cells: &[[u32; 4]], neighbours: &[[u32; 4]]) -> Vec<Probe> {
    let probe = |point, length: f64, node| Probe { along: dot(point, SWEEP), point, reach: NEAR * length, node };
    let mut shortest = vec![f64::INFINITY; body.raw.points.len()];
    let mut probes = Vec::new();
    let mut visit = |a: u32, b: u32| {
        let length = distance(body.point(a), body.point(b));
        [a, b].into_iter().for_each(|end| shortest[end as usize] = shortest[end as usize].min(length));
        // A closed surface runs through each edge once in either direction.
        if body.dim == 2 || a < b {
            probes.push(probe(middle(body.point(a), body.point(b)), length, None));
        }
    };
    for (cell, across) in cells.iter().zip(neighbours) {
        for opposite in (0..=body.dim).filter(|&corner| across[corner] == Mesh::NO_CELL) {
            if body.dim == 2 {
                visit(cell[(opposite + 1) % 3], cell[(opposite + 2) % 3]);
            } else {
                let face = Shape::Tetrahedron.faces()[opposite];
                (0..3).for_each(|i| visit(cell[face[i]], cell[face[(i + 1) % 3]]));
            }
        }
    }
    let on_boundary = shortest.iter().zip(0..).filter(|(length, _)| length.is_finite());
    probes.extend(on_boundary.map(|(&length, node)| probe(body.point(node), length, Some(node))));
    probes.sort_unstable_by(|a, b| a.along.total_cmp(&b.along));
    probes
}
