//! Forces at points, as tractions on faces with the same force and moment. Under refinement a point carries nothing.

use std::collections::BTreeMap;

use mesh::vector::{AXES, cross, distance, dot, length, minus, plus, unit};
use mesh::{Point, connected_sets};
use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::faces::Face;
use super::source::{Source, sorted};

/// A force may end up this share of its face's radius from where it was.
const CENTRED: f64 = 1e-3;
/// The share of a moment that is rounding.
const ROUNDING: f64 = 1e-7;
/// The square of a lever, over that of the faces' radius, below which the faces cannot take a moment.
const SHORTEST_LEVER: f64 = 1e-4;
/// Each removes most of the error that `SHORTEST_LEVER` makes in a couple.
const SWEEPS: usize = 8;
/// How many rings of faces may be added to find a lever.
const RINGS: usize = 2;
/// A force that is spread to both sides of its line by w eases the moment under it by F w/2, and a span L has F L/4
/// there. Over the body's size, w from which faces near the line are preferred, and from which it is too wide.
const NARROW: f64 = 0.01;
const WIDEST: f64 = 0.05;

#[derive(Clone, Copy)]
struct Share {
    area: f64,
    centroid: Point,
    radius: f64,
    force: Point,
    /// What an even traction on the face lacks.
    moment: Point,
}

#[derive(Default)]
pub struct Spread {
    shares: BTreeMap<Face, Share>,
    /// By node, the faces that have an area; made when first needed.
    around: FxHashMap<u32, Vec<Face>>,
}

impl Spread {
    /// The outer faces at a node, or for one inside the body the inner ones.
    pub fn faces_round(&mut self, source: &Source, node: u32) -> Vec<Face> {
        if self.around.is_empty() {
            for &face in &source.faces.all {
                let patch = source.patch(face);
                if !source.is_revolved || patch.nodes().any(|node| source.point(node)[0] > 0.0) {
                    patch.nodes().for_each(|node| self.around.entry(node).or_default().push(face));
                }
            }
        }
        let all = self.around.entry(node).or_default();
        all.dedup();
        let outer: Vec<Face> = all.iter().copied().filter(|&face| source.is_outer(face)).collect();
        if outer.is_empty() { all.clone() } else { outer }
    }

    fn share(&mut self, source: &Source, face: Face) -> &mut Share {
        self.shares.entry(face).or_insert_with(|| {
            let patch = source.patch(face);
            let (weights, origin) = (source.weights(&patch), source.point(patch.corners[0]));
            let area: f64 = weights.iter().sum();
            let offset = |sum, (node, weight): (u32, f64)| plus(sum, weight / area, minus(source.point(node), origin));
            let centroid = if area > 0.0 { patch.nodes().zip(weights).fold(origin, offset) } else { origin };
            Share { area, centroid, radius: distance(origin, centroid), force: [0.0; 3], moment: [0.0; 3] }
        })
    }

    /// The faces' shares of a force along a line: by area, and less for those that lie beyond `reach` from it.
    /// Also how far they lie to both sides of it.
    fn divide(&mut self, source: &Source, faces: &[Face], [place, along]: [Point; 2], reach: f64) -> (Vec<f64>, f64) {
        let shares: Vec<Share> = faces.iter().map(|&face| *self.share(source, face)).collect();
        let offset = |own: &Share| cross(minus(own.centroid, place), along);
        let weight = |own: &Share| own.area / (1.0 + (length(offset(own)) / reach).powi(2));
        let total = shares.iter().map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let mean = shares.iter().fold([0.0; 3], |sum, own| plus(sum, weight(own) / total, offset(own)));
        let spread: f64 = shares.iter().map(|own| weight(own) / total * length(offset(own))).sum();
        (shares.iter().map(|own| weight(own) / total).collect(), spread - length(mean))
    }

    /// Over the faces round the node. Where those are wide, the inner ones that follow the force's line take most.
    pub fn add_at_node(&mut self, source: &Source, node: u32, force: Point, draft: &mut Draft) {
        let (mut faces, line) = (self.faces_round(source, node), [source.point(node), unit(force)]);
        let (mut parts, mut width) = self.divide(source, &faces, line, f64::INFINITY);
        if width > NARROW * source.size {
            faces = self.around[&node].clone();
            (parts, width) = self.divide(source, &faces, line, NARROW * source.size);
        }
        let name = || source.node_name(node);
        if parts.iter().all(|&part| part == 0.0) {
            draft.omit("a load on a node", format!("node {} is on no side of an element", name()));
        } else if width > WIDEST * source.size {
            let consequence = format!(
                "the faces round node {} are so large that they ease its force's moment; refine the deck there",
                name()
            );
            draft.omit("a concentrated force", consequence);
        }
        self.add_parts(source, &faces, &parts, line[0], [force, [0.0; 3]]);
    }

