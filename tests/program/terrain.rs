//! Terrains and water tables from files, beside the sections that they are made of.

use std::fs;
use std::path::Path;

use crate::common::{Job, Launch, checkout};

const SOIL: &str = "criterion = 'mohr_coulomb'; cohesion = 12.38; friction_angle = 20; unit_weight = 20";
const SECTION: [[f64; 2]; 6] = [[0.0, 6.0], [30.0, 6.0], [30.0, 10.0], [22.0, 10.0], [12.0, 20.0], [0.0, 20.0]];

fn slope(x: f64) -> f64 {
    (32.0 - x).clamp(10.0, 20.0)
}

/// A list over 30 × 4, turned by `angle` and moved by `offset` along both axes.
fn survey(angle: f64, offset: f64, level: impl Fn(f64) -> f64) -> String {
    let (sin, cos) = angle.sin_cos();
    let places = (0..=120).flat_map(|x| (0..=16).map(move |y| [x, y].map(|own| 0.25 * f64::from(own))));
    places
        .map(|[x, y]| format!("{} {} {}\n", offset + x * cos - y * sin, offset + x * sin + y * cos, level(x)))
        .collect()
}

fn terrain(ground: &str) -> Job {
    let text = "terrain = { base = 6, layer = [{ name = 'soil', top = 'ground.xyz' }] }\noutput.fields = 'none'";
    let job = Job::from_file(Path::new("job.toml")).edited(|_| text.to_owned());
    fs::write(job.file("ground.xyz"), ground).unwrap();
    job.material(SOIL).support("base", "xyz").support("sides", "normal").load("gravity = [0, 0, -1]")
}

fn section(polygon: &[[f64; 2]]) -> Job {
    let job = Job::drawn("plane_strain", polygon).material(SOIL).support("{ y = 6 }", "xy");
    job.support("[{ x = 0 }, { x = 30 }]", "x").load("gravity = [0, -1]").set("analysis.gap=0.005")
}

#[test]
fn an_oblique_wet_slope_in_survey_coordinates_is_as_safe_as_its_section() {
    let wet = |job: Job, table: String| {
        fs::write(job.file("water.txt"), table).unwrap();
        job.set("analysis.type=strength_reduction").set("water={unit_weight=9.81, table='water.txt'}")
    };
    let plane = wet(section(&SECTION), "x;level\n0;17\n30;11\n".into()).solve(1).number("factor_of_safety");
    let job = wet(terrain(&survey(0.5, 5e6, slope)), survey(0.5, 5e6, |x| 17.0 - 0.2 * x));
    let run = job.set("analysis.accuracy=0.1").solve(2);
    run.assert_near("factor_of_safety", plane, run.number("mesh_error"));
}

/// Too rough for the first points.
fn rough(x: f64) -> f64 {
    20.0 - 0.4 * x + 0.5 * (1.7 * x).sin()
}

#[test]
fn the_bounds_are_of_the_simplified_body_and_the_error_reaches_the_surveyed_one() {
    let reduced = |job: Job| job.set("analysis.type=strength_reduction");
    let outline = (0..=120).rev().map(|x| 0.25 * f64::from(x)).map(|x| [x, rough(x)]);
    let exact = reduced(section(&Vec::from_iter(SECTION[..2].iter().copied().chain(outline)))).solve(1);
    let job = reduced(terrain(&survey(0.0, 0.0, rough))).set("terrain.points=4").set("analysis.gap=0.5");
    let run = job.solve(1);
    let error = run.value("simplification")["error"].as_f64().unwrap();
    assert!(error > 1e-4 && run.number("mesh_error") - error > 0.4 * run.number("gap"), "{run}");
    run.assert_near("factor_of_safety", exact.number("factor_of_safety"), run.number("mesh_error"));
    assert!(run.stdout.contains("for the simplified body") && job.verify().code == Some(0), "{run}");
}

#[test]
fn a_run_that_needed_more_points_resumes_unless_its_survey_is_edited() {
    let job = terrain(&survey(0.0, 0.0, rough)).set("terrain.points=4").set("analysis.type=strength_reduction");
    let job = job.set("analysis.accuracy=0.02").set("analysis.max_cells=1");
    let (run, resumed) = (job.run(1).ended("failed"), job.option("--resume").run(2).ended("failed"));
    assert!(run.stderr.contains("starts again") && !resumed.stderr.contains("starts again"), "{run}{resumed}");
    assert_eq!(run.value("estimates")[0]["limit"], resumed.value("estimates")[0]["limit"]);
    fs::write(job.file("ground.xyz"), survey(0.0, 0.0, |x| rough(x) + 1e-3 * f64::from(x == 3.0))).unwrap();
    job.option("--resume").run(1).assert_refused(&["cannot resume", "the surveys"]);
}

#[test]
fn a_noisy_table_from_a_file_does_not_multiply_a_drawings_cells() {
    let solid = Job::drawn("solid", &SECTION.map(|[x, y]| [x, y - 6.0])).set("geometry.extrude=4").material(SOIL);
    let job = solid.support("{ z = 0 }", "xyz").load("gravity = [0, 0, -1]; scaled = true").set("analysis.adapt=false");
    let rows = (0..10_000).map(|i| (f64::from(i % 100) / 3.3, f64::from(i / 100) / 7.0, f64::from(i * i % 7) / 700.0));
    let rows = String::from_iter(rows.map(|(x, y, noise)| format!("{x},{y},{}\n", 2.0 + 0.02 * x + noise)));
    fs::write(job.file("water.csv"), rows).unwrap();
    let cells = |table: &str| job.set(&format!("water={{unit_weight=9.81, table={table}}}")).solve(1).number("cells");
    let plane = cells("[[0, 0, 2], [30, 0, 2.6], [0, 15, 2], [30, 15, 2.6]]");
    assert!(cells("'water.csv'") < 1.2 * plane);
}

#[test]
fn init_starts_a_job_for_a_grid_and_for_a_list() {
    for name in ["bank.asc", "bank.xyz"] {
        let (job, file) = (Job::from_file(Path::new("job.toml")), checkout("tests/fixtures/surveys").join(name));
        let init = Launch::new(job.directory(), 1, &["init", file.to_str().unwrap()]).without_launcher().run();
        let run = job.edited(|_| init.stdout.replace("# outline", "outline")).option("--check").run(1);
        assert!(run.code == Some(0) && run.stdout.contains("x = 512005"), "{run}");
    }
}

#[test]
fn the_tutorials_hillside_has_the_factor_that_it_states() {
    let text = fs::read_to_string(checkout("docs/tutorial.md")).unwrap();
    let part = text.split("## A surveyed hillside").nth(1).unwrap();
    let stated = part.split("estimated at ").nth(1).and_then(|rest| rest.split(',').next()?.parse().ok()).unwrap();
    let job = Job::from_file(&checkout("jobs/hillside.toml")).set("output.fields=none");
    let run = job.solve(2);
    run.assert_near("factor_of_safety", stated, 0.02);
    let page = fs::read_to_string(run.output.join("report.html")).unwrap();
    assert!(["Top of clay", "The surveys are simplified"].iter().all(|words| page.contains(words)));
}
