//! `[terrain]`: a solid in layers under surveyed surfaces, in place of a mesh file.

use std::path::{Path, PathBuf};

use base::doubt::{Topic, raise};
use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::sections::existing_file;
use super::tree::{Entry, Table, Value};
use super::{Action, Job, Kind, keys};

pub const MAX_LAYERS: usize = 15;
const MAX_CORNERS: usize = 500;
const MAX_POINTS: u64 = 20_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Terrain {
    pub base: f64,
    /// `None` leaves it to the points of the first top.
    pub outline: Option<Vec<[f64; 2]>>,
    /// From the top down.
    pub layers: Vec<Layer>,
    /// How many points in plan the surfaces are at first simplified to.
    pub points: Option<usize>,
    /// Lower banks are the survey's roughness, and need not stand.
    pub least_bank: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layer {
    pub name: String,
    pub top: Top,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Top {
    Level(f64),
    File(PathBuf),
}

/// An ellipse in plan where an analysis needs the surveys more closely.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Zone {
    pub centre: [f64; 2],
    /// The direction of the first radius.
    pub along: [f64; 2],
    pub radii: [f64; 2],
    /// The points to add, as a share of those that it has.
    pub growth: f64,
}

impl Zone {
    /// The coordinates in which it is the unit circle.
    #[inline]
    pub fn local(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let ([x, y], [cos, sin]) = ([x - self.centre[0], y - self.centre[1]], self.along);
        [(x * cos + y * sin) / self.radii[0], (y * cos - x * sin) / self.radii[1]]
    }
}

/// `None` if the job has no such section.
pub fn terrain(path: &Path, root: &Table, mesh: &Table) -> Result<Option<Terrain>, Fault> {
    let Some(section) = root.get("terrain") else { return Ok(None) };
    if let Some(other) = mesh.get("file").or(mesh.get("facets")).or(root.get("geometry")) {
        return Err(other.fault("[terrain] stands in place of a mesh file or a drawing; remove one of the two"));
    }
    let table = section.table(&keys::TERRAIN)?;
    let entries = table.require("layer", "[{ name = \"soil\", top = \"ground.asc\" }]")?.items()?;
    if let Some(extra) = entries.get(MAX_LAYERS) {
        return Err(extra.fault(format!("a terrain may have up to {MAX_LAYERS} layers; join those that are alike")));
    }
    let layers: Vec<_> = entries.iter().map(|entry| layer(path, entry)).collect::<Result<_, _>>()?;
    let outline = table.optional("outline", outline)?;
    if outline.is_none() && matches!(layers[0].top, Top::Level(_)) {
        return Err(section.fault(
            "`outline` is missing, and a level spans nothing; add it, as in outline = [[0, 0], [45, 0], [45, 20]]",
        ));
    }
    Ok(Some(Terrain {
        base: table.require("base", "0")?.number()?,
        outline,
        layers,
        points: table.optional("points", |entry| Ok(entry.count(4..=MAX_POINTS)? as usize))?,
        least_bank: table.optional("least_bank", Entry::not_negative)?.unwrap_or(0.0),
    }))
}

fn layer(path: &Path, entry: &Entry) -> Result<Layer, Fault> {
    let table = entry.table(&["name", "top"])?;
    let name = table.require("name", "\"clay\"")?.text("a name in quotes")?.to_owned();
    Ok(Layer { name, top: level_or_file(path, &table.require("top", "\"ground.asc\"")?)? })
}

/// A number in quotes is a slip, and no file's name.
pub fn level_or_file(path: &Path, entry: &Entry) -> Result<Top, Fault> {
    match entry.value() {
        Value::Text(text) if text.replace(',', ".").parse::<f64>().is_err() => {
            existing_file(path, entry).map(Top::File)
        }
        _ => entry.number().map(Top::Level),
    }
}

fn outline(entry: &Entry) -> Result<Vec<[f64; 2]>, Fault> {
    let corner = |item: &Entry| match (item.value(), &item.items()?[..]) {
        (Value::List(_), [x, y]) => Ok([x.number()?, y.number()?]),
        _ => Err(item.expected("a corner in plan, as [x, y] (a decimal comma splits a number)")),
    };
    let corners: Vec<_> = entry.items()?.iter().map(corner).collect::<Result<_, _>>()?;
    if !(3..=MAX_CORNERS).contains(&corners.len()) {
        return Err(entry.fault(format!("an outline has 3 to {MAX_CORNERS} corners, but this has {}", corners.len())));
    }
    Ok(corners)
}

/// A terrain is a solid with z up.
pub fn check(job: &mut Job, root: &Table) -> Result<(), Fault> {
    let Some(section) = root.get("terrain") else { return Ok(()) };
    if job.kind.is_some_and(|kind| kind != Kind::Solid) {
        return Err(section.fault("a terrain is a 3D body; use kind = \"solid\", or draw a section under [geometry]"));
    }
    if *job.up.get_or_insert(2) != 2 {
        return Err(section.fault("a terrain has z up; remove model.up"));
    }
    let gravities = job.loads.iter().filter_map(|load| match &load.action {
        Action::Gravity(vector) => vector.get(2).copied(),
        _ => None,
    });
    if gravities.reduce(f64::min).is_some_and(|least| least >= 0.0) {
        let fault = section.fault("a terrain has z up, and no gravity points down; write gravity = [0, 0, -1]");
        raise(Topic::Gravity, format!("{}{fault}", job.path.display()));
    }
    Ok(())
}
