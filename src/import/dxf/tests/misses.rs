//! Edges that miss a support's plane, or one another.

use super::*;

/// The length of the regions' edges that `{ x = 0 }` holds.
fn held(read: &Read) -> f64 {
    let edges = read.drawing.regions.iter().flat_map(|region| region.edges());
    edges.filter(|edge| edge.from[0] == 0.0 && edge.to[0] == 0.0).map(|edge| edge.chord()).sum()
}

#[test]
fn a_side_moves_on_to_the_plane_of_its_support() {
    let rest = polyline("0", false, &OUTLINE) + &line("0", [0.0, 5.0], [45.0, 5.0]) + &labels();
    let broken = line("0", [0.0; 2], [0.0, 5.0]) + &line("0", [0.0, 20.0], [0.008, 5.0]);
    for side in [broken, line("0", [0.0, 20.0], [0.008, 0.0])] {
        assert!((held(&read(&(side + &rest), SOILS, "").has(&STRATA, 1e-9)) - 20.0).abs() < 1e-9);
    }
}

#[test]
fn a_thin_layer_on_such_a_plane_is_kept() {
    let seam = polyline("Clay", true, &OUTLINE) + &polyline("Rock", true, &rectangle([0.0; 2], [45.0, 0.02]));
    read(&seam, SOILS, "").has(&[("clay", 699.1), ("rock", 0.9)], 1e-9);
}

fn gaping(gap: f64) -> String {
    let clay = [&[[0.0, 5.0], [20.0, 5.0], [45.0, 5.0 + gap]], &CLAY[2..]].concat();
    polyline("Clay", true, &clay) + &polyline("Rock", true, &rectangle([0.0; 2], [45.0, 5.0]))
}

#[test]
fn a_sliver_that_is_open_at_one_end_is_closed_or_refused() {
    read(&gaping(0.02), SOILS, "").has(&STRATA, 1e-9);
    let fill = polyline("Rock", true, &[[5.0, 20.01], [15.0, 20.0], [10.0, 22.0]]);
    read(&(rings() + &fill), SOILS, "").has(&[("clay", 475.0), ("rock", 235.0)], 1e-9);

    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("section.dxf");
    fs::write(&path, file("", &gaping(0.06))).unwrap();
    let job = job::parse(&directory.path().join("job.toml"), &crate::job_for(&path).unwrap(), &[]).unwrap();
    let (outcome, doubts) = doubt::gather(|| crate::preview(&job, 1).map(|_| ()));
    assert!(format!("{outcome:?} {doubts:?}").contains("there is a gap of 0.06"), "{outcome:?} {doubts:?}");
}
