//! Water: the line of its surface, the ponds on the ground, and the figure of the pore pressure.

use maud::{Markup, html};
use mesh::vector::{AXES, mean, plus};
use mesh::{LocalMesh, Point, Role, corners_in};
use model::geometry::Extent;
use model::{Source, Water, WaterTable};
use output::Axis;

use super::camera::{Camera, extent_of};
use super::palette::{Hue, LEVELS, Palette, Rgb};
use super::polygon::{Half, VALUE, bands, vertex};
use super::raster::Raster;
use super::sheet::{Panel, Sheet};
use super::skin::Skin;
use super::stage::{FLAT_ROOM, Stage};

const BLUES: [Rgb; 3] = [[222, 236, 248], [100, 168, 214], [8, 58, 125]];
pub const LINE_WIDTH: f64 = 1.6;
/// Deep water is drawn to this share of the body's diagonal.
const DEEPEST_POND: f64 = 0.2;
/// A computed free surface is drawn where the pressure is this share of the largest.
const DAMP: f64 = 1e-3;

/// In 2D, the water over each edge that it stands on: the edge, and the surface above its ends.
pub fn ponds(mesh: &LocalMesh, water: &Water) -> Vec<[[Point; 2]; 2]> {
    let mut ponds = Vec::new();
    for (cell, tag) in mesh.tags().filter(|(_, tag)| tag.role == Role::Pond) {
        let (Some(wetness), &[a, b]) = (&cell.water, &Vec::from_iter(corners_in(tag.corners))[..]) else { continue };
        let height = |end: usize| -wetness.standing[end] / (water.unit_weight * water.gravity.signum());
        let above = |end: usize| plus(cell.corners[end], height(end), AXES[water.axis]);
        ponds.push([[a, b].map(|end| cell.corners[end]), [a, b].map(above)]);
    }
    ponds
}

/// The body with its ponds.
/// # Collective
pub fn flooded(stage: &Stage) -> Extent {
    let body = stage.extent;
    let Some(water) = &stage.model.ground.water else { return body };
    let surface = ponds(stage.mesh, water).into_iter().flat_map(|[_, surface]| surface);
    let all = extent_of(stage.comm, surface.chain([body.low, body.high]));
    body.padded(DEEPEST_POND, &all)
}

/// The ponds, and the water table or the free surface.
pub fn paint(stage: &Stage, skin: &Skin, raster: &mut Raster, camera: &Camera) {
    let Some(water) = &stage.model.ground.water else { return };
    for [bed, surface] in ponds(stage.mesh, water) {
        let [[a, b], [c, d]] = [bed, surface].map(|ends| ends.map(|end| camera.project(end)));
        [[a, b, c], [b, c, d]].into_iter().for_each(|corners| raster.triangle(corners, Hue::POND.plain()));
        Stage::line(raster, camera, surface, LINE_WIDTH, Hue::WATER);
    }
    let table = WaterTable::new(water);
    for face in skin.faces.iter().filter(|_| water.source != Source::None) {
        let depths = match &table {
            Some(table) => face.corners.map(|point| table.depth_beside(point, mean(face.corners.into_iter()))),
            None => face.pore.map(|pore| pore - DAMP * stage.greatest_pore),
        };
        if let Some(ends) = Half::above(VALUE, 0.0).line([0, 1, 2].map(|i| vertex(face.corners[i], depths[i]))) {
            Stage::line(raster, camera, ends, LINE_WIDTH, Hue::WATER);
        }
    }
}

/// What [`paint`] draws as a line, if anything.
pub fn surface_name(stage: &Stage) -> Option<&'static str> {
    match stage.model.ground.water.as_ref()?.source {
        Source::Profile(..) | Source::Points(_) | Source::Triangles(..) => Some("water table"),
        Source::Seepage(_) => (stage.greatest_pore > 0.0).then_some("computed free surface"),
        Source::None => None,
    }
}

/// The figure on the root; `None` for a dry body.
/// # Collective
pub fn pore_pressure(stage: &Stage) -> Option<Markup> {
    let greatest = Some(stage.greatest_pore).filter(|&pore| pore > 0.0)?;
    let mut sheet = Sheet::new(Palette::ramp(&BLUES));
    let cameras = if stage.mesh.dim == 2 {
        vec![Camera::flat(&flooded(stage), [0, 1], FLAT_ROOM)]
    } else {
        stage.two_views().to_vec()
    };
    let bounds = Vec::from_iter((0..LEVELS).map(|band| (band as f64 / LEVELS as f64).max(DAMP)));
    let panel = |camera: Camera| {
        let mut raster = stage.raster(&camera);
        for face in &stage.skin.faces {
            let corners = [0, 1, 2].map(|i| vertex(face.corners[i], face.pore[i] / greatest));
            for (band, corners) in bands(&corners, VALUE, &bounds) {
                let hue = band.checked_sub(1).map_or(Hue::RESTING, Hue::level);
                raster.triangle(camera.triangle(&corners), hue.lit(camera.light(face.normal)));
            }
        }
        stage.lines(&stage.skin, &mut raster, &camera);
        Some(Panel { camera, raster: raster.merged(stage.comm)?, symbols: html! {} })
    };
    sheet.row(cameras.into_iter().filter_map(panel).collect(), 12.0);
    let ticks = Axis::between([0.0, greatest]).ticks(6.0).into_iter().map(|(value, words)| (value / greatest, words));
    sheet.scale("pore pressure", &Vec::from_iter(ticks));
    sheet.key(vec![(sheet.swatch(Hue::RESTING), "none".into())]);
    Some(sheet.finish("water", "The pore pressure"))
}
