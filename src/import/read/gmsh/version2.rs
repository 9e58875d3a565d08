//! The sections of MSH 1 and 2, in which each element carries its physical tag.

use base::doubt::{Topic, raise};

use super::reader::Reader;
use crate::read::error::MeshError;
use crate::read::faults::GmshFault;

impl Reader<'_> {
    pub(super) fn nodes_v2(&mut self, parametric: bool) -> Result<(), MeshError> {
        let count = self.scanner.text_count("nodes", 4)?;
        self.scanner.start_data();
        self.nodes.expect(count);
        for _ in 0..count {
            let tag = self.scanner.natural("a node number")?;
            let point = self.scanner.point()?;
            self.add_node(tag, point)?;
            if parametric {
                let dim = self.scanner.natural("a dimension")?;
                self.scanner.int("an entity number")?;
                self.scanner.skip_reals(if dim < 3 { dim } else { 0 })?;
            }
        }
        Ok(())
    }

    fn add_to_group(&mut self, element: u32, physical: i64) {
        if physical != 0 {
            let dim = self.raw.element(element).shape.dim();
            self.groups.entry((dim, physical.saturating_abs())).or_default().push(element);
        }
    }

    pub(super) fn elements_v1(&mut self) -> Result<(), MeshError> {
        for _ in 0..self.scanner.text_count("elements", 6)? {
            let (tag, kind) = (self.scanner.natural("an element number")?, self.element_type()?);
            let physical = self.scanner.int("a tag")?;
            self.scanner.int("an entity number")?;
            if self.scanner.natural("the number of nodes")? != kind.order.len() as u64 {
                return Err(self.scanner.error(GmshFault::NodeCount(tag)));
            }
            let index = self.read_element(tag, kind)?;
            self.add_to_group(index, physical);
        }
        Ok(())
    }

    pub(super) fn elements_v2(&mut self) -> Result<(), MeshError> {
        let mut left = self.scanner.text_count("elements", 2)? as u64;
        self.scanner.start_data();
        let (mut lowest_partition, mut highest_partition) = (i64::MAX, i64::MIN);
        while left > 0 {
            // Text has the type and the number of tags in each line; binary has them once for a run of elements.
            let text_tag =
                self.scanner.binary.is_none().then(|| self.scanner.natural("an element number")).transpose()?;
            let kind = self.element_type()?;
            let run = if text_tag.is_some() { 1 } else { self.scanner.natural("a count")? };
            let tag_count = self.scanner.natural("the number of tags")?;
            left = left.checked_sub(run).ok_or_else(|| self.miscounted("elements"))?;
            for _ in 0..run {
                let tag = text_tag.map_or_else(|| self.scanner.natural("an element number"), Ok)?;
                let mut physical = 0;
                for place in 0..tag_count {
                    match (place, self.scanner.int("a tag")?) {
                        (0, tag) => physical = tag,
                        (3, partition) => {
                            lowest_partition = lowest_partition.min(partition);
                            highest_partition = highest_partition.max(partition);
                        }
                        _ => {}
                    }
                }
                let index = self.read_element(tag, kind)?;
                self.add_to_group(index, physical);
            }
        }
        if lowest_partition == highest_partition && lowest_partition > 0 {
            let text = format!(
                "the mesh holds only partition {lowest_partition}; if the body has more, save them all in one file"
            );
            raise(Topic::Mesh, text);
        }
        Ok(())
    }
}
