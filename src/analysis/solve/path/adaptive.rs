//! The path to the limit, with steps of the solver's choosing.
//!
//! The interior-point iteration finds the limit first, in one solve. Knowing it tells where the path bends,
//! which is where points are worth their cost. Newton alone must walk there, and estimates what remains.

use base::failure::Failure;
use job::Method;
use linear::add_scaled;
use tracing::info;

use super::course::Course;
use super::follower::Follower;
use super::tactics::Route;
use super::walk::walk_to_limit;
use crate::material::contract;
use crate::solve::driver::Sizes;
use crate::solve::halt::Halt;
use crate::solve::limit::{Ending, Limit, Solution};
use crate::solve::state::State;

/// # Collective
pub fn follow_to_limit(
    follower: &mut Follower,
    course: &dyn Course,
    route: &Route,
    sizes: Sizes,
) -> Result<Ending, Halt> {
    let Some(first_yield) = route.scales.first_yield else { return Ok(Ending::Unbounded) };
    if follower.progress.path.is_empty() && first_yield > route.scales.range[0] {
        course.reach_first_yield(follower, &route.scales, first_yield);
        follower.record(route)?;
    }
    // Only the interior-point iteration finds the end before the path.
    if follower.stepper.method == Method::Newton && follower.end.is_none() {
        match walk_to_limit(follower, course, route) {
            Err(Halt::GaveUp(_)) => follower
                .troubles
                .push("Newton's method did not reach the limit, so the interior-point iteration took over".into()),
            outcome => return outcome,
        }
    }
    if follower.stepper.method == Method::Newton {
        follower.stepper.method = Method::InteriorPoint;
    }
    if follower.progress.limit.is_none_or(|limit| limit.error > follower.tolerance) {
        match follower.find_limit(&route.loading, sizes, follower.tolerance)? {
            Ok(solution) => follower.end = Some(far_state(follower, course, route, solution)),
            Err(missing) => return missing.ending(),
        }
    }
    if let (Some(limit), Some(_)) = (follower.progress.limit, &follower.end) {
        fill(follower, course, route, limit)?;
    }
    Ok(Ending::Converged)
}

/// The state so far along the mechanism that elasticity holds back next to nothing of the limit.
/// # Collective
fn far_state(
    follower: &Follower,
    course: &dyn Course,
    route: &Route,
    Solution { limit, state, rate }: Solution,
) -> State {
    let (problem, last) = (&*follower.stepper.problem, &follower.trail.state);
    let (laws, settings) = (problem.laws(1.0), &problem.settings().path);
    let energies = problem.places().map(|place| {
        let stress = place.get(&state.stress);
        place.weight * contract(&stress, &laws[place.block].elastic_strain(&stress))
    });
    let held_back = problem.comm.sum([energies.sum()])[0] / (rate * route.loading.driver.unit(limit.value));
    let far = settings.far * course.knee(&route.scales, route.scales.guess);
    let alpha = far.max(2.0 * last.alpha).max(state.alpha * held_back / (settings.remainder * follower.tolerance));
    let mut displacement = last.displacement.clone();
    add_scaled(&mut displacement, (alpha - last.alpha) / state.alpha, &state.displacement);
    State { alpha, displacement, ..state }
}

/// Records the points up to a known limit, and then that.
/// # Collective
fn fill(follower: &mut Follower, course: &dyn Course, route: &Route, limit: Limit) -> Result<(), Halt> {
    if follower.trail.state.multiplier < follower.stepper.problem.settings().path.flat * limit.value {
        info!("the limit is found; now the path to it");
    }
    match course.fill(follower, route, limit) {
        Err(Halt::GaveUp(reason)) => follower.troubles.push(format!(
            "a point of the path did not converge, so the rest is left out; the limit is not affected: {reason}"
        )),
        outcome => outcome?,
    }
    let Some(mut end) = follower.end.take() else { return Ok(()) };
    // ψ never falls, so a point of the path above the estimate improves on it.
    end.multiplier = follower.progress.path.iter().fold(limit.value, |most, point| most.max(point.zeta));
    if end.multiplier > limit.value * (1.0 + limit.error + follower.tolerance) {
        follower.progress.limit = None;
        return Err(Halt::GaveUp(Failure::run("internal fault, please report it: the path has passed its limit")));
    }
    follower.progress.limit = Some(Limit { value: end.multiplier, ..limit });
    follower.trail.advance(end);
    Ok(follower.record(route)?)
}

pub fn note_locking(follower: &mut Follower, course: &dyn Course, route: &Route) {
    let (Some(limit), [far, short]) = (follower.progress.limit, follower.stepper.problem.settings().path.locking)
    else {
        return;
    };
    let far = far * course.knee(&route.scales, limit.value);
    if follower.progress.path.iter().any(|point| point.alpha > far && point.zeta < short * limit.value) {
        follower.troubles.push(
            "the path nears its limit only at enormous displacements, a sign that the elements lock; trust its plateau \
             more than this mesh's limit, and set analysis.gap or analysis.accuracy".into()
        );
    }
}
