//! Bodies on which a plain refinement stalls.

use crate::common::{Job, check_each};

const SLOPE: [[f64; 2]; 6] = [[0., 0.], [60., 0.], [60., 20.], [40., 20.], [20., 10.], [0., 10.]];

fn slope(strength: &str) -> Job {
    let job = Job::drawn("plane_strain", &SLOPE).support("[{ x = 0 }, { y = 0 }, { x = 60 }]", "xy");
    job.material(&format!("criterion = 'mohr_coulomb'; unit_weight = 20; {strength}"))
}

fn soil(more: &str) -> Job {
    let job = slope(&format!("cohesion = 12; friction_angle = 28{more}"));
    job.load("gravity = [0, -1]").set("analysis.type=strength_reduction")
}

/// An inclined load on a block with no tensile strength goes to its base in a strut.
fn strut(kind: &str) -> Job {
    let job = Job::drawn(kind, &[[0., 0.], [2., 0.], [2., 1.], [0., 1.]]);
    let job = job.material("criterion = 'tresca'; yield_stress = 1; tensile_strength = 0");
    job.support("{ y = 0 }", if kind == "solid" { "xyz" } else { "xy" })
}

/// The strut bears the compressive strength, and its section is the loaded one times 1/√1.25.
#[test]
fn a_strut_crosses_a_block_with_no_tensile_strength() {
    let job = strut("plane_stress").load("boundary = { x = [0.4, 0.6], y = 1 }; traction = [0.5, -1]");
    check_each([1, 3], |ranks| drop(job.assert_brackets(0.8, 0.02, ranks)));
}

#[test]
fn a_cut_off_does_not_draw_the_splits_to_the_surface() {
    soil("; tensile_strength = 0").set("analysis.gap=0.0025").set("analysis.max_cells=3000").bracket(2);
}

/// The skin of a sand slope slides once the load leans by φ − β, and its crest needs a fan to stand so long.
#[test]
fn sand_has_the_yield_acceleration_of_an_infinite_slope() {
    let job = slope("cohesion = 0; friction_angle = 40").load("gravity = [0, -1]; scaled = false");
    let exact = (40f64.to_radians() - 0.5f64.atan()).tan();
    job.load("gravity = [-1, 0]; scaled = true").set("analysis.max_cells=3000").assert_brackets(exact, 0.01, 2);
}

#[test]
fn many_small_loads_have_a_lower_bound_near_that_of_their_mean() {
    let strip = |job: Job, index: i32| {
        let from = 41.0 + 0.05 * f64::from(index);
        job.load(&format!("boundary = {{ x = [{from}, {}], y = 20 }}; pressure = 9", from + 0.03))
    };
    let (strips, _) = (0..40).fold(soil(""), strip).set("analysis.gap=0.02").bracket(2);
    let (mean, _) =
        soil("").load("boundary = { x = [41, 43], y = 20 }; pressure = 5.4").set("analysis.gap=0.02").bracket(1);
    assert!(strips[0] < mean[1] && mean[0] < strips[1], "{strips:?} and {mean:?} do not overlap");
}

/// The first mesh prefers the mechanism on the side of the load, and the weaker one shares most of its cells.
#[test]
fn a_footing_is_tried_to_both_sides() {
    let job = Job::drawn("plane_strain", &[[-19.2, -9.6], [19.2, -9.6], [19.2, 0.], [-19.2, 0.]]);
    let job = job.material("criterion = 'mohr_coulomb'; unit_weight = 17.8; cohesion = 8.9; friction_angle = 34");
    let base = "boundary = { x = [-1.2, 1.2], y = 0 }";
    let job = job.entry("rigid", &format!("name = 'footing'; {base}")).support("{ y = -9.6 }", "xy");
    let job = job.entry("interface", &format!("{base}; cohesion = 5.3; friction_angle = 23; tensile_strength = 0"));
    let job = job
        .load("boundary = [{ x = [1.2, 19.2], y = 0 }, { x = [-19.2, -1.2], y = 0 }]; pressure = 10; scaled = false");
    let job =
        job.load("gravity = [0, -1]; scaled = false").load("rigid = 'footing'; force = [0, -100]; moment = -19.2");
    job.support("[{ x = -19.2 }, { x = 19.2 }]", "x")
        .set("analysis.gap=0.03")
        .set("analysis.max_cells=9000")
        .bracket(2);
}

#[test]
fn a_bracket_that_ends_open_names_the_bound_and_the_place() {
    let job = strut("solid").set("geometry.extrude=0.3").set("analysis.gap=0.01").set("analysis.max_cells=900");
    let run = job.load("boundary = { x = [0.4, 0.6], y = 1 }; traction = [0.5, -1, 0]").run(2).ended("failed");
    assert!(run.stderr.contains("the lower bound is held back most near (0."), "{run}");
}

/// A wall overturns at a lean of 1/3, but with no tensile strength its face comes off at any lean.
#[test]
fn a_skin_that_is_pulled_outwards_falls_off() {
    let job = Job::drawn("plane_strain", &[[0., 0.], [1., 0.], [1., 3.], [0., 3.]]).support("{ y = 0 }", "xy");
    let job = job.material("criterion = 'tresca'; yield_stress = 900; tensile_strength = 0; unit_weight = 20");
    let job = job.load("gravity = [0, -1]; scaled = false");
    let run = job.load("gravity = [1, 0]; scaled = true").run(3).ended("collapsed");
    assert!(run.stderr.contains("near (0.8") && run.stderr.contains("small tensile_strength"), "{run}");
    let pressed = job.load("boundary = { y = 3 }; pressure = 1").option("--fresh");
    pressed.set("analysis.gap=0.02").bracket(1);
}
