//! From a job to its model and each rank's cells.

use base::doubt::Topic;
use base::failure::Failure;
use base::{doubt, phase, warnings};
use job::{Job, Order};
use mesh::survey::Departure;
use mesh::{LocalMesh, Mesh};
use partition::Comm;

use super::bind::bind;
use super::binding::Binding;
use super::curving::bend_onto_curves;
use super::distribute::{Plan, rank_shares};
use super::error::ModelError;
use super::fingerprint::Fingerprint;
use super::idle::doubt_idle_loads;
use super::memory::{Estimate, Pool, tighter_pools, usable_bytes};
use super::physics::Model;
use super::remarks::warn_of_differences;
use super::report::report;
use super::rigid::check_supports;
use super::sample::loaded_cells;

/// Ranks are rebalanced if one has more than this times its share of the cells.
const IMBALANCE: f64 = 1.05;
/// With this many cells a rank, a partition is even enough to last through the remaining refinements.
const CELLS_TO_BALANCE: u64 = 200;

pub struct Loaded {
    pub model: Model,
    pub mesh: LocalMesh,
    /// On all ranks, after refinement.
    pub cells: u64,
    pub fingerprint: Fingerprint,
    /// The topics of `accept` that the job needed.
    pub accepted: Vec<Topic>,
    /// Those that reading and binding the mesh raised, on the root.
    pub warnings: Vec<String>,
    /// In bytes, of all ranks together.
    pub memory: Option<f64>,
    /// Of a mesh or a water table that stands for a survey.
    pub departure: Option<Departure>,
}

#[derive(Debug)]
pub struct Preview {
    /// The groups, the size and the memory.
    pub report: String,
    pub model: Model,
    /// The part of the unrefined mesh that decides whether the loads do any work.
    pub loaded: LocalMesh,
    /// Gives all the cells, as those of rank 0.
    pub plan: Plan,
}

/// The whole mesh with a job that fits it.
struct Checked {
    mesh: Mesh,
    binding: Binding,
    estimate: Estimate,
    accepted: Vec<Topic>,
}

fn read_and_bind(
    job: &Job,
    whole_mesh: impl FnOnce(&Job) -> Result<Mesh, Failure>,
) -> Result<(Mesh, Binding), Failure> {
    phase::enter(match (&job.mesh.drawing, &job.mesh.terrain) {
        (Some(_), _) => "meshing the drawing",
        (_, Some(_)) => "meshing the terrain",
        _ => "reading the mesh",
    });
    let mut mesh = whole_mesh(job)?;
    phase::enter("checking the job against the mesh");
    let in_job = |error: ModelError| error.in_job(job);
    let mut binding = bind(job, &mut mesh).map_err(in_job)?;
    warn_of_differences(job, &mesh.remarks, &binding.model);
    check_supports(&mesh, &binding).map_err(in_job)?;
    doubt_idle_loads(job, &mesh, &binding);
    bend_onto_curves(job, &mut mesh, &mut binding);
    Ok((mesh, binding))
}

fn read_and_check(job: &Job, whole_mesh: impl FnOnce(&Job) -> Result<Mesh, Failure>) -> Result<Checked, Failure> {
    let (bound, doubts) = doubt::gather(|| read_and_bind(job, whole_mesh));
    let (mesh, binding) = bound?;
    let accepted = doubt::settle(&[&job.doubts[..], &doubts].concat(), &job.accept)?;
    let estimate = Estimate::new(&mesh, job.order, job.mesh.refine);
    estimate.check_cells().map_err(|error| error.in_job(job))?;
    Ok(Checked { mesh, binding, estimate, accepted })
}

/// For `--check`. It neither distributes nor refines, and does not mind this machine's memory, since it may run
/// on a login node.
pub fn preview(
    job: &Job,
    ranks: usize,
    whole_mesh: impl FnOnce(&Job) -> Result<Mesh, Failure>,
) -> Result<Preview, Failure> {
    let Checked { mesh, binding, estimate, .. } = read_and_check(job, whole_mesh)?;
    let report = report(job, &mesh, &binding, &estimate, &rank_shares(ranks, job.solver.split.subdomains));
    let (dim, model, cells) = (mesh.dim, binding.model.clone(), loaded_cells(&mesh, &binding));
    let plan = Plan::new(mesh, binding, &[1.0]).map_err(Failure::run)?;
    let loaded = LocalMesh { dim, cells: cells.into_iter().map(|cell| plan.cell(cell)).collect() };
    Ok(Preview { report, model, loaded, plan })
}

/// Gets the mesh from `whole_mesh` and checks it on the root, gives each rank its cells, and refines them there.
/// # Collective
pub fn load(comm: &Comm, job: &Job, whole_mesh: impl FnOnce(&Job) -> Result<Mesh, Failure>) -> Result<Loaded, Failure> {
    let shares = rank_shares(comm.size(), job.solver.split.subdomains);
    let [shared, own] = Pool::of_this_rank();
    let shared = shared.map(|pool| Pool { bytes: (comm.share_of_node() * pool.bytes as f64) as u64, ..pool });
    let pools = tighter_pools(comm.gather([shared, own]), &shares);
    let mut plan = None;
    let on_root = || -> Result<_, Failure> {
        let Checked { mut mesh, binding, estimate, accepted } = read_and_check(job, whole_mesh)?;
        estimate.check_fit(job, &pools, &shares).map_err(|error| error.in_job(job))?;
        let shared =
            (binding.model.clone(), Fingerprint::new(job, &mesh, &binding), accepted, usable_bytes(&pools, &shares));
        let shared = (shared, mesh.remarks.departure.take());
        phase::enter("partitioning the mesh");
        plan = Some(Plan::new(mesh, binding, &shares).map_err(Failure::run)?);
        Ok(shared)
    };
    let (shared, warnings) = warnings::collect(|| comm.on_root(on_root));
    let ((model, fingerprint, accepted, memory), departure) = shared?;
    let cells = comm.scatter(move |rank| plan.as_ref().expect("the root has made the plan").cells(rank));
    let mut mesh = refine(comm, LocalMesh { dim: model.kind.dim(), cells }, job.mesh.refine, &shares)?;
    if model.order == Order::Linear && !job.analysis.has_rounds() {
        mesh.cells.iter_mut().for_each(|cell| cell.midpoints = None);
    }
    Ok(Loaded {
        cells: comm.total(mesh.cells.len() as u64),
        model,
        mesh,
        fingerprint,
        accepted,
        warnings,
        memory,
        departure,
    })
}

/// # Collective
fn refine(comm: &Comm, mut mesh: LocalMesh, levels: u32, shares: &[f64]) -> Result<LocalMesh, Failure> {
    let share = shares[comm.rank()] / shares.iter().sum::<f64>();
    for level in 1..=levels {
        phase::enter("refining the mesh");
        mesh = mesh::refine_uniformly(comm, mesh);
        let cells = comm.total(mesh.cells.len() as u64);
        let is_worthwhile = level == levels || cells >= CELLS_TO_BALANCE * comm.size() as u64;
        if is_worthwhile && comm.any(mesh.cells.len() as f64 > (IMBALANCE * share * cells as f64).ceil()) {
            mesh = mesh::rebalance(comm, mesh, shares)?;
        }
    }
    Ok(mesh)
}
