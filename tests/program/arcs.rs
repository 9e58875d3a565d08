//! Drawings with arcs, revolved solids and ranges of z.

use std::f64::consts::{LN_2, PI, SQRT_2};
use std::path::Path;

use crate::common::Job;

fn written(text: &str) -> Job {
    Job::from_file(Path::new("job.toml")).edited(|_| text.to_owned())
}

/// A quarter of a ring with the radii 1 and 2 and a shear strength of 1, far up the y axis.
fn quarter(kind: &str) -> Job {
    let job = written(&format!(
        "model.kind = '{kind}'
         geometry.region = [{{ polygon = [[0, 5e6], [2, 5e6], {{ through = [1.2, 5000001.6] }}, [0, 5000002]] }},
                            {{ name = 'bore', hole = true, circle = {{ centre = [0, 5e6], radius = 1 }} }}]
         geometry.line = [{{ name = 'skin', points = [[2, 5e6], {{ through = [1.414, 5000001.414] }}, [0, 5000002]] }}]\n"
    ));
    job.material("criterion = 'tresca'; yield_stress = 2").support("{ y = 5e6 }", "y")
}

#[test]
fn a_drawn_sphere_is_bracketed_more_closely_than_its_first_chords_lie() {
    quarter("axisymmetric").load("boundary = 'bore'; pressure = 1").assert_brackets(4.0 * LN_2, 0.004, 3);
}

#[test]
fn a_revolved_wedge_of_a_sphere_has_its_limit() {
    let job = quarter("solid").support("start_face", "normal").support("end_face", "normal");
    let job = job.load("boundary = 'bore'; pressure = 1").set("geometry.revolve=20").set("analysis.adapt=false");
    job.solve(2).assert_near("limit", 4.0 * LN_2, 0.002);
    job.support("{ x = 2 }", "x").run(1).assert_refused(&["support.3", "not the radius"]);
    let half = job.set("geometry.revolve=180").support("{ x = [0, 2] }", "xy");
    half.run(1).assert_refused(&["support.3", "not the radius"]);
}

#[test]
fn a_circular_lining_adds_its_hoop_force() {
    let job = quarter("plane_strain").support("{ x = 0 }", "x").load("boundary = 'skin'; pressure = 1");
    let job = job.entry("plate", "name = 'lining'; boundary = 'bore'; plastic_moment = 0.02; axial_strength = 1");
    let job = job.entry("support", "member = 'lining'; at = [1, 5e6]; fix = 'rz'");
    job.entry("support", "member = 'lining'; at = [0, 5000001]; fix = 'rz'").assert_brackets(2.0 * LN_2 + 1.0, 0.01, 1);
}

/// Its hinges are at the feet, the crown and 45° between them.
#[test]
fn an_arch_stands_outside_the_body() {
    let job = Job::drawn("plane_strain", &[[-2.0, -1.0], [2.0, -1.0], [2.0, 0.0], [-2.0, 0.0]])
        .entry(
            "geometry.line",
            "name = 'arch'; points = [[-1, -0.5], [-1, 0], { through = [0, 1] }, [1, 0], [1, -0.5]]",
        )
        .entry("plate", "name = 'arch'; boundary = 'arch'; plastic_moment = 1");
    let job = job.material("criterion = 'tresca'; yield_stress = 2000").support("{ y = -1 }", "xy");
    job.load("member = 'arch'; at = [0, 1]; force = [0, -1]").assert_brackets(4.0 / (SQRT_2 - 1.0), 0.01, 1);
}

/// The thin cover divides the rim unevenly, which must not move the centre that the shaft turns about.
#[test]
fn a_drawn_shaft_turns_about_its_centre() {
    let job = Job::drawn("plane_strain", &[[-4.0, -4.0], [4.0, -4.0], [4.0, 4.0], [-4.0, 4.0]])
        .entry("geometry.region", "name = 'rim'; hole = true; circle = { centre = [0.3, 2.9], radius = 1 }")
        .entry("rigid", "name = 'shaft'; boundary = 'rim'; fix = ['x', 'y']")
        .entry("interface", "boundary = 'rim'; cohesion = 0.01; friction_angle = 0");
    let job = job.material("criterion = 'tresca'; yield_stress = 2").support("{ y = -4 }", "xy");
    job.load("rigid = 'shaft'; moment = 1").set("analysis.accuracy=0.01").analyse(1).assert_near(
        "limit",
        0.02 * PI,
        0.003,
    );
}
