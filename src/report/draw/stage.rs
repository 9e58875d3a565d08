//! What all figures of one report share: the body, the views of it, and its outline.

use mesh::vector::{plus, unit};
use mesh::{Cell, LocalMesh, Point, Role, Tag};
use model::Model;
use model::geometry::Extent;
use partition::Comm;

use super::camera::{Camera, extent_of};
use super::cuts::{self, Section};
use super::motion::Motion;
use super::palette::Hue;
use super::raster::Raster;
use super::skin::{Skin, segments};
use super::slip::Parts;
use super::upright::Upright;
use super::{bearing, relief, water};
use crate::page::Subject;

/// The most that the body takes of a figure: face on, cut open, and in each of two views side by side.
pub const FLAT_ROOM: [f64; 2] = [580.0, 300.0];
pub const SECTION_ROOM: [f64; 2] = [580.0, 270.0];
const OBLIQUE_ROOM: [f64; 2] = [310.0, 250.0];
const RISE: f64 = 0.53;
/// How far a line is brought forward, to show on the faces that it lies in.
pub const LIFT: f64 = 0.006;

/// The colour of a role, and the width of its lines.
pub fn style(model: &Model, role: Role) -> (Hue, f64) {
    match role {
        Role::Support(_) => (Hue::INK, 1.8),
        Role::Load(index) => (if model.loads[index as usize].scaled { Hue::SCALED_LOAD } else { Hue::FIXED_LOAD }, 2.4),
        Role::Rigid(_) => (Hue::RIGID, 7.0),
        Role::Interface(_) => (Hue::INTERFACE, 3.2),
        Role::Member(_) => (Hue::BAR, 2.0),
        Role::Head(_) => (Hue::WATER, 4.5),
        Role::SeepageFace => (Hue::SEEPING, 4.5),
        Role::Pond => (Hue::POND, 4.5),
    }
}

pub struct Stage<'a> {
    pub(super) comm: &'a Comm,
    pub(super) model: &'a Model,
    pub(super) mesh: &'a LocalMesh,
    pub(super) skin: Skin,
    pub(super) extent: Extent,
    pub(super) greatest_pore: f64,
    /// Of a solid: the way up, the level direction towards the viewer, the cuts, and what rests and what moves.
    pub(super) up: Upright,
    pub(super) bearing: Point,
    pub(super) sections: Vec<Section>,
    pub(super) parts: Option<Parts>,
    /// The levels of the ground's contours.
    pub(super) contours: Vec<f64>,
    /// Pixels per unit of a figure.
    density: f64,
}

impl<'a> Stage<'a> {
    /// A solid is turned and cut to show the `motion`.
    /// # Collective
    pub fn new(Subject { comm, job, model, mesh }: Subject<'a>, motion: Option<&Motion>, density: f64) -> Self {
        let skin = Skin::new(comm, mesh);
        let stations = model.ground.framework.stations.iter().map(|station| station.at);
        let extent = extent_of(comm, skin.faces.iter().flat_map(|face| face.corners).chain(stations));
        let [greatest_pore] = comm.max([skin.faces.iter().flat_map(|face| face.pore).fold(0.0, f64::max)]);
        let (up, parts) =
            (Upright::new(comm, job, model, mesh, &extent), motion.and_then(|own| Parts::new(&extent, own)));
        let (bearing, sections, contours) = Default::default();
        let mut stage =
            Self { comm, model, mesh, skin, extent, greatest_pore, up, bearing, sections, parts, contours, density };
        if mesh.dim == 3 {
            let chosen = motion.filter(|_| job.cuts.is_empty()).map(|motion| cuts::through(&stage, motion));
            let cuts = job.cuts.iter().map(|&cut| cut.into()).chain(chosen);
            stage.sections = cuts.map(|cut| Section::new(comm, mesh, &extent, cut)).collect();
            (stage.bearing, stage.contours) = (stage.best_bearing(), relief::levels(&stage));
        }
        stage
    }

