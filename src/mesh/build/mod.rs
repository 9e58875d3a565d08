//! From the elements of a file, whatever its format, to a checked mesh of simplices.

mod bend;
mod body;
mod buckets;
pub mod checks;
mod covered;
mod curved;
mod error;
mod groups;
mod incidence;
mod jacobian;
mod neighbours;
mod node_set;
mod notes;
mod raw;
mod shape;
mod split;
mod stages;
#[cfg(test)]
mod tests;
mod unjoined;
mod untangle;
pub mod vector;

pub use error::{BuildError, position};
pub use jacobian::least_jacobian;
pub use raw::{Content, MAX_COUNT, RawGroup, RawMesh, Side};
pub use shape::Shape;
pub use stages::build;
