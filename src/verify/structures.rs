//! Supports and rigid bodies, as both theorems need them.

use job::{Action, Fix};
use mesh::Role;

use super::algebra::{Vector, ZERO, cross, dot, minus, plus};
use super::body::{Body, Simplex};

impl Body<'_> {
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
        self.facets_of(Role::Rigid(body as u32)).map(|facet| facet.area * facet.thickness).sum()
    }
}
