//! What can be seen of a rank's cells: their faces, and the lines of the body's outline.

use mesh::vector::{cross, dot, mean, minus, plus};
use mesh::{Cell, EDGES, LocalMesh, Point, corners_in};
use partition::{Comm, Key, key_of, sharers};
use rustc_hash::FxHashMap;

use super::camera::unit_or_zero;

/// Facets whose normals differ by more than 37° meet in an edge of the body.
const SMOOTH_COSINE: f64 = 0.8;
/// A quadratic triangle as four linear ones. Its nodes are in VTK's order.
pub const QUARTERS: [[usize; 3]; 4] = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]];

/// A cell in 2D, and a facet of the boundary in 3D.
pub struct Face {
    pub corners: [Point; 3],
    pub normal: Point,
    pub material: u32,
    /// At the corners.
    pub pore: [f64; 3],
}

#[derive(Default)]
pub struct Skin {
    pub faces: Vec<Face>,
    /// The boundary in 2D, and its sharp edges in 3D.
    pub outline: Vec<[Point; 2]>,
    /// Between materials.
    pub borders: Vec<[Point; 2]>,
}

fn node_between(cell: &Cell, a: usize, b: usize) -> Option<Point> {
    Some(cell.midpoints.as_ref()?[EDGES.iter().position(|&ends| ends == [a, b] || ends == [b, a])?])
}

/// An edge, in two halves if the cell is curved.
pub fn segments(cell: &Cell, [a, b]: [usize; 2]) -> Vec<[Point; 2]> {
    let [from, to] = [cell.corners[a], cell.corners[b]];
    node_between(cell, a, b).map_or_else(|| vec![[from, to]], |node| vec![[from, node], [node, to]])
}

/// A facet, in quarters if the cell is curved.
pub fn triangles(cell: &Cell, [a, b, c]: [usize; 3]) -> Vec<[Point; 3]> {
    let [p, q, r] = [a, b, c].map(|corner| cell.corners[corner]);
    match [[a, b], [b, c], [c, a]].map(|[from, to]| node_between(cell, from, to)) {
        [Some(pq), Some(qr), Some(rp)] => QUARTERS.map(|part| part.map(|node| [p, q, r, pq, qr, rp][node])).to_vec(),
        _ => vec![[p, q, r]],
    }
}

/// The unit normal of a triangle that points away from `inside`.
pub fn normal_away([a, b, c]: [Point; 3], inside: Point) -> Point {
    let normal = unit_or_zero(cross(minus(b, a), minus(c, a)));
    if dot(normal, minus(inside, a)) > 0.0 { normal.map(|part| -part) } else { normal }
}

/// Out of the cell at the corners whose bits are set. On a facet it is the normal.
pub fn outward(cell: &Cell, dim: usize, bits: u8) -> Point {
    let own: Vec<Point> = corners_in(bits).map(|corner| cell.corners[corner]).collect();
    match own[..] {
        [a, b] if dim == 2 => normal_away([a, b, plus(a, 1.0, [0.0, 0.0, 1.0])], cell.centroid(dim)),
        [a, b, c] if dim == 3 => normal_away([a, b, c], cell.centroid(dim)),
        _ => unit_or_zero(minus(mean(own.into_iter()), cell.centroid(dim))),
    }
}

/// An edge of a face.
#[derive(Clone, Copy)]
struct Side<'a> {
    cell: &'a Cell,
    ends: [usize; 2],
    normal: Point,
}

impl Skin {
    /// # Collective
    pub fn new(comm: &Comm, mesh: &LocalMesh) -> Self {
        let (mut skin, mut open) = (Self::default(), FxHashMap::<Key, Side>::default());
        let outer = if mesh.dim == 3 { mesh.outer_facets(comm) } else { vec![1 << 3; mesh.cells.len()] };
        for (cell, opposite) in
            mesh.cells.iter().zip(outer).flat_map(|(cell, bits)| corners_in(bits).map(move |c| (cell, c)))
        {
            let [a, b, c] = [1, 2, 3].map(|step| (opposite + step) % 4);
            let normal_of =
                |corners| if mesh.dim == 3 { normal_away(corners, cell.corners[opposite]) } else { [0.0, 0.0, 1.0] };
            let parts = triangles(cell, [a, b, c]);
            let [p, q, r] = [a, b, c].map(|corner| cell.water.as_ref().map_or(0.0, |own| own.pore[corner]));
            let pores = [p, q, r, p.midpoint(q), q.midpoint(r), r.midpoint(p)];
            let nodes = if parts.len() == 1 { &[[0, 1, 2]][..] } else { &QUARTERS };
            skin.faces.extend(parts.into_iter().zip(nodes).map(|(corners, nodes)| Face {
                corners,
                normal: normal_of(corners),
                material: cell.material,
                pore: nodes.map(|node| pores[node]),
            }));
            let normal = normal_of([a, b, c].map(|corner| cell.corners[corner]));
            for ends in [[a, b], [b, c], [c, a]] {
                let (key, side) = (key_of(ends.map(|end| cell.vertices[end])), Side { cell, ends, normal });
                match open.remove(&key) {
                    Some(other) => skin.join(side, Some((other.normal, other.cell.material))),
                    None => drop(open.insert(key, side)),
                }
            }
        }
        let entries: Vec<_> = open.iter().map(|(&key, side)| (key, (side.normal, side.cell.material))).collect();
        open.values().zip(sharers(comm, &entries)).for_each(|(&side, others)| skin.join(side, others.first().copied()));
        skin
    }

    /// `beyond` is the normal and the material of the face on the other side.
    fn join(&mut self, side: Side, beyond: Option<(Point, u32)>) {
        let lines = match beyond.filter(|&(normal, _)| dot(normal, side.normal) >= SMOOTH_COSINE) {
            Some((_, material)) if material == side.cell.material => return,
            Some(_) => &mut self.borders,
            None => &mut self.outline,
        };
        lines.extend(segments(side.cell, side.ends));
    }
}

/// Where a linear function is zero on a triangle or a tetrahedron with these values at its corners: no point, the
/// ends of a line, or the corners of a polygon in the order of a strip of triangles.
pub fn zero_set<const N: usize>(corners: [Point; N], values: [f64; N]) -> Vec<Point> {
    let pairs =
        (0..N).filter(|&a| values[a] > 0.0).flat_map(|a| (0..N).filter(|&b| values[b] <= 0.0).map(move |b| (a, b)));
    pairs.map(|(a, b)| plus(corners[a], values[a] / (values[a] - values[b]), minus(corners[b], corners[a]))).collect()
}
