//! Surveys of known shapes, which go through files as a user's do.

use std::fs;
use std::path::Path;

use job::{Job, Zone};
use mesh::{Entity, Mesh};
use tempfile::TempDir;

use super::error::Fault;
use super::surface::{Surface, parse};

const REST: &str = "material = [{ criterion = 'tresca', yield_stress = 9, unit_weight = 20 }]
    load = [{ gravity = [0, 0, -1], scaled = false }, { boundary = 'ground', pressure = 1 }]";

fn surface(text: &[u8]) -> Result<Surface, Fault> {
    parse(Path::new("survey"), text, false).and_then(Surface::new)
}

/// Over 40 × 20, with centres from the origin on.
fn grid(step: f64, mut level: impl FnMut(f64, f64) -> f64) -> String {
    let [columns, rows] = [40.0, 20.0].map(|side: f64| (side / step) as i32 + 1);
    let mut text = format!("ncols {columns}\nnrows {rows}\nxllcenter 0\nyllcenter 0\ncellsize {step}\n");
    for (row, column) in (0..rows).rev().flat_map(|row| (0..columns).map(move |column| (row, column))) {
        text += &format!("{} ", level(step * f64::from(column), step * f64::from(row)));
    }
    text
}

fn slope(x: f64, _: f64) -> f64 {
    (30.0 - x).clamp(10.0, 20.0)
}

/// The layers' tops are the files `0`, `1` and so on, in `.asc`.
fn with_job(tops: &[&str], keys: &str, zones: &[Zone]) -> Result<(Job, Mesh), String> {
    let directory = TempDir::new().unwrap();
    let layer = |(index, text): (usize, &&str)| {
        fs::write(directory.path().join(format!("{index}.asc")), text).unwrap();
        format!("{{ name = 'layer {index}', top = '{index}.asc' }}")
    };
    let layers = Vec::from_iter(tops.iter().enumerate().map(layer)).join(", ");
    let text = format!("terrain = {{ base = 0, layer = [{layers}] }}\n{REST}");
    let settings = Vec::from_iter(keys.split(';').filter(|key| !key.is_empty()).map(String::from));
    let mut job = job::parse(&directory.path().join("job.toml"), &text, &settings).map_err(|own| own.to_string())?;
    job.mesh.zones = zones.to_vec();
    let mesh = super::mesh(&job, job.mesh.terrain.as_ref().unwrap()).map_err(|own| own.to_string())?;
    mesh::build::checks::assert_valid(&mesh);
    let named = mesh.groups.iter().filter(|group| group.dim == 2).map(|group| group.members.len());
    assert_eq!(named.sum::<usize>(), mesh.outer_facets().count());
    Ok((job, mesh))
}

fn meshed(tops: &[&str], keys: &str, zones: &[Zone]) -> Result<Mesh, String> {
    with_job(tops, keys, zones).map(|own| own.1)
}

#[track_caller]
fn assert_size(mesh: &Mesh, name: &str, expected: f64, within: f64) {
    let group = mesh.groups.iter().find(|group| group.name.as_deref() == Some(name)).unwrap();
    let size: f64 = group.members.iter().map(|&own| mesh.size(own)).sum();
    assert!((size / expected - 1.0).abs() <= within, "{name}: {size}, not {expected}");
}

