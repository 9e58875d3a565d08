//! A run that is stopped or killed loses no finished step, and goes on to the same answer on other ranks.

use std::fs;

use libc::{SIGKILL, SIGTERM, SIGUSR1};

use crate::common::{Job, Launch, Run, assert_close, check_each, checkout, files_in, path_rows, read_fields};
use crate::models::Criterion::*;
use crate::models::{punch, punch_grid, slope};

fn small_job() -> Job {
    punch([8, 4], VonMises(1.0))
}

/// Runs on two ranks, and signals once the path has so many rows: SIGKILL to both, any other to one.
fn stop(job: &Job, signal: i32, rows: usize) -> Run {
    // On a busy machine the run may get to its end before the signal gets to the run.
    for _ in 0..20 {
        let _ = fs::remove_dir_all(job.output());
        let mut running = job.launch(2).start();
        if running.wait_until(|| path_rows(&job.output()).len() >= rows) {
            running.signal(signal, if signal == SIGKILL { 2 } else { 1 });
        }
        let run = running.finish();
        if run.summary.as_ref().is_none_or(|summary| summary["status"] != "converged") {
            return run;
        }
    }
    panic!("signal {signal} never stopped the run");
}

/// Resumes, and checks that the rows and the fields so far are kept as they were.
fn resume(job: &Job, ranks: usize) -> Run {
    let series = job.output().join("fields.xdmf");
    let (rows, steps) = (path_rows(&job.output()), read_fields(&series));
    assert!(!rows.is_empty() && steps.len() >= rows.len());
    let run = job.option("--resume").solve(ranks);
    let (all_rows, all_steps) = (path_rows(&job.output()), read_fields(&series));
    assert!(all_rows.starts_with(&rows) && all_steps.starts_with(&steps[..rows.len()]), "steps are lost: {run}");
    assert!(all_steps.len() == all_rows.len() && run.column("alpha").is_sorted_by(|a, b| a < b), "{run}");
    for (step, row) in all_steps.iter().zip(&all_rows) {
        assert_close("the time of a step", step.time, row["alpha"], 1e-12);
    }
    run
}

#[test]
fn after_a_signal() {
    let job = punch([16, 8], VonMises(1.0));
    let whole = job.solve(1);
    check_each([(SIGUSR1, 1, 3), (SIGTERM, 3, 1), (SIGKILL, 2, 3), (SIGKILL, 4, 1)], |(signal, rows, ranks)| {
        let stopped = stop(&job, signal, rows);
        if signal != SIGKILL {
            assert!(stopped.ended("interrupted").value("limit").is_null());
        }
        let run = resume(&job, ranks);
        for key in ["zeta_elastic", "zeta_proportional", "limit"] {
            run.assert_near(key, whole.number(key), 1e-3);
        }
    });
}

#[test]
fn other_analyses_after_a_signal() {
    let loaded = slope(MohrCoulomb(2.0, 20.0)).load("gravity = [0, -0.5]; scaled = false");
    let analyses = [
        ("analysis.type=strength_reduction", "factor_of_safety"),
        ("solver.method=newton", "limit"),
        ("solver.method=interior_point", "limit"),
    ];
    check_each(analyses, |(setting, key)| {
        let job = loaded.set(setting);
        let whole = job.solve(1);
        stop(&job, SIGUSR1, 2).ended("interrupted");
        resume(&job, 3).assert_near(key, whole.number(key), 1e-3);
    });
}

#[test]
fn a_chain_of_time_limits_reaches_the_limit() {
    let job = punch([16, 8], VonMises(1.0));
    let limit = job.solve(1).number("limit");
    // The first is over before the solver starts. Wherever the others strike, the answer must be the same.
    job.set("run.time_limit=0.001").run(2).ended("interrupted");
    for link in 0.. {
        let rows = path_rows(&job.output());
        let seconds = 0.01 * 1.5f64.powi(link);
        let run = job.option("--resume").set(&format!("run.time_limit={seconds}")).run(1 + link as usize % 3);
        assert!(path_rows(&job.output()).starts_with(&rows), "rows are lost: {run}");
        if run.code != Some(75) {
            run.ended("converged").assert_near("limit", limit, 1e-3);
            break;
        }
    }
}

