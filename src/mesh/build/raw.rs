//! A mesh as its file has it: what every reader fills, and what the builder starts from.

use super::shape::{Element, Shape};
use crate::mesh::Point;

/// The most nodes, elements or simplices of one mesh. Four times as many still fit in 32 bits.
pub const MAX_COUNT: usize = 500_000_000;

#[derive(Debug, Default)]
pub struct RawMesh {
    pub points: Vec<Point>,
    /// The numbers that the file gives to its nodes and elements.
    pub node_tags: Vec<u64>,
    pub element_tags: Vec<u64>,
    pub groups: Vec<RawGroup>,
    shapes: Vec<Shape>,
    /// Where each element's nodes end in `nodes`.
    ends: Vec<usize>,
    nodes: Vec<u32>,
}

#[derive(Debug)]
pub struct RawGroup {
    pub name: Option<String>,
    pub tag: Option<i64>,
    pub content: Content,
}

#[derive(Debug)]
pub enum Content {
    /// Those of each dimension become a group of their own.
    Elements(Vec<u32>),
    Sides(Vec<(u32, Side)>),
    Nodes(Vec<u32>),
}

/// A part of an element's boundary. An element below the mesh's dimension is its own only side.
#[derive(Clone, Copy, Debug)]
pub enum Side {
    /// Of a solid's faces, or of a plane element's edges.
    Index(u8),
    /// All sides that no other element shares.
    Outer,
}

impl RawMesh {
    pub fn add_node(&mut self, tag: u64, point: Point) -> u32 {
        self.points.push(point);
        self.node_tags.push(tag);
        self.points.len() as u32 - 1
    }

    /// `nodes` are indices of points, in the order that [`Shape`] has them.
    pub fn add_element(&mut self, tag: u64, shape: Shape, nodes: impl IntoIterator<Item = u32>) -> u32 {
        self.nodes.extend(nodes);
        self.ends.push(self.nodes.len());
        self.shapes.push(shape);
        self.element_tags.push(tag);
        self.element_count() - 1
    }

    pub fn element_count(&self) -> u32 {
        self.shapes.len() as u32
    }

    pub fn element(&self, index: u32) -> Element<'_> {
        let index = index as usize;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        Element { shape: self.shapes[index], nodes: &self.nodes[start..self.ends[index]] }
    }

    pub fn elements(&self) -> impl Iterator<Item = (u32, Element<'_>)> + Clone {
        (0..self.element_count()).map(|index| (index, self.element(index)))
    }

    /// The highest dimension among the elements.
    pub fn dim(&self) -> usize {
        self.shapes.iter().map(|shape| shape.dim()).max().unwrap_or(0)
    }
}
