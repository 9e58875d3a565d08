//! Straight pieces in the plane z = 0.

use mesh::Point;
use mesh::vector::{cross, distance, dot, minus, plus};

#[derive(Clone, Copy)]
pub struct Segment(pub Point, pub Point);

impl Segment {
    pub fn length(self) -> f64 {
        distance(self.0, self.1)
    }

    /// A coordinate that both ends share stays exact.
    pub fn at(self, share: f64) -> Point {
        plus(self.0, share, minus(self.1, self.0))
    }

    /// Where the perpendicular from `point` meets the line: 0 at the start, 1 at the end.
    pub fn share(self, point: Point) -> f64 {
        let along = minus(self.1, self.0);
        dot(minus(point, self.0), along) / dot(along, along)
    }

    pub fn nearest(self, point: Point) -> Point {
        self.at(self.share(point).clamp(0.0, 1.0))
    }

    pub fn distance(self, point: Point) -> f64 {
        distance(point, self.nearest(point))
    }

    /// Twice the area of the triangle with `point`, positive if that is on the left.
    pub fn side(self, point: Point) -> f64 {
        cross(minus(self.1, self.0), minus(point, self.0))[2]
    }

    /// Whether the boxes around the two come within `margin` of each other.
    pub fn may_meet(self, other: Self, margin: f64) -> bool {
        let reaches = |a: Self, b: Self, k: usize| a.0[k].max(a.1[k]) + margin >= b.0[k].min(b.1[k]);
        (0..2).all(|axis| reaches(self, other, axis) && reaches(other, self, axis))
    }

    pub fn is_within(self, margin: f64, point: Point) -> bool {
        self.may_meet(Self(point, point), margin) && self.distance(point) <= margin
    }

    /// The point at which each passes from one side of the other to the other side.
    pub fn crossing(self, other: Self) -> Option<Point> {
        let (from, to) = (other.side(self.0), other.side(self.1));
        if from * to >= 0.0 || self.side(other.0) * self.side(other.1) >= 0.0 {
            return None;
        }
        let point = self.at(from / (from - to));
        Some(std::array::from_fn(|axis| if other.0[axis] == other.1[axis] { other.0[axis] } else { point[axis] }))
    }
}
