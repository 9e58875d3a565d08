//! Each bound has its own mesh. They make a bracket only if both are meshes of one problem.

use std::f64::consts::TAU;

use job::{Action, Slope};
use mesh::Role;

use super::algebra::{Vector, largest_magnitude, minus, norm};
use super::body::{Body, Facet, centroid_shares};
use super::check::{Fault, require};
use super::curves::{largest_bulge, rounding};

/// What rounding may leave in a sum over very many thin cells, as a share of it.
const SUMMATION: f64 = 1e-9;

/// Of the straight-sided cells, with the most by which that of the curved body can differ.
#[derive(Clone, Copy, Default)]
struct Measure {
    value: f64,
    slack: f64,
}

pub fn check(lower: &Body, upper: &Body) -> Result<(), Fault> {
    for ((name, one), (_, other)) in measures(lower).into_iter().zip(measures(upper)) {
        require((one.value - other.value).abs() <= one.slack + other.slack, "the two meshes", || {
            format!("{name} is {} for the lower bound and {} for the upper", one.value, other.value)
        })?;
    }
    Ok(())
}

fn measures(body: &Body) -> Vec<(String, Measure)> {
    let (gauge, mut all) = (Gauge { body, rounding: rounding(body) }, Vec::new());
    let (mut weight_slack, mut mass_slack) = (0.0, 0.0);
    let thickest = body.model.materials.iter().map(|material| material.thickness()).fold(0.0, f64::max);
    let reach = |from: Vector| body.extent().map(|corner| norm(&minus(corner, from))).iter().sum::<f64>();
    let gain = |slope: Slope<Vector>| 2.0 * norm(&slope.gradient) * reach(slope.at);
    for (material, index) in body.model.materials.iter().zip(0..) {
        let volume = gauge.volume(|cell| body.cells[cell].stored.material == index);
        weight_slack += material.weight(false).abs().max(material.weight(true).abs()) * volume.slack;
        mass_slack += material.density() * volume.slack;
        all.push((format!("the volume of material {index}"), volume));
    }
    all.push(("the surface".into(), gauge.area(body.facets.values().filter(|facet| facet.sides.len() == 1))));
    for index in 0..body.model.supports.len() as u32 {
        let role = Role::Support(index);
        let is_held = |cell: usize| body.cells[cell].tagged(role).any(|corners| corners.len() > body.dim);
        all.push((format!("the area under support {index}"), gauge.area(body.facets_of(role))));
        all.push((format!("the volume held by support {index}"), gauge.volume(is_held)));
    }
    for ((load, resultant), index) in body.model.loads.iter().zip(&body.resultants).zip(0..) {
        let area = gauge.area(body.facets_of(Role::Load(index)));
        let slack = match load.action {
            Action::Traction(traction) => norm(&traction) * thickest * area.slack,
            Action::LinearTraction(value, slopes) => (norm(&value) + norm(&slopes.map(gain))) * thickest * area.slack,
            Action::Pressure(pressure) => (pressure.abs() + load.slope.map_or(0.0, gain)) * thickest * area.slack,
            Action::Spin(spin) => 2.0 * spin.speed.powi(2) * reach(spin.centre) * thickest * mass_slack,
            Action::Force(total) | Action::Rigid { force: total, .. } | Action::Member { force: total, .. } => {
                SUMMATION * norm(&total)
            }
            Action::Gravity(gravity) => norm(&gravity) * thickest * weight_slack,
        };
        let slack = slack + SUMMATION * norm(&body.resultant_on_members(index as usize));
        all.push((format!("the area under load {index}"), area));
        all.extend(resultant.map(|value| (format!("a component of load {index}"), Measure { value, slack })));
    }
    for role in body.roles().filter(|role| !matches!(role, Role::Support(_) | Role::Load(_))).chain([Role::Pond]) {
        all.push((format!("the area of {role:?}"), gauge.area(body.facets_of(role))));
    }
    let (whole, corners) = (gauge.volume(|_| true), Vec::from_iter(0..=body.dim));
    let (mut pore, mut most) = (0.0, 0.0f64);
    for cell in &body.cells {
        pore += cell.size * cell.pore(centroid_shares(&[], &corners));
        most = cell.stored.water.iter().flat_map(|water| water.pore).fold(most, f64::max);
    }
    // Over the section, which in axisymmetry may differ by the same share as the volume.
    let section: f64 = body.cells.iter().map(|cell| cell.size).sum();
    let curved = (0..body.model.materials.len() as u32)
        .map(|own| gauge.volume(|cell| body.cells[cell].stored.material == own).slack);
    let slack = most * section * curved.sum::<f64>() / whole.value;
    all.push(("the integral of the pore pressure".into(), Measure { value: pore, slack }));
    all
}

struct Gauge<'a> {
    body: &'a Body<'a>,
    rounding: f64,
}

impl Gauge<'_> {
    fn area<'a>(&self, facets: impl Iterator<Item = &'a Facet>) -> Measure {
        facets.fold(Measure::default(), |sum, facet| Measure {
            value: sum.value + facet.area,
            slack: sum.slack + SUMMATION * facet.area + self.sliver(facet).0,
        })
    }

    fn volume(&self, includes: impl Fn(usize) -> bool) -> Measure {
        let Body { cells, facets, .. } = self.body;
        let value: f64 = (0..cells.len()).filter(|&cell| includes(cell)).map(|cell| cells[cell].volume).sum();
        let boundary =
            facets.values().filter(|facet| facet.sides.iter().filter(|side| includes(side.cell)).count() == 1);
        Measure { value, slack: SUMMATION * value + boundary.map(|facet| self.sliver(facet).1).sum::<f64>() }
    }

    /// The most by which a facet's area or area vector changes, and the most volume that it sweeps, as it bends
    /// onto its curve. With bulges of up to δ, no point moves more than 4δ/3, and the mean of the movement's
    /// derivative along an edge is at most 2δ on a line and 4δ on a triangle.
    fn sliver(&self, facet: &Facet) -> (f64, f64) {
        let (body, side) = (self.body, &facet.sides[0]);
        let bulge = largest_bulge(body, facet, |bulge| norm(&bulge)) + self.rounding;
        let points: Vec<_> = side.corners.iter().map(|&corner| body.cells[side.cell].stored.corners[corner]).collect();
        let area = if body.dim == 3 {
            let perimeter: f64 = (0..3).map(|i| norm(&minus(points[i], points[(i + 1) % 3]))).sum();
            2.0 * bulge * (perimeter + 8.0 * bulge)
        } else if body.is_revolved() {
            TAU * bulge * (2.0 * (largest_magnitude(&[points[0][0], points[1][0]]) + bulge) + facet.size)
        } else {
            2.0 * bulge
        };
        (area, 4.0 / 3.0 * bulge * (facet.area + area))
    }
}
