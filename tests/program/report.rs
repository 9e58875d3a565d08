//! `report.html`, `model.html`, and progress on a terminal.

use std::fs;
use std::process::Command;

use base64::Engine;
use serde_json::json;

use crate::common::{Browser, Job, Run, binary, check_each, checkout, files_in};
use crate::models::Criterion::{Tresca, VonMises};
use crate::models::{block, punch};

pub fn page(run: &Run) -> String {
    fs::read_to_string(run.output.join("report.html")).unwrap()
}

fn decoded(text: &str) -> Vec<u8> {
    base64::engine::general_purpose::STANDARD.decode(text).unwrap()
}

/// The width of each picture, which the run's length decides, and its colours on a fixed grid.
fn pictures(page: &str) -> Vec<(usize, Vec<u8>)> {
    let picture = |rest: &str| {
        let bytes = std::io::Cursor::new(decoded(rest.split('"').next().unwrap()));
        let mut reader = png::Decoder::new(bytes).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let [width, height] =
            reader.next_frame(&mut pixels).map(|frame| [frame.width as usize, frame.height as usize]).unwrap();
        (width, (0..10_000).map(|at| pixels[at / 100 * height / 100 * width + at % 100 * width / 100]).collect())
    };
    page.split("data:image/png;base64,").skip(1).map(picture).collect()
}

fn tiny() -> Job {
    Job::from_file(&checkout("tests/fixtures/tiny/job.toml")).set("analysis.gap=0.1")
}

/// It bends at the clamp, so its colours vary.
fn cantilever() -> Job {
    let grid = crate::common::Grid::new(&[4, 2, 2]).scaled([3.0, 1.0, 1.0]);
    Job::new(&grid, "solid")
        .material(&VonMises(1.0).keys())
        .support("x0", "xyz")
        .load("boundary = 'x1'; traction = [0, -1, 0]")
}

#[test]
fn a_browser_shows_and_prints_it_with_no_error_and_no_request() {
    let name = "<img src=a.png></svg><b>&amp;";
    let job = Job::from_file("job.toml".as_ref()).edited(|_| {
        format!(
            "model.kind = 'plane_strain'\nanalysis.gap = 0.2\n\
             geometry.region = [{{ name = '{name}', polygon = [[0, 0], [2, 0], [2, 1], [0, 1]] }}]"
        )
    });
    let job = job.material(&format!("region = '{name}'; criterion = 'tresca'; yield_stress = 2"));
    let job = job.edited(|text| format!("{text}[[support]]\nboundary = {{ y = 0 }}\nfix = ['x', 'y']\n"));
    let run = job.load("boundary = { x = [0, 1], y = 1 }; pressure = 1").solve(1);

    let mut browser = Browser::start();
    browser.open(&run.output.join("report.html"));
    let text = browser.evaluate("document.body.innerText");
    let headline = browser.evaluate("document.querySelector('#answer strong').innerText");
    let shown = Vec::from_iter(headline.as_str().unwrap().split(" to ").map(|bound| bound.parse::<f64>().unwrap()));
    let margins = [run.number("lower_bound") - shown[0], shown[1] - run.number("upper_bound")];
    assert!(margins.iter().all(|margin| (0.0..1e-4).contains(margin)), "{headline} after {run}");
    assert!(
        [name, "limitload-mpi verify job.out"].iter().all(|words| text.as_str().unwrap().contains(words)),
        "{text}"
    );
    let decoding =
        "Promise.all([...document.querySelectorAll('image')].map(e => e.decode().then(() => e.closest('svg').id)))";
    assert_eq!(browser.evaluate(decoding), json!(["model", "mechanism", "utilisation"]));
    assert_eq!(browser.evaluate("document.querySelectorAll('img, b, script').length"), 0);
    let printed = browser.call("Page.printToPDF", json!({ "preferCSSPageSize": true }));
    let printed = String::from_utf8_lossy(&decoded(printed["data"].as_str().unwrap())).into_owned();
    let pages = Vec::from_iter(printed.split("/MediaBox [0 0 ").skip(1));
    assert!((2..=4).contains(&pages.len()) && pages.iter().all(|size| size.starts_with("59")), "not a few pages of A4");
    assert_eq!((browser.requests(), browser.console()), (vec![], vec![]));

    // Both would have been noticed.
    fs::write(job.file("faulty.html"), "<img src=missing.png>").unwrap();
    browser.open(&job.file("faulty.html"));
    browser.evaluate("0");
    assert!(browser.requests().len() == 1 && !browser.console().is_empty());
}

#[test]
fn every_ending_has_a_report_that_says_it() {
    let confined = block("plane_strain", Tresca(3.0)).support("x1", "x").load("boundary = 'y1'; pressure = 1");
    let crushed = block("plane_strain", Tresca(3.0)).load("boundary = 'y1'; pressure = 4; scaled = false");
    let cases = [
        (confined, "unbounded", "No finite limit"),
        (crushed.load("boundary = 'y1'; pressure = 1"), "collapsed", "fixed loads alone"),
        (tiny().set("run.time_limit=1e-6"), "interrupted", "--resume"),
        (tiny().set("analysis.gap=1e-4").set("analysis.max_cells=20"), "failed", "max_cells"),
        (punch([4, 2], VonMises(1.0)).set("output.fields=none"), "converged", "id=\"mechanism\""),
    ];
    for (job, status, words) in cases {
        let run = job.run(1).ended(status);
        assert!(page(&run).contains(words) && page(&run).contains("id=\"model\""), "{run}");
    }
}

