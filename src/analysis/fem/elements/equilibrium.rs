//! The lower bound: a stress of degree k in Bernstein form, on straight cells. A point is a coefficient, so a stress
//! that is admissible at the points is so everywhere. The "displacements" are the multipliers of equilibrium: a
//! vector for each coefficient of a facet's traction, and of the cell's divergence.
//!
//! In axisymmetry the polynomial is S = r σ, with the coefficients r_α σ_α. The axial equation div S + r b = 0 has
//! degree k − 1 and the radial one, r div S − S_θθ + r² b = 0, degree k, so each has nodes of its own.

use std::f64::consts::TAU;

use job::Kind;
use mesh::vector::{dot, plus};
use mesh::{Cell, Point, corners_in, whole_cell};

use super::kinematic::{is_within, radius_times_gradient};
use crate::fem::bernstein::{Barycentric, Powers};
use crate::fem::element::{Element, Node, Shape, Tabulated, TracePoint};

/// Where edges continue one another through a vertex, some equations follow from the others. Raising the diagonal
/// by a few roundings keeps the matrix definite; it acts on the steps alone, not on the residuals that they remove.
const SHIFT: f64 = 1e-14;

pub struct Equilibrium {
    shape: Shape,
    degree: usize,
    /// The coefficients of a traction, and of the divergence.
    counts: [f64; 2],
}

#[derive(Clone, Copy, PartialEq)]
enum Equation {
    /// On the facet opposite this corner.
    Traction(usize),
    Divergence,
    Radial,
}

impl Equilibrium {
    pub fn new(kind: Kind, degree: usize) -> Self {
        let (dim, points) = (kind.dim(), Powers::all(kind.dim(), degree));
        let (whole, inner) = (whole_cell(dim), Powers::all(dim, degree - 1));
        let mut nodes = Vec::new();
        for entity in (0..=dim).map(|opposite| whole ^ 1 << opposite) {
            nodes.extend(points.iter().filter(|at| at.support() & !entity == 0).map(|&powers| Node { entity, powers }));
        }
        let counts = [(nodes.len() / (dim + 1)) as f64, inner.len() as f64];
        let radial = points.iter().filter(|_| kind == Kind::Axisymmetric);
        nodes.extend(inner.iter().chain(radial).map(|&powers| Node { entity: whole, powers }));
        let reaches = |point, node: Node| is_within(point, node.powers, if node.entity == whole { 2 } else { 0 });
        Self { shape: Shape::new(kind, nodes, points, reaches), degree, counts }
    }

    fn equation(&self, node: Node) -> Equation {
        match node.entity == self.shape.whole() {
            false => Equation::Traction(node.entity.trailing_ones() as usize),
            true if node.powers.degree() < self.degree => Equation::Divergence,
            true => Equation::Radial,
        }
    }

    /// The length of the circle through a coefficient's place; 1 in a model that is not revolved.
    fn turn(&self, cell: &Cell, powers: Powers) -> f64 {
        if self.shape.is_revolved() { TAU * powers.radius(&cell.corners) } else { 1.0 }
    }

    /// Where a linear function f has its coefficient as its value. In axisymmetry, that of r f over that of r.
    fn place(&self, cell: &Cell, powers: Powers) -> Barycentric {
        let (place, degree, radius) =
            (powers.place(self.shape.dim()), powers.degree() as f64, powers.radius(&cell.corners));
        if !self.shape.is_revolved() || radius == 0.0 || powers.degree() < 2 {
            return place;
        }
        std::array::from_fn(|corner| place[corner] * (degree - cell.corners[corner][0] / radius) / (degree - 1.0))
    }

    /// The coefficient of 2π r², over the radius that the radial equation is divided by; and where a linear function f
    /// has the coefficient of r² f over that of r² as its value. Below degree 3 there is no such place.
    fn radial_place(&self, cell: &Cell, powers: Powers) -> (f64, Barycentric) {
        let square = |of: Powers| {
            let rest = |corner: usize| of.lowered(corner).map_or(0.0, |less| self.turn(cell, less));
            (0..3).map(|corner| of.place(2)[corner] * cell.corners[corner][0] * rest(corner)).sum::<f64>()
        };
        let (whole, place) = (square(powers), powers.place(2));
        let share = |corner: usize| powers.lowered(corner).map_or(0.0, |less| place[corner] * square(less) / whole);
        let at = if self.degree > 2 && whole > 0.0 { std::array::from_fn(share) } else { place };
        (whole / Powers([0; 4]).radius(&cell.corners), at)
    }

    /// The area or volume that a node's equation is multiplied by, before any turn.
    fn share(&self, cell: &Cell, node: Node) -> f64 {
        let count = match self.equation(node) {
            Equation::Traction(_) => self.counts[0],
            Equation::Divergence => self.counts[1],
            Equation::Radial => self.shape.points.len() as f64,
        };
        self.map(cell).measure(node.entity, &[0.0; 4]) / count
    }

