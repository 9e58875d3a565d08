//! What a block asks of its element.

use job::{Clay, Kind, Material, Strength};
use mesh::{Cell, Point, corners_in, whole_cell};
use partition::Key;

use super::bernstein::{Barycentric, Powers};
use super::geometry::Map;
use crate::material::corner_grades;

/// A vector of unknowns.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// The corners of the vertex, edge, facet or cell that the node belongs to, as bits.
    pub entity: u8,
    pub powers: Powers,
}

impl Node {
    /// Its name, which all cells that have the entity agree on. The entity is not the whole cell.
    pub fn key(self, cell: &Cell) -> Key {
        let mut corners = [(0, 0); 3];
        let named = corners_in(self.entity).map(|corner| (cell.vertices[corner], self.powers.0[corner]));
        corners.iter_mut().zip(named).for_each(|(place, own)| *place = own);
        corners.sort_unstable();
        let mut key = cell.key(self.entity);
        key[3] = corners.iter().fold(0, |code, &(_, power)| code << 8 | u64::from(power));
        key
    }
}

/// The part of an element that is the same in every cell.
pub struct Shape {
    pub kind: Kind,
    pub nodes: Vec<Node>,
    /// Each point is, or stands near, a Bernstein coefficient.
    pub points: Vec<Powers>,
    /// For each point, the nodes that its strain depends on, in rising order.
    pub active: Vec<Vec<usize>>,
    /// The pairs of nodes a ≥ b that share a point.
    pub pairs: Vec<[usize; 2]>,
}

impl Shape {
    pub fn new(kind: Kind, nodes: Vec<Node>, points: Vec<Powers>, reaches: impl Fn(Powers, Node) -> bool) -> Self {
        let of_point = |&point: &Powers| (0..nodes.len()).filter(|&a| reaches(point, nodes[a])).collect::<Vec<_>>();
        let active: Vec<_> = points.iter().map(of_point).collect();
        let all = (0..nodes.len()).flat_map(|a| (0..=a).map(move |b| [a, b]));
        let pairs = all.filter(|pair| active.iter().any(|list| pair.iter().all(|node| list.contains(node)))).collect();
        Self { kind, nodes, points, active, pairs }
    }

    pub fn dim(&self) -> usize {
        self.kind.dim()
    }

    pub fn is_revolved(&self) -> bool {
        self.kind == Kind::Axisymmetric
    }

    /// All corners, as bits.
    pub fn whole(&self) -> u8 {
        whole_cell(self.dim())
    }

    /// The nodes that belong to an entity or to a part of it.
    pub fn nodes_on(&self, entity: u8) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(move |&node| self.nodes[node].entity & !entity == 0)
    }
}

/// A point on a facet, at which the values on its two sides are compared.
#[derive(Clone)]
pub struct TracePoint {
    /// Where a linear function has its mean for this point.
    pub at: Barycentric,
    pub area: f64,
    /// Of each of the facet's nodes in the value.
    pub shares: Vec<f64>,
}

/// One cell's strain operator and per-point data.
#[derive(Default)]
pub struct Tabulated {
    /// By point and active node, the gₐ for which the strain is the symmetric part of Σ uₐ ⊗ gₐ. In 2D the third
    /// entry is the hoop strain of a radial unit.
    pub gradients: Vec<Point>,
    /// The volume that each point stands for.
    pub weights: Vec<f64>,
    /// What multiplies all strengths at each point, for the sake of the element.
    pub scales: Vec<f64>,
    /// The same for a cohesion or yield stress that varies; empty if none does.
    pub grades: Vec<f64>,
    /// The same for clay's other two strengths.
    pub further: Vec<[f64; 2]>,
}

impl Tabulated {
    pub fn clear(&mut self) {
        self.gradients.clear();
        self.weights.clear();
        self.scales.clear();
        self.grades.clear();
        self.further.clear();
    }

    pub fn push_point(&mut self, weight: f64, scale: f64, gradients: impl Iterator<Item = Point>) {
        self.gradients.extend(gradients);
        self.weights.push(weight);
        self.scales.push(scale);
    }
}

