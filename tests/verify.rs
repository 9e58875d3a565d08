//! `verify` accepts the bounds of real runs, and rejects them after an edit.

mod common;

use std::fs;
use std::path::Path;

use common::{Grid, Job, Launch, Run, Scratch, checkout};
use hdf5::types::VarLenUnicode;
use serde_json::{Value, json};

const ELASTICITY: &str = "young = 1000; poisson = 0.3";
const SOIL: &str = "cohesion = 2; friction_angle = 25; unit_weight = 3";
/// A result of `footing`, with von Mises in plane strain.
const FIXTURE: &str = "tests/fixtures/bounds-1";

fn verify(directory: &Path, ranks: usize) -> Run {
    Launch::new(directory, ranks, &["verify", "."]).run()
}

/// A pressure on half of the top of a block.
fn footing(kind: &str, strength: &str) -> Job {
    let (grid, all) = if kind == "solid" { (Grid::new(&[2, 1, 1]), "xyz") } else { (Grid::new(&[4, 2]), "xy") };
    Job::new(&grid.regrouped("y1", "footing", |[x, ..]| x < 0.5), kind)
        .material(&format!("{ELASTICITY}; {strength}"))
        .support("y0", all)
        .support("x0", "normal")
        .load("boundary = 'footing'; pressure = 1")
        .set("analysis.bounds=true")
}

/// The bracket that `verify` prints.
#[track_caller]
fn bracket(run: &Run) -> [f64; 2] {
    assert_eq!(run.code, Some(0), "{run}");
    let ends = run.stdout.split_once("lies in [").and_then(|(_, rest)| rest.split_once(']')?.0.split_once(", "));
    <[&str; 2]>::from(ends.unwrap()).map(|end| end.parse().unwrap_or_else(|_| panic!("a bound is missing: {run}")))
}

/// Solves, and expects `verify` to print the summary's bracket, rounded outward.
#[track_caller]
fn assert_verified(job: &Job, ranks: usize) {
    let solved = job.solve(ranks);
    let [lower, upper] = bracket(&verify(&job.output(), ranks));
    let margins = [solved.number("lower_bound") - lower, upper - solved.number("upper_bound")];
    assert!(margins.iter().all(|margin| (0.0..=1e-5 * upper).contains(margin)), "[{lower}, {upper}] after {solved}");
}

fn copy_of(directory: &Path) -> Scratch {
    let copy = Scratch::new();
    fs::copy(directory.join("bounds.h5"), copy.path().join("bounds.h5")).unwrap();
    copy
}

/// Verifies an edited copy.
fn after_edit(directory: &Path, edit: impl FnOnce(&hdf5::File)) -> Run {
    let copy = copy_of(directory);
    let file = hdf5::File::open_rw(copy.path().join("bounds.h5")).unwrap();
    edit(&file);
    file.close().unwrap();
    verify(copy.path(), 1)
}

fn edit_table(file: &hdf5::File, name: &str, edit: impl FnOnce(&mut [f64])) {
    let table = file.dataset(&format!("tables/{name}/values")).unwrap();
    let mut values = table.read_raw().unwrap();
    edit(&mut values);
    table.write_raw(&values).unwrap();
}

fn edit_header(file: &hdf5::File, pointer: &str, edit: impl FnOnce(&Value) -> Value) {
    let attribute = file.attr("header").unwrap();
    let mut header: Value = serde_json::from_str(&attribute.read_scalar::<VarLenUnicode>().unwrap()).unwrap();
    let value = header.pointer_mut(pointer).unwrap();
    *value = edit(value);
    attribute.write_scalar(&header.to_string().parse::<VarLenUnicode>().unwrap()).unwrap();
}

fn scale(file: &hdf5::File, pointer: &str, factor: f64) {
    edit_header(file, pointer, |value| json!(factor * value.as_f64().unwrap()));
}

#[track_caller]
fn assert_rejected(run: &Run, check: &str) {
    let names_it = run.stderr.contains(&format!("fails the check of {check}"));
    assert!(run.code == Some(1) && names_it && !run.stdout.contains("Verified"), "not rejected for {check}: {run}");
}

#[test]
fn real_bounds_hold_for_every_criterion_and_kind() {
    let strengths = [
        "criterion = 'energy'; gamma = 0.1".to_owned(),
        "criterion = 'von_mises'; yield_stress = 3".to_owned(),
        "criterion = 'tresca'; yield_stress = 3".to_owned(),
        "criterion = 'mohr_coulomb'; cohesion = 2; friction_angle = 25".to_owned(),
        "criterion = 'drucker_prager'; cohesion = 2; friction_angle = 25".to_owned(),
    ];
    for kind in ["plane_strain", "plane_stress", "axisymmetric", "solid"] {
        strengths.iter().for_each(|strength| assert_verified(&footing(kind, strength), 1));
    }
}

