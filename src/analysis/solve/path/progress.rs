//! What a path tells those who watch it, and what it can be taken up from.

use linear::Work;
use model::record::{CellTable, PathPoint, Picture};
use serde::{Deserialize, Serialize};

use crate::solve::driver::Sizes;
use crate::solve::interior::Scalars;
use crate::solve::limit::Limit;
use crate::solve::state::Control;

/// Sizes that make every threshold of the path independent of the units.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Scales {
    /// L(u) of the elastic body under a unit of L, so that α = compliance · ζ until it yields.
    pub compliance: f64,
    /// The root mean square of that stress.
    pub unit_stress: f64,
    /// The ζ or λ at which the elastic stress is about as large as the strength.
    pub guess: f64,
    /// The least and the greatest multiplier that count as a finite limit.
    pub range: [f64; 2],
    /// ζ_e, or the λ at which the elastic stress first yields; `None` if it never does.
    pub first_yield: Option<f64>,
}

/// A solve that a stop cut short. A resumed run that asks for the same point goes on from the stored iterate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Interrupted {
    Newton { control: Control, multiplier: f64 },
    InteriorPoint(Scalars),
}

/// All that a run knows apart from its fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    pub path: Vec<PathPoint>,
    pub scales: Option<Scales>,
    /// Known once the fixed loads are carried.
    pub(super) sizes: Option<Sizes>,
    /// Whether the body stands only under its scaled loads, so that it has no path.
    pub is_propped: bool,
    pub(super) work_origin: f64,
    pub(super) has_sought_proportional: bool,
    pub zeta_proportional: Option<f64>,
    pub limit: Option<Limit>,
}

/// The scalars of a [`Snapshot`].
#[derive(Clone, Serialize, Deserialize)]
pub struct Position {
    pub progress: Progress,
    /// α and the multiplier of the last point.
    pub(super) trail: [f64; 2],
    /// The same of the state at the limit, while that is not yet on the path.
    pub end: Option<[f64; 2]>,
    pub unfinished: Option<Interrupted>,
    pub work: Work,
}

/// A path under way, in a form that does not depend on the partition.
#[derive(Clone)]
pub struct Snapshot {
    pub position: Position,
    pub last: CellTable,
    pub end: Option<CellTable>,
    pub unfinished: Option<CellTable>,
}

pub enum PathEvent {
    /// The snapshot's path has a new last point, which took so many factorisations.
    Step {
        snapshot: Snapshot,
        picture: Option<Picture>,
        factorisations: u64,
    },
    /// A job with no path has its limit.
    Limit {
        snapshot: Snapshot,
        picture: Option<Picture>,
    },
    Stopped(Snapshot),
}
