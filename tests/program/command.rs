//! The command's other uses, and what a run may do to its directory.

use std::fs;

use crate::common::{Job, Launch, Scratch, check_each, checkout, files_in};
use crate::models::Criterion::VonMises;
use crate::models::punch;

fn small_job() -> Job {
    punch([4, 2], VonMises(1.0))
}

#[test]
fn help_and_version_are_printed_once() {
    let scratch = Scratch::new();
    check_each([("--help", "Usage:"), ("--version", env!("CARGO_PKG_VERSION"))], |(option, words)| {
        let run = Launch::new(scratch.path(), 3, &[option]).run();
        assert!(run.code == Some(0) && run.stdout.matches(words).count() == 1, "{run}");
    });
}

#[test]
fn check_lists_the_groups_and_the_memory_and_writes_nothing() {
    let job = small_job();
    job.launch(1);
    let run = Launch::new(job.directory(), 3, &["job.toml", "--check"]).run();
    assert!(run.code == Some(0) && !job.output().exists(), "{run}");
    assert!(["body", "punch", "x0", "y1", "iB"].iter().all(|word| run.stdout.contains(word)), "{run}");
}

#[test]
fn check_refuses_what_a_run_would() {
    check_each(["support.1.fix=[x]", "load.0.boundary=y0"], |setting| {
        small_job().option("--check").set(setting).run(1).assert_refused(&["job.toml"]);
    });
}

#[test]
fn check_and_a_run_agree_on_whether_a_load_does_work() {
    // The punch is one edge of the mesh.
    let pinned = small_job().set("support.3={boundary=[{x=0,y=2},{x=1,y=2}],fix='y'}");
    let heavy = small_job().set("material.0.unit_weight=1").set("load.0={gravity=[0,-1]}");
    let cases = [
        (pinned.set("model.order=1"), false),
        (pinned.set("model.order=1").set("mesh.refine=1"), true),
        (pinned, true),
        (heavy.support("body", "y"), false),
        (heavy, true),
    ];
    for (job, does_work) in cases {
        let job = job.set("continuation.zetas=[1e-3]");
        for run in [job.option("--check").run(1), job.run(1)] {
            if does_work {
                assert_eq!(run.code, Some(0), "{run}");
            } else {
                run.assert_refused(&["job.toml", "the load does no work"]);
            }
        }
    }
}

#[test]
fn init_prints_a_job_that_names_every_group() {
    let job = small_job();
    let run = Launch::new(job.directory(), 2, &["init", "mesh.msh"]).run();
    assert_eq!(run.code, Some(0), "{run}");
    assert!(["body", "punch", "x0", "x1", "y0", "y1"].iter().all(|group| run.stdout.contains(group)), "{run}");
    assert_eq!(run.stdout.parse::<toml::Table>().unwrap()["mesh"]["file"].as_str(), Some("mesh.msh"));
}

#[test]
fn the_mesh_is_found_beside_the_job_and_the_results_go_to_the_current_directory() {
    let (job, elsewhere) = (small_job(), Scratch::new());
    job.launch(1);
    Launch::new(elsewhere.path(), 1, &[job.file("job.toml")]).run().ended("converged");
    assert!(!job.output().exists());
}

#[test]
fn a_new_run_removes_its_own_old_files_and_no_others() {
    let job = small_job();
    job.solve(1);
    fs::write(job.output().join("fields-notes.h5"), "mine").unwrap();
    job.set("output.fields=none").solve(2);
    let files = files_in(&job.output());
    assert_eq!(files.keys().filter(|name| name.starts_with("fields")).collect::<Vec<_>>(), ["fields-notes.h5"]);
    assert_eq!(files["fields-notes.h5"], b"mine");
}

#[test]
fn a_refused_job_leaves_no_directory() {
    let job = small_job();
    job.launch(1);
    let arguments = ["job.toml", "--set=load.0.boundary=nowhere", "--output", "new/deep/job.out"];
    Launch::new(job.directory(), 2, &arguments).run().assert_refused(&["nowhere"]);
    assert!(!job.file("new").exists());
}

