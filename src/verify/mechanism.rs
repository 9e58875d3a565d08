//! A stored mechanism, and that it moves as the supports and the rigid bodies allow.

use std::array::from_fn;
use std::collections::{BTreeMap, BTreeSet};

use mesh::Role;
use model::certificate::Piece;
use model::record::CellTable;

use super::algebra::{Vector, ZERO, dot, minus, norm, plus};
use super::body::{Body, Facet, corners_of};
use super::check::{Fault, Worst, require_ordinary};
use super::evidence::require_width;
use super::members::{self, Kinematics};

pub struct Mechanism<'a> {
    pub body: &'a Body<'a>,
    pub degree: usize,
    /// By cell and place.
    pub coefficients: Vec<Vec<Vector>>,
    /// By cell and opposite corner: those of what lies behind an interface.
    backings: Vec<Vec<Vector>>,
    pub members: Kinematics,
    /// Of each free motion of each rigid body.
    pub amplitudes: &'a [Vec<f64>],
}

impl<'a> Mechanism<'a> {
    pub fn read(
        body: &'a Body<'a>,
        table: &CellTable,
        pieces: &[Piece],
        degree: usize,
        amplitudes: &'a [Vec<f64>],
    ) -> Result<Self, Fault> {
        let (ground, on_facet) = (&body.model.ground, body.basis.places_on(&Vec::from_iter(0..body.dim), degree).len());
        let behind = if ground.interfaces.is_empty() { 0 } else { (body.dim + 1) * on_facet };
        let (own, of_members) = (body.basis.indices(degree).len(), members::columns(body, degree)[1]);
        require_width(table, body.dim * (own + behind + of_members), "mechanism")?;
        if !amplitudes.iter().map(Vec::len).eq(ground.rigids.iter().map(|rigid| rigid.motions.len())) {
            return Err(Fault::Damaged("it does not say how its rigid bodies move".into()));
        }
        require_ordinary(&amplitudes.concat(), || "the motion of a rigid body".into())?;
        let (coefficients, backings, members, mut columns) = <(_, _, _, Vec<_>)>::default();
        let mut this = Self { body, degree, coefficients, backings, members, amplitudes };
        for (row, cell) in body.cells.iter().enumerate() {
            require_ordinary(table.row(row), || format!("the mechanism in cell {}", cell.stored.id))?;
            let mut vectors =
                table.row(row).chunks(body.dim).map(|own| from_fn(|k| own.get(k).copied().unwrap_or(0.0)));
            for (part, count) in
                [(&mut this.coefficients, own), (&mut this.backings, behind), (&mut columns, of_members)]
            {
                part.push(vectors.by_ref().take(count).collect());
            }
        }
        let of_rigid = |rigid: usize, point| {
            let turns =
                ground.rigids[rigid].motions.iter().zip(&amplitudes[rigid]).map(|(motion, own)| own * motion[1][2]);
            (this.rigid_velocity(rigid, &[point]), turns.sum())
        };
        let lengths = body.lengths(pieces, [2 * degree + 8, 4])?;
        this.members = members::kinematics(body, &columns, &lengths, |facet, side| this.behind(facet, side), of_rigid);
        Ok(this)
    }

    pub fn speed(&self) -> f64 {
        let all = self.coefficients.iter().chain(&self.backings).flatten().chain(self.members.velocities.values());
        all.map(|velocity| norm(velocity)).fold(0.0, f64::max)
    }

    /// The coefficients of one side's cell on a facet.
    pub fn on_side(&self, facet: &Facet, side: usize) -> Vec<Vector> {
        let side = &facet.sides[side];
        let places = self.body.basis.places_on(&side.corners, self.degree);
        places.into_iter().map(|place| self.coefficients[side.cell][place]).collect()
    }

