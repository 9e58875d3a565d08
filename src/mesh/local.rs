//! The cells of one rank. Each cell carries all that is known about it, so it can move between ranks alone.

use serde::{Deserialize, Serialize};

/// A 2D mesh has z = 0.
pub type Point = [f64; 3];

/// The ends of a tetrahedron's edges, in VTK's order of mid-edge nodes. A triangle has the first three.
pub const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];

pub fn edges(dim: usize) -> &'static [[usize; 2]] {
    &EDGES[..dim * (dim + 1) / 2]
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalMesh {
    pub dim: usize,
    pub cells: Vec<Cell>,
}

/// A positively oriented triangle or tetrahedron. A triangle leaves the last places of each array at zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    /// Unique over all ranks. After reading and uniform refinement it does not depend on the rank count.
    pub id: u64,
    /// Global numbers.
    pub vertices: [u64; 4],
    pub corners: [Point; 4],
    /// The mid-edge nodes, in the order of [`EDGES`], if any edge is curved.
    pub midpoints: Option<Box<[Point; 6]>>,
    /// Index into the model's materials.
    pub material: u32,
    /// The tag of the cell's group, as the results show it.
    pub region: i64,
    pub tags: Vec<Tag>,
}

/// A facet, edge or vertex of a cell that a support or load acts on. Of the cells around that entity, on all
/// ranks, exactly one has the tag. For a pressure it is the cell that is pushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tag {
    /// Bit i is set if the cell's corner i belongs to the entity.
    pub corners: u8,
    pub role: Role,
}

/// An index into the model's supports or loads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Role {
    Support(u32),
    Load(u32),
}