    /// A force and a moment at `place`, shared by area.
    pub fn add(&mut self, source: &Source, faces: &[Face], place: Point, loads: [Point; 2]) {
        let (parts, _) = self.divide(source, faces, [place, [0.0; 3]], f64::INFINITY);
        self.add_parts(source, faces, &parts, place, loads);
    }

    fn add_parts(&mut self, source: &Source, faces: &[Face], parts: &[f64], place: Point, [force, moment]: [Point; 2]) {
        for (&face, &part) in faces.iter().zip(parts) {
            let own = self.share(source, face);
            own.force = plus(own.force, part, force);
            own.moment = plus(own.moment, part, plus(moment, 1.0, cross(minus(place, own.centroid), force)));
        }
    }

    /// Turns the moments of these faces into a couple of tractions on them, or on more if they have no lever.
    pub fn balance(&mut self, source: &Source, mut faces: Vec<Face>, draft: &mut Draft) {
        let (mut moment, mut allowed, first) = ([0.0; 3], 0.0, faces[0]);
        for &face in &faces {
            let own = self.share(source, face);
            moment = plus(moment, 1.0, std::mem::take(&mut own.moment));
            allowed += CENTRED * own.radius * length(own.force);
        }
        allowed += ROUNDING * length(moment);
        for _ in 0..=RINGS {
            let shares: Vec<Share> = faces.iter().map(|&face| *self.share(source, face)).collect();
            if let Some(forces) = couple(&shares, moment, allowed) {
                for (face, force) in faces.into_iter().zip(forces) {
                    let own = self.share(source, face);
                    own.force = plus(own.force, 1.0, force);
                }
                return;
            }
            let corners: Vec<u32> = faces.iter().flat_map(|&face| source.patch(face).corners).collect();
            faces.extend(corners.into_iter().flat_map(|corner| self.faces_round(source, corner)));
            faces = sorted(faces);
        }
        let name = source.element_name(first.element);
        draft.omit(
            "the moment of a load",
            format!("the faces at element {name} have no lever for it; refine the deck there"),
        );
    }

    /// Per area of the deck and per thickness of the job.
    pub fn into_tractions(mut self, source: &Source, draft: &mut Draft) -> Vec<(Face, Point)> {
        for faces in connected(source, &Vec::from_iter(self.shares.keys().copied())) {
            self.balance(source, faces, draft);
        }
        let traction = |(face, own): (Face, Share)| (face, own.force.map(|x| x / (own.area * draft.thickness)));
        self.shares.into_iter().filter(|(_, own)| own.area > 0.0).map(traction).collect()
    }
}

/// The least tractions with no sum and this moment are b × r, where J b = moment and J = Σ A (|r|² I − r ⊗ r).
/// Returns the force on each face.
fn couple(shares: &[Share], moment: Point, allowed: f64) -> Option<Vec<Point>> {
    if length(moment) <= allowed {
        return Some(Vec::new());
    }
    let (area, origin): (f64, _) = (shares.iter().map(|own| own.area).sum(), shares[0].centroid);
    let centre = shares.iter().fold(origin, |sum, own| plus(sum, own.area / area, minus(own.centroid, origin)));
    let force = |own: &Share, b: Point| cross(b, minus(own.centroid, centre)).map(|x| own.area * x);
    let times_j =
        |b| shares.iter().fold([0.0; 3], |sum, own| plus(sum, 1.0, cross(minus(own.centroid, centre), force(own, b))));
    let floor: f64 = shares.iter().map(|own| SHORTEST_LEVER * own.area * own.radius * own.radius).sum();
    let [u, v, w] = AXES.map(|axis| plus(times_j(axis), floor, axis));
    let (mut b, mut rest) = ([0.0; 3], moment);
    for _ in 0..SWEEPS {
        b = plus(b, 1.0 / dot(u, cross(v, w)), [cross(v, w), cross(w, u), cross(u, v)].map(|row| dot(row, rest)));
        rest = minus(moment, times_j(b));
    }
    (length(rest) <= allowed).then(|| shares.iter().map(|own| force(own, b)).collect())
}

/// The groups of faces that share corners, each ascending.
pub fn connected(source: &Source, faces: &[Face]) -> Vec<Vec<Face>> {
    let mut at_corner: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (index, &face) in faces.iter().enumerate() {
        source.patch(face).corners.into_iter().for_each(|corner| at_corner.entry(corner).or_default().push(index));
    }
    let beside = |_, index: usize| {
        Vec::from_iter(
            source.patch(faces[index]).corners.iter().filter_map(|corner| at_corner.remove(corner)).flatten(),
        )
    };
    let group = |indices: Vec<usize>| sorted(indices.into_iter().map(|index| faces[index]).collect());
    connected_sets(faces.len(), beside).map(group).collect()
}
