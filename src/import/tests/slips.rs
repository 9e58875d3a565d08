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
fn a_name_is_found_in_the_code_page_that_it_was_saved_in() {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251};
    // The bytes of the two Chinese names differ as the cases of a Latin letter do.
    for (page, [top, right]) in [
        (GBK, ["左", "子"]),
        (SHIFT_JIS, ["表面", "右"]),
        (WINDOWS_1251, ["верх", "бок"]),
        (WINDOWS_1250, ["střecha", "bok"]),
    ] {
        let case = strip("", "");
        std::fs::write(
            case.0.path().join("body.msh"),
            page.encode(&STRIP.replace("top", top).replace("right", right)).0,
        )
        .unwrap();
        let report = case.report(&format!("load.1={{boundary='{top}',pressure=1}}"));
        assert!(report.contains("load.1        2 edges, x = 0 to 2, y = 1\n"), "{report}");
    }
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
