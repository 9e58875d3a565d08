//! Jobs that need no mesher: drawings, and the translations of decks.

use std::fs;
use std::path::Path;

use crate::common::{Job, Launch, checkout};

fn written(text: &str) -> Job {
    Job::from_file(Path::new("job.toml")).edited(|_| text.to_owned())
}

/// The job that `init` prints for the fixture, with some pieces of it replaced.
fn strip(edits: &[(&str, &str)]) -> Job {
    let job = written("");
    let deck = fs::read_to_string(checkout("tests/fixtures/decks/strip.inp")).unwrap();
    fs::write(job.file("strip.inp"), edits.iter().fold(deck, |deck, (from, to)| deck.replace(from, to))).unwrap();
    let init = Launch::new(job.directory(), 1, &["init", "strip.inp"]).without_launcher().run();
    job.edited(|_| init.stdout.clone())
}

#[test]
fn a_translated_deck_has_its_collapse_load() {
    let run = strip(&[]).solve(2);
    run.assert_near("limit", 4.0, 2e-3);
    assert_eq!(run.warnings(), [""; 0]);
}

#[test]
fn a_force_on_a_corner_is_spread_and_bends_the_strip_at_its_plastic_moment() {
    let edits = [("Left, XSYMM\nS.1, 2, 2", "Left, ENCASTRE"), ("*Dsload\nEnd, P, -50.", "*Cload\nS.13, 2, -50.")];
    // σy t h²/4 = 100 at a lever of 2. The clamp adds to that, and the shear takes some away.
    let run = strip(&edits).set("analysis.gap=0.03").solve(2);
    assert!(run.number("lower_bound") > 0.97 && run.number("upper_bound") < 1.15, "{run}");
}

#[test]
fn a_drawn_footing_brackets_prandtls_load_and_reports_the_middle() {
    let job = written(
        "model.kind = 'plane_strain'
         geometry.region = [{ polygon = [[500000, -3], [500005, -3], [500005, 0], [500000, 0]] }]
         material = [{ criterion = 'tresca', yield_stress = 2, young = 1000, poisson = 0.3 }]
         support = [{ boundary = [{ y = -3 }, { x = 500005 }], fix = ['x', 'y'] }, { boundary = { x = 500000 }, fix = 'x' }]
         load = [{ boundary = { x = [500000, 500001], y = 0 }, pressure = 1 }]",
    );
    let (run, exact) = (job.solve(2), 2.0 + std::f64::consts::PI);
    let [lower, upper] = ["lower_bound", "upper_bound"].map(|key| run.number(key));
    assert!(lower <= exact && exact <= upper && upper <= 1.01 * lower, "{run}");
    run.assert_near("limit", lower.midpoint(upper), 1e-12);
}

#[test]
fn a_moment_on_the_point_of_a_kinematic_coupling_makes_a_hinge() {
    let coupling = "*Coupling, constraint name=C, ref node=RP, surface=End\n*Kinematic\n*End Assembly";
    let edits = [("*End Assembly", coupling), ("*Dsload\nEnd, P, -50.", "*Cload\nRP, 6, 50.")];
    // The plastic moment is σy t h²/4 = 100.
    strip(&edits).solve(2).assert_near("limit", 2.0, 0.01);
}
