//! The regions and lines that are written under `[geometry]`.

use std::f64::consts::TAU;

use tracing::warn;

use super::drawing::{Corner, Line, Region, Sweep};
use super::error::Fault;
use super::tree::{Entry, Table, Value};

/// In radians. An arc that lacks less than this of a full turn has its three points in line.
const LEAST_OPENING: f64 = 1e-6;

pub fn region(entry: &Entry, sweep: Option<Sweep>) -> Result<Region, Fault> {
    let table = entry.table(&["name", "polygon", "circle", "hole", "z"])?;
    let is_hole = table.optional("hole", Entry::flag)?.unwrap_or(false);
    let polygon = match table.at_most_one(&["polygon", "circle"])? {
        Some(("circle", entry)) => circle(&entry)?,
        _ => corners(&table.require("polygon", "[[0, 0], [10, 0], [10, 5]]")?, true)?,
    };
    Ok(Region {
        name: table.optional("name", name)?,
        polygon,
        is_hole,
        z: range(&table, sweep, is_hole)?,
        source: None,
    })
}

pub fn line(entry: &Entry, sweep: Option<Sweep>) -> Result<Line, Fault> {
    let table = entry.table(&["name", "points", "z"])?;
    Ok(Line {
        name: name(&table.require("name", "\"nail\"")?)?,
        points: corners(&table.require("points", "[[0, 0], [10, 5]]")?, false)?,
        z: range(&table, sweep, false)?,
        source: None,
    })
}

fn name(entry: &Entry) -> Result<String, Fault> {
    entry.text("a name in quotes").map(String::from)
}

fn circle(entry: &Entry) -> Result<Vec<Corner>, Fault> {
    let table = entry.table(&["centre", "radius"])?;
    let centre = point(&table.require("centre", "[0, 0]")?, "a point, as in [0, 0]")?;
    Ok(Corner::circle(centre, table.require("radius", "1")?.positive()?))
}

fn point(entry: &Entry, wanted: &str) -> Result<[f64; 2], Fault> {
    match (entry.value(), &entry.items()?[..]) {
        (Value::List(_), [x, y]) => Ok([x.number()?, y.number()?]),
        (Value::List(_), numbers) => Err(entry.fault(format!(
            "a point is [x, y], but this has {} numbers (a decimal comma splits one; for 3D, use geometry.extrude)",
            numbers.len()
        ))),
        _ => Err(entry.expected(wanted)),
    }
}

fn corners(entry: &Entry, is_closed: bool) -> Result<Vec<Corner>, Fault> {
    let (items, mut corners, mut arcs) = (entry.items()?, Vec::<Corner>::new(), Vec::new());
    for item in &items {
        if !matches!(item.value(), Value::Table(_)) {
            corners.push(point(item, "a point in brackets of its own, as in [[0, 0], [10, 5]]")?.into());
            continue;
        }
        let through = point(&item.table(&["through"])?.require("through", "[1, 1]")?, "a point, as in [1, 1]")?;
        match corners.last_mut() {
            Some(Corner { through: free @ None, .. }) => *free = Some(through),
            Some(_) => return Err(item.fault("an arc passes through one point; put a corner between two arcs")),
            None => return Err(item.fault("this arc has no start; put it after the corner at which it starts")),
        }
        arcs.push((corners.len() - 1, through, item));
    }
    let fewest = if is_closed && arcs.is_empty() { 3 } else { 2 };
    if corners.len() < fewest {
        return Err(entry.fault(format!("this needs at least {fewest} points, but has {}", corners.len())));
    }
    for (start, through, item) in arcs {
        let Some(&end) = corners.get(start + 1).or(corners.first().filter(|_| is_closed)) else {
            return Err(item.fault("this arc has no end; add the point at which it ends"));
        };
        let arc = corners[start].edge_to(end);
        let problem = if arc.from == arc.to {
            "this arc ends where it starts; draw a whole circle as two arcs, or a region as circle = { centre = [0, 0], \
             radius = 1 }"
        } else if through == arc.from || through == arc.to {
            "this is an end of the arc; give a point between its ends"
        } else if arc.turn.abs() > TAU - LEAST_OPENING {
            "this is in line with the arc's ends and beyond them, so no circle passes through the three; give a point \
             on the arc"
        } else {
            continue;
        };
        return Err(item.fault(problem));
    }
    Ok(corners)
}

fn range(table: &Table, sweep: Option<Sweep>, may_stick_out: bool) -> Result<Option<[f64; 2]>, Fault> {
    let Some(entry) = table.get("z") else { return Ok(None) };
    let Some(Sweep::Extrude(length)) = sweep else {
        return Err(entry.fault("only an extruded drawing has ranges of z; use geometry.extrude, or remove this"));
    };
    let (from, to) = match super::values::numbers(&entry)?[..] {
        [from, to] if from < to => (from, to),
        _ => return Err(entry.fault("must be [from, to] with the smaller one first, as in z = [0, 2]")),
    };
    let reach = format!("the body reaches from z = 0 to geometry.extrude = {length}");
    if to <= 0.0 || from >= length {
        return Err(entry.fault(format!("{reach}, and this lies beyond it; move it, or extrude further")));
    }
    if !may_stick_out && (from < 0.0 || to > length) {
        warn!("{}: {reach}, and what lies beyond is left out", entry.key());
    }
    Ok(Some([from.max(0.0), to.min(length)]))
}
