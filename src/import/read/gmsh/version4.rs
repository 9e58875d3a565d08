//! The sections of MSH 4.0 and 4.1, in which elements come in blocks and get their groups from the block's entity.

use super::entities::EntityId;
use super::reader::{Reader, Version};
use crate::read::error::MeshError;
use crate::read::faults::GmshFault;

impl Reader<'_> {
    fn ints(&mut self, what: &'static str) -> Result<Vec<i64>, MeshError> {
        (0..self.scanner.count(what, 1)?).map(|_| self.scanner.int("a tag")).collect()
    }

    pub(super) fn entities_v4(&mut self, partitioned: bool) -> Result<(), MeshError> {
        self.scanner.start_data();
        if partitioned {
            self.scanner.size("the number of partitions")?;
            let ghosts = self.scanner.count("ghost entities", 2)?;
            (0..2 * ghosts).try_for_each(|_| self.scanner.int("a tag").map(drop))?;
        }
        let mut counts = [0; 4];
        for count in &mut counts {
            *count = self.scanner.count("entities", 5)?;
        }
        // The partitions that some entity borders on, and those that have an entity to themselves.
        let (mut named, mut present) = (Vec::new(), Vec::new());
        for (dim, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                let tag = self.scanner.int("an entity number")?;
                let mut is_cut = false;
                if partitioned {
                    is_cut = self.scanner.int("a dimension")? != dim as i64;
                    let parent = self.scanner.int("an entity number")?;
                    if !is_cut {
                        self.entities.hand_over((dim, parent));
                    }
                    let partitions = self.ints("partitions")?;
                    if partitions.len() == 1 { &mut present } else { &mut named }.extend(partitions);
                }
                let low = self.scanner.point()?;
                let high = if dim == 0 && self.version == Version::V41 { low } else { self.scanner.point()? };
                let physical_tags = self.ints("physical tags")?;
                if dim > 0 {
                    self.ints("bounding entities")?;
                }
                // A cut between partitions inherits the tags of what it cuts, which mean groups of another dimension.
                if !is_cut {
                    self.entities.add((dim, tag), physical_tags, Some([low, high]));
                }
            }
        }
        present.sort_unstable();
        match named.iter().find(|partition| present.binary_search(partition).is_err()) {
            Some(&missing) => Err(self.scanner.error(GmshFault::MissingPartition(missing))),
            None => Ok(()),
        }
    }

    /// The number of blocks, and of the items in all of them.
    fn section_header(&mut self, what: &'static str, values: usize) -> Result<(usize, usize), MeshError> {
        self.scanner.start_data();
        let counts = (self.scanner.count("blocks", 4)?, self.scanner.count(what, values)?);
        if self.version == Version::V41 {
            self.scanner.size("the lowest number")?;
            self.scanner.size("the highest number")?;
        }
        Ok(counts)
    }

    fn block_entity(&mut self) -> Result<EntityId, MeshError> {
        let (first, second) = (self.scanner.int("an entity")?, self.scanner.int("an entity")?);
        let (dim, tag) = if self.version == Version::V41 { (first, second) } else { (second, first) };
        match dim {
            0..=3 => Ok((dim as usize, tag)),
            _ => Err(self.scanner.unexpected("a dimension from 0 to 3", dim.to_string().as_bytes())),
        }
    }

    pub(super) fn nodes_v4(&mut self) -> Result<(), MeshError> {
        let (blocks, mut left) = self.section_header("nodes", 4)?;
        self.nodes.expect(left);
        let mut tags = Vec::new();
        for _ in 0..blocks {
            let (dim, _) = self.block_entity()?;
            let parameters = if self.scanner.int("0 or 1 for parametric")? == 0 { 0 } else { dim as u64 };
            let count = self.scanner.count("nodes", 4)?;
            left = left.checked_sub(count).ok_or_else(|| self.miscounted("nodes"))?;
            // 4.1 lists a block's numbers first; 4.0 has each before its coordinates.
            tags.clear();
            if self.version == Version::V41 {
                for _ in 0..count {
                    tags.push(self.tag("a node number")?);
                }
            }
            for i in 0..count {
                let tag = tags.get(i).map_or_else(|| self.tag("a node number"), |&tag| Ok(tag))?;
                let point = self.scanner.point()?;
                self.scanner.skip_reals(parameters)?;
                self.add_node(tag, point)?;
            }
        }
        if left == 0 { Ok(()) } else { Err(self.miscounted("nodes")) }
    }

    pub(super) fn elements_v4(&mut self) -> Result<(), MeshError> {
        let (blocks, mut left) = self.section_header("elements", 2)?;
        for _ in 0..blocks {
            let entity = self.block_entity()?;
            let kind = self.element_type()?;
            let count = self.scanner.count("elements", 1 + kind.order.len())?;
            left = left.checked_sub(count).ok_or_else(|| self.miscounted("elements"))?;
            let first = self.raw.element_count();
            for _ in 0..count {
                let tag = self.tag("an element number")?;
                self.read_element(tag, kind)?;
            }
            self.entities.add_elements(entity, first..self.raw.element_count());
        }
        if left == 0 { Ok(()) } else { Err(self.miscounted("elements")) }
    }
}
