//! From a converged iterate to the best bound that it gives.

use model::certificate::Piece;
use model::record::CellTable;
use tracing::debug;

use crate::fem::{Layer, Pack};
use crate::solve::halt::Halt;
use crate::solve::interior::{Assessment, InteriorPoint, Outcome, Side, Unfinished};
use crate::solve::limit::{CENTRE, Missing, Search, Solution, converged};
use crate::solve::problem::Problem;
use crate::solve::state::State;

/// The share of the tolerance that the allowances may cost before more work is spent on them.
const ALLOWANCE: f64 = 0.3;
/// Repairs go on while each leaves less than this share of the allowance.
const SLOW_REPAIR: f64 = 0.7;
const MOST_REPAIRS: usize = 8;
/// Then come more steps, each of which keeps this share of the gap,
const HELD_GAP: f64 = 0.7;
const MOST_STEPS: usize = 12;
/// until so many in a row have not lowered the allowance.
const PATIENCE: usize = 3;
/// Each multiplies the proximal term: a soft matrix resolves equilibrium, and a stiff one the flow rule.
const SOFTER: f64 = 3.0;
const STIFFER: f64 = 0.5;

/// A bound with its field, as `docs/verify.md` describes the tables.
#[derive(Clone)]
pub struct Proof {
    pub bound: f64,
    /// Of a stress: the multiplier that it carries. Of a mechanism: the pressure at which its misses are charged.
    pub basis: f64,
    pub table: CellTable,
    /// Of a mechanism: the amplitude of each free motion of each rigid body.
    pub motions: Vec<Vec<f64>>,
    /// Of a mechanism: its vector on this rank, for the work of other loads. A checkpoint does not keep it.
    pub velocity: Vec<f64>,
    /// Those of all ranks.
    pub pieces: Vec<Piece>,
}

/// The pieces of the plates, pile rows and struts, from each layer's `values`.
/// # Collective
pub(super) fn pieces(problem: &Problem, values: impl Fn(&Layer, Pack, usize) -> Option<Vec<f64>>) -> Vec<Piece> {
    if problem.context.model.ground.members.is_empty() {
        return Vec::new();
    }
    let piece = |(layer, pack, lane): (&Layer, _, _)| {
        Some(Piece { values: values(layer, pack, lane)?, place: layer.segment(&problem.mesh.cells[layer.cell]).place })
    };
    let mut all = problem.comm.all_gather(Vec::from_iter(problem.space.each_layer().filter_map(piece))).concat();
    all.sort_by_key(|piece| piece.place);
    all
}

pub enum Answer {
    Estimate(f64),
    Bound(Proof),
}

impl Answer {
    pub fn value(&self) -> f64 {
        match self {
            Self::Estimate(value) => *value,
            Self::Bound(proof) => proof.bound,
        }
    }
}

/// Where a bound's iteration ended, from which a finer solve can go on.
pub struct Rough {
    pub iterate: Unfinished,
    /// About the mesh's limit, less the bound.
    pub to_limit: f64,
}

pub struct Attempt {
    pub answer: Result<Answer, Missing>,
    /// The last iterate, if it shows where the mesh is too coarse.
    pub state: Option<State>,
    /// The energy that a unit of ζ or ln λ takes in that iterate.
    pub rate: f64,
    pub rough: Option<Rough>,
}

impl Attempt {
    fn of(proof: Result<Proof, Missing>, state: Option<State>, rate: f64) -> Self {
        Self { answer: proof.map(Answer::Bound), state, rate, rough: None }
    }

    /// The estimate, which proves nothing.
    pub fn unproved(found: Result<Solution, Missing>) -> Self {
        match found {
            Ok(Solution { limit, state, rate }) => {
                Self { answer: Ok(Answer::Estimate(limit.value)), state: Some(state), rate, rough: None }
            }
            Err(missing) => Self::of(Err(missing), None, 0.0),
        }
    }
}

/// A field after its checks.
pub(super) struct Checked {
    pub proof: Result<Proof, Missing>,
    /// The share of the bound that its allowances take, or would.
    pub allowance: f64,
}

/// Takes a trial, and the state in which the iteration converged.
type Check<'a> = &'a dyn Fn(&Problem, &InteriorPoint, &State) -> Checked;