    /// That which shows the most of the slip surface, or else of the faces that nothing holds.
    /// # Collective
    fn best_bearing(&self) -> Point {
        if let Some(parts) = &self.parts {
            return bearing::best(
                self,
                |bearing| parts.camera(self, bearing),
                |raster, camera| parts.mark(raster, camera),
            );
        }
        let paint = |raster: &mut Raster, camera: &Camera| {
            for face in self.skin.faces.iter().filter(|face| camera.sees(face.normal)) {
                raster.triangle(camera.triangle(&face.corners), u8::from(!face.is_held));
            }
        };
        bearing::best(self, |bearing| self.view(&self.extent, bearing, RISE), paint)
    }

    pub(super) fn raster(&self, camera: &Camera) -> Raster {
        Raster::new(camera.size, self.density)
    }

    /// From above: `rise` is the viewer's height over a level distance of 1.
    pub(super) fn view(&self, extent: &Extent, bearing: Point, rise: f64) -> Camera {
        Camera::oblique(extent, plus(unit(bearing), rise, self.up.vector()), self.up.vector(), OBLIQUE_ROOM)
    }

    /// The whole solid, from its best side and from the opposite one.
    pub(super) fn two_views(&self) -> [Camera; 2] {
        [self.bearing, self.bearing.map(|part| -part)].map(|bearing| self.view(&self.extent, bearing, RISE))
    }

    /// Face on, a line covers all that was painted, but for narrower lines.
    pub(super) fn line(raster: &mut Raster, camera: &Camera, ends: [Point; 2], width: f64, hue: Hue) {
        let lift = if camera.has_depth { LIFT * (0.5 + 0.5 * width).min(2.0) } else { 0.8 - 0.01 * width };
        raster.line(ends.map(|end| plus(camera.project(end), lift, [0.0, 0.0, 1.0])), width, hue.plain());
    }

    /// The outline, the borders, the traces, the contours and the water of the body or of a cut.
    pub(super) fn lines(&self, skin: &Skin, raster: &mut Raster, camera: &Camera) {
        skin.borders.iter().for_each(|&ends| Self::line(raster, camera, ends, 0.5, Hue::RIGID));
        skin.outline.iter().for_each(|&ends| Self::line(raster, camera, ends, 1.0, Hue::INK));
        for &(ends, role) in &skin.traces {
            let (hue, width) = style(self.model, role);
            Self::line(raster, camera, ends, 0.5 * width, hue);
        }
        relief::paint(self, raster, camera, skin.faces.iter().map(|face| (face.corners, face.normal)));
        water::paint(self, skin, raster, camera);
    }

    pub(super) fn mark_cuts(&self, raster: &mut Raster, camera: &Camera) {
        let lines = self.sections.iter().flat_map(|section| self.skin.contour(section.plane));
        lines.for_each(|ends| Self::line(raster, camera, ends, 1.5, Hue::BAR));
    }

    /// Each with its cell, and that cell's place in the mesh.
    pub(super) fn tags(&self) -> impl Iterator<Item = (usize, &Cell, &Tag)> {
        self.mesh.cells.iter().enumerate().flat_map(|(index, cell)| cell.tags.iter().map(move |tag| (index, cell, tag)))
    }

    /// The tagged edges, in halves where they are curved, and on the root the members' spans.
    pub(super) fn tagged_lines(&self) -> impl Iterator<Item = ([Point; 2], Role)> {
        let edges = self.mesh.tags().filter(|(_, tag)| tag.corners.count_ones() == 2).flat_map(|(cell, tag)| {
            let ends = [tag.corners.trailing_zeros(), tag.corners.ilog2()].map(|corner| corner as usize);
            segments(cell, ends).into_iter().map(|ends| (ends, tag.role))
        });
        edges.chain(self.spans())
    }

    /// On the root, each span with its member and with each of its loads.
    pub(super) fn spans(&self) -> impl Iterator<Item = ([Point; 2], Role)> {
        let framework = &self.model.ground.framework;
        framework.spans.iter().filter(|_| self.comm.is_root()).flat_map(|span| {
            let roles = span.loads.iter().copied().map(Role::Load).chain([Role::Member(span.member as u32)]);
            roles.map(|role| (framework.ends(span), role))
        })
    }
}
