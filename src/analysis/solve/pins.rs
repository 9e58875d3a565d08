//! Supports on points, or in 3D on edges. They can stop a rigid motion, but a force on them would tear out ever fewer
//! cells as the mesh is refined.

use mesh::Point;
use mesh::vector::dot;

use super::halt::Halt;
use super::limit::least_stress;
use super::problem::Problem;

/// Of the sum of all nodal loads. Less is the rounding of loads that balance.
const NEGLIGIBLE: f64 = 1e-3;
const TOLERANCE: f64 = 1e-8;

/// The first support whose points or edges take a force from the least stress that balances the loads.
/// # Collective
pub fn loaded_pin(problem: &mut Problem) -> Result<Option<usize>, Halt> {
    let (comm, dim) = (problem.comm, problem.mesh.dim);
    if !comm.any(problem.space.supports.held.iter().any(|hold| !hold.pins().is_empty())) {
        return Ok(None);
    }
    let loads = [problem.space.scaled_load.clone(), problem.space.fixed_load.clone()];
    let (stresses, space) = (least_stress(problem, loads, TOLERANCE)?, &problem.space);
    let mut shares = vec![0.0f64; problem.context.model.supports.len()];
    for (stress, [load, applied]) in
        stresses.iter().zip([&space.scaled_load, &space.fixed_load].into_iter().zip(&space.applied).map(<[_; 2]>::from))
    {
        let (mut forces, mut taken) = (space.layout.zeros(), vec![0.0; shares.len()]);
        problem.add_forces(stress, &mut forces);
        forces.iter_mut().zip(applied).for_each(|(force, load)| *force -= load);
        space.layout.sum_copies(comm, &mut forces, dim);
        for hold in space.supports.held.iter().filter(|hold| space.layout.owned[hold.node]) {
            let force: Point = std::array::from_fn(|k| if k < dim { forces[hold.node * dim + k] } else { 0.0 });
            hold.pins().iter().for_each(|&(support, along)| taken[support as usize] += dot(force, along).abs());
        }
        let [all] = comm.sum([load.iter().map(|part| part.abs()).sum()]);
        shares.iter_mut().zip(taken).for_each(|(share, own)| *share = share.max(comm.sum([own])[0] / all));
    }
    Ok(shares.iter().position(|&share| share > NEGLIGIBLE))
}
