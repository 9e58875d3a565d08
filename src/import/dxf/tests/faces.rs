//! From strokes and texts to regions and lines.

use super::*;

fn labelled() -> String {
    loose("0", &OUTLINE) + &line("0", [0.0, 5.0], [45.0, 5.0]) + &labels()
}

#[test]
fn a_polyline_closes_by_its_flag_or_by_coming_back() {
    for last in [[0.0, 5.0], [0.0, 5.03], [0.02, 5.01], [0.0, 4.97]] {
        let clay = polyline("Clay", false, &[&CLAY[..], &[last]].concat());
        let rock = polyline("Rock", true, &rectangle([0.0; 2], [45.0, 5.0]));
        read(&(clay + &rock), SOILS, "").has(&STRATA, 1e-9).warns(&[]);
    }
    // Its gap is its end, and no slip.
    let seam = polyline("seam", false, &rectangle([0.0, 5.0], [45.0, 5.02]));
    read(&(rings() + &seam), &["clay", "rock", "seam"], "")
        .has(&[("clay", 474.1), ("rock", 225.0), ("seam", 0.9)], 1e-9);
}

#[test]
fn a_smaller_outline_cuts_into_a_larger_in_any_order() {
    let lens = circle("sand", [10.0, 5.0], 2.0);
    let expected = [("clay", 475.0 - 2.0 * PI), ("rock", 225.0 - 2.0 * PI), ("sand", 4.0 * PI)];
    for entities in [lens.clone() + &rings(), rings() + &lens] {
        read(&entities, &["clay", "rock", "sand"], "").has(&expected, 1e-9);
    }
    let whole = polyline("Clay", true, &OUTLINE) + &polyline("Rock", true, &rectangle([0.0; 2], [45.0, 5.0]));
    read(&whole, SOILS, "").has(&STRATA, 1e-9);
    refuses(&(rings() + &polyline("Rock", true, &CLAY)), SOILS, "", &["alike", "\"Clay\" and \"Rock\""]);
}

#[test]
fn loose_lines_may_fall_short_overshoot_and_be_drawn_twice() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let edges = OUTLINE.into_iter().zip(OUTLINE.into_iter().cycle().skip(1)).chain([([0.0, 5.0], [45.0, 5.0])]);
        let mut lines = Vec::new();
        for edge in edges.map(|(from, to)| job::Arc::straight(from, to)) {
            for _ in 0..random.usize(1..3) {
                let mut slip = || [0.0, 0.002, -0.002, 0.02, -0.02, 0.4][random.usize(..6)] / edge.chord();
                let ends = [edge.at(-slip()), edge.at(1.0 + slip())];
                let first = random.usize(..2);
                lines.push(line("0", ends[first], ends[1 - first]));
            }
        }
        random.shuffle(&mut lines);
        // A corner may be at the end of either line within the rounding, 0.005, and an edge is 45 long.
        let read = read(&(lines.concat() + &labels()), SOILS, "").has(&STRATA, 0.005 * 45.0).warns(&[]);
        let edges = || read.drawing.regions.iter().flat_map(|region| region.edges());
        for (axis, at, length) in [(0, 0.0, 20.0), (0, 45.0, 10.0), (1, 0.0, 45.0)] {
            let held: f64 =
                edges().filter(|edge| edge.from[axis] == at && edge.to[axis] == at).map(|own| own.chord()).sum();
            assert!((held - length).abs() < 0.01, "{held} of {length} in {}", lines.concat().replace('\n', " "));
        }
    }
}