#[test]
fn every_spelling_of_a_plane_has_its_levels() {
    let utf_16 = |text: &str| Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
    let texts = [
        "ncols 3\nnrows 2\nxllcorner -1\nyllcorner -1\ncellsize 2\n5.5 7.5 9.5\n1.5 3.5 5.5",
        "NCOLS\t3\rNROWS 2\rXLLCENTER 0\rYLLCENTER 0\rDX 2,0\rDY 1\rNODATA_VALUE nan\r3,5 5,5\r7,5\r1,5 3,5 5,5\r",
        "0 0 1.5\n4 0 5.5\n0 2 5.5\n4 2 9.5\n4 2 9.5",
        "Site 12, May 2024\n\nPoint;Northing;Easting;Level (m);Code\n1;0;0;1,5;top\n2;0;4;5,5;\n3;1;1;;\n;;;;\n4;2;0;5,5;\n5;2;4;9,5;x",
        "\"z\",\"x\",\"y\"\r\n\"1,5\",0,0\r\n\"5,5\",4,0\r\nNaN,1,1\r\n\"5,5\",0,2\r\n\"9,5\",4,2\r\n",
        "# y (m) x (m) z (m)\n0 0 1.5\n0 4 5.5\n# second line\n2 0 5.5\n1 1 -9999\n2 4 9.5\n\u{1a}",
        "7\t0\t0\t1.5\n8\t4\t0\t5.5\n9\t0\t2\t5.5\n10\t4\t2\t9.5",
        "N,X,Y,Z\n9,0,0,1.5\n3,4,0,5.5\n5,0,2,5.5\n1,4,2,9.5\nTotal,8,4,22",
        "Pt,E,N,H,Target height\n1,0,0,1.5,2\n2,4,0,5.5,2\n3,0,2,5.5,2\n4,4,2,9.5,2",
        "# columns: northing easting elevation\n0 0 1.5\n0 4 5.5\n2 0 5.5\n2 4 9.5",
        "x;y;ground\n0;0;1.5\n4;0;5.5\n3;1;-999\n0;2;5.5\n2;1;-9999.99\n4;2;9.5",
        "0,0 0,0 1,5\n4,0 0,0 5,5\n0,0 2,0 5,5\n4,0 2,0 9,5",
    ];
    for text in texts {
        for bytes in [text.as_bytes().to_vec(), utf_16(text)] {
            let level = surface(&bytes).unwrap_or_else(|fault| panic!("{text}{fault}")).level([3.0, 0.5]);
            assert!((level - 5.5).abs() < 1e-12, "{text}: {level}");
        }
    }
}

#[test]
fn a_doubtful_file_is_refused_with_its_place() {
    let header = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\n";
    for (text, words) in [
        (format!("{header}1 2\n3 4"), "no cellsize"),
        (format!("{header}cellsize 1\n1 2 3\n4"), "line 6: the row has 3 levels"),
        (format!("{header}cellsize 1\n1 2 3"), "3 levels, but ncols × nrows is 4"),
        (format!("{header}cellsize 1\n1 2\n3 4\n5"), "line 8: there are more"),
        (format!("{header}cellsize 0.00028\n410 420\n430 440"), "degrees"),
        (format!("{}cellsize 1\n1", header.replace('2', "9000")), "over 36000000"),
        ("lon,lat,z\n8,47,0\n9,47,0\n8,48,1".into(), "degrees"),
        ("x,y,depth\n0,0,1\n1,0,1\n0,1,1".into(), "line 1: the header must name"),
        ("x,y,z\n0,0,1\n\n1,0,1 m\n0,1,1".into(), "line 4: \"1 m\" is no number"),
        ("x,y,z\n0,0,1\n1,0,1,5\n0,1,1".into(), "line 3: the row has more numbers"),
        ("0;0;1.5\n1,000;0;1\n0;1;1".into(), "line 2: \"1,000\" has another decimal mark"),
        ("0 0 1 80\n5 0 1 70\n0 5 1 90".into(), "line 1: the row has 4 numbers"),
        ("900 900 1\n901 900 1\n0 0 0\n900 901 1\n901 901 1".into(), "point (0, 0) lies far"),
        ("0 0 1\n1 0 1\n0 1 1\n0 1 2".into(), "levels 1 and 2 at (0, 1)"),
        ("E,N,H,Geoid height\n0,0,1,47\n1,0,1,47\n0,1,1,47".into(), "line 1: the header must name"),
        ("x,y,WaterDepth\n0,0,1\n1,0,1\n0,1,1".into(), "line 1: the header must name"),
        ("Peg,x,y\n1,0,0\n2,1,0\n3,0,1".into(), "line 1: the header must name"),
        ("# origin: N5000 E1000 H100\n0 0 1\n1 0 1\n0 1 1".into(), "line 1: the remark seems"),
        ("Station East,Target East,North,z\n0,0,0,1\n0,1,0,1\n0,0,1,1".into(), "line 1: the header must name"),
        ("x,y,code\n0,0,1\n1,0,1\n0,1,1".into(), "line 1: the header must name"),
        ("Point No X Y Z Code\n1 0 0 2 7\n2 1 0 2 7\n3 0 1 2 7".into(), "line 1: the header has more words"),
        ("x y z code\n0 0 2 7\n1 0 2 7\n1 1 7\n0 1 2 7".into(), "line 4: the row has fewer numbers"),
        ("# first y and then x and z\n0 0 1\n1 0 1\n0 1 1".into(), "line 1: the remark seems"),
        ("0 0 1\n9 0 2\n5 5 -888\n0 9 1\n9 9 2".into(), "line 3: the level -888 lies far"),
        (grid(10.0, |x, y| if x + y == 0.0 { 999.0 } else { 5.0 }), "line 6: the level 999 lies far"),
        ("x,y,z,note\n0,0,1,\"top\n1,0,1,\n0,1,1,".into(), "quotation mark"),
    ] {
        let message = surface(text.as_bytes()).err().map(|fault| fault.to_string()).unwrap_or_default();
        assert!(message.contains(words), "{text}: {message}");
    }
}

