//! A job from its mesh to its outcome: the set-up, and the order of the stages.

mod ledger;
mod observer;
mod refinement;
mod refusals;
mod stages;
mod verdict;

use base::failure::Failure;
use base::{doubt, phase, warnings};
use job::{Job, Zone};
use mesh::LocalMesh;
use model::certificate::Certificate;
use model::record::{Gallery, Picture, Simplification, Source, Summary};
use model::{Loaded, Model};
use partition::Comm;
use tracing::info;

use self::ledger::{Ledger, timed};
use self::observer::SharedObserver;
pub use self::observer::{Improved, Observer};
pub use self::refusals::check;
use self::stages::Stages;
use crate::adapt::Rounds;
use crate::fem::{Family, balance_work};
use crate::solve::{Context, Problem, Snapshot};
use crate::water::{self, Soaked};

/// With so many, the surveys are followed no more closely.
const MOST_ZONES: usize = 12;

/// Gives a path's state on the cells with these ids, which a rank knows only once the work is shared out.
pub type StoredPath<'a> = Box<dyn FnOnce(&[u64]) -> Result<Snapshot, Failure> + 'a>;

/// How much of an analysis is wanted. All but the first need a job with a target.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Scope {
    #[default]
    Whole,
    /// Not the limit or the path of the job's own mesh.
    Rounds,
    /// Nor whether the body stands under its fixed loads alone. Each bound still proves what it says of its own factor.
    Bounds,
}

/// What an earlier analysis of the same problem has found. The default starts afresh.
#[derive(Default)]
pub struct Start<'a> {
    pub scope: Scope,
    /// Whether it runs within [`until_close`]. If not, surveys that are simplified too far make it fail.
    pub may_remesh: bool,
    /// The mesh with its water. The ids of its cells depend on the ranks that made it, and the path goes by them.
    pub water: Option<Soaked>,
    pub path: Option<StoredPath<'a>>,
    pub rounds: Option<Rounds>,
    /// Of those rounds, which this analysis may not improve on.
    pub pictures: Vec<(Source, Picture)>,
    /// Bounds with no rounds behind them, if they are all that the job asks for.
    pub bounds: Option<Certificate>,
}

/// Each rank has its own cells of the meshes and the fields.
pub struct Outcome {
    /// The status, the answer and the warnings, on every rank. The times are this rank's.
    pub summary: Summary,
    /// The job's own, with their water.
    pub model: Model,
    pub mesh: LocalMesh,
    /// The best bounds with their proofs, and the refined meshes.
    pub rounds: Rounds,
    pub pictures: Gallery,
}

/// Solves a job on the ranks of `comm`, which have loaded its mesh. An error means that the job was refused or could
/// not be set up; any later ending is the summary's status. Progress goes to `tracing`.
/// # Collective
pub fn analyse(
    comm: &Comm,
    job: &Job,
    mut mesh: Loaded,
    start: Start,
    observer: &mut dyn Observer,
) -> Result<Outcome, Failure> {
    let mut all = [job.warnings.clone(), std::mem::take(&mut mesh.warnings)].concat();
    let (outcome, own) = warnings::collect(|| solve(comm, job, mesh, start, &SharedObserver::new(observer)));
    let mut outcome = outcome?;
    all.extend(own);
    // Only the root knows of them all.
    outcome.summary.warnings = comm.on_root(|| all);
    Ok(outcome)
}

/// Repeats an analysis until it follows its surveys closely enough. `solve` loads the job with these `mesh.zones`, and
/// analyses it from a [`Start`] that `may_remesh`.
pub fn until_close<T>(
    mut zones: Vec<Zone>,
    mut solve: impl FnMut(&[Zone]) -> Result<(Outcome, T), Failure>,
) -> Result<(Outcome, T), Failure> {
    loop {
        let (outcome, rest) = solve(&zones)?;
        if outcome.rounds.zones.is_empty() {
            return Ok((outcome, rest));
        }
        info!("{}, so the run starts again with more points there", outcome.summary.message.unwrap_or_default());
        zones.extend(outcome.rounds.zones);
    }
}

