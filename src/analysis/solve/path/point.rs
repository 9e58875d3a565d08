//! Solves for one point of the path. Newton's method is the cheaper while little yields between two points. The
//! interior-point iteration takes about as many steps at any α, so it takes over where Newton's fails or is slow.

use base::failure::Failure;
use job::Method;
use tracing::info;

use super::continuation::Path;
use super::progress::Interrupted;
use crate::solve::driver::{Driver, Sizes};
use crate::solve::halt::Halt;
use crate::solve::interior::{InteriorPoint, Purpose, Start, Unfinished};
use crate::solve::limit::{Ending, Missing, converged};
use crate::solve::newton::{Request, Unconverged};
use crate::solve::state::{Control, State};
use crate::solve::tables;

/// In interior-point solves: the cost at which Newton's method counts as slow, and at which it is given up,
const SLOW: f64 = 0.45;
const BUDGET: f64 = 0.8;
/// unless the job asks for that method.
const BUDGET_IF_ASKED_FOR: f64 = 30.0;
/// The points for which it rests after a slow solve, since the next is likely to be harder. This doubles each time.
const PAUSE: u32 = 8;
/// The interior-point iteration starts warm within this distance of the last point, in ln α.
const WARM_REACH: f64 = 1.8;
/// Its relative gap must cover the error of the guess: by that distance, or by the root of Newton's last decrement.
const GAP_PER_DISTANCE: f64 = 0.15;
const GAP_PER_DECREMENT: f64 = 0.6;
const LEAST_WARM_GAP: f64 = 1e-3;
const MOST_WARM_GAP: f64 = 0.1;
/// Near the limit a small error in ζ is a large one in α, so load control takes this share of the tolerance,
const LOAD_CONTROL: f64 = 1e-3;
/// as far as rounding lets each method.
const FINEST_NEWTON: f64 = 1e-12;
const FINEST_INTERIOR: f64 = 1e-6;
/// A limit that is too rough to tell whether a ζ is carried is found again to this share of its error, down to the next.
const SHARPENING: f64 = 0.03;
const FINEST_LIMIT: f64 = 1e-7;

impl Path<'_, '_> {
    /// Moves to the point that `control` names. The tolerance is the relative error allowed in its multiplier.
    /// # Collective
    pub fn solve(&mut self, control: Control, tolerance: f64) -> Result<(), Halt> {
        self.pause = self.pause.saturating_sub(1);
        let mut state = match self.suits_newton(control) {
            true => self.by_newton_first(control, tolerance)?,
            false => self.by_interior_point(control, tolerance, None)?,
        };
        // A point that was asked for by its α is listed with exactly that, once L(u) is seen to meet it.
        if let Control::Work(alpha) = control {
            let work = std::mem::replace(&mut state.alpha, alpha);
            if (work - alpha).abs() > tolerance * alpha {
                let miss = format!("the loads' work came to {work:.6e} where α = {alpha:.6e} was asked for");
                return Err(Halt::gave_up(miss));
            }
        }
        self.advance(state);
        Ok(())
    }

    /// Load control: moves to this ζ if the body carries it, which Newton's method soonest shows. A solve that fails
    /// proves nothing, so collapse is decided by the limit, found as closely as it takes.
    /// # Collective
    pub fn carry(&mut self, sizes: Sizes, zeta: f64) -> Result<Ending, Halt> {
        let (control, tolerance) = (Control::Multiplier(zeta), LOAD_CONTROL * self.tolerance);
        if self.progress.limit.is_none()
            && self.problem.has_projections()
            && let (state, Ok(())) = self.by_newton(control, (LOAD_CONTROL * tolerance).max(FINEST_NEWTON))?
        {
            self.advance(state);
            return Ok(Ending::Converged);
        }
        loop {
            let wanted = match self.progress.limit {
                Some(limit) if zeta > limit.value * (1.0 + limit.error) => return Ok(Ending::PastLimit(zeta)),
                Some(limit) if zeta < limit.value * (1.0 - limit.error) => break,
                Some(limit) if limit.error < FINEST_LIMIT => {
                    let doubt =
                        format!("ζ = {zeta} is too close to the limit, {}, to tell whether it is carried", limit.value);
                    return Err(Failure::Run(doubt).into());
                }
                Some(limit) => SHARPENING * limit.error,
                None => self.tolerance,
            };
            match self.find_limit(sizes, wanted)? {
                Ok(_) => {}
                Err(Missing::Unbounded) => break,
                Err(missing) => return missing.ending(),
            }
        }
        self.solve(control, tolerance.max(FINEST_INTERIOR))?;
        Ok(Ending::Converged)
    }

    fn suits_newton(&self, control: Control) -> bool {
        match (self.method, &self.interrupted) {
            (_, Some((Interrupted::InteriorPoint(own), _))) if own.control == control => false,
            (Method::Auto, _) => self.pause == 0 && !self.seeks_reduction(control),
            (method, _) => method == Method::Newton,
        }
    }

    /// Whether λ is the unknown, for which Newton's method takes many solves.
    fn seeks_reduction(&self, control: Control) -> bool {
        matches!((self.loading.driver, control), (Driver::StrengthReduction, Control::Work(_) | Control::Rate(_)))
    }

    /// Of an interior-point solve, in the units of `Problem::cost`: 4 steps and 1.2 for each digit, of 4 solves each.
    fn interior_cost(&self, tolerance: f64) -> f64 {
        (4.0 - 1.2 * tolerance.log10()) * (self.problem.factorisation_cost() + 4.0)
    }