#[test]
fn an_outline_that_does_not_close_is_refused_with_its_place() {
    let open = [[0.0, 5.0], [0.0, 20.0], [20.0, 20.0], [30.0, 10.0], [44.5, 10.0]];
    let upper = |layer| polyline(layer, false, &open) + &line(layer, [45.0, 10.0], [45.0, 5.0]);
    let lower = |layer| loose(layer, &rectangle([0.0; 2], [45.0, 5.0]));
    let words = ["does not close", "ends at (44.5, 10), 0.5 short of (45, 10)"];
    refuses(&(upper("0") + &line("0", [0.0, 5.0], [45.0, 5.0])), &[], "", &words);
    refuses(&(upper("0") + &lower("0")), &[], "", &words);
    refuses(&(upper("0") + &lower("0") + &labels()), SOILS, "", &words);
    refuses(&(upper("clay") + &lower("rock")), SOILS, "", &words);
    refuses(&(upper("ground") + &lower("base")), &[], "", &words);
    let short = loose("0", &OUTLINE) + &line("0", [0.0, 5.0], [44.0, 5.0]) + &labels();
    refuses(&short, SOILS, "", &["\"Clay\" at", "lie in one face", "ends at (44, 5)"]);
    let lens = polyline("rock", false, &[[5.0, 10.0], [15.0, 10.0], [15.0, 12.0], [5.0, 12.0], [5.0, 11.0]]);
    refuses(&(rings() + &lens), SOILS, "", &["does not close", "\"Rock\""]);
}

#[test]
fn lines_are_named_by_their_layers_and_leave_the_regions_whole() {
    let nails = line("Nail", [25.0, 15.0], [0.0, 15.0]) + &line("Nail", [10.0, 8.0], [10.0, 18.0]);
    let water = line("water", [-3.0, 7.0], [48.0, 7.0]);
    let read_all = read(&(rings() + &nails + &water), SOILS, BAR).has(&STRATA, 1e-9).warns(&[]);
    assert_eq!(read_all.has_line("Nail", 35.0).has_line("water", 45.0).drawing.regions.len(), 2);
    read(&(labelled() + &nails), SOILS, BAR).has(&STRATA, 1e-9).has_line("Nail", 35.0).has_line("0", 0.0);
    read(&(labelled() + &water), SOILS, "").has(&STRATA, 1e-9).has_line("water", 45.0).warns(&["beyond a line"]);
    read(&(labelled() + &water), SOILS, "geometry.layers=0").has(&STRATA, 1e-9).has_line("water", 0.0);
    let grid =
        [1.0, 3.0].map(|at| line("nail", [at, 6.0], [at, 12.0]) + &line("nail", [0.5, 7.0 + at], [5.0, 7.0 + at]));
    read(&(rings() + &grid.concat()), SOILS, BAR).has(&STRATA, 1e-9).has_line("nail", 21.0);
}

#[test]
fn lines_on_several_layers_name_a_face_only_where_that_is_sure() {
    let sides = polyline("sides", false, &[[0.0, 20.0], [0.0, 0.0], [45.0, 0.0], [45.0, 10.0]]);
    let tops = |ground| polyline(ground, false, &OUTLINE[2..]) + &line("rock", [0.0, 5.0], [45.0, 5.0]) + &sides;
    read(&tops("clay"), SOILS, "").has(&STRATA, 1e-9);
    refuses(&tops("ground"), &["rock"], "", &["names \"rock\", but no face"]);
    let pond = polyline("pond", false, &[[25.0, 15.0], [45.0, 15.0], [45.0, 10.0]]);
    refuses(&(tops("clay") + &pond), SOILS, "", &["no face"]);
    read(&(tops("clay") + &pond), SOILS, "geometry.holes=[[40, 12]]").has(&STRATA, 1e-9);
    refuses(&(rings() + &pond), SOILS, "", &["has no material", "\"pond\""]);
    refuses(&(polyline("0", true, &OUTLINE) + &pond), &[], "", &["happen to enclose", "accept = [\"drawing\"]"]);
    read(&(rings() + &pond), SOILS, "geometry.holes=[[40, 12]]").has(&STRATA, 1e-9);
}

