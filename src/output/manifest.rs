//! The list of the files in a directory that this program wrote. It is also the directory's lock.

use std::collections::BTreeSet;
use std::fs::{File, TryLockError};
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use thiserror::Error;

pub const NAME: &str = "limitload-files.txt";
const HEADING: &str = "# limitload-mpi manifest, format 1: a new run in this directory removes these files\n";

#[derive(Debug, Error)]
pub enum ManifestError {
    #[error("another job is writing to {0}; wait for it to end, or give this job its own --output")]
    Busy(PathBuf),
    #[error("{0} is not a list of results that this version can read; move it away, or choose another --output")]
    Unknown(PathBuf),
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub struct Manifest {
    /// The system releases the lock when this is closed, however the process ends.
    file: File,
    names: BTreeSet<String>,
    /// Bytes in complete lines. A kill or a full disk may have left part of another.
    length: u64,
}

impl Manifest {
    /// Waits at most `patience` for another job to let go.
    pub fn lock(directory: &Path, patience: Duration) -> Result<Self, ManifestError> {
        let path = directory.join(NAME);
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(&path)?;
        let started = Instant::now();
        while let Err(error) = file.try_lock() {
            match error {
                TryLockError::WouldBlock if started.elapsed() < patience => std::thread::sleep(patience / 100),
                TryLockError::WouldBlock => return Err(ManifestError::Busy(directory.to_owned())),
                TryLockError::Error(error) => {
                    let directory = directory.display();
                    tracing::warn!("cannot lock {directory} ({error}); make sure that no other job writes there");
                    break;
                }
            }
        }

        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let length = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let text = String::from_utf8_lossy(&bytes[..length]);
        let mut lines = text.lines();
        if !HEADING.as_bytes().starts_with(&bytes) && lines.next() != Some(HEADING.trim_end()) {
            return Err(ManifestError::Unknown(path));
        }
        // An edited list must not reach outside the directory.
        let is_plain = |name: &&str| Path::new(name).file_name().is_some_and(|last| last == *name) && *name != NAME;
        let names = lines.filter(is_plain).map(str::to_owned).collect();
        Ok(Self { file, names, length: length as u64 })
    }

    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// To be called before the file appears, so that a kill leaves none unlisted.
    pub fn add(&mut self, name: &str) -> io::Result<()> {
        if !self.contains(name) {
            let line = format!("{}{name}\n", if self.length == 0 { HEADING } else { "" });
            self.file.write_all_at(line.as_bytes(), self.length)?;
            self.length += line.len() as u64;
            self.names.insert(name.to_owned());
        }
        Ok(())
    }

    pub fn empty(&mut self) -> io::Result<()> {
        self.names.clear();
        self.length = 0;
        self.file.set_len(0)
    }

    pub fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }
}
