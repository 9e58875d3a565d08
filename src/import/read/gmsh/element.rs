//! Gmsh's element types.

use mesh::build::Shape;

#[derive(Clone, Copy)]
pub struct ElementType {
    pub shape: Shape,
    /// For each node in VTK's order, its place in Gmsh's.
    pub order: &'static [usize],
}

const SAME: [usize; 9] = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const TETRAHEDRON: [usize; 10] = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8];
const PYRAMID: [usize; 14] = [0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12, 13];
const WEDGE: [usize; 18] = [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16];
const HEXAHEDRON: [usize; 27] =
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26];

impl ElementType {
    pub fn from_code(code: i64) -> Option<Self> {
        let (shape, order): (Shape, &[usize]) = match code {
            1 => (Shape::Line, &SAME[..2]),
            2 => (Shape::Triangle, &SAME[..3]),
            3 => (Shape::Quadrilateral, &SAME[..4]),
            4 => (Shape::Tetrahedron, &SAME[..4]),
            5 => (Shape::Hexahedron, &SAME[..8]),
            6 => (Shape::Wedge, &SAME[..6]),
            7 => (Shape::Pyramid, &SAME[..5]),
            8 => (Shape::Line, &SAME[..3]),
            9 => (Shape::Triangle, &SAME[..6]),
            10 => (Shape::Quadrilateral, &SAME),
            11 => (Shape::Tetrahedron, &TETRAHEDRON),
            12 => (Shape::Hexahedron, &HEXAHEDRON),
            13 => (Shape::Wedge, &WEDGE),
            14 => (Shape::Pyramid, &PYRAMID),
            15 => (Shape::Vertex, &SAME[..1]),
            16 => (Shape::Quadrilateral, &SAME[..8]),
            17 => (Shape::Hexahedron, &HEXAHEDRON[..20]),
            18 => (Shape::Wedge, &WEDGE[..15]),
            19 => (Shape::Pyramid, &PYRAMID[..13]),
            _ => return None,
        };
        Some(Self { shape, order })
    }
}
