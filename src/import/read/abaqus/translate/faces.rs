//! The faces of a deck's own elements, and the nodal forces that an even load on them has.

use std::f64::consts::TAU;

use mesh::Point;
use mesh::build::{RawMesh, Side};
use mesh::vector::{cross, dot, mean, minus, plus};
use rustc_hash::FxHashMap;

use super::source::sorted;
use crate::read::abaqus::assembly::Assembly;
use crate::read::abaqus::element::{Label, Meant};

/// Gauss's three points on [-1, 1], with their weights.
const GAUSS: [(f64, f64); 3] =
    [(-0.774_596_669_241_483_4, 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Face {
    pub element: u32,
    /// As the deck counts.
    pub number: u8,
}

/// An edge, a triangle or a quadrilateral.
pub struct Patch {
    pub corners: Vec<u32>,
    /// After each corner; none if it is linear.
    pub middles: Vec<u32>,
}

impl Face {
    pub fn side(self, assembly: &Assembly) -> Option<Side> {
        match assembly.type_of(self.element).side(Label::Face(self.number), assembly.dim) {
            Some(Meant::Facet(side @ Side::Index(_))) => Some(side),
            _ => None,
        }
    }

    pub fn of(assembly: &Assembly, element: u32) -> impl Iterator<Item = Self> {
        (1..=6).map(move |number| Self { element, number }).filter(|face| face.side(assembly).is_some())
    }

    pub fn patch(self, assembly: &Assembly) -> Patch {
        let element = assembly.raw.element(self.element);
        let Some(Side::Index(index)) = self.side(assembly) else { unreachable!("a face is made by `of`") };
        let (edges, index) = (element.shape.edges(), usize::from(index));
        let corners = if assembly.dim == 2 { &edges[index][..] } else { element.shape.faces()[index] };
        let sides = (0..if assembly.dim == 2 { 1 } else { corners.len() })
            .map(|i| [corners[i], corners[(i + 1) % corners.len()]]);
        let middle =
            |[a, b]: [usize; 2]| element.edge_node(edges.iter().position(|&own| own == [a, b] || own == [b, a])?);
        Patch {
            corners: corners.iter().map(|&i| element.nodes[i]).collect(),
            middles: sides.filter_map(middle).collect(),
        }
    }

    /// The unit normal of the chord or the mean plane, out of the element.
    pub fn normal(self, assembly: &Assembly) -> Point {
        let point = |&node: &u32| assembly.raw.points[node as usize];
        let at: Vec<Point> = self.patch(assembly).corners.iter().map(point).collect();
        let across = match at[..] {
            [a, b] => cross(minus(b, a), [0.0, 0.0, 1.0]),
            _ => cross(minus(at[2], at[0]), minus(at[at.len() - 1], at[1])),
        };
        let inside = mean(assembly.raw.element(self.element).corners().iter().map(point));
        let length = dot(across, across).sqrt().copysign(dot(across, minus(mean(at.iter().copied()), inside)));
        across.map(|x| if length == 0.0 { 0.0 } else { x / length })
    }
}

impl Patch {
    pub fn nodes(&self) -> impl Iterator<Item = u32> + Clone {
        self.corners.iter().chain(&self.middles).copied()
    }

    /// The same from both elements at it.
    pub fn key(&self) -> [u32; 4] {
        let corners = sorted(self.corners.clone());
        std::array::from_fn(|i| corners.get(i).copied().unwrap_or(u32::MAX))
    }

    /// The shape functions on the square [-1, 1]², which a triangle sees with its top side collapsed.
    fn shapes(&self, s: f64, t: f64) -> Vec<f64> {
        let (u, v) = ((1.0 + s) / 2.0, (1.0 + t) / 2.0);
        let mut values = match self.corners.len() {
            2 => vec![1.0 - u, u],
            3 => vec![(1.0 - u) * (1.0 - v), u * (1.0 - v), v],
            _ => vec![(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v],
        };
        let count = values.len();
        let bubble = |side: usize| match (count, side % 2) {
            (4, 0) => (1.0 - s * s) * (values[side] + values[side + 1]),
            (4, _) => (1.0 - t * t) * (values[side] + values[(side + 1) % 4]),
            _ => 4.0 * values[side] * values[(side + 1) % count],
        };
        let bubbles: Vec<f64> = (0..self.middles.len()).map(bubble).collect();
        for (side, bubble) in bubbles.iter().enumerate() {
            values[side] -= bubble / 2.0;
            values[(side + 1) % count] -= bubble / 2.0;
        }
        [values, bubbles].concat()
    }

    /// ∫ N dA for each of the nodes.
    pub fn weights(&self, raw: &RawMesh, is_revolved: bool) -> Vec<f64> {
        let point = |node: u32| raw.points[node as usize];
        let origin = point(self.corners[0]);
        let place = |s, t| {
            let terms = self.shapes(s, t).into_iter().zip(self.nodes());
            terms.fold([0.0; 3], |sum, (value, node)| plus(sum, value, minus(point(node), origin)))
        };
        let mut weights = vec![0.0; self.nodes().count()];
        for ((s, of_s), (t, of_t)) in GAUSS.into_iter().flat_map(|first| GAUSS.map(|second| (first, second))) {
            // A central difference is exact for a quadratic.
            let mut span = minus(place(s + 0.5, t), place(s - 0.5, t));
            span = match self.corners.len() {
                2 => span.map(|x| x / 2.0),
                _ => cross(span, minus(place(s, t + 0.5), place(s, t - 0.5))),
            };
            let turn = if is_revolved { TAU * (origin[0] + place(s, t)[0]) } else { 1.0 };
            let measure = of_s * of_t * turn * dot(span, span).sqrt();
            weights.iter_mut().zip(self.shapes(s, t)).for_each(|(weight, value)| *weight += measure * value);
        }
        weights
    }
}

/// Every face of the body.
pub struct Faces {
    /// Each once, through the first element that has it.
    pub all: Vec<Face>,
    /// Each with whether it is outer.
    by_key: FxHashMap<[u32; 4], (Face, bool)>,
}

impl Faces {
    pub fn new(assembly: &Assembly, body: &[u32]) -> Self {
        let mut this = Self { all: Vec::new(), by_key: FxHashMap::default() };
        for face in body.iter().flat_map(|&element| Face::of(assembly, element)) {
            let key = face.patch(assembly).key();
            let is_collapsed = key[assembly.dim - 1] == u32::MAX;
            if !is_collapsed && this.by_key.entry(key).and_modify(|own| own.1 = false).or_insert((face, true)).1 {
                this.all.push(face);
            }
        }
        this
    }

    pub fn is_outer(&self, assembly: &Assembly, face: Face) -> bool {
        self.by_key.get(&face.patch(assembly).key()).is_some_and(|own| own.1)
    }

    /// The face as `all` has it.
    pub fn first_side(&self, assembly: &Assembly, face: Face) -> Face {
        self.by_key.get(&face.patch(assembly).key()).map_or(face, |own| own.0)
    }

    /// The face that an element of a lower dimension marks.
    pub fn under(&self, assembly: &Assembly, markers: &[u32]) -> Vec<Face> {
        let key = |&marker: &u32| {
            Patch { corners: assembly.raw.element(marker).corners().to_vec(), middles: Vec::new() }.key()
        };
        markers.iter().filter_map(|marker| Some(self.by_key.get(&key(marker))?.0)).collect()
    }
}
