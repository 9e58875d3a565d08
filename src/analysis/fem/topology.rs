//! The names of all nodes: those of the cells, and those that layers, bars and rigid bodies add.

use mesh::vector::{dot, minus, plus, unit};
use mesh::{Cell, LocalMesh, Point, Role, corners_in};
use model::{Model, STRAIGHT_BAR};
use partition::{Comm, Key, key_of, pooled};
use rustc_hash::FxHashMap;

use super::element::{Element, Node};
use super::seams::{Seam, Seams, at_vertices, interface_on};
use crate::material::Filling;

/// A key's last word holds the node's side from this bit on. The highest sides are not those of cells.
const SIDE: u32 = 32;
const BACKING: u64 = u32::MAX as u64;
const ANCHOR: u64 = BACKING - 1;
const MASTER: u64 = BACKING - 2;

/// Points on a facet of a cell: an interface, a band or a bar.
pub struct Layer {
    pub cell: usize,
    pub entity: u8,
    pub filling: Filling,
    /// The nodes on the facet, then the same of its far side. A bar has its two anchors in their place.
    pub keys: Vec<Key>,
    /// Whether a support, a rigid body or a bar slides on the cell here, with nodes of its own.
    pub is_backed: bool,
    /// Whether each end of a bar can take a force.
    pub is_anchored: [bool; 2],
}

/// The node by which the edges of bars at a vertex pull on one another, or on what they end at.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    /// Nothing takes a force here.
    Loose,
    /// Two edges continue one another in this direction.
    Straight(Point),
    Joined,
}

pub struct Topology<'a> {
    pub element: &'a dyn Element,
    seams: Seams,
    /// By cell, facet and filling.
    pub layers: Vec<Layer>,
    /// By vertex.
    pub anchors: FxHashMap<u64, Anchor>,
    /// The rigid body that a node moves with.
    pub leaders: FxHashMap<Key, u32>,
}

pub fn anchor_key(vertex: u64) -> Key {
    on_side(key_of([vertex]), ANCHOR)
}

/// The unknowns of a rigid body's two nodes are the amplitudes of its free motions.
pub fn master_keys(body: u32) -> [Key; 2] {
    [0, 1].map(|half| on_side([0, 0, body.into(), half], MASTER))
}

fn on_side([a, b, c, code]: Key, side: u64) -> Key {
    [a, b, c, code | side << SIDE]
}

