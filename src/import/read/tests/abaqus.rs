use mesh::Point;
use mesh::build::checks::*;
use mesh::build::vector::{distance, mean};

use super::*;

const TRIANGLE: &str = "*Node\n1, 0, 0\n2, 1, 0\n3, 0, 1\n*Element, type=CPE3, elset=E\n1, 1, 2, 3\n";

fn centre(mesh: &Mesh, name: &str) -> Point {
    mean(group_points(mesh, name).into_iter())
}

fn read_files(files: &[(String, String)]) -> Result<Mesh, MeshError> {
    let directory = tempfile::tempdir().unwrap();
    fs::create_dir(directory.path().join("sub")).unwrap();
    files.iter().for_each(|(name, text)| fs::write(directory.path().join(name), text).unwrap());
    read(&directory.path().join(&files[0].0), None)
}

#[test]
fn instances_are_shifted_and_then_turned() {
    let mesh = fixture("blocks.inp");
    assert_close(volume(&mesh), 2.0 + 0.5 + 1.0 / 6.0);
    assert!(distance(centre(&mesh, "Turned.Solid"), [-0.5, 3.5, 0.5]) < 1e-14);
    assert!(group_points(&mesh, "End, <turned>").iter().all(|point| (point[1] - 4.0).abs() < 1e-14));
    assert_eq!(group_points(&mesh, "Joint:nodes"), [[0.0, -3.0, 2.0]]);
}

#[test]
fn sets_and_surfaces_become_groups() {
    let mesh = fixture("blocks.inp");
    let expected = [
        ("Cubes", 3, 2.0),
        ("Shaft", 3, 0.5),
        ("Fixed.Top", 2, 1.0),
        ("Walls", 2, 2.5 + 2.0_f64.sqrt()),
        ("Joint", 2, 0.5),
    ];
    for (name, dim, size) in expected {
        assert_eq!(group(&mesh, name).dim, dim);
        assert_close(group_size(&mesh, name), size);
    }
    assert_eq!(group(&mesh, "Joint").members[0].cell as usize, mesh.cells.len() - 1);
    assert!(mesh.groups.iter().all(|group| group.name.as_deref() != Some("_End_S4")));
}

#[test]
fn faces_are_numbered_as_the_manual_has_them() {
    let nodes = "*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n";
    let types: [(&str, &str, &[&str]); 5] = [
        ("C3D8", "1,2,3,4,5,6,7,8", &["1234", "5678", "1256", "2367", "3478", "1458"]),
        ("C3D6", "1,2,3,5,6,7", &["123", "567", "1256", "2367", "1357"]),
        ("C3D5", "1,2,3,4,5", &["1234", "125", "235", "345", "145"]),
        ("C3D4", "1,2,3,5", &["123", "125", "235", "135"]),
        ("CPS4R", "1,2,3,4", &["12", "23", "34", "14"]),
    ];
    let number = |&[x, y, z]: &Point| b'1' + [[0, 3], [1, 2]][x as usize][y as usize] + 4 * z as u8;
    for (name, corners, faces) in types {
        for (face, label) in faces.iter().zip(1..) {
            let deck = format!("{nodes}*Element, type={name}\n1,{corners}\n*Surface, name=F\n1, S{label}\n");
            let mut found: Vec<_> = group_points(&from_bytes(deck).unwrap(), "F").iter().map(number).collect();
            found.sort_unstable();
            found.dedup();
            assert_eq!(found, face.as_bytes(), "S{label} of {name}");
        }
    }
}

#[test]
fn a_system_moves_the_nodes_that_follow() {
    let mesh = from_bytes(format!("*System\n5, 0, 0, 5, 2, 0\n4, 0, 0\n{TRIANGLE}")).unwrap();
    assert_eq!(mesh.points, [[5.0, 0.0, 0.0], [5.0, 1.0, 0.0], [4.0, 0.0, 0.0]]);
}

