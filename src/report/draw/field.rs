//! Figures of a solution: face on in 2D, and in 3D the surface from two sides and a cut.

use base::digits::significant;
use job::AXIS_NAMES;
use maud::{Markup, html};
use mesh::vector::{distance, dot, measure};
use mesh::{Point, Role};
use model::geometry::Extent;
use model::record::Picture;

use super::camera::{Camera, extent_of};
use super::layers::Stretch;
use super::levels::{LogScale, quantiles};
use super::model::{line_key, member_nouns};
use super::palette::{Hue, LEVELS, Palette, Rgb};
use super::raster::Raster;
use super::sheet::{Panel, Sheet};
use super::stage::{FLAT_ROOM, SECTION_ROOM, Stage, style};
use super::subcells::{Patch, Subcells};
use super::symbols::Place;
use super::{layers, symbols, water};

// Both darken steadily, so they read in grey and with any colour vision.
const HEAT: [Rgb; 5] = [[255, 240, 185], [254, 200, 95], [248, 130, 50], [208, 36, 32], [105, 0, 38]];
const COOL: [Rgb; 5] = [[250, 252, 235], [190, 228, 185], [90, 185, 195], [40, 115, 178], [20, 35, 105]];
/// A subcell moves if it has this share of the mean speed in the slip bands.
const MOVING_SHARE: f64 = 0.1;
/// A strain rate that would add less than this share of the largest speed across the whole body is the solver's noise.
/// Where joints take the slip, that noise may be all that the cells have, so more of it is left out.
const RIGID_STRAIN: [f64; 2] = [0.003, 0.15];
/// The view closes in on a mechanism that, with this margin, has less than this share of the body's diagonal.
const CLOSE_UP: [f64; 2] = [0.12, 0.75];
/// In 2D, a slip band is drawn at least this wide.
const LEAST_BAND: f64 = 1.4;
const ARROW_SPACING: f64 = 24.0;
const MARGIN: f64 = 12.0;

/// A plane at right angles to an axis.
#[derive(Clone, Copy)]
pub struct Cut {
    axis: usize,
    place: f64,
}

/// How to colour the subcells.
struct Painting<'a> {
    subcells: &'a Subcells<'a>,
    hues: Vec<Hue>,
    /// For a mechanism: each subcell's level, and the speed of a full arrow.
    motion: Option<(Vec<Option<usize>>, f64)>,
    /// What the flat panel shows.
    extent: Extent,
    cut: Option<Cut>,
    stretches: &'a [Stretch],
}

