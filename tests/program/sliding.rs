//! The sliding volume, and the cuts and views of a solid.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::common::{Grid, Job, check_each};
use crate::models::Criterion::VonMises;
use crate::models::{block, vector};
use crate::report::page;

const STRONG: &str = "criterion = 'tresca'; yield_stress = 100";
const JOINT: &str = "boundary = 'joint'; cohesion = 1; friction_angle = 0";

/// The joint cuts off an area of 1.25.
fn jointed_column(kind: &str) -> Job {
    let job =
        Job::drawn(kind, &[[0.0, 0.0], [1.0, 0.0], [1.0, 3.0], [0.0, 3.0]]).line("joint", &[[0.0, 1.25], [1.0, 2.25]]);
    let job = job
        .material(STRONG)
        .entry("interface", JOINT)
        .support("{ y = 0 }", &"xyz"[..if kind == "solid" { 3 } else { 2 }]);
    job.load(&format!("boundary = {{ y = 3 }}; traction = {}", vector(kind, [0.0, -1.0]))).set("analysis.adapt=false")
}

#[test]
fn a_block_on_a_joint_slides_with_its_own_volume() {
    check_each([("solid", 2, 1), ("solid", 2, 2), ("solid", 3, 3), ("plane_strain", 2, 2)], |(kind, order, ranks)| {
        let job = jointed_column(kind).set(&format!("model.order={order}"));
        let run = job.solve(ranks);
        run.assert_near("sliding_volume", 1.25, 1e-9);
        let sentence = format!("The sliding {} is about 1.25.", if kind == "solid" { "volume" } else { "area" });
        assert!(run.stdout.contains(&sentence) && page(&run).contains(&sentence), "{run}");
        assert_eq!(page(&run).contains("id=\"slip\""), kind == "solid");
    });
}

#[test]
fn a_plug_that_is_pushed_out_has_the_volume_of_its_cylinder() {
    let job = Job::drawn("axisymmetric", &[[0.0, 0.0], [3.0, 0.0], [3.0, 2.0], [0.0, 2.0]]).material(STRONG);
    let job = job.line("joint", &[[1.0, 0.0], [1.0, 2.0]]).entry("interface", JOINT).support("{ x = 3 }", "xy");
    let run = job.load("boundary = { x = [0, 1], y = 2 }; pressure = 1").set("analysis.adapt=false").solve(1);
    run.assert_near("limit", 4.0, 2e-3).assert_near("sliding_volume", 2.0 * PI, 1e-9);
}

#[test]
fn under_a_rough_footing_on_clay_prandtls_wedges_and_fan_slide() {
    let job = Job::drawn("plane_strain", &[[0.0, 0.0], [6.0, 0.0], [6.0, 3.0], [0.0, 3.0]]).material(STRONG);
    let job = job.support("[{ y = 0 }, { x = 6 }]", "xy").support("{ x = 0 }", "x");
    let job = job.entry("rigid", "name = 'footing'; boundary = { x = [0, 1], y = 3 }; fix = ['x', 'rz']");
    let run = job.load("rigid = 'footing'; force = [0, -1]").set("analysis.gap=0.002").solve(1);
    // The slip band is counted too.
    let exact = 0.5 + FRAC_PI_2 + 1.0;
    assert!((exact..1.15 * exact).contains(&run.number("sliding_volume")), "{run}");
}

#[test]
fn nothing_slides_in_a_stretched_block_a_bent_beam_or_a_step_of_the_path() {
    let beam = Job::new(&Grid::new(&[8, 2, 1]).scaled([8.0, 1.0, 1.0]), "solid").material(&VonMises(1.0).keys());
    let beam = beam.support("x0", "xyz");
    let cases = [
        block("solid", VonMises(1.0)).load("boundary = 'x1'; pressure = -1"),
        beam.load("boundary = 'x1'; pressure = -1"),
        beam.load("boundary = 'x1'; traction = [0, -1, 0]"),
        jointed_column("solid").set("material.0.young=100").set("material.0.poisson=0").set("continuation.alphas=[10]"),
    ];
    for job in cases {
        let run = job.solve(1);
        assert!(run.value("sliding_volume").is_null() && !run.stdout.contains("sliding"), "{run}");
        assert!(!page(&run).contains("id=\"slip\"") && page(&run).contains("id=\"mechanism\""), "{run}");
    }
}

#[test]
fn cuts_are_checked_before_the_solve_and_may_change_on_resuming() {
    let job = jointed_column("solid");
    for (cuts, words) in [
        ("[{ x = 0.5 }, { y = 3.01 }]", ["output.cuts.1", "y = 0 to 3"]),
        ("[{ x = 0, y = 1 }]", ["output.cuts.0", "keep one"]),
        ("[{}]", ["output.cuts.0", "{ x = 0 }"]),
        ("[{ z = nan }]", ["output.cuts.0.z", "number"]),
    ] {
        job.set(&format!("output.cuts={cuts}")).run(1).assert_refused(&words);
    }
    jointed_column("plane_strain").set("output.cuts=[{ x = 0.5 }]").run(1).assert_refused(&["output.cuts", "2D"]);
    assert!(page(&job.solve(1)).contains("the green line, at z = "));
    let resumed = page(&job.set("output.cuts=[{ x = 1 }, { y = 0 }, { z = 0.25 }]").option("--resume").solve(2));
    // Each is in the figures of the model, the mechanism and the utilisation.
    ["x = 1<", "y = 0<", "z = 0.25<"]
        .iter()
        .for_each(|at| assert_eq!(resumed.matches(&format!("line, at {at}")).count(), 3));
}

#[test]
fn the_default_cut_of_a_pit_passes_through_its_floor() {
    let job = Job::drawn("solid", &[[0.0, 0.0], [14.0, 0.0], [14.0, 14.0], [0.0, 14.0]]).set("geometry.extrude=8");
    // A quarter of a narrow shaft, so that most of what moves lies beside it.
    let job = job
        .entry("geometry.region", "name = 'pit'; hole = true; z = [3, 8]; polygon = [[0, 0], [2, 0], [2, 2], [0, 2]]");
    let job = job.material("criterion = 'mohr_coulomb'; cohesion = 20; friction_angle = 0; unit_weight = 20");
    let job =
        job.support("[{ z = 0 }, { x = 14 }, { y = 14 }]", "xyz").support("{ x = 0 }", "x").support("{ y = 0 }", "y");
    let job = job.load("gravity = [0, 0, -1]").set("analysis.adapt=false").set("analysis.tolerance=0.01");
    let page = page(&job.solve(2));
    let (axis, rest) = page.split("the green line, at ").nth(1).unwrap().split_once(" = ").unwrap();
    let place: f64 = rest.split('<').next().unwrap().parse().unwrap();
    assert!(axis != "z" && place < 2.0, "it is at {axis} = {place}");
}
