//! The kinematic theorem: a body cannot carry loads that do more work on some mechanism than it dissipates.
//!
//! The velocity is continuous and quadratic in each cell, so the strain rate is linear there. Dissipation is
//! convex in the strain rate, so its mean over a cell is at most its mean over the corners.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::algebra::{Tensor, Vector, ZERO, dot, largest_magnitude, minus, norm, plus, times};
use super::body::{Body, Loading, Simplex, corners_of};
use super::check::{Fault, LARGEST_NUMBER, Worst, require, require_ordinary};
use super::strength::Criterion;
use crate::job::{Fix, Goal, Kind};
use crate::mesh::{Role, edges};
use crate::record::CellTable;

/// How fast a support may move, as a share of the largest speed.
const SUPPORT_SLIP: f64 = 1e-12;
/// The least ratio of the pressure allowance to the stored stresses and to the strengths.
const PRESSURE_MARGIN: f64 = 100.0;

/// A cell's velocities: `[i][i]` at corner i, and `[i][j]` midway between corners i and j.
type Velocities = [[Vector; 4]; 4];

/// The pressure that a violation of the flow rule is charged at, and the stress that it must far exceed.
pub struct Pressures {
    pub allowance: f64,
    pub largest_stress: f64,
}

/// Checks that `table` is a mechanism that fails at `upper`, a load factor or a strength reduction.
/// Gives the lines of the report.
pub fn check(body: &Body, table: &CellTable, goal: Goal, upper: f64, pressures: &Pressures) -> Result<String, Fault> {
    let (factor, reduction) = if goal == Goal::LimitLoad { (upper, 1.0) } else { (1.0, upper) };
    let velocities = read(body, table)?;
    let speed = velocities.iter().flatten().flatten().map(|velocity| norm(velocity)).fold(0.0, f64::max);
    require(speed >= 1.0 / LARGEST_NUMBER, "the mechanism", || "it does not move".into())?;
    jump(body, &velocities).at_most(0.0, "the mechanism's continuity")?;
    let slip = support_slip(body, &velocities);
    slip.at_most(SUPPORT_SLIP * speed, "the mechanism's supports")?;
    check_allowance(body, factor, reduction, pressures)?;

    let (power, violation) = dissipation(body, &velocities, reduction);
    let charge = pressures.allowance * violation;
    let dissipated = power + charge;
    let (fixed, scaled) = work(body, &velocities);
    let driving = if goal == Goal::LimitLoad { scaled } else { fixed + scaled };
    require(driving > 0.0 && driving.is_finite(), "the mechanism's work", || {
        format!("the loads do {driving:e} on it")
    })?;
    match goal {
        Goal::LimitLoad => {
            let proved = (dissipated - fixed) / scaled;
            require(proved <= upper, "the upper bound", || {
                format!("{upper} is claimed, and the mechanism proves {proved}")
            })?;
        }
        Goal::StrengthReduction => require(dissipated <= driving, "the upper bound", || {
            format!("at a factor of {upper} the mechanism dissipates {dissipated:e}, and the loads do {driving:e}")
        })?,
    }
    Ok(format!(
        "Upper bound: the mechanism is continuous, and fails at a factor of {upper}\n  \
         largest speed              {speed:.3e}\n  \
         speed at a support         {:.3e}\n  \
         dissipation                {power:.9e}\n  \
         charge for the flow rule   {charge:.3e}, at a pressure of {:.3e}\n  \
         work of the fixed loads    {fixed:.9e}\n  \
         work of the scaled loads   {scaled:.9e}",
        slip.value, pressures.allowance
    ))
}

fn read(body: &Body, table: &CellTable) -> Result<Vec<Velocities>, Fault> {
    let mut all = Vec::new();
    for (index, cell) in body.cells.iter().enumerate() {
        require_ordinary(table.row(index), || format!("the mechanism in cell {}", cell.stored.id))?;
        let nodes = (0..=body.dim).map(|corner| [corner; 2]).chain(edges(body.dim).iter().copied());
        let mut velocities = Velocities::default();
        for ([i, j], components) in nodes.zip(table.row(index).chunks(body.dim)) {
            velocities[i][j][..body.dim].copy_from_slice(components);
            velocities[j][i] = velocities[i][j];
        }
        all.push(velocities);
    }
    Ok(all)
}

/// The nodes of the vertex, edge, facet or cell with these corners.
fn nodes(corners: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    corners.iter().enumerate().flat_map(move |(place, &i)| corners[place..].iter().map(move |&j| [i, j]))
}

fn all_corners(body: &Body) -> Vec<usize> {
    (0..=body.dim).collect()
}

fn position(cell: &Simplex, [i, j]: [usize; 2]) -> Vector {
    times(0.5, plus(cell.stored.corners[i], 1.0, cell.stored.corners[j]))
}

