//! Plates, pile rows and struts, against closed forms and identities.

use serde_json::Value;

use crate::common::{Grid, Job, Run, assert_all_close, assert_close, check_each};

const BLOCK: [[f64; 2]; 4] = [[0.0, -3.0], [4.0, -3.0], [4.0, 0.0], [0.0, 0.0]];
const PIT: [[f64; 2]; 6] = [[-8.0, -7.0], [10.0, -7.0], [10.0, 3.0], [0.0, 3.0], [0.0, 0.0], [-8.0, 0.0]];

/// Ground that does not fail, and a line named "beam".
fn in_rock(points: &[[f64; 2]]) -> Job {
    let job = Job::drawn("plane_strain", &BLOCK).line("beam", points);
    job.material("criterion = 'tresca'; yield_stress = 2000").support("{ y = -3 }", "xy")
}

fn plate(job: &Job, keys: &str) -> Job {
    job.entry("plate", &format!("name = 'beam'; boundary = 'beam'; {keys}"))
}

/// It stands 2 out of the ground.
fn post(keys: &str) -> Job {
    plate(&in_rock(&[[2.0, -2.0], [2.0, 2.0]]), keys)
}

fn piles(keys: &str) -> Job {
    let keys = format!("name = 'beam'; boundary = 'beam'; spacing = 2; axial_resistance = 30; {keys}");
    in_rock(&[[2.0, 0.0], [2.0, -2.5]]).entry("pile_row", &keys)
}

/// A pit in clay with friction, and the line of its wall.
fn pit() -> Job {
    let job = Job::drawn("plane_strain", &PIT).line("beam", &[[0.0, 3.0], [0.0, -3.0]]);
    let job = job.material("criterion = 'mohr_coulomb'; cohesion = 3; friction_angle = 25; unit_weight = 20");
    let job = job.support("{ y = -7 }", "xy").support("[{ x = -8 }, { x = 10 }]", "x").load("gravity = [0, -1]");
    job.set("analysis.type=strength_reduction").set("analysis.gap=0.04")
}

fn member<'a>(run: &'a Run, name: &str) -> &'a Value {
    run.value("members").as_array().unwrap().iter().find(|own| own["name"] == name).unwrap()
}

#[track_caller]
fn assert_forces(run: &Run, name: &str, expected: &[(&str, f64)]) {
    for &(key, value) in expected {
        assert_close(key, member(run, name)[key].as_f64().unwrap(), value * run.number("reactions_at"), 1e-4);
    }
}

#[test]
fn a_post_yields_under_its_moment_and_its_axial_force_which_balance_its_load() {
    let job = post("plastic_moment = 10; axial_strength = 40").load("member = 'beam'; at = [2, 2]; force = [1, -4]");
    // ζ/5 + (ζ/10)² = 1
    let exact = 200f64.sqrt() - 10.0;
    check_each([1, 3], |ranks| {
        let run = job.assert_brackets(exact, 0.01, ranks);
        assert_forces(&run, "beam", &[("moment", 2.0)]);
        assert_eq!(member(&run, "beam")["safe"], true);
        assert_all_close(
            "the reaction",
            &run.reaction("support.0"),
            &[-1.0, 4.0].map(|own| own * run.number("reactions_at")),
            1e-5,
        );
    });
    job.set("analysis.accuracy=0.01").analyse(1).assert_near("limit", exact, 0.01);
    job.set("model.kind=plane_stress").assert_brackets(exact, 0.01, 1);
    post("plastic_moment = 10").load("member = 'beam'; at = [2, 1.5]; moment = 4").assert_brackets(2.5, 0.01, 1);
}

