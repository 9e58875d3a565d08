//! Tells the user what the deck says and the mesh leaves out.

use std::collections::BTreeSet;
use std::fmt::Display;

use base::doubt::{Topic, raise};
use mesh::Lack;
use mesh::build::RawMesh;
use tracing::{info, warn};

use super::assembly::Assembly;
use super::deck::{Deck, ElementBlock};
use super::element::{infinite, is_fluid};

/// Cards that change the answer and are not materials, supports or loads, with what follows from ignoring them. Those
/// with no topic only tie or strengthen the body, or are loads, which a job that was not translated has of its own.
const WEIGHTY: [(&[&str], Option<Topic>, &str); 9] = [
    (
        &[
            "TIE",
            "CONTACT",
            "CONTACTPAIR",
            "EQUATION",
            "MPC",
            "COUPLING",
            "KINEMATICCOUPLING",
            "DISTRIBUTINGCOUPLING",
            "SHELLTOSOLIDCOUPLING",
            "RIGIDBODY",
            "EMBEDDEDELEMENT",
            "FASTENER",
        ],
        None,
        "the body is solved without those constraints, and parts are joined only where they share nodes",
    ),
    (
        &["CYCLICSYMMETRYMODEL", "PERIODICMEDIA", "SUBMODEL"],
        None,
        "the cut faces are free unless the job supports them",
    ),
    (&["TRANSFORM"], None, "the job's supports and loads are in the global axes; \"normal\" holds a slanted face"),
    (&["REBAR", "REBARLAYER"], None, "the body is solved without that reinforcement"),
    (
        &["FOUNDATION", "MATRIXASSEMBLE", "FLUIDCAVITY", "PRE-TENSIONSECTION"],
        None,
        "the body is solved without those forces",
    ),
    (&["NODALTHICKNESS"], Some(Topic::Thickness), "all cells are one unit thick"),
    (&["IMPERFECTION", "PARAMETERSHAPEVARIATION", "ADJUST"], Some(Topic::Mesh), "the nodes stay where *NODE puts them"),
    (&["ENRICHMENT"], Some(Topic::Mesh), "the body has no crack but those between its cells"),
    (
        &["DISPLAYBODY", "ELEMENTPROGRESSIVEACTIVATION", "EULERIANSECTION"],
        Some(Topic::DeckElements),
        "all elements count as solid",
    ),
];
/// How many nodes with no element a deck may well have as reference points, beside one in a hundred.
const REFERENCE_NODES: usize = 10;
const MAX_LISTED: usize = 40;

/// What follows from ignoring a card, if that is known.
pub fn consequence_of(keyword: &str) -> Option<&'static str> {
    WEIGHTY.iter().find(|row| row.0.contains(&keyword)).map(|row| row.2)
}

/// Returns the elements whose weight the body lacks.
pub fn report_mesh(deck: &Deck, assembly: &Assembly) -> Option<Lack> {
    report_elements(assembly);
    // Infinite elements have nodes of their own.
    if deck.ends_in_elements && !assembly.blocks().any(|block| infinite(&block.type_name).is_some()) {
        doubt_unused_nodes(&assembly.raw);
    }
    let has_masses = assembly.blocks().any(|block| block.type_name.starts_with("MASS"));
    has_masses.then(|| Lack { part: "the deck's MASS elements".into(), bounds: None })
}

pub fn report_cards(deck: &Deck) {
    let ignored: BTreeSet<_> = deck.statements.iter().map(|statement| statement.card.title.clone()).collect();
    if !ignored.is_empty() {
        info!("ignored the cards {}; materials, supports and loads come from the job", listing("*", &ignored));
    }
    for (keywords, topic, consequence) in WEIGHTY {
        let is_among = |title: &&String| keywords.contains(&title.split_whitespace().collect::<String>().as_str());
        let titles: Vec<_> = ignored.iter().filter(is_among).collect();
        match topic {
            _ if titles.is_empty() => {}
            Some(topic) => raise(topic, format!("the deck's {} is not read: {consequence}", listing("*", titles))),
            None => warn!("ignored {}: {consequence}", listing("*", titles)),
        }
    }
    for (title, parameter) in deck.ignored_parameters.iter().take(MAX_LISTED) {
        let text = format!(
            "{parameter:.40} on *{title:.40} is not read; check its spelling, and that the mesh is right without it"
        );
        raise(Topic::DeckCards, text);
    }
}

fn report_elements(assembly: &Assembly) {
    let types = |test: &dyn Fn(&ElementBlock) -> bool| {
        let names: BTreeSet<_> = assembly.blocks().filter(|block| test(block)).map(|block| &block.type_name).collect();
        (!names.is_empty()).then(|| listing("", names))
    };
    if let Some(names) = types(&|block| infinite(&block.type_name).is_some()) {
        warn!("ignored the infinite elements of type {names}: the body ends where they start, so support it there");
    }
    if let Some(names) = types(&|block| block.kind.is_none() && infinite(&block.type_name).is_none()) {
        warn!("ignored the elements of type {names}: they carry no load here");
    }
    if let Some(names) = types(&|block| is_fluid(&block.type_name)) {
        let text = format!(
            "the elements of type {names} stand for a fluid or for empty space, but here they are solid; delete them"
        );
        raise(Topic::DeckElements, text);
    }
    if let Some((block, element)) = assembly.blocks().find_map(|block| Some((block, block.overlong?))) {
        let (name, nodes) = (&block.type_name, block.stride - 1);
        warn!(
            "element {element} lists more than the {nodes} nodes of a {name}, and the rest are ignored; check its type"
        );
    }
}

/// A deck has no end mark, so this is the only sign that it was cut off between two elements.
fn doubt_unused_nodes(raw: &RawMesh) {
    let mut is_used = vec![false; raw.points.len()];
    raw.elements().flat_map(|(_, element)| element.nodes).for_each(|&node| is_used[node as usize] = true);
    let unused = is_used.iter().filter(|&&is_used| !is_used).count();
    if unused > REFERENCE_NODES + is_used.len() / 100 && raw.element_count() > 0 {
        let text =
            format!("{unused} of the {} nodes are in no element; check that the deck is not cut off", is_used.len());
        raise(Topic::Mesh, text);
    }
}

pub fn listing(prefix: &str, names: impl IntoIterator<Item = impl Display>) -> String {
    let mut listed: Vec<_> = names.into_iter().take(MAX_LISTED + 1).map(|name| format!("{prefix}{name:.40}")).collect();
    if let Some(last) = listed.get_mut(MAX_LISTED) {
        *last = "…".to_owned();
    }
    listed.join(", ")
}
