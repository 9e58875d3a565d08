//! The questions that rounds answer for a job, in their order.

use crate::adapt::{
    Descent, Refiner, Standing, Target, bound_from_above, close_bracket, least_load, reach_accuracy, standing,
};
use crate::solve::{Ending, Halt};
use job::Goal;
use model::record::LeastLoad;
use tracing::warn;

/// `known` is what the job's own mesh has shown of the body under its fixed loads alone.
/// # Collective
pub fn refine(
    refiner: &mut Refiner,
    known: Option<Standing>,
    needs_bounds: bool,
    least: &mut Option<LeastLoad>,
) -> Result<Ending, Halt> {
    let analysis = refiner.analysis;
    let standing = match known.map_or_else(|| standing(refiner), Ok) {
        Err(Halt::GaveUp(_)) => Standing::Marginal,
        standing => standing?,
    };
    let unheld = if let Standing::Falls(share) = standing { Some(Ending::FixedLoadsCollapse(share)) } else { None };
    match (analysis.goal, standing) {
        (Goal::LeastLoad, Standing::Stands) => return Ok(Ending::StandsAlone),
        (Goal::LimitLoad, Standing::Marginal | Standing::Falls(_)) if analysis.has_target() => {
            *least = least_load(refiner)?;
            match (*least, unheld) {
                (None, Some(collapse)) => return Ok(collapse),
                (None, None) => warn!(
                    "it could not be shown that the body stands under its fixed loads alone, so it may not carry a load \
                     factor below the limit; check them with type = \"strength_reduction\""
                ),
                (Some(found), _) => *least = Some(found).filter(|found| found.ends[1] > 0.0),
            }
        }
        _ => {}
    }
    let is_associated = refiner.context.model.ground.is_associated();
    let mut outcome = if needs_bounds && is_associated {
        close_bracket(refiner, &Target::of_job(analysis.gap))
    } else {
        Ok(Ending::Converged)
    };
    if !refiner.rounds.zones.is_empty() {
        return outcome;
    }
    if let (Some(_), Ok(Ending::Converged) | Err(Halt::Failed(_) | Halt::GaveUp(_))) = (analysis.accuracy, &outcome) {
        outcome = match reach_accuracy(refiner, &Target::of_job(analysis.accuracy))? {
            Descent::Ended(ending) => Ok(ending),
            Descent::Settled([value, _]) if value * analysis.goal.sense() <= 0.0 => Ok(match analysis.goal {
                Goal::LeastLoad => Ending::Unbounded,
                Goal::LimitLoad | Goal::StrengthReduction => Ending::FixedLoadsCollapse(None),
            }),
            _ => outcome,
        };
    }
    if needs_bounds && !is_associated && matches!(outcome, Ok(Ending::Converged)) {
        outcome = bound_from_above(refiner, &Target::of_job(None));
    }
    match (analysis.goal, outcome?) {
        // The body stands at a factor of zero or less, so it needs none, or no positive one holds it.
        (Goal::LeastLoad, Ending::Unbounded) => Ok(unheld.unwrap_or(Ending::StandsAlone)),
        (Goal::LeastLoad, Ending::NoCapacity) => Ok(unheld.unwrap_or(Ending::FixedLoadsCollapse(None))),
        (_, ending) => Ok(ending),
    }
}
