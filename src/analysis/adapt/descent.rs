//! Refines a track whose values come down from above, until they answer its question.

use base::digits::{percent, significant};
use base::phase::PROGRESS;
use model::record::Estimate;
use tracing::{debug, info};

use super::enclosure::{enclosure, try_stress};
use super::question::{Body, Name, Quantity, Question, Target};
use super::rounds::Refiner;
use super::sequence::{LEAST_ROUNDS, estimate, is_above, lowest, out_of_reach};
use super::track::{Found, Task};
use crate::solve::{Ending, Halt, Missing};

/// Of the cells in each round.
const GROWTH: f64 = 1.6;
/// A finer mesh often mends a solve that failed, but not after so many have.
const MOST_FAILURES: usize = 4;
/// The share of the target that stands for it in the tolerance of a solve. The extrapolation magnifies the errors of
/// all its solves.
const OF_TARGET: f64 = 0.4;

pub enum Descent {
    /// The value, and its error.
    Settled([f64; 2]),
    /// Clearly above the target's `enough`.
    Enough,
    /// Below its `too_little`.
    TooLittle,
    Ended(Ending),
}

/// # Collective
pub fn descend(refiner: &mut Refiner, name: Name, target: &Target) -> Result<Descent, Halt> {
    loop {
        if refiner.rounds.at(name).scores.is_some() {
            try_stress(refiner, name, target)?;
            if let Some((_, found)) = enclosure(refiner, name, target) {
                return Ok(Descent::Settled(found));
            }
        }
        let (order, track) = (refiner.order(true), refiner.rounds.at_mut(name));
        if track.scores.is_some() && track.history.order < order {
            track.history.lower_order = track.history.solves.pop();
            track.raise_order(order);
        } else if track.scores.is_some() {
            if let Some(end) = verdict(refiner, name, target) {
                return Ok(end);
            }
            if !refiner.refine(name, GROWTH)? {
                return Err(refiner.capped(&known(refiner, name)).into());
            }
        }
        let value = solve(refiner, name, target)?;
        let history = &refiner.rounds.at(name).history;
        // A sequence that was settling has not fallen to zero: its solve has failed.
        let is_early = history.values().count() < LEAST_ROUNDS;
        let failures = history.solves.iter().rev().take_while(|solved| solved.value.is_none()).count();
        match value {
            Err(missing) if (missing == Missing::Vanishing && is_early) || failures >= MOST_FAILURES => {
                // So that a resumed run comes to the same ending.
                refiner.rounds.at_mut(name).scores = None;
                return missing.ending().map(Descent::Ended);
            }
            _ => {}
        }
    }
}

fn verdict(refiner: &Refiner, name: Name, target: &Target) -> Option<Descent> {
    let history = &refiner.rounds.at(name).history;
    if target.too_little.zip(history.best()).is_some_and(|(level, best)| best < level) {
        return Some(Descent::TooLittle);
    }
    if target.enough.is_some_and(|level| is_above(history, level)) {
        return Some(Descent::Enough);
    }
    estimate(history).filter(|found| target.is_met_by(found)).map(Descent::Settled)
}

/// The task of a solve whose mechanism a scout must avoid. A rougher one would flow in the rivals too.
pub fn finest_task(refiner: &Refiner, target: &Target) -> Task {
    refiner.task(refiner.tolerance(0.0, OF_TARGET * target.error.unwrap_or(0.0)), 1.0)
}

/// # Collective
fn solve(refiner: &mut Refiner, name: Name, target: &Target) -> Result<Result<f64, Missing>, Halt> {
    let (history, finest) = (&refiner.rounds.at(name).history, finest_task(refiner, target));
    let recent = Vec::from_iter(history.values().rev().take(2));
    let change =
        if let [last, before] = recent[..] { (before / last - 1.0).abs() } else { f64::from(recent.len() == 1) };
    let task = Task {
        tolerance: refiner.tolerance(change, 0.0).max(finest.tolerance),
        enough: target.enough.map(|level| out_of_reach(level, 0.0, 0)).filter(|_| history.order == refiner.order(true)),
        prepares_scout: history.solves.is_empty() && history.scouts.is_none() && history.order == refiner.order(true),
        ..finest
    };
    let Found { value, picture, .. } = refiner.solve(name, task)?;
    let history = &refiner.rounds.at(name).history;
    let (cells, sense) = (history.solves.last().map_or(0, |solved| solved.cells), refiner.sense(name.question));
    let shown = value.map_or("none".to_owned(), |value| significant(sense * value, 6, f64::round));
    debug!("{name:?} of order {}: {cells} cells, {shown}", history.order);
    if name.is_shown() {
        let seconds = refiner.lap();
        refiner.rounds.estimates.push(Estimate {
            cells,
            limit: value.ok().map(|value| sense * value),
            seconds,
            ..Estimate::default()
        });
        let body = conclude(refiner).map_or(String::new(), |[value, error]| {
            format!("   the body's {} ± {}", significant(value, 4, f64::round), percent(error))
        });
        info!(target: PROGRESS, "estimate {:2}   {cells:7} cells   {shown}{body}", refiner.rounds.estimates.len());
    } else {
        info!(target: PROGRESS, "{}   {cells:7} cells   {shown}", if name.body == Body::Scout { "scout" } else { name.question.label() });
    }
    refiner.report((name.is_shown() && value.is_ok()).then_some((Quantity::Estimate, picture)))?;
    Ok(value)
}

/// Gives the job's last round the body's value and its relative error, as far as they are known.
pub fn conclude(refiner: &mut Refiner) -> Option<[f64; 2]> {
    let name = Name::own(Question::Job, Quantity::Estimate);
    let history = &refiner.rounds.at(name).history;
    let [value, error] = lowest(history.rivals.iter().copied().chain([estimate(history)?]))?;
    let (value, error) = (refiner.sense(name.question) * value, error / value.abs());
    let last = refiner.rounds.estimates.last_mut()?;
    (last.extrapolated, last.error) = (Some(value), Some(error));
    Some([value, error])
}

fn known(refiner: &Refiner, name: Name) -> String {
    let (last, number) = (refiner.rounds.estimates.last(), |value| significant(value, 4, f64::round));
    let so_far = match last.map_or((None, None), |last| (last.extrapolated.zip(last.error), last.limit)) {
        (Some((value, error)), _) => format!("at an estimate of {} with an error of {}", number(value), percent(error)),
        (None, Some(limit)) => format!("at an estimate of {}, after too few rounds to tell its error", number(limit)),
        (None, None) => "with no estimate".to_owned(),
    };
    if name.body == Body::Scout { format!("{so_far}, before a weaker mechanism was ruled out") } else { so_far }
}
