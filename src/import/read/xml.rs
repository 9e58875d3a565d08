//! The XML of an XDMF or VTU file. Names ignore letter case.

use std::borrow::Cow;
use std::path::Path;

use roxmltree::{Document, Node, ParsingOptions};

use super::error::{Fault, MeshError, Place};
use super::limits::MAX_NESTING;

pub struct Xml<'a> {
    pub file: &'a Path,
    pub document: Document<'a>,
    /// Blank lines before the XML, which must not have any.
    skipped_lines: usize,
}

impl<'a> Xml<'a> {
    /// Another outermost element than `root` means another format.
    pub fn parse(file: &'a Path, text: &'a str, root: &str) -> Result<Self, MeshError> {
        let fail = |fault: Fault| MeshError::new(file, Place::File, fault);
        if nesting(text) > MAX_NESTING {
            return Err(fail(Fault::TooDeep));
        }
        let body = text.trim_ascii_start();
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(body, options).map_err(|error| fail(Fault::BrokenXml(error)))?;
        if !is(document.root_element(), root) {
            return Err(fail(Fault::UnknownFormat));
        }
        Ok(Self { file, document, skipped_lines: text[..text.len() - body.len()].matches('\n').count() })
    }

    pub fn error(&self, node: Node, fault: impl Into<Fault>) -> MeshError {
        let before = &self.document.input_text().as_bytes()[..node.range().start];
        let line = self.skipped_lines + before.split(|&byte| byte == b'\n').count();
        MeshError::new(self.file, Place::Line(line), fault)
    }
}

pub fn is(node: Node, name: &str) -> bool {
    node.is_element() && node.tag_name().name().eq_ignore_ascii_case(name)
}

pub fn children<'d, 'a>(node: Node<'d, 'a>, name: &str) -> impl Iterator<Item = Node<'d, 'a>> {
    node.children().filter(move |&child| is(child, name))
}

pub fn attribute<'d>(node: Node<'d, '_>, name: &str) -> Option<&'d str> {
    node.attributes()
        .find(|attribute| attribute.name().eq_ignore_ascii_case(name))
        .map(|attribute| attribute.value().trim())
}

/// Without the comments in it.
pub fn text<'d>(node: Node<'d, '_>) -> Cow<'d, str> {
    let mut parts = node.children().filter(Node::is_text).filter_map(|child| child.text());
    let mut text = Cow::Borrowed(parts.next().unwrap_or_default());
    parts.for_each(|part| text.to_mut().push_str(part));
    text
}

/// About how deep the elements nest.
fn nesting(text: &str) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    for tag in text.split('<').skip(1) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['!', '?']) && !tag.split_once('>').is_some_and(|(tag, _)| tag.ends_with('/')) {
            depth += 1;
            deepest = deepest.max(depth);
        }
    }
    deepest
}
