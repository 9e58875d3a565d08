//! What `bounds.h5` claims: the solver writes it and `verify` checks it.

use job::Goal;
use serde::{Deserialize, Serialize};

use crate::Model;
use crate::record::{Faceting, Round};

/// The header of `bounds.h5`. `docs/verify.md` describes the meshes and tables that lie beside it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Certificate {
    pub model: Model,
    pub goal: Goal,
    /// The ζ that the stress balances, or the λ at which it is admissible. `None` if there is no stress.
    pub carried: Option<f64>,
    /// `carried`, less the allowances.
    pub lower: Option<f64>,
    /// `None` if there is no mechanism.
    pub upper: Option<f64>,
    /// What the mechanism's rounding errors against the flow rule are taken to work against.
    pub pressure_allowance: f64,
    /// Whether that is measured by the largest stress, and not by the loads. Then neither bound can be replaced alone.
    pub allowance_follows_stress: bool,
    pub rounds: Vec<Round>,
    pub degrees: Degrees,
    /// Of the lower and of the upper bound. They were moved outwards by this, which no check relies on.
    pub faceting: [Faceting; 2],
    /// In the mechanism, the amplitude of each free motion of each rigid body.
    pub motions: Vec<Vec<f64>>,
    /// Of the stress, and of the mechanism.
    pub pieces: [Vec<Piece>; 2],
}

/// A bound's part in a straight piece of a plate, a pile row or a strut. `docs/verify.md` describes its values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Piece {
    pub place: Place,
    pub values: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    /// From one vertex of the mesh to another.
    Edge([u64; 2]),
    /// A span's index, and which of its equal parts this is.
    Span([usize; 2]),
}

impl Certificate {
    /// The bounds of the job's result. For a least load the other fields hold −ζ.
    pub fn bracket(&self) -> [Option<f64>; 2] {
        self.goal.bracket([self.lower, self.upper])
    }
}

/// Of the polynomials in each cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Degrees {
    pub stress: usize,
    pub mechanism: usize,
}
