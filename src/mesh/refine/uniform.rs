//! Uniform refinement: every edge is halved.

use std::array::from_fn;

use partition::{Comm, key_of, number_keys};
use rustc_hash::FxHashMap;

use super::bisect::edge_of;
use super::children::{Node, midpoint, push_children, squared_distance, unused_vertex};
use crate::mesh::{Cell, EDGES, LocalMesh, Point, edges};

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
    for edge in mesh.cells.iter().flat_map(|cell| edges(dim).iter().map(|&ends| edge_of(cell, ends))) {
        places.entry(edge).or_insert_with(|| {
            keys.push(key_of(edge));
            keys.len() - 1
        });
    }
    let (first_new, numbers) = (unused_vertex(comm, &mesh), number_keys(comm, &keys).numbers);
    drop(keys);

    let mut cells = Vec::with_capacity(mesh.cells.len() << dim);
    for parent in mesh.cells {
        let mut nodes = [Node::default(); 10];
        (0..=dim).for_each(|corner| nodes[corner] = Node::corner(&parent, corner));
        for (edge, &[i, j]) in edges(dim).iter().enumerate() {
            let straight = midpoint(&parent.corners[i], &parent.corners[j]);
            nodes[4 + edge] = Node {
                support: 1 << i | 1 << j,
                vertex: first_new + numbers[places[&edge_of(&parent, [i, j])]],
                point: parent.midpoints.as_ref().map_or(straight, |midpoints| midpoints[edge]),
            };
        }
        let table = if dim == 2 { &TRIANGLES[..] } else { &tetrahedra(&nodes)[..] };
        let first = cells.len();
        push_children(dim, &parent, &nodes, table, &mut cells);
        for ((child, row), id) in cells[first..].iter_mut().zip(table).zip(parent.id << dim..) {
            child.id = id;
            if parent.midpoints.is_some() {
                child.midpoints = curved_midpoints(dim, &nodes, row, child);
            }
        }
    }
    LocalMesh { dim, cells }
}

/// Cutting along the shortest diagonal keeps the shapes from decaying.
fn tetrahedra(nodes: &[Node; 10]) -> [[usize; 4]; 8] {
    let lengths = DIAGONALS.map(|([a, b], _)| squared_distance(&nodes[a].point, &nodes[b].point));
    let ([a, b], ring) = DIAGONALS[(1..3).fold(0, |best, i| if lengths[i] < lengths[best] { i } else { best })];
    from_fn(|k| if k < 4 { CORNER_TETRAHEDRA[k] } else { [a, b, ring[k % 4], ring[(k + 1) % 4]] })
}

/// The parent's quadratic map at the middle of each edge of a child; `None` if all these edges are straight.
///
/// An edge with the barycentric direction d bulges by −Σ dᵢ dⱼ bᵢⱼ, where bᵢⱼ are the bulges of the parent's edges.
fn curved_midpoints(dim: usize, nodes: &[Node; 10], row: &[usize; 4], child: &Cell) -> Option<Box<[Point; 6]>> {
    let barycentric = |node: &Node, i: usize| f64::from(node.support >> i & 1) / f64::from(node.support.count_ones());
    let (mut midpoints, mut curved) = ([Point::default(); 6], false);
    for (point, &[a, b]) in midpoints.iter_mut().zip(edges(dim)) {
        let direction: [f64; 4] = from_fn(|i| barycentric(&nodes[row[a]], i) - barycentric(&nodes[row[b]], i));
        let straight = midpoint(&child.corners[a], &child.corners[b]);
        *point = from_fn(|k| {
            let mut terms: [f64; 6] = from_fn(|edge| {
                let [i, j] = EDGES[edge];
                direction[i] * direction[j] * (nodes[4 + edge].point[k] - midpoint(&nodes[i].point, &nodes[j].point)[k])
            });
            // Neighbours list their edges in other orders, and must round alike.
            terms.sort_unstable_by(f64::total_cmp);
            terms.iter().filter(|&&term| term != 0.0).fold(straight[k], |sum, term| sum - term)
        });
        curved |= *point != straight;
    }
    curved.then(|| Box::new(midpoints))
}
