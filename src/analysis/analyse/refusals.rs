//! Jobs that can have no limit, which only their cells show.

use base::digits;
use base::failure::Failure;
use job::{Job, Order};
use mesh::{LocalMesh, Role, Tag, refine_uniformly};
use model::Model;
use partition::Comm;

use crate::fem::{Discretisation, Family};
use crate::solve::{Halt, Loading, Problem, load_on_bare_sand, loaded_pin};

fn idle_load(job: &Job) -> Failure {
    Failure::Input(format!(
        "{}: [[load]]: the load does no work: it acts only on components that the supports fix, or its parts cancel. \
         Load a free boundary, or free the component",
        job.path.display()
    ))
}

/// # Collective
pub fn rounds_of_point_loads(comm: &Comm, job: &Job, mesh: &LocalMesh) -> Result<(), Failure> {
    let is_concentrated =
        |tag: &Tag| matches!(tag.role, Role::Load(_)) && (tag.corners.count_ones() as usize) < mesh.dim;
    if !job.analysis.has_rounds() || !comm.any(mesh.cells.iter().flat_map(|cell| &cell.tags).any(is_concentrated)) {
        return Ok(());
    }
    Err(dwindling(job, "[[load]]: a force acts on points or edges"))
}

/// # Collective
pub fn without_a_limit(job: &Job, problem: &mut Problem) -> Result<(), Failure> {
    if problem.largest_force(&Loading::new(&problem.space, job.analysis.goal).driving) == 0.0 {
        return Err(idle_load(job));
    }
    if !job.analysis.has_target() {
        return Ok(());
    }
    if let Some((index, place)) = load_on_bare_sand(problem.context, problem.mesh) {
        return Err(Failure::Input(format!(
            "{}: load.{index}: the load ends at {} on a free surface of soil with no cohesion, which carries nothing at \
             such an edge. Put the load on a [[rigid]] footing, add a surcharge beside it, or give the soil some cohesion",
            job.path.display(),
            digits::place(&place[..problem.mesh.dim])
        )));
    }
    match loaded_pin(problem) {
        Ok(Some(index)) => Err(dwindling(job, &format!("support.{index}: a reaction acts on points or edges"))),
        Err(Halt::Failed(failure)) => Err(failure),
        _ => Ok(()),
    }
}

fn dwindling(job: &Job, cause: &str) -> Failure {
    let bounds = if job.analysis.has_target() { "" } else { " and no `bounds`" };
    Failure::Input(format!(
        "{}: {cause}, where a body carries none, so the limit would dwindle as the mesh is refined. Spread it over facets, \
         or ask for the limit of this mesh alone with adapt = false{bounds} under [analysis]",
        job.path.display()
    ))
}

/// Those refusals that need no solve, on one rank. `loaded` is the part of the unrefined mesh that bears the loads.
pub fn check(job: &Job, model: &Model, mut loaded: LocalMesh) -> Result<(), Failure> {
    let comm = Comm::solo();
    // The members' spans are dealt to the cells by their ids, so none may be missing.
    loaded.cells.iter_mut().zip(0..).for_each(|(cell, id)| cell.id = id);
    rounds_of_point_loads(&comm, job, &loaded)?;
    let does_work = |mesh: &LocalMesh, order: Order| -> Result<bool, Failure> {
        let (space, _) =
            Discretisation::new(&comm, model, mesh, Family::Displacement(order.degree()), Default::default())?;
        Ok(Loading::new(&space, job.analysis.goal).driving.iter().any(|&force| force != 0.0))
    };
    // Refinement can put a free node between held ones. Quadratic cells refined once have a node inside every
    // edge, face and cell, so they stand for all finer meshes.
    let refined_order =
        if job.mesh.refine > 1 && model.order == Order::Linear { Order::Quadratic } else { model.order };
    if !(does_work(&loaded, model.order)?
        || (job.mesh.refine > 0 && does_work(&refine_uniformly(&comm, loaded), refined_order)?))
    {
        return Err(idle_load(job));
    }
    Ok(())
}
