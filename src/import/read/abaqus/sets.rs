//! Node sets, element sets and surfaces, as named groups.

use mesh::build::{Content, RawGroup, Side};
use mesh::{Caveat, Lack};
use rustc_hash::{FxHashMap, FxHashSet};
use tracing::warn;

use super::assembly::{Assembly, BlockSet, DISCRETE};
use super::card::folded;
use super::deck::{Entry, SetCard, SetKind};
use super::element::Meant;
use crate::read::error::{Fault, MeshError};
use crate::read::faults::AbaqusFault;
use crate::read::limits::check_members;
use crate::read::number;

const LOST_ELEMENTS: &str = "loses its springs, masses, connectors or infinite elements, which are not solved";

struct Set<'a> {
    /// The index of the namespace that defines it.
    owner: usize,
    kind: SetKind,
    name: &'a str,
    members: Vec<u32>,
    /// For a surface, the side of each member.
    sides: Vec<Side>,
    caveat: Option<String>,
    is_internal: bool,
    is_in_surface: bool,
}

/// Names ignore letter case, and cards with one name add up.
#[derive(Default)]
pub struct Sets<'a> {
    all: Vec<Set<'a>>,
    by_name: FxHashMap<(usize, SetKind, String), usize>,
    namespaces: FxHashMap<String, usize>,
    /// The members looked at so far.
    work: usize,
    /// The first element that a set lists and the deck does not have.
    pub lack: Option<Lack>,
}

/// What an entry of a card stands for.
#[derive(Default)]
struct Found {
    indices: Vec<u32>,
    /// Numbers that nothing has.
    undefined: Vec<String>,
    has_discrete: bool,
}

impl<'a> Sets<'a> {
    pub fn new(assembly: &Assembly<'a>, block_sets: Vec<BlockSet<'a>>) -> Result<Self, MeshError> {
        let mut this = Self::default();
        for BlockSet { owner, kind, name, members, is_discrete } in block_sets {
            let index = this.index(owner, kind, name);
            this.all[index].members.extend(members);
            if is_discrete {
                this.all[index].caveat = Some(LOST_ELEMENTS.to_owned());
            }
        }
        this.add_cards(assembly)?;
        Ok(this)
    }

    fn index(&mut self, owner: usize, kind: SetKind, name: &'a str) -> usize {
        *self.by_name.entry((owner, kind, folded(name))).or_insert_with(|| {
            let (members, sides, caveat) = Default::default();
            self.all.push(Set { owner, kind, name, members, sides, caveat, is_internal: false, is_in_surface: false });
            self.all.len() - 1
        })
    }

    /// Reads the cards in the deck's order, but surfaces last: they may name sets that come after them.
    fn add_cards(&mut self, assembly: &Assembly<'a>) -> Result<(), MeshError> {
        self.namespaces =
            assembly.namespaces.iter().enumerate().map(|(i, namespace)| (folded(namespace.name), i)).collect();
        for (owner, namespace) in assembly.namespaces.iter().enumerate() {
            let cards = namespace.scopes.iter().flat_map(|scope| &scope.sets);
            let is_set = |card: &&SetCard| matches!(card.kind, SetKind::Nodes | SetKind::Elements);
            for card in cards.clone().filter(is_set).chain(cards.filter(|card| !is_set(card))) {
                self.add_card(assembly, owner, card).map_err(|fault| card.origin.error(fault))?;
            }
        }
        Ok(())
    }

