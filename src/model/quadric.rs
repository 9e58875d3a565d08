//! A quadric through points of a surface. It is exact for circles, cylinders, cones and spheres, on which a rigid
//! part can slide.

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use mesh::Point;
use mesh::vector::{cross, distance, dot, length, minus, plus, unit};
use serde::{Deserialize, Serialize};

const TERMS: usize = 9;
/// A cylinder whose axis lies in the frame's plane has no others.
const TERMS_OF_CYLINDER: usize = 6;
/// Times the greatest height, the weight that keeps a term at zero if the points do not decide it.
const RIDGE: f64 = 1e-4;

/// w = Σ cᵢ termᵢ(u, v, w), in a frame whose w is about normal to the surface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quadric {
    origin: Point,
    /// Each divided by the size of the fitted part.
    axes: [Point; 3],
    coefficients: [f64; TERMS],
}

fn terms([u, v, w]: Point) -> [f64; TERMS] {
    [1.0, u, v, u * u + w * w, v * v + w * w, u * v, w * w, u * w, v * w]
}

impl Quadric {
    /// In the frame of a facet at `origin`.
    #[inline]
    pub fn through(points: &[Point], origin: Point, normal: Point) -> Self {
        Self::with_terms(points, origin, normal, TERMS)
    }

    /// What the nearest cylinder misses the points by, over their greatest height above the facet. It is small on a
    /// smooth surface, and not on a zigzag.
    #[inline]
    pub fn roughness(points: &[Point], origin: Point, normal: Point) -> f64 {
        let this = Self::with_terms(points, origin, normal, TERMS_OF_CYLINDER);
        let most = |of: &dyn Fn(Point) -> f64| points.iter().map(|&point| of(point)).fold(0.0, f64::max);
        most(&|point| length(this.way_from(point))) / most(&|point| dot(minus(point, origin), normal).abs())
    }

    fn with_terms(points: &[Point], origin: Point, normal: Point, count: usize) -> Self {
        let size = points.iter().map(|&point| distance(point, origin)).fold(0.0, f64::max);
        let along = unit(cross(if normal[2].abs() < 0.5 { [0.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0] }, normal));
        let axes = [along, cross(normal, along), normal].map(|axis| axis.map(|own| own / size));
        let mut this = Self { origin, axes, coefficients: [0.0; TERMS] };
        let local = Vec::from_iter(points.iter().map(|&point| this.local(point)));
        let ridge = RIDGE * local.iter().map(|point| point[2].abs()).fold(f64::EPSILON, f64::max);
        // Plane points have no v, and v² + w² would then be w² at no cost.
        let is_plane = local.iter().all(|point| point[1] == 0.0);
        let matrix = Mat::from_fn(points.len() + count, count, |row, column| match local.get(row) {
            Some(_) if is_plane && column == 4 => 0.0,
            Some(&point) => terms(point)[column],
            None if row - points.len() != column => 0.0,
            None => ridge * if column < TERMS_OF_CYLINDER { RIDGE } else { 1.0 },
        });
        let heights = Mat::from_fn(matrix.nrows(), 1, |row, _| local.get(row).map_or(0.0, |point| point[2]));
        let solution = matrix.qr().solve_lstsq(&heights);
        (0..count).for_each(|term| this.coefficients[term] = solution[(term, 0)]);
        this
    }

    fn local(&self, point: Point) -> Point {
        self.axes.map(|axis| dot(axis, minus(point, self.origin)))
    }

    fn gradient(&self, point: Point) -> Point {
        let ([u, v, w], [_, of_u, of_v, uu, vv, uv, ww, uw, vw]) = (self.local(point), self.coefficients);
        let local = [
            of_u + 2.0 * uu * u + uv * v + uw * w,
            of_v + 2.0 * vv * v + uv * u + vw * w,
            2.0 * (uu + vv + ww) * w + uw * u + vw * v - 1.0,
        ];
        self.axes.iter().zip(local).fold([0.0; 3], |sum, (&axis, slope)| plus(sum, slope, axis))
    }

    /// Of either sign.
    #[inline]
    pub fn normal(&self, point: Point) -> Point {
        unit(self.gradient(point))
    }

    /// To the surface from a point near it, by Newton's method.
    #[inline]
    pub fn way_from(&self, point: Point) -> Point {
        (0..3).fold([0.0; 3], |way, _| {
            let at = plus(point, 1.0, way);
            let (local, gradient) = (self.local(at), self.gradient(at));
            let height: f64 = terms(local).iter().zip(self.coefficients).map(|(term, own)| term * own).sum();
            plus(way, (local[2] - height) / dot(gradient, gradient), gradient)
        })
    }
}

/// A roller or an interface that is one quadric. Quadratic facets miss its normals by the cube of their angle, which is
/// enough to lock a rigid part.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    pub surface: Quadric,
    /// The facets lie no further from it.
    pub reach: f64,
}

impl Curve {
    /// 2°
    const LEAST_COSINE: f64 = 0.9994;

    /// The normal of the curve that a facet stands for, or the facet's `own` if there is none.
    #[inline]
    pub fn normal(curves: &[Self], at: Point, own: Point) -> Point {
        let near = curves.iter().filter(|curve| length(curve.surface.way_from(at)) <= curve.reach);
        let found =
            near.map(|curve| curve.surface.normal(at)).find(|&normal| dot(normal, own).abs() > Self::LEAST_COSINE);
        found.map_or(own, |normal| normal.map(|part| part * dot(normal, own).signum()))
    }
}
