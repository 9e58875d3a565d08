//! The contours of the ground's surface, without which a hillside is a blank.

use mesh::Point;
use mesh::vector::{AXES, dot, plus};
use output::Axis;

use super::camera::{Camera, extent_of};
use super::palette::Hue;
use super::polygon::{Half, vertex};
use super::raster::Raster;
use super::stage::{LIFT, Stage};

/// The upward part of the normal of a face that gets contours: it is neither a wall nor level.
const SLOPING: std::ops::Range<f64> = 0.2..0.999_99;
/// The most steps from the lowest slope to the highest.
const STEPS: f64 = 8.0;

fn slopes(stage: &Stage, normal: Point) -> bool {
    SLOPING.contains(&dot(normal, stage.up.vector()))
}

/// Round levels, evenly spaced. A body that the job gives no way up has none.
/// # Collective
pub fn levels(stage: &Stage) -> Vec<f64> {
    let faces = stage.skin.faces.iter().filter(|face| stage.model.ground.up.is_some() && slopes(stage, face.normal));
    let extent = extent_of(stage.comm, faces.flat_map(|face| face.corners));
    let range = [extent.low, extent.high].map(|end| end[stage.up.axis]);
    if range[0] < range[1] {
        Axis::between(range).ticks(STEPS).into_iter().map(|tick| tick.0).collect()
    } else {
        Vec::new()
    }
}

/// On triangles with these normals.
pub fn paint(
    stage: &Stage,
    raster: &mut Raster,
    camera: &Camera,
    triangles: impl Iterator<Item = ([Point; 3], Point)>,
) {
    for (corners, _) in triangles.filter(|&(_, normal)| slopes(stage, normal) && camera.sees(normal)) {
        let corners = corners.map(|corner| vertex(corner, 0.0));
        for ends in stage.contours.iter().filter_map(|&level| Half::above(stage.up.axis, level).line(corners)) {
            raster.line(ends.map(|end| plus(camera.project(end), 0.5 * LIFT, AXES[2])), 0.6, Hue::RESTING.lit(0.0));
        }
    }
}
