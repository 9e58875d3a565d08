//! The forces that hold the body.

use job::{Action, Kind};
use mesh::vector::{dot, plus};
use mesh::{LocalMesh, Point};
use model::{Model, Screw};
use partition::Comm;

use super::discretisation::Discretisation;

fn add([force, moment]: &mut Screw, times: f64, [more_force, more_moment]: Screw) {
    (*force, *moment) = (plus(*force, times, more_force), plus(*moment, times, more_moment));
}

impl Discretisation {
    /// What each support exerts on the body, with its moment about the origin; then what holds each rigid body, about
    /// its centre. `forces` balance the stress, with nothing taken away, and `factors` multiply the scaled and the
    /// fixed loads.
    /// # Collective
    pub fn reactions(
        &self,
        comm: &Comm,
        model: &Model,
        mesh: &LocalMesh,
        forces: &[f64],
        factors: [f64; 2],
    ) -> Vec<Screw> {
        let (dim, first_rigid, rigids) = (mesh.dim, model.supports.len(), &model.ground.rigids);
        let (mut sums, spots) = (vec![Screw::default(); first_rigid + rigids.len()], self.spots());
        for hold in &self.supports.held {
            let Some((cell, spot)) = &spots[hold.node] else { continue };
            let unbalanced =
                |at: usize| forces[at] - factors[0] * self.applied[0][at] - factors[1] * self.applied[1][at];
            let force: Point = std::array::from_fn(|k| if k < dim { unbalanced(hold.node * dim + k) } else { 0.0 });
            let about = |centre: Point, force: Point| spot.resultant(&*self.element, &mesh.cells[*cell], centre, force);
            for &(support, direction) in &hold.takers {
                add(&mut sums[support as usize], dot(force, direction), about([0.0; 3], direction));
            }
            if let Some(follower) = hold.follower {
                add(&mut sums[first_rigid + follower.body], 1.0, about(rigids[follower.body].centre, force));
            }
        }
        sums.iter_mut().for_each(|sum| *sum = sum.map(|part| comm.sum(part)));
        sums[first_rigid..].iter_mut().zip(rigids).for_each(|(sum, rigid)| add(sum, -factors[1], rigid.water));
        for load in &model.loads {
            if let Action::Rigid { body, force, moment } = load.action {
                add(&mut sums[first_rigid + body], -factors[usize::from(!load.scaled)], [force, moment]);
            }
        }
        // Round a full turn, all but the axial force cancels.
        let axial = |[force, _]: Screw| [[0.0, force[1], 0.0], [0.0; 3]];
        if model.kind == Kind::Axisymmetric { sums.into_iter().map(axial).collect() } else { sums }
    }
}
