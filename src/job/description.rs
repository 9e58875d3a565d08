//! A job after its checks. Nothing here depends on the mesh.

use std::path::PathBuf;

use base::doubt::{Doubt, Topic};
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::conditions::Spin;
use super::drawing::Drawing;
use super::ground::GroundEntries;
use super::selection::Selection;
use super::strength::Strength;
use super::values::Slope;

/// The version of the job file that this program reads.
pub const FORMAT: u64 = 1;

/// Of `[[material]]`, `[[support]]` and `[[load]]`, each.
pub const MAX_ENTRIES: usize = 10_000;

/// The most cells that refinement may make, on all ranks together.
pub const MAX_CELLS: u64 = 100_000_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    /// The job file, for messages.
    pub path: PathBuf,
    pub accept: Vec<Topic>,
    /// Those that need no mesh. They are settled along with the rest.
    pub doubts: Vec<Doubt>,
    /// Those that reading it raised.
    pub warnings: Vec<String>,
    pub mesh: MeshInput,
    /// `None` leaves it to the mesh, which must then be 3D.
    pub kind: Option<Kind>,
    /// The vertical axis, as the job names it. `None` leaves it to gravity.
    pub up: Option<usize>,
    pub order: Order,
    pub materials: Vec<MaterialEntry>,
    pub supports: Vec<SupportEntry>,
    pub loads: Vec<LoadEntry>,
    pub ground: GroundEntries,
    pub analysis: Analysis,
    pub continuation: Continuation,
    pub solver: Solver,
    /// Seconds of wall time.
    pub time_limit: Option<f64>,
    pub fields: Fields,
    /// Where the report cuts a solid. With none, it chooses.
    pub cuts: Vec<Cut>,
}

impl Job {
    /// All that the job names but the materials' regions.
    #[inline]
    pub fn boundaries(&self) -> impl Iterator<Item = &Selection> {
        let loads = self.loads.iter().filter_map(|load| load.boundary.as_ref());
        self.supports.iter().map(|support| &support.boundary).chain(loads).chain(self.ground.boundaries())
    }

    /// The points at which members have a hinge, a support, a load or a strut.
    pub fn member_points(&self) -> impl Iterator<Item = &Vec<f64>> {
        let loads = self
            .loads
            .iter()
            .filter_map(|load| if let Action::Member { at, .. } = &load.action { Some(at) } else { None });
        let supports = self.supports.iter().filter_map(|support| Some(&support.on_member.as_ref()?.at));
        self.ground.members.iter().flat_map(|own| own.1.points()).chain(loads).chain(supports)
    }

