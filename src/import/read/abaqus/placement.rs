//! The rigid motions of `*Instance` and `*System`.

use mesh::Point;
use mesh::vector::{AXES, cross, dot, minus, plus, try_unit};

/// Where the origin and the axes go.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    origin: Point,
    pub axes: [Point; 3],
}

impl Default for Placement {
    fn default() -> Self {
        Self::shift([0.0; 3])
    }
}

impl Placement {
    pub fn shift(origin: Point) -> Self {
        Self { origin, axes: AXES }
    }

    /// This motion, and then a turn about the axis from `a` to `b`. None if they give no axis.
    pub fn turned(self, a: Point, b: Point, degrees: f64) -> Option<Self> {
        if degrees == 0.0 {
            return Some(self);
        }
        let axis = try_unit(minus(b, a))?;
        let (sin, cos) = degrees.to_radians().sin_cos();
        // Rodrigues: v cos θ + (k × v) sin θ + k (k · v)(1 − cos θ)
        let turn = |v: Point| plus(plus(v.map(|x| cos * x), sin, cross(axis, v)), dot(axis, v) * (1.0 - cos), axis);
        Some(Self { origin: plus(a, 1.0, turn(minus(self.origin, a))), axes: self.axes.map(turn) })
    }

    /// With its x axis towards `on_x`, and its xy plane through `in_plane` or else level.
    pub fn aimed(origin: Point, on_x: Point, in_plane: Option<Point>) -> Option<Self> {
        let towards = minus(on_x, origin);
        let z = in_plane.map_or(Some([0.0, 0.0, 1.0]), |point| try_unit(cross(towards, minus(point, origin))))?;
        let y = try_unit(cross(z, towards))?;
        Some(Self { origin, axes: [cross(y, z), y, z] })
    }

    pub fn apply(&self, point: Point) -> Point {
        (0..3).fold(self.origin, |sum, axis| plus(sum, point[axis], self.axes[axis]))
    }
}
