//! One subdomain's cells as lists of its nodes.

use partition::Key;

use super::symbolic::inverse;

#[derive(Default)]
pub struct Connectivity {
    /// A name for each node that is the same in every subdomain.
    pub keys: Vec<Key>,
    /// The nodes that suffice to dissect the subdomain, such as the vertices of quadratic cells.
    pub anchors: Vec<bool>,
    /// Where each cell ends in `nodes`. Cells of different blocks have different numbers of nodes.
    ends: Vec<usize>,
    nodes: Vec<u32>,
}

impl Connectivity {
    #[inline]
    pub fn push_cell(&mut self, nodes: &[u32]) {
        self.nodes.extend(nodes);
        self.ends.push(self.nodes.len());
    }

    #[inline]
    pub fn cell(&self, index: usize) -> &[u32] {
        &self.nodes[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    #[inline]
    pub fn cells(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.ends.len()).map(|index| self.cell(index))
    }

    pub(super) fn renumber(&mut self, order: &[u32]) {
        let position = inverse(order);
        self.keys = order.iter().map(|&node| self.keys[node as usize]).collect();
        self.anchors = order.iter().map(|&node| self.anchors[node as usize]).collect();
        self.nodes.iter_mut().for_each(|node| *node = position[*node as usize]);
    }
}
