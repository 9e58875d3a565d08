//! The stages of a run that is set up: the solve on its own mesh, any rounds of refinement, and the results.

use std::time::Instant;

use analysis::adapt::{Cap, Refiner, Rounds, Standing};
use analysis::solve;
use analysis::solve::{Context, Ending, Halt, Loading, PathRequest, Problem, Signs, Snapshot, largest_passing};
use base::digits;
use base::failure::Failure;
use job::{Continuation, Fields, Goal, Job, Kind, MAX_CELLS, Order, Strength};
use linear::Work;
use mesh::LocalMesh;
use model::Model;
use model::record::{Status, Summary};
use report::{Findings, Gallery, Source, Subject};
use tracing::{error, info, warn};

use super::closing::closing;
use super::ledger::{Ledger, timed};
use super::path_files::{Destination, PathFiles};
use super::round_files::RoundFiles;
use super::{refinement, verdict, watchdog};
use crate::logging;

/// The share of the memory that a round's estimate may take. The estimate is rough, and a job that is killed says nothing.
const USABLE: f64 = 0.6;

pub struct Run<'a> {
    context: Context<'a>,
    to: Destination<'a>,
    mesh: &'a LocalMesh,
    ledger: Ledger,
    summary: Summary,
    work: Work,
    gallery: Gallery,
    /// Of the mechanism on the job's own mesh, until the rounds have had their say.
    signs: Option<Signs>,
    refined_signs: Option<Signs>,
    /// What went wrong on that mesh.
    troubles: Vec<String>,
    /// What it shows of the body under its fixed loads alone.
    standing: Option<Standing>,
}

impl<'a> Run<'a> {
    pub fn new(
        context: Context<'a>,
        to: Destination<'a>,
        mesh: &'a LocalMesh,
        ledger: Ledger,
        summary: Summary,
    ) -> Self {
        let (work, gallery, signs, refined_signs, troubles, standing) = Default::default();
        Self { context, to, mesh, ledger, summary, work, gallery, signs, refined_signs, troubles, standing }
    }

