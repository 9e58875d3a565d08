//! The solve on the job's own mesh, from its request to its outcome.

use std::time::Instant;

use base::failure::Failure;
use job::{Analysis, Continuation, Goal, Method};
use model::record::{Picture, Reactions};

use super::adaptive::{follow_to_limit, note_locking};
use super::course::Course;
use super::follower::Follower;
use super::progress::{PathEvent, Progress, Snapshot};
use super::stepper::Stepper;
use super::tactics::{RaisingLoad, ReducingStrength, Route};
use super::trail::Trail;
use crate::fem::View;
use crate::observer::Observer;
use crate::solve::driver::{Loading, Sizes};
use crate::solve::fields::{Canvas, Sampled};
use crate::solve::halt::Halt;
use crate::solve::interior::Locking;
use crate::solve::limit::{Ending, Search};
use crate::solve::problem::Problem;
use crate::solve::reactions::reactions;
use crate::solve::state::{Control, State};

pub struct PathRequest<'a> {
    pub analysis: Analysis,
    pub plan: &'a Continuation,
    pub method: Method,
    pub wants_pictures: bool,
    pub start: Option<Snapshot>,
}

pub struct Followed {
    pub outcome: Result<Ending, Halt>,
    pub progress: Progress,
    /// du/dα at the last point.
    pub mechanism: Vec<f64>,
    /// At the limit, if the path has got there.
    pub reactions: Option<Reactions>,
    /// What went wrong on this mesh, which does not matter once finer ones have met a target.
    pub troubles: Vec<String>,
    pub state: State,
}

impl Followed {
    /// Of the last point, where no event has brought one.
    /// # Collective
    pub fn picture(&self, problem: &Problem, goal: Goal) -> Picture {
        let canvas = Canvas::new(View::joined(problem.comm, &problem.space, problem.mesh));
        let reduction = Loading::new(&problem.space, goal).driver.reduction(self.state.multiplier);
        canvas.whole(problem, &Sampled::rigid(problem, &self.state, reduction), &self.mechanism)
    }
}

/// # Collective
pub fn follow(problem: &mut Problem, request: PathRequest, observer: &mut dyn Observer<PathEvent>) -> Followed {
    let (space, analysis) = (&problem.space, request.analysis);
    let loading = Loading::new(space, analysis.goal);
    let course: &dyn Course = match analysis.goal {
        Goal::LimitLoad | Goal::LeastLoad => &RaisingLoad,
        Goal::StrengthReduction => &ReducingStrength,
    };
    let mut follower = Follower {
        tolerance: analysis.tolerance,
        progress: Progress::default(),
        trail: Trail { state: State::unloaded(space), slope: space.layout.zeros(), mechanism: None },
        end: None,
        troubles: Vec::new(),
        observer,
        canvas: request.wants_pictures.then(|| Canvas::new(View::joined(problem.comm, space, problem.mesh))),
        last: (Instant::now(), problem.solver.work),
        stepper: Stepper::new(problem, request.method),
    };
    let mut outcome = match request.start.map(|snapshot| follower.restore(snapshot)) {
        Some(None) => Err(Failure::run("the checkpoint is for other elements; start again with --fresh").into()),
        _ if analysis.path && !follower.progress.is_propped => {
            follow_plan(&mut follower, course, loading.clone(), request.plan)
        }
        _ if follower.progress.is_propped => Ok(Ending::FixedLoadsCollapse(None)),
        _ => find_limit_alone(&mut follower, &loading),
    };
    if let (Ok(collapse @ Ending::FixedLoadsCollapse(_)), Continuation::Adaptive) = (&outcome, request.plan) {
        outcome = find_propped_limit(&mut follower, &loading, *collapse);
    }
    if let Err(Halt::Interrupted(_)) = outcome {
        let stopped = PathEvent::Stopped(follower.snapshot());
        outcome = follower.observer.observe(stopped).map_err(Halt::from).and(outcome);
    }
    let (problem, state) = (&*follower.stepper.problem, &follower.trail.state);
    let is_at_limit = matches!(outcome, Ok(Ending::Converged)) && *request.plan == Continuation::Adaptive;
    let reactions = is_at_limit.then(|| reactions(problem, &loading, state));
    Followed {
        outcome,
        progress: follower.progress,
        mechanism: follower.trail.slope,
        reactions,
        troubles: follower.troubles,
        state: follower.trail.state,
    }
}

/// The sizes that are known, or else a survey's.
/// # Collective
fn sizes(follower: &mut Follower, loading: &Loading) -> Result<Sizes, Halt> {
    let sizes = follower.progress.sizes.map_or_else(|| loading.survey(follower.stepper.problem), Ok)?;
    Ok(*follower.progress.sizes.insert(sizes))
}