#[test]
fn a_crest_and_a_toe_stay_sharp_with_few_points() {
    let list = String::from_iter([0.0, 10.0, 20.0, 40.0].map(|x| format!("{x} 0 {0}\n{x} 20 {0}\n", slope(x, 0.0))));
    for text in [grid(0.5, slope), list] {
        let mesh = meshed(&[&text], "", &[]).unwrap();
        let departure = mesh.remarks.departure.as_ref().unwrap();
        assert!(departure.tops[0].moved.greatest < 0.01 && departure.points < 60, "{:?}", departure.tops[0].moved);
        assert_size(&mesh, "layer 0", 11_000.0, 1e-4);
        assert_size(&mesh, "ground", 600.0 + 200.0 * 2f64.sqrt(), 1e-3);
    }
}

#[test]
fn noise_is_averaged_away_and_the_volume_is_kept() {
    let mut random = fastrand::Rng::with_seed(1);
    let mesh =
        meshed(&[&grid(0.1, |x, y| slope(x, y) + 0.2 * (random.f64() - 0.5))], "terrain.points=30", &[]).unwrap();
    assert_size(&mesh, "layer 0", 11_000.0, 2e-4);
    // That of the noise alone is 0.058.
    let rms = mesh.remarks.departure.unwrap().tops[0].moved.rms;
    assert!((0.055..0.065).contains(&rms), "{rms}");
}

#[test]
fn a_layer_pinches_out_with_no_skin_and_no_sliver() {
    // The second file follows the ground where it would rise above it, and the first does not.
    for second in [grid(1.0, |_, _| 15.0), grid(1.0, |x, y| slope(x, y).min(15.0))] {
        let mesh = meshed(&[&grid(1.0, slope), &second, &grid(2.0, |x, _| 8.0 - 0.4 * x)], "", &[]).unwrap();
        assert_size(&mesh, "layer 0", 20.0 * 62.5, 5e-3);
        assert_size(&mesh, "layer 2", 20.0 * 80.0, 5e-3);
        assert!(mesh.groups[0].members.iter().all(|&cell| mesh.centroid(cell)[0] < 15.0));
        let fullness = |cell: Entity| {
            let edges = cell.parts().filter(|part| part.dim() == 1).map(|edge| mesh.size(edge));
            mesh.size(cell) / edges.fold(0.0, f64::max).powi(3)
        };
        let least = mesh.whole_cells().map(fullness).fold(1.0, f64::min);
        assert!(least > 2e-5, "{least}");
    }
}

#[test]
fn a_concave_outline_leaves_out_the_gaps_and_a_position_picks_its_patch() {
    let ground = grid(1.0, |x, y| if x > 30.5 && y > 10.5 { -9999.0 } else { slope(x, y) });
    let keys = "terrain.outline=[[0, 0], [40, 0], [40, 10.3], [30, 10.3], [30, 20], [0, 20], [0, 0]];\
                load.1.boundary={x=[2.5, 7], y=[3, 9], z=20}";
    let mesh = meshed(&[&ground], keys, &[]).unwrap();
    assert_size(&mesh, "base", 703.0, 1e-12);
    assert_size(&mesh, "layer 0", 11_000.0 - 970.0, 1e-4);
    let is_within = |[x, y, z]: [f64; 3]| (2.5..=7.0).contains(&x) && (3.0..=9.0).contains(&y) && z == 20.0;
    let patch: f64 =
        mesh.outer_facets().filter(|&own| mesh.corners(own).all(is_within)).map(|own| mesh.size(own)).sum();
    assert!((patch - 27.0).abs() < 1e-9, "{patch}");
    assert!(meshed(&[&ground], "", &[]).unwrap_err().contains("0.asc: it has no data at (31, 11), inside the outline"));
}

