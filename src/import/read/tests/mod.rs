mod abaqus;
mod decks;
mod gmsh;
mod mutation;
mod vtu;
mod xdmf;

use std::fs;
use std::path::{Path, PathBuf};

use mesh::Mesh;
use mesh::build::build;
use mesh::build::checks::assert_valid;

use super::error::{MeshError, Place};
use super::format::{parse, read};

const TEXT_FIXTURES: [&str; 7] =
    ["ring-22.msh", "ring-40.msh", "ring-41.msh", "blocks.inp", "ring.xdmf", "square.xdmf", "ring-ascii.vtu"];

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/meshes").join(name)
}

fn text(name: &str) -> String {
    fs::read_to_string(path(name)).unwrap()
}

fn fixture(name: &str) -> Mesh {
    let mesh = read(&path(name), None).unwrap();
    assert_valid(&mesh);
    mesh
}

fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Mesh, MeshError> {
    let file = Path::new("mesh");
    let mesh = build(parse(file, bytes.as_ref(), None)?).map_err(|error| MeshError::new(file, Place::File, error))?;
    assert_valid(&mesh);
    Ok(mesh)
}

#[track_caller]
fn assert_refused(result: Result<Mesh, MeshError>, words: &str) {
    let message = result.map(|mesh| mesh.cells.len()).unwrap_err().to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}

/// A fixture with one piece of it changed.
#[track_caller]
fn edited(name: &str, from: &str, to: &str) -> Result<Mesh, MeshError> {
    assert!(text(name).contains(from), "{name} lacks {from:?}");
    from_bytes(text(name).replacen(from, to, 1))
}

#[test]
fn files_as_editors_save_them_give_the_same_mesh() {
    for name in TEXT_FIXTURES {
        let (clean, text) = (fixture(name), text(name));
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        let variants = [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("\n\n{}", text.replace('\n', " \t\n\n").trim_end()).into_bytes(),
            text.replace(" 0", "\t0").into_bytes(),
            format!("\u{feff}{text}").into_bytes(),
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            text.replace("e+00", "D+00").replace(" 1.0,", " 0.1d1,").replace(" 1.5 ", " 15.0-1 ").into_bytes(),
        ];
        for (index, bytes) in variants.iter().enumerate() {
            assert_eq!(from_bytes(bytes).unwrap(), clean, "variant {index} of {name}");
        }
        assert_refused(from_bytes(utf16(&text, u16::to_le_bytes)), "UTF-8");
        assert_refused(from_bytes(utf16(&text, u16::to_be_bytes)), "UTF-8");
    }
}

#[test]
fn letter_case_changes_only_the_names() {
    for name in ["ring-22.msh", "ring-41.msh", "blocks.inp", "ring.xdmf"] {
        let (clean, lower) = (fixture(name), from_bytes(text(name).to_lowercase()).unwrap());
        assert_eq!((&clean.points, &clean.cells), (&lower.points, &lower.cells));
        assert!(clean.groups.iter().map(|group| &group.members).eq(lower.groups.iter().map(|group| &group.members)));
    }
}

#[test]
fn other_bytes_are_harmless_in_a_comment_and_refused_in_a_deck_s_names() {
    let latin_1 = |text: String| from_bytes(Vec::from_iter(text.chars().map(|letter| letter as u8)));
    assert_eq!(latin_1(format!("** Böschung\n*Heading\nFuß\n{}", text("blocks.inp"))).unwrap(), fixture("blocks.inp"));
    assert_refused(latin_1(text("blocks.inp").replace("Walls", "Wände")), "not UTF-8");
}

#[test]
fn what_is_no_mesh_is_refused_by_name() {
    assert_refused(read(&path("absent.msh"), None), "absent.msh: cannot read the mesh");
    assert_refused(read(&path(""), None), "not a regular file");
    assert_refused(read(&path("ring.geo"), None), "ring.geo: this looks like a Gmsh geometry script");
    assert_refused(read(&path("ring-41.msh"), Some(&path("square.xdmf"))), "only with an XDMF mesh");
    assert_refused(from_bytes(" \n"), "is empty");
    assert_refused(from_bytes(b"\x89HDF\r\n\x1a\n\0\0"), "name the .xdmf file");
    assert_refused(from_bytes("*Node\0"), "byte 5 is zero");
    assert_refused(from_bytes("3 1\n0 0 1"), "this is not a Gmsh");
}

#[test]
fn other_formats_are_named_with_a_way_out() {
    let files: [(&str, &[u8], &str); 13] = [
        ("a.msh", b"# vtk DataFile Version 2.0\n", "legacy VTK file"),
        ("a.msh", b"(0 \"written by Fluent\")\n(2 3)\n", "meshio convert -i ansys"),
        ("a.msh", b"MESH dimension 2 ElemType Triangle Nnode 3\n", "GiD"),
        ("a.msh", b"\x1f\x8b\x08\0", "unpack it"),
        ("a.msh", b"<!DOCTYPE html>\n<html><br>", "web page"),
        ("a.inp", b"/PREP7\nNBLOCK,6,SOLID\n", "ANSYS"),
        ("a.inp", b"*KEYWORD\n*NODE\n1 0. 0. 0.\n*ELEMENT_SOLID\n", "LS-DYNA"),
        ("a.dat", b"$Created by hand\nBEGIN BULK\nGRID    1\n", "Nastran"),
        ("a.xml", b"<?xml version='1.0'?><dolfin><mesh/></dolfin>", "DOLFIN"),
        ("a.vtu", b"<VTKFile type='PUnstructuredGrid'><PUnstructuredGrid/></VTKFile>", "Append Datasets"),
        ("a.MED", b"\x89HDF\r\n\x1a\n\0\0", "Salome MED file"),
        ("a.stl", b"\0\0\0\0", "mesh its volume"),
        ("a", b"ISO-10303-21;\n", "gmsh FILE -3"),
    ];
    for (name, bytes, words) in files {
        let message = parse(Path::new(name), bytes, None).unwrap_err().to_string();
        assert!(message.contains(words), "{name}: {message}");
    }
    assert_refused(edited("strip.inp", "5, 4, 5", "5, 4, 55"), "uses node 55");
}
