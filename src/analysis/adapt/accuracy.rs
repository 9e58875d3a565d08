//! Refines the estimate until its extrapolated error is small enough, and no scout finds a weaker mechanism.

use base::digits::significant;
use base::phase::PROGRESS;
use tracing::info;

use super::descent::{Descent, conclude, descend};
use super::enclosure::enclosure;
use super::question::{Name, Quantity, Target};
use super::rounds::Refiner;
use super::scout::{Scouted, scout};
use super::sequence::lowest;
use crate::solve::Halt;

/// # Collective
pub fn reach_accuracy(refiner: &mut Refiner, target: &Target) -> Result<Descent, Halt> {
    let own = Name::own(target.question, Quantity::Estimate);
    refiner.start(own, refiner.first_order(own.quantity))?;
    // Rivals that an earlier run followed to a looser target are sought again.
    let history = &mut refiner.rounds.at_mut(own).history;
    if !history.rivals.iter().all(|rival| target.is_met_by(rival)) {
        (history.rivals, history.scouts) = (Vec::new(), None);
    }
    loop {
        let descent = descend(refiner, own, target)?;
        if let Some((lower, [value, error])) = enclosure(refiner, own, target) {
            info!(target: PROGRESS, "a stress carries {}, so no mechanism is much weaker", significant(lower, 6, f64::floor));
            if let Some(last) = refiner.rounds.estimates.last_mut() {
                (last.extrapolated, last.error) = (Some(value), Some(error / value.abs()));
            }
            return Ok(descent);
        }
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
