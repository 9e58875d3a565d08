//! Mesh files. Each reader fills a [`RawMesh`], and the builder does the rest.

mod abaqus;
mod error;
mod gmsh;
mod number;
mod tags;
#[cfg(test)]
mod tests;
mod xdmf;

use std::path::Path;
use std::{fs, io};

pub use self::error::MeshError;
use self::error::{Fault, Place};
use super::Mesh;
use super::build::{RawMesh, build};
use crate::text::{self, TextError};

/// How many groups an element or node may be in, on average. It keeps memory in proportion to the mesh.
const MAX_GROUPS_EACH: usize = 100;

/// Reads, mends and checks a mesh, whose format is told by its content. `facets` is an XDMF file of tagged facets.
/// Notes to the user are logged, so call this on the root only.
pub fn read(file: &Path, facets: Option<&Path>) -> Result<Mesh, MeshError> {
    let bytes = load(file).map_err(|error| MeshError::new(file, Place::File, error))?;
    let raw = parse(file, &bytes, facets)?;
    drop(bytes);
    build(raw).map_err(|error| MeshError::new(file, Place::File, error))
}

/// Refuses devices and pipes, which may never end.
fn load(file: &Path) -> io::Result<Vec<u8>> {
    if fs::metadata(file)?.is_file() { fs::read(file) } else { Err(io::Error::other("it is not a regular file")) }
}

fn parse(file: &Path, bytes: &[u8], facets: Option<&Path>) -> Result<RawMesh, MeshError> {
    let fail = |fault: Fault| MeshError::new(file, Place::File, fault);
    // A Gmsh file may be binary after its first lines.
    if matches!(bytes.trim_ascii_start(), [b'$', 1..=0x7f, ..]) && facets.is_none() {
        return gmsh::parse(file, bytes);
    }
    let text = text::decode(bytes).map_err(|error| match error {
        TextError::Binary(_) if facets.is_some() => fail(Fault::FacetsWithoutXdmf),
        TextError::Binary(_) => fail(Fault::UnknownFormat),
        error => fail(error.into()),
    })?;
    let is_deck = file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("inp"));
    match text.trim_ascii_start().chars().next() {
        None => Err(fail(Fault::Empty)),
        Some(_) if text.starts_with("version https://git-lfs") => Err(fail(Fault::LfsPointer)),
        Some('<') => xdmf::parse(file, &text, facets),
        Some(_) if facets.is_some() => Err(fail(Fault::FacetsWithoutXdmf)),
        Some('$') => gmsh::parse(file, text.as_bytes()),
        Some(first) if first == '*' || is_deck => abaqus::parse(file, &text),
        Some(_) => Err(fail(Fault::UnknownFormat)),
    }
}

/// Refuses groups that hold `members` in all, for a mesh of `entities` elements and nodes.
fn check_members(members: usize, entities: usize) -> Result<(), Fault> {
    const ALWAYS_ALLOWED: usize = 1 << 20;
    if members > ALWAYS_ALLOWED + MAX_GROUPS_EACH * entities {
        Err(Fault::TooManyMembers(MAX_GROUPS_EACH))
    } else {
        Ok(())
    }
}
