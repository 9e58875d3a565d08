//! `[geometry]`.

use std::path::Path;

use super::drawing::{Drawing, Sweep};
use super::error::Fault;
use super::keys;
use super::shapes::{line, region};
use super::tree::{Entry, Table};
use super::{Job, Kind, cad};

/// Of all regions and lines together. Each becomes a vertex of the first mesh.
pub const MAX_POINTS: usize = 50_000;

/// `None` if the job has no such section.
pub fn drawing(job: &Path, root: &Table, mesh: &Table) -> Result<Option<Drawing>, Fault> {
    let Some(section) = root.get("geometry") else { return Ok(None) };
    if let Some(file) = mesh.get("file").or(mesh.get("facets")) {
        return Err(file.fault("[geometry] stands in place of a mesh file; remove one of the two"));
    }
    let table = section.table(&keys::GEOMETRY)?;
    let sweep = sweep(&table)?;
    let entries = |key| Ok(table.optional(key, Entry::items)?.unwrap_or_default());
    let regions: Vec<_> = entries("region")?.iter().map(|own| region(own, sweep)).collect::<Result<_, _>>()?;
    let lines: Vec<_> = entries("line")?.iter().map(|own| line(own, sweep)).collect::<Result<_, _>>()?;
    let file = cad::file(job, &table)?;
    if file.is_none() && regions.iter().all(|region| region.is_hole) {
        return Err(section
            .fault("the drawing has no body; add a [[geometry.region]] with a name and a polygon, or a DXF `file`"));
    }
    let drawing = Drawing { file, regions, lines, sweep };
    let count = drawing.points();
    if count > MAX_POINTS {
        let problem = format!("the drawing has {count} points, and the limit is {MAX_POINTS}; thin them out");
        return Err(section.fault(problem));
    }
    Ok(Some(drawing))
}

fn sweep(table: &Table) -> Result<Option<Sweep>, Fault> {
    // The two faces of a thinner wedge or slit would count as one.
    let is_angle = |degrees: f64| (0.1..=359.9).contains(&degrees) || degrees == 360.0;
    Ok(match table.at_most_one(&["extrude", "revolve"])? {
        Some(("extrude", entry)) => Some(Sweep::Extrude(entry.positive()?)),
        Some((_, entry)) => Some(Sweep::Revolve(entry.number_if("in degrees from 0.1 to 359.9, or 360", is_angle)?)),
        None => None,
    })
}

pub fn check_kind(job: &Job, root: &Table) -> Result<(), Fault> {
    let (Some(drawing), Some(section)) = (&job.mesh.drawing, root.get("geometry")) else { return Ok(()) };
    let is_solid = drawing.sweep.is_some();
    let problem = match (job.kind, is_solid) {
        (None, false) => {
            "the job must say what the drawing stands for; add kind = \"plane_strain\", \"plane_stress\" or \
             \"axisymmetric\" under [model]"
        }
        (Some(Kind::Solid), false) => {
            "kind = \"solid\" needs a length along z or an angle about y; add one, as in extrude = 5 or revolve = 90"
        }
        (Some(kind), true) if kind != Kind::Solid => {
            "extrude or revolve makes a 3D body; remove it, or use kind = \"solid\""
        }
        _ => return Ok(()),
    };
    Err(section.fault(problem))
}
