//! The figure of the model: its materials, and all that acts on it.

use std::array::from_fn;

use base::digits::rounded;
use job::{Action, Fix, Job, Member, WaterSource};
use maud::{Markup, html};
use mesh::vector::{AXES, dot, plus};
use mesh::{Point, Role, Tag, corners_in};

use super::camera::{Camera, unit_or_zero};
use super::marks::{ARROW_LENGTH, MOST_NAMED};
use super::palette::{Hue, Palette, Rgb};
use super::raster::Raster;
use super::sheet::{Panel, Sheet};
use super::skin::{Skin, normal_away, outward, triangles};
use super::stage::{FLAT_ROOM, LIFT, Stage, style};
use super::{marks, symbols, water};
use crate::words;

const MATERIALS: [Rgb; 12] = [
    [236, 218, 178],
    [196, 214, 180],
    [214, 184, 160],
    [200, 204, 214],
    [240, 236, 170],
    [226, 196, 212],
    [170, 200, 196],
    [190, 176, 140],
    [244, 200, 150],
    [186, 186, 226],
    [160, 184, 140],
    [176, 176, 176],
];
const SUPPORTS: [Rgb; 8] = [
    [40, 70, 140],
    [0, 140, 130],
    [60, 60, 60],
    [90, 160, 230],
    [110, 140, 20],
    [150, 100, 30],
    [130, 130, 170],
    [0, 80, 60],
];

/// A face whose normal points down by more than this may be hidden in both views from above.
const OVERHANG: f64 = 0.3;

fn material_hue(index: usize) -> Hue {
    Hue::level(index % MATERIALS.len())
}

fn support_hue(index: usize) -> Hue {
    Hue::level(MATERIALS.len() + index % SUPPORTS.len())
}

/// The figure, on the root.
/// # Collective
pub fn model(stage: &Stage, job: &Job) -> Markup {
    let palette =
        Palette(from_fn(|level| MATERIALS.get(level).copied().unwrap_or_else(|| SUPPORTS[level - MATERIALS.len()])));
    let (mut sheet, is_flat) = (Sheet::new(palette), stage.mesh.dim == 2);
    let cameras = match is_flat {
        true => vec![Camera::flat(&water::flooded(stage), [0, 1], [FLAT_ROOM[0] - 2.0 * ARROW_LENGTH, FLAT_ROOM[1]])],
        false => stage.two_views().to_vec(),
    };
    let panel = |camera: Camera, raster: Raster, is_shown: &dyn Fn(usize, &Tag) -> bool| {
        let (marks, raster) = (marks::collect(stage, &camera, is_shown), raster.merged(stage.comm)?);
        Some(Panel { symbols: marks::draw(stage, &camera, &raster, &palette, marks), camera, raster })
    };
    let view = |camera: Camera| {
        let mut raster = materials(stage, &stage.skin, &camera);
        for (ends, role) in stage.tagged_lines().filter(|line| line.1 != Role::Pond) {
            let (hue, width) = style(stage.model, role);
            Stage::line(&mut raster, &camera, ends, width, hue);
        }
        stripes(stage, &mut raster, &camera, |cell, tag| stage.skin.has(cell, tag.corners));
        if !job.cuts.is_empty() {
            stage.mark_cuts(&mut raster, &camera);
        }
        // The arrows on the far side of a thin wall would show through it.
        let is_seen = |cell: usize, tag: &Tag| {
            !(matches!(tag.role, Role::Load(_)) && tag.corners.count_ones() == 3)
                || camera.sees(outward(&stage.mesh.cells[cell], 3, tag.corners))
        };
        panel(camera, raster, &is_seen)
    };
    sheet.row(cameras.iter().copied().filter_map(view).collect(), ARROW_LENGTH + if is_flat { 20.0 } else { 0.0 });

    let is_below = |normal: Point| dot(normal, stage.up.vector()) < -OVERHANG;
    let is_hidden = |cell: usize, tag: &Tag| {
        tag.corners.count_ones() == 3
            && (!stage.skin.has(cell, tag.corners) || is_below(outward(&stage.mesh.cells[cell], 3, tag.corners)))
    };
    if !is_flat && stage.comm.any(stage.tags().any(|(cell, _, tag)| is_hidden(cell, tag))) {
        // A pressure follows curved walls, and a part of it would be ragged.
        let mut hidden = vec![0.0; stage.model.loads.len()];
        for (cell, _, tag) in stage.tags() {
            if let Role::Load(index) = tag.role {
                hidden[index as usize] += f64::from(is_hidden(cell, tag));
            }
        }
        stage.comm.sum_in_place(&mut hidden);
        let is_hidden = |cell, tag: &Tag| {
            if let Role::Load(index) = tag.role { hidden[index as usize] > 0.0 } else { is_hidden(cell, tag) }
        };
        let mut raster = stage.raster(&cameras[0]);
        for corners in stage.skin.faces.iter().map(|face| cameras[0].triangle(&face.corners)) {
            raster.triangle(corners.map(|[x, y, _]| [x, y, 0.0]), Hue::RESTING.plain());
        }
        stage.lines(&stage.skin, &mut raster, &cameras[0]);
        stripes(stage, &mut raster, &cameras[0], is_hidden);
        sheet.headings(&["Through the body: its underside, and what lies within"]);
        sheet.row(Vec::from_iter(panel(cameras[0], raster, &is_hidden)), 0.5 * ARROW_LENGTH);
    }
    for section in stage.sections.iter().filter(|_| !job.cuts.is_empty()) {
        let (camera, title) = section.camera(stage, &stage.extent);
        let raster = materials(stage, &section.skin, &camera).merged(stage.comm);
        sheet.headings(&[&title]);
        sheet.row(Vec::from_iter(raster.map(|raster| Panel { camera, raster, symbols: html! {} })), 12.0);
    }
    sheet.key(key(stage, job, &sheet, &cameras[0]));
    sheet.finish("model", "The model with its materials, supports and loads")
}

