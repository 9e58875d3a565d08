//! Figures of a solution: face on in 2D, and in 3D the surface from two sides and the cuts.

use maud::Markup;
use mesh::vector::{distance, measure};
use mesh::{Point, Role};
use model::geometry::Extent;
use model::record::Picture;

use super::camera::Camera;
use super::layers::Stretch;
use super::model::{line_key, member_nouns};
use super::motion::{Motion, close_up};
use super::palette::{Hue, LEVELS, Palette, Rgb};
use super::patches::Patch;
use super::raster::Raster;
use super::sheet::{Panel, Sheet};
use super::stage::{FLAT_ROOM, Stage, style};
use super::subcells::Subcells;
use super::{arrows, layers};

// Both darken steadily, so they read in grey and with any colour vision.
const HEAT: [Rgb; 5] = [[255, 240, 185], [254, 200, 95], [248, 130, 50], [208, 36, 32], [105, 0, 38]];
const COOL: [Rgb; 5] = [[250, 252, 235], [190, 228, 185], [90, 185, 195], [40, 115, 178], [20, 35, 105]];
/// Face on, a slip band is drawn at least this wide.
const LEAST_BAND: f64 = 1.4;
const MARGIN: f64 = 12.0;

/// How to colour the subcells.
struct Painting<'a> {
    subcells: &'a Subcells<'a>,
    hues: &'a [Hue],
    motion: Option<&'a Motion<'a>>,
    /// What a flat panel shows.
    extent: Extent,
    stretches: &'a [Stretch],
}

/// The figure, on the root.
/// # Collective
pub fn mechanism(stage: &Stage, motion: &Motion) -> Markup {
    let Motion { subcells, hues, scale, .. } = motion;
    let stretches = &layers::stretches(stage, subcells, "slip", |role| matches!(role, Role::Interface(_)));
    let painting =
        Painting { subcells, hues, motion: Some(motion), extent: close_up(&motion.active, &stage.extent), stretches };
    let mut sheet = painting.draw(stage, Palette::ramp(&HEAT));
    let words = |decade: i32| if decade == 0 { "≥ 1".into() } else { 10f64.powi(-decade).to_string() };
    let tick = |decade: i32| (1.0 - f64::from(decade) / scale.decades, words(decade));
    if !motion.is_rigid {
        sheet.scale("shear dissipation per volume, relative", &Vec::from_iter((0..=scale.decades as i32).map(tick)));
    }
    let mut key = vec![
        (sheet.swatch(Hue::RESTING), "at rest".into()),
        (sheet.swatch(Hue::MOVING), "moves, with little dissipation".into()),
        arrows::key(),
    ];
    let of_interface = ["interface, wider where it slips", "interface, in a cut wider where it slips"];
    key.extend(line_key(stage, &sheet, of_interface[stage.mesh.dim - 2]));
    sheet.key(key);
    sheet.finish("mechanism", "The mechanism, coloured by dissipation")
}

/// # Collective
pub fn utilisation(stage: &Stage, picture: &Picture) -> Option<Markup> {
    let subcells = &Subcells::new(stage.comm, picture);
    let hue = |share: f64| Hue::level((share * LEVELS as f64) as usize);
    let hues = &Vec::from_iter(subcells.values("utilisation")?.into_iter().map(hue));
    let stretches = &layers::of_members(stage, subcells);
    let mut sheet =
        Painting { subcells, hues, motion: None, extent: stage.extent, stretches }.draw(stage, Palette::ramp(&COOL));
    let ticks = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| (share, share.to_string()));
    sheet.scale("utilisation: stress over strength", &ticks);
    if let Some(nouns) = member_nouns(stage) {
        let stroke = sheet.stroke(style(stage.model, Role::Member(0)));
        sheet.key(vec![(stroke, format!("{nouns}, wider where its force is greater"))]);
    }
    Some(sheet.finish("utilisation", "The utilisation of the strength"))
}

