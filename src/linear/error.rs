//! Why a matrix cannot be factored, or a system was not solved.

use serde::{Deserialize, Serialize};
use thiserror::Error;

#[derive(Debug, Error, Serialize, Deserialize)]
pub enum LinearError {
    #[error(
        "a subdomain's Cholesky factor needs {0} GiB, over the limit of 32; use more ranks or raise solver.subdomains"
    )]
    CholeskyTooLarge(usize),
}

/// All ranks get the same one.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum Unsolved {
    #[error("a linear solve gave values that are not finite")]
    NotFinite,
    #[error("rounding made CG's matrix or preconditioner indefinite")]
    Indefinite,
    #[error("CG ran out of iterations")]
    OutOfIterations,
}

impl Unsolved {
    /// Whether the vectors hold CG's best approximation, which can still serve as a search direction.
    pub fn is_approximate(self) -> bool {
        self != Self::NotFinite
    }
}
