//! Reaches one point of the path, or its end, by whichever method suits.

use serde::{Deserialize, Serialize};
use tracing::debug;

use super::elastic::Scales;
use super::interior::{InteriorPoint, Outcome, Purpose, Restart, Scalars, Start};
use super::newton::{Newton, Request};
use super::problem::{Control, Halt, Loading, Problem, State};
use super::root::Root;
use super::tables;
use super::trail::Trail;
use crate::failure::Failure;
use crate::job::Method;
use crate::mesh::LocalMesh;
use crate::record::CellTable;

/// How often a step that fails is halved before the solver gives up.
const MOST_CUTS: usize = 8;
/// As multiples of what the interior-point iteration would cost: a Newton step that counts as slow, and one
/// that is given up, by `Auto` and by Newton alone.
const SLOW_NEWTON: f64 = 0.45;
const BUDGETS: [f64; 2] = [0.8, 30.0];

/// A solve that a stop cut short. A resumed run that asks for the same point goes on from the stored iterate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Unfinished {
    Newton { control: Control, factor: f64 },
    InteriorPoint(Scalars),
}

pub struct Stepper<'a, 'b> {
    pub problem: &'b mut Problem<'a>,
    pub mesh: &'b LocalMesh,
    pub newton: Newton,
    pub method: Method,
    pub unfinished: Option<(Unfinished, CellTable)>,
    restart: Option<Restart>,
    /// Steps that `Auto` leaves to the interior-point iteration because Newton was slow, and how many it last left.
    pause: u32,
    longest_pause: u32,
}

impl<'a, 'b> Stepper<'a, 'b> {
    pub fn new(problem: &'b mut Problem<'a>, mesh: &'b LocalMesh, method: Method) -> Self {
        Self {
            problem,
            mesh,
            newton: Newton::default(),
            method,
            unfinished: None,
            restart: None,
            pause: 0,
            longest_pause: 4,
        }
    }

    /// Drops what was kept from solves with another loading.
    pub fn forget(&mut self) {
        (self.newton, self.restart, self.pause) = (Newton::default(), None, 0);
    }

    /// Moves the trail to the point that `control` names, with a relative error of at most `tolerance` in its factor.
    /// # Collective
    pub fn reach(
        &mut self,
        loading: &Loading,
        scales: &Scales,
        trail: &mut Trail,
        control: Control,
        tolerance: f64,
    ) -> Result<(), Halt> {
        self.reach_within(loading, scales, trail, control, [tolerance; 2])
    }

    /// The same, with one tolerance for Newton and another for the interior-point iteration.
    /// # Collective
    pub fn reach_within(
        &mut self,
        loading: &Loading,
        scales: &Scales,
        trail: &mut Trail,
        control: Control,
        [tolerance, interior_tolerance]: [f64; 2],
    ) -> Result<(), Halt> {
        let suits_newton = !loading.reduces_strength() || matches!(control, Control::Factor(_));
        if self.method == Method::Newton {
            return self.reach_with_cuts(loading, scales, trail, control, tolerance);
        }
        let is_resuming = matches!(self.unfinished, Some((Unfinished::InteriorPoint(_), _)));
        self.pause = self.pause.saturating_sub(1);
        if self.method == Method::Auto && suits_newton && self.pause == 0 && !is_resuming {
            let before = self.problem.cost();
            let found = self.try_newton(loading, scales, trail, control, tolerance)?;
            // The next step is likely to be harder still. On a long list of points Newton gets another try.
            if found.is_none() || self.problem.cost() - before > SLOW_NEWTON * self.interior_point_cost(tolerance) {
                self.longest_pause *= 2;
                self.pause = self.longest_pause;
            }
            if let Some(state) = found {
                trail.advance(state);
                return Ok(());
            }
        }
        match self.interior_point(loading, scales, trail, control, interior_tolerance, Purpose::Point)? {
            Outcome::Converged(_) => Ok(()),
            _ => Err(gave_up("the interior-point iteration", trail)),
        }
    }

    /// What the interior-point iteration would take for one point, in the units of `Problem::cost`.
    fn interior_point_cost(&self, tolerance: f64) -> f64 {
        (4.0 - 1.2 * tolerance.log10()) * (self.problem.factor_cost() + 4.0)
    }

