//! Uniform stress, which every mesh holds exactly: each criterion in each kind of model, by each method.

use crate::common::{Job, Run, check_each, pairs};
use crate::models::Criterion::{self, *};
use crate::models::{CRITERIA, KINDS, block, block_grid, passive_ratio, vector};

fn assert_thresholds(run: &Run, [first_yield, limit]: [f64; 2]) {
    run.assert_near("zeta_elastic", first_yield, 1e-7).assert_near("limit", limit, 1e-3);
}

fn check_uniaxial(kind: &str, criterion: Criterion, stress: f64, settings: &[&str]) {
    let job = block(kind, criterion).load(&format!("boundary = 'y1'; traction = {}", vector(kind, [0.0, stress])));
    let job = settings.iter().fold(job, |job, setting| job.set(setting));
    assert_thresholds(&job.analyse(1), criterion.thresholds(kind, [0.0, stress]));
}

#[test]
fn tension() {
    check_each(pairs(&KINDS, &CRITERIA), |(kind, criterion)| check_uniaxial(kind, criterion, 1.0, &[]));
}

#[test]
fn compression_by_the_interior_point_method() {
    check_each(pairs(&KINDS, &CRITERIA), |(kind, criterion)| {
        check_uniaxial(kind, criterion, -1.0, &["solver.method=interior_point"])
    });
}

#[test]
fn compression_by_newtons_method() {
    check_each(pairs(&KINDS, &CRITERIA), |(kind, criterion)| {
        check_uniaxial(kind, criterion, -1.0, &["solver.method=newton"])
    });
}

#[test]
fn linear_elements() {
    check_each(KINDS, |kind| check_uniaxial(kind, VonMises(3.0), 1.0, &["model.order=1"]));
}

#[test]
fn shear() {
    check_each(pairs(&["plane_strain", "plane_stress", "solid"], &CRITERIA), |(kind, criterion)| {
        // The tractions balance, so the two pins carry nothing.
        let grid = block_grid(kind).with_point("pin", [0.0; 3]).with_point("roller", [1.0, 0.0, 0.0]);
        let mut job = Job::new(&grid, kind).material(&criterion.keys()).support("pin", "xy").support("roller", "y");
        if kind == "solid" {
            job = job.support("z0", "z");
        }
        for (side, traction) in [("x0", [0.0, -1.0]), ("x1", [0.0, 1.0]), ("y0", [-1.0, 0.0]), ("y1", [1.0, 0.0])] {
            job = job.load(&format!("boundary = '{side}'; traction = {}", vector(kind, traction)));
        }
        assert_thresholds(&job.analyse(1), criterion.thresholds(kind, [1.0, -1.0]));
    });
}

#[test]
fn tension_all_round_ends_at_the_apex() {
    check_each([MohrCoulomb(2.0, 25.0), DruckerPrager(2.0, 25.0)], |criterion| {
        let run = block("solid", criterion).load("boundary = ['x1', 'y1', 'z1']; pressure = -1").analyse(1);
        assert_thresholds(&run, [2.0 / 25f64.to_radians().tan(); 2]);
    });
}

#[test]
fn with_no_friction_the_strength_is_twice_the_cohesion() {
    let soils = [("plane_strain", DruckerPrager(2.0, 0.0)), ("solid", MohrCoulomb(2.0, 0.0))];
    check_each(soils, |(kind, criterion)| {
        block(kind, criterion).load("boundary = 'y1'; pressure = 1").analyse(1).assert_near("limit", 4.0, 1e-3);
    });
}

#[test]
fn with_no_cohesion_the_strength_comes_from_a_fixed_pressure() {
    let sands = [
        ("plane_strain", MohrCoulomb(0.0, 35.0)),
        ("plane_strain", DruckerPrager(0.0, 35.0)),
        ("axisymmetric", MohrCoulomb(0.0, 35.0)),
        ("solid", MohrCoulomb(0.0, 35.0)),
    ];
    check_each(sands, |(kind, criterion)| {
        let sides = if kind == "solid" { "['x1', 'y1', 'z1']" } else { "['x1', 'y1']" };
        let cell = block(kind, criterion).load(&format!("boundary = {sides}; pressure = 5; scaled = false"));
        let run = cell.load("boundary = 'y1'; pressure = 1").analyse(1);
        run.assert_near("limit", 5.0 * (passive_ratio(35.0) - 1.0), 1e-3);
    });
}