/// The figure on the root, and on all ranks the cut that it chose in 3D. `None` if nothing moves.
/// # Collective
pub fn mechanism(stage: &Stage, picture: &Picture) -> Option<(Markup, Option<Cut>)> {
    let (comm, subcells) = (stage.comm, &Subcells::new(stage.comm, picture));
    let centres: Vec<_> = subcells.list.iter().map(|subcell| subcells.centre(subcell)).collect();
    let speeds: Vec<_> = centres.iter().map(|&[_, velocity]| dot(velocity, velocity).sqrt()).collect();
    let has_joints = !stage.model.ground.interfaces.is_empty();
    let rates = subcells
        .shear_dissipation(stage.model.kind, RIGID_STRAIN[usize::from(has_joints)] / stage.extent.diagonal())?;
    let scale = LogScale::new(comm, &rates);
    let levels: Vec<_> = rates.iter().map(|rate| scale.level(rate[0])).collect();
    // Where only joints slip, the blocks' own motion has to say what matters.
    let is_rigid = !comm.any(levels.iter().any(Option::is_some));
    let activity = |([rate, volume], &speed): (&[f64; 2], &f64)| volume * if is_rigid { speed } else { *rate };
    let weights: Vec<_> = rates.iter().zip(&speeds).map(|own| activity(own) * own.1).collect();
    let [weighted, total] = comm.sum([weights.iter().sum(), rates.iter().zip(&speeds).map(activity).sum()]);
    let band_speed = Some(weighted / total).filter(|speed| speed.is_normal())?;
    let hue = |(level, &speed): (&Option<usize>, &f64)| {
        level.map_or(if speed > MOVING_SHARE * band_speed { Hue::MOVING } else { Hue::RESTING }, Hue::level)
    };
    let mut hues: Vec<_> = levels.iter().zip(&speeds).map(hue).collect();
    let slips = subcells.values("slip").filter(|_| stage.mesh.dim == 3).unwrap_or_default();
    hues.iter_mut().zip(slips).filter(|own| own.1 > MOVING_SHARE * band_speed).for_each(|own| *own.0 = Hue::INTERFACE);
    let stretches = &layers::stretches(stage, subcells, "slip", |role| matches!(role, Role::Interface(_)));
    let active = subcells.list.iter().zip(&hues).filter(|(_, hue)| **hue != Hue::RESTING);
    let close =
        extent_of(comm, active.flat_map(|(subcell, _)| subcells.corners(subcell))).padded(CLOSE_UP[0], &stage.extent);
    let extent = if close.diagonal() < CLOSE_UP[1] * stage.extent.diagonal() { close } else { stage.extent };
    let cut = (stage.mesh.dim == 3).then(|| cut_through(stage, &centres, &weights));

    // A block slides at about twice the mean speed of the band below it.
    let painting = Painting { subcells, hues, motion: Some((levels, 2.0 * band_speed)), extent, cut, stretches };
    let mut sheet = painting.draw(stage, Palette::ramp(&HEAT));
    let words = |decade: i32| if decade == 0 { "≥ 1".into() } else { 10f64.powi(-decade).to_string() };
    let tick = |decade: i32| (1.0 - f64::from(decade) / scale.decades, words(decade));
    sheet.scale("shear dissipation per volume, relative", &Vec::from_iter((0..=scale.decades as i32).map(tick)));
    let mut key = vec![
        (sheet.swatch(Hue::RESTING), "at rest".into()),
        (sheet.swatch(Hue::MOVING), "moves, with little dissipation".into()),
        (symbols::arrow([[-9.0, 0.0], [9.0, 0.0]], "#222"), "velocity".into()),
    ];
    if stage.mesh.dim == 2 {
        key.extend(line_key(stage, &sheet, "interface, wider where it slips"));
    } else if has_joints {
        key.push((sheet.swatch(Hue::INTERFACE), "beside an interface that slips".into()));
    }
    sheet.key(key);
    Some((sheet.finish("mechanism", "The mechanism, coloured by dissipation"), cut))
}

/// Across the axis along which the mechanism moves least, with half of its activity on either side.
/// # Collective
fn cut_through(stage: &Stage, centres: &[[Point; 2]], weights: &[f64]) -> Cut {
    let weighted = || centres.iter().zip(weights);
    let motions =
        stage.comm.sum([0, 1, 2].map(|k| weighted().map(|(centre, weight)| weight * centre[1][k].abs()).sum()));
    let upright = (0..3).filter(|&axis| stage.model.ground.up.is_none() || axis != stage.vertical());
    let axis = upright.min_by(|&a, &b| motions[a].total_cmp(&motions[b])).unwrap_or(2);
    let (low, length) = (stage.extent.low[axis], stage.extent.high[axis] - stage.extent.low[axis]);
    let [median] =
        quantiles(stage.comm, weighted().map(|(centre, &weight)| [(centre[0][axis] - low) / length, weight]), [0.5]);
    Cut { axis, place: low + median * length }
}