    /// # Collective
    pub fn past_repose(&self) -> Option<Result<Ending, Halt>> {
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
    pub fn own_mesh(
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
        let mut followed = solve::follow(&mut problem, request, &mut files);
        let is_collapse = matches!(followed.outcome, Ok(Ending::Converged)) && *continuation == Continuation::Adaptive;
        if is_collapse {
            self.signs = Some(Signs::of(&problem, &followed.state, &followed.mechanism));
            // A mesh that will be refined need not resolve the mechanism.
            if !analysis.has_target() {
                solve::warn_if_concentrated(&problem, &followed.mechanism);
            }
        }
        self.troubles = Vec::from_iter(locking(self.context.model).into_iter().chain(followed.troubles.drain(..)));
        let has_fixed_loads = Loading::new(&problem.space, analysis.goal).fixed_part(&problem).is_some();
        self.standing = match followed.progress.is_propped {
            true => Some(Standing::Falls(None)),
            false if !has_fixed_loads => Some(Standing::Stands),
            false if analysis.has_target() => None,
            // With no target the job asks about this mesh, but a least load's bounds are still the body's.
            false => Some(if analysis.goal == Goal::LeastLoad { Standing::Marginal } else { Standing::Stands }),
        };
        if is_collapse && followed.progress.is_propped && analysis.goal == Goal::LimitLoad && !analysis.has_target() {
            self.summary.least_load = Some(solve::least_of_mesh(&mut problem, analysis.tolerance)?);
        }
        if is_collapse || !followed.progress.path.is_empty() {
            let picture = files
                .picture
                .unwrap_or_else(|| timed(&mut self.ledger.report, || followed.picture(&problem, analysis.goal)));
            self.gallery.keep(if is_collapse { Source::OwnMesh } else { Source::Step }, picture);
        }
        (self.work, self.ledger.output) = (problem.solver.work, self.ledger.output + files.seconds);
        verdict::of_own_mesh(&mut self.summary, followed.progress);
        watchdog::draft(&self.summary);
        verdict::of_reactions(&mut self.summary, followed.reactions);
        followed.outcome
    }

    /// The job's own mesh may lock or fail where finer ones do not, so that does not stop the rounds.
    /// # Collective
    pub fn rounds(
        &mut self,
        own: Result<Ending, Halt>,
        stored: Option<Rounds>,
        mut files: RoundFiles,
        memory: Option<f64>,
    ) -> Result<Ending, Halt> {
        let (job, model) = (self.to.job, self.context.model);
        match &own {
            _ if !job.analysis.has_rounds() => return own,
            Ok(Ending::Converged | Ending::StandsAlone) => {}
            Ok(Ending::Unbounded) => {
                self.troubles.push("the job's own mesh has no finite limit, which may only mean that it locks".into())
            }
            Err(Halt::GaveUp(failure)) => self.troubles.push(format!("the job's own mesh has no result: {failure}")),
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
            cells: self.summary.cells,
            mesh_limit: self.summary.mesh_limit,
            rounds,
            observer: &mut files,
            clock: Instant::now(),
            mesh_seconds: 0.0,
        };
        let (needs_bounds, mut least) = (job.analysis.bounds && earlier.is_none(), None);
        let mut outcome = refinement::refine(&mut refiner, self.standing, needs_bounds, &mut least);
        let Refiner { rounds, mesh_seconds, .. } = refiner;
        outcome = files.save(&rounds).map_err(Halt::from).and(outcome);
        self.gallery = files.gallery;
        // If no mesh had a mechanism, the first answer stands.
        let has_mechanism = rounds.upper.is_some() || rounds.estimates.iter().any(|round| round.limit.is_some());
        if matches!((&own, &outcome), (Ok(Ending::Unbounded), Err(Halt::Failed(_) | Halt::GaveUp(_)))) && !has_mechanism
        {
            outcome = own;
        }
        (self.work, self.ledger.mesh, self.ledger.output) =
            (rounds.work, self.ledger.mesh + mesh_seconds, self.ledger.output + files.seconds);
        self.refined_signs = rounds.tracks.iter().find_map(|track| track.history.signs.clone());
        verdict::of_rounds(&mut self.summary, model, &job.analysis, rounds, least);
        if let Some(certificate) = earlier {
            verdict::of_bounds(&mut self.summary, model, [certificate.lower, certificate.upper]);
            self.summary.rounds = certificate.rounds;
        }
        outcome
    }

    fn cap(&self, memory: Option<f64>) -> Cap {
        let (analysis, dim) = (self.to.job.analysis, self.mesh.dim);
        let order = model::order_of_rounds(self.context.model.order, true);
        let fits =
            |cells| memory.is_none_or(|bytes| model::round_bytes(dim, order, cells, analysis.bounds) <= USABLE * bytes);
        match analysis.max_cells.unwrap_or(MAX_CELLS) {
            cells if fits(cells as f64) => Cap::OfJob(cells),
            cells => Cap::OfMemory(largest_passing([1.0, cells as f64], 0.01, fits) as u64),
        }
    }

    /// # Collective
    pub fn close(self, outcome: Result<Ending, Halt>) -> Result<(u8, Option<String>), Failure> {
        let Self { to: Destination { comm, directory, job, .. }, mut summary, mut ledger, .. } = self;
        verdict::conclude(&mut summary, &outcome, self.context.model, job);
        let has_met_target = job.analysis.has_target() && summary.status == Status::Converged;
        self.troubles.iter().for_each(|trouble| if has_met_target { info!("{trouble}") } else { warn!("{trouble}") });
        Signs::warn(self.signs.as_ref(), self.refined_signs.as_ref());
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
        Ok((
            summary.status.exit_code(),
            written.is_ok().then(|| closing(&summary, !job.analysis.has_rounds(), directory.path(), page.as_deref())),
        ))
    }
}

fn locking(model: &Model) -> Option<String> {
    let keeps_volume = |strength| !matches!(strength, Strength::Elastic | Strength::Energy { .. });
    let locks = model.order == Order::Linear
        && model.kind != Kind::PlaneStress
        && model.materials.iter().any(|material| keeps_volume(material.strength));
    let trouble = "linear elements lock with von Mises and the other shear criteria, so this mesh's limit comes out too high; \
                   use model.order = 2";
    locks.then(|| trouble.into())
}
