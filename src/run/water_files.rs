//! The job's mesh with its water. It is stored, because the numbers of its cells depend on the ranks that made it,
//! and checkpoints go by them.

use analysis::water::Soaked;
use base::failure::Failure;
use mesh::{LocalMesh, rebalance};
use model::{Fingerprint, Model, Screw, rank_shares};
use serde::{Deserialize, Serialize};
use store::{Durability, Store};

use super::destination::Destination;

const NAME: &str = "water";
const MESH: &str = "mesh";

#[derive(Serialize, Deserialize)]
pub struct Header {
    fingerprint: Fingerprint,
    discharge: Option<f64>,
    /// That which a seepage was refined for.
    target: Option<f64>,
    /// On each rigid body.
    thrusts: Vec<Screw>,
}

/// # Collective
pub fn restore(Destination { comm, directory, job, fingerprint }: Destination) -> Result<Option<Soaked>, Failure> {
    let Some(store) = Store::open(comm, directory.path(), NAME)? else { return Ok(None) };
    let Header { fingerprint: earlier, discharge, thrusts, .. } = store.header()?;
    if !fingerprint.changes_from(&earlier).is_empty() {
        return Ok(None);
    }
    let mesh = rebalance(comm, store.mesh(comm, MESH)?, &rank_shares(comm.size(), job.solver.split.subdomains))?;
    Ok(Some(Soaked { mesh, discharge, thrusts }))
}

/// Whether the stored run is this job's, but has a seepage that was refined for a wider target.
/// # Collective
pub fn is_too_coarse(Destination { comm, directory, job, fingerprint }: Destination) -> Result<bool, Failure> {
    let Some(store) = Store::open(comm, directory.path(), NAME)? else { return Ok(false) };
    let Header { fingerprint: earlier, target, .. } = store.header()?;
    let is_narrower = job.analysis.target().zip(target).is_some_and(|(now, before)| now < before);
    Ok(is_narrower && fingerprint.changes_from(&earlier).is_empty())
}

/// # Collective
pub fn save(to: Destination, model: &Model, mesh: &LocalMesh, discharge: Option<f64>) -> Result<(), Failure> {
    let thrusts = model.ground.rigids.iter().map(|rigid| rigid.water).collect();
    let target = discharge.and(to.job.analysis.target());
    let header = Header { fingerprint: to.fingerprint.clone(), discharge, target, thrusts };
    to.directory.save(to.comm, NAME, &header, &[(MESH, mesh)], &[], Durability::AtOnce)
}