/// The difference between the velocities that cells give to a node that they share.
fn jump(body: &Body, velocities: &[Velocities]) -> Worst {
    let (mut worst, mut seen) = (Worst::default(), BTreeMap::new());
    for (cell, velocity) in body.cells.iter().zip(velocities) {
        for [i, j] in nodes(&all_corners(body)) {
            let first = *seen.entry(cell.vertices(&[i, j])).or_insert(velocity[i][j]);
            worst.note(norm(&minus(velocity[i][j], first)), cell.stored.id, position(cell, [i, j]));
        }
    }
    worst
}

fn support_slip(body: &Body, velocities: &[Velocities]) -> Worst {
    let mut worst = Worst::default();
    for (cell, velocity) in body.cells.iter().zip(velocities) {
        for tag in &cell.stored.tags {
            let Role::Support(support) = tag.role else { continue };
            let corners = corners_of(tag.corners);
            for [i, j] in nodes(&corners) {
                let held: Vector = match body.model.supports[support as usize] {
                    Fix::Components(axes) => from_fn(|k| if axes[k] { velocity[i][j][k] } else { 0.0 }),
                    Fix::Normal => [dot(velocity[i][j], cell.outward(&corners)), 0.0, 0.0],
                };
                worst.note(largest_magnitude(&held), cell.stored.id, position(cell, [i, j]));
            }
        }
    }
    worst
}

/// Rounding keeps a mechanism from obeying the flow rule exactly. The bound still holds if no pressure at
/// collapse exceeds the allowance, so that must be far above every stress in sight.
fn check_allowance(body: &Body, factor: f64, reduction: f64, pressures: &Pressures) -> Result<(), Fault> {
    let strength = |material| match Criterion::new(material, reduction.max(1.0)) {
        Criterion::Cone { shear, .. } | Criterion::Pyramid { shear, .. } => shear,
        // The first has no strength, and the second no flow rule to miss.
        Criterion::Elastic | Criterion::Energy { .. } => 0.0,
    };
    let stress = body.model.materials.iter().map(strength).fold(pressures.largest_stress, f64::max);
    // The loads are the only measure of a soil with no cohesion and no stored stress.
    let needed = (PRESSURE_MARGIN * stress).max(body.largest_load(factor));
    require(pressures.allowance >= needed * (1.0 - 1e-12), "the pressure allowance", || {
        format!("it is {:e}, and must be at least {needed:e}", pressures.allowance)
    })
}

/// The symmetric gradient of the velocity at corner i.
fn strain_rate(cell: &Simplex, velocity: &Velocities, i: usize) -> Tensor {
    let mut strain = Tensor::default();
    for (j, gradient) in cell.gradients.iter().enumerate() {
        // The slope at i of the parabola along the edge to j: 4 middle − 3 start − end.
        let slope = plus(minus(velocity[i][i], velocity[j][j]), 4.0, minus(velocity[i][j], velocity[i][i]));
        strain = from_fn(|k| from_fn(|l| strain[k][l] + (slope[k] * gradient[l] + slope[l] * gradient[k]) / 2.0));
    }
    strain
}

/// The power and the violation of the flow rule, summed over the body.
fn dissipation(body: &Body, velocities: &[Velocities], reduction: f64) -> (f64, f64) {
    let (mut power, mut violation) = (0.0, 0.0);
    for (cell, velocity) in body.cells.iter().zip(velocities) {
        let criterion = Criterion::new(&body.model.materials[cell.stored.material as usize], reduction);
        let share = cell.volume / (body.dim + 1) as f64;
        for corner in 0..=body.dim {
            let strain = strain_rate(cell, velocity, corner);
            let at_corner = match body.model.kind {
                Kind::PlaneStress => criterion.plane_stress_dissipation(&strain),
                _ => criterion.dissipation(&strain),
            };
            power += share * at_corner.power;
            violation += share * at_corner.violation;
        }
    }
    (power, violation)
}

/// The exact mean of a quadratic over an edge, a triangle or a tetrahedron.
fn mean(velocity: &Velocities, corners: &[usize]) -> Vector {
    let (at_corner, at_middle) = match corners.len() {
        2 => (1.0 / 6.0, 2.0 / 3.0),
        3 => (0.0, 1.0 / 3.0),
        _ => (-1.0 / 20.0, 1.0 / 5.0),
    };
    nodes(corners).fold(ZERO, |sum, [i, j]| plus(sum, if i == j { at_corner } else { at_middle }, velocity[i][j]))
}

/// Of the fixed and of the scaled loads.
fn work(body: &Body, velocities: &[Velocities]) -> (f64, f64) {
    let (mut fixed, mut scaled) = (0.0, 0.0);
    let mut add = |size: f64, loading: Loading, velocity: Vector| {
        fixed += size * dot(loading.fixed, velocity);
        scaled += size * dot(loading.scaled, velocity);
    };
    // Loads do no work in held directions, even on the slip that rounding leaves there.
    for (cell, velocity) in body.cells.iter().zip(velocities) {
        add(cell.volume, cell.body_force, cell.unsupported(mean(velocity, &all_corners(body))));
    }
    for facet in body.facets.values() {
        let side = &facet.sides[0];
        add(facet.area, facet.traction, facet.unsupported(mean(&velocities[side.cell], &side.corners)));
    }
    (fixed, scaled)
}
