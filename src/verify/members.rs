//! The members in both theorems. `columns` are what each cell's row of a table has after the cell's own.

use std::collections::BTreeMap;

use job::Member;
use mesh::{Cell, Role};

use super::algebra::{Vector, ZERO, cross, dot, minus, norm, plus, times};
use super::body::{Body, Facet, corners_of};
use super::check::Worst;

/// A bar's force counts as a stress over this share of the body's diagonal.
const BAR_GAUGE: f64 = 0.01;
/// Two edges of a bar that bend by less are taken as straight: the force across the bend is not counted.
const STRAIGHT: f64 = 1e-4;

pub fn is_sound(member: &Member) -> bool {
    match *member {
        Member::Bar(strength) => strength > 0.0,
    }
}

pub fn describe(member: &Member) -> String {
    match member {
        Member::Bar(strength) => format!("tensile strength {strength}"),
    }
}

/// The numbers in a row of a stress of this degree, and the vectors in one of a mechanism. For the edge opposite each
/// corner in turn, bars have the coefficients of their force, and their two anchors.
pub fn columns(body: &Body, degree: usize) -> [usize; 2] {
    let has_bars = body.model.ground.members.iter().any(|member| matches!(member, Member::Bar(_)));
    if has_bars { [3 * (degree + 2), 6] } else { [0; 2] }
}

/// What the members' stored forces do.
#[derive(Default)]
pub struct Statics {
    /// By a facet's vertices, the coefficients of their traction on it.
    pub tractions: BTreeMap<Vec<u64>, Vec<Vector>>,
    /// Each a rigid body, a force on it and its place.
    pub pulls: Vec<(usize, Vector, Vector)>,
    pub misfit: Worst,
    pub excess: Worst,
}

pub fn statics(body: &Body, columns: &[Vec<f64>], degree: usize) -> Statics {
    let ([least, greatest], mut pulls, mut found) = (body.extent(), BTreeMap::<u64, Vector>::new(), Statics::default());
    let gauge = BAR_GAUGE * norm(&minus(greatest, least));
    for rod in body.rods() {
        let (forces, cell) = (rod.stored(columns, degree + 2), rod.cell);
        let traction = |pair: &[f64]| times((pair[1] - pair[0]) * (degree + 1) as f64 / rod.facet.size, rod.along);
        found.tractions.insert(rod.vertices.to_vec(), forces.windows(2).map(traction).collect());
        for force in &forces {
            found.excess.note((force - rod.strength).max(-force) / gauge, cell.id, cell.corners[0]);
        }
        for (vertex, force) in rod.vertices.into_iter().zip([forces[0], -forces[degree + 1]]) {
            let pull = pulls.entry(vertex).or_default();
            *pull = plus(*pull, force, rod.along);
        }
    }
    for (knot, pull) in body.knots().into_values().zip(pulls.into_values()) {
        match knot.rigid {
            Some(rigid) => found.pulls.push((rigid, pull, knot.point)),
            None => {
                let left = knot.straight().map_or(norm(&knot.unsupported(pull)), |along| dot(pull, along).abs());
                found.misfit.note(left / gauge, knot.cell, knot.point);
            }
        }
    }
    found
}

/// What the members do in a mechanism.
#[derive(Default)]
pub struct Kinematics {
    /// Between the values that they give to a node that they share.
    pub jump: Worst,
    /// Against the supports and the rigid bodies.
    pub slip: Worst,
    pub dissipated: f64,
}

/// `behind` gives the coefficients of what acts on a side of a facet, and `of_rigid` a rigid body's velocity at a point.
pub fn kinematics(
    body: &Body,
    columns: &[Vec<Vector>],
    behind: impl Fn(&Facet, usize) -> Vec<Vector>,
    of_rigid: impl Fn(usize, Vector) -> Vector,
) -> Kinematics {
    let (knots, mut tied, mut found) = (body.knots(), BTreeMap::new(), Kinematics::default());
    for rod in body.rods() {
        let (mut chain, anchors) = (behind(rod.facet, rod.side), rod.stored(columns, 2));
        for (end, (vertex, anchor)) in rod.vertices.into_iter().zip(anchors).enumerate() {
            let (knot, first) = (&knots[&vertex], *tied.entry(vertex).or_insert(anchor));
            found.jump.note(norm(&minus(anchor, first)), rod.cell.id, rod.cell.corners[0]);
            let wanted = knot.rigid.map_or(knot.unsupported(anchor), |rigid| of_rigid(rigid, knot.point));
            found.slip.note(norm(&minus(anchor, wanted)), knot.cell, knot.point);
            if !knot.is_loose() {
                chain.insert(end * chain.len(), anchor);
            }
        }
        let stretches = chain.windows(2).map(|pair| dot(minus(pair[1], pair[0]), rod.along).max(0.0));
        found.dissipated += rod.strength * stretches.sum::<f64>();
    }
    found
}

/// One edge of a bar, from the first of its side's corners to the second.
struct Rod<'a> {
    facet: &'a Facet,
    side: usize,
    cell: &'a Cell,
    strength: f64,
    vertices: [u64; 2],
    along: Vector,
}

impl Rod<'_> {
    /// Its `count` values. The table has them from the cell's lower corner to its higher one.
    fn stored<T: Copy>(&self, columns: &[Vec<T>], count: usize) -> Vec<T> {
        let side = &self.facet.sides[self.side];
        let mut values = columns[side.cell][side.opposite() * count..][..count].to_vec();
        if side.corners[0] > side.corners[1] {
            values.reverse();
        }
        values
    }
}

/// A vertex of a bar.
#[derive(Default)]
struct Knot {
    /// Of each edge, away from the vertex.
    directions: Vec<Vector>,
    /// Those that the supports hold.
    held: Vec<Vector>,
    rigid: Option<usize>,
    cell: u64,
    point: Vector,
}

impl Knot {
    /// The direction in which two edges continue one another, if they do, and nothing else is here.
    fn straight(&self) -> Option<Vector> {
        let [a, b] = self.directions[..] else { return None };
        (self.held.is_empty() && self.rigid.is_none() && norm(&plus(a, 1.0, b)) <= STRAIGHT)
            .then(|| times(0.5, minus(a, b)))
    }

    /// Whether it can move so that every edge goes slack.
    fn is_loose(&self) -> bool {
        self.held.is_empty() && self.rigid.is_none() && self.directions.len() <= 2 && self.straight().is_none()
    }

    /// The part of a force that no support takes.
    fn unsupported(&self, force: Vector) -> Vector {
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
    fn rods(&self) -> impl Iterator<Item = Rod<'_>> {
        self.facets.values().filter_map(|facet| {
            let (side, member) = facet.member?;
            let Member::Bar(strength) = self.model.ground.members[member];
            let (cell, corners) = (self.cells[facet.sides[side].cell].stored, &facet.sides[side].corners);
            let along = times(1.0 / facet.size, minus(cell.corners[corners[1]], cell.corners[corners[0]]));
            let vertices = [0, 1].map(|end| cell.vertices[corners[end]]);
            Some(Rod { facet, side, cell, strength, vertices, along })
        })
    }

    /// By vertex.
    fn knots(&self) -> BTreeMap<u64, Knot> {
        let mut knots: BTreeMap<u64, Knot> = BTreeMap::new();
        for rod in self.rods() {
            let side = &rod.facet.sides[rod.side];
            for (end, sign) in [(0, 1.0), (1, -1.0)] {
                let (knot, cell) = (knots.entry(rod.vertices[end]).or_default(), rod.cell);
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
}
