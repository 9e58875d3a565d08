//! The sections of MSH 3, in which each element names its entity. The entities are text even in a binary file.

use super::reader::Reader;
use crate::read::error::MeshError;
use crate::read::faults::GmshFault;
use crate::read::number;

impl Reader<'_> {
    fn text_ints(&mut self, what: &'static str) -> Result<Vec<i64>, MeshError> {
        (0..self.scanner.text_count(what, 1)?).map(|_| self.scanner.text("a tag", number::integer)).collect()
    }

    pub(super) fn entities_v3(&mut self) -> Result<(), MeshError> {
        let counts: Vec<_> = (0..4).map(|_| self.scanner.text_count("entities", 1)).collect::<Result<_, _>>()?;
        for (dim, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                let tag = self.scanner.text("an entity number", number::integer)?;
                if dim > 0 {
                    self.text_ints("bounding entities")?;
                }
                let physical_tags = self.text_ints("physical tags")?;
                self.entities.add((dim, tag), physical_tags, None);
            }
        }
        Ok(())
    }

    pub(super) fn nodes_v3(&mut self) -> Result<(), MeshError> {
        let count = self.scanner.text_count("nodes", 5)?;
        self.scanner.start_data();
        self.nodes.expect(count);
        for _ in 0..count {
            let (tag, point) = (self.scanner.natural("a node number")?, self.scanner.point()?);
            self.add_node(tag, point)?;
            if self.scanner.int("an entity number")? != 0 {
                let parameters = self.scanner.natural("a dimension")?;
                self.scanner.skip_reals(parameters)?;
            }
        }
        Ok(())
    }

    pub(super) fn elements_v3(&mut self) -> Result<(), MeshError> {
        let count = self.scanner.text_count("elements", 5)?;
        self.scanner.start_data();
        for _ in 0..count {
            let (tag, kind) = (self.scanner.natural("an element number")?, self.element_type()?);
            let entity = (kind.shape.dim(), self.scanner.int("an entity number")?);
            // The nodes, and then partitions and the like.
            let others = self.scanner.natural("a count")?.checked_sub(kind.order.len() as u64);
            let others = others.ok_or_else(|| self.scanner.error(GmshFault::NodeCount(tag)))?;
            let index = self.read_element(tag, kind)?;
            (0..others).try_for_each(|_| self.scanner.int("a tag").map(drop))?;
            self.entities.add_elements(entity, index..index + 1);
        }
        Ok(())
    }
}
