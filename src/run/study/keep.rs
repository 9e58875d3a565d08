//! The governing runs, solved once more as whole jobs, each with a directory of results.

use std::time::Instant;

use base::failure::Failure;
use model::record::Status;
use partition::Comm;
use report::{ShownRun, Subject};
use store::Directory;
use study::{Checked, Findings, Prepared, Record, Records, Study, Task};
use tracing::info;

use super::journal::Journal;
use crate::cli::SolveOptions;
use crate::run::{solve, zones};
use crate::stop::Stop;

/// Solving a run again may put another in its place, if they all but tie.
const MOST_KEPT: usize = 4;

/// Whether a kept run's directory may be called so.
pub fn is_name(name: &str) -> bool {
    name.strip_prefix("run-").is_some_and(|rest| rest.split('-').all(|part| part.parse::<u64>().is_ok()))
}

pub struct Kept<'a> {
    world: &'a Comm,
    /// The first ranks, as many as a run can use.
    solvers: Option<Comm>,
    started: Instant,
    study: &'a Study,
    options: &'a SolveOptions,
    directory: &'a Directory,
    /// On the root.
    tried: Vec<(Task, Option<ShownRun>)>,
    pub warnings: Vec<String>,
    /// What the bounds of the first rest on.
    pub bounds_note: Option<String>,
}

impl<'a> Kept<'a> {
    /// # Collective
    pub fn new(
        world: &'a Comm,
        started: Instant,
        study: &'a Study,
        checked: &Checked,
        options: &'a SolveOptions,
        directory: &'a Directory,
    ) -> Self {
        let is_solver = world.rank() < checked.useful_ranks;
        let solvers = Some(world.split(is_solver.into())).filter(|_| is_solver);
        Self {
            world,
            solvers,
            started,
            study,
            options,
            directory,
            tried: Vec::new(),
            warnings: Vec::new(),
            bounds_note: None,
        }
    }

    /// On the root.
    pub fn next(&self, findings: &Findings, records: &Records) -> Option<Task> {
        let most = if findings.answer.is_some() { findings.to_keep.len() } else { MOST_KEPT };
        let has_failed =
            |task: &Task| records[task.variant].get(&task.number).is_some_and(|own| own.status == Status::Failed);
        let mut open =
            findings.to_keep.iter().filter(|&task| !has_failed(task) && self.tried.iter().all(|own| own.0 != *task));
        open.next().copied().filter(|_| self.tried.len() < most)
    }

    pub fn shown(&self, findings: &Findings) -> Option<&ShownRun> {
        let first = self.tried.iter().filter(|own| findings.to_keep.first() == Some(&own.0));
        first.chain(&self.tried).find_map(|own| own.1.as_ref())
    }

    /// The new record takes the place of the run's earlier one. Gives the reason if it was stopped.
    /// # Collective
    pub fn solve(
        &mut self,
        task: Task,
        records: &mut Records,
        journal: &mut Journal,
    ) -> Result<Option<String>, Failure> {
        let variant = self.study.variant(task.variant)?;
        let (name, Task { number, probe, .. }) = (variant.name_of(task.number, &task.probe), task);
        let folder = match (self.study.has_variants(), probe) {
            (true, study::Probe::Whole) => format!("run-{}", task.variant + 1),
            (true, _) => format!("run-{}-{number}", task.variant + 1),
            (false, _) => format!("run-{number}"),
        };
        info!("solving the run {name:?} in full, into {folder}");
        let path = self.directory.on_root(self.world, |keeper| keeper.claim(&folder))?;
        let mut solve = |comm: &Comm| -> Result<(Record, ShownRun), Failure> {
            let directory = Directory::open(comm, &path, self.options.resume)?;
            let (outcome, (job, values)) = zones::until_close(comm, self.options, &directory, |zones, options| {
                let Prepared { job, loaded, values, parents } = study::prepare(comm, &variant, task, zones, |_| {})?;
                let (stop, now) = (Stop::new(self.started, job.time_limit), Instant::now());
                let loaded = solve::Input { loaded, parents, seconds: [0.0; 2] };
                Ok((solve::with_files(comm, now, stop, &job, loaded, options, &directory)?.0, (job, values)))
            })?;
            self.bounds_note = self.bounds_note.take().or(outcome.summary.bounds_note.clone());
            let subject = Subject { comm, job: &job, model: &outcome.model, mesh: &outcome.mesh };
            let shown = ShownRun {
                name: name.clone(),
                directory: folder.clone(),
                sections: report::of_shown_run(subject, &outcome.summary, &outcome.pictures),
            };
            Ok((Record { directory: Some(folder.clone()), ..Record::of(&variant, task, values, &outcome) }, shown))
        };
        let solved = self.solvers.as_ref().map(|comm| study::silently(|| solve(comm)));
        self.world.on_root(|| {
            let (earlier, mut shown) = (records[task.variant].get(&number), None);
            let is_as_good = |record: &Record| {
                earlier.map_or(record.status == Status::Converged, |own| record.may_replace(own, &variant))
            };
            match solved.expect("the root is a solver") {
                Ok((Record { status: Status::Interrupted, message, .. }, _)) => {
                    return Ok(message.and_then(|text| Some(text.split(';').next()?.to_owned())));
                }
                Ok((record, own)) if is_as_good(&record) => {
                    journal.add(&record).and_then(|()| journal.flush())?;
                    records[task.variant].insert(number, record);
                    shown = Some(own);
                }
                Ok((record, own)) => {
                    let cause = record.message.unwrap_or("its bounds prove less".into());
                    self.warnings.push(format!(
                        "the study does not use {folder}, where the run {name:?} was solved in full: {cause}"
                    ));
                    shown = Some(own);
                }
                Err(failure) => self.warnings.push(format!("the run {name:?} could not be solved in full: {failure}")),
            }
            self.tried.push((task, shown));
            Ok(None)
        })
    }
}
