//! A whole mesh of simplices, cleaned and checked. Only the root holds one, until it is distributed.

use super::Point;

#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub dim: usize,
    /// The file's axes that became x, y and z; not `[0, 1, 2]` for a 2D mesh in another coordinate plane.
    pub axes: [usize; 3],
    /// The corners of the cells, and no other points.
    pub points: Vec<Point>,
    /// Positively oriented; a triangle leaves the last place at zero.
    pub cells: Vec<[u32; 4]>,
    /// Each cell's mid-edge nodes, in the order of `EDGES`. Empty if no edge of the mesh is curved.
    pub midpoints: Vec<[Point; 6]>,
    /// The cell across the facet opposite each corner, or [`Mesh::NO_CELL`].
    pub neighbours: Vec<[u32; 4]>,
    pub groups: Vec<Group>,
}

impl Mesh {
    pub const NO_CELL: u32 = u32::MAX;
}

#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    pub name: Option<String>,
    pub tag: Option<i64>,
    /// The highest dimension among the members. Only a node set has members of lower ones.
    pub dim: usize,
    /// Each entity once.
    pub members: Vec<Member>,
}

/// A cell, or a facet, edge or vertex of it. An entity that several cells share is named through the lowest
/// of them, unless the file says which side it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Member {
    pub cell: u32,
    /// Bit i is set if the cell's corner i belongs to the entity.
    pub corners: u8,
}
