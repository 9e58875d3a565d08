//! What a job solves, with no word of where.

use job::{Action, Beam, Fix, Joint, Kind, Material, Member, Order, Slope};
use mesh::vector::{cross, plus};
use mesh::{Cell, Point, Role};
use serde::{Deserialize, Serialize};

use super::framework::{Framework, Span};
use super::quadric::Curve;

/// The physics of a job. The cells say where each material, support and load applies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub kind: Kind,
    pub order: Order,
    pub materials: Vec<Material>,
    pub supports: Vec<Fix>,
    pub loads: Vec<Load>,
    pub ground: Ground,
}

impl Model {
    pub fn spins(&self) -> bool {
        self.loads.iter().any(|load| matches!(load.action, Action::Spin(_)))
    }

    /// Whether a plane model's forces are totals, and not per unit thickness.
    pub fn has_thickness(&self) -> bool {
        self.materials.iter().any(|material| material.options.thickness.is_some())
    }

    #[inline]
    pub fn thickness(&self, cell: &Cell) -> f64 {
        self.materials[cell.material as usize].thickness()
    }

    /// The least order of a bracket whose stress can balance the body forces. In axisymmetry that stress is r σ.
    pub fn least_order_of_bounds(&self) -> usize {
        2 + usize::from(self.kind == Kind::Axisymmetric) + usize::from(self.spins())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ground {
    pub water: Option<Water>,
    pub rigids: Vec<Rigid>,
    pub interfaces: Vec<Joint>,
    pub members: Vec<Member>,
    pub framework: Framework,
    /// The diagonal of the body's box.
    pub size: f64,
    /// The vertical axis, with 1 if it points up and -1 if down. `None` if the job does not tell.
    pub up: Option<(usize, f64)>,
    /// Only the estimate follows them.
    pub curves: Vec<Curve>,
}

impl Ground {
    /// The parts of plates that stand outside the body.
    pub fn plate_spans(&self) -> impl Iterator<Item = &Span> {
        self.framework.spans.iter().filter(|span| self.members[span.member].is_plate())
    }

    /// Whether every interface dilates at its friction angle, as the static theorem needs.
    pub fn is_associated(&self) -> bool {
        self.interfaces.iter().all(|joint| joint.lesser_dilation().is_none())
    }

    /// Whether a facet with this role stops seepage.
    #[inline]
    pub fn is_tight(&self, role: Role) -> bool {
        match role {
            Role::Interface(index) => self.interfaces[index as usize].is_tight,
            role => self.is_wall(role),
        }
    }

    /// Whether it is a rigid body or a plate.
    #[inline]
    pub fn is_wall(&self, role: Role) -> bool {
        matches!(role, Role::Rigid(_)) || self.beam(role).is_some_and(|beam| beam.piles.is_none())
    }

    /// The plate or pile row that has this role.
    #[inline]
    pub fn beam(&self, role: Role) -> Option<&Beam> {
        if let Role::Member(index) = role { self.members[index as usize].beam() } else { None }
    }

    pub fn is_bar(&self, role: Role) -> bool {
        matches!(role, Role::Member(index) if matches!(self.members[index as usize], Member::Bar(_)))
    }
}

/// A translation and a rotation, or a force and a moment. A plane model turns about z.
pub type Screw = [Point; 2];

/// The velocity of a point that lies `arm` from the centre.
#[inline]
pub fn velocity_at([translation, rotation]: Screw, arm: Point) -> Point {
    plus(translation, 1.0, cross(rotation, arm))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rigid {
    pub name: String,
    pub centre: Point,
    /// A basis of the motions that nothing holds. Each moves the boundary by about one unit.
    pub motions: Vec<Screw>,
    /// The force and moment of the water that stands against it.
    pub water: Screw,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Water {
    /// Zero if there is only `ru`.
    pub unit_weight: f64,
    /// The vertical axis.
    pub axis: usize,
    /// The weight's gravity along it, so negative if the axis points up.
    pub gravity: f64,
    pub source: Source,
    /// What the cells follow in place of a table of very many points.
    pub smoothed: Option<Source>,
}

impl Water {
    /// How far a coordinate along the vertical axis lies below a level.
    #[inline]
    pub fn depth(&self, level: f64, coordinate: f64) -> f64 {
        (coordinate - level) * self.gravity.signum()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Source {
    /// There is only `ru`.
    None,
    /// A table whose level varies along one axis, if at all: coordinates in rising order, each with its level.
    /// One that comes twice is an upright step.
    Profile(usize, Vec<[f64; 2]>),
    /// A table through scattered points in space.
    Points(Vec<Point>),
    /// A simplified survey: points with z up, and triangles of them.
    Triangles(Vec<Point>, Vec<[u32; 3]>),
    /// The level of each head.
    Seepage(Vec<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Load {
    pub action: Action<[f64; 3]>,
    /// Of a pressure.
    pub slope: Option<Slope<Point>>,
    /// Whether ζ multiplies it.
    pub scaled: bool,
}

impl Load {
    /// The force per area at a place with this outward normal; zero for a load that is not given so.
    pub fn traction(&self, place: Point, outward: Point) -> Point {
        match self.action {
            Action::Traction(traction) => traction,
            Action::LinearTraction(value, slopes) => [0, 1, 2].map(|k| value[k] + slopes[k].gain(place)),
            Action::Pressure(pressure) => outward.map(|n| -n * (pressure + self.gain(place))),
            _ => [0.0; 3],
        }
    }

    /// What its slope adds to a pressure at a place.
    #[inline]
    pub fn gain(&self, place: Point) -> f64 {
        self.slope.map_or(0.0, |slope| slope.gain(place))
    }
}

/// Two edges of a bar that meet within this angle of a straight line pass its force on.
pub const STRAIGHT_BAR: f64 = 1e-4;
