//! `[water]`, and what it asks of the rest of the job.

use super::conditions::{selection, vector};
use super::error::Fault;
use super::tree::{Entry, Table, Value};
use super::{Action, Goal, Job, Kind, Strength, WaterEntry, WaterSource};

pub const KEYS: [&str; 4] = ["unit_weight", "table", "seepage_face", "head"];
const MAX_TABLE_POINTS: usize = 10_000;
/// From peat to ore, the heaviest ground weighs this many times as much as water.
const SPECIFIC_GRAVITY: std::ops::RangeInclusive<f64> = 1.0..=5.0;

pub fn water(entry: &Entry) -> Result<WaterEntry, Fault> {
    let table = entry.table(&KEYS)?;
    let unit_weight = table.require("unit_weight", "9.81")?.positive()?;
    table.at_most_one(&["table", "seepage_face"])?;
    let source = match table.at_most_one(&["table", "head"])? {
        Some(("table", points)) => surface(&points)?,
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
    Ok(WaterEntry { unit_weight, source })
}

fn surface(entry: &Entry) -> Result<WaterSource, Fault> {
    if !matches!(entry.value(), Value::List(_)) {
        return entry.number().map(WaterSource::Level);
    }
    let items = entry.items()?;
    if items.len() > MAX_TABLE_POINTS {
        return Err(entry.fault(format!("a table may have up to {MAX_TABLE_POINTS} points; thin them out")));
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
        materials
            .iter()
            .find(|entry| entry.has(key))
            .and_then(|entry| entry.table(&super::materials::KEYS).ok()?.get(key))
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

    let gravity = job.loads.iter().find_map(|load| match &load.action {
        Action::Gravity(vector) => Some((vector.iter().fold(0.0, |most, g| g.abs().max(most)), load.scaled)),
        _ => None,
    });
    let Some((gravity, is_scaled)) = gravity.filter(|gravity| gravity.0 > 0.0) else {
        return Err(cause.fault("water needs gravity, which says what is up; add a [[load]] with gravity"));
    };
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
    if is_scaled && job.analysis.goal == Goal::LimitLoad {
        doubts.push(cause.fault(
            "the load factor multiplies the ground's weight but not the water, which at a small factor lifts it; write \
             scaled = false on gravity, or use type = \"strength_reduction\"",
        ));
    }
    let ground = job.materials.iter().map(|entry| entry.material).filter(|own| own.strength != Strength::Elastic);
    let heaviest = gravity * ground.map(|own| own.weight(true)).fold(0.0, f64::max);
    if let Some(WaterEntry { unit_weight, .. }) = job.ground.water
        && heaviest > 0.0
        && !SPECIFIC_GRAVITY.contains(&(heaviest / unit_weight))
    {
        doubts.push(cause.table(&KEYS)?.require("unit_weight", "")?.fault(format!(
            "water weighs {unit_weight} and the heaviest ground {heaviest}, where about half is usual; check that both \
             are in the same units"
        )));
    }
    Ok(doubts)
}
