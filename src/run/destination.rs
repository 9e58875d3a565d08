//! Where a job's results go.

use base::failure::Failure;
use job::Job;
use model::Fingerprint;
use partition::Comm;
use store::Directory;

#[derive(Clone, Copy)]
pub struct Destination<'a> {
    pub comm: &'a Comm,
    pub directory: &'a Directory,
    pub job: &'a Job,
    pub fingerprint: &'a Fingerprint,
}

/// Refuses to resume if anything has changed since a checkpoint.
pub fn require_no(directory: &Directory, changes: &[String]) -> Result<(), Failure> {
    if changes.is_empty() {
        return Ok(());
    }
    Err(Failure::Input(format!(
        "cannot resume from {}: since its checkpoint, this has changed: {}. Undo the change, choose another --output, \
             or start again with --fresh in place of --resume. For a checkpoint of an earlier release, CHANGELOG.md has the upgrade steps",
        directory.path().display(),
        changes.join("; ")
    )))
}
