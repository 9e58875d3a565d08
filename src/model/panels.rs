//! The flat panels of a surface, and the patches in which they follow one another as the facets of a curve do.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::PI;

use mesh::vector::{cross, distance, dot, length, middle, minus, unit};
use mesh::{EDGES, Entity, Mesh, Point, connected_sets};

/// In radians: less of a kink or of a bulge is the rounding of coordinates.
const FLAT: f64 = 1e-3;
/// Of the sharpest kink between the flat facets of a curve, a little over 30°, and between the chords of curved ones.
const SMOOTH_COSINES: [f64; 2] = [0.86, 0.5];
/// A panel that is so many times as wide as its neighbour is a flat that the curve runs into, unless their kink gives
/// this share of the neighbour's curvature.
const WIDTH_RATIO: f64 = 3.5;
const SAME_CURVE: f64 = 0.6;

pub struct Panel {
    pub facets: Vec<Entity>,
    pub normal: Point,
    /// It is one facet, whose mid-edge nodes leave its plane.
    pub is_curved: bool,
    /// The panels of its patch that it touches.
    pub neighbours: BTreeSet<usize>,
    /// The vertices that lie on the curve. The others lie on its chords.
    pub knots: BTreeSet<u32>,
    /// The greatest ratio between its width and a neighbour's.
    pub unevenness: f64,
}

/// A gentle one, between two panels.
struct Kink {
    ridge: Entity,
    narrow: usize,
    wide: usize,
    /// Of their widths.
    ratio: f64,
    /// Of the circle that they are chords of.
    curvature: f64,
}

/// The ends of each of a facet's edges, with its mid-edge node.
pub fn edges_of(mesh: &Mesh, facet: Entity) -> impl Iterator<Item = ([u32; 2], Point)> {
    let within =
        EDGES.into_iter().enumerate().filter(move |(_, ends)| ends.iter().all(|end| facet.corners >> end & 1 == 1));
    within.map(move |(edge, ends)| {
        let [a, b] = ends.map(|end| mesh.cells[facet.cell as usize][end]);
        let straight = middle(mesh.points[a as usize], mesh.points[b as usize]);
        ([a.min(b), a.max(b)], mesh.midpoints.get(facet.cell as usize).map_or(straight, |all| all[edge]))
    })
}

fn is_curved(mesh: &Mesh, facet: Entity) -> bool {
    edges_of(mesh, facet).any(|(ends, node)| {
        let [a, b] = ends.map(|end| mesh.points[end as usize]);
        8.0 * dot(minus(node, a), mesh.normal(facet)).abs() > FLAT * distance(a, b)
    })
}

/// The unit vector from a ridge into its facet.
fn inward(mesh: &Mesh, facet: Entity, ridge: Entity) -> Point {
    let ends = Vec::from_iter(mesh.corners(ridge));
    let way = minus(mesh.centroid(facet), ends[0]);
    let along = ends.get(1).map_or([0.0, 0.0, 1.0], |&end| minus(end, ends[0]));
    unit(cross(cross(along, way), along))
}