    /// Newton alone: a step that fails is halved and tried again.
    fn reach_with_cuts(
        &mut self,
        loading: &Loading,
        scales: &Scales,
        trail: &mut Trail,
        control: Control,
        tolerance: f64,
    ) -> Result<(), Halt> {
        let (mut pending, mut cuts) = (vec![control], 0);
        while let Some(&control) = pending.last() {
            if let Some(state) = self.try_newton(loading, scales, trail, control, tolerance)? {
                trail.advance(state);
                pending.pop();
                continue;
            }
            if cuts == MOST_CUTS {
                return Err(gave_up("Newton's method", trail));
            }
            cuts += 1;
            debug!("cutting the step to {control:?}");
            pending.push(match control {
                Control::Work(alpha) | Control::Rate(alpha) => Control::Work(0.5 * (trail.state.alpha + alpha)),
                Control::Factor(zeta) => Control::Factor(0.5 * (trail.state.factor + zeta)),
            });
        }
        Ok(())
    }

    /// # Collective
    pub fn try_newton(
        &mut self,
        loading: &Loading,
        scales: &Scales,
        trail: &Trail,
        control: Control,
        tolerance: f64,
    ) -> Result<Option<State>, Halt> {
        let (mut state, holds_work) = match control {
            Control::Work(alpha) | Control::Rate(alpha) => (trail.predict(alpha), true),
            Control::Factor(factor) if loading.reduces_strength() => (State { factor, ..trail.state.clone() }, false),
            Control::Factor(factor) => {
                let alpha = trail.state.alpha + (factor - trail.state.factor) * scales.compliance;
                (State { factor, ..trail.predict(alpha) }, false)
            }
        };
        let stored = self
            .unfinished
            .take_if(|(solve, _)| matches!(solve, Unfinished::Newton { control: own, .. } if *own == control));
        if let Some((Unfinished::Newton { factor, .. }, table)) = stored
            && tables::restore(&self.problem.space, &table, &mut [&mut state.displacement], &mut [], 0)
        {
            state.factor = factor;
        }
        // The tangent of a yielded point falls with the secant stiffness, and ρ must stay below it.
        let secant = if state.alpha > 0.0 && !loading.reduces_strength() {
            state.factor * scales.compliance / state.alpha
        } else {
            1.0
        };
        let hint = match control {
            Control::Work(alpha) if !loading.reduces_strength() => trail.turn_to_mechanism(alpha),
            _ => None,
        };
        let request = Request {
            hint: hint.as_deref(),
            holds_work,
            reduction: loading.meaning(state.factor).1,
            tolerance,
            budget: self.interior_point_cost(tolerance)
                * if self.method == Method::Newton { BUDGETS[1] } else { BUDGETS[0] },
            is_impatient: self.method == Method::Auto,
            regularisation: 1e-4 * secant.clamp(1e-6, 1.0),
        };
        let outcome = if loading.reduces_strength() && holds_work {
            self.find_reduction(loading, scales, request, &mut state)
        } else {
            self.newton.solve(self.problem, loading, &request, &mut state)
        };
        if let Err(Halt::Interrupted(_)) = outcome {
            let table = tables::tabulate(&self.problem.space, self.mesh, &[&state.displacement], &[], 0);
            self.unfinished = Some((Unfinished::Newton { control, factor: state.factor }, table));
        }
        Ok(outcome?.then_some(state))
    }

