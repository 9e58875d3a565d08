//! The estimate: a continuous displacement of degree p, on straight or curved cells.
//!
//! A point is a row of M^½ times the Bernstein coefficients of the strain, which keeps the elastic energy exact. Up
//! to p = 2 that is the strain at a Gauss point, and is evaluated there. Above it, it is the strain's mean under
//! the weight φ = M^−½ B, which also serves curved and revolved cells. The unknowns are the values at the nodes.

use std::f64::consts::TAU;

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use job::Kind;
use mesh::vector::plus;
use mesh::{Cell, Point, edges};

use crate::fem::bernstein::{Barycentric, Powers, smoothing};
use crate::fem::element::{Element, Node, Shape, Tabulated, TracePoint};
use crate::fem::geometry::Map;
use crate::fem::quadrature;
use crate::fem::quadrature::Rule;

/// The shape functions at one place.
struct Sample {
    values: Vec<f64>,
    /// By node, the derivatives by the barycentric coordinates.
    slopes: Vec<Barycentric>,
}

/// Lagrange's polynomials in terms of Bernstein's.
struct Basis {
    powers: Vec<Powers>,
    /// By Bernstein polynomial and node.
    coefficients: Mat<f64>,
}

impl Basis {
    fn new(dim: usize, powers: Vec<Powers>) -> Self {
        let at_nodes = Mat::from_fn(powers.len(), powers.len(), |a, b| powers[b].value(&powers[a].place(dim)));
        Self { coefficients: at_nodes.partial_piv_lu().inverse(), powers }
    }

    fn combine(&self, of: impl Fn(Powers) -> f64) -> Vec<f64> {
        let terms: Vec<f64> = self.powers.iter().map(|&powers| of(powers)).collect();
        self.coefficients.col_iter().map(|column| column.iter().zip(&terms).map(|(c, term)| c * term).sum()).collect()
    }

    fn sample(&self, at: &Barycentric) -> Sample {
        let slope = |powers: Powers, corner| powers.lowered(corner).map_or(0.0, |less| less.value(at));
        let by_corner = [0, 1, 2, 3].map(|c| self.combine(|powers| powers.degree() as f64 * slope(powers, c)));
        let slopes = (0..self.powers.len()).map(|a| [0, 1, 2, 3].map(|corner| by_corner[corner][a])).collect();
        Sample { values: self.combine(|powers| powers.value(at)), slopes }
    }
}

pub struct Displacement {
    shape: Shape,
    order: usize,
    basis: Basis,
    /// By the dimension of an entity. The last is the cell's.
    rules: Vec<Rule>,
    /// At the points of the cell's rule.
    samples: Vec<Sample>,
    /// By point, the samples that it is the mean of, each with its φ.
    means: Vec<Vec<(usize, f64)>>,
    /// By point and node, the mean of the samples' slopes, which is all that a straight, plane cell needs.
    straight: Vec<Vec<Barycentric>>,
    /// M^½ on a facet.
    facet_mixing: Mat<f64>,
}

/// The corners, then the edges in VTK's order, then the rest.
fn in_viewers_order(dim: usize, order: usize) -> Vec<Powers> {
    let entities: Vec<u8> = (0..=dim).map(|c| 1 << c).chain(edges(dim).iter().map(|[a, b]| 1 << a | 1 << b)).collect();
    let mut powers = Powers::all(dim, order);
    powers.sort_by_key(|powers| entities.iter().position(|&entity| entity == powers.support()).unwrap_or(usize::MAX));
    powers
}

/// Σ sharesᵢ vectorsᵢ
fn mixed(shares: &Barycentric, vectors: &[Point]) -> Point {
    vectors.iter().zip(shares).fold([0.0; 3], |sum, (&vector, &share)| plus(sum, share, vector))
}

/// Where a row of M^½ samples a linear function on an entity. M draws such a function towards its mean by the factor
/// degree/(degree + corners).
fn place_of(point: Powers, entity: u8) -> Barycentric {
    let (degree, corners) = (point.degree() as f64, f64::from(entity.count_ones()));
    let (kept, middle) = ((degree / (degree + corners)).sqrt(), Powers([0; 4]).centroid(entity));
    std::array::from_fn(|corner| (1.0 - kept) * middle[corner] + kept * f64::from(point.0[corner]) / degree.max(1.0))
}

impl Displacement {
    pub fn new(kind: Kind, order: usize) -> Self {
        let (dim, points) = (kind.dim(), Powers::all(kind.dim(), order - 1));
        let basis = Basis::new(dim, in_viewers_order(dim, order));
        let rule = match order {
            1 => vec![(points[0].place(dim), 1.0)],
            2 => quadrature::symmetric(dim),
            _ => quadrature::exact_to(dim, 2 * order + 1),
        };
        let unmixing = smoothing(dim, order - 1, -0.5);
        let phi = |q: usize, at| points.iter().enumerate().map(|(r, powers)| unmixing[(q, r)] * powers.value(at)).sum();
        let mean_of = |q| match order {
            ..=2 => vec![(q, 1.0)],
            _ => rule.iter().enumerate().map(|(k, (at, _))| (k, phi(q, at))).collect(),
        };
        let means: Vec<Vec<(usize, f64)>> = (0..points.len()).map(mean_of).collect();
        let samples: Vec<Sample> = rule.iter().map(|(at, _)| basis.sample(at)).collect();
        let slope = |mean: &[(usize, f64)], a: usize, corner: usize| {
            points.len() as f64
                * mean.iter().map(|&(k, phi)| phi * rule[k].1 * samples[k].slopes[a][corner]).sum::<f64>()
        };
        let of_point =
            |mean: &Vec<_>| (0..basis.powers.len()).map(|a| [0, 1, 2, 3].map(|c| slope(mean, a, c))).collect();
        let straight = means.iter().map(of_point).collect();
        // A pressure on a curved, revolved facet adds 3 to the degree.
        let on_parts = (0..dim).map(|part| quadrature::exact_to(part, order + 3));
        let rules = on_parts.chain([rule]).collect();
        let nodes = basis.powers.iter().map(|&powers| Node { entity: powers.support(), powers }).collect();
        let (shape, facet_mixing) = (Shape::new(kind, nodes, points, |_, _| true), smoothing(dim - 1, order, 0.5));
        Self { shape, order, basis, rules, samples, means, straight, facet_mixing }
    }

