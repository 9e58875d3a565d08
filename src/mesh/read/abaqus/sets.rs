//! Node sets, element sets and surfaces, as named groups.

use rustc_hash::{FxHashMap, FxHashSet};
use tracing::warn;

use super::AbaqusFault;
use super::assembly::{Assembly, DISCRETE};
use super::deck::{Entry, SetCard, SetKind};
use crate::mesh::build::{Content, RawGroup, Side};
use crate::mesh::read::error::{Fault, MeshError};
use crate::mesh::read::{check_members, number};

struct Set<'a> {
    /// The index of the piece that defines it.
    owner: usize,
    kind: SetKind,
    name: &'a str,
    members: Vec<u32>,
    /// For a surface, the side of each member.
    sides: Vec<Side>,
    is_internal: bool,
    is_in_surface: bool,
}

/// Names ignore letter case, and cards with one name add up.
#[derive(Default)]
pub struct Sets<'a> {
    all: Vec<Set<'a>>,
    by_name: FxHashMap<(usize, SetKind, String), usize>,
    pieces: FxHashMap<String, usize>,
    /// The members looked at so far.
    work: usize,
}

/// What an entry of a card stands for.
#[derive(Default)]
struct Found {
    indices: Vec<u32>,
    /// Numbers that nothing has.
    undefined: Vec<u64>,
}

impl<'a> Sets<'a> {
    fn index(&mut self, owner: usize, kind: SetKind, name: &'a str) -> usize {
        *self.by_name.entry((owner, kind, name.to_uppercase())).or_insert_with(|| {
            let (members, sides) = Default::default();
            self.all.push(Set { owner, kind, name, members, sides, is_internal: false, is_in_surface: false });
            self.all.len() - 1
        })
    }

    pub fn members(&mut self, owner: usize, kind: SetKind, name: &'a str) -> &mut Vec<u32> {
        let index = self.index(owner, kind, name);
        &mut self.all[index].members
    }

    /// Reads the cards in the deck's order, but surfaces last: they may name sets that come after them.
    pub fn add_cards(&mut self, assembly: &Assembly<'a>) -> Result<(), MeshError> {
        self.pieces = assembly.pieces.iter().enumerate().map(|(i, piece)| (piece.name.to_uppercase(), i)).collect();
        let dim = assembly.raw.dim();
        for (owner, piece) in assembly.pieces.iter().enumerate() {
            let cards = piece.scopes.iter().flat_map(|scope| &scope.sets);
            let is_set = |card: &&SetCard| matches!(card.kind, SetKind::Nodes | SetKind::Elements);
            for card in cards.clone().filter(is_set).chain(cards.filter(|card| !is_set(card))) {
                self.add_card(assembly, dim, owner, card).map_err(|fault| card.origin.error(fault))?;
            }
        }
        Ok(())
    }

    fn add_card(&mut self, assembly: &Assembly, dim: usize, owner: usize, card: &'a SetCard) -> Result<(), Fault> {
        let piece = match &card.instance {
            Some(name) => self.piece(name).ok_or_else(|| AbaqusFault::Undefined("instance", name.clone()))?,
            None => owner,
        };
        let index = self.index(owner, card.kind, card.name.as_str());
        self.all[index].is_internal = card.is_internal;
        let mut found = Found::default();
        for (entry, label) in &card.entries {
            self.look_up(assembly, piece, card.kind, entry, &mut found)?;
            self.work += 1 + found.indices.len();
            check_members(self.work, assembly.raw.points.len() + assembly.raw.element_tags.len())?;
            let set = &mut self.all[index];
            for &element in found.indices.iter().filter(|_| card.kind == SetKind::Surface) {
                let no_such_face = AbaqusFault::Face(assembly.raw.element_tags[element as usize]);
                set.sides.push(assembly.type_of(element).side(*label, dim).ok_or(no_such_face)?);
            }
            set.members.append(&mut found.indices);
        }
        match found.undefined.first() {
            Some(&first) if card.kind == SetKind::Surface => {
                return Err(AbaqusFault::Undefined("element", first.to_string()).into());
            }
            Some(first) => {
                let (name, count) = (&card.name, found.undefined.len());
                let holes = "; if they were cells, the body has holes (Gmsh leaves pyramids out of .inp files)";
                let advice = if card.kind == SetKind::Elements { holes } else { "" };
                warn!("set {name:?} lists {count} numbers that the mesh does not have, such as {first}{advice}");
            }
            None => {}
        }
        Ok(())
    }