    fn add_card(&mut self, assembly: &Assembly, owner: usize, card: &'a SetCard) -> Result<(), Fault> {
        let namespace = match &card.instance {
            Some(name) => self.namespace(name).ok_or_else(|| AbaqusFault::Undefined("instance", name.clone()))?,
            None => owner,
        };
        let index = self.index(owner, card.kind, card.name.as_str());
        self.all[index].is_internal = card.is_internal;
        let mut found = Found::default();
        for (entry, label) in &card.entries {
            match entry {
                Entry::FacesOf(name) => self.unite(assembly, index, namespace, name)?,
                Entry::Unread(parameter) => {
                    let caveat = format!("is a surface with {parameter}, which is not read; list its element faces");
                    self.all[index].caveat = Some(caveat);
                }
                _ => self.look_up(assembly, namespace, card.kind, entry, &mut found)?,
            }
            self.count_work(assembly, found.indices.len())?;
            let set = &mut self.all[index];
            if card.kind != SetKind::Surface {
                set.members.append(&mut found.indices);
            }
            for element in found.indices.drain(..) {
                let tag = assembly.raw.element_tags[element as usize];
                match assembly.type_of(element).side(*label, assembly.dim).ok_or(AbaqusFault::Face(tag))? {
                    Meant::Facet(side) => {
                        set.members.push(element);
                        set.sides.push(side);
                    }
                    Meant::NoFacet => _ = set.caveat.get_or_insert_with(|| no_facet(tag, assembly.dim)),
                }
            }
        }
        if found.has_discrete {
            self.all[index].caveat.get_or_insert_with(|| LOST_ELEMENTS.to_owned());
        }
        match found.undefined.first() {
            Some(first) if card.kind == SetKind::Surface => {
                return Err(AbaqusFault::Undefined("element", first.clone()).into());
            }
            Some(first) => {
                let (name, count) = (&card.name, found.undefined.len());
                let holes = "; if they were cells, the body has holes (Gmsh leaves pyramids out of .inp files)";
                let advice = if card.kind == SetKind::Elements { holes } else { "" };
                warn!("set {name:?} lists {count} numbers that the mesh does not have, such as {first}{advice}");
                self.all[index]
                    .caveat
                    .get_or_insert_with(|| format!("lists numbers that the mesh does not have, such as {first}"));
                if card.kind == SetKind::Elements {
                    self.lack.get_or_insert(Lack { part: format!("element {first}"), bounds: Some(Lack::ANYWHERE) });
                }
            }
            None => {}
        }
        Ok(())
    }

    pub fn count_work(&mut self, assembly: &Assembly, members: usize) -> Result<(), Fault> {
        self.work += 1 + members;
        check_members(self.work, assembly.raw.points.len() + assembly.raw.element_tags.len())
    }

    fn unite(&mut self, assembly: &Assembly, index: usize, namespace: usize, name: &str) -> Result<(), Fault> {
        if self.named(namespace, SetKind::NodeSurface, name).is_ok() {
            self.all[index].caveat = Some(format!("loses the surface {name:?}, which is made of nodes; name that too"));
            return Ok(());
        }
        let part = self.named(namespace, SetKind::Surface, name)?;
        let (members, sides, caveat) = (part.members.clone(), part.sides.clone(), part.caveat.clone());
        self.count_work(assembly, members.len())?;
        let set = &mut self.all[index];
        set.members.extend(members);
        set.sides.extend(sides);
        set.caveat = set.caveat.take().or(caveat);
        Ok(())
    }

    /// The elements that a card outside the parts lists, without making a set of them.
    pub fn listed(&mut self, assembly: &Assembly, card: &SetCard) -> Result<Vec<u32>, Fault> {
        let mut found = Found::default();
        for (entry, _) in &card.entries {
            let before = found.indices.len();
            self.look_up(assembly, assembly.namespaces.len() - 1, card.kind, entry, &mut found)?;
            self.count_work(assembly, found.indices.len() - before)?;
        }
        found.undefined.pop().map_or(Ok(found.indices), |tag| Err(AbaqusFault::Undefined("element", tag).into()))
    }

