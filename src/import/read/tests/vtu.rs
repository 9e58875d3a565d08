//! meshio 5.3 saved `ring.xdmf` as `ring-meshio.vtu`, and VTK 9.7 saved that as the other rings. `planes.vtu` and
//! `solids.vtu` have a cell of each type, with its nodes at VTK's own parametric coordinates.

use base::testing::warnings_of;
use mesh::build::checks::*;

use super::*;

const SQUARE: &str = "0 0 0  1 0 0  1 1 0  0 1 0";
const BESIDE: &str = "1 0 0  3 0 0  3 1 0  1 1 0";

/// Of quadrilaterals. Each field is a name and its values.
fn piece(points: &str, cells: &[&str], fields: &[(&str, &str)]) -> String {
    let array = |name: &str, values: &str| format!("<DataArray type='Float64' Name='{name}'>{values}</DataArray>");
    let offsets: String = (1..=cells.len()).map(|cell| format!("{} ", 4 * cell)).collect();
    format!(
        "<Piece NumberOfPoints='{}' NumberOfCells='{}'><Points>{}</Points><Cells>{}{}{}</Cells>\
         <CellData>{}</CellData></Piece>",
        points.split_whitespace().count() / 3,
        cells.len(),
        array("Points", points),
        array("connectivity", &cells.join(" ")),
        array("offsets", &offsets),
        array("types", &"9 ".repeat(cells.len())),
        fields.iter().map(|(name, values)| array(name, values)).collect::<String>()
    )
}

/// With its warnings.
fn grid(pieces: &str) -> (Mesh, String) {
    let mut mesh = None;
    let text = format!("<VTKFile><UnstructuredGrid>{pieces}</UnstructuredGrid></VTKFile>");
    let warnings = warnings_of(|| mesh = Some(from_bytes(text).unwrap()));
    (mesh.unwrap(), warnings)
}

#[test]
fn every_encoding_gives_the_mesh_that_it_was_converted_from() {
    let source = fixture("ring-41.msh");
    for name in ["meshio", "ascii", "binary", "raw", "lz4", "lzma"].map(|name| format!("ring-{name}.vtu")) {
        assert_eq!(warnings_of(|| drop(fixture(&name))), "");
        let mesh = fixture(&name);
        assert_eq!((&mesh.points, mesh.cells.len()), (&source.points, source.cells.len()), "{name}");
        assert_close(volume(&mesh), volume(&source));
        assert_close(group_size(&mesh, "gmsh:physical:1"), 0.75);
        assert_close(group_size(&mesh, "gmsh:physical:2"), group_size(&source, "bore"));
        assert_eq!(mesh.groups.iter().map(|group| group.tag).collect::<Vec<_>>(), [1, 2, 3, 4].map(Some));
    }
}

#[test]
fn every_cell_type_has_its_nodes_in_order() {
    let solids = [(&[10, 24, 71][..], 1.0 / 6.0), (&[13, 26, 32, 73], 0.5), (&[11, 12, 25, 29, 72], 1.0)];
    let planes = [(&[5, 22, 34, 69][..], 0.5), (&[8, 9, 23, 28, 70], 1.0)];
    for (name, sizes) in [("solids.vtu", &solids[..]), ("planes.vtu", &planes)] {
        let mesh = fixture(name);
        assert!(mesh.midpoints.is_empty(), "an edge of {name} is curved");
        for &(types, size) in sizes {
            types.iter().for_each(|code| assert_close(group_size(&mesh, &format!("type:{code}")), size));
        }
    }
}

#[test]
fn an_old_file_has_two_edges_of_a_lagrange_hexahedron_exchanged() {
    let words = text("solids.vtu").split_whitespace().collect::<Vec<_>>().join(" ");
    let old = words.replace("version=\"2.3\"", "version=\"1.0\"").replace(" 144 145 ", " 145 144 ");
    assert_eq!(from_bytes(old).unwrap(), fixture("solids.vtu"));
}

#[test]
fn a_strip_is_its_triangles_in_the_group_of_the_cell() {
    let (mesh, _) = grid(&piece(BESIDE, &["0 1 3 2"], &[("soil", "1")]).replace(">9 <", ">6<"));
    assert_close(group_size(&mesh, "soil:1"), 2.0);
}

#[test]
fn pieces_and_separate_cells_are_joined_but_a_crack_is_not() {
    let [left, right] =
        [(SQUARE, "7"), (BESIDE, "8")].map(|(points, soil)| piece(points, &["0 1 2 3"], &[("soil", soil)]));
    let (mesh, warnings) = grid(&(left + &right));
    assert_eq!((mesh.points.len(), warnings.as_str()), (6, ""));
    assert_close(group_size(&mesh, "soil:8"), 2.0);
    let points = format!("{SQUARE} {BESIDE}");
    assert_eq!(grid(&piece(&points, &["0 1 2 3", "4 5 6 7"], &[("soil", "7 8")])), (mesh, warnings));

    let cracked = piece(&points, &["0 1 2 3", "1 5 6 7"], &[]);
    let below = piece("0 -1 0  1 -1 0  1 0 0  0 0 0", &["0 1 2 3"], &[]);
    for (pieces, perimeter) in [(cracked.clone(), 10.0), (cracked.replace("1 0 0  3", "2 0 0  3") + &below, 12.0)] {
        let (mesh, warnings) = grid(&pieces);
        assert_close(boundary_size(&mesh), perimeter);
        assert!(warnings.contains("1 pairs of nodes coincide"), "{warnings}");
    }
}