impl Painting<'_> {
    /// # Collective
    fn draw(&self, stage: &Stage, palette: Palette) -> Sheet {
        let mut sheet = Sheet::new(palette);
        if stage.mesh.dim == 2 {
            let (camera, patches) = (Camera::flat(&self.extent, [0, 1], FLAT_ROOM), self.subcells.flat());
            let mut raster = self.paint(stage, &camera, &patches);
            self.widen_bands(&mut raster, &camera, &patches);
            stage.lines(&stage.skin, &mut raster, &camera);
            layers::paint(stage, &mut raster, &camera, self.stretches);
            sheet.row(Vec::from_iter(self.panel(stage, camera, raster, &patches)), MARGIN);
            return sheet;
        }
        let surface = self.subcells.boundary(&[]);
        let view = |camera: Camera| {
            let mut raster = self.paint(stage, &camera, &surface);
            stage.lines(&stage.skin, &mut raster, &camera);
            if let Some(motion) = self.motion {
                layers::stripe_contacts(&mut raster, &camera, motion, &surface);
            }
            stage.mark_cuts(&mut raster, &camera);
            self.panel(stage, camera, raster, &surface)
        };
        sheet.row(stage.two_views().into_iter().filter_map(view).collect(), 0.0);
        for section in &stage.sections {
            let ((camera, title), patches) =
                (section.camera(stage, &self.extent), self.subcells.section(section.plane));
            let mut raster = self.paint(stage, &camera, &patches);
            self.widen_bands(&mut raster, &camera, &patches);
            stage.lines(&section.skin, &mut raster, &camera);
            if self.motion.is_some() {
                layers::paint_slips(&mut raster, &camera, self.subcells, section.plane);
            }
            sheet.headings(&[&title]);
            sheet.row(Vec::from_iter(self.panel(stage, camera, raster, &patches)), MARGIN);
        }
        sheet
    }

    fn paint(&self, stage: &Stage, camera: &Camera, patches: &[Patch]) -> Raster {
        let mut raster = stage.raster(camera);
        for patch in patches.iter().filter(|patch| camera.sees(patch.normal)) {
            let light = camera.light(patch.normal);
            raster.triangle(camera.triangle(&patch.corners), self.hues[patch.subcell].lit(light));
        }
        raster
    }

    /// Refinement makes a slip band thinner than a pixel, where it would fall between the samples.
    fn widen_bands(&self, raster: &mut Raster, camera: &Camera, patches: &[Patch]) {
        let Some(Motion { levels, .. }) = self.motion else { return };
        for patch in patches.iter().filter(|patch| levels[patch.subcell].is_some_and(|level| 2 * level >= LEVELS)) {
            let [a, b, c] = camera.triangle(&patch.corners);
            let length = |ends: &[Point; 2]| distance(ends[0], ends[1]);
            let longest = [[b, c], [c, a]]
                .into_iter()
                .fold([a, b], |most, ends| if length(&ends) > length(&most) { ends } else { most });
            if measure(2, [a, b, c, a]).abs() < LEAST_BAND * length(&longest) {
                raster.line(longest, LEAST_BAND, self.hues[patch.subcell].plain());
            }
        }
    }

    /// With a mechanism's arrows.
    /// # Collective
    fn panel(&self, stage: &Stage, camera: Camera, raster: Raster, patches: &[Patch]) -> Option<Panel> {
        let arrows = self.motion.map(|motion| {
            let moving = patches.iter().filter(|patch| self.hues[patch.subcell] != Hue::RESTING);
            let is_dark = |patch: &Patch| motion.levels[patch.subcell].is_some_and(|level| 4 * level >= 3 * LEVELS);
            arrows::collect(stage.comm, &camera, motion, moving, is_dark)
        });
        let raster = raster.merged(stage.comm)?;
        Some(Panel { symbols: arrows::draw(&camera, &raster, arrows.unwrap_or_default()), camera, raster })
    }
}
