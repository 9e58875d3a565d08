//! The members in both theorems, and the bars among them. `columns` are what each cell's row of a table has after the
//! cell's own.

use std::collections::BTreeMap;

use job::{Member, Piles};
use mesh::Cell;

use super::algebra::{Vector, dot, minus, norm, plus, times};
use super::beams::{self, Length};
use super::body::{Body, Facet};
use super::check::Worst;
use super::power::Powers;

/// A bar's force, and that on a joint, count as a stress over this share of the body's diagonal.
const BAR_GAUGE: f64 = 0.01;

pub fn is_sound(member: &Member) -> bool {
    let has_grip = |piles: &Piles| {
        let is_whole = piles.slope.as_ref().is_none_or(|slope| slope.gradient.len() == 3 && slope.at.len() == 3);
        is_whole && [piles.spacing, piles.lateral_resistance, piles.axial_resistance].iter().all(|&own| own > 0.0)
    };
    match member {
        Member::Bar(strength) => *strength > 0.0,
        Member::Beam(beam) => {
            beam.plastic_moment > 0.0
                && beam.axial_strength.is_none_or(|own| own > 0.0)
                && beam.piles.iter().all(has_grip)
        }
        Member::Strut(strut) => strut.compressive_strength >= 0.0 && strut.tensile_strength >= 0.0,
    }
}

