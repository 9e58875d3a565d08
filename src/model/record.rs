//! What a run finds, as plain data: the solver fills it in and the output writes it.

use std::rc::Rc;

use base::doubt::Topic;
use job::{Goal, Job};
use mesh::Point;
use serde::{Deserialize, Serialize, Serializer};

pub use super::simplification::Simplification;

/// The version of `summary.json`. It changes when a key goes or changes its meaning.
const SUMMARY_FORMAT: u32 = 2;

/// A finished step. In strength reduction `zeta` is λ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PathPoint {
    pub alpha: f64,
    pub zeta: f64,
    pub stored_energy: f64,
    pub complementary_energy: f64,
    /// The share of the volume that has yielded, from 0 to 1.
    pub plastic_share: f64,
    pub newton: u64,
    pub krylov: u64,
    pub seconds: f64,
}

/// The best bounds after a round of refinement. `cells` are those of the larger of their two meshes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Round {
    pub cells: u64,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub seconds: f64,
}

/// The estimate after a round of refinement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub cells: u64,
    /// Of this round's mesh.
    pub limit: Option<f64>,
    /// Of the body, with its relative error, once there are enough rounds.
    pub extrapolated: Option<f64>,
    pub error: Option<f64>,
    pub seconds: f64,
}

/// The least load factor at which a body stands that needs its scaled loads.
#[derive(Clone, Copy)]
pub struct LeastLoad {
    pub value: f64,
    pub ends: [f64; 2],
}

/// (upper − lower)/lower
pub fn gap_of([lower, upper]: [Option<f64>; 2]) -> Option<f64> {
    Some((upper? - lower?) / lower.filter(|&lower| lower > 0.0)?)
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Moment {
    Plane(f64),
    Spatial([f64; 3]),
}

/// What a support exerts on the body, about the origin; or what holds a rigid body, about its centre.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reaction {
    pub name: String,
    pub force: Vec<f64>,
    pub moment: Moment,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reactions {
    /// The ζ or λ of their state.
    pub at: f64,
    pub list: Vec<Reaction>,
    pub members: Vec<MemberForces>,
    /// Of each of those, along each of its branches.
    pub diagrams: Vec<Vec<Vec<SectionForces>>>,
}

/// The greatest forces of a plate or a strut, per unit thickness, or of one pile of a row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MemberForces {
    pub name: String,
    pub kind: String,
    /// Their sizes.
    pub moment: f64,
    pub shear: f64,
    /// With its sign.
    pub axial: f64,
    pub utilisation: f64,
    /// Where it yields.
    pub hinges: Vec<[f64; 2]>,
    /// Whether they are those of the safe stress field, and not of an estimate.
    pub safe: bool,
}

/// A positive moment stretches the right side, and the shear is its derivative along the branch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SectionForces {
    pub at: [f64; 2],
    pub moment: f64,
    pub shear: f64,
    pub axial: f64,
}

/// How bounds of straight-sided cells stand to a curved body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Faceting {
    /// The furthest that a facet lies from its curve.
    pub distance: f64,
    /// The share by which a bound was moved outwards for that.
    pub widening: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Converged,
    /// The default, so that success is never reported by omission.
    #[default]
    Failed,
    Unbounded,
    Collapsed,
    Interrupted,
}

impl Status {
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Converged => 0,
            Self::Failed => 1,
            Self::Unbounded | Self::Collapsed => 3,
            // EX_TEMPFAIL: try again.
            Self::Interrupted => 75,
        }
    }
}

/// Fields on a mesh, for a viewer.
pub struct Picture {
    pub mesh: Rc<FieldMesh>,
    pub fields: Vec<Field>,
}

/// The solve that a picture is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A point of the path that is not known to be its end.
    Step,
    /// The collapse of the job's own mesh.
    OwnMesh,
    Estimate,
    UpperBound,
    LowerBound,
}

/// The latest pictures of a run, each rank with its own cells.
#[derive(Default)]
pub struct Gallery {
    pub motion: Option<(Source, Rc<Picture>)>,
    pub safe_stress: Option<Rc<Picture>>,
}

impl Gallery {
    pub fn keep(&mut self, source: Source, picture: impl Into<Rc<Picture>>) {
        match source {
            Source::LowerBound => self.safe_stress = Some(picture.into()),
            _ => self.motion = Some((source, picture.into())),
        }
    }
}

/// What one rank did in the whole run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RankWork {
    pub cells: u64,
    pub factor_flops: f64,
    pub messages: u64,
    pub bytes: u64,
    pub collectives: u64,
}

