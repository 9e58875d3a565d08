//! The stages of an analysis that is set up: the solve on its own mesh, any rounds of refinement, and the verdict.

use std::rc::Rc;
use std::time::Instant;

use base::digits::{self, significant};
use base::failure::Failure;
use base::phase::PROGRESS;
use job::{Continuation, Fields, Goal, Job, Kind, MAX_CELLS, Order};
use mesh::LocalMesh;
use model::Model;
use model::record::{Gallery, PathPoint, Source, Status, Summary};
use tracing::{info, warn};

use super::ledger::Ledger;
use super::observer::SharedObserver;
use super::{Scope, Start, refinement, verdict};
use crate::adapt::{Cap, Quantity, Refiner, RoundEvent, Rounds, Standing};
use crate::solve::{
    self, Context, Ending, Halt, Loading, PathEvent, PathRequest, Problem, Signs, Snapshot, largest_passing,
};

/// The share of the memory that a round's estimate may take. The estimate is rough, and a job that is killed says nothing.
const USABLE: f64 = 0.6;

pub struct Stages<'a, 'o> {
    context: Context<'a>,
    job: &'a Job,
    mesh: &'a LocalMesh,
    observer: &'a SharedObserver<'o>,
    ledger: Ledger,
    summary: Summary,
    rounds: Rounds,
    gallery: Gallery,
    /// Of the mechanism on the job's own mesh, until the rounds have had their say.
    signs: Option<Signs>,
    /// What went wrong on that mesh.
    troubles: Vec<String>,
    /// What it shows of the body under its fixed loads alone.
    standing: Option<Standing>,
}

impl<'a, 'o> Stages<'a, 'o> {
    pub fn new(
        context: Context<'a>,
        job: &'a Job,
        mesh: &'a LocalMesh,
        observer: &'a SharedObserver<'o>,
        ledger: Ledger,
        summary: Summary,
    ) -> Self {
        let (rounds, gallery, signs, troubles, standing) = Default::default();
        Self { context, job, mesh, observer, ledger, summary, rounds, gallery, signs, troubles, standing }
    }

    /// # Collective
    pub fn past_repose(&self) -> Option<Result<Ending, Halt>> {
        let seeks_limit = self.job.continuation == Continuation::Adaptive || self.job.analysis.has_rounds();
        let Self { context, mesh, job: Job { analysis, .. }, .. } = *self;
        let slides = "of soil with no cohesion is steeper than its angle of repose, so it slides";
        let spalls = "with no tensile strength is pulled outwards by its weight or by seepage, so its skin falls off; \
                      give it a small tensile_strength, or support it";
        let sliding = seeks_limit.then(|| solve::past_repose(context, mesh, analysis.goal))?.zip(Some(slides));
        let spalling =
            || analysis.has_target().then(|| solve::spalling(context, mesh, analysis.goal))?.zip(Some(spalls));
        let ((ending, place), cause) = sliding.or_else(spalling)?;
        warn!("near {} a free surface {cause}", digits::place(&place[..mesh.dim]));
        Some(Ok(ending))
    }