#[test]
fn includes_nest_and_may_hold_data_alone() {
    let files = [
        ("deck.inp", "*Node\n*Include, input=sub\\nodes.txt\n*Element, type=CPE3, elset=E, input=\"sub/the cells\"\n"),
        ("sub/nodes.txt", "1\t0\t0\n*INCLUDE,\n INPUT=more.txt\n"),
        ("sub/more.txt", "2, 1\n3, , 1"),
        ("sub/the cells", "1, 1, 2, 3\n"),
    ];
    let files = files.map(|(name, text)| (name.to_owned(), text.to_owned()));
    assert_eq!(read_files(&files).unwrap(), from_bytes(TRIANGLE).unwrap());
    assert_refused(read_files(&files[..2]), "nodes.txt, line 2: cannot read the included file");
}

#[test]
fn includes_have_limits() {
    let chain = |length: usize, times: usize, last: &str| {
        let link = |i: usize| (format!("{i}.inp"), format!("*Include, input={}.inp\n", i + 1).repeat(times));
        read_files(&(0..length).map(link).chain([(format!("{length}.inp"), last.to_owned())]).collect::<Vec<_>>())
    };
    assert_eq!(chain(16, 1, TRIANGLE).unwrap().cells.len(), 1);
    assert_refused(chain(17, 1, TRIANGLE), "more than 16 deep");
    assert_refused(chain(16, 10, "**"), "more than 100 times");
    assert_refused(chain(2, 1, "*Include, input=sub/../0.inp"), "includes itself");
}

#[test]
fn sets_and_instances_cannot_multiply_without_end() {
    assert_refused(from_bytes(TRIANGLE.to_owned() + &"*Elset, elset=E\nE\n".repeat(64)), "times on average");
    let nodes: String = (1..3000).map(|tag| format!("{tag}, 0\n")).collect();
    let instances = "*Instance, name=I, part=P\n*End Instance\n".repeat(2000);
    assert_refused(from_bytes(format!("*Part, name=P\n*Node\n{nodes}*End Part\n{instances}")), "more than 1000 times");
}

#[test]
fn what_would_give_another_body_is_refused() {
    let with = |more: &str| from_bytes(format!("{TRIANGLE}{more}"));
    assert_refused(with("2, 1, 2\n"), "element 2 does not have the 3 nodes of a CPE3");
    assert_refused(with("2, 1, 2\n3, 1, 2, 3\n"), "line 8: element 2 does not have");
    assert_refused(with("1, 3, 2, 1\n"), "element 1 is defined twice");
    assert_refused(with("*Node\n3, 0, 2\n"), "node 3 is defined twice");
    assert_refused(with("*Node\n4, 0,5, 1,5, 0,0\n"), "decimal points");
    assert_refused(with("*Ngen\n"), "line 7: *NGEN makes or moves nodes");
    assert_refused(with("*Element, type=COH2D4\n"), "type COH2D4");
    assert_refused(with("*Elset, elset=A\nB\n"), "no element set \"B\"");
    assert_refused(with("*Surface, name=A\nE, S4\n"), "element 1 has no such face");
    assert_refused(with("*Element, type=B21\n2, 1, 2\n*Beam Section\n"), "beams of type B21");
    assert_refused(edited("blocks.inp", "*End Assembly", ""), "it is cut off");
    assert_refused(edited("blocks.inp", "part=CUBE", "part=Ball"), "line 27: there is no part \"Ball\"");
}

#[test]
fn an_include_from_another_machine_is_found_beside_the_deck() {
    for written in [r"C:\Temp\Cells.inp", "/home/elsewhere/cells.inp", "CELLS.INP"] {
        let files = [("deck.inp".into(), format!("*Include, input={written}")), ("cells.inp".into(), TRIANGLE.into())];
        assert_eq!(read_files(&files).unwrap().cells.len(), 1);
    }
}
