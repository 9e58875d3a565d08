//! How a cell hands its corners, material and tags to the cells that replace it.

use std::array::from_fn;

use partition::Comm;

use crate::vector::{measure, minus, plus};
use crate::{Cell, EDGES, LocalMesh, Origin, Point, Tag, Wetness, edges, whole_cell};

/// A corner of a child.
#[derive(Clone, Copy, Default)]
pub struct Node {
    /// The parent's corners that span the smallest entity in which the node lies, as bits.
    pub support: u8,
    /// Barycentric, in the parent.
    place: [f64; 4],
    pub vertex: u64,
    pub point: Point,
}

impl Node {
    fn amid(support: u8, vertex: u64, point: Point) -> Self {
        Self {
            support,
            place: from_fn(|i| f64::from(support >> i & 1) / f64::from(support.count_ones())),
            vertex,
            point,
        }
    }

    /// On an edge's curve, this share of the way from its end with the lesser coordinates.
    pub fn along_edge(cell: &Cell, edge: usize, share: f64, vertex: u64) -> Self {
        if share == 0.5 {
            return Self::on_edge(cell, edge, vertex);
        }
        let [i, j] = EDGES[edge];
        let [i, j] = if cell.corners[i] < cell.corners[j] { [i, j] } else { [j, i] };
        let straight = plus(cell.corners[i], share, minus(cell.corners[j], cell.corners[i]));
        let mut place = [0.0; 4];
        (place[i], place[j]) = (1.0 - share, share);
        Self {
            support: 1 << i | 1 << j,
            place,
            vertex,
            point: plus(straight, 4.0 * share * (1.0 - share), cell.bulge(edge)),
        }
    }

    pub fn corner(cell: &Cell, corner: usize) -> Self {
        Self::amid(1 << corner, cell.vertices[corner], cell.corners[corner])
    }

    /// The middle of an edge, on its curve.
    pub fn on_edge(cell: &Cell, edge: usize, vertex: u64) -> Self {
        let [i, j] = EDGES[edge];
        let point = cell.midpoints.as_ref().map_or(midpoint(&cell.corners[i], &cell.corners[j]), |nodes| nodes[edge]);
        Self::amid(1 << i | 1 << j, vertex, point)
    }

    /// The image of the centroid.
    fn inside(dim: usize, cell: &Cell, vertex: u64) -> Self {
        let (centroid, share) = (cell.centroid(dim), 4.0 / ((dim + 1) * (dim + 1)) as f64);
        let point =
            from_fn(|k| centroid[k] + (0..edges(dim).len()).map(|edge| share * cell.bulge(edge)[k]).sum::<f64>());
        Self::amid(whole_cell(dim), vertex, point)
    }
}

/// The same to the last bit from either end.
pub fn midpoint(a: &Point, b: &Point) -> Point {
    from_fn(|k| 0.5 * (a[k] + b[k]))
}

pub fn squared_distance(a: &Point, b: &Point) -> f64 {
    (0..3).map(|k| (a[k] - b[k]) * (a[k] - b[k])).sum()
}

/// The parent's quadratic map at the middle of each edge of a child; `None` if all these edges are straight.
///
/// An edge with the barycentric direction d bulges by −Σ dᵢ dⱼ bᵢⱼ, where bᵢⱼ are the bulges of the parent's edges.
fn curved_midpoints(dim: usize, parent: &Cell, corners: &[Node; 4]) -> Option<Box<[Point; 6]>> {
    parent.midpoints.as_ref()?;
    let bulges: [Point; 6] = from_fn(|edge| if edge < edges(dim).len() { parent.bulge(edge) } else { [0.0; 3] });
    let (mut midpoints, mut curved) = ([Point::default(); 6], false);
    for (point, &[a, b]) in midpoints.iter_mut().zip(edges(dim)) {
        let direction: [f64; 4] = from_fn(|i| corners[a].place[i] - corners[b].place[i]);
        let straight = midpoint(&corners[a].point, &corners[b].point);
        *point = from_fn(|k| {
            let mut terms: [f64; 6] =
                from_fn(|edge| direction[EDGES[edge][0]] * direction[EDGES[edge][1]] * bulges[edge][k]);
            // Neighbours list their edges in other orders, and must round alike.
            terms.sort_unstable_by(f64::total_cmp);
            terms.iter().filter(|&&term| term != 0.0).fold(straight[k], |sum, term| sum - term)
        });
        curved |= *point != straight;
    }
    curved.then(|| Box::new(midpoints))
}

