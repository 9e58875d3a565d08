//! A set of nodes as the boundary facets that it covers, and the edges and vertices that those leave over.

use rustc_hash::FxHashSet;

use super::covered;
use super::covered::Covered;
use super::error::position;
use super::incidence::Incidence;
use super::vector::mean;
use crate::{Caveat, Entity, Mesh, Misfit};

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
    /// The last visit to a vertex during which the edge from there to this node was looked at.
    seen: Vec<u64>,
    visit: u64,
    /// For a mid-edge node, the ends of its edge.
    ends: Vec<Option<[u32; 2]>>,
    is_in_body: Vec<bool>,
    corner_count: usize,
}

impl<'a> NodeSets<'a> {
    pub fn new(incidence: &'a Incidence<'a>) -> Self {
        let count = incidence.body.raw.points.len();
        let (mut is_corner, mut is_in_body) = (vec![false; count], vec![false; count]);
        for (_, element) in incidence.body.elements() {
            element.corners().iter().for_each(|&node| is_corner[node as usize] = true);
            element.nodes.iter().for_each(|&node| is_in_body[node as usize] = true);
        }
        let corner_count = is_corner.iter().filter(|&&is_corner| is_corner).count();
        let (marks, ends) = (vec![Mark::Outside; count], incidence.body.raw.edge_ends());
        Self { incidence, marks, seen: vec![0; count], visit: 0, ends, is_in_body, corner_count }
    }

    pub fn members(&mut self, nodes: &[u32]) -> (Vec<Entity>, Vec<Caveat>) {
        let incidence = self.incidence;
        let mut vertices = Vec::new();
        for &node in nodes {
            let is_new = std::mem::replace(&mut self.marks[node as usize], Mark::Inside) == Mark::Outside;
            if is_new && !incidence.cells_around(node).is_empty() {
                vertices.push(node);
            }
        }
        let mut facets = Vec::new();
        vertices.iter().for_each(|&vertex| self.add_facets(vertex, &mut facets));
        let Covered { facets: mut members, doubtful } = covered::sift(incidence, &facets);
        let mut settled = FxHashSet::default();
        for nodes in members.iter().map(|&facet| incidence.nodes(facet)) {
            for vertex in nodes.clone() {
                self.marks[vertex as usize] = Mark::OnFacet;
                settled.extend(nodes.clone().filter(|&other| other > vertex).map(|other| [vertex, other]));
            }
        }
        let is_whole_mesh = vertices.len() >= self.corner_count;
        for &vertex in &vertices {
            self.add_edges(vertex, is_whole_mesh, &settled, &mut members);
        }
        let alone = vertices.iter().filter(|&&vertex| self.marks[vertex as usize] == Mark::Inside);
        members.extend(alone.filter_map(|&vertex| incidence.locate(&[vertex])));
        let caveats = self.caveats(nodes, &doubtful);
        nodes.iter().for_each(|&node| self.marks[node as usize] = Mark::Outside);
        (members, caveats)
    }

    fn caveats(&self, nodes: &[u32], doubtful: &[Entity]) -> Vec<Caveat> {
        let raw = &self.incidence.body.raw;
        let first = |test: &dyn Fn(usize) -> bool| {
            let node = nodes.iter().map(|&node| node as usize).find(|&node| test(node))?;
            Some(format!("node {} at {}", raw.node_tags[node], position(raw.points[node])))
        };
        let mut caveats = Vec::new();
        if let Some(node) = first(&|node| !self.is_in_body[node]) {
            caveats.push(Caveat::new(format!(
                "loses nodes that are in no element of the body, such as {node}; in place of a reference point, name \
                 the surface that it is coupled to"
            )));
        }
        if let Some(node) = first(&|node| self.ends[node].is_some_and(|[a, b]| !self.has(a) || !self.has(b))) {
            caveats
                .push(Caveat::new(format!("loses mid-edge nodes whose edge's ends it does not have, such as {node}")));
        }
        if let Some(&facet) = doubtful.first() {
            let place = position(mean(self.incidence.nodes(facet).map(|node| raw.points[node as usize])));
            let text = format!(
                "also covers a side at {place}, since all nodes of that lie on its other sides; if that is not meant, \
                 give each side a set of its own, or use a surface"
            );
            caveats.push(Caveat { text, misfit: Misfit::Surplus });
        }
        caveats
    }

    fn has(&self, node: u32) -> bool {
        self.marks[node as usize] != Mark::Outside
    }

    /// Whether the set has all nodes of the edge, face or element of the file that this edge of a cell lies in.
    fn has_edge(&self, cell: u32, a: u32, b: u32) -> bool {
        let element = self.incidence.element_of(cell);
        element
            .edges_of(element.span(a, b))
            .all(|edge| element.ends(edge).into_iter().chain(element.edge_node(edge)).all(|node| self.has(node)))
    }

    fn add_facets(&self, vertex: u32, members: &mut Vec<Entity>) {
        let dim = self.incidence.body.dim;
        for &cell in self.incidence.cells_around(vertex) {
            let vertices = self.incidence.vertices(cell);
            let across = self.incidence.neighbours[cell as usize];
            for opposite in (0..=dim).filter(|&i| across[i] == Mesh::NO_CELL && vertices[i] != vertex) {
                let mut edges = crate::edges(dim).iter().filter(|edge| !edge.contains(&opposite));
                if edges.all(|&[i, j]| self.has_edge(cell, vertices[i], vertices[j])) {
                    members.push(self.incidence.facet(cell, opposite));
                }
            }
        }
    }

    /// `settled` has the edges of the set's facets, lower node first.
    fn add_edges(
        &mut self,
        vertex: u32,
        is_whole_mesh: bool,
        settled: &FxHashSet<[u32; 2]>,
        members: &mut Vec<Entity>,
    ) {
        let incidence = self.incidence;
        self.visit += 1;
        for &cell in incidence.cells_around(vertex) {
            let is_linear = !incidence.element_of(cell).is_quadratic();
            for &other in incidence.vertices(cell).iter().filter(|&&other| other > vertex) {
                let is_seen = std::mem::replace(&mut self.seen[other as usize], self.visit) == self.visit;
                if is_seen || settled.contains(&[vertex, other]) {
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
