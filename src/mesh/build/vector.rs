//! Arithmetic on points.

use std::array::from_fn;

pub use vecmath::{mat3_transposed as transposed, row_mat3_mul as product};
pub use vecmath::{vec3_cross as cross, vec3_dot as dot, vec3_len as length, vec3_sub as minus};

use crate::Point;

pub const AXES: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// a + factor b
#[inline]
pub fn plus(a: Point, factor: f64, b: Point) -> Point {
    from_fn(|i| a[i] + factor * b[i])
}

#[inline]
pub fn middle(a: Point, b: Point) -> Point {
    from_fn(|i| 0.5 * (a[i] + b[i]))
}

#[inline]
pub fn mean(points: impl Iterator<Item = Point> + Clone) -> Point {
    let weight = 1.0 / points.clone().count() as f64;
    points.fold([0.0; 3], |sum, point| plus(sum, weight, point))
}

#[inline]
pub fn unit(a: Point) -> Point {
    let length = length(a);
    a.map(|x| x / length)
}

/// `None` for a vector with no direction.
#[inline]
pub fn try_unit(a: Point) -> Option<Point> {
    length(a).is_normal().then(|| unit(a))
}

/// The lowest and the highest corner of the points' box.
pub fn bounds(points: impl Iterator<Item = Point>) -> [Point; 2] {
    points.fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], point| {
        [from_fn(|i| low[i].min(point[i])), from_fn(|i| high[i].max(point[i]))]
    })
}

#[inline]
pub fn distance(a: Point, b: Point) -> f64 {
    length(minus(a, b))
}

/// Of the first `dim` columns.
#[inline]
pub fn determinant(dim: usize, columns: [Point; 3]) -> f64 {
    let normal = cross(columns[0], columns[1]);
    if dim == 2 { normal[2] } else { dot(normal, columns[2]) }
}

/// dim! times the signed volume of a simplex.
#[inline]
pub fn measure(dim: usize, corners: [Point; 4]) -> f64 {
    determinant(dim, from_fn(|i| minus(corners[i + 1], corners[0])))
}

/// How far rounding may have moved a point.
#[inline]
pub fn rounding(point: Point) -> f64 {
    8.0 * f64::EPSILON * (point[0].abs() + point[1].abs() + point[2].abs())
}
