//! No answer depends on the units, on the size of the reference load, or on where the origin is.

use crate::common::{Job, Run, check_each};
use crate::models::slope_grid;

/// A slope under its weight and a fixed surcharge, with its lengths and stresses multiplied as given.
fn slope(length: f64, stress: f64, gravity: f64, origin: f64) -> Job {
    let grid = slope_grid().regrouped("y1", "crest", |[x, ..]| x > 4.0);
    let soil = format!(
        "criterion = 'mohr_coulomb'; young = {:e}; poisson = 0.3; cohesion = {:e}; friction_angle = 20; unit_weight = {:e}",
        2000.0 * stress,
        2.0 * stress,
        10.0 * stress / length
    );
    let job = Job::new(&grid.mapped(|[x, y, z]| [origin + length * x, origin + length * y, z]), "plane_strain");
    let job = job.material(&soil).support("y0", "xy").support("x0", "x").support("x1", "normal");
    let job = job.load(&format!("boundary = 'crest'; pressure = {stress:e}; scaled = false"));
    job.load(&format!("gravity = [0, {:e}]", -gravity))
}

/// Factors on lengths and on stresses.
const UNITS: [(f64, f64); 4] = [(1e3, 1e-3), (1.0, 1e6), (1e-6, 1e12), (1e6, 1e-12)];

#[test]
fn the_limit_and_its_thresholds_are_the_same_in_any_units() {
    let reference = slope(1.0, 1.0, 1.0, 0.0).analyse(1);
    let assert_same = |run: Run, load: f64| {
        for (key, tolerance) in [("zeta_elastic", 1e-6), ("zeta_proportional", 1e-3), ("limit", 1e-3)] {
            run.assert_near(key, reference.number(key) / load, tolerance);
        }
    };
    check_each(UNITS, |(length, stress)| assert_same(slope(length, stress, 1.0, 0.0).solve(2), 1.0));
    check_each([1e-12, 1e12], |load| {
        assert_same(slope(1.0, 1.0, load, 0.0).set("accept=['gravity']").analyse(1), load)
    });
    assert_same(slope(1.0, 1.0, 1.0, 5e6).analyse(1), 1.0);
}

#[test]
fn other_analyses_are_the_same_in_any_units() {
    let analyses = [
        ("analysis.type=strength_reduction", "factor_of_safety"),
        ("solver.method=newton", "limit"),
        ("solver.subdomains=6", "limit"),
        ("analysis.bounds=true", "lower_bound"),
    ];
    check_each(analyses, |(setting, key)| {
        let reference = slope(1.0, 1.0, 1.0, 0.0).set(setting).analyse(1).number(key);
        for &(length, stress) in &UNITS[2..] {
            slope(length, stress, 1.0, 0.0).set(setting).analyse(1).assert_near(key, reference, 1e-3);
        }
    });
}
