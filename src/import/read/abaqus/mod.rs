//! The mesh in an Abaqus or CalculiX input deck, and the job in it.

mod assembly;
mod card;
mod data;
mod deck;
mod element;
mod lines;
mod listed;
mod mesh;
mod omissions;
mod parser;
mod placement;
mod sections;
mod sets;
mod translate;

pub use listed::set_aside;
pub use mesh::{Purpose, parse};
pub use translate::{Draft, Table, Value};
