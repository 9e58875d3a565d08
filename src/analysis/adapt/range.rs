//! Whether the body stands under its fixed loads alone, and if not, the least factor at which it does. The job's own
//! mesh is too stiff to tell. The factors that are carried form an interval, since the admissible stresses are convex.

use model::record::LeastLoad;

use super::accuracy::reach_accuracy;
use super::bracket::close_bracket;
use super::descent::Descent;
use super::question::{Question, Target};
use super::rounds::Refiner;
use crate::solve::{Ending, Halt};

/// A least load below this share of the given loads, or of the limit if that is less, is found no closer than one of
/// that size.
const SMALL: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Stands,
    /// Within the target of collapse.
    Marginal,
    /// It carries at most this share of the fixed loads.
    Falls(Option<f64>),
}

/// Between which values the answer to a question lies, and whether that is proved.
/// # Collective
fn enclose(refiner: &mut Refiner, target: Target) -> Result<Result<[Option<f64>; 2], Ending>, Halt> {
    if refiner.analysis.gap.is_some() {
        return Ok(match close_bracket(refiner, &Target { error: refiner.analysis.gap, ..target })? {
            Ending::Converged => Ok(refiner.rounds.bracket(target.question)),
            ending => Err(ending),
        });
    }
    Ok(match reach_accuracy(refiner, &target)? {
        Descent::Settled([value, error]) => Ok([Some(value - error), Some(value + error)]),
        Descent::Enough => Ok([target.enough, None]),
        Descent::TooLittle => Ok([None, refiner.rounds.best_estimate(target.question)]),
        Descent::Ended(ending) => Err(ending),
    })
}

/// # Collective
pub fn standing(refiner: &mut Refiner) -> Result<Standing, Halt> {
    let (question, error) = (Question::FixedLoads, refiner.analysis.accuracy);
    Ok(match enclose(refiner, Target { question, error, least_size: 0.0, enough: Some(1.0), too_little: Some(1.0) })? {
        Ok([Some(1.0..), _]) | Err(Ending::Unbounded) => Standing::Stands,
        Ok([_, Some(share @ ..1.0)]) => Standing::Falls(Some(share)),
        Ok(_) => Standing::Marginal,
        Err(_) => Standing::Falls(None),
    })
}

/// The lower end of the range of a limit-load job; `None` if no factor was found to hold the body.
/// # Collective
pub fn least_load(refiner: &mut Refiner) -> Result<Option<LeastLoad>, Halt> {
    let (question, error) = (Question::LeastLoad, refiner.analysis.gap.or(refiner.analysis.accuracy));
    let least_size = SMALL * refiner.mesh_limit.map_or(1.0, |limit| limit.min(1.0));
    // Only a bound can show early that next to nothing is needed.
    let enough = refiner.analysis.gap.map(|gap| -gap * least_size);
    let ends = match enclose(refiner, Target { question, error, least_size, enough, too_little: None }) {
        Ok(Ok([Some(lower), upper])) => [upper.unwrap_or(0.0), lower].map(|end| (-end).max(0.0)),
        Ok(_) | Err(Halt::GaveUp(_)) => return Ok(None),
        Err(halt) => return Err(halt),
    };
    Ok(Some(LeastLoad { value: ends[0].midpoint(ends[1]), ends }))
}