/// The contents of `summary.json`; `docs/results.md` explains each key.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Summary {
    pub format: u32,
    pub version: String,
    pub status: Status,
    /// Why the status is not `Converged`.
    pub message: Option<String>,
    #[serde(rename = "type")]
    pub goal: Goal,
    /// Whether the job has a target. If not, the results but the bounds are those of its own mesh.
    pub adapt: bool,
    /// Whether ζ and the bounds stand for λ.
    pub strength_reduction: bool,
    pub limit: Option<f64>,
    pub factor_of_safety: Option<f64>,
    /// Estimated, relative.
    pub limit_error: Option<f64>,
    /// Estimated, relative, where the limit is the body's.
    pub mesh_error: Option<f64>,
    /// The limit or factor of safety of the job's own mesh.
    pub mesh_limit: Option<f64>,
    /// Where the body does not stand at ζ = 0, with the interval that it lies in.
    pub least_load: Option<f64>,
    pub least_load_interval: Option<[f64; 2]>,
    pub lower_bound: Option<f64>,
    pub upper_bound: Option<f64>,
    pub gap: Option<f64>,
    /// What the bounds are of, or why one is missing.
    pub bounds_note: Option<String>,
    pub faceting: Option<Faceting>,
    pub simplification: Option<Simplification>,
    pub fixed_load_share: Option<f64>,
    pub zeta_elastic: Option<f64>,
    pub zeta_proportional: Option<f64>,
    /// At collapse, and the ζ or λ of the state that they are from.
    pub reactions: Option<Vec<Reaction>>,
    pub reactions_at: Option<f64>,
    /// In the same state: each plate, pile row and strut, and for the report its diagrams.
    pub members: Option<Vec<MemberForces>>,
    #[serde(skip)]
    pub diagrams: Vec<Vec<Vec<SectionForces>>>,
    /// An area in a plane model. It comes from the outcome's pictures, by `report::Mechanism`.
    pub sliding_volume: Option<f64>,
    /// Of seepage.
    pub discharge: Option<f64>,
    pub seepage_error: Option<f64>,
    pub warnings: Vec<String>,
    pub accepted: Vec<Topic>,
    pub cells: u64,
    pub unknowns: u64,
    pub ranks: usize,
    pub subdomains: usize,
    pub newton: u64,
    pub factorisations: u64,
    pub krylov: u64,
    pub krylov_max: u64,
    pub coarse_unknowns: usize,
    pub replaced_pivots: u64,
    /// By phase, in the order in which to list them.
    #[serde(serialize_with = "as_map")]
    pub seconds: Vec<(String, f64)>,
    /// By rank.
    pub peak_memory_mib: Vec<f64>,
    pub path: Vec<PathPoint>,
    pub rounds: Vec<Round>,
    pub estimates: Vec<Estimate>,
    pub per_rank: Vec<RankWork>,
}

impl Summary {
    /// Of this version, with nothing found yet.
    pub fn new() -> Self {
        Self { format: SUMMARY_FORMAT, version: env!("CARGO_PKG_VERSION").to_owned(), ..Self::default() }
    }

    /// What is known of a run before its mesh is read.
    pub fn of(job: &Job, ranks: usize) -> Self {
        let (goal, adapt) = (job.analysis.goal, job.analysis.has_target());
        Self { goal, adapt, strength_reduction: goal.reduces_strength(), ranks, ..Self::new() }
    }

    /// Counts them towards a phase, and towards the total.
    pub fn add_seconds(&mut self, phase: &str, seconds: f64) {
        self.seconds.iter_mut().filter(|own| own.0 == phase || own.0 == "total").for_each(|own| own.1 += seconds);
    }

    /// Counts as "updates" what the phases leave of this total.
    pub fn close_seconds(&mut self, total: f64) {
        self.add_seconds("updates", (total - self.seconds.last().map_or(0.0, |own| own.1)).max(0.0));
    }
}

fn as_map<S: Serializer>(pairs: &[(String, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

/// A row of `width` values for each of a rank's cells. The width is the same on all ranks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CellTable {
    pub ids: Vec<u64>,
    pub width: usize,
    pub values: Vec<f64>,
}

impl CellTable {
    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }
}

/// One rank's share of the mesh that fields are shown on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FieldMesh {
    pub dim: usize,
    /// 3 or 6 in 2D, 4 or 10 in 3D.
    pub nodes_per_cell: usize,
    /// The nodes that this rank owns. Global node numbers run through the ranks in order.
    pub points: Vec<Point>,
    /// Global node numbers, in VTK's order.
    pub connectivity: Vec<u64>,
    pub regions: Vec<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Place {
    Node,
    Cell,
}

/// Values at a rank's own nodes or cells, in the order of its [`FieldMesh`].
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: &'static str,
    pub at: Place,
    /// 1, 3 or 9.
    pub components: usize,
    pub values: Vec<f64>,
}
