//! The static theorem: a load that an admissible stress balances everywhere is carried.

use tracing::debug;

use super::Missing;
use crate::analysis::elastic::admissible_reduction;
use crate::analysis::interior::{InteriorPoint, Side};
use crate::analysis::newton::balance;
use crate::analysis::problem::{Loading, Problem, State};
use crate::material::Tensor;
use crate::mesh::LocalMesh;

/// The residuals allowed, as a share of the largest stress: a tenth of what `verify` allows.
const RESIDUAL: f64 = 1e-10;
/// The share of the bound that is given up for those residuals.
const ALLOWANCE: f64 = 1.01e-6;
/// A repair that leaves more than this share of the residual has met constraints that it cannot tell apart.
const SLOW_REPAIR: f64 = 0.7;

pub struct SafeField {
    /// By cell and corner; zero until a stress has passed the checks.
    pub stress: Vec<Tensor>,
    /// The cells that could not be brought into equilibrium.
    pub unbalanced: Vec<bool>,
}

/// For each cell, the largest unbalanced force on it or at a vertex of its facets, as a stress.
/// # Collective
fn imbalance(problem: &Problem, loading: &Loading, mesh: &LocalMesh, state: &State) -> Vec<f64> {
    let (space, mut forces) = (&problem.space, problem.space.layout.zeros());
    balance(problem, &state.stress, &mut forces);
    loading.unbalance(space, state.factor, &mut forces);
    space.layout.sum_copies(problem.comm, &mut forces, mesh.dim);
    let mut largest = vec![0.0f64; mesh.cells.len()];
    for (cell, pack, lane) in space.cells() {
        for (node, area) in space.cell_nodes(pack, lane).zip(space.element.areas(&mesh.cells[cell])) {
            let force =
                forces[node * mesh.dim..][..mesh.dim].iter().map(|component| component * component).sum::<f64>().sqrt();
            largest[cell] = if force.is_nan() { f64::INFINITY } else { largest[cell].max(force / area) };
        }
    }
    largest
}

/// Repairs the iterate's stress and checks it. Returns the factor that it carries and the bound.
/// # Collective
pub fn certify(
    problem: &mut Problem,
    loading: &Loading,
    iterate: &mut InteriorPoint,
    mesh: &LocalMesh,
    field: &mut SafeField,
) -> Result<[f64; 2], Missing> {
    let mut before = f64::INFINITY;
    let (state, largest) = loop {
        let state = iterate.state(problem, loading);
        let largest = state.stress.as_flattened().iter().map(|lanes| lanes.abs().largest()).fold(0.0, f64::max);
        let by_cell = imbalance(problem, loading, mesh, &state);
        let [largest, worst] = problem.comm.max([largest, by_cell.iter().copied().fold(0.0, f64::max)]);
        let residual = worst / largest;
        debug!("lower bound: out of equilibrium by {residual:.1e}");
        if residual <= RESIDUAL {
            break (state, largest);
        }
        if residual >= SLOW_REPAIR * before || !residual.is_finite() {
            field.unbalanced = by_cell.iter().map(|&own| own > (0.1 * RESIDUAL * largest).max(1e-3 * worst)).collect();
            return Err(Missing::Unbalanced(residual));
        }
        iterate.repair(problem, loading, Side::Stress);
        before = residual;
    };

    let mut carried = state.factor;
    if loading.reduces_strength() {
        carried = admissible_reduction(problem, &state, [0.99 * carried, 2.0 * carried]).unwrap_or(carried);
    }
    let (laws, mut excess) = (problem.laws(loading.meaning(carried).1), 0.0f64);
    problem.for_each_point(&state.displacement, |place, _| {
        excess = excess.max(laws[place.material].yield_excess(&place.get(&state.stress)))
    });
    let excess = problem.comm.max([excess])[0] / largest;
    if excess > RESIDUAL {
        return Err(Missing::Inadmissible(excess));
    }
    if carried <= 0.0 {
        return Err(Missing::Vanishing);
    }
    problem.for_each_point(&state.displacement, |place, _| {
        field.stress[place.cell * (mesh.dim + 1) + place.point] = place.get(&state.stress)
    });
    Ok([carried, carried * (1.0 - ALLOWANCE)])
}
