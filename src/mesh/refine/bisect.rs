//! Bisection of edges. All cells rank their edges by one order, length first, so the two cells at a facet
//! divide it alike without asking each other.

use std::cmp::Ordering;

use partition::{Comm, key_of, number_keys, sharers};
use rustc_hash::{FxHashMap, FxHashSet};

use super::children::{Node, finished, midpoint, push_star, squared_distance, unused_vertex};
use crate::mesh::{Cell, LocalMesh, edges};

/// The global numbers of an edge's ends, in ascending order.
pub type Edge = [u64; 2];

pub fn edge_of(cell: &Cell, [i, j]: [usize; 2]) -> Edge {
    let (a, b) = (cell.vertices[i], cell.vertices[j]);
    [a.min(b), a.max(b)]
}

/// Halves each marked cell at its longest edge, and other cells at theirs until the mesh conforms.
/// The cells are taken as straight-sided.
/// # Collective
pub fn bisect(comm: &Comm, mut mesh: LocalMesh, marked: &[bool]) -> LocalMesh {
    assert_eq!(marked.len(), mesh.cells.len(), "one mark per cell");
    let dim = mesh.dim;
    let (mut cuts, mut pending) = (Cuts::new(comm, &mesh), marked.to_vec());
    let longest_edge = |cell: &Cell| longest(cell, edges(dim).iter().copied()).expect("a cell has edges");
    while comm.any(pending.contains(&true)) {
        let chosen = mesh.cells.iter().zip(&pending).filter(|(_, pending)| **pending);
        cuts.add(comm, chosen.map(|(cell, _)| edge_of(cell, longest_edge(cell))));
        let mut cells = Vec::with_capacity(mesh.cells.len());
        for (cell, pending) in mesh.cells.into_iter().zip(pending) {
            if pending {
                cuts.halve(dim, &cell, longest_edge(&cell), &mut cells);
            } else {
                cells.push(cell);
            }
        }
        mesh.cells = cells;
        cuts.share(comm, &mesh);
        pending = mesh.cells.iter().map(|cell| cuts.hanging(dim, cell).next().is_some()).collect();
    }
    finished(comm, mesh)
}

/// Halves exactly these edges, in all cells around them on any rank. Children keep their parent's id.
/// # Collective
pub fn split_edges(comm: &Comm, mesh: LocalMesh, chosen: Vec<Edge>) -> LocalMesh {
    let (dim, mut cuts) = (mesh.dim, Cuts::new(comm, &mesh));
    cuts.add(comm, chosen.into_iter());
    cuts.share(comm, &mesh);
    let (mut cells, mut stack) = (Vec::with_capacity(mesh.cells.len()), Vec::new());
    for cell in mesh.cells {
        stack.push(cell);
        while let Some(cell) = stack.pop() {
            match longest(&cell, cuts.hanging(dim, &cell)) {
                Some(ends) => cuts.halve(dim, &cell, ends, &mut stack),
                None => cells.push(cell),
            }
        }
    }
    LocalMesh { dim, cells }
}

/// Coordinates break ties, since the vertex numbers depend on the rank count.
fn longest(cell: &Cell, candidates: impl Iterator<Item = [usize; 2]>) -> Option<[usize; 2]> {
    let rank = |&[i, j]: &[usize; 2]| {
        let (a, b) = (cell.corners[i], cell.corners[j]);
        (squared_distance(&a, &b), if a < b { [a, b] } else { [b, a] })
    };
    candidates.max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal))
}

/// The edges that have been cut, as far as this rank's cells are concerned.
struct Cuts {
    /// The new vertex on each.
    midpoints: FxHashMap<Edge, u64>,
    /// Includes every vertex that another rank has too.
    shared: FxHashSet<u64>,
    unused_vertex: u64,
}

impl Cuts {
    /// # Collective
    fn new(comm: &Comm, mesh: &LocalMesh) -> Self {
        let vertices: FxHashSet<u64> =
            mesh.cells.iter().flat_map(|cell| &cell.vertices[..=mesh.dim]).copied().collect();
        let entries: Vec<_> = vertices.iter().map(|&vertex| (key_of([vertex]), ())).collect();
        let held = vertices.into_iter().zip(sharers(comm, &entries));
        let shared = held.filter(|(_, others)| !others.is_empty()).map(|(vertex, _)| vertex).collect();
        Self { midpoints: FxHashMap::default(), shared, unused_vertex: unused_vertex(comm, mesh) }
    }

    fn may_be_shared(&self, edge: &Edge) -> bool {
        edge.iter().all(|vertex| self.shared.contains(vertex))
    }

    fn insert(&mut self, edge: Edge, vertex: u64) {
        if self.may_be_shared(&edge) {
            self.shared.insert(vertex);
        }
        self.midpoints.insert(edge, vertex);
    }

    /// Gives a new vertex to each of these edges that has none.
    /// # Collective
    fn add(&mut self, comm: &Comm, edges: impl Iterator<Item = Edge>) {
        let fresh: Vec<Edge> = edges.filter(|edge| !self.midpoints.contains_key(edge)).collect();
        let numbering = number_keys(comm, &fresh.iter().map(|&edge| key_of(edge)).collect::<Vec<_>>());
        for (edge, number) in fresh.into_iter().zip(numbering.numbers) {
            self.insert(edge, self.unused_vertex + number);
        }
        self.unused_vertex += numbering.count;
    }

    /// Learns which of this rank's edges other ranks have cut. Old cuts are offered too, because an edge within
    /// a facet may appear here rounds after it was cut on the other side.
    /// # Collective
    fn share(&mut self, comm: &Comm, mesh: &LocalMesh) {
        let own = mesh.cells.iter().flat_map(|cell| edges(mesh.dim).iter().map(|&ends| edge_of(cell, ends)));
        let mut listed: Vec<Edge> =
            own.chain(self.midpoints.keys().copied()).filter(|e| self.may_be_shared(e)).collect();
        listed.sort_unstable();
        listed.dedup();
        let entries: Vec<_> = listed.iter().map(|edge| (key_of(*edge), self.midpoints.get(edge).copied())).collect();
        for (edge, others) in listed.into_iter().zip(sharers(comm, &entries)) {
            if let Some(vertex) = others.into_iter().flatten().next() {
                self.insert(edge, vertex);
            }
        }
    }

    /// The cell's edges that have been cut.
    fn hanging(&self, dim: usize, cell: &Cell) -> impl Iterator<Item = [usize; 2]> {
        edges(dim).iter().copied().filter(|&ends| self.midpoints.contains_key(&edge_of(cell, ends)))
    }

    fn halve(&self, dim: usize, cell: &Cell, [i, j]: [usize; 2], cells: &mut Vec<Cell>) {
        let (vertex, point) = (self.midpoints[&edge_of(cell, [i, j])], midpoint(&cell.corners[i], &cell.corners[j]));
        push_star(dim, cell, Node { support: 1 << i | 1 << j, vertex, point }, cells);
    }
}
