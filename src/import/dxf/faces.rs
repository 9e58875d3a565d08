//! The faces that links enclose, and the pieces in which they hang together.

use std::f64::consts::TAU;

use job::Arc;
use rstar::{AABB, Envelope};

use super::network::Network;
use super::plane::{Extent, Point, area, encloses, extent};

/// The face around all others.
pub const OUTSIDE: usize = 0;

/// A link as it runs with a face on its left: twice its index, and one more against its direction.
type Side = usize;

pub struct Face {
    /// Anticlockwise.
    pub outline: Vec<Arc>,
    sides: Vec<Side>,
    pub extent: Extent,
    /// With the pieces that lie in it.
    pub whole_area: f64,
    pub area: f64,
    pub piece: usize,
}

/// Faces that hang together. It touches no other piece.
pub struct Piece {
    /// The face that it lies in.
    pub parent: usize,
    /// Clockwise.
    pub outline: Vec<Arc>,
}

pub struct Faces {
    pub all: Vec<Face>,
    pub pieces: Vec<Piece>,
    /// On the left and the right of each link.
    pub beside: Vec<[usize; 2]>,
}

impl Face {
    pub fn links(&self) -> impl Iterator<Item = usize> + Clone {
        self.sides.iter().map(|side| side / 2)
    }

    /// What `beside` has on the face's side of its first link.
    pub fn on_own_side(&self, beside: &[[usize; 2]]) -> usize {
        beside[self.sides[0] / 2][self.sides[0] % 2]
    }
}

impl Faces {
    pub fn new(network: &Network) -> Self {
        let mut cycle_of = vec![0; 2 * network.links.len()];
        for (index, cycle) in cycles(network, &|_| true).iter().enumerate() {
            cycle.iter().for_each(|&side| cycle_of[side] = index);
        }
        let divides = |link: usize| cycle_of[2 * link] != cycle_of[2 * link + 1];
        let mut faces = Self::of(network, &divides);
        for link in (0..network.links.len()).filter(|&link| !divides(link)) {
            faces.beside[link] = [faces.at(network.edge(link).at(0.5)); 2];
        }
        faces
    }

    /// Of the links that pass the test, each of which must divide two faces. `beside` holds for those alone.
    pub fn of(network: &Network, is_border: &dyn Fn(usize) -> bool) -> Self {
        let borders = (0..network.links.len()).filter(|&link| is_border(link));
        let piece_of = groups(network.points.len(), borders.map(|link| network.links[link].ends));
        let face = |sides: Vec<Side>| {
            let outline = Vec::from_iter(sides.iter().map(|&side| edge(network, side)));
            let piece = sides.first().map_or(0, |side| piece_of[network.links[side / 2].ends[0]]);
            let area = area(&outline);
            Face { extent: extent(outline.iter().copied()), outline, sides, whole_area: area, area, piece }
        };
        let mut found = Vec::from_iter(cycles(network, is_border).into_iter().map(face));
        found.sort_by(|a, b| a.piece.cmp(&b.piece).then(a.area.total_cmp(&b.area)));
        let (mut all, mut rims) = (vec![face(Vec::new())], Vec::<Face>::new());
        for own in found {
            // Of a piece's cycles only the first runs clockwise, round all the others.
            match rims.last() {
                Some(rim) if rim.piece == own.piece => all.push(Face { piece: rims.len() - 1, ..own }),
                _ => rims.push(own),
            }
        }
        all[1..].sort_by(|a, b| b.whole_area.total_cmp(&a.whole_area));
        let mut faces = Self { all, pieces: Vec::new(), beside: vec![[OUTSIDE; 2]; network.links.len()] };
        for (piece, rim) in rims.into_iter().enumerate() {
            let parent = faces.smallest(rim.outline[0].from, |face| face.piece != piece && face.whole_area > -rim.area);
            faces.all[parent].area += rim.area;
            rim.sides.iter().for_each(|side| faces.beside[side / 2][side % 2] = parent);
            faces.pieces.push(Piece { parent, outline: rim.outline });
        }
        for (index, face) in faces.all.iter().enumerate() {
            face.sides.iter().for_each(|side| faces.beside[side / 2][side % 2] = index);
        }
        faces
    }

