//! The members: their parameters, their sections and their keys.

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::selection::Selection;
use super::tree::{Entry, Table, Value};
use super::values::{Slope, field, selection, vector};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Member {
    /// With its tensile strength, a force per unit thickness.
    Bar(f64),
    /// A plate or a pile row.
    Beam(Beam),
    Strut(Strut),
}

/// |M|/Mp + (N/Np)² ≤ 1. Its values are per unit thickness, or for one of its piles. A model has its vectors in the
/// solver's axes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Beam {
    pub name: String,
    pub plastic_moment: f64,
    pub axial_strength: Option<f64>,
    /// Per length.
    pub weight: f64,
    pub hinges: Vec<Vec<f64>>,
    /// `None` for a plate.
    pub piles: Option<Piles>,
}

/// The resistances are the most force per length between one pile and the ground.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Piles {
    pub spacing: f64,
    pub lateral_resistance: f64,
    /// Of that. In a model it is from the place where the resistance is greatest.
    pub slope: Option<Slope<Vec<f64>>>,
    pub axial_resistance: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Strut {
    pub name: String,
    pub ends: [Vec<f64>; 2],
    pub compressive_strength: f64,
    pub tensile_strength: f64,
}

type Reader = fn(&Table, String) -> Result<(Selection, Member), Fault>;

const PLATE: [&str; 6] = ["name", "boundary", "plastic_moment", "axial_strength", "weight", "hinges"];
const PILE_ROW: [&str; 9] = [
    "name",
    "boundary",
    "spacing",
    "plastic_moment",
    "axial_strength",
    "weight",
    "hinges",
    "lateral_resistance",
    "axial_resistance",
];

/// Each kind's section, its keys, and how to read them, given its name. A job lists its members in this order.
pub const SECTIONS: &[(&str, &[&str], Reader)] = &[
    ("reinforcement", &["boundary", "tensile_strength"], bar),
    ("plate", &PLATE, |table, name| beam(table, name, None)),
    ("pile_row", &PILE_ROW, |table, name| beam(table, name, Some(piles(table)?))),
    ("strut", &["name", "ends", "compressive_strength", "tensile_strength"], strut),
];

/// `entries` gives those of a section. A member with no name goes by its key, such as `plate.0`.
pub fn read<'a>(entries: impl Fn(&str) -> Result<Vec<Entry<'a>>, Fault>) -> Result<Vec<(Selection, Member)>, Fault> {
    let mut members: Vec<(Selection, Member)> = Vec::new();
    for (section, keys, read) in SECTIONS {
        for (index, entry) in entries(section)?.iter().enumerate() {
            let table = entry.table(keys)?;
            let written = table.optional("name", |name| name.text("a name in quotes"))?;
            let name = written.map_or_else(|| format!("{section}.{index}"), String::from);
            if let Some((_, first)) = members.iter().find(|own| own.1.name() == Some(&name)) {
                let problem = format!("a {} has the name {name:?} already; give each member its own", first.noun());
                return Err(table.get("name").unwrap_or(table.entry).fault(problem));
            }
            members.push(read(&table, name)?);
        }
    }
    Ok(members)
}

fn bar(table: &Table, _: String) -> Result<(Selection, Member), Fault> {
    let boundary = selection(&table.require("boundary", "\"nail\"")?)?;
    Ok((boundary, Member::Bar(table.require("tensile_strength", "100")?.positive()?)))
}

fn points(entry: &Entry) -> Result<Vec<Vec<f64>>, Fault> {
    let point = |item: &Entry| match item.value() {
        Value::List(_) => vector(item),
        _ => Err(item.expected("a point in brackets of its own, as in [[0, 3], [5, 3]]")),
    };
    entry.items_if_any()?.iter().map(point).collect()
}

fn beam(table: &Table, name: String, piles: Option<Piles>) -> Result<(Selection, Member), Fault> {
    let beam = Beam {
        name,
        plastic_moment: table.require("plastic_moment", "280")?.positive()?,
        axial_strength: table.optional("axial_strength", Entry::positive)?,
        weight: table.optional("weight", Entry::not_negative)?.unwrap_or(0.0),
        hinges: table.optional("hinges", points)?.unwrap_or_default(),
        piles,
    };
    Ok((selection(&table.require("boundary", "\"wall\"")?)?, Member::Beam(beam)))
}

