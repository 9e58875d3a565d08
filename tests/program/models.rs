//! The materials and bodies that several tests use, and what is known of them in closed form.

use crate::common::{Grid, Job, Point, checkout};

pub const YOUNG: f64 = 2000.0;
pub const POISSON: f64 = 0.3;
pub const KINDS: [&str; 4] = ["plane_strain", "plane_stress", "axisymmetric", "solid"];
pub const METHODS: [&str; 3] = ["auto", "newton", "interior_point"];

/// The frictional ones hold c and φ in degrees.
#[derive(Clone, Copy, Debug)]
pub enum Criterion {
    Energy(f64),
    VonMises(f64),
    Tresca(f64),
    MohrCoulomb(f64, f64),
    DruckerPrager(f64, f64),
    Elastic,
}

use Criterion::*;

pub const CRITERIA: [Criterion; 5] =
    [Energy(0.1), VonMises(3.0), Tresca(3.0), MohrCoulomb(2.0, 25.0), DruckerPrager(2.0, 25.0)];

impl Criterion {
    pub fn keys(self) -> String {
        let strength = match self {
            Energy(gamma) => format!("'energy'; gamma = {gamma:e}"),
            VonMises(stress) => format!("'von_mises'; yield_stress = {stress:e}"),
            Tresca(stress) => format!("'tresca'; yield_stress = {stress:e}"),
            MohrCoulomb(c, phi) => format!("'mohr_coulomb'; cohesion = {c:e}; friction_angle = {phi}"),
            DruckerPrager(c, phi) => format!("'drucker_prager'; cohesion = {c:e}; friction_angle = {phi}"),
            Elastic => "'elastic'".to_owned(),
        };
        format!("criterion = {strength}; young = {YOUNG}; poisson = {POISSON}")
    }

    /// The factor that takes these principal stresses to the yield surface.
    pub fn yield_factor(self, stress: [f64; 3]) -> f64 {
        let (trace, squares) = (stress.iter().sum::<f64>(), stress.iter().map(|s| s * s).sum::<f64>());
        let deviator = (squares - trace * trace / 3.0).sqrt();
        let [greatest, least] = [f64::max, f64::min].map(|pick| stress.into_iter().reduce(pick).unwrap());
        match self {
            Energy(gamma) => gamma / (((1.0 + POISSON) * squares - POISSON * trace * trace) / YOUNG).sqrt(),
            VonMises(stress) => (2.0f64 / 3.0).sqrt() * stress / deviator,
            Tresca(stress) => stress / (greatest - least),
            MohrCoulomb(c, phi) => {
                let (sin, cos) = phi.to_radians().sin_cos();
                2.0 * c * cos / ((1.0 + sin) * greatest - (1.0 - sin) * least)
            }
            DruckerPrager(c, phi) => {
                let tan = phi.to_radians().tan();
                3.0 * c / (deviator * (4.5 + 6.0 * tan * tan).sqrt() + trace * tan)
            }
            Elastic => f64::INFINITY,
        }
    }

    /// ζ_e and the limit under two uniform principal stresses in the xy plane.
    pub fn thresholds(self, kind: &str, [first, second]: [f64; 2]) -> [f64; 2] {
        if kind != "plane_strain" {
            return [self.yield_factor([first, second, 0.0]); 2];
        }
        // In plane strain σ_zz starts as Hooke's law has it, and ends where the flow has no part along z.
        let (elastic, midway) = ([first, second, POISSON * (first + second)], [first, second, 0.5 * (first + second)]);
        let limit = match self {
            Energy(_) => self.yield_factor(elastic),
            DruckerPrager(c, phi) => MohrCoulomb(c, phi).yield_factor(midway),
            _ => self.yield_factor(midway),
        };
        [self.yield_factor(elastic), limit]
    }
}

/// (1 + sin φ)/(1 − sin φ), with φ in degrees.
pub fn passive_ratio(phi: f64) -> f64 {
    (1.0 + phi.to_radians().sin()) / (1.0 - phi.to_radians().sin())
}

/// Where an increasing function passes zero.
pub fn root([mut low, mut high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        *(if function(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}

/// A vector of the xy plane, as a job of this kind writes it.
pub fn vector(kind: &str, [x, y]: [f64; 2]) -> String {
    if kind == "solid" { format!("[{x:e}, {y:e}, 0]") } else { format!("[{x:e}, {y:e}]") }
}

/// Turns a point about the z axis, by an angle in degrees.
pub fn turned([x, y, z]: Point, angle: f64) -> Point {
    let (sin, cos) = angle.to_radians().sin_cos();
    [cos * x - sin * y, sin * x + cos * y, z]
}

/// The unit square or cube in irregular cells.
pub fn block_grid(kind: &str) -> Grid {
    Grid::new(if kind == "solid" { &[2, 2, 2] } else { &[3, 3] }).perturbed(1, 0.08)
}

/// With rollers on the coordinate planes, and no material or load yet.
pub fn on_rollers(grid: &Grid, kind: &str) -> Job {
    let job = Job::new(grid, kind).support("x0", "x").support("y0", "y");
    if kind == "solid" { job.support("z0", "z") } else { job }
}

/// Uniform loads on its free sides give it a uniform stress.
pub fn block(kind: &str, criterion: Criterion) -> Job {
    on_rollers(&block_grid(kind), kind).material(&criterion.keys())
}

/// Half of the ground under a strip, 4 wide and 2 deep, with `punch` the surface from x = 0 to 1.
pub fn punch_grid(boxes: &[usize]) -> Grid {
    Grid::new(boxes).scaled([4.0, 2.0, 1.0]).regrouped("y1", "punch", |[x, ..]| x < 1.0)
}

/// A strip with a pressure of 1, in plane strain, on ground with a smooth base and sides.
pub fn punch(boxes: [usize; 2], criterion: Criterion) -> Job {
    let ground = on_rollers(&punch_grid(&boxes), "plane_strain").support("x1", "x");
    ground.material(&criterion.keys()).load("boundary = 'punch'; pressure = 1")
}

/// A 45° slope, 2 high, on 1 of ground.
pub fn slope_grid() -> Grid {
    Grid::new(&[16, 5]).mapped(|[x, y, _]| [8.0 * x, y * (8.0 * x - 1.0).clamp(1.0, 3.0), 0.0])
}

/// The slope under its own weight.
pub fn slope(criterion: Criterion) -> Job {
    let ground = Job::new(&slope_grid(), "plane_strain").support("y0", "xy").support("x0", "x").support("x1", "x");
    ground.material(&format!("{}; unit_weight = 10", criterion.keys())).load("gravity = [0, -1]")
}

/// One of the reference slopes, of a soil with much friction and little cohesion.
pub fn shallow_slide(case: &str) -> Job {
    let job = Job::from_file(&checkout("tests/cases").join(case).join("job.toml"));
    job.set("material.0.cohesion=6").set("material.0.friction_angle=45").set("material.0.dilation_angle=0")
}
