//! The static theorem: a body carries any loads that some admissible stress field balances.
//!
//! The stress is linear in each cell. So its divergence is constant there, tractions that balance at a facet's
//! corners balance on all of it, and, as every criterion is convex, admissible corners make an admissible cell.

use super::algebra::{Tensor, apply, largest_magnitude, minus, norm, plus};
use super::body::Body;
use super::check::{Fault, Worst, require, require_ordinary};
use super::strength::Criterion;
use crate::job::{Goal, Kind};
use crate::record::CellTable;

/// What rounding may leave of each residual, as a share of the largest stress component.
const RESIDUAL: f64 = 1e-9;
/// The share by which the bound stays below what the field carries, to pay for the residuals.
const ALLOWANCE: f64 = 1e-6;

/// Checks that `table` balances `carried`, a load factor or a strength reduction, and that `lower` follows.
/// Gives the lines of the report.
pub fn check(body: &Body, table: &CellTable, goal: Goal, carried: f64, lower: f64) -> Result<String, Fault> {
    let (factor, reduction) = if goal == Goal::LimitLoad { (carried, 1.0) } else { (1.0, carried) };
    let stresses = read(body, table)?;
    let largest = largest_magnitude(&table.values);
    // The second term keeps a huge self-balanced stress from hiding residuals that matter beside the loads.
    let allowed = (RESIDUAL * largest).min(ALLOWANCE * body.largest_load(factor));

    let (in_cells, on_facets) = (imbalance(body, &stresses, factor), traction_misfit(body, &stresses, factor));
    let excess = yield_excess(body, &stresses, reduction);
    in_cells.at_most(allowed, "equilibrium in the cells")?;
    on_facets.at_most(allowed, "equilibrium on the facets")?;
    excess.at_most(allowed, "the yield criterion")?;

    let proved = carried * (1.0 - ALLOWANCE * carried.signum());
    require(lower <= proved, "the lower bound", || format!("{lower} is claimed, and the stress proves {proved}"))?;
    Ok(format!(
        "Lower bound: the stress field holds at a factor of {carried}\n  \
         largest stress component   {largest:.3e}\n  \
         imbalance in a cell        {:.3e}\n  \
         traction misfit on a facet {:.3e}\n  \
         excess over yield          {:.3e}\n  \
         allowed for each of these  {allowed:.3e}",
        in_cells.value, on_facets.value, excess.value
    ))
}

/// By cell and corner.
fn read(body: &Body, table: &CellTable) -> Result<Vec<Vec<Tensor>>, Fault> {
    let mut stresses = Vec::new();
    for (index, cell) in body.cells.iter().enumerate() {
        let id = cell.stored.id;
        require_ordinary(table.row(index), || format!("the stress in cell {id}"))?;
        let mut corners = Vec::new();
        for &[xx, yy, zz, xy, yz, xz] in table.row(index).as_chunks().0 {
            let fits = (body.dim == 3 || [yz, xz] == [0.0; 2]) && (body.model.kind != Kind::PlaneStress || zz == 0.0);
            require(fits, "the plane stresses", || format!("cell {id} has σzz = {zz}, σyz = {yz} and σxz = {xz}"))?;
            corners.push([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]);
        }
        stresses.push(corners);
    }
    Ok(stresses)
}

/// |div σ + b|, times the cell's least height to make it a stress.
fn imbalance(body: &Body, stresses: &[Vec<Tensor>], factor: f64) -> Worst {
    let mut worst = Worst::default();
    for (cell, corners) in body.cells.iter().zip(stresses) {
        let mut force = cell.body_force.at(factor);
        for (stress, &gradient) in corners.iter().zip(&cell.gradients) {
            force = plus(force, 1.0, apply(stress, gradient));
        }
        let least_height = 1.0 / cell.gradients.iter().map(|gradient| norm(gradient)).fold(0.0, f64::max);
        worst.note(norm(&cell.unsupported(force)) * least_height, cell.stored.id, cell.stored.corners[0]);
    }
    worst
}

/// The applied traction less σn of the one or two cells, at each corner of each facet.
fn traction_misfit(body: &Body, stresses: &[Vec<Tensor>], factor: f64) -> Worst {
    let mut worst = Worst::default();
    for facet in body.facets.values() {
        let cell = body.cells[facet.sides[0].cell].stored;
        for (place, &corner) in facet.sides[0].corners.iter().enumerate() {
            let mut misfit = facet.traction.at(factor);
            for side in &facet.sides {
                misfit = minus(misfit, apply(&stresses[side.cell][side.corners[place]], side.outward));
            }
            worst.note(norm(&facet.unsupported(misfit)), cell.id, cell.corners[corner]);
        }
    }
    worst
}

fn yield_excess(body: &Body, stresses: &[Vec<Tensor>], reduction: f64) -> Worst {
    let mut worst = Worst::default();
    for (cell, corners) in body.cells.iter().zip(stresses) {
        let criterion = Criterion::new(&body.model.materials[cell.stored.material as usize], reduction);
        for (stress, point) in corners.iter().zip(cell.stored.corners) {
            worst.note(criterion.excess(stress), cell.stored.id, point);
        }
    }
    worst
}
