//! Closes the bracket. The effort goes to the bound that gains more for its cost.

use tracing::{debug, info};

use super::rounds::Refiner;
use super::track::{Found, Quantity, Track};
use crate::digits::{percent, significant};
use crate::failure::Failure;
use crate::job::Kind;
use crate::mesh;
use crate::progress::PROGRESS;
use crate::record::Round;
use crate::settings::Rounds;
use crate::solve::{Ending, Halt, Missing};

/// In axisymmetry, equilibrium under a weight needs a quadratic r σ.
const LEAST_REVOLVED_ORDER: usize = 3;

/// # Collective
pub fn close_bracket(refiner: &mut Refiner) -> Result<Ending, Halt> {
    let sides = [start(refiner, Quantity::Lower)?, start(refiner, Quantity::Upper)?];
    let mut open = sides.to_vec();
    loop {
        while let Some(&side) = sides.iter().find(|&&side| refiner.rounds.tracks[side].scores.is_none()) {
            if let Some(ending) = solve(refiner, side, sides)? {
                // So that a resumed run comes to the same ending.
                refiner.rounds.tracks[side].scores = None;
                return Ok(ending);
            }
        }
        let gap = refiner.rounds.gap();
        if gap.is_some_and(|gap| refiner.analysis.gap.is_none_or(|wanted| gap <= wanted)) {
            return Ok(Ending::Converged);
        }
        if sides.into_iter().any(|side| raise_order(refiner, side)) {
            continue;
        }
        let promising = open.iter().copied().filter(|&side| !is_stagnant(refiner, side));
        let Some(side) = promising.max_by(|&a, &b| promise(refiner, a).total_cmp(&promise(refiner, b))) else {
            return Err(shortfall(refiner, sides, open.len() < sides.len()).into());
        };
        if !refiner.refine(side)? {
            open.retain(|&other| other != side);
        }
    }
}

/// # Collective
fn start(refiner: &mut Refiner, quantity: Quantity) -> Result<usize, Failure> {
    let (context, has_gap) = (refiner.context, refiner.analysis.gap.is_some());
    let order =
        refiner.order(has_gap).max(if context.model.kind == Kind::Axisymmetric { LEAST_REVOLVED_ORDER } else { 0 });
    refiner.track(quantity, |mesh| {
        let Rounds { fans, first_fans, .. } = context.settings.rounds;
        let [levels, other_levels] = [fans, if has_gap { first_fans } else { fans }].map(|both| both[mesh.dim - 2]);
        // Only a stress needs its corner cells split, and in 3D that adds many.
        let is_plain = has_gap && quantity == Quantity::Upper && mesh.dim == 3;
        Track::new(
            quantity,
            order,
            if is_plain { mesh } else { mesh::add_fans(context.comm, mesh, levels, other_levels) },
        )
    })
}

fn best(refiner: &Refiner, side: usize) -> Option<f64> {
    refiner.rounds.bracket()[usize::from(refiner.rounds.tracks[side].history.quantity == Quantity::Upper)]
}

/// Gives the job's ending if this bound settles it.
/// # Collective
fn solve(refiner: &mut Refiner, side: usize, sides: [usize; 2]) -> Result<Option<Ending>, Halt> {
    let (error, quantity) =
        (refiner.rounds.gap().map_or(1.0, |gap| gap.min(1.0)), refiner.rounds.tracks[side].history.quantity);
    let tolerance = match refiner.analysis.gap {
        Some(target) => refiner.tolerance(error, target),
        None => refiner.context.settings.rounds.of_tolerance * refiner.analysis.tolerance,
    };
    let Found { value, bound, picture } = refiner.solve(side, tolerance, error / sides.len() as f64)?;
    debug!("{quantity:?} bound on {:?}: {value:?}", refiner.rounds.tracks[side].history.solves.last());
    match (quantity, value) {
        (Quantity::Lower, Err(Missing::Unbounded)) => return Ok(Some(Ending::Unbounded)),
        (Quantity::Upper, Err(Missing::Vanishing)) => return Ok(Some(Ending::NoCapacity)),
        (Quantity::Upper, Ok(..=0.0)) => return Ok(Some(Ending::FixedLoadsCollapse(None))),
        _ => {}
    }
    let is_better = bound.is_some();
    if is_better {
        *(if quantity == Quantity::Lower { &mut refiner.rounds.lower } else { &mut refiner.rounds.upper }) = bound;
    }
    if refiner.rounds.gap().is_some_and(|gap| gap < 0.0) {
        (refiner.rounds.lower, refiner.rounds.upper) = (None, None);
        return Err(Failure::run("internal fault, please report it: the lower bound exceeds the upper one").into());
    }
    if let [Some(of_lower), Some(of_upper)] =
        sides.map(|side| Some(refiner.rounds.tracks[side].history.solves.last()?.cells))
    {
        let ([lower, upper], seconds) = (refiner.rounds.bracket(), refiner.lap());
        refiner.rounds.brackets.push(Round { cells: of_lower.max(of_upper), lower, upper, seconds });
        let shown = |bound: Option<f64>, round| bound.map_or("none".to_owned(), |bound| significant(bound, 6, round));
        let (number, lower, upper) = (refiner.rounds.brackets.len(), shown(lower, f64::floor), shown(upper, f64::ceil));
        let gap = refiner.rounds.gap().map_or(String::new(), |gap| format!("   gap {}", percent(gap)));
        info!(target: PROGRESS, "bounds {number:2}   {of_lower:7} and {of_upper:7} cells   [{lower}, {upper}]{gap}");
    }
    refiner.report(is_better.then_some((quantity, picture)))?;
    Ok(None)
}

