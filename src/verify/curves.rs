//! How far the straight-sided cells, which are what is checked, lie from the curves of a second-order mesh.

use std::collections::BTreeMap;

use mesh::edges;

use super::algebra::{Vector, ZERO, cross, dot, largest_magnitude, minus, norm, plus, times};
use super::body::{Body, Facet, Simplex};

/// Distances of mid-edge nodes, or zero where they are only rounding.
#[derive(Clone, Copy, Default)]
pub struct Faceting {
    /// Along the normal, from a facet that bounds a material or has a load or support.
    pub facets: f64,
    /// From an edge at which a load or support ends in 3D, as round a circular footing on flat ground.
    pub rims: f64,
}

impl Faceting {
    /// The largest in any of these.
    pub fn of<'a>(bodies: impl Iterator<Item = &'a Body<'a>>) -> Self {
        bodies.fold(Self::default(), |most, body| {
            let beyond_rounding = |distance: f64| if distance > rounding(body) { distance } else { 0.0 };
            Self {
                facets: most.facets.max(beyond_rounding(facet_distance(body))),
                rims: most.rims.max(beyond_rounding(rim_distance(body))),
            }
        })
    }
}

/// How far rounding may have moved a node, through many splittings of an edge.
pub fn rounding(body: &Body) -> f64 {
    16.0 * f64::EPSILON * largest_magnitude(body.extent().as_flattened())
}

/// The ends of each edge between these corners, and the way from its chord's middle to its mid-edge node.
fn bulges(cell: &Simplex, corners: &[usize]) -> Vec<([usize; 2], Vector)> {
    let bulge = |edge: usize, ends: [usize; 2]| {
        let Some(midpoints) = &cell.stored.midpoints else { return ZERO };
        let [from_start, from_end] = ends.map(|end| minus(midpoints[edge], cell.stored.corners[end]));
        times(0.5, plus(from_start, 1.0, from_end))
    };
    let all = edges(cell.gradients.len() - 1).iter().enumerate();
    all.filter(|(_, ends)| ends.iter().all(|end| corners.contains(end)))
        .map(|(edge, &ends)| (ends, bulge(edge, ends)))
        .collect()
}

/// The largest of some length of the facet's bulges.
pub fn largest_bulge(body: &Body, facet: &Facet, length: impl Fn(Vector) -> f64) -> f64 {
    let all = facet.sides.iter().flat_map(|side| bulges(&body.cells[side.cell], &side.corners));
    all.map(|(_, bulge)| length(bulge)).fold(0.0, f64::max)
}

fn facet_distance(body: &Body) -> f64 {
    let bounds_a_material = |facet: &&Facet| match &facet.sides[..] {
        [one, other] => body.cells[one.cell].stored.material != body.cells[other.cell].stored.material,
        _ => true,
    };
    let acted_on = body.roles().flat_map(|role| body.facets_of(role));
    let facets = body.facets.values().filter(bounds_a_material).chain(acted_on);
    facets.map(|facet| largest_bulge(body, facet, |bulge| dot(bulge, facet.sides[0].outward).abs())).fold(0.0, f64::max)
}

fn rim_distance(body: &Body) -> f64 {
    let mut largest = 0.0;
    for role in body.roles().filter(|_| body.dim == 3) {
        // An edge of the rim belongs to just one of the facets.
        let mut by_edge: BTreeMap<_, Vec<f64>> = BTreeMap::new();
        for side in body.facets_of(role).map(|facet| &facet.sides[0]) {
            let cell = &body.cells[side.cell];
            for ([start, end], bulge) in bulges(cell, &side.corners) {
                let across = cross(side.outward, minus(cell.stored.corners[end], cell.stored.corners[start]));
                by_edge.entry(cell.vertices(&[start, end])).or_default().push(dot(bulge, across).abs() / norm(&across));
            }
        }
        largest = by_edge.values().filter(|found| found.len() == 1).map(|found| found[0]).fold(largest, f64::max);
    }
    largest
}