/// The parent's linear pressures at a child's corners, which on a curve lie off the straight-sided parent.
fn inherited(dim: usize, parent: &Cell, water: &Wetness, corners: &[Node; 4]) -> Wetness {
    let place = |node: &Node| -> [f64; 4] {
        let with_node_for =
            |corner| measure(dim, from_fn(|i| if i == corner { node.point } else { parent.corners[i] }));
        let is_off = parent.midpoints.is_some() && node.support.count_ones() > 1;
        from_fn(|i| if is_off && i <= dim { with_node_for(i) / measure(dim, parent.corners) } else { node.place[i] })
    };
    let places = corners.each_ref().map(place);
    let at_corners = |own: [f64; 4]| places.map(|at| (0..=dim).map(|i| at[i] * own[i]).sum::<f64>().max(0.0));
    Wetness { pore: at_corners(water.pore), standing: at_corners(water.standing), ..*water }
}

/// Appends children, with the parent's id and shape. Each row of `table` lists a child's places in `nodes`.
pub fn push_children(dim: usize, parent: &Cell, nodes: &[Node], table: &[[usize; 4]], cells: &mut Vec<Cell>) {
    let first = cells.len();
    cells.extend(table.iter().map(|row| {
        let corners: [Node; 4] = from_fn(|i| if i <= dim { nodes[row[i]] } else { Node::default() });
        Cell {
            vertices: corners.map(|node| node.vertex),
            corners: corners.map(|node| node.point),
            midpoints: curved_midpoints(dim, parent, &corners),
            tags: Vec::new(),
            water: parent.water.as_ref().map(|water| Box::new(inherited(dim, parent, water, &corners))),
            origin: parent.origin.as_ref().map(|origin| {
                Box::new(Origin { corners: corners.map(|node| origin.place(node.place)), ..Origin::clone(origin) })
            }),
            ..*parent
        }
    }));
    for tag in &parent.tags {
        let mut tagged_pieces = Vec::new();
        for (row, child) in table.iter().zip(&mut cells[first..]) {
            let within = (0..=dim).filter(|&i| nodes[row[i]].support & !tag.corners == 0);
            let (corners, piece) =
                within.fold((0u8, 0u16), |(corners, piece), i| (corners | 1 << i, piece | 1 << row[i]));
            if corners.count_ones() == tag.corners.count_ones() && !tagged_pieces.contains(&piece) {
                tagged_pieces.push(piece);
                child.tags.push(Tag { corners, role: tag.role });
            }
        }
    }
}

/// Splits a cell at a new node: each child has it in the place of one corner of its support.
pub fn push_star(dim: usize, parent: &Cell, centre: Node, cells: &mut Vec<Cell>) {
    let nodes: [Node; 5] = from_fn(|i| if i < 4 { Node::corner(parent, i) } else { centre });
    let replaced = (0..=dim).filter(|corner| centre.support >> corner & 1 == 1);
    let table: Vec<[usize; 4]> = replaced.map(|corner| from_fn(|i| if i == corner { 4 } else { i })).collect();
    push_children(dim, parent, &nodes, &table, cells);
}

/// The first vertex number above all that are in use.
/// # Collective
pub fn unused_vertex(comm: &Comm, mesh: &LocalMesh) -> u64 {
    comm.largest(mesh.cells.iter().flat_map(|cell| cell.vertices).max().unwrap_or(0)) + 1
}

/// Ends an adaptive refinement: all cells have unique ids again.
/// # Collective
pub fn finished(comm: &Comm, mut mesh: LocalMesh) -> LocalMesh {
    let first = comm.offset(mesh.cells.len() as u64);
    for (cell, id) in mesh.cells.iter_mut().zip(first..) {
        cell.id = id;
    }
    mesh
}

/// Splits each marked cell into one child per facet.
/// # Collective
pub fn split_at_centroids(comm: &Comm, mesh: LocalMesh, marked: &[bool]) -> LocalMesh {
    let (dim, count) = (mesh.dim, marked.iter().filter(|&&marked| marked).count());
    let mut vertex = unused_vertex(comm, &mesh) + comm.offset(count as u64);
    let mut cells = Vec::with_capacity(mesh.cells.len() + dim * count);
    for (cell, &marked) in mesh.cells.into_iter().zip(marked) {
        if marked {
            push_star(dim, &cell, Node::inside(dim, &cell, vertex), &mut cells);
            vertex += 1;
        } else {
            cells.push(cell);
        }
    }
    finished(comm, LocalMesh { dim, cells })
}
