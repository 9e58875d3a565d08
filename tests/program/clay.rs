//! Anisotropic clay and linear tractions, against closed forms.

use std::f64::consts::PI;

use crate::common::{Grid, Job, check_each};

const CLAY: &str = "criterion = 'anisotropic_clay'; active = 30; passive = 12; simple_shear = 18";

fn block(material: &str) -> Job {
    Job::new(&Grid::new(&[2, 2]), "plane_strain").material(material)
}

fn on_rollers(material: &str) -> Job {
    block(material).support("x0", "x").support("y0", "y")
}

/// It has `value` at y = 0.
fn field(value: f64, rise: f64) -> String {
    format!("{{ value = {value}, gradient = [0, {rise}] }}")
}

#[test]
fn it_is_active_under_a_vertical_load_and_passive_under_a_horizontal_one() {
    check_each([("y1", "limit_load", 60.0), ("x1", "strength_reduction", 24.0)], |(side, goal, exact)| {
        let job = on_rollers(CLAY).load(&format!("boundary = '{side}'; pressure = 1"));
        job.set(&format!("analysis.type={goal}")).assert_brackets(exact, 0.005, 1).assert_near(
            "mesh_limit",
            exact,
            1e-3,
        );
    });
    let job = on_rollers(CLAY).load("boundary = 'y1'; pressure = 100; scaled = false");
    job.load("boundary = 'x1'; pressure = 1").set("analysis.type=least_load").assert_brackets(40.0, 0.005, 1);
}

#[test]
fn its_path_yields_first_at_the_limit_of_an_even_stress() {
    let run =
        on_rollers(&format!("{CLAY}; young = 1e4; poisson = 0.3")).load("boundary = 'x1'; pressure = 1").analyse(1);
    run.assert_near("zeta_elastic", 24.0, 1e-6).assert_near("limit", 24.0, 1e-3);
}

/// Rice's punch carries a + p, and half the perimeter of the yield curve, here by Ramanujan's formula.
#[test]
fn a_punch_carries_half_the_perimeter_of_the_yield_curve() {
    let exact = 42.0 + 0.5 * PI * (3.0 * 39.0 - (81.0f64 * 75.0).sqrt());
    let job = Job::drawn("plane_strain", &[[0.0, -3.0], [5.0, -3.0], [5.0, 0.0], [0.0, 0.0]]).material(CLAY);
    let job = job.support("[{ y = -3 }, { x = 5 }]", "xy").support("{ x = 0 }", "x");
    job.load("boundary = { x = [0, 1], y = 0 }; pressure = 1").assert_brackets(exact, 0.03, 1);
}

/// σxx = a − p and σxy = s put every point at the top of its ellipse, though no two ellipses have the same shape.
#[test]
fn strengths_that_vary_each_in_its_own_way_all_fail_in_simple_shear() {
    let clay = format!(
        "criterion = 'anisotropic_clay'; active = {}; passive = {}; simple_shear = {}; unit_weight = 1",
        field(30.0, -20.0),
        field(12.0, 2.0),
        field(18.0, -10.0)
    );
    let side = |name: &str, sign: f64| {
        format!(
            "boundary = '{name}'; traction = [{}, {}]",
            field(18.0 * sign, -22.0 * sign),
            field(18.0 * sign, -10.0 * sign)
        )
    };
    let job = block(&clay).support("y0", "xy").load(&side("x0", -1.0)).load(&side("x1", 1.0));
    let job = job.load("boundary = 'y1'; traction = [8, 0]").load("gravity = [10, 0]; scaled = true");
    job.run(1).assert_refused(&["material.0.criterion", "model.up"]);
    let job = job.set("model.up=y");
    check_each([("limit_load", 1), ("strength_reduction", 3)], |(goal, ranks)| {
        job.set(&format!("analysis.type={goal}")).assert_brackets(1.0, 0.005, ranks).assert_near(
            "mesh_limit",
            1.0,
            0.01,
        );
    });
}

/// With equal strengths it is Tresca's criterion, whose cut-off has formulas of its own.
#[test]
fn with_equal_strengths_and_a_cut_off_it_is_tresca() {
    let [clay, tresca] = [
        format!("criterion = 'anisotropic_clay'; active = {0}; passive = {0}; simple_shear = {0}", field(3.0, -2.0)),
        format!("criterion = 'tresca'; yield_stress = {}", field(6.0, -4.0)),
    ]
    .map(|material| {
        let job = block(&format!("{material}; tensile_strength = 1; unit_weight = 1")).support("y0", "xy");
        job.load("gravity = [1, -1]").set("analysis.bounds=true").set("model.order=3").bracket(1)
    });
    for key in ["mesh_limit", "lower_bound", "upper_bound"] {
        clay.1.assert_near(key, tresca.1.number(key), 1e-3);
    }
}

/// Strength and traction are both in proportion to the depth, so every point fails at once.
#[test]
fn a_linear_traction_is_the_linear_pressure_that_it_spells() {
    check_each([("plane_stress", ""), ("axisymmetric", ""), ("solid", ", 0")], |(kind, z)| {
        let field = |rise: f64| format!("{{ value = 0, gradient = [0, {rise}{z}], at = [0, 1{z}] }}");
        let job = Job::new(&Grid::new(if kind == "solid" { &[1, 1, 1] } else { &[2, 2] }), kind)
            .material(&format!("criterion = 'tresca'; yield_stress = {}", field(-6.0)));
        let job = job.support("x0", "x").support("y0", "y");
        let job = if kind == "solid" { job.support("z0", "z") } else { job };
        let job = job.load(&format!("boundary = 'x1'; traction = [{}, 0{z}]", field(2.0)));
        let ([lower, upper], run) = job.set("analysis.bounds=true").set("model.order=3").bracket(1);
        assert!((2.99..=3.0).contains(&lower) && upper >= 3.0, "{run}");
        run.assert_near("mesh_limit", 3.0, 5e-3);
    });
}

#[test]
fn bad_clay_is_refused_by_its_keys() {
    let job = on_rollers(CLAY).load("boundary = 'y1'; pressure = 1");
    check_each(
        [
            ("material.0.passive=0", ["material.0.passive", "positive"]),
            ("material.0.active={value=1,gradient=[0,-2]}", ["material.0.active", "falls to -1"]),
            ("material.0.simple_shear=18000", ["material.0.simple_shear", "same units"]),
            ("model.kind=axisymmetric", ["material.0.criterion", "plane_strain"]),
            ("model.up=x", ["material.0.criterion", "second axis up"]),
            ("solver.method=newton", ["solver.method", "anisotropic_clay"]),
            ("load.0={boundary='y1',traction=[0,{value=1}]}", ["load.0.traction.1", "gradient"]),
        ],
        |(setting, words)| job.set(setting).run(1).assert_refused(&words),
    );
}
