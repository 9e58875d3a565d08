//! A convex polygon or polyhedron, as what half-spaces leave of a box. Each face is clipped on its own, so there is no
//! topology for rounding to spoil. A polygon is the section z = 0.

use mesh::Point;
use mesh::vector::{AXES, cross, distance, dot, length, minus, plus};

/// The half-width of the box. The sets that matter are about 1 across.
pub const FAR: f64 = 1e4;
/// Planes or corners that differ by less are the same.
const SAME: f64 = 1e-9;

/// normal · x ≤ offset, with a unit normal.
#[derive(Clone, Copy, Debug)]
pub struct HalfSpace {
    pub normal: Point,
    pub offset: f64,
}

impl HalfSpace {
    pub fn new(normal: Point, offset: f64) -> Self {
        let size = length(normal);
        Self { normal: normal.map(|own| own / size), offset: offset / size }
    }

    pub fn excess(&self, point: Point) -> f64 {
        dot(self.normal, point) - self.offset
    }

    /// Sutherland and Hodgman's.
    fn clip(&self, polygon: &mut Vec<Point>) {
        if polygon.iter().all(|&corner| self.excess(corner) <= 0.0) {
            return;
        }
        let whole = std::mem::take(polygon);
        for (&from, &to) in whole.iter().zip(whole.iter().cycle().skip(1)) {
            let [a, b] = [from, to].map(|corner| self.excess(corner));
            polygon.extend((a <= 0.0).then_some(from));
            polygon.extend(((a <= 0.0) != (b <= 0.0)).then(|| plus(from, a / (a - b), minus(to, from))));
        }
    }
}

pub struct Polytope {
    dim: usize,
    sides: Vec<HalfSpace>,
}

impl Polytope {
    pub fn new(dim: usize, given: impl Iterator<Item = HalfSpace>) -> Self {
        let of_box =
            AXES[..dim].iter().flat_map(|axis| [1.0, -1.0].map(|sign| HalfSpace::new(axis.map(|own| sign * own), FAR)));
        let mut sides: Vec<HalfSpace> = Vec::new();
        for side in given.chain(of_box) {
            match sides.iter_mut().find(|own| distance(own.normal, side.normal) < SAME) {
                Some(own) => own.offset = own.offset.min(side.offset),
                None => sides.push(side),
            }
        }
        Self { dim, sides }
    }

    /// The points y with p · y ≤ 1 for each p. Its corners are the sides of the points' hull, and the reverse.
    pub fn polar(dim: usize, points: &[Point]) -> Self {
        Self::new(dim, points.iter().filter(|&&point| length(point) > 0.0).map(|&point| HalfSpace::new(point, 1.0)))
    }

    /// Anticlockwise about the plane's normal. `own` is the side that lies in it.
    fn cut(&self, HalfSpace { normal, offset }: HalfSpace, own: Option<usize>) -> Vec<Point> {
        let least = (0..3).min_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs())).unwrap_or(0);
        let first = HalfSpace::new(cross(normal, AXES[least]), 0.0).normal;
        let (second, foot) = (cross(normal, first), normal.map(|own| offset * own));
        let square = [[2.0, 2.0], [-2.0, 2.0], [-2.0, -2.0], [2.0, -2.0]];
        let mut polygon = square.map(|[a, b]| plus(plus(foot, a * FAR, first), b * FAR, second)).to_vec();
        let others = self.sides.iter().enumerate().filter(|side| Some(side.0) != own);
        others.for_each(|(_, side)| side.clip(&mut polygon));
        polygon.dedup_by(|a, b| distance(*a, *b) < SAME);
        polygon
    }

    /// Through the origin, across an axis.
    pub fn section(&self, axis: usize) -> Vec<Point> {
        self.cut(HalfSpace::new(AXES[axis], 0.0), None)
    }

    fn faces(&self) -> impl Iterator<Item = (HalfSpace, Vec<Point>)> {
        self.sides.iter().enumerate().map(|(index, &side)| (side, self.cut(side, Some(index))))
    }

    /// Those of a polygon run anticlockwise.
    pub fn corners(&self) -> Vec<Point> {
        let all = if self.dim == 2 { self.section(2) } else { self.faces().flat_map(|face| face.1).collect() };
        let mut corners: Vec<Point> = Vec::new();
        for corner in all {
            if corners.iter().all(|&own| distance(own, corner) >= SAME) {
                corners.push(corner);
            }
        }
        corners
    }

    /// The area or the volume.
    pub fn size(&self) -> f64 {
        let area = |normal: Point, polygon: &[Point]| {
            let triangle = |pair: &[Point]| dot(normal, cross(minus(pair[0], polygon[0]), minus(pair[1], polygon[0])));
            0.5 * polygon.windows(2).map(triangle).sum::<f64>()
        };
        match self.dim {
            2 => area(AXES[2], &self.section(2)),
            _ => self.faces().map(|(side, face)| side.offset * area(side.normal, &face) / 3.0).sum(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hull_has_its_size_whatever_lies_inside_it_or_on_its_faces() {
        for (dim, size, corners) in [(2, 4.0 * 2.0, 4), (3, 8.0 * 6.0, 8)] {
            let steps = [-1.0, 0.0, 0.3, 1.0];
            let grid = (0..64).map(|index| [0, 1, 2].map(|axis| (axis + 1) as f64 * steps[index >> (2 * axis) & 3]));
            let points = Vec::from_iter(grid.map(|[x, y, z]| [x, y, if dim == 3 { z } else { 0.0 }]));
            let polar = Polytope::polar(dim, &points);
            let hull = Polytope::polar(dim, &polar.corners());
            assert!((hull.size() - size).abs() < 1e-8, "{}", hull.size());
            // Rounding may list a point of an edge too.
            let reach = |own: &Point| Vec::from_iter((0..dim).map(|axis| own[axis].abs() / (axis + 1) as f64 - 1.0));
            let reaches = Vec::from_iter(hull.corners().iter().map(reach));
            assert!(reaches.iter().flatten().all(|&own| own < 1e-9));
            assert_eq!(reaches.iter().filter(|all| all.iter().all(|&own| own > -1e-9)).count(), corners);
        }
    }

    #[test]
    fn points_on_a_sphere_and_their_tangents_enclose_its_volume() {
        let mut random = fastrand::Rng::with_seed(2);
        let points = Vec::from_iter((0..400).map(|_| HalfSpace::new([0; 3].map(|_| random.f64() - 0.5), 1.0).normal));
        let outer = Polytope::polar(3, &points);
        let [inner, outer] = [&Polytope::polar(3, &outer.corners()), &outer].map(|own| own.size() / 4.188_790);
        assert!(0.95 < inner && inner < 1.0 && 1.0 < outer && outer < 1.03, "{inner} {outer}");
    }
}
