//! Points, boxes and outlines in the plane.

use std::f64::consts::TAU;

use base::digits::rounded;
use job::Arc;
use rstar::{AABB, Envelope};

use super::error::Place;

pub type Point = [f64; 2];
pub type Extent = AABB<Point>;

pub fn distance(a: Point, b: Point) -> f64 {
    Arc::straight(a, b).chord()
}

pub fn extent(edges: impl IntoIterator<Item = Arc>) -> Extent {
    let around = |[low, high]: [Point; 2]| AABB::from_corners(low, high);
    edges.into_iter().fold(AABB::new_empty(), |all, edge| all.merged(&around(edge.extent())))
}

pub fn padded(extent: Extent, margin: f64) -> Extent {
    AABB::from_corners(extent.lower().map(|low| low - margin), extent.upper().map(|high| high + margin))
}

pub fn sides(extent: Extent) -> [f64; 2] {
    [0, 1].map(|axis| (extent.upper()[axis] - extent.lower()[axis]).max(0.0))
}

pub fn diagonal(extent: Extent) -> f64 {
    distance([0.0; 2], sides(extent))
}

/// To six digits of the drawing's size, however far off the origin is.
pub fn shown(point: Point, size: f64) -> Point {
    point.map(|value| if size.is_normal() { rounded(value, size, 6) } else { value })
}

pub fn place(point: Point, size: f64) -> Place {
    let [x, y] = shown(point, size);
    format!("({x}, {y})")
}

/// The cross and the dot product of the ways from `point` to an edge's ends.
fn seen_from(point: Point, edge: Arc) -> [f64; 2] {
    let [a, b] = [edge.from, edge.to].map(|end| [end[0] - point[0], end[1] - point[1]]);
    [a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]]
}

/// Positive if the outline runs anticlockwise.
pub fn area(outline: &[Arc]) -> f64 {
    outline.iter().map(|&edge| seen_from(outline[0].from, edge)[0] / 2.0 + edge.area_beyond_chord()).sum()
}

pub fn length(edges: &[Arc]) -> f64 {
    edges.iter().map(|edge| edge.length()).sum()
}

pub fn encloses(outline: &[Arc], point: Point) -> bool {
    let subtended = |&edge: &Arc| {
        let [cross, dot] = seen_from(point, edge);
        let angle = cross.atan2(dot);
        // From within its circle, an arc is seen to go round the way that it turns.
        let is_within = edge.centre().is_some_and(|centre| distance(centre, point) < edge.radius());
        if is_within && angle * edge.turn < 0.0 { angle + TAU.copysign(edge.turn) } else { angle }
    };
    outline.iter().map(subtended).sum::<f64>().abs() > TAU / 2.0
}

/// What tells quickly that most edges do not cross.
pub enum Track {
    Straight(Arc),
    /// Its centre and its radius.
    Circle(Point, f64),
}

impl Track {
    pub fn of(edge: Arc) -> Self {
        edge.centre().map_or(Self::Straight(edge), |centre| Self::Circle(centre, edge.radius()))
    }

    pub fn may_cross(&self, other: &Self) -> bool {
        let parts = |edge: Arc, other: Arc| seen_from(other.from, edge)[0] * seen_from(other.to, edge)[0] < 0.0;
        match (self, other) {
            (&Self::Straight(one), &Self::Straight(other)) => parts(one, other) && parts(other, one),
            (&Self::Circle([x, y], one), &Self::Circle([far_x, far_y], other)) => {
                let apart = (far_x - x) * (far_x - x) + (far_y - y) * (far_y - y);
                (one - other) * (one - other) < apart && apart < (one + other) * (one + other)
            }
            _ => true,
        }
    }
}
