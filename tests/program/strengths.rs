//! Strengths that vary, the tension cut-off and rock, against closed forms.

use crate::common::{Grid, Job, check_each, pairs};

const KINDS: [&str; 4] = ["plane_strain", "plane_stress", "axisymmetric", "solid"];
const ROCK: &str = "criterion = 'hoek_brown'; compressive_strength = 50; gsi = 40; mi = 12; disturbance = 0.5";

/// A unit block on smooth planes.
fn block(kind: &str, material: &str) -> Job {
    let job = Job::new(&Grid::new(if kind == "solid" { &[1, 1, 1] } else { &[2, 2] }), kind).material(material);
    let job = job.support("x0", "x").support("y0", "y");
    if kind == "solid" { job.support("z0", "z") } else { job }
}

/// mb, s and a of `ROCK`.
fn rock_constants() -> [f64; 3] {
    [
        12.0 * (-60.0f64 / 21.0).exp(),
        (-60.0f64 / 7.5).exp(),
        0.5 + ((-40.0f64 / 15.0).exp() - (-20.0f64 / 3.0).exp()) / 6.0,
    ]
}

#[test]
fn a_cut_off_sets_the_strength_in_tension_and_is_reduced() {
    let criteria = ["'von_mises'; yield_stress = 9", "'mohr_coulomb'; cohesion = 9; friction_angle = 20"];
    check_each(pairs(&KINDS, &criteria), |(kind, criterion)| {
        let job = block(kind, &format!("criterion = {criterion}; tensile_strength = 2"))
            .load("boundary = 'y1'; pressure = -0.5");
        let goal = if criterion.contains("mohr") { "strength_reduction" } else { "limit_load" };
        job.set(&format!("analysis.type={goal}")).assert_brackets(4.0, 0.01, 1);
    });
}

#[test]
fn rock_has_its_triaxial_strength() {
    let [mb, s, a] = rock_constants();
    check_each(KINDS, |kind| {
        let confinement = if kind == "plane_stress" { 0.0 } else { 3.0 };
        let sides = if kind == "solid" { "['x1', 'z1']" } else { "'x1'" };
        let job = block(kind, ROCK).load(&format!("boundary = {sides}; pressure = {confinement}; scaled = false"));
        let job = job
            .load(&format!("boundary = 'y1'; pressure = {confinement}; scaled = false"))
            .load("boundary = 'y1'; pressure = 1");
        job.assert_brackets(50.0 * (mb * confinement / 50.0 + s).powf(a), 0.01, 1);
    });
}

/// The circle that touches the envelope at one point is shrunk so that it touches the envelope over 1.5 there.
#[test]
fn a_reduction_divides_the_shear_strength_of_rock() {
    let ([mb, s, a], minor) = (rock_constants(), 2.0);
    let x = mb * minor / 50.0 + s;
    let (diameter, ratio) = (50.0 * x.powf(a), 1.0 + a * mb * x.powf(a - 1.0));
    let (normal, shear) = (minor + diameter / (ratio + 1.0), diameter * ratio.sqrt() / (ratio + 1.0) / 1.5);
    let tan = (ratio - 1.0) / (2.0 * ratio.sqrt()) / 1.5;
    let [least, most] = [-1.0, 1.0].map(|side| normal + shear * (tan + side * tan.hypot(1.0)));
    let job = block("plane_strain", &format!("{ROCK}; young = 1e4; poisson = 0.2"))
        .load(&format!("boundary = 'x1'; pressure = {least}"));
    let run = job
        .load(&format!("boundary = 'y1'; pressure = {most}"))
        .set("analysis.type=strength_reduction")
        .assert_brackets(1.5, 0.002, 2);
    assert!(run.column("zeta").len() > 1, "{run}");
}

/// The weight alone has no limit, and with the whole surface pressed neither has the load.
#[test]
fn rock_that_is_held_all_round_stands_and_has_no_limit() {
    let ground = Job::drawn("plane_strain", &[[0.0, 0.0], [8.0, 0.0], [8.0, 4.0], [0.0, 4.0]])
        .material(&format!("{ROCK}; unit_weight = 0.025"))
        .support("[{ x = 0 }, { x = 8 }, { y = 0 }]", "xy")
        .load("gravity = [0, -1]; scaled = false");
    ground.load("boundary = { x = [3.5, 4.5], y = 4 }; pressure = 1").set("analysis.gap=0.3").bracket(1);
    ground.load("boundary = { y = 4 }; pressure = 1").run(1).ended("unbounded");
}

/// Radial equilibrium gives p = ∫ σy/r dr.
#[test]
fn a_tube_that_grows_stronger_outwards() {
    let grid = Grid::new(&[3, 1]).mapped(|[x, y, z]| [1.0 + x, 0.3 * y, z]);
    let job = Job::new(&grid, "axisymmetric")
        .material("criterion = 'tresca'; yield_stress = { value = -1, gradient = [2, 0] }");
    let job = job.support("y0", "y").support("y1", "y").load("boundary = 'x0'; pressure = 1");
    job.assert_brackets(2.0 - 2f64.ln(), 0.005, 1);
}

/// Strength and pressure are both in proportion to the depth, so every point fails at once.
#[test]
fn a_linear_pressure_on_a_linear_strength() {
    check_each([("plane_strain", ""), ("axisymmetric", ""), ("solid", ", 0")], |(kind, z)| {
        let field = |slope: f64| format!("{{ value = 0, gradient = [0, {slope}{z}], at = [0, 1{z}] }}");
        let job = block(kind, &format!("criterion = 'tresca'; yield_stress = {}", field(-6.0)));
        let sides = if kind == "solid" { "['x1', 'z1']" } else { "'x1'" };
        let ([lower, _], run) = job
            .load(&format!("boundary = {sides}; pressure = {}", field(-2.0)))
            .set("analysis.bounds=true")
            .set("model.order=4")
            .bracket(1);
        assert!((2.99..=3.0).contains(&lower), "{run}");
    });
}

#[test]
fn a_part_that_is_not_reduced_keeps_its_strength() {
    let grid = Grid::new(&[2, 2]).regrouped("body", "cap", |[_, y, _]| y > 0.5);
    let job = Job::new(&grid, "plane_strain").material("region = 'body'; criterion = 'tresca'; yield_stress = 4");
    let job = job.material("region = 'cap'; criterion = 'tresca'; yield_stress = 1.1; reduce = false");
    let job = job.support("x0", "x").support("y0", "y").load("boundary = 'y1'; pressure = 1");
    let ([lower, _], run) = job.set("analysis.type=strength_reduction").set("analysis.bounds=true").bracket(1);
    assert!(lower > 3.99, "{run}");
}

#[test]
fn bad_strengths_are_refused_by_their_keys() {
    let loaded = |material: &str| block("plane_strain", material).load("boundary = 'y1'; pressure = 1");
    loaded("criterion = 'tresca'; yield_stress = { value = 1, gradient = [0, -2] }").run(1).assert_refused(&[
        "material.0.yield_stress",
        "-1",
        "y = 1",
    ]);
    loaded(ROCK).set("material.0.gsi=101").run(1).assert_refused(&["material.0.gsi", "0 to 100"]);
    loaded(ROCK).set("solver.method=newton").run(1).assert_refused(&["solver.method", "hoek_brown"]);
    loaded("criterion = 'elastic'; tensile_strength = 1").run(1).assert_refused(&["material.0.tensile_strength"]);
}
