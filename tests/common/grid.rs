//! Small structured meshes of triangles or tetrahedra, written as Gmsh 2.2 files.

use std::collections::BTreeMap;
use std::fmt::Write;

pub type Point = [f64; 3];

/// In Gmsh's order; a simplex has the first 1, 3 or 6 of them.
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [0, 2], [0, 3], [2, 3], [1, 3]];

#[derive(Clone)]
struct Element {
    group: String,
    corners: usize,
    nodes: Vec<usize>,
}

#[derive(Clone)]
pub struct Grid {
    dim: usize,
    points: Vec<Point>,
    elements: Vec<Element>,
}

impl Grid {
    /// The unit square or cube, with so many boxes along each axis, each cut into 2 or 6 cells.
    /// The cells are the group `body`, and the sides are `x0`, `x1`, `y0`, `y1`, `z0` and `z1`.
    pub fn new(boxes: &[usize]) -> Self {
        let dim = boxes.len();
        let strides = [1, boxes[0] + 1, (boxes[0] + 1) * (boxes[1] + 1)];
        let place = |node: usize, axis: usize| node / strides[axis] % (boxes[axis] + 1);
        let coordinate = |node, axis| if axis < dim { place(node, axis) as f64 / boxes[axis] as f64 } else { 0.0 };
        let nodes = 0..boxes.iter().map(|count| count + 1).product();
        let points = nodes.clone().map(|node| [0, 1, 2].map(|axis| coordinate(node, axis))).collect();
        let mut grid = Self { dim, points, elements: Vec::new() };
        // Kuhn's cut: a cell for each order in which the axes lead from a box's first corner to its last.
        let orders: &[&[usize]] = match dim {
            2 => &[&[0, 1], &[1, 0]],
            _ => &[&[0, 1, 2], &[1, 2, 0], &[2, 0, 1], &[0, 2, 1], &[1, 0, 2], &[2, 1, 0]],
        };
        for first in nodes.filter(|&node| (0..dim).all(|axis| place(node, axis) < boxes[axis])) {
            for (index, order) in orders.iter().enumerate() {
                let walk = |steps| first + order[..steps].iter().map(|&axis| strides[axis]).sum::<usize>();
                let mut cell: Vec<_> = (0..=dim).map(walk).collect();
                let (leaving, arriving) = (order[dim - 1], order[0]);
                if place(first, leaving) == 0 {
                    grid.add(&format!("{}0", ["x", "y", "z"][leaving]), cell[..dim].to_vec());
                }
                if place(first, arriving) + 1 == boxes[arriving] {
                    grid.add(&format!("{}1", ["x", "y", "z"][arriving]), cell[1..].to_vec());
                }
                if index >= orders.len() / 2 {
                    cell.swap(0, 1);
                }
                grid.add("body", cell);
            }
        }
        grid
    }

    fn add(&mut self, group: &str, nodes: Vec<usize>) {
        self.elements.push(Element { group: group.to_owned(), corners: nodes.len(), nodes });
    }

    /// Moves each node by up to `reach` along each axis, keeping the unit square's or cube's sides.
    pub fn perturbed(self, seed: u64, reach: f64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        self.mapped(|point| point.map(|x| if x > 0.0 && x < 1.0 { x + reach * (2.0 * random.f64() - 1.0) } else { x }))
    }

    /// Adds a node in the middle of each edge. A map that comes after this bends the edges.
    pub fn second_order(mut self) -> Self {
        let mut middles = BTreeMap::new();
        for element in &mut self.elements {
            for edge in &EDGES[..element.corners * (element.corners - 1) / 2] {
                let [a, b] = edge.map(|corner| element.nodes[corner]);
                element.nodes.push(*middles.entry((a.min(b), a.max(b))).or_insert_with(|| {
                    self.points.push([0, 1, 2].map(|axis| 0.5 * (self.points[a][axis] + self.points[b][axis])));
                    self.points.len() - 1
                }));
            }
        }
        self
    }

    pub fn mapped(mut self, map: impl FnMut(Point) -> Point) -> Self {
        self.points = self.points.into_iter().map(map).collect();
        self
    }

    pub fn scaled(self, sizes: Point) -> Self {
        self.mapped(|point| [0, 1, 2].map(|axis| point[axis] * sizes[axis]))
    }

    /// Moves the cells or facets of the group `from` whose centres pass the test into the group `to`.
    pub fn regrouped(mut self, from: &str, to: &str, picks: impl Fn(Point) -> bool) -> Self {
        for element in self.elements.iter_mut().filter(|element| element.group == from) {
            let corners = &element.nodes[..element.corners];
            let mean = |axis| corners.iter().map(|&node| self.points[node][axis] / corners.len() as f64).sum();
            if picks([0, 1, 2].map(mean)) {
                element.group = to.to_owned();
            }
        }
        self
    }

    /// Adds a group of the one node nearest to `place`.
    pub fn with_point(mut self, group: &str, place: Point) -> Self {
        let distance = |node: &usize| (0..3).map(|axis| (self.points[*node][axis] - place[axis]).powi(2)).sum::<f64>();
        let nearest = (0..self.points.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
        self.add(group, vec![nearest]);
        self
    }

    /// Both in one file, sharing the names of groups but no node.
    pub fn beside(mut self, other: Self) -> Self {
        for mut element in other.elements {
            element.nodes.iter_mut().for_each(|node| *node += self.points.len());
            self.elements.push(element);
        }
        self.points.extend(other.points);
        self
    }

    pub fn cells(&self) -> usize {
        self.elements.iter().filter(|element| element.corners > self.dim).count()
    }

    pub fn to_gmsh(&self) -> String {
        let groups: BTreeMap<_, _> = self.elements.iter().map(|each| (&each.group, each.corners - 1)).collect();
        let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n", groups.len());
        for (tag, (name, dim)) in (1..).zip(&groups) {
            writeln!(text, "{dim} {tag} \"{name}\"").unwrap();
        }
        writeln!(text, "$EndPhysicalNames\n$Nodes\n{}", self.points.len()).unwrap();
        for (tag, [x, y, z]) in (1..).zip(&self.points) {
            writeln!(text, "{tag} {x:e} {y:e} {z:e}").unwrap();
        }
        writeln!(text, "$EndNodes\n$Elements\n{}", self.elements.len()).unwrap();
        for (tag, element) in (1..).zip(&self.elements) {
            let types = if element.nodes.len() == element.corners { [15, 1, 2, 4] } else { [15, 8, 9, 11] };
            let group = 1 + groups.keys().position(|name| **name == element.group).unwrap();
            let nodes: Vec<_> = element.nodes.iter().map(|node| (node + 1).to_string()).collect();
            writeln!(text, "{tag} {} 2 {group} {group} {}", types[element.corners - 1], nodes.join(" ")).unwrap();
        }
        text + "$EndElements\n"
    }
}