#[test]
fn a_beam_outside_the_body_finds_its_hinge_in_the_span() {
    let job = plate(&in_rock(&[[2.0, -1.0], [10.0, -1.0]]), "plastic_moment = 36");
    let job = job.entry("support", "member = 'beam'; at = [10, -1]; fix = ['y']");
    let loaded = job.load("boundary = 'beam'; traction = [0, -1]");
    let run = loaded.assert_brackets(6.0 + 32f64.sqrt(), 0.002, 2);
    let hinges: Vec<[f64; 2]> = serde_json::from_value(member(&run, "beam")["hinges"].clone()).unwrap();
    assert_close("the hinge", hinges.last().unwrap()[0], 4.0 + 6.0 * (2.0 - 2f64.sqrt()), 0.02);
    assert_close("the prop's force", run.reaction("support.1")[1], 12.0 * (1.0 + 2f64.sqrt()), 0.01);
    let page = std::fs::read_to_string(run.output.join("report.html")).unwrap();
    assert!(["one safe field at collapse", "Moment", "Shear", "Axial force"].iter().all(|words| page.contains(words)));

    // Clamped at both ends, and then on two hinges.
    let run = loaded.set("support.1.fix=['y', 'rz']").assert_brackets(16.0, 0.01, 1);
    assert_close("the clamp's moment", run.value("reactions")[1]["moment"].as_f64().unwrap(), 10.0 * 48.0 - 36.0, 0.02);
    let hinged = job.set("plate.0.hinges=[[4, -1]]");
    hinged
        .set("plate.0.weight=2")
        .load("gravity = [0, -1]")
        .set("material.0.unit_weight=0")
        .assert_brackets(4.0, 0.01, 1);
    hinged.load("boundary = 'beam'; force = [0, -8]").assert_brackets(8.0, 0.01, 1);
}

#[test]
fn a_frame_sways_and_a_strut_holds_it() {
    let job = plate(&in_rock(&[[1.0, -1.0], [1.0, 2.0], [3.0, 2.0], [3.0, -1.0]]), "plastic_moment = 5");
    let job = job.load("member = 'beam'; at = [1, 2]; force = [1, 0]");
    job.assert_brackets(10.0, 0.01, 1);
    let braced = job.entry("strut", "name = 'brace'; ends = [[1, 0], [3, 2]]; tensile_strength = 8");
    let run = braced.assert_brackets(10.0 + 32f64.sqrt(), 0.01, 2);
    assert_close("the brace's force", member(&run, "brace")["axial"].as_f64().unwrap(), 8.0, 0.02);
    braced.set("load.0.force=[-1, 0]").assert_brackets(10.0, 0.01, 1);
}

#[test]
fn piles_follow_broms() {
    let pushed = |keys: &str| piles(keys).load("member = 'beam'; at = [2, 0]; force = [1, 0]");
    // A long pile forms a hinge, and a short one turns.
    let run = pushed("plastic_moment = 12.5; lateral_resistance = 100").assert_brackets(25.0, 0.01, 3);
    assert_forces(&run, "beam", &[("shear", 2.0)]);
    pushed("plastic_moment = 1e4; lateral_resistance = 100").assert_brackets(125.0 * (2f64.sqrt() - 1.0), 0.01, 1);
    // In sand, H = k f²/2 and Mp = k f³/3.
    let sand = "plastic_moment = 20; lateral_resistance = { value = 0, gradient = [0, -60] }";
    pushed(sand).assert_brackets(15.0, 0.01, 1);
    pushed(sand).set("analysis.accuracy=0.01").analyse(1).assert_near("limit", 15.0, 0.01);
    pushed(sand).set("load.0.force=[0, 1]").assert_brackets(37.5, 0.01, 1);
}

#[test]
fn a_very_strong_plate_is_a_rigid_body() {
    let rough = pit().entry("interface", "boundary = 'beam'; cohesion = 1; friction_angle = 15");
    let propped = rough.entry("strut", "ends = [[0, 2.5], [-4, 2.5]]; compressive_strength = 25");
    let wet = rough.set("water={ unit_weight = 10, table = [[0, 1], [0, 2]] }");
    for (job, ranks) in [(pit(), 1), (propped, 2), (wet, 1)] {
        let [one, other] =
            [plate(&job, "plastic_moment = 1e6"), job.entry("rigid", "name = 'wall'; boundary = 'beam'")]
                .map(|job| job.bracket(ranks).0);
        assert!(one[0] <= other[1] && other[0] <= one[1], "{one:?} and {other:?}");
    }
}

#[test]
fn a_plate_with_no_moment_is_a_bar_in_tension() {
    let job = Job::drawn("plane_strain", &BLOCK).line("beam", &[[0.0, -1.5], [4.0, -1.5]]);
    let job =
        job.material("criterion = 'tresca'; yield_stress = 2").support("{ y = -3 }", "y").support("{ x = 0 }", "x");
    let job = job
        .entry("rigid", "name = 'end'; boundary = { x = 4 }; fix = ['y', 'rz']")
        .load("rigid = 'end'; force = [1, 0]");
    let members = [
        plate(&job, "plastic_moment = 1e-4; axial_strength = 3"),
        job.entry("reinforcement", "boundary = 'beam'; tensile_strength = 3"),
    ];
    members.iter().for_each(|job| _ = job.assert_brackets(9.0, 0.01, 1));
}

