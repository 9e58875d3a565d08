//! Loads that go straight into the supports, as when one names the wrong boundary.

use base::doubt::{Topic, raise};
use job::{Action, Fix, Job};
use mesh::vector::{cross, length};
use mesh::{Entity, Mesh, Point};
use rustc_hash::FxHashMap;

use super::binding::Binding;

/// A component below this share of a load is rounding noise.
const NOISE: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
struct Hold {
    components: [bool; 3],
    is_roller: bool,
}

/// A job's only load is left to the solver, which refuses it if it does no work.
pub fn doubt_idle_loads(job: &Job, mesh: &Mesh, binding: &Binding) {
    // Behind an interface, a support no longer holds the body itself. A deck's loads are the deck's affair.
    if binding.loads.len() < 2 || job.mesh.left_out.is_some() || !binding.model.ground.interfaces.is_empty() {
        return;
    }
    let holds = holds(mesh, binding);
    for (index, (load, entities)) in binding.model.loads.iter().zip(&binding.loads).enumerate() {
        let is_held = |&entity: &Entity| {
            let hold = holds[&mesh.identity(entity)];
            let is_along = |direction: Point| {
                let noise = NOISE * length(direction);
                (0..3).all(|axis| hold.components[axis] || direction[axis].abs() <= noise)
                    || hold.is_roller && length(cross(direction, mesh.normal(entity))) <= noise
            };
            match load.action {
                Action::Pressure(_) => is_along(mesh.normal(entity)),
                Action::Traction(vector) | Action::Force(vector) => length(vector) > 0.0 && is_along(vector),
                Action::LinearTraction(..) => mesh.corners(entity).all(|at| is_along(load.traction(at, [0.0; 3]))),
                Action::Gravity(_) | Action::Spin(_) | Action::Rigid { .. } | Action::Member { .. } => false,
            }
        };
        if !entities.is_empty() && entities.iter().all(is_held) {
            let text = "the supports hold all that this load acts on, so it has no effect; check its boundary and its direction";
            raise(Topic::IdleLoad, format!("{}: load.{index}: {text}", job.path.display()));
        }
    }
}

/// Of each entity that bears a load.
fn holds(mesh: &Mesh, binding: &Binding) -> FxHashMap<[u32; 4], Hold> {
    let loaded = binding.loads.iter().flatten();
    let mut holds: FxHashMap<_, Hold> = loaded.map(|&entity| (mesh.identity(entity), Hold::default())).collect();
    for (fix, entities) in binding.model.supports.iter().zip(&binding.supports) {
        for &entity in entities {
            for part in entity.parts() {
                let Some(hold) = holds.get_mut(&mesh.identity(part)) else { continue };
                match fix {
                    Fix::Components(held) => (0..3).for_each(|axis| hold.components[axis] |= held[axis]),
                    Fix::Normal => hold.is_roller |= part == entity,
                }
            }
        }
    }
    holds
}
