//! Plane stress with thicknesses, against closed forms.

use crate::common::{Grid, Job, assert_close, check_each};

/// Two unit squares in a row. The first is 2 thick, and the end has this thickness.
fn strip(end: f64) -> Job {
    let grid = Grid::new(&[4, 2]).scaled([2.0, 1.0, 1.0]).regrouped("body", "end", |[x, _, _]| x > 1.0);
    let material = |region: &str, thickness: f64| {
        format!(
            "region = '{region}'; criterion = 'tresca'; yield_stress = 10; young = 1000; poisson = 0; thickness = {thickness}"
        )
    };
    let job = Job::new(&grid, "plane_stress").material(&material("body", 2.0)).material(&material("end", end));
    job.support("x0", "x").support("y0", "y")
}

#[test]
fn the_thinner_part_fails_under_a_total_force_or_a_traction_per_area() {
    let loads = [
        (0.5, "force = [1, 0]", 5.0),
        (5.0, "force = [1, 0]", 20.0),
        (5.0, "traction = [1, 0]", 4.0),
        (0.5, "pressure = 1", 10.0),
    ];
    check_each(loads, |(end, load, exact)| {
        let run = strip(end).load(&format!("boundary = 'x1'; {load}")).assert_brackets(exact, 0.002, 1);
        run.assert_near("zeta_elastic", exact, 1e-6);
        assert_close("the reaction", run.reaction("support.0")[0].abs(), 10.0 * end.min(2.0), 5e-3);
    });
}

#[test]
fn weights_and_rigid_bodies_count_the_thickness() {
    let job = strip(0.5).entry("rigid", "name = 'grip'; boundary = 'x1'; fix = ['y', 'rz']");
    let job = job.load("rigid = 'grip'; force = [1, 0]").load("gravity = [1, 0]; scaled = false");
    // The thin part's weight is 2, and it parts at its root.
    let job = job.set("material.0.unit_weight=0").set("material.1.unit_weight=4");
    job.assert_brackets(3.0, 0.01, 3);
}

#[test]
fn a_joint_between_two_thicknesses_has_the_thinner_one() {
    check_each([0.5, 5.0], |end| {
        let job = strip(end)
            .entry("interface", "boundary = { x = 1 }; cohesion = 9; friction_angle = 0; tensile_strength = 3");
        job.load("boundary = 'x1'; force = [1, 0]").assert_brackets(3.0 * end.min(2.0), 0.005, 2);
    });
}

#[test]
fn a_bar_is_per_unit_thickness() {
    let job = strip(2.0).entry("reinforcement", "boundary = { y = 0.5 }; tensile_strength = 4");
    let job =
        job.entry("rigid", "name = 'grip'; boundary = 'x1'; fix = ['y', 'rz']").load("rigid = 'grip'; force = [1, 0]");
    job.assert_brackets(2.0 * (10.0 + 4.0), 0.005, 1);
    job.set("material.1.thickness=1").run(1).assert_refused(&["material.1.thickness", "same thickness"]);
}

#[test]
fn a_bad_thickness_is_refused() {
    let job = strip(1.0).load("boundary = 'x1'; pressure = 1");
    job.set("material.1.thickness=0").run(1).assert_refused(&["material.1.thickness", "positive"]);
    job.set("model.kind=plane_strain").run(1).assert_refused(&["material.0.thickness", "plane_stress"]);
    job.edited(|text| text.replace("thickness = 1\n", "")).run(1).assert_refused(&["material.1", "one unit thick"]);
}
