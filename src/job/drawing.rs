//! A body that the job draws, in place of a mesh file.

use serde::{Deserialize, Serialize};

use super::arc::Arc;
use super::cad::CadFile;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Drawing {
    pub file: Option<CadFile>,
    /// A later one cuts into an earlier one.
    pub regions: Vec<Region>,
    pub lines: Vec<Line>,
    /// What makes a solid of the section.
    pub sweep: Option<Sweep>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Sweep {
    /// By this length along z.
    Extrude(f64),
    /// By so many degrees about the y axis, from +x towards +z.
    Revolve(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Corner {
    pub at: [f64; 2],
    /// A point of the arc to the next corner, if that edge is one.
    pub through: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Region {
    pub name: Option<String>,
    /// The first corner follows the last.
    pub polygon: Vec<Corner>,
    /// It takes the body away, and its name is that of the rim.
    pub is_hole: bool,
    /// The range to which an extruded one is confined.
    pub z: Option<[f64; 2]>,
    /// What messages call it, if it is not written under `geometry.region`.
    pub source: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub name: String,
    pub points: Vec<Corner>,
    pub z: Option<[f64; 2]>,
    /// What messages call it, if it is not written under `geometry.line`.
    pub source: Option<String>,
}

impl Drawing {
    pub fn points(&self) -> usize {
        self.regions.iter().map(|own| own.polygon.len()).chain(self.lines.iter().map(|own| own.points.len())).sum()
    }
}

impl From<[f64; 2]> for Corner {
    fn from(at: [f64; 2]) -> Self {
        Self { at, through: None }
    }
}

/// The corner at which it starts.
impl From<Arc> for Corner {
    fn from(edge: Arc) -> Self {
        Self { at: edge.from, through: (!edge.is_straight()).then(|| edge.at(0.5)) }
    }
}

impl Corner {
    /// The polygon that is this circle.
    pub fn circle([x, y]: [f64; 2], radius: f64) -> Vec<Self> {
        [radius, -radius].map(|out| Self { at: [x + out, y], through: Some([x, y + out]) }).to_vec()
    }

    pub fn edge_to(self, next: Self) -> Arc {
        self.through.map_or(Arc::straight(self.at, next.at), |through| Arc::through(self.at, through, next.at))
    }
}

impl Region {
    /// The centre and the radius, if it is a whole circle.
    pub fn circle(&self) -> Option<([f64; 2], f64)> {
        let [one, other] = self.polygon[..] else { return None };
        let halves = [one.edge_to(other), other.edge_to(one)];
        let is_round = (halves[0].turn + halves[1].turn).abs() > std::f64::consts::TAU - 1e-6;
        let is_halved = (halves[0].turn - halves[1].turn).abs() < 1e-6;
        (is_round && is_halved).then(|| (Arc::straight(one.at, other.at).at(0.5), halves[0].chord() / 2.0))
    }

    pub fn edges(&self) -> impl Iterator<Item = Arc> + Clone {
        self.polygon.iter().zip(self.polygon.iter().cycle().skip(1)).map(|(own, &next)| own.edge_to(next))
    }
}

impl Line {
    pub fn edges(&self) -> impl Iterator<Item = Arc> + Clone {
        self.points.windows(2).map(|pair| pair[0].edge_to(pair[1]))
    }
}
