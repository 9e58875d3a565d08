//! The job that `init` starts.

use super::*;

/// The job, which must pass every check as it is.
#[track_caller]
fn job_for(before: &str, entities: &str, regions: &[&str]) -> String {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("section.dxf");
    fs::write(&path, file(before, entities)).unwrap();
    let text = crate::job_for(&path).unwrap();
    let job = job::parse(&directory.path().join("job.toml"), &text, &[]).unwrap();
    let report = crate::preview(&job, 1).unwrap_or_else(|failure| panic!("{failure}\n{text}")).report;
    let named = text.lines().filter_map(|line| line.strip_prefix("region = "));
    assert_eq!(Vec::from_iter(named.map(|name| name.trim_matches(['"', '\'']))), regions, "{text}");
    assert!(text.contains("45 wide and 20 high") && job.supports.len() == 2, "{text}\n{report}");
    text
}

#[test]
fn the_section_is_told_from_its_frame_and_its_notes() {
    let frame = |layer| loose(layer, &rectangle([-9.0, -9.0], [60.0, 30.0])) + &line(layer, [-9.0, -5.0], [60.0, -5.0]);
    let others = line("Water table", [0.0, 7.0], [45.0, 7.0]) + &line("Nails", [25.0, 15.0], [15.0, 13.0]);
    let text = job_for(&unit(6), &(rings() + &frame("A3") + &others + &labels()), &["Clay", "Rock"]);
    assert!(text.contains("layers = [\"Clay\", \"Rock\", \"Nails\"]") && text.contains("#   \"A3\""), "{text}");
    let strata = loose("0", &OUTLINE) + &line("0", [0.0, 5.0], [45.0, 5.0]);
    job_for(
        "",
        &(strata + &frame("0") + &others + &labels() + &super::text("c = 5 kPa", [9.0, 9.0])),
        &["Clay", "rock"],
    );
    assert!(job_for("", &(loose("0", &OUTLINE) + &frame("0")), &["0"]).contains("\nholes = [["));
}

#[test]
fn a_block_of_soil_is_no_frame_and_a_frame_is_named() {
    let block = |layer, low, high| polyline(layer, true, &rectangle(low, high));
    job_for("", &(block("Soil", [0.0; 2], [45.0, 20.0]) + &block("Box", [18.0, 10.0], [27.0, 14.0])), &["Soil", "Box"]);
    let strata = block("Clay", [0.0, 5.0], [45.0, 20.0]) + &block("Rock", [0.0; 2], [45.0, 5.0]);
    let framed = strata + &block("A3", [-9.0; 2], [60.0, 30.0]);
    let (_, warnings) = warnings::collect(|| job_for("", &framed, &["Clay", "Rock"]));
    assert!(warnings.concat().contains("on \"A3\" is taken for a frame"), "{warnings:?}");
}

#[test]
fn the_scale_follows_the_stated_unit_where_that_is_likely() {
    let drawn = |times: f64| polyline("a\"\\b", true, &OUTLINE.map(|[x, y]| [times * (x + 512_345.678_91), times * y]));
    for (code, times, scale) in [(4, 1000.0, "0.001"), (6, 1000.0, "0.001"), (4, 1.0, "1"), (5, 100.0, "0.01")] {
        assert!(job_for(&unit(code), &drawn(times), &["a\\\"\\\\b"]).contains(&format!("\nscale = {scale} ")));
    }
}
