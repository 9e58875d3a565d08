//! From which side a solid is best seen.

use mesh::Point;
use mesh::vector::{AXES, plus};

use super::camera::Camera;
use super::raster::Raster;
use super::stage::Stage;

/// Along the two level axes. None is a diagonal, on which a box's edges would hide one another.
const BEARINGS: [[f64; 2]; 8] =
    [[1.0, 0.7], [-1.0, -0.7], [1.0, -0.7], [-1.0, 0.7], [0.7, 1.0], [-0.7, -1.0], [0.7, -1.0], [-0.7, 1.0]];
/// A later one must show so many times as much, so that rounding does not choose between equals.
const BETTER: f64 = 1.08;
/// Pixels per unit of a trial.
const DENSITY: f64 = 0.4;

/// The level direction towards the viewer from which the most can be seen. `paint` gives each triangle its worth in
/// place of a colour.
/// # Collective
pub fn best(stage: &Stage, camera: impl Fn(Point) -> Camera, paint: impl Fn(&mut Raster, &Camera)) -> Point {
    let [first, second] = [1, 2].map(|step| AXES[(stage.up.axis + step) % 3]);
    let tried = BEARINGS.map(|[a, b]| {
        let bearing = plus(first.map(|part| a * part), b, second);
        let camera = camera(bearing);
        let mut raster = Raster::new(camera.size, DENSITY);
        paint(&mut raster, &camera);
        (bearing, raster.merged(stage.comm).map_or(0.0, |raster| raster.sum() / camera.scale.powi(2)))
    });
    let better = |kept: (Point, f64), own: (Point, f64)| if own.1 > BETTER * kept.1 { own } else { kept };
    stage.comm.on_root(|| tried.into_iter().fold(tried[0], better).0)
}
