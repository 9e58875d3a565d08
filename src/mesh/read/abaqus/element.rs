//! The element types of Abaqus and CalculiX, and the labels of their faces.

use crate::mesh::build::{Shape, Side};

#[derive(Clone, Copy, Debug)]
pub struct ElementType {
    pub shape: Shape,
    /// For each node in VTK's order, its place in the file's.
    pub order: &'static [usize],
    /// A shell, membrane, beam or truss.
    pub is_thin: bool,
}

const SAME: [usize; 20] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19];
const HEXAHEDRON_27: [usize; 27] =
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 26, 24, 23, 25, 21, 22, 20];

const SOLIDS: [&str; 8] = ["C3D", "DC3D", "DCC3D", "AC3D", "EC3D", "F3D", "SC", "CSS"];
const PLANES: [&str; 9] = ["CPE", "CPEG", "CPS", "CAX", "CGAX", "C2D", "DC2D", "DCAX", "AC2D"];
const SHELLS: [&str; 6] = ["S", "STRI", "DS", "M3D", "SFM3D", "R3D"];
const TRUSSES: [&str; 6] = ["T2D", "T3D", "R2D", "RAX", "RB2D", "RB3D"];
const BEAMS: [&str; 4] = ["B2", "B3", "PIPE2", "PIPE3"];
const DISCRETE: [&str; 8] = ["MASS", "ROTARYI", "SPRING", "DASHPOT", "CONN", "DCOUP", "GAP", "HEATCAP"];

/// Masses, springs and the like, which have no shape. `name` is in capitals.
pub fn is_discrete(name: &str) -> bool {
    DISCRETE.iter().any(|prefix| name.starts_with(prefix))
}

impl ElementType {
    /// `name` is in capitals: a family, a number, and letters for variants that have the same nodes.
    pub fn from_name(name: &str) -> Option<Self> {
        let number = |families: &[&str]| {
            families.iter().find_map(|family| {
                name.strip_prefix(family)?.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<usize>().ok()
            })
        };
        let (solid, plane) = (number(&SOLIDS), number(&PLANES));
        let flat = plane.or(number(&SHELLS));
        let (shape, order): (Shape, &[usize]) = match (solid, flat, number(&TRUSSES), number(&BEAMS)) {
            (Some(count @ (4 | 10)), ..) => (Shape::Tetrahedron, &SAME[..count]),
            (Some(count @ (5 | 13)), ..) => (Shape::Pyramid, &SAME[..count]),
            (Some(count @ (6 | 15)), ..) => (Shape::Wedge, &SAME[..count]),
            (Some(count @ (8 | 20)), ..) => (Shape::Hexahedron, &SAME[..count]),
            (Some(27), ..) => (Shape::Hexahedron, &HEXAHEDRON_27),
            (_, Some(3), ..) => (Shape::Triangle, &SAME[..3]),
            (_, Some(6 | 65), ..) => (Shape::Triangle, &SAME[..6]),
            (_, Some(count @ (4 | 8 | 9)), ..) => (Shape::Quadrilateral, &SAME[..count]),
            (_, _, Some(2), _) | (.., Some(1 | 3)) => (Shape::Line, &SAME[..2]),
            (_, _, Some(3), _) | (.., Some(2)) => (Shape::Line, &[0, 2, 1]),
            _ => return None,
        };
        Some(Self { shape, order, is_thin: solid.is_none() && plane.is_none() })
    }

    /// A beam may name one more node, which orients its section.
    pub fn most_nodes(self) -> usize {
        self.order.len() + usize::from(self.shape == Shape::Line)
    }

    /// The side that a `*Surface` line means, in a mesh of dimension `dim`.
    pub fn side(self, label: Label, dim: usize) -> Option<Side> {
        let indices: &[u8] = match self.shape {
            _ if self.shape.dim() < dim => return (!matches!(label, Label::Edge(_))).then_some(Side::Outer),
            Shape::Triangle => &[0, 1, 2],
            Shape::Quadrilateral => &[0, 1, 2, 3],
            Shape::Tetrahedron => &[3, 2, 0, 1],
            Shape::Pyramid => &[0, 1, 2, 3, 4],
            Shape::Wedge => &[3, 4, 0, 1, 2],
            Shape::Hexahedron => &[4, 5, 2, 1, 3, 0],
            Shape::Vertex | Shape::Line => &[],
        };
        match (label, self.is_thin) {
            (Label::Outer, false) => Some(Side::Outer),
            (Label::Face(number), false) | (Label::Edge(number), true) => {
                indices.get(usize::from(number).checked_sub(1)?).copied().map(Side::Index)
            }
            _ => None,
        }
    }
}

/// The second field of a `*Surface` line.
#[derive(Clone, Copy, Debug)]
pub enum Label {
    /// None given: the faces that no other element shares.
    Outer,
    Face(u8),
    Edge(u8),
    /// The top or bottom of a shell.
    Whole,
}

impl Label {
    pub fn parse(word: &str) -> Option<Self> {
        match *word.as_bytes() {
            [] => Some(Self::Outer),
            [b'S' | b's', digit @ b'1'..=b'6'] => Some(Self::Face(digit - b'0')),
            [b'E' | b'e', digit @ b'1'..=b'4'] => Some(Self::Edge(digit - b'0')),
            _ => ["SPOS", "SNEG", "SP", "SN"].iter().any(|side| side.eq_ignore_ascii_case(word)).then_some(Self::Whole),
        }
    }
}
