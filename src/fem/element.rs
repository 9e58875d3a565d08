//! The reference elements: their nodes, shape functions and quadrature points.

use partition::{Key, key_of};

use super::geometry::{Barycentric, Map};
use crate::job::Order;
use crate::mesh::{Cell, Point, edges};

/// In every family the strain at a point is the symmetric part of Σ uₐ ⊗ gₐ over some nodes a.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Isoparametric displacements with Gauss points.
    Displacement(Order),
    /// Quadratic displacements with the points at the vertices. The strain is linear, so a flow rule that holds
    /// at the points holds everywhere: an upper bound.
    Kinematic,
    /// Linear stresses with the points at the vertices. The "displacements" are the multipliers of equilibrium,
    /// one for the cell and one for each vertex of each facet: a lower bound.
    Equilibrium,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// The corners of the vertex, edge, facet or cell that the node belongs to, as bits.
    pub entity: u8,
    /// The corners whose mean is its position, as bits.
    pub place: u8,
}

pub struct Element {
    pub family: Family,
    pub dim: usize,
    pub nodes: Vec<Node>,
    pub points: Vec<Barycentric>,
    /// For each point, the nodes that its strain depends on, in rising order.
    pub active: Vec<Vec<usize>>,
}

pub fn corners_in(bits: u8) -> impl Iterator<Item = usize> + Clone {
    (0..4).filter(move |corner| bits >> corner & 1 == 1)
}

pub fn centre_of(bits: u8) -> Barycentric {
    std::array::from_fn(|corner| f64::from(bits >> corner & 1) / f64::from(bits.count_ones()))
}

/// The symmetric rule of degree 2, whose points have equal weights.
pub fn gauss_points(dim: usize) -> Vec<Barycentric> {
    let far = if dim == 2 { 1.0 / 6.0 } else { (5.0 - 5f64.sqrt()) / 20.0 };
    let coordinate = |point, corner| match corner {
        _ if corner == point => 1.0 - dim as f64 * far,
        _ if corner <= dim => far,
        _ => 0.0,
    };
    (0..=dim).map(|point| std::array::from_fn(|corner| coordinate(point, corner))).collect()
}

impl Element {
    pub fn new(family: Family, dim: usize) -> Self {
        let whole = (1u8 << (dim + 1)) - 1;
        let at = |bits| Node { entity: bits, place: bits };
        let vertices = (0..=dim).map(|corner| at(1 << corner));
        let nodes: Vec<Node> = match family {
            Family::Displacement(Order::Linear) => vertices.collect(),
            Family::Equilibrium => {
                let facets = (0..=dim).map(|opposite| whole ^ (1 << opposite));
                let on = |entity| corners_in(entity).map(move |corner| Node { entity, place: 1 << corner });
                facets.flat_map(on).chain([at(whole)]).collect()
            }
            _ => vertices.chain(edges(dim).iter().map(|[a, b]| at(1 << a | 1 << b))).collect(),
        };
        let points = match family {
            Family::Displacement(Order::Linear) => vec![centre_of(whole)],
            Family::Displacement(Order::Quadratic) => gauss_points(dim),
            _ => (0..=dim).map(|corner| centre_of(1 << corner)).collect(),
        };
        let reaches = |point: usize, node: &Node| family != Family::Equilibrium || node.place >> point & 1 == 1;
        let active = (0..points.len()).map(|p| (0..nodes.len()).filter(|&a| reaches(p, &nodes[a])).collect()).collect();
        Self { family, dim, nodes, points, active }
    }

    /// All corners, as bits.
    pub fn whole(&self) -> u8 {
        (1 << (self.dim + 1)) - 1
    }

    pub fn key(&self, cell: &Cell, node: Node) -> Key {
        let mut key = key_of(corners_in(node.entity).map(|corner| cell.vertices[corner]));
        if node.place != node.entity {
            key[3] = cell.vertices[node.place.trailing_zeros() as usize] + 1;
        }
        key
    }

    /// Whether nested dissection needs the node: the vertices, or else one node of each facet.
    pub fn is_anchor(&self, key: &Key, node: Node) -> bool {
        node.place.count_ones() == 1 && (node.place == node.entity || key[3] == key[0])
    }

    /// The node's share of a load that acts at `at` on `entity`.
    pub fn shape(&self, node: Node, entity: u8, at: &Barycentric) -> f64 {
        let mut ends = corners_in(node.place).map(|corner| at[corner]);
        let first = ends.next().unwrap_or(0.0);
        match self.family {
            Family::Displacement(Order::Linear) => first,
            Family::Equilibrium if node.entity != entity => 0.0,
            Family::Equilibrium if entity == self.whole() => 1.0,
            Family::Equilibrium => first,
            _ => ends.next().map_or(first * (2.0 * first - 1.0), |second| 4.0 * first * second),
        }
    }

    /// The vector gₐ of a node at a point, from the gradients ∇λ of the barycentric coordinates there.
    pub fn gradient(&self, node: Node, point: usize, slopes: &[Point; 4]) -> Point {
        let (at, first) = (&self.points[point], node.place.trailing_zeros() as usize);
        let times = |corner: usize, factor: f64| slopes[corner].map(|slope| factor * slope);
        let points = self.points.len() as f64;
        match self.family {
            Family::Displacement(Order::Linear) => slopes[first],
            // From −∫ div σ · u over the cell, and ∫ σ n · u over each facet, where n |facet| = −dim |cell| ∇λ.
            Family::Equilibrium if node.entity == self.whole() => times(point, -points),
            Family::Equilibrium => times(node.entity.trailing_ones() as usize, -points),
            _ if node.place.count_ones() == 1 => times(first, 4.0 * at[first] - 1.0),
            _ => {
                let second = node.place.ilog2() as usize;
                std::array::from_fn(|k| 4.0 * (at[first] * slopes[second][k] + at[second] * slopes[first][k]))
            }
        }
    }

    /// For each node of an equilibrium element, the area that turns its unbalanced force into a stress: its
    /// share of its facet, or for the cell's own node the volume over the least height.
    pub fn areas(&self, cell: &Cell) -> impl Iterator<Item = f64> {
        let (map, centre) = (self.map(cell), centre_of(self.whole()));
        let share = move |node: &Node| map.measure(node.entity, &centre) / self.dim as f64;
        let facets = self.nodes[..self.nodes.len() - 1].iter().map(share);
        facets.clone().chain([facets.fold(0.0, f64::max)])
    }

    /// The cell's shape. Only quadratic displacement elements follow curved edges.
    pub fn map<'a>(&self, cell: &'a Cell) -> Map<'a> {
        let curved = self.family == Family::Displacement(Order::Quadratic);
        Map { dim: self.dim, corners: &cell.corners, midpoints: cell.midpoints.as_deref().filter(|_| curved) }
    }
}
