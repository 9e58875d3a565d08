//! What holds the body in a state.

use model::record::{Moment, Reaction, Reactions};

use super::driver::Loading;
use super::problem::Problem;
use super::state::State;

/// # Collective
pub fn reactions(problem: &mut Problem, loading: &Loading, state: &State) -> Reactions {
    let (model, dim, mut forces) = (problem.context.model, problem.mesh.dim, problem.space.layout.zeros());
    problem.add_forces(&state.stress, &mut forces);
    let mut unbalanced = forces.clone();
    loading.unbalance(&problem.space, state.multiplier, &mut unbalanced);
    problem.carry(unbalanced, &mut forces);
    let multiplier = loading.sense * state.multiplier;
    let factors = [loading.driver.largest_load(state.multiplier, [1.0, 0.0]).copysign(multiplier), 1.0];
    let supports = (0..model.supports.len()).map(|index| format!("support.{index}"));
    let names = supports.chain(model.ground.rigids.iter().map(|rigid| rigid.name.clone()));
    let reaction = |(name, [force, moment]): (String, [[f64; 3]; 2])| Reaction {
        name,
        force: force[..dim].to_vec(),
        moment: if dim == 2 { Moment::Plane(moment[2]) } else { Moment::Spatial(moment) },
    };
    let all = problem.space.reactions(problem.comm, model, problem.mesh, &forces, factors);
    let (members, diagrams) = super::member_forces::member_forces(problem, state);
    Reactions { at: multiplier, list: names.zip(all).map(reaction).collect(), members, diagrams }
}
