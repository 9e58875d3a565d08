//! A job that does not fit its mesh.

use base::failure::Failure;
use job::Job;
use thiserror::Error;

#[derive(Debug, Error)]
#[error("{key}: {problem}")]
pub struct ModelError {
    /// As `--set` spells it.
    pub key: String,
    /// The cause and the cure.
    pub problem: String,
}

impl ModelError {
    pub fn new(key: impl Into<String>, problem: impl Into<String>) -> Self {
        Self { key: key.into(), problem: problem.into() }
    }

    pub fn in_job(self, job: &Job) -> Failure {
        Failure::Input(format!("{}: {self}", job.path.display()))
    }
}