#[test]
fn real_bounds_hold_at_every_order_and_on_two_meshes() {
    for (kind, order, ranks) in
        [("plane_strain", 3, 1), ("plane_stress", 4, 2), ("axisymmetric", 4, 1), ("solid", 3, 3), ("solid", 4, 1)]
    {
        let job = footing(kind, &format!("criterion = 'drucker_prager'; {SOIL}")).load(if kind == "solid" {
            "gravity = [0, -1, 0]; scaled = true"
        } else {
            "gravity = [0, -1]; scaled = true"
        });
        assert_verified(&job.set(&format!("model.order={order}")).set("analysis.gap=0.1"), ranks);
    }
}

#[test]
fn real_bounds_hold_with_fixed_loads_and_for_a_factor_of_safety_on_three_ranks() {
    let soil = footing("plane_strain", &format!("criterion = 'mohr_coulomb'; {SOIL}; dilation_angle = 10"));
    let job = soil.load("gravity = [0, -1]; scaled = false").load("boundary = 'y1'; force = [0.1, -1]; scaled = false");
    assert_verified(&job.support("x0", "y"), 3);
    assert_verified(&soil.load("gravity = [0, -1]").set("analysis.type=strength_reduction"), 3);
}

#[test]
fn real_bounds_hold_with_an_elastic_part_and_inclined_rollers() {
    let (sin, cos) = 0.4f64.sin_cos();
    let grid = Grid::new(&[3, 3]).regrouped("body", "cap", |[_, y, _]| y > 0.67);
    let job = Job::new(&grid.mapped(|[x, y, z]| [cos * x - sin * y, sin * x + cos * y, z]), "plane_strain")
        .material(&format!("region = 'body'; {ELASTICITY}; criterion = 'von_mises'; yield_stress = 3"))
        .material(&format!("region = 'cap'; {ELASTICITY}; criterion = 'elastic'"))
        .support("x0", "normal")
        .support("y0", "normal")
        .load("boundary = 'y1'; pressure = 1");
    assert_verified(&job.set("analysis.bounds=true"), 1);
}

#[test]
fn edits_of_real_bounds_are_rejected() {
    let job = footing("plane_strain", "criterion = 'von_mises'; yield_stress = 3");
    job.solve(1);
    let edited = |edit: &dyn Fn(&hdf5::File)| after_edit(&job.output(), edit);
    bracket(&edited(&|file| scale(file, "/upper", 1.0)));

    let raise_stress = |file: &hdf5::File| edit_table(file, "stress", |all| all.iter_mut().for_each(|x| *x *= 1.01));
    assert_rejected(&edited(&raise_stress), "equilibrium on the facets");
    let raise_with_claim = |file: &hdf5::File| {
        raise_stress(file);
        scale(file, "/carried", 1.01);
    };
    assert_rejected(&edited(&raise_with_claim), "the yield criterion");
    assert_rejected(&edited(&|file| scale(file, "/model/loads/0/action/pressure", 1.001)), "equilibrium on the facets");
    assert_rejected(&edited(&|file| scale(file, "/lower", 1.000_01)), "the lower bound");
    assert_rejected(&edited(&|file| scale(file, "/upper", 0.999_999)), "the upper bound");
    assert_rejected(&edited(&|file| edit_table(file, "stress", |all| all[7] = f64::NAN)), "numbers");

    let tear = |file: &hdf5::File| edit_table(file, "mechanism", |all| all[..12].iter_mut().for_each(|x| *x += 1e-3));
    assert_rejected(&edited(&tear), "the mechanism's continuity");
    let slide = |file: &hdf5::File| edit_table(file, "mechanism", |all| all.iter_mut().for_each(|x| *x += 1e-3));
    assert_rejected(&edited(&slide), "the mechanism's supports");
}

#[test]
fn format_1_still_verifies_and_shows_its_job() {
    let run = verify(&checkout(FIXTURE), 1);
    let [lower, upper] = bracket(&run);
    // A column under the footing carries 2σy/√3, and a footing on a half space (2 + π) σy/√3.
    assert!(lower <= upper && upper >= 2.0 * 3f64.sqrt() && lower <= (2.0 + std::f64::consts::PI) * 3f64.sqrt());
    for words in ["plane strain", "volume 1, surface 4", "von Mises, yield stress 3", "resultant (0, -0.5)"] {
        assert!(run.stdout.contains(words), "no {words}: {run}");
    }
    let closing = run.stdout.lines().last().unwrap();
    assert!(closing.starts_with("Verified:") && closing.contains("checked with 1.0e-6 of the stress's bound"), "{run}");
}

