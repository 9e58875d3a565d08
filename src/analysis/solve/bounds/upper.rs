//! The kinematic theorem: a load that does more work on a mechanism than it dissipates is not carried.

use model::record::CellTable;

use super::proof::{Attempt, Checked, Proof, attempt, pieces};
use super::standard::{PRESSURE_MARGIN, ROUNDING};
use crate::fem::{LaneTensor, Layer, Pack};
use crate::solve::driver::Mechanism;
use crate::solve::halt::Halt;
use crate::solve::interior::{InteriorPoint, Purpose, Side};
use crate::solve::limit::{Missing, Search};
use crate::solve::problem::Problem;
use crate::solve::state::State;

/// The problem has a kinematic element.
/// # Collective
pub fn prove_upper(problem: &mut Problem, search: &mut Search) -> Result<Attempt, Halt> {
    let mut attempt = attempt(problem, search, Side::Mechanism, &check)?;
    if let Err(missing) = attempt.answer {
        attempt.answer = Err(search.confirm(problem, missing)?);
    }
    Ok(attempt)
}

/// The dissipation, and the charge for misses of the flow rule.
/// # Collective
fn dissipation(problem: &Problem, strain: &[LaneTensor], reduction: f64, pressure: f64) -> [f64; 2] {
    let (media, mut sums) = (problem.media(reduction), [0.0; 2]);
    let strengths = problem
        .media(reduction.max(1.0))
        .into_iter()
        .map(|medium| if medium.is_continuum() { medium.stress_scale() } else { 0.0 });
    let pressures: Vec<f64> = strengths.map(|strength| pressure.max(PRESSURE_MARGIN * strength)).collect();
    for place in problem.all_places() {
        let flow = place.medium(&media).dissipation(&place.get(strain));
        sums = [sums[0] + place.weight * flow.power, sums[1] + place.weight * pressures[place.block] * flow.violation];
    }
    problem.comm.sum(sums)
}

fn at_nodes(pack: Pack, lane: usize, velocity: &[f64]) -> Vec<f64> {
    let dim = pack.shape.dim();
    pack.cell_nodes(lane).flat_map(|node| velocity[node * dim..][..dim].iter().copied()).collect()
}

/// Each row has the cell's coefficients, and then what its members store.
fn tabulate(problem: &Problem, velocity: &[f64]) -> CellTable {
    let (space, dim) = (&problem.space, problem.mesh.dim);
    let store = |layer: &Layer, pack: Pack, lane, columns: &mut [f64]| {
        layer.member.store_motion(layer, &at_nodes(pack, lane, velocity), columns)
    };
    let of_cell = dim * space.element.shape().nodes.len();
    let mut table = space.table(problem.mesh, of_cell, |outputs| outputs.columns[1], store);
    for (cell, pack, lane) in space.cells() {
        table.values[cell * table.width..][..of_cell].copy_from_slice(&at_nodes(pack, lane, velocity));
    }
    table
}

/// # Collective
fn motions(problem: &Problem, velocity: &[f64]) -> Vec<Vec<f64>> {
    let (dim, held) = (problem.mesh.dim, &problem.space.supports.held);
    let of_body = |(body, rigid): (usize, &model::Rigid)| {
        let own = held.iter().find_map(|hold| hold.follower.filter(|follower| follower.body == body));
        let amplitude =
            |motion: usize| own.map_or(f64::MIN, |own| velocity[own.masters[motion / dim] * dim + motion % dim]);
        (0..rigid.motions.len()).map(|motion| problem.comm.max([amplitude(motion)])[0]).collect()
    };
    problem.context.model.ground.rigids.iter().enumerate().map(of_body).collect()
}

/// # Collective
fn check(problem: &Problem, iterate: &InteriorPoint, converged: &State) -> Checked {
    let (loading, near, mut velocity) = (iterate.loading, iterate.scalars.multiplier, iterate.displacement.clone());
    let lead = if let Purpose::Limit { lead, .. } = iterate.purpose { lead } else { 0.0 };
    problem.space.layout.equalise_copies(problem.comm, &mut velocity);
    let mut strain = Vec::new();
    problem.strain(&velocity, &mut strain);
    let load_at = |multiplier| loading.driver.largest_load(multiplier, problem.space.load_sizes);
    let pressure = PRESSURE_MARGIN * load_at(near).max(problem.root_mean_square(&converged.stress));
    let [driving, fixed] = [&loading.driving, &loading.constant].map(|load| problem.work(load, &velocity));
    let mechanism = Mechanism {
        driving: driving * (1.0 - loading.sense * ROUNDING),
        fixed: fixed - ROUNDING * fixed.abs(),
        dissipation: &|reduction| {
            dissipation(problem, &strain, reduction, pressure).map(|part| part * (1.0 + ROUNDING))
        },
    };
    let found = loading.driver.failure(&mechanism, near, lead).filter(|[bound, _]| bound.is_finite());
    // The standard asks for half this margin at the bound itself.
    match found.filter(|&[bound, _]| PRESSURE_MARGIN * load_at(bound) <= 2.0 * pressure) {
        Some([bound, allowance]) => {
            let (table, motions) = (tabulate(problem, &velocity), motions(problem, &velocity));
            let pieces =
                pieces(problem, |layer, pack, lane| layer.member.piece_of_motion(&at_nodes(pack, lane, &velocity)));
            Checked { proof: Ok(Proof { bound, basis: pressure, table, motions, pieces, velocity }), allowance }
        }
        None => Checked { proof: Err(Missing::BreaksFlowRule), allowance: f64::INFINITY },
    }
}
