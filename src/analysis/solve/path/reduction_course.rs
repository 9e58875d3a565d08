//! The path of a strength reduction, from the elastic state under all loads.

use base::settings::Settings;

use super::course::Course;
use super::first_yield;
use super::follower::Follower;
use super::scales::{Scales, respond};
use super::stepper::Stepper;
use super::tactics::{ReducingStrength, Route, Tactics};
use super::trail::Trail;
use crate::material::contract;
use crate::solve::driver::{Loading, Sizes};
use crate::solve::halt::Halt;
use crate::solve::limit::{Ending, Limit};
use crate::solve::problem::Problem;
use crate::solve::root::largest_passing;
use crate::solve::state::{Control, State};

/// The λ at which yielding begins to matter.
/// # Collective
fn bend(problem: &Problem, elastic: &State, sizes: &Sizes, first_yield: f64) -> f64 {
    if !problem.has_projections() {
        return sizes.guess;
    }
    let (settings, [least, most]) = (&problem.settings().reduction, sizes.range);
    let found = largest_passing([first_yield.max(least), most], settings.knee_precision, |reduction| {
        let (laws, mut work) = (problem.laws(reduction), [0.0]);
        problem.for_each_strain(&elastic.displacement, |place, strain| {
            work[0] += place.weight * contract(&place.law(&laws).stress(strain), strain)
        });
        problem.comm.sum(work)[0] > (1.0 - settings.knee_loss) * elastic.alpha
    });
    // Tension yields at any λ, and pressure all round at none; neither says where the limit is.
    if 2.0 * found > most { sizes.guess } else { found.max(settings.least_bend * sizes.guess) }
}

impl Course for ReducingStrength {
    fn begin(&self, follower: &mut Follower, loading: &Loading) -> Result<Result<(Scales, Sizes), Ending>, Halt> {
        let Stepper { problem, newton, .. } = &mut follower.stepper;
        let elastic = respond(problem, newton, &loading.driving)?;
        let sizes = loading.driver.sizes(problem, &elastic.stress, &elastic.stress);
        let first = first_yield::on_all_ranks(problem, |cells| {
            first_yield::of_reduction(problem, &elastic, sizes.range, cells)
        });
        let scales = Scales { guess: bend(problem, &elastic, &sizes, first), ..Scales::new(&elastic, &sizes, first) };
        follower.trail =
            Trail::leaving(State { multiplier: scales.first_yield.unwrap_or(0.0), ..elastic.clone() }, &elastic);
        Ok(Ok((scales, sizes)))
    }

    /// The elastic state is there already.
    fn reach_first_yield(&self, _: &mut Follower, _: &Scales, _: f64) {}

    fn seek_proportional(&self, _: &mut Follower, _: &Route) -> Result<(), Halt> {
        Ok(())
    }

    fn fill(&self, follower: &mut Follower, route: &Route, limit: Limit) -> Result<(), Halt> {
        let (first, tolerance) = (route.scales.first_yield.unwrap_or(0.0), follower.tolerance);
        for share in follower.stepper.problem.settings().reduction.shares {
            let reduction = first + share * (limit.value - first);
            let is_between = reduction > follower.trail.state.multiplier * (1.0 + tolerance)
                && reduction < limit.value * (1.0 - 2.0 * limit.error);
            if is_between {
                follower.reach(route, Control::Multiplier(reduction), tolerance)?;
                follower.record_if_beyond(route, 1.0)?;
            }
        }
        Ok(())
    }

    fn knee(&self, scales: &Scales, _: f64) -> f64 {
        scales.compliance
    }

    fn outset(&self, scales: &Scales, settings: &Settings) -> [f64; 2] {
        [scales.compliance, settings.walk.first_step[1] * scales.compliance]
    }

    fn tactics(&self) -> &'static dyn Tactics {
        &Self
    }
}
