use std::fs;
use std::path::Path;

use base::failure::Failure;
use hdf5::types::VarLenUnicode;
use mesh::{Cell, LocalMesh, Role, Tag, edges};
use model::record::CellTable;
use partition::Comm;
use serde::Serialize;
use store::{Directory, Durability, Store};

use super::support::{fresh_directory, share_of};

/// Cells with sparse ids, curved and straight, with none to two tags. The version-1 fixture holds those in 3D, which are dry.
fn cells(dim: usize) -> Vec<Cell> {
    let cell = |i: u64| {
        let point = |place: usize, count| if place < count { [i as f64 / 3.0, place as f64, 0.1] } else { [0.0; 3] };
        let tags = [Tag { corners: 3, role: Role::Support(0) }, Tag { corners: 6, role: Role::Load(i as u32) }];
        Cell {
            id: (i << 60) + 5,
            vertices: std::array::from_fn(|place| if place <= dim { (i << 40) + place as u64 } else { 0 }),
            corners: std::array::from_fn(|place| point(place, dim + 1)),
            midpoints: (i % 4 == 2).then(|| Box::new(std::array::from_fn(|place| point(place, edges(dim).len())))),
            material: i as u32 % 2,
            region: i as i64 - 3,
            tags: tags[..i as usize % 3].to_vec(),
            origin: None,
            ancestor: None,
            water: (dim == 2 && i % 3 == 1).then(|| {
                Box::new(mesh::Wetness { pore: [1.0, 2.0, 3.0, 0.0], standing: [0.5; 4], is_saturated: i > 4 })
            }),
        }
    };
    (0..11).map(cell).collect()
}

fn table(ids: Vec<u64>) -> CellTable {
    CellTable { values: ids.iter().flat_map(|id| [(id >> 60) as f64 / 7.0, -1.0]).collect(), width: 2, ids }
}

pub fn save(comm: &Comm, directory: &Directory, header: &impl Serialize, dim: usize) {
    let mesh = LocalMesh { dim, cells: share_of(comm, cells(dim)) };
    let state = table(mesh.cells.iter().map(|cell| cell.id).collect());
    directory.save(comm, "checkpoint", header, &[("mesh", &mesh)], &[("state", &state)], Durability::AtOnce).unwrap();
}

pub fn check_contents(comm: &Comm, store: &Store, dim: usize) {
    let (mesh, expected) = (store.mesh(comm, "mesh").unwrap(), cells(dim));
    assert_eq!(mesh.dim, dim);
    assert!(mesh.cells.len().abs_diff(expected.len() / comm.size()) <= 1);
    let mut all = comm.all_gather(mesh.cells).concat();
    all.sort_by_key(|cell| cell.id);
    assert_eq!(all, expected);

    assert!(store.table(&Comm::solo(), "other", &[]).is_err());
    let ids = share_of(comm, expected.iter().rev().chain(&expected[..2]).map(|cell| cell.id));
    assert_eq!(store.table(comm, "state", &ids).unwrap(), table(ids));
    let unknown = store.table(comm, "state", &share_of(comm, [6])).unwrap_err();
    assert!(unknown.to_string().contains("no row for cell 6"));
}

fn open(directory: &Path) -> Result<Store, Failure> {
    Store::open(&Comm::solo(), directory, "checkpoint").map(Option::unwrap)
}

fn refusal<T>(result: Result<T, Failure>) -> String {
    match result {
        Err(Failure::Input(message)) => message,
        _ => panic!("expected a refusal"),
    }
}

#[test]
fn what_is_saved_comes_back_even_after_it_is_replaced() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    assert!(Store::open(&comm, scratch.path(), "checkpoint").unwrap().is_none());
    // More than the 64 KiB that HDF5 allows an ordinary attribute.
    let header = ("ζ \0 <&>".repeat(20_000), 0.1 + 0.2);
    save(&comm, &directory, &header, 2);
    let first = open(scratch.path()).unwrap();
    save(&comm, &directory, &(), 3);
    assert_eq!(first.header::<(String, f64)>().unwrap(), header);
    check_contents(&comm, &first, 2);
    check_contents(&comm, &open(scratch.path()).unwrap(), 3);
}

#[test]
fn empty_meshes_and_tables_come_back() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    let mut plain = cells(2);
    plain.truncate(1);
    for cells in [Vec::new(), plain] {
        let mesh = LocalMesh { dim: 2, cells };
        directory
            .save(&comm, "checkpoint", &(), &[("mesh", &mesh)], &[("state", &table(Vec::new()))], Durability::AtOnce)
            .unwrap();
        let store = open(scratch.path()).unwrap();
        assert_eq!(store.mesh(&comm, "mesh").unwrap(), mesh);
        assert_eq!(store.table(&comm, "state", &[]).unwrap(), table(Vec::new()));
    }
}

#[test]
fn meshes_come_back_by_name() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    let [flat, solid] = [2, 3].map(|dim| LocalMesh { dim, cells: cells(dim) });
    directory
        .save(&comm, "checkpoint", &(), &[("mesh", &flat), ("lower_mesh", &solid)], &[], Durability::AtOnce)
        .unwrap();
    let store = open(scratch.path()).unwrap();
    assert_eq!(store.mesh(&comm, "mesh").unwrap(), flat);
    assert_eq!(store.mesh(&comm, "lower_mesh").unwrap(), solid);
    assert!(refusal(store.mesh(&comm, "other")).contains("in its other"));
}

#[test]
fn version_1_is_still_read() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let store = Store::open(&Comm::solo(), &fixtures, "store-1").unwrap().unwrap();
    assert_eq!(store.header::<(String, f64)>().unwrap(), ("ζ".to_owned(), 1.0458));
    check_contents(&Comm::solo(), &store, 3);
}

#[test]
fn damaged_and_newer_files_are_refused() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    let path = scratch.path().join("checkpoint.h5");
    save(&comm, &directory, &"text", 2);
    assert!(refusal(open(scratch.path()).unwrap().header::<f64>()).contains("in its header"));

    let edit = || store::h5::without_locks().open_rw(&path).unwrap();
    edit().dataset("mesh/material").unwrap().write_raw(&[1u64; 11]).unwrap();
    assert!(refusal(open(scratch.path()).unwrap().mesh(&comm, "mesh")).contains("checksum"));
    let newer: VarLenUnicode = "limitload-mpi store 5".parse().unwrap();
    edit().attr("format").unwrap().write_scalar(&newer).unwrap();
    assert!(refusal(open(scratch.path())).contains("newer version"));

    let whole = fs::read(&path).unwrap();
    for length in [0, 100, whole.len() - 1] {
        fs::write(&path, &whole[..length]).unwrap();
        assert!(refusal(open(scratch.path())).contains("checkpoint.h5 is damaged"));
    }
}
