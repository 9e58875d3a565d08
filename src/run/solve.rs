//! A job from its mesh to its summary: the solve on its own mesh, then any rounds of refinement.

use std::time::Instant;

use partition::Comm;
use tracing::{error, info, warn};

use super::closing::closing;
use super::ledger::{Ledger, timed};
use super::path_files::{Destination, PathFiles};
use super::round_files::RoundFiles;
use super::{check, verdict, watchdog, wet_mesh};
use crate::adapt::{Cap, Refiner, Rounds, close_bracket, reach_accuracy};
use crate::cli::SolveOptions;
use crate::digits;
use crate::failure::Failure;
use crate::fem::{Family, balance_work};
use crate::job::{Continuation, Fields, Goal, Job, Kind, MAX_CELLS, Order, Strength};
use crate::logging;
use crate::mesh::LocalMesh;
use crate::model::{self, Loaded, Model};
use crate::output::{Directory, SystemFiles};
use crate::progress;
use crate::record::{Summary, Work};
use crate::report::{self, Findings, Gallery, Source, Subject};
use crate::settings::Settings;
use crate::solve::{self, Context, Ending, Halt, Loading, PathRequest, Probe, Problem, Snapshot, largest_passing};
use crate::stop::{self, Stop};

struct Run<'a> {
    context: Context<'a>,
    to: Destination<'a>,
    mesh: &'a LocalMesh,
    ledger: Ledger,
    summary: Summary,
    work: Work,
    gallery: Gallery,
    /// Of the mechanism on the job's own mesh, until the rounds have had their say.
    confinement: Vec<f64>,
}

/// Returns the exit code, and the closing message if the summary was written. Bad input is found before the earlier
/// results are touched.
/// # Collective
pub fn solve(
    comm: &Comm,
    stop: &Stop,
    started: Instant,
    job: &Job,
    options: &SolveOptions,
    directory: &Directory,
) -> Result<(u8, Option<String>), Failure> {
    let (mut ledger, settings) = (
        Ledger::new(started),
        &Settings::for_target(job.analysis.gap.into_iter().chain(job.analysis.accuracy).reduce(f64::min)),
    );
    let mut loaded = timed(&mut ledger.mesh, || model::load(comm, job))?;
    check::refuse_rounds_of_point_loads(comm, job, &loaded.mesh)?;
    progress::enter("finding the pore pressure");
    let water = timed(&mut ledger.mesh, || wet_mesh::soak(comm, job, options, &mut loaded, settings))?;
    let Loaded { model, mesh, cells, fingerprint, accepted, memory } = loaded;
    let (context, family) = (
        Context { comm, stop, model: &model, split: job.solver.split, settings },
        Family::Displacement(model.order.degree()),
    );
    progress::enter("sharing out the work");
    let mesh =
        &timed(&mut ledger.set_up, || balance_work(comm, &model, mesh, &*family.element(model.kind), context.split))?;
    progress::enter("ordering the unknowns");
    let mut problem = timed(&mut ledger.set_up, || Problem::new(context, mesh, family))?;
    if problem.largest_force(&Loading::new(&problem.space, job.analysis.goal).driving) == 0.0 {
        return Err(check::idle_load(job));
    }
    problem.probe = options.export.clone().map(|(directory, wanted)| {
        Probe::new(comm, &problem.space, mesh, wanted, Box::new(SystemFiles::new(directory, comm.rank())))
    });
    let (unknowns, ranks, subdomains) = (problem.space.unknowns, comm.size(), problem.space.layout.subdomains);
    let strength_reduction = job.analysis.goal == Goal::StrengthReduction;
    let discharge = water.as_ref().and_then(|water| water.discharge);
    let summary =
        Summary { strength_reduction, discharge, accepted, cells, unknowns, ranks, subdomains, ..Summary::new() };

    watchdog::draft(&summary);
    progress::enter("preparing the output directory");
    let to = Destination { comm, directory, job, fingerprint: &fingerprint };
    let (mut path_files, round_files) = (PathFiles::new(to), RoundFiles::new(to, &model));
    let (start, rounds) =
        if options.resume { (path_files.restore(mesh)?, round_files.restore()?) } else { (None, None) };
    info!("{cells} cells, {unknowns} unknowns; ranks {ranks}, subdomains {subdomains}");
    warn_of_locking(&model);
    let path = start.as_ref().map_or(&[][..], |start| &start.position.progress.path);
    if start.is_some() || rounds.is_some() {
        info!("resuming after step {}", path.len());
        directory.forget_outcome(comm)?;
    } else {
        directory.clear(comm)?;
    }
    water.iter().try_for_each(|water| water.save(comm, directory, mesh))?;
    directory.write_path(comm, path)?;

    let (work, gallery, confinement) = Default::default();
    let mut run = Run { context, to, mesh, ledger, summary, work, gallery, confinement };
    progress::enter("solving");
    let outcome = run.past_repose().unwrap_or_else(|| {
        let own = run.own_mesh(problem, start, path_files);
        run.rounds(own, rounds, round_files, memory)
    });
    stop::note_closing();
    progress::enter("writing the report");
    run.close(outcome)
}

