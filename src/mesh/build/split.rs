//! Elements to positively oriented simplices.
//!
//! A quadrilateral face is cut through its first node by number, so both of its elements cut it alike. A solid is
//! the cone from its first node over the faces that do not hold that node, which cuts the others in the same way.

use std::ops::Range;

use super::body::Body;
use super::error::{BuildError, Site};
use super::raw::{MAX_COUNT, RawMesh};
use super::shape::Element;
use super::vector::{distance, mean, measure, rounding};
use crate::{Point, edges};

/// The height, over its longest edge, at which a simplex has no volume.
const DEGENERATE: f64 = 1e-12;
/// The share of its element below which a simplex is a sliver that another cut may avoid.
const SLIVER: f64 = 0.01;

type Simplex = [u32; 4];

#[derive(Default)]
pub struct Simplices {
    /// In the raw mesh's node indices.
    pub cells: Vec<Simplex>,
    /// The element of each cell, ascending.
    pub parents: Vec<u32>,
    /// The number of elements that were cut up, and that were listed inside out.
    pub split: usize,
    pub reversed: usize,
    /// Where each element's cells start, and where the last one's end.
    starts: Vec<u32>,
    originals: Vec<u32>,
}

impl Simplices {
    /// Adds a node to `body` at the centre of each solid that is too warped to be cut without one.
    pub fn new(body: &mut Body) -> Result<Self, BuildError> {
        let mut this = Self { originals: body.originals(), starts: vec![0], ..Self::default() };
        let (mut pieces, mut other) = (Vec::new(), Vec::new());
        for index in 0..body.raw.element_count() {
            let shape = body.raw.element(index).shape;
            if shape.dim() == body.dim && this.originals[index as usize] == index {
                cut(body, index, &mut pieces, &mut other);
                this.reversed += usize::from(orient(body, index, &mut pieces)?);
                this.split += usize::from(!shape.is_simplex());
                this.cells.extend_from_slice(&pieces);
                this.parents.resize(this.cells.len(), index);
                if this.cells.len() > MAX_COUNT {
                    return Err(BuildError::TooLarge);
                }
            }
            this.starts.push(this.cells.len() as u32);
        }
        Ok(this)
    }

    /// The cells of an element, or of the one that it repeats.
    pub fn of(&self, element: u32) -> Range<u32> {
        let original = self.originals[element as usize] as usize;
        self.starts[original]..self.starts[original + 1]
    }

    pub fn repeats(&self) -> usize {
        self.originals.iter().zip(0..).filter(|&(&original, index)| original != index).count()
    }

    pub fn sites(&self, raw: &RawMesh, cells: [u32; 2]) -> Box<[Site; 2]> {
        Box::new(cells.map(|cell| Site::of(raw, self.parents[cell as usize])))
    }
}

/// A face's distinct corners, in its own sense of rotation and from its first node by number.
#[derive(Clone, Copy)]
pub struct Polygon {
    nodes: [u32; 4],
    len: usize,
}

impl Polygon {
    pub fn new(raw: &RawMesh, element: Element, face: &[usize]) -> Self {
        let mut this = Self { nodes: [0; 4], len: 0 };
        for (i, &corner) in face.iter().enumerate() {
            if element.nodes[corner] != element.nodes[face[(i + 1) % face.len()]] {
                this.nodes[this.len] = element.nodes[corner];
                this.len += 1;
            }
        }
        let first = (0..this.len).min_by_key(|&i| precedence(raw, this.nodes[i])).unwrap_or(0);
        this.nodes[..this.len].rotate_left(first);
        this
    }

    pub fn is_quadrilateral(self) -> bool {
        self.len == 4
    }

    pub fn triangles(self) -> impl Iterator<Item = [u32; 3]> + Clone {
        (2..self.len).map(move |i| [self.nodes[0], self.nodes[i - 1], self.nodes[i]])
    }

    /// The same polygon, cut along its other diagonal.
    pub fn turned(mut self) -> Self {
        self.nodes[..self.len].rotate_left(self.len.min(1));
        self
    }
}

