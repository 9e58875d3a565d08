//! The joints at which members meet one another, the supports and the rigid bodies.

use std::collections::BTreeMap;

use job::{Action, Fix};
use mesh::Role;
use model::{Model, Station};

use super::algebra::{Vector, ZERO, cross, dot, minus, norm, plus, times};
use super::beams::Length;
use super::body::{Body, Loading, corners_of};

/// Two edges of a bar that bend by less are taken as straight: the force across the bend is not counted.
const STRAIGHT: f64 = 1e-4;

/// A vertex of a member.
#[derive(Default)]
pub struct Knot {
    /// Of each edge of a bar, away from the vertex.
    directions: Vec<Vector>,
    /// Those that the supports hold.
    held: Vec<Vector>,
    pub holds_rotation: bool,
    /// Whether a plate, a pile row or a strut is here.
    is_framed: bool,
    pub rigid: Option<usize>,
    /// The loads on it.
    pub force: Loading,
    pub moment: Loading,
    pub cell: u64,
    pub point: Vector,
}

impl Knot {
    fn add_station(&mut self, model: &Model, station: &Station) {
        let mut held = [station.is_fixed; 2];
        for &(support, holds_rotation) in &station.supports {
            let Fix::Components(axes) = model.supports[support as usize] else { continue };
            (held, self.holds_rotation) =
                ([held[0] || axes[0], held[1] || axes[1]], self.holds_rotation || holds_rotation);
        }
        let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].into_iter().zip(held).filter(|own| own.1);
        self.held.extend(axes.map(|own| own.0).chain(station.guide.map(|own| times(1.0 / norm(&own), own))));
        for load in &model.loads {
            if let Action::Member { at, force, moment, .. } = load.action
                && at == station.at
            {
                self.force.add(force, load.scaled);
                self.moment.add([0.0, 0.0, moment], load.scaled);
            }
        }
    }

    fn has_only_bars(&self) -> bool {
        self.held.is_empty() && self.rigid.is_none() && !self.is_framed
    }

    /// The direction in which two edges continue one another, if they do, and nothing else is here.
    pub fn straight(&self) -> Option<Vector> {
        let [a, b] = self.directions[..] else { return None };
        (self.has_only_bars() && norm(&plus(a, 1.0, b)) <= STRAIGHT).then(|| times(0.5, minus(a, b)))
    }

    /// Whether it can move so that every edge goes slack.
    pub fn is_loose(&self) -> bool {
        self.has_only_bars() && self.directions.len() <= 2 && self.straight().is_none()
    }

    /// The part of a force that no support takes.
    pub fn unsupported(&self, force: Vector) -> Vector {
        match self.held.first() {
            Some(&first) if self.held.iter().all(|&other| norm(&cross(first, other)) < 1e-10) => {
                plus(force, -dot(force, first), first)
            }
            Some(_) => ZERO,
            None => force,
        }
    }
}

impl Body<'_> {
    /// By vertex.
    pub fn knots(&self, lengths: &[Length]) -> BTreeMap<u64, Knot> {
        let mut knots: BTreeMap<u64, Knot> = BTreeMap::new();
        for rod in self.rods() {
            let side = &rod.facet.sides[rod.side];
            for (end, sign) in [(0, 1.0), (1, -1.0)] {
                let (knot, cell) = (knots.entry(rod.vertices[end]).or_default(), rod.cell);
                (knot.cell, knot.point) = (cell.id, cell.corners[side.corners[end]]);
                knot.directions.push(times(sign, rod.along));
            }
        }
        for (length, end) in lengths.iter().flat_map(|length| [(length, 0), (length, 1)]) {
            let knot = knots.entry(length.vertices[end]).or_default();
            (knot.cell, knot.point, knot.is_framed) = (length.cell, length.ends[end], true);
        }
        for station in &self.model.ground.framework.stations {
            knots.entry(station.vertex).and_modify(|knot| knot.add_station(self.model, station));
        }
        for (cell, tag) in self.cells.iter().flat_map(|cell| cell.stored.tags.iter().map(move |tag| (cell, tag))) {
            for corner in corners_of(tag.corners) {
                let Some(knot) = knots.get_mut(&cell.stored.vertices[corner]) else { continue };
                match tag.role {
                    Role::Support(support) => {
                        knot.held.extend(self.held_directions(cell, support, &corners_of(tag.corners)))
                    }
                    Role::Rigid(body) => {
                        knot.rigid = Some(knot.rigid.map_or(body as usize, |other| other.min(body as usize)))
                    }
                    _ => {}
                }
            }
        }
        knots
    }
}
