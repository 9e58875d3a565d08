//! Reaches one point of the path, by whichever method suits.

use job::Method;
use model::record::CellTable;
use serde::{Deserialize, Serialize};
use tracing::debug;

use super::tactics::{Guess, Route};
use super::trail::Trail;
use crate::solve::halt::Halt;
use crate::solve::interior::{InteriorPoint, Purpose, Scalars, Start, Unfinished};
use crate::solve::limit::converged;
use crate::solve::newton::{Newton, Request, Unconverged};
use crate::solve::problem::Problem;
use crate::solve::state::{Control, State};
use crate::solve::tables;

/// A solve that a stop cut short. A resumed run that asks for the same point goes on from the stored iterate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Interrupted {
    Newton {
        control: Control,
        #[serde(rename = "factor")]
        multiplier: f64,
    },
    InteriorPoint(Scalars),
}

/// Where Newton's method gave up, and why.
pub struct Abandoned {
    reason: Unconverged,
    state: State,
}

pub struct Stepper<'a, 'p> {
    pub problem: &'a mut Problem<'p>,
    pub newton: Newton,
    pub method: Method,
    pub interrupted: Option<(Interrupted, CellTable)>,
    /// Steps that `Auto` leaves to the interior-point iteration because Newton was slow, and how many it will next.
    pause: u32,
    next_pause: u32,
}

impl<'a, 'p> Stepper<'a, 'p> {
    pub fn new(problem: &'a mut Problem<'p>, method: Method) -> Self {
        let next_pause = problem.settings().step.first_pause;
        let method = if problem.has_projections() { method } else { Method::InteriorPoint };
        Self { problem, newton: Newton::default(), method, interrupted: None, pause: 0, next_pause }
    }

    /// Drops what was kept from solves with another loading.
    pub fn forget(&mut self) {
        (self.newton, self.pause) = (Newton::default(), 0);
    }

    /// The stored interior iterate, if its control is the one wanted.
    pub fn take_iterate(&mut self, is_wanted: impl Fn(Control) -> bool) -> Option<Unfinished> {
        let is_own =
            |stored: &mut (_, _)| matches!(stored.0, Interrupted::InteriorPoint(own) if is_wanted(own.control));
        match self.interrupted.take_if(is_own)? {
            (Interrupted::InteriorPoint(scalars), table) => Some(Unfinished { scalars, table }),
            (Interrupted::Newton { .. }, _) => None,
        }
    }

    pub fn keep_iterate(&mut self, Unfinished { scalars, table }: Unfinished) {
        self.interrupted = Some((Interrupted::InteriorPoint(scalars), table));
    }

    /// Moves the trail to the point that `control` names. The tolerance is the relative error allowed in its multiplier.
    /// # Collective
    pub fn reach(&mut self, route: &Route, trail: &mut Trail, control: Control, tolerance: f64) -> Result<(), Halt> {
        if self.method == Method::Newton {
            return self.reach_with_cuts(route, trail, control, tolerance);
        }
        let is_resuming =
            matches!(self.interrupted, Some((Interrupted::InteriorPoint(own), _)) if own.control == control);
        self.pause = self.pause.saturating_sub(1);
        let mut near = None;
        if self.method == Method::Auto && route.tactics.suits_newton(control) && self.pause == 0 && !is_resuming {
            let slow = self.problem.cost() + self.problem.settings().step.slow * self.interior_cost(tolerance);
            let found = self.try_newton(route, trail, control, tolerance)?;
            // The next step is likely to be harder still. On a long list of points Newton gets another try.
            if found.is_err() || self.problem.cost() > slow {
                (self.pause, self.next_pause) = (self.next_pause, self.next_pause.saturating_mul(2));
            }
            match found {
                Ok(state) => return arrive(trail, state, control, tolerance),
                Err(Abandoned { reason: Unconverged::OutOfBudget | Unconverged::ShortSteps, state }) => {
                    near = Some(state)
                }
                Err(_) => {}
            }
        }
        let state = self.interior_point(route, trail, near, control, tolerance)?;
        arrive(trail, state, control, tolerance)
    }

    /// What the interior-point iteration would take for one point, in the units of `Problem::cost`.
    fn interior_cost(&self, tolerance: f64) -> f64 {
        let cost = &self.problem.settings().cost;
        let steps = cost.interior_steps[0] - cost.interior_steps[1] * tolerance.log10();
        steps * (self.problem.factorisation_cost() + cost.solves_in_step)
    }

    /// Newton alone: a step that fails is halved and tried again.
    fn reach_with_cuts(
        &mut self,
        route: &Route,
        trail: &mut Trail,
        control: Control,
        tolerance: f64,
    ) -> Result<(), Halt> {
        let (mut pending, mut cuts) = (vec![control], 0);
        while let Some(&control) = pending.last() {
            match self.try_newton(route, trail, control, tolerance)? {
                Ok(state) => {
                    arrive(trail, state, control, tolerance)?;
                    pending.pop();
                }
                Err(Abandoned { reason, .. }) if cuts == self.problem.settings().step.most_cuts => {
                    let alpha = trail.state.alpha;
                    return Err(Halt::gave_up(format!(
                        "Newton's method did not converge beyond α = {alpha:.6e}, as {reason}"
                    )));
                }
                Err(Abandoned { reason, .. }) => {
                    cuts += 1;
                    debug!("cutting the step to {control:?}, as {reason}");
                    pending.push(match control {
                        Control::Work(alpha) | Control::Rate(alpha) => Control::Work(trail.state.alpha.midpoint(alpha)),
                        Control::Multiplier(zeta) => Control::Multiplier(trail.state.multiplier.midpoint(zeta)),
                    });
                }
            }
        }
        Ok(())
    }

