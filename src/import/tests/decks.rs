mod nodes;
mod steps;
mod strengths;

use base::testing::warnings_of;
use job::{Action, Kind, Strength, doubt_of};

use super::*;
use crate::init::job_for;

const STRIP: &str = include_str!("../../../tests/fixtures/decks/strip.inp");
const PULL: &str = "*Dsload\nEnd, P, -50.";
const PLASTIC: &str = "*Plastic\n100., 0.";

fn edited(edits: &[(&str, &str)]) -> Case {
    let edit = |deck: String, (from, to): &(&str, &str)| {
        assert!(deck.contains(from), "the deck lacks {from:?}");
        deck.replace(from, to)
    };
    let case = Case(tempfile::tempdir().unwrap());
    case.write("strip.inp", &edits.iter().fold(STRIP.to_owned(), edit));
    case
}

fn init(case: &Case) -> Result<String, String> {
    job_for(&case.0.path().join("strip.inp")).map_err(|failure| failure.to_string())
}

/// The case with its job, and the job's text.
#[track_caller]
fn translated(edits: &[(&str, &str)]) -> (Case, String) {
    let case = edited(edits);
    let text = init(&case).unwrap();
    case.write("job.toml", &text);
    (case, text)
}

#[track_caller]
fn assert_writes(edits: &[(&str, &str)], pieces: &[&str]) {
    let (case, text) = translated(edits);
    ["left_out = []"].iter().chain(pieces).for_each(|piece| assert!(text.contains(piece), "no {piece:?} in:\n{text}"));
    assert_eq!(warnings_of(|| drop(case.load(""))), "");
}

/// A deck that both programs can run: unit squares numbered from 1 along x and then y, on nodes numbered likewise,
/// and clamped at x = 0. `rest` follows the material's name and its moduli.
fn flat([nx, ny]: [u32; 2], rest: &str) -> Case {
    let node = |i, j| 1 + i + j * (nx + 1);
    let grid = |nx, ny| (0..ny).flat_map(move |j| (0..nx).map(move |i| (i, j)));
    let nodes: String = grid(nx + 1, ny + 1).map(|(i, j)| format!("{}, {i}., {j}.\n", node(i, j))).collect();
    let square = |(i, j)| {
        format!("{}, {}, {}, {}, {}\n", 1 + i + j * nx, node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1))
    };
    let (elements, case): (String, _) = (grid(nx, ny).map(square).collect(), Case(tempfile::tempdir().unwrap()));
    let deck = format!(
        "*Node, nset=All\n{nodes}*Element, type=CPS4, elset=Body\n{elements}*Nset, nset=Left, generate\n1, {}, {}\n\
         *Surface, name=End\n{nx}, S2\n*Solid Section, elset=Body, material=M\n*Boundary\nLeft, 1, 2\n\
         *Material, name=M\n*Elastic\n1000., 0.3\n{rest}\n",
        node(0, ny),
        nx + 1
    );
    case.write("strip.inp", &deck);
    case.write("job.toml", &init(&case).unwrap());
    case
}

fn left_out(case: &Case) -> Vec<String> {
    case.job("").mesh.left_out.unwrap()
}

#[test]
fn sections_keep_their_thicknesses_in_plane_stress_and_are_scaled_in_plane_strain() {
    let strain = translated(&[("CPS", "CPE")]).0.load("").model;
    for material in &strain.materials {
        assert_eq!((material.young, material.strength), (1e5, Strength::VonMises { yield_stress: 100.0 }));
    }
    assert_eq!(strain.loads[0].action, Action::Pressure(-25.0));
    let (case, _) = translated(&[]);
    let loaded = case.load("");
    assert_eq!((loaded.model.kind, case.job("").analysis.gap), (Kind::PlaneStress, Some(0.01)));
    let sections = Vec::from_iter(loaded.model.materials.iter().map(|own| (own.thickness(), own.young)));
    assert_eq!(sections, [(4.0, 1e5), (2.0, 2e5)]);
    assert_eq!(loaded.model.loads[0].action, Action::Pressure(-50.0));
    assert!(tagged(&loaded, Role::Load(0)).concat().iter().all(|point| point[0] == 2.0));
    assert_eq!(tagged(&loaded, Role::Support(1)), [[[0.0; 3]]]);
    assert_writes(&[], &["region = { elements = [\"S.Thin\"] }", "{ nodes = [\"Left\"] }", "{ faces = [\"End\"] }"]);
}

#[test]
fn nodal_forces_add_up() {
    let even = "*Cload\nS.5, 1, 10.\nS.8, 1, 30.\nS.13, 1, 10.\n*Cload\nS.8, 1, 10.";
    assert_writes(&[(PULL, even)], &["{ faces = [[\"S.2\", 2]] }\nforce = [60, 0]"]);
    assert_writes(&[(PULL, "*Cload\nS.8, 1, 64.")], &["{ faces = [[\"S.2\", 2]] }\ntraction = [32, 0]"]);
}

