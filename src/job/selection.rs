//! How a job says where.

use serde::{Deserialize, Serialize};

use super::listing::Listing;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// A union of parts of the mesh.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Selection(pub Vec<Selector>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Selector {
    Name(String),
    Tag(i64),
    /// Whatever lies within these closed ranges of x, y and z; a plane has one range of no width.
    Position([Option<[f64; 2]>; 3]),
    Listed(Listing),
}