/// # Collective
pub fn utilisation(stage: &Stage, picture: &Picture, cut: Option<Cut>) -> Option<Markup> {
    let subcells = &Subcells::new(stage.comm, picture);
    let hues =
        subcells.values("utilisation")?.iter().map(|share| Hue::level((share * LEVELS as f64) as usize)).collect();
    let stretches = &layers::of_members(stage, subcells);
    let mut sheet = Painting { subcells, hues, motion: None, extent: stage.extent, cut, stretches }
        .draw(stage, Palette::ramp(&COOL));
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
            stage.outline(&mut raster, &camera);
            layers::paint(stage, &mut raster, &camera, self.stretches);
            water::paint(stage, &mut raster, &camera);
            sheet.row(Vec::from_iter(self.flat_panel(stage, camera, raster, &patches)), MARGIN);
            return sheet;
        }
        let surface = self.subcells.surface();
        let view = |camera: Camera| {
            let mut raster = self.paint(stage, &camera, &surface);
            stage.outline(&mut raster, &camera);
            if let Some(Cut { axis, place }) = self.cut {
                stage.contour(&mut raster, &camera, |point| point[axis] - place, 1.5, Hue::BAR);
            }
            Some(Panel { camera, raster: raster.merged(stage.comm)?, symbols: html! {} })
        };
        sheet.row(stage.two_views(stage.model.ground.up.is_some()).into_iter().filter_map(view).collect(), 0.0);
        if let Some(Cut { axis, place }) = self.cut {
            let mut axes = [(axis + 1) % 3, (axis + 2) % 3];
            axes.sort_by_key(|&own| (own == stage.vertical(), own));
            let (camera, patches) =
                (Camera::flat(&self.extent, axes, SECTION_ROOM), self.subcells.section(axis, place));
            let mut raster = self.paint(stage, &camera, &patches);
            stage.contour(&mut raster, &camera, |point| point[axis] - place, 1.0, Hue::INK);
            let digits = 3 + (place.abs() / stage.extent.diagonal()).log10().max(0.0).ceil() as i32;
            sheet.heading(&format!(
                "The cut along the green line, at {} = {}",
                AXIS_NAMES[axis],
                significant(place, digits, f64::round)
            ));
            sheet.row(Vec::from_iter(self.flat_panel(stage, camera, raster, &patches)), MARGIN);
        }
        sheet
    }

    fn paint(&self, stage: &Stage, camera: &Camera, patches: &[Patch]) -> Raster {
        let mut raster = stage.raster(camera);
        for patch in patches.iter().filter(|patch| dot(patch.normal, camera.eye) >= 0.0) {
            let light = camera.light(patch.normal);
            raster.triangle(camera.triangle(&patch.corners), self.hues[patch.subcell].lit(light));
        }
        raster
    }

    /// Refinement makes a slip band thinner than a pixel, where it would fall between the samples.
    fn widen_bands(&self, raster: &mut Raster, camera: &Camera, patches: &[Patch]) {
        let Some((levels, _)) = &self.motion else { return };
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

    /// # Collective
    fn flat_panel(&self, stage: &Stage, camera: Camera, raster: Raster, patches: &[Patch]) -> Option<Panel> {
        let arrows = stage.comm.gather(self.arrows(&camera, patches)).concat();
        let symbols = html! { g stroke-width="0.7" { @for (ends, is_on_dark) in arrows { (symbols::arrow(ends, if is_on_dark { "#fff" } else { "#222" })) } } };
        Some(Panel { camera, raster: raster.merged(stage.comm)?, symbols })
    }

    /// At the points of a grid that fall in the moving patches, each with whether its ground is dark.
    fn arrows(&self, camera: &Camera, patches: &[Patch]) -> Vec<([Place; 2], bool)> {
        let (Some((levels, full_speed)), mut arrows) = (&self.motion, Vec::new()) else { return Vec::new() };
        for patch in patches.iter().filter(|patch| self.hues[patch.subcell] != Hue::RESTING) {
            let [a, b, c] = camera.triangle(&patch.corners);
            let lines = |k: usize| {
                let [low, high] = [a[k].min(b[k]).min(c[k]), a[k].max(b[k]).max(c[k]).min(camera.size[k])];
                ((low / ARROW_SPACING + 0.5) as usize..(high / ARROW_SPACING + 0.5) as usize)
                    .map(|line| (line as f64 + 0.5) * ARROW_SPACING)
            };
            for at in lines(0).flat_map(|x| lines(1).map(move |y| [x, y])) {
                let sides =
                    [[a, b], [b, c], [c, a]].map(|[from, to]| measure(2, [from, to, [at[0], at[1], 0.0], from]) > 0.0);
                let velocity = camera.direction(self.subcells.centre(&self.subcells.list[patch.subcell])[1]);
                let speed = velocity[0].hypot(velocity[1]);
                if sides == [sides[0]; 3] && speed > MOVING_SHARE * full_speed {
                    let half = 0.38 * ARROW_SPACING / speed.max(*full_speed);
                    let is_on_dark = levels[patch.subcell].is_some_and(|level| 4 * level >= 3 * LEVELS);
                    arrows.push(([-half, half].map(|length| symbols::step(at, length, velocity)), is_on_dark));
                }
            }
        }
        arrows
    }
}
