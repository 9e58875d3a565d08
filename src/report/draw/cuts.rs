//! Where a solid is cut, and what the job's own mesh has there.

use std::array::from_fn;

use base::digits::rounded;
use job::{AXIS_NAMES, Cut};
use mesh::vector::{AXES, cross, dot, length, measure, minus, plus, try_unit};
use mesh::{Cell, LocalMesh, Point, Role, corners_in, whole_cell};
use model::IN_CUT;
use model::geometry::Extent;
use partition::{Comm, sharers};

use super::camera::{Camera, extent_of};
use super::motion::Motion;
use super::palette::Hue;
use super::polygon::{Half, VALUE, Vertex, fan, place, vertex};
use super::skin::{Face, Skin, triangles};
use super::stage::{SECTION_ROOM, Stage};
use super::subcells::EIGHTHS;
use super::upright::is_on_side;

/// The planes that are tried along each axis.
const PLANES: usize = 64;
/// Planes with this share of the best score are as good.
const AS_GOOD: f64 = 0.9;
/// A mechanism that ends with this share of it meets a plane of symmetry, which is better than one that grazes a wall.
const MIRRORED: f64 = 0.4;
/// Every upright plane holds the settlement, so that says little about which one to take.
const VERTICAL_WEIGHT: f64 = 0.25;

/// A unit normal, and how far along it the plane lies.
#[derive(Clone, Copy)]
pub struct Plane(Point, f64);

impl From<Cut> for Plane {
    fn from(Cut { axis, place }: Cut) -> Self {
        Self(AXES[axis], place)
    }
}

/// The plane that holds the most motion, less that which crosses it. So it runs the way that a slope slides, and from
/// the ground behind a pit's wall into the pit. It lies across an axis, or upright along the mean motion.
/// # Collective
pub fn through(stage: &Stage, motion: &Motion) -> Plane {
    let (Stage { comm, up, skin, .. }, Motion { subcells, active, .. }) = (stage, motion);
    let faces = from_fn(|side| f64::from(skin.faces.iter().any(|face| is_on_side(active, side, face.corners))));
    let faces = comm.max(faces).map(|count| count > 0.0);
    let moving = subcells.list.iter().zip(&motion.hues).filter(|own| *own.1 != Hue::RESTING).map(|(subcell, _)| {
        let (corners, mut velocity) = (subcells.corners(subcell), subcells.centre(subcell)[1]);
        velocity[up.axis] *= if up.is_real { VERTICAL_WEIGHT } else { 1.0 };
        (corners, velocity.map(|part| part * measure(3, corners).abs()))
    });
    let mean = comm.sum(moving.clone().fold([0.0; 3], |sum, own| plus(sum, 1.0, own.1)));
    let axes = (0..3).filter(|&axis| !up.is_real || axis != up.axis).map(|axis| AXES[axis]);
    let normals = axes.chain(try_unit(cross(mean, up.vector())).filter(|_| up.is_real));
    let planes = Vec::from_iter(normals.map(|normal| best_across(comm, normal, active, faces, moving.clone())));
    planes.iter().fold(planes[0], |kept, &own| if AS_GOOD * own.1 > kept.1.max(0.0) { own } else { kept }).0
}

/// With its score. `moving` gives tetrahedra within `active`, each with its velocity times its size. `faces` says
/// which sides of that box hold a face of the body.
/// # Collective
fn best_across(
    comm: &Comm,
    normal: Point,
    active: &Extent,
    faces: [bool; 6],
    moving: impl Iterator<Item = ([Point; 4], Point)>,
) -> (Plane, f64) {
    let width = dot(normal.map(f64::abs), minus(active.high, active.low));
    let (low, spacing, mut scores) = (dot(normal, active.centre()) - 0.5 * width, width / PLANES as f64, [0.0; PLANES]);
    for (corners, flow) in moving {
        let score = (length(cross(flow, normal)) - dot(flow, normal).abs()) / spacing;
        let [a, b, c, d] = corners.map(|corner| (dot(normal, corner) - low) / spacing);
        let [from, to] = [a.min(b).min(c).min(d), a.max(b).max(c).max(d)];
        for (plane, sum) in scores.iter_mut().enumerate().take(to.ceil() as usize).skip(from as usize) {
            *sum += score * (to.min(plane as f64 + 1.0) - from.max(plane as f64)) / (to - from);
        }
    }
    let scores = comm.sum(scores);
    let peak = (0..PLANES).fold(0, |kept, plane| if scores[plane] > scores[kept] { plane } else { kept });
    let is_worse = |&score: &f64| score < AS_GOOD * scores[peak];
    let first = scores[..peak].iter().rposition(is_worse).map_or(0, |plane| plane + 1);
    let end = scores[peak..].iter().position(is_worse).map_or(PLANES, |plane| peak + plane.max(1));
    let axis = AXES.iter().position(|&axis| axis == normal).filter(|_| end - first < PLANES);
    let mirrors = axis.into_iter().flat_map(|axis| {
        let ends = [(scores[0], active.low[axis]), (scores[PLANES - 1], active.high[axis])];
        ends.into_iter().zip(&faces[2 * axis..]).filter(|&(own, &is_face)| is_face && own.0 > MIRRORED * scores[peak])
    });
    let middle = rounded(low + 0.5 * (first + end) as f64 * spacing, spacing, 1);
    let place = mirrors.map(|own| own.0).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(middle, |own| own.1);
    (Plane(normal, place), scores[peak])
}