pub fn describe(member: &Member) -> String {
    match member {
        Member::Bar(strength) => format!("tensile strength {strength}"),
        Member::Beam(beam) => {
            let axial = beam.axial_strength.map_or("no limit".into(), |own| own.to_string());
            let piles = beam.piles.iter().map(|Piles { spacing, lateral_resistance, slope, axial_resistance }| {
                let slope = slope.iter().map(|own| format!(" at {:?} with the gradient {:?}", own.at, own.gradient));
                format!(
                    ", each at a spacing of {spacing} with the resistances {lateral_resistance}{} across and {axial_resistance} along",
                    String::from_iter(slope)
                )
            });
            let (name, moment, weight) = (&beam.name, beam.plastic_moment, beam.weight);
            format!(
                "{name:?}, plastic moment {moment}, axial strength {axial}, weight {weight}{}",
                String::from_iter(piles)
            )
        }
        Member::Strut(own) => {
            format!(
                "{:?}, compressive strength {}, tensile strength {}",
                own.name, own.compressive_strength, own.tensile_strength
            )
        }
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
    /// By vertex, their force and their moment on the joint there.
    pub on_joints: BTreeMap<u64, (Vector, f64)>,
    /// Each a rigid body, a force and a moment on it, and their place.
    pub pulls: Vec<(usize, Vector, f64, Vector)>,
    pub misfit: Worst,
    pub excess: Worst,
}

impl Statics {
    pub fn push(&mut self, vertex: u64, force: Vector, moment: f64) {
        let sum = self.on_joints.entry(vertex).or_default();
        *sum = (plus(sum.0, 1.0, force), sum.1 + moment);
    }
}

pub fn statics(body: &Body, columns: &[Vec<f64>], lengths: &[Length], degree: usize, load_factor: f64) -> Statics {
    let (gauge, beam_gauge, mut found) = (BAR_GAUGE * body.diagonal(), beams::gauge(body), Statics::default());
    for rod in body.rods() {
        let (forces, cell) = (rod.stored(columns, degree + 2), rod.cell);
        let traction = |pair: &[f64]| times((pair[1] - pair[0]) * (degree + 1) as f64 / rod.facet.size, rod.along);
        found.tractions.insert(rod.vertices.to_vec(), forces.windows(2).map(traction).collect());
        for force in &forces {
            found.excess.note((force - rod.strength).max(-force) / gauge, cell.id, cell.corners[0]);
        }
        for (vertex, force) in rod.vertices.into_iter().zip([forces[0], -forces[degree + 1]]) {
            found.push(vertex, times(force, rod.along), 0.0);
        }
    }
    lengths.iter().for_each(|length| length.balance(body, degree, load_factor, beam_gauge, &mut found));
    for (vertex, knot) in body.knots(lengths) {
        found.push(vertex, knot.force.at(load_factor), knot.moment.at(load_factor)[2]);
        let (pull, moment) = found.on_joints[&vertex];
        match knot.rigid {
            Some(rigid) => found.pulls.push((rigid, pull, moment, knot.point)),
            None => {
                let left = knot.straight().map_or(norm(&knot.unsupported(pull)), |along| dot(pull, along).abs());
                found.misfit.note(left / gauge, knot.cell, knot.point);
                let left = if knot.holds_rotation { 0.0 } else { moment.abs() };
                found.misfit.note(left / beam_gauge.powi(2), knot.cell, knot.point);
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
    /// With no charge yet.
    pub powers: Powers,
    /// By vertex, the velocity and the rotation that they first gave to the joint there.
    pub velocities: BTreeMap<u64, Vector>,
    rotations: BTreeMap<u64, f64>,
}

impl Kinematics {
    /// A member's end, whose rotation is the joint's unless it is pinned.
    pub fn tie(&mut self, vertex: u64, velocity: Vector, rotation: Option<f64>, cell: u64, point: Vector) {
        self.jump.note(norm(&minus(velocity, *self.velocities.entry(vertex).or_insert(velocity))), cell, point);
        if let Some(own) = rotation {
            self.jump.note((own - *self.rotations.entry(vertex).or_insert(own)).abs(), cell, point);
        }
    }
}

/// `behind` gives the coefficients of what acts on a side of a facet, and `of_rigid` a rigid body's velocity at a point,
/// with its rotation.
pub fn kinematics(
    body: &Body,
    columns: &[Vec<Vector>],
    lengths: &[Length],
    behind: impl Fn(&Facet, usize) -> Vec<Vector>,
    of_rigid: impl Fn(usize, Vector) -> (Vector, f64),
) -> Kinematics {
    let (knots, diagonal, mut found) = (body.knots(lengths), body.diagonal(), Kinematics::default());
    for rod in body.rods() {
        let (mut chain, anchors) = (behind(rod.facet, rod.side), rod.stored(columns, 2));
        for (end, (vertex, anchor)) in rod.vertices.into_iter().zip(anchors).enumerate() {
            found.tie(vertex, anchor, None, rod.cell.id, rod.cell.corners[0]);
            if !knots[&vertex].is_loose() {
                chain.insert(end * chain.len(), anchor);
            }
        }
        let stretches = chain.windows(2).map(|pair| dot(minus(pair[1], pair[0]), rod.along).max(0.0));
        found.powers.dissipated += rod.strength * stretches.sum::<f64>();
    }
    for length in lengths {
        length.flow(body, length.facet.map(|(facet, side)| behind(facet, side)), diagonal, &mut found);
    }
    for (vertex, knot) in knots {
        let (velocity, rotation) = (found.velocities[&vertex], found.rotations.get(&vertex).copied());
        let unheld = (knot.unsupported(velocity), rotation.filter(|_| !knot.holds_rotation).unwrap_or(0.0));
        let wanted = knot.rigid.map_or(unheld, |rigid| of_rigid(rigid, knot.point));
        found.slip.note(norm(&minus(velocity, wanted.0)), knot.cell, knot.point);
        found.slip.note(
            rotation.map_or(0.0, |own| (own - wanted.1).abs() * BAR_GAUGE * diagonal),
            knot.cell,
            knot.point,
        );
        let rotation = [0.0, 0.0, rotation.map_or(0.0, |_| wanted.1)];
        found.powers.fixed += dot(knot.force.fixed, wanted.0) + dot(knot.moment.fixed, rotation);
        found.powers.scaled += dot(knot.force.scaled, wanted.0) + dot(knot.moment.scaled, rotation);
    }
    found
}

/// One edge of a bar, from the first of its side's corners to the second.
pub struct Rod<'a> {
    pub facet: &'a Facet,
    pub side: usize,
    pub cell: &'a Cell,
    strength: f64,
    pub vertices: [u64; 2],
    pub along: Vector,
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

impl Body<'_> {
    pub fn rods(&self) -> impl Iterator<Item = Rod<'_>> {
        self.facets.values().filter_map(|facet| {
            let (side, member) = facet.member?;
            let Member::Bar(strength) = self.model.ground.members[member] else { return None };
            let (cell, corners) = (self.cells[facet.sides[side].cell].stored, &facet.sides[side].corners);
            let along = times(1.0 / facet.size, minus(cell.corners[corners[1]], cell.corners[corners[0]]));
            let vertices = [0, 1].map(|end| cell.vertices[corners[end]]);
            Some(Rod { facet, side, cell, strength, vertices, along })
        })
    }
}
