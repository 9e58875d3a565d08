//! One mechanism hides the others: a smooth one converges at once, while a weaker one that is locked on this mesh stays
//! rigid and is never refined. A scout runs rounds on a body that is stronger where the known mechanisms flow. What
//! that body cannot carry, the job's own cannot either.

use partition::Comm;

use super::descent::{Descent, descend, finest_task};
use super::question::{Body, Name, Quantity, Target};
use super::rounds::Refiner;
use super::stronger::{overlap, weaken};
use super::track::{Task, Track};
use crate::solve::{Ending, Halt};

/// Bounds the work on a body with very many mechanisms of about one strength.
const MOST_SCOUTS: usize = 4;

pub enum Scouted {
    /// No mechanism is weaker.
    Nothing,
    /// The track has taken over the mesh of a weaker one.
    Rival,
    Ended(Ending),
}

/// Looks for a mechanism whose value is below `level`, for the track `own`.
/// # Collective
pub fn scout(refiner: &mut Refiner, own: Name, target: &Target, level: f64) -> Result<Scouted, Halt> {
    let [scout, next] = [Body::Scout, Body::NextScout].map(|body| Name { body, ..own });
    let task = finest_task(refiner, target);
    if refiner.rounds.at(own).history.scouts.is_none() {
        refiner.rounds.remove(scout);
        refiner.start(scout, refiner.order(true))?;
        refiner.solve(scout, Task { prepares_scout: true, ..task })?;
        refiner.rounds.remove(scout);
        refiner.rounds.at_mut(own).history.scouts = Some(0);
    }
    let weaker = level - 2.0 * task.tolerance * level.abs();
    let target = Target { enough: Some(level), too_little: Some(weaker), ..*target };
    loop {
        if refiner.rounds.get(scout).is_none() {
            let sent = refiner.rounds.at(own).history.scouts.unwrap_or(0);
            if let Some(mut track) = refiner.rounds.remove(next).filter(|_| sent < MOST_SCOUTS) {
                (track.history.body, track.history.order) = (Body::Scout, refiner.first_order(own.quantity));
                refiner.rounds.tracks.push(track);
                refiner.rounds.at_mut(own).history.scouts = Some(sent + 1);
            } else if !follow_stress(refiner, own)? {
                return Ok(Scouted::Nothing);
            }
        }
        let is_rival = match descend(refiner, scout, &target)? {
            Descent::Ended(ending) => return Ok(Scouted::Ended(ending)),
            Descent::Enough => false,
            Descent::TooLittle => true,
            Descent::Settled([value, _]) if value < weaker => true,
            Descent::Settled(estimate) => {
                refiner.rounds.at_mut(own).history.rivals.push(estimate);
                false
            }
        };
        let (comm, materials) = (refiner.context.comm, refiner.context.model.materials.len() as u32);
        if !is_rival && follow_up(comm, refiner.rounds.at_mut(scout), materials) {
            continue;
        }
        if let Some(mut rival) = refiner.rounds.remove(scout).filter(|_| is_rival) {
            weaken(&mut rival.mesh, materials, |_| true);
            let track = refiner.rounds.at_mut(own);
            (track.mesh, track.scores) = (rival.mesh, None);
            if own.quantity == Quantity::Estimate {
                // The rival's sequence goes on, and its last mesh is solved again with the true strengths.
                rival.history.solves.pop();
                (track.history.solves, track.history.lower_order) = (rival.history.solves, rival.history.lower_order);
            }
            return Ok(Scouted::Rival);
        }
    }
}

/// A rival may share most of its cells with the known mechanism, as when a footing can tip to either side. The lower
/// bound's mesh is fine where the weakest one flows, so the upper bound sends one scout from there. False if it has.
/// # Collective
fn follow_stress(refiner: &mut Refiner, own: Name) -> Result<bool, Halt> {
    let history = &mut refiner.rounds.at_mut(own).history;
    if own.quantity != Quantity::Upper || std::mem::replace(&mut history.has_followed_stress, true) {
        return Ok(false);
    }
    let (order, stress) = (history.order, Name::own(own.question, Quantity::Lower));
    let mut track = Track::new(Name { body: Body::Scout, ..own }, order, refiner.rounds.at(stress).mesh.clone());
    track.prepare(refiner.context)?;
    refiner.rounds.tracks.push(track);
    Ok(true)
}

/// A small rival may lie partly within a large mechanism, as a step does at the foot of a slope. So once, the cells in
/// which the scout flows get their true strength back, and its rounds start again. False if there are none to give.
/// # Collective
fn follow_up(comm: &Comm, scout: &mut Track, materials: u32) -> bool {
    let is_first = scout.history.solves.len() > 1 && scout.history.before_follow_up.is_none();
    let Some(cells) =
        scout.scores.as_ref().filter(|_| is_first).and_then(|own| overlap(comm, &scout.mesh, own, materials))
    else {
        return false;
    };
    weaken(&mut scout.mesh, materials, |cell| cells[cell]);
    let history = &mut scout.history;
    (history.before_follow_up, history.solves, history.lower_order, scout.scores) =
        (history.best(), Vec::new(), None, None);
    true
}