#[test]
fn an_anchor_pulls_on_its_bar_and_a_least_load_holds_a_post() {
    let job =
        plate(&in_rock(&[[0.5, -1.0], [0.5, 1.0]]).line("grout", &[[2.5, -1.0], [3.5, -2.0]]), "plastic_moment = 1");
    let job = job.entry("reinforcement", "boundary = 'grout'; tensile_strength = 20");
    let job = job
        .entry("strut", "ends = [[0.5, 1], [2.5, -1]]; tensile_strength = 4")
        .load("member = 'beam'; at = [0.5, 1]; force = [-1, 0]");
    job.assert_brackets(1.0 + 8f64.sqrt(), 0.01, 1);
    job.set("strut.0.tensile_strength=40").set("reinforcement.0.tensile_strength=2").assert_brackets(
        1.0 + 2f64.sqrt(),
        0.01,
        2,
    );

    let job = post("plastic_moment = 10").load("member = 'beam'; at = [2, 2]; force = [8, 0]; scaled = false");
    let ([lower, upper], run) =
        job.load("member = 'beam'; at = [2, 2]; force = [-1, 0]").set("analysis.type=least_load").bracket(1);
    assert!(lower <= 3.0 && 3.0 <= upper && upper < 1.01 * lower, "{run}");
}

/// A mesh that ignores the bar's ends finds only the mechanism in which the strut yields, which is 2.5 % stronger.
#[test]
fn an_anchor_may_drag_the_sand_round_it_along() {
    let outline = [[-12.9, -10.4], [19.0, -10.4], [19.0, 4.59], [0.0, 4.59], [0.0, 0.0], [-12.9, 0.0]];
    let job = Job::drawn("plane_strain", &outline).line("wall", &[[0.0, 4.59], [0.0, -4.04]]);
    let job = (job.line("grout", &[[5.618, 2.228], [9.507, 0.836]]))
        .material("criterion = 'mohr_coulomb'; cohesion = 0; friction_angle = 25.19; unit_weight = 17.51")
        .entry("rigid", "name = 'wall'; boundary = 'wall'")
        .entry("interface", "boundary = 'wall'; cohesion = 0; friction_angle = 8.31")
        .entry("reinforcement", "boundary = 'grout'; tensile_strength = 182")
        .entry("strut", "ends = [[0, 4.24], [5.618, 2.228]]; tensile_strength = 91")
        .support("{ y = -10.4 }", "xy")
        .support("[{ x = -12.9 }, { x = 19 }]", "x")
        .load("gravity = [0, -1]")
        .set("analysis.type=strength_reduction");
    let ([lower, upper], run) = job.set("analysis.gap=0.01").bracket(1);
    assert!(upper <= 1.01 * lower, "{run}");
    job.set("analysis.accuracy=0.01").solve(1).assert_near("factor_of_safety", lower.midpoint(upper), 0.01);
}

#[test]
fn water_presses_on_a_plate_that_stands_out_of_the_ground() {
    let job = post("plastic_moment = 20").set("material.0.unit_weight=20").load("gravity = [0, -1]; scaled = false");
    let job = job.load("member = 'beam'; at = [2, 2]; force = [1, 0]").set("water.unit_weight=10");
    // The water's moment is γ h³/6.
    let exact = |left: f64, right: f64| (20.0 - 10.0 * (left.powi(3) - right.powi(3)) / 6.0) / 2.0;
    job.set("water.table=[[2, 1.5], [2, 0.6]]").assert_brackets(exact(1.5, 0.6), 0.01, 2);
    job.set("water.table=1.5")
        .set("water.dry={ x = [2, 4], y = 0 }")
        .support("[{ x = 0 }, { x = 4 }]", "x")
        .assert_brackets(exact(1.5, 0.0), 0.01, 1);
    let heads = "water.head=[{ boundary = { x = [0, 2], y = 0 }, level = 1.8 }, { boundary = { x = [2, 4], y = 0 }, level = 1 }]";
    let seeping = job.set(heads).set("material.0.permeability=1").support("[{ x = 0 }, { x = 4 }]", "x");
    seeping.assert_brackets(exact(1.8, 1.0), 0.01, 1);
    seeping.set("water.head.0.level=2.5").run(1).assert_refused(&["plate.0", "run over"]);
}

