//! Fills a [`Deck`] from cards and their data lines.

use super::card::{Card, fields, folded};
use super::data::{Listing, element_line, node, real, set_line, wrong_node_count};
use super::deck::{
    Deck, ElementBlock, Entry, Instance, ModelChange, NodeBlock, Origin, Scope, Section, SetCard, SetKind, Statement,
};
use super::element::{ElementType, Label, infinite, is_discrete};
use super::placement::Placement;
use crate::read::error::{Fault, MeshError};
use crate::read::faults::AbaqusFault;

/// Cards that make or move nodes and elements, so that passing over them would give another body.
const GENERATORS: [&str; 8] =
    ["NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "SYMMETRICMODELGENERATION"];
const THIN_SECTIONS: [&str; 5] =
    ["SHELLSECTION", "SHELLGENERALSECTION", "MEMBRANESECTION", "BEAMSECTION", "BEAMGENERALSECTION"];
/// The parameters that are read, or that change nothing here.
const PARAMETERS: [(&str, &[&str]); 7] = [
    ("NODE", &["NSET", "INPUT", "SYSTEM"]),
    ("ELEMENT", &["TYPE", "ELSET", "INPUT"]),
    ("NSET", &["NSET", "ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED", "INPUT", "FREQUENCY"]),
    ("ELSET", &["ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED", "INPUT"]),
    (
        "SURFACE",
        &["NAME", "TYPE", "INTERNAL", "COMBINE", "CROP", "TRIM", "PROPERTY", "FILLETRADIUS", "NOTHICK", "NOOFFSET"],
    ),
    ("INSTANCE", &["NAME", "PART"]),
    ("SOLIDSECTION", &["ELSET", "MATERIAL", "ORIENTATION", "CONTROLS", "REFNODE", "NODALTHICKNESS", "ORDER"]),
];
/// meshio writes the signed tags of Gmsh's curves and surfaces as a set of elements.
const NO_SET: &str = "gmsh:bounding_entities";

/// The card that data lines now belong to.
#[derive(Default)]
enum Open {
    #[default]
    Ignored,
    Statement(Statement),
    /// With whether they are given by radius, angle in degrees and height.
    Nodes(NodeBlock, bool),
    Elements(ElementBlock),
    Set(SetCard, Listing),
    Change(ModelChange),
    /// With whether its first line has been read.
    Section(Section, bool),
    /// The numbers so far, which say where an instance is, or the nodes that follow.
    Instance(Vec<f64>),
    System(Vec<f64>),
}

#[derive(Default)]
enum Within {
    #[default]
    Root,
    Part(String, Scope),
    Instance(Box<Instance>),
}

#[derive(Default)]
pub struct Parser {
    deck: Deck,
    open: Open,
    within: Within,
    in_assembly: bool,
    system: Placement,
}

impl Parser {
    pub fn card(&mut self, card: &Card, origin: &Origin) -> Result<(), Fault> {
        self.close_card()?;
        let value = |name| card.value(name).map(str::to_owned);
        let required = |name| value(name).ok_or(AbaqusFault::MissingParameter(name));
        let origin = origin.clone();
        if let Some((_, known)) = PARAMETERS.iter().find(|row| row.0 == card.keyword) {
            self.deck
                .ignored_parameters
                .extend(card.parameters_beside(known).map(|name| (card.title.clone(), name.to_owned())));
        }
        match card.keyword.as_str() {
            "NODE" => {
                let block = NodeBlock { origin, set: value("NSET"), nodes: Vec::new() };
                self.open = match folded(card.value("SYSTEM").unwrap_or("R")).as_str() {
                    "R" | "RC" => Open::Nodes(block, false),
                    "C" => Open::Nodes(block, true),
                    other => return Err(AbaqusFault::Generator(format!("NODE, SYSTEM={other}")).into()),
                };
            }
            "ELEMENT" => self.open_elements(folded(&required("TYPE")?), value("ELSET"), origin)?,
            "ELSET" if card.value("ELSET").is_some_and(|name| name.eq_ignore_ascii_case(NO_SET)) => {}
            "NSET" | "ELSET" | "SURFACE" => self.open_set(card, origin)?,
            "MODELCHANGE" if card.value("TYPE").is_none_or(|kind| "ELEMENT".starts_with(&folded(kind))) => {
                let (name, instance, entries) = (card.title.clone(), None, Vec::new());
                let elements = SetCard { origin, kind: SetKind::Elements, name, instance, is_internal: true, entries };
                let removes = card.parameters_beside(&["TYPE", "REMOVE"]).next().is_none();
                if removes || card.has("ADD") {
                    self.open = Open::Change(ModelChange { removes, elements });
                }
            }
            keyword if keyword == "SOLIDSECTION" || THIN_SECTIONS.contains(&keyword) => {
                let (is_thin, set, material) = (keyword != "SOLIDSECTION", value("ELSET"), value("MATERIAL"));
                self.open = Open::Section(Section { origin, is_thin, set, material, thickness: None }, false);
            }
            "SYSTEM" => self.open = Open::System(Vec::new()),
            "PART" => self.enter(Within::Part(required("NAME")?, Scope::default()))?,
            "INSTANCE" => {
                let (name, part, (placement, own)) = (required("NAME")?, required("PART")?, Default::default());
                self.enter(Within::Instance(Box::new(Instance { origin, name, part, placement, own })))?;
                self.open = Open::Instance(Vec::new());
            }
            "ENDPART" | "ENDINSTANCE" => self.leave(),
            "ASSEMBLY" | "ENDASSEMBLY" => self.in_assembly = card.keyword == "ASSEMBLY",
            "HEADING" => {}
            keyword if GENERATORS.contains(&keyword) => return Err(AbaqusFault::Generator(card.title.clone()).into()),
            _ => {
                let is_in_part = !matches!(self.within, Within::Root);
                self.open = Open::Statement(Statement { origin, card: card.clone(), is_in_part, lines: Vec::new() });
            }
        }
        Ok(())
    }

    pub fn data(&mut self, line: &str, number: usize) -> Result<(), Fault> {
        match &mut self.open {
            Open::Ignored => {}
            Open::Statement(statement) => statement.lines.push((number, line.to_owned())),
            Open::Nodes(block, is_cylindrical) => {
                let (tag, point @ [radius, degrees, height]) = node(line)?;
                let turn = is_cylindrical.then(|| degrees.to_radians().sin_cos());
                let point = turn.map_or(point, |(sin, cos)| [radius * cos, radius * sin, height]);
                block.nodes.push((tag, self.system.apply(point)));
            }
            Open::Change(change) => set_line(&mut change.elements, Listing::Plain, line)?,
            Open::Section(_, true) => {}
            Open::Section(section, is_read) => {
                section.thickness = fields(line).next().and_then(|field| real(field).ok()).filter(|&size| size > 0.0);
                *is_read = true;
            }
            Open::Elements(block) => element_line(block, line)?,
            Open::Set(set, listing) => set_line(set, *listing, line)?,
            Open::Instance(numbers) | Open::System(numbers) => {
                // A line holds whole points, and zeros may be left out.
                let is_first = numbers.is_empty();
                fields(line).try_for_each(|field| real(field).map(|value| numbers.push(value)))?;
                if is_first {
                    numbers.resize(numbers.len().next_multiple_of(3), 0.0);
                }
            }
        }
        Ok(())
    }

    pub fn end_file(&mut self) {
        self.deck.ends_in_elements |= matches!(self.open, Open::Elements(_));
    }

    /// `end` is where the deck ends.
    pub fn finish(mut self, end: impl Fn(Fault) -> MeshError) -> Result<Deck, MeshError> {
        self.close_card().map_err(&end)?;
        match self.within {
            Within::Root if !self.in_assembly => Ok(self.deck),
            Within::Root => Err(end(Fault::Truncated("*End Assembly".to_owned()))),
            Within::Part(..) => Err(end(Fault::Truncated("*End Part".to_owned()))),
            Within::Instance(_) => Err(end(Fault::Truncated("*End Instance".to_owned()))),
        }
    }

    fn enter(&mut self, within: Within) -> Result<(), Fault> {
        self.system = Placement::default();
        match std::mem::replace(&mut self.within, within) {
            Within::Root => Ok(()),
            Within::Part(..) | Within::Instance(_) => Err(AbaqusFault::Nested.into()),
        }
    }

    fn leave(&mut self) {
        self.system = Placement::default();
        match std::mem::take(&mut self.within) {
            Within::Root => {}
            Within::Part(name, scope) => self.deck.parts.push((name, scope)),
            Within::Instance(instance) => self.deck.instances.push(*instance),
        }
    }

    fn open_elements(&mut self, type_name: String, set: Option<String>, origin: Origin) -> Result<(), Fault> {
        let kind = ElementType::from_name(&type_name);
        let nodes = kind.map(|kind| kind.order.len()).or(infinite(&type_name)).or(is_discrete(&type_name).then_some(0));
        let Some(stride) = nodes.map(|nodes| 1 + nodes) else { return Err(Fault::ElementType(type_name)) };
        let (numbers, is_continued, overlong) = Default::default();
        self.open =
            Open::Elements(ElementBlock { origin, set, type_name, kind, numbers, stride, is_continued, overlong });
        Ok(())
    }

    fn open_set(&mut self, card: &Card, origin: Origin) -> Result<(), Fault> {
        let listing = if card.has("GENERATE") { Listing::Ranges } else { Listing::Plain };
        let mut entries = Vec::new();
        let (kind, parameter, listing) = match card.keyword.as_str() {
            "NSET" => {
                entries.extend(card.value("ELSET").map(|set| (Entry::NodesOf(set.to_owned()), Label::Outer)));
                (SetKind::Nodes, "NSET", listing)
            }
            "ELSET" => (SetKind::Elements, "ELSET", listing),
            _ => {
                let (kind, listing) = surface_kind(card).unwrap_or_else(|unread| {
                    entries.push((Entry::Unread(unread), Label::Outer));
                    (SetKind::Surface, Listing::Unread)
                });
                (kind, "NAME", listing)
            }
        };
        let name = card.value(parameter).ok_or(AbaqusFault::MissingParameter(parameter))?.to_owned();
        let instance = card.value("INSTANCE").map(str::to_owned);
        self.open =
            Open::Set(SetCard { origin, kind, name, instance, is_internal: card.has("INTERNAL"), entries }, listing);
        Ok(())
    }

    fn close_card(&mut self) -> Result<(), Fault> {
        let scope = match &mut self.within {
            Within::Root => &mut self.deck.root,
            Within::Part(_, scope) => scope,
            Within::Instance(instance) => &mut instance.own,
        };
        match std::mem::take(&mut self.open) {
            Open::Ignored => {}
            Open::Nodes(block, _) => scope.nodes.push(block),
            Open::Statement(statement) => self.deck.statements.push(statement),
            Open::Change(change) => self.deck.changes.push(change),
            Open::Section(section, _) => scope.sections.push(section),
            Open::Elements(block) if block.numbers.len() % block.stride != 0 => return Err(wrong_node_count(&block)),
            Open::Elements(block) => scope.elements.push(block),
            Open::Set(set, _) => scope.sets.push(set),
            Open::System(numbers) => self.system = system(&numbers).ok_or(AbaqusFault::Placement("*System"))?,
            Open::Instance(numbers) => {
                if let Within::Instance(instance) = &mut self.within {
                    instance.placement = placement(&numbers).ok_or(AbaqusFault::Placement("*Instance"))?;
                }
            }
        }
        Ok(())
    }
}

/// The error is the parameter that makes it a surface which is not read.
fn surface_kind(card: &Card) -> Result<(SetKind, Listing), String> {
    let [kind, combination] =
        [("TYPE", "ELEMENT"), ("COMBINE", "UNION")].map(|(name, default)| folded(card.value(name).unwrap_or(default)));
    if card.has("CROP") {
        Err("CROP".to_owned())
    } else if card.has("COMBINE") {
        (combination == "UNION")
            .then_some((SetKind::Surface, Listing::Surfaces))
            .ok_or(format!("COMBINE={combination}"))
    } else if "ELEMENT".starts_with(&kind) {
        Ok((SetKind::Surface, Listing::Labelled))
    } else if "NODES".starts_with(&kind) {
        Ok((SetKind::NodeSurface, Listing::Labelled))
    } else {
        Err(format!("TYPE={kind}"))
    }
}

/// A shift, and then the two ends of an axis and an angle.
fn placement(numbers: &[f64]) -> Option<Placement> {
    match numbers.as_chunks::<3>() {
        ([], []) => Some(Placement::default()),
        (&[shift], []) | (&[shift, _, _], []) => Some(Placement::shift(shift)),
        (&[shift, a, b], &[degrees]) => Placement::shift(shift).turned(a, b, degrees),
        _ => None,
    }
}

/// An origin, a point on the x axis and a point in the xy plane.
fn system(numbers: &[f64]) -> Option<Placement> {
    match numbers.as_chunks::<3>() {
        ([], []) => Some(Placement::default()),
        (&[origin], []) => Some(Placement::shift(origin)),
        (&[origin, on_x], []) => Placement::aimed(origin, on_x, None),
        (&[origin, on_x, in_plane], []) => Placement::aimed(origin, on_x, Some(in_plane)),
        _ => None,
    }
}
