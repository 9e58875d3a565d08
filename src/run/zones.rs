//! A job with surveys is solved again, with more points where they matter, until they are followed closely enough. The
//! zones are stored, so that a resumed run makes the same mesh.

use analysis::Outcome;
use base::failure::Failure;
use job::Zone;
use partition::Comm;
use store::Directory;

use super::destination::Destination;
use crate::cli::SolveOptions;

const FILE: &str = "zones.json";

/// # Collective
pub fn save(Destination { comm, directory, job, .. }: Destination) -> Result<(), Failure> {
    if job.mesh.zones.is_empty() {
        return Ok(());
    }
    directory.write(comm, FILE, &serde_json::json!(job.mesh.zones).to_string()).map(drop)
}

/// Without the zones of a checkpoint the mesh differs from its own, which is then refused.
fn stored(directory: &Directory) -> Option<Vec<Zone>> {
    serde_json::from_slice(&std::fs::read(directory.path().join(FILE)).ok()?).ok()
}

/// # Collective
pub fn until_close<T>(
    comm: &Comm,
    options: &SolveOptions,
    directory: &Directory,
    mut solve: impl FnMut(&[Zone], &SolveOptions) -> Result<(Outcome, T), Failure>,
) -> Result<(Outcome, T), Failure> {
    let (zones, mut options) = (options.resume.then(|| comm.on_root(|| stored(directory))), options.clone());
    analysis::until_close(zones.flatten().unwrap_or_default(), |zones| {
        let solved = solve(zones, &options);
        options.resume = false;
        solved
    })
}
