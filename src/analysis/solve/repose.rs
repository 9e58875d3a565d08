//! Soil with no cohesion cannot stand steeper than its friction angle. It slides in a skin that is thinner than any
//! cell, so a mesh may miss the collapse or meet it only in the limit of refinement. So does the skin that falls off an
//! overhang with no tensile strength.

use job::{Action, Goal, Kind};
use mesh::vector::{dot, length, mean, plus};
use mesh::{Cell, LocalMesh, Point, Role, corners_in, edges, whole_cell};
use model::{Load, Model};
use partition::pooled;
use serde::{Deserialize, Serialize};

use super::limit::Ending;
use super::problem::Context;
use crate::fem::{Map, at_vertices};
use crate::material::Law;

/// In radians; covers the rounding of a mesh's coordinates.
const MARGIN: f64 = 1e-5;

/// How the job ends if a free surface slides under any weight at all, and where that is.
/// # Collective
pub fn past_repose(context: Context, mesh: &LocalMesh, goal: Goal) -> Option<(Ending, Point)> {
    let model = context.model;
    let gravity = |counts: &dyn Fn(bool) -> bool| Some(gravity(model, counts)).filter(|&sum| dot(sum, sum) > 0.0);
    let (gravity, reduction, ending) = match (goal, gravity(&|scaled| !scaled)) {
        (Goal::StrengthReduction, _) => (gravity(&|_| true)?, super::LEAST_SAFETY, Ending::NoCapacity),
        (Goal::LimitLoad | Goal::LeastLoad, Some(fixed)) => (fixed, 1.0, Ending::FixedLoadsCollapse(Some(0.0))),
        (Goal::LimitLoad | Goal::LeastLoad, None) => (gravity(&|scaled| scaled)?, 1.0, Ending::NoCapacity),
    };
    let repose =
        |material| Law::new(material, model.kind, reduction).angle_of_repose().filter(|_| material.unit_weight > 0.0);
    let angles: Vec<_> = model.materials.iter().map(repose).collect();
    if model.kind == Kind::PlaneStress || model.spins() || angles.iter().all(Option::is_none) {
        return None;
    }
    let slides = |cell: &Cell, normal: Point| {
        let slope = (-dot(normal, gravity) / length(gravity)).clamp(-1.0, 1.0).acos();
        angles[cell.material as usize].is_some_and(|repose| slope > repose + MARGIN)
    };
    first_free_facet(context, mesh, slides).map(|place| (ending, place))
}

/// The same if weight or seepage pulls out of a free surface with no tensile strength. Only a hoop stress could hold
/// that skin, so a curved one is left to the solve.
/// # Collective
pub fn spalling(context: Context, mesh: &LocalMesh, goal: Goal) -> Option<(Ending, Point)> {
    let model = context.model;
    model.materials.iter().find(|material| material.options.tensile_strength == Some(0.0) && !model.spins())?;
    let [fixed, scaled] = [false, true].map(|wanted| gravity(model, &|scaled| scaled == wanted));
    // Of the fixed and the scaled loads, as shares of the whole weight.
    let pulls = |cell: &Cell, normal: Point| {
        let material = &model.materials[cell.material as usize];
        let has_hoop = cell.midpoints.is_some() || (model.kind == Kind::Axisymmetric && normal[0] < -MARGIN);
        let weight = material.weight(cell.is_saturated());
        let slopes = Map::straight(mesh.dim, cell).slopes(&[0.0; 4]).0;
        let rise = cell.water.iter().flat_map(|water| water.pore.iter().zip(slopes));
        let seepage: f64 = rise.map(|(pore, slope)| -pore * dot(slope, normal)).sum();
        let whole = weight * (length(fixed) + length(scaled));
        (material.options.tensile_strength == Some(0.0) && !has_hoop && whole > 0.0)
            .then(|| [(weight * dot(fixed, normal) + seepage) / whole, weight * dot(scaled, normal) / whole])
    };
    let find = |ending, falls: fn([f64; 2]) -> bool| {
        first_free_facet(context, mesh, |cell, normal| pulls(cell, normal).is_some_and(falls)).map(|at| (ending, at))
    };
    let unheld = || find(Ending::FixedLoadsCollapse(Some(0.0)), |[fixed, scaled]| fixed > MARGIN && scaled >= 0.0);
    match goal {
        Goal::StrengthReduction => find(Ending::NoCapacity, |[fixed, scaled]| fixed + scaled > MARGIN),
        Goal::LeastLoad => unheld(),
        Goal::LimitLoad => {
            unheld().or_else(|| find(Ending::NoCapacity, |[fixed, scaled]| fixed > -MARGIN && scaled > MARGIN))
        }
    }
}

/// The sum of the gravities that `counts` accepts by whether they are scaled.
fn gravity(model: &Model, counts: &dyn Fn(bool) -> bool) -> Point {
    let loads = model.loads.iter().filter(|load| counts(load.scaled));
    loads.fold([0.0; 3], |sum, load| if let Action::Gravity(g) = load.action { plus(sum, 1.0, g) } else { sum })
}

