//! Puts the nodes and elements of a deck's instances in one mesh.

use std::ops::Range;

use mesh::build::{MAX_COUNT, RawMesh};
use rustc_hash::FxHashMap;

use super::card::folded;
use super::deck::{Deck, ElementBlock, Scope, SetKind};
use super::element::ElementType;
use super::placement::Placement;
use crate::read::error::{Fault, MeshError};
use crate::read::faults::AbaqusFault;
use crate::read::limits::MAX_EXPANSION;
use crate::read::tags::TagMap;

const SMALL_MESH: usize = 1 << 20;

/// An instance, or the deck's root, with its own numbers for nodes and elements.
pub struct Namespace<'a> {
    /// Empty for the root.
    pub name: &'a str,
    pub scopes: Vec<&'a Scope>,
    placement: Placement,
    pub nodes: Numbering,
    pub elements: Numbering,
}

#[derive(Default)]
pub struct Numbering {
    pub indices: TagMap,
    pub range: Range<u32>,
}

/// The index of an element that is not in the mesh, such as a spring.
pub const DISCRETE: u32 = u32::MAX - 1;

/// The set that a `*Node` or `*Element` card puts its own nodes or elements in.
pub struct BlockSet<'a> {
    /// The index of the namespace that has the card.
    pub owner: usize,
    pub kind: SetKind,
    pub name: &'a str,
    pub members: Vec<u32>,
    /// Its elements are not in the mesh.
    pub is_discrete: bool,
}

impl<'a> BlockSet<'a> {
    fn new(owner: usize, kind: SetKind, name: &'a str, is_discrete: bool) -> Self {
        Self { owner, kind, name, members: Vec::new(), is_discrete }
    }
}

pub struct Assembly<'a> {
    pub raw: RawMesh,
    /// The highest among the elements.
    pub dim: usize,
    /// The root is the last.
    pub namespaces: Vec<Namespace<'a>>,
    /// The first element of each block, and its type with the name.
    types: Vec<(u32, ElementType, &'a str)>,
}

impl<'a> Assembly<'a> {
    pub fn new(deck: &'a Deck) -> Result<(Self, Vec<BlockSet<'a>>), MeshError> {
        let mut sets = Vec::new();
        let mut this = Self { raw: RawMesh::default(), dim: 0, namespaces: Vec::new(), types: Vec::new() };
        for mut namespace in namespaces(deck)? {
            this.add_nodes(&mut namespace, &mut sets)?;
            this.add_elements(&mut namespace, &mut sets)?;
            this.namespaces.push(namespace);
        }
        this.dim = this.raw.dim();
        Ok((this, sets))
    }

    pub fn type_of(&self, element: u32) -> ElementType {
        self.block_of(element).1
    }

