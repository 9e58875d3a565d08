//! The path of a load factor, from the equilibrium of the fixed loads.

use base::settings::Settings;

use super::course::Course;
use super::follower::Follower;
use super::scales::{Scales, respond};
use super::stepper::Stepper;
use super::tactics::{RaisingLoad, Route, Tactics};
use super::trail::Trail;
use super::{first_yield, proportional};
use crate::solve::driver::{Loading, Sizes};
use crate::solve::halt::Halt;
use crate::solve::limit::{Ending, Limit};
use crate::solve::problem::Problem;
use crate::solve::state::{Control, State};

/// A first yield this far below the range of limits is only rounding at a cone's apex.
const APEX: f64 = 1e-3;

/// For a load that grows from `origin`, with `unit` its elastic state.
/// # Collective
fn scales(problem: &Problem, loading: &Loading, origin: &State, unit: &State) -> (Scales, Sizes) {
    let mut sizes = loading.driver.sizes(problem, &unit.stress, &origin.stress);
    let first = first_yield::on_all_ranks(problem, |cells| first_yield::of_load(problem, origin, unit, cells));
    // What the body carries elastically is never zero.
    if first > APEX * sizes.range[0] {
        sizes.range[0] = sizes.range[0].min(0.5 * first);
    }
    (Scales::new(unit, &sizes, first), sizes)
}

impl Course for RaisingLoad {
    fn begin(&self, follower: &mut Follower, loading: &Loading) -> Result<Result<(Scales, Sizes), Ending>, Halt> {
        let Stepper { problem, newton, .. } = &mut follower.stepper;
        let (unit, mut origin) = (respond(problem, newton, &loading.driving)?, State::unloaded(&problem.space));
        if let Some(fixed) = loading.fixed_part(problem) {
            let elastic = respond(problem, newton, &fixed.driving)?;
            let (scales, sizes) = scales(problem, &fixed, &origin, &elastic);
            follower.trail = Trail::leaving(origin, &elastic);
            let ending = follower.carry(&Route { loading: fixed, scales, tactics: &Self }, sizes, 1.0);
            follower.stepper.forget();
            let share = follower.progress.limit.take().map_or(0.0, |limit| limit.value);
            if !matches!(ending?, Ending::Converged) {
                return Ok(Err(Ending::FixedLoadsCollapse(Some(share))));
            }
            origin = State { alpha: 0.0, multiplier: 0.0, ..follower.trail.state.clone() };
            follower.progress.work_origin = follower.stepper.problem.work(&loading.driving, &origin.displacement);
        }
        let found = scales(follower.stepper.problem, loading, &origin, &unit);
        follower.trail = Trail::leaving(origin, &unit);
        Ok(Ok(found))
    }

    fn reach_first_yield(&self, follower: &mut Follower, scales: &Scales, first_yield: f64) {
        follower.trail.advance_elastically(follower.stepper.problem, first_yield * scales.compliance, first_yield);
    }

    fn seek_proportional(&self, follower: &mut Follower, route: &Route) -> Result<(), Halt> {
        if follower.progress.has_sought_proportional {
            return Ok(());
        }
        let origin = follower.trail.clone();
        let sought = proportional::seek(follower, route, None);
        follower.trail = origin;
        follower.stepper.forget();
        sought
    }

    fn fill(&self, follower: &mut Follower, route: &Route, limit: Limit) -> Result<(), Halt> {
        let (knee, settings) = (self.knee(&route.scales, limit.value), &follower.stepper.problem.settings().path);
        if !follower.progress.has_sought_proportional {
            proportional::seek(follower, route, Some(knee))?;
        }
        for alpha in settings.tail.map(|multiple| multiple * knee) {
            let last = follower.progress.path.last().copied().unwrap_or_default();
            if alpha > settings.spacing * last.alpha && last.zeta < settings.flat * limit.value {
                let end = follower.end.as_ref().filter(|_| alpha > knee);
                follower.trail.mechanism = end.and_then(|end| follower.trail.slope_to(end));
                follower.reach(route, Control::Work(alpha), follower.tolerance)?;
                follower.record(route)?;
            }
        }
        Ok(())
    }

    /// Where the elastic line meets the limit.
    fn knee(&self, scales: &Scales, load_factor: f64) -> f64 {
        load_factor * scales.compliance
    }

    fn outset(&self, scales: &Scales, settings: &Settings) -> [f64; 2] {
        [0.0, settings.walk.first_step[0] * self.knee(scales, scales.guess)]
    }

    fn tactics(&self) -> &'static dyn Tactics {
        &Self
    }
}