    /// The nodes or elements that a number or a name outside the parts stands for.
    pub fn members(&mut self, assembly: &Assembly, kind: SetKind, name: &str) -> Result<Vec<u32>, Fault> {
        let (root, mut found) = (assembly.namespaces.len() - 1, Found::default());
        let looked_up = self.look_up(assembly, root, kind, &Entry::Name(name.to_owned()), &mut found);
        if let Err(fault) = looked_up {
            let surface = self.named(root, SetKind::NodeSurface, name).ok().filter(|_| kind == SetKind::Nodes);
            found.indices.clone_from(&surface.ok_or(fault)?.members);
        }
        self.count_work(assembly, found.indices.len())?;
        let what = if kind == SetKind::Nodes { "node" } else { "element" };
        found.undefined.pop().map_or(Ok(found.indices), |tag| Err(AbaqusFault::Number(what, tag).into()))
    }

    pub fn surface(&mut self, assembly: &Assembly, name: &str) -> Result<Vec<(u32, Side)>, Fault> {
        let set = self.named(assembly.namespaces.len() - 1, SetKind::Surface, name)?;
        let sides: Vec<_> = set.members.iter().copied().zip(set.sides.iter().copied()).collect();
        self.count_work(assembly, sides.len())?;
        Ok(sides)
    }

    pub fn is_surface(&mut self, assembly: &Assembly, name: &str) -> bool {
        self.named(assembly.namespaces.len() - 1, SetKind::Surface, name).is_ok()
    }

    /// What a surface loses.
    pub fn caveat(&mut self, assembly: &Assembly, name: &str) -> Option<String> {
        self.named(assembly.namespaces.len() - 1, SetKind::Surface, name).ok()?.caveat.clone()
    }

    /// None if there is no such set.
    pub fn elements(&mut self, assembly: &Assembly, namespace: usize, name: &str) -> Result<Option<&[u32]>, Fault> {
        let count = self.named(namespace, SetKind::Elements, name).map_or(0, |set| set.members.len());
        self.count_work(assembly, count)?;
        Ok(self.named(namespace, SetKind::Elements, name).ok().map(|set| set.members.as_slice()))
    }

    fn namespace(&self, name: &str) -> Option<usize> {
        self.namespaces.get(&folded(name)).copied()
    }

    fn look_up(
        &mut self,
        assembly: &Assembly,
        namespace: usize,
        purpose: SetKind,
        entry: &Entry,
        found: &mut Found,
    ) -> Result<(), Fault> {
        let (kind, numbering, tags) = match purpose {
            SetKind::Nodes | SetKind::NodeSurface => {
                (SetKind::Nodes, &assembly.namespaces[namespace].nodes, &assembly.raw.node_tags)
            }
            _ => (SetKind::Elements, &assembly.namespaces[namespace].elements, &assembly.raw.element_tags),
        };
        match entry {
            &Entry::Number(tag) => match numbering.indices.get(tag) {
                Some(DISCRETE) => found.has_discrete = true,
                Some(index) => found.indices.push(index),
                None => found.undefined.push(tag.to_string()),
            },
            // A range may span gaps in the numbers, so go through the shorter of the two.
            &Entry::Range { first, last, step } if (last - first) / step < numbering.range.len() as u64 => {
                let indices = (0..=(last - first) / step).filter_map(|i| numbering.indices.get(first + i * step));
                found.indices.extend(indices.filter(|&index| index != DISCRETE));
            }
            &Entry::Range { first, last, step } => {
                let is_in = |tag: u64| (first..=last).contains(&tag) && (tag - first).is_multiple_of(step);
                found.indices.extend(numbering.range.clone().filter(|&index| is_in(tags[index as usize])));
                self.work += numbering.range.len() - found.indices.len();
            }
            Entry::Name(name) => {
                let numbered = name.rsplit_once('.').and_then(|(instance, tag)| {
                    Some((self.namespace(instance)?, Entry::Number(number::digits(tag.as_bytes())?)))
                });
                if let Some((namespace, entry)) = numbered {
                    return self.look_up(assembly, namespace, purpose, &entry, found);
                }
                match (self.named(namespace, kind, name), number::integer(name.as_bytes())) {
                    (Ok(set), _) => {
                        set.is_in_surface |= purpose == SetKind::Surface;
                        found.indices.extend(&set.members);
                    }
                    (_, Some(tag @ 0..)) => {
                        self.look_up(assembly, namespace, purpose, &Entry::Number(tag as u64), found)?
                    }
                    (_, Some(_)) => found.undefined.push(name.clone()),
                    (Err(fault), None) => return Err(fault.into()),
                }
            }
            Entry::FacesOf(_) | Entry::Unread(_) => {}
            Entry::NodesOf(name) => {
                let elements = &self.named(namespace, SetKind::Elements, name)?.members;
                let (nodes, mut seen) =
                    (elements.iter().flat_map(|&own| assembly.raw.element(own).nodes), FxHashSet::default());
                found.indices.extend(nodes.filter(|&&node| seen.insert(node)));
            }
        }
        Ok(())
    }

