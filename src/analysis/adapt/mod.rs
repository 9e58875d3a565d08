//! Rounds of refinement, and no files: solve, score the edges, split them, solve again. The estimate and each bound
//! have a mesh of their own, since one mesh for both bounds stalls.

mod accuracy;
mod bracket;
mod curves;
mod descent;
mod enclosure;
mod history;
mod hull;
mod question;
mod range;
mod rollers;
mod rounds;
mod scores;
mod scout;
mod sequence;
mod shift;
mod stronger;
mod surveys;
mod track;

pub use accuracy::reach_accuracy;
pub use bracket::{bound_from_above, close_bracket};
pub use descent::Descent;
pub use history::History;
pub use question::{Body, Name, Quantity, Question, Target};
pub use range::{Standing, least_load, standing};
pub use rounds::{Cap, Refiner, RoundEvent, Rounds};
pub use track::{Bound, Track};