/// Low orders lock, so a bound that is missing first gets the order that a gap would have; false if it has that.
fn raise_order(refiner: &mut Refiner, side: usize) -> bool {
    let (order, is_missing) = (refiner.order(true), best(refiner, side).is_none());
    let track = &mut refiner.rounds.tracks[side];
    let rises = is_missing && track.history.order < order;
    if rises {
        (track.history.order, track.scores) = (order, None);
    }
    rises
}

/// The share of the gap that a side has closed in its last so many solves; `None` if it had no bound before them.
fn progress(refiner: &Refiner, side: usize, solves: usize) -> Option<f64> {
    let (history, now) = (&refiner.rounds.tracks[side].history, best(refiner, side)?);
    let earlier =
        history.solves[..history.solves.len().saturating_sub(solves)].iter().filter_map(|solved| solved.value);
    let gain = earlier.map(|value| (value / now).ln().abs()).reduce(f64::min)?;
    Some(gain / refiner.rounds.gap()?.ln_1p())
}

/// The gain that the next round may bring, over its cost. A side with no bound comes first.
fn promise(refiner: &Refiner, side: usize) -> f64 {
    let cost = refiner.rounds.tracks[side].history.solves.last().map_or(1.0, |solved| solved.cost);
    if refiner.rounds.gap().is_none() {
        return f64::from(best(refiner, side).is_none()) / cost;
    }
    // One round's gain is erratic, so the one before it counts too.
    let gain = progress(refiner, side, 1)
        .map_or(1.0, |last| last.max(progress(refiner, side, 2).map_or(0.0, |both| both / 3.0)));
    gain.max(refiner.context.settings.rounds.least_gain) / cost
}

/// Whether a side has had its chances. While one bound is missing, the other has nothing to work for.
fn is_stagnant(refiner: &Refiner, side: usize) -> bool {
    let (settings, solves) = (&refiner.context.settings.rounds, refiner.rounds.tracks[side].history.solves.len());
    match best(refiner, side) {
        None => solves > 2 * settings.patience,
        Some(_) if refiner.rounds.gap().is_none() => true,
        Some(_) => progress(refiner, side, settings.patience).is_some_and(|share| share < settings.least_progress),
    }
}

fn shortfall(refiner: &Refiner, sides: [usize; 2], is_capped: bool) -> Failure {
    let reasons = sides.into_iter().zip(["lower", "upper"]).filter_map(|(side, name)| {
        let reason = refiner.rounds.tracks[side].history.missing.as_ref()?;
        let which = if best(refiner, side).is_some() { "the last mesh gave" } else { "there is" };
        Some(format!("{which} no {name} bound, since {reason}"))
    });
    let reasons = reasons.collect::<Vec<_>>().join("; ");
    let Some(gap) = refiner.rounds.gap().map(percent) else {
        let known = format!("with the bracket incomplete: {reasons}");
        return if is_capped {
            refiner.cap.reached(&known)
        } else {
            Failure::Run(format!("refinement has ended {known}"))
        };
    };
    let known = format!("at a gap of {gap}{}", if reasons.is_empty() { reasons } else { format!(" ({reasons})") });
    if is_capped {
        refiner.cap.reached(&known)
    } else {
        Failure::Run(format!("refinement has stopped closing the bracket {known}"))
    }
}
