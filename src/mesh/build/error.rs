//! Why a file's elements do not make a body.

use std::fmt::{self, Display};

use thiserror::Error;

use super::raw::{MAX_COUNT, RawMesh};
use super::vector::mean;
use crate::Point;

#[derive(Debug, Error)]
pub enum BuildError {
    #[error("there are no elements; mesh the geometry before saving it")]
    Empty,
    #[error(
        "there are only points and lines, such as {0}; beams and trusses cannot be solved. Mesh the surfaces or \
         volumes, and in Gmsh put them in a physical group, or they are not saved"
    )]
    Beams(Site),
    #[error(
        "this is a shell mesh: {0} is not in one coordinate plane with the others. Put a 2D mesh in such a plane, or \
         mesh the volume; in Gmsh the volume needs a physical group, or it is not saved"
    )]
    Shells(Site),
    #[error("node {0} is at {1:?}; coordinates must be numbers of a size below 1e50")]
    Coordinate(u64, Point),
    #[error("{0} has no volume: its corners coincide or lie on one line or plane; remove it or mesh again there")]
    NoVolume(Site),
    #[error("{0} is tangled: part of it is inside out; check the order of its nodes, or mesh again there")]
    Tangled(Site),
    #[error(
        "{0} is tangled: its curved edges turn much of it inside out; check the order of its nodes, refine the mesh there, optimise it (in Gmsh, \
         Mesh.HighOrderOptimize = 2) or save it with linear elements"
    )]
    TangledCurve(Site),
    #[error("the mesh is tangled: {} overlaps {}; remove one of them or mesh again there", .0[0], .0[1])]
    Overlap(Box<[Site; 2]>),
    #[error(
        "{} and {} share corners but not the curve between them; give both the same mid-edge nodes", .0[0], .0[1]
    )]
    CurveMismatch(Box<[Site; 2]>),
    #[error("a quadrilateral face of {0} meets two triangles; put a pyramid between them, or use tetrahedra alone")]
    FaceMismatch(Site),
    #[error("the mesh has more than {MAX_COUNT} nodes or cells; save a coarser one and use mesh.refine")]
    TooLarge,
}

/// An element as the user finds it: by the file's number and coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub tag: u64,
    pub centre: Point,
}

impl Site {
    pub fn of(raw: &RawMesh, element: u32) -> Self {
        let corners = raw.element(element).corners().iter().map(|&node| raw.points[node as usize]);
        Self { tag: raw.element_tags[element as usize], centre: mean(corners) }
    }
}

impl Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "element {} at {}", self.tag, position(self.centre))
    }
}

/// Shows a point to about seven digits.
pub fn position(point: Point) -> String {
    let [x, y, z] = point.map(|coordinate| coordinate as f32 + 0.0);
    format!("({x}, {y}, {z})")
}
