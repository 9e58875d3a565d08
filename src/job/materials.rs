//! `[[material]]`.

use std::f64::consts::FRAC_PI_2;
use std::path::Path;

use base::doubt::{Topic, raise};

use super::error::Fault;
use super::keys;
use super::strength::{self, CRITERIA, Clay, Strength};
use super::tree::{Entry, Table};
use super::values::{field, selection};
use super::{Action, Job, Kind, Material, MaterialEntry, Options, advice};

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
    let slope_of =
        |key| Ok(table.optional(key, |entry| field(entry, |entry| entry.number()))?.and_then(|field| field.1));
    let slope = { strength }.gradable().map_or(Ok(None), |(key, _)| slope_of(key))?;
    let [active, passive, simple_shear] = Clay::KEYS.map(slope_of);
    let permeability = table.optional("permeability", |entry| entry.items()?.iter().map(Entry::positive).collect())?;
    Ok(MaterialEntry { region, material, slope, clay_slopes: [active?, passive?, simple_shear?], permeability })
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
        density: table.optional("density", Entry::not_negative)?,
        thickness: table.optional("thickness", Entry::positive)?,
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

/// Refuses what the job's kind of model does not have. `entries` are where its materials were written.
pub fn check_kinds(job: &Job, entries: &[Entry]) -> Result<(), Fault> {
    let has_thickness = entries.iter().any(|entry| entry.has("thickness"));
    for (own, entry) in job.materials.iter().zip(entries) {
        let table = entry.table(&keys::MATERIAL)?;
        let is_upright = job.kind == Some(Kind::PlaneStrain) && job.up != Some(0);
        if matches!(own.material.strength, Strength::AnisotropicClay(_)) && !is_upright {
            let problem = "anisotropic_clay is for model.kind = \"plane_strain\" with the second axis up; elsewhere use \
                \"tresca\", whose yield_stress is twice the undrained strength";
            return Err(table.require("criterion", "")?.fault(problem));
        }
        match table.get("thickness") {
            Some(thickness) if job.kind != Some(Kind::PlaneStress) => {
                let problem = "only model.kind = \"plane_stress\" has a thickness; remove it, and in plane strain give each \
                    `force` per unit thickness";
                return Err(thickness.fault(problem));
            }
            None if has_thickness => {
                let doubt =
                    "this material has no thickness, so it is one unit thick while others have theirs; give it one";
                raise(Topic::Thickness, format!("{}{}", job.path.display(), entry.fault(doubt)));
            }
            _ => {}
        }
    }
    Ok(())
}

/// A spin and the densities need one another. `materials` and `loads` are where the job's were written.
pub fn check_spin(job: &Job, materials: &[Entry], loads: &[Entry]) -> Result<(), Fault> {
    let spin = job.loads.iter().zip(loads).find(|own| matches!(own.0.action, Action::Spin(_))).map(|own| own.1);
    if let Some(spin) = spin {
        if job.materials.iter().all(|own| own.material.density() == 0.0) {
            return Err(spin.fault("the spin acts on no mass; give a material a positive density"));
        } else if job.ground.water.is_some() || job.materials.iter().any(|own| own.material.options.ru.is_some()) {
            return Err(
                spin.fault("the pore pressure follows gravity alone, so a spin does not go with water; remove one")
            );
        }
    }
    for entry in materials {
        let doubt = match (spin.is_some(), entry.has("density")) {
            (true, false) => {
                "this material has no density, so the spin does not pull it; give it one, or write density = 0"
            }
            (false, true) if !entry.has("unit_weight") => {
                "density has no effect, as no load is a spin; for a weight, write unit_weight, the density times g"
            }
            _ => continue,
        };
        raise(Topic::Weightless, format!("{}{}", job.path.display(), entry.fault(doubt)));
    }
    Ok(())
}
