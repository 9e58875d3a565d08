//! A job file as a tree, before its sections are read. A study changes the tree for each of its runs.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::keys::home_of;
use super::tree::{Entry, Node};
use super::{Job, JobError, MAX_FILE_BYTES, sections, settings, syntax};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Document {
    /// Names the job in messages, and other files are sought beside it.
    pub path: PathBuf,
    pub root: Node,
}

impl Document {
    /// Reads the file, and applies each `KEY=VALUE` of `settings` in turn.
    pub fn read(path: &Path, settings: &[String]) -> Result<Self, JobError> {
        let unreadable = |reason: String| JobError::Unreadable { path: path.to_owned(), reason };
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| unreadable(format!("{error}; check the path")))?;
        // No line of TOML starts so, and every mesh that we read does.
        if bytes.iter().find(|byte| byte.is_ascii_graphic()).is_some_and(|first| b"$<*".contains(first)) {
            return Err(unreadable("it looks like a mesh; `limitload-mpi init MESH` prints a job for it".into()));
        }
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(unreadable(format!("it is over {} MiB, the limit for a job file", MAX_FILE_BYTES >> 20)));
        }
        // Old editors end a file with Ctrl-Z.
        Self::parse(path, base::text::decode(&bytes).trim_end_matches('\u{1a}'), settings)
    }

    /// As [`Self::read`], from memory.
    pub fn parse(path: &Path, text: &str, settings: &[String]) -> Result<Self, JobError> {
        let invalid = |fault| JobError::Invalid { path: path.to_owned(), fault };
        let mut root = syntax::parse_document(text).map_err(invalid)?;
        settings.iter().try_for_each(|setting| settings::apply(&mut root, setting)).map_err(invalid)?;
        Ok(Self { path: path.to_owned(), root })
    }

    pub fn entry(&self) -> Entry<'_> {
        Entry::root(&self.root, home_of)
    }

    pub fn invalid(&self, fault: Fault) -> JobError {
        JobError::Invalid { path: self.path.clone(), fault }
    }

    /// Checks all that needs no mesh.
    pub fn job(&self) -> Result<Job, JobError> {
        let read = || base::doubt::gather(|| sections::job(&self.path, &self.root));
        let ((job, doubts), warnings) = base::warnings::collect(read);
        Ok(Job { doubts, warnings, ..job.map_err(|fault| self.invalid(fault))? })
    }
}
