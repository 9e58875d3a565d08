//! Where a mesh file says more than its job: what can raise the result is refused, and the rest gets a warning.

use base::testing::warnings_of;

use super::slips::{STRIP, assert_warns, strip};
use super::{Case, STEEL, Specimen};

const ON_TOP: &str = "material.0.unit_weight=0;load=[{boundary='top',traction=[0,1]}]";

#[track_caller]
fn assert_doubts(case: &Case, settings: &str, words: &str, topic: &str) {
    let accept = format!("accept = [{topic:?}]");
    case.refuses(&format!("load.0.scaled=true;{settings}"), &[words, &accept]);
    assert_warns(case, &format!("{};{settings}", accept.replace(' ', "")), words);
}

#[test]
fn a_deck_that_means_another_model_is_named() {
    assert_warns(&strip("CPE4", "CPE4"), "", "");
    assert_warns(&strip("CPE4", "CAX4"), "", "write kind = \"axisymmetric\"");
    assert_warns(&strip("CPE4", "CAX4"), "model.kind=axisymmetric", "");
    assert_warns(&strip("CPE4", "CPS4R"), "", "CPS4R elements are for plane stress");
    assert_warns(&strip("CPE4", "CPEG4"), "", "generalised plane strain");
    let from_a_mesher = strip("", "");
    from_a_mesher.write("body.msh", &STRIP.replace("CPE4", "CPS4").replace("*Solid Section", "*Unknown"));
    assert_warns(&from_a_mesher, "", "");
    assert_doubts(&strip("soil\n,", "soil\n3.0"), "", "thickness from 1 to 3", "thickness");
    let thick = strip("", "");
    thick.write("body.msh", &STRIP.replace("soil\n1.0", "soil\n5").replace("soil\n,", "soil\n5"));
    assert_warns(&thick, "load.1={boundary='top',pressure=1}", "");
    assert_doubts(&thick, "load.1={boundary='top',force=[0,1]}", "divide a total force by 5", "thickness");
    let layered = strip("upper, material=soil", "upper, material=fill");
    assert_doubts(&layered, "", "2 materials", "materials");
    assert_warns(&layered, &format!("material=[{{region='upper',{STEEL}}},{{region='lower',{STEEL}}}]"), "");
}

#[test]
fn a_group_that_loses_or_gains_a_part_says_so_when_it_is_used() {
    let sets = "*Nset, nset=mixed\n7, 8, 3\n*Nset, nset=partly\n7, 8, 10\n*Elset, elset=none\n*Step";
    let case = strip("*Step", sets);
    assert_warns(&case, "support.1={boundary='mixed',fix='y'}", "");
    assert_doubts(
        &case,
        "load.1={boundary='mixed',pressure=1}",
        "only with its 1 edge, and loses 1 point at x = 2, y = 0",
        "place",
    );
    assert_warns(&case, "support.1={boundary='partly',fix='y'}", "in no element of the body, such as node 10");
    case.refuses("support.0.boundary=Point", &["\"point\" has nothing on the body", "reference point"]);
    case.refuses("support.0.boundary=none", &["is empty"]);

    let namesakes = Specimen::grid(&[2, 2]).group("held", 1, 1, |p| p[0] == 0.0);
    let with_point = |at: f64| namesakes.clone().group("held", 2, 0, move |p| p == [at, 0.0, 0.0]).case();
    assert_warns(&with_point(0.0), "support.0.boundary=held", "");
    assert_warns(&with_point(2.0), "support.0.boundary=held", "loses 1 point at x = 2");

    // The top and the bottom of a strip one cell high have all nodes of its ends.
    let thin = strip("*End Step", "*Nset, nset=faces, generate\n1, 6\n*Model Change\nupper");
    assert_doubts(&thin, "support.1={boundary='faces',fix='normal'}", "also covers", "place");
    assert!(!warnings_of(|| drop(thin.report("support.1={boundary='faces',fix='y'}"))).contains("also covers"));
}

#[test]
fn a_part_that_is_not_in_the_mesh_is_refused_if_it_would_bear_a_load() {
    for cards in ["*Element, type=MASS\n9, 9", "*Solid Section, elset=bar, material=soil", "*Elset, elset=rest\n99"] {
        let case = strip("*Step", &format!("{cards}\n*Step"));
        assert_doubts(&case, "", "so this load is lost there", "mesh");
        assert!(!warnings_of(|| drop(case.load(ON_TOP))).is_empty());
    }
    let outline = strip("*Step", "*Node\n11, 3., 0.\n*Element, type=T2D2\n9, 3, 11\n*Step");
    assert_doubts(&outline, "material.0.unit_weight=0;load=[{boundary={y=0},pressure=1}]", "element 9", "mesh");
    assert_warns(&outline, "material.0.unit_weight=0;load=[{boundary={y=1},pressure=1}]", "lie on no cell");
}

#[test]
fn a_body_that_is_stronger_than_its_file_means_is_refused() {
    let twin = "*Node\n11, 0., 0.\n12, 1., 0.\n13, 0., 0.5\n*Element, type=CPE3\n9, 11, 12, 13";
    let spare_nodes: String = (11..30).map(|node| format!("{node}, 5., {node}.\n")).collect();
    let cut_off = format!("*Node\n{spare_nodes}*Element, type=CPE3\n9, 7, 8, 10");
    let cases = [
        (twin, "two bodies in one place", "mesh"),
        (&twin.replace("12, 1., 0.", "12, 0.7, 0.2"), "overlap", "mesh"),
        (&cut_off, "not cut off", "mesh"),
        ("*Enrichment", "no crack", "mesh"),
        ("*Nodal Thickness", "one unit thick", "thickness"),
        ("*Element, type=AC2D3\n6, 7, 8, 10", "stand for a fluid", "deck_elements"),
        ("*Nset, nset=some, genrate\n1, 7, 3", "GENRATE", "deck_cards"),
    ];
    for (cards, words, topic) in cases {
        let case = strip("*End Step", &format!("*End Step\n{cards}"));
        let message = crate::preview(&case.job(ON_TOP), 1).unwrap_err().to_string();
        assert!(message.contains(words) && message.ends_with(&format!("[{topic:?}]")), "{message}");
    }
}

#[test]
fn a_drawn_line_may_run_out_of_the_body_unless_it_bears_a_load() {
    let case = strip("", "");
    case.write(
        "job.toml",
        "model.kind = 'plane_strain'
         geometry.region = [{ polygon = [[0, 0], [4, 0], [4, 2], [0, 2]] }]
         geometry.line = [{ name = 'road', points = [[2, 2], [6, 2]] }, { name = 'nail', points = [[1, 1], [5, 1]] }]
         material = [{ criterion = 'tresca', yield_stress = 1 }]
         support = [{ boundary = { y = 0 }, fix = ['x', 'y'] }]
         reinforcement = [{ boundary = 'nail', tensile_strength = 1 }]
         load = [{ boundary = { y = 2 }, pressure = 1 }]",
    );
    assert_warns(&case, "", "outside the body");
    assert_doubts(&case, "load.0.boundary=road", "runs outside the body", "place");
}