    /// Whether a point's stress has no part in the field.
    pub fn is_on_axis(&self, cell: &Cell, point: usize) -> bool {
        self.turn(cell, self.shape.points[point]) == 0.0
    }

    /// For each node, the area that turns its unbalanced force into a stress: on a facet the misfit of the traction,
    /// in the cell the divergence times the least height.
    pub fn areas<'a>(&'a self, cell: &'a Cell) -> impl Iterator<Item = f64> + 'a {
        let (dim, slopes) = (self.shape.dim(), self.map(cell).slopes(&[0.0; 4]).0);
        let steepest = slopes[..=dim].iter().map(|&slope| dot(slope, slope)).fold(0.0, f64::max).sqrt();
        let widest = (0..=dim).map(|corner| self.turn(cell, Powers([0; 4]).raised(corner))).fold(0.0, f64::max);
        self.shape.nodes.iter().map(move |&node| match self.equation(node) {
            Equation::Traction(_) => self.share(cell, node) * self.turn(cell, node.powers),
            _ => self.share(cell, node) * steepest * widest,
        })
    }
}

impl Element for Equilibrium {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    /// From ∫ σ n · u over each facet, where n |facet| = −dim |cell| ∇λ, and −∫ div σ · u over the cell.
    fn tabulate(&self, cell: &Cell, table: &mut Tabulated) {
        let (slopes, volume) = self.map(cell).slopes(&[0.0; 4]);
        let (count, middle) = (self.shape.points.len() as f64, self.turn(cell, Powers([0; 4])));
        for (&point, active) in self.shape.points.iter().zip(&self.shape.active) {
            let gradient = |node: Node| match self.equation(node) {
                Equation::Traction(opposite) => (-count * self.shape.dim() as f64 / self.counts[0], slopes[opposite]),
                Equation::Divergence => {
                    let corner = (0..4).find(|&corner| node.powers.raised(corner) == point).unwrap_or(0);
                    (-count * self.degree as f64 / self.counts[1], slopes[corner])
                }
                Equation::Radial => {
                    let in_plane = radius_times_gradient(node.powers, point, &cell.corners, &slopes);
                    (-TAU / middle, plus(in_plane, f64::from(node.powers == point), [0.0, 0.0, -1.0]))
                }
            };
            let (nodes, turn) =
                (active.iter().map(|&a| gradient(self.shape.nodes[a])), self.turn(cell, point) / middle);
            table.push_point(middle * volume / count, 1.0, nodes.map(|(size, along)| along.map(|g| g * size * turn)));
        }
    }

    fn add_load(&self, cell: &Cell, entity: u8, density: &dyn Fn(&Barycentric) -> Point, forces: &mut [Point]) {
        for (force, &node) in forces.iter_mut().zip(&self.shape.nodes).filter(|(_, node)| node.entity == entity) {
            let (turn, at) = match self.equation(node) {
                Equation::Radial => self.radial_place(cell, node.powers),
                _ => (self.turn(cell, node.powers), self.place(cell, node.powers)),
            };
            *force = plus(*force, turn * self.share(cell, node), density(&at));
        }
    }

    fn sample(&self, cell: &Cell, point: Powers, strength: &dyn Fn(&Barycentric) -> f64) -> f64 {
        strength(&self.place(cell, point))
    }

    /// The jump of the multipliers makes each point's stress a coefficient of the traction.
    fn trace(&self, cell: &Cell, facet: u8) -> Vec<TracePoint> {
        let point = |(node, shares): (usize, Vec<f64>)| {
            let node = self.shape.nodes[node];
            TracePoint {
                at: self.place(cell, node.powers),
                area: self.share(cell, node) * self.turn(cell, node.powers),
                shares,
            }
        };
        self.shape.nodes_on(facet).zip(self.coefficients(facet)).map(point).collect()
    }

    /// A coefficient's traction has its resultant at the centroid of B_α.
    fn lever(&self, _cell: &Cell, node: Node) -> (f64, Barycentric) {
        (1.0, node.powers.centroid(node.entity))
    }

    fn is_continuous(&self) -> bool {
        false
    }

    fn held(&self, cell: &Cell, node: Node) -> [bool; 3] {
        match self.equation(node) {
            _ if !self.shape.is_revolved() => [false; 3],
            Equation::Divergence => [true, false, false],
            // On the axis S is zero, and nothing is left of the equation.
            _ if node.powers.radius(&cell.corners) == 0.0 => [true; 3],
            Equation::Radial => [false, true, false],
            Equation::Traction(_) => [false; 3],
        }
    }

    fn displacement(&self, _cell: &Cell, _values: &[Point], _node: usize) -> Option<Point> {
        None
    }

    /// One node of each facet: that at its highest vertex.
    fn is_anchor(&self, cell: &Cell, node: Node) -> bool {
        let highest = corners_in(node.entity).max_by_key(|&corner| cell.vertices[corner]).unwrap_or(0);
        node.entity != self.shape.whole() && node.powers.support() == 1 << highest
    }

    fn shift(&self) -> f64 {
        SHIFT
    }
}
