//! From the numbers in a file, which may be sparse and unsorted, to indices.

use mesh::Point;
use mesh::build::{MAX_COUNT, RawMesh};
use rustc_hash::FxHashMap;

use super::error::Fault;

const ABSENT: u32 = u32::MAX;

/// A table for small tags and a hash map for the rest, so that memory follows the count and not the largest tag.
#[derive(Debug, Default)]
pub struct TagMap {
    dense: Vec<u32>,
    sparse: FxHashMap<u64, u32>,
    len: usize,
    expected: usize,
}

impl TagMap {
    /// Lets the table take the high tags that come early in an unsorted file.
    pub fn expect(&mut self, more: usize) {
        self.expected = self.len + more;
    }

    /// The tag must be new.
    pub fn insert(&mut self, tag: u64, index: u32) {
        self.len += 1;
        if tag < 4 * self.len.max(self.expected) as u64 + 64 {
            let tag = tag as usize;
            self.dense.resize(self.dense.len().max(tag + 1), ABSENT);
            self.dense[tag] = index;
        } else {
            self.sparse.insert(tag, index);
        }
    }

    /// Returns the node's index. A node may be listed again, at the same place.
    pub fn add_node(&mut self, raw: &mut RawMesh, tag: u64, point: Point) -> Result<u32, Fault> {
        match self.get(tag) {
            None if raw.points.len() >= MAX_COUNT => Err(Fault::TooMany("nodes")),
            None => {
                let index = raw.add_node(tag, point);
                self.insert(tag, index);
                Ok(index)
            }
            Some(earlier) if raw.points[earlier as usize] == point => Ok(earlier),
            Some(_) => Err(Fault::Redefined { what: "node", tag }),
        }
    }

    pub fn get(&self, tag: u64) -> Option<u32> {
        let dense = usize::try_from(tag).ok().and_then(|tag| self.dense.get(tag));
        dense.filter(|&&index| index != ABSENT).or_else(|| self.sparse.get(&tag)).copied()
    }
}
