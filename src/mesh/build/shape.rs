//! The shapes of elements. Nodes are in VTK's order: corners, mid-edge nodes, centres of quadrilateral faces, centre.

use crate::EDGES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Vertex,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Pyramid,
    Wedge,
    Hexahedron,
}

impl Shape {
    #[inline]
    pub fn dim(self) -> usize {
        match self {
            Self::Vertex => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral => 2,
            Self::Tetrahedron | Self::Pyramid | Self::Wedge | Self::Hexahedron => 3,
        }
    }

    pub fn corners(self) -> usize {
        match self {
            Self::Vertex => 1,
            Self::Line => 2,
            Self::Triangle => 3,
            Self::Quadrilateral | Self::Tetrahedron => 4,
            Self::Pyramid => 5,
            Self::Wedge => 6,
            Self::Hexahedron => 8,
        }
    }

    #[inline]
    pub fn is_simplex(self) -> bool {
        self.corners() == self.dim() + 1
    }

    /// In the order of the mid-edge nodes.
    #[rustfmt::skip]
    pub fn edges(self) -> &'static [[usize; 2]] {
        match self {
            Self::Vertex => &[],
            Self::Line => &EDGES[..1],
            Self::Triangle => &EDGES[..3],
            Self::Tetrahedron => &EDGES,
            Self::Quadrilateral => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            Self::Pyramid => &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]],
            Self::Wedge => &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
            Self::Hexahedron => &[
                [0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7],
            ],
        }
    }

    /// Anticlockwise from outside, the quadrilaterals first and in the order of their centre nodes. Face i of a
    /// tetrahedron is opposite corner i. A flat shape is its own face.
    pub fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Vertex | Self::Line => &[],
            Self::Triangle => &[&[0, 1, 2]],
            Self::Quadrilateral => &[&[0, 1, 2, 3]],
            Self::Tetrahedron => &[&[1, 2, 3], &[0, 3, 2], &[0, 1, 3], &[0, 2, 1]],
            Self::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Wedge => &[&[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5], &[0, 2, 1], &[3, 4, 5]],
            Self::Hexahedron => {
                &[&[0, 4, 7, 3], &[1, 2, 6, 5], &[0, 1, 5, 4], &[2, 3, 7, 6], &[0, 3, 2, 1], &[4, 5, 6, 7]]
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub shape: Shape,
    /// Indices of points. Corners repeat in a collapsed element, such as a wedge written as a hexahedron.
    pub nodes: &'a [u32],
}

/// The smallest part of an element that holds two given vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    Edge(usize),
    Face(usize),
    Interior,
}

impl<'a> Element<'a> {
    #[inline]
    pub fn corners(self) -> &'a [u32] {
        &self.nodes[..self.shape.corners()]
    }

    #[inline]
    pub fn is_quadratic(self) -> bool {
        self.nodes.len() > self.shape.corners()
    }

    #[inline]
    pub fn ends(self, edge: usize) -> [u32; 2] {
        self.shape.edges()[edge].map(|corner| self.nodes[corner])
    }

    #[inline]
    pub fn edge_node(self, edge: usize) -> Option<u32> {
        self.nodes.get(self.shape.corners() + edge).copied()
    }

    #[inline]
    pub fn face_node(self, face: usize) -> Option<u32> {
        self.nodes.get(self.shape.corners() + self.shape.edges().len() + face).copied()
    }

    #[inline]
    pub fn centre_node(self) -> Option<u32> {
        self.nodes.get(26).copied()
    }

    #[inline]
    pub fn span(self, a: u32, b: u32) -> Span {
        let joins = |&[i, j]: &[usize; 2]| [[a, b], [b, a]].contains(&[self.nodes[i], self.nodes[j]]);
        if let Some(edge) = self.shape.edges().iter().position(joins) {
            return Span::Edge(edge);
        }
        let holds = |face: &&[usize]| [a, b].iter().all(|&node| face.iter().any(|&i| self.nodes[i] == node));
        self.shape.faces().iter().position(holds).map_or(Span::Interior, Span::Face)
    }

    /// The indices of the edges within `span`.
    #[inline]
    pub fn edges_of(self, span: Span) -> impl Iterator<Item = usize> + Clone {
        let shape = self.shape;
        (0..shape.edges().len()).filter(move |&edge| match span {
            Span::Edge(only) => edge == only,
            Span::Face(face) => shape.edges()[edge].iter().all(|end| shape.faces()[face].contains(end)),
            Span::Interior => true,
        })
    }
}