    /// All but the outside. A face comes before those that lie in it.
    pub fn inner(&self) -> std::ops::Range<usize> {
        1..self.all.len()
    }

    fn smallest(&self, point: Point, test: impl Fn(&Face) -> bool) -> usize {
        let holds = |face: &Face| {
            face.extent.contains_envelope(&AABB::from_point(point)) && test(face) && encloses(&face.outline, point)
        };
        self.inner().rev().find(|&face| holds(&self.all[face])).unwrap_or(OUTSIDE)
    }

    pub fn at(&self, point: Point) -> usize {
        self.smallest(point, |_| true)
    }

    /// The faces in which its piece lies, from the nearest outward.
    pub fn around(&self, face: usize) -> impl Iterator<Item = usize> {
        let parent = |&face: &usize| Some(self.pieces[self.all[face].piece].parent).filter(|&own| own != OUTSIDE);
        std::iter::successors(parent(&face), parent)
    }

    /// A point well within a face.
    pub fn point_in(&self, face: usize) -> Point {
        let outline = &self.all[face].outline;
        let longest = outline.iter().copied().max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or(outline[0]);
        let (middle, [x, y]) = (longest.at(0.5), longest.direction(0.5));
        let inward = |way: f64| [middle[0] - way * y, middle[1] + way * x];
        let ways = (2..40).map(|halvings| longest.length() / f64::from(halvings).exp2());
        let mut within = ways.filter(|&way| [way, way / 2.0].iter().all(|&way| self.at(inward(way)) == face));
        within.next().map_or(middle, |way| inward(way / 2.0))
    }

    /// For each face the lowest of those that it reaches without crossing a wall.
    pub fn cells(&self, is_wall: impl Fn(usize) -> bool) -> Vec<usize> {
        groups(self.all.len(), self.beside.iter().zip(0..).filter(|own| !is_wall(own.1)).map(|own| *own.0))
    }
}

/// For each of so many things, the lowest of those that the pairs connect it with.
fn groups(count: usize, pairs: impl Iterator<Item = [usize; 2]>) -> Vec<usize> {
    let mut lower = Vec::from_iter(0..count);
    for pair in pairs {
        let [a, b] = pair.map(|mut own| {
            while lower[own] != own {
                lower[own] = lower[lower[own]];
                own = lower[own];
            }
            own
        });
        lower[a.max(b)] = a.min(b);
    }
    (0..count).for_each(|own| lower[own] = lower[lower[own]]);
    lower
}

fn edge(network: &Network, side: Side) -> Arc {
    network.leaving(network.links[side / 2].ends[side % 2], side / 2).0
}

/// The closed walks that take the leftmost way at each vertex.
fn cycles(network: &Network, is_used: &dyn Fn(usize) -> bool) -> Vec<Vec<Side>> {
    let mut next = vec![None; 2 * network.links.len()];
    for (vertex, star) in network.stars().into_iter().enumerate() {
        let side = |link: usize| 2 * link + usize::from(network.links[link].ends[0] != vertex);
        let mut leaving = Vec::from_iter(star.into_iter().filter(|&link| is_used(link)).map(side));
        // Links may leave in one direction, so they are ordered by where they cross a small circle.
        let radius = leaving.iter().map(|&side| edge(network, side).chord() / 2.0).fold(f64::INFINITY, f64::min);
        let bearing = |side: Side| {
            let (edge, [x, y]) = (edge(network, side), edge(network, side).direction(0.0));
            (y.atan2(x) + (edge.curvature() * radius / 2.0).asin()).rem_euclid(TAU)
        };
        leaving.sort_by(|&a, &b| bearing(a).total_cmp(&bearing(b)));
        leaving.iter().zip(leaving.iter().cycle().skip(1)).for_each(|(&own, later)| next[later ^ 1] = Some(own));
    }
    let mut cycles = Vec::new();
    for start in 0..next.len() {
        let (mut cycle, mut side) = (Vec::new(), start);
        while let Some(following) = next[side].take() {
            cycle.push(std::mem::replace(&mut side, following));
        }
        cycles.extend((!cycle.is_empty()).then_some(cycle));
    }
    cycles
}
