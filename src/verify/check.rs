//! How a check ends. Every comparison is written so that NaN fails it.

use std::path::Path;

use base::failure::Failure;
use job::Goal;
use thiserror::Error;

use super::algebra::Vector;

/// Larger numbers are refused, so that no product in the checks overflows.
pub const LARGEST_NUMBER: f64 = 1e50;

#[derive(Debug, Error, PartialEq)]
pub enum Fault {
    /// The parts of the file do not fit together, so nothing can be checked.
    #[error("is damaged ({0}); restore it from a copy, or run the job afresh")]
    Damaged(String),
    #[error("fails the check of {check}: {detail}. Do not rely on its bounds")]
    Rejected { check: &'static str, detail: String },
}

impl Fault {
    pub fn in_directory(self, directory: &Path) -> Failure {
        let message = format!("{} {self}", directory.join("bounds.h5").display());
        if matches!(self, Self::Damaged(_)) { Failure::Input(message) } else { Failure::Run(message) }
    }
}

pub fn require(holds: bool, check: &'static str, detail: impl FnOnce() -> String) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::Rejected { check, detail: detail() }) }
}

pub fn require_ordinary(numbers: &[f64], place: impl FnOnce() -> String) -> Result<(), Fault> {
    require(numbers.iter().all(|number| number.abs() <= LARGEST_NUMBER), "numbers", || {
        format!("{} has a value that is not a number, or is beyond ±{LARGEST_NUMBER:e}", place())
    })
}

/// The load factor and the strength reduction that a stored bound stands for.
pub fn factors(goal: Goal, bound: f64) -> (f64, f64) {
    match goal {
        Goal::LimitLoad => (bound, 1.0),
        Goal::LeastLoad => (-bound, 1.0),
        Goal::StrengthReduction => (1.0, bound),
    }
}

/// The largest value of one residual, and where it was met.
#[derive(Clone, Copy, Default)]
pub struct Worst {
    pub value: f64,
    cell: u64,
    point: Vector,
}

impl Worst {
    pub fn note(&mut self, value: f64, cell: u64, point: Vector) {
        if value > self.value || value.is_nan() {
            *self = Self { value, cell, point };
        }
    }

    pub fn at_most(&self, allowed: f64, check: &'static str) -> Result<(), Fault> {
        let Self { value, cell, point } = self;
        require(*value <= allowed, check, || {
            format!("it is missed by {value:.3e} in cell {cell} at {point:?}, and {allowed:.3e} is allowed")
        })
    }
}