#[test]
fn with_no_checkpoint_it_starts_afresh_and_after_the_end_it_changes_nothing() {
    let job = small_job();
    let first = job.option("--resume").solve(2);
    let again = resume(&job, 3);
    assert!(["limit", "path", "warnings"].iter().all(|key| again.value(key) == first.value(key)), "{again}");
}

#[test]
fn a_tighter_tolerance_goes_on() {
    check_each(["auto", "newton"], |method| {
        let job = small_job().set(&format!("solver.method={method}"));
        let limit = job.set("analysis.tolerance=1e-5").solve(1).number("limit");
        job.set("analysis.tolerance=1e-2").solve(2);
        let run = resume(&job.set("analysis.tolerance=1e-4"), 3);
        assert!(run.assert_near("limit", limit, 1.1e-4).number("limit_error") <= 1e-4, "{run}");
    });
}

#[test]
fn a_longer_list_of_alphas_goes_on() {
    let longer = small_job().set("continuation.alphas=[0.002, 0.01, 0.05]");
    let whole = longer.solve(1).column("zeta");
    longer.set("continuation.alphas=[0.002, 0.01]").solve(2);
    assert_close("ζ", resume(&longer, 3).column("zeta")[2], whole[2], 1e-3);
}

/// Its quick steps share checkpoints, and the last of them is still stored.
#[test]
fn a_long_list_is_stored_to_its_end() {
    let alphas = Vec::from_iter((1..=135).map(|step| 1e-4 * f64::from(step)));
    let job = small_job().set(&format!("continuation.alphas={alphas:?}")).set("output.fields=none");
    job.solve(1);
    let rows = path_rows(&job.output());
    let run = job.option("--resume").solve(2);
    assert!(rows.len() == 135 && path_rows(&job.output()) == rows && run.stderr.contains("after step 135"), "{run}");
}

#[test]
fn changed_physics_is_refused_and_named() {
    let job = small_job();
    job.solve(1);
    fs::write(job.file("other.msh"), punch_grid(&[8, 4]).scaled([1.0, 1.01, 1.0]).to_gmsh()).unwrap();
    let before = files_in(&job.output());
    let changes = [
        ("material.0.yield_stress=1.1", "yield_stress"),
        ("load.0.pressure=2", "load"),
        ("support.1.fix=[x,y]", "support"),
        ("model.order=1", "order"),
        ("mesh.refine=1", "refine"),
        ("mesh.file=other.msh", "mesh"),
        ("analysis.type=strength_reduction", "analysis.type"),
    ];
    check_each(changes.into_iter().zip([1, 3].into_iter().cycle()), |((setting, word), ranks)| {
        job.option("--resume").set(setting).run(ranks).assert_refused(&[word]);
        assert!(files_in(&job.output()) == before, "the earlier results changed");
    });
}

#[test]
fn a_damaged_checkpoint_is_refused() {
    let job = small_job();
    job.solve(1);
    let checkpoint = job.output().join("checkpoint.h5");
    let bytes = fs::read(&checkpoint).unwrap();
    fs::write(&checkpoint, &bytes[..bytes.len() / 2]).unwrap();
    job.option("--resume").run(3).assert_refused(&["checkpoint.h5"]);
    // A power cut can leave a file of the right length with pages of zeros.
    let mut torn = bytes.clone();
    torn[bytes.len() - 4096..].fill(0);
    fs::write(&checkpoint, torn).unwrap();
    job.option("--resume").run(2).assert_refused(&["checkpoint.h5", "checksum"]);
}

