//! The upper bound: a continuous velocity of degree p in Bernstein form, on straight cells. A point is a coefficient
//! of the strain rate, so a flow rule that holds at the points holds everywhere, and no dissipation is missed.
//!
//! In axisymmetry the polynomial is w = r u, which keeps its volume as easily as a plane velocity does. The points
//! are then the coefficients of E = r² ε, of degree p, and the dissipation is 2π ∫ D(E)/r.

use std::f64::consts::TAU;

use job::Kind;
use mesh::vector::plus;
use mesh::{Cell, Point};

use crate::fem::bernstein::{Barycentric, Powers};
use crate::fem::element::{Element, Node, Shape, Tabulated, TracePoint};

/// On the axis w/r is 0/0, so it is taken this share of the way to the centroid.
const OFF_AXIS: f64 = 1e-6;

pub struct Kinematic {
    shape: Shape,
    order: usize,
}

/// The terms of the coefficient `of` in r ∇v, for v of the same degree: v's coefficient, and its weight Σ αᵢ rᵢ ∇λ.
pub(super) fn radius_times_gradient(of: Powers, term: Powers, corners: &[Point; 4], slopes: &[Point; 4]) -> Point {
    let moves = (0..3).flat_map(|from| (0..3).map(move |to| (from, to)));
    let reaching = moves.filter(|&(from, to)| of.lowered(from).map(|less| less.raised(to)) == Some(term));
    reaching.fold([0.0; 3], |sum, (from, to)| plus(sum, f64::from(of.0[from]) * corners[from][0], slopes[to]))
}

/// Whether the powers differ by at most `steps` in all.
pub(super) fn is_within(a: Powers, b: Powers, steps: u8) -> bool {
    a.0.iter().zip(b.0).map(|(a, b)| a.abs_diff(b)).sum::<u8>() <= steps
}

/// The mean m of r under the weight B_α, a bound from above on that of 1/r, and the variance of r.
fn radial_means(powers: Powers, corners: &[Point; 4]) -> (f64, f64, f64) {
    let (degree, radii) = (powers.degree() as f64, [0, 1, 2].map(|corner| corners[corner][0]));
    let mean_of = |of: &dyn Fn(f64) -> f64| {
        radii.iter().zip(powers.0).map(|(&r, power)| f64::from(power + 1) * of(r)).sum::<f64>() / (degree + 3.0)
    };
    let mean = mean_of(&|r| r);
    let variance = mean_of(&|r| (r - mean) * (r - mean)) / (degree + 4.0);
    let by_taylor = 1.0 / mean + variance / (mean * mean * radii.into_iter().fold(f64::INFINITY, f64::min));
    let bound = by_taylor.min((degree + 2.0) / (degree * powers.radius(corners)));
    // On the axis E is zero, whatever multiplies it.
    (mean, if bound.is_finite() { bound } else { 1.0 / mean }, variance)
}

impl Kinematic {
    pub fn new(kind: Kind, order: usize) -> Self {
        let nodes = Powers::all(kind.dim(), order).into_iter().map(|powers| Node { entity: powers.support(), powers });
        let (degree, reach) = if kind == Kind::Axisymmetric { (order, 2) } else { (order - 1, 1) };
        let points = Powers::all(kind.dim(), degree);
        Self { shape: Shape::new(kind, nodes.collect(), points, |at, node| is_within(at, node.powers, reach)), order }
    }
}

impl Element for Kinematic {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn tabulate(&self, cell: &Cell, table: &mut Tabulated) {
        let (slopes, volume) = self.map(cell).slopes(&[0.0; 4]);
        let share = volume / self.shape.points.len() as f64;
        for (&point, active) in self.shape.points.iter().zip(&self.shape.active) {
            let nodes = active.iter().map(|&a| self.shape.nodes[a].powers);
            if self.shape.is_revolved() {
                let (radius, inverse, _) = radial_means(point, &cell.corners);
                let gradient = |node| {
                    let in_plane = radius_times_gradient(point, node, &cell.corners, &slopes);
                    plus(in_plane, f64::from(node == point), [-1.0, 0.0, 1.0]).map(|g| g / (radius * radius))
                };
                table.push_point(TAU * radius * share, radius * inverse, nodes.map(gradient));
            } else {
                // The nodes α + eᵢ come in the order of the corners i.
                table.push_point(share, 1.0, nodes.zip(slopes).map(|(_, slope)| slope.map(|g| g * self.order as f64)));
            }
        }
    }