    pub fn type_name_of(&self, element: u32) -> &'a str {
        self.block_of(element).2
    }

    fn block_of(&self, element: u32) -> (u32, ElementType, &'a str) {
        self.types[self.types.partition_point(|block| block.0 <= element) - 1]
    }

    /// Those that have elements.
    pub fn blocks(&self) -> impl Iterator<Item = &'a ElementBlock> + Clone {
        let scopes = self.namespaces.iter().flat_map(|namespace| &namespace.scopes);
        scopes.flat_map(|scope| &scope.elements).filter(|block| !block.numbers.is_empty())
    }

    fn add_nodes(&mut self, namespace: &mut Namespace<'a>, sets: &mut Vec<BlockSet<'a>>) -> Result<(), MeshError> {
        let (raw, numbering) = (&mut self.raw, &mut namespace.nodes);
        let first = raw.points.len() as u32;
        for block in namespace.scopes.iter().flat_map(|scope| &scope.nodes) {
            numbering.indices.expect(block.nodes.len());
            let mut set =
                block.set.as_ref().map(|name| BlockSet::new(self.namespaces.len(), SetKind::Nodes, name, false));
            for &(tag, point) in &block.nodes {
                let point = namespace.placement.apply(point);
                let index = numbering.indices.add_node(raw, tag, point).map_err(|fault| block.origin.error(fault))?;
                set.iter_mut().for_each(|set| set.members.push(index));
            }
            sets.extend(set);
        }
        numbering.range = first..raw.points.len() as u32;
        Ok(())
    }

    fn add_elements(&mut self, namespace: &mut Namespace<'a>, sets: &mut Vec<BlockSet<'a>>) -> Result<(), MeshError> {
        let first = self.raw.element_count();
        let mut nodes = Vec::new();
        for block in namespace.scopes.iter().flat_map(|scope| &scope.elements) {
            let indices = &mut namespace.elements.indices;
            indices.expect(block.numbers.len() / block.stride);
            let new_set = |name| BlockSet::new(self.namespaces.len(), SetKind::Elements, name, block.kind.is_none());
            let mut set = block.set.as_deref().map(new_set);
            self.types.extend(block.kind.map(|kind| (self.raw.element_count(), kind, block.type_name.as_str())));
            for numbers in block.numbers.chunks_exact(block.stride) {
                let element = numbers[0];
                nodes.clear();
                for node in block.kind.iter().flat_map(|kind| kind.order).map(|place| numbers[1 + place]) {
                    let missing = || block.origin.error(Fault::MissingNode { element, node });
                    nodes.push(namespace.nodes.indices.get(node).ok_or_else(missing)?);
                }
                let index = match (indices.get(element), block.kind) {
                    (None, kind) => {
                        let add = |kind: ElementType| self.raw.add_element(element, kind.shape, nodes.iter().copied());
                        let index = kind.map_or(DISCRETE, add);
                        indices.insert(element, index);
                        index
                    }
                    (Some(DISCRETE), None) => DISCRETE,
                    (Some(earlier), _) if earlier != DISCRETE && self.raw.element(earlier).nodes == nodes => earlier,
                    _ => return Err(block.origin.error(Fault::Redefined { what: "element", tag: element })),
                };
                set.iter_mut().filter(|_| index != DISCRETE).for_each(|set| set.members.push(index));
            }
            sets.extend(set);
        }
        namespace.elements.range = first..self.raw.element_count();
        Ok(())
    }
}

/// A deck with no instances has each of its parts once, where it was drawn.
fn namespaces(deck: &Deck) -> Result<Vec<Namespace<'_>>, MeshError> {
    let namespace = |name, scopes, placement| Namespace {
        name,
        scopes,
        placement,
        nodes: Numbering::default(),
        elements: Numbering::default(),
    };
    let parts: FxHashMap<_, _> = deck.parts.iter().map(|(name, part)| (folded(name), (part, part.size()))).collect();
    let mut size = deck.root.size() + deck.instances.iter().map(|instance| instance.own.size()).sum::<usize>();
    let allowed = SMALL_MESH + MAX_EXPANSION * (size + parts.values().map(|part| part.1).sum::<usize>());
    let mut namespaces = Vec::new();
    for instance in &deck.instances {
        let undefined = || instance.origin.error(AbaqusFault::Undefined("part", instance.part.clone()));
        let &(part, part_size) = parts.get(&folded(&instance.part)).ok_or_else(undefined)?;
        size += part_size;
        if size > MAX_COUNT {
            return Err(instance.origin.error(Fault::TooMany("nodes and elements")));
        } else if size > allowed {
            return Err(instance.origin.error(AbaqusFault::TooManyInstances));
        }
        namespaces.push(namespace(instance.name.as_str(), vec![part, &instance.own], instance.placement));
    }
    if namespaces.is_empty() {
        namespaces.extend(deck.parts.iter().map(|(name, part)| namespace(name, vec![part], Placement::default())));
    }
    namespaces.push(namespace("", vec![&deck.root], Placement::default()));
    Ok(namespaces)
}
