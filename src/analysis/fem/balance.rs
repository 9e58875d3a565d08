//! Evens out the work of the ranks. In 3D the cost of a factorisation depends on a subdomain's shape as much as
//! on its cells, so equal cell counts can leave one rank with half as much again to do.

use base::failure::Failure;
use job::Split;
use linear::{Interface, Symbolic};
use mesh::LocalMesh;
use model::Model;
use partition::Comm;
use tracing::debug;

use super::element::Element;
use super::subdomains::{Subdomains, interface};
use super::topology::Topology;

const MOST_TRIES: usize = 5;
/// The busiest rank may have this multiple of the mean work.
const EVEN: f64 = 1.02;
/// Below this many operations a rank and iteration, another partition costs more than it saves.
const WORTHWHILE: f64 = 3e9;
/// The time of a point's kernels in one iteration, in operations of a large matrix product.
const POINT_COST: f64 = 1.5e5;

/// This rank's work in one iteration.
/// # Collective
fn work(comm: &Comm, model: &Model, mesh: &LocalMesh, element: &dyn Element, split: Split) -> Result<f64, Failure> {
    let Subdomains { analyses, .. } =
        Subdomains::new(comm, &Topology::new(comm, model, mesh, element), mesh, split, f64::INFINITY)?;
    // The ranks share a factorisation of the interface evenly.
    Ok(analyses.iter().map(Symbolic::cost).sum::<f64>()
        + POINT_COST * (element.shape().points.len() * mesh.cells.len()) as f64)
}

/// Moves cells from busy ranks to idle ones a few times, and keeps the best partition seen.
/// # Collective
pub fn balance_work(
    comm: &Comm,
    model: &Model,
    mesh: LocalMesh,
    element: &dyn Element,
    split: Split,
) -> Result<LocalMesh, Failure> {
    if comm.size() == 1 || mesh.dim == 2 || comm.any(mesh.cells.len() < 1000) {
        return Ok(mesh);
    }
    // BDDC's subdomains are all alike, so its work follows the cells.
    if interface(comm, &mesh, element, split) != Interface::Direct {
        return Ok(mesh);
    }
    let (mut best, mut trial) = (None::<(f64, LocalMesh)>, mesh);
    for tries in 1.. {
        let own = work(comm, model, &trial, element, split)?;
        let ([most], [total]) = (comm.max([own]), comm.sum([own]));
        let mean = total / comm.size() as f64;
        debug!("the busiest rank has {most:.3e} operations, {:.3} times the mean", most / mean);
        if best.as_ref().is_none_or(|best| most < best.0) {
            best = Some((most, trial.clone()));
        }
        if tries == MOST_TRIES || most <= EVEN * mean || most < WORTHWHILE {
            break;
        }
        // The work grows about like the cells to the power 1.6.
        let wanted = trial.cells.len() as f64 * (mean / own.max(1.0)).powf(0.6);
        trial = mesh::resize_parts(comm, trial, wanted)?;
    }
    Ok(best.map_or(trial, |best| best.1))
}
