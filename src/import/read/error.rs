//! Why a mesh file cannot be used: the file, the place in it, and the cure.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use mesh::build::{BuildError, MAX_COUNT};
use thiserror::Error;

use super::faults::{AbaqusFault, GmshFault, VtuFault, XdmfFault};
use super::limits::{MAX_GROUPS_EACH, MAX_NESTING};

#[derive(Debug, Error)]
#[error("{}{place}: {fault}", file.display())]
pub struct MeshError {
    file: PathBuf,
    place: Place,
    fault: Box<Fault>,
}

impl MeshError {
    pub(super) fn new(file: &Path, place: Place, fault: impl Into<Fault>) -> Self {
        Self { file: file.to_owned(), place, fault: Box::new(fault.into()) }
    }

    pub(super) fn is_unknown_format(&self) -> bool {
        matches!(*self.fault, Fault::UnknownFormat)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Place {
    File,
    Line(usize),
    Byte(usize),
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File => Ok(()),
            Self::Line(line) => write!(f, ", line {line}"),
            Self::Byte(byte) => write!(f, ", byte {byte}"),
        }
    }
}

#[derive(Debug, Error)]
pub enum Fault {
    #[error("cannot read the mesh: {0}; check the path, which is relative to the file that names it")]
    Io(#[from] io::Error),
    #[error(transparent)]
    Build(#[from] BuildError),
    #[error(transparent)]
    Gmsh(#[from] GmshFault),
    #[error(transparent)]
    Abaqus(#[from] AbaqusFault),
    #[error(transparent)]
    Xdmf(#[from] XdmfFault),
    #[error(transparent)]
    Vtu(#[from] VtuFault),
    #[error("the XML is broken: {0}; if the file is cut off, copy or save it again")]
    BrokenXml(roxmltree::Error),
    #[error("the XML nests more than {MAX_NESTING} deep; save the mesh again")]
    TooDeep,
    #[error("there is no {0} here; save the mesh again with its points and cells")]
    Missing(&'static str),
    #[error("this is a Git LFS pointer and not the mesh; fetch that with `git lfs pull`")]
    LfsPointer,
    #[error("the file is empty; save the mesh again")]
    Empty,
    #[error(
        "this is not a Gmsh (.msh), Abaqus or CalculiX (.inp), XDMF (.xdmf) or VTK (.vtu) mesh; save it as one of \
         them, in UTF-8, or convert it with `meshio convert`"
    )]
    UnknownFormat,
    #[error("this looks like {name}, which cannot be read as a mesh; {cure}")]
    Foreign { name: &'static str, cure: &'static str },
    #[error("mesh.facets goes only with an XDMF mesh; remove that key")]
    FacetsWithoutXdmf,
    #[error("the file ends where {0} should follow; it is cut off, so copy or save it again")]
    Truncated(String),
    #[error("expected {expected}, but found {found:?}; correct it or save the mesh again")]
    Unexpected { expected: String, found: String },
    #[error(
        "the header claims {count} {what}, more than the file can hold; it is cut off or damaged, so copy or save it \
         again"
    )]
    Overclaimed { count: u64, what: &'static str },
    #[error("there are more than {MAX_COUNT} {0}; save a coarser mesh and use mesh.refine")]
    TooMany(&'static str),
    #[error(
        "the groups hold each element or node over {MAX_GROUPS_EACH} times on average; remove those that the job does not \
         need"
    )]
    TooManyMembers,
    #[error("{what} {tag} is defined twice, differently; give each {what} a number of its own")]
    Redefined { what: &'static str, tag: u64 },
    #[error("element {element} uses node {node}, which is not defined; add the node or save the mesh again")]
    MissingNode { element: u64, node: u64 },
    #[error("elements of type {0} cannot be used; save the mesh with linear or quadratic solid or plane elements")]
    ElementType(String),
}

impl Fault {
    pub fn unexpected(expected: &str, found: &[u8]) -> Self {
        let found = String::from_utf8_lossy(&found[..found.len().min(40)]).into_owned();
        Self::Unexpected { expected: expected.to_owned(), found }
    }
}
