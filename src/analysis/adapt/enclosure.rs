//! A lower bound just under an estimate leaves no room for a weaker mechanism, and takes a fraction of the scouts' time.

use job::Kind;

use super::question::{Name, Quantity, Question, Target};
use super::rounds::{Cap, Refiner};
use crate::solve::Halt;

/// The first mesh is about exact if a round changes the estimate by less than this share of the target.
const STEADY: f64 = 0.1;
/// A stress takes the memory of an estimate with up to so many times the cells.
const ROOM: u64 = 4;

const ESTIMATE: Name = Name::own(Question::Job, Quantity::Estimate);
const STRESS: Name = Name::own(Question::Job, Quantity::Lower);

/// If a stress on the job's mesh may come close to the estimate: the share of the way down to it at which the body's
/// value is then taken.
/// # Collective
fn prospect(refiner: &Refiner, own: Name, target: &Target) -> Option<f64> {
    let (model, wanted, history) = (refiner.context.model, target.error?, &refiner.rounds.at(own).history);
    let ground = &model.ground;
    let is_plain = model.kind != Kind::Axisymmetric
        && ground.interfaces.is_empty()
        && ground.members.is_empty()
        && ground.curves.is_empty();
    // Surveys that can get no more zones are judged only in later rounds.
    let is_judged = refiner.context.departure.is_none() || refiner.zones.is_some();
    if !is_plain || !is_judged || own != ESTIMATE || refiner.analysis.bounds || refiner.sense(own.question) < 0.0 {
        return None;
    }
    if history.order < refiner.order(true) {
        return refiner.is_fine_enough(Some(2.0 * wanted)).then_some(0.5);
    }
    let [first, second] = history.solves[..] else { return None };
    let (Cap::OfJob(most) | Cap::OfMemory(most)) = refiner.cap;
    let is_steady = (first.value? / second.value? - 1.0).abs() < STEADY * wanted && ROOM * refiner.cells <= most;
    (is_steady && !refiner.mesh.is_curved(refiner.context.comm)).then_some(0.0)
}

/// Finds the lower bound, if it is worth a try.
/// # Collective
pub fn try_stress(refiner: &mut Refiner, own: Name, target: &Target) -> Result<(), Halt> {
    if prospect(refiner, own, target).is_some() {
        refiner.start(STRESS, refiner.order(false).max(refiner.context.model.least_order_of_bounds()))?;
        if refiner.rounds.at(STRESS).scores.is_none() {
            refiner.solve(STRESS, refiner.task(refiner.tolerance(0.0, target.error.unwrap_or(0.0)), 1.0))?;
            refiner.report(None)?;
        }
    }
    Ok(())
}

/// The lower bound, with the body's value and its error, if those meet the target.
/// # Collective
pub fn enclosure(refiner: &Refiner, own: Name, target: &Target) -> Option<(f64, [f64; 2])> {
    let (share, history) = (prospect(refiner, own, target)?, &refiner.rounds.at(own).history);
    let (lower, upper) = (refiner.rounds.get(STRESS)?.history.best()?, history.best()?);
    let noise = (history.solves.last()?.tolerance + history.survey_error.unwrap_or(0.0)) * upper.abs();
    let found = [upper - share * (upper - lower), (1.0 - share) * (upper - lower).abs() + noise];
    target.is_met_by(&found).then_some((lower, found))
}