#[test]
fn an_even_load_on_a_ring_is_told_by_its_weights() {
    let forces = "*Cload\nS.11, 2, 1.\nS.12, 2, 6.\nS.13, 2, 2.";
    let pieces = ["axisymmetric", "{ faces = [[\"S.2\", 3]] }\nforce = [0, 9]"];
    assert_writes(&[("CPS8", "CAX8"), (PULL, forces)], &pieces);
}

#[test]
fn a_traction_has_its_size_along_its_direction() {
    assert_writes(&[(PULL, "*Dsload\nEnd, TRVEC, 10., 3., 4., 0.")], &["traction = [6, 8]"]);
}

#[test]
fn each_thing_of_a_topic_is_named() {
    let edits = [(PLASTIC, "*Plastic\n100., 0.\n50., 0.2"), ("*Plastic\n200., 0.", "*Plastic\n200., 0.\n70., 0.2")];
    let (_, text) = translated(&edits);
    assert!(["\"Soft\" is perfectly", "\"Hard\" is perfectly"].iter().all(|name| text.contains(name)), "{text}");
}

#[test]
fn gravity_and_body_forces_become_unit_weights() {
    let pieces = ["unit_weight = 20\n", "unit_weight = 30\n", "gravity = [1, 0]"];
    assert_writes(&[(PULL, "*Dload\n, GRAV, 10., 2., 0.")], &pieces);
    assert_writes(
        &[(PULL, "*Dload\nS.Thin, BX, -8.")],
        &["unit_weight = 0\n", "unit_weight = 8\n", "gravity = [-1, 0]"],
    );
}

#[test]
fn centrifugal_loads_become_a_spin() {
    let spins =
        "*Dload\nS.Thick, CENTRIF, 100., -1., 0., 0., 0., 0., 1.\nS.Thin, CENTRIF, 25., -1., 0., 7., 0., 0., -2.";
    assert_writes(&[(PULL, spins)], &["spin = { speed = 10, centre = [-1, 0] }", "density = 2\n", "density = 0.75\n"]);
    let about_y = "*Dload\nS.Thin, CENTRIF, 9., 0., 3., 0., 0., 1., 0.";
    assert_writes(&[(PULL, about_y)], &["centre = [0, 3], axis = [0, 1] }", "density = 0\n", "density = 3\n"]);
    assert_writes(&[("CPS8", "CAX8"), (PULL, about_y)], &["spin = { speed = 3 }"]);
}

#[test]
fn an_amplitude_counts_at_the_end_of_the_step() {
    let edits = [("*Dsload", "*Dsload, amplitude=A"), ("*Boundary", "*Amplitude, name=a\n0., 0., 8., 2.\n*Boundary")];
    assert_writes(&edits, &["pressure = -25"]);
}

#[test]
fn soils_keep_their_cones() {
    let soil = "*Mohr Coulomb\n30., 10.\n*Mohr Coulomb Hardening\n5., 0.";
    let (case, text) = translated(&[(PLASTIC, soil)]);
    assert!(text.contains("cohesion = 5\nfriction_angle = 30\ndilation_angle = 10"), "{text}");
    assert!(warnings_of(|| drop(case.load(""))).contains("non-associated flow"));
    let cone = "*Drucker Prager\n35., 1., 35.\n*Drucker Prager Hardening\n7., 0.";
    let Strength::DruckerPrager(soil) = translated(&[(PLASTIC, cone)]).0.job("").materials[0].material.strength else {
        panic!("no cone")
    };
    // Both uniaxial strengths of q - p tan β = d lie on it.
    let (slope, tangent) = (35f64.to_radians().tan(), soil.friction_angle.to_radians().tan());
    for stress in [-7.0, 7.0 * (3.0 - slope) / (3.0 + slope)] {
        let pressure_term = (stress * tangent - 3.0 * soil.cohesion) / (9.0 + 12.0 * tangent * tangent).sqrt();
        assert!((stress.abs() / 3f64.sqrt() + pressure_term).abs() < 1e-9);
    }
}

#[test]
fn a_transform_turns_supports_and_forces() {
    let turned = "*Transform, nset=Left\n0., 1., 0., -1., 0., 0.\n*Boundary\nLeft, 2\nS.1, 1";
    let edits = [("*Boundary\nLeft, XSYMM\nS.1, 2, 2", turned), (PULL, "*Cload\nS.9, 1, 4.")];
    assert_writes(&edits, &["[\"Left\"] }\nfix = [\"x\"]", "[\"S.1\"] }\nfix = [\"y\"]", "traction = [-0.25, 0.75]"]);
    let slanted = "*Transform, nset=Left\n1., 1., 0., -1., 1., 0.\n*Boundary\nS.5, 2\nS.1, 1, 2\nLeft, 1";
    let edits =
        [("9, 0., 1.", "9, -1., 1."), ("6, 0., 0.5", "6, -0.5, 0.5"), ("*Boundary\nLeft, XSYMM\nS.1, 2, 2", slanted)];
    assert_writes(&edits, &["{ faces = [[\"S.1\", 4]] }\nfix = \"normal\""]);
}

