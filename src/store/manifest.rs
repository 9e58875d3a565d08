//! The list of the files in a directory that this program wrote. Whoever has it open holds the directory's lock.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::lock::{Lock, LockError};

pub const NAME: &str = "limitload-files.txt";
const HEADING: &str = "# limitload-mpi manifest, format 1: a new run in this directory removes these files\n";
/// Starts a line that says which job file the results are of. The paths in it keep it from being taken for a name.
const JOB: &str = "# job ";

pub struct Manifest {
    pub lock: Lock,
    file: File,
    pub(super) names: BTreeSet<String>,
    pub(super) job: Option<String>,
    /// The list's path, if it was not there before.
    made: Option<PathBuf>,
    /// Bytes in complete lines. A kill or a full disk may have left part of another.
    length: u64,
}

impl Manifest {
    /// Waits at most `patience` for another job to let go.
    pub fn lock(directory: &Path, patience: Duration) -> Result<Self, LockError> {
        let path = directory.join(NAME);
        let made = (!path.exists()).then(|| path.clone());
        let file = File::options().write(true).create(true).truncate(false).open(&path)?;
        let lock = Lock::take(directory, file.try_clone()?, patience)?;
        // Opened anew, so that a network file system shows what the last owner added while we waited.
        let bytes = fs::read(&path)?;
        let length = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let text = String::from_utf8_lossy(&bytes[..length]);
        let mut lines = text.lines();
        if !HEADING.as_bytes().starts_with(&bytes) && lines.next() != Some(HEADING.trim_end()) {
            return Err(LockError::UnknownList(path));
        }
        // An edited list must not reach outside the directory.
        let is_plain = |name: &&str| Path::new(name).file_name().is_some_and(|last| last == *name) && *name != NAME;
        let job = lines.clone().filter_map(|line| line.strip_prefix(JOB)).next_back().map(str::to_owned);
        let names = lines.filter(is_plain).map(str::to_owned).collect();
        Ok(Self { lock, file, names, job, made, length: length as u64 })
    }

    /// `job` is one line, with a slash in it.
    pub fn set_job(&mut self, job: &str) -> io::Result<()> {
        if self.job.as_deref() != Some(job) {
            self.append(&format!("{JOB}{job}"))?;
            self.job = Some(job.to_owned());
        }
        Ok(())
    }

    fn append(&mut self, line: &str) -> io::Result<()> {
        let text = format!("{}{line}\n", if self.length == 0 { HEADING } else { "" });
        self.file.write_all_at(text.as_bytes(), self.length)?;
        self.length += text.len() as u64;
        Ok(())
    }

    /// To be called before the file appears, so that a kill leaves none unlisted.
    pub fn add(&mut self, name: &str) -> io::Result<()> {
        if !self.names.contains(name) {
            self.append(name)?;
            self.names.insert(name.to_owned());
        }
        Ok(())
    }

    pub fn empty(&mut self) -> io::Result<()> {
        self.names.clear();
        (self.job, self.length) = (None, 0);
        self.file.set_len(0)
    }

    pub fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }
}

/// A job that was refused leaves nothing behind.
impl Drop for Manifest {
    fn drop(&mut self) {
        if let Some(path) = self.made.as_ref().filter(|_| self.length == 0 && self.lock.check().is_ok()) {
            let _ = fs::remove_file(path);
        }
    }
}
