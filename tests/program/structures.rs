//! Rigid bodies, interfaces, bars and reactions, against closed forms and identities.

use std::f64::consts::{PI, TAU};

use crate::common::{Grid, Job, assert_all_close, assert_close, check_each, read_fields};

const COLUMN: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 3.0], [0.0, 3.0]];
const STRONG: &str = "criterion = 'mohr_coulomb'; cohesion = 500; friction_angle = 30";

fn vector(kind: &str, x: f64, y: f64) -> String {
    if kind == "solid" { format!("[{x}, {y}, 0]") } else { format!("[{x}, {y}]") }
}

fn clamped(kind: &str) -> &str {
    if kind == "solid" { "xyz" } else { "xy" }
}

/// Jaeger's column, with a joint at 45°.
fn jointed(kind: &str) -> Job {
    let job = Job::drawn(kind, &COLUMN).line("joint", &[[0.0, 1.0], [1.0, 2.0]]).material(STRONG);
    let job = job.entry("interface", "boundary = 'joint'; cohesion = 2; friction_angle = 20");
    job.support("{ y = 0 }", clamped(kind)).load("boundary = { y = 3 }; pressure = 1")
}

#[test]
fn a_column_slides_on_its_joint() {
    let tan = 20f64.to_radians().tan();
    check_each([("plane_strain", 3), ("plane_stress", 1), ("solid", 1)], |(kind, ranks)| {
        jointed(kind).assert_brackets(4.0 / (1.0 - tan), 0.01, ranks);
    });
    jointed("plane_strain").set("analysis.type=strength_reduction").assert_brackets(4.0 + tan, 0.01, 1);
    jointed("plane_strain")
        .set("load.0.pressure=-1")
        .set("interface.0.tensile_strength=0.5")
        .assert_brackets(1.0, 0.01, 1);
}

#[test]
fn of_two_joints_that_cross_the_weaker_slips() {
    let job = jointed("plane_strain")
        .line("other", &[[0.0, 2.0], [1.0, 1.0]])
        .set("material.0.young=1e4")
        .set("material.0.poisson=0.3");
    job.entry("interface", "boundary = 'other'; cohesion = 1.5; friction_angle = 0").assert_brackets(3.0, 0.01, 2);
    let slip = read_fields(&job.output().join("bounds.xdmf")).remove(0).cells.remove("slip").unwrap().concat();
    assert!(
        slip.iter().all(|own| *own < 0.02 || (own - 1.0).abs() < 0.02) && slip.iter().any(|own| *own > 0.5),
        "{slip:?}"
    );
}

#[test]
fn an_interface_as_strong_as_the_soil_changes_nothing() {
    let job = Job::drawn("plane_strain", &[[0.0, -3.0], [6.0, -3.0], [6.0, 0.0], [0.0, 0.0]]);
    let job = job
        .line("joint", &[[0.0, -0.5], [2.0, -0.8], [2.5, 0.0]])
        .material("criterion = 'mohr_coulomb'; cohesion = 1; friction_angle = 10");
    let job = job
        .support("[{ y = -3 }, { x = 6 }]", "xy")
        .support("{ x = 0 }", "x")
        .load("boundary = { x = [0, 1], y = 0 }; pressure = 1");
    let tan = 10f64.to_radians().tan();
    let prandtl = ((PI * tan).exp() * 50f64.to_radians().tan().powi(2) - 1.0) / tan;
    job.entry("interface", "boundary = ['joint', { y = -3 }]; cohesion = 1; friction_angle = 10")
        .assert_brackets(prandtl, 0.03, 1);
}

#[test]
fn a_block_slides_or_tips_on_its_support() {
    let job = Job::drawn("plane_strain", &COLUMN)
        .material("criterion = 'elastic'; unit_weight = 2")
        .support("{ y = 0 }", "xy");
    let job = job.entry("interface", "boundary = { y = 0 }; cohesion = 0; friction_angle = 10");
    let job = job.load("gravity = [0, -1]; scaled = false").load("gravity = [1, 0]");
    job.assert_brackets(10f64.to_radians().tan(), 0.01, 1);
    job.set("interface.0.friction_angle=40").assert_brackets(1.0 / 3.0, 0.03, 1);
}

