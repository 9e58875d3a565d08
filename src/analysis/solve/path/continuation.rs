//! A path under way: its last point, its record, and its snapshots.

use std::time::Instant;

use base::failure::Failure;
use job::Method;
use linear::Work;
use model::record::{CellTable, PathPoint};

use super::progress::{Interrupted, PathEvent, Position, Progress, Scales, Snapshot};
use crate::solve::driver::{Loading, Sizes};
use crate::solve::fields::{Canvas, Sampled};
use crate::solve::halt::Halt;
use crate::solve::interior::Unfinished;
use crate::solve::limit::{Missing, Search, Solution};
use crate::solve::newton::Newton;
use crate::solve::problem::Problem;
use crate::solve::state::{Control, State};

pub struct Path<'a, 'p> {
    pub problem: &'a mut Problem<'p>,
    /// L and L₀, with their scales once the elastic problem is solved.
    pub loading: Loading,
    pub scales: Scales,
    pub tolerance: f64,
    /// The last point, and du/dα on the way to it.
    pub last: State,
    pub slope: Vec<f64>,
    /// The state at the limit while the path to it is filled in, and du/dα towards it once that predicts well.
    pub end: Option<State>,
    pub mechanism: Option<Vec<f64>>,
    pub method: Method,
    pub newton: Newton,
    /// How often Newton's method was slow, and for how many more points it rests.
    pub slow_solves: u32,
    pub pause: u32,
    pub interrupted: Option<(Interrupted, CellTable)>,
    pub progress: Progress,
    pub troubles: Vec<String>,
    pub observer: &'a mut dyn FnMut(PathEvent) -> Result<(), Failure>,
    /// `None` if no fields are wanted.
    pub canvas: Option<Canvas>,
    /// The time and the work at the last record.
    pub recorded: (Instant, Work),
}

impl Path<'_, '_> {
    /// Stands at `origin`, heading along the displacement of `towards`.
    pub fn start_at(&mut self, origin: State, towards: &State) {
        self.last = origin;
        self.slope = towards.displacement.iter().map(|value| value / towards.alpha).collect();
    }

    /// The mean du/dα from the last point to a later one.
    pub fn slope_to(&self, next: &State) -> Option<Vec<f64>> {
        let (change, steps) = (next.alpha - self.last.alpha, next.displacement.iter().zip(&self.last.displacement));
        // Over a change that is mere rounding, the quotient would be noise.
        (change > f64::EPSILON.sqrt() * next.alpha.abs())
            .then(|| steps.map(|(to, from)| (to - from) / change).collect())
    }

    pub fn advance(&mut self, next: State) {
        if let Some(slope) = self.slope_to(&next) {
            self.slope = slope;
        }
        self.last = next;
    }

    /// Adds the last point to the path.
    /// # Collective
    pub fn record(&mut self) -> Result<(), Failure> {
        let (problem, now, work) = (&*self.problem, Instant::now(), self.problem.solver.work);
        let (then, before) = std::mem::replace(&mut self.recorded, (now, work));
        let sampled = Sampled::elastic(problem, &self.last, self.loading.driver.reduction(self.last.multiplier));
        let (newton, krylov) = (work.iterations - before.iterations, work.krylov - before.krylov);
        let seconds = (now - then).as_secs_f64();
        self.progress.path.push(PathPoint { newton, krylov, seconds, ..sampled.point(problem) });
        let picture = self.canvas.as_ref().map(|canvas| canvas.whole(problem, &sampled, &self.slope));
        let factorisations = work.factorisations - before.factorisations;
        let snapshot = self.snapshot();
        (self.observer)(PathEvent::Step { snapshot, picture, factorisations })
    }

    /// Records the last point if its α exceeds `multiple` times that of the one before.
    /// # Collective
    pub fn record_if_beyond(&mut self, multiple: f64) -> Result<(), Failure> {
        let is_new = self.progress.path.last().is_none_or(|before| self.last.alpha > multiple * before.alpha);
        if is_new { self.record() } else { Ok(()) }
    }

    /// Sets `progress.limit`. The search that a stop cuts short is kept, unless it is that of the fixed loads.
    /// # Collective
    pub fn find_limit(&mut self, sizes: Sizes, tolerance: f64) -> Result<Result<Solution, Missing>, Halt> {
        let is_own = self.progress.sizes.is_some();
        let mut unfinished = self.take_iterate(|control| is_own && matches!(control, Control::Rate(_)));
        let loading = Loading { work_origin: 0.0, ..self.loading.clone() };
        let found = Search::of_mesh(&loading, sizes, tolerance, &mut unfinished).limit(self.problem);
        if let Some(Unfinished { scalars, table }) = unfinished.filter(|_| is_own) {
            self.interrupted = Some((Interrupted::InteriorPoint(scalars), table));
        }
        if let Ok(Ok(solution)) = &found {
            self.progress.limit = Some(solution.limit);
        }
        found
    }

    /// The stored interior iterate, if its control is the one wanted.
    pub fn take_iterate(&mut self, is_wanted: impl Fn(Control) -> bool) -> Option<Unfinished> {
        let Some((Interrupted::InteriorPoint(scalars), _)) = self.interrupted else { return None };
        self.interrupted.take_if(|_| is_wanted(scalars.control)).map(|(_, table)| Unfinished { scalars, table })
    }

    pub fn snapshot(&self) -> Snapshot {
        let Self { problem, interrupted, last, end, .. } = self;
        let scalars = |state: &State| [state.alpha, state.multiplier];
        Snapshot {
            position: Position {
                progress: self.progress.clone(),
                trail: scalars(last),
                end: end.as_ref().map(scalars),
                unfinished: interrupted.as_ref().map(|solve| solve.0),
                work: problem.solver.work,
            },
            last: last.to_table(problem, &[&self.slope]),
            end: end.as_ref().map(|end| end.to_table(problem, &[])),
            unfinished: interrupted.as_ref().map(|solve| solve.1.clone()),
        }
    }

    /// `None` if the snapshot is of other elements.
    pub fn restore(&mut self, Snapshot { position, last, end, unfinished }: Snapshot) -> Option<()> {
        self.last = State::from_table(self.problem, position.trail, &last, &mut [&mut self.slope])?;
        if let Some((scalars, table)) = position.end.zip(end) {
            self.end = Some(State::from_table(self.problem, scalars, &table, &mut [])?);
        }
        self.problem.solver.work = position.work.counts();
        (self.recorded.1, self.progress) = (self.problem.solver.work, position.progress);
        self.interrupted = position.unfinished.zip(unfinished);
        Some(())
    }
}