#[test]
fn a_second_job_on_the_directory_is_refused_and_the_first_goes_on() {
    let job = small_job().set("output.fields=none");
    let mut first = job.set("continuation.schedule=[{until=5, step=0.001}]").launch(1).start();
    assert!(first.wait_until(|| !path_rows(&job.output()).is_empty()));
    job.launch(2).start().finish().assert_refused(&["another job", "job.out"]);
    let rows = path_rows(&job.output()).len();
    assert!(first.wait_until(|| path_rows(&job.output()).len() > rows));
    first.signal(SIGUSR1, 1);
    assert_eq!(first.finish().ended("interrupted").column("alpha")[0], 0.001);
}

/// The fixture was stopped by its time limit in the middle of an interior-point solve.
#[test]
fn a_checkpoint_of_format_1_resumes() {
    let fixture = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/results-1");
    let job = Job::from_file(&fixture.join("job.toml")).set("analysis.adapt=false");
    let whole = job.solve(1);
    fs::remove_dir_all(job.output()).unwrap();
    fs::create_dir(job.output()).unwrap();
    for file in fs::read_dir(fixture.join("results")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), job.output().join(file.file_name())).unwrap();
    }
    job.run(1).assert_refused(&["unfinished", "--resume"]);
    resume(&job, 2).assert_near("limit", whole.number("limit"), 1e-3);
}

/// The tiny job with the stores that a format's release left: format 1 at a gap of 10 %, format 2 at its cap on cells.
fn tiny_with_stores(format: u32) -> Job {
    let job = Job::from_file(&checkout("tests/fixtures/tiny/job.toml")).option("--resume");
    fs::create_dir(job.output()).unwrap();
    for file in fs::read_dir(checkout(&format!("tests/fixtures/tiny/format-{format}"))).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), job.output().join(file.file_name())).unwrap();
    }
    job
}

#[test]
fn stored_bounds_of_each_format_verify_stand_and_go_on() {
    check_each([1, 2], |format| {
        let job = tiny_with_stores(format);
        let verified = || Launch::new(&job.output(), 1, &["verify", "."]).run().code;
        let stored = files_in(&job.output()).remove("bounds.h5");
        assert_eq!(verified(), Some(0));
        let kept = job.set("analysis.gap=0.1").solve(2);
        assert!(kept.number("gap") > 0.05 && files_in(&job.output()).remove("bounds.h5") == stored, "{kept}");
        let closer = job.set("analysis.gap=0.02").solve(3);
        assert!(closer.number("lower_bound") >= kept.number("lower_bound") && closer.number("gap") <= 0.02, "{closer}");
        assert_eq!(verified(), Some(0));
    });
}

#[test]
fn stored_ground_stands_and_goes_on() {
    let job = Job::from_file(&checkout("tests/fixtures/tiny/ground.toml")).option("--resume");
    crate::common::unpack_ground(&job.output());
    let stored = files_in(&job.output());
    let ([lower, _], kept) = job.bracket(2);
    assert!(files_in(&job.output())["bounds.h5"] == stored["bounds.h5"] && !kept.stderr.contains("seepage:"), "{kept}");
    kept.assert_near("discharge", 0.3, 0.01);
    let ([closer, _], run) = job.set("analysis.gap=0.05").bracket(1);
    assert!(closer >= lower && run.number("gap") <= 0.05, "{run}");
}

#[test]
fn a_chain_of_time_limits_closes_the_bracket() {
    let job =
        Job::from_file(&checkout("tests/fixtures/tiny/job.toml")).set("analysis.gap=0.005").set("analysis.path=false");
    let whole = job.solve(1);
    fs::remove_dir_all(job.output()).unwrap();
    let limited =
        |turn: usize| job.option("--resume").set(&format!("run.time_limit={}", 0.03 * turn as f64)).run(1 + turn % 2);
    let (stops, last) = (1..).map(limited).enumerate().find(|(_, run)| run.code != Some(75)).unwrap();
    assert!(stops > 0, "{last}");
    last.ended("converged").assert_near("limit", whole.number("limit"), 0.005);
}
