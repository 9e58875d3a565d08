//! Loads, supports and regions: one problem written in two ways has one answer.

use std::f64::consts::PI;

use crate::common::{Grid, Job, Run, check_each};
use crate::models::Criterion::*;
use crate::models::{KINDS, block, block_grid, on_rollers, punch_grid, slope, slope_grid, turned, vector};

#[track_caller]
fn assert_same(run: &Run, reference: &Run) {
    run.assert_near("zeta_elastic", reference.number("zeta_elastic"), 1e-7);
    run.assert_near("limit", reference.number("limit"), 1e-3);
}

#[test]
fn inclined_rollers_that_meet_at_corners_equal_the_unrotated_problem() {
    check_each([("plane_strain", &[8, 4][..]), ("solid", &[4, 2, 1])], |(kind, boxes)| {
        let loaded = |job: Job| job.material(&MohrCoulomb(1.0, 10.0).keys()).load("boundary = 'punch'; pressure = 1");
        let upright = loaded(on_rollers(&punch_grid(boxes), kind).support("x1", "x")).analyse(1);
        let grid = punch_grid(boxes).mapped(|point| {
            let [x, y, z] = turned(point, 37.0);
            let [y, z, x] = turned([y, z, x], if kind == "solid" { 21.0 } else { 0.0 });
            [x, y, z]
        });
        let sides = &["x0", "x1", "y0", "z0"][..boxes.len() + 1];
        let apart = sides.iter().fold(loaded(Job::new(&grid, kind)), |job, side| job.support(side, "normal"));
        assert_same(&apart.solve(3), &upright);
        let as_one = loaded(Job::new(&grid, kind)).set(&format!("support.0={{boundary={sides:?}, fix='normal'}}"));
        assert_same(&as_one.analyse(1), &upright);
    });
}

#[test]
fn a_force_is_a_traction_times_the_area() {
    check_each(KINDS, |kind| {
        let area = match kind {
            "solid" => 6.0,
            "axisymmetric" => 4.0 * PI,
            _ => 2.0,
        };
        let job = on_rollers(&block_grid(kind).scaled([2.0, 1.0, 3.0]), kind).material(&Tresca(3.0).keys());
        let run = job.load(&format!("boundary = 'y1'; force = {}", vector(kind, [0.0, -area]))).solve(2);
        run.assert_near("zeta_elastic", 3.0, 1e-7).assert_near("limit", 3.0, 1e-3);
    });
}

#[test]
fn a_fixed_load_uses_up_strength_or_adds_to_it() {
    check_each([2.0, -2.0], |fixed| {
        let job = block("plane_strain", VonMises(3.0)).load("boundary = 'y1'; pressure = 1");
        let run = job.load(&format!("boundary = 'y1'; pressure = {fixed}; scaled = false")).solve(2);
        let [first_yield, limit] = VonMises(3.0).thresholds("plane_strain", [0.0, -1.0]);
        run.assert_near("zeta_elastic", first_yield - fixed, 1e-7).assert_near("limit", limit - fixed, 1e-3);
    });
}

#[test]
fn a_fixed_weight_that_has_already_caused_yield_leaves_the_rest_of_the_limit() {
    let job = slope(MohrCoulomb(2.0, 20.0));
    let limit = job.set("analysis.tolerance=1e-5").analyse(1).number("limit");
    let run = job.load(&format!("gravity = [0, {}]; scaled = false", -0.9 * limit)).analyse(1);
    run.assert_near("limit", 0.1 * limit, 1.1e-3);
}

#[test]
fn slanted_gravity_turns_with_the_body() {
    let quake = |angle: f64| {
        let [x, y, _] = turned([-0.2, -1.0, 0.0], angle);
        let job = Job::new(&slope_grid().mapped(|point| turned(point, angle)), "plane_strain");
        let job = job.material(&format!("{}; unit_weight = 10", MohrCoulomb(2.0, 20.0).keys()));
        let job = job.support("y0", "xy").support("x0", "normal").support("x1", "normal");
        job.load(&format!("gravity = [{x}, {y}]")).analyse(1)
    };
    let upright = quake(0.0);
    assert_same(&quake(-50.0), &upright);
    assert!(upright.number("limit") < 0.9 * slope(MohrCoulomb(2.0, 20.0)).analyse(1).number("limit"));
}

#[test]
fn an_endless_layer_under_sideways_gravity_slides_on_its_base() {
    // The shear stress is ζ γ (H − y), and the thin cells at the base stand for the slip line.
    let layer = Grid::new(&[2, 8]).mapped(|[x, y, _]| [0.1 * x, 2.0 * y.powi(3), 0.0]);
    let job = Job::new(&layer, "plane_strain").support("y0", "xy").support("x0", "y").support("x1", "y");
    let job = job.material(&format!("{}; unit_weight = 10", Tresca(6.0).keys())).load("gravity = [0.5, 0]");
    job.analyse(1).assert_near("limit", 3.0 / (0.5 * 10.0 * 2.0), 2e-3);
}

#[test]
fn the_weaker_layer_decides_under_a_stronger_or_an_elastic_cap() {
    // The cells' diagonals lie at 45°, so the mesh holds the exact shear band.
    let column = Grid::new(&[2, 6]).scaled([1.0, 3.0, 1.0]).regrouped("body", "cap", |[_, y, _]| y > 2.0);
    check_each([Elastic, VonMises(5.0), MohrCoulomb(4.0, 30.0)], |cap| {
        let job = Job::new(&column.clone().with_point("pin", [0.0; 3]), "plane_strain")
            .material(&format!("region = 'cap'; {}", cap.keys()))
            .material(&format!("region = 'body'; {}", Tresca(3.0).keys()));
        let run = job.support("y0", "y").support("pin", "x").load("boundary = 'y1'; pressure = 1").solve(3);
        run.assert_near("limit", 3.0, 1e-3);
    });
}

#[test]
fn the_stiffness_of_an_elastic_footing_does_not_move_the_limit() {
    let grid = punch_grid(&[8, 4]).regrouped("body", "footing", |[x, y, _]| x < 1.0 && y > 1.5);
    let job = on_rollers(&grid, "plane_strain")
        .material(&format!("region = 'footing'; {}", Elastic.keys()))
        .material(&format!("region = 'body'; {}", Tresca(2.0).keys()))
        .support("x1", "x")
        .support("y0", "x")
        .load("boundary = 'punch'; pressure = 1");
    let limit = job.analyse(1).number("limit");
    assert!(limit > 2.0 + PI, "a buried footing carries more than Prandtl's punch, not {limit}");
    check_each(["material.0.young=2e7", "material.0.young=20", "material.1.poisson=0.499"], |setting| {
        job.set(setting).analyse(1).assert_near("limit", limit, 1e-3);
    });
}
