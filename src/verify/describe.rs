//! The stored problem in words, so that the reader can tell that it is their job. Nothing is checked here.

use std::collections::BTreeMap;

use job::{AXIS_NAMES, Action, Clay, Fix, Kind, Material, Slope, Spin, Strength};
use mesh::Role;
use model::Source;

use super::algebra::{Vector, largest_magnitude};
use super::bernstein::tuples;
use super::body::{Body, centroid_shares};
use super::{members, strength};

pub fn describe(body: &Body) -> String {
    let (model, dim) = (body.model, body.dim);
    let (kind, cells) = match model.kind {
        Kind::PlaneStress if model.has_thickness() => ("plane stress, measured without its thicknesses", "triangles"),
        Kind::PlaneStress => ("plane stress, per unit thickness", "triangles"),
        Kind::Solid => ("solid", "tetrahedra"),
        Kind::Axisymmetric => ("axisymmetric, the full revolution about y", "triangles"),
        Kind::PlaneStrain => ("plane strain, per unit thickness", "triangles"),
    };
    let mut volumes = vec![0.0; model.materials.len()];
    body.cells.iter().for_each(|cell| volumes[cell.stored.material as usize] += cell.volume);
    let surface: f64 = body.facets.values().filter(|facet| facet.sides.len() == 1).map(|facet| facet.area).sum();
    let [least, greatest] = body.extent().map(|point| vector(point, dim));
    let mut lines = vec![
        format!("Body: {kind}; {} straight-sided {cells} from {least} to {greatest}", body.cells.len()),
        format!("  volume {}, surface {}", number(volumes.iter().sum()), number(surface)),
    ];
    for (index, (material, volume)) in model.materials.iter().zip(volumes).enumerate() {
        let (strength, weight) = (strength::describe(material), material.unit_weight);
        let options = options(material, dim);
        lines.push(format!("  material {index}: {strength}, unit weight {weight}{options}; volume {}", number(volume)));
    }
    for (support, index) in model.supports.iter().zip(0..) {
        let held = match support {
            Fix::Components(axes) => (0..dim).filter(|&k| axes[k]).map(|k| AXIS_NAMES[k]).collect(),
            Fix::Normal => vec!["the normal"],
        };
        lines.push(format!("  support {index}: holds {}{}", held.join(", "), place(body, Role::Support(index))));
    }
    for ((load, &resultant), index) in model.loads.iter().zip(&body.resultants).zip(0..) {
        let action = match load.action {
            Action::Traction(traction) => format!("traction {}", vector(traction, dim)),
            Action::Pressure(pressure) => format!("pressure {pressure}{}", slope(load.slope, dim)),
            Action::LinearTraction(value, slopes) => {
                format!("traction {}{}", vector(value, dim), named(AXIS_NAMES, slopes, dim))
            }
            Action::Spin(Spin { speed, centre, axis }) => {
                format!("spin at {speed} about {} through {}", vector(axis, 3), vector(centre, dim))
            }
            Action::Force(total) => format!("force {}", vector(total, dim)),
            Action::Gravity(gravity) => format!("gravity {}", vector(gravity, dim)),
            Action::Rigid { body, moment, .. } => {
                format!("load on rigid body {body}, with the moment {}", vector(moment, 3))
            }
            Action::Member { at, moment, .. } => {
                format!("load on a member at {}, with the moment {moment}", vector(at, dim))
            }
        };
        let (role, place) = (if load.scaled { "scaled" } else { "fixed" }, place(body, Role::Load(index)));
        lines.push(format!("  load {index}: {role} {action}{place}; resultant {}", vector(resultant, dim)));
    }
    lines.extend(structures(body));
    lines.extend(water(body));
    lines.join("\n")
}

fn slope(slope: Option<Slope<Vector>>, dim: usize) -> String {
    slope.map_or(String::new(), |own| {
        format!(", stated at {} with the gradient {}", vector(own.at, dim), vector(own.gradient, dim))
    })
}

