//! The bounds hold the exact limit where it is known, and never cross.

use std::f64::consts::PI;

use crate::common::{Job, Run, check_each, pairs, read_fields};
use crate::models::Criterion::*;
use crate::models::{CRITERIA, KINDS, block, on_rollers, passive_ratio, punch, punch_grid};

pub const PRANDTL: f64 = 2.0 + PI;

fn bounded(job: Job) -> Job {
    job.set("analysis.bounds=true")
}

/// On a smooth base the ground would be squeezed out at a lower load.
pub fn prandtls_punch() -> Job {
    bounded(punch([8, 4], Tresca(2.0))).set("support.1.fix=[x,y]")
}

/// The bracket holds `exact`, and its relative width is at most `gap`.
#[track_caller]
pub fn assert_brackets(run: &Run, exact: f64, gap: f64) {
    let (lower, upper) = (run.number("lower_bound"), run.number("upper_bound"));
    assert!(lower <= exact && exact <= upper && upper - lower <= gap * lower, "{exact} within {gap}: {run}");
}

#[test]
fn uniform_stress_is_bracketed_closely() {
    check_each(pairs(&KINDS, &CRITERIA), |(kind, criterion)| {
        let job = bounded(block(kind, criterion)).load("boundary = 'y1'; pressure = 1");
        // Beside the axis the upper bound overstates the mean of 1/r.
        let gap = if kind == "axisymmetric" { 0.03 } else { 2e-3 };
        assert_brackets(&job.analyse(1), criterion.thresholds(kind, [0.0, -1.0])[1], gap);
    });
}

#[test]
fn sand_under_a_fixed_pressure_has_its_limit_and_its_factor_of_safety_bracketed() {
    let job = bounded(block("plane_strain", MohrCoulomb(0.0, 35.0)))
        .load("boundary = ['x1', 'y1']; pressure = 1; scaled = false")
        .load(&format!("boundary = 'y1'; pressure = {}", passive_ratio(20.0) - 1.0));
    assert_brackets(&job.solve(2), (passive_ratio(35.0) - 1.0) / (passive_ratio(20.0) - 1.0), 2e-3);
    let factor = 35f64.to_radians().tan() / 20f64.to_radians().tan();
    assert_brackets(&job.set("analysis.type=strength_reduction").solve(2), factor, 2e-3);
}

#[test]
fn refinement_closes_the_gap_on_any_ranks() {
    check_each([1, 3], |ranks| {
        let job = prandtls_punch().set("analysis.gap=0.02");
        let run = job.solve(ranks);
        assert_brackets(&run, PRANDTL, 0.02);
        let rounds = run.value("rounds").as_array().unwrap();
        assert!(rounds.len() > 1 && job.output().join("bounds.svg").exists(), "{run}");
        for round in rounds {
            assert!((round["lower"].as_f64()..=round["upper"].as_f64()).contains(&Some(PRANDTL)), "{round}");
        }
        assert!(run.stdout.lines().next().unwrap().contains('['), "the bracket does not lead: {run}");
        let [shown] = &read_fields(&job.output().join("bounds.xdmf"))[..] else { panic!("not one mesh") };
        assert!(shown.cells["stress"].len() > 64 && shown.nodes.contains_key("mechanism"));
        assert!((shown.cells["gap"].iter().map(|share| share[0]).sum::<f64>() - 1.0).abs() < 1e-9);
        // In equilibrium ∫ σyy is the moment of the punch, 1 wide and 2 above the base.
        let [safe] = &read_fields(&job.output().join("lower-bound.xdmf"))[..] else { panic!("not one mesh") };
        let sizes = safe.cells["Area"].iter().zip(&safe.cells["stress"]);
        let vertical: f64 = sizes.map(|(area, stress)| area[0] * stress[4]).sum();
        // It exceeds the bound by the allowance.
        assert!((1.0..1.01).contains(&(vertical / (-2.0 * run.number("lower_bound")))), "{vertical}");
    });
}

#[test]
fn the_cap_on_cells_keeps_the_best_bracket_and_a_higher_cap_goes_on() {
    let job = prandtls_punch().set("analysis.gap=0.01");
    let capped = job.set("analysis.max_cells=150").run(2).ended("failed");
    assert_brackets(&capped, PRANDTL, 1.0);
    let rounds = capped.value("rounds").as_array().unwrap();
    let most_cells = rounds.iter().map(|round| round["cells"].as_u64().unwrap()).max();
    assert!(most_cells.is_some_and(|cells| cells <= 150), "{capped}");
    let resumed = job.option("--resume").solve(3);
    assert_brackets(&resumed, PRANDTL, 0.01);
    assert!(resumed.value("rounds").as_array().unwrap().starts_with(rounds), "{resumed}");
}

#[test]
fn moduli_that_defeat_the_path_do_not_stop_the_bounds() {
    let grid = punch_grid(&[8, 4]).regrouped("body", "footing", |[x, y, _]| x < 1.0 && y > 1.5);
    let job = bounded(on_rollers(&grid, "plane_strain"))
        .material(&format!("region = 'body'; {}", Tresca(2.0).keys()))
        .material(&format!("region = 'footing'; {}", Elastic.keys()))
        .load("boundary = 'punch'; pressure = 1");
    let (ordinary, extreme) = (job.solve(1), job.set("material.1.young=1e24").solve(1));
    assert!(extreme.stderr.contains("own mesh has no result"), "{extreme}");
    assert_eq!(["lower_bound", "upper_bound"].map(|key| extreme.number(key) / ordinary.number(key)), [1.0; 2]);
}