impl<'a> Topology<'a> {
    /// # Collective
    pub fn new(comm: &Comm, model: &Model, mesh: &LocalMesh, element: &'a dyn Element) -> Self {
        let anchors = if model.ground.bars.is_empty() { FxHashMap::default() } else { anchors(comm, mesh) };
        let seams = Seams::new(comm, model, mesh, element);
        let mut this = Self { element, seams, layers: Vec::new(), anchors, leaders: FxHashMap::default() };
        let mut layers: Vec<_> =
            this.seams.list.iter().map(|seam| this.contact(&mesh.cells[seam.cell], seam)).collect();
        for (index, cell) in mesh.cells.iter().enumerate() {
            for tag in &cell.tags {
                let Role::Member(bar) = tag.role else { continue };
                layers.push(this.bar(index, cell, tag.corners, bar as usize));
            }
        }
        layers.sort_by_key(|layer| (layer.cell, layer.entity, layer.filling));
        this.layers = layers;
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

    /// The nodes that a support, a rigid body or a bar on this entity acts on, each with the cell's node at its place.
    pub fn touched(&self, cell: &Cell, entity: u8) -> impl Iterator<Item = (Key, usize)> {
        let (is_backing, nodes) = (interface_on(cell, entity).is_some(), self.element.shape().nodes_on(entity));
        nodes.map(move |node| {
            (if is_backing { self.backing_key(cell, entity, node) } else { self.key(cell, node) }, node)
        })
    }

    fn contact(&self, cell: &Cell, &Seam { cell: index, facet, filling, across }: &Seam) -> Layer {
        let nodes = || self.element.shape().nodes_on(facet);
        let far = |node| across.map_or_else(|| self.backing_key(cell, facet, node), |id| self.key_for(cell, node, id));
        let keys = nodes().map(|node| self.key(cell, node)).chain(nodes().map(far)).collect();
        Layer { cell: index, entity: facet, filling, keys, is_backed: across.is_none(), is_anchored: [false; 2] }
    }

    fn bar(&self, index: usize, cell: &Cell, facet: u8, bar: usize) -> Layer {
        let ends = [facet.trailing_zeros(), facet.ilog2()].map(|corner| cell.vertices[corner as usize]);
        let keys = self.touched(cell, facet).map(|node| node.0).chain(ends.map(anchor_key)).collect();
        let (is_backed, is_anchored) =
            (interface_on(cell, facet).is_some(), ends.map(|end| self.anchors[&end] != Anchor::Loose));
        Layer { cell: index, entity: facet, filling: Filling::Member(bar), keys, is_backed, is_anchored }
    }

    /// # Collective
    fn find_leaders(&self, comm: &Comm, mesh: &LocalMesh) -> FxHashMap<Key, u32> {
        let (mut given, mut vertices) = (Vec::new(), Vec::new());
        for (cell, tag) in mesh.cells.iter().flat_map(|cell| cell.tags.iter().map(move |tag| (cell, tag))) {
            let Role::Rigid(body) = tag.role else { continue };
            let corners = corners_in(tag.corners).map(|corner| cell.vertices[corner]);
            let anchors = corners.clone().filter(|vertex| self.anchors.contains_key(vertex)).map(anchor_key);
            given.extend(self.touched(cell, tag.corners).map(|node| node.0).chain(anchors).map(|key| (key, body)));
            vertices.extend(corners.map(|vertex| (vertex, ())));
        }
        let marked = at_vertices(comm, mesh, vertices.into_iter());
        let near = mesh.cells.iter().flat_map(|cell| {
            let bits = (0..=mesh.dim).fold(0, |bits, c| bits | u8::from(marked.contains_key(&cell.vertices[c])) << c);
            self.element.shape().nodes_on(bits).map(move |node| self.key(cell, node))
        });
        let wanted = near.chain(self.layers.iter().flat_map(|layer| layer.keys.iter().copied()));
        pooled(comm, given, wanted)
            .into_iter()
            .filter_map(|(key, bodies)| Some((key, bodies.into_iter().min()?)))
            .collect()
    }
}

/// # Collective
fn anchors(comm: &Comm, mesh: &LocalMesh) -> FxHashMap<u64, Anchor> {
    let given = mesh.cells.iter().flat_map(|cell| {
        let ends = cell.tags.iter().flat_map(|tag| corners_in(tag.corners).map(move |corner| (tag, corner)));
        ends.filter_map(move |(tag, corner)| {
            let away = || {
                unit(minus(cell.corners[(tag.corners ^ 1 << corner).trailing_zeros() as usize], cell.corners[corner]))
            };
            match tag.role {
                Role::Member(_) => Some((cell.vertices[corner], Some(away()))),
                Role::Support(_) | Role::Rigid(_) => Some((cell.vertices[corner], None)),
                _ => None,
            }
        })
    });
    let anchor = |(vertex, all): (u64, Vec<Option<Point>>)| {
        let bend = |a, b| dot(plus(a, 1.0, b), plus(a, 1.0, b)).sqrt();
        let anchor = match all[..] {
            _ if all.iter().all(Option::is_none) => return None,
            [Some(a), Some(b)] if bend(a, b) <= STRAIGHT_BAR => {
                Anchor::Straight(unit(if a < b { minus(a, b) } else { minus(b, a) }))
            }
            [Some(_)] | [Some(_), Some(_)] => Anchor::Loose,
            _ => Anchor::Joined,
        };
        Some((vertex, anchor))
    };
    at_vertices(comm, mesh, given).into_iter().filter_map(anchor).collect()
}