/// Those of three slopes that are not level.
fn named(names: [&str; 3], slopes: [Slope<Vector>; 3], dim: usize) -> String {
    let sloping = names.into_iter().zip(slopes).filter(|own| own.1.gradient != [0.0; 3]);
    sloping.map(|(name, own)| format!(", with {name}{}", slope(Some(own), dim))).collect()
}

fn options(Material { options, strength, .. }: &Material, dim: usize) -> String {
    let values = [
        ("saturated", options.saturated_unit_weight),
        ("ru", options.ru),
        ("density", options.density),
        ("thickness", options.thickness),
        ("tensile strength", options.tensile_strength),
    ];
    let mut given: String =
        values.into_iter().filter_map(|(name, value)| Some(format!(", {name} {}", value?))).collect();
    if let Strength::AnisotropicClay(Clay { slopes: Some(slopes), .. }) = strength {
        given += &named(Clay::KEYS, *slopes, dim);
    }
    format!("{given}{}{}", slope(options.slope, dim), if options.keeps_strength { ", never reduced" } else { "" })
}

fn structures(body: &Body) -> Vec<String> {
    let (ground, dim, mut lines) = (&body.model.ground, body.dim, Vec::new());
    for (rigid, index) in ground.rigids.iter().zip(0..) {
        let motion = |&[shift, spin]: &[Vector; 2]| {
            if spin == [0.0; 3] {
                format!("along {}", vector(shift, dim))
            } else {
                format!("about {} while along {}", vector(spin, 3), vector(shift, dim))
            }
        };
        let free = if rigid.motions.is_empty() {
            "nowhere".into()
        } else {
            Vec::from_iter(rigid.motions.iter().map(motion)).join(", ")
        };
        let water = if rigid.water == [[0.0; 3]; 2] {
            String::new()
        } else {
            format!(
                "; standing water pushes it with {} and the moment {}",
                vector(rigid.water[0], dim),
                vector(rigid.water[1], 3)
            )
        };
        lines.push(format!(
            "  rigid body {index}, {:?}{}: its centre {} moves {free}{water}",
            rigid.name,
            place(body, Role::Rigid(index)),
            vector(rigid.centre, dim)
        ));
    }
    for (joint, index) in ground.interfaces.iter().zip(0..) {
        let tension = joint.tensile_strength.map_or(String::new(), |own| format!(", tensile strength {own}"));
        let flow = joint
            .lesser_dilation()
            .map_or(String::new(), |own| format!(", dilation angle {own}°, taken at the friction angle"));
        let (kept, place) =
            (if joint.keeps_strength { ", never reduced" } else { "" }, place(body, Role::Interface(index)));
        lines.push(format!(
            "  interface {index}: cohesion {}, friction angle {}°{flow}{tension}{kept}{place}",
            joint.cohesion, joint.friction_angle
        ));
    }
    for (member, index) in ground.members.iter().zip(0..) {
        let (noun, place) = (member.noun(), place(body, Role::Member(index)));
        lines.push(format!("  {noun} {index}: {}{place}", members::describe(member)));
    }
    for span in &ground.framework.spans {
        let [from, to] = ground.framework.ends(span).map(|end| vector(end, dim));
        let (noun, index, loads, water) = (ground.members[span.member].noun(), span.member, &span.loads, span.water);
        let loads = if loads.is_empty() { String::new() } else { format!(", under the loads {loads:?}") };
        let water =
            if water == [0.0; 2] { String::new() } else { format!(", with water pressing {water:?} to its left") };
        lines.push(format!("  {noun} {index} is free of the ground from {from} to {to}{loads}{water}"));
    }
    for station in &ground.framework.stations {
        let supports = station
            .supports
            .iter()
            .map(|(own, turns)| format!("support {own}{}", if *turns { " with rz" } else { "" }));
        let hinges = station
            .hinged
            .iter()
            .map(|own| format!("a hinge of {} {own}", ground.members.get(*own).map_or("member", |own| own.noun())));
        let others = station
            .is_fixed
            .then_some("a fixed end")
            .into_iter()
            .chain(station.guide.map(|_| "a guide across the bar"));
        let all = Vec::from_iter(supports.chain(hinges).chain(others.map(String::from))).join(", ");
        lines.extend((!all.is_empty()).then(|| format!("  at {}: {all}", vector(station.at, dim))));
    }
    lines
}

