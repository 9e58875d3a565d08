//! Sections from DXF files, from `init` to the report.

use std::fs;

use crate::common::{Job, Launch, checkout};
use crate::report::page;

/// The job that `init` prints for the tutorial's drawing, which lies beside it.
fn cutting() -> (Job, String) {
    let job = Job::from_file("job.toml".as_ref());
    fs::copy(checkout("jobs/cutting.dxf"), job.file("cutting.dxf")).unwrap();
    let init = Launch::new(job.directory(), 1, &["init", "cutting.dxf"]).without_launcher().run();
    assert!(init.code == Some(0) && !init.stderr.contains("warning"), "{init}");
    (job.edited(|_| init.stdout.clone()), init.stdout)
}

#[test]
fn the_section_of_the_tutorial_reaches_the_bracket_that_it_states() {
    let tutorial = fs::read_to_string(checkout("docs/tutorial.md")).unwrap();
    let part = tutorial.split("\n## ").find(|part| part.starts_with("A section from CAD")).unwrap();
    let (job, printed) = cutting();
    let listing = part.split("```text\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    assert!(printed.contains(listing), "{printed}");
    let settings = part.split("--set ").skip(1).filter_map(|rest| rest.split_whitespace().next());
    let ([lower, upper], run) = settings.fold(job.clone(), |job, setting| job.set(setting)).bracket(3);
    let stated = part.split("lies in [").nth(1).and_then(|rest| rest.split(']').next()?.split_once(", ")).unwrap();
    let stated = <[&str; 2]>::from(stated).map(|end| end.parse::<f64>().unwrap());
    assert!(stated[1] / stated[0] <= 1.01 && lower <= stated[1] && stated[0] <= upper, "not {stated:?}: {run}");
    assert!(run.warnings().is_empty() && ["cutting.dxf", "Gravel", "Yard"].iter().all(|own| page(&run).contains(own)));
}

#[test]
fn an_edited_drawing_does_not_resume() {
    let job = cutting().0.set("analysis.gap=0.2");
    job.solve(1);
    let drawing = fs::read_to_string(job.file("cutting.dxf")).unwrap();
    fs::write(job.file("cutting.dxf"), drawing.replace("\n31000\n", "\n30000\n")).unwrap();
    job.option("--resume").run(2).assert_refused(&["the mesh"]);
}
