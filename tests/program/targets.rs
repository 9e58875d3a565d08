//! With no option set, the number is the body's.

use crate::common::{Grid, Job, check_each};
use crate::models::Criterion::*;
use crate::models::{block, on_rollers, punch};

const PRANDTL: f64 = 2.0 + std::f64::consts::PI;
const STEEL: &str = "criterion = 'von_mises'; yield_stress = 1";

fn by_default(job: &Job) -> Job {
    job.edited(|text| text.replace("analysis.adapt = false\n", ""))
}

#[test]
fn a_mesh_gets_a_bracket_and_its_own_troubles_are_no_warning() {
    let job = by_default(&punch([8, 4], Tresca(2.0)))
        .set("support.1.fix=[x, y]")
        .set("support.2.fix=[x, y]")
        .set("model.order=1");
    let ([lower, upper], run) = job.bracket(2);
    assert!(lower <= PRANDTL && PRANDTL <= upper && upper <= 1.01 * lower, "{run}");
    assert!((lower..=upper).contains(&run.number("limit")), "{run}");
    assert!(run.warnings().iter().all(|line| !line.contains("lock")) && run.number("format") == 2.0, "{run}");
    let alone = job.set("analysis.adapt=false").set("model.order=2").analyse(1);
    assert!(alone.number("limit") > upper, "{alone}");
    assert!(alone.value("limit") == alone.value("mesh_limit") && alone.value("lower_bound").is_null(), "{alone}");
}

#[test]
fn a_solid_gets_an_estimate_and_a_list_of_points_no_target() {
    let job = by_default(&block("solid", VonMises(3.0))).load("boundary = 'y1'; pressure = 1");
    let run = job.analyse(1);
    assert!(run.number("mesh_error") <= 0.01 && run.value("lower_bound").is_null(), "{run}");
    run.assert_near("limit", 3.0, run.number("mesh_error"));
    assert!(job.set("continuation.alphas=[1e-3]").analyse(1).value("limit").is_null());
    job.set("analysis.adapt=false").set("analysis.gap=0.1").run(1).assert_refused(&["adapt", "gap"]);
}

#[test]
fn a_mesh_that_is_fine_enough_is_not_multiplied() {
    let job = on_rollers(&Grid::new(&[52, 50]), "plane_stress").material(STEEL).load("boundary = 'y1'; pressure = 1");
    let run = job.set("analysis.accuracy=0.01").set("output.fields=none").solve(2);
    run.assert_near("limit", 1.0, run.number("mesh_error"));
    assert!(
        run.value("estimates").as_array().unwrap().iter().all(|round| round["cells"] == *run.value("cells")),
        "{run}"
    );
}

#[test]
fn a_force_or_a_reaction_on_a_point_is_refused_and_an_idle_pin_is_not() {
    let grid = Grid::new(&[2, 2]).with_point("tip", [0.5, 1.0, 0.0]).with_point("pin", [0.0, 0.0, 0.0]);
    let base = by_default(&Job::new(&grid, "plane_stress")).material(STEEL).support("y0", "normal");
    let pinned = base.support("pin", "xy");
    pinned.load("boundary = 'y1'; pressure = 1").bracket(2).1.assert_near("limit", 1.0, 0.005);
    for (job, key) in [
        (pinned.load("boundary = 'y1'; traction = [0.1, -1]"), "support.1"),
        (pinned.load("boundary = 'tip'; force = [0, -1]"), "load"),
    ] {
        job.run(3).assert_refused(&[key, "Spread", "adapt = false"]);
        job.set("analysis.adapt=false").analyse(1);
    }
}

#[test]
fn a_pressure_that_ends_on_bare_sand_is_refused() {
    let job = by_default(&punch([8, 4], MohrCoulomb(0.0, 30.0))).set("material.0.unit_weight=18");
    job.load("gravity = [0, -1]; scaled = false").run(2).assert_refused(&["load.0", "footing", "(1"]);
}

/// The shank yields at once on any mesh. Slip lines from the crack give 1/√3, but only on a fine one.
#[test]
fn a_smooth_mechanism_does_not_hide_a_crack() {
    let shape = [[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [0.52, 4.0], [0.52, 8.0], [0.0, 8.0]];
    let job = Job::drawn("plane_strain", &shape).material(STEEL).support("{ x = 0 }", "x");
    let job = job.support("{ x = [0.5, 1], y = 0 }", "y").load("boundary = { y = 8 }; force = [0, 1]");
    job.assert_brackets(3f64.sqrt().recip(), 0.01, 1);
    check_each([1, 3], |ranks| {
        let run = job.set("analysis.accuracy=0.01").analyse(ranks);
        run.assert_near("limit", 3f64.sqrt().recip(), run.number("mesh_error"));
    });
    // The mesh overrates the whole load, of which a fixed one leaves little.
    let preloaded =
        job.load("boundary = { y = 8 }; force = [0, 0.55]; scaled = false").set("analysis.accuracy=0.1").solve(2);
    preloaded.assert_near("limit", 3f64.sqrt().recip() - 0.55, preloaded.number("mesh_error"));
}

/// A block slides on a joint, exactly on any mesh, at 2 % more than the load that punches the ground beside it.
#[test]
fn a_joint_does_not_hide_a_punch() {
    let shape = [[0.0, 0.0], [8.0, 0.0], [8.0, 4.0], [7.0, 4.0], [7.0, 3.0], [0.0, 3.0]];
    let job = Job::drawn("plane_strain", &shape).line("joint", &[[7.0, 3.0], [8.0, 3.0]]);
    let job = job.material("criterion = 'tresca'; yield_stress = 2").support("{ y = 0 }", "xy");
    let job = job.entry("interface", "boundary = 'joint'; cohesion = 0.1; friction_angle = 0; tensile_strength = inf");
    let job = job.load(&format!("boundary = {{ x = 7, y = [3, 4] }}; pressure = {}", 0.1 / (1.02 * PRANDTL)));
    let run = job.load("boundary = { x = [3.4, 3.6], y = 3 }; pressure = 1").set("analysis.accuracy=0.01").solve(2);
    run.assert_near("limit", PRANDTL, run.number("mesh_error"));
}

#[test]
fn what_is_refused_runs_once_it_is_accepted() {
    let job =
        block("plane_stress", VonMises(3.0)).set("material.0.unit_weight=2").load("boundary = 'y1'; pressure = 1");
    let job = job.load("boundary = 'y0'; pressure = 2");
    job.run(2).assert_refused(&["unit_weight", "load.1", r#"accept = ["weightless", "idle_load"]"#]);
    let run = job.set("accept=['weightless', 'idle_load', 'ru']").solve(2);
    assert_eq!(*run.assert_near("limit", 3.0, 1e-3).value("accepted"), serde_json::json!(["weightless", "idle_load"]));
    assert!(std::fs::read_to_string(job.output().join("report.html")).unwrap().contains("weightless, idle_load"));
}
