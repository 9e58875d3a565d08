//! Points and edges in the plane of a drawing.

use job::Arc;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use vecmath::{vec2_cross as cross, vec2_len as length, vec2_sub as minus};

pub type Point = [f64; 2];

pub fn distance(a: Point, b: Point) -> f64 {
    length(minus(a, b))
}

/// Twice the area of the triangle of an edge's ends and `point`, positive if that is on the left.
pub fn side(edge: Arc, point: Point) -> f64 {
    cross(minus(edge.to, edge.from), minus(point, edge.from))
}

/// Of the angle at `apex` between two points.
pub fn cosine(apex: Point, [a, b]: [Point; 2]) -> f64 {
    vecmath::vec2_dot(minus(a, apex), minus(b, apex)) / (distance(a, apex) * distance(b, apex))
}

/// The points at which each passes from one side of the other to the other side.
pub fn crossings(one: Arc, other: Arc) -> Vec<Point> {
    // A coordinate that the ends of a straight edge share stays exact.
    let on_other = |point: Point| {
        [0, 1].map(|k| if other.is_straight() && other.from[k] == other.to[k] { other.from[k] } else { point[k] })
    };
    if !one.is_straight() || !other.is_straight() {
        return one.crossings(other).map(on_other).collect();
    }
    let (from, to) = (side(other, one.from), side(other, one.to));
    let do_cross = from * to < 0.0 && side(one, other.from) * side(one, other.to) < 0.0;
    Vec::from_iter(do_cross.then(|| on_other(one.at(from / (from - to)))))
}

/// The point of `arc` at which it runs along `other` and within `reach` of it, between the ends of both.
pub fn tangency(arc: Arc, other: Arc, reach: f64) -> Option<Point> {
    let centre = arc.centre().filter(|&own| other.centre().is_none_or(|its| distance(own, its) > reach))?;
    let [x, y] = other.direction(other.share(centre));
    let is_between = |edge: Arc, point: Point| {
        (0.0..1.0).contains(&edge.share(point)) && [edge.from, edge.to].iter().all(|&end| distance(end, point) > reach)
    };
    let mut points = [arc.radius(), -arc.radius()].map(|out| [centre[0] - out * y, centre[1] + out * x]).into_iter();
    points.find(|&point| is_between(arc, point) && is_between(other, point) && other.distance(point) <= reach)
}

/// Where two edges touch within `noise`, or else cross.
pub fn meetings(one: Arc, other: Arc, noise: f64) -> Vec<Point> {
    let touch = tangency(one, other, noise).or_else(|| tangency(other, one, noise));
    touch.map_or_else(|| crossings(one, other), |point| vec![point])
}

pub fn widened([low, high]: [Point; 2], margin: f64) -> AABB<Point> {
    AABB::from_corners(low.map(|x| x - margin), high.map(|x| x + margin))
}

/// The boxes around a list of edges.
pub struct Boxes(RTree<GeomWithData<Rectangle<Point>, usize>>);

impl Boxes {
    pub fn new(edges: impl Iterator<Item = Arc>) -> Self {
        let boxed = |(index, edge): (usize, Arc)| GeomWithData::new(widened(edge.extent(), 0.0).into(), index);
        Self(RTree::bulk_load(edges.enumerate().map(boxed).collect()))
    }

    /// The places in the list of those within `margin` of a box, ascending.
    pub fn near(&self, extent: [Point; 2], margin: f64) -> Vec<usize> {
        let mut near =
            Vec::from_iter(self.0.locate_in_envelope_intersecting(widened(extent, margin)).map(|own| own.data));
        near.sort_unstable();
        near
    }
}