#[test]
fn missing_and_damaged_files_are_refused() {
    verify(Scratch::new().path(), 3).assert_refused(&["no bounds", "analysis.bounds"]);
    let fixture = checkout(FIXTURE);
    let forget = |file: &hdf5::File| ["/lower", "/upper"].map(|bound| edit_header(file, bound, |_| Value::Null));
    after_edit(&fixture, |file| _ = forget(file)).assert_refused(&["no bounds"]);
    after_edit(&fixture, |file| file.unlink("tables/stress").unwrap()).assert_refused(&["damaged", "stress"]);
    after_edit(&fixture, |file| edit_header(file, "/model/loads", |_| json!([]))).assert_refused(&["damaged", "load"]);

    let degrees = |file: &hdf5::File| {
        edit_header(file, "", |header| {
            let mut header = header.clone();
            (header["lower"], header["degrees"]) = (Value::Null, json!({ "stress": 2, "mechanism": 5 }));
            header
        });
    };
    after_edit(&fixture, degrees).assert_refused(&["damaged", "degrees"]);

    let (copy, whole) = (copy_of(&fixture), fs::read(fixture.join("bounds.h5")).unwrap());
    fs::write(copy.path().join("bounds.h5"), &whole[..whole.len() / 2]).unwrap();
    verify(copy.path(), 1).assert_refused(&["damaged"]);
}

#[test]
fn members_are_rejected_once_they_are_edited() {
    let job = Job::drawn("plane_strain", &[[0.0, -3.0], [4.0, -3.0], [4.0, 0.0], [0.0, 0.0]]);
    let job = job.line("deck", &[[1.0, 1.0], [3.0, 1.0]]).line("piles", &[[1.0, 1.0], [1.0, -1.0]]);
    let job = job.material("criterion = 'tresca'; yield_stress = 500").support("{ y = -3 }", "xy");
    let job = job.entry("plate", "name = 'deck'; boundary = 'deck'; plastic_moment = 3; axial_strength = 30");
    let job = job.entry(
        "pile_row",
        "boundary = 'piles'; spacing = 2; plastic_moment = 40; lateral_resistance = 30; axial_resistance = 90",
    );
    let job = job
        .entry("strut", "ends = [[3, 1], [6, 1]]; compressive_strength = 5")
        .entry("support", "member = 'deck'; at = [3, 1]; fix = ['y']");
    let job = job
        .load("member = 'deck'; at = [1, 1]; force = [1, 0]")
        .load("boundary = 'deck'; traction = [0, -1]; scaled = false");
    assert_verified(&job, 1);
    for (pointer, factor, check) in [
        ("/model/ground/members/0/beam/plastic_moment", 0.9, "the yield criterion"),
        ("/model/ground/members/0/beam/plastic_moment", 1.5, "the upper bound"),
        ("/model/ground/members/0/beam/axial_strength", 0.5, "the yield criterion"),
        ("/model/ground/members/1/beam/piles/lateral_resistance", 0.9, "the yield criterion"),
        ("/model/ground/members/1/beam/piles/spacing", 0.8, "the upper bound"),
        ("/model/ground/members/2/strut/compressive_strength", 0.9, "the yield criterion"),
        ("/model/ground/members/2/strut/compressive_strength", 1.1, "the upper bound"),
        ("/model/loads/0/action/member/force/0", 1.01, "equilibrium"),
        ("/model/loads/1/action/traction/1", 1.01, "equilibrium"),
        ("/pieces/0/0/values/6", 0.99, "equilibrium"),
        ("/pieces/1/0/values/4", 0.5, "the mechanism's continuity"),
    ] {
        assert_rejected(&after_edit(&job.output(), |file| scale(file, pointer, factor)), check);
    }
    after_edit(&job.output(), |file| edit_header(file, "/pieces/1", |_| json!([])))
        .assert_refused(&["damaged", "member"]);
}

#[test]
fn stored_ground_is_rejected_once_a_structure_is_edited() {
    let stored = Scratch::new();
    common::unpack_ground(stored.path());
    assert_eq!(bracket(&verify(stored.path(), 2)), [53.44, 56.6768]);
    for (pointer, factor, check) in [
        ("/model/ground/bars/0", 2.0, "the upper bound"),
        ("/model/ground/bars/0", 0.01, "the yield criterion"),
        ("/model/ground/interfaces/0/cohesion", 2.0, "the upper bound"),
        ("/model/ground/interfaces/0/friction_angle", 0.5, "the yield criterion"),
        ("/model/ground/rigids/0/centre/0", 0.5, "equilibrium"),
        ("/model/loads/1/action/rigid/force/1", 0.5, "equilibrium"),
        ("/motions/0/1", 2.0, "the mechanism's supports"),
    ] {
        assert_rejected(&after_edit(stored.path(), |file| scale(file, pointer, factor)), check);
    }
}
