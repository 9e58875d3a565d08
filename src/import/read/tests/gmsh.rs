use std::f64::consts::PI;

use base::testing::warnings_of;
use mesh::build::checks::*;
use mesh::build::vector::middle;
use mesh::edges;

use super::*;

/// A rectangle of two triangles with sparse, unsorted numbers. Its surface is in two groups. A letter before a
/// number is its binary type: int, size_t or double.
const RECTANGLE_2: &str = "$Nodes 4 i90 d2 d1 d0 i7 d0 d0 d0 i2000000000 d0 d1 d0 i8 d2 d0 d0 $EndNodes \
    $Elements 5 i1 i1 i2 i1 i5 i1 i7 i8 i2 i4 i2 i2 i5 i1 i7 i8 i90 i3 i5 i1 i7 i90 i2000000000 \
    i4 i6 i1 i7 i8 i90 i5 i6 i1 i7 i90 i2000000000 $EndElements";
const RECTANGLE_40: &str = "$Entities s0 s1 s1 s0 i1 d0 d0 d0 d2 d0 d0 s1 i-5 s0 i1 d0 d0 d0 d2 d1 d0 s2 i5 i6 s1 i1 \
    $EndEntities $Nodes s1 s4 i1 i2 i0 s4 i90 d2 d1 d0 i7 d0 d0 d0 i2000000000 d0 d1 d0 i8 d2 d0 d0 $EndNodes \
    $Elements s2 s3 i1 i1 i1 s1 i1 i7 i8 i1 i2 i2 s2 i2 i7 i8 i90 i3 i7 i90 i2000000000 $EndElements";
const RECTANGLE_41: &str = "$Unknown $Nodes d1 $EndUnknown \
    $Entities s0 s1 s1 s0 i1 d0 d0 d0 d2 d0 d0 s1 i-5 s0 i1 d0 d0 d0 d2 d1 d0 s2 i5 i6 s1 i1 $EndEntities \
    $Nodes s1 s4 s7 s2000000000 i2 i1 i0 s4 s90 s7 s2000000000 s8 d2 d1 d0 d0 d0 d0 d0 d1 d0 d2 d0 d0 $EndNodes \
    $Elements s2 s3 s1 s3 i1 i1 i1 s1 s1 s7 s8 i2 i1 i2 s2 s2 s7 s8 s90 s3 s7 s90 s2000000000 $EndElements";

fn binary(version: &str, body: &str, size: usize, big_endian: bool) -> Vec<u8> {
    let stated_size = if version == "4.1" { size } else { 8 };
    let mut bytes = format!("$MeshFormat\n{version} 1 {stated_size}\n").into_bytes();
    for word in ["i1", "$EndMeshFormat"].into_iter().chain(body.split_whitespace()) {
        let mut value = match word.split_at(1) {
            ("i", number) => number.parse::<i32>().unwrap().to_le_bytes().to_vec(),
            ("s", number) => number.parse::<u64>().unwrap().to_le_bytes()[..size].to_vec(),
            ("d", number) => number.parse::<f64>().unwrap().to_le_bytes().to_vec(),
            _ => {
                bytes.extend(format!("\n{word}\n").bytes());
                continue;
            }
        };
        if big_endian {
            value.reverse();
        }
        bytes.extend(value);
    }
    bytes
}

pub fn binary_rectangles() -> Vec<Vec<u8>> {
    let versions = [("2.2", RECTANGLE_2), ("4", RECTANGLE_40), ("4.1", RECTANGLE_41)];
    let layouts = [(8, false), (8, true), (4, false), (4, true)];
    versions.iter().flat_map(|(version, body)| layouts.map(|(size, big)| binary(version, body, size, big))).collect()
}

#[test]
fn every_binary_layout_gives_the_same_mesh() {
    let meshes: Vec<_> = binary_rectangles().iter().map(|bytes| from_bytes(bytes).unwrap()).collect();
    assert_close(volume(&meshes[0]), 2.0);
    let groups: Vec<_> = meshes[0].groups.iter().map(|group| (group.dim, group.tag, group.members.len())).collect();
    assert_eq!(groups, [(1, Some(5), 1), (2, Some(5), 2), (2, Some(6), 2)]);
    meshes.iter().for_each(|mesh| assert_eq!(mesh, &meshes[0]));
}

#[test]
fn every_version_gives_the_same_ring() {
    let first = fixture("ring-41.msh");
    for name in ["41", "40", "22", "22-binary", "41-parts", "3", "3-binary"].map(|name| format!("ring-{name}.msh")) {
        assert_eq!(warnings_of(|| drop(fixture(&name))), "");
        let mesh = fixture(&name);
        assert_eq!((mesh.points.len(), mesh.cells.len(), mesh.groups.len()), (26, 53, 4), "{name}");
        // A sector with straight sides: (2² − 1²) sin 30° / 2.
        assert_close(group_size(&mesh, "base"), 0.75);
        assert_close(group_size(&mesh, "lower"), 0.75);
        assert_close(group_size(&mesh, "bore"), group_size(&first, "bore"));
        assert_close(group_size(&mesh, "all"), volume(&first));
        assert_close(boundary_size(&mesh), boundary_size(&first));
    }
}

