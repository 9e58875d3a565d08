//! Higher orders, the estimate with a stated accuracy, and jobs with no path.

use crate::bounds::{PRANDTL, assert_brackets, prandtls_punch};
use crate::common::{Job, check_each, files_in, pairs, read_fields};
use crate::models::Criterion::*;
use crate::models::{KINDS, block, punch, slope};

fn without_moduli(job: &Job) -> Job {
    let is_modulus = |line: &&str| line.starts_with("young") || line.starts_with("poisson");
    job.edited(|text| text.lines().filter(|line| !is_modulus(line)).map(|line| format!("{line}\n")).collect())
}

#[test]
fn orders_3_and_4_hold_a_uniform_stress_and_show_it() {
    check_each(pairs(&KINDS, &[3, 4]), |(kind, order)| {
        let job = block(kind, VonMises(3.0)).load("boundary = 'y1'; pressure = 1").set(&format!("model.order={order}"));
        let [first_yield, limit] = VonMises(3.0).thresholds(kind, [0.0, -1.0]);
        job.solve(order - 2).assert_near("zeta_elastic", first_yield, 1e-6).assert_near("limit", limit, 1e-3);
        if order == 3 {
            let first = &read_fields(&job.output().join("fields.xdmf"))[0];
            assert!(first.cells["stress"].iter().all(|stress| (stress[4] / first_yield + 1.0).abs() < 1e-6));
            assert!((first.integral("utilisation") - 1.0).abs() < 1e-6);
        }
    });
}

#[test]
fn each_order_lowers_the_limit_and_all_ranks_agree() {
    let job = slope(MohrCoulomb(2.0, 20.0)).set("analysis.path=false").set("analysis.tolerance=1e-5");
    let limit = |order: usize, ranks| job.set(&format!("model.order={order}")).analyse(ranks).number("limit");
    let limits = [2, 3, 4].map(|order| limit(order, 1));
    assert!(limits.is_sorted_by(|a, b| a > b), "{limits:?}");
    assert!((limit(3, 2) / limits[1] - 1.0).abs() < 2e-5 && (limit(4, 3) / limits[2] - 1.0).abs() < 2e-5);
}

#[test]
fn the_estimate_is_within_its_error_of_prandtls_load() {
    check_each([1, 3], |ranks| {
        let job = prandtls_punch().set("analysis.bounds=false").set("analysis.accuracy=0.005");
        let run = job.solve(ranks);
        let error = run.number("mesh_error");
        assert!(error <= 0.005 && run.number("mesh_limit") > 1.01 * PRANDTL, "{run}");
        run.assert_near("limit", PRANDTL, error);
        assert_eq!(read_fields(&job.output().join("estimate.xdmf")).len(), 1);
    });
}

/// Every section of a bar is as weak as the next, so scouts would find one rival after another.
#[test]
fn a_stress_under_a_steady_estimate_ends_its_rounds() {
    check_each([1, 3], |ranks| {
        let job = block(KINDS[3], VonMises(3.0)).load("boundary = 'y1'; pressure = 1");
        let run = job.set("analysis.adapt=true").set("analysis.accuracy=0.01").solve(ranks);
        run.assert_near("limit", 3.0, run.number("mesh_error").min(1e-3));
        assert!(run.value("estimates").as_array().unwrap().len() == 2 && !run.stderr.contains("scout "), "{run}");
    });
}

#[test]
fn a_missed_accuracy_tells_what_is_known_and_a_higher_cap_goes_on() {
    let job = prandtls_punch().set("analysis.bounds=false").set("analysis.accuracy=0.005");
    let capped = job.set("analysis.max_cells=150").run(1).ended("failed");
    assert!(
        capped.value("limit").is_null() && capped.stderr.contains("max_cells was reached at an estimate of 5."),
        "{capped}"
    );
    let resumed = job.option("--resume").solve(2);
    resumed.assert_near("limit", PRANDTL, 0.005);
    assert!(resumed.value("estimates").as_array().unwrap().starts_with(capped.value("estimates").as_array().unwrap()));
}

#[test]
fn with_no_moduli_there_is_a_limit_and_no_path() {
    check_each([("limit_load", "limit"), ("strength_reduction", "factor_of_safety")], |(goal, key)| {
        let job = slope(MohrCoulomb(4.0, 20.0))
            .load("gravity = [0, -0.5]; scaled = false")
            .set(&format!("analysis.type={goal}"));
        let with_path = job.solve(1).number(key);
        for job in [job.set("analysis.path=false"), without_moduli(&job)] {
            let run = job.solve(2);
            run.assert_near(key, with_path, 1e-3);
            assert!(run.column("zeta").is_empty() && run.value("zeta_elastic").is_null(), "{run}");
            assert!(run.stdout.contains("unsafe side") && run.stdout.contains("analysis.adapt=true"), "{run}");
        }
    });
}

#[test]
fn with_no_path_fixed_loads_that_are_too_large_still_collapse() {
    let job = block("plane_stress", VonMises(3.0)).load("boundary = 'y1'; pressure = 4; scaled = false");
    let run = without_moduli(&job.load("boundary = 'y1'; pressure = 1")).run(1).ended("collapsed");
    run.assert_near("fixed_load_share", 0.75, 1e-3);
}

#[test]
fn with_a_gap_and_no_path_the_limit_is_the_middle_of_the_bracket() {
    let run = without_moduli(&prandtls_punch()).set("analysis.gap=0.02").analyse(1);
    assert_brackets(&run, PRANDTL, 0.02);
    run.assert_near("limit", PRANDTL, run.number("mesh_error"));
    run.assert_near("limit", run.number("lower_bound").midpoint(run.number("upper_bound")), 1e-12);
}

#[test]
fn sand_collapses_past_its_angle_of_repose_and_stands_short_of_it() {
    let job = |angle| without_moduli(&slope(MohrCoulomb(0.0, angle)));
    assert!(job(44.9).run(2).ended("collapsed").stderr.contains("angle of repose"));
    job(46.0).run(1).ended("unbounded");
    let run = job(40.0).set("analysis.type=strength_reduction").set("analysis.gap=0.02").solve(1);
    assert_brackets(&run, 40f64.to_radians().tan(), 0.02);
}

#[test]
fn no_tolerance_gives_a_wrong_factor_of_safety() {
    let job = slope(MohrCoulomb(0.0, 50.0)).set("analysis.type=strength_reduction");
    job.set("analysis.tolerance=0.1").analyse(1).assert_near(
        "factor_of_safety",
        job.analyse(1).number("factor_of_safety"),
        0.02,
    );
}

#[test]
fn bad_targets_are_refused_and_leave_the_results() {
    let job = punch([4, 2], VonMises(1.0));
    job.solve(1);
    let before = files_in(&job.output());
    for setting in ["analysis.accuracy=0", "analysis.gap=-1", "model.order=5", "model.order=0"] {
        job.set(setting).run(1).assert_refused(&[setting.split_once('=').unwrap().0]);
    }
    assert_eq!(files_in(&job.output()), before);
    let energy: Job = block("plane_strain", Energy(0.1)).load("boundary = 'y1'; pressure = 1");
    without_moduli(&energy).run(1).assert_refused(&["young"]);
}