/// # Collective
fn solve(
    comm: &Comm,
    job: &Job,
    mut loaded: Loaded,
    mut start: Start,
    observer: &SharedObserver,
) -> Result<Outcome, Failure> {
    let mut ledger = Ledger::new(comm);
    refusals::rounds_of_point_loads(comm, job, &loaded.mesh)?;
    phase::enter("finding the pore pressure");
    let [discharge, seepage_error] = timed(&mut ledger.mesh, || soak(comm, job, &mut loaded, start.water.take()))?;
    let Loaded { model, mesh, cells, accepted, memory, departure, .. } = loaded;
    let context = Context { departure: departure.as_ref(), ..Context::new(comm, observer, &model, job) };
    let (family, simplification) =
        (Family::Displacement(model.order.degree()), departure.as_ref().map(Simplification::of));
    simplification.iter().for_each(|own| info!("{}", own.sentence()));
    phase::enter("sharing out the work");
    let element = family.element(model.kind);
    let mesh = timed(&mut ledger.set_up, || balance_work(comm, &model, mesh, &*element, context.split))?;
    phase::enter("ordering the unknowns");
    let mut problem = timed(&mut ledger.set_up, || Problem::new(context, &mesh, family))?;
    refusals::without_a_limit(job, &mut problem)?;
    problem.probe = observer.tell(|observer| observer.probe(&problem));
    let path = start.path.take().map(|stored| stored(&mesh.ids())).transpose()?;
    let (unknowns, ranks, subdomains) = (problem.space.unknowns, comm.size(), problem.space.layout.subdomains);
    let summary = Summary {
        discharge,
        seepage_error,
        simplification,
        accepted,
        cells,
        unknowns,
        subdomains,
        ..Summary::of(job, ranks)
    };
    info!("{cells} cells, {unknowns} unknowns; ranks {ranks}, subdomains {subdomains}");
    observer.tell(|observer| observer.set_up(&summary, &model, &mesh))?;

    phase::enter("solving");
    let mut stages = Stages::new(context, job, &mesh, observer, ledger, summary);
    let ending = stages.past_repose().unwrap_or_else(|| {
        let own = match start.scope {
            Scope::Whole => stages.own_mesh(problem, path),
            scope => Ok(stages.without_own_mesh(problem, scope)),
        };
        stages.rounds(own, start, memory)
    });
    let (summary, rounds, pictures) = stages.close(ending);
    Ok(Outcome { summary, model, mesh, rounds, pictures })
}

/// Gives the mesh its water, if the job has any. Returns the seepage's discharge and error.
/// # Collective
fn soak(comm: &Comm, job: &Job, loaded: &mut Loaded, earlier: Option<Soaked>) -> Result<[Option<f64>; 2], Failure> {
    let Loaded { model, mesh, cells, accepted, .. } = loaded;
    let Some(water) = &model.ground.water else { return Ok([None; 2]) };
    let soaked = match earlier {
        Some(earlier) if !earlier.thrusts.is_empty() || !water::has_walls(comm, mesh) => earlier,
        _ => {
            let (fresh, doubts) = doubt::gather(|| water::soak(comm, job, model, water, mesh.clone()));
            let fresh = fresh?;
            accepted.extend(doubt::settle(&doubts, &job.accept)?);
            accepted.sort_unstable();
            accepted.dedup();
            // A store may lack only the thrusts.
            match earlier {
                Some(earlier) => Soaked { thrusts: fresh.thrusts, ..earlier },
                None => fresh,
            }
        }
    };
    model.ground.rigids.iter_mut().zip(&soaked.thrusts).for_each(|(rigid, &thrust)| rigid.water = thrust);
    (*cells, *mesh) = (comm.total(soaked.mesh.cells.len() as u64), soaked.mesh);
    if soaked.discharge.is_some() {
        water::warn_if_too_rough(job, mesh.dim, soaked.error);
    }
    Ok([soaked.discharge, soaked.error])
}
