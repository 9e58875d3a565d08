//! `[[material]]`.

use std::f64::consts::FRAC_PI_2;
use std::path::Path;

use super::error::Fault;
use super::keys;
use super::strength::{self, CRITERIA, Strength};
use super::tree::{Entry, Table};
use super::values::{field, selection};
use super::{Material, MaterialEntry, Options, advice};

/// `alone` says that the job has no other material.
pub fn material(path: &Path, entry: &Entry, alone: bool) -> Result<MaterialEntry, Fault> {
    let table = entry.table(&keys::MATERIAL)?;
    let region = table.optional("region", selection)?;
    if region.is_none() && !alone {
        return Err(entry.fault("`region` is missing; with several materials, each must name its region"));
    }
    let (used, read_strength) = table.require("criterion", "\"von_mises\"")?.choice(CRITERIA)?;
    let mut foreign = strength::KEYS.iter().filter(|key| !used.contains(key));
    if let Some((key, unused)) = foreign.find_map(|key| Some((key, table.get(key)?))) {
        let cure = advice::for_strength_key(key, used);
        let takes = if used.is_empty() { "no strength".into() } else { used.join(", ") };
        return Err(unused.fault(format!("the chosen criterion does not use this key (it takes {takes}); {cure}")));
    }
    let strength = read_strength(&table)?;
    let needs_moduli = matches!(strength, Strength::Energy { .. }) || entry.has("young") || entry.has("poisson");
    let [young, poisson] = if needs_moduli { moduli(&table)? } else { [1.0, 0.0] };
    let unit_weight = table.optional("unit_weight", Entry::not_negative)?.unwrap_or(0.0);
    let material = Material { young, poisson, unit_weight, strength, options: options(&table, strength)? };
    for angle in ["friction_angle", "dilation_angle"].into_iter().filter_map(|key| table.get(key)) {
        let value = angle.number()?;
        if value > 0.0 && value < FRAC_PI_2 {
            let doubt = format!(
                "{value} looks like radians, but angles are in degrees; if you meant {:.1} degrees, write that",
                value.to_degrees()
            );
            tracing::warn!("{}{}", path.display(), angle.fault(doubt));
        }
    }
    let graded = { strength }.gradable().and_then(|(key, _)| table.get(key));
    let slope = graded.map(|entry| field(&entry, |entry| entry.number())).transpose()?.and_then(|field| field.1);
    let permeability = table.optional("permeability", |entry| entry.items()?.iter().map(Entry::positive).collect())?;
    Ok(MaterialEntry { region, material, slope, permeability })
}

fn options(table: &Table, strength: Strength) -> Result<Options, Fault> {
    let cut_off = |entry: &Entry| match strength.is_shear() {
        true => entry.not_negative(),
        false => Err(entry.fault("only a shear criterion takes a cut-off; remove it")),
    };
    Ok(Options {
        tensile_strength: table.optional("tensile_strength", cut_off)?,
        keeps_strength: keeps_strength(table)?,
        saturated_unit_weight: table.optional("saturated_unit_weight", Entry::not_negative)?,
        ru: table.optional("ru", |entry| entry.number_if("from 0 to 1", |ru| (0.0..=1.0).contains(&ru)))?,
        ..Options::default()
    })
}

pub fn keeps_strength(table: &Table) -> Result<bool, Fault> {
    Ok(table.optional("reduce", Entry::flag)? == Some(false))
}

fn moduli(table: &Table) -> Result<[f64; 2], Fault> {
    let range = "above -1 and below 0.5 (use 0.49 for a nearly incompressible material)";
    let young = table.require("young", "206900")?.positive()?;
    Ok([young, table.require("poisson", "0.3")?.number_if(range, |ratio| ratio > -1.0 && ratio < 0.5)?])
}
