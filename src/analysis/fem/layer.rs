//! What a block asks of a member, and the layers that the member's points come in.

use std::rc::Rc;

use mesh::vector::{cross, minus};
use mesh::{Cell, Point, Role};
use model::{Model, Screw, velocity_at};
use partition::{Key, key_of};
use rustc_hash::FxHashMap;

use super::element::{Element, Shape, Tabulated};
use super::segment::Segment;
use super::supports::Restraint;
use crate::material::{Fit, Medium, Tensor};

/// A key's last word holds the node's side from this bit on. The highest sides are not those of cells.
const SIDE: u32 = 32;
pub const BACKING: u64 = u32::MAX as u64;
const ANCHOR: u64 = BACKING - 1;
const MASTER: u64 = BACKING - 2;
const TURN: u64 = BACKING - 3;
const CHAIN: u64 = BACKING - 4;
/// A joint's unbalanced force counts as a stress over this share of the body's size.
const JOINT_GAUGE: f64 = 0.01;
pub const FREE: Restraint = Restraint::Components(None, [false; 3]);

pub fn on_side([a, b, c, code]: Key, side: u64) -> Key {
    [a, b, c, code | side << SIDE]
}

/// The node by which the members at a vertex pull on one another, and on the supports and rigid bodies there.
pub fn anchor_key(vertex: u64) -> Key {
    on_side(key_of([vertex]), ANCHOR)
}

/// That node.
pub fn joint(model: &Model, vertex: u64, at: Point, restraint: Restraint) -> Spot {
    Spot::Own(Box::new(OwnNode {
        key: anchor_key(vertex),
        at,
        arm: None,
        restraint,
        area: JOINT_GAUGE * model.ground.size,
    }))
}

/// The rotation that the beams at a vertex share.
pub fn turn_key(vertex: u64) -> Key {
    on_side(key_of([vertex]), TURN)
}

/// A node that only the piece of a beam between these vertices has.
pub fn chain_key([from, to]: [u64; 2], index: usize) -> Key {
    on_side([from + 1, to + 1, 0, index as u64], CHAIN)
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
    /// Where a support or a rigid body would act on it.
    pub at: Point,
    /// Of a rotation, whose first unknown is the angle times this.
    pub arm: Option<f64>,
    pub restraint: Restraint,
    /// Turns its unbalanced force into a stress.
    pub area: f64,
}

impl Spot {
    /// See [`Element::lever`]. The place is given from `centre`.
    fn lever(&self, element: &dyn Element, cell: &Cell, centre: Point) -> (f64, Point) {
        match self {
            Self::Near(node) | Self::Far(node) => {
                let (scale, at) = element.lever(cell, element.shape().nodes[*node]);
                (scale, element.map(cell).seen_from(centre, &at))
            }
            Self::Own(own) => (1.0, minus(own.at, centre)),
        }
    }

    fn arm(&self) -> Option<f64> {
        if let Self::Own(own) = self { own.arm } else { None }
    }

    /// The node's unknowns in a rigid motion about `centre`.
    pub fn in_motion(&self, element: &dyn Element, cell: &Cell, centre: Point, motion: Screw) -> Point {
        let (scale, place) = self.lever(element, cell, centre);
        self.arm().map_or_else(|| velocity_at(motion, place).map(|x| scale * x), |arm| [arm * motion[1][2], 0.0, 0.0])
    }

    /// What a force on the node amounts to about `centre`.
    pub fn resultant(&self, element: &dyn Element, cell: &Cell, centre: Point, force: Point) -> Screw {
        let (scale, place) = self.lever(element, cell, centre);
        let of_force = || [force, cross(place, force)].map(|part| part.map(|x| scale * x));
        self.arm().map_or_else(of_force, |arm| [[0.0; 3], [0.0, 0.0, arm * force[0]]])
    }
}

/// Some points of a member. A cell carries them between ranks and into the stores, but they need not lie on it.
pub struct Layer {
    pub cell: usize,
    /// The corners that have the tag or the seam; none if it is a part of a span.
    pub entity: u8,
    pub span: Option<Segment>,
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
    /// Of a member.
    pub fn segment(&self, cell: &Cell) -> Segment {
        self.span.unwrap_or_else(|| Segment::of_edge(cell, self.entity))
    }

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

    /// Whether it has forces with no limit, and is so much stiffer than the ground that any share of its matrix would
    /// hold that back. Its nodes then get no shift.
    fn is_stiff(&self) -> bool {
        false
    }

    /// Its cones. See [`Medium::new`].
    fn medium(&self, model: &Model, reduction: f64, fit: Fit, least: f64) -> Medium;

    /// The nodes of each layer that this entity of a cell carries. All layers have as many nodes, and as many points.
    fn layers(&self, _: &Model, _: &dyn Element, _: &Cell, _entity: u8, _: &Anchors) -> Vec<Vec<Spot>> {
        Vec::new()
    }

    /// Those of its layer on a part of a span, if it has one there.
    fn on_span(&self, _: &Model, _: &dyn Element, _: &Segment) -> Option<Vec<Spot>> {
        None
    }

    /// Appends each point, with a row of B for each node and component.
    fn tabulate(&self, model: &Model, element: &dyn Element, cell: &Cell, layer: &Layer, table: &mut Tabulated);

    /// The forces on a layer's first nodes, from a force per length at its two ends. None if it bears no loads.
    fn bear(&self, _: &dyn Element, _: &Layer, _: Segment, _densities: [Point; 2]) -> Vec<Point> {
        Vec::new()
    }

    fn outputs(&self, shape: &Shape) -> Option<Outputs>;

    /// Writes a layer's part of a lower bound into its kind's columns, from the stress at each point.
    fn store_stress(&self, _layer: &Layer, _stress: &[Tensor], _columns: &mut [f64]) {}

    /// The same of an upper bound, from the components of each node's velocity.
    fn store_motion(&self, _layer: &Layer, _velocity: &[f64], _columns: &mut [f64]) {}

    /// In place of columns, the values of a layer's piece in a lower bound.
    fn piece_of_stress(&self, _length: f64, _stress: &[Tensor]) -> Option<Vec<f64>> {
        None
    }

    /// The same in an upper bound.
    fn piece_of_motion(&self, _velocity: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// N, V, M and the utilisation at a share of a layer's length, if it has diagrams.
    fn section(&self, _: &dyn Element, _length: f64, _stress: &[Tensor], _share: f64) -> Option<[f64; 4]> {
        None
    }

    /// A layer's value in its kind's field.
    fn shown(&self, _: &dyn Element, _: &Cell, _: &Layer, _stress: &[Tensor], _strain: &[Tensor]) -> f64 {
        0.0
    }
}
