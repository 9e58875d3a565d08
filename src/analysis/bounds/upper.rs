//! The kinematic theorem: a load that does more work on a mechanism than it dissipates is not carried.

use tracing::debug;

use super::Missing;
use crate::analysis::interior::{InteriorPoint, Side};
use crate::analysis::problem::{Loading, Problem};
use crate::analysis::root::largest_passing;
use crate::job::Strength;

/// Repairs go on until errors against the flow rule cost the bound less than the first share of the loads'
/// work. Above the second, the mechanism is refused.
const FLOW_ERROR: [f64; 2] = [1e-5, 1e-3];
/// Covers the rounding of the sums.
const ROUNDING: f64 = 1e-8;
const MOST_REPAIRS: usize = 6;

/// A material's strength as the job gives it, where that is a stress.
pub fn strength(strength: &Strength) -> f64 {
    match *strength {
        Strength::Elastic | Strength::Energy { .. } => 0.0,
        Strength::VonMises { yield_stress } | Strength::Tresca { yield_stress } => yield_stress,
        Strength::MohrCoulomb(soil) | Strength::DruckerPrager(soil) => soil.cohesion,
    }
}

/// The dissipation, which convexity bounds by that at the vertices, and the allowance for errors against the flow rule.
/// # Collective
fn dissipation(problem: &Problem, velocity: &[f64], reduction: f64, pressure: f64) -> [f64; 2] {
    let (laws, mut sums) = (problem.laws(reduction), [0.0; 2]);
    problem.for_each_point(velocity, |place, strain| {
        let flow = laws[place.material].dissipation(strain);
        sums = [sums[0] + place.weight * flow.power, sums[1] + place.weight * pressure * flow.violation];
    });
    problem.comm.sum(sums)
}

/// The bound that a mechanism gives, and the share of it that is allowance.
fn bound(problem: &Problem, loading: &Loading, velocity: &[f64], near: f64, pressure: f64) -> Option<(f64, f64)> {
    let driving = problem.work(&loading.driving, velocity);
    if !loading.reduces_strength() {
        let [power, allowance] = dissipation(problem, velocity, 1.0, pressure);
        let work = (power + allowance) * (1.0 + ROUNDING) - problem.work(&loading.constant, velocity);
        return (driving > 0.0).then_some((work / driving, allowance / work.abs()));
    }
    let holds = |reduction| {
        dissipation(problem, velocity, reduction, pressure).iter().sum::<f64>() * (1.0 + ROUNDING) >= driving
    };
    let reduction = largest_passing([0.9 * near, 1.5 * near], ROUNDING, holds) * (1.0 + 2.0 * ROUNDING);
    // Work on a mechanism in a soil with no cohesion is close to zero, so λ itself measures the error.
    (driving > 0.0 && !holds(reduction)).then(|| {
        let allowance = dissipation(problem, velocity, reduction, pressure)[1];
        (reduction, (allowance / driving).min((reduction / near - 1.0).abs()))
    })
}

/// Repairs the iterate's mechanism, writes it to `velocity`, and returns its bound.
/// # Collective
pub fn certify(
    problem: &mut Problem,
    loading: &Loading,
    iterate: &mut InteriorPoint,
    pressure: f64,
    velocity: &mut Vec<f64>,
) -> Result<f64, Missing> {
    let mut best: Option<(f64, f64)> = None;
    for _ in 0..=MOST_REPAIRS {
        let mut trial = iterate.displacement.clone();
        problem.space.layout.equalise_copies(problem.comm, &mut trial);
        let found = bound(problem, loading, &trial, iterate.scalars.factor, pressure);
        debug!("upper bound and the share of its allowance: {found:?}");
        if let Some(found) = found.filter(|found| best.is_none_or(|best| found.0 < best.0) && found.0.is_finite()) {
            (best, *velocity) = (Some(found), trial);
        }
        if found.is_some_and(|found| found.1 <= FLOW_ERROR[0]) {
            break;
        }
        iterate.repair(problem, loading, Side::Mechanism);
    }
    match best {
        Some((upper, error)) if error <= FLOW_ERROR[1] => Ok(upper),
        _ => Err(Missing::BreaksFlowRule(best.map_or(1.0, |best| best.1))),
    }
}