#[test]
fn patches_are_joined_through_the_rounding_of_their_points() {
    // Two patches of two cells, as MFEM writes a refined plot with six digits.
    let points = "0 0 0  1 0 0  1 1 0  0 1 0  0.333333 0 0  0.333333 1 0
                  1.00001 0 0  3 0 0  3 1 0  0.999999 1 0  2 0 0  2 1 0";
    let patches = ["0 4 5 3", "4 1 2 5", "6 10 11 9", "10 7 8 11"];
    let (mesh, warnings) = grid(&piece(points, &patches, &[]));
    assert_close(boundary_size(&mesh), 8.0);
    assert!(warnings.contains("2 patches") && warnings.lines().count() == 1, "{warnings}");
    // A true gap stays, and so do two bodies of their own.
    assert_eq!(grid(&piece(&points.replace("1.00001", "1.001"), &patches, &[])).0.points.len(), 11);
    assert_eq!(grid(&piece(points, &patches[..3], &[])).0.points.len(), 10);
}

#[test]
fn a_size_that_is_too_large_is_passed_over_as_vtk_does() {
    use base64::Engine;
    let with_size = |size: u32| {
        let data =
            base64::engine::general_purpose::STANDARD.encode([&size.to_le_bytes()[..], &7f64.to_le_bytes()].concat());
        let piece = piece(SQUARE, &["0 1 2 3"], &[("soil", &data)]).replace("'soil'", "'soil' format='binary'");
        from_bytes(format!("<VTKFile><UnstructuredGrid>{piece}</UnstructuredGrid></VTKFile>"))
    };
    [8, 12, u32::MAX].into_iter().for_each(|size| assert_close(group_size(&with_size(size).unwrap(), "soil:7"), 1.0));
    assert_refused(with_size(4), "should have 8 bytes, but has 4");
}

#[test]
fn a_file_of_zeros_is_refused_before_it_is_unpacked() {
    // As many bytes as deflate could make of the file, and far more numbers than a mesh packs into it.
    let claim = format!("Points=\"2500000\"{}", " ".repeat(60_000));
    assert_refused(edited("ring-lz4.vtu", "Points=\"26\"", &claim), "more than the file can hold");
}

#[test]
fn only_whole_numbers_make_groups_and_ghosts_are_left_out() {
    for ghosts in [("vtkGhostType", "1 0"), ("vtkGhostLevels", "2 0")] {
        let fields = [ghosts, ("vtkOriginalCellIds", "3 4"), ("stress", "0.5 1"), ("soil", "3 4")];
        let (mesh, warnings) = grid(&piece(&format!("{SQUARE} {BESIDE}"), &["0 1 2 3", "1 5 6 2"], &fields));
        assert_close(volume(&mesh), 2.0);
        assert_eq!((mesh.groups.len(), group(&mesh, "soil:4").tag), (1, Some(4)));
        assert!(warnings.contains("left out 1 ghost"), "{warnings}");
    }
}

#[test]
fn a_damaged_file_is_refused() {
    assert_refused(edited("ring-ascii.vtu", "Cells=\"51", "Cells=\"50"), "should have 50 numbers, but has 51");
    assert_refused(edited("ring-binary.vtu", "Points=\"26", "Points=\"25"), "should have 600 bytes, but has 624");
    assert_refused(edited("ring-lz4.vtu", "Points=\"26", "Points=\"99999999999"), "more than the file can hold");
    assert_refused(edited("ring-lz4.vtu", "LZ4", "ZLib"), "compressed data of this array are damaged");
    assert_refused(edited("ring-lz4.vtu", "LZ4", "Zfp"), "\"vtkZfpDataCompressor\" is not supported");
    assert_refused(edited("ring-meshio.vtu", "eJ", "e?"), "base64 data");
    assert_refused(
        edited(
            "planes.vtu",
            "5 8 9 22 23 28\n          34 69 70\n        </DataArray>\n      </Cells>",
            "5 8 42 22 23 28 34 69 70</DataArray></Cells>",
        ),
        "type 42 with 4 nodes",
    );
    assert_refused(edited("planes.vtu", "0 1 2 3 4 5", "0 1 99 3 4 5"), "element 0 uses node 99");
    assert_refused(edited("planes.vtu", "3 7 11", "3 2 11"), "a rising offset");
}