#[test]
fn a_wall_resumes_on_other_ranks() {
    let job = plate(&pit(), "plastic_moment = 30").set("geometry.line.0.points=[[0, 4], [0, -3]]");
    let job = job
        .load("boundary = 'beam'; traction = [-1, 0]")
        .entry("interface", "boundary = 'beam'; cohesion = 1; friction_angle = 15");
    let limited =
        |turn: usize| job.option("--resume").set(&format!("run.time_limit={}", 0.03 * turn as f64)).run(1 + turn % 2);
    let (stops, last) = (1..).map(limited).enumerate().find(|(_, run)| run.code != Some(75)).unwrap();
    let last = last.ended("converged");
    assert!(stops > 0 && job.verify().code == Some(0) && member(&last, "beam")["safe"] == true, "{last}");
    job.option("--resume").set("plate.0.plastic_moment=31").run(1).assert_refused(&["plate.0"]);
}

#[test]
fn a_post_on_its_own_support_needs_no_stress_in_the_ground() {
    let job = Job::drawn("plane_strain", &[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
        .line("beam", &[[0.5, 1.0], [0.5, 2.0]])
        .material("criterion = 'tresca'; yield_stress = 1000")
        .support("[{ y = 0 }, { y = 1 }]", "xy");
    let job = plate(&job, "plastic_moment = 2").entry("support", "member = 'beam'; at = [0.5, 1]; fix = ['rz']");
    job.load("member = 'beam'; at = [0.5, 2]; force = [1, 0]").assert_brackets(2.0, 0.01, 2);
}

#[test]
fn bad_members_are_refused_by_their_keys() {
    let job = post("plastic_moment = 10").load("member = 'beam'; at = [2, 2]; force = [1, 0]");
    let strut = |ends: &str| job.entry("strut", &format!("ends = {ends}; tensile_strength = 1"));
    let bar =
        job.line("bar", &[[3.0, -1.0], [3.5, -1.0]]).entry("reinforcement", "boundary = 'bar'; tensile_strength = 1");
    let meshed = Job::new(&Grid::new(&[2, 2]), "plane_strain")
        .material("criterion = 'tresca'; yield_stress = 1")
        .support("y0", "xy");
    let cases = [
        (job.set("plate.0.plastic_moment=0"), ["plate.0.plastic_moment", "positive"]),
        (job.set("plate.0.hinges=[[2.2, 1]]"), ["plate.0.hinges.0", "no point"]),
        (job.set("plate.0.hinges=[[2, 1]]"), ["plate.0", "free to drift"]),
        (job.set("load.0.at=[2, 3]"), ["load.0.at", "no point"]),
        (job.set("load.0.member=post"), ["load.0.member", "beam"]),
        (job.set("model.kind=axisymmetric"), ["plate", "plane strain"]),
        (job.entry("interface", "boundary = 'beam'; cohesion = 0; friction_angle = 0"), ["plate.0", "smooth"]),
        (job.load("boundary = 'beam'; pressure = 1"), ["load.1", "pressure"]),
        (job.load("boundary = { x = 2 }; traction = [1, 0]"), ["load.1.boundary", "outside the body"]),
        (job.entry("strut", "ends = [[2, 2], [5, 2]]"), ["strut.0", "no strength"]),
        (strut("[[3, 2], [5, 2]]"), ["strut.0.ends", "reaches nothing"]),
        (strut("[[2, 2], [3, -1]]"), ["strut.0.ends", "reaches nothing"]),
        (strut("[[2.01, 2], [5, 2]]"), ["strut.0.ends", "just short"]),
        (bar.entry("strut", "ends = [[2, 2], [3, -1]]; tensile_strength = 1"), ["strut.0.ends", "at an angle"]),
        (
            piles("plastic_moment = 1; lateral_resistance = { value = 1, gradient = [0, 1] }")
                .load("boundary = 'beam'; traction = [1, 0]"),
            ["pile_row.0.lateral_resistance", "positive"],
        ),
        (
            meshed
                .entry("plate", "boundary = 'y1'; plastic_moment = 1")
                .load("member = 'plate.0'; at = [0.3, 1]; force = [0, -1]"),
            ["load.0.at", "node"],
        ),
    ];
    cases.iter().for_each(|(job, words)| job.option("--check").run(1).assert_refused(words));
    assert_eq!(job.option("--check").run(1).code, Some(0));
}