    fn named(&mut self, namespace: usize, kind: SetKind, name: &str) -> Result<&mut Set<'a>, AbaqusFault> {
        let find = |namespace, name: &str| self.by_name.get(&(namespace, kind, folded(name))).copied();
        let qualified = || name.split_once('.').and_then(|(instance, name)| find(self.namespace(instance)?, name));
        let what = match kind {
            SetKind::Nodes => "node set",
            SetKind::Elements => "element set",
            SetKind::Surface | SetKind::NodeSurface => "surface",
        };
        let index =
            find(namespace, name).or_else(qualified).ok_or_else(|| AbaqusFault::Undefined(what, name.to_owned()))?;
        Ok(&mut self.all[index])
    }

    /// Boundaries of different kinds, and sets of different instances, never end up with one name.
    pub fn into_groups(mut self, assembly: &Assembly) -> Vec<RawGroup> {
        self.all.retain(|set| !(set.is_internal && set.is_in_surface));
        let is_lower = |&element: &u32| assembly.raw.element(element).shape.dim() < assembly.dim;
        let is_boundary = |set: &Set| set.kind != SetKind::Elements || set.members.iter().any(is_lower);
        let mut owners: FxHashMap<String, FxHashSet<usize>> = FxHashMap::default();
        let mut boundaries = FxHashSet::default();
        for set in self.all.iter().filter(|set| !set.members.is_empty()) {
            owners.entry(folded(set.name)).or_default().insert(set.owner);
            if is_boundary(set) {
                boundaries.insert((set.owner, set.kind, folded(set.name)));
            }
        }
        let group = |set: Set| {
            let (instance, key) = (assembly.namespaces[set.owner].name, folded(set.name));
            let is_shared = !instance.is_empty() && owners.get(&key).is_some_and(|owners| owners.len() > 1);
            let yields_to =
                |kinds: &[SetKind]| kinds.iter().any(|&kind| boundaries.contains(&(set.owner, kind, key.clone())));
            let suffix = match set.kind {
                SetKind::Nodes if yields_to(&[SetKind::Surface, SetKind::NodeSurface, SetKind::Elements]) => ":nodes",
                SetKind::Elements if is_boundary(&set) && yields_to(&[SetKind::Surface, SetKind::NodeSurface]) => {
                    ":elements"
                }
                _ => "",
            };
            let name =
                if is_shared { format!("{instance}.{}{suffix}", set.name) } else { format!("{}{suffix}", set.name) };
            let content = match set.kind {
                SetKind::Nodes | SetKind::NodeSurface => Content::Nodes(set.members),
                SetKind::Elements => Content::Elements(set.members),
                SetKind::Surface => Content::Sides(set.members.into_iter().zip(set.sides).collect()),
            };
            RawGroup {
                caveats: Vec::from_iter(set.caveat.map(Caveat::new)),
                ..RawGroup::new(Some(name), None, content)
            }
        };
        self.all.into_iter().map(group).collect()
    }
}

fn no_facet(element: u64, dim: usize) -> String {
    let facets = if dim == 2 { "edges" } else { "faces" };
    format!(
        "loses the sides that are no {facets} of the body, such as that of element {element}: the top of a plane \
         element, the edge of a shell, the end of a beam or an inner face"
    )
}
