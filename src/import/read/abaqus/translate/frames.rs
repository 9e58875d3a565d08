//! `*TRANSFORM`: the axes in which a node's supports and forces are given.

use mesh::Point;
use mesh::vector::{cross, minus};
use rustc_hash::FxHashMap;

use super::cards::has_value;
use super::draft::Draft;
use super::rows::rows;
use super::source::Source;
use super::steps::Steps;
use crate::read::abaqus::deck::SetKind;
use crate::read::abaqus::placement::Placement;
use crate::read::error::MeshError;
use crate::read::faults::AbaqusFault;

/// `None` where they are spherical or undefined.
pub struct Frames(FxHashMap<u32, Option<[Point; 3]>>);

impl Frames {
    pub fn new(source: &mut Source, steps: &Steps) -> Result<Self, MeshError> {
        let mut frames = FxHashMap::default();
        for statement in steps.of(&["TRANSFORM"]) {
            let (card, origin) = (&statement.card, &statement.origin);
            let set = card.value("NSET").ok_or_else(|| origin.error(AbaqusFault::MissingParameter("NSET")))?;
            let row = rows(statement).next().ok_or_else(|| origin.error(AbaqusFault::Placement("*Transform")))?;
            let (a, b) = (row.numbers(0)?, row.numbers(3)?);
            for node in source.members(SetKind::Nodes, set.to_owned(), origin)?.1 {
                let frame = if has_value(card, "TYPE", "C") {
                    let tangent = cross(minus(b, a), minus(source.point(node), a));
                    Placement::aimed([0.0; 3], cross(tangent, minus(b, a)), Some(tangent))
                } else {
                    Placement::aimed([0.0; 3], a, Some(b)).filter(|_| !has_value(card, "TYPE", "S"))
                };
                frames.insert(node, frame.map(|frame| frame.axes));
            }
        }
        Ok(Self(frames))
    }

    pub fn axes(&self, source: &Source, node: u32, draft: &mut Draft) -> [Point; 3] {
        let own = self.0.get(&node);
        if own.is_some_and(Option::is_none) {
            let name = source.node_name(node);
            draft.omit(
                "*TRANSFORM",
                format!("node {name} keeps the global axes, as its own are spherical or undefined"),
            );
        }
        own.copied().flatten().unwrap_or_else(|| Placement::default().axes)
    }
}