/// A face that is seen from within is lit as from without.
fn light(camera: &Camera, normal: Point) -> f64 {
    camera.light(if camera.sees(normal) { normal } else { normal.map(|part| -part) })
}

fn materials(stage: &Stage, skin: &Skin, camera: &Camera) -> Raster {
    let mut raster = stage.raster(camera);
    for face in &skin.faces {
        let colour = material_hue(face.material as usize).lit(light(camera, face.normal));
        raster.triangle(camera.triangle(&face.corners), colour);
    }
    stage.lines(skin, &mut raster, camera);
    raster
}

/// A solid's tagged facets. An interface is plain, so that it shows between the stripes of what lies on it.
fn stripes(stage: &Stage, raster: &mut Raster, camera: &Camera, is_shown: impl Fn(usize, &Tag) -> bool) {
    for (_, cell, tag) in stage.tags().filter(|&(index, _, tag)| stage.mesh.dim == 3 && is_shown(index, tag)) {
        let [a, b, c] = Vec::from_iter(corners_in(tag.corners))[..] else { continue };
        let (hue, lift) = match tag.role {
            Role::Support(index) => (support_hue(index as usize), 0.2 * LIFT),
            Role::Interface(_) => (Hue::INTERFACE, 0.1 * LIFT),
            role => (style(stage.model, role).0, 0.4 * LIFT),
        };
        let paint = if let Role::Interface(_) = tag.role { Raster::triangle } else { Raster::hatch };
        for corners in triangles(cell, [a, b, c]) {
            let colour = hue.lit(light(camera, normal_away(corners, cell.centroid(3))));
            paint(raster, corners.map(|corner| plus(camera.project(corner), lift, AXES[2])), colour);
        }
    }
}

/// # Collective
fn key(stage: &Stage, job: &Job, sheet: &Sheet, camera: &Camera) -> Vec<(Markup, String)> {
    let (mut entries, model) = (Vec::new(), stage.model);
    for (index, entry) in job.materials.iter().enumerate().take(MATERIALS.len()) {
        entries.push((sheet.swatch(material_hue(index)), format!("M{index} {}", words::region(entry))));
    }
    for (index, entry) in job.supports.iter().enumerate().take(SUPPORTS.len()) {
        let symbol = match stage.mesh.dim {
            2 => symbols::support(
                [0.0, -5.0],
                [0.0, 1.0],
                !matches!(model.supports[index], Fix::Components([true, true, _])),
            ),
            _ => {
                html! { path d="M-9 -4h18M-9 0h18M-9 4h18" stroke=(sheet.palette.css(support_hue(index))) stroke-width="1.4" {} }
            }
        };
        entries.push((symbol, format!("S{index} holds {}", words::held(entry))));
    }
    for ((index, load), entry) in (0..MOST_NAMED).zip(&model.loads).zip(&job.loads) {
        let direction =
            if let Action::Gravity(vector) = load.action { camera.direction(unit_or_zero(vector)) } else { [1.0, 0.0] };
        let ends = [-7.0, 7.0].map(|length| symbols::step([0.0; 2], length, direction));
        let meaning = format!("L{index} {}, {}", words::action(entry)[0], job.analysis.goal.role_of_load(load.scaled));
        entries.push((symbols::arrow(ends, &sheet.palette.css(style(model, Role::Load(index)).0)), meaning));
    }
    entries.extend(line_key(stage, sheet, "interface"));
    if let [first, second, ..] = stage.contours[..] {
        let line = html! { path d="M-10 0h20" stroke="#999" {} };
        entries.push((line, format!("contours, {} apart", words::number(rounded(second - first, second - first, 1)))));
    }
    if stage.mesh.dim == 3 && stage.comm.any(stage.mesh.tags().any(|(_, tag)| tag.role == Role::Pond)) {
        entries.push((sheet.stroke(style(model, Role::Pond)), "standing water".into()));
    }
    if let Some(WaterSource::Seepage(_, face)) = job.ground.water.as_ref().map(|water| &water.source) {
        entries.push((sheet.stroke(style(model, Role::Head(0))), "given head".into()));
        entries.extend(face.iter().map(|_| (sheet.stroke(style(model, Role::SeepageFace)), "seepage face".into())));
    }
    entries
}

/// The kinds of member that the model has, which share a colour.
pub fn member_nouns(stage: &Stage) -> Option<String> {
    let mut nouns = Vec::from_iter(stage.model.ground.members.iter().map(Member::noun));
    nouns.dedup();
    (!nouns.is_empty()).then(|| nouns.join(" or "))
}

/// The lines that all figures have.
pub fn line_key(stage: &Stage, sheet: &Sheet, of_interface: &str) -> Vec<(Markup, String)> {
    let (ground, nouns) = (&stage.model.ground, member_nouns(stage).unwrap_or_default());
    let kinds = [
        (ground.rigids.len(), Role::Rigid(0), "rigid body"),
        (ground.interfaces.len(), Role::Interface(0), of_interface),
        (ground.members.len(), Role::Member(0), &nouns),
    ];
    let present = kinds.into_iter().filter(|kind| kind.0 > 0).map(|(_, role, name)| (style(stage.model, role), name));
    let water = water::surface_name(stage).map(|name| ((Hue::WATER, water::LINE_WIDTH), name));
    present.chain(water).map(|(style, name)| (sheet.stroke(style), name.into())).collect()
}
