//! Entities, blocks, layers, units and damaged files.

use super::*;

const SOILS: &[&str] = &["clay", "rock"];
const THREE: &[&str] = &["clay", "rock", "sand"];

fn block(name: &str, groups: &str, entities: &str) -> String {
    record("BLOCK", "0", &format!("2 {name} {groups}")) + entities + "0\nENDBLK\n"
}

fn with_sand(area: f64) -> [(&'static str, f64); 3] {
    [("clay", 475.0 - area), ("rock", 225.0), ("sand", area)]
}

fn sand_covers(read: &Read, point: Point) -> bool {
    let mut sand = read.drawing.regions.iter().filter(|region| region.name.as_deref() == Some("sand"));
    sand.any(|region| encloses(&Vec::from_iter(region.edges()), point))
}

#[test]
fn bulges_keep_their_side_when_mirrored() {
    let vertex = |groups| record("VERTEX", "sand", groups);
    let halves = [
        record("LWPOLYLINE", "sand", "70 1 10 8 20 10 10 12 20 10 42 1"),
        record("LWPOLYLINE", "sand", "70 1 10 -8 20 10 10 -12 20 10 42 -1 210 0 220 0 230 -1"),
        record("POLYLINE", "sand", "66 1 70 1") + &vertex("10 8 20 10 42 -1") + &vertex("10 12 20 10") + "0\nSEQEND\n",
        record("ARC", "sand", "10 -10 20 10 40 2 50 0 51 180 230 -1") + &line("sand", [8.0, 10.0], [12.0, 10.0]),
    ];
    for half in halves {
        let read = read(&(rings() + &half), THREE, "").has(&with_sand(2.0 * PI), 1e-9).warns(&[]);
        assert!(sand_covers(&read, [10.0, 11.9]) && !sand_covers(&read, [10.0, 9.9]));
    }
}

#[test]
fn ellipses_and_splines_are_followed_as_closely_as_is_said() {
    let ellipse = record("ELLIPSE", "sand", "10 10 20 12 11 4 21 3 40 0.4 41 0 42 6.28319");
    // Its perimeter is 23, and its box has a diagonal of under 12.
    read(&(rings() + &ellipse), THREE, "").has(&with_sand(10.0 * PI), 23.0 * 6e-4).warns(&["ELLIPSE", "within 0.0005"]);
    let chord = line("sand", [4.0, 8.0], [16.0, 8.0]);
    let parabola = record("SPLINE", "sand", "71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 4 20 8 10 10 20 20 10 16 20 8");
    read(&(rings() + &chord + &parabola), THREE, "").has(&with_sand(48.0), 0.005).warns(&["SPLINE", "within 0.00085"]);
    let fitted = record("SPLINE", "sand", "71 3 11 4 21 8 11 10 21 14 11 16 21 8");
    read(&(rings() + &chord + &fitted), THREE, "").has(&with_sand(48.0), 0.005).warns(&["only fit points"]);
}

#[test]
fn blocks_are_nested_scaled_turned_mirrored_and_repeated() {
    let wedge = block("Wedge", "10 1 20 0", &polyline("0", true, &[[1.0, 0.0], [2.0, 0.0], [1.0, 1.0]]));
    let pair = block("pair", "", &record("INSERT", "0", "2 WEDGE 41 -2 70 2 44 3"));
    let blocks = section("BLOCKS", &(wedge + &pair + &block("disc", "", &circle("sand", [0.0; 2], 1.0))));
    let insert =
        |layer, groups| try_read(file(&blocks, &(rings() + &record("INSERT", layer, groups))), THREE, "").unwrap();
    let turned = insert("sand", "2 pair 10 10 20 10 50 90").has(&with_sand(2.0), 1e-9).warns(&[]);
    assert!(sand_covers(&turned, [9.9, 8.5]) && sand_covers(&turned, [9.9, 11.5]));
    let mirrored = insert("sand", "2 pair 10 -10 20 10 230 -1").has(&with_sand(2.0), 1e-9);
    assert!(sand_covers(&mirrored, [11.5, 10.1]) && sand_covers(&mirrored, [8.5, 10.1]));
    insert("other", "2 disc 10 10 20 10 41 2 42 2").has(&with_sand(4.0 * PI), 1e-9).warns(&[]);
    insert("other", "2 disc 10 10 20 10 41 3 42 1").has(&with_sand(3.0 * PI), 0.005).warns(&["CIRCLE"]);
}

#[test]
fn what_could_be_geometry_and_is_not_read_is_named() {
    let layers = record("LAYER", "0", "2 OLD 70 1") + &record("LAYER", "0", "2 sand 62 -7");
    let before = section("TABLES", &layers) + &section("BLOCKS", &block("survey", "70 4 1 site.dwg", ""));
    let unread = ["3DFACE", "REGION", "MESH", "AECC_SURFACE"].map(|kind| record(kind, "x", "")).concat();
    let notes = ["HATCH", "DIMENSION", "MULTILEADER", "POINT", "LEADER"].map(|kind| record(kind, "Clay", "")).concat();
    let on_paper = record("CIRCLE", "Clay", "67 1 40 100");
    let hidden = circle("old", [30.0, 2.0], 1.0) + &circle("sand", [10.0, 12.0], 1.0);
    let bytes = file(&before, &(rings() + &unread + &notes + &on_paper + &hidden + &record("INSERT", "x", "2 survey")));
    let words =
        ["1 3DFACE", "1 REGION", "1 MESH", "1 AECC_SURFACE", "external reference \"survey\"", "\"OLD\", \"sand\""];
    try_read(&bytes, SOILS, "").unwrap().has(&STRATA, 1e-9).warns(&words);
    assert_refused(try_read(&bytes, THREE, ""), &["\"sand\"", "off or frozen"]);
    try_read(&bytes, THREE, "geometry.layers=[clay, rock, sand]").unwrap().has(&with_sand(PI), 1e-9).warns(&[]);
    assert_refused(try_read(&bytes, SOILS, "geometry.layers=[clay, rok]"), &["did you mean \"Rock\""]);
    refuses(&(rings() + &record("REGION", "Clay", "")), SOILS, "", &["1 REGION", "accept = [\"drawing\"]"]);
    read(&(rings() + &record("LINE", "x", "10 1 20 1 11 2 21 1 31 1")), SOILS, "").warns(&["does not lie flat"]);
}

#[test]
fn names_come_in_code_pages_escapes_and_formats() {
    let page = section("HEADER", "9\n$ACADVER\n1\nAC1015\n9\n$DWGCODEPAGE\n3\nANSI_1251\n");
    let bytes = file(&page, &polyline("@", true, &OUTLINE));
    let (before, after) = bytes.split_once('@').unwrap();
    for name in [&b"\xc8\xeb"[..], b"\\U+0418\\U+043B", "Ил".as_bytes()] {
        try_read([before.as_bytes(), name, after.as_bytes()].concat(), &["ил"], "")
            .unwrap()
            .has(&[("ил", 700.0)], 1e-9);
    }
    let formatted = record("MTEXT", "0", "10 8 20 12 40 1") + "3\n\\A1;{\\fArial|b1;\\LSoft\\~\n1\nclay}\\Pc = 5\n";
    let entities =
        loose("0", &OUTLINE) + &line("0", [0.0, 5.0], [45.0, 5.0]) + &formatted + &text("%%uRock ", [8.0, 0.0]);
    read(&entities, &["soft clay", "rock"], "").has(&[("soft clay", 475.0), ("rock", 225.0)], 1e-9);
}

#[test]
fn millimetres_are_never_taken_for_metres() {
    let surveyed = polyline("clay", true, &OUTLINE.map(|[x, y]| [512_345_678.0 + 1000.0 * x, 6.1e9 + 1000.0 * y]));
    let with_unit = |code, entities: &str, settings| try_read(file(&unit(code), entities), &["clay"], settings);
    assert_refused(with_unit(4, &surveyed, ""), &["millimetre", "scale = 0.001", "length_units"]);
    let pressed = "material.0.unit_weight=0;load=[{ boundary = { y = 0 }, pressure = 1 }]";
    with_unit(4, &surveyed, pressed).unwrap().warns(&["scale = 0.001"]);
    assert_refused(with_unit(4, &surveyed, "geometry.scale=1"), &["45000 wide", "unit_weight of 20"]);
    assert_refused(with_unit(0, &surveyed, ""), &["45000 wide", "states no unit"]);
    with_unit(4, &surveyed, "geometry.scale=0.001").unwrap().has(&[("clay", 700.0)], 1e-6).warns(&[]);
    with_unit(6, &surveyed, "geometry.scale=0.001").unwrap().warns(&["does not fit scale", "45 wide and 20 high"]);
    with_unit(4, &surveyed, "geometry.scale=1;material.0.unit_weight=2e-5").unwrap().warns(&[]);
    assert_refused(with_unit(4, &polyline("clay", true, &OUTLINE), "geometry.scale=0.001"), &["0.045 wide"]);
}

#[test]
fn lines_may_end_in_any_way() {
    for end in ["\r\n", "\r", " \t\n  "] {
        try_read(file("", &rings()).replace('\n', end), SOILS, "").unwrap().has(&STRATA, 1e-9);
    }
}

#[test]
fn damaged_and_foreign_files_are_refused() {
    let whole = file("", &rings());
    let refusal = |bytes: &str, words: &[&str]| assert_refused(try_read(bytes, SOILS, ""), words);
    for number in ["45,5", "nan", "1e999", ""] {
        refusal(&whole.replacen("\n45\n", &format!("\n{number}\n"), 1), &["line 16", "where a number belongs"]);
    }
    refusal(&whole[..whole.len() - 40], &["cut off"]);
    refusal(&whole.replacen("\n45\n", "\n45\n45\nx\ny\n", 1), &["damaged"]);
    refusal("AC1032\0\0\0", &["DWG", "save it as DXF"]);
    refusal("", &["not a DXF file"]);
    refusal(&file("", ""), &["model space"]);
}

#[test]
fn blocks_and_crossings_that_multiply_are_refused() {
    let blocks = block("a", "", &record("INSERT", "0", "2 a")) + &block("b", "", "");
    let refusal = |groups, words| {
        assert_refused(try_read(file(&section("BLOCKS", &blocks), &record("INSERT", "0", groups)), &[], ""), words)
    };
    refusal("2 a", &["holds itself"]);
    refusal("2 b 70 30000 71 30000", &["over 1000000"]);
    let grid = |count: u32| {
        let cross =
            |at: f64| line("grid", [at, 0.0], [at, count.into()]) + &line("grid", [0.0, at], [count.into(), at]);
        String::from_iter((0..count).map(f64::from).map(cross))
    };
    refuses(&grid(200), &[], "", &["over 20000 points"]);
    refuses(&grid(5001), &[], "", &["over 10000 edges", "\"grid\""]);
}

#[test]
fn any_change_to_a_file_gives_a_message_or_a_drawing() {
    let blocks = section("BLOCKS", &block("b", "10 1", &(circle("0", [1.0, 1.0], 1.0) + &text("sand", [1.0, 1.0]))));
    let entities = [
        rings(),
        loose("0", &rectangle([2.0, 1.0], [9.0, 3.0])) + &text("sand", [3.0, 2.0]),
        record("INSERT", "sand", "2 b 10 4 20 8 41 1 50 9 70 2 44 3 230 1"),
        record("SPLINE", "x", "71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 4 20 14 10 10 20 20 10 16 20 14"),
        record("LWPOLYLINE", "x", "70 0 10 20 20 7 42 0.5 10 25 20 8 10 30 20 4"),
        record("ELLIPSE", "x", "10 35 20 7 11 2 21 0 40 0.5 41 0 42 3"),
    ];
    let whole = file(&blocks, &entities.concat());
    let words =
        ["0", "1", "-1", "5", "10", "20", "45", "5.001", "1e-300", "1e29", "1e300", "-1e15", "x", "sand", "ARC"];
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..600 {
        let mut lines = Vec::from_iter(whole.lines());
        for _ in 0..random.usize(1..6) {
            let value = random.usize(..lines.len()) | usize::from(random.u8(..10) > 0);
            lines[value] = words[random.usize(..words.len())];
        }
        accepted += usize::from(try_read(lines.join("\n"), THREE, "").is_ok());
    }
    assert!((40..560).contains(&accepted), "{accepted}");
}
