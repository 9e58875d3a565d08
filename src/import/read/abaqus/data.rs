//! The data lines of nodes, elements and sets. Like CalculiX, they pass over surplus fields.

use mesh::Point;

use super::card::{fields, unquote};
use super::deck::{ElementBlock, Entry, SetCard, SetKind};
use super::element::Label;
use crate::read::error::Fault;
use crate::read::faults::AbaqusFault;
use crate::read::number;

#[derive(Clone, Copy)]
pub enum Listing {
    Plain,
    Ranges,
    /// One entry in a line, with a face or a weight.
    Labelled,
    Surfaces,
    Unread,
}

fn whole(field: &str, what: &str) -> Result<u64, Fault> {
    number::unsigned(field.as_bytes()).ok_or_else(|| Fault::unexpected(what, field.as_bytes()))
}

pub fn real(field: &str) -> Result<f64, Fault> {
    let value = if field.is_empty() { Some(0.0) } else { number::real(field.as_bytes()) };
    value.or_else(|| spaced_real(field)).ok_or_else(|| Fault::unexpected("a number", field.as_bytes()))
}

/// As in `- 1.5` and `1.5E 03`. Blanks elsewhere more likely stand for a missing comma.
fn spaced_real(field: &str) -> Option<f64> {
    let words: Vec<_> = field.split_ascii_whitespace().collect();
    let letters = ['e', 'E', 'd', 'D'];
    let is_one_number =
        |pair: &[&str]| ["+", "-"].contains(&pair[0]) || pair[0].ends_with(letters) || pair[1].starts_with(letters);
    words.windows(2).all(is_one_number).then(|| number::real(words.concat().as_bytes()))?
}

pub fn node(line: &str) -> Result<(u64, Point), Fault> {
    let mut fields = fields(line);
    let tag = whole(fields.next().unwrap_or_default(), "a node number")?;
    let mut point = [0.0; 3];
    for (coordinate, field) in point.iter_mut().zip(&mut fields) {
        *coordinate = real(field)?;
    }
    // Decimal commas give a surplus too, and mostly have no blank after them where the others do.
    let mut surplus = fields.peekable();
    let is_evenly_spaced = || [0, line.matches(',').count()].contains(&line.matches(", ").count());
    let is_zero = |field: &str| field.bytes().all(|byte| byte == b'0');
    if surplus.peek().is_none()
        || line.contains('.')
        || !line.contains(',')
        || is_evenly_spaced() && surplus.all(is_zero)
    {
        Ok((tag, point))
    } else {
        Err(Fault::unexpected("a node number and up to three coordinates with decimal points", line.as_bytes()))
    }
}

/// An element goes on in the next line until it has all its nodes.
pub fn element_line(block: &mut ElementBlock, line: &str) -> Result<(), Fault> {
    let known = block.numbers.len() % block.stride;
    let mut fields = fields(line);
    for field in fields.by_ref().take(block.stride - known) {
        block.numbers.push(whole(field, "an element or node number")?);
    }
    let was_continued = std::mem::replace(&mut block.is_continued, line.ends_with(','));
    let Some(kind) = block.kind else { return Ok(()) };
    let surplus = fields.filter(|field| number::unsigned(field.as_bytes()).is_some_and(|node| node > 0)).count();
    if kind.order.len() + surplus > kind.most_nodes() {
        // This line is more likely an element of its own, after one that is too short.
        if known > 0 && (!was_continued || surplus >= known) {
            return Err(wrong_node_count(block));
        }
        block.overlong.get_or_insert(last_element(block));
    }
    Ok(())
}

fn last_element(block: &ElementBlock) -> u64 {
    block.numbers.chunks(block.stride).next_back().map_or(0, |last| last[0])
}

pub fn wrong_node_count(block: &ElementBlock) -> Fault {
    let (element, type_name) = (last_element(block), block.type_name.clone());
    AbaqusFault::NodeCount { element, type_name, nodes: block.stride - 1 }.into()
}

pub fn set_line(set: &mut SetCard, listing: Listing, line: &str) -> Result<(), Fault> {
    let entry =
        |field: &str| number::digits(field.as_bytes()).map_or_else(|| Entry::Name(unquote(field)), Entry::Number);
    let mut fields = fields(line).filter(|field| !field.is_empty());
    match listing {
        Listing::Plain => set.entries.extend(fields.map(|field| (entry(field), Label::Outer))),
        Listing::Surfaces => set.entries.extend(fields.map(|field| (Entry::FacesOf(unquote(field)), Label::Outer))),
        Listing::Unread => {}
        Listing::Ranges => {
            let Some(start) = fields.next() else { return Ok(()) };
            let number = |field| whole(field, "a first and a last number, and a step");
            let (first, last) = (number(start)?, number(fields.next().unwrap_or_default())?);
            let step = number(fields.next().unwrap_or("1"))?.max(1);
            if last < first {
                return Err(Fault::unexpected("a rising range", line.as_bytes()));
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
