//! The map from barycentric coordinates to a straight or curved cell.

use std::f64::consts::TAU;

use mesh::vector::{cross, dot, plus, unit};
use mesh::{Cell, Point, corners_in, edges};
use model::Curve;

use super::bernstein::Barycentric;
use super::quadrature::Rule;

#[derive(Clone, Copy)]
pub struct Map<'a> {
    pub dim: usize,
    pub corners: &'a [Point; 4],
    pub midpoints: Option<&'a [Point; 6]>,
}

impl<'a> Map<'a> {
    pub fn straight(dim: usize, cell: &'a Cell) -> Self {
        Self { dim, corners: &cell.corners, midpoints: None }
    }

    pub fn curved(dim: usize, cell: &'a Cell) -> Self {
        Self { dim, corners: &cell.corners, midpoints: cell.midpoints.as_deref() }
    }

    /// The points of `rule` on an entity, each with the length, area or volume that it stands for. If `is_revolved`,
    /// that is of the full turn about the y axis.
    pub fn points_on(self, entity: u8, rule: &'a Rule, is_revolved: bool) -> impl Iterator<Item = (Barycentric, f64)> {
        rule.iter().map(move |(on_entity, weight)| {
            let mut at = [0.0; 4];
            corners_in(entity).zip(on_entity).for_each(|(corner, &coordinate)| at[corner] = coordinate);
            let turn = if is_revolved && entity.count_ones() > 1 { TAU * self.position(&at)[0] } else { 1.0 };
            (at, weight * turn * self.measure(entity, &at))
        })
    }

    /// Each curved edge's ends, and how far its midpoint lies off the chord's.
    pub fn bulges(&self) -> impl Iterator<Item = ([usize; 2], Point)> {
        let chord = |[a, b]: [usize; 2], middle| plus(plus(middle, -0.5, self.corners[a]), -0.5, self.corners[b]);
        edges(self.dim).iter().zip(self.midpoints.into_iter().flatten()).map(move |(&ends, &m)| (ends, chord(ends, m)))
    }

    pub fn position(&self, at: &Barycentric) -> Point {
        let straight = (0..=self.dim).fold([0.0; 3], |sum, corner| plus(sum, at[corner], self.corners[corner]));
        self.bulges().fold(straight, |sum, ([a, b], bulge)| plus(sum, 4.0 * at[a] * at[b], bulge))
    }

    /// The position less `origin`, with no loss of digits where both are large.
    pub fn seen_from(&self, origin: Point, at: &Barycentric) -> Point {
        let straight = (0..=self.dim).fold([0.0; 3], |sum, c| plus(sum, at[c], plus(self.corners[c], -1.0, origin)));
        self.bulges().fold(straight, |sum, ([a, b], bulge)| plus(sum, 4.0 * at[a] * at[b], bulge))
    }

    /// The derivative of the position along the edge from corner `from` to corner `to`.
    fn tangent(&self, at: &Barycentric, from: usize, to: usize) -> Point {
        let rate = |corner| f64::from(corner == to) - f64::from(corner == from);
        let straight = plus(self.corners[to], -1.0, self.corners[from]);
        self.bulges().fold(straight, |sum, ([a, b], bulge)| plus(sum, 4.0 * (rate(a) * at[b] + at[a] * rate(b)), bulge))
    }

    /// The gradients of the barycentric coordinates, and the volume that the cell would have with this Jacobian.
    pub fn slopes(&self, at: &Barycentric) -> ([Point; 4], f64) {
        let (a, b) = (self.tangent(at, 0, 1), self.tangent(at, 0, 2));
        let c = if self.dim == 3 { self.tangent(at, 0, 3) } else { [0.0, 0.0, 1.0] };
        let determinant = dot(cross(a, b), c);
        // Each from its own facet's edges: in a thin cell the sum of the others would lose digits.
        let first = cross(if self.dim == 3 { self.tangent(at, 1, 3) } else { c }, self.tangent(at, 1, 2));
        let slopes = [first, cross(b, c), cross(c, a), cross(a, b)].map(|row| row.map(|x| x / determinant));
        (slopes, determinant / if self.dim == 3 { 6.0 } else { 2.0 })
    }

    /// The measure that a vertex (1), edge, facet or the cell would have with the Jacobian at this point.
    pub fn measure(&self, entity: u8, at: &Barycentric) -> f64 {
        let first = entity.trailing_zeros() as usize;
        let mut tangents = corners_in(entity).skip(1).map(|corner| self.tangent(at, first, corner));
        match (tangents.next(), tangents.next(), tangents.next()) {
            (None, ..) => 1.0,
            (Some(a), None, _) => dot(a, a).sqrt(),
            (Some(a), Some(b), None) => 0.5 * dot(cross(a, b), cross(a, b)).sqrt(),
            (Some(a), Some(b), Some(c)) => dot(cross(a, b), c) / 6.0,
        }
    }

    /// The least height over the longest edge.
    pub fn thinness(&self) -> f64 {
        let longest = |vectors: &mut dyn Iterator<Item = Point>| vectors.map(|v| dot(v, v)).fold(0.0, f64::max).sqrt();
        let mut sides = edges(self.dim).iter().map(|&[a, b]| plus(self.corners[a], -1.0, self.corners[b]));
        1.0 / (longest(&mut self.slopes(&[0.0; 4]).0.into_iter().take(self.dim + 1)) * longest(&mut sides))
    }

    /// That of the curve which a curved facet stands for, if it is one of `curves`.
    pub fn true_normal(&self, curves: &[Curve], facet: u8, at: &Barycentric) -> Point {
        let own = self.outward_normal(facet, at);
        if self.midpoints.is_some() { Curve::normal(curves, self.position(at), own) } else { own }
    }

    pub fn outward_normal(&self, facet: u8, at: &Barycentric) -> Point {
        unit(self.slopes(at).0[facet.trailing_ones() as usize]).map(|x| -x)
    }
}
