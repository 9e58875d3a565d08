//! The job's mesh with its water. It is stored, because the numbers of its cells depend on the ranks that made it,
//! and checkpoints go by them.

use std::path::Path;

use analysis::water;
use analysis::water::Soaked;
use base::doubt;
use base::failure::Failure;
use job::Job;
use mesh::{LocalMesh, rebalance};
use model::{Fingerprint, Loaded, Screw, rank_shares};
use output::Directory;
use partition::Comm;
use serde::{Deserialize, Serialize};
use store::{Durability, Store};

use crate::cli::SolveOptions;

const NAME: &str = "water";
const MESH: &str = "mesh";

#[derive(Serialize, Deserialize)]
pub struct Header {
    fingerprint: Fingerprint,
    pub discharge: Option<f64>,
    /// On each rigid body.
    #[serde(default)]
    thrusts: Vec<Screw>,
}

/// # Collective
fn stored(comm: &Comm, directory: &Path, job: &Job, fingerprint: &Fingerprint) -> Result<Option<Soaked>, Failure> {
    let Some(store) = Store::open(comm, directory, NAME)? else { return Ok(None) };
    let Header { fingerprint: earlier, discharge, thrusts } = store.header()?;
    if !fingerprint.changes_from(&earlier).is_empty() {
        return Ok(None);
    }
    let mesh = rebalance(comm, store.mesh(comm, MESH)?, &rank_shares(comm.size(), job.solver.split.subdomains))?;
    Ok(Some(Soaked { mesh, discharge, thrusts }))
}

/// Gives the loaded mesh its water, if the job has any.
/// # Collective
pub fn soak(comm: &Comm, job: &Job, options: &SolveOptions, loaded: &mut Loaded) -> Result<Option<Header>, Failure> {
    let Loaded { model, mesh, cells, fingerprint, accepted, .. } = loaded;
    let Some(water) = &model.ground.water else { return Ok(None) };
    let earlier = if options.resume { stored(comm, &options.output, job, fingerprint)? } else { None };
    let soaked = match earlier {
        Some(earlier) if !earlier.thrusts.is_empty() || !water::has_walls(comm, mesh) => earlier,
        _ => {
            let (fresh, doubts) = doubt::gather(|| water::soak(comm, model, water, mesh.clone(), job.solver.split));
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
    Ok(Some(Header { fingerprint: fingerprint.clone(), discharge: soaked.discharge, thrusts: soaked.thrusts }))
}

impl Header {
    /// # Collective
    pub fn save(&self, comm: &Comm, directory: &Directory, mesh: &LocalMesh) -> Result<(), Failure> {
        directory.save(comm, NAME, self, &[(MESH, mesh)], &[], Durability::AtOnce)
    }
}
