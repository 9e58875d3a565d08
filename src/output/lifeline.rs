//! A summary for a run that cannot write its own. It needs neither MPI nor HDF5, since the main thread may be deep in
//! either. The other ranks reach the root through a file, as the directory is the one thing that all are known to share.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use base::failure::Failure;
use model::record::{Status, Summary};
use serde::{Deserialize, Serialize};
use store::Directory;
use store::keeper::{Keeper, close};

use super::path_table::read_path;
use super::summary::{publish_summary, read_status};

/// Why a run ends at once.
#[derive(Clone, Serialize, Deserialize)]
pub struct Cutoff {
    pub status: Status,
    pub message: String,
}

/// It does not keep the directory open.
#[derive(Clone)]
pub struct Lifeline {
    keeper: Weak<Mutex<Keeper>>,
    mailbox: PathBuf,
}

impl Lifeline {
    pub fn new(Directory { keeper, mailbox, .. }: &Directory) -> Self {
        Self { keeper: keeper.as_ref().map(Arc::downgrade).unwrap_or_default(), mailbox: mailbox.clone() }
    }

    /// Waits until the root has left the directory, which removes the mailbox. False if the patience runs out first.
    pub fn tell_root(&self, cutoff: &Cutoff, poll: Duration, patience: Duration) -> bool {
        let write = || {
            let file = File::options().write(true).open(&self.mailbox)?;
            file.write_all_at((serde_json::to_string(cutoff)? + "\n").as_bytes(), 0)?;
            close(file)
        };
        if self.posted().is_none() {
            let _ = write();
        }
        let deadline = Instant::now() + patience;
        while File::open(&self.mailbox).is_ok() {
            if Instant::now() >= deadline {
                return false;
            }
            std::thread::sleep(poll);
        }
        true
    }

    /// The file is opened each time, since only that makes NFS look at it afresh.
    pub fn posted(&self) -> Option<Cutoff> {
        serde_json::from_slice(fs::read(&self.mailbox).ok()?.split(|&byte| byte == b'\n').next()?).ok()
    }

    /// Writes the summary with the finished steps, unless the run has written its own. Does nothing off the root.
    pub fn record(&self, summary: Summary) -> Result<(), Failure> {
        let Some(keeper) = self.keeper.upgrade() else { return Ok(()) };
        let keeper = keeper.lock().unwrap_or_else(PoisonError::into_inner);
        if own_ending(&keeper).is_some() { Ok(()) } else { record(&keeper, summary) }
    }

    /// Records the summary and gives up the directory, which the main thread can then change no more.
    /// If the run has already written its own, this gives that one's status instead.
    pub fn abandon(&self, summary: Summary) -> Result<Option<Status>, Failure> {
        let Some(keeper) = self.keeper.upgrade() else { return Ok(None) };
        let keeper = keeper.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(status) = own_ending(&keeper) {
            return Ok(Some(status));
        }
        let recorded = record(&keeper, summary);
        keeper.leave();
        std::mem::forget(keeper);
        recorded.map(|()| None)
    }
}

fn own_ending(keeper: &Keeper) -> Option<Status> {
    read_status(keeper).filter(|_| keeper.has_begun())
}

/// A run that ends in its set-up first does to the earlier results what it was about to, so that none pass for its own.
fn record(keeper: &Keeper, summary: Summary) -> Result<(), Failure> {
    if keeper.has_begun() || (keeper.resumes && keeper.has_checkpoint()) {
        keeper.forget_outcome()?;
    } else {
        keeper.clear()?;
    }
    publish_summary(keeper, &Summary { path: read_path(keeper), ..summary })
}
