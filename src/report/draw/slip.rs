//! The figure of a solid's slip surface: the hollow that the sliding part leaves, that part alone, and the hollow in plan.

use job::AXIS_NAMES;
use maud::Markup;
use mesh::Point;
use model::Contact;
use model::geometry::Extent;
use output::Axis;

use super::camera::{Camera, extent_of};
use super::motion::{MOVING_SHARE, Motion, close_up};
use super::palette::{Hue, LEVELS, Palette, Rgb};
use super::patches::{Patch, Surface};
use super::polygon::{Half, VALUE, bands, clip_line, vertex};
use super::raster::Raster;
use super::sheet::{Panel, Sheet};
use super::sliding::Sliding;
use super::stage::{SECTION_ROOM, Stage};
use super::{arrows, relief};

/// From deep to shallow. They brighten steadily, and are not those of the dissipation.
const DEPTHS: [Rgb; 4] = [[50, 45, 125], [35, 130, 150], [110, 195, 110], [250, 232, 90]];
/// The levels of the slip surface have bands of so many of the palette's, wide enough to read as contours.
const BAND: usize = 2;
/// How steeply the viewer looks into the hollow: the rise over a run of 1.
const RISE: f64 = 0.75;

/// The figure on the root; `None` if the stage has no solid with a part at rest.
/// # Collective
pub fn slip_surface(stage: &Stage, motion: &Motion) -> Option<Markup> {
    Some(stage.parts.as_ref()?.figure(stage, motion))
}

/// A solid, parted along its slip surface. Each patch has whether it is on that.
pub struct Parts {
    extent: Extent,
    /// The sides of the close-up.
    sides: Vec<Half>,
    resting: Vec<(Patch, bool)>,
    moving: Vec<(Patch, bool)>,
}

impl Parts {
    /// `None` if nothing is sheared off.
    pub fn new(body: &Extent, motion: &Motion) -> Option<Self> {
        if motion.sliding == Sliding::Diffuse || motion.subcells.dim() == 2 {
            return None;
        }
        let (extent, speed) = (close_up(&motion.moving, body), MOVING_SHARE * motion.band_speed);
        let sides = Half::of_box(&extent, body);
        let part = |half: Half| {
            let patches = motion.subcells.boundary(&[&sides[..], &[half]].concat()).into_iter();
            // One side of a joint can be seen only if the other has gone.
            patches.map(|patch| {
                (patch, matches!(patch.surface, Surface::Level | Surface::Face(Contact::Body | Contact::Band)))
            })
        };
        let (mut resting, mut moving) =
            (Vec::from_iter(part(Half::below(VALUE, speed))), Vec::from_iter(part(Half::above(VALUE, speed))));
        // What slides on a support leaves no cells behind.
        for (patch, is_slip) in moving.iter_mut().filter(|own| own.0.surface == Surface::Face(Contact::Support)) {
            *is_slip = true;
            resting.push((Patch { normal: patch.normal.map(|part| -part), ..*patch }, true));
        }
        Some(Self { extent, sides, resting, moving })
    }

    /// Paints 1 where the slip surface can be seen in the hollow.
    pub fn mark(&self, raster: &mut Raster, camera: &Camera) {
        for (patch, is_slip) in self.resting.iter().filter(|own| camera.sees(own.0.normal)) {
            raster.triangle(camera.triangle(&patch.corners), u8::from(*is_slip));
        }
    }

    pub fn camera(&self, stage: &Stage, bearing: Point) -> Camera {
        stage.view(&self.extent, bearing, RISE)
    }

