//! What each load adds up to on the straight-sided cells, so that a wrong unit shows before the solve.

use std::f64::consts::TAU;

use base::digits::rounded;
use job::{Action, Goal, Kind, Material, Spin};
use mesh::vector::{distance, length, middle, plus};
use mesh::{Entity, Mesh, Point, edges};

use super::binding::Binding;
use super::geometry::Frame;
use super::physics::Source;
use super::table::WaterTable;

/// How often a cell that the water table cuts is halved, to find its share under water.
const HALVINGS: u32 = 8;
const DIGITS: i32 = 5;

pub fn lines(goal: Goal, mesh: &Mesh, frame: &Frame, binding: &Binding) -> Vec<String> {
    let (model, weight) = (&binding.model, weight(mesh, binding));
    let scope = match model.kind {
        Kind::Solid => "",
        Kind::PlaneStress if model.has_thickness() => "",
        Kind::Axisymmetric => ", over the full turn",
        Kind::PlaneStrain | Kind::PlaneStress => ", per unit thickness",
    };
    let shown = |vector: Point, count: usize| {
        let parts =
            vector[..count].iter().map(|&x| rounded(x, length(vector).max(f64::MIN_POSITIVE), DIGITS).to_string());
        format!("({})", Vec::from_iter(parts).join(", "))
    };
    let mut lines = vec![format!("Resultants{scope}:")];
    for (index, (load, entities)) in model.loads.iter().zip(&binding.loads).enumerate() {
        let of_facet = |sum, &facet: &Entity| {
            let (area, centroid) = swept(mesh, model.kind, facet);
            plus(sum, area * material_of(binding, facet).thickness(), load.traction(centroid, mesh.normal(facet)))
        };
        let force = match load.action {
            Action::Force(force) | Action::Rigid { force, .. } | Action::Member { force, .. } => force,
            Action::Gravity(gravity) => gravity.map(|g| g * weight),
            Action::Spin(spin) => unbalance(mesh, binding, &spin),
            Action::Traction(_) | Action::LinearTraction(..) | Action::Pressure(_) => {
                let spans = model.ground.framework.spans.iter().filter(|span| span.loads.contains(&(index as u32)));
                let of_span =
                    |sum, [a, b]: [Point; 2]| plus(sum, distance(a, b), load.traction(middle(a, b), [0.0; 3]));
                entities
                    .iter()
                    .fold(spans.map(|span| model.ground.framework.ends(span)).fold([0.0; 3], of_span), of_facet)
            }
        };
        let moment = match load.action {
            Action::Rigid { moment, .. } if frame.dim == 2 => format!(", moment {}", moment[2]),
            Action::Rigid { moment, .. } => format!(", moment {}", shown(moment, 3)),
            Action::Member { moment, .. } => format!(", moment {moment}"),
            _ => String::new(),
        };
        let (name, role) = (format!("load.{index}"), goal.role_of_load(load.scaled));
        lines.push(format!("  {name:12}  {}{moment}, {role}", shown(force, frame.dim)));
    }
    if weight > 0.0 {
        let seeps = model.ground.water.as_ref().is_some_and(|water| matches!(water.source, Source::Seepage(_)));
        let state = if seeps { ", before seepage saturates any of it" } else { "" };
        lines.push(format!("Total weight: {}{state}", rounded(weight, weight, DIGITS)));
    }
    lines
}

/// The area of a facet or of its ring, and the point at which a linear function has its mean there.
fn swept(mesh: &Mesh, kind: Kind, facet: Entity) -> (f64, Point) {
    let (size, centre) = (mesh.size(facet), mesh.centroid(facet));
    if kind != Kind::Axisymmetric || centre[0] == 0.0 {
        return (if kind == Kind::Axisymmetric { 0.0 } else { size }, centre);
    }
    let towards = |sum, end: Point| plus(sum, (2.0 * centre[0] + end[0]) / (6.0 * centre[0]), end);
    (TAU * centre[0] * size, mesh.corners(facet).fold([0.0; 3], towards))
}

fn material_of(binding: &Binding, entity: Entity) -> &Material {
    &binding.model.materials[binding.materials[entity.cell as usize] as usize]
}

/// What is left of a spin's forces, to the digits that their sizes have. A ring's cancel.
fn unbalance(mesh: &Mesh, binding: &Binding, spin: &Spin<Point>) -> Point {
    let (mut sum, mut size) = ([0.0; 3], f64::MIN_POSITIVE);
    for cell in mesh.whole_cells().filter(|_| binding.model.kind != Kind::Axisymmetric) {
        let (material, acceleration) = (material_of(binding, cell), spin.acceleration(mesh.centroid(cell)));
        let mass = material.density() * material.thickness() * mesh.size(cell);
        (sum, size) = (plus(sum, mass, acceleration), size + mass * length(acceleration));
    }
    sum.map(|part| rounded(part, size, DIGITS))
}

fn weight(mesh: &Mesh, binding: &Binding) -> f64 {
    let (model, table) = (&binding.model, binding.model.ground.water.as_ref().and_then(WaterTable::new));
    let of_cell = |cell: Entity| {
        let material = material_of(binding, cell);
        let (size, centre) = (mesh.size(cell), mesh.centroid(cell));
        let wet = table.as_ref().filter(|_| material.options.saturated_unit_weight.is_some());
        let wet = wet.map_or(0.0, |table| wet_share(table, mesh.corners(cell).collect(), HALVINGS));
        let turn = if model.kind == Kind::Axisymmetric { TAU * centre[0] } else { material.thickness() };
        turn * size * (wet * material.weight(true) + (1.0 - wet) * material.weight(false))
    };
    let of_beam = |(role, edges): &(mesh::Role, Vec<Entity>)| {
        let beam = model.ground.beam(*role)?;
        let lengths = model.ground.framework.ends_of(*role).map(|[a, b]| distance(a, b));
        Some(beam.weight / beam.spacing() * lengths.chain(edges.iter().map(|&edge| mesh.size(edge))).sum::<f64>())
    };
    mesh.whole_cells().map(of_cell).chain(binding.sheets.iter().filter_map(of_beam)).sum()
}

fn wet_share(table: &WaterTable, corners: Vec<Point>, halvings: u32) -> f64 {
    let wet = corners.iter().filter(|&&corner| table.depth(corner) > 0.0).count();
    if halvings == 0 || wet % corners.len() == 0 {
        return wet as f64 / corners.len() as f64;
    }
    let span = |&&[a, b]: &&[usize; 2]| length(plus(corners[a], -1.0, corners[b]));
    let [a, b] =
        *edges(corners.len() - 1).iter().max_by(|one, other| span(one).total_cmp(&span(other))).unwrap_or(&[0, 1]);
    let half = |end: usize| {
        let mut half = corners.clone();
        half[end] = middle(corners[a], corners[b]);
        0.5 * wet_share(table, half, halvings - 1)
    };
    half(a) + half(b)
}
