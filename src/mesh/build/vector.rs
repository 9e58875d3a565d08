//! Arithmetic on points.

use std::array::from_fn;

use crate::Point;

#[inline]
pub fn minus(a: Point, b: Point) -> Point {
    from_fn(|i| a[i] - b[i])
}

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
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub fn unit(a: Point) -> Point {
    let length = length(a);
    a.map(|x| x / length)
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
