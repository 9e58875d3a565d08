//! Studies of a block in uniform stress, whose limits have closed forms.

use std::f64::consts::PI;
use std::fs;

use serde_json::{Value, json};

use crate::common::{Job, Run, assert_close, check_each, checkout, files_in};

/// A unit square, on rollers along the axes.
fn square(kind: &str) -> Job {
    let job = Job::drawn(kind, &[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    job.support("{ x = 0 }", "x").support("{ y = 0 }", "y")
}

/// Its limit is 2c tan(45° + φ/2) over the pressure.
fn block() -> Job {
    let soil = square("plane_strain").material("criterion = 'mohr_coulomb'; cohesion = 10; friction_angle = 0");
    soil.load("name = 'Top'; boundary = { y = 1 }; pressure = 20")
}

fn strength(cohesion: f64, tangent: f64) -> f64 {
    2.0 * cohesion * (PI / 4.0 + tangent.atan() / 2.0).tan()
}

fn rows(run: &Run) -> &[Value] {
    run.value("runs").as_array().unwrap()
}

#[track_caller]
fn assert_between(entry: &Value, [lower, upper]: [&str; 2], exact: f64, width: f64) {
    let [lower, upper] = [lower, upper].map(|key| entry[key].as_f64().unwrap_or(f64::NAN));
    assert!(lower <= exact && exact <= upper && upper - lower <= width * exact, "{exact} and {entry}");
}

const BOUNDS: [&str; 2] = ["lower_bound", "upper_bound"];

fn samples(count: usize, variable: &str) -> Job {
    block().set(&format!("study.samples={count}")).entry("random", variable)
}

#[test]
fn the_example_studies_are_sound() {
    let files = Vec::from_iter(fs::read_dir(checkout("jobs/studies")).unwrap().map(|entry| entry.unwrap().path()));
    assert!(files.len() >= 4);
    check_each(files, |file| {
        let run = Job::from_file(&file).option("--check").run(1);
        assert!(run.code == Some(0) && run.warnings().is_empty() && run.stdout.contains("all are sound"), "{run}");
    });
}

#[test]
fn formulas_need_no_study() {
    let job = block().set("parameters={ c = '= 2 * half', half = 1 }").set("material.0.cohesion='= c + 3'");
    assert_between(job.set("half=6").solve(1).summary.as_ref().unwrap(), BOUNDS, 1.5, 0.01);
}

#[test]
fn cases_and_values_combine_in_order_on_any_groups_and_the_worst_is_kept() {
    let job = block()
        .set("parameters.angle=1")
        .set("material.0.friction_angle='= angle'")
        .set("study.vary={ angle = { from = 0, to = 30, count = 2 }, 'material.0.cohesion' = [10, 5] }")
        .entry("case", "name = '=1+1'; set = { load.0.pressure = 10 }")
        .entry(
            "case",
            "name = '<b>'; factors = { cohesion = 1.25, friction = 2, undrained = 4 }; loads = { Top = 1.5 }",
        );
    let tangent = 30f64.to_radians().tan();
    let exact = [
        [10.0, 5.0].map(|own| strength(own, 0.0) / 10.0),
        [10.0, 5.0].map(|own| strength(own, tangent) / 10.0),
        [10.0, 5.0].map(|own| strength(own / 4.0, 0.0) / 30.0),
        [10.0, 5.0].map(|own| strength(own / 1.25, tangent / 2.0) / 30.0),
    ];
    for (ranks, each) in [(1, 1), (3, 1), (3, 2)] {
        let (_, run) = job.set(&format!("study.ranks_per_run={each}")).bracket(ranks);
        assert_eq!(rows(&run).len(), 8);
        rows(&run).iter().zip(exact.as_flattened()).for_each(|(row, &exact)| assert_between(row, BOUNDS, exact, 0.01));
        assert_eq!(run.value("governing"), "<b>, angle=0, material.0.cohesion=5");
        assert_eq!(rows(&run)[5]["values"], json!({ "angle": 0.0, "material.0.cohesion": 5 }));
        assert_between(run.summary.as_ref().unwrap(), BOUNDS, exact[2][1], 0.01);
    }
    let read = |name| fs::read_to_string(job.output().join(name)).unwrap();
    assert!(read("study.csv").lines().nth(1).unwrap().starts_with("\"'=1+1, angle=0,"), "{}", read("study.csv"));
    assert!(!read("report.html").contains("<b>") && read("report.html").contains("Collapse mechanism"));
    assert!(job.verify().stdout.contains("Not stored, and so not rechecked: \"=1+1, angle=0"));

    let mut summary: Value = serde_json::from_str(&read("summary.json")).unwrap();
    summary["runs"][0]["lower_bound"] = json!(0.01);
    fs::write(job.output().join("summary.json"), summary.to_string()).unwrap();
    assert_eq!(job.verify().code, Some(1));
    // The next study leaves nothing of this one.
    job.edited(|text| text[..text.find("[[case]]").unwrap()].to_owned()).set("study.vary={ angle = [0] }").solve(1);
    assert!(job.output().join("run-1").exists() && !job.output().join("run-6").exists());
}

#[test]
fn the_worst_least_load_is_the_greatest() {
    let held = block().set("load.0.scaled=false").load("boundary = { x = 1 }; pressure = 10");
    let (_, run) =
        held.set("analysis.type=least_load").set("study.vary={ 'load.0.pressure' = [50, 70, 30] }").bracket(1);
    assert_between(run.summary.as_ref().unwrap(), BOUNDS, 5.0, 0.01);
    assert_eq!(run.value("governing"), "load.0.pressure=70");
}

#[test]
fn a_run_that_fails_is_never_safe_and_gets_another_chance() {
    let soil = "criterion = 'tresca'; yield_stress = 2";
    let punch = square("plane_strain").material(soil).load("boundary = { x = [0, 0.2], y = 1 }; pressure = 1");
    let job = punch.set("study.vary={ 'analysis.gap' = [0.5, 0.02, 0.4] }");
    let run = job.set("analysis.max_cells=200").run(1).ended("failed");
    assert_eq!(Vec::from_iter(rows(&run).iter().map(|row| &row["status"])), ["converged", "failed", "converged"]);
    assert!(run.value("limit").is_null() && run.value("lower_bound").is_null(), "{run}");
    job.run(1).assert_refused(&["unfinished"]);
    job.set("material.0.yield_stress=3").option("--resume").run(1).assert_refused(&["material.0.yield_stress: 2 -> 3"]);
    assert!(job.option("--resume").solve(1).stderr.contains("resuming after 2 runs"));
}

#[test]
fn bad_studies_are_refused_with_the_run_and_the_key_and_touch_nothing() {
    let job = block().set("parameters={ c = 10, idle = 1 }").set("material.0.cohesion='= 100 / c'");
    job.solve(1);
    let before = files_in(&job.output());
    let many = "{ from = 1, to = 2, count = 1001 }";
    let random = "random={ key = 'material.0.friction_angle', distribution = 'normal', cov = 0.1 }";
    let cases: [(&[&str], &[&str]); 12] = [
        (&["study.vary={ c = [1, 0] }"], &["c=0", "material.0.cohesion", "100 / c"]),
        (&["study.vary={ c = [1, -1] }"], &["c=-1", "material.0.cohesion", "positive"]),
        (&["study.vary={ 'material.0.cohesoin' = [1] }"], &["cohesoin=1", "unknown key"]),
        (&["study.vary={ 'load.0.boundary.y' = [1, 7] }"], &["y=7", "load.0.boundary"]),
        (&["study.vary={ idle = [1, 2] }"], &["idle", "changes nothing"]),
        (&[&format!("study.vary={{ c = {many}, 'load.0.pressure' = {many} }}")], &["1002001 runs"]),
        (&["study.find={ key = 'c', between = [1, 2], target = 1 }"], &["between", "does not enclose", "c=2"]),
        (&["case={ name = 'A', loads = { side = 2 } }"], &["\"A\"", "side", "Top"]),
        (&["case={ name = 'A', set = { c = 2 } }", "study.vary={ c = [1] }"], &["replaces"]),
        (&["study.envelope=['Top']"], &["two or three"]),
        (&[random], &["random", "samples"]),
        (&[random, "study.samples=2"], &["friction_angle", "other than 0"]),
    ];
    check_each(cases, |(settings, words)| {
        settings.iter().fold(job.clone(), |job, own| job.set(own)).run(1).assert_refused(words)
    });
    job.set(cases[3].0[0]).run(2).assert_refused(cases[3].1);
    job.set(cases[6].0[0]).run(2).assert_refused(cases[6].1);
    assert!(before == files_in(&job.output()));
}

#[test]
fn the_value_that_is_found_lies_in_its_interval_for_each_case() {
    let job = block().set("study.find={ key = 'material.0.friction_angle', between = [0, 60], target = 1.5 }");
    let run = job.entry("case", "name = 'A'").entry("case", "name = 'B'; loads = { top = 2 }").solve(2);
    for (row, ratio) in rows(&run).iter().zip([1.5f64, 3.0]) {
        let exact = 2.0 * ratio.atan().to_degrees() - 90.0;
        assert_between(&row["found"], ["lower", "upper"], exact, 0.02);
        assert_close("the value", row["found"]["value"].as_f64().unwrap(), exact, 0.005);
    }
    assert!(run.value("governing") == "B" && job.verify().code == Some(0), "{}", job.verify());
}

#[test]
fn envelopes_enclose_the_yield_surfaces_of_plane_stress() {
    let loads = square("plane_stress").load("name = 'X'; boundary = { x = 1 }; pressure = 1");
    let job = loads.load("name = 'Y'; boundary = { y = 1 }; traction = [0, -10]").set("study.envelope=['X', 'Y']");
    // An ellipse, and a hexagon that a held load has moved until the origin lies close to its side.
    let held = job.material("criterion = 'tresca'; yield_stress = 1").load("boundary = { x = 1 }; pressure = 0.97");
    let ellipse = job.material("criterion = 'von_mises'; yield_stress = 1");
    for (job, area, ranks) in [(ellipse, 0.2 * PI / 3f64.sqrt(), 1), (held, 0.3, 3)] {
        let run = job.set("analysis.gap=0.03").solve(ranks);
        assert_between(run.value("envelope"), ["inner_size", "outer_size"], area, 0.061);
        assert_eq!(job.verify().code, Some(0), "{}", job.verify());
    }
}

#[test]
fn the_envelope_of_a_cantilever_is_that_of_its_section() {
    // |M|/Mp + (N/Np)² ≤ 1 encloses 8/3 Mp Np, and the arm is 1.
    let base = square("plane_strain").material("criterion = 'tresca'; yield_stress = 100");
    let job = base
        .line("post", &[[0.5, 0.5], [0.5, 2.0]])
        .entry("plate", "name = 'post'; boundary = 'post'; plastic_moment = 2; axial_strength = 30")
        .load("name = 'N'; member = 'post'; at = [0.5, 2]; force = [0, 1]")
        .load("name = 'Q'; member = 'post'; at = [0.5, 2]; force = [1, 0]");
    let run = job.set("study.envelope=['N', 'Q']").set("analysis.gap=0.05").solve(1);
    assert_between(run.value("envelope"), ["inner_size", "outer_size"], 160.0, 0.103);
}

#[test]
fn a_sample_is_the_same_on_any_ranks_and_after_any_stop_and_fails_as_its_value_says() {
    let job = samples(60, "key = 'material.0.cohesion'; distribution = 'normal'; cov = 0.7").set("study.seed=4");
    let run = job.solve(1);
    let values =
        |run: &Run| Vec::from_iter(rows(run).iter().map(|row| row["values"]["material.0.cohesion"].as_f64().unwrap()));
    let share = values(&run).iter().filter(|&&cohesion| cohesion < 10.0).count() as f64 / 60.0;
    assert_between(run.value("failure"), ["lower", "upper"], share, 0.1);
    assert!(values(&run).iter().any(|&cohesion| cohesion < 0.0) && job.verify().code == Some(0), "{}", job.verify());
    assert!(run.stderr.contains("cohesion fell below 2 %"), "{run}");
    // No strength is less than 2 % of the mean.
    rows(&run).iter().zip(values(&run)).for_each(|(row, own)| assert_between(row, BOUNDS, own.max(0.2) / 10.0, 0.5));

    let mut running = job.set("study.samples=100000").option("--fresh").launch(2).start();
    fs::remove_file(job.output().join("study.csv")).unwrap();
    let has_runs =
        || fs::read_to_string(job.output().join("study-runs.jsonl")).is_ok_and(|text| text.lines().count() > 70);
    assert!(running.wait_until(has_runs));
    running.signal(libc::SIGUSR1, 1);
    assert_eq!(running.finish().ended("interrupted").value("failure")["upper"].as_f64().map(f64::round), Some(1.0));
    let resumed = job.option("--resume").solve(3);
    assert_eq!((values(&resumed), resumed.value("failure")), (values(&run), run.value("failure")));
    job.option("--fresh").set("run.time_limit=0.001").run(1).ended("interrupted");
    assert_ne!(values(&job.option("--fresh").set("study.seed=5").set("study.samples=1").solve(1))[0], values(&run)[0]);
}

#[test]
fn a_sample_that_falls_under_its_fixed_loads_is_proved_to_fail() {
    let job = samples(8, "key = 'material.0.cohesion'; distribution = 'uniform'; cov = 0.4");
    let run = job.set("load.0.pressure=1").load("boundary = { y = 1 }; pressure = 20; scaled = false").solve(1);
    assert!(rows(&run).iter().any(|row| row["status"] == "collapsed"), "{run}");
    for row in rows(&run) {
        assert_eq!(row["fails"], row["values"]["material.0.cohesion"].as_f64().unwrap() < 10.5, "{row}");
    }
}

#[test]
fn a_field_is_the_same_on_any_groups_and_weakens_a_block() {
    let job =
        samples(4, "key = 'material.0.cohesion'; distribution = 'lognormal'; cov = 0.5; correlation_length = [1, 0.5]");
    let [one, two] = [1, 2].map(|ranks| job.set("analysis.gap=0.1").set("study.ranks_per_run=2").solve(ranks));
    assert_eq!(job.verify().code, Some(0), "{}", job.verify());
    let bounds = |run: &Run, key| Vec::from_iter(rows(run).iter().map(|row| row[key].as_f64().unwrap()));
    crate::common::assert_all_close("the bounds", &bounds(&one, "upper_bound"), &bounds(&two, "upper_bound"), 0.005);
    let uppers = bounds(&one, "upper_bound");
    assert!(
        uppers.iter().sum::<f64>() < 4.0 && uppers.windows(2).all(|pair| (pair[0] - pair[1]).abs() > 1e-3),
        "{uppers:?}"
    );
}
