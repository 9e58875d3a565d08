//! What can be wrong in one format only.

use std::io;
use std::path::PathBuf;

use base::text::NOT_UTF_8;
use thiserror::Error;

use super::limits::{MAX_EXPANSION, MAX_HISTORY, MAX_INCLUDE_DEPTH, MAX_INCLUDES_OF_FILE};

#[derive(Debug, Error)]
pub enum GmshFault {
    #[error("MSH version {0} cannot be read; save the mesh with -format msh41 or -format msh22")]
    Version(f64),
    #[error("$MeshFormat must come first, and say which version this is; save the mesh again")]
    NoFormat,
    #[error("element {0} does not have the number of nodes of its type; save the mesh again")]
    NodeCount(u64),
    #[error("the blocks do not add up to the header's number of {0}; the file is damaged, so save it again")]
    Miscounted(&'static str),
    #[error(
        "this is only a part of the body, without partition {0}; save the mesh in one file \
         (Mesh.PartitionSplitMeshFiles = 0)"
    )]
    MissingPartition(i64),
}

#[derive(Debug, Error)]
pub enum AbaqusFault {
    #[error("this card needs {0}=; add it")]
    MissingParameter(&'static str),
    #[error("cannot read the included file {}: {}; check its name and letter case", .0.display(), .1)]
    Include(PathBuf, io::Error),
    #[error("{} includes itself, directly or through other files; remove one *Include", .0.display())]
    IncludeCycle(PathBuf),
    #[error("this is not text (byte {0} is zero); save it as plain text in UTF-8")]
    NotText(usize),
    #[error("`*{0}` {NOT_UTF_8}")]
    Garbled(String),
    #[error(
        "files are included more than {MAX_INCLUDE_DEPTH} deep, or one more than {MAX_INCLUDES_OF_FILE} times; join them"
    )]
    TooManyIncludes,
    #[error("the instances repeat the deck's mesh more than {MAX_EXPANSION} times; save it without parts")]
    TooManyInstances,
    #[error("*{0} makes or moves nodes and elements, which is not supported; save the mesh with all of them listed")]
    Generator(String),
    #[error("a part or instance starts inside another; add the missing *End Part or *End Instance")]
    Nested,
    #[error("the numbers after the last {0} give no position; check their count, and that its points differ")]
    Placement(&'static str),
    #[error("element {element} does not have the {nodes} nodes of a {type_name}; correct it or the type")]
    NodeCount { element: u64, type_name: String, nodes: usize },
    #[error("there is no {0} {1:?}; define it first, or correct the name")]
    Undefined(&'static str, String),
    #[error("element {0} has no such face; use S1, S2, … for a solid or plane element, and E1, E2, … for a shell")]
    Face(u64),
    #[error(
        "the model has shells or beams of type {0} beside its solid elements, and they cannot be solved; mesh them as \
         solids, or remove them and their section"
    )]
    Thin(String),
    #[error("the job lists {0} that the deck does not have: {1}")]
    Listed(&'static str, String),
    #[error(
        "there is no {0} {1}; correct the number. That of a part follows its instance's name, as in \"Part-1.{1}\""
    )]
    Number(&'static str, String),
    #[error("*MODEL CHANGE removes the whole body; delete the steps after the stage that is to be solved")]
    AllRemoved,
    #[error("the steps carry over {MAX_HISTORY} loads and supports in all; delete those that are not to be solved")]
    LongHistory,
    #[error(
        "the curve for each temperature must start at the plastic strain 0; give each row its temperature, and \
         use decimal points"
    )]
    Curve,
}

#[derive(Debug, Error)]
pub enum XdmfFault {
    #[error("this reference leads nowhere or in a circle; correct its path")]
    Reference,
    #[error("{0} {1:?} is not supported; save the mesh again with meshio or FEniCS")]
    Unsupported(&'static str, String),
    #[error("the header claims {claimed} items, but there are {found}; copy or save the mesh and its data again")]
    Count { claimed: u64, found: usize },
    #[error("these numbers do not make points of GeometryType {0}; correct the type")]
    Coordinates(String),
    #[error("cannot read the data in {}: {}; keep that file beside the XDMF, as it was saved", .0.display(), .1)]
    HeavyData(PathBuf, String),
    #[error("node {0} of this grid is not at exactly one node of the mesh; save the tags from the same mesh")]
    Unmatched(u64),
    #[error("no facets are tagged here; save them with a cell attribute of whole numbers")]
    NoTags,
}

#[derive(Debug, Error)]
pub enum VtuFault {
    #[error("{0} {1:?} is not supported; save the mesh again with ParaView or meshio")]
    Unsupported(&'static str, String),
    #[error("this array should have {expected} {unit}, but has {found}; copy or save the mesh again")]
    Count { expected: u64, found: u64, unit: &'static str },
    #[error("the {0} data of this array are damaged; copy or save the mesh again")]
    Damaged(&'static str),
}