    fn add_load(&self, cell: &Cell, entity: u8, density: &dyn Fn(&Barycentric) -> Point, forces: &mut [Point]) {
        let is_on = |node: &Node| node.entity & !entity == 0;
        let measure = self.map(cell).measure(entity, &[0.0; 4]) * if self.shape.is_revolved() { TAU } else { 1.0 };
        let share = measure / self.shape.nodes.iter().filter(|node| is_on(node)).count() as f64;
        for (force, node) in forces.iter_mut().zip(&self.shape.nodes).filter(|(_, node)| is_on(node)) {
            *force = plus(*force, share, density(&node.powers.centroid(entity)));
        }
    }

    /// In axisymmetry the mean of c/r is needed. It exceeds c̄ times that of 1/r by at most the largest |c − c̄| times
    /// the mean of |1/r − 1/m|.
    fn sample(&self, cell: &Cell, point: Powers, strength: &dyn Fn(&Barycentric) -> f64) -> f64 {
        let mean = strength(&point.centroid(self.shape.whole()));
        if !self.shape.is_revolved() {
            return mean;
        }
        let (radius, inverse, variance) = radial_means(point, &cell.corners);
        let spread =
            (0..3).map(|corner| (strength(&Powers([0; 4]).raised(corner).place(2)) - mean).abs()).fold(0.0, f64::max);
        mean + spread * (variance.sqrt() / (radius * radius) + inverse - 1.0 / radius) / inverse
    }

    /// In axisymmetry a jump dissipates 2π ∫ D([w]).
    fn trace(&self, cell: &Cell, facet: u8) -> Vec<TracePoint> {
        let (map, coefficients) = (self.map(cell), self.coefficients(facet));
        let radius = map.position(&Powers([0; 4]).centroid(facet))[0];
        let (radius, turn) = if self.shape.is_revolved() { (radius, TAU * radius) } else { (1.0, 1.0) };
        let area = turn * map.measure(facet, &[0.0; 4]) / coefficients.len() as f64;
        let point = |(node, shares): (usize, Vec<f64>)| TracePoint {
            at: self.shape.nodes[node].powers.centroid(facet),
            area,
            shares: shares.into_iter().map(|share| share / radius).collect(),
        };
        self.shape.nodes_on(facet).zip(coefficients).map(point).collect()
    }

    fn lever(&self, cell: &Cell, node: Node) -> (f64, Barycentric) {
        let scale = if self.shape.is_revolved() { node.powers.radius(&cell.corners) } else { 1.0 };
        (scale, node.powers.place(self.shape.dim()))
    }

    fn held(&self, cell: &Cell, node: Node) -> [bool; 3] {
        [self.shape.is_revolved() && node.powers.radius(&cell.corners) == 0.0; 3]
    }

    fn displacement(&self, cell: &Cell, values: &[Point], node: usize) -> Option<Point> {
        let mut at = self.shape.nodes[node].powers.place(self.shape.dim());
        if self.held(cell, self.shape.nodes[node])[0] {
            at[..3].iter_mut().for_each(|share| *share += OFF_AXIS * (1.0 / 3.0 - *share));
        }
        let scale = if self.shape.is_revolved() { 1.0 / self.map(cell).position(&at)[0] } else { 1.0 };
        let terms = self.shape.nodes.iter().zip(values);
        Some(terms.fold([0.0; 3], |sum, (node, &value)| plus(sum, scale * node.powers.value(&at), value)))
    }
}