    /// Those of what acts on that side: the cell's own, unless an interface lies between. The table lists the latter
    /// in the order of the cell's own.
    pub fn behind(&self, facet: &Facet, side: usize) -> Vec<Vector> {
        if !facet.is_backed {
            return self.on_side(facet, side);
        }
        let (first, places) = (&facet.sides[0], self.body.basis.places_on(&facet.sides[0].corners, self.degree));
        let stored = &self.backings[first.cell][first.opposite() * places.len()..];
        places.iter().map(|place| stored[places.iter().filter(|&other| other < place).count()]).collect()
    }

    /// The difference between the values that cells, or members, give to a coefficient that they share. With interfaces
    /// the cells may part anywhere, at the cost of what that dissipates.
    pub fn jump(&self) -> Worst {
        let (body, mut worst, mut seen) = (self.body, self.members.jump, BTreeMap::new());
        for (cell, velocities) in
            body.cells.iter().zip(&self.coefficients).filter(|_| body.model.ground.interfaces.is_empty())
        {
            for (&velocity, index) in velocities.iter().zip(body.basis.indices(self.degree)) {
                let first = *seen.entry(cell.vertices(index)).or_insert(velocity);
                worst.note(norm(&minus(velocity, first)), cell.stored.id, cell.point(index));
            }
        }
        worst
    }

    /// Where r = 0, w = r u must be zero. Then so is E.
    pub fn motion_on_axis(&self) -> Worst {
        let (body, mut worst) = (self.body, Worst::default());
        for (cell, velocities) in body.cells.iter().zip(&self.coefficients) {
            for (velocity, index) in velocities.iter().zip(body.basis.indices(self.degree)) {
                if body.is_on_axis(cell, index) {
                    worst.note(norm(velocity), cell.stored.id, cell.point(index));
                }
            }
        }
        worst
    }

    fn rigid_velocity(&self, rigid: usize, points: &[Vector]) -> Vector {
        let velocities = self.body.rigid_velocities(rigid, points);
        let motions = velocities.into_iter().zip(&self.amplitudes[rigid]);
        motions.fold(ZERO, |sum, (velocity, &amplitude)| plus(sum, amplitude, velocity))
    }

    /// How far the supports and the rigid bodies are disobeyed. A body's free motions allow for the supports at its
    /// own nodes.
    pub fn slip(&self) -> Worst {
        let (body, mut worst, mut on_rigid) = (self.body, self.members.slip, BTreeSet::new());
        for (facet, (side, rigid)) in body.facets.values().filter_map(|facet| Some((facet, facet.rigid?))) {
            let (cell, corners) = (&body.cells[facet.sides[side].cell], &facet.sides[side].corners);
            for (place, velocity) in
                body.basis.places_on(corners, self.degree).into_iter().zip(self.behind(facet, side))
            {
                let index = &body.basis.indices(self.degree)[place];
                let wanted = self
                    .rigid_velocity(rigid, &Vec::from_iter(index.iter().map(|&corner| cell.stored.corners[corner])));
                let radius = if body.is_revolved() { cell.point(index)[0] } else { 1.0 };
                worst.note(norm(&plus(velocity, -radius, wanted)), cell.stored.id, cell.point(index));
                on_rigid.extend((!facet.is_backed).then(|| cell.vertices(index)));
            }
        }
        for (cell, velocities) in body.cells.iter().zip(&self.coefficients) {
            for tag in &cell.stored.tags {
                let (Role::Support(support), corners) = (tag.role, corners_of(tag.corners)) else { continue };
                let backed = body.facets.get(&cell.vertices(&corners)).filter(|facet| facet.is_backed);
                let places = body.basis.places_on(&corners, self.degree).into_iter();
                let free =
                    places.filter(|&place| !on_rigid.contains(&cell.vertices(&body.basis.indices(self.degree)[place])));
                for velocity in
                    backed.map_or_else(|| free.map(|place| velocities[place]).collect(), |facet| self.behind(facet, 0))
                {
                    let held = body.held_directions(cell, support, &corners);
                    held.into_iter().for_each(|direction| {
                        worst.note(dot(velocity, direction).abs(), cell.stored.id, cell.point(&corners))
                    });
                }
            }
        }
        worst
    }
}