    /// Strength reduction by Newton: the λ at which the α-problem for all the loads has ζ = 1.
    fn find_reduction(
        &mut self,
        loading: &Loading,
        scales: &Scales,
        mut request: Request,
        state: &mut State,
    ) -> Result<bool, Halt> {
        let (scaling, tolerance) = (Loading::scaling(&loading.driving), request.tolerance);
        let mut root = Root::new(if state.factor > 0.0 { state.factor } else { scales.factor }.ln(), 0.1);
        for _ in 0..30 {
            // Where little has yielded, ζ hardly depends on λ and must be known all the better.
            request.tolerance = tolerance * (1.0 - scales.compliance / state.alpha).clamp(1e-4, 0.3);
            (request.reduction, state.factor) = (root.guess.exp(), 1.0);
            let outcome = self.newton.solve(self.problem, &scaling, &request, state);
            let zeta = std::mem::replace(&mut state.factor, request.reduction);
            if !outcome? {
                return Ok(false);
            }
            if root.improve(1.0 - zeta, 1.0) <= 0.3 * tolerance {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs the interior-point iteration, and moves the trail if it converges.
    /// # Collective
    pub fn interior_point(
        &mut self,
        loading: &Loading,
        scales: &Scales,
        trail: &mut Trail,
        control: Control,
        tolerance: f64,
        purpose: Purpose,
    ) -> Result<Outcome, Halt> {
        let stored =
            self.unfinished.take_if(|(solve, _)| matches!(solve, Unfinished::InteriorPoint(s) if s.control == control));
        let mut resumed = match stored {
            Some((Unfinished::InteriorPoint(scalars), table)) => {
                InteriorPoint::from_table(self.problem, loading, scalars, &table)
            }
            _ => None,
        };
        let is_point = matches!(purpose, Purpose::Point);
        if resumed.is_none() && is_point {
            resumed = self
                .restart
                .take()
                .filter(|restart| restart.is_near(control))
                .map(|restart| InteriorPoint::restarted(self.problem, loading, control, restart));
        }
        let start = start_from(&trail.state, loading, scales, control, is_point);
        let cautious = Start { gap: 10.0 * start.gap, margin: 3.0, ..start };
        // The iteration cannot leave a start that lies far below the limit, as any does if there is no limit.
        let vast = Start { gap: 1e3 * start.gap, margin: 300.0, ..start };
        for start in [start, cautious].iter().chain((!is_point).then_some(&vast)) {
            let mut iterate =
                resumed.take().unwrap_or_else(|| InteriorPoint::new(self.problem, loading, control, start));
            match iterate.converge(self.problem, loading, tolerance, purpose) {
                Ok(Outcome::Stalled) => debug!("the interior-point iteration has stalled"),
                Ok(outcome) => {
                    if let Outcome::Converged(_) = outcome {
                        let mut found = iterate.state(self.problem, loading);
                        if let (Control::Work(alpha), Purpose::Point) = (control, purpose) {
                            found.alpha = alpha;
                        }
                        trail.advance(found);
                        self.restart = iterate.into_restart();
                    }
                    return Ok(outcome);
                }
                Err(halt) => {
                    self.unfinished =
                        Some((Unfinished::InteriorPoint(iterate.scalars), iterate.to_table(self.problem, self.mesh)));
                    return Err(halt);
                }
            }
        }
        Ok(Outcome::Stalled)
    }
}

/// A first iterate from the last point's stress. Its gap is about the energy at stake, and ten times that for a
/// limit load, which may lie far above the guess.
fn start_from<'a>(state: &'a State, loading: &Loading, scales: &Scales, control: Control, is_point: bool) -> Start<'a> {
    const SHRINK: f64 = 0.9;
    let (stress, known) = (&state.stress, state.factor);
    if loading.reduces_strength() {
        let (factor, gap) = match control {
            Control::Factor(factor) => (factor, 0.1 * state.alpha),
            Control::Work(size) | Control::Rate(size) => (known.max(0.5 * scales.factor), size),
        };
        return Start { stress, shrink: 1.0, factor, gap, margin: 0.3, stress_scale: scales.unit_stress };
    }
    let guess = known.max(scales.factor);
    let (factor, gap, margin) = match control {
        Control::Factor(zeta) => (zeta, zeta * state.alpha.max(zeta * scales.compliance), 0.3),
        Control::Work(alpha) | Control::Rate(alpha) if is_point => {
            (SHRINK * known, alpha * if known > 0.0 { known } else { guess }, 0.3)
        }
        Control::Work(alpha) | Control::Rate(alpha) => (SHRINK * known, 10.0 * alpha * guess, 1.0),
    };
    Start { stress, shrink: SHRINK, factor, gap, margin, stress_scale: guess * scales.unit_stress }
}

pub fn gave_up(method: &str, trail: &Trail) -> Halt {
    Halt::GaveUp(Failure::Run(format!(
        "{method} did not converge beyond α = {:.6e}. This is a failure of the solver and says nothing about collapse; \
         try a looser analysis.tolerance, another solver.method, or a mesh with better shaped cells",
        trail.state.alpha
    )))
}
