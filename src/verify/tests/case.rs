//! Small problems with their proofs, and the verdict on them after an edit.

use std::array::from_fn;

use job::{Action, Davis, Fix, Goal, Kind, Material, Order, Soil, Strength};
use mesh::{Cell, LocalMesh, Role, Tag};
use model::certificate::{Certificate, Degrees};
use model::record::CellTable;
use model::{Load, Model};

use crate::algebra::{Vector, ZERO, plus, times};
use crate::bernstein::tuples;
use crate::check::Fault;
use crate::evidence::{Evidence, Field};
use crate::judge::judge;

/// Both bounds on one mesh.
#[derive(Clone)]
pub struct Case {
    pub claim: Certificate,
    pub mesh: LocalMesh,
    pub stress: CellTable,
    pub mechanism: CellTable,
}

impl Case {
    pub fn evidence(&self) -> Evidence {
        let field = |table: &CellTable| Field { mesh: self.mesh.clone(), table: table.clone() };
        let stress = self.claim.lower.map(|_| field(&self.stress));
        Evidence { claim: self.claim.clone(), stress, mechanism: self.claim.upper.map(|_| field(&self.mechanism)) }
    }

    pub fn set_stress(&mut self, stress: impl Fn(Vector) -> [f64; 6]) {
        let degree = self.claim.degrees.stress;
        let is_revolved = self.claim.model.kind == Kind::Axisymmetric;
        self.stress = table(&self.mesh, degree, |points| {
            let radius = blossom(points, |[r, ..]| [r])[0];
            match is_revolved && radius > 0.0 {
                true => blossom(points, |x| stress(x).map(|value| x[0] * value)).map(|s| s / radius).to_vec(),
                false => blossom(points, &stress).to_vec(),
            }
        });
    }

    pub fn set_mechanism(&mut self, velocity: impl Fn(Vector) -> Vector) {
        let (degree, kind) = (self.claim.degrees.mechanism, self.claim.model.kind);
        let stored = |x: Vector| times(if kind == Kind::Axisymmetric { x[0] } else { 1.0 }, velocity(x));
        self.mechanism = table(&self.mesh, degree, |points| blossom(points, stored)[..kind.dim()].to_vec());
    }
}

/// A polynomial's Bernstein coefficient is its blossom at the index's corners. This finds it by polarisation:
/// Σ (−1)^(n − m) m^n f(the mean of m of the n points) / n!.
fn blossom<const N: usize>(points: &[Vector], polynomial: impl Fn(Vector) -> [f64; N]) -> [f64; N] {
    let (n, mut sum) = (points.len() as i32, [0.0; N]);
    for subset in 1..1u32 << n {
        let m = subset.count_ones() as i32;
        let total = (0..points.len()).filter(|i| subset >> i & 1 == 1).fold(ZERO, |sum, i| plus(sum, 1.0, points[i]));
        let value = polynomial(total.map(|x| x / f64::from(m)));
        sum = from_fn(|k| sum[k] + f64::from((-1i32).pow((n - m) as u32) * m.pow(n as u32)) * value[k]);
    }
    sum.map(|value| value / f64::from((1..=n).product::<i32>()))
}

fn table(mesh: &LocalMesh, degree: usize, coefficient: impl Fn(&[Vector]) -> Vec<f64>) -> CellTable {
    let mut values = Vec::new();
    for cell in &mesh.cells {
        for mut index in tuples(&Vec::from_iter(0..=mesh.dim), degree) {
            // Neighbours must round alike.
            index.sort_by_key(|&corner| cell.vertices[corner]);
            values.extend(coefficient(&Vec::from_iter(index.iter().map(|&corner| cell.corners[corner]))));
        }
    }
    CellTable { ids: mesh.cells.iter().map(|cell| cell.id).collect(), width: values.len() / mesh.cells.len(), values }
}

