//! Jobs with no limit to report: loads that never collapse the body, and loads that it cannot carry.

use crate::common::{Run, check_each, pairs};
use crate::models::Criterion::*;
use crate::models::{METHODS, block, punch, shallow_slide, slope};

fn assert_unbounded(run: Run) {
    let run = run.ended("unbounded");
    assert!(run.value("limit").is_null() && run.value("factor_of_safety").is_null(), "{run}");
}

#[test]
fn pressure_all_round_is_unbounded() {
    let bodies = [("plane_strain", "['x1', 'y1']"), ("axisymmetric", "['x1', 'y1']"), ("solid", "['x1', 'y1', 'z1']")];
    check_each(pairs(&bodies, &[VonMises(3.0), MohrCoulomb(2.0, 25.0)]), |((kind, sides), criterion)| {
        assert_unbounded(block(kind, criterion).load(&format!("boundary = {sides}; pressure = 1")).run(2));
    });
}

#[test]
fn a_body_that_yields_but_is_confined_is_unbounded() {
    check_each(pairs(&METHODS, &["limit_load", "strength_reduction"]), |(method, goal)| {
        let job = block("plane_strain", Tresca(3.0)).support("x1", "x").load("boundary = 'y1'; pressure = 1");
        assert_unbounded(job.set(&format!("solver.method={method}")).set(&format!("analysis.type={goal}")).run(1));
    });
}

#[test]
fn a_slope_flatter_than_its_friction_angle_carries_any_weight() {
    assert_unbounded(slope(MohrCoulomb(2.0, 55.0)).run(1));
}

#[test]
fn a_mesh_too_coarse_for_a_shallow_slide_is_unbounded_and_not_a_failure() {
    assert_unbounded(shallow_slide("models-slope-3d-mc").run(1));
}

#[test]
fn a_nearly_hydrostatic_load_has_a_large_limit() {
    check_each(METHODS, |method| {
        let job = block("plane_strain", Tresca(3.0)).load("boundary = ['x1', 'y1']; pressure = 1");
        let job = job.load("boundary = 'y1'; pressure = 0.001").set(&format!("solver.method={method}"));
        job.analyse(1).assert_near("limit", 3000.0, 1e-3);
    });
}

#[test]
fn a_factor_just_past_the_limit_collapses_and_one_just_short_does_not() {
    let job = punch([8, 4], VonMises(1.0));
    let limit = job.set("analysis.tolerance=1e-5").analyse(1).number("limit");
    let zetas = [0.5, 0.998, 1.002].map(|share| share * limit);
    check_each(METHODS.into_iter().zip(1..), |(method, ranks)| {
        let job = job.set(&format!("continuation.zetas={zetas:?}")).set(&format!("solver.method={method}"));
        assert_eq!(job.run(ranks).ended("collapsed").column("zeta"), zetas[..2]);
    });
}

#[test]
fn fixed_loads_past_the_capacity_are_told_with_the_share_that_is_carried() {
    check_each([1, 3], |ranks| {
        let job = block("plane_strain", Tresca(3.0)).load("boundary = 'y1'; pressure = 4; scaled = false");
        let run = job.load("boundary = 'y1'; pressure = 1").run(ranks).ended("collapsed");
        run.assert_near("fixed_load_share", 0.75, 1e-3);
        assert!(run.value("limit").is_null() && run.stdout.contains("fixed loads"), "{run}");
    });
}

#[test]
fn unconfined_sand_carries_nothing() {
    check_each(pairs(&METHODS, &[("limit_load", 1), ("strength_reduction", -1)]), |(method, (goal, pressure))| {
        let job =
            block("plane_strain", MohrCoulomb(0.0, 30.0)).load(&format!("boundary = 'y1'; pressure = {pressure}"));
        job.set(&format!("solver.method={method}")).set(&format!("analysis.type={goal}")).run(1).ended("collapsed");
    });
}
