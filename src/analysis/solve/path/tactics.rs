//! How each kind of multiplier starts and runs the solve for one point of the path.

use base::settings::Settings;

use super::scales::Scales;
use super::trail::Trail;
use crate::solve::driver::{LoadFactor, Loading};
use crate::solve::halt::Halt;
use crate::solve::interior::Start;
use crate::solve::newton::{Newton, Request, Unconverged};
use crate::solve::problem::Problem;
use crate::solve::root::Root;
use crate::solve::state::{Control, State};

/// A loading with all that its path needs.
#[derive(Clone)]
pub struct Route {
    pub loading: Loading,
    pub scales: Scales,
    pub tactics: &'static dyn Tactics,
}

/// Where Newton's method begins.
pub struct Guess {
    pub state: State,
    /// The secant stiffness over the elastic one. The tangent of a yielded point falls with it.
    pub secant: f64,
    /// A change of the state, with no work, to try first.
    pub hint: Option<Vec<f64>>,
}

pub type Solved = Result<Result<(), Unconverged>, Halt>;

pub trait Tactics {
    /// Whether Newton's method gets there in one solve.
    fn suits_newton(&self, control: Control) -> bool;

    fn guess(&self, trail: &Trail, scales: &Scales, control: Control) -> Guess;

    /// # Collective
    fn solve(
        &self,
        newton: &mut Newton,
        problem: &mut Problem,
        route: &Route,
        request: Request,
        state: &mut State,
    ) -> Solved;

    /// The logarithm of how many times the control has changed since the last point; `None` if the guess from there
    /// says little.
    fn distance(&self, last: &State, control: Control) -> Option<f64>;

    /// A first interior iterate from the last point's stress. Its gap is about the energy at stake.
    fn start<'a>(&self, last: &'a State, scales: &Scales, control: Control, settings: &Settings) -> Start<'a>;
}

pub struct RaisingLoad;

impl Tactics for RaisingLoad {
    fn suits_newton(&self, _: Control) -> bool {
        true
    }

    fn guess(&self, trail: &Trail, scales: &Scales, control: Control) -> Guess {
        let (state, hint) = match control {
            Control::Work(alpha) | Control::Rate(alpha) => (trail.predict(alpha), trail.turn_to_mechanism(alpha)),
            Control::Multiplier(multiplier) => {
                let alpha = trail.state.alpha + (multiplier - trail.state.multiplier) * scales.compliance;
                (State { multiplier, ..trail.predict(alpha) }, None)
            }
        };
        let secant = if state.alpha > 0.0 { state.multiplier * scales.compliance / state.alpha } else { 1.0 };
        Guess { state, secant, hint }
    }

    fn solve(
        &self,
        newton: &mut Newton,
        problem: &mut Problem,
        route: &Route,
        request: Request,
        state: &mut State,
    ) -> Solved {
        newton.solve(problem, &route.loading, &request, state)
    }

    fn distance(&self, last: &State, control: Control) -> Option<f64> {
        if let Control::Work(alpha) = control { Some((alpha / last.alpha).ln().abs()) } else { None }
    }

    fn start<'a>(&self, last: &'a State, scales: &Scales, control: Control, settings: &Settings) -> Start<'a> {
        let (known, shrink) = (last.multiplier, settings.step.shrink);
        let (multiplier, gap) = match control {
            Control::Multiplier(zeta) => (zeta, zeta * last.alpha.max(zeta * scales.compliance)),
            Control::Work(alpha) | Control::Rate(alpha) => {
                (shrink * known, alpha * if known > 0.0 { known } else { scales.guess })
            }
        };
        // At a tiny α the margin's own elastic energy is what the gap must cover.
        let size = known.max(scales.guess);
        let (gap, least_stress) = (
            gap.max((settings.step.margin * size).powi(2) * scales.compliance),
            settings.step.least_stress * size * scales.unit_stress,
        );
        Start { stress: &last.stress, shrink, multiplier, gap, margin: settings.step.margin, least_stress }
    }
}

pub struct ReducingStrength;

impl Tactics for ReducingStrength {
    fn suits_newton(&self, control: Control) -> bool {
        matches!(control, Control::Multiplier(_))
    }

    fn guess(&self, trail: &Trail, _: &Scales, control: Control) -> Guess {
        let state = match control {
            Control::Work(alpha) | Control::Rate(alpha) => trail.predict(alpha),
            Control::Multiplier(multiplier) => State { multiplier, ..trail.state.clone() },
        };
        Guess { state, secant: 1.0, hint: None }
    }

    /// At a given α: the λ at which the α-problem for all the loads has ζ = 1.
    fn solve(
        &self,
        newton: &mut Newton,
        problem: &mut Problem,
        route: &Route,
        request: Request,
        state: &mut State,
    ) -> Solved {
        if !request.holds_work {
            return newton.solve(problem, &route.loading, &request, state);
        }
        let (Route { loading, scales, .. }, settings) = (route, &problem.settings().reduction);
        let first = if state.multiplier > 0.0 { state.multiplier } else { scales.guess };
        let (mut root, [finest, roughest]) = (Root::new(first.ln(), settings.first_secant), settings.secant_tolerance);
        for _ in 0..settings.most_secants {
            // Where little has yielded, ζ hardly depends on λ and must be known all the better.
            let tolerance = request.tolerance * (1.0 - scales.compliance / state.alpha).clamp(finest, roughest);
            let (reduction, sharper) = (root.guess.exp(), Request { tolerance, ..request });
            state.multiplier = 1.0;
            let outcome = newton.solve(problem, &LoadFactor::on(&loading.driving, reduction), &sharper, state);
            let zeta = std::mem::replace(&mut state.multiplier, reduction);
            if !matches!(outcome, Ok(Ok(()))) || root.improve(1.0 - zeta, 1.0) <= roughest * request.tolerance {
                return outcome;
            }
        }
        Ok(Err(Unconverged::OutOfBudget))
    }

    /// At a given λ the displacement may have far to go, and from a small gap the steps there are short.
    fn distance(&self, _: &State, _: Control) -> Option<f64> {
        None
    }

    fn start<'a>(&self, last: &'a State, scales: &Scales, control: Control, settings: &Settings) -> Start<'a> {
        let (multiplier, gap) = match control {
            Control::Multiplier(reduction) => (reduction, settings.reduction.flowing_share * last.alpha),
            Control::Work(size) | Control::Rate(size) => {
                (last.multiplier.max(settings.reduction.least_bend * scales.guess), size)
            }
        };
        let (margin, least_stress) = (settings.step.margin, settings.step.least_stress * scales.unit_stress);
        Start { stress: &last.stress, shrink: 1.0, multiplier, gap, margin, least_stress }
    }
}
