//! Advice that saves a wrong design is given once where it is due, and not otherwise.

use crate::common::{Grid, Job, Run, check_each, checkout};
use crate::models::Criterion::*;
use crate::models::{block, on_rollers, punch};

#[track_caller]
fn assert_warns(run: &Run, words: &str) {
    assert_eq!(run.warnings().iter().filter(|line| line.contains(words)).count(), 1, "{words}: {run}");
    assert!(run.value("warnings").to_string().contains(words), "the summary lacks the warning: {run}");
}

#[test]
fn linear_elements_lock_unless_in_plane_stress() {
    let job = block("plane_strain", VonMises(3.0)).load("boundary = 'y1'; pressure = 1").set("model.order=1");
    assert_warns(&job.solve(3), "lock");
    assert_eq!(job.set("model.kind=plane_stress").solve(1).warnings(), [""; 0]);
}

#[test]
fn an_angle_that_looks_like_radians() {
    let job = block("plane_strain", MohrCoulomb(2.0, 0.52)).load("boundary = 'y1'; pressure = 1");
    assert_warns(&job.solve(3), "radians");
}

#[test]
fn a_point_load_collapses_a_handful_of_cells() {
    let grid = Grid::new(&[10, 10]).with_point("tip", [0.5, 1.0, 0.0]);
    let job = on_rollers(&grid, "plane_strain").material(&VonMises(3.0).keys());
    assert_warns(&job.load("boundary = 'tip'; force = [0, -1]").solve(3), "handful of cells");
}

#[test]
fn a_mechanism_along_the_supported_boundary_of_a_soil() {
    // With this friction Prandtl's mechanism would be 9.6 wide and 3.2 deep, in ground of 4 by 2.
    let job = punch([16, 8], MohrCoulomb(1.0, 30.0)).set("support.1.fix=[x,y]");
    check_each([(1, "analysis.gap=0.1"), (3, "analysis.path=false")], |(ranks, setting)| {
        let run = job.set(setting).solve(ranks);
        assert!(run.warnings().iter().any(|line| line.contains("mechanism") && line.contains("boundary")), "{run}");
    });
}

#[test]
fn the_example_jobs_converge_with_no_false_alarm() {
    let files = std::fs::read_dir(checkout("jobs")).unwrap().map(|entry| entry.unwrap().path());
    let jobs: Vec<_> = files.filter(|path| path.extension().is_some_and(|ending| ending == "toml")).collect();
    assert!(jobs.len() >= 10);
    check_each(jobs, |path| {
        // `bench/run verification` takes them to their targets.
        let (most_cells, true_alarm) = match path.file_stem().and_then(|stem| stem.to_str()) {
            Some("dam") => (1, Some("boundary of support.0")),
            // Its first cells are so large that they join the mechanism to a support.
            Some("wet-slope") => (2000, None),
            _ => (1, None),
        };
        let job = Job::from_file(&path).set("output.fields=none").set(&format!("analysis.max_cells={most_cells}"));
        let run = if path.ends_with("slope-3d.toml") { job.set("analysis.bounds=false") } else { job }.run(2);
        assert!(run.code == Some(0) || run.stderr.contains("max_cells was reached"), "{run}");
        assert!(run.number("mesh_limit") > 0.0);
        assert_eq!(run.warnings().len(), true_alarm.iter().count(), "{run}");
        true_alarm.into_iter().for_each(|words| assert_warns(&run, words));
    });
}

#[test]
fn a_sliver_that_yields_first_is_pointed_out() {
    let flattened = |[x, y, z]: [f64; 3]| if [x, y] == [0.25, 0.75] { [0.26, 0.9999, z] } else { [x, y, z] };
    let job = |grid: Grid| {
        let grid = grid.regrouped("y1", "punch", |[x, ..]| x < 0.25);
        Job::new(&grid, "plane_strain")
            .support("y0", "xy")
            .material(&VonMises(3.0).keys())
            .load("boundary = 'punch'; traction = [1, 0]")
    };
    assert_warns(&job(Grid::new(&[4, 4]).mapped(flattened)).solve(2), "sliver cell near (0.");
    assert!(job(Grid::new(&[4, 4])).solve(1).warnings().iter().all(|line| !line.contains("sliver")));
}

#[test]
fn a_mechanism_that_reaches_the_far_roller_of_a_half_model() {
    let ground = |width: f64| {
        let job = Job::drawn("plane_strain", &[[0.0, -6.0], [width, -6.0], [width, 0.0], [0.0, 0.0]]);
        let job = job.material(&MohrCoulomb(1.0, 20.0).keys()).support("{ y = -6 }", "xy").set("analysis.path=false");
        let job = job.support(&format!("[{{ x = 0 }}, {{ x = {width} }}]"), "x").set("analysis.gap=0.05");
        job.load("boundary = { x = [0, 1], y = 0 }; pressure = 1")
            .load("boundary = { y = 0 }; pressure = 1; scaled = false")
    };
    assert_warns(&ground(3.5).solve(3), "boundary of support.1");
    assert_eq!(ground(12.0).solve(1).warnings(), [""; 0]);
}

#[test]
fn a_footing_whose_bond_pulls() {
    let job = Job::drawn("plane_strain", &[[-8.0, -5.0], [8.0, -5.0], [8.0, 0.0], [-8.0, 0.0]]);
    let job = job.material("criterion = 'mohr_coulomb'; cohesion = 1; friction_angle = 0").set("analysis.gap=0.05");
    let job = job.entry("rigid", "name = 'footing'; boundary = { x = [-1, 1], y = 0 }");
    let job = job.support("[{ y = -5 }, { x = -8 }, { x = 8 }]", "xy").load("rigid = 'footing'; force = [0, -1]");
    assert_eq!(job.solve(1).warnings(), [""; 0]);
    assert_warns(&job.set("load.0.moment=2").solve(2), "tension");
}
