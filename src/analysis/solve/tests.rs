//! The interior-point iteration on a block in uniform compression, where every answer is known.

use base::lanes::Lane;
use job::{Action, Davis, Fix, Goal, Kind, Material, Order, Soil, Split, Strength};
use linear::{add_scaled, dot};
use mesh::Role;
use mesh::specimens::{block, tag};
use model::{Load, Model};
use partition::Comm;

use super::interior::{InteriorPoint, Outcome, Purpose, Start};
use super::state::Control;
use super::*;
use crate::fem::{Family, LaneTangent};
use crate::stop::Never;

const YOUNG: f64 = 1000.0;
const MISES: Strength = Strength::VonMises { yield_stress: 3.0 };
const FAMILIES: [Family; 4] =
    [Family::Displacement(1), Family::Displacement(3), Family::Kinematic(3), Family::Equilibrium(2)];

fn soil(cohesion: f64, friction_angle: f64) -> Strength {
    Strength::MohrCoulomb(Soil { cohesion, friction_angle, dilation_angle: friction_angle, davis: Davis::B })
}

/// On rollers, with a scaled pressure on its top, and another load on its side.
fn with_block<T>(
    kind: Kind,
    strength: Strength,
    family: Family,
    [top, side]: [Load; 2],
    solve: impl FnOnce(&mut Problem) -> T,
) -> T {
    let (dim, mut mesh) = (kind.dim(), block(kind.dim(), 4 - kind.dim(), |_| true));
    (0..dim).for_each(|axis| tag(&mut mesh, Role::Support(axis as u32), dim, |at| at[axis] == 0.0));
    tag(&mut mesh, Role::Load(0), dim, |at| at[1] == 1.0);
    tag(&mut mesh, Role::Load(1), dim, |at| at[0] == 1.0);
    let supports = (0..dim).map(|axis| Fix::Components(std::array::from_fn(|k| k == axis))).collect();
    let materials =
        vec![Material { young: YOUNG, poisson: 0.0, unit_weight: 0.0, strength, options: Default::default() }];
    let model = &Model {
        kind,
        order: Order::Quadratic,
        materials,
        supports,
        loads: vec![top, side],
        ground: Default::default(),
    };
    let context = Context { comm: &Comm::solo(), stop: &Never, model, split: Split::default(), departure: None };
    solve(&mut Problem::new(context, &mesh, family).unwrap())
}

fn pressures(top: f64, side: f64, is_side_scaled: bool) -> [Load; 2] {
    [(top, true), (side, is_side_scaled)].map(|(pressure, scaled)| Load {
        action: Action::Pressure(pressure),
        slope: None,
        scaled,
    })
}

fn with_search<T>(problem: &mut Problem, goal: Goal, run: impl FnOnce(&mut Problem, &mut Search) -> T) -> T {
    let loading = &Loading::new(&problem.space, goal);
    let sizes = loading.survey(problem).unwrap();
    run(problem, &mut Search::of_mesh(loading, sizes, 1e-5, &mut None))
}

fn limit(problem: &mut Problem, goal: Goal) -> Result<f64, Missing> {
    with_search(problem, goal, |problem, search| search.limit(problem).unwrap().map(|solution| solution.limit.value))
}

#[test]
fn every_element_finds_the_limit_of_every_cone() {
    let (sin, cos) = 25f64.to_radians().sin_cos();
    let crushing = 4.0 * cos / (1.0 - sin);
    let cases = [
        (Kind::PlaneStrain, MISES, 2.0 * 3f64.sqrt()),
        (Kind::PlaneStress, MISES, 3.0),
        (Kind::Solid, MISES, 3.0),
        (Kind::Solid, Strength::Energy { gamma: 0.1 }, 0.1 * YOUNG.sqrt()),
        (Kind::PlaneStrain, soil(2.0, 25.0), crushing),
        (Kind::PlaneStress, soil(2.0, 25.0), crushing),
        (Kind::Solid, soil(2.0, 25.0), crushing),
    ];
    for ((kind, strength, exact), family) in cases.into_iter().flat_map(|case| FAMILIES.map(|family| (case, family))) {
        let found =
            with_block(kind, strength, family, pressures(1.0, 0.0, true), |problem| limit(problem, Goal::LimitLoad));
        assert!(
            found.is_ok_and(|found| (found / exact - 1.0).abs() < 1e-5),
            "{kind:?} {strength:?} {family:?}: {found:?}"
        );
    }
}

#[test]
fn the_factor_of_safety_of_sand_is_a_ratio_of_tangents() {
    // Principal stresses of 1 and 3 need 30°.
    for (angle, family) in [12.0f64, 40.0, 70.0].into_iter().flat_map(|angle| FAMILIES.map(|family| (angle, family))) {
        let exact = angle.to_radians().tan() * 3f64.sqrt();
        let solve = |problem: &mut Problem| limit(problem, Goal::StrengthReduction);
        let found = with_block(Kind::PlaneStrain, soil(0.0, angle), family, pressures(3.0, 1.0, false), solve);
        assert!(found.is_ok_and(|found| (found / exact - 1.0).abs() < 1e-5), "{angle} {family:?}: {found:?}");
    }
}

#[test]
fn no_limit_and_no_capacity_are_told_apart() {
    let outcome = |strength, loads, goal| {
        with_block(Kind::PlaneStrain, strength, Family::Displacement(2), loads, |problem| limit(problem, goal))
    };
    assert_eq!(outcome(soil(1.0, 30.0), pressures(1.0, 0.5, true), Goal::LimitLoad), Err(Missing::Unbounded));
    assert_eq!(outcome(soil(0.0, 30.0), pressures(1.0, 0.0, true), Goal::LimitLoad), Err(Missing::Vanishing));
    assert_eq!(outcome(soil(1.0, 30.0), pressures(-5.0, -5.0, true), Goal::StrengthReduction), Err(Missing::Vanishing));
}