fn piles(table: &Table) -> Result<Piles, Fault> {
    let (lateral_resistance, slope) = field(&table.require("lateral_resistance", "100")?, |own| own.positive())?;
    Ok(Piles {
        spacing: table.require("spacing", "2")?.positive()?,
        lateral_resistance,
        slope,
        axial_resistance: table.require("axial_resistance", "30")?.positive()?,
    })
}

fn strut(table: &Table, name: String) -> Result<(Selection, Member), Fault> {
    let written = table.require("ends", "[[0, 4], [-6, 4]]")?;
    let Ok(ends) = points(&written)?.try_into() else {
        return Err(written.fault("a strut has two ends, as in ends = [[0, 4], [-6, 4]]"));
    };
    let strength = |key| Ok(table.optional(key, Entry::not_negative)?.unwrap_or(0.0));
    let (compressive_strength, tensile_strength) = (strength("compressive_strength")?, strength("tensile_strength")?);
    if compressive_strength + tensile_strength == 0.0 {
        let problem = "the strut has no strength; give a prop a positive compressive_strength, or an anchor a \
                       positive tensile_strength";
        return Err(table.entry.fault(problem));
    }
    Ok((Selection(Vec::new()), Member::Strut(Strut { name, ends, compressive_strength, tensile_strength })))
}

impl Beam {
    /// The thickness that its values are for.
    pub fn spacing(&self) -> f64 {
        self.piles.as_ref().map_or(1.0, |piles| piles.spacing)
    }
}

impl Member {
    pub fn section(&self) -> &'static str {
        match self {
            Self::Bar(_) => "reinforcement",
            Self::Beam(Beam { piles: None, .. }) => "plate",
            Self::Beam(_) => "pile_row",
            Self::Strut(_) => "strut",
        }
    }

    pub fn noun(&self) -> &'static str {
        match self {
            Self::Bar(_) => "bar",
            Self::Beam(Beam { piles: Some(_), .. }) => "pile row",
            Self::Beam(_) | Self::Strut(_) => self.section(),
        }
    }

    pub fn name(&self) -> Option<&String> {
        match self {
            Self::Bar(_) => None,
            Self::Beam(Beam { name, .. }) | Self::Strut(Strut { name, .. }) => Some(name),
        }
    }

    pub fn beam(&self) -> Option<&Beam> {
        if let Self::Beam(beam) = self { Some(beam) } else { None }
    }

    /// Its hinges or its ends.
    pub fn points(&self) -> &[Vec<f64>] {
        match self {
            Self::Bar(_) => &[],
            Self::Beam(beam) => &beam.hinges,
            Self::Strut(strut) => &strut.ends,
        }
    }

    pub fn is_plate(&self) -> bool {
        matches!(self, Self::Beam(Beam { piles: None, .. }))
    }

    pub fn strengthen(&mut self, times: f64) {
        let mut strengths = Vec::new();
        match self {
            Self::Bar(strength) => strengths.push(strength),
            Self::Beam(Beam { plastic_moment, axial_strength, piles, .. }) => {
                strengths.extend(axial_strength.iter_mut().chain([plastic_moment]));
                if let Some(Piles { lateral_resistance, slope, axial_resistance, .. }) = piles {
                    strengths.extend([lateral_resistance, axial_resistance]);
                    strengths.extend(slope.iter_mut().flat_map(|slope| &mut slope.gradient));
                }
            }
            Self::Strut(strut) => strengths.extend([&mut strut.compressive_strength, &mut strut.tensile_strength]),
        }
        strengths.into_iter().for_each(|strength| *strength *= times);
    }

    /// Checkpoints store this text.
    pub fn written(&self) -> String {
        match self {
            Self::Bar(strength) => strength.to_string(),
            Self::Beam(Beam { plastic_moment, axial_strength, weight, hinges, piles, .. }) => {
                let piles = piles.iter().map(|Piles { spacing, lateral_resistance, slope, axial_resistance }| {
                    let slope = slope.as_ref().map(|slope| (&slope.gradient, &slope.at));
                    format!(", spacing {spacing}, resistances {lateral_resistance} {slope:?} and {axial_resistance}")
                });
                let own = format!("Mp {plastic_moment}, Np {axial_strength:?}, weight {weight}, hinges {hinges:?}");
                own + &String::from_iter(piles)
            }
            Self::Strut(Strut { ends, compressive_strength, tensile_strength, .. }) => {
                format!("ends {ends:?}, strengths {compressive_strength} and {tensile_strength}")
            }
        }
    }
}
