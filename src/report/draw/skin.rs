//! What can be seen of a rank's cells: their faces, and the lines of the body's outline.

use mesh::vector::{cross, dot, mean, minus, plus};
use mesh::{Cell, EDGES, LocalMesh, Point, Role, corners_in, whole_cell};
use partition::{Comm, Key, key_of, sharers};
use rustc_hash::FxHashMap;

use super::camera::unit_or_zero;
use super::polygon::{Half, vertex};

/// Facets whose normals differ by more than 37° meet in an edge of the body.
const SMOOTH_COSINE: f64 = 0.8;
/// A quadratic triangle as four linear ones. Its nodes are in VTK's order.
pub const QUARTERS: [[usize; 3]; 4] = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]];

/// A cell in 2D, and a facet of the boundary in 3D.
pub struct Face {
    pub corners: [Point; 3],
    pub normal: Point,
    pub material: u32,
    pub is_held: bool,
    /// At the corners.
    pub pore: [f64; 3],
}

#[derive(Default)]
pub struct Skin {
    pub faces: Vec<Face>,
    /// The boundary in 2D, and its sharp edges in 3D.
    pub outline: Vec<[Point; 2]>,
    /// Between materials, and on a solid round its loads and rigid bodies.
    pub borders: Vec<[Point; 2]>,
    /// Where a solid's interfaces and rigid bodies come out.
    pub traces: Vec<([Point; 2], Role)>,
    /// For each cell, as bits, the corners that lie opposite its faces.
    pub outer: Vec<u8>,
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
    finish: Finish,
}

/// A face's material, and its load or rigid body.
type Finish = (u32, Option<Role>);

impl Skin {
    /// # Collective
    pub fn new(comm: &Comm, mesh: &LocalMesh) -> Self {
        let (mut skin, mut open) = (Self::default(), FxHashMap::<Key, Side>::default());
        let outer = if mesh.dim == 3 { mesh.outer_facets(comm) } else { vec![1 << 3; mesh.cells.len()] };
        for (cell, opposite) in
            mesh.cells.iter().zip(&outer).flat_map(|(cell, &bits)| corners_in(bits).map(move |c| (cell, c)))
        {
            let [a, b, c] = [1, 2, 3].map(|step| (opposite + step) % 4);
            let normal_of =
                |corners| if mesh.dim == 3 { normal_away(corners, cell.corners[opposite]) } else { [0.0, 0.0, 1.0] };
            let (facet, parts) = (whole_cell(3) ^ 1 << opposite, triangles(cell, [a, b, c]));
            let [p, q, r] = [a, b, c].map(|corner| cell.water.as_ref().map_or(0.0, |own| own.pore[corner]));
            let pores = [p, q, r, p.midpoint(q), q.midpoint(r), r.midpoint(p)];
            let nodes = if parts.len() == 1 { &[[0, 1, 2]][..] } else { &QUARTERS };
            skin.faces.extend(parts.into_iter().zip(nodes).map(|(corners, nodes)| Face {
                corners,
                normal: normal_of(corners),
                material: cell.material,
                is_held: cell.roles_of(facet).any(|role| matches!(role, Role::Support(_))),
                pore: nodes.map(|node| pores[node]),
            }));
            let normal = normal_of([a, b, c].map(|corner| cell.corners[corner]));
            let mut roles = cell.roles_of(facet);
            let finish = (cell.material, roles.find(|role| matches!(role, Role::Load(_) | Role::Rigid(_))));
            for ends in [[a, b], [b, c], [c, a]] {
                let (key, side) = (key_of(ends.map(|end| cell.vertices[end])), Side { cell, ends, normal, finish });
                match open.remove(&key) {
                    Some(other) => skin.join(side, Some((other.normal, other.finish))),
                    None => drop(open.insert(key, side)),
                }
            }
        }
        let entries: Vec<_> = open.iter().map(|(&key, side)| (key, (side.normal, side.finish))).collect();
        open.values().zip(sharers(comm, &entries)).for_each(|(&side, others)| skin.join(side, others.first().copied()));
        skin.outer = outer;
        if mesh.dim == 3 {
            skin.trace(comm, mesh);
        }
        skin
    }

    /// Whether a facet of the cell at this place in the mesh is one of the faces.
    pub fn has(&self, cell: usize, facet: u8) -> bool {
        self.outer[cell] & !facet != 0
    }

    /// # Collective
    fn trace(&mut self, comm: &Comm, mesh: &LocalMesh) {
        let sides = |opposite: usize| [[1, 2], [2, 3], [3, 1]].map(|steps| steps.map(|step| (opposite + step) % 4));
        let mut edges = Vec::new();
        for (index, cell, opposite) in
            mesh.cells.iter().enumerate().flat_map(|(i, cell)| (0..4).map(move |k| (i, cell, k)))
        {
            let facet = whole_cell(3) ^ 1 << opposite;
            let roles = cell.roles_of(facet).filter(|role| matches!(role, Role::Interface(_) | Role::Rigid(_)));
            for role in roles.filter(|_| !self.has(index, facet)) {
                edges.extend(sides(opposite).map(|ends| (cell, ends, Some(role))));
            }
        }
        if !comm.any(!edges.is_empty()) {
            return;
        }
        for (cell, &bits) in mesh.cells.iter().zip(&self.outer) {
            edges.extend(corners_in(bits).flat_map(sides).map(|ends| (cell, ends, None)));
        }
        let entries =
            edges.iter().map(|(cell, ends, role)| (key_of(ends.map(|end| cell.vertices[end])), role.is_none()));
        for (&(cell, ends, role), are_outer) in edges.iter().zip(sharers(comm, &Vec::from_iter(entries))) {
            let role = role.filter(|_| are_outer.contains(&true));
            self.traces
                .extend(role.into_iter().flat_map(|role| segments(cell, ends).into_iter().map(move |own| (own, role))));
        }
    }

    /// The line in which a plane meets the faces.
    pub fn contour(&self, plane: Half) -> impl Iterator<Item = [Point; 2]> {
        self.faces.iter().filter_map(move |face| plane.line(face.corners.map(|corner| vertex(corner, 0.0))))
    }

    /// `beyond` is the normal and the finish of the face on the other side.
    fn join(&mut self, side: Side, beyond: Option<(Point, Finish)>) {
        let lines = match beyond.filter(|&(normal, _)| dot(normal, side.normal) >= SMOOTH_COSINE) {
            Some((_, finish)) if finish == side.finish => return,
            Some(_) => &mut self.borders,
            None => &mut self.outline,
        };
        lines.extend(segments(side.cell, side.ends));
    }
}
