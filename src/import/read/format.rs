//! Tells a file's format from its content, and hands it to that format's reader.

use std::path::Path;

use base::text;
use job::{Listing, MeshInput};
use mesh::Mesh;
use mesh::build::{RawMesh, build};

use super::abaqus::{Draft, Purpose};
use super::error::{Fault, MeshError, Place};
use super::file::load;
use super::{abaqus, foreign, gmsh, vtu, xdmf};

/// Reads, mends and checks a mesh, whose format is told by its content. A deck also gives the groups of `listings`.
/// Notes to the user are logged, so call this on the root only.
pub fn read_for_job(input: &MeshInput, listings: &[&Listing]) -> Result<Mesh, MeshError> {
    let purpose = Purpose::Solving { listings, is_translated: input.left_out.is_some() };
    let mut mesh = read_by(&input.file, input.facets.as_deref(), purpose)?;
    abaqus::set_aside(&mut mesh, listings);
    Ok(mesh)
}

/// Likewise, with the job that the file holds if it is a whole deck.
pub fn read_with_draft(file: &Path) -> Result<(Mesh, Option<Draft>), MeshError> {
    let mut draft = None;
    Ok((read_by(file, None, Purpose::Translating(&mut draft))?, draft))
}

#[cfg(test)]
pub fn read(file: &Path, facets: Option<&Path>) -> Result<Mesh, MeshError> {
    read_by(file, facets, Purpose::Solving { listings: &[], is_translated: false })
}

#[cfg(test)]
pub(super) fn parse(file: &Path, bytes: &[u8], facets: Option<&Path>) -> Result<RawMesh, MeshError> {
    parse_by(file, bytes, facets, Purpose::Solving { listings: &[], is_translated: false })
}

/// `facets` is an XDMF file of tagged facets.
fn read_by(file: &Path, facets: Option<&Path>, deck: Purpose) -> Result<Mesh, MeshError> {
    let bytes = load(file).map_err(|error| MeshError::new(file, Place::File, error))?;
    let raw = parse_by(file, &bytes, facets, deck)?;
    drop(bytes);
    build(raw).map_err(|error| MeshError::new(file, Place::File, error))
}

/// Other formats start as ours do: Nastran's comments with `$`, and LS-DYNA's keywords with `*`.
fn parse_by(file: &Path, bytes: &[u8], facets: Option<&Path>, deck: Purpose) -> Result<RawMesh, MeshError> {
    let named = |fault: Fault| MeshError::new(file, Place::File, fault);
    match parse_known(file, bytes, facets, deck) {
        Err(error) if error.is_unknown_format() => Err(foreign::recognise(file, bytes).map_or(error, named)),
        Ok(raw) if raw.element_count() > 0 => Ok(raw),
        other => foreign::by_content(bytes).map_or(other, |fault| Err(named(fault))),
    }
}

fn parse_known(file: &Path, bytes: &[u8], facets: Option<&Path>, deck: Purpose) -> Result<RawMesh, MeshError> {
    let fail = |fault: Fault| MeshError::new(file, Place::File, fault);
    // A Gmsh file may be binary after its first lines.
    if matches!(bytes.trim_ascii_start(), [b'$', b'A'..=b'z', ..]) && facets.is_none() {
        return gmsh::parse(file, bytes);
    }
    // So may a VTU file.
    if vtu::is_marked(bytes) && facets.is_none() {
        return vtu::parse(file, bytes);
    }
    let text = text::decode(bytes);
    let has_line = |start: &str| {
        let is_start =
            |line: &str| line.trim_ascii().get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
        text.split(['\n', '\r']).any(is_start)
    };
    match text.trim_ascii_start().chars().next() {
        None => Err(fail(Fault::Empty)),
        Some(_) if text.starts_with("version https://git-lfs") => Err(fail(Fault::LfsPointer)),
        Some(first) if first != '*' && facets.is_none() && text.contains('\0') => Err(fail(Fault::UnknownFormat)),
        Some('<') if !vtu::is_marked(text.as_bytes()) => xdmf::parse(file, &text, facets),
        Some(_) if facets.is_some() => Err(fail(Fault::FacetsWithoutXdmf)),
        Some('<') => vtu::parse(file, text.as_bytes()),
        Some('*') => abaqus::parse(file, &text, deck),
        Some(_) if has_line("$MeshFormat") || has_line("$NOD") => gmsh::parse(file, text.as_bytes()),
        Some(_) if has_line("*Node") || has_line("*Include") => abaqus::parse(file, &text, deck),
        Some(_) => Err(fail(Fault::UnknownFormat)),
    }
}