/// By the file's numbers, so that the order in which it lists the nodes changes nothing.
fn precedence(raw: &RawMesh, node: u32) -> (u64, u32) {
    (raw.node_tags[node as usize], node)
}

/// Leaves the simplices in `pieces`, turning the same way as the element; `other` is scratch space.
fn cut(body: &mut Body, index: u32, pieces: &mut Vec<Simplex>, other: &mut Vec<Simplex>) {
    let element = body.raw.element(index);
    pieces.clear();
    other.clear();
    if element.shape.is_simplex() {
        pieces.push(std::array::from_fn(|i| element.corners().get(i).copied().unwrap_or(0)));
    } else if body.dim == 2 {
        let polygon = Polygon::new(&body.raw, element, element.shape.faces()[0]);
        pieces.extend(polygon.triangles().map(|[a, b, c]| [a, b, c, 0]));
        other.extend(polygon.turned().triangles().map(|[a, b, c]| [a, b, c, 0]));
        // No neighbour sees the diagonal, so take the shorter one, with a margin that rounding cannot tip.
        let [a, b, c, d] = polygon.nodes.map(|node| body.point(node));
        let shorter = polygon.is_quadrilateral() && distance(b, d) < 0.99 * distance(a, c);
        let (share, other_share) = (least_share(body, pieces), least_share(body, other));
        if if share.min(other_share) < SLIVER { other_share > share } else { shorter } {
            std::mem::swap(pieces, other);
        }
    } else {
        let apex = element.corners().iter().copied().min_by_key(|&node| precedence(&body.raw, node)).unwrap_or(0);
        cone(&body.raw, element, apex, pieces);
        let share = least_share(body, pieces);
        if share < SLIVER {
            let centre = mean(element.corners().iter().map(|&node| body.point(node)));
            let apex = body.raw.add_node(0, centre);
            cone(&body.raw, body.raw.element(index), apex, other);
            if least_share(body, other) > share {
                std::mem::swap(pieces, other);
            }
        }
    }
}

fn cone(raw: &RawMesh, element: Element, apex: u32, pieces: &mut Vec<Simplex>) {
    for face in element.shape.faces().iter().filter(|face| face.iter().all(|&i| element.nodes[i] != apex)) {
        pieces.extend(Polygon::new(raw, element, face).triangles().map(|[a, b, c]| [apex, a, b, c]));
    }
}

#[inline]
fn corners(body: &Body, piece: &Simplex) -> [Point; 4] {
    std::array::from_fn(|i| if i <= body.dim { body.point(piece[i]) } else { [0.0; 3] })
}

/// The smallest piece over their sum; negative if one is inside out.
fn least_share(body: &Body, pieces: &[Simplex]) -> f64 {
    let measures = pieces.iter().map(|piece| measure(body.dim, corners(body, piece)));
    let total: f64 = measures.clone().sum();
    measures.map(|measure| measure / total).fold(1.0, f64::min)
}

/// Makes all pieces positive, and says whether they were negative.
fn orient(body: &Body, index: u32, pieces: &mut [Simplex]) -> Result<bool, BuildError> {
    let (mut negative, mut flat) = (0, 0);
    for piece in pieces.iter_mut() {
        let points = corners(body, piece);
        let longest = edges(body.dim).iter().map(|&[i, j]| distance(points[i], points[j])).fold(0.0, f64::max);
        let base = if body.dim == 2 { longest } else { longest * longest };
        let measure = measure(body.dim, points);
        if measure.abs() <= base * (DEGENERATE * longest + rounding(points[0])) {
            flat += 1;
        } else if measure < 0.0 {
            negative += 1;
            piece.swap(1, 2);
        }
    }
    if flat == pieces.len() {
        Err(BuildError::NoVolume(Site::of(&body.raw, index)))
    } else if flat > 0 || (negative > 0 && negative < pieces.len()) {
        Err(BuildError::Tangled(Site::of(&body.raw, index)))
    } else {
        Ok(negative > 0)
    }
}