pub fn panels(mesh: &Mesh, facets: &[Entity]) -> Vec<Panel> {
    let mut meeting: BTreeMap<_, Vec<(usize, Entity)>> = BTreeMap::new();
    for (index, &facet) in facets.iter().enumerate() {
        facet.ridges().for_each(|ridge| meeting.entry(mesh.identity(ridge)).or_default().push((index, ridge)));
    }
    let in_plane = |seed: usize, index: usize| {
        let (normal, is_flat) = (mesh.normal(facets[seed]), |own: usize| !is_curved(mesh, facets[own]));
        let others = facets[index].ridges().flat_map(|ridge| &meeting[&mesh.identity(ridge)]).map(|other| other.0);
        others.filter(move |&other| {
            is_flat(seed) && is_flat(other) && length(cross(mesh.normal(facets[other]), normal)) < FLAT
        })
    };
    let (mut panels, mut panel_of) = (Vec::new(), vec![0; facets.len()]);
    for indices in connected_sets(facets.len(), in_plane) {
        indices.iter().for_each(|&index| panel_of[index] = panels.len());
        let facets = Vec::from_iter(indices.into_iter().map(|index| facets[index]));
        let (normal, is_curved, knots) = (mesh.normal(facets[0]), is_curved(mesh, facets[0]), corners(mesh, &facets));
        panels.push(Panel { facets, normal, is_curved, neighbours: BTreeSet::new(), knots, unevenness: 1.0 });
    }
    let pairs = meeting
        .values()
        .flat_map(|sides| (0..sides.len()).flat_map(move |a| (0..a).map(move |b| [sides[a], sides[b]])));
    let kink = |[(a, ridge), (b, twin)]: [(usize, Entity); 2]| {
        let (pair, ways) =
            ([panel_of[a], panel_of[b]], [inward(mesh, facets[a], ridge), inward(mesh, facets[b], twin)]);
        let (curved, cosine) = (pair.map(|own| panels[own].is_curved), -dot(ways[0], ways[1]));
        if pair[0] == pair[1] || curved[0] != curved[1] || cosine <= SMOOTH_COSINES[usize::from(curved[0])] {
            return None;
        }
        let origin = mesh.centroid(ridge);
        let widths = [0, 1].map(|side| {
            let knots = panels[pair[side]].knots.iter().map(|&knot| mesh.points[knot as usize]);
            knots.map(|knot| dot(minus(knot, origin), ways[side])).fold(0.0, f64::max)
        });
        let (narrow, curvature) =
            (usize::from(widths[1] < widths[0]), 2.0 * cosine.min(1.0).acos() / (widths[0] + widths[1]));
        Some(Kink {
            ridge,
            narrow: pair[narrow],
            wide: pair[1 - narrow],
            ratio: widths[1 - narrow] / widths[narrow],
            curvature,
        })
    };
    let (kinks, mut sharpest) = (Vec::from_iter(pairs.filter_map(kink)), vec![0.0f64; panels.len()]);
    for kink in &kinks {
        [kink.narrow, kink.wide].into_iter().for_each(|own| sharpest[own] = sharpest[own].max(kink.curvature));
    }
    for kink in
        kinks.iter().filter(|kink| kink.ratio < WIDTH_RATIO || kink.curvature > SAME_CURVE * sharpest[kink.narrow])
    {
        for (own, other) in [(kink.narrow, kink.wide), (kink.wide, kink.narrow)] {
            panels[own].neighbours.insert(other);
            panels[own].knots.extend(mesh.vertices(kink.ridge));
            panels[own].unevenness = panels[own].unevenness.max(kink.ratio);
        }
    }
    panels
}

/// The vertices at which the outline of a flat panel turns.
fn corners(mesh: &Mesh, facets: &[Entity]) -> BTreeSet<u32> {
    let mut angles: BTreeMap<u32, f64> = BTreeMap::new();
    for &facet in facets {
        let all = Vec::from_iter(mesh.vertices(facet));
        for &vertex in &all {
            let towards = |&other: &u32| unit(minus(mesh.points[other as usize], mesh.points[vertex as usize]));
            *angles.entry(vertex).or_default() +=
                match Vec::from_iter(all.iter().filter(|&&own| own != vertex).map(towards))[..] {
                    [a, b] => dot(a, b).clamp(-1.0, 1.0).acos(),
                    _ => PI / 2.0,
                };
        }
    }
    angles.into_iter().filter(|(_, angle)| angle.sin().abs() > FLAT).map(|own| own.0).collect()
}

/// The panels of its patch that are nearest to one, in whole rings, until there are at least so many.
pub fn around(panels: &[Panel], first: usize, least: usize) -> BTreeSet<usize> {
    let (mut found, mut ring) = (BTreeSet::from([first]), vec![first]);
    while found.len() < least && !ring.is_empty() {
        ring = ring.iter().flat_map(|&own| &panels[own].neighbours).copied().filter(|&own| found.insert(own)).collect();
    }
    found
}