pub const KINDS: [Kind; 3] = [Kind::PlaneStrain, Kind::PlaneStress, Kind::Solid];
pub const SIZE: Vector = [2.0, 3.0, 0.5];
pub const SOIL: Soil = Soil { cohesion: 7.0, friction_angle: 30.0, dilation_angle: 30.0, davis: Davis::B };
pub const TRESCA: Strength = Strength::Tresca { yield_stress: 10.0 };
pub const STRENGTHS: [Strength; 5] = [
    Strength::Energy { gamma: 0.5 },
    Strength::VonMises { yield_stress: 10.0 },
    TRESCA,
    Strength::MohrCoulomb(SOIL),
    Strength::DruckerPrager(SOIL),
];

pub fn material(strength: Strength) -> Material {
    Material { young: 400.0, poisson: 0.3, unit_weight: 2.0, strength, options: Default::default() }
}

/// A box of two triangles or six tetrahedra. Bit k of a vertex's number says that it is at the far end of axis k.
fn box_mesh(dim: usize) -> LocalMesh {
    let paths: &[[u64; 4]] = if dim == 2 {
        &[[0, 1, 3, 0], [3, 2, 0, 0]]
    } else {
        &[[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [7, 5, 4, 0], [0, 5, 1, 7]]
    };
    let cell = |(&vertices, id): (&[u64; 4], u64)| {
        let corners = vertices.map(|vertex| from_fn(|k| (vertex >> k & 1) as f64 * SIZE[k]));
        Cell { id, vertices, corners, region: 1, ..Cell::default() }
    };
    LocalMesh { dim, cells: paths.iter().zip(0..).map(cell).collect() }
}

/// Tags each entity that has `count` corners and is all of its cell that lies in a set of points.
pub fn tag(mesh: &mut LocalMesh, role: Role, count: usize, is_inside: impl Fn(Vector) -> bool) {
    for cell in &mut mesh.cells {
        let corners: u8 = (0..=mesh.dim).filter(|&i| is_inside(cell.corners[i])).map(|i| 1 << i).sum();
        cell.tags.extend((corners.count_ones() as usize == count).then_some(Tag { corners, role }));
    }
}

/// The uniaxial strength in compression along y, with the σzz and the lateral strain rates that go with it.
pub fn compression(strength: Strength, kind: Kind) -> (f64, f64, [f64; 2]) {
    let (sin, cos) = SOIL.friction_angle.to_radians().sin_cos();
    let (coulomb, spread) = (2.0 * SOIL.cohesion * cos / (1.0 - sin), (1.0 + sin) / (1.0 - sin));
    let (root, fit) = (3f64.sqrt(), 3.0 / (9.0 + 12.0 * (sin / cos).powi(2)).sqrt());
    let slope = fit * sin / cos;
    match (strength, kind == Kind::PlaneStrain) {
        (Strength::Energy { .. }, false) => (10.0, 0.0, [0.3; 2]),
        (Strength::Energy { .. }, true) => (10.0 / 0.91f64.sqrt(), -3.0 / 0.91f64.sqrt(), [0.3 / 0.7, 0.0]),
        (Strength::VonMises { .. }, false) => (10.0, 0.0, [0.5; 2]),
        (Strength::VonMises { .. }, true) => (20.0 / root, -10.0 / root, [1.0, 0.0]),
        (Strength::Tresca { .. }, _) => (10.0, 0.0, [1.0, 0.0]),
        (Strength::MohrCoulomb(_), _) => (coulomb, 0.0, [spread, 0.0]),
        (_, true) => (coulomb, -coulomb * (1.0 + sin) / 2.0, [spread, 0.0]),
        (_, false) => (3.0 * fit * SOIL.cohesion / (root - slope), 0.0, [(root / 2.0 + slope) / (root - slope); 2]),
    }
}

/// A block on smooth planes, at collapse under a unit pressure on top, by the rules of format 1.
pub fn block(strength: Strength, kind: Kind) -> Case {
    block_of(strength, kind, None, 0.0)
}

/// With these degrees, and starting at this x. In axisymmetry it is a cylinder or a tube.
pub fn block_of(strength: Strength, kind: Kind, degrees: Option<Degrees>, start: f64) -> Case {
    let (dim, (limit, zz, [along_x, along_z])) = (kind.dim(), compression(strength, kind));
    let mut mesh = box_mesh(dim);
    (0..dim).for_each(|k| tag(&mut mesh, Role::Support(k as u32), dim, |point| point[k] == 0.0));
    tag(&mut mesh, Role::Load(0), dim, |point| point[1] == SIZE[1]);
    mesh.cells.iter_mut().flat_map(|cell| &mut cell.corners).for_each(|corner| corner[0] += start);
    let model = Model {
        kind,
        order: Order::Quadratic,
        materials: vec![material(strength)],
        supports: (0..dim).map(|axis| Fix::Components(from_fn(|k| k == axis))).collect(),
        loads: vec![Load { action: Action::Pressure(1.0), slope: None, scaled: true }],
        ground: Default::default(),
    };
    let (goal, rounds) = (Goal::LimitLoad, Vec::new());
    let mut claim = Certificate {
        model,
        goal,
        carried: None,
        lower: None,
        upper: None,
        pressure_allowance: 1e4,
        rounds,
        allowance_follows_stress: degrees.is_none(),
        degrees: degrees.unwrap_or(Degrees { stress: 1, mechanism: 2 }),
        faceting: Default::default(),
        motions: Vec::new(),
        pieces: Default::default(),
    };
    claim_exactly(&mut claim, limit);
    let mut case = Case { claim, mesh, stress: CellTable::default(), mechanism: CellTable::default() };
    case.set_stress(|_| [0.0, -limit, zz, 0.0, 0.0, 0.0]);
    if kind == Kind::Axisymmetric {
        case.mesh.cells.iter_mut().for_each(|cell| cell.tags.retain(|tag| tag.role != Role::Support(0)));
        case.set_mechanism(|[r, y, _]| [(along_x + along_z) / 2.0 * r, -y, 0.0]);
    } else {
        case.set_mechanism(|[x, y, z]| [along_x * (x - start), -y, along_z * z]);
    }
    case
}

pub fn claim_exactly(claim: &mut Certificate, limit: f64) {
    (claim.carried, claim.lower) = (Some(limit), Some(limit * (1.0 - 1e-6)));
    claim.upper = Some(limit * (1.0 + 1e-9));
}

/// The name of the check that fails.
pub fn verdict_on(evidence: &Evidence) -> &'static str {
    match judge(evidence, &mut Vec::new()) {
        Ok(()) => "holds",
        Err(Fault::Damaged(_)) => "damaged",
        Err(Fault::Rejected { check, .. }) => check,
    }
}

pub fn verdict(case: &Case, edit: impl FnOnce(&mut Case)) -> &'static str {
    let mut edited = case.clone();
    edit(&mut edited);
    verdict_on(&edited.evidence())
}

/// The claims hold, and neither can be improved.
#[track_caller]
pub fn assert_sharp(case: &Case) {
    assert_eq!(judge(&case.evidence(), &mut Vec::new()), Ok(()), "{:?}", case.claim);
    let limit = case.claim.carried.unwrap();
    assert_eq!(verdict(case, |e| e.claim.lower = Some(limit)), "the lower bound");
    assert_eq!(verdict(case, |e| e.claim.upper = Some(limit * (1.0 - 1e-9))), "the upper bound");
}

/// The mechanism proves a bound between these two.
#[track_caller]
pub fn assert_upper_between(case: &Case, least: f64, most: f64) {
    assert_eq!(verdict(case, |e| e.claim.upper = Some(most)), "holds", "{:?}", case.claim);
    assert_eq!(verdict(case, |e| e.claim.upper = Some(least)), "the upper bound", "{:?}", case.claim);
}