#[test]
fn a_distributing_coupling_spreads_its_force() {
    let coupling = "*Coupling, constraint name=C, ref node=RP, surface=End\n*Distributing\n*End Assembly";
    assert_writes(&[("*End Assembly", coupling), (PULL, "*Cload\nRP, 1, 100.")], &["[\"End\"] }\nforce = [100, 0]"]);
}

#[test]
fn what_is_left_out_gets_a_warning_and_a_comment_and_stops_a_run_that_it_could_raise() {
    let cases: [(&[_], _); 11] = [
        (&[(PLASTIC, "*Plastic\n100., 0.\n150., 0.2")], "hardening"),
        (&[(PLASTIC, "*Plastic\n100., 0.\n50., 0.2")], "softening"),
        (&[(PLASTIC, ""), ("*Plastic\n200., 0.", "")], "a strength"),
        (&[(PLASTIC, "*Plastic\n100., 0.\n*Creep\n1., 1., 1.")], "*CREEP"),
        (&[("S.1, 2, 2", "S.1, 2, 2, 0.1")], "a prescribed displacement"),
        (
            &[("*End Step", "*End Step\n*Step, perturbation\n*Static\n*Dsload\nEnd, P, 7.\n*End Step")],
            "a step with loads",
        ),
        (&[("*End Assembly", "*Equation\n2\nS.5, 1, 1., S.13, 1, -1.\n*End Assembly")], "*EQUATION"),
        (&[("*Static", "*Static\n*Contact Pair, interaction=I")], "*CONTACT PAIR"),
        (&[("nlgeom=NO", "nlgeom")], "NLGEOM"),
        (&[("*Output", "*Dload\nS.Thin, CENTRIF, 1., 0., 0., 0., 0., 1., 1.\n*Output")], "a centrifugal load"),
        (&[("*Output", "*Cload\nRP, 1, 5.\n*Output")], "a load on a node"),
    ];
    for (edits, topic) in cases {
        let (case, text) = translated(edits);
        assert_eq!(case.job("").mesh.left_out.unwrap(), [topic]);
        assert!(text.contains(&format!("# Left out: {topic}:")) && text.contains("pressure = -50\n"), "{text}");
        assert!(warnings_of(|| drop(init(&case))).contains(topic));
        match doubt_of(topic) {
            Some(doubt) => drop(case.refuses("", &[topic, doubt.name()])),
            None => assert!(warnings_of(|| drop(case.load(""))).contains(topic)),
        }
    }
}

#[test]
fn names_stay_text() {
    let name = "\"a, #b\\ [mesh]\u{7f}\"";
    let (case, text) = translated(&[("Left", name), ("Soft", name)]);
    assert!(text.contains("\\\\ [mesh]\\u007F"), "{text}");
    assert_eq!(tagged(&case.load(""), Role::Support(0)).len(), 1);
}

#[test]
fn a_faulty_card_is_refused_with_its_line() {
    let cases = [
        (("Left, XSYMM", "Lefty, XSYMM"), "line 54: there is no node set \"Lefty\""),
        (("S.1, 2, 2", "14, 2, 2"), "line 55: there is no node 14"),
        (("100000., 0.3", "100000, 0,3"), "decimal points"),
        (("Density\n2.,", "Density\n7,85"), "decimal points"),
        ((PLASTIC, "*Plastic\n100., 0., 20.\n150., 0.1"), "must start at the plastic strain 0"),
        (("-50.", "-50,5"), "decimal points"),
        (("material=Hard", "material=Harder"), "no material \"Harder\""),
    ];
    for (edit, words) in cases {
        let message = init(&edited(&[edit])).unwrap_err();
        assert!(message.contains(words), "no `{words}` in: {message}");
    }
    let (case, _) = translated(&[]);
    let message = crate::load(&Comm::solo(), &case.job("support.0.boundary={nodes=[99]}")).err().unwrap();
    assert!(message.to_string().contains("there is no node 99"), "{message}");
    Specimen::grid(&[2, 2]).case().refuses("support.0.boundary={nodes=[1]}", &["support.0.boundary", "only an Abaqus"]);
}

#[test]
fn a_damaged_deck_gives_a_job_or_a_message() {
    let (case, mut random) = (edited(&[]), fastrand::Rng::with_seed(13));
    for deck in [STRIP, include_str!("../../../tests/fixtures/decks/steps.inp")] {
        let words: Vec<&str> = deck.split_inclusive([',', '\n', '=']).collect();
        let jobs = (0..400).filter(|_| {
            let mut damaged = words.clone();
            (0..2).for_each(|_| damaged[random.usize(..words.len())] = words[random.usize(..words.len())]);
            case.write("strip.inp", &damaged.concat());
            init(&case).inspect(|text| assert!(toml::de::DeTable::parse(text).is_ok(), "{text}")).is_ok()
        });
        assert!(jobs.count() > 5);
    }
}
