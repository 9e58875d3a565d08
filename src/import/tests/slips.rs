//! A job that fits its mesh, but is probably not what its author meant.

use base::testing::warnings_of;

use super::{Case, Specimen};

pub const STRIP: &str = include_str!("../../../tests/fixtures/meshes/strip.inp");

/// With the strip, changed from `from` to `to`, in place of the mesh.
pub fn strip(from: &str, to: &str) -> Case {
    let case = Specimen::grid(&[1, 1]).case();
    case.write("body.msh", &STRIP.replace(from, to));
    case
}

/// With no `words`, that there is no warning.
#[track_caller]
pub fn assert_warns(case: &Case, settings: &str, words: &str) {
    let warnings = warnings_of(|| drop(case.report(settings)));
    assert!(warnings.contains(words) && warnings.is_empty() == words.is_empty(), "{settings}: {warnings}");
}

#[test]
fn a_name_in_another_code_page_gets_a_message_with_the_cause() {
    let (case, ring) = (strip("", ""), include_str!("../../../tests/fixtures/meshes/ring-41.msh"));
    let latin_1 = Vec::from_iter(ring.replace("bore", "Fuß").chars().map(|letter| letter as u8));
    std::fs::write(case.0.path().join("body.msh"), latin_1).unwrap();
    case.refuses("model.kind=solid;load.0.gravity=[0,0,-1];support.0.boundary=Fuß", &["no group \"Fuß\"", "not UTF-8"]);
}

#[test]
fn parts_that_share_only_a_corner_are_named() {
    let case = Specimen::of_blocks(2, [[0, 0, 0], [1, 1, 0]]).case();
    assert_warns(
        &case,
        "support.0.boundary=[{x=0},{x=2}];accept=mesh",
        "joined only at points, such as at x = 1, y = 1",
    );
}

#[test]
fn a_load_that_the_supports_take_whole_is_named() {
    let case = Specimen::grid(&[2, 2]).case();
    let is_idle = |load: &str| {
        let settings = format!("accept=idle_load;support.1={{boundary={{y=0}},fix='normal'}};load.1={{{load}}}");
        warnings_of(|| drop(case.report(&settings))).contains("load.1: the supports hold all")
    };
    assert!(is_idle("boundary={x=0},traction=[1,1]"));
    assert!(is_idle("boundary={x=0,y=1},force=[0,1]"));
    assert!(is_idle("boundary={y=0},pressure=1"));
    assert!(!is_idle("boundary={y=0},traction=[1,1]"));
    assert!(!is_idle("boundary=[{y=0},{y=2}],pressure=1"));
}