pub trait Element {
    fn shape(&self) -> &Shape;

    /// Appends each point of a cell.
    fn tabulate(&self, cell: &Cell, table: &mut Tabulated);

    /// Adds to each node its share of a force per length, area or volume on an entity of the cell. The bounds take it
    /// to be linear. In a cell, a stress of less than [`model::Model::least_order_of_bounds`] takes it to be constant.
    fn add_load(&self, cell: &Cell, entity: u8, density: &dyn Fn(&Barycentric) -> Point, forces: &mut [Point]);

    /// The value that a point takes of a strength that is linear in the cell.
    fn sample(&self, cell: &Cell, point: Powers, strength: &dyn Fn(&Barycentric) -> f64) -> f64;

    /// The points of a facet.
    fn trace(&self, cell: &Cell, facet: u8) -> Vec<TracePoint>;

    /// The Bernstein coefficients on a facet, in the order of `Powers::all`, each by the facet's nodes.
    fn coefficients(&self, facet: u8) -> Vec<Vec<f64>> {
        let count = self.shape().nodes_on(facet).count();
        (0..count).map(|own| (0..count).map(|node| f64::from(node == own)).collect()).collect()
    }

    /// In a rigid motion, a node on a facet has this multiple of the velocity at this place.
    fn lever(&self, cell: &Cell, node: Node) -> (f64, Barycentric);

    /// Whether the nodes hold a velocity that cells share at their vertices.
    fn is_continuous(&self) -> bool {
        true
    }

    /// The components of a node that are zero whatever the supports.
    fn held(&self, cell: &Cell, node: Node) -> [bool; 3];

    /// The displacement at the place of a node, from the nodes' values; `None` if they are not displacements.
    fn displacement(&self, cell: &Cell, values: &[Point], node: usize) -> Option<Point>;

    /// Whether the element follows curved edges. If so, a faceted roller stands for a smooth one too.
    fn is_of_smooth_body(&self) -> bool {
        false
    }

    fn map<'a>(&self, cell: &'a Cell) -> Map<'a> {
        Map::straight(self.shape().dim(), cell)
    }

    /// Whether nested dissection needs the node.
    fn is_anchor(&self, _cell: &Cell, node: Node) -> bool {
        node.entity.count_ones() == 1
    }

    /// The s for which the points are M^s times the strain's coefficients; see [`super::bernstein::smoothing`].
    fn softness(&self) -> f64 {
        0.0
    }

    /// The share by which the diagonal of a cell's matrix is raised, for motions that have no strain.
    fn shift(&self) -> f64 {
        0.0
    }
}

/// A function that is linear in a cell.
pub type Linear<'a> = &'a dyn Fn(&Barycentric) -> f64;

impl Tabulated {
    /// Sets the grades of a material whose strength varies. `sample` gives the value that each point takes of a share.
    pub fn grade(
        &mut self,
        material: &Material,
        element: &dyn Element,
        cell: &Cell,
        sample: impl Fn(Linear) -> Vec<f64>,
    ) {
        // Newton's projection divides by a grade.
        let sample = |share: Linear| sample(&|at| share(at).max(f64::EPSILON));
        if let (Some(slope), Some((_, &mut greatest))) = (material.options.slope, { material.strength }.gradable()) {
            self.grades = sample(&|at| 1.0 + slope.gain(element.map(cell).position(at)) / greatest);
        } else if let Strength::AnisotropicClay(clay @ Clay { slopes: Some(_), .. }) = &material.strength {
            let corners = corner_grades(clay, [0, 1, 2].map(|corner| cell.corners[corner]), !element.is_continuous());
            let [first, second, third] =
                [0, 1, 2].map(|k| sample(&|at| corners.iter().zip(at).map(|(own, share)| own[k] * share).sum()));
            (self.grades, self.further) = (first, second.into_iter().zip(third).map(Into::into).collect());
        }
    }
}
