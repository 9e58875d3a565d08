//! The points, curves, surfaces and volumes of MSH 3 and 4, through which elements get their groups.

use std::collections::BTreeMap;
use std::ops::Range;

use mesh::build::position;
use mesh::vector::middle;
use mesh::{Lack, Point};
use rustc_hash::FxHashMap;
use tracing::warn;

use crate::read::error::Fault;
use crate::read::limits::check_members;

/// A dimension and a tag.
pub type EntityId = (usize, i64);

#[derive(Default)]
pub struct Entities {
    physical_tags: FxHashMap<EntityId, Vec<i64>>,
    blocks: Vec<(EntityId, Range<u32>)>,
    /// The surfaces and volumes that need elements of their own, with their boxes if the file has them.
    parts: BTreeMap<EntityId, Option<[Point; 2]>>,
}

impl Entities {
    pub fn add(&mut self, entity: EntityId, physical_tags: Vec<i64>, bounds: Option<[Point; 2]>) {
        self.physical_tags.insert(entity, physical_tags);
        if entity.0 >= 2 {
            self.parts.insert(entity, bounds);
        }
    }

    /// A partition has the elements of the entity that it is a part of.
    pub fn hand_over(&mut self, parent: EntityId) {
        self.parts.remove(&parent);
    }

    pub fn add_elements(&mut self, entity: EntityId, elements: Range<u32>) {
        match self.blocks.last_mut() {
            _ if elements.is_empty() => {}
            Some((last, earlier)) if *last == entity && earlier.end == elements.start => earlier.end = elements.end,
            _ => self.blocks.push((entity, elements)),
        }
    }

    /// `dim` is that of the elements which the file does have.
    pub fn unmeshed(&mut self, dim: usize) -> Vec<Lack> {
        self.blocks.iter().for_each(|(entity, _)| _ = self.parts.remove(entity));
        self.parts.retain(|entity, _| dim >= 2 && entity.0 >= dim);
        let name = |(dim, tag): EntityId| format!("{} {tag}", if dim == 2 { "surface" } else { "volume" });
        let Some((entity, bounds)) = self.parts.first_key_value() else { return Vec::new() };
        let place = bounds.map_or(String::new(), |[low, high]| format!(" around {}", position(middle(low, high))));
        let others = match self.parts.len() - 1 {
            0 => String::new(),
            count => format!(", nor for {count} more"),
        };
        let cure = if self.physical_tags[entity].is_empty() {
            "Gmsh saves only what is in a physical group, so put it in one, or delete it if it is no part of the body"
        } else {
            "mesh it before saving"
        };
        warn!("the file has no elements for {}{place}{others}, so the body has a hole there; {cure}", name(*entity));
        let lack =
            |(&entity, bounds): (_, &Option<_>)| Lack { part: name(entity), bounds: bounds.or(Some(Lack::ANYWHERE)) };
        self.parts.iter().map(lack).collect()
    }

    /// `groups` are by dimension and physical tag, in a mesh of `count` elements.
    pub fn add_to_groups(&self, groups: &mut BTreeMap<(usize, i64), Vec<u32>>, count: usize) -> Result<(), Fault> {
        let Self { physical_tags, blocks, .. } = self;
        let tags_of = |entity| physical_tags.get(entity).map_or(&[][..], Vec::as_slice);
        let members = blocks.iter().map(|(entity, elements)| tags_of(entity).len() * elements.len()).sum();
        check_members(members, count)?;
        for (entity, elements) in blocks {
            // A negative tag is the same group, with the entity reversed.
            for tag in tags_of(entity) {
                groups.entry((entity.0, tag.saturating_abs())).or_default().extend(elements.clone());
            }
        }
        Ok(())
    }
}
