//! The keys of `[geometry]` that take the body from a DXF file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::sections::existing_file;
use super::tree::{Entry, Table, Value};
use super::values::numbers;

/// Its regions and lines are drawn before those that the job writes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CadFile {
    pub path: PathBuf,
    /// If there are none, all that are visible.
    pub layers: Vec<String>,
    /// The job's length of one unit of the file.
    pub scale: Option<f64>,
    /// The layers and texts whose faces are no body.
    pub hole_names: Vec<String>,
    /// A point in each other such face.
    pub hole_points: Vec<[f64; 2]>,
}

pub fn file(job: &Path, table: &Table) -> Result<Option<CadFile>, Fault> {
    let Some(file) = table.get("file") else {
        let idle = ["layers", "scale", "holes"].into_iter().find_map(|key| table.get(key));
        return idle.map_or(Ok(None), |entry| {
            Err(entry.fault("this is for a DXF file only; name one, as in file = \"section.dxf\", or remove this"))
        });
    };
    let items = |key| Ok(table.optional(key, Entry::items)?.unwrap_or_default());
    let (points, names): (Vec<_>, Vec<_>) =
        items("holes")?.into_iter().partition(|item: &Entry| matches!(item.value(), Value::List(_)));
    let hole_name = |item: &Entry| item.text("a name in quotes or a point in brackets of its own").map(String::from);
    Ok(Some(CadFile {
        path: existing_file(job, &file)?,
        layers: items("layers")?.iter().map(layer).collect::<Result<_, _>>()?,
        scale: table.optional("scale", Entry::positive)?,
        hole_names: names.iter().map(hole_name).collect::<Result<_, _>>()?,
        hole_points: points.iter().map(point).collect::<Result<_, _>>()?,
    }))
}

/// Many layers are called by a number, and every drawing has the layer 0.
fn layer(entry: &Entry) -> Result<String, Fault> {
    match entry.value() {
        Value::Integer(number) => Ok(number.to_string()),
        _ => entry.text("a layer's name in quotes").map(String::from),
    }
}

fn point(entry: &Entry) -> Result<[f64; 2], Fault> {
    numbers(entry)?.try_into().map_err(|_| entry.fault("a point is [x, y]; give two numbers"))
}
