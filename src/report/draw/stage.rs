//! What all figures of one report share: the body, the views of it, and its outline.

use mesh::vector::{AXES, plus};
use mesh::{LocalMesh, Point, Role};
use model::Model;
use model::geometry::Extent;
use partition::Comm;

use super::camera::{Camera, extent_of};
use super::palette::Hue;
use super::raster::Raster;
use super::skin::{Skin, segments, zero_set};

/// The most that the body takes of a figure: face on, cut open, and in each of two views side by side.
pub const FLAT_ROOM: [f64; 2] = [580.0, 300.0];
pub const SECTION_ROOM: [f64; 2] = [580.0, 270.0];
const OBLIQUE_ROOM: [f64; 2] = [310.0, 250.0];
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
        Role::SeepageFace | Role::Pond => (Hue::SEEPING, 4.5),
    }
}

pub struct Stage<'a> {
    pub(super) comm: &'a Comm,
    pub(super) model: &'a Model,
    pub(super) mesh: &'a LocalMesh,
    pub(super) skin: Skin,
    pub(super) extent: Extent,
    pub(super) greatest_pore: f64,
    /// Pixels per unit of a figure.
    density: f64,
}

impl<'a> Stage<'a> {
    /// # Collective
    pub fn new(comm: &'a Comm, model: &'a Model, mesh: &'a LocalMesh, density: f64) -> Self {
        let skin = Skin::new(comm, mesh);
        let stations = model.ground.framework.stations.iter().map(|station| station.at);
        let extent = extent_of(comm, skin.faces.iter().flat_map(|face| face.corners).chain(stations));
        let [greatest_pore] = comm.max([skin.faces.iter().flat_map(|face| face.pore).fold(0.0, f64::max)]);
        Self { comm, model, mesh, skin, extent, greatest_pore, density }
    }

    pub(super) fn raster(&self, camera: &Camera) -> Raster {
        Raster::new(camera.size, self.density)
    }

    /// The axis that points up or down in a 3D view: that of the model, or else y.
    pub(super) fn vertical(&self) -> usize {
        self.model.ground.up.map_or(1, |up| up.0)
    }

    /// From above, and from the opposite side: from above too, or from below.
    pub(super) fn two_views(&self, is_second_above: bool) -> [Camera; 2] {
        let vertical = self.vertical();
        let sense = self.model.ground.up.map_or(1.0, |up| up.1);
        let (up, level) =
            (AXES[vertical].map(|part| sense * part), plus(AXES[(vertical + 1) % 3], 0.7, AXES[(vertical + 2) % 3]));
        let eyes =
            [plus(level, 0.65, up), plus(level.map(|part| -part), if is_second_above { 0.65 } else { -0.65 }, up)];
        eyes.map(|eye| Camera::oblique(&self.extent, eye, up, OBLIQUE_ROOM))
    }

    /// Face on, a line covers all that was painted, but for narrower lines.
    pub(super) fn line(raster: &mut Raster, camera: &Camera, ends: [Point; 2], width: f64, hue: Hue) {
        let lift = if camera.axes.is_some() { 0.8 - 0.01 * width } else { LIFT };
        raster.line(ends.map(|end| plus(camera.project(end), lift, [0.0, 0.0, 1.0])), width, hue.plain());
    }

    pub(super) fn outline(&self, raster: &mut Raster, camera: &Camera) {
        self.skin.borders.iter().for_each(|&ends| Self::line(raster, camera, ends, 0.5, Hue::RIGID));
        self.skin.outline.iter().for_each(|&ends| Self::line(raster, camera, ends, 1.0, Hue::INK));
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

    /// The line on the faces at which a function is zero.
    pub(super) fn contour(
        &self,
        raster: &mut Raster,
        camera: &Camera,
        of: impl Fn(Point) -> f64,
        width: f64,
        hue: Hue,
    ) {
        for face in &self.skin.faces {
            if let [from, to] = zero_set(face.corners, face.corners.map(&of))[..] {
                Self::line(raster, camera, [from, to], width, hue);
            }
        }
    }
}
