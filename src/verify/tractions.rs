//! The static theorem on the facets: between cells, on interfaces, along members and on rigid bodies. The stored stress
//! is the effective one, so the total is that less the pore pressure.

use std::f64::consts::TAU;

use super::algebra::{Tensor, Vector, ZERO, apply, dot, minus, norm, plus, times};
use super::beams::Length;
use super::body::{Body, Facet, Side};
use super::check::Worst;
use super::joint::Friction;
use super::members::{Statics, statics};

pub struct Stress {
    pub degree: usize,
    /// By cell and place.
    pub coefficients: Vec<Vec<Tensor>>,
    /// By cell.
    pub of_members: Vec<Vec<f64>>,
}

pub struct Tractions<'a> {
    body: &'a Body<'a>,
    stress: &'a Stress,
    load_factor: f64,
    reduction: f64,
    /// The work that is out of balance in each free motion of each rigid body.
    unbalanced: Vec<Vec<f64>>,
    pub misfit: Worst,
    pub excess: Worst,
}

impl<'a> Tractions<'a> {
    pub fn check(body: &'a Body<'a>, stress: &'a Stress, lengths: &[Length], load_factor: f64, reduction: f64) -> Self {
        let of_loads =
            |rigid| body.rigid_work(rigid).into_iter().map(|[fixed, scaled]| fixed + load_factor * scaled).collect();
        let unbalanced = (0..body.model.ground.rigids.len()).map(of_loads).collect();
        let Statics { tractions, pulls, misfit, excess, .. } =
            statics(body, &stress.of_members, lengths, stress.degree, load_factor);
        let mut this = Self { body, stress, load_factor, reduction, unbalanced, misfit, excess };
        body.facets.iter().for_each(|(vertices, facet)| this.on_facet(facet, tractions.get(vertices)));
        for (rigid, force, moment, point) in pulls {
            this.push_rigid(rigid, force, &[point]);
            let motions = this.unbalanced[rigid].iter_mut().zip(&body.model.ground.rigids[rigid].motions);
            motions.for_each(|(work, [_, spin])| *work += moment * spin[2]);
        }
        for (rigid, work) in this.unbalanced.iter().enumerate() {
            let (area, centre) = (body.rigid_area(rigid), body.model.ground.rigids[rigid].centre);
            work.iter().for_each(|work| this.misfit.note(work.abs() / area, body.cells[0].stored.id, centre));
        }
        this
    }

    /// The total σn of a side's cell, and the shares of its corners that give a linear function's coefficient.
    fn of_side(&self, side: &Side, on_facet: usize) -> (Vector, [f64; 4]) {
        let (body, cell) = (self.body, &self.body.cells[side.cell]);
        let place = body.basis.places_on(&side.corners, self.stress.degree)[on_facet];
        let shares = body.coefficient_shares(cell, &body.basis.indices(self.stress.degree)[place]);
        let effective = apply(&self.stress.coefficients[side.cell][place], side.outward);
        (plus(effective, -cell.pore(shares), side.outward), shares)
    }

    /// The applied traction less σn of the one or two cells, for each coefficient.
    fn on_facet(&mut self, facet: &Facet, of_member: Option<&Vec<Vector>>) {
        let (body, degree, first) = (self.body, self.stress.degree, &facet.sides[0]);
        let (cell, places) = (&body.cells[first.cell], body.basis.places_on(&first.corners, degree));
        for (on_facet, index) in places.iter().map(|&place| &body.basis.indices(degree)[place]).enumerate() {
            if body.is_on_axis(cell, index) {
                continue;
            }
            let (id, point) = (cell.stored.id, cell.point(index));
            let sides: Vec<_> = facet.sides.iter().map(|side| self.of_side(side, on_facet)).collect();
            // All are forces over the area that the sides share.
            let mut misfit = of_member.map_or(ZERO, |own| times(1.0 / facet.thickness, own[on_facet]));
            for (own, (side, &(traction, shares))) in facet.sides.iter().zip(&sides).enumerate() {
                // A pressure within an interface takes its share of the traction off the contact.
                let traction = minus(traction, side.traction(shares).at(self.load_factor));
                let shared = body.cells[side.cell].thickness / facet.thickness;
                misfit = plus(misfit, -shared, traction);
                let traction = if facet.is_backed { traction } else { times(shared, traction) };
                if let Some(joint) = facet.joint {
                    let wetter = if facet.is_backed { own } else { body.wetter_side(facet) };
                    let effective =
                        plus(traction, body.cells[facet.sides[wetter].cell].pore(sides[wetter].1), side.outward);
                    let friction = Friction::new(&body.model.ground.interfaces[joint], self.reduction);
                    self.excess.note(friction.excess(effective, side.outward), id, point);
                }
            }
            let Some((_, rigid)) = facet.rigid else {
                self.misfit.note(norm(&facet.unsupported(misfit)), id, point);
                continue;
            };
            // B_α has its centroid at the mean of its index and the facet's corners.
            let area =
                facet.size / places.len() as f64 * if body.is_revolved() { TAU * point[0] } else { facet.thickness };
            let corners: Vec<_> =
                index.iter().chain(&first.corners).map(|&corner| cell.stored.corners[corner]).collect();
            self.push_rigid(rigid, times(area, misfit), &corners);
        }
    }

    fn push_rigid(&mut self, rigid: usize, force: Vector, points: &[Vector]) {
        let velocities = self.body.rigid_velocities(rigid, points);
        self.unbalanced[rigid].iter_mut().zip(velocities).for_each(|(work, velocity)| *work += dot(force, velocity));
    }
}
