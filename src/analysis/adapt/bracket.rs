//! Closes the bracket. The effort goes to the bound that gains more for its cost.

use base::digits::{percent, place, significant};
use base::failure::Failure;
use base::phase::PROGRESS;

use model::record::Round;
use tracing::{debug, info};

use super::question::{Name, Quantity, Question, Target};
use super::rollers::curved_facets;
use super::rounds::Refiner;
use super::scores::peak;
use super::scout::{Scouted, scout};
use super::track::{Found, Task, Track};
use crate::solve::{Ending, Halt, Missing};

/// Of the cells. A bound is not extrapolated, so it may take short rounds. They place their cells better, and overshoot
/// less.
const GROWTH: f64 = 1.45;
/// With no target, the bounds are solved to this share of the job's tolerance.
const OF_TOLERANCE: f64 = 0.3;
/// A solve that is taken further gets this share of its tolerance.
const SHARPER: f64 = 0.3;
/// Each bound is expected to gain at least this share of the gap, so that a plateau gets its turn.
const LEAST_GAIN: f64 = 0.05;
/// A side is stagnant once so many of its solves have closed less than `LEAST_PROGRESS` of the gap.
const PATIENCE: usize = 4;
const LEAST_PROGRESS: f64 = 0.02;
/// A first mesh with n cells along each axis is taken to have an error of this over n.
const FIRST_ERROR: f64 = 5.0;
/// Once two rounds of each bound have closed less than this share of the gap, the upper may have the wrong mechanism.
const SLOW: f64 = 0.2;
/// A cell with fewer times the mean score does not stand out.
const PEAK: f64 = 5.0;

struct Bracket<'r, 'a> {
    refiner: &'r mut Refiner<'a>,
    target: &'r Target,
    /// The lower and the upper bound.
    sides: [Name; 2],
}

/// # Collective
pub fn close_bracket(refiner: &mut Refiner, target: &Target) -> Result<Ending, Halt> {
    let sides = [Quantity::Lower, Quantity::Upper].map(|quantity| Name::own(target.question, quantity));
    let least_order = refiner.context.model.least_order_of_bounds();
    let order = refiner.order(target.error.is_some() && !refiner.is_fine_enough(target.error)).max(least_order);
    let (mut this, mut open) = (Bracket { refiner, target, sides }, sides.to_vec());
    loop {
        for side in sides {
            if this.is_decided() {
                return Ok(Ending::Converged);
            }
            this.refiner.start(side, order)?;
            if this.refiner.rounds.at(side).scores.is_none()
                && let Some(ending) = this.solve(side, None)?
            {
                // So that a resumed run comes to the same ending.
                this.refiner.rounds.at_mut(side).scores = None;
                return Ok(ending);
            }
        }
        if this.is_decided() {
            return Ok(Ending::Converged);
        }
        if sides.into_iter().any(|side| this.raise_order(side)) {
            continue;
        }
        if let Some(side) = this.worth_sharpening() {
            if let Some(ending) = this.sharpen(side)? {
                return Ok(ending);
            }
            continue;
        }
        if let (Some(upper), true) = (this.best(sides[1]), sides.iter().all(|&side| this.is_slow(side))) {
            match scout(this.refiner, sides[1], target, upper)? {
                Scouted::Nothing => {}
                Scouted::Rival => continue,
                Scouted::Ended(ending) => return Ok(ending),
            }
        }
        let promising = open.iter().copied().filter(|&side| !this.is_stagnant(side));
        let Some(side) = promising.max_by(|&a, &b| this.promise(a).total_cmp(&this.promise(b))) else {
            return Err(this.shortfall(open.len() < sides.len()));
        };
        if !this.refiner.refine(side, GROWTH)? {
            open.retain(|&other| other != side);
        }
    }
}

/// The upper bound alone, for a body that has no lower: one solve, on the estimate's last mesh if there is one.
/// # Collective
pub fn bound_from_above(refiner: &mut Refiner, target: &Target) -> Result<Ending, Halt> {
    let [lower, upper, estimate] =
        [Quantity::Lower, Quantity::Upper, Quantity::Estimate].map(|quantity| Name::own(target.question, quantity));
    let (order, rounds) = (refiner.order(true), &mut refiner.rounds);
    if let Some(finest) = rounds.get(estimate) {
        let cells = |track: &Track| refiner.context.comm.total(track.mesh.cells.len() as u64);
        if rounds.get(upper).is_none_or(|own| cells(own) < cells(finest)) {
            let mut track = Track::new(upper, order, finest.mesh.clone());
            track.mesh.cells.iter_mut().for_each(|cell| cell.origin = None);
            track.prepare(refiner.context)?;
            rounds.remove(upper);
            rounds.tracks.push(track);
        }
    }
    refiner.start(upper, order)?;
    let mut this = Bracket { refiner, target, sides: [lower, upper] };
    let ending = if this.refiner.rounds.at(upper).scores.is_none() { this.solve(upper, None)? } else { None };
    Ok(ending.unwrap_or(Ending::Converged))
}

