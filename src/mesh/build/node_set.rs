//! A set of nodes as the boundary facets that it covers, and the edges and vertices that those leave over.

use super::incidence::Incidence;
use crate::mesh::{Member, Mesh};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Outside,
    Inside,
    OnEdge,
    OnFacet,
}

/// Scratch space for all sets of a mesh, so that each takes time in proportion to its own size.
pub struct NodeSets<'a> {
    incidence: &'a Incidence<'a>,
    marks: Vec<Mark>,
    /// The last visit to a vertex during which the edge from there to this node was settled.
    settled: Vec<u64>,
    visit: u64,
    /// For a mid-edge node, the ends of its edge.
    ends: Vec<Option<[u32; 2]>>,
    corner_count: usize,
}

impl<'a> NodeSets<'a> {
    pub fn new(incidence: &'a Incidence<'a>) -> Self {
        let count = incidence.body.raw.points.len();
        let mut ends = vec![None; count];
        let mut is_corner = vec![false; count];
        for (_, element) in incidence.body.elements() {
            element.corners().iter().for_each(|&node| is_corner[node as usize] = true);
            for edge in 0..element.shape.edges().len() {
                if let Some(node) = element.edge_node(edge) {
                    ends[node as usize] = Some(element.ends(edge));
                }
            }
        }
        let corner_count = is_corner.iter().filter(|&&is_corner| is_corner).count();
        Self { incidence, marks: vec![Mark::Outside; count], settled: vec![0; count], visit: 0, ends, corner_count }
    }

    /// Also returns a mid-edge node that no member stands for, if there is one.
    pub fn members(&mut self, nodes: &[u32]) -> (Vec<Member>, Option<u32>) {
        let incidence = self.incidence;
        let mut vertices = Vec::new();
        for &node in nodes {
            let is_new = std::mem::replace(&mut self.marks[node as usize], Mark::Inside) == Mark::Outside;
            if is_new && !incidence.cells_around(node).is_empty() {
                vertices.push(node);
            }
        }
        let mut members = Vec::new();
        for &vertex in &vertices {
            let before = members.len();
            self.add_facets(vertex, &mut members);
            if members.len() > before {
                self.marks[vertex as usize] = Mark::OnFacet;
            }
        }
        let is_whole_mesh = vertices.len() >= self.corner_count;
        for &vertex in &vertices {
            self.add_edges(vertex, is_whole_mesh, &mut members);
        }
        let alone = vertices.iter().filter(|&&vertex| self.marks[vertex as usize] == Mark::Inside);
        members.extend(alone.filter_map(|&vertex| incidence.locate(&[vertex])));
        let is_stray = |node: &u32| self.ends[*node as usize].is_some_and(|[a, b]| !self.has(a) || !self.has(b));
        let stray = nodes.iter().copied().find(is_stray);
        nodes.iter().for_each(|&node| self.marks[node as usize] = Mark::Outside);
        (members, stray)
    }

    fn has(&self, node: u32) -> bool {
        self.marks[node as usize] != Mark::Outside
    }

    /// Whether the set has all nodes of the edge, face or element of the file that this edge of a cell lies in.
    fn has_edge(&self, cell: u32, a: u32, b: u32) -> bool {
        let element = self.incidence.body.raw.element(self.incidence.simplices.parents[cell as usize]);
        element
            .edges_of(element.span(a, b))
            .all(|edge| element.ends(edge).into_iter().chain(element.edge_node(edge)).all(|node| self.has(node)))
    }

    fn add_facets(&self, vertex: u32, members: &mut Vec<Member>) {
        let dim = self.incidence.body.dim;
        for &cell in self.incidence.cells_around(vertex) {
            let vertices = self.incidence.vertices(cell);
            let across = self.incidence.neighbours[cell as usize];
            for opposite in (0..=dim).filter(|&i| across[i] == Mesh::NO_CELL && vertices[i] != vertex) {
                let mut edges = crate::mesh::edges(dim).iter().filter(|edge| !edge.contains(&opposite));
                if edges.all(|&[i, j]| self.has_edge(cell, vertices[i], vertices[j])) {
                    members.push(self.incidence.facet(cell, opposite));
                }
            }
        }
    }

    fn add_edges(&mut self, vertex: u32, is_whole_mesh: bool, members: &mut Vec<Member>) {
        let incidence = self.incidence;
        self.visit += 1;
        let before = members.len();
        self.add_facets(vertex, members);
        for facet in members.drain(before..) {
            let corners = incidence.vertices(facet.cell).iter().enumerate();
            for (_, &node) in corners.filter(|(corner, _)| facet.corners >> corner & 1 == 1) {
                self.settled[node as usize] = self.visit;
            }
        }
        for &cell in incidence.cells_around(vertex) {
            let is_linear = !incidence.body.raw.element(incidence.simplices.parents[cell as usize]).is_quadratic();
            for &other in incidence.vertices(cell).iter().filter(|&&other| other > vertex) {
                if std::mem::replace(&mut self.settled[other as usize], self.visit) == self.visit {
                    continue;
                }
                // With no mid-edge node to ask, an edge from one covered face to another only cuts a corner.
                let joins_facets = [vertex, other].iter().all(|&end| self.marks[end as usize] == Mark::OnFacet);
                if !(is_linear && joins_facets && !is_whole_mesh) && self.has_edge(cell, vertex, other) {
                    members.extend(incidence.in_cell(cell, &[vertex, other]));
                    for end in [vertex, other] {
                        let mark = &mut self.marks[end as usize];
                        if *mark == Mark::Inside {
                            *mark = Mark::OnEdge;
                        }
                    }
                }
            }
        }
    }
}
