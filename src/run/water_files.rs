//! The job's mesh with its water. It is stored, because the numbers of its cells depend on the ranks that made it,
//! and checkpoints go by them.

use analysis::water::Soaked;
use base::failure::Failure;
use mesh::{LocalMesh, rebalance};
use model::record::Summary;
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
    error: Option<f64>,
    /// On each rigid body.
    thrusts: Vec<Screw>,
}

/// # Collective
pub fn restore(Destination { comm, directory, job, fingerprint }: Destination) -> Result<Option<Soaked>, Failure> {
    let Some(store) = Store::open(comm, directory.path(), NAME)? else { return Ok(None) };
    let Header { fingerprint: earlier, discharge, error, thrusts } = store.header()?;
    if !fingerprint.changes_from(&earlier).is_empty() {
        return Ok(None);
    }
    let mesh = rebalance(comm, store.mesh(comm, MESH)?, &rank_shares(comm.size(), job.solver.split.subdomains))?;
    Ok(Some(Soaked { mesh, discharge, error, thrusts }))
}

/// # Collective
pub fn save(to: Destination, model: &Model, mesh: &LocalMesh, summary: &Summary) -> Result<(), Failure> {
    let thrusts = model.ground.rigids.iter().map(|rigid| rigid.water).collect();
    let (discharge, error) = (summary.discharge, summary.seepage_error);
    let header = Header { fingerprint: to.fingerprint.clone(), discharge, error, thrusts };
    to.directory.save(to.comm, NAME, &header, &[(MESH, mesh)], &[], Durability::AtOnce)
}