#[test]
fn a_rigid_footing_equals_a_part_that_never_yields() {
    check_each(["plane_strain", "axisymmetric"], |kind| {
        let ground = Job::drawn(kind, &[[0.0, -2.0], [4.0, -2.0], [4.0, 0.0], [0.0, 0.0]])
            .material("region = 'body'; criterion = 'tresca'; yield_stress = 2");
        let ground = ground.support("[{ y = -2 }, { x = 4 }]", "xy").support("{ x = 0 }", "x").set("analysis.gap=0.06");
        let rigid = ground.entry("rigid", "name = 'footing'; boundary = { x = [0, 1], y = 0 }; fix = ['x', 'rz']");
        let (tied, _) = rigid.load("rigid = 'footing'; force = [0, -1]").bracket(2);
        let block = ground.entry("geometry.region", "name = 'block'; polygon = [[0, 0], [1, 0], [1, 0.5], [0, 0.5]]");
        let (meshed, _) = block
            .material("region = 'block'; criterion = 'elastic'")
            .load("boundary = { y = 0.5 }; force = [0, -1]")
            .bracket(1);
        assert!(tied[0] <= meshed[1] && meshed[0] <= tied[1], "{tied:?} and {meshed:?} do not overlap");
    });
}

#[test]
fn a_pile_is_pushed_through_by_the_adhesion_of_its_shaft() {
    let job = Job::drawn("axisymmetric", &[[0.5, 0.0], [2.0, 0.0], [2.0, 1.0], [0.5, 1.0]])
        .material("criterion = 'tresca'; yield_stress = 10");
    let job = job
        .entry("rigid", "name = 'pile'; boundary = { x = 0.5 }")
        .entry("interface", "boundary = { x = 0.5 }; cohesion = 1; friction_angle = 0; tensile_strength = inf");
    let run =
        job.support("{ x = 2 }", "xy").load("rigid = 'pile'; force = [0, -1]").assert_brackets(TAU * 0.5, 0.01, 1);
    assert_close("the reaction", run.reaction("support.0")[1], run.number("reactions_at"), 1e-3);
}

/// The section yields at 2 in tension and at 10 in compression.
#[test]
fn a_moment_on_a_rigid_end_bends_a_beam() {
    let job =
        Job::drawn("plane_strain", &COLUMN).material("criterion = 'tresca'; yield_stress = 10; tensile_strength = 2");
    let job = job.support("{ y = 0 }", "xy").entry("rigid", "name = 'end'; boundary = { y = 3 }");
    let run = job.load("rigid = 'end'; moment = 1").assert_brackets(10.0 / 12.0, 0.08, 1);
    assert_close(
        "the moment",
        run.value("reactions")[0]["moment"].as_f64().unwrap(),
        -run.number("reactions_at"),
        1e-2,
    );
}

#[test]
fn the_reactions_balance_the_loads() {
    check_each([("plane_strain", 3), ("solid", 2)], |(kind, ranks)| {
        let grid = Grid::new(if kind == "solid" { &[3, 3, 1] } else { &[4, 4] }).perturbed(1, 0.03);
        let job = Job::new(&grid, kind)
            .material("criterion = 'von_mises'; yield_stress = 9; unit_weight = 2; young = 900; poisson = 0.3");
        let job = job.support("y0", clamped(kind)).entry("rigid", "name = 'cap'; boundary = 'y1'; fix = ['x']");
        let job = job
            .load(&format!("gravity = {}; scaled = false", vector(kind, 0.0, -1.0)))
            .load("boundary = 'x0'; pressure = 0.5");
        let run = job.load(&format!("rigid = 'cap'; force = {}", vector(kind, 0.2, -1.0))).analyse(ranks);
        let (zeta, [base, cap]) = (run.number("limit"), ["support.0", "cap"].map(|name| run.reaction(name)));
        assert_all_close("the reactions", &[base[0] + cap[0], base[1]], &[-0.7 * zeta, 2.0 + zeta], 3e-3);
        assert!(cap[1].abs() < 3e-3 * zeta, "{run}");
        // About the origin: the loads, and the force that holds the cap at a height of 1.
        let moment = &run.value("reactions")[0]["moment"];
        assert_close(
            "the moment",
            moment.as_f64().or(moment[2].as_f64()).unwrap(),
            1.0 + (0.25 + 0.2 + 0.5) * zeta + cap[0],
            3e-3,
        );
    });
}