    /// # Collective
    pub fn own_mesh(&mut self, mut problem: Problem, start: Option<Snapshot>) -> Result<Ending, Halt> {
        let Job { analysis, continuation, solver, fields, .. } = self.job;
        let request = PathRequest {
            analysis: *analysis,
            plan: continuation,
            method: solver.method,
            wants_pictures: *fields != Fields::None,
            start,
        };
        let mut last_picture = None;
        let mut followed = solve::follow(&mut problem, request, &mut |event: PathEvent| -> Result<(), Failure> {
            self.observer.tell(|observer| observer.path(&event))?;
            if let PathEvent::Step { snapshot, factorisations, .. } = &event {
                log_step(&snapshot.position.progress.path, analysis.goal, *factorisations);
            }
            if let PathEvent::Step { picture, .. } | PathEvent::Limit { picture, .. } = event {
                last_picture = picture;
            }
            Ok(())
        });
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
            false => Some(if analysis.goal.seeks_least() { Standing::Marginal } else { Standing::Stands }),
        };
        let seeks_greatest = !analysis.goal.reduces_strength() && !analysis.goal.seeks_least();
        if is_collapse && followed.progress.is_propped && seeks_greatest && !analysis.has_target() {
            self.summary.least_load = Some(solve::least_of_mesh(&mut problem, analysis.tolerance)?);
        }
        if is_collapse || !followed.progress.path.is_empty() {
            let picture = last_picture.unwrap_or_else(|| followed.picture(&problem, analysis.goal));
            self.gallery.keep(if is_collapse { Source::OwnMesh } else { Source::Step }, picture);
        }
        self.ledger.work = problem.solver.work;
        verdict::of_own_mesh(&mut self.summary, followed.progress);
        self.observer.tell(|observer| observer.path_ended(&self.summary));
        verdict::of_reactions(&mut self.summary, followed.reactions);
        followed.outcome
    }

    /// # Collective
    pub fn without_own_mesh(&mut self, problem: Problem, scope: Scope) -> Ending {
        let has_fixed_loads = Loading::new(&problem.space, self.job.analysis.goal).fixed_part(&problem).is_some();
        self.standing = (scope == Scope::Bounds || !has_fixed_loads).then_some(Standing::Stands);
        Ending::Converged
    }

    /// The job's own mesh may lock or fail where finer ones do not, so that does not stop the rounds.
    /// # Collective
    pub fn rounds(&mut self, own: Result<Ending, Halt>, start: Start, memory: Option<f64>) -> Result<Ending, Halt> {
        let (job, model) = (self.job, self.context.model);
        match &own {
            _ if !job.analysis.has_rounds() => return own,
            Ok(Ending::Converged | Ending::StandsAlone) => {}
            // Its elements are softer than a bound's, and may fall apart where the body has no tensile strength.
            Ok(Ending::NoCapacity) if job.analysis.gap.is_some() => {}
            Ok(Ending::Unbounded) => {
                self.troubles.push("the job's own mesh has no finite limit, which may only mean that it locks".into())
            }
            Err(Halt::GaveUp(failure)) => self.troubles.push(format!("the job's own mesh has no result: {failure}")),
            _ => return own,
        }
        start.pictures.into_iter().for_each(|(source, picture)| self.gallery.keep(source, picture));
        let (mut rounds, cap) = (start.rounds.unwrap_or_default(), self.cap(memory));
        rounds.work = self.ledger.work.with_counts_of(rounds.work);
        let mut observe = |RoundEvent { rounds, improved }: RoundEvent| {
            let improved = improved.map(|(quantity, picture)| (quantity, picture.map(Rc::new)));
            if let Some((quantity, Some(picture))) = &improved {
                self.gallery.keep(Source::from(*quantity), Rc::clone(picture));
            }
            self.observer.tell(|observer| observer.round(model, rounds, improved))
        };
        let mut refiner = Refiner {
            context: self.context,
            analysis: job.analysis,
            cap,
            zones: Some(job.mesh.zones.len()).filter(|&count| start.may_remesh && count < super::MOST_ZONES),
            mesh: self.mesh,
            cells: self.summary.cells,
            mesh_limit: self.summary.mesh_limit,
            rounds,
            observer: &mut observe,
            clock: Instant::now(),
            mesh_seconds: 0.0,
        };
        let (needs_bounds, mut least) = (job.analysis.bounds && start.bounds.is_none(), None);
        let mut outcome = refinement::refine(&mut refiner, self.standing, needs_bounds, &mut least);
        let Refiner { rounds, mesh_seconds, .. } = refiner;
        outcome = self.observer.tell(|observer| observer.rounds_ended(model, &rounds)).map_err(Halt::from).and(outcome);
        // If no mesh had a mechanism, or none carried a load, the first answer stands.
        let has_mechanism = rounds.upper.is_some() || rounds.estimates.iter().any(|round| round.limit.is_some());
        let is_unrefuted = match own {
            Ok(Ending::Unbounded) => !has_mechanism,
            Ok(Ending::NoCapacity) => rounds.lower.is_none(),
            _ => false,
        };
        if is_unrefuted && matches!(outcome, Err(Halt::Failed(_) | Halt::GaveUp(_))) {
            outcome = own;
        }
        (self.ledger.work, self.ledger.mesh) = (rounds.work, self.ledger.mesh + mesh_seconds);
        verdict::of_rounds(&mut self.summary, model, &job.analysis, &rounds, least);
        self.rounds = rounds;
        if let Some(certificate) = start.bounds {
            verdict::of_bounds(&mut self.summary, model, [certificate.lower, certificate.upper]);
            self.summary.rounds = certificate.rounds;
        }
        outcome
    }

    fn cap(&self, memory: Option<f64>) -> Cap {
        let (analysis, model) = (self.job.analysis, self.context.model);
        let order = model::order_of_rounds(model.order, true);
        let fits = |cells| {
            memory.is_none_or(|bytes| model::round_bytes(model, order, cells, analysis.bounds) <= USABLE * bytes)
        };
        match analysis.max_cells.unwrap_or(MAX_CELLS) {
            cells if fits(cells as f64) => Cap::OfJob(cells),
            cells => Cap::OfMemory(largest_passing([1.0, cells as f64], 0.01, fits) as u64),
        }
    }

    /// # Collective
    pub fn close(self, ending: Result<Ending, Halt>) -> (Summary, Rounds, Gallery) {
        let Self { context, job, mut summary, rounds, .. } = self;
        verdict::conclude(&mut summary, &ending, context.model, job);
        if !rounds.zones.is_empty() {
            return (summary, rounds, self.gallery);
        }
        let has_met_target = job.analysis.has_target() && summary.status == Status::Converged;
        self.troubles.iter().for_each(|trouble| if has_met_target { info!("{trouble}") } else { warn!("{trouble}") });
        Signs::warn(self.signs.as_ref(), rounds.tracks.iter().find_map(|track| track.history.signs.as_ref()));
        self.ledger.close(context.comm, self.mesh.cells.len(), self.observer.seconds.get(), &mut summary);
        (summary, rounds, self.gallery)
    }
}

impl From<Quantity> for Source {
    fn from(quantity: Quantity) -> Self {
        match quantity {
            Quantity::Lower => Self::LowerBound,
            Quantity::Upper => Self::UpperBound,
            Quantity::Estimate => Self::Estimate,
        }
    }
}

fn log_step(path: &[PathPoint], goal: Goal, factorisations: u64) {
    let PathPoint { alpha, zeta, plastic_share, newton, krylov, .. } = path.last().copied().unwrap_or_default();
    info!(
        target: PROGRESS,
        "step {:3}   α {alpha:11.5e}   {} {:<11}   plastic {:5.1} %   {newton:3} iterations, {factorisations:3} factorisations, {krylov:4} CG",
        path.len(),
        if goal.reduces_strength() { 'λ' } else { 'ζ' },
        significant(zeta, 7, f64::round),
        100.0 * plastic_share,
    );
}

fn locking(model: &Model) -> Option<String> {
    let locks = model.order == Order::Linear
        && model.kind != Kind::PlaneStress
        && model.materials.iter().any(|material| material.strength.is_shear());
    let trouble = "linear elements lock with von Mises and the other shear criteria, so this mesh's limit comes out too high; \
                   use model.order = 2";
    locks.then(|| trouble.into())
}