impl Run<'_> {
    /// # Collective
    fn past_repose(&self) -> Option<Result<Ending, Halt>> {
        let seeks_limit = self.to.job.continuation == Continuation::Adaptive || self.to.job.analysis.has_rounds();
        let (ending, place) =
            seeks_limit.then(|| solve::past_repose(self.context, self.mesh, self.to.job.analysis.goal))??;
        warn!(
            "near {} a free surface of soil with no cohesion is steeper than its angle of repose, so it slides",
            digits::place(&place[..self.mesh.dim])
        );
        Some(Ok(ending))
    }

    /// # Collective
    fn own_mesh(
        &mut self,
        mut problem: Problem,
        start: Option<Snapshot>,
        mut files: PathFiles,
    ) -> Result<Ending, Halt> {
        let Job { analysis, continuation, solver, fields, .. } = self.to.job;
        let request = PathRequest {
            analysis: *analysis,
            plan: continuation,
            method: solver.method,
            wants_pictures: *fields != Fields::None,
            start,
        };
        let followed = solve::follow(&mut problem, request, &mut files);
        let is_collapse = matches!(followed.outcome, Ok(Ending::Converged)) && *continuation == Continuation::Adaptive;
        if is_collapse {
            self.confinement = solve::confinement(&problem, &followed.mechanism);
            // A mesh that will be refined need not resolve the mechanism.
            if !analysis.has_target() {
                solve::warn_if_concentrated(&problem, &followed.mechanism);
                solve::warn_if_confined(&std::mem::take(&mut self.confinement), &[]);
            }
        }
        if is_collapse || !followed.progress.path.is_empty() {
            let picture = files
                .picture
                .unwrap_or_else(|| timed(&mut self.ledger.report, || followed.picture(&problem, analysis.goal)));
            self.gallery.keep(if is_collapse { Source::OwnMesh } else { Source::Step }, picture);
        }
        (self.work, self.ledger.output) = (problem.solver.work, self.ledger.output + files.seconds);
        verdict::of_own_mesh(&mut self.summary, followed.progress);
        verdict::of_reactions(&mut self.summary, followed.reactions);
        followed.outcome
    }

    /// The job's own mesh may lock or fail where finer ones do not, so that does not stop the rounds.
    /// # Collective
    fn rounds(
        &mut self,
        own: Result<Ending, Halt>,
        stored: Option<Rounds>,
        mut files: RoundFiles,
        memory: Option<f64>,
    ) -> Result<Ending, Halt> {
        let (job, model) = (self.to.job, self.context.model);
        match &own {
            _ if !job.analysis.has_rounds() => return own,
            Ok(Ending::Converged) => {}
            Ok(Ending::Unbounded) => warn!("the job's own mesh has no finite limit, which may only mean that it locks"),
            Err(Halt::GaveUp(failure)) => {
                warn!("the job's own mesh has no result, and the rounds go on without it: {failure}")
            }
            _ => return own,
        }
        let earlier = if job.analysis.bounds { files.finished_in_format_1(self.mesh)? } else { None };
        files.gallery = std::mem::take(&mut self.gallery);
        if stored.is_some() {
            timed(&mut self.ledger.report, || files.recall_pictures());
        }
        let mut rounds = stored.unwrap_or_default();
        rounds.work = self.work.with_counts_of(rounds.work);
        let mut refiner = Refiner {
            context: self.context,
            analysis: job.analysis,
            cap: self.cap(memory),
            mesh: self.mesh,
            rounds,
            observer: &mut files,
            clock: Instant::now(),
            mesh_seconds: 0.0,
        };
        let mut outcome =
            if job.analysis.bounds && earlier.is_none() { close_bracket(&mut refiner) } else { Ok(Ending::Converged) };
        if let (Some(target), Ok(Ending::Converged) | Err(Halt::Failed(_))) = (job.analysis.accuracy, &outcome) {
            outcome = match reach_accuracy(&mut refiner, target) {
                Ok(Ending::Converged) => outcome,
                other => other,
            };
        }
        let Refiner { rounds, mesh_seconds, .. } = refiner;
        outcome = files.save(&rounds).map_err(Halt::from).and(outcome);
        self.gallery = files.gallery;
        // If no mesh had a mechanism, the first answer stands.
        let has_mechanism = rounds.upper.is_some() || rounds.estimates.iter().any(|round| round.limit.is_some());
        if matches!((&own, &outcome), (Ok(Ending::Unbounded), Err(Halt::Failed(_)))) && !has_mechanism {
            outcome = own;
        }
        (self.work, self.ledger.mesh, self.ledger.output) =
            (rounds.work, self.ledger.mesh + mesh_seconds, self.ledger.output + files.seconds);
        let refined = rounds.tracks.iter().map(|track| &track.history.confinement).find(|own| !own.is_empty());
        solve::warn_if_confined(&self.confinement, refined.map_or(&[], Vec::as_slice));
        verdict::of_rounds(&mut self.summary, model, &job.analysis, rounds);
        if let Some(certificate) = earlier {
            verdict::of_bounds(&mut self.summary, model, [certificate.lower, certificate.upper]);
            self.summary.rounds = certificate.rounds;
        }
        outcome
    }

    fn cap(&self, memory: Option<f64>) -> Cap {
        let (analysis, dim) = (self.to.job.analysis, self.mesh.dim);
        let order = self.context.settings.rounds.order_of(self.context.model.order.degree(), dim, true);
        let fits = |cells| memory.is_none_or(|bytes| model::round_bytes(dim, order, cells, analysis.bounds) <= bytes);
        match analysis.max_cells.unwrap_or(MAX_CELLS) {
            cells if fits(cells as f64) => Cap::OfJob(cells),
            cells => Cap::OfMemory(largest_passing([1.0, cells as f64], 0.01, fits) as u64),
        }
    }

    /// # Collective
    fn close(self, outcome: Result<Ending, Halt>) -> Result<(u8, Option<String>), Failure> {
        let Self { to: Destination { comm, directory, job, .. }, mut summary, mut ledger, .. } = self;
        verdict::conclude(&mut summary, &outcome, self.context.model, job);
        summary.warnings = logging::warnings();
        let subject = Subject { comm, job, model: self.context.model, mesh: self.mesh };
        let findings = Findings {
            summary: &summary,
            gallery: &self.gallery,
            directory: directory.path(),
            seconds: ledger.elapsed(),
        };
        // The numbers matter more than their page, and may still fit on the disk.
        let page = timed(&mut ledger.report, || directory.write_report(comm, &report::of_run(subject, findings)));
        let page = page.inspect_err(|failure| warn!("{failure}")).ok();
        ledger.close(comm, &self.work, self.mesh.cells.len(), &mut summary);
        let written = directory.write_summary(comm, &summary);
        match outcome {
            // The first failure is the one to tell.
            Err(Halt::Failed(failure) | Halt::GaveUp(failure)) => error!("{failure}"),
            _ => written.clone()?,
        }
        let advised = (!job.analysis.has_rounds()).then_some(if self.mesh.dim == 2 { "gap" } else { "accuracy" });
        Ok((
            summary.status.exit_code(),
            written.is_ok().then(|| closing(&summary, advised, directory.path(), page.as_deref())),
        ))
    }
}

fn warn_of_locking(model: &Model) {
    let keeps_volume = |strength| !matches!(strength, Strength::Elastic | Strength::Energy { .. });
    if model.order == Order::Linear
        && model.kind != Kind::PlaneStress
        && model.materials.iter().any(|m| keeps_volume(m.strength))
    {
        warn!(
            "linear elements lock with von Mises and the other shear criteria, so the limit comes out too high; use model.order = 2"
        );
    }
}
