//! A mechanism's velocities, at the points of a grid on the panel.

use maud::{Markup, html};
use mesh::Point;
use mesh::vector::measure;
use partition::Comm;

use super::camera::Camera;
use super::motion::{MOVING_SHARE, Motion};
use super::patches::Patch;
use super::raster::Raster;
use super::stage::LIFT;
use super::symbols::{self, Place};

const SPACING: f64 = 24.0;

/// The projected point, half of the arrow, and whether its ground is dark.
pub type Arrow = (Point, Place, bool);

/// On the root, those on these patches of all ranks.
/// # Collective
pub fn collect<'a>(
    comm: &Comm,
    camera: &Camera,
    motion: &Motion,
    patches: impl Iterator<Item = &'a Patch>,
    is_dark: impl Fn(&Patch) -> bool,
) -> Vec<Arrow> {
    let mut arrows = Vec::new();
    for patch in patches.filter(|patch| camera.sees(patch.normal)) {
        let [a, b, c] = camera.triangle(&patch.corners);
        let lines = |k: usize| {
            let [low, high] = [a[k].min(b[k]).min(c[k]), a[k].max(b[k]).max(c[k]).min(camera.size[k])];
            ((low / SPACING + 0.5) as usize..(high / SPACING + 0.5) as usize).map(|line| (line as f64 + 0.5) * SPACING)
        };
        for [x, y] in lines(0).flat_map(|x| lines(1).map(move |y| [x, y])) {
            let areas = [[b, c], [c, a], [a, b]].map(|[from, to]| measure(2, [from, to, [x, y, 0.0], from]));
            let velocity = camera.direction(motion.subcells.centre(&motion.subcells.list[patch.subcell])[1]);
            let speed = velocity[0].hypot(velocity[1]);
            if areas.iter().all(|&area| (area > 0.0) == (areas[0] > 0.0)) && speed > MOVING_SHARE * motion.full_speed()
            {
                let nearness = (areas[0] * a[2] + areas[1] * b[2] + areas[2] * c[2]) / areas.iter().sum::<f64>();
                let half = velocity.map(|part| part * 0.38 * SPACING / speed.max(motion.full_speed()));
                arrows.push(([x, y, nearness], half, is_dark(patch)));
            }
        }
    }
    comm.gather(arrows).concat()
}

/// Those that can be seen in the merged picture.
pub fn draw(camera: &Camera, raster: &Raster, arrows: Vec<Arrow>) -> Markup {
    html! {
        g stroke-width="0.7" { @for ([x, y, _], half, is_on_dark) in arrows.into_iter().filter(|own| !camera.has_depth || raster.shows(own.0, LIFT)) {
            @let ends = [-1.0, 1.0].map(|length| symbols::step([x, y], length, half));
            (symbols::arrow(ends, if is_on_dark { "#fff" } else { "#222" }))
        } }
    }
}

pub fn key() -> (Markup, String) {
    (symbols::arrow([[-9.0, 0.0], [9.0, 0.0]], "#222"), "velocity".into())
}
