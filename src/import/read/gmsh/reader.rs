//! What has been read so far, and the nodes and elements as all versions write them.

use std::collections::BTreeMap;

use mesh::Point;
use mesh::build::RawMesh;

use super::element::ElementType;
use super::entities::Entities;
use super::scanner::Scanner;
use crate::read::error::{Fault, MeshError};
use crate::read::faults::GmshFault;
use crate::read::tags::TagMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Version {
    V1,
    V2,
    V3,
    V40,
    V41,
}

pub struct Reader<'a> {
    pub scanner: Scanner<'a>,
    pub version: Version,
    pub raw: RawMesh,
    pub nodes: TagMap,
    pub entities: Entities,
    /// By dimension and physical tag.
    pub groups: BTreeMap<(usize, i64), Vec<u32>>,
    pub names: BTreeMap<(usize, i64), String>,
}

impl Reader<'_> {
    /// The number of a node or element.
    pub fn tag(&mut self, what: &str) -> Result<u64, MeshError> {
        if self.version == Version::V41 { self.scanner.size(what) } else { self.scanner.natural(what) }
    }

    pub fn add_node(&mut self, tag: u64, point: Point) -> Result<(), MeshError> {
        self.nodes.add_node(&mut self.raw, tag, point).map(drop).map_err(|fault| self.scanner.error(fault))
    }

    pub fn element_type(&mut self) -> Result<ElementType, MeshError> {
        let code = self.scanner.int("an element type")?;
        ElementType::from_code(code).ok_or_else(|| self.scanner.error(Fault::ElementType(code.to_string())))
    }

    pub fn read_element(&mut self, element: u64, kind: ElementType) -> Result<u32, MeshError> {
        let mut nodes = [0; 27];
        for index in &mut nodes[..kind.order.len()] {
            let node = self.tag("a node number")?;
            *index = self.nodes.get(node).ok_or_else(|| self.scanner.error(Fault::MissingNode { element, node }))?;
        }
        Ok(self.raw.add_element(element, kind.shape, kind.order.iter().map(|&place| nodes[place])))
    }

    pub fn miscounted(&self, what: &'static str) -> MeshError {
        self.scanner.error(GmshFault::Miscounted(what))
    }
}