#[test]
fn a_frame_and_a_legend_are_never_ground() {
    for layer in ["0", "sheet"] {
        let frame =
            loose(layer, &rectangle([-50.0, -40.0], [150.0, 100.0])) + &line(layer, [-50.0, -20.0], [150.0, -20.0]);
        let body = if layer == "0" { labelled() } else { rings() };
        let texts = text("clay", [60.0, 50.0]) + &text("rock", [60.0, 45.0]);
        let legends = [
            polyline("Clay", true, &rectangle([40.0, 16.0], [42.0, 17.0])),
            text("clay", [0.0, -30.0]),
            text("rock", [60.0, 45.0]),
            texts.clone() + &loose("0", &rectangle([55.0, 40.0], [70.0, 55.0])),
            texts,
        ];
        for legend in legends {
            read(&(frame.clone() + &legend + &body), SOILS, "").has(&STRATA, 1e-9).warns(&["left out as a frame"]);
        }
        refuses(&(frame.clone() + &body), &[], "", &["if the other is a frame"]);
        let alone = frame + &polyline("0", true, &OUTLINE);
        read(&alone, &[], "geometry.holes=[[0, 50], [0, -30]]").has(&[("0", 700.0)], 1e-9);
    }
    let touching = polyline("sheet", true, &rectangle([0.0; 2], [45.0, 30.0])) + &rings();
    refuses(&touching, SOILS, "", &["has no material", "\"sheet\""]);
    refuses(&touching, &[], "", &["if the other is a frame"]);
    let stray = line("sheet", [-5e5, -6e6], [-1.0, -1.0]);
    read(&(stray + &labelled()), SOILS, "").has(&STRATA, 1e-9);
}

#[test]
fn a_hole_is_named_or_pointed_at_and_is_never_filled_unasked() {
    let bored = |layer| rings() + &circle(layer, [10.0, 12.0], 2.0);
    let expected = [("clay", 475.0 - 4.0 * PI), ("rock", 225.0)];
    read(&bored("Tunnel"), SOILS, "geometry.holes=tunnel").has(&expected, 1e-9).has_line("tunnel", 4.0 * PI);
    read(&bored("Clay"), SOILS, "geometry.holes=[[10, 12]]").has(&expected, 1e-9).has_line("hole", 4.0 * PI);
    refuses(&bored("Tunnel"), SOILS, "", &["has no material", "geometry.holes"]);
    refuses(&bored("nail"), SOILS, BAR, &["has no material"]);
    refuses(&bored("Clay"), SOILS, "", &["changes nothing", "holes = [["]);
    refuses(&(bored("Clay") + &line("water", [0.0, 12.0], [28.0, 12.0])), SOILS, "", &["changes nothing"]);
    refuses(&rings(), SOILS, "geometry.holes=[[44, 19]]", &["lies in no face"]);
    let seam = polyline("seam", true, &rectangle([0.0, 12.0], [20.0, 12.1]))
        + &polyline("bore", true, &rectangle([8.0, 10.0], [12.0, 14.0]));
    read(&(rings() + &seam), &["clay", "rock", "seam"], "geometry.holes=bore")
        .has(&[("clay", 457.4), ("rock", 225.0), ("seam", 1.6)], 1e-9);
    let pit = rings() + &polyline("pit", true, &rectangle([5.0, 18.0], [8.0, 22.0]));
    read(&pit, SOILS, "geometry.holes=pit").has(&[("clay", 469.0), ("rock", 225.0)], 1e-9).has_line("pit", 7.0);
}

#[test]
fn arcs_may_touch_lines_and_one_another() {
    let arc = |x, y, from, to| record("ARC", "0", &format!("10 {x} 20 {y} 40 5 50 {from} 51 {to}"));
    let lines = polyline("0", false, &[[5.0, 20.0], [45.0, 20.0], [45.0, 0.0], [0.0, 0.0], [0.0, 15.0]]);
    read(&(lines + &arc(5, 15, 90, 180)), &[], "").has(&[("0", 875.0 + 6.25 * PI)], 1e-9);
    let balls = [5.0, 15.0].map(|x| circle("rock", [x, 5.0], 5.0)).concat();
    let expected = [("clay", 450.0 - 50.0 * PI), ("rock", 50.0 * PI)];
    read(&(balls + &polyline("clay", true, &rectangle([0.0; 2], [45.0, 10.0]))), SOILS, "").has(&expected, 1e-9);
}