/// The bounds are for the stored pore pressure, so this says what that is, and how it stands to a table's profile.
fn water(body: &Body) -> Option<String> {
    let (water, corners) = (body.model.ground.water.as_ref()?, Vec::from_iter(0..=body.dim));
    let (mut most, mut misfit) = (0.0f64, 0.0f64);
    for (cell, index) in
        body.cells.iter().flat_map(|cell| tuples(&corners, 2).into_iter().map(move |index| (cell, index)))
    {
        let (pore, point) = (cell.pore(centroid_shares(&index, &[])), cell.point(&index));
        most = most.max(pore);
        if let (Source::Profile(axis, points), None) = (&water.source, body.material(cell).options.ru) {
            let rise = |pair: &[[f64; 2]]| {
                let share = match pair[1][0] - pair[0][0] {
                    0.0 => f64::from(cell.point(&corners)[*axis % 3] > pair[0][0]),
                    width => ((point[*axis % 3] - pair[0][0]) / width).clamp(0.0, 1.0),
                };
                share * (pair[1][1] - pair[0][1])
            };
            let level = points.first()?[1] + points.windows(2).map(rise).sum::<f64>();
            misfit = misfit.max(
                (pore - water.unit_weight * ((point.get(water.axis)? - level) * water.gravity.signum()).max(0.0)).abs(),
            );
        }
    }
    let source = match &water.source {
        Source::None => "from ru".into(),
        Source::Profile(_, points) => format!("within {misfit:.1e} of that of a table of {} points", points.len()),
        Source::Points(points) | Source::Triangles(points, _) => format!("from a table of {} points", points.len()),
        Source::Seepage(levels) => format!("from seepage between the levels {levels:?}"),
    };
    Some(format!(
        "  water: unit weight {}, with a stored pore pressure of up to {}, {source}{}",
        water.unit_weight,
        number(most),
        place(body, Role::Pond).replacen(" on", "; it stands on", 1)
    ))
}

/// Where a support or load acts; nothing for gravity.
fn place(body: &Body, role: Role) -> String {
    let (mut counts, mut points) = (BTreeMap::new(), Vec::new());
    for cell in &body.cells {
        for corners in cell.tagged(role) {
            let name = match corners.len() {
                count if count > body.dim => "cells",
                count if count == body.dim => "facets",
                1 => "vertices",
                _ => "edges",
            };
            *counts.entry(name).or_insert(0) += 1;
            points.extend(corners.iter().map(|&corner| cell.stored.corners[corner]));
        }
    }
    let corner_of_box = |pick: fn(f64, f64) -> f64| {
        let corner = points.iter().copied().reduce(|a, b| std::array::from_fn(|k| pick(a[k], b[k])));
        corner.map(|corner| vector(corner, body.dim))
    };
    let (Some(least), Some(greatest)) = (corner_of_box(f64::min), corner_of_box(f64::max)) else {
        return String::new();
    };
    let counts: Vec<String> = counts.iter().map(|(name, count)| format!("{name} ({count})")).collect();
    format!(" on {} from {least} to {greatest}", counts.join(" and "))
}

fn number(value: f64) -> String {
    base::digits::short(value, 8)
}

/// A component that is only the rounding of the others shows as zero.
fn vector(components: Vector, dim: usize) -> String {
    let noise = 1e-13 * largest_magnitude(&components);
    let shown: Vec<_> = components[..dim].iter().map(|&x| number(if x.abs() <= noise { 0.0 } else { x })).collect();
    format!("({})", shown.join(", "))
}
