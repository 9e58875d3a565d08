//! The element types of Abaqus and CalculiX, and the labels of their faces.

use mesh::Theory;
use mesh::build::{Shape, Side};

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
const PLANES: [&str; 12] =
    ["CPE", "CPEG", "CPS", "CAX", "CGAX", "C2D", "DC2D", "DCC2D", "DCAX", "DCCAX", "AC2D", "ACAX"];
const SHELLS: [&str; 6] = ["S", "STRI", "DS", "M3D", "SFM3D", "R3D"];
const TRUSSES: [&str; 7] = ["T2D", "T3D", "R2D", "RAX", "RB2D", "RB3D", "DC1D"];
/// Their number is the order of the element, or 3 for a cubic one of two nodes.
const BEAMS: [&str; 10] = ["B2", "B3", "PIPE2", "PIPE3", "ELBOW3", "SAX", "DSAX", "MAX", "MGAX", "SFMAX"];
const DISCRETE: [&str; 10] =
    ["MASS", "ROTARYI", "SPRING", "DASHPOT", "CONN", "DCOUP", "GAP", "HEATCAP", "JOINT", "FRAME"];
const INFINITE: [&str; 4] = ["CINPE", "CINPS", "CINAX", "CIN3D"];
const FLUIDS: [&str; 3] = ["AC", "EC3D", "F3D"];
const THEORIES: [(&str, Theory); 8] = [
    ("CPEG", Theory::GeneralisedPlaneStrain),
    ("CPE", Theory::PlaneStrain),
    ("CPS", Theory::PlaneStress),
    ("CGAX", Theory::AxisymmetricWithTwist),
    ("CAX", Theory::Axisymmetric),
    ("DCAX", Theory::Axisymmetric),
    ("DCCAX", Theory::Axisymmetric),
    ("ACAX", Theory::Axisymmetric),
];

/// The number in a name of one of the `families`. Names are in capitals, here and below.
fn number_in(name: &str, families: &[&str]) -> Option<usize> {
    let number =
        |family: &&str| name.strip_prefix(family)?.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok();
    families.iter().find_map(number)
}

/// Masses, springs, CalculiX's fluid networks and the like, which have no shape and fit on one line.
pub fn is_discrete(name: &str) -> bool {
    name == "D" || DISCRETE.iter().any(|prefix| name.starts_with(prefix))
}

/// The number of nodes, if the elements reach to infinity.
pub fn infinite(name: &str) -> Option<usize> {
    number_in(name, &INFINITE).filter(|&nodes| nodes <= SAME.len())
}

pub fn is_fluid(name: &str) -> bool {
    FLUIDS.iter().any(|prefix| name.starts_with(prefix))
}

pub fn theory(name: &str) -> Option<Theory> {
    THEORIES.iter().find(|row| name.starts_with(row.0)).map(|row| row.1)
}

impl ElementType {
    /// `name` is a family, a number, and letters for variants that have the same nodes.
    pub fn from_name(name: &str) -> Option<Self> {
        let number = |families: &[&str]| number_in(name, families);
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

    /// What a `*Surface` line means in a mesh of dimension `dim`, if the element has such a face.
    pub fn side(self, label: Label, dim: usize) -> Option<Meant> {
        if self.shape.dim() < dim {
            let is_whole = match label {
                Label::Outer | Label::Flat => true,
                Label::Face(number) => number <= 2 || self.shape == Shape::Line,
                Label::Edge(_) | Label::Rim | Label::Inner => false,
            };
            return Some(if is_whole { Meant::Facet(Side::Outer) } else { Meant::NoFacet });
        }
        let indices: &[u8] = match self.shape {
            Shape::Triangle => &[0, 1, 2],
            Shape::Quadrilateral => &[0, 1, 2, 3],
            Shape::Tetrahedron => &[3, 2, 0, 1],
            Shape::Pyramid => &[0, 1, 2, 3, 4],
            Shape::Wedge => &[3, 4, 0, 1, 2],
            Shape::Hexahedron => &[4, 5, 2, 1, 3, 0],
            Shape::Vertex | Shape::Line => &[],
        };
        let numbered = |number: u8| Some(Meant::Facet(Side::Index(*indices.get(usize::from(number) - 1)?)));
        match (label, self.is_thin) {
            (Label::Outer, false) | (Label::Rim, true) => Some(Meant::Facet(Side::Outer)),
            (Label::Face(number), false) | (Label::Edge(number), true) => numbered(number),
            // CalculiX numbers a shell's faces as those of the brick that it becomes.
            (Label::Face(number @ 3..), true) => numbered(number - 2),
            (Label::Inner, _) => Some(Meant::NoFacet),
            _ => (dim == 2).then_some(Meant::NoFacet),
        }
    }
}

pub enum Meant {
    Facet(Side),
    /// Such as the top of a plane element, or the end of a beam.
    NoFacet,
}

/// The second field of a `*Surface` line.
#[derive(Clone, Copy, Debug)]
pub enum Label {
    /// None given: the faces that no other element shares.
    Outer,
    Face(u8),
    Edge(u8),
    /// The top or bottom of a shell.
    Flat,
    /// The free edges of shells.
    Rim,
    /// The end of a beam, or the faces between elements.
    Inner,
}

impl Label {
    pub fn parse(word: &str) -> Option<Self> {
        match word.to_ascii_uppercase().as_bytes() {
            [] => Some(Self::Outer),
            [b'S', digit @ b'1'..=b'6'] => Some(Self::Face(digit - b'0')),
            [b'E', digit @ b'1'..=b'4'] => Some(Self::Edge(digit - b'0')),
            b"SPOS" | b"SNEG" | b"SP" | b"SN" => Some(Self::Flat),
            b"EDGE" => Some(Self::Rim),
            b"END1" | b"END2" | b"INTERIOR" => Some(Self::Inner),
            _ => None,
        }
    }
}
