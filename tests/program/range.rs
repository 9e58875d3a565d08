//! Bodies that stand only under their scaled loads.

use crate::common::{Job, check_each, checkout, unpack};

/// Tresca's block under a fixed σyy = −5 stands while |σxx + 5| ≤ 2.
fn squeezed(fixed: f64, scaled: f64) -> Job {
    let job = Job::drawn("plane_strain", &[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    let job =
        job.material("criterion = 'tresca'; yield_stress = 2").support("{ x = 0 }", "x").support("{ y = 0 }", "y");
    job.load(&format!("boundary = {{ y = 1 }}; pressure = {fixed}; scaled = false"))
        .load(&format!("boundary = {{ x = 1 }}; pressure = {scaled}"))
}

#[test]
fn the_answer_is_a_range_and_says_first_whether_the_loads_are_carried() {
    let targets = ["analysis.gap=0.01", "analysis.accuracy=0.01", "analysis.adapt=false"];
    check_each([(1.0, "are NOT", 0), (4.0, "are carried", 1), (2.0, "are NOT", 2)], |(scaled, verdict, index)| {
        let run = squeezed(5.0, scaled).set(targets[index]).solve(index + 1);
        run.assert_near("least_load", 3.0 / scaled, 0.005).assert_near("limit", 7.0 / scaled, 0.005);
        assert!(run.stdout.starts_with(&format!("The loads as given {verdict}")), "{run}");
    });
    assert!(squeezed(5.0, 8.0).solve(1).stdout.starts_with("The loads as given are NOT"));
    assert!(squeezed(1.0, 1.0).solve(1).value("least_load").is_null());
}

#[test]
fn the_least_load_is_rankines_active_thrust() {
    let job = Job::drawn("plane_strain", &[[0.0, 0.0], [12.0, 0.0], [12.0, 4.0], [0.0, 4.0]])
        .material("criterion = 'mohr_coulomb'; cohesion = 0; friction_angle = 30; unit_weight = 18")
        .entry("rigid", "name = 'wall'; boundary = { x = 0 }; fix = ['y', 'rz']")
        .entry("interface", "boundary = { x = 0 }; cohesion = 0; friction_angle = 0")
        .support("{ y = 0 }", "y")
        .support("{ x = 12 }", "x");
    let job = job.load("gravity = [0, -1]; scaled = false").load("rigid = 'wall'; force = [1, 0]");
    let job = job.set("analysis.type=least_load");
    let ([lower, upper], run) = job.bracket(2);
    assert!(
        lower <= 48.0 && 48.0 <= upper && upper <= 1.01 * lower && run.stdout.contains("upper end is the safe"),
        "{run}"
    );
    assert!((run.reaction("support.1")[0] / -run.number("reactions_at") - 1.0).abs() < 1e-3, "{run}");
    let estimate = job.set("analysis.accuracy=0.01").solve(3);
    estimate.assert_near("least_load", 48.0, estimate.number("mesh_error"));
}

#[test]
fn a_body_may_need_no_load_or_be_held_by_none() {
    let least = |fixed, scaled| squeezed(fixed, scaled).set("analysis.type=least_load");
    assert_eq!(least(1.0, 1.0).solve(2).number("least_load"), 0.0);
    least(5.0, -1.0).run(1).ended("collapsed");
    squeezed(5.0, -1.0).run(1).ended("collapsed");
    least(5.0, 1.0).set("load.0.scaled=true").run(1).assert_refused(&["scaled = false"]);
}

/// A vertical cut falls at γH/c = 3.776. The first mesh is too stiff to see that it does at 3.9.
#[test]
fn a_first_mesh_that_stands_does_not_hide_the_least_load() {
    let job = Job::drawn("plane_strain", &[[0.0, 0.0], [3.0, 0.0], [3.0, 1.0], [0.0, 1.0]])
        .material("criterion = 'tresca'; yield_stress = 2; unit_weight = 3.9")
        .support("[{ y = 0 }, { x = 3 }]", "xy");
    let job = job.load("gravity = [0, -1]; scaled = false").load("boundary = { x = 0 }; pressure = 0.01");
    let job = job.set("model.order=1");
    assert!(job.set("analysis.adapt=false").solve(1).value("least_load").is_null());
    check_each(["analysis.gap=0.3", "analysis.accuracy=0.3"], |target| {
        let run = job.set(target).solve(2);
        assert!(run.number("least_load") > 1.0 && !run.stdout.contains("are carried"), "{run}");
    });
}

/// The archive has a summary of format 2 and stores of format 4, from a run that `max_cells` stopped.
#[test]
fn a_stored_least_load_verifies_and_goes_on() {
    let job = Job::from_file(&checkout("tests/fixtures/tiny/least.toml")).option("--resume");
    unpack("format-4", &job.output());
    let verified = job.verify();
    assert!(verified.code == Some(0) && verified.stdout.contains("least load factor"), "{verified}");
    let ([lower, upper], run) = job.bracket(2);
    assert!(lower <= 3.0 && 3.0 <= upper && run.stderr.contains("resuming"), "{run}");
}