#[test]
fn a_quadratic_ring_keeps_its_curves() {
    for name in ["ring-22.msh", "ring-22-binary.msh"] {
        let mesh = fixture(name);
        // A parabola through three points of a 30° arc misses 1.6e-4 of its sector.
        assert!((volume(&mesh) / (PI / 2.0) - 1.0).abs() < 2e-4, "{}", volume(&mesh));
        for member in &group(&mesh, "bore").members {
            let on_facet = |(edge, _): &(&[usize; 2], _)| edge.iter().all(|corner| member.corners >> corner & 1 == 1);
            for (edge, point) in edges(3).iter().zip(mesh.midpoints[member.cell as usize]).filter(on_facet) {
                let [a, b] = edge.map(|corner| mesh.points[mesh.cells[member.cell as usize][corner] as usize]);
                assert!((point[0].hypot(point[1]) - 1.0).abs() < 1e-9 && (point[2] - middle(a, b)[2]).abs() < 0.01);
            }
        }
    }
}

#[test]
fn physical_tag_zero_is_no_group() {
    let nodes = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n";
    let with = |element: &str| from_bytes(format!("{nodes}$Elements\n1\n{element}\n$EndElements\n"));
    assert!(with("1 2 2 0 1 1 2 3").unwrap().groups.is_empty());
    assert_refused(with("5 2 0 1 2 4"), "mesh, line 12: element 5 uses node 4, which is not defined");
    assert_refused(with("5 21 0 1 2 3"), "line 12: elements of type 21");
    assert_refused(with("5 2 0 1 2 3 4"), "expected $EndElements, but found \"4\"");
}

#[test]
fn a_header_cannot_claim_more_than_the_file_holds() {
    let claim = |from, to| from_bytes(binary("4.1", &RECTANGLE_41.replace(from, to), 8, false));
    assert_refused(claim("$Nodes s1 s4", "$Nodes s1 s400000000"), "claims 400000000 nodes");
    assert_refused(claim("i2 s2 s2", "i2 s18446744073709551615 s2"), "claims 18446744073709551615 elements");
    assert_refused(claim("$Elements s2 s3", "$Elements s2 s4"), "do not add up");
    assert_refused(edited("ring-22.msh", "$Nodes\n", "$Nodes\n9999999"), "line 12: the header claims");
    assert_refused(edited("ring-41.msh", "4.1", "5.0"), "MSH version 5 cannot be read");
}

#[test]
fn one_partition_of_several_is_refused() {
    let entities = "$PartitionedEntities s2 s0 s0 s1 s1 s0 i2 i2 i1 s2 i1 i2 d0 d0 d0 d1 d1 d0 s0 s0 \
        i2 i2 i1 s1 i1 d0 d0 d0 d1 d1 d0 s0 s0 $EndPartitionedEntities";
    assert_refused(from_bytes(binary("4.1", &format!("{entities} {RECTANGLE_41}"), 8, false)), "without partition 2");
}

#[test]
fn the_oldest_versions_are_read() {
    let sizes = |mesh: Mesh| mesh.groups.iter().map(|group| (group.tag, group.members.len())).collect::<Vec<_>>();
    assert_close(volume(&fixture("ring-1.msh")), volume(&fixture("ring-41.msh")));
    assert_eq!(sizes(fixture("ring-1.msh")), sizes(fixture("ring-41.msh")));
    let version_2_0 = "$MeshFormat\n2 0 8 text\n$EndMeshFormat\n$PhysicalNames\n1\n7 \"soil\"\n$EndPhysicalNames\n\
        a remark\n$Nodes\n3 nodes\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n$Elements\n1\n1 2 3 7 1 0 1 2 3\n$EndElements";
    assert_close(group_size(&from_bytes(version_2_0).unwrap(), "soil"), 0.5);
}

#[test]
fn a_surface_that_was_not_saved_is_named() {
    let with_surface = RECTANGLE_41
        .replace("s0 s1 s1 s0", "s0 s1 s2 s0")
        .replace("$EndEntities", "i2 d2 d0 d0 d4 d1 d0 s0 s0 $EndEntities");
    let warnings = warnings_of(|| drop(from_bytes(binary("4.1", &with_surface, 8, false)).unwrap()));
    assert!(warnings.contains("surface 2 around (3, 0.5, 0)") && warnings.contains("physical group"), "{warnings}");
}

#[test]
fn a_name_needs_no_dimension() {
    for names in [
        "7 \"top soil\"\n8 \"base\"",
        "7 top soil\n8 base",
        "-1 7 \"top soil\"\n-1 8 base",
        "0 7 \"top soil\"\n0 8 \"base\"",
    ] {
        let mesh = from_bytes(format!(
            "$MeshFormat\n2.1 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n{names}\n$EndPhysicalNames\n\
             $Nodes\n3\n1 0 0 0\n2 4 0 0\n3 0 1 0\n$EndNodes\n$Elements\n2\n1 1 2 8 1 1 2\n2 2 2 7 1 1 2 3\n$EndElements"
        ))
        .unwrap();
        assert_eq!(["top soil", "base"].map(|name| group_size(&mesh, name)), [2.0, 4.0], "{names}");
    }
}