    fn tabulate_by_quadrature(&self, map: Map, table: &mut Tabulated) {
        let (dim, count) = (map.dim, self.shape.nodes.len());
        let (mut volumes, mut gradients) = (Vec::new(), Vec::with_capacity(count * self.samples.len()));
        let places = map.points_on(self.shape.whole(), &self.rules[dim], self.shape.is_revolved());
        for ((at, volume), sample) in places.zip(&self.samples) {
            let (slopes, radius) = (map.slopes(&at).0, map.position(&at)[0]);
            let hoop = |value: f64| [0.0, 0.0, if self.shape.is_revolved() { value / radius } else { 0.0 }];
            let nodes = sample.slopes.iter().zip(&sample.values);
            gradients.extend(nodes.map(|(own, &value)| plus(mixed(own, &slopes[..=dim]), 1.0, hoop(value))));
            volumes.push(volume);
        }
        for mean in &self.means {
            let weight: f64 = mean.iter().map(|&(k, phi)| phi * volumes[k]).sum();
            let add = |a| {
                let (gradients, volumes) = (&gradients, &volumes);
                move |sum, &(k, phi): &(usize, f64)| plus(sum, phi * volumes[k] / weight, gradients[k * count + a])
            };
            table.push_point(weight, 1.0, (0..count).map(|a| mean.iter().fold([0.0; 3], add(a))));
        }
    }
}

impl Element for Displacement {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn tabulate(&self, cell: &Cell, table: &mut Tabulated) {
        let map = self.map(cell);
        if map.midpoints.is_some() || self.shape.is_revolved() {
            return self.tabulate_by_quadrature(map, table);
        }
        let (slopes, volume) = map.slopes(&[0.0; 4]);
        for nodes in &self.straight {
            let gradients = nodes.iter().map(|own| mixed(own, &slopes[..=map.dim]));
            table.push_point(volume / self.straight.len() as f64, 1.0, gradients);
        }
    }

    fn add_load(&self, cell: &Cell, entity: u8, density: &dyn Fn(&Barycentric) -> Point, forces: &mut [Point]) {
        let (dim, finer) = (entity.count_ones() as usize - 1, quadrature::symmetric(self.shape.dim()));
        // The centroid alone would not do for the weight of a revolved linear cell.
        let rule = if self.order == 1 && entity == self.shape.whole() { &finer } else { &self.rules[dim] };
        let has_samples = self.order > 1 && entity == self.shape.whole();
        for (k, (at, weight)) in self.map(cell).points_on(entity, rule, self.shape.is_revolved()).enumerate() {
            let values = if has_samples { &self.samples[k].values } else { &self.basis.combine(|p| p.value(&at)) };
            let (density, nodes) = (density(&at), forces.iter_mut().zip(values).zip(&self.shape.nodes));
            for ((force, value), _) in nodes.filter(|(_, node)| node.entity & !entity == 0) {
                *force = plus(*force, weight * value, density);
            }
        }
    }

    fn sample(&self, _cell: &Cell, point: Powers, strength: &dyn Fn(&Barycentric) -> f64) -> f64 {
        strength(&place_of(point, self.shape.whole()))
    }

    fn trace(&self, cell: &Cell, facet: u8) -> Vec<TracePoint> {
        let (coefficients, points) = (self.coefficients(facet), Powers::all(self.shape.dim() - 1, self.order));
        let (map, count) = (self.map(cell), points.len());
        let point = |(q, point): (usize, Powers)| {
            let at = place_of(point.onto(facet), facet);
            let turn = if self.shape.is_revolved() { TAU * map.position(&at)[0] } else { 1.0 };
            let share = |node: usize| (0..count).map(|r| self.facet_mixing[(q, r)] * coefficients[r][node]).sum();
            TracePoint {
                at,
                area: turn * map.measure(facet, &at) / count as f64,
                shares: (0..count).map(share).collect(),
            }
        };
        points.into_iter().enumerate().map(point).collect()
    }

    fn coefficients(&self, facet: u8) -> Vec<Vec<f64>> {
        let rows = Powers::all(self.shape.dim() - 1, self.order)
            .into_iter()
            .map(|own| own.onto(facet).position_in(&self.basis.powers));
        rows.map(|row| self.shape.nodes_on(facet).map(|node| self.basis.coefficients[(row, node)]).collect()).collect()
    }

    fn lever(&self, _cell: &Cell, node: Node) -> (f64, Barycentric) {
        (1.0, node.powers.place(self.shape.dim()))
    }

    fn held(&self, cell: &Cell, node: Node) -> [bool; 3] {
        [self.shape.is_revolved() && self.map(cell).position(&node.powers.place(2))[0] == 0.0, false, false]
    }

    fn displacement(&self, _cell: &Cell, values: &[Point], node: usize) -> Option<Point> {
        Some(values[node])
    }

    fn is_of_smooth_body(&self) -> bool {
        true
    }

    fn map<'a>(&self, cell: &'a Cell) -> Map<'a> {
        if self.order > 1 { Map::curved(self.shape.dim(), cell) } else { Map::straight(self.shape.dim(), cell) }
    }

    fn softness(&self) -> f64 {
        0.5
    }
}
