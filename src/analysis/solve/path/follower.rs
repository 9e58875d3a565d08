//! A path under way, and the moves that any course is made of.

use std::time::Instant;

use base::failure::Failure;
use linear::Work;
use model::record::PathPoint;

use super::progress::{PathEvent, Position, Progress, Snapshot};
use super::stepper::Stepper;
use super::tactics::Route;
use super::trail::Trail;
use crate::observer::Observer;
use crate::solve::driver::{Loading, Sizes};
use crate::solve::fields::{Canvas, Sampled};
use crate::solve::halt::Halt;
use crate::solve::interior::Locking;
use crate::solve::limit::{Ending, Missing, Search, Solution};
use crate::solve::state::{Control, State};

pub struct Follower<'a, 'p> {
    pub stepper: Stepper<'a, 'p>,
    pub tolerance: f64,
    pub progress: Progress,
    pub trail: Trail,
    /// The state at the limit, while the path to it is being filled in.
    pub end: Option<State>,
    pub troubles: Vec<String>,
    pub observer: &'a mut dyn Observer<PathEvent>,
    /// `None` if no fields are wanted.
    pub canvas: Option<Canvas>,
    /// The time and the work at the end of the last step.
    pub last: (Instant, Work),
}

impl Follower<'_, '_> {
    pub fn snapshot(&self) -> Snapshot {
        let Self { stepper: Stepper { problem, interrupted, .. }, trail, end, .. } = self;
        let scalars = |state: &State| [state.alpha, state.multiplier];
        Snapshot {
            position: Position {
                progress: self.progress.clone(),
                trail: scalars(&trail.state),
                end: end.as_ref().map(scalars),
                unfinished: interrupted.as_ref().map(|solve| solve.0),
                work: problem.solver.work,
            },
            trail: trail.state.to_table(problem, &[&trail.slope]),
            end: end.as_ref().map(|end| end.to_table(problem, &[])),
            unfinished: interrupted.as_ref().map(|solve| solve.1.clone()),
        }
    }

    /// `None` if the snapshot is of other elements.
    pub fn restore(&mut self, Snapshot { position, trail, end, unfinished }: Snapshot) -> Option<()> {
        let problem = &mut *self.stepper.problem;
        self.trail.state = State::from_table(problem, position.trail, &trail, &mut [&mut self.trail.slope])?;
        if let Some((scalars, table)) = position.end.zip(end) {
            self.end = Some(State::from_table(problem, scalars, &table, &mut [])?);
        }
        problem.solver.work = position.work.counts();
        (self.last.1, self.progress) = (problem.solver.work, position.progress);
        self.stepper.interrupted = position.unfinished.zip(unfinished);
        Some(())
    }

    /// Adds the trail's point to the path.
    /// # Collective
    pub fn record(&mut self, route: &Route) -> Result<(), Failure> {
        let (problem, state) = (&*self.stepper.problem, &self.trail.state);
        let (now, work) = (Instant::now(), problem.solver.work);
        let (then, before) = std::mem::replace(&mut self.last, (now, work));
        let sampled = Sampled::elastic(problem, state, route.loading.driver.reduction(state.multiplier));
        let (newton, krylov) = (work.iterations - before.iterations, work.krylov - before.krylov);
        self.progress.path.push(PathPoint {
            newton,
            krylov,
            seconds: (now - then).as_secs_f64(),
            ..sampled.point(problem)
        });
        let picture = self.canvas.as_ref().map(|canvas| canvas.whole(problem, &sampled, &self.trail.slope));
        let factorisations = work.factorisations - before.factorisations;
        self.observer.observe(PathEvent::Step { snapshot: self.snapshot(), picture, factorisations })
    }

    /// Records the trail's point if its α exceeds `multiple` times the last one's.
    /// # Collective
    pub fn record_if_beyond(&mut self, route: &Route, multiple: f64) -> Result<(), Failure> {
        let is_new = self.progress.path.last().is_none_or(|last| self.trail.state.alpha > multiple * last.alpha);
        if is_new { self.record(route) } else { Ok(()) }
    }

    /// # Collective
    pub fn reach(&mut self, route: &Route, control: Control, tolerance: f64) -> Result<(), Halt> {
        self.stepper.reach(route, &mut self.trail, control, tolerance)
    }

    /// Sets `progress.limit`. The search that a stop cuts short is kept if it is the job's own.
    /// # Collective
    pub fn find_limit(
        &mut self,
        loading: &Loading,
        sizes: Sizes,
        tolerance: f64,
    ) -> Result<Result<Solution, Missing>, Halt> {
        let is_own = self.progress.sizes.is_some();
        let mut unfinished =
            is_own.then(|| self.stepper.take_iterate(|control| matches!(control, Control::Rate(_)))).flatten();
        let loading = &Loading { work_origin: 0.0, ..loading.clone() };
        let found =
            Search { loading, sizes, tolerance, locking: Locking::Follow, unfinished: &mut unfinished, origins: None }
                .limit(self.stepper.problem);
        unfinished.filter(|_| is_own).into_iter().for_each(|iterate| self.stepper.keep_iterate(iterate));
        if let Ok(Ok(solution)) = &found {
            self.progress.limit = Some(solution.limit);
        }
        found
    }

    /// Load control: moves the trail to this ζ if the body carries it. A solve that fails proves nothing, so
    /// collapse is decided by the limit, found as closely as it takes.
    /// # Collective
    pub fn carry(&mut self, route: &Route, sizes: Sizes, zeta: f64) -> Result<Ending, Halt> {
        let (control, settings) = (Control::Multiplier(zeta), &self.stepper.problem.settings().path);
        let (tolerance, [of_newton, of_interior]) =
            (settings.load_control * self.tolerance, settings.finest_load_control);
        if self.progress.limit.is_none()
            && self.stepper.problem.has_projections()
            && let Ok(state) = self.stepper.try_newton(
                route,
                &self.trail,
                control,
                (settings.load_control * tolerance).max(of_newton),
            )?
        {
            self.trail.advance(state);
            return Ok(Ending::Converged);
        }
        loop {
            let wanted = match self.progress.limit {
                Some(limit) if zeta > limit.value * (1.0 + limit.error) => return Ok(Ending::PastLimit(zeta)),
                Some(limit) if zeta < limit.value * (1.0 - limit.error) => break,
                Some(limit) if limit.error < settings.finest_limit => {
                    let doubt =
                        format!("ζ = {zeta} is too close to the limit, {}, to tell whether it is carried", limit.value);
                    return Err(Failure::Run(doubt).into());
                }
                Some(limit) => settings.sharpening * limit.error,
                None => self.tolerance,
            };
            match self.find_limit(&route.loading, sizes, wanted)? {
                Ok(_) => {}
                Err(Missing::Unbounded) => break,
                Err(missing) => return missing.ending(),
            }
        }
        self.reach(route, control, tolerance.max(of_interior))?;
        Ok(Ending::Converged)
    }
}
