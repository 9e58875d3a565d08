//! `[water]`, and what it asks of the rest of the job.

use std::path::Path;

use base::doubt::{Topic, raise};

use super::error::Fault;
use super::keys;
use super::terrain::{Top, level_or_file};
use super::tree::{Entry, Table, Value};
use super::values::{selection, vector};
use super::{Action, Job, Kind, Strength, WaterEntry, WaterSource};

const MAX_TABLE_POINTS: usize = 10_000;
/// Fixed gravity that is less than this share of a scaled one is not the weight.
const WHOLE_WEIGHT: f64 = 0.7;

pub fn water(path: &Path, entry: &Entry) -> Result<WaterEntry, Fault> {
    let table = entry.table(&keys::WATER)?;
    let unit_weight = table.require("unit_weight", "9.81")?.positive()?;
    table.at_most_one(&["table", "seepage_face"])?;
    let source = match table.at_most_one(&["table", "head"])? {
        Some(("table", points)) => surface(path, &points)?,
        Some((_, heads)) => {
            let head = |entry: &Entry| {
                let table = entry.table(&["boundary", "level"])?;
                Ok((selection(&table.require("boundary", "\"inlet\"")?)?, table.require("level", "10")?.number()?))
            };
            let heads = heads.items()?.iter().map(head).collect::<Result<_, Fault>>()?;
            WaterSource::Seepage(heads, table.optional("seepage_face", selection)?)
        }
        None if entry.has("seepage_face") => {
            return Err(entry.fault("`head` is missing, and seepage needs one; add a [[water.head]] with its level"));
        }
        None => return Err(entry.fault("the water is nowhere; add `table`, or a [[water.head]] for seepage")),
    };
    let (dry, flooded) = (table.optional("dry", selection)?, table.optional("flooded", selection)?);
    Ok(WaterEntry { unit_weight, source, dry, flooded })
}

fn surface(path: &Path, entry: &Entry) -> Result<WaterSource, Fault> {
    if !matches!(entry.value(), Value::List(_)) {
        return Ok(match level_or_file(path, entry)? {
            Top::Level(level) => WaterSource::Level(level),
            Top::File(file) => WaterSource::File(file),
        });
    }
    let items = entry.items()?;
    if items.len() > MAX_TABLE_POINTS {
        return Err(entry.fault(format!("a table may have up to {MAX_TABLE_POINTS} points here; put more in a file")));
    }
    let points: Vec<_> = items.iter().map(vector).collect::<Result<_, _>>()?;
    match points.iter().position(|point| point.len() != points[0].len()) {
        Some(odd) => {
            Err(items[odd].fault(format!("the first point has {} coordinates, and so must all", points[0].len())))
        }
        None => Ok(WaterSource::Table(points)),
    }
}

/// `materials` are where the job's were written.
pub fn check(job: &Job, root: &Table, materials: &[Entry]) -> Result<(), Fault> {
    cautions(job, root, materials)?.iter().for_each(|doubt| tracing::warn!("{}{doubt}", job.path.display()));
    Ok(())
}

fn cautions(job: &Job, root: &Table, materials: &[Entry]) -> Result<Vec<Fault>, Fault> {
    let written = |key: &'static str| {
        materials.iter().find(|entry| entry.has(key)).and_then(|entry| entry.table(&keys::MATERIAL).ok()?.get(key))
    };
    let has_seepage = matches!(job.ground.water, Some(WaterEntry { source: WaterSource::Seepage(..), .. }));
    let idle = [
        ("saturated_unit_weight", job.ground.water.is_none(), "[water]"),
        ("permeability", !has_seepage, "[[water.head]]"),
    ];
    let idle = idle.into_iter().filter(|key| key.1);
    let mut doubts: Vec<_> = idle
        .filter_map(|(key, _, needed)| Some(written(key)?.fault(format!("this has no effect with no {needed}"))))
        .collect();
    let Some(cause) = root.get("water").or_else(|| written("ru")) else { return Ok(doubts) };

    if job.loads.iter().all(|load| gravity(&load.action).iter().all(|&own| own == 0.0)) {
        return Err(cause.fault("water needs gravity, which says what is up; add a [[load]] with gravity"));
    }
    if job.kind == Some(Kind::PlaneStress) {
        return Err(cause.fault("a sheet in plane stress holds no pore pressure; use kind = \"plane_strain\""));
    }
    for (own, entry) in job.materials.iter().zip(materials) {
        if matches!(own.material.strength, Strength::Energy { .. }) {
            return Err(entry.fault("the energy criterion has no meaning for effective stress; choose another"));
        }
        if has_seepage && own.permeability.is_none() {
            return Err(
                entry.fault("`permeability` is missing, and seepage needs it; add it, as in permeability = 1e-6")
            );
        }
    }
    let loads = root.optional("load", Entry::items)?.unwrap_or_default();
    if let Some(entry) = scaled_weight(job).map(|index| &loads[index]) {
        let text = "the load factor multiplies the ground's weight but not the water, so it is no factor of safety; use \
                    type = \"strength_reduction\", or write scaled = false";
        if entry.has("scaled") {
            doubts.push(entry.fault(text));
        } else {
            raise(
                Topic::ScaledWeight,
                format!("{}{}", job.path.display(), entry.fault(format!("{text} or scaled = true"))),
            );
        }
    }
    Ok(doubts)
}

/// Empty for another load.
fn gravity(action: &Action<Vec<f64>>) -> &[f64] {
    if let Action::Gravity(vector) = action { vector } else { &[] }
}

/// The load, if the weight itself is scaled and not only an earthquake beside it.
fn scaled_weight(job: &Job) -> Option<usize> {
    let strength = |index: usize| gravity(&job.loads[index].action).iter().fold(0.0, |sum: f64, &own| sum.hypot(own));
    let strongest = |is_scaled: bool| {
        let loads = (0..job.loads.len()).filter(|&index| job.loads[index].scaled == is_scaled);
        loads.max_by(|&a, &b| strength(a).total_cmp(&strength(b)))
    };
    let fixed = strongest(false).map_or(0.0, strength);
    strongest(true)
        .filter(|&index| !job.analysis.goal.reduces_strength() && fixed < WHOLE_WEIGHT * strength(index).min(1.0))
}
