//! Joints that dilate by less than their friction angle, against the equilibrium of a rigid block.

use crate::common::{Grid, Job, Run, check_each};

const ROCK: &str = "criterion = 'von_mises'; yield_stress = 100; unit_weight = 1; reduce = false";

fn tan(degrees: f64) -> f64 {
    degrees.to_radians().tan()
}

/// A long block in a square groove. Its weight presses on each side, and a load as large pulls it along.
fn wedge(dilation: f64) -> Job {
    let job = Job::new(&Grid::new(&[1, 1, 2]).scaled([1.0, 1.0, 4.0]), "solid").material(ROCK);
    let joint = format!("boundary = ['x0', 'y0']; cohesion = 0; friction_angle = 30; dilation_angle = {dilation}");
    let job = job.support("['x0', 'y0']", "xyz").entry("interface", &joint);
    job.load("gravity = [-1, -1, 0]; scaled = false").load("gravity = [0, 0, -1]; scaled = true")
}

/// A dilation ψ lifts the block out of the groove, which turns the friction on each side against the other.
fn pull(dilation: f64) -> f64 {
    2.0 * tan(30.0) * (1.0 - tan(dilation).powi(2)).sqrt() / (1.0 - tan(30.0) * tan(dilation))
}

#[track_caller]
fn assert_only_bound(job: &Job, run: &Run, [holds, lacks]: [&str; 2]) {
    assert!(run.value(&format!("{lacks}_bound")).is_null() && run.value("gap").is_null(), "{run}");
    assert!(run.stdout.contains(&format!("Only the {holds} bound holds")), "{run}");
    let verified = job.verify();
    assert!(verified.code == Some(0) && verified.stdout.contains("unknown"), "{verified}");
}

#[test]
fn a_wedge_is_held_less_the_less_it_dilates() {
    check_each([(0.0, 1), (15.0, 3), (30.0, 1)], |(dilation, ranks)| {
        wedge(dilation).analyse(ranks).assert_near("limit", pull(dilation), 2e-3);
    });
    wedge(0.0).set("analysis.type=strength_reduction").analyse(1).assert_near("factor_of_safety", pull(0.0), 2e-3);
}

#[test]
fn a_gap_gives_an_estimate_under_the_upper_bound_of_full_dilation() {
    let job = wedge(0.0).set("analysis.gap=0.01");
    let run = job.solve(1);
    run.assert_near("limit", pull(0.0), 0.01).assert_near("upper_bound", pull(30.0), 0.01);
    assert_only_bound(&job, &run, ["upper", "lower"]);
}

/// On one plane a block slides at the same load however it dilates.
#[test]
fn a_least_load_keeps_the_bound_of_its_mechanism() {
    let job = Job::new(&Grid::new(&[4, 1]).scaled([4.0, 1.0, 1.0]), "plane_strain").material(ROCK).support("y0", "xy");
    let job = job.entry("interface", "boundary = 'y0'; cohesion = 0; friction_angle = 20; dilation_angle = 0");
    let job = job.load("gravity = [0.8, -1]; scaled = false").load("boundary = 'x1'; force = [-1, 0]");
    let job = job.set("analysis.type=least_load").set("analysis.gap=0.01");
    let (run, exact) = (job.solve(2), 4.0 * (0.8 - tan(20.0)));
    run.assert_near("limit", exact, 0.01).assert_near("lower_bound", exact, 0.01);
    assert_only_bound(&job, &run, ["lower", "upper"]);
}

#[test]
fn there_is_no_path_and_no_dilation_beyond_the_friction() {
    let job = wedge(0.0).set("material.0.young=100").set("material.0.poisson=0");
    job.set("continuation.zetas=[0.5]").run(1).assert_refused(&["continuation", "interface.0", "no path"]);
    job.set("interface.0.dilation_angle=31").run(1).assert_refused(&["interface.0.dilation_angle", "friction angle"]);
}
