//! Gives each cell its water. Cells are split along the table and its creases, so that the pore pressure is linear
//! in each and every cell is wholly wet or dry. Refinement then hands it on exactly.

mod column;
mod creases;
mod ponds;
mod seepage;
mod soak;

pub use ponds::has_walls;
pub use seepage::{is_too_coarse, warn_if_too_rough};
pub use soak::{Soaked, soak};