impl Checked {
    fn or_better(self, other: Self, side: Side) -> Self {
        let is_better = match (&self.proof, &other.proof) {
            (Ok(own), Ok(new)) => (new.bound > own.bound) == (side == Side::Stress),
            (Ok(_), Err(_)) => false,
            (Err(_), _) => true,
        };
        if is_better { other } else { self }
    }
}

/// What a field is made into a bound for.
#[derive(Clone, Copy)]
struct Claim<'a> {
    side: Side,
    check: Check<'a>,
    tolerance: f64,
    closing: Option<f64>,
}

impl Claim<'_> {
    fn is_settled_by(&self, checked: &Checked) -> bool {
        let closes =
            |proof: &Proof| self.closing.is_some_and(|closing| (proof.bound > closing) == (self.side == Side::Stress));
        checked.allowance <= ALLOWANCE * self.tolerance || checked.proof.as_ref().is_ok_and(closes)
    }
}

/// # Collective
pub(super) fn attempt(problem: &mut Problem, search: &mut Search, side: Side, check: Check) -> Result<Attempt, Halt> {
    let claim = Claim { side, check, tolerance: search.tolerance, closing: search.closing };
    let keeps_iterate = search.keeps_iterate;
    search.run(problem, search.tolerance, |problem, iterate, outcome, now| {
        let (multiplier, kept) = (iterate.scalars.multiplier, keeps_iterate.then(|| iterate.unfinished(problem)));
        let attempt = certify(problem, iterate, outcome, now, claim)?;
        let (Some(iterate), Ok(answer), Outcome::Converged(error)) = (kept, &attempt.answer, outcome) else {
            return Ok(attempt);
        };
        let to_limit = multiplier + multiplier.abs() * CENTRE * error - answer.value();
        Ok(Attempt { rough: Some(Rough { iterate, to_limit }), ..attempt })
    })
}

/// # Collective
fn certify(
    problem: &mut Problem,
    iterate: &mut InteriorPoint,
    outcome: Outcome,
    mut now: Assessment,
    claim: Claim,
) -> Result<Attempt, Halt> {
    // A field that passes its checks is a bound, even if the iteration stalled on the way to a better one.
    let is_usable = matches!(outcome, Outcome::Converged(_) | Outcome::Stalled(_)) && now.gap + now.residual < now.unit;
    let (state, rate, side) = (iterate.state(problem), now.rate, claim.side);
    if let (false, Err(missing)) = (is_usable, converged(outcome)) {
        // Where no stress carries the fixed loads, the multipliers grow at the place that is at fault.
        let shows_cause = side == Side::Stress && (now.gap + now.residual).is_finite();
        return Ok(Attempt::of(Err(missing), shows_cause.then_some(state), rate));
    }
    let mut best = repaired(problem, iterate, &state, claim);
    if let Err(missing) = converged(outcome) {
        return Ok(Attempt::of(best.proof.map_err(|_| missing), Some(state), rate));
    }
    let mut idle = 0;
    for _ in 0..MOST_STEPS {
        if claim.is_settled_by(&best) || idle == PATIENCE {
            break;
        }
        // Steps that keep the gap are long, and remove the residuals.
        problem.check_stop()?;
        iterate.scalars.proximity *= if side == Side::Stress { SOFTER } else { STIFFER };
        iterate.step(problem, &now, HELD_GAP * now.gap)?;
        now = iterate.assess(problem);
        let next = repaired(problem, iterate, &state, claim);
        idle = if next.allowance < SLOW_REPAIR * best.allowance || next.proof.is_err() { 0 } else { idle + 1 };
        best = best.or_better(next, side);
    }
    Ok(Attempt::of(best.proof, Some(state), rate))
}

/// Repairs a copy of the iterate until it settles the claim, or its allowance no longer falls.
/// # Collective
fn repaired(problem: &mut Problem, iterate: &mut InteriorPoint, converged: &State, claim: Claim) -> Checked {
    let Claim { side, check, .. } = claim;
    iterate.on_trial(problem, side, |problem, trial| {
        let (mut best, mut before) = (check(problem, trial, converged), f64::INFINITY);
        for _ in 0..MOST_REPAIRS {
            if claim.is_settled_by(&best) || trial.repair(problem, side).is_err() {
                break;
            }
            let next = check(problem, trial, converged);
            debug!("repaired: the allowance is {:.1e}", next.allowance);
            let is_falling = next.allowance < SLOW_REPAIR * before;
            (before, best) = (next.allowance, best.or_better(next, side));
            if !is_falling {
                break;
            }
        }
        best
    })
}
