//! Refines the estimate until its extrapolated error is small enough, and no scout finds a weaker mechanism.

use base::digits::significant;
use base::phase::PROGRESS;
use job::Kind;
use tracing::info;

use super::descent::{Descent, conclude, descend, solve};
use super::question::{Name, Quantity, Question, Target};
use super::rounds::Refiner;
use super::scout::{Scouted, scout};
use super::sequence::lowest;
use crate::solve::Halt;

/// # Collective
pub fn reach_accuracy(refiner: &mut Refiner, target: &Target) -> Result<Descent, Halt> {
    let own = Name::own(target.question, Quantity::Estimate);
    refiner.start(own, refiner.first_order(own.quantity))?;
    if let Some(found) = enclose(refiner, own, target)? {
        return Ok(Descent::Settled(found));
    }
    // Rivals that an earlier run followed to a looser target are sought again.
    let history = &mut refiner.rounds.at_mut(own).history;
    if !history.rivals.iter().all(|rival| target.is_met_by(rival)) {
        (history.rivals, history.scouts) = (Vec::new(), None);
    }
    loop {
        let descent = descend(refiner, own, target)?;
        let (level, settled) = match (&descent, target.enough) {
            (&Descent::Settled(estimate), _) => (estimate[0], Some(estimate)),
            (Descent::Enough, Some(level)) => (level, None),
            _ => return Ok(descent),
        };
        let scouted = scout(refiner, own, target, level)?;
        let rivals = &mut refiner.rounds.at_mut(own).history.rivals;
        match scouted {
            Scouted::Ended(ending) => return Ok(Descent::Ended(ending)),
            Scouted::Rival => rivals.extend(settled),
            Scouted::Nothing => {
                let least = lowest(rivals.iter().copied().chain(settled));
                own.is_shown().then(|| conclude(refiner));
                return Ok(least.map_or(descent, Descent::Settled));
            }
        }
    }
}

/// On a fine mesh the first estimate and a lower bound may enclose the value closely enough. That leaves no room for a
/// weaker mechanism, and takes a fraction of the scouts' time.
/// # Collective
fn enclose(refiner: &mut Refiner, own: Name, target: &Target) -> Result<Option<[f64; 2]>, Halt> {
    let (model, order) = (refiner.context.model, refiner.order(false));
    let is_plain =
        model.kind != Kind::Axisymmetric && model.ground.interfaces.is_empty() && model.ground.members.is_empty();
    let is_first = own.question == Question::Job && !refiner.analysis.bounds && refiner.sense(own.question) > 0.0;
    let is_hopeful = refiner.is_fine_enough(target.error.map(|error| 2.0 * error));
    if !(is_plain && is_first && is_hopeful) || refiner.rounds.at(own).history.order == refiner.order(true) {
        return Ok(None);
    }
    if refiner.rounds.at(own).scores.is_none() && solve(refiner, own, target)?.is_err() {
        return Ok(None);
    }
    let stress = Name { quantity: Quantity::Lower, ..own };
    refiner.start(stress, order)?;
    if refiner.rounds.at(stress).scores.is_none() {
        refiner.solve(stress, refiner.task(refiner.tolerance(0.0, target.error.unwrap_or(0.0)), 1.0))?;
        refiner.report(None)?;
    }
    let [Some(lower), Some(upper)] = [stress, own].map(|name| refiner.rounds.at(name).history.best()) else {
        return Ok(None);
    };
    let noise = refiner.rounds.at(own).history.solves.last().map_or(0.0, |solved| solved.tolerance * upper);
    let found @ [value, error] = [lower.midpoint(upper), 0.5 * (upper - lower).abs() + noise];
    if !target.is_met_by(&found) {
        return Ok(None);
    }
    info!(target: PROGRESS, "a stress carries {}, so no mechanism is much weaker", significant(lower, 6, f64::floor));
    if let Some(last) = refiner.rounds.estimates.last_mut() {
        (last.extrapolated, last.error) = (Some(value), Some(error / value.abs()));
    }
    Ok(Some(found))
}
