//! Rigid bodies and bars, as both theorems need them.

use std::collections::BTreeMap;

use job::{Action, Fix};
use mesh::Role;

use super::algebra::{Vector, ZERO, cross, dot, minus, norm, plus, times};
use super::body::{Body, Facet, Simplex, corners_of};

/// Two edges of a bar that bend by less are taken as straight: the force across the bend is not counted.
const STRAIGHT: f64 = 1e-4;

/// One edge of a bar, from the first of its side's corners to the second.
pub struct Rod<'a> {
    pub facet: &'a Facet,
    pub side: usize,
    pub strength: f64,
    pub vertices: [u64; 2],
    pub along: Vector,
    /// Its tables run from the cell's lower corner to its higher one, which may be the other way.
    pub is_reversed: bool,
}

/// A vertex of a bar.
#[derive(Default)]
pub struct Knot {
    /// Of each edge, away from the vertex.
    pub directions: Vec<Vector>,
    /// Those that the supports hold.
    pub held: Vec<Vector>,
    pub rigid: Option<usize>,
    pub cell: u64,
    pub point: Vector,
}

impl Knot {
    /// The direction in which two edges continue one another, if they do, and nothing else is here.
    pub fn straight(&self) -> Option<Vector> {
        let [a, b] = self.directions[..] else { return None };
        (self.held.is_empty() && self.rigid.is_none() && norm(&plus(a, 1.0, b)) <= STRAIGHT)
            .then(|| times(0.5, minus(a, b)))
    }

    /// Whether it can move so that every edge goes slack.
    pub fn is_loose(&self) -> bool {
        self.held.is_empty() && self.rigid.is_none() && self.directions.len() <= 2 && self.straight().is_none()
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
    pub fn rods(&self) -> impl Iterator<Item = Rod<'_>> {
        self.facets.values().filter_map(|facet| {
            let (side, bar) = facet.bar?;
            let (cell, corners) = (self.cells[facet.sides[side].cell].stored, &facet.sides[side].corners);
            let along = times(1.0 / facet.size, minus(cell.corners[corners[1]], cell.corners[corners[0]]));
            let vertices = [0, 1].map(|end| cell.vertices[corners[end]]);
            Some(Rod {
                facet,
                side,
                strength: self.model.ground.bars[bar],
                vertices,
                along,
                is_reversed: corners[0] > corners[1],
            })
        })
    }

    /// By vertex.
    pub fn knots(&self) -> BTreeMap<u64, Knot> {
        let mut knots: BTreeMap<u64, Knot> = BTreeMap::new();
        for rod in self.rods() {
            let side = &rod.facet.sides[rod.side];
            for (end, sign) in [(0, 1.0), (1, -1.0)] {
                let (knot, cell) = (knots.entry(rod.vertices[end]).or_default(), self.cells[side.cell].stored);
                (knot.cell, knot.point) = (cell.id, cell.corners[side.corners[end]]);
                knot.directions.push(times(sign, rod.along));
            }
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

    /// By a support on these corners of a cell.
    pub fn held_directions(&self, cell: &Simplex, support: u32, corners: &[usize]) -> Vec<Vector> {
        match self.model.supports[support as usize] {
            Fix::Components(axes) => {
                (0..self.dim).filter(|&k| axes[k]).map(|k| std::array::from_fn(|i| f64::from(i == k))).collect()
            }
            Fix::Normal => vec![cell.outward(corners)],
        }
    }

    /// The velocity, in each free motion of a rigid body, of the mean of these points.
    pub fn rigid_velocities(&self, body: usize, points: &[Vector]) -> Vec<Vector> {
        let rigid = &self.model.ground.rigids[body];
        let arm =
            points.iter().fold(ZERO, |sum, &point| plus(sum, 1.0 / points.len() as f64, minus(point, rigid.centre)));
        rigid.motions.iter().map(|&[shift, spin]| plus(shift, 1.0, cross(spin, arm))).collect()
    }

    /// The work of the fixed and of the scaled loads in each free motion of a rigid body.
    pub fn rigid_work(&self, body: usize) -> Vec<[f64; 2]> {
        let rigid = &self.model.ground.rigids[body];
        let work = |&[shift, spin]: &[Vector; 2]| {
            let mut work = [dot(rigid.water[0], shift) + dot(rigid.water[1], spin), 0.0];
            for load in &self.model.loads {
                if let Action::Rigid { body: own, force, moment } = load.action {
                    work[usize::from(load.scaled)] += f64::from(own == body) * (dot(force, shift) + dot(moment, spin));
                }
            }
            work
        };
        rigid.motions.iter().map(work).collect()
    }

    pub fn rigid_area(&self, body: usize) -> f64 {
        self.facets_of(Role::Rigid(body as u32)).map(|facet| facet.area).sum()
    }
}