    /// # Collective
    fn figure(&self, stage: &Stage, motion: &Motion) -> Markup {
        let (up, noun) = (
            stage.up,
            if matches!(motion.sliding, Sliding::Volume(_)) { "slip surface" } else { "edge of the motion" },
        );
        let surface = extent_of(stage.comm, self.moving.iter().filter(|own| own.1).flat_map(|own| own.0.corners));
        // A level surface still needs a scale, and must not lie on the bound of two bands.
        let margin = (0.005 * self.extent.diagonal() - 0.5 * (surface.high[up.axis] - surface.low[up.axis])).max(0.0);
        let [low, high] = [surface.low[up.axis] - margin, surface.high[up.axis] + 1.2 * margin];
        let bounds =
            Vec::from_iter((BAND..LEVELS).step_by(BAND).map(|level| low + (high - low) * level as f64 / LEVELS as f64));
        let panel = |camera: Camera, patches: &[(Patch, bool)], hue: Hue| {
            let mut raster = stage.raster(&camera);
            for (patch, is_slip) in patches.iter().filter(|own| camera.sees(own.0.normal)) {
                let light = camera.light(patch.normal);
                if !is_slip {
                    raster.triangle(camera.triangle(&patch.corners), hue.lit(light));
                    continue;
                }
                for (band, corners) in bands(&patch.corners.map(|corner| vertex(corner, 0.0)), up.axis, &bounds) {
                    raster.triangle(camera.triangle(&corners), Hue::level(BAND * band).lit(light));
                }
            }
            let ground = patches.iter().filter(|own| !own.1).map(|(patch, _)| (patch.corners, patch.normal));
            relief::paint(stage, &mut raster, &camera, ground);
            self.outline(stage, &mut raster, &camera);
            let shown = patches.iter().filter(|_| hue == Hue::MOVING);
            let arrows = arrows::collect(stage.comm, &camera, motion, shown.map(|own| &own.0), |_| false);
            let raster = raster.merged(stage.comm)?;
            Some(Panel { symbols: arrows::draw(&camera, &raster, arrows), camera, raster })
        };
        let mut palette = Palette::ramp(&DEPTHS);
        if up.sense < 0.0 {
            palette.0.reverse();
        }
        let mut sheet =
            Sheet::new(Palette(std::array::from_fn(|level| palette.0[level / BAND * BAND + level / (LEVELS / BAND)])));
        let camera = self.camera(stage, stage.bearing);
        sheet.headings(&["What stays at rest", "What moves"]);
        let views = [panel(camera, &self.resting, Hue::RESTING), panel(camera, &self.moving, Hue::MOVING)];
        sheet.row(views.into_iter().flatten().collect(), 0.0);

        let plan = Camera::plan(&self.extent, up, SECTION_ROOM);
        sheet.headings(&["What stays at rest, in plan"]);
        sheet.row(Vec::from_iter(panel(plan, &self.resting, Hue::RESTING)), 12.0);
        let tick = |(value, words): (f64, String)| ((value - low) / (high - low), words);
        let ticks = Vec::from_iter(Axis::between([low, high]).ticks(6.0).into_iter().map(tick));
        sheet.scale(&format!("{} on the {noun}", AXIS_NAMES[up.axis]), &ticks);
        let faces =
            [(Hue::RESTING, "at rest"), (Hue::MOVING, "moves")].map(|(hue, words)| (sheet.swatch(hue), words.into()));
        sheet.key(faces.into_iter().chain([arrows::key()]).collect());
        sheet.finish("slip", &format!("The {noun}, coloured by its level"))
    }

    /// The edges of the whole body within the close-up, and those that its sides make.
    fn outline(&self, stage: &Stage, raster: &mut Raster, camera: &Camera) {
        let mut line = |ends, halves: &[Half], width, hue| {
            clip_line(ends, halves).into_iter().for_each(|ends| Stage::line(raster, camera, ends, width, hue));
        };
        stage.skin.borders.iter().for_each(|&ends| line(ends, &self.sides, 0.5, Hue::RIGID));
        stage.skin.outline.iter().for_each(|&ends| line(ends, &self.sides, 0.8, Hue::INK));
        for (index, &side) in self.sides.iter().enumerate() {
            let others = [&self.sides[..index], &self.sides[index + 1..]].concat();
            stage.skin.contour(side).for_each(|ends| line(ends, &others, 0.5, Hue::RIGID));
        }
    }
}
