//! Fills a [`Deck`] from cards and their data lines.

use super::AbaqusFault;
use super::card::{Card, fields, unquote};
use super::deck::{Deck, ElementBlock, Entry, Instance, NodeBlock, Origin, Scope, SetCard, SetKind};
use super::element::{ElementType, Label, is_discrete};
use super::placement::Placement;
use crate::mesh::Point;
use crate::mesh::read::error::{Fault, MeshError};
use crate::mesh::read::number;

/// Cards that make or move nodes and elements, so that passing over them would give another body.
const GENERATORS: [&str; 7] = ["NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT"];

/// The card that data lines now belong to.
#[derive(Default)]
enum Open {
    #[default]
    Ignored,
    Nodes(NodeBlock),
    Elements(ElementBlock),
    Set(SetCard, Listing),
    /// The numbers so far, which say where an instance is, or the nodes that follow.
    Instance(Vec<f64>),
    System(Vec<f64>),
}

#[derive(Clone, Copy)]
enum Listing {
    Plain,
    Ranges,
    /// One entry in a line, with a face or a weight.
    Labelled,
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
        match card.keyword.as_str() {
            "NODE" if card.value("SYSTEM").is_some_and(|system| !system.eq_ignore_ascii_case("R")) => {
                return Err(AbaqusFault::Generator("NODE, SYSTEM".to_owned()).into());
            }
            "NODE" => self.open = Open::Nodes(NodeBlock { origin, set: value("NSET"), nodes: Vec::new() }),
            "ELEMENT" => {
                let type_name = required("TYPE")?.to_uppercase();
                let kind = ElementType::from_name(&type_name);
                if kind.is_none() && !is_discrete(&type_name) {
                    return Err(Fault::ElementType(type_name));
                }
                let block = ElementBlock { origin, set: value("ELSET"), type_name, kind, numbers: Vec::new() };
                self.open = Open::Elements(block);
            }
            "NSET" | "ELSET" | "SURFACE" => self.open_set(card, origin)?,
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
            _ => self.ignore(card.title.clone()),
        }
        Ok(())
    }

    pub fn data(&mut self, line: &str) -> Result<(), Fault> {
        match &mut self.open {
            Open::Ignored => {}
            Open::Nodes(block) => {
                let (tag, point) = node(line)?;
                block.nodes.push((tag, self.system.apply(point)));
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

    fn ignore(&mut self, title: String) {
        self.deck.ignored.insert(title);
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

    fn open_set(&mut self, card: &Card, origin: Origin) -> Result<(), Fault> {
        let listing = if card.has("GENERATE") { Listing::Ranges } else { Listing::Plain };
        let surface_type = card.value("TYPE").unwrap_or("ELEMENT").to_uppercase();
        let (kind, parameter, listing) = match (card.keyword.as_str(), surface_type.as_str()) {
            ("NSET", _) => (SetKind::Nodes, "NSET", listing),
            ("ELSET", _) => (SetKind::Elements, "ELSET", listing),
            (_, "ELEMENT") if !card.has("COMBINE") && !card.has("CROP") => {
                (SetKind::Surface, "NAME", Listing::Labelled)
            }
            (_, "NODE") => (SetKind::NodeSurface, "NAME", Listing::Labelled),
            _ => {
                self.ignore(format!("SURFACE {}", card.value("NAME").unwrap_or_default()));
                return Ok(());
            }
        };
        let name = card.value(parameter).ok_or(AbaqusFault::MissingParameter(parameter))?.to_owned();
        let from_elements = card.value("ELSET").filter(|_| kind == SetKind::Nodes);
        let entries = from_elements.map(|set| (Entry::NodesOf(set.to_owned()), Label::Outer)).into_iter().collect();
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
            Open::Nodes(block) => scope.nodes.push(block),
            Open::Elements(block) if block.numbers.len() % block.stride() != 0 => return Err(wrong_node_count(&block)),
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

fn whole(field: &str, what: &str) -> Result<u64, Fault> {
    number::unsigned(field.as_bytes()).ok_or_else(|| Fault::unexpected(what, field.as_bytes()))
}

fn real(field: &str) -> Result<f64, Fault> {
    let value = if field.is_empty() { Some(0.0) } else { number::real(field.as_bytes()) };
    value.ok_or_else(|| Fault::unexpected("a number", field.as_bytes()))
}

fn node(line: &str) -> Result<(u64, Point), Fault> {
    let mut fields = fields(line);
    let tag = whole(fields.next().unwrap_or_default(), "a node number")?;
    let mut point = [0.0; 3];
    for (coordinate, field) in point.iter_mut().zip(&mut fields) {
        *coordinate = real(field)?;
    }
    // A normal may follow, but so would the halves of numbers written with decimal commas.
    match fields.count() {
        0 => Ok((tag, point)),
        3 if line.contains('.') => Ok((tag, point)),
        _ => Err(Fault::unexpected("a node number and up to three coordinates with decimal points", line.as_bytes())),
    }
}

/// An element goes on in the next line until it has all its nodes.
fn element_line(block: &mut ElementBlock, line: &str) -> Result<(), Fault> {
    let missing = block.stride() - block.numbers.len() % block.stride();
    let mut fields = fields(line);
    for field in fields.by_ref().take(missing) {
        block.numbers.push(whole(field, "an element or node number")?);
    }
    match block.kind {
        Some(kind) if kind.order.len() + fields.count() > kind.most_nodes() => Err(wrong_node_count(block)),
        _ => Ok(()),
    }
}

fn wrong_node_count(block: &ElementBlock) -> Fault {
    let element = block.numbers.chunks(block.stride()).next_back().map_or(0, |last| last[0]);
    AbaqusFault::NodeCount { element, type_name: block.type_name.clone(), nodes: block.stride() - 1 }.into()
}

fn set_line(set: &mut SetCard, listing: Listing, line: &str) -> Result<(), Fault> {
    let entry =
        |field: &str| number::unsigned(field.as_bytes()).map_or_else(|| Entry::Name(unquote(field)), Entry::Number);
    let mut fields = fields(line).filter(|field| !field.is_empty());
    match listing {
        Listing::Plain => set.entries.extend(fields.map(|field| (entry(field), Label::Outer))),
        Listing::Ranges => {
            let mut next = |default| whole(fields.next().unwrap_or(default), "a first and a last number, and a step");
            let (first, last, step) = (next("")?, next("")?, next("1")?);
            if step == 0 || last < first {
                return Err(Fault::unexpected("a rising range with a step above 0", line.as_bytes()));
            }
            set.entries.push((Entry::Range { first, last, step }, Label::Outer));
        }
        Listing::Labelled => {
            let Some(first) = fields.next() else { return Ok(()) };
            let word = fields.next().filter(|_| set.kind == SetKind::Surface).unwrap_or_default();
            let label = Label::parse(word).ok_or_else(|| Fault::unexpected("a face such as S1", word.as_bytes()))?;
            set.entries.push((entry(first), label));
        }
    }
    Ok(())
}