impl Bracket<'_, '_> {
    fn ends(&self) -> [Option<f64>; 2] {
        self.refiner.rounds.bracket(self.target.question)
    }

    fn best(&self, side: Name) -> Option<f64> {
        self.ends()[usize::from(side.quantity == Quantity::Upper)]
    }

    /// Relative to the end that is nearer zero.
    fn gap(&self) -> Option<f64> {
        let [Some(lower), Some(upper)] = self.ends() else { return None };
        Some((upper - lower) / lower.max(-upper).max(self.target.least_size))
    }

    /// What the simplified surveys leave of the target.
    fn wanted_gap(&self) -> Option<f64> {
        let of_surveys = self.refiner.rounds.get(self.sides[1]).and_then(|own| own.history.survey_error);
        self.target.error.map(|error| error - of_surveys.unwrap_or(0.0))
    }

    /// The bound on this side that would meet the target.
    fn closing(&self, side: Name) -> Option<f64> {
        let ([lower, upper], wanted, least) = (self.ends(), self.wanted_gap()?, self.target.least_size);
        let (other, towards) = if side.quantity == Quantity::Lower { (upper?, -1.0) } else { (lower?, 1.0) };
        let nearer_zero = if other * towards > 0.0 { other.abs() } else { other.abs() / (1.0 + wanted) };
        Some(other + towards * wanted * nearer_zero.max(least))
    }

    fn is_decided(&self) -> bool {
        let ([lower, upper], Target { enough, too_little, .. }) = (self.ends(), *self.target);
        self.gap().is_some_and(|gap| self.wanted_gap().is_none_or(|wanted| gap <= wanted))
            || lower.zip(enough).is_some_and(|(lower, level)| lower >= level)
            || upper.zip(too_little).is_some_and(|(upper, level)| upper < level)
    }

    /// Gives the ending if this bound settles it.
    /// # Collective
    fn solve(&mut self, side: Name, tolerance: Option<f64>) -> Result<Option<Ending>, Halt> {
        let first_error = FIRST_ERROR / (self.refiner.cells as f64).powf(1.0 / self.refiner.mesh.dim as f64);
        let (error, [lower, upper]) = (self.gap().unwrap_or(first_error).min(1.0), self.ends());
        let closing = self.closing(side);
        let (goal, refiner) = (self.refiner.goal(side.question), &mut *self.refiner);
        let tolerance = tolerance.unwrap_or_else(|| match self.target.error {
            // With no room inside the cones, a repair cannot remove what a rough solve leaves.
            Some(target) if refiner.rounds.at(side).history.missing.is_some() => refiner.tolerance(0.0, target),
            Some(target) => refiner.tolerance(error, target),
            None => OF_TOLERANCE * refiner.analysis.tolerance,
        });
        let mut task = refiner.task(tolerance, error / 2.0);
        if side.is_shown() {
            task.to_beat = [lower.unwrap_or(f64::MIN), upper.unwrap_or(f64::MAX)];
        }
        let enough = self.target.enough.filter(|_| side.quantity == Quantity::Lower);
        let Found { value, bound, picture, .. } = refiner.solve(side, Task { enough, closing, ..task })?;
        debug!("{side:?} on {:?}: {value:?}", refiner.rounds.at(side).history.solves.last());
        match (side.quantity, value) {
            (Quantity::Lower, Err(Missing::Unbounded)) => return Ok(Some(Ending::Unbounded)),
            (Quantity::Upper, Err(Missing::Vanishing)) => return Ok(Some(Ending::NoCapacity)),
            (Quantity::Upper, Ok(..=0.0)) if !goal.seeks_least() => {
                return Ok(Some(Ending::FixedLoadsCollapse(None)));
            }
            _ => {}
        }
        let is_better = bound.is_some();
        if is_better {
            *(if side.quantity == Quantity::Lower { &mut refiner.rounds.lower } else { &mut refiner.rounds.upper }) =
                bound;
        }
        if matches!(refiner.rounds.bracket(Question::Job), [Some(lower), Some(upper)] if lower > upper) {
            (refiner.rounds.lower, refiner.rounds.upper) = (None, None);
            return Err(Failure::run("internal fault, please report it: the lower bound exceeds the upper one").into());
        }
        self.record();
        self.refiner.report(is_better.then_some((side.quantity, picture)))?;
        Ok(None)
    }

