//! The criteria: their parameters, their keys, and the properties by which all other code knows them.

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::tree::{Entry, Table};
use super::values::{Slope, field};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Strength {
    Elastic,
    Energy { gamma: f64 },
    VonMises { yield_stress: f64 },
    Tresca { yield_stress: f64 },
    MohrCoulomb(Soil),
    DruckerPrager(Soil),
    HoekBrown(Rock),
    AnisotropicClay(Clay),
}

impl Strength {
    /// The cohesion or the yield stress, which may be a linear field, with its key.
    pub fn gradable(&mut self) -> Option<(&'static str, &mut f64)> {
        match self {
            Self::VonMises { yield_stress } | Self::Tresca { yield_stress } => Some(("yield_stress", yield_stress)),
            Self::MohrCoulomb(soil) | Self::DruckerPrager(soil) => Some(("cohesion", &mut soil.cohesion)),
            Self::Elastic | Self::Energy { .. } | Self::HoekBrown(_) | Self::AnisotropicClay(_) => None,
        }
    }

    pub fn soil(self) -> Option<Soil> {
        if let Self::MohrCoulomb(soil) | Self::DruckerPrager(soil) = self { Some(soil) } else { None }
    }

    /// Whether it limits the shear, so that it takes a cut-off and its flow constrains the volume.
    pub fn is_shear(self) -> bool {
        !matches!(self, Self::Elastic | Self::Energy { .. })
    }

    /// Whether it is one of soil or rock alone.
    pub fn is_ground(self) -> bool {
        matches!(self, Self::MohrCoulomb(_) | Self::DruckerPrager(_) | Self::HoekBrown(_) | Self::AnisotropicClay(_))
    }

    pub fn may_be_ground(self) -> bool {
        self.is_ground() || matches!(self, Self::Tresca { .. })
    }

    /// Whether its friction falls with the pressure, from 90° at its tip. Then it has no projection.
    pub fn is_curved(self) -> bool {
        matches!(self, Self::HoekBrown(_))
    }

    /// Whether the interior-point iteration alone can solve it.
    pub fn lacks_projection(self) -> bool {
        self.is_curved() || matches!(self, Self::AnisotropicClay(_))
    }

    /// In degrees.
    pub fn greatest_friction(self) -> f64 {
        if self.is_curved() { 90.0 } else { self.soil().map_or(0.0, |soil| soil.friction_angle) }
    }

    /// Gives it about `times` the shear strength.
    pub fn strengthen(&mut self, times: f64) {
        match self {
            Self::Elastic => {}
            Self::Energy { gamma: own } | Self::VonMises { yield_stress: own } | Self::Tresca { yield_stress: own } => {
                *own *= times
            }
            Self::MohrCoulomb(soil) | Self::DruckerPrager(soil) => {
                soil.cohesion *= times;
                [soil.friction_angle, soil.dilation_angle] =
                    [soil.friction_angle, soil.dilation_angle].map(|own| steeper(own, times));
            }
            // The shear strength grows about as its root.
            Self::HoekBrown(rock) => rock.compressive_strength *= times * times,
            Self::AnisotropicClay(Clay { strengths, slopes }) => {
                let gradients = slopes.iter_mut().flatten().flat_map(|slope| &mut slope.gradient);
                strengths.iter_mut().chain(gradients).for_each(|own| *own *= times);
            }
        }
    }

