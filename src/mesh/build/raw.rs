//! A mesh as its file has it: what every reader fills, and what the builder starts from.

use super::shape::{Element, Shape};
use crate::{Caveat, Point, Remarks};

/// The most nodes, elements or simplices of one mesh. Four times as many still fit in 32 bits.
pub const MAX_COUNT: usize = 500_000_000;

#[derive(Debug, Default)]
pub struct RawMesh {
    pub points: Vec<Point>,
    /// The numbers that the file gives to its nodes and elements.
    pub node_tags: Vec<u64>,
    pub element_tags: Vec<u64>,
    pub groups: Vec<RawGroup>,
    pub remarks: Remarks,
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
    pub caveats: Vec<Caveat>,
}

impl RawGroup {
    pub fn new(name: Option<String>, tag: Option<i64>, content: Content) -> Self {
        Self { name, tag, content, caveats: Vec::new() }
    }
}

#[derive(Debug)]
pub enum Content {
    /// Those of each dimension become a group of their own.
    Elements(Vec<u32>),
    Sides(Vec<(u32, Side)>),
    Nodes(Vec<u32>),
}

impl Content {
    #[expect(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        match self {
            Self::Elements(members) | Self::Nodes(members) => members.len(),
            Self::Sides(sides) => sides.len(),
        }
    }
}

/// A part of an element's boundary. An element below the mesh's dimension is its own only side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    #[inline]
    pub fn element(&self, index: u32) -> Element<'_> {
        let index = index as usize;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        Element { shape: self.shapes[index], nodes: &self.nodes[start..self.ends[index]] }
    }

    pub fn elements(&self) -> impl Iterator<Item = (u32, Element<'_>)> + Clone {
        (0..self.element_count()).map(|index| (index, self.element(index)))
    }

    /// Takes the marked elements out of the mesh and its groups, which say `why` if nothing is left of them.
    pub fn remove_elements(&mut self, is_removed: &[bool], why: &str) {
        let mut kept = Self::default();
        let mut keep = |(index, element): (u32, Element)| {
            let (tag, nodes) = (self.element_tags[index as usize], element.nodes.iter().copied());
            (!is_removed[index as usize]).then(|| kept.add_element(tag, element.shape, nodes))
        };
        let places: Vec<Option<u32>> = self.elements().map(&mut keep).collect();
        let renumber = |index: &mut u32| places[*index as usize].map(|place| *index = place).is_some();
        for group in &mut self.groups {
            let before = group.content.len();
            match &mut group.content {
                Content::Elements(elements) => elements.retain_mut(renumber),
                Content::Sides(sides) => sides.retain_mut(|(element, _)| renumber(element)),
                Content::Nodes(_) => {}
            }
            if before > 0 && group.content.len() == 0 {
                group.caveats.push(Caveat::new(why));
            }
        }
        (self.element_tags, self.shapes, self.ends, self.nodes) =
            (kept.element_tags, kept.shapes, kept.ends, kept.nodes);
    }

    /// Each element gets `replacements[node]` in the place of `node`.
    pub fn replace_nodes(&mut self, replacements: &[u32]) {
        self.nodes.iter_mut().for_each(|node| *node = replacements[*node as usize]);
    }

    /// For each mid-edge node of the body, the ends of its edge.
    pub fn edge_ends(&self) -> Vec<Option<[u32; 2]>> {
        let (mut ends, dim) = (vec![None; self.points.len()], self.dim());
        for (_, element) in self.elements().filter(|(_, element)| element.shape.dim() == dim) {
            for edge in 0..element.shape.edges().len() {
                element.edge_node(edge).into_iter().for_each(|node| ends[node as usize] = Some(element.ends(edge)));
            }
        }
        ends
    }

    /// The highest dimension among the elements.
    pub fn dim(&self) -> usize {
        self.shapes.iter().map(|shape| shape.dim()).max().unwrap_or(0)
    }
}
