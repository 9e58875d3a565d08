//! Places where the boundary touches or enters the body, so that parts which look joined are not.

use std::ops::ControlFlow;

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};
use rustc_hash::FxHashSet;

use super::body::Body;
use super::vector::{bounds, distance, dot, mean, minus};
use crate::{Mesh, Point, edges};

/// The distance, over the shortest boundary edge there, within which two points coincide.
const NEAR: f64 = 1e-4;
/// How far outside of a cell's inner facet, over the cell's height, rounding may put a point that lies in it.
const ROUNDING: f64 = 1e-9;

#[derive(Debug, Default)]
pub struct Unjoined {
    /// Pairs of nodes at one place.
    pub coincident: Vec<[u32; 2]>,
    /// Nodes on an outer facet that is not theirs.
    pub hanging: Vec<u32>,
    /// Nodes inside a cell.
    pub buried: Vec<u32>,
    /// A point in two cells whose nodes coincide, as in a body that was saved twice.
    pub doubled: Option<Point>,
}

enum Contact {
    Hanging,
    Buried,
}

pub fn find(body: &Body, cells: &[[u32; 4]], neighbours: &[[u32; 4]]) -> Unjoined {
    let reaches = reaches(body, cells, neighbours);
    let on_boundary = reaches.iter().zip(0..).filter(|(reach, _)| reach.is_finite());
    let mut nodes: Vec<_> = on_boundary.map(|(_, node)| GeomWithData::new(body.point(node), node)).collect();
    let mut tree = RTree::bulk_load(nodes.clone());
    let mut found = Unjoined::default();
    nodes.retain(|own| {
        let (point, node, reach) = (*own.geom(), own.data, reaches[own.data as usize]);
        let mut near = tree.locate_in_envelope(widened([point; 2], reach)).map(|other| other.data);
        let twin = near
            .find(|&other| other != node && distance(point, body.point(other)) <= reach.min(reaches[other as usize]));
        found.coincident.extend(twin.map(|twin| [node.min(twin), node.max(twin)]));
        twin.is_none()
    });
    if !found.coincident.is_empty() {
        tree = RTree::bulk_load(nodes);
        found.doubled = doubled(body, cells, &found.coincident);
    }
    for (cell, across) in cells.iter().zip(neighbours) {
        let vertices = &cell[..=body.dim];
        let [low, high] = bounds(vertices.iter().map(|&node| body.point(node)));
        _ = tree.locate_in_envelope_int(widened([low, high], NEAR * distance(low, high)), |near| {
            let (point, node) = (*near.geom(), near.data);
            if !vertices.contains(&node) {
                match contact(body, vertices, across, point, reaches[node as usize]) {
                    Some(Contact::Hanging) => found.hanging.push(node),
                    Some(Contact::Buried) => found.buried.push(node),
                    None => {}
                }
            }
            ControlFlow::<()>::Continue(())
        });
    }
    found.coincident.sort_unstable();
    found.coincident.dedup();
    for nodes in [&mut found.hanging, &mut found.buried] {
        nodes.sort_unstable();
        nodes.dedup();
    }
    // A node on the boundary also lies in the cells that have only an edge there.
    found.buried.retain(|node| found.hanging.binary_search(node).is_err());
    found
}

fn doubled(body: &Body, cells: &[[u32; 4]], coincident: &[[u32; 2]]) -> Option<Point> {
    let twins: FxHashSet<u32> = coincident.iter().flatten().copied().collect();
    let all = cells.iter().map(|cell| &cell[..=body.dim]).zip(0..);
    let near = all.filter(|(vertices, _)| vertices.iter().any(|node| twins.contains(node)));
    let centre = |vertices: &[u32]| mean(vertices.iter().map(|&node| body.point(node)));
    let centres = near.clone().map(|(vertices, cell)| GeomWithData::new(centre(vertices), cell));
    let centres = RTree::bulk_load(centres.collect());
    near.into_iter().find_map(|(vertices, cell): (_, u32)| {
        let others = centres.locate_in_envelope(widened(bounds(vertices.iter().map(|&node| body.point(node))), 0.0));
        let mut points = others.filter(|other| other.data != cell).map(|other| *other.geom());
        points.find(|&point| contact(body, vertices, &[0; 4], point, 0.0).is_some())
    })
}

fn widened([low, high]: [Point; 2], margin: f64) -> AABB<Point> {
    AABB::from_corners(low.map(|x| x - margin), high.map(|x| x + margin))
}

/// How near a point must be to coincide with each node; infinite for a node that is not on the boundary.
fn reaches(body: &Body, cells: &[[u32; 4]], neighbours: &[[u32; 4]]) -> Vec<f64> {
    let mut reaches = vec![f64::INFINITY; body.raw.points.len()];
    for (cell, across) in cells.iter().zip(neighbours) {
        for opposite in (0..=body.dim).filter(|&corner| across[corner] == Mesh::NO_CELL) {
            for ends in edges(body.dim).iter().filter(|edge| !edge.contains(&opposite)) {
                let [a, b] = ends.map(|corner| cell[corner]);
                let reach = NEAR * distance(body.point(a), body.point(b));
                [a, b].into_iter().for_each(|end| reaches[end as usize] = reaches[end as usize].min(reach));
            }
        }
    }
    reaches
}

fn contact(body: &Body, vertices: &[u32], across: &[u32; 4], point: Point, reach: f64) -> Option<Contact> {
    let mut contact = Contact::Buried;
    for opposite in 0..vertices.len() {
        let (normal, base) = (body.normal(vertices, opposite), body.point(vertices[(opposite + 1) % vertices.len()]));
        let height = dot(normal, minus(body.point(vertices[opposite]), base));
        let depth = dot(normal, minus(point, base));
        if across[opposite] == Mesh::NO_CELL && depth.abs() <= reach.min(NEAR * height) {
            contact = Contact::Hanging;
        } else if depth < -ROUNDING * height {
            return None;
        }
    }
    Some(contact)
}
