//! Parallel projections from the body to a panel, in the figure's units with y downwards.

use mesh::Point;
use mesh::vector::{AXES, cross, dot, minus, plus, try_unit};
use model::geometry::Extent;
use partition::Comm;

use super::upright::Upright;

/// Keeps the widest line inside the panel.
const BORDER: f64 = 4.0;
/// In place of an axis: the distance from the left end of a cut.
pub const ALONG: usize = 3;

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
    pub scale: f64,
    diagonal: f64,
    pub size: [f64; 2],
    /// The axes that run across and up the panel, if it looks along the third.
    pub axes: Option<[usize; 2]>,
    /// Whether nearer things hide those behind them, and are shaded.
    pub has_depth: bool,
}

impl Camera {
    /// Face on to the plane of two axes.
    pub fn flat(extent: &Extent, axes: [usize; 2], room: [f64; 2]) -> Self {
        Self {
            axes: Some(axes),
            has_depth: false,
            ..Self::oblique(extent, cross(AXES[axes[0]], AXES[axes[1]]), AXES[axes[1]], room)
        }
    }

    pub fn oblique(extent: &Extent, eye: Point, upwards: Point, room: [f64; 2]) -> Self {
        let (eye, sides) = (unit_or_zero(eye), minus(extent.high, extent.low));
        let right = unit_or_zero(cross(upwards, eye));
        let up = cross(eye, right);
        let spans = [right, up].map(|direction| dot(direction.map(f64::abs), sides));
        let scale = (room[0] / spans[0]).min(room[1] / spans[1]);
        let size = spans.map(|span| (scale * span + 2.0 * BORDER).ceil());
        Self {
            centre: extent.centre(),
            right,
            up,
            eye,
            scale,
            diagonal: extent.diagonal(),
            size,
            axes: None,
            has_depth: true,
        }
    }

    /// From straight above.
    pub fn plan(extent: &Extent, up: Upright, room: [f64; 2]) -> Self {
        let flat = Self { has_depth: true, ..Self::flat(extent, [[1, 2], [0, 2], [0, 1]][up.axis], room) };
        if flat.sees(up.vector()) { flat } else { flat.turned_over() }
    }

    /// Face on to a cut, which is upright unless it lies across an axis.
    pub fn of_cut(extent: &Extent, normal: Point, up: Upright, room: [f64; 2]) -> Self {
        let Some(axis) = AXES.iter().position(|&axis| axis == normal) else {
            let axes = Some([ALONG, up.axis]);
            return Self { axes, has_depth: false, ..Self::oblique(extent, normal, up.vector(), room) };
        };
        if axis == up.axis {
            return Self { has_depth: false, ..Self::plan(extent, up, room) };
        }
        let mut axes = [(axis + 1) % 3, (axis + 2) % 3];
        axes.sort_by_key(|&own| (own == up.axis, own));
        let flat = Self::flat(extent, axes, room);
        if dot(flat.up, up.vector()) < 0.0 { flat.turned_over() } else { flat }
    }

    fn turned_over(self) -> Self {
        let [up, eye] = [self.up, self.eye].map(|own| own.map(|part| -part));
        Self { up, eye, ..self }
    }

    /// Whether a face with this outward normal is turned towards it.
    #[inline]
    pub fn sees(&self, normal: Point) -> bool {
        dot(normal, self.eye) >= 0.0
    }

    /// Across, down, and the nearness from 0 to 1, which is 0 if it has no depth.
    #[inline]
    pub fn project(&self, point: Point) -> Point {
        let offset = minus(point, self.centre);
        let ([across, down], [width, height]) = (self.direction(offset), self.size);
        let nearness = if self.has_depth { 0.5 + 0.9 * dot(offset, self.eye) / self.diagonal } else { 0.0 };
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

    /// The left and the right end of what it shows.
    pub fn ends(&self) -> [Point; 2] {
        [BORDER, self.size[0] - BORDER].map(|across| self.point_at([across, 0.0]))
    }

    /// The coordinates at the panel's left and right edge, and at its lower and upper one.
    pub fn ranges(&self, axes: [usize; 2]) -> [[f64; 2]; 2] {
        let corners = [[0.0, self.size[1]], [self.size[0], 0.0]].map(|corner| self.point_at(corner));
        let along = |corner| dot(minus(corner, self.ends()[0]), self.right);
        axes.map(|axis| corners.map(|corner| if axis == ALONG { along(corner) } else { corner[axis] }))
    }

    /// The point behind a place on the panel, in the plane through the centre.
    fn point_at(&self, [across, down]: [f64; 2]) -> Point {
        let beside = plus(self.centre, (across - 0.5 * self.size[0]) / self.scale, self.right);
        plus(beside, (0.5 * self.size[1] - down) / self.scale, self.up)
    }

    /// From 0 to 1, under a lamp above the viewer's left shoulder. With no depth, nothing is shaded.
    pub fn light(&self, normal: Point) -> f64 {
        if !self.has_depth {
            return 1.0;
        }
        dot(normal, unit_or_zero(plus(plus(self.eye, 0.8, self.up), -0.35, self.right))).max(0.0)
    }
}
