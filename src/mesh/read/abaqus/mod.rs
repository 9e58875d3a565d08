//! The mesh in an Abaqus or CalculiX input deck.

mod assembly;
mod card;
mod deck;
mod element;
mod lines;
mod parser;
mod placement;
mod sets;

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use thiserror::Error;
use tracing::{info, warn};

use self::assembly::{Assembly, MAX_EXPANSION};
use self::deck::{Deck, ElementBlock};
use self::lines::{Files, MAX_INCLUDE_DEPTH, MAX_INCLUDES_OF_FILE};
use self::parser::Parser;
use self::sets::Sets;
use super::error::{MeshError, Place};
use crate::mesh::build::RawMesh;

/// Cards that join parts, which stay apart without them.
const JOINTS: [&str; 9] =
    ["TIE", "CONTACT", "CONTACT PAIR", "EQUATION", "MPC", "COUPLING", "RIGID BODY", "EMBEDDED ELEMENT", "FASTENER"];
/// Cards that make thin elements carry load; without one they only mark a boundary.
const THIN_SECTIONS: [&str; 5] =
    ["SHELL SECTION", "SHELL GENERAL SECTION", "MEMBRANE SECTION", "BEAM SECTION", "BEAM GENERAL SECTION"];
/// How many nodes with no element a deck may well have as reference points, beside one in a hundred.
const REFERENCE_NODES: usize = 10;
const MAX_LISTED: usize = 40;

#[derive(Debug, Error)]
pub enum AbaqusFault {
    #[error("this card needs {0}=; add it")]
    MissingParameter(&'static str),
    #[error("cannot read the included file {}: {}; check its name and letter case", .0.display(), .1)]
    Include(PathBuf, io::Error),
    #[error("{} includes itself, directly or through other files; remove one *Include", .0.display())]
    IncludeCycle(PathBuf),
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
}

pub fn parse(file: &Path, text: &str) -> Result<RawMesh, MeshError> {
    let mut parser = Parser::default();
    Files::new(file).feed(file, text, &mut parser)?;
    let deck = parser.finish(|fault| MeshError::new(file, Place::File, fault))?;
    let mut sets = Sets::default();
    let assembly = Assembly::new(&deck, &mut sets)?;
    check_element_types(&deck, &assembly)?;
    sets.add_cards(&assembly)?;
    report_ignored(&deck);
    warn_of_unused_nodes(&assembly.raw);
    let groups = sets.into_groups(&assembly);
    let mut raw = assembly.raw;
    raw.groups = groups;
    Ok(raw)
}

fn check_element_types(deck: &Deck, assembly: &Assembly) -> Result<(), MeshError> {
    let dim = assembly.raw.dim();
    let scopes = assembly.pieces.iter().flat_map(|piece| &piece.scopes);
    let blocks = scopes.flat_map(|scope| &scope.elements).filter(|block| !block.numbers.is_empty());
    let has_section = THIN_SECTIONS.iter().any(|&title| deck.ignored.contains(title));
    let is_thin = |block: &&ElementBlock| block.kind.is_some_and(|kind| kind.is_thin);
    let is_lower = |block: &&ElementBlock| block.kind.is_some_and(|kind| kind.shape.dim() < dim);
    let mut thin = blocks.clone().filter(is_thin).filter(|_| has_section);
    if let Some(block) = thin.clone().find(is_lower) {
        return Err(block.origin.error(AbaqusFault::Thin(block.type_name.clone())));
    }
    if let Some(block) = thin.next().filter(|_| dim == 2) {
        warn!("the {} shells are taken as plane elements, which do not bend", block.type_name);
    }
    let markers: BTreeSet<_> = blocks.clone().filter(is_lower).map(|block| &block.type_name).collect();
    if !markers.is_empty() {
        info!("the elements of type {} only mark boundaries, and carry no load", listing("", markers));
    }
    let discrete: BTreeSet<_> = blocks.filter(|block| block.kind.is_none()).map(|block| &block.type_name).collect();
    if !discrete.is_empty() {
        warn!("ignored the elements of type {}: they carry no load here", listing("", discrete));
    }
    Ok(())
}

fn report_ignored(deck: &Deck) {
    if !deck.ignored.is_empty() {
        info!("ignored the cards {}; materials, supports and loads come from the job", listing("*", &deck.ignored));
    }
    let joints: Vec<_> = deck.ignored.iter().filter(|title| JOINTS.contains(&title.as_str())).collect();
    if !joints.is_empty() {
        warn!("ignored {}: parts are joined only where they share nodes", listing("*", joints));
    }
}

/// A deck has no end mark, so this is the only sign that it was cut off between two elements.
fn warn_of_unused_nodes(raw: &RawMesh) {
    let mut is_used = vec![false; raw.points.len()];
    raw.elements().flat_map(|(_, element)| element.nodes).for_each(|&node| is_used[node as usize] = true);
    let unused = is_used.iter().filter(|&&is_used| !is_used).count();
    if unused > REFERENCE_NODES + is_used.len() / 100 && raw.element_count() > 0 {
        warn!("{unused} of the {} nodes are in no element; check that the deck is not cut off", is_used.len());
    }
}

fn listing<'a>(prefix: &str, names: impl IntoIterator<Item = &'a String>) -> String {
    let mut listed: Vec<_> = names.into_iter().take(MAX_LISTED + 1).map(|name| format!("{prefix}{name:.40}")).collect();
    if let Some(last) = listed.get_mut(MAX_LISTED) {
        *last = "…".to_owned();
    }
    listed.join(", ")
}
