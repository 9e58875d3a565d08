//! The values that many sections have: selections, vectors and linear fields.

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::lists::listing;
use super::selection::{AXIS_NAMES, Selection, Selector};
use super::tree::{Entry, Value};

/// What makes a value a linear field: it gains gradient · (x − at). An empty `at` is the origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Slope<V> {
    pub gradient: V,
    pub at: V,
}

impl Slope<[f64; 3]> {
    #[inline]
    pub fn gain(&self, point: [f64; 3]) -> f64 {
        (0..3).map(|k| self.gradient[k] * (point[k] - self.at[k])).sum()
    }
}

pub fn selection(entry: &Entry) -> Result<Selection, Fault> {
    entry.items()?.iter().map(selector).collect::<Result<_, _>>().map(Selection)
}

fn selector(entry: &Entry) -> Result<Selector, Fault> {
    if let Some(listing) = listing(entry) {
        return listing.map(Selector::Listed);
    }
    match entry.value() {
        Value::Text(name) => Ok(Selector::Name(name.clone())),
        Value::Integer(tag) => Ok(Selector::Tag(*tag)),
        Value::Table(pairs) if !pairs.is_empty() => {
            let table = entry.table(&AXIS_NAMES)?;
            let [x, y, z] = AXIS_NAMES.map(|axis| table.optional(axis, range));
            Ok(Selector::Position([x?, y?, z?]))
        }
        _ => Err(entry.expected("a group's name, its tag number, or a position such as { x = 0 }")),
    }
}

fn range(entry: &Entry) -> Result<[f64; 2], Fault> {
    match numbers(entry)?[..] {
        [at] => Ok([at, at]),
        [from, to] if from <= to => Ok([from, to]),
        _ => Err(entry.fault("must be one coordinate, or [from, to] with the smaller one first")),
    }
}

pub fn numbers(entry: &Entry) -> Result<Vec<f64>, Fault> {
    entry.items()?.iter().map(Entry::number).collect()
}

type Field = (f64, Option<Slope<Vec<f64>>>);

/// A number that `read` accepts, or a linear field, whose range the mesh decides.
pub fn field(entry: &Entry, read: impl Fn(&Entry) -> Result<f64, Fault>) -> Result<Field, Fault> {
    if !matches!(entry.value(), Value::Table(_)) {
        return Ok((read(entry)?, None));
    }
    let table = entry.table(&["value", "gradient", "at"])?;
    let (gradient, at) = (vector(&table.require("gradient", "[0, -1]")?)?, table.optional("at", vector)?);
    Ok((table.require("value", "0")?.number()?, Some(Slope { gradient, at: at.unwrap_or_default() })))
}

pub fn vector(entry: &Entry) -> Result<Vec<f64>, Fault> {
    components(entry, |item| item.number())
}

pub fn components<T>(entry: &Entry, read: impl Fn(&Entry) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
    if !matches!(entry.value(), Value::List(_)) {
        return Err(entry.expected("a vector such as [0, -1]"));
    }
    let components: Vec<T> = entry.items()?.iter().map(read).collect::<Result<_, _>>()?;
    match components.len() {
        2 | 3 => Ok(components),
        length => Err(entry.fault(format!(
            "the vector has length {length}; give 2 components in 2D or 3 in 3D (a decimal comma splits a number)"
        ))),
    }
}
