//! `[[rigid]]` and `[[interface]]`.

use super::error::Fault;
use super::keys;
use super::materials::keeps_strength;
use super::strength::friction_angle;
use super::tree::{Entry, Value};
use super::values::{selection, vector};
use super::{Joint, RigidEntry, Selection};

pub const MOTION_NAMES: [&str; 6] = ["x", "y", "z", "rx", "ry", "rz"];

pub fn rigids(entries: &[Entry]) -> Result<Vec<RigidEntry>, Fault> {
    let mut rigids: Vec<RigidEntry> = Vec::new();
    for entry in entries {
        let table = entry.table(&keys::RIGID)?;
        let written = table.require("name", "\"footing\"")?;
        let name = written.text("a name in quotes")?;
        if let Some(first) = rigids.iter().position(|earlier| earlier.name == *name) {
            return Err(written.fault(format!("rigid.{first} has this name already; give each body its own")));
        }
        let (mut fix, words) = ([false; 6], std::array::from_fn::<_, 6, _>(|motion| (MOTION_NAMES[motion], motion)));
        for item in table.optional("fix", Entry::items_if_any)?.unwrap_or_default() {
            fix[item.choice(&words)?] = true;
        }
        let boundary = selection(&table.require("boundary", "\"footing\"")?)?;
        rigids.push(RigidEntry { name: name.into(), boundary, fix, centre: table.optional("centre", vector)? });
    }
    Ok(rigids)
}

fn tension(entry: &Entry) -> Result<f64, Fault> {
    if *entry.value() == Value::Float(f64::INFINITY) { Ok(f64::INFINITY) } else { entry.not_negative() }
}

pub fn interface(entry: &Entry) -> Result<(Selection, Joint), Fault> {
    let table = entry.table(&keys::INTERFACE)?;
    let friction_angle = friction_angle(&table)?;
    let dilation =
        |own: &Entry| own.number_if("from 0 to the friction angle", |own| (0.0..=friction_angle).contains(&own));
    let joint = Joint {
        cohesion: table.require("cohesion", "10")?.not_negative()?,
        friction_angle,
        tensile_strength: table.optional("tensile_strength", tension)?,
        keeps_strength: keeps_strength(&table)?,
        is_tight: table.optional("tight", Entry::flag)?.unwrap_or(false),
        dilation_angle: table.optional("dilation_angle", dilation)?,
    };
    Ok((selection(&table.require("boundary", "\"joint\"")?)?, joint))
}
