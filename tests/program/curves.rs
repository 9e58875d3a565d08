//! Rollers and interfaces that are curved do not interlock.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::common::{Grid, Job, check_each};

fn arc(radius: f64, angle: f64, facets: usize) -> Vec<[f64; 2]> {
    let turns = (0..=facets).map(|corner| angle * corner as f64 / facets as f64);
    turns.map(|turn| [turn.cos(), turn.sin()].map(|part| (radius * part * 1e9).round() / 1e9)).collect()
}

/// A quarter of a ring turns on a shaft, and pulls on a strap at the same radius, which yields at 0.5.
fn ring(kind: &str, criterion: &str) -> Job {
    ring_on(kind, criterion, &arc(1.0, FRAC_PI_2, 4), &arc(1.0, FRAC_PI_2, 4))
}

fn ring_on(kind: &str, criterion: &str, shaft: &[[f64; 2]], inner: &[[f64; 2]]) -> Job {
    let outer = arc(2.0, FRAC_PI_2, 4);
    let outline = Vec::from_iter(inner.iter().chain(outer.iter().rev()).copied());
    let job = Job::drawn(kind, &outline).line("shaft", shaft);
    let job = job.entry("geometry.region", "name = 'strap'; polygon = [[1, 0], [1, -4], [2, -4], [2, 0]]");
    let job = job.material(&format!("region = 'body'; criterion = {criterion}"));
    let job = job.material("region = 'strap'; criterion = 'von_mises'; yield_stress = 10").support("shaft", "normal");
    job.support("{ y = -4 }", if kind == "solid" { "xyz" } else { "xy" }).load("boundary = { x = 0 }; pressure = -20")
}

#[test]
fn a_ring_slides_on_its_shaft_even_if_it_is_rigid() {
    let strong = "'von_mises'; yield_stress = 300";
    check_each([(strong, 1), ("'elastic'", 3)], |(criterion, ranks)| {
        ring("plane_stress", criterion).set("analysis.accuracy=0.01").analyse(ranks).assert_near("limit", 0.5, 0.01);
    });
    let solid = ring("solid", "'elastic'").set("analysis.adapt=false").set("model.order=3").solve(2);
    solid.assert_near("limit", 0.5, 0.03);
}

#[test]
fn a_curve_may_be_uneven_and_named_in_parts() {
    let at = |radius: f64, degrees: f64| {
        [degrees.to_radians().cos(), degrees.to_radians().sin()].map(|part| (radius * part * 1e9).round() / 1e9)
    };
    let inner = [0.0, 4.0, 24.0, 28.0, 45.0, 49.0, 68.0, 72.0, 90.0].map(|degrees| at(1.0, degrees));
    let job = ring_on("plane_stress", "'elastic'", &inner[..3], &inner);
    let job = [2, 4, 6].iter().fold(job, |job, &first| {
        job.line(&format!("part{first}"), &inner[first..first + 3]).support(&format!("part{first}"), "normal")
    });
    job.run(1).assert_refused(&["curved"]);
    job.set("analysis.accuracy=0.01").analyse(1).assert_near("limit", 0.5, 0.01);
}