    /// The first thing in the job that only the interior-point iteration can solve.
    pub fn beyond_newton(&self) -> Option<String> {
        let materials = || self.materials.iter().map(|entry| entry.material);
        let features = [
            materials().find(|own| own.strength.lacks_projection()).map(|own| own.strength.written().0.into()),
            materials().find_map(|own| own.options.tensile_strength).map(|_| "tensile_strength".into()),
            self.ground.interfaces.first().map(|_| "[[interface]]".into()),
            self.ground.members.first().map(|own| format!("[[{}]]", own.1.section())),
        ];
        features.into_iter().flatten().next()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeshInput {
    /// For a drawing or a terrain, the job file.
    pub file: PathBuf,
    pub drawing: Option<Drawing>,
    pub terrain: Option<super::Terrain>,
    /// Where earlier analyses of this job needed its surveys more closely, in their order.
    pub zones: Vec<super::Zone>,
    pub facets: Option<PathBuf>,
    pub refine: u32,
    /// In a job that was translated from its deck, the topics in which the two differ.
    pub left_out: Option<Vec<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr, VariantArray)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Kind {
    PlaneStrain,
    PlaneStress,
    /// x is the radius and y the axis. Volumes and forces are those of the full revolution.
    Axisymmetric,
    Solid,
}

impl Kind {
    #[inline]
    pub fn dim(self) -> usize {
        if self == Self::Solid { 3 } else { 2 }
    }

    /// How many leading components of a `material::Tensor` the model uses.
    #[inline]
    pub fn components(self) -> usize {
        match self {
            Self::PlaneStress => 3,
            Self::PlaneStrain | Self::Axisymmetric => 4,
            Self::Solid => 6,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, VariantArray)]
pub enum Order {
    Linear,
    Quadratic,
    Cubic,
    Quartic,
}

impl Order {
    #[inline]
    pub fn degree(self) -> usize {
        self as usize + 1
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MaterialEntry {
    pub region: Option<Selection>,
    pub material: Material,
    /// These three go into the material once the mesh's axes are known.
    pub slope: Option<Slope<Vec<f64>>>,
    pub clay_slopes: [Option<Slope<Vec<f64>>>; 3],
    /// One for all axes, or one for each.
    pub permeability: Option<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    /// Where the job gives no moduli there is no path, and these are 1 and 0, on which no result depends.
    pub young: f64,
    pub poisson: f64,
    pub unit_weight: f64,
    pub strength: Strength,
    pub options: Options,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Options {
    pub tensile_strength: Option<f64>,
    /// Of the cohesion or the yield stress, from the place where that is greatest.
    pub slope: Option<Slope<[f64; 3]>>,
    /// Strength reduction leaves it alone.
    pub keeps_strength: bool,
    pub saturated_unit_weight: Option<f64>,
    pub ru: Option<f64>,
    /// Along each axis.
    pub permeability: Option<[f64; 3]>,
    /// Mass per volume, on which a spin acts.
    pub density: Option<f64>,
    /// In plane stress.
    pub thickness: Option<f64>,
}

impl Material {
    #[inline]
    pub fn density(&self) -> f64 {
        self.options.density.unwrap_or(0.0)
    }

    #[inline]
    pub fn thickness(&self) -> f64 {
        self.options.thickness.unwrap_or(1.0)
    }

    #[inline]
    pub fn weight(&self, is_saturated: bool) -> f64 {
        self.options.saturated_unit_weight.filter(|_| is_saturated).unwrap_or(self.unit_weight)
    }

    #[inline]
    pub fn with_least_cohesion(mut self, least: f64) -> Self {
        let has_friction = self.strength.greatest_friction() > 0.0;
        if let Some((_, cohesion)) = self.strength.gradable().filter(|_| has_friction) {
            *cohesion = cohesion.max(least);
        }
        self
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SupportEntry {
    pub boundary: Selection,
    pub fix: Fix,
    /// With it the boundary is empty.
    pub on_member: Option<super::MemberPoint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fix {
    /// Which of x, y and z are held.
    Components([bool; 3]),
    /// A roller on a face of any direction.
    Normal,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LoadEntry {
    /// `None` for gravity, a spin and a load on a rigid body or at a point of a member.
    pub boundary: Option<Selection>,
    /// Vectors have the length that the user wrote.
    pub action: Action<Vec<f64>>,
    /// Of a pressure.
    pub slope: Option<Slope<Vec<f64>>>,
    pub scaled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action<V> {
    /// Force per area.
    Traction(V),
    /// The same, with a slope for each component.
    LinearTraction(V, [Slope<V>; 3]),
    /// Along the inward normal.
    Pressure(f64),
    /// A total, spread evenly over facets, edges or points.
    Force(V),
    /// Times the unit weight, a body force.
    Gravity(V),
    /// Times the density, a body force.
    Spin(Spin<V>),
    /// On the rigid body with this index, at its centre. A job leaves out what is zero.
    Rigid { body: usize, force: V, moment: V },
    /// At a point of the plate or pile row with this index. The moment is anticlockwise.
    Member { member: usize, at: V, force: V, moment: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Analysis {
    pub goal: Goal,
    pub tolerance: f64,
    pub bounds: bool,
    pub gap: Option<f64>,
    pub accuracy: Option<f64>,
    /// `None` leaves it to the memory.
    pub max_cells: Option<u64>,
    /// Whether the path to the limit is wanted, and the materials have the moduli for it.
    pub path: bool,
}

impl Analysis {
    /// Whether the job asks about the body, and not only about its mesh.
    #[inline]
    pub fn has_rounds(&self) -> bool {
        self.bounds || self.accuracy.is_some()
    }

    /// The least relative error that is asked for.
    pub fn target(&self) -> Option<f64> {
        self.gap.into_iter().chain(self.accuracy).reduce(f64::min)
    }

    /// Whether the mesh is refined until a target is met.
    #[inline]
    pub fn has_target(&self) -> bool {
        self.gap.or(self.accuracy).is_some()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr, VariantArray)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Goal {
    #[default]
    LimitLoad,
    StrengthReduction,
    /// The solver finds the greatest factor on the reversed loads, which is −ζ.
    LeastLoad,
}

impl Goal {
    /// What its result is called.
    pub fn result(self) -> &'static str {
        match self {
            Self::LimitLoad => "limit load factor",
            Self::StrengthReduction => "factor of safety",
            Self::LeastLoad => "least load factor",
        }
    }

    /// Whether λ divides the strengths under all loads as given. If not, ζ multiplies the scaled loads.
    pub fn reduces_strength(self) -> bool {
        match self {
            Self::StrengthReduction => true,
            Self::LimitLoad | Self::LeastLoad => false,
        }
    }

    /// Whether the body fails below the result, so that there is no path to it and the upper bound is the safe one.
    pub fn seeks_least(self) -> bool {
        match self {
            Self::LeastLoad => true,
            Self::LimitLoad | Self::StrengthReduction => false,
        }
    }

    /// What turns the solver's value into the result.
    #[inline]
    pub fn sense(self) -> f64 {
        if self.seeks_least() { -1.0 } else { 1.0 }
    }

    /// The lower and the upper bound of the result, from the solver's values of a stress and of a mechanism.
    #[inline]
    pub fn bracket(self, [of_stress, of_mechanism]: [Option<f64>; 2]) -> [Option<f64>; 2] {
        match self {
            Self::LimitLoad | Self::StrengthReduction => [of_stress, of_mechanism],
            Self::LeastLoad => [of_mechanism, of_stress].map(|end| end.map(|end| -end)),
        }
    }

    pub fn role_of_load(self, is_scaled: bool) -> &'static str {
        match self {
            Self::StrengthReduction => "as given",
            Self::LimitLoad | Self::LeastLoad if is_scaled => "scaled",
            Self::LimitLoad | Self::LeastLoad => "fixed",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Continuation {
    Adaptive,
    /// Positive and increasing; a `schedule` is written out into these.
    Alphas(Vec<f64>),
    /// Positive and increasing.
    Zetas(Vec<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solver {
    pub split: Split,
    pub method: Method,
}

/// How the linear systems are divided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Split {
    /// On all ranks together.
    pub subdomains: Option<usize>,
    pub interface: Interface,
}

/// How the unknowns that subdomains share are solved for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Interface {
    #[default]
    Auto,
    Direct,
    Iterative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Method {
    /// Newton while its steps are cheap, the interior-point iteration after that.
    Auto,
    Newton,
    InteriorPoint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Fields {
    All,
    Last,
    None,
}

/// A plane at right angles to an axis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cut {
    pub axis: usize,
    pub place: f64,
}
