//! What is wrong with a job file, and where.

use std::fmt;
use std::path::PathBuf;

use base::failure::Failure;
use serde::{Deserialize, Serialize};
use thiserror::Error;

#[derive(Debug, Error)]
pub enum JobError {
    #[error("{}: cannot read the job: {reason}", path.display())]
    Unreadable { path: PathBuf, reason: String },
    #[error("{}{fault}", path.display())]
    Invalid { path: PathBuf, fault: Fault },
}

impl From<JobError> for Failure {
    fn from(error: JobError) -> Self {
        Self::input(error)
    }
}

/// Where a value was written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    WholeFile,
    Line(usize),
    /// The text after `--set`.
    Setting(String),
}

/// Displays as the rest of a sentence that starts with the file's name.
#[derive(Debug)]
pub struct Fault {
    pub origin: Origin,
    /// As `--set` spells it; empty if no one key is at fault.
    pub key: String,
    /// The cause and the cure.
    pub problem: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.origin {
            Origin::WholeFile => {}
            Origin::Line(line) => write!(out, ", line {line}")?,
            Origin::Setting(setting) => write!(out, ", --set {setting}")?,
        }
        if !self.key.is_empty() {
            write!(out, ": {}", self.key)?;
        }
        write!(out, ": {}", self.problem)
    }
}