/// The first centroid of a cell that `fails` with the outward normal of a facet on which nothing but a seepage face acts.
/// # Collective
fn first_free_facet(context: Context, mesh: &LocalMesh, fails: impl Fn(&Cell, Point) -> bool) -> Option<Point> {
    let fails_at = |cell: &Cell, opposite: usize| {
        let facet = whole_cell(mesh.dim) ^ 1 << opposite;
        let is_axis =
            context.model.kind == Kind::Axisymmetric && corners_in(facet).all(|corner| cell.corners[corner][0] == 0.0);
        let is_free = !is_axis && cell.roles_of(facet).all(|role| role == Role::SeepageFace);
        is_free && fails(cell, Map::straight(mesh.dim, cell).outward_normal(facet, &[0.0; 4]))
    };
    let outer = mesh.cells.iter().zip(mesh.outer_facets(context.comm));
    let places = outer.filter(|(cell, outer)| corners_in(*outer).any(|opposite| fails_at(cell, opposite)));
    let first = |a: &Point, b: &Point| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
    let own = places.map(|(cell, _)| cell.centroid(mesh.dim)).min_by(first);
    context.comm.all_gather(own).into_iter().flatten().min_by(first)
}

/// What a cell says of a vertex, or in 3D an edge, at which facets meet.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum AtRidge {
    Loaded(u32, Point),
    Free,
    /// By cohesion, or by anything but a load.
    Held,
}

/// A load that ends with a step on a free surface of soil with no cohesion, and where. A fan of stress multiplies the
/// pressure beside it by a finite number, and that pressure is zero.
/// # Collective
pub fn load_on_bare_sand(Context { comm, model, .. }: Context, mesh: &LocalMesh) -> Option<(u32, Point)> {
    let is_sand = |material| Law::new(material, model.kind, 1.0).angle_of_repose().is_some();
    let (sands, whole) = (Vec::from_iter(model.materials.iter().map(is_sand)), whole_cell(mesh.dim));
    if !sands.contains(&true) {
        return None;
    }
    let acts_at = |index: u32, at: Point| match model.loads[index as usize] {
        Load { action: Action::Pressure(pressure), slope, .. } => slope.map_or(pressure != 0.0, |slope| {
            (pressure + slope.gain(at)).abs() > MARGIN * length(slope.gradient) * model.ground.size
        }),
        Load { action: Action::Traction(force) | Action::Force(force), .. } => length(force) > 0.0,
        load @ Load { action: Action::LinearTraction(_, slopes), .. } => {
            let steepest = slopes.iter().map(|slope| length(slope.gradient)).fold(0.0, f64::max);
            length(load.traction(at, [0.0; 3])) > MARGIN * steepest * model.ground.size
        }
        _ => false,
    };
    let (mut given, loaded) = (Vec::new(), mesh.tags().filter(|own| matches!(own.1.role, Role::Load(_))));
    let vertices = loaded.flat_map(|(cell, tag)| corners_in(tag.corners).map(|own| (cell.vertices[own], ())));
    let loaded = at_vertices(comm, mesh, vertices);
    for (cell, outer) in mesh.cells.iter().zip(mesh.outer_facets(comm)) {
        for (ridge, [a, b]) in edges(mesh.dim).iter().map(|&[a, b]| (whole ^ 1 << a ^ 1 << b, [a, b])) {
            if corners_in(ridge).any(|corner| !loaded.contains_key(&cell.vertices[corner])) {
                continue;
            }
            let at = mean(corners_in(ridge).map(|corner| cell.corners[corner]));
            let mut said = Vec::from_iter((!sands[cell.material as usize]).then_some(AtRidge::Held));
            for opposite in [a, b] {
                let before = said.len();
                said.extend(cell.roles_of(whole ^ 1 << opposite).filter_map(|role| match role {
                    Role::Load(index) => acts_at(index, at).then_some(AtRidge::Loaded(index, at)),
                    Role::Support(_) | Role::Rigid(_) | Role::Member(_) => Some(AtRidge::Held),
                    _ => None,
                }));
                let is_axis = model.kind == Kind::Axisymmetric && at[0] == 0.0;
                said.extend((said.len() == before && outer >> opposite & 1 == 1 && !is_axis).then_some(AtRidge::Free));
            }
            given.extend(said.into_iter().map(|own| (cell.key(ridge), own)));
        }
    }
    let bare = pooled(comm, given, [])
        .into_values()
        .filter(|all| all.contains(&AtRidge::Free) && !all.contains(&AtRidge::Held));
    let loads =
        bare.flatten().filter_map(|own| if let AtRidge::Loaded(index, at) = own { Some((index, at)) } else { None });
    let first = |a: &(u32, Point), b: &(u32, Point)| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
    comm.all_gather(loads.min_by(first)).into_iter().flatten().min_by(first)
}
