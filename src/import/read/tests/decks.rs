//! Decks as people and programs write them: what they say is honoured, or named in a warning.

use base::testing::warnings_of;
use mesh::build::checks::*;

use super::*;

/// The mesh and the warnings of the strip with `from` changed to `to`.
#[track_caller]
fn strip(from: &str, to: &str) -> (Mesh, String) {
    let mut mesh = None;
    let warnings = warnings_of(|| mesh = Some(edited("strip.inp", from, to).unwrap()));
    (mesh.unwrap(), warnings)
}

#[track_caller]
fn with_cards(cards: &str) -> (Mesh, String) {
    strip("*End Step", cards)
}

#[test]
fn what_the_decks_own_programs_read_gives_the_clean_mesh() {
    let clean = with_cards("");
    assert_eq!(clean.1, "");
    assert_close(group_size(&clean.0, "left"), 1.0);
    assert_close(group_size(&clean.0, "both"), 3.0);
    let edits = [
        ("9, 2.0, 1.0", "9, 2.0, 1.0, , 0.0"),
        ("9, 2.0, 1.0", "9, 2, 1, 0, 0"),
        ("9, 2.0, 1.0", "9, 2.0, 1.0, 0.0, 0.6, 0.8"),
        ("9, 2.0, 1.0", "9., + 0.2E 01, 0.1Q+1"),
        ("4, 5, 6, 9, 8", "4.000e+00, 5., 6.0, +9, 8, 0, 0,"),
        ("4, S2", "4.0, s2, surplus"),
        ("generate\n1, 7, 3", "GEN\n1, 7, 3\n4, 4, 0"),
        ("*Element, type=CPE4, elset=upper", "*Elements, typ=CPE4, els=upper"),
        ("*Surface, name=top", "*Surf, name=top, type=elem"),
        ("*Step", "*Elset, elset=gmsh:bounding_entities\n2, -1\n*Step"),
        ("*Heading", "A title before the first card\n*Heading"),
        ("*End Step\n", "*End Step\n\x1a"),
    ];
    edits.iter().for_each(|(from, to)| assert_eq!(strip(from, to), clean, "{to}"));
    assert_refused(edited("strip.inp", "9, 2.0, 1.0", "9, 2,0, 1,0"), "decimal points");
    assert_refused(edited("strip.inp", "9, 2.0, 1.0", "9, 2.0 -1"), "expected a number");
}

#[test]
fn a_shell_has_the_edge_labels_of_both_programs() {
    let top = |label: &str| {
        let deck = text("strip.inp").replace("CPE4", "S4R").replace(", S2", ", S4").replace("upper, S3", label);
        from_bytes(deck).unwrap()
    };
    assert_eq!(group(&top("upper, S5"), "top"), group(&fixture("strip.inp"), "top"));
    assert_eq!(top("upper, E3"), top("upper, S5"));
    assert_close(group_size(&top("upper, EDGE"), "top"), 3.0);
    assert!(top("upper, SPOS").remarks.empty_groups[1].caveats[0].text.contains("top of a plane element"));
}

#[test]
fn removed_elements_are_gone_unless_a_later_step_adds_them() {
    let (mesh, warnings) = with_cards("*Model Change, remove\nupper\n*Model Change, add=strain free\n3");
    assert_close(volume(&mesh), 1.5);
    assert_close(group_size(&mesh, "top"), 1.0);
    assert!(warnings.contains("*MODEL CHANGE leaves 1 elements removed"), "{warnings}");
    assert_close(volume(&with_cards("*Model Change\nupper").0), 1.0);
    assert_close(volume(&with_cards("*Model Change, type=contact pair, remove\ntop, right").0), 2.0);
    assert_refused(edited("strip.inp", "*End Step", "*Model Change\nupper, lower"), "removes the whole body");
}

#[test]
fn what_would_change_the_answer_is_named() {
    let cards = [
        ("*Solid Section, elset=bar, material=steel\n0.01", "type T2D2 have a section"),
        ("*Element, type=CINPE4\n6, 6, 3, 11, 12", "infinite elements of type CINPE4"),
        ("*Element, type=D\n6, 0, 1, 2", "elements of type D"),
        ("*Element, type=AC2D3\n6, 7, 8, 10", "stand for a fluid"),
        ("*Element, type=CPE3\n6, 7, 8, 10, 9", "element 6 lists more than the 3 nodes"),
        ("*Elset, elset=some, genrate\n1, 4, 1", "GENRATE on *ELSET"),
        ("*Elset, elset=some\n1, -2", "such as -2"),
        ("*Kinematic Coupling, ref node=10", "*KINEMATIC COUPLING"),
        ("*Transform, nset=left", "global axes"),
        ("*Nodal Thickness", "one unit thick"),
        ("*Rebar, element=continuum", "reinforcement"),
        ("*Imperfection", "the nodes stay"),
    ];
    for (card, words) in cards {
        let warnings = with_cards(card).1;
        assert!(warnings.contains(words) && warnings.lines().count() == 1, "{card}: {warnings}");
    }
}

#[test]
fn cylindrical_coordinates_are_turned_into_rectangular_ones() {
    // The apex is at (0, 2), one above the base.
    assert_close(volume(&with_cards("*Element, type=CPE3\n6, 7, 8, 10").0), 2.5);
}