    /// # Collective
    pub fn try_newton(
        &mut self,
        route: &Route,
        trail: &Trail,
        control: Control,
        tolerance: f64,
    ) -> Result<Result<State, Abandoned>, Halt> {
        let (Guess { mut state, secant, hint }, settings) =
            (route.tactics.guess(trail, &route.scales, control), self.problem.settings());
        let is_own =
            |stored: &mut (_, _)| matches!(stored.0, Interrupted::Newton { control: own, .. } if own == control);
        if let Some((Interrupted::Newton { multiplier, .. }, table)) = self.interrupted.take_if(is_own)
            && tables::restore(self.problem, &table, &mut [&mut state.displacement], &mut [], 0)
        {
            state.multiplier = multiplier;
        }
        let request = Request {
            hint: hint.as_deref(),
            holds_work: !matches!(control, Control::Multiplier(_)),
            tolerance,
            budget: self.interior_cost(tolerance) * settings.step.budgets[usize::from(self.method == Method::Newton)],
            is_impatient: self.method == Method::Auto,
            regularisation: settings.newton.first_rho * secant.clamp(settings.newton.least_secant, 1.0),
        };
        let outcome = route.tactics.solve(&mut self.newton, self.problem, route, request, &mut state);
        if let Err(Halt::Interrupted(_)) = outcome {
            let table = tables::tabulate(self.problem, &[&state.displacement], &[], 0);
            self.interrupted = Some((Interrupted::Newton { control, multiplier: state.multiplier }, table));
        }
        Ok(match outcome? {
            Ok(()) => Ok(state),
            Err(reason) => Err(Abandoned { reason, state }),
        })
    }

    /// Warm if the last point is close: at `near`, which Newton's method has left, or else at the guess.
    /// # Collective
    fn first_iterate<'r>(
        &mut self,
        route: &'r Route,
        trail: &Trail,
        near: Option<State>,
        control: Control,
    ) -> InteriorPoint<'r> {
        let (Route { loading, scales, tactics }, problem) = (route, &*self.problem);
        let (settings, last) = (problem.settings(), &trail.state);
        let distance = tactics.distance(last, control);
        let Some(distance) = distance.filter(|&distance| distance < settings.step.warm_reach) else {
            let start = tactics.start(last, scales, control, settings);
            return InteriorPoint::new(problem, loading, Purpose::Point, control, &start);
        };
        let ([of_distance, of_decrement], [least, most]) = (settings.step.warm_gap, settings.step.warm_gaps);
        let share = if near.is_some() { of_decrement * self.newton.error.sqrt() } else { of_distance * distance };
        let near = near.unwrap_or_else(|| {
            let Guess { mut state, hint, .. } = tactics.guess(trail, scales, control);
            if problem.has_projections() {
                let laws = problem.laws(loading.driver.reduction(state.multiplier));
                self.newton.start(problem, loading, &laws, hint.as_deref(), &mut state);
            }
            state
        });
        let gap = share.clamp(least, most) * loading.driver.energy_at_stake(near.multiplier, near.alpha, settings);
        let start = Start { gap, multiplier: near.multiplier, ..tactics.start(&near, scales, control, settings) };
        InteriorPoint::centred(problem, loading, control, &start, &near.displacement)
    }

    /// # Collective
    fn interior_point(
        &mut self,
        route: &Route,
        trail: &Trail,
        near: Option<State>,
        control: Control,
        tolerance: f64,
    ) -> Result<State, Halt> {
        let (stored, last) = (self.take_iterate(|own| own == control), &trail.state);
        let resumed =
            stored.and_then(|stored| InteriorPoint::resumed(self.problem, &route.loading, Purpose::Point, &stored));
        let mut iterate = resumed.unwrap_or_else(|| self.first_iterate(route, trail, near, control));
        let outcome = iterate.converge(self.problem, [tolerance; 2]);
        if let Err(Halt::Interrupted(_)) = outcome {
            self.keep_iterate(iterate.unfinished(self.problem));
        }
        converged(outcome?).map_err(|missing| Halt::gave_up(format!("beyond α = {:.6e}, {missing}", last.alpha)))?;
        Ok(iterate.state(self.problem))
    }
}

/// A point that was asked for by its α is listed with exactly that, once L(u) is seen to meet it.
fn arrive(trail: &mut Trail, mut state: State, control: Control, tolerance: f64) -> Result<(), Halt> {
    if let Control::Work(alpha) = control {
        let work = std::mem::replace(&mut state.alpha, alpha);
        if (work - alpha).abs() > tolerance * alpha {
            return Err(Halt::gave_up(format!(
                "the loads' work came to {work:.6e} where α = {alpha:.6e} was asked for"
            )));
        }
    }
    trail.advance(state);
    Ok(())
}