pub struct Section {
    cut: Plane,
    /// A hair's breadth from the cut, so that one along a face has the body in it.
    pub plane: Half,
    pub skin: Skin,
}

/// With the pore pressure, and in eighths if it is curved.
fn tetrahedra(cell: &Cell) -> Vec<[Vertex; 4]> {
    let pore = cell.water.as_ref().map_or([0.0; 4], |water| water.pore);
    let corners = [0, 1, 2, 3].map(|corner| vertex(cell.corners[corner], pore[corner]));
    let Some(midpoints) = &cell.midpoints else { return vec![corners] };
    let between = midpoints.iter().zip(mesh::EDGES).map(|(&node, [a, b])| vertex(node, pore[a].midpoint(pore[b])));
    let nodes = Vec::from_iter(corners.into_iter().chain(between));
    EIGHTHS.map(|part| part.map(|node| nodes[node])).to_vec()
}

fn faces(cell: &Cell, plane: Half) -> Vec<Face> {
    let face = |own: [Vertex; 3]| Face {
        corners: own.map(place),
        normal: [0.0; 3],
        material: cell.material,
        is_held: false,
        pore: own.map(|corner| corner[VALUE]),
    };
    tetrahedra(cell).iter().flat_map(|own| Vec::from_iter(fan(&plane.slice(own)).map(face))).collect()
}

impl Section {
    /// # Collective
    pub fn new(comm: &Comm, mesh: &LocalMesh, extent: &Extent, cut: Plane) -> Self {
        let planes = [2.0, -2.0].map(|side| Half::beyond(cut.0, cut.1 + side * IN_CUT * extent.diagonal()));
        let area = |Face { corners: [a, b, c], .. }: Face| length(cross(minus(b, a), minus(c, a)));
        let areas = comm.sum(planes.map(|plane| mesh.cells.iter().flat_map(|cell| faces(cell, plane)).map(area).sum()));
        let (plane, mut skin) = (planes[usize::from(areas[0] < 0.5 * areas[1])], Skin::default());
        let mut sides = Vec::new();
        for cell in &mesh.cells {
            let own = faces(cell, plane);
            sides.extend((0..4).filter(|_| !own.is_empty()).map(|opposite| (cell, whole_cell(3) ^ 1 << opposite)));
            skin.faces.extend(own);
        }
        let entries = Vec::from_iter(sides.iter().map(|&(cell, facet)| (cell.key(facet), cell.material)));
        for ((cell, facet), beyond) in sides.into_iter().zip(sharers(comm, &entries)) {
            let [a, b, c] = Vec::from_iter(corners_in(facet))[..] else { continue };
            for corners in triangles(cell, [a, b, c]) {
                let Some(ends) = plane.line(corners.map(|corner| vertex(corner, 0.0))) else { continue };
                match beyond.first() {
                    None => skin.outline.push(ends),
                    Some(&material) if material != cell.material => skin.borders.push(ends),
                    Some(_) => {}
                }
                let roles = cell.roles_of(facet).filter(|role| matches!(role, Role::Interface(_) | Role::Rigid(_)));
                skin.traces.extend(roles.map(|role| (ends, role)));
            }
        }
        Self { cut, plane, skin }
    }

    /// Face on to what it has within `part`, or to all of it if that is nothing. And the panel's title.
    /// # Collective
    pub fn camera(&self, stage: &Stage, part: &Extent) -> (Camera, String) {
        let within = |sides: &[Half]| {
            let clip = |face: &Face| {
                sides.iter().fold(face.corners.map(|own| vertex(own, 0.0)).to_vec(), |rest, side| side.clip(rest))
            };
            extent_of(stage.comm, self.skin.faces.iter().flat_map(clip).map(place))
        };
        let close = within(&Half::of_box(part, &stage.extent));
        let (extent, Plane(normal, place)) =
            (if close.low[0] <= close.high[0] { close } else { within(&[]) }, self.cut);
        let (camera, size) = (Camera::of_cut(&extent, normal, stage.up, SECTION_ROOM), stage.extent.diagonal());
        let at = match AXES.iter().position(|&axis| axis == normal) {
            Some(axis) => format!("at {} = {}", AXIS_NAMES[axis], rounded(place, size, 6)),
            None => {
                let [from, to] = camera.ends().map(|end| {
                    let level = (0..3).filter(|&axis| axis != stage.up.axis);
                    Vec::from_iter(level.map(|axis| format!("{} = {}", AXIS_NAMES[axis], rounded(end[axis], size, 3))))
                        .join(", ")
                });
                format!("from {from} to {to}")
            }
        };
        (camera, format!("The cut along {} green line, {at}", if stage.sections.len() > 1 { "a" } else { "the" }))
    }
}
