//! The static theorem: a load that an admissible stress balances everywhere is carried.

use super::proof::{Attempt, Checked, Proof, attempt, pieces};
use super::standard::{ALLOWANCE_PER_RESIDUAL, GREATEST_ALLOWANCE, LEAST_ALLOWANCE, STRESS_PER_LOAD};
use crate::fem::{Equilibrium, Layer, Pack, Spot};
use crate::material::full_tensor;
use crate::solve::halt::Halt;
use crate::solve::interior::{InteriorPoint, Side};
use crate::solve::limit::{Missing, Search};
use crate::solve::problem::Problem;

/// xx yy zz xy yz xz, in a full tensor.
const STORED_COMPONENTS: [usize; 6] = [0, 4, 8, 1, 5, 2];

/// `verify` takes a seam's traction from the cells, so it sees the residuals of several equations added up.
const RESIDUALS_IN_SEAM: f64 = 4.0;

/// The problem has the equilibrium element of this degree.
/// # Collective
pub fn prove_lower(problem: &mut Problem, degree: usize, search: &mut Search) -> Result<Attempt, Halt> {
    let element = Equilibrium::new(problem.context.model.kind, degree);
    let mut areas = vec![f64::INFINITY; problem.space.layout.owned.len()];
    for (cell, pack, lane) in problem.space.cells() {
        for (node, area) in pack.cell_nodes(lane).zip(element.areas(&problem.mesh.cells[cell])) {
            // A node on the axis has no area, and no equation.
            let area = area * problem.context.model.thickness(&problem.mesh.cells[cell]);
            // Of two thicknesses the thinner counts.
            areas[node] = if area > 0.0 { area.min(areas[node]) } else { f64::INFINITY };
        }
    }
    add_areas_of_structures(problem, &element, &mut areas);
    attempt(problem, search, Side::Stress, &|problem, iterate, _| check(problem, iterate, &element, &areas))
}

/// The force on a rigid body is spread over its boundary.
fn add_areas_of_structures(problem: &Problem, element: &Equilibrium, areas: &mut [f64]) {
    let (space, mut nodes) = (&problem.space, Vec::new());
    for (layer, pack, lane) in space.each_layer() {
        let all: Vec<f64> = element.areas(&problem.mesh.cells[layer.cell]).collect();
        for (node, spot) in space.spots_in(pack, lane) {
            let area = match spot {
                Spot::Near(own) | Spot::Far(own) => {
                    all[own] * problem.context.model.thickness(&problem.mesh.cells[layer.cell])
                }
                Spot::Own(own) => own.area,
            };
            areas[node] = if area > 0.0 { area / RESIDUALS_IN_SEAM } else { f64::INFINITY };
        }
    }
    for (pack, lane) in space.lanes().filter(|_| !space.rigid_areas.is_empty()) {
        space.nodes_with_masters(pack, lane, &mut nodes);
        nodes[pack.nodes.len()..]
            .iter()
            .for_each(|&master| areas[master] = space.rigid_areas.iter().copied().fold(f64::INFINITY, f64::min));
    }
}

/// The largest of the forces on a cell or a facet, as a stress.
/// # Collective
fn largest_stress(problem: &Problem, mut forces: Vec<f64>, areas: &[f64]) -> f64 {
    let dim = problem.mesh.dim;
    problem.space.layout.sum_copies(problem.comm, &mut forces, dim);
    let lengths =
        forces.chunks(dim).map(|force| force.iter().map(|component| component * component).sum::<f64>().sqrt());
    problem.largest(lengths.zip(areas).map(|(length, area)| length / area))
}

/// # Collective
fn check(problem: &Problem, iterate: &InteriorPoint, element: &Equilibrium, areas: &[f64]) -> Checked {
    let (loading, state, space) = (iterate.loading, iterate.state(problem), &problem.space);
    let (carried, mut forces, mut loads) = (state.multiplier, space.layout.zeros(), space.layout.zeros());
    problem.balance(&state.stress, &mut forces);
    [&mut forces, &mut loads].into_iter().for_each(|forces| loading.unbalance(space, carried, forces));
    let [imbalance, load] = [forces, loads].map(|forces| largest_stress(problem, forces, areas));
    let media = problem.media(loading.driver.reduction(carried));
    let excess =
        problem.largest(problem.all_places().map(|place| place.medium(&media).yield_excess(&place.get(&state.stress))));

    let (of_cell, mut largest) = (STORED_COMPONENTS.len() * space.element.shape().points.len(), 0.0f64);
    let store = |layer: &Layer, pack: Pack, lane, columns: &mut [f64]| {
        layer.member.store_stress(layer, &pack.at_points(&state.stress, lane), columns)
    };
    let mut table = space.table(problem.mesh, of_cell, |outputs| outputs.columns[0], store);
    for place in problem.places() {
        let stress = full_tensor(&place.get(&state.stress));
        let row = &mut table.values[place.cell * table.width + place.point * STORED_COMPONENTS.len()..];
        row.iter_mut().zip(STORED_COMPONENTS).for_each(|(value, component)| *value = stress[component]);
        if !element.is_on_axis(&problem.mesh.cells[place.cell], place.point) {
            largest = stress.iter().fold(largest, |most, component| component.abs().max(most));
        }
    }
    let pieces = pieces(problem, |layer, pack, lane| {
        layer.member.piece_of_stress(
            layer.segment(&problem.mesh.cells[layer.cell]).length(),
            &pack.at_points(&state.stress, lane),
        )
    });
    let [largest] = problem.comm.max([largest]);
    // Members with supports of their own may carry all the load.
    let scale = if largest > 0.0 { largest.min(STRESS_PER_LOAD * load) } else { load };
    let residual = imbalance.max(excess) / scale;
    let allowance = LEAST_ALLOWANCE + ALLOWANCE_PER_RESIDUAL * residual;
    let proof = match allowance <= GREATEST_ALLOWANCE {
        _ if loading.sense * carried <= 0.0 => {
            Err(if loading.sense > 0.0 { Missing::Vanishing } else { Missing::Unbounded })
        }
        true => Ok(Proof {
            bound: carried - allowance * carried.abs(),
            basis: carried,
            table,
            pieces,
            motions: Vec::new(),
            velocity: Vec::new(),
        }),
        false => Err(Missing::Unbalanced(residual)),
    };
    Checked { proof, allowance: allowance - LEAST_ALLOWANCE }
}
