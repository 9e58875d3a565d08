//! Uniform refinement: every edge is halved.

use std::array::from_fn;

use partition::{Comm, number_keys};
use rustc_hash::FxHashMap;

use super::children::{Node, push_children, squared_distance, unused_vertex};
use super::split::edge_key;
use crate::{LocalMesh, edges};

// Nodes 0 to 3 are the corners, and node 4 + e is the midpoint of edge e.
const TRIANGLES: [[usize; 4]; 4] = [[0, 4, 6, 0], [4, 1, 5, 0], [6, 5, 2, 0], [4, 5, 6, 0]];
const CORNER_TETRAHEDRA: [[usize; 4]; 4] = [[0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3]];
/// The diagonals of the inner octahedron, each with the nodes around it in positive order.
const DIAGONALS: [([usize; 2], [usize; 4]); 3] =
    [([4, 9], [5, 6, 7, 8]), ([5, 7], [6, 4, 8, 9]), ([6, 8], [4, 5, 9, 7])];

/// Replaces each cell with 2^dim children, with the ids parent · 2^dim + k. Curved cells keep their shape.
/// # Collective
pub fn refine_uniformly(comm: &Comm, mesh: LocalMesh) -> LocalMesh {
    let dim = mesh.dim;
    let (mut places, mut keys) = (FxHashMap::default(), Vec::new());
    for edge in mesh.cells.iter().flat_map(|cell| edges(dim).iter().map(|&ends| edge_key(cell, ends))) {
        places.entry(edge).or_insert_with(|| {
            keys.push(edge);
            keys.len() - 1
        });
    }
    let (first_new, numbers) = (unused_vertex(comm, &mesh), number_keys(comm, &keys).numbers);
    drop(keys);

    let mut cells = Vec::with_capacity(mesh.cells.len() << dim);
    for parent in mesh.cells {
        let mut nodes = [Node::default(); 10];
        (0..=dim).for_each(|corner| nodes[corner] = Node::corner(&parent, corner));
        for (edge, &ends) in edges(dim).iter().enumerate() {
            nodes[4 + edge] = Node::on_edge(&parent, edge, first_new + numbers[places[&edge_key(&parent, ends)]]);
        }
        let table = if dim == 2 { &TRIANGLES[..] } else { &tetrahedra(&nodes)[..] };
        let first = cells.len();
        push_children(dim, &parent, &nodes, table, &mut cells);
        cells[first..].iter_mut().zip(parent.id << dim..).for_each(|(child, id)| child.id = id);
    }
    LocalMesh { dim, cells }
}

/// Cutting along the shortest diagonal keeps the shapes from decaying.
fn tetrahedra(nodes: &[Node; 10]) -> [[usize; 4]; 8] {
    let lengths = DIAGONALS.map(|([a, b], _)| squared_distance(&nodes[a].point, &nodes[b].point));
    let ([a, b], ring) = DIAGONALS[(1..3).fold(0, |best, i| if lengths[i] < lengths[best] { i } else { best })];
    from_fn(|k| if k < 4 { CORNER_TETRAHEDRA[k] } else { [a, b, ring[k % 4], ring[(k + 1) % 4]] })
}