    /// What a finer solve on the same mesh should gain.
    fn slack(&self, side: Name) -> Option<f64> {
        let (track, towards) =
            (self.refiner.rounds.at(side), if side.quantity == Quantity::Lower { 1.0 } else { -1.0 });
        let reach = track.history.solves.last()?.value? + (1.0 - SHARPER) * track.rough.as_ref()?.to_limit;
        Some(towards * (reach - self.best(side)?)).filter(|&slack| slack > 0.0)
    }

    /// The side to begin with, if the meshes may close the bracket though their solves do not.
    fn worth_sharpening(&self) -> Option<Name> {
        let miss = (self.closing(self.sides[0])? - self.best(self.sides[0])?).abs();
        let slacks = Vec::from_iter(self.sides.into_iter().filter_map(|side| Some((side, self.slack(side)?))));
        let worth = |&(side, slack): &(Name, f64)| slack.min(miss) / self.cost(side);
        let best = slacks.iter().max_by(|a, b| worth(a).total_cmp(&worth(b)))?;
        (slacks.iter().map(|own| own.1).sum::<f64>() >= miss).then_some(best.0)
    }

    /// Takes a side's last solve a step or two further, which costs far less than a round.
    /// # Collective
    fn sharpen(&mut self, side: Name) -> Result<Option<Ending>, Halt> {
        let track = self.refiner.rounds.at_mut(side);
        let tolerance = track.history.solves.last().map(|solved| SHARPER * solved.tolerance);
        let scores = track.scores.take();
        track.unfinished = track.rough.take().map(|rough| rough.iterate);
        let ending = self.solve(side, tolerance)?;
        let track = self.refiner.rounds.at_mut(side);
        // The first solve stands if this one gives no bound, and a resumed run must come to the same ending.
        if track.history.missing.take().is_some() || ending.is_some() {
            track.scores = scores.filter(|_| ending.is_none());
        }
        track.rough = None;
        Ok(ending)
    }

    fn record(&mut self) {
        let cells = self.sides.map(|side| Some(self.refiner.rounds.get(side)?.history.solves.last()?.cells));
        let ([Some(of_lower), Some(of_upper)], question) = (cells, self.target.question) else { return };
        let ([lower, upper], mut label) =
            (self.refiner.goal(question).bracket(self.ends()), question.label().to_owned());
        if question == Question::Job {
            let seconds = self.refiner.lap();
            self.refiner.rounds.brackets.push(Round { cells: of_lower.max(of_upper), lower, upper, seconds });
            label = format!("{label} {:2}", self.refiner.rounds.brackets.len());
        }
        let shown = |bound: Option<f64>, round| bound.map_or("none".to_owned(), |bound| significant(bound, 6, round));
        let (lower, upper) = (shown(lower, f64::floor), shown(upper, f64::ceil));
        let gap =
            self.gap().filter(|gap| gap.is_finite()).map_or(String::new(), |gap| format!("   gap {}", percent(gap)));
        info!(target: PROGRESS, "{label}   {of_lower:7} and {of_upper:7} cells   [{lower}, {upper}]{gap}");
    }

    /// Low orders lock, so a bound that is missing, or short of a target, first gets the full order; false if it has that.
    fn raise_order(&mut self, side: Name) -> bool {
        let (order, is_missing) = (self.refiner.order(true), self.best(side).is_none());
        let track = self.refiner.rounds.at_mut(side);
        let rises = (is_missing || self.target.error.is_some()) && track.history.order < order;
        rises.then(|| track.raise_order(order));
        rises
    }

