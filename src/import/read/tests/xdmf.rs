use mesh::build::checks::*;

use super::*;

const POINTS: &str = r#"Format="XML">0.0 0.0 2.0 0.0 2.0 1.0 0.0 1.0"#;
const COORDINATES: [f32; 8] = [0.0, 0.0, 2.0, 0.0, 2.0, 1.0, 0.0, 1.0];

#[test]
fn a_mixed_topology_gives_the_mesh_that_it_was_converted_from() {
    let (mesh, source) = (fixture("ring.xdmf"), fixture("ring-41.msh"));
    assert_eq!((&mesh.points, &mesh.cells), (&source.points, &source.cells));
    assert_eq!(group(&mesh, "gmsh:physical:2").members, group(&source, "bore").members);
    assert_eq!(mesh.groups.iter().map(|group| group.tag).collect::<Vec<_>>(), [1, 2, 3, 4].map(Some));
}

#[test]
fn grids_of_tags_become_groups() {
    let mesh = fixture("square.xdmf");
    assert_eq!((mesh.cells.len(), mesh.groups.len()), (2, 4));
    assert_close(group_size(&mesh, "sides:1"), 2.0);
    assert_close(group_size(&mesh, "sides:2"), 1.0);
    assert_eq!((group(&mesh, "soils:0").members[0].cell, group(&mesh, "soils:1").members[0].cell), (1, 0));
}

#[test]
fn a_number_that_two_attributes_have_is_no_tag() {
    let mesh = edited("square.xdmf", "1.5 2.0", "1 2").unwrap();
    let tags = ["soils:0", "soils:1", "density:1", "sides:1"].map(|name| group(&mesh, name).tag);
    assert_eq!(tags, [Some(0), None, None, Some(1)]);
}

#[test]
fn heavy_data_gives_the_same_mesh() {
    let directory = tempfile::tempdir().unwrap();
    let heavy = hdf5::File::create(directory.path().join("data.h5")).unwrap();
    heavy.new_dataset::<f32>().shape([4, 2]).create("points").unwrap().write_raw(&COORDINATES).unwrap();
    heavy.new_dataset::<f32>().chunk([4, 2]).shape([1 << 40, 2]).create("hollow").unwrap();
    heavy.close().unwrap();
    fs::write(directory.path().join("data.bin"), [&[0; 3], COORDINATES.map(f32::to_be_bytes).as_flattened()].concat())
        .unwrap();
    let with = |points: &str| {
        let file = directory.path().join("mesh.xdmf");
        fs::write(&file, text("square.xdmf").replace(POINTS, points)).unwrap();
        read(&file, None)
    };
    let inline = fixture("square.xdmf");
    assert_eq!(with(r#"Format="HDF"> data.h5:/points"#).unwrap(), inline);
    assert_eq!(with(r#"Format="HDF">C:\elsewhere\data.h5:/points"#).unwrap(), inline);
    assert_eq!(with(r#"Format="Binary" Endian="Big" Seek="3">data.bin"#).unwrap(), inline);
    assert_refused(with(r#"Format="Binary" Seek="7">data.bin"#), "claims 8 items, but there are 7");
    assert_refused(with(r#"Format="HDF">data.h5:/hollow"#), "more than the file can hold");
    assert_refused(with(r#"Format="HDF">data.h5:/absent"#), "line 11: cannot read the data in");
    assert_refused(with(r#"Format="HDF">data.bin:/points"#), "cannot read the data in");
}

#[test]
fn a_file_of_facets_is_matched_by_position() {
    let directory = tempfile::tempdir().unwrap();
    let with = |points: Option<&str>, value: &str| {
        let geometry = points.map(|points| format!("<Geometry><DataItem>{points}</DataItem></Geometry>"));
        let grid = format!(
            r#"{}<Topology Type="Polyline"><DataItem>2 3</DataItem></Topology>
            <Attribute Name="wall" Center="Cell"><DataItem>{value}</DataItem></Attribute>"#,
            geometry.unwrap_or_default()
        );
        let file = directory.path().join("facets.xdmf");
        fs::write(&file, format!("<Xdmf><Domain><Grid>{grid}</Grid></Domain></Xdmf>")).unwrap();
        read(&path("square.xdmf"), Some(&file))
    };
    let ends = |points| group_points(&with(points, "7").unwrap(), "wall:7");
    assert!(ends(None).iter().all(|point| point[1] == 1.0));
    assert!(ends(Some("9 9 9  2 0 0  0 0 0  -0 1 0")).iter().all(|point| point[0] == 0.0));
    assert_refused(with(Some("0 0 0  2 0 0  0 0 0  0 1.5 0"), "7"), "facets.xdmf, line 1: node 3 of this grid");
    assert_refused(with(None, "0.5"), "no facets are tagged");
}

#[test]
fn a_damaged_file_is_refused() {
    let with = |from, to| edited("square.xdmf", from, to);
    assert_refused(with("0 1 2 0 2 3", "0 1 2 0 2 4"), "line 7: element 1 uses node 4");
    assert_refused(with("0 1 2 0 2 3", "0 1 2 0 2 -1"), "expected a node number");
    assert_refused(with("4 2", "4000000000000 2"), "claims 8000000000000 items");
    assert_refused(with("\"XY\"", "\"XYZ\""), "do not make points");
    assert_refused(with("\"Triangle\"", "\"3DSMesh\""), "type 3DSMESH");
    assert_refused(with("DataItem[@Name=\"cells\"]", "Grid/Topology/DataItem"), "in a circle");
    assert_refused(with("</Xdmf>", ""), "the XML is broken");
    assert_refused(from_bytes("<Xdmf>".repeat(100_000)), "nests more than");
}

#[test]
fn sets_become_groups_and_an_included_part_is_named() {
    let set = |kind, members| format!(r#"<Set Name="{kind}" SetType="{kind}"><DataItem>{members}</DataItem></Set>"#);
    let mesh = edited("square.xdmf", "</Grid>", &(set("Node", "0 1") + &set("Cell", "1") + "</Grid>")).unwrap();
    assert_close(group_size(&mesh, "Node"), 2.0);
    assert_close(group_size(&mesh, "Cell"), 1.0);
    assert_refused(edited("square.xdmf", "</Grid>", &(set("Cell", "2") + "</Grid>")), "a member of the grid");
    let included = || drop(edited("square.xdmf", "</Domain>", r#"<include href="more.xdmf"/></Domain>"#).unwrap());
    assert!(base::testing::warnings_of(included).contains("more.xdmf"));
}