    fn piece(&self, name: &str) -> Option<usize> {
        self.pieces.get(&name.to_uppercase()).copied()
    }

    fn look_up(
        &mut self,
        assembly: &Assembly,
        piece: usize,
        purpose: SetKind,
        entry: &Entry,
        found: &mut Found,
    ) -> Result<(), Fault> {
        let (kind, numbering, tags) = match purpose {
            SetKind::Nodes | SetKind::NodeSurface => {
                (SetKind::Nodes, &assembly.pieces[piece].nodes, &assembly.raw.node_tags)
            }
            _ => (SetKind::Elements, &assembly.pieces[piece].elements, &assembly.raw.element_tags),
        };
        match entry {
            &Entry::Number(tag) => match numbering.indices.get(tag) {
                Some(DISCRETE) => {}
                Some(index) => found.indices.push(index),
                None => found.undefined.push(tag),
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
                    Some((self.piece(instance)?, Entry::Number(number::unsigned(tag.as_bytes())?)))
                });
                if let Some((piece, entry)) = numbered {
                    return self.look_up(assembly, piece, purpose, &entry, found);
                }
                let set = self.named(piece, kind, name)?;
                set.is_in_surface |= purpose == SetKind::Surface;
                found.indices.extend(&set.members);
            }
            Entry::NodesOf(name) => {
                let elements = &self.named(piece, SetKind::Elements, name)?.members;
                found.indices.extend(elements.iter().flat_map(|&element| assembly.raw.element(element).nodes));
            }
        }
        Ok(())
    }

    fn named(&mut self, piece: usize, kind: SetKind, name: &str) -> Result<&mut Set<'a>, AbaqusFault> {
        let find = |piece, name: &str| self.by_name.get(&(piece, kind, name.to_uppercase())).copied();
        let qualified = || name.split_once('.').and_then(|(instance, name)| find(self.piece(instance)?, name));
        let what = if kind == SetKind::Nodes { "node set" } else { "element set" };
        let index =
            find(piece, name).or_else(qualified).ok_or_else(|| AbaqusFault::Undefined(what, name.to_owned()))?;
        Ok(&mut self.all[index])
    }

    /// Boundaries of different kinds, and sets of different instances, never end up with one name.
    pub fn into_groups(mut self, assembly: &Assembly) -> Vec<RawGroup> {
        self.all.retain(|set| !(set.members.is_empty() || (set.is_internal && set.is_in_surface)));
        let dim = assembly.raw.dim();
        let is_boundary = |set: &Set| {
            set.kind != SetKind::Elements || set.members.iter().any(|&i| assembly.raw.element(i).shape.dim() < dim)
        };
        let mut owners: FxHashMap<String, FxHashSet<usize>> = FxHashMap::default();
        let mut boundaries = FxHashSet::default();
        for set in &self.all {
            owners.entry(set.name.to_uppercase()).or_default().insert(set.owner);
            if is_boundary(set) {
                boundaries.insert((set.owner, set.kind, set.name.to_uppercase()));
            }
        }
        let group = |set: Set| {
            let (instance, key) = (assembly.pieces[set.owner].name, set.name.to_uppercase());
            let is_shared = !instance.is_empty() && owners[&key].len() > 1;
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
            RawGroup { name: Some(name), tag: None, content }
        };
        self.all.into_iter().map(group).collect()
    }
}
