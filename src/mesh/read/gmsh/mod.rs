//! Gmsh's MSH 2, 4.0 and 4.1, as text or binary.

mod element;
mod scanner;
mod version2;
mod version4;

use std::collections::BTreeMap;
use std::path::Path;

use thiserror::Error;
use tracing::warn;

use self::element::ElementType;
use self::scanner::{Binary, Scanner};
use super::error::{Fault, MeshError};
use super::number;
use super::tags::TagMap;
use crate::mesh::Point;
use crate::mesh::build::{Content, RawGroup, RawMesh};
use crate::text;

#[derive(Debug, Error)]
pub enum GmshFault {
    #[error("MSH version {0} cannot be read; save the mesh with -format msh41 or -format msh22")]
    Version(f64),
    #[error("the blocks do not add up to the header's number of {0}; the file is damaged, so save it again")]
    Miscounted(&'static str),
    #[error(
        "this is only a part of the body, without partition {0}; save the mesh in one file \
         (Mesh.PartitionSplitMeshFiles = 0)"
    )]
    MissingPartition(i64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    V2,
    V40,
    V41,
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    version: Version,
    raw: RawMesh,
    nodes: TagMap,
    entities: version4::Entities,
    /// By dimension and physical tag.
    groups: BTreeMap<(usize, i64), Vec<u32>>,
    names: BTreeMap<(usize, i64), String>,
}

pub fn parse(file: &Path, bytes: &[u8]) -> Result<RawMesh, MeshError> {
    let mut reader = Reader::open(file, bytes)?;
    match reader.scanner.binary {
        // Binary 4.0 counts in C's `long`, which has four bytes on Windows, and its header does not tell.
        Some(binary) if reader.version == Version::V40 => reader.read().or_else(|error| {
            reader = Reader::open(file, bytes)?;
            reader.scanner.binary = Some(Binary { size: 4, ..binary });
            reader.read().map_err(|_| error)
        }),
        _ => reader.read(),
    }
}

impl<'a> Reader<'a> {
    /// Reads up to the end of `$MeshFormat`.
    fn open(file: &'a Path, bytes: &'a [u8]) -> Result<Self, MeshError> {
        let mut scanner = Scanner::new(file, bytes);
        loop {
            match scanner.word().to_ascii_lowercase().as_slice() {
                b"$meshformat" => break,
                b"$comments" => scanner.skip_section("Comments")?,
                b"$nod" => return Err(scanner.error(GmshFault::Version(1.0))),
                word => return Err(scanner.unexpected("$MeshFormat", word)),
            }
        }
        let version = match scanner.text("a version", number::real)? {
            2.0..3.0 => Version::V2,
            4.0 => Version::V40,
            4.1 => Version::V41,
            other => return Err(scanner.error(GmshFault::Version(other))),
        };
        let is_binary =
            scanner.text("0 for text or 1 for binary", |word| number::unsigned(word).filter(|&n| n < 2))? == 1;
        let is_valid = |&size: &u64| !is_binary || size == 8 || (size == 4 && version != Version::V2);
        let size = scanner.text("a data size of 8", |word| number::unsigned(word).filter(is_valid))? as usize;
        if is_binary {
            scanner.binary = Some(Binary { big_endian: false, size });
            scanner.start_data();
            match scanner.natural("the binary 1")? {
                1 => {}
                0x0100_0000 => scanner.binary = Some(Binary { big_endian: true, size }),
                other => return Err(scanner.unexpected("the binary 1", other.to_string().as_bytes())),
            }
        }
        scanner.end_section("MeshFormat")?;
        let (raw, nodes, entities, groups, names) = Default::default();
        Ok(Self { scanner, version, raw, nodes, entities, groups, names })
    }

    fn read(&mut self) -> Result<RawMesh, MeshError> {
        let mut has_elements = false;
        loop {
            let word = self.scanner.word();
            let name = match word {
                [] if has_elements => return self.finish(),
                [] => return Err(self.scanner.error(Fault::Truncated("$Elements".to_owned()))),
                [b'$', name @ ..] if name.len() < 100 => String::from_utf8_lossy(name),
                _ => return Err(self.scanner.unexpected("a section such as $Nodes", word)),
            };
            match (name.to_ascii_lowercase().as_str(), self.version) {
                ("physicalnames", _) => self.physical_names()?,
                ("nodes", Version::V2) => self.nodes_v2(false)?,
                ("parametricnodes", Version::V2) => self.nodes_v2(true)?,
                ("elements", Version::V2) => self.elements_v2()?,
                ("entities", Version::V40 | Version::V41) => self.entities(false)?,
                ("partitionedentities", Version::V40 | Version::V41) => self.entities(true)?,
                ("nodes", _) => self.nodes_v4()?,
                ("elements", _) => self.elements_v4()?,
                _ => {
                    self.scanner.skip_section(&name)?;
                    continue;
                }
            }
            self.scanner.end_section(&name)?;
            has_elements |= name.eq_ignore_ascii_case("elements");
        }
    }

    fn finish(&mut self) -> Result<RawMesh, MeshError> {
        self.group_blocks()?;
        for (id, elements) in std::mem::take(&mut self.groups) {
            let name = self.names.remove(&id).filter(|name| !name.is_empty());
            self.raw.groups.push(RawGroup { name, tag: Some(id.1), content: Content::Elements(elements) });
        }
        if let Some(name) = self.names.values().next().filter(|_| self.raw.groups.is_empty()) {
            warn!(
                "the file names groups such as {name:?} but puts no elements in them; MSH 2 does so with Mesh.SaveAll"
            );
        }
        Ok(std::mem::take(&mut self.raw))
    }

    fn physical_names(&mut self) -> Result<(), MeshError> {
        for _ in 0..self.scanner.text_count("names", 2)? {
            let dim = self.scanner.text("a dimension", number::unsigned)? as usize;
            let tag = self.scanner.text("a physical tag", number::integer)?;
            let line = self.scanner.rest_of_line();
            let name = line.strip_prefix(b"\"").and_then(|name| name.strip_suffix(b"\"")).unwrap_or(line);
            let name = text::decode(name).map_err(|error| self.scanner.error(error))?;
            self.names.insert((dim, tag.abs()), name.into_owned());
        }
        Ok(())
    }

    /// The number of a node or element.
    fn tag(&mut self, what: &str) -> Result<u64, MeshError> {
        if self.version == Version::V41 { self.scanner.size(what) } else { self.scanner.natural(what) }
    }

    fn add_node(&mut self, tag: u64, point: Point) -> Result<(), MeshError> {
        self.nodes.add_node(&mut self.raw, tag, point).map(drop).map_err(|fault| self.scanner.error(fault))
    }

    fn element_type(&mut self) -> Result<ElementType, MeshError> {
        let code = self.scanner.int("an element type")?;
        ElementType::from_code(code).ok_or_else(|| self.scanner.error(Fault::ElementType(code.to_string())))
    }

    fn read_element(&mut self, element: u64, kind: ElementType) -> Result<u32, MeshError> {
        let mut nodes = [0; 27];
        for index in &mut nodes[..kind.order.len()] {
            let node = self.tag("a node number")?;
            *index = self.nodes.get(node).ok_or_else(|| self.scanner.error(Fault::MissingNode { element, node }))?;
        }
        Ok(self.raw.add_element(element, kind.shape, kind.order.iter().map(|&place| nodes[place])))
    }

    fn miscounted(&self, what: &'static str) -> MeshError {
        self.scanner.error(GmshFault::Miscounted(what))
    }
}