#[test]
fn the_pictures_do_not_depend_on_the_ranks() {
    check_each([(3, 3), (2, 8)], |(ranks, count)| {
        let job = if count == 3 { punch([8, 4], VonMises(1.0)) } else { cantilever() }.set("analysis.path=false");
        let [one, several] = [1, ranks].map(|ranks| pictures(&page(&job.solve(ranks))));
        assert_eq!((one.len(), several.len()), (count, count));
        for ((width, one), (other_width, several)) in one.iter().zip(&several) {
            // Between two sizes, the samples at an edge of a cell or a stripe differ.
            let least = if width == other_width { 9900 } else { 7500 };
            let same = one.iter().zip(several).filter(|(a, b)| a == b).count();
            assert!(same > least && one.iter().any(|&colour| colour != one[0]), "{same} samples agree");
        }
    });
}

#[test]
fn a_resumed_run_with_nothing_left_to_do_shows_the_same_solutions() {
    let job = tiny();
    let [first, resumed] = [job.solve(1), job.option("--resume").solve(2)].map(|run| page(&run));
    assert!(first.contains("Safe stress field") && resumed.contains("--resume"));
    assert!(resumed.contains("mechanism of the upper bound") && resumed.contains("Safe stress field"));
}

#[test]
fn check_draws_the_model_and_leaves_earlier_results() {
    let job = punch([4, 2], VonMises(1.0));
    job.solve(1);
    let before = files_in(&job.output());
    let run = job.option("--check").run(2);
    let mut after = files_in(&job.output());
    let page = String::from_utf8(after.remove("model.html").unwrap()).unwrap();
    assert!(run.code == Some(0) && pictures(&page).len() == 1 && page.contains("punch"), "{run}");
    assert!(after.keys().eq(before.keys()));
    assert!(before.iter().all(|(name, bytes)| name == "limitload-files.txt" || after[name] == *bytes));
}

#[test]
fn progress_is_redrawn_on_a_terminal_and_plain_in_a_log() {
    let job = punch([4, 2], VonMises(1.0));
    let logged = job.solve(1);
    assert!(!logged.stderr.contains('\x1b') && logged.stderr.matches("] step").count() > 2, "{logged}");
    let mut terminal = Command::new("script");
    terminal
        .args(["--quiet", "--return", "--command", r#""$BINARY" job.toml"#, "/dev/null"])
        .current_dir(job.directory());
    let shown = terminal.env("BINARY", binary()).env("TERM", "xterm").env_remove("LIMITLOAD_LOG").output().unwrap();
    let shown = String::from_utf8(shown.stdout).unwrap();
    let (during, end) = shown.rsplit_once("\x1b[2F\x1b[J").expect(&shown);
    assert!(during.contains("running for 0:00:") && !end.contains("running for"), "{shown}");
    assert!(end.matches(" step ").count() == 1 && end.contains("limit load factor"), "{shown}");
}

/// The blocks of a page that are in this language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(checkout(page)).unwrap();
    text.split(&format!("```{language}\n")).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

#[test]
fn the_jobs_of_the_readme_and_the_tutorial_reach_the_brackets_that_they_state() {
    for (source, gap) in [("README.md", 0.002), ("docs/tutorial.md", 0.01)] {
        let job = Job::from_file("job.toml".as_ref()).edited(|_| blocks(source, "toml").concat());
        let run = job.solve(1);
        let text = fs::read_to_string(checkout(source)).unwrap();
        let stated = text.split(['[', ']']).find_map(|own| {
            own.split_once(", ")
                .filter(|ends| ends.0.contains('.') && ends.0.parse::<f64>().is_ok() && ends.1.contains('.'))
        });
        let [lower, upper] = <[&str; 2]>::from(stated.unwrap()).map(|end| end.parse::<f64>().unwrap());
        // The digits depend on the ranks, but both brackets hold the answer and meet the job's gap.
        assert!(upper / lower - 1.0 <= gap && run.number("gap") <= gap, "{stated:?} is not within {gap}: {run}");
        assert!(run.number("lower_bound") <= upper && lower <= run.number("upper_bound"), "not {stated:?}: {run}");
        assert!(
            ["id=\"water\"", "water table", "Reactions at collapse"].iter().all(|words| page(&run).contains(words))
        );
    }
}

#[test]
fn a_wall_a_joint_and_a_bar_are_drawn_and_listed() {
    let job = Job::from_file("job.toml".as_ref()).edited(|_| {
        "model.kind = 'plane_strain'
         analysis.gap = 0.5
         geometry.region = [{ polygon = [[0, 0], [1, 0], [1, 3], [0, 3]] }]
         geometry.line = [{ name = 'joint', points = [[0, 1], [1, 2]] }, { name = 'tie', points = [[0, 1.5], [1, 1.5]] }]
         material = [{ criterion = 'tresca', yield_stress = 100 }]
         support = [{ boundary = { y = 0 }, fix = ['x', 'y'] }]
         rigid = [{ name = 'cap', boundary = { y = 3 } }]
         load = [{ rigid = 'cap', force = [0, -1] }]
         interface = [{ boundary = 'joint', cohesion = 1, friction_angle = 0 }]
         reinforcement = [{ boundary = 'tie', tensile_strength = 0.5 }]"
            .into()
    });
    let page = page(&job.solve(1));
    let expected = [">R0<", ">I0<", ">B0<", "Rigid bodies", "Interfaces", "wider where it slips", "where its force"];
    expected.iter().for_each(|words| assert!(page.contains(words), "no {words}"));
}