/// # Collective
fn follow_plan(
    follower: &mut Follower,
    course: &dyn Course,
    loading: Loading,
    plan: &Continuation,
) -> Result<Ending, Halt> {
    let scales = match follower.progress.scales {
        Some(scales) => scales,
        None => match course.begin(follower, &loading)? {
            Ok((scales, sizes)) => {
                follower.progress.sizes = Some(sizes);
                *follower.progress.scales.insert(scales)
            }
            Err(ending) => return Ok(ending),
        },
    };
    let sizes = sizes(follower, &loading)?;
    let route = &Route {
        loading: Loading { work_origin: follower.progress.work_origin, ..loading },
        scales,
        tactics: course.tactics(),
    };
    let last = follower.progress.path.last().copied().unwrap_or_default();
    match plan {
        Continuation::Adaptive => {
            let ending = follow_to_limit(follower, course, route, sizes)?;
            note_locking(follower, course, route);
            return Ok(ending);
        }
        Continuation::Alphas(alphas) => {
            course.seek_proportional(follower, route)?;
            let [least, _] = course.outset(&scales, follower.stepper.problem.settings());
            for &alpha in alphas.iter().filter(|&&alpha| alpha > last.alpha) {
                if alpha <= least {
                    let advice = format!(
                        "α = {alpha} is below the loads' work on the elastic body; use values above {least:.6e}"
                    );
                    return Err(Failure::Run(advice).into());
                }
                follower.reach(route, Control::Work(alpha), follower.tolerance)?;
                follower.record(route)?;
            }
        }
        Continuation::Zetas(zetas) => {
            course.seek_proportional(follower, route)?;
            for &zeta in zetas.iter().filter(|&&zeta| zeta > last.zeta) {
                match follower.carry(route, sizes, zeta)? {
                    Ending::Converged => follower.record(route)?,
                    ending => return Ok(ending),
                }
            }
        }
    }
    Ok(Ending::Converged)
}

/// The greatest or the least load factor of a body that ends in `collapse` with none, as ground does behind a wall.
/// # Collective
fn find_propped_limit(follower: &mut Follower, loading: &Loading, collapse: Ending) -> Result<Ending, Halt> {
    if !follower.progress.is_propped {
        follower.progress = Progress { is_propped: true, ..Progress::default() };
    }
    let outcome = find_limit_alone(follower, loading);
    let is_held = match outcome {
        Ok(Ending::Converged) => follower.progress.limit.is_some_and(|limit| loading.sense * limit.value > 0.0),
        Ok(Ending::Unbounded) => loading.sense > 0.0,
        Ok(_) | Err(Halt::GaveUp(_)) => false,
        Err(_) => true,
    };
    if !is_held {
        follower.progress = Progress::default();
    }
    if is_held { outcome } else { Ok(collapse) }
}

/// The least load factor of this mesh, for a job that has found the greatest.
/// # Collective
pub fn least_of_mesh(problem: &mut Problem, tolerance: f64) -> Result<f64, Halt> {
    let loading = &Loading::new(&problem.space, Goal::LeastLoad);
    let (sizes, unfinished) = (loading.survey(problem)?, &mut None);
    let found =
        Search { loading, sizes, tolerance, locking: Locking::Follow, unfinished, origins: None }.limit(problem)?;
    found.map(|solution| (-solution.limit.value).max(0.0)).map_err(Halt::gave_up)
}

/// With no path: the state at collapse takes the trail's place.
/// # Collective
fn find_limit_alone(follower: &mut Follower, loading: &Loading) -> Result<Ending, Halt> {
    if follower.progress.limit.is_some_and(|limit| limit.error <= follower.tolerance) {
        return Ok(Ending::Converged);
    }
    if let (None, Some(fixed)) = (follower.progress.sizes, loading.fixed_part(follower.stepper.problem))
        && !follower.progress.is_propped
        && let Some(share) = fixed.shortfall(follower.stepper.problem)?
    {
        return Ok(Ending::FixedLoadsCollapse(Some(share)));
    }
    if loading.sense < 0.0 && !follower.progress.is_propped {
        return Ok(Ending::StandsAlone);
    }
    let sizes = sizes(follower, loading)?;
    let state = match follower.find_limit(loading, sizes, follower.tolerance)? {
        Ok(solution) => State { multiplier: solution.limit.value, ..solution.state },
        Err(missing) => return missing.ending(),
    };
    let problem = &*follower.stepper.problem;
    let sampled = Sampled::rigid(problem, &state, loading.driver.reduction(state.multiplier));
    let picture = follower.canvas.as_ref().map(|canvas| canvas.whole(problem, &sampled, &state.displacement));
    follower.trail = Trail::leaving(state.clone(), &state);
    let found = PathEvent::Limit { snapshot: follower.snapshot(), picture };
    follower.observer.observe(found)?;
    Ok(Ending::Converged)
}