/// A plate on top of a strong column is held by nothing but a bar of length 2 that runs down from it.
fn anchored() -> Job {
    let job = Job::drawn("plane_strain", &COLUMN)
        .line("bar", &[[0.5, 3.0], [0.5, 1.0]])
        .material(STRONG)
        .support("{ y = 0 }", "xy");
    let job = job
        .entry("rigid", "name = 'plate'; boundary = { y = 3 }; fix = ['x', 'rz']")
        .load("rigid = 'plate'; force = [0, 1]");
    let job = job.entry("interface", "boundary = { y = 3 }; cohesion = 0; friction_angle = 0; tensile_strength = 0");
    job.entry("reinforcement", "boundary = 'bar'; tensile_strength = 7")
}

#[test]
fn an_anchor_breaks_or_pulls_out() {
    let bonded = anchored();
    bonded.assert_brackets(7.0, 0.01, 2);
    let forces =
        read_fields(&bonded.output().join("lower-bound.xdmf")).remove(0).cells.remove("bar_force").unwrap().concat();
    assert_close("the greatest force", forces.into_iter().fold(0.0, f64::max), 7.0, 0.01);
    let grouted = anchored().entry("interface", "boundary = 'bar'; cohesion = 1; friction_angle = 0");
    grouted.assert_brackets(4.0, 0.01, 3);
    // λ divides the bond of 4, but not the bar's strength.
    grouted.set("analysis.type=strength_reduction").set("load.0.force=[0, 2]").assert_brackets(2.0, 0.01, 1);
}

#[test]
fn a_bar_holds_across_a_joint_in_tension_only() {
    let job = Job::drawn("plane_strain", &COLUMN)
        .line("joint", &[[0.0, 1.5], [1.0, 1.5]])
        .line("bar", &[[0.5, 0.5], [0.5, 2.5]]);
    let job =
        job.material("criterion = 'tresca'; yield_stress = 50; young = 1e4; poisson = 0.3").support("{ y = 0 }", "xy");
    let job = job.entry("interface", "boundary = 'joint'; cohesion = 9; friction_angle = 0; tensile_strength = 1");
    let job = job
        .entry("reinforcement", "boundary = 'bar'; tensile_strength = 3")
        .load("boundary = { y = 3 }; pressure = -1");
    job.assert_brackets(4.0, 0.01, 2);
    job.set("load.0.pressure=1").set("interface.0.cohesion=25").assert_brackets(50.0, 0.02, 1);
}

#[test]
fn bad_structures_are_refused_by_their_keys() {
    let job = jointed("plane_strain");
    let cap = job.entry("rigid", "name = 'cap'; boundary = { y = 3 }");
    cap.entry("rigid", "name = 'side'; boundary = { x = 0, y = [2, 3] }")
        .run(2)
        .assert_refused(&["rigid.1.boundary", "shares a node"]);
    anchored().set("rigid.0.fix=rz").run(1).assert_refused(&["rigid.0.fix", "drift"]);
    anchored().set("load.0.rigid=plat").run(1).assert_refused(&["load.0.rigid", "plate"]);
    job.entry("reinforcement", "boundary = 'body'; tensile_strength = 1")
        .run(1)
        .assert_refused(&["reinforcement.0.boundary", "edges"]);
    job.set("interface.0.boundary={x=0}").run(1).assert_refused(&["interface.0.boundary", "nothing behind"]);
    job.set("solver.method=newton").run(1).assert_refused(&["solver.method", "[[interface]]"]);
}
