//! Reads the lists that only a job on a deck has.

use super::error::Fault;
use super::listing::{Item, Listing, Sort};
use super::tree::{Entry, Value};

/// `None` if the entry is no table with a key of a listing.
pub fn listing(entry: &Entry) -> Option<Result<Listing, Fault>> {
    let sort = Sort::ALL.into_iter().find(|sort| entry.has(sort.key()))?;
    let read = || {
        let items = entry.table(&[sort.key()])?.require(sort.key(), "[1, 2]")?.items()?;
        Ok(Listing { sort, items: items.iter().map(|own| item(own, sort)).collect::<Result<_, _>>()? })
    };
    Some(read())
}

fn item(entry: &Entry, sort: Sort) -> Result<Item, Fault> {
    match (sort, entry.value(), &entry.items()?[..]) {
        (Sort::Faces, Value::List(_), [elements, face]) => {
            Ok(Item { name: name(elements)?, face: Some(face.count(1..=6)? as u8) })
        }
        (Sort::Faces, Value::Text(surface), _) => Ok(Item::named(surface)),
        (Sort::Faces, ..) => Err(entry.expected("a surface's name, or an element and its face, as in [[12, 3]]")),
        _ => name(entry).map(Item::named),
    }
}

fn name(entry: &Entry) -> Result<String, Fault> {
    match entry.value() {
        Value::Text(name) => Ok(name.clone()),
        Value::Integer(number) => Ok(number.to_string()),
        _ => Err(entry.expected("a whole number or the name of a set")),
    }
}
