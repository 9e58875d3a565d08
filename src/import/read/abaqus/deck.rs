//! What the cards of an input deck say, before any number or name is looked up: they may come in any order.

use std::collections::BTreeSet;
use std::path::Path;
use std::rc::Rc;

use mesh::Point;

use super::card::Card;
use super::element::{ElementType, Label};
use super::placement::Placement;
use crate::read::error::{Fault, MeshError, Place};

#[derive(Clone, Debug)]
pub struct Origin {
    pub file: Rc<Path>,
    pub line: usize,
}

impl Origin {
    pub fn error(&self, fault: impl Into<Fault>) -> MeshError {
        MeshError::new(&self.file, Place::Line(self.line), fault)
    }
}

#[derive(Debug, Default)]
pub struct Deck {
    /// All that is outside parts and instances.
    pub root: Scope,
    pub parts: Vec<(String, Scope)>,
    pub instances: Vec<Instance>,
    /// The cards that say nothing of the mesh, in their order.
    pub statements: Vec<Statement>,
    /// The parameters that were passed over on the cards that were read, each after its card's title.
    pub ignored_parameters: BTreeSet<(String, String)>,
    /// In the order of the steps.
    pub changes: Vec<ModelChange>,
    /// One of its files does, and so may be cut off.
    pub ends_in_elements: bool,
}

#[derive(Debug)]
pub struct Statement {
    pub origin: Origin,
    pub card: Card,
    /// Or in an instance.
    pub is_in_part: bool,
    /// Each with its number.
    pub lines: Vec<(usize, String)>,
}

#[derive(Debug)]
pub struct ModelChange {
    pub removes: bool,
    pub elements: SetCard,
}

#[derive(Debug)]
pub struct Section {
    pub origin: Origin,
    /// For shells, membranes and beams, as opposed to solids, plane elements and trusses.
    pub is_thin: bool,
    pub set: Option<String>,
    pub material: Option<String>,
    /// The first number of its data.
    pub thickness: Option<f64>,
}

#[derive(Debug)]
pub struct Instance {
    pub origin: Origin,
    pub name: String,
    pub part: String,
    pub placement: Placement,
    pub own: Scope,
}

#[derive(Debug, Default)]
pub struct Scope {
    pub nodes: Vec<NodeBlock>,
    pub elements: Vec<ElementBlock>,
    pub sets: Vec<SetCard>,
    pub sections: Vec<Section>,
}

#[derive(Debug)]
pub struct NodeBlock {
    pub origin: Origin,
    pub set: Option<String>,
    pub nodes: Vec<(u64, Point)>,
}

#[derive(Debug)]
pub struct ElementBlock {
    pub origin: Origin,
    pub set: Option<String>,
    pub type_name: String,
    /// None for springs, infinite elements and the like, which are left out.
    pub kind: Option<ElementType>,
    /// Each element's number, and then its nodes'.
    pub numbers: Vec<u64>,
    /// How many of those each element has.
    pub stride: usize,
    /// The last line ended in a comma.
    pub is_continued: bool,
    /// The first element that lists more nodes than its type has.
    pub overlong: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetKind {
    Nodes,
    Elements,
    Surface,
    NodeSurface,
}

#[derive(Debug)]
pub struct SetCard {
    pub origin: Origin,
    pub kind: SetKind,
    pub name: String,
    /// The instance whose numbers and names the entries are.
    pub instance: Option<String>,
    pub is_internal: bool,
    pub entries: Vec<(Entry, Label)>,
}

#[derive(Debug)]
pub enum Entry {
    Number(u64),
    Range {
        first: u64,
        last: u64,
        step: u64,
    },
    /// A set, or `instance.set`, or `instance.number`.
    Name(String),
    /// The nodes of a set of elements.
    NodesOf(String),
    /// Another surface.
    FacesOf(String),
    /// A kind of surface that is not read, as its card names it.
    Unread(String),
}

impl Scope {
    /// Nodes and elements together.
    pub fn size(&self) -> usize {
        let nodes: usize = self.nodes.iter().map(|block| block.nodes.len()).sum();
        nodes + self.elements.iter().map(|block| block.numbers.len() / block.stride).sum::<usize>()
    }
}
