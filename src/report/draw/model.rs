//! The figure of the model: its materials, and all that acts on it.

use std::array::from_fn;

use job::{Action, Fix, Job, Member, WaterSource};
use maud::{Markup, html};
use mesh::vector::{AXES, plus};
use mesh::{Role, corners_in};

use super::camera::{Camera, unit_or_zero};
use super::marks::{ARROW_LENGTH, MOST_NAMED};
use super::palette::{Hue, Palette, Rgb};
use super::raster::Raster;
use super::sheet::{Panel, Sheet};
use super::skin::{normal_away, segments, triangles};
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
        false => stage.two_views(false).to_vec(),
    };
    let panel = |camera: Camera| {
        let (raster, marks) = (paint(stage, &camera), marks::collect(stage, &camera));
        let raster = raster.merged(stage.comm)?;
        Some(Panel { symbols: marks::draw(stage, &camera, &raster, &palette, marks), camera, raster })
    };
    sheet.row(cameras.iter().copied().filter_map(panel).collect(), ARROW_LENGTH + if is_flat { 20.0 } else { 0.0 });
    sheet.key(key(stage, job, &sheet, &cameras[0]));
    sheet.finish("model", "The model with its materials, supports and loads")
}

fn paint(stage: &Stage, camera: &Camera) -> Raster {
    let (mut raster, is_flat) = (stage.raster(camera), stage.mesh.dim == 2);
    for face in &stage.skin.faces {
        let colour = material_hue(face.material as usize).lit(camera.light(face.normal));
        raster.triangle(camera.triangle(&face.corners), colour);
    }
    stage.outline(&mut raster, camera);
    water::paint(stage, &mut raster, camera);
    for (ends, role) in stage.tagged_lines().filter(|line| line.1 != Role::Pond) {
        let (hue, width) = style(stage.model, role);
        Stage::line(&mut raster, camera, ends, width, hue);
    }
    for (cell, tag) in stage.mesh.tags().filter(|_| !is_flat) {
        let [a, b, c] = Vec::from_iter(corners_in(tag.corners))[..] else { continue };
        let (hue, lift) = match tag.role {
            Role::Support(index) => (support_hue(index as usize), 0.2 * LIFT),
            Role::Interface(_) => (Hue::INTERFACE, 0.1 * LIFT),
            role => (style(stage.model, role).0, 0.4 * LIFT),
        };
        for corners in triangles(cell, [a, b, c]) {
            let light = camera.light(normal_away(corners, cell.centroid(3)));
            raster.hatch(corners.map(|corner| plus(camera.project(corner), lift, AXES[2])), hue.lit(light));
        }
        // A joint inside the body shows only where it comes out.
        if let Role::Interface(_) = tag.role {
            let edges = [[a, b], [b, c], [c, a]].into_iter().flat_map(|ends| segments(cell, ends));
            edges.for_each(|ends| Stage::line(&mut raster, camera, ends, 1.2, hue));
        }
    }
    raster
}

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
                html! { path d="M-9 -4h18M-9 0h18M-9 4h18" stroke=(sheet.palette.css(support_hue(index))) stroke-width="2" {} }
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