    /// # Collective
    fn by_newton_first(&mut self, control: Control, tolerance: f64) -> Result<State, Halt> {
        let slow = self.problem.cost() + SLOW * self.interior_cost(tolerance);
        let (state, outcome) = self.by_newton(control, tolerance)?;
        if outcome.is_err() || self.problem.cost() > slow {
            self.pause = PAUSE.saturating_mul(2u32.saturating_pow(self.slow_solves));
            self.slow_solves += 1;
        }
        let Err(reason) = outcome else { return Ok(state) };
        if self.method == Method::Newton {
            info!("Newton's method leaves a point to the interior-point iteration, as {reason}");
        }
        let is_sound = matches!(reason, Unconverged::OutOfBudget | Unconverged::ShortSteps);
        self.by_interior_point(control, tolerance, is_sound.then_some(state))
    }

    /// The last iterate, and whether it is the solution.
    /// # Collective
    fn by_newton(&mut self, control: Control, tolerance: f64) -> Result<(State, Result<(), Unconverged>), Halt> {
        let ((mut state, hint), scales) = (self.predict(control), self.scales);
        let request = Request {
            hint: hint.as_deref(),
            holds_work: !matches!(control, Control::Multiplier(_)),
            tolerance,
            budget: self.interior_cost(tolerance)
                * if self.method == Method::Newton { BUDGET_IF_ASKED_FOR } else { BUDGET },
            is_impatient: self.method == Method::Auto,
            secant: match self.loading.driver {
                Driver::LoadFactor { .. } if state.alpha > 0.0 => state.multiplier * scales.compliance / state.alpha,
                _ => 1.0,
            },
        };
        let is_own =
            |stored: &mut (_, _)| matches!(stored.0, Interrupted::Newton { control: own, .. } if own == control);
        if let Some((Interrupted::Newton { multiplier, .. }, table)) = self.interrupted.take_if(is_own)
            && tables::restore(self.problem, &table, &mut [&mut state.displacement], &mut [], 0)
        {
            state.multiplier = multiplier;
        }
        let outcome = if self.seeks_reduction(control) {
            state.multiplier = if state.multiplier > 0.0 { state.multiplier } else { scales.guess };
            self.newton.find_reduction(self.problem, &self.loading, &request, scales.compliance, &mut state)
        } else {
            self.newton.solve(self.problem, &self.loading, &request, &mut state)
        };
        if let Err(Halt::Interrupted(_)) = outcome {
            let table = tables::tabulate(self.problem, &[&state.displacement], &[], 0);
            self.interrupted = Some((Interrupted::Newton { control, multiplier: state.multiplier }, table));
        }
        Ok((state, outcome?))
    }

    /// If the last point is close, a state to start from and its gap: Newton's `abandoned` iterate, or else the guess.
    /// Under any other control the displacement may have far to go, and from a small gap the steps there are short.
    /// # Collective
    fn warm_start(&mut self, control: Control, abandoned: Option<State>) -> Option<(State, f64)> {
        let (driver @ Driver::LoadFactor { reduction }, Control::Work(alpha)) = (self.loading.driver, control) else {
            return None;
        };
        let distance = Some((alpha / self.last.alpha).ln().abs()).filter(|&distance| distance < WARM_REACH)?;
        let (near, share) =
            abandoned.map(|own| (own, GAP_PER_DECREMENT * self.newton.error.sqrt())).unwrap_or_else(|| {
                let (mut state, hint) = self.predict(control);
                if self.problem.has_projections() {
                    let laws = self.problem.laws(reduction);
                    self.newton.start(self.problem, &self.loading, &laws, hint.as_deref(), &mut state);
                }
                (state, GAP_PER_DISTANCE * distance)
            });
        let gap = share.clamp(LEAST_WARM_GAP, MOST_WARM_GAP) * driver.energy_at_stake(near.multiplier, near.alpha);
        Some((near, gap))
    }

    /// # Collective
    fn by_interior_point(&mut self, control: Control, tolerance: f64, abandoned: Option<State>) -> Result<State, Halt> {
        let stored = self.take_iterate(|own| own == control);
        let warm = if stored.is_some() { None } else { self.warm_start(control, abandoned) };
        let (problem, loading) = (&*self.problem, &self.loading);
        let resumed = stored.and_then(|stored| InteriorPoint::resumed(problem, loading, Purpose::Point, &stored));
        let mut iterate = resumed.unwrap_or_else(|| match warm {
            Some((near, gap)) => {
                let start = Start { gap, multiplier: near.multiplier, ..self.interior_start(&near, control) };
                InteriorPoint::centred(problem, loading, control, &start, &near.displacement)
            }
            None => {
                InteriorPoint::new(problem, loading, Purpose::Point, control, &self.interior_start(&self.last, control))
            }
        });
        let outcome = iterate.converge(self.problem, [tolerance; 2]);
        if let Err(Halt::Interrupted(_)) = outcome {
            let Unfinished { scalars, table } = iterate.unfinished(self.problem);
            self.interrupted = Some((Interrupted::InteriorPoint(scalars), table));
        }
        converged(outcome?)
            .map_err(|missing| Halt::gave_up(format!("beyond α = {:.6e}, {missing}", self.last.alpha)))?;
        Ok(iterate.state(self.problem))
    }
}
