//! An error on its way out of the program: what every rank is told, and what sets the exit code.

use std::fmt::Display;

use serde::{Deserialize, Serialize};
use thiserror::Error;

#[derive(Clone, Debug, Error, PartialEq, Serialize, Deserialize)]
pub enum Failure {
    /// A bad command, job or mesh: exit 2, with earlier results untouched.
    #[error("{0}")]
    Input(String),
    /// The solver or the system failed: exit 1.
    #[error("{0}")]
    Run(String),
}

impl Failure {
    pub fn input(error: impl Display) -> Self {
        Self::Input(error.to_string())
    }

    pub fn run(error: impl Display) -> Self {
        Self::Run(error.to_string())
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Run(_) => 1,
        }
    }
}