#[test]
fn the_mark_of_a_gap_is_a_level_among_its_like() {
    assert_eq!(surface(b"0 0 -999\n90 0 -995\n0 90 -990\n90 90 -992").unwrap().level([0.0; 2]), -999.0);
}

#[test]
fn a_patch_on_a_flat_beside_a_curved_crest_is_whole_or_refused() {
    let cone = grid(0.5, |x, y| (26.0 - (x - 20.0).hypot(y - 10.0)).clamp(10.0, 20.0));
    let mesh = meshed(&[&cone], "terrain.points=30;load.1.boundary={x=[16, 24], y=[6, 14], z=20}", &[]).unwrap();
    let is_within = |[x, y, z]: [f64; 3]| (16.0..=24.0).contains(&x) && (6.0..=14.0).contains(&y) && z == 20.0;
    let patch: f64 =
        mesh.outer_facets().filter(|&own| mesh.corners(own).all(is_within)).map(|own| mesh.size(own)).sum();
    assert!((patch - 64.0).abs() < 1e-9, "{patch}");
    let message = meshed(&[&cone], "terrain.points=30;load.1.boundary={z=[14, 15]}", &[]).unwrap_err();
    assert!(message.contains("load.1.boundary: the position covers"), "{message}");
}

#[test]
fn a_load_given_in_plan_leaves_out_the_base_and_the_sides() {
    for (boundary, expected) in [("{x=[0, 7], y=[4, 9]}", 35.0), ("{x=0, y=[4, 9]}", 100.0)] {
        let keys = format!("support=[{{boundary='base', fix=['x', 'y', 'z']}}];load.1.boundary={boundary}");
        let (job, mut mesh) = with_job(&[&grid(2.0, slope)], &keys, &[]).unwrap();
        let binding = model::bind::bind(&job, &mut mesh).unwrap();
        let loaded: f64 = binding.loads[1].iter().map(|&own| mesh.size(own)).sum();
        assert!((loaded / expected - 1.0).abs() < 1e-3, "{boundary}: {loaded}");
    }
}

#[test]
fn a_wall_stays_within_the_levels_of_its_list() {
    let wall = "0 0 20\n0 20 20\n20 0 20\n20 20 20\n20.1 0 10\n20.1 20 10\n45 0 10\n45 20 10";
    let mesh = meshed(&[wall], "terrain.points=20", &[]).unwrap();
    let ground = mesh.groups.iter().find(|group| group.name.as_deref() == Some("ground")).unwrap();
    assert!(ground.members.iter().all(|&own| mesh.corners(own).all(|at| (10.0..=20.0).contains(&at[2]))));
}

#[test]
fn what_makes_no_body_is_refused() {
    let ground = grid(2.0, slope);
    for (second, keys, words) in [
        (5.0, "terrain.base=25", "the layers leave no body"),
        (25.0, "", "terrain.layer.0 (\"layer 0\"): nothing is left"),
        (-5.0, "", "nowhere above the base"),
        (5.0, "terrain.outline=[[0, 0], [9, 9], [9, 0], [0, 7]]", "crosses or touches itself"),
        (5.0, "terrain.outline=[[0, 0], [50, 0], [0, 9]]", "no data at (50, 0)"),
        (5.0, "model.kind=plane_strain", "a terrain is a 3D body"),
    ] {
        let message = meshed(&[&ground, &grid(2.0, |_, _| second)], keys, &[]).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_bank_that_is_smoothed_away_is_listed_and_its_zone_restores_it() {
    let bank = |x: f64, y: f64| ((x - 33.0) * 4.0).clamp(0.0, 1.0) * (2.5 - (y - 10.0).abs()).clamp(0.0, 1.0);
    let ground = grid(0.25, |x, y| 15.0 + 5.0 * (x / 9.0).cos() + bank(x, y));
    let lost = |zones: &[Zone]| {
        let banks = meshed(&[&ground], "terrain.points=12", zones).unwrap().remarks.departure.unwrap().banks;
        banks.into_iter().find(|bank| bank.run > 0.4 && bank.rises[0] > 1.5 * bank.rises[1])
    };
    let found = lost(&[]).unwrap();
    assert!((found.place[0] - 33.0).abs() < 0.5 && found.rises[0] > 0.9, "{found:?}");
    assert_eq!(lost(&[found.zone]), None);
}
