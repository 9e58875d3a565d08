//! The sections of MSH 2, in which each element carries its physical tag.

use tracing::warn;

use super::Reader;
use crate::mesh::read::MeshError;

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
                if physical != 0 {
                    self.groups.entry((kind.shape.dim(), physical.saturating_abs())).or_default().push(index);
                }
            }
        }
        if lowest_partition == highest_partition && lowest_partition > 0 {
            warn!("the file holds only partition {lowest_partition}; if the body has more, save them all in one file");
        }
        Ok(())
    }
}
