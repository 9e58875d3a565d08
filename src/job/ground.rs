//! Water, rigid bodies, interfaces and members, as the job describes them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::members::Member;
use super::selection::Selection;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GroundEntries {
    pub water: Option<WaterEntry>,
    pub rigids: Vec<RigidEntry>,
    pub interfaces: Vec<(Selection, Joint)>,
    pub members: Vec<(Selection, Member)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WaterEntry {
    pub unit_weight: f64,
    pub source: WaterSource,
    /// Where no water stands, and where it does.
    pub dry: Option<Selection>,
    pub flooded: Option<Selection>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum WaterSource {
    Level(f64),
    /// Points with the same number of coordinates.
    Table(Vec<Vec<f64>>),
    /// A grid or a list of points.
    File(PathBuf),
    /// Each head with its level, and the seepage face.
    Seepage(Vec<(Selection, f64)>, Option<Selection>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RigidEntry {
    pub name: String,
    pub boundary: Selection,
    /// Which of x, y, z, rx, ry and rz are held.
    pub fix: [bool; 6],
    pub centre: Option<Vec<f64>>,
}

/// The strength of an `[[interface]]`. The angle is in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Joint {
    pub cohesion: f64,
    pub friction_angle: f64,
    /// In a model `None` leaves it to the friction: c/tan φ, with no limit at φ = 0. In a job `None` is the default,
    /// and the number may be infinite.
    pub tensile_strength: Option<f64>,
    /// Strength reduction leaves it alone.
    pub keeps_strength: bool,
    /// Seepage does not cross it.
    pub is_tight: bool,
    /// `None` leaves it at the friction angle.
    pub dilation_angle: Option<f64>,
}

impl Joint {
    /// The dilation angle, if it is below the friction angle. Then the static theorem does not hold.
    pub fn lesser_dilation(&self) -> Option<f64> {
        self.dilation_angle.filter(|&angle| angle < self.friction_angle)
    }

    pub fn is_smooth(&self) -> bool {
        self.cohesion == 0.0 && self.friction_angle == 0.0
    }
}

impl GroundEntries {
    /// The first interface that dilates by less than its friction angle.
    pub fn first_nonassociated(&self) -> Option<usize> {
        self.interfaces.iter().position(|own| own.1.lesser_dilation().is_some())
    }

    pub fn boundaries(&self) -> impl Iterator<Item = &Selection> {
        let (heads, face) = match self.water.as_ref().map(|water| &water.source) {
            Some(WaterSource::Seepage(heads, face)) => (&heads[..], face.as_ref()),
            _ => (&[][..], None),
        };
        let sheets = self.interfaces.iter().map(|own| &own.0).chain(self.members.iter().map(|own| &own.0));
        let sheets = sheets.chain(heads.iter().map(|own| &own.0));
        let shores = self.water.iter().flat_map(|water| water.dry.iter().chain(&water.flooded));
        self.rigids.iter().map(|rigid| &rigid.boundary).chain(sheets).chain(face).chain(shores)
    }
}
