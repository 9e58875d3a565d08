//! From a model and its cells to a limit and its bounds. It touches no file.

pub mod adapt;
mod analyse;
pub mod fem;
pub mod material;
pub mod solve;
pub mod stop;
pub mod water;

pub use analyse::{Improved, Observer, Outcome, Scope, Start, StoredPath, analyse, check, until_close};
