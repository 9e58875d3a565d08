//! Each rigid body's centre, and the motions that are left to it.

use std::array::from_fn;

use base::doubt::Topic;
use job::{Action, Joint, Kind, MOTION_NAMES};
use mesh::vector::{cross, dot, length, mean, minus, plus};
use mesh::{Entity, Mesh, Point, Role};
use rustc_hash::FxHashMap;

use super::binder::Binder;
use super::binding::Binding;
use super::error::ModelError;
use super::geometry::Extent;
use super::panels::edges_of;
use super::physics::{Load, Rigid};
use super::restraint::{Restraint, for_each_restraint};
use super::rigid::{Motion, Span, motions_of};

/// Directions within this angle are one.
const SQUARE: f64 = 1e-4;

/// At each vertex of a body, the normals of the supported facets.
type Rollers = FxHashMap<u32, Vec<Point>>;

/// A [`Motion`] is about the middle of the boundary, with rotations in units of its size.
struct Gauge {
    middle: Point,
    size: f64,
}

impl Gauge {
    /// The displacement of `point` along `direction` in each motion.
    fn row(&self, point: Point, direction: Point) -> Motion {
        let moment = cross(minus(point, self.middle), direction);
        from_fn(|i| if i < 3 { direction[i] } else { moment[i - 3] / self.size })
    }
}

fn unit<const N: usize>(index: usize) -> [f64; N] {
    from_fn(|i| f64::from(i == index))
}

pub fn bind(binder: &Binder, binding: &Binding) -> Result<Vec<Rigid>, ModelError> {
    let (mesh, count) = (binder.mesh, binder.job.ground.rigids.len());
    if count == 0 {
        return Ok(Vec::new());
    }
    let (mut owners, mut holds) = (FxHashMap::default(), Vec::from_iter((0..count).map(|_| Vec::new())));
    for body in 0..count {
        let facets = binding.facets(Role::Rigid(body as u32)).iter();
        let bonded = facets.filter(|&&facet| !binding.joints.contains_key(&mesh.identity(facet)));
        for vertex in bonded.flat_map(|&facet| mesh.vertices(facet)) {
            if let Some(other) = owners.insert(vertex, body).filter(|&other| other != body) {
                let place = binder.frame.point(mesh.points[vertex as usize]);
                let problem = format!(
                    "the body shares a node with rigid.{other}, at {place}; make them one body, or leave a gap"
                );
                return Err(ModelError::new(format!("rigid.{body}.boundary"), problem));
            }
        }
    }
    for_each_restraint(mesh, binding, false, |restraint| {
        if let Some(&body) = owners.get(&restraint.vertex) {
            holds[body].push(restraint);
        }
    });
    let mut rollers = Rollers::default();
    for &facet in binding.supports.iter().flatten().filter(|&&entity| entity.dim() + 1 == mesh.dim) {
        for vertex in mesh.vertices(facet).filter(|vertex| owners.contains_key(vertex)) {
            rollers.entry(vertex).or_default().push(mesh.normal(facet));
        }
    }
    (0..count).map(|body| rigid(binder, binding, body, &holds[body], &rollers)).collect()
}

/// Whether a restraint is across a supported plane that the body only meets, and in which its loads are their own
/// mirror image.
fn is_of_symmetry(binder: &Binder, binding: &Binding, body: usize, hold: &Restraint, rollers: &Rollers) -> bool {
    let is_along = |vector: Point| length(cross(vector, hold.direction)) <= SQUARE * length(vector);
    let lies_in_plane = |&facet: &Entity| {
        binder.mesh.vertices(facet).any(|own| own == hold.vertex) && is_along(binder.mesh.normal(facet))
    };
    let is_mirrored = |load: &Load| match load.action {
        Action::Rigid { body: own, force, moment } if own == body => {
            dot(force, hold.direction).abs() <= SQUARE * length(force) && is_along(moment)
        }
        _ => true,
    };
    rollers.get(&hold.vertex).is_some_and(|normals| normals.iter().copied().any(is_along))
        && binding.model.loads.iter().all(is_mirrored)
        && !binding.facets(Role::Rigid(body as u32)).iter().any(lies_in_plane)
}

