//! Rigid bodies and tight interfaces part the flow, so a vertex on them has a node for each side.

use std::array::from_fn;

use mesh::{Cell, LocalMesh, corners_in, edges, split_edges, whole_cell};
use model::Model;
use partition::{Comm, Key, key_of, pooled};
use rustc_hash::FxHashMap;

/// A cell's id, its vertices, and as bits the corners that lie opposite tight facets.
type Around = (u64, [u64; 4], u8);

pub fn is_tight(model: &Model, cell: &Cell, facet: u8) -> bool {
    cell.roles_of(facet).any(|role| model.ground.is_tight(role))
}

fn around(dim: usize, model: &Model, cell: &Cell) -> Around {
    let whole = whole_cell(dim);
    let cuts = corners_in(whole).fold(0, |bits, c| bits | u8::from(is_tight(model, cell, whole ^ 1 << c)) << c);
    (cell.id, cell.vertices, cuts)
}

/// The cells round each of this rank's vertices that lies on a tight facet.
/// # Collective
fn stars(comm: &Comm, model: &Model, mesh: &LocalMesh) -> FxHashMap<Key, Vec<Around>> {
    let corners = || {
        let cells = mesh.cells.iter().map(|cell| around(mesh.dim, model, cell));
        cells.flat_map(|own| (0..=mesh.dim).map(move |corner| (key_of([own.1[corner]]), corner, own)))
    };
    let given = corners().filter(|(_, corner, own)| own.2 & !(1 << corner) != 0).map(|own| (own.0, ()));
    let on_walls = pooled(comm, given, corners().map(|own| own.0));
    pooled(comm, corners().filter(|own| on_walls.contains_key(&own.0)).map(|own| (own.0, own.2)), [])
}

/// Halves the edges at each toe of a wall, round which the flow is singular.
/// # Collective
pub fn refine_toes(comm: &Comm, model: &Model, mesh: LocalMesh) -> LocalMesh {
    let (dim, mut toes) = (mesh.dim, stars(comm, model, &mesh));
    toes.retain(|_, all| {
        let is_parted = |&own: &Around| all.iter().any(|&other| opposite(dim, own, other) & own.2 != 0);
        all.iter().any(is_parted) && all.iter().all(|&own| side(dim, own, all) == side(dim, all[0], all))
    });
    let is_toe = |vertex: u64| toes.contains_key(&key_of([vertex]));
    let all = mesh.cells.iter().flat_map(|cell| edges(dim).iter().map(|ends| ends.map(|end| cell.vertices[end])));
    let marks: Vec<bool> = all.map(|[a, b]| is_toe(a) != is_toe(b)).collect();
    if comm.any(marks.contains(&true)) { split_edges(comm, mesh, &marks) } else { mesh }
}

/// By cell and corner, the name of its node.
/// # Collective
pub fn nodes(comm: &Comm, model: &Model, mesh: &LocalMesh) -> Vec<[Key; 4]> {
    let (dim, stars) = (mesh.dim, stars(comm, model, mesh));
    let named = |cell: &Cell| {
        from_fn(|corner| {
            let key = key_of([cell.vertices[corner.min(dim)]]);
            stars.get(&key).map_or(key, |all| [key[0], 0, 0, side(dim, around(dim, model, cell), all)])
        })
    };
    mesh.cells.iter().map(named).collect()
}

/// As a bit, the corner of a cell opposite the facet that it shares with another; 0 if there is none.
fn opposite(dim: usize, (_, own, _): Around, (_, other, _): Around) -> u8 {
    let apart = (0..=dim).fold(0u8, |bits, c| bits | u8::from(!other[..=dim].contains(&own[c])) << c);
    if apart.count_ones() == 1 { apart } else { 0 }
}

/// The least id among the cells round a vertex that water can reach from this one. A facet may be tagged on one side only.
fn side(dim: usize, own: Around, all: &[Around]) -> u64 {
    let is_open = |own: Around, other: Around| opposite(dim, own, other) & !own.2 != 0;
    let (mut left, mut front, mut least) = (all.to_vec(), vec![own], own.0);
    while let Some(cell) = front.pop() {
        least = least.min(cell.0);
        front.extend(left.extract_if(.., |other| is_open(cell, *other) && is_open(*other, cell)));
    }
    least
}
