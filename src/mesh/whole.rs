//! A whole mesh of simplices, cleaned and checked. Only the root holds one, until it is distributed.

use job::Listing;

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
    pub remarks: Remarks,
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
    pub members: Vec<Entity>,
    /// How the members differ from what the file's author may have meant, for a job that uses the group.
    pub caveats: Vec<Caveat>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Caveat {
    /// The rest of a sentence that starts with the group's name.
    pub text: String,
    pub misfit: Misfit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Misfit {
    /// It lacks members. As a support it then holds less, which can only lower the result.
    Loss,
    /// It has more facets. Holding components of its nodes does what the file means all the same.
    Surplus,
    /// A drawn line runs out of the body. A joint or a bar may well, but a load is lost there.
    Overhang,
}

impl Caveat {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), misfit: Misfit::Loss }
    }
}

/// A part that the file names and the mesh lacks. That only lowers the result, unless the part bears a load.
#[derive(Clone, Debug, PartialEq)]
pub struct Lack {
    /// What it is, for a message.
    pub part: String,
    /// The lowest and the highest corner of a box round it, in the file's axes. `None` if it only has a weight.
    pub bounds: Option<[Point; 2]>,
}

impl Lack {
    pub const ANYWHERE: [Point; 2] = [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]];
}

/// What the file says beside the cells and the groups. Whether it matters depends on the job.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Remarks {
    /// The groups that have nothing on the body. Their caveats say why.
    pub empty_groups: Vec<Group>,
    /// What the job lists by a deck's own numbers and names, as a group of each dimension that it has.
    pub listed: Vec<(Listing, Vec<Group>)>,
    /// The types of plane elements that say what they stand for.
    pub theories: Vec<(String, Theory)>,
    /// The distinct ones of a 2D mesh's sections, ascending.
    pub thicknesses: Vec<f64>,
    /// The distinct names that the sections give.
    pub materials: Vec<String>,
    pub lacks: Vec<Lack>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Theory {
    PlaneStrain,
    PlaneStress,
    Axisymmetric,
    GeneralisedPlaneStrain,
    AxisymmetricWithTwist,
}

/// A cell, or a facet, edge or vertex of it. An entity that several cells share is named through the lowest
/// of them, unless the file says which side it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Entity {
    pub cell: u32,
    /// Bit i is set if the cell's corner i belongs to the entity.
    pub corners: u8,
}