/// `holds` are the supports at its nodes.
fn rigid(
    binder: &Binder,
    binding: &Binding,
    body: usize,
    holds: &[Restraint],
    rollers: &Rollers,
) -> Result<Rigid, ModelError> {
    let (entry, facets) = (&binder.job.ground.rigids[body], binding.facets(Role::Rigid(body as u32)));
    let (mesh, kind, key) = (binder.mesh, binding.model.kind, format!("rigid.{body}"));
    let gauge = Gauge {
        middle: centroid(binder, facets),
        size: 0.5 * Extent::of_entities(mesh, facets.iter().copied()).diagonal(),
    };
    let centre =
        entry.centre.as_ref().map_or(Ok(gauge.middle), |centre| binder.vector(&format!("{key}.centre"), centre))?;

    let mut held = Span::default();
    (0..6).filter(|motion| !motions_of(kind).contains(motion)).for_each(|motion| _ = held.add(unit(motion)));
    for motion in (0..6).filter(|&motion| entry.fix[motion]) {
        let refuse = |problem| Err(ModelError::new(format!("{key}.fix"), problem));
        held.add(match (binder.frame.solver_axis(motion % 3), motion < 3, mesh.dim) {
            (Ok(axis), true, _) => gauge.row(centre, unit(axis)),
            (Ok(axis), false, 3) => unit(3 + axis),
            (Err(_), false, _) => unit(5),
            (Err(problem), true, _) => return refuse(problem),
            (Ok(_), false, _) => {
                return refuse(format!("a 2D body turns only within its plane, so it has no {}", MOTION_NAMES[motion]));
            }
        });
    }
    let row = |hold: &Restraint| gauge.row(mesh.points[hold.vertex as usize], hold.direction);
    // Those of symmetry come first, so that a doubt is of what the others add.
    let (mirrors, others): (Vec<_>, Vec<_>) =
        holds.iter().partition(|hold| is_of_symmetry(binder, binding, body, hold, rollers));
    let mut explained = Span(held.0.clone());
    let [mirrored, pinned] = [mirrors, others].map(|holds| {
        let beyond: Vec<_> = holds.into_iter().filter(|hold| explained.add(row(hold))).collect();
        beyond.first().map(|hold| binder.frame.point(mesh.points[hold.vertex as usize]))
    });
    holds.iter().for_each(|hold| _ = held.add(row(hold)));
    if let Some(place) = pinned {
        let text = format!(
            "a support touches the body at {place} and holds it there, beyond what `fix` says; if it is to move past the \
             support, give it an [[interface]], and otherwise list that motion in `fix`"
        );
        binder.doubt(Topic::HeldRigidBody, &key, text);
    } else if let Some(place) = mirrored {
        let text = format!(
            "a roller touches the body at {place} and holds it there, beyond what `fix` says, as a plane of symmetry \
             does. If it is none, give the body an [[interface]]"
        );
        binder.warn(&key, text);
    }
    let mut touched = Span(held.0.clone());
    for &facet in facets {
        let is_smooth = binding.joints.get(&mesh.identity(facet)).is_some_and(Joint::is_smooth);
        let directions = if is_smooth { vec![mesh.normal(facet)] } else { (0..3).map(unit).collect() };
        for point in mesh.corners(facet) {
            directions.iter().for_each(|&direction| _ = touched.add(gauge.row(point, direction)));
        }
    }
    if touched.0.len() < 6 {
        let problem = "the body is free to drift along its smooth interface; hold that motion in `fix`, or give the interface friction";
        return Err(ModelError::new(format!("{key}.fix"), problem));
    }
    refuse_idle_parts(binding, body, kind)?;

    let first_free = held.0.len();
    (0..6).for_each(|motion| _ = held.add(unit(motion)));
    let about_centre = |motion: &Motion| {
        let rotation = from_fn(|k| motion[3 + k] / gauge.size);
        [plus(from_fn(|k| motion[k]), 1.0, cross(rotation, minus(centre, gauge.middle))), rotation]
    };
    Ok(Rigid {
        name: entry.name.clone(),
        centre,
        motions: held.0[first_free..].iter().map(about_centre).collect(),
        water: [[0.0; 3]; 2],
    })
}

/// A rigid ring moves only along its axis.
fn refuse_idle_parts(binding: &Binding, body: usize, kind: Kind) -> Result<(), ModelError> {
    let is_idle = |action| matches!(action, Action::Rigid::<Point> { body: own, force, moment } if own == body && (force[0] != 0.0 || moment[2] != 0.0));
    match binding.model.loads.iter().position(|load| kind == Kind::Axisymmetric && is_idle(load.action)) {
        Some(index) => Err(ModelError::new(
            format!("load.{index}"),
            "in axisymmetry a rigid body takes only a force along the axis",
        )),
        None => Ok(()),
    }
}

fn centroid(binder: &Binder, facets: &[Entity]) -> Point {
    let (mesh, origin) = (binder.mesh, binder.mesh.centroid(facets[0]));
    let (mut moment, mut total) = ([0.0; 3], 0.0);
    let mut add = |size: f64, middle| (moment, total) = (plus(moment, size, minus(middle, origin)), total + size);
    // A drawn shaft must turn about its very centre. Halving a curved facet leaves a quarter of the flat one's error.
    let is_curved = binder.job.mesh.drawing.is_some() && !mesh.midpoints.is_empty();
    for &facet in facets {
        add(if is_curved { -0.25 } else { 1.0 } * mesh.size(facet), mesh.centroid(facet));
        for piece in if is_curved { halved(mesh, facet) } else { Vec::new() } {
            let across = piece.get(2).map_or([0.0, 0.0, 2.0], |&third| minus(third, piece[0]));
            add(length(cross(minus(piece[1], piece[0]), across)) / 2.0, mean(piece.into_iter()));
        }
    }
    plus(origin, 1.0 / total, moment)
}

/// The corners of the flat pieces between a facet's vertices and mid-edge nodes.
fn halved(mesh: &Mesh, facet: Entity) -> Vec<Vec<Point>> {
    let nodes = |vertex: u32| edges_of(mesh, facet).filter(move |own| own.0.contains(&vertex)).map(|own| own.1);
    let at_corners = mesh.vertices(facet).map(|own| nodes(own).chain([mesh.points[own as usize]]).collect());
    at_corners.chain((mesh.dim == 3).then(|| edges_of(mesh, facet).map(|own| own.1).collect())).collect()
}
