//! Which way is up in a view of a solid. Gravity or `model.up` tells; a body with no weight is judged by what holds and
//! loads it.

use job::{Action, Job};
use mesh::vector::{AXES, cross, length, minus, plus};
use mesh::{LocalMesh, Point, Role, corners_in};
use model::geometry::Extent;
use model::{IN_CUT, Model};
use partition::Comm;

use super::skin::outward;

const Y: usize = 1;
const Z: usize = 2;
/// A load is along an axis if no other component has this share of that one.
const ASKEW: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Upright {
    pub axis: usize,
    /// 1 if the axis points up, and -1 if down.
    pub sense: f64,
    /// Whether the body itself has a top, and not only its picture.
    pub is_real: bool,
}

impl Upright {
    /// # Collective
    pub fn new(comm: &Comm, job: &Job, model: &Model, mesh: &LocalMesh, extent: &Extent) -> Self {
        if let Some((axis, sense)) = model.ground.up {
            return Self { axis, sense, is_real: true };
        }
        let (mut held, mut force) = ([0.0; 6], [0.0; 3]);
        for (cell, tag) in mesh.tags() {
            let [a, b, c] = Vec::from_iter(corners_in(tag.corners).map(|corner| cell.corners[corner]))[..] else {
                continue;
            };
            let area = 0.5 * length(cross(minus(b, a), minus(c, a)));
            match tag.role {
                Role::Support(_) => {
                    (0..6).filter(|&side| is_on_side(extent, side, [a, b, c])).for_each(|side| held[side] = 1.0)
                }
                Role::Load(index) => {
                    force = plus(force, area, model.loads[index as usize].traction(a, outward(cell, 3, tag.corners)));
                }
                _ => {}
            }
        }
        let force = model.loads.iter().fold(comm.sum(force), |sum, load| match load.action {
            Action::Force(own) | Action::Rigid { force: own, .. } => plus(sum, 1.0, own),
            _ => sum,
        });
        Self::judged(comm.max(held).map(|own| own > 0.0), force, job.mesh.drawing.is_some())
    }

    /// `held` says which sides of the body's box have a support.
    pub(super) fn judged(held: [bool; 6], force: Point, is_drawn: bool) -> Self {
        let has_base = |axis: usize| held[2 * axis] && !held[2 * axis + 1];
        let has_walls = (0..3).any(|axis| held[2 * axis] && held[2 * axis + 1]);
        let has_one_side = held.iter().filter(|&&own| own).count() == 1;
        let is_loaded = |axis: usize| (0..3).all(|k| k == axis || force[k].abs() < ASKEW * force[axis].abs());
        // A block stands on its base. Ground lies in a box that is open at the top, and is loaded from there.
        let is_ground =
            |axis: usize| has_base(axis) && (has_walls || has_one_side) && (!has_base(Y + Z - axis) || is_loaded(axis));
        let axis = match [Z, Y].into_iter().find(|&axis| is_ground(axis)) {
            Some(axis) => return Self { axis, sense: 1.0, is_real: true },
            None if is_drawn => return Self { axis: Y, sense: 1.0, is_real: true },
            None => [Z, Y].into_iter().find(|&axis| is_loaded(axis)).unwrap_or(if has_base(Y) && !has_base(Z) {
                Y
            } else {
                Z
            }),
        };
        Self { axis, sense: 1.0, is_real: false }
    }

    pub fn vector(self) -> Point {
        AXES[self.axis].map(|part| self.sense * part)
    }
}

/// The sides of a box are the low and the high one of each axis in turn.
pub fn is_on_side(extent: &Extent, side: usize, corners: [Point; 3]) -> bool {
    let (axis, end) = (side / 2, [extent.low, extent.high][side % 2]);
    corners.iter().all(|corner| (corner[axis] - end[axis]).abs() <= IN_CUT * extent.diagonal())
}
