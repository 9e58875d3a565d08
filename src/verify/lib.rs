//! `limitload-mpi verify`: rechecks the bounds in `bounds.h5` from that file alone, and compares `summary.json` with them.
//!
//! The code is serial and shares no numerics with the solver, so that a fault there cannot vouch for itself.
//! Keep it so. `docs/verify.md` states the standard, and gives an order in which to read the code.

mod admissible;
mod algebra;
mod beams;
mod bernstein;
mod body;
mod check;
mod clay;
mod curves;
mod describe;
mod evidence;
mod framework;
mod joint;
mod judge;
mod knots;
mod lower;
mod mechanism;
mod members;
mod power;
mod ranges;
mod rock;
mod same_problem;
mod search;
mod strength;
mod structures;
mod study;
mod summary;
#[cfg(test)]
mod tests;
mod tractions;
mod upper;

pub use judge::verify;