    /// Its name, and each key with its value. Checkpoints store these texts.
    pub fn written(self) -> (&'static str, Vec<(&'static str, String)>) {
        let numbers = |values: &[f64]| Vec::from_iter(values.iter().map(|value| (value + 0.0).to_string()));
        let soil = |Soil { cohesion, friction_angle, dilation_angle, davis }| {
            [numbers(&[cohesion, friction_angle, dilation_angle]), vec![DAVIS[davis as usize].0.into()]].concat()
        };
        let (name, values) = match self {
            Self::Elastic => ("elastic", Vec::new()),
            Self::Energy { gamma } => ("energy", numbers(&[gamma])),
            Self::VonMises { yield_stress } => ("von_mises", numbers(&[yield_stress])),
            Self::Tresca { yield_stress } => ("tresca", numbers(&[yield_stress])),
            Self::MohrCoulomb(own) => ("mohr_coulomb", soil(own)),
            Self::DruckerPrager(own) => ("drucker_prager", soil(own)),
            Self::HoekBrown(own) => {
                ("hoek_brown", numbers(&[own.compressive_strength, own.gsi, own.mi, own.disturbance]))
            }
            Self::AnisotropicClay(own) => ("anisotropic_clay", numbers(&own.strengths)),
        };
        let keys = CRITERIA.iter().filter(|own| own.0 == name).flat_map(|own| own.1.0.iter().copied());
        (name, keys.zip(values).collect())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rock {
    pub compressive_strength: f64,
    pub gsi: f64,
    pub mi: f64,
    pub disturbance: f64,
}

/// Undrained shear strengths in plane strain, with the second axis upright.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clay {
    /// In the order of [`Clay::KEYS`].
    pub strengths: [f64; 3],
    /// Of each, from the place where it is greatest, once the mesh is known. `None` if none varies.
    pub slopes: Option<[Slope<[f64; 3]>; 3]>,
}

impl Clay {
    pub const KEYS: [&str; 3] = ["active", "passive", "simple_shear"];
    /// The strength in simple shear is within this factor of the mean of the other two.
    pub const MOST_RATIO: f64 = 100.0;

    /// The three strengths at a place.
    pub fn at(&self, place: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|k| (self.strengths[k] + self.slopes.map_or(0.0, |slopes| slopes[k].gain(place))).max(0.0))
    }
}

/// Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Soil {
    pub cohesion: f64,
    pub friction_angle: f64,
    pub dilation_angle: f64,
    pub davis: Davis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Davis {
    A,
    B,
    C,
}

/// Those of all criteria, in the order that messages list them.
#[rustfmt::skip]
pub const KEYS: &[&str] = &[
    "gamma", "yield_stress", "cohesion", "friction_angle", "dilation_angle", "davis", "compressive_strength", "gsi",
    "mi", "disturbance", "active", "passive", "simple_shear",
];
const DAVIS: [(&str, Davis); 3] = [("A", Davis::A), ("B", Davis::B), ("C", Davis::C)];
const SOIL_KEYS: &[&str] = &["cohesion", "friction_angle", "dilation_angle", "davis"];

/// A criterion's keys, and how to read them.
type Criterion = (&'static [&'static str], fn(&Table) -> Result<Strength, Fault>);

pub const CRITERIA: &[(&str, Criterion)] = &[
    ("von_mises", (&["yield_stress"], |table| Ok(Strength::VonMises { yield_stress: yield_stress(table)? }))),
    ("tresca", (&["yield_stress"], |table| Ok(Strength::Tresca { yield_stress: yield_stress(table)? }))),
    ("mohr_coulomb", (SOIL_KEYS, |table| soil(table).map(Strength::MohrCoulomb))),
    ("drucker_prager", (SOIL_KEYS, |table| soil(table).map(Strength::DruckerPrager))),
    (
        "hoek_brown",
        (&["compressive_strength", "gsi", "mi", "disturbance"], |table| rock(table).map(Strength::HoekBrown)),
    ),
    ("anisotropic_clay", (&Clay::KEYS, |table| clay(table).map(Strength::AnisotropicClay))),
    ("energy", (&["gamma"], |table| Ok(Strength::Energy { gamma: table.require("gamma", "10")?.positive()? }))),
    ("elastic", (&[], |_| Ok(Strength::Elastic))),
];

/// The angle with `times` the tangent.
pub fn steeper(degrees: f64, times: f64) -> f64 {
    (times * degrees.to_radians().tan()).atan().to_degrees()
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

fn clay(table: &Table) -> Result<Clay, Fault> {
    let [active, passive, simple_shear] =
        Clay::KEYS.map(|key| Ok(field(&table.require(key, "30")?, |entry| entry.positive())?.0));
    Ok(Clay { strengths: [active?, passive?, simple_shear?], slopes: None })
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
    Ok(Soil {
        cohesion,
        friction_angle,
        dilation_angle: table.optional("dilation_angle", dilation)?.unwrap_or(friction_angle),
        davis: table.optional("davis", |entry| entry.choice(&DAVIS))?.unwrap_or(Davis::B),
    })
}