    /// The share of the gap that a side has closed in its last so many solves; `None` if it had no bound before them.
    fn progress(&self, side: Name, count: usize) -> Option<f64> {
        let ([Some(lower), Some(upper)], Some(now)) = (self.ends(), self.best(side)) else { return None };
        let solves = &self.refiner.rounds.at(side).history.solves;
        let earlier = solves[..solves.len().saturating_sub(count)].iter().filter_map(|solved| solved.value);
        // A bound that doubles gains as much far below the other as near it.
        let distance = |a: f64, b: f64| if lower > 0.0 { (a / b).ln().abs() } else { (a - b).abs() };
        Some(earlier.map(|value| distance(value, now)).reduce(f64::min)? / distance(upper, lower))
    }

    fn cost(&self, side: Name) -> f64 {
        self.refiner.rounds.at(side).history.solves.last().map_or(1.0, |solved| solved.cost)
    }

    /// The gain that the next round may bring, over its cost. A side with no bound comes first.
    fn promise(&self, side: Name) -> f64 {
        let cost = self.cost(side);
        if self.gap().is_none() {
            return f64::from(self.best(side).is_none()) / cost;
        }
        // One round's gain is erratic, so the one before it counts too.
        let before = self.progress(side, 2).map_or(0.0, |both| both / 3.0);
        let gain = self.progress(side, 1).map_or(1.0, |last| last.max(before));
        gain.max(LEAST_GAIN) / cost
    }

    fn is_slow(&self, side: Name) -> bool {
        self.progress(side, 2).is_some_and(|share| share < SLOW)
    }

    /// Whether a side has had its chances. While one bound is missing, the other has nothing to work for.
    fn is_stagnant(&self, side: Name) -> bool {
        match self.best(side) {
            None => self.refiner.rounds.at(side).history.solves.len() > 2 * PATIENCE,
            Some(_) if self.gap().is_none() => true,
            Some(_) => self.progress(side, PATIENCE).is_some_and(|share| share < LEAST_PROGRESS),
        }
    }

    /// A bound that is locked has its scores in a few cells, and one that has converged has them even. So the higher
    /// peak shows which is held back, and where.
    /// # Collective
    fn stuck(&self, names: [&str; 2]) -> Option<String> {
        let (comm, is_one_missing) = (self.refiner.context.comm, self.gap().is_none());
        let peaks = self.sides.into_iter().zip(names).filter_map(|(side, name)| {
            let track = self.refiner.rounds.at(side);
            let scores = track.scores.as_ref().filter(|_| !is_one_missing || self.best(side).is_none())?;
            Some((peak(comm, &track.mesh, &scores.values), name))
        });
        let ((height, at), name) = peaks.max_by(|a, b| a.0.0.total_cmp(&b.0.0))?;
        let near = place(&at[..self.refiner.mesh.dim]);
        (height > PEAK).then(|| format!("the {name} bound is held back most near {near}"))
    }

    /// # Collective
    fn held_by_roller(&self) -> Option<String> {
        let Refiner { context, mesh, .. } = *self.refiner;
        let is_on_one = |cell| curved_facets(context.model, cell).next().is_some();
        let cause = "a mechanism can hardly slide over the facets of a curved roller, but an `accuracy` can";
        (mesh.dim == 3 && context.comm.any(mesh.cells.iter().any(is_on_one))).then(|| cause.to_owned())
    }

    /// # Collective
    fn shortfall(&self, is_capped: bool) -> Halt {
        let is_reversed = self.refiner.sense(self.target.question) < 0.0;
        let names = if is_reversed { ["upper", "lower"] } else { ["lower", "upper"] };
        let reasons = self.sides.into_iter().zip(names).filter_map(|(side, name)| {
            let reason = self.refiner.rounds.at(side).history.missing.as_ref()?;
            let which = if self.best(side).is_some() { "the last mesh gave" } else { "there is" };
            Some(format!("{which} no {name} bound, since {reason}"))
        });
        let reasons = Vec::from_iter(reasons.chain(self.stuck(names)).chain(self.held_by_roller())).join("; ");
        let (verb, known) = match self.gap().map(percent) {
            None => ("ended", format!("with the bracket incomplete: {reasons}")),
            Some(gap) if reasons.is_empty() => ("stopped closing the bracket", format!("at a gap of {gap}")),
            Some(gap) => ("stopped closing the bracket", format!("at a gap of {gap} ({reasons})")),
        };
        let known = match self.target.question {
            Question::Job => known,
            question => format!("for the {} {known}", question.label()),
        };
        if is_capped {
            Halt::Failed(self.refiner.capped(&known))
        } else {
            Halt::GaveUp(Failure::Run(format!("refinement has {verb} {known}")))
        }
    }
}
