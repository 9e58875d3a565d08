//! The solve on the job's own mesh, from its request to its outcome.

use std::time::Instant;

use base::failure::Failure;
use job::{Analysis, Continuation, Goal, Method};
use model::record::{Picture, Reactions};

use super::continuation::Path;
use super::progress::{PathEvent, Progress, Snapshot};
use crate::fem::View;
use crate::solve::driver::{Driver, Loading, Sizes};
use crate::solve::fields::{Canvas, Sampled};
use crate::solve::halt::Halt;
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
pub fn follow(
    problem: &mut Problem,
    request: PathRequest,
    observer: &mut dyn FnMut(PathEvent) -> Result<(), Failure>,
) -> Followed {
    let (space, analysis) = (&problem.space, request.analysis);
    let mut path = Path {
        loading: Loading::new(space, analysis.goal),
        scales: Default::default(),
        tolerance: analysis.tolerance,
        last: State::unloaded(space),
        slope: space.layout.zeros(),
        end: None,
        mechanism: None,
        method: if problem.has_projections() { request.method } else { Method::InteriorPoint },
        newton: Default::default(),
        slow_solves: 0,
        pause: 0,
        interrupted: None,
        progress: Progress::default(),
        troubles: Vec::new(),
        observer,
        canvas: request.wants_pictures.then(|| Canvas::new(View::joined(problem.comm, space, problem.mesh))),
        recorded: (Instant::now(), problem.solver.work),
        problem,
    };
    let mut outcome = match request.start.map(|snapshot| path.restore(snapshot)) {
        Some(None) => Err(Failure::run("the checkpoint is for other elements; start again with --fresh").into()),
        _ if path.progress.is_propped => Ok(Ending::FixedLoadsCollapse(None)),
        _ if analysis.path => path.follow_plan(request.plan),
        _ => path.find_limit_alone(),
    };
    if let (Ok(collapse @ Ending::FixedLoadsCollapse(_)), Continuation::Adaptive) = (&outcome, request.plan) {
        outcome = path.find_propped_limit(*collapse);
    }
    if let Err(Halt::Interrupted(_)) = outcome {
        let stopped = PathEvent::Stopped(path.snapshot());
        outcome = (path.observer)(stopped).map_err(Halt::from).and(outcome);
    }
    let is_at_limit = matches!(outcome, Ok(Ending::Converged)) && *request.plan == Continuation::Adaptive;
    let reactions = is_at_limit.then(|| reactions(path.problem, &path.loading, &path.last));
    let Path { progress, slope: mechanism, troubles, last: state, .. } = path;
    Followed { outcome, progress, mechanism, reactions, troubles, state }
}

/// The least load factor of this mesh, for a job that has found the greatest.
/// # Collective
pub fn least_of_mesh(problem: &mut Problem, tolerance: f64) -> Result<f64, Halt> {
    let loading = &Loading::new(&problem.space, Goal::LeastLoad);
    let found = Search::of_mesh(loading, loading.survey(problem)?, tolerance, &mut None).limit(problem)?;
    found.map(|solution| (-solution.limit.value).max(0.0)).map_err(Halt::gave_up)
}

impl Path<'_, '_> {
    /// The sizes that are known, or else a survey's.
    /// # Collective
    fn sizes(&mut self) -> Result<Sizes, Halt> {
        let sizes = self.progress.sizes.map_or_else(|| self.loading.survey(self.problem), Ok)?;
        Ok(*self.progress.sizes.insert(sizes))
    }

    /// # Collective
    fn follow_plan(&mut self, plan: &Continuation) -> Result<Ending, Halt> {
        if let Some(scales) = self.progress.scales {
            self.scales = scales;
        } else if let Some(collapse) = self.begin()? {
            return Ok(collapse);
        }
        let (sizes, done) = (self.sizes()?, self.progress.path.last().copied().unwrap_or_default());
        self.loading.work_origin = self.progress.work_origin;
        match plan {
            Continuation::Adaptive => return self.follow_to_limit(sizes).inspect(|_| self.note_locking()),
            Continuation::Alphas(alphas) => {
                self.look_ahead_for_proportional()?;
                let least = self.scales.compliance;
                for &alpha in alphas.iter().filter(|&&alpha| alpha > done.alpha) {
                    if matches!(self.loading.driver, Driver::StrengthReduction) && alpha <= least {
                        let advice = format!(
                            "α = {alpha} is below the loads' work on the elastic body; use values above {least:.6e}"
                        );
                        return Err(Failure::Run(advice).into());
                    }
                    self.solve(Control::Work(alpha), self.tolerance)?;
                    self.record()?;
                }
            }
            Continuation::Zetas(zetas) => {
                self.look_ahead_for_proportional()?;
                for &zeta in zetas.iter().filter(|&&zeta| zeta > done.zeta) {
                    match self.carry(sizes, zeta)? {
                        Ending::Converged => self.record()?,
                        ending => return Ok(ending),
                    }
                }
            }
        }
        Ok(Ending::Converged)
    }

    /// The greatest or the least load factor of a body that ends in `collapse` with none, as ground does behind a wall.
    /// # Collective
    fn find_propped_limit(&mut self, collapse: Ending) -> Result<Ending, Halt> {
        if !self.progress.is_propped {
            self.progress = Progress { is_propped: true, ..Progress::default() };
        }
        let (outcome, sense) = (self.find_limit_alone(), self.loading.sense);
        let is_held = match outcome {
            Ok(Ending::Converged) => self.progress.limit.is_some_and(|limit| sense * limit.value > 0.0),
            Ok(Ending::Unbounded) => sense > 0.0,
            Ok(_) | Err(Halt::GaveUp(_)) => false,
            Err(_) => true,
        };
        if !is_held {
            self.progress = Progress::default();
        }
        if is_held { outcome } else { Ok(collapse) }
    }

    /// With no path: the state at collapse takes the last point's place.
    /// # Collective
    fn find_limit_alone(&mut self) -> Result<Ending, Halt> {
        if !self.lacks_limit() {
            return Ok(Ending::Converged);
        }
        if let (None, Some(fixed)) = (self.progress.sizes, self.loading.fixed_part(self.problem))
            && !self.progress.is_propped
            && let Some(share) = fixed.shortfall(self.problem)?
        {
            return Ok(Ending::FixedLoadsCollapse(Some(share)));
        }
        if self.loading.sense < 0.0 && !self.progress.is_propped {
            return Ok(Ending::StandsAlone);
        }
        let sizes = self.sizes()?;
        let state = match self.find_limit(sizes, self.tolerance)? {
            Ok(solution) => State { multiplier: solution.limit.value, ..solution.state },
            Err(missing) => return missing.ending(),
        };
        let sampled = Sampled::rigid(self.problem, &state, self.loading.driver.reduction(state.multiplier));
        let picture = self.canvas.as_ref().map(|canvas| canvas.whole(self.problem, &sampled, &state.displacement));
        self.start_at(state.clone(), &state);
        let snapshot = self.snapshot();
        (self.observer)(PathEvent::Limit { snapshot, picture })?;
        Ok(Ending::Converged)
    }
}
