//! Parallel projections from the body to a panel, in the figure's units with y downwards.

use mesh::Point;
use mesh::vector::{AXES, cross, dot, minus, plus, try_unit};
use model::geometry::Extent;
use partition::Comm;

/// Keeps the widest line inside the panel.
const BORDER: f64 = 4.0;

/// Around the points of all ranks.
/// # Collective
pub fn extent_of(comm: &Comm, points: impl Iterator<Item = Point>) -> Extent {
    let Extent { low, high } = points.fold(Extent::EMPTY, Extent::with);
    Extent { low: comm.max(low.map(|x| -x)).map(|x| -x), high: comm.max(high) }
}

pub fn unit_or_zero(vector: Point) -> Point {
    try_unit(vector).unwrap_or_default()
}

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    centre: Point,
    right: Point,
    up: Point,
    /// Towards the viewer.
    pub eye: Point,
    /// Figure units per length.
    scale: f64,
    diagonal: f64,
    pub size: [f64; 2],
    /// The axes that run across and up the panel, if it looks along the third.
    pub axes: Option<[usize; 2]>,
}

impl Camera {
    /// Face on to the plane of two axes.
    pub fn flat(extent: &Extent, axes: [usize; 2], room: [f64; 2]) -> Self {
        Self { axes: Some(axes), ..Self::oblique(extent, cross(AXES[axes[0]], AXES[axes[1]]), AXES[axes[1]], room) }
    }

    pub fn oblique(extent: &Extent, eye: Point, upwards: Point, room: [f64; 2]) -> Self {
        let (eye, sides) = (unit_or_zero(eye), minus(extent.high, extent.low));
        let right = unit_or_zero(cross(upwards, eye));
        let up = cross(eye, right);
        let spans = [right, up].map(|direction| dot(direction.map(f64::abs), sides));
        let scale = (room[0] / spans[0]).min(room[1] / spans[1]);
        let size = spans.map(|span| (scale * span + 2.0 * BORDER).ceil());
        Self { centre: extent.centre(), right, up, eye, scale, diagonal: extent.diagonal(), size, axes: None }
    }

    /// Across, down, and the nearness from 0 to 1, which a flat camera leaves at 0.
    #[inline]
    pub fn project(&self, point: Point) -> Point {
        let offset = minus(point, self.centre);
        let ([across, down], [width, height]) = (self.direction(offset), self.size);
        let nearness = if self.axes.is_some() { 0.0 } else { 0.5 + 0.9 * dot(offset, self.eye) / self.diagonal };
        [0.5 * width + self.scale * across, 0.5 * height + self.scale * down, nearness]
    }

    #[inline]
    pub fn triangle(&self, &[a, b, c]: &[Point; 3]) -> [Point; 3] {
        [self.project(a), self.project(b), self.project(c)]
    }

    #[inline]
    pub fn direction(&self, vector: Point) -> [f64; 2] {
        [dot(vector, self.right), -dot(vector, self.up)]
    }

    /// The point behind a place on the panel, in the plane through the centre.
    pub fn point_at(&self, [across, down]: [f64; 2]) -> Point {
        let beside = plus(self.centre, (across - 0.5 * self.size[0]) / self.scale, self.right);
        plus(beside, (0.5 * self.size[1] - down) / self.scale, self.up)
    }

    /// From 0 to 1, under a lamp above the viewer's left shoulder. Face on, nothing is shaded.
    pub fn light(&self, normal: Point) -> f64 {
        if self.axes.is_some() {
            return 1.0;
        }
        dot(normal, unit_or_zero(plus(plus(self.eye, 0.8, self.up), -0.35, self.right))).max(0.0)
    }
}
