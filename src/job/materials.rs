//! `[[material]]`.

use std::f64::consts::FRAC_PI_2;
use std::path::Path;

use super::conditions::{field, selection};
use super::error::Fault;
use super::keys;
use super::tree::{Entry, Table};
use super::{Davis, Material, MaterialEntry, Options, Rock, Soil, Strength, advice};

const SOIL_KEYS: &[&str] = &["cohesion", "friction_angle", "dilation_angle", "davis"];

/// A criterion's keys, and how to read them.
type Criterion = (&'static [&'static str], fn(&Table) -> Result<Strength, Fault>);

const CRITERIA: [(&str, Criterion); 7] = [
    ("von_mises", (&["yield_stress"], |table| Ok(Strength::VonMises { yield_stress: yield_stress(table)? }))),
    ("tresca", (&["yield_stress"], |table| Ok(Strength::Tresca { yield_stress: yield_stress(table)? }))),
    ("mohr_coulomb", (SOIL_KEYS, |table| soil(table).map(Strength::MohrCoulomb))),
    ("drucker_prager", (SOIL_KEYS, |table| soil(table).map(Strength::DruckerPrager))),
    (
        "hoek_brown",
        (&["compressive_strength", "gsi", "mi", "disturbance"], |table| rock(table).map(Strength::HoekBrown)),
    ),
    ("energy", (&["gamma"], |table| Ok(Strength::Energy { gamma: table.require("gamma", "10")?.positive()? }))),
    ("elastic", (&[], |_| Ok(Strength::Elastic))),
];

/// `alone` says that the job has no other material.
pub fn material(path: &Path, entry: &Entry, alone: bool) -> Result<MaterialEntry, Fault> {
    let table = entry.table(&keys::MATERIAL)?;
    let region = table.optional("region", selection)?;
    if region.is_none() && !alone {
        return Err(entry.fault("`region` is missing; with several materials, each must name its region"));
    }
    let (used, read_strength) = table.require("criterion", "\"von_mises\"")?.choice(&CRITERIA)?;
    let mut foreign = keys::MATERIAL[keys::FIRST_OF_CRITERIA..].iter().filter(|key| !used.contains(key));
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
    let graded = table.get("cohesion").or_else(|| table.get("yield_stress"));
    let slope = graded.map(|entry| field(&entry, |entry| entry.number())).transpose()?.and_then(|field| field.1);
    let permeability = table.optional("permeability", |entry| entry.items()?.iter().map(Entry::positive).collect())?;
    Ok(MaterialEntry { region, material, slope, permeability })
}

fn options(table: &Table, strength: Strength) -> Result<Options, Fault> {
    let cut_off = |entry: &Entry| match strength {
        Strength::Elastic | Strength::Energy { .. } => {
            Err(entry.fault("only a shear criterion takes a cut-off; remove it"))
        }
        _ => entry.not_negative(),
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

pub fn friction_angle(table: &Table) -> Result<f64, Fault> {
    let entry = table.require("friction_angle", "30")?;
    entry.number_if("at least 0 and below 90 degrees", |angle| (0.0..90.0).contains(&angle))
}

fn rock(table: &Table) -> Result<Rock, Fault> {
    let up_to =
        |entry: &Entry, most: f64| entry.number_if(&format!("from 0 to {most}"), |own| (0.0..=most).contains(&own));
    Ok(Rock {
        compressive_strength: table.require("compressive_strength", "50000")?.positive()?,
        gsi: up_to(&table.require("gsi", "50")?, 100.0)?,
        mi: table.require("mi", "10")?.positive()?,
        disturbance: table.optional("disturbance", |entry| up_to(entry, 1.0))?.unwrap_or(0.0),
    })
}

fn moduli(table: &Table) -> Result<[f64; 2], Fault> {
    let range = "above -1 and below 0.5 (use 0.49 for a nearly incompressible material)";
    let young = table.require("young", "206900")?.positive()?;
    Ok([young, table.require("poisson", "0.3")?.number_if(range, |ratio| ratio > -1.0 && ratio < 0.5)?])
}

fn yield_stress(table: &Table) -> Result<f64, Fault> {
    Ok(field(&table.require("yield_stress", "450")?, |entry| entry.positive())?.0)
}

fn soil(table: &Table) -> Result<Soil, Fault> {
    let cohesion_entry = table.require("cohesion", "10")?;
    let ((cohesion, slope), friction_angle) =
        (field(&cohesion_entry, |entry| entry.not_negative())?, friction_angle(table)?);
    if slope.is_none() && cohesion == 0.0 && friction_angle == 0.0 {
        return Err(cohesion_entry.fault(
            "with no cohesion and no friction the material has no strength; make cohesion or friction_angle positive",
        ));
    }
    let range = format!("from 0 to the friction angle, {friction_angle} degrees");
    let dilation = |entry: &Entry| entry.number_if(&range, |angle| (0.0..=friction_angle).contains(&angle));
    let davis = |entry: &Entry| entry.choice(&[("A", Davis::A), ("B", Davis::B), ("C", Davis::C)]);
    Ok(Soil {
        cohesion,
        friction_angle,
        dilation_angle: table.optional("dilation_angle", dilation)?.unwrap_or(friction_angle),
        davis: table.optional("davis", davis)?.unwrap_or(Davis::B),
    })
}
