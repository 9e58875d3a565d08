//! The names of all nodes: those of the cells, and those that layers and rigid bodies add.

use mesh::vector::{minus, unit};
use mesh::{Cell, LocalMesh, Role, Tag, corners_in};
use model::Model;
use partition::{Comm, Key, pooled};
use rustc_hash::FxHashMap;

use super::element::{Element, Node};
use super::layer::{Anchors, BACKING, Filling, Layer, Spot, anchor_key, on_side, turn_key};
use super::members;
use super::seams::{Seams, Seat, at_vertices, interface_on};
use super::segment::{self, Segment};

pub struct Topology<'a> {
    pub element: &'a dyn Element,
    seams: Seams,
    /// By cell, entity and block.
    pub layers: Vec<Layer>,
    pub anchors: Anchors,
    /// The rigid body that a node moves with.
    pub leaders: FxHashMap<Key, u32>,
}

impl<'a> Topology<'a> {
    /// # Collective
    pub fn new(comm: &Comm, model: &Model, mesh: &LocalMesh, element: &'a dyn Element) -> Self {
        let anchors = if model.ground.members.is_empty() { Anchors::default() } else { anchors(comm, model, mesh) };
        let seams = Seams::new(comm, model, mesh, element);
        let mut this = Self { element, seams, layers: Vec::new(), anchors, leaders: FxHashMap::default() };
        this.layers = this.find_layers(model, mesh, segment::spans(comm, model, mesh));
        if !model.ground.rigids.is_empty() {
            this.leaders = this.find_leaders(comm, mesh);
        }
        this
    }

    pub fn key(&self, cell: &Cell, node: usize) -> Key {
        self.key_for(cell, node, cell.id)
    }

    /// The name that the cell with this id has for a node of `cell`.
    fn key_for(&self, cell: &Cell, index: usize, id: u64) -> Key {
        let (shape, node) = (self.element.shape(), self.element.shape().nodes[index]);
        if node.entity == shape.whole() {
            [0, 0, cell.id, index as u64]
        } else {
            on_side(node.key(cell), self.seams.side(cell, node.entity, id))
        }
    }

    /// What lies behind an interface has its own nodes on each facet.
    fn backing_key(&self, cell: &Cell, facet: u8, node: usize) -> Key {
        on_side(Node { entity: facet, ..self.element.shape().nodes[node] }.key(cell), BACKING)
    }

    /// The nodes that a support or a rigid body on this entity acts on, each with the cell's node at its place.
    pub fn touched(&self, cell: &Cell, entity: u8) -> impl Iterator<Item = (Key, usize)> {
        let (is_backing, nodes) = (interface_on(cell, entity).is_some(), self.element.shape().nodes_on(entity));
        nodes.map(move |node| {
            (if is_backing { self.backing_key(cell, entity, node) } else { self.key(cell, node) }, node)
        })
    }

    /// `spans` are parts of them, each after its member and its cell.
    fn find_layers(&self, model: &Model, mesh: &LocalMesh, spans: Vec<(usize, usize, Segment)>) -> Vec<Layer> {
        let (members, mut seats, mut layers) = (members::all(model), self.seams.list.clone(), Vec::new());
        for (index, cell) in mesh.cells.iter().enumerate() {
            for &Tag { corners: entity, role } in &cell.tags {
                let Role::Member(member) = role else { continue };
                let across = interface_on(cell, entity).is_none().then_some(cell.id);
                seats.push(Seat { cell: index, entity, filling: Filling::Member(member as usize), across });
            }
        }
        let seat = |cell: usize, member| Seat {
            cell,
            entity: 0,
            filling: Filling::Member(member),
            across: Some(mesh.cells[cell].id),
        };
        let spans = spans.into_iter().map(|(member, cell, span)| (seat(cell, member), Some(span)));
        for (Seat { cell: index, entity, filling, across }, span) in
            seats.into_iter().map(|seat| (seat, None)).chain(spans)
        {
            let (cell, is_backed) = (&mesh.cells[index], across.is_none());
            let key = |spot: &Spot| match (spot, across) {
                (&Spot::Near(node), _) => self.key(cell, node),
                (&Spot::Far(node), Some(id)) => self.key_for(cell, node, id),
                (&Spot::Far(node), None) => self.backing_key(cell, entity, node),
                (Spot::Own(own), _) => own.key,
            };
            for (block, (_, member)) in (model.materials.len()..).zip(&members).filter(|own| own.1.0 == filling) {
                let all = match &span {
                    Some(span) => Vec::from_iter(member.on_span(model, self.element, span)),
                    None => member.layers(model, self.element, cell, entity, &self.anchors),
                };
                for spots in all {
                    let (keys, member) = (spots.iter().map(key).collect(), member.clone());
                    layers.push(Layer { cell: index, entity, span, block, filling, member, spots, keys, is_backed });
                }
            }
        }
        layers.sort_by_key(|layer| (layer.cell, layer.entity, layer.block));
        layers
    }

    /// # Collective
    fn find_leaders(&self, comm: &Comm, mesh: &LocalMesh) -> FxHashMap<Key, u32> {
        let (mut given, mut vertices) = (Vec::new(), Vec::new());
        for (cell, tag) in mesh.tags() {
            let Role::Rigid(body) = tag.role else { continue };
            let corners = corners_in(tag.corners).map(|corner| cell.vertices[corner]);
            let anchors = corners.clone().filter(|vertex| self.anchors.contains_key(vertex));
            let anchors = anchors.flat_map(|vertex| [anchor_key(vertex), turn_key(vertex)]);
            given.extend(self.touched(cell, tag.corners).map(|node| node.0).chain(anchors).map(|key| (key, body)));
            vertices.extend(corners.map(|vertex| (vertex, ())));
        }
        let marked = at_vertices(comm, mesh, vertices.into_iter());
        let near = mesh.cells.iter().flat_map(|cell| {
            let bits = (0..=mesh.dim).fold(0, |bits, c| bits | u8::from(marked.contains_key(&cell.vertices[c])) << c);
            self.element.shape().nodes_on(bits).map(move |node| self.key(cell, node))
        });
        let wanted = near.chain(self.layers.iter().flat_map(|layer| layer.keys.iter().copied()));
        let found = pooled(comm, given, wanted);
        found.into_iter().filter_map(|(key, bodies)| Some((key, bodies.into_iter().min()?))).collect()
    }
}

/// # Collective
fn anchors(comm: &Comm, model: &Model, mesh: &LocalMesh) -> Anchors {
    let (framework, mut given) = (&model.ground.framework, Vec::new());
    for span in framework.spans.iter().filter(|_| comm.is_root()) {
        given.extend(framework.vertices(span).map(|vertex| (vertex, (Role::Member(span.member as u32), [0.0; 3]))));
    }
    for (cell, tag) in mesh.tags() {
        let counts = matches!(tag.role, Role::Member(_) | Role::Support(_) | Role::Rigid(_));
        for corner in corners_in(tag.corners).filter(|_| counts) {
            let next = corners_in(tag.corners ^ 1 << corner).next();
            let away = next.map(|next| unit(minus(cell.corners[next], cell.corners[corner])));
            given.push((cell.vertices[corner], (tag.role, away.unwrap_or_default())));
        }
    }
    let mut anchors = at_vertices(comm, mesh, given.into_iter());
    anchors.retain(|_, all| all.iter().any(|own| matches!(own.0, Role::Member(_))));
    anchors
}
