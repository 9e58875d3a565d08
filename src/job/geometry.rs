//! `[geometry]`.

use super::drawing::{Drawing, Line, Region};
use super::error::Fault;
use super::keys;
use super::tree::{Entry, Table, Value};
use super::{Job, Kind};

/// Of all regions and lines together. Each is compared with every edge.
const MAX_POINTS: usize = 5000;

/// `None` if the job has no such section.
pub fn drawing(root: &Table, mesh: &Table) -> Result<Option<Drawing>, Fault> {
    let Some(section) = root.get("geometry") else { return Ok(None) };
    if let Some(file) = mesh.get("file").or(mesh.get("facets")) {
        return Err(file.fault("[geometry] stands in place of a mesh file; remove one of the two"));
    }
    let table = section.table(&keys::GEOMETRY)?;
    let entries = |key| Ok(table.optional(key, Entry::items)?.unwrap_or_default());
    let regions: Vec<_> = entries("region")?.iter().map(region).collect::<Result<_, _>>()?;
    let lines: Vec<_> = entries("line")?.iter().map(line).collect::<Result<_, _>>()?;
    if regions.iter().all(|region| region.is_hole) {
        return Err(section.fault("the drawing has no body; add a [[geometry.region]] with a name and a polygon"));
    }
    let count: usize =
        regions.iter().map(|own| own.polygon.len()).chain(lines.iter().map(|own| own.points.len())).sum();
    if count > MAX_POINTS {
        let problem = format!("the drawing has {count} points, and the limit is {MAX_POINTS}; thin them out");
        return Err(section.fault(problem));
    }
    Ok(Some(Drawing { regions, lines, extrude: table.optional("extrude", Entry::positive)? }))
}

fn region(entry: &Entry) -> Result<Region, Fault> {
    let table = entry.table(&["name", "polygon", "hole"])?;
    Ok(Region {
        name: table.optional("name", name)?,
        polygon: points(&table.require("polygon", "[[0, 0], [10, 0], [10, 5]]")?, 3)?,
        is_hole: table.optional("hole", Entry::flag)?.unwrap_or(false),
    })
}

fn line(entry: &Entry) -> Result<Line, Fault> {
    let table = entry.table(&["name", "points"])?;
    Ok(Line {
        name: name(&table.require("name", "\"nail\"")?)?,
        points: points(&table.require("points", "[[0, 0], [10, 5]]")?, 2)?,
    })
}

fn name(entry: &Entry) -> Result<String, Fault> {
    entry.text("a name in quotes").map(String::from)
}

fn points(entry: &Entry, fewest: usize) -> Result<Vec<[f64; 2]>, Fault> {
    let point = |item: &Entry| match (item.value(), &item.items()?[..]) {
        (Value::List(_), [x, y]) => Ok([x.number()?, y.number()?]),
        (Value::List(_), numbers) => Err(item.fault(format!(
            "a point is [x, y], but this has {} numbers (a decimal comma splits one; for 3D, use geometry.extrude)",
            numbers.len()
        ))),
        _ => Err(item.expected("a point in brackets of its own, as in [[0, 0], [10, 5]]")),
    };
    let points: Vec<_> = entry.items()?.iter().map(point).collect::<Result<_, _>>()?;
    if points.len() < fewest {
        return Err(entry.fault(format!("this needs at least {fewest} points, but has {}", points.len())));
    }
    Ok(points)
}

pub fn check_kind(job: &Job, root: &Table) -> Result<(), Fault> {
    let (Some(drawing), Some(section)) = (&job.mesh.drawing, root.get("geometry")) else { return Ok(()) };
    let is_solid = drawing.extrude.is_some();
    let problem = match (job.kind, is_solid) {
        (None, false) => {
            "the job must say what the drawing stands for; add kind = \"plane_strain\", \"plane_stress\" or \
             \"axisymmetric\" under [model]"
        }
        (Some(Kind::Solid), false) => "kind = \"solid\" needs a length along z; add it, as in extrude = 5",
        (Some(kind), true) if kind != Kind::Solid => "extrude makes a 3D body; remove it, or use kind = \"solid\"",
        _ => return Ok(()),
    };
    Err(section.fault(problem))
}
