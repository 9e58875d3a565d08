//! Goes through the sections of a file, and makes its groups at the end.

use std::path::Path;

use base::text;
use mesh::build::{Content, RawGroup, RawMesh};
use tracing::warn;

use super::reader::{Reader, Version};
use super::scanner::{Binary, Scanner};
use crate::read::error::{Fault, MeshError, Place};
use crate::read::faults::GmshFault;
use crate::read::number;

/// MSH 2.0 names a tag without its dimension. Saved again from such a file, it has the dimension −1 or 0.
const ANY_DIM: usize = usize::MAX;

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
    /// Reads up to the end of `$MeshFormat`, if there is one.
    fn open(file: &'a Path, bytes: &'a [u8]) -> Result<Self, MeshError> {
        let mut scanner = Scanner::new(file, bytes);
        let version = loop {
            match scanner.section()?.as_deref() {
                Some("meshformat") => break Self::format(&mut scanner)?,
                Some("nod" | "noe") => {
                    scanner = Scanner::new(file, bytes);
                    break Version::V1;
                }
                Some("nodes" | "elements") | None => return Err(scanner.error(GmshFault::NoFormat)),
                Some(other) => scanner.skip_section(other)?,
            }
        };
        let (raw, nodes, entities, groups, names) = Default::default();
        Ok(Self { scanner, version, raw, nodes, entities, groups, names })
    }

    fn format(scanner: &mut Scanner) -> Result<Version, MeshError> {
        let version = match scanner.text("a version", number::real)? {
            1.0..3.0 => Version::V2,
            3.0..4.0 => Version::V3,
            4.0 => Version::V40,
            4.1 => Version::V41,
            other => return Err(scanner.error(GmshFault::Version(other))),
        };
        let is_binary =
            scanner.text("0 for text or 1 for binary", |word| number::unsigned(word).filter(|&n| n < 2))? == 1;
        let is_valid =
            |&size: &u64| !is_binary || size == 8 || (size == 4 && matches!(version, Version::V40 | Version::V41));
        let size = scanner.text("a data size of 8", |word| number::unsigned(word).filter(is_valid))? as usize;
        scanner.skip_remark();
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
        Ok(version)
    }

    fn read(&mut self) -> Result<RawMesh, MeshError> {
        let mut has_elements = false;
        while let Some(name) = self.scanner.section()? {
            match (name.as_str(), self.version) {
                ("physicalnames", _) => self.physical_names()?,
                ("nod" | "noe", Version::V1) | ("nodes", Version::V2) => self.nodes_v2(false)?,
                ("parametricnodes", Version::V2) => self.nodes_v2(true)?,
                ("elm", Version::V1) => self.elements_v1()?,
                ("elements", Version::V2) => self.elements_v2()?,
                ("entities", Version::V3) => self.entities_v3()?,
                ("nodes", Version::V3) => self.nodes_v3()?,
                ("elements", Version::V3) => self.elements_v3()?,
                ("entities", Version::V40 | Version::V41) => self.entities_v4(false)?,
                ("partitionedentities", Version::V40 | Version::V41) => self.entities_v4(true)?,
                ("nodes", Version::V40 | Version::V41) => self.nodes_v4()?,
                ("elements", Version::V40 | Version::V41) => self.elements_v4()?,
                _ => {
                    self.scanner.skip_section(&name)?;
                    continue;
                }
            }
            self.scanner.end_section(&name)?;
            has_elements |= name == "elements" || name == "elm";
        }
        if has_elements { self.finish() } else { Err(self.scanner.error(Fault::Truncated("$Elements".to_owned()))) }
    }

    fn finish(&mut self) -> Result<RawMesh, MeshError> {
        let grouped = self.entities.add_to_groups(&mut self.groups, self.raw.element_tags.len());
        grouped.map_err(|fault| MeshError::new(self.scanner.file, Place::File, fault))?;
        self.raw.remarks.lacks = self.entities.unmeshed(self.raw.dim());
        if let Some(name) = self.names.values().next().filter(|_| self.groups.is_empty()) {
            warn!(
                "the file names groups such as {name:?} but puts no elements in them; MSH 2 does so with Mesh.SaveAll"
            );
        }
        if self.names.keys().all(|id| id.0 == 0) {
            self.names = std::mem::take(&mut self.names)
                .into_iter()
                .map(|((_, tag), name)| match self.groups.contains_key(&(0, tag)) {
                    true => ((0, tag), name),
                    false => ((ANY_DIM, tag), name),
                })
                .collect();
        }
        for &id in self.names.keys().filter(|id| id.0 != ANY_DIM) {
            self.groups.entry(id).or_default();
        }
        for (id, elements) in std::mem::take(&mut self.groups) {
            let name = self.names.get(&id).or(self.names.get(&(ANY_DIM, id.1))).filter(|name| !name.is_empty());
            self.raw.groups.push(RawGroup::new(name.cloned(), Some(id.1), Content::Elements(elements)));
        }
        Ok(std::mem::take(&mut self.raw))
    }

    fn physical_names(&mut self) -> Result<(), MeshError> {
        for _ in 0..self.scanner.text_count("names", 2)? {
            let first = self.scanner.text("a dimension", number::integer)?;
            let rest = self.scanner.rest_of_line();
            let (word, after) = rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
            let (dim, tag, line) = match number::integer(word) {
                Some(tag) => (usize::try_from(first).unwrap_or(ANY_DIM), tag, after.trim_ascii()),
                None => (ANY_DIM, first, rest),
            };
            let quoted =
                line.strip_prefix(b"\"").and_then(|rest| Some(&rest[..rest.iter().rposition(|&byte| byte == b'"')?]));
            let name = text::decode(quoted.unwrap_or(line));
            self.names.insert((dim, tag.saturating_abs()), name.into_owned());
        }
        Ok(())
    }
}
