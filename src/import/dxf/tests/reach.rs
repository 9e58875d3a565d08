//! How far texts reach, and what the faces become that leftover lines make.

use super::*;

const JOINT: &str = "interface=[{ boundary = 'joint', cohesion = 1, friction_angle = 20 }]";
const ALL_CLAY: [(&str, f64); 1] = [("clay", 700.0)];

fn level(layer: &str, y: f64) -> String {
    line(layer, [0.0, y], [45.0, y])
}

#[test]
fn a_text_names_the_whole_of_its_outline() {
    let lens = rings() + &circle("Clay", [10.0, 5.0], 2.0) + &text("sand", [10.0, 6.0]);
    let expected = [("clay", 475.0 - 2.0 * PI), ("rock", 225.0 - 2.0 * PI), ("sand", 4.0 * PI)];
    read(&lens, &["clay", "rock", "sand"], "").has(&expected, 1e-9);
    let footing = polyline("0", true, &rectangle([5.0, 18.0], [9.0, 21.0])) + &text("rock", [6.0, 20.3]);
    let ground = polyline("0", true, &OUTLINE) + &text("clay", [5.0, 5.0]);
    read(&(ground + &footing), SOILS, "").has(&[("clay", 692.0), ("rock", 12.0)], 1e-9);
    let ground = polyline("Clay", true, &OUTLINE) + &text("rock", [5.0, 2.0]);
    let split = level("Clay", 5.0) + &line("joint", [20.0, 0.0], [20.0, 5.0]);
    for divider in [split, level("joint", 5.0)] {
        read(&(divider + &ground), SOILS, JOINT).has(&STRATA, 1e-9);
    }
}

#[test]
fn a_text_crosses_a_joint_but_no_part_of_an_outline_on_several_layers() {
    let sides = polyline("sides", false, &[[0.0, 20.0], [0.0, 0.0], [45.0, 0.0], [45.0, 10.0]]);
    let body = sides + &polyline("ground", false, &OUTLINE[2..]) + &level("joint", 5.0) + &text("clay", [5.0, 9.0]);
    let settings = format!("{JOINT};load=[{{ boundary = 'ground', pressure = 1 }}]");
    let frame = polyline("A3", true, &rectangle([-9.0; 2], [60.0, 30.0]));
    for around in ["", &frame] {
        read(&(body.clone() + around), &["clay"], &settings).has(&ALL_CLAY, 1e-9);
    }
    let pond = polyline("pond", false, &[[25.0, 15.0], [45.0, 15.0], [45.0, 10.0]]);
    refuses(&(body + &pond), &["clay"], &settings, &["has no material"]);
}

#[test]
fn a_text_crosses_a_leftover_line_unless_the_other_side_is_told() {
    let cut = polyline("0", true, &OUTLINE) + &level("water", 5.0) + &text("clay", [5.0, 12.0]);
    read(&cut, &["clay"], "").has(&ALL_CLAY, 1e-9).warns(&["beyond a line on \"water\""]);
    refuses(&(cut + &text("rock", [5.0, 2.0])), &["clay"], "", &["has no material", "\"rock\""]);
}

#[test]
fn a_line_on_a_materials_layer_must_name_something() {
    let boulder = circle("Rock", [10.0, 12.0], 1.0);
    let edge_lens = polyline("Rock", false, &[[0.0, 14.0], [8.0, 14.0], [8.0, 16.0], [0.0, 16.0]]);
    for divider in [level("Rock", 5.0), edge_lens] {
        refuses(&(loose("Clay", &OUTLINE) + &boulder + &divider), SOILS, "", &["on \"Rock\" through", "names neither"]);
    }
    let strata = loose("Clay", &CLAY) + &loose("Rock", &rectangle([0.0; 2], [45.0, 5.0]));
    read(&(strata + &circle("sand", [10.0, 5.0], 2.0)), &["clay", "rock", "sand"], "").warns(&[]);
}

#[test]
fn a_void_keeps_its_lining() {
    let half = |layer, side: f64| {
        let corners = [[0, 0], [20, 0], [20, 3], [25, 3], [25, 0], [45, 0], [45, 10], [0, 10]];
        polyline(layer, true, &corners.map(|[x, y]| [f64::from(x), 10.0 + side * f64::from(y)]))
    };
    let rim = rectangle([20.0, 7.0], [25.0, 13.0]);
    for lining in [loose("rim", &rim), polyline("rim", true, &rim), line("rim", rim[2], rim[3])] {
        for regions in [SOILS, &[]] {
            read(
                &(half("clay", 1.0) + &half("rock", -1.0) + &lining),
                regions,
                "load=[{ boundary = 'rim', pressure = 1 }]",
            )
            .has(&[("clay", 435.0), ("rock", 435.0)], 1e-9);
        }
    }
}

#[test]
fn leftover_lines_close_off_air_but_no_stratum() {
    let ground = polyline("Clay", true, &OUTLINE);
    let pond = level("water", 15.0) + &line("axis", [45.0, 0.0], [45.0, 22.0]);
    let heads = [[26.0, 16.0], [29.0, 13.0]];
    let nails =
        heads.map(|[x, y]| line("nail", [x, y], [x - 11.0, y - 3.0])).concat() + &line("facing", heads[0], heads[1]);
    for lines in [&pond, &nails] {
        read(&(ground.clone() + lines), &["clay"], BAR).has(&ALL_CLAY, 1e-9).warns(&["taken for air"]);
    }
    let cover =
        level("ground", 22.0) + &line("sides", [0.0, 20.0], [0.0, 22.0]) + &line("sides", [45.0, 10.0], [45.0, 22.0]);
    for stratum in [cover, pond + &text("fill", [40.0, 12.0])] {
        refuses(&(stratum + &ground), &["clay"], "", &["has no material"]);
    }
}

#[test]
fn joints_may_close_a_block() {
    let joints =
        [10.0, 20.0].map(|x| line("joint", [x, 5.0], [x, 9.0])).concat() + &level("joint", 5.0) + &level("joint", 9.0);
    read(&(joints + &polyline("Clay", true, &OUTLINE)), &["clay"], JOINT).has(&ALL_CLAY, 1e-9).has_line("joint", 98.0);
}
