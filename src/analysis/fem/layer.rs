//! What a block asks of a member, and the layers that the member's points come in.

use std::rc::Rc;

use mesh::{Cell, Point, Role};
use model::Model;
use partition::{Key, key_of};
use rustc_hash::FxHashMap;

use super::bernstein::Barycentric;
use super::element::{Element, Shape, Tabulated};
use super::supports::Restraint;
use crate::material::{Fit, Medium, Tensor};

/// A key's last word holds the node's side from this bit on. The highest sides are not those of cells.
const SIDE: u32 = 32;
pub const BACKING: u64 = u32::MAX as u64;
const ANCHOR: u64 = BACKING - 1;
const MASTER: u64 = BACKING - 2;

pub fn on_side([a, b, c, code]: Key, side: u64) -> Key {
    [a, b, c, code | side << SIDE]
}

/// The node by which the members at a vertex pull on one another, and on the supports and rigid bodies there.
pub fn anchor_key(vertex: u64) -> Key {
    on_side(key_of([vertex]), ANCHOR)
}

/// The unknowns of a rigid body's two nodes are the amplitudes of its free motions.
pub fn master_keys(body: u32) -> [Key; 2] {
    [0, 1].map(|half| on_side([0, 0, body.into(), half], MASTER))
}

/// By vertex that a member touches: the members, supports and rigid bodies there, each with an edge that it leaves by.
pub type Anchors = FxHashMap<u64, Vec<(Role, Point)>>;

/// With an index into the model's list of its kind. In a layer a material is a band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filling {
    Material(usize),
    Interface(usize),
    Member(usize),
}

/// Where a node lies, told by a cell.
#[derive(Clone)]
pub enum Spot {
    /// The cell's own node.
    Near(usize),
    /// At that node's place, but across any seam on the layer's entity.
    Far(usize),
    Own(Box<OwnNode>),
}

/// A node that only members have.
#[derive(Clone)]
pub struct OwnNode {
    pub key: Key,
    /// It may lie outside the cell.
    pub at: Barycentric,
    pub restraint: Restraint,
    /// Turns its unbalanced force into a stress.
    pub area: f64,
}

impl Spot {
    /// See [`Element::lever`]. The place is given from `centre`.
    pub fn lever(&self, element: &dyn Element, cell: &Cell, centre: Point) -> (f64, Point) {
        let (scale, at) = match self {
            Self::Near(node) | Self::Far(node) => element.lever(cell, element.shape().nodes[*node]),
            Self::Own(own) => (1.0, own.at),
        };
        (scale, element.map(cell).seen_from(centre, &at))
    }
}

/// Some points of a member. A cell carries them between ranks and into the stores, but they need not lie on it.
pub struct Layer {
    pub cell: usize,
    /// The corners that have the tag or the seam.
    pub entity: u8,
    pub block: usize,
    pub filling: Filling,
    pub member: Rc<dyn Member>,
    /// Of each node.
    pub spots: Vec<Spot>,
    pub keys: Vec<Key>,
    /// Whether the far nodes are those of a support, a rigid body or a member that slides on the cell.
    pub is_backed: bool,
}

impl Layer {
    /// Writes `values` into the columns of its facet, where those opposite each corner take so many in turn.
    pub fn store_by_facet(&self, values: &[f64], columns: &mut [f64]) {
        columns[self.entity.trailing_ones() as usize * values.len()..][..values.len()].copy_from_slice(values);
    }
}

/// What all members of one kind share in the results.
#[derive(Clone, Copy, PartialEq)]
pub struct Outputs {
    /// The viewer's name for what they show.
    pub field: &'static str,
    /// Then it is shown relative to the longest displacement, and not for a lower bound.
    pub is_motion: bool,
    /// In a cell's row of a stored stress, and of a stored mechanism.
    pub columns: [usize; 2],
}

/// A block of layers. It is asked when the block is set up and when results are read, never by the kernels.
pub trait Member {
    /// How many leading components of a `Tensor` its stress has.
    fn components(&self, model: &Model) -> usize;

    /// Its cones. See [`Medium::new`].
    fn medium(&self, model: &Model, reduction: f64, fit: Fit, least: f64) -> Medium;

    /// The nodes of each layer that this entity of a cell carries. All layers have as many nodes, and as many points.
    fn layers(&self, model: &Model, shape: &Shape, cell: &Cell, entity: u8, anchors: &Anchors) -> Vec<Vec<Spot>>;

    /// Appends each point, with a row of B for each node and component.
    fn tabulate(&self, model: &Model, element: &dyn Element, cell: &Cell, layer: &Layer, table: &mut Tabulated);

    fn outputs(&self, shape: &Shape) -> Option<Outputs>;

    /// Writes a layer's part of a lower bound into its kind's columns, from the stress at each point.
    fn store_stress(&self, _layer: &Layer, _stress: &[Tensor], _columns: &mut [f64]) {}

    /// The same of an upper bound, from the components of each node's velocity.
    fn store_motion(&self, layer: &Layer, velocity: &[f64], columns: &mut [f64]);

    /// A layer's value in its kind's field.
    fn shown(&self, element: &dyn Element, cell: &Cell, layer: &Layer, stress: &[Tensor], strain: &[Tensor]) -> f64;
}