#[test]
fn an_unfinished_run_is_kept_unless_the_command_says_what_to_do_with_it() {
    let job = small_job();
    let capped = job.set("analysis.adapt=true").set("analysis.gap=1e-4").set("analysis.max_cells=20");
    let leave_behind = |ending| match ending {
        "interrupted" => drop(job.set("run.time_limit=1e-6").run(1).ended("interrupted")),
        "cap" => drop(capped.run(1).ended("failed")),
        _ => fs::remove_file(job.solve(1).output.join("summary.json")).unwrap(),
    };
    check_each([("interrupted", 3, "--resume"), ("cap", 1, "--fresh"), ("no summary", 1, "--fresh")], |case| {
        let (ending, ranks, option) = case;
        leave_behind(ending);
        assert_eq!(job.option("--check").run(1).code, Some(0));
        let before = files_in(&job.output());
        job.run(ranks).assert_refused(&["job.out", ending, "--resume", "--fresh"]);
        job.option("--fresh").set("load.0.boundary=nowhere").run(1).assert_refused(&["nowhere"]);
        assert!(files_in(&job.output()) == before && before.contains_key("checkpoint.h5"), "the earlier run changed");
        let run = job.option(option).solve(1);
        assert_eq!(run.stderr.contains("resuming"), option == "--resume", "{run}");
    });
}

#[test]
fn the_default_directory_belongs_to_one_job_file() {
    let (job, scratch) = (small_job(), Scratch::new());
    job.launch(1);
    let project = scratch.path().join("project");
    for folder in ["a", "b"].map(|name| project.join(name)) {
        fs::create_dir_all(&folder).unwrap();
        ["job.toml", "mesh.msh"].iter().for_each(|name| _ = fs::copy(job.file(name), folder.join(name)).unwrap());
    }
    let run =
        |project: &std::path::Path, arguments: &[&str]| Launch::new(project, 1, arguments).without_launcher().run();
    run(&project, &["a/job.toml"]).ended("converged");
    assert_eq!(run(&project, &["b/job.toml", "--check", "--output", "job.out"]).code, Some(0));
    let before = files_in(&project.join("job.out"));
    run(&project, &["b/job.toml"]).assert_refused(&["a/job.toml", "--output", "--fresh"]);
    assert!(files_in(&project.join("job.out")) == before, "the earlier results changed");

    // The same file, by another spelling, edited, and after the project has moved.
    fs::rename(project, scratch.path().join("moved")).unwrap();
    let project = scratch.path().join("moved");
    run(&project, &["./b/../a/job.toml", "--set=load.0.pressure=2"]).ended("converged");
    run(&project, &["b/job.toml", "--fresh"]).ended("converged");
    run(&project, &["a/job.toml"]).assert_refused(&["b/job.toml"]);
    run(&project, &["a/job.toml", "--output", "job.out"]).ended("converged");

    // An older list of files does not name the job, but the report beside it does.
    let list = project.join("job.out/limitload-files.txt");
    let text = fs::read_to_string(&list).unwrap();
    fs::write(&list, String::from_iter(text.split_inclusive('\n').filter(|line| !line.starts_with("# job")))).unwrap();
    run(&project, &["b/job.toml"]).assert_refused(&["a/job.toml"]);
    run(&project, &["a/job.toml"]).ended("converged");
}

#[test]
fn verify_holds_the_summary_to_the_store() {
    let job = Job::from_file(&checkout("tests/fixtures/tiny/job.toml")).set("analysis.gap=0.1");
    let summary = job.bracket(1).1.summary.unwrap();
    let verify = |text: String| {
        fs::write(job.output().join("summary.json"), text).unwrap();
        job.verify()
    };
    check_each([("lower_bound", 1.001), ("upper_bound", 0.999), ("limit", 1.2)], |(key, factor)| {
        let mut edited = summary.clone();
        edited[key] = (factor * summary[key].as_f64().unwrap()).into();
        let run = verify(edited.to_string());
        assert!(run.code == Some(1) && run.stderr.contains(key) && !run.stdout.contains("Verified"), "{run}");
    });
    verify("{".into()).assert_refused(&["summary.json", "damaged"]);
}

#[test]
fn a_file_in_the_place_of_the_directory_is_named_and_kept() {
    let job = small_job();
    fs::write(job.output(), "mine").unwrap();
    let run = job.run(3);
    assert!(matches!(run.code, Some(1 | 2)) && run.stderr.matches("error:").count() == 1, "{run}");
    assert!(run.stderr.contains("job.out") && fs::read(job.output()).unwrap() == b"mine", "{run}");
}