#[test]
fn the_bounds_enclose_the_limit_closely() {
    for (goal, exact) in [(Goal::LimitLoad, 4.0 / 2.0), (Goal::StrengthReduction, 3.0)] {
        let bound = |family, prove: fn(&mut Problem, &mut Search) -> Result<Attempt, Halt>| {
            let solve = |problem: &mut Problem| with_search(problem, goal, prove).unwrap().answer.unwrap().value();
            with_block(
                Kind::PlaneStrain,
                Strength::Tresca { yield_stress: 3.0 },
                family,
                pressures(2.0, 1.0, false),
                solve,
            )
        };
        let lower = bound(Family::Equilibrium(2), |problem, search| prove_lower(problem, 2, search));
        let upper = bound(Family::Kinematic(3), prove_upper);
        assert!(lower < exact && exact < upper && upper - lower < 1e-4 * exact, "{goal:?}: {lower} {upper}");
    }
}

/// The bar is elastic until ζ = 3, and the work of a unit pressure is its shortening.
#[test]
fn a_point_of_the_path_does_the_work_that_was_asked_for() {
    for (alpha, zeta) in [(1e-3, 1.0), (2.5e-3, 2.5), (0.1, 3.0)] {
        with_block(Kind::PlaneStress, MISES, Family::Displacement(2), pressures(1.0, 0.0, true), |problem| {
            let (loading, stress) =
                (Loading::new(&problem.space, Goal::LimitLoad), &State::unloaded(&problem.space).stress);
            let start =
                Start { stress, shrink: 0.0, multiplier: 0.0, gap: 3.0 * alpha, margin: 0.3, least_stress: 3.0 };
            let mut iterate = InteriorPoint::new(problem, &loading, Purpose::Point, Control::Work(alpha), &start);
            assert!(matches!(iterate.converge(problem, [1e-6; 2]), Ok(Outcome::Converged(_))));
            let state = iterate.state(problem);
            let places = problem.space.node_positions(problem.comm, problem.mesh);
            let top = places.iter().flatten().zip(state.displacement.chunks(2)).filter(|(place, _)| place[1] == 1.0);
            assert!(top.map(|(_, moved)| -moved[1] / alpha).all(|share| (share - 1.0).abs() < 1e-4), "{alpha}");
            assert!((state.multiplier / zeta - 1.0).abs() < 1e-5, "{alpha}: {}", state.multiplier);
        });
    }
}

/// With one side free, the soil crushes at 2 c tan(45° + φ/2).
#[test]
fn a_warm_start_finds_the_same_point_in_fewer_steps() {
    with_block(Kind::Solid, soil(1.0, 30.0), Family::Displacement(2), pressures(1.0, 1.0, false), |problem| {
        let (loading, unloaded) = (&Loading::new(&problem.space, Goal::LimitLoad), State::unloaded(&problem.space));
        let (control, exact) = (Control::Work(0.1), 2.0 * 3f64.sqrt());
        let start =
            Start { stress: &unloaded.stress, shrink: 0.0, multiplier: 0.0, gap: 0.6, margin: 0.3, least_stress: 3.0 };
        let mut cold = InteriorPoint::new(problem, loading, Purpose::Point, control, &start);
        assert!(matches!(cold.converge(problem, [1e-5; 2]), Ok(Outcome::Converged(_))));
        let near = Vec::from_iter(cold.displacement.iter().map(|moved| 0.99 * moved));
        let start = Start { gap: 6e-4, multiplier: 0.9 * exact, ..start };
        let mut warm = InteriorPoint::centred(problem, loading, control, &start, &near);
        assert!(matches!(warm.converge(problem, [1e-5; 2]), Ok(Outcome::Converged(_))));
        assert!((warm.scalars.multiplier / exact - 1.0).abs() < 1e-5, "{:?}", warm.scalars);
        assert!(warm.scalars.iterations < cold.scalars.iterations, "{:?} {:?}", warm.scalars, cold.scalars);
    });
}

/// A pressure that is stiff beside the shear makes the matrix as nearly singular as one likes.
#[test]
fn single_precision_is_corrected_or_else_replaced() {
    for (bulk, factorisations) in [(1.0, 1), (1e3, 1), (1e9, 2)] {
        with_block(Kind::Solid, MISES, Family::Displacement(3), pressures(1.0, 0.0, true), |problem| {
            let is_normal = |k: usize| [0, 1, 3].contains(&k);
            let entry = |i, j| Lane::splat(f64::from(i == j) + bulk * f64::from(is_normal(i) && is_normal(j)));
            let tangent: LaneTangent = std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)));
            let mut random = fastrand::Rng::with_seed(1);
            let mut force = Vec::from_iter((0..problem.space.layout.len()).map(|_| random.f64() - 0.5));
            problem.space.project_force(&mut force);
            let solve = |problem: &mut Problem| {
                let mut displacement = force.clone();
                problem.factorise(&[true], |_, tangents| tangents.fill(tangent)).unwrap();
                problem.solve(&mut [&mut displacement], 1e-8).unwrap();
                displacement
            };
            let exact = solve(problem);
            problem.factor.streak = Some(0);
            let mut error = solve(problem);
            add_scaled(&mut error, -1.0, &exact);
            assert!(dot(&error, &error) <= 1e-14 * dot(&exact, &exact), "{bulk}");
            assert_eq!(problem.solver.work.factorisations, 1 + factorisations, "{bulk}");
            assert!(factorisations == 2 || problem.solver.work.krylov > 2, "{bulk}: nothing was corrected");
        });
    }
}
