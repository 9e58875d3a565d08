//! What XDMF adds to XML: references between elements, and `Type` for short.

use std::borrow::Cow;

use roxmltree::Node;

use crate::read::error::MeshError;
use crate::read::faults::XdmfFault;
use crate::read::xml::{Xml, attribute, children, text};

const MAX_REFERENCES: usize = 8;

impl<'a> Xml<'a> {
    /// The element that `node` refers to, or itself.
    pub fn resolve<'d>(&'d self, node: Node<'d, 'a>) -> Result<Node<'d, 'a>, MeshError> {
        let mut current = node;
        for _ in 0..MAX_REFERENCES {
            let Some(reference) = attribute(current, "Reference") else { return Ok(current) };
            let path = if reference.eq_ignore_ascii_case("XML") { text(current) } else { Cow::Borrowed(reference) };
            let Some(target) = self.find(&path) else { break };
            current = target;
        }
        Err(self.error(node, XdmfFault::Reference))
    }

    /// The first match of a path such as `/Xdmf/Domain/Grid[2]/DataItem[@Name="cells"]`.
    pub fn find<'d>(&'d self, path: &str) -> Option<Node<'d, 'a>> {
        let mut matches = vec![self.document.root()];
        let mut depth = 0_usize;
        let is_separator = |character| {
            depth = (depth + usize::from(character == '[')).saturating_sub(usize::from(character == ']'));
            character == '/' && depth == 0
        };
        for step in path.trim().split(is_separator).filter(|step| !step.is_empty()) {
            let mut parts = step.split('[');
            let name = parts.next()?;
            matches = matches.iter().flat_map(|&node| children(node, name)).collect();
            for test in parts.map(|test| test.trim_end_matches(']')) {
                match test.strip_prefix('@').and_then(|test| test.split_once('=')) {
                    Some((key, value)) => {
                        matches.retain(|&node| {
                            attribute(node, key.trim()) == Some(value.trim().trim_matches(['"', '\'']))
                        });
                    }
                    None => matches = vec![*matches.get(test.parse::<usize>().ok()?.checked_sub(1)?)?],
                }
            }
        }
        matches.first().copied().filter(Node::is_element)
    }
}

/// In capitals. XDMF lets `Type` stand for `TopologyType` and the like.
pub fn kind(node: Node, name: &str, default: &str) -> String {
    attribute(node, name).or_else(|| attribute(node, "Type")).unwrap_or(default).to_ascii_uppercase()
}
