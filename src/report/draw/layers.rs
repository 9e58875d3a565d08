//! The slip on interfaces and the force in members. A viewer has them in the subcells beside these, and the figures put
//! them back on their lines.

use mesh::vector::{AXES, distance, dot, middle, minus, plus};
use mesh::{Point, Role};
use model::Contact;

use super::camera::Camera;
use super::motion::{MOVING_SHARE, Motion};
use super::palette::Hue;
use super::patches::{Patch, Surface};
use super::polygon::Half;
use super::raster::Raster;
use super::stage::{LIFT, Stage, style};
use super::subcells::Subcells;
use crate::members::{FIELDS, gauge};

/// The widths of a line with no slip or force, and with all of it.
const WIDTHS: [f64; 2] = [1.2, 6.0];

/// A part of an interface or a member.
pub struct Stretch {
    ends: [Point; 2],
    role: Role,
    value: f64,
}

fn width(share: f64) -> f64 {
    WIDTHS[0] + share.min(1.0) * (WIDTHS[1] - WIDTHS[0])
}

fn distance_from([from, to]: [Point; 2], point: Point) -> f64 {
    let along = minus(to, from);
    distance(point, plus(from, (dot(minus(point, from), along) / dot(along, along)).clamp(0.0, 1.0), along))
}

/// For each subcell with a value, its edge that is nearest to a line with one of these roles.
/// # Collective
pub fn stretches(stage: &Stage, subcells: &Subcells, field: &str, has_role: impl Fn(Role) -> bool) -> Vec<Stretch> {
    let Some(values) = subcells.values(field).filter(|_| stage.mesh.dim == 2) else { return Vec::new() };
    let lines = stage.comm.all_gather(Vec::from_iter(stage.tagged_lines().filter(|line| has_role(line.1)))).concat();
    let stretch = |(subcell, value)| {
        let [a, b, c, _] = subcells.corners(subcell);
        let pairs = [[a, b], [b, c], [c, a]].into_iter().flat_map(|ends| {
            lines.iter().map(move |&(line, role)| {
                (distance_from(line, middle(ends[0], ends[1])), Stretch { ends, role, value })
            })
        });
        pairs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1)
    };
    subcells.list.iter().zip(values).filter(|own| own.1 > 0.0).filter_map(stretch).collect()
}

/// # Collective
pub fn of_members(stage: &Stage, subcells: &Subcells) -> Vec<Stretch> {
    let field_of = |index: u32| gauge(&stage.model.ground.members[index as usize]).0;
    let of_field =
        |&field| stretches(stage, subcells, field, |role| matches!(role, Role::Member(own) if field_of(own) == field));
    FIELDS.iter().flat_map(of_field).collect()
}

/// Rigid bodies, interfaces and members. A line is as wide as its value's share of the largest speed, or of its strength.
pub fn paint(stage: &Stage, raster: &mut Raster, camera: &Camera, stretches: &[Stretch]) {
    for (ends, role) in stage.tagged_lines() {
        match (role, style(stage.model, role)) {
            (Role::Rigid(_), (hue, own)) => Stage::line(raster, camera, ends, own, hue),
            (Role::Interface(_) | Role::Member(_), (hue, _)) => Stage::line(raster, camera, ends, WIDTHS[0], hue),
            _ => {}
        }
    }
    for &Stretch { ends, role, value } in stretches {
        let share = if let Role::Member(index) = role {
            value / gauge(&stage.model.ground.members[index as usize]).1
        } else {
            value
        };
        Stage::line(raster, camera, ends, width(share), style(stage.model, role).0);
    }
}

/// In a solid's cut, the interfaces that slip.
pub fn paint_slips(raster: &mut Raster, camera: &Camera, subcells: &Subcells, plane: Half) {
    let Some(slips) = subcells.values("slip") else { return };
    for (subcell, ends) in subcells.joints().filter_map(|(subcell, face)| Some((subcell, plane.line(face)?))) {
        Stage::line(raster, camera, ends, width(slips[subcell]), Hue::INTERFACE);
    }
}

/// The faces of a solid on which a support or a rigid body slips.
pub fn stripe_contacts(raster: &mut Raster, camera: &Camera, motion: &Motion, surface: &[Patch]) {
    let Some(slips) = motion.subcells.values("slip") else { return };
    let contacts =
        surface.iter().filter(|patch| matches!(patch.surface, Surface::Face(Contact::Support | Contact::Rigid)));
    for patch in
        contacts.filter(|patch| camera.sees(patch.normal) && slips[patch.subcell] > MOVING_SHARE * motion.band_speed)
    {
        let corners = camera.triangle(&patch.corners).map(|corner| plus(corner, 0.1 * LIFT, AXES[2]));
        raster.hatch(corners, Hue::INTERFACE.lit(camera.light(patch.normal)));
    }
}