#[test]
fn bounds_are_refused_unless_the_facets_are_meant() {
    let job = ring("plane_stress", "'von_mises'; yield_stress = 300");
    job.run(2).assert_refused(&["support.0", "curved", "accuracy", r#"accept = ["facets"]"#]);
    let ([lower, _], run) = job.set("accept=['facets']").set("analysis.gap=0.5").bracket(1);
    assert!(lower > 0.6, "{run}");
}

/// A disc turns in clay against the adhesion alone, 2π r² c, however hard the clay presses on it.
#[test]
fn a_shaft_turns_in_its_interface() {
    let job = Job::drawn("plane_strain", &[[-4.0, -4.0], [4.0, -4.0], [4.0, 4.0], [-4.0, 4.0]])
        .entry("geometry.region", &format!("name = 'rim'; hole = true; polygon = {:?}", &arc(1.0, TAU, 16)[1..]))
        .material("criterion = 'tresca'; yield_stress = 2")
        .entry("rigid", "name = 'shaft'; boundary = 'rim'; centre = [0, 0]")
        .entry("interface", "boundary = 'rim'; cohesion = 0.1; friction_angle = 0")
        .support("[{ x = -4 }, { x = 4 }, { y = -4 }]", "xy");
    let job = job.load("boundary = { y = 4 }; pressure = 30; scaled = false").load("rigid = 'shaft'; moment = 1");
    job.set("analysis.accuracy=0.01").solve(2).assert_near("limit", 0.1 * TAU, 0.003);
}

/// A hub turns in a strong ring against the adhesion alone. Its quadratic cells give the curve, and the rounds refine it.
#[test]
fn bounds_hold_for_the_smooth_interface_of_a_quadratic_mesh() {
    let polar = |[x, y, _]: [f64; 3]| [(1.0 + x) * (3.0 * y).cos(), (1.0 + x) * (3.0 * y).sin(), 0.0];
    let job = Job::new(&Grid::new(&[2, 8]).second_order().mapped(polar), "plane_strain")
        .material("criterion = 'tresca'; yield_stress = 2")
        .entry("rigid", "name = 'hub'; boundary = 'x0'; centre = [0, 0]; fix = ['x', 'y']")
        .entry("interface", "boundary = 'x0'; cohesion = 0.5; friction_angle = 0; tensile_strength = inf");
    let job = job.support("x1", "xy").load("rigid = 'hub'; moment = 1");
    job.assert_brackets(1.5, 0.03, 2);
    job.set("analysis.bounds=true").run(1).assert_refused(&["curved"]);
}

/// One radian of a tube with the radii 1 and 2, on a smooth shaft and held outside.
fn tube(groups: impl Fn(Grid) -> Grid) -> Job {
    let polar = |[x, y, z]: [f64; 3]| [(1.0 + x) * y.cos(), (1.0 + x) * y.sin(), 0.5 * z];
    let grid = groups(Grid::new(&[2, 4, 1])).second_order().mapped(polar);
    Job::new(&grid, "solid").support("x0", "normal").support("x1", "xyz")
}

/// Its weight γ (R² − r²)/2 along the axis is carried by the shear strength outside, k R.
#[test]
fn bounds_hold_for_a_quadratic_solid_that_slides_along_a_roller() {
    let job = tube(|grid| grid).material("criterion = 'tresca'; yield_stress = 2; unit_weight = 1");
    let job = job.support("y0", "normal").support("y1", "normal").support("z0", "xy").support("z1", "xy");
    job.load("gravity = [0, 0, -1]").assert_brackets(4.0 / 3.0, 0.5, 2);
}

/// A strong ring turns in a weak sleeve, which yields at the radius 1.5. The shaft's facets would hold many times that.
#[test]
fn no_lower_bound_rests_on_the_facets_of_a_roller() {
    let job = tube(|grid| grid.regrouped("body", "ring", |at| at[0] < 0.5).regrouped("y0", "end", |at| at[0] < 0.5));
    let job = job.material("region = 'ring'; criterion = 'tresca'; yield_stress = 600");
    let job = job.material("region = 'body'; criterion = 'tresca'; yield_stress = 2");
    let run = job.load("boundary = 'end'; pressure = 1").set("analysis.gap=0.1").set("analysis.max_cells=300").run(1);
    assert!(run.code == Some(1) && run.value("lower_bound").is_null(), "{run}");
    assert!(["interlock", "can hardly slide"].iter().all(|words| run.to_string().contains(words)), "{run}");
}

/// The strips beside a hole carry their yield stress. Fans at the kinks of its facets would need ten times the cells.
#[test]
fn the_kinks_of_a_curve_draw_no_fans() {
    let to_square = |[x, y, _]: [f64; 3]| {
        let (sin, cos) = (FRAC_PI_2 * y).sin_cos();
        [cos, sin, 0.0].map(|part| part * (0.8 * (1.0 - x) + x / sin.max(cos)))
    };
    let grid = Grid::new(&[2, 6]).regrouped("x1", "end", |at| at[1] < 0.5).second_order().mapped(to_square);
    let job = Job::new(&grid, "plane_stress").material("criterion = 'tresca'; yield_stress = 1");
    let job =
        job.support("y0", "y").support("y1", "x").entry("rigid", "name = 'grip'; boundary = 'end'; fix = ['y', 'rz']");
    job.load("rigid = 'grip'; force = [1, 0]").set("analysis.max_cells=2500").assert_brackets(0.2, 0.01, 1);
}

#[test]
fn a_kink_and_a_zigzag_are_no_curves() {
    let zigzag = [[0.0, 1.0], [1.0, 1.1], [2.0, 1.0], [3.0, 1.1], [4.0, 1.0]];
    check_each([&zigzag[..], &[[0.0, 1.0], [2.0, 1.0], [4.0, 1.3]]], |points| {
        let job = Job::drawn("plane_strain", &[[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [0.0, 2.0]]).line("joint", points);
        let job = job.material("criterion = 'tresca'; yield_stress = 2").support("{ y = 0 }", "xy");
        let job = job.entry("interface", "boundary = 'joint'; cohesion = 0.1; friction_angle = 10");
        let run = job.load("boundary = { y = 2 }; traction = [1, 0]").option("--check").run(1);
        assert_eq!(run.code, Some(0), "{run}");
    });
}
