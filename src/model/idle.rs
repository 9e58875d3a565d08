//! Loads that go straight into the supports, as when one names the wrong boundary.

use base::doubt::{Topic, raise};
use job::{Action, Fix, Job};
use mesh::vector::{cross, length};
use mesh::{Entity, Mesh, Point};
use rustc_hash::FxHashMap;

use super::binding::Binding;
use super::geometry;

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
    for (index, (load, members)) in binding.model.loads.iter().zip(&binding.loads).enumerate() {
        let is_held = |&member: &Entity| {
            let hold = holds[&geometry::identity(mesh, member)];
            let is_along = |direction: Point| {
                let noise = NOISE * length(direction);
                (0..3).all(|axis| hold.components[axis] || direction[axis].abs() <= noise)
                    || hold.is_roller && length(cross(direction, geometry::normal(mesh, member))) <= noise
            };
            match load.action {
                Action::Pressure(_) => is_along(geometry::normal(mesh, member)),
                Action::Traction(vector) | Action::Force(vector) => length(vector) > 0.0 && is_along(vector),
                Action::Gravity(_) | Action::Rigid { .. } => false,
            }
        };
        if !members.is_empty() && members.iter().all(is_held) {
            raise(
                Topic::IdleLoad,
                format!(
                    "{}: load.{index}: the supports hold all that this load acts on, so it has no effect; check its \
                 boundary and its direction",
                    job.path.display()
                ),
            );
        }
    }
}

/// Of each entity that bears a load.
fn holds(mesh: &Mesh, binding: &Binding) -> FxHashMap<[u32; 4], Hold> {
    let loaded = binding.loads.iter().flatten();
    let mut holds: FxHashMap<_, Hold> =
        loaded.map(|&member| (geometry::identity(mesh, member), Hold::default())).collect();
    for (fix, members) in binding.model.supports.iter().zip(&binding.supports) {
        for &member in members {
            for corners in (1..=member.corners).filter(|corners| corners & !member.corners == 0) {
                let Some(hold) = holds.get_mut(&geometry::identity(mesh, Entity { corners, ..member })) else {
                    continue;
                };
                match fix {
                    Fix::Components(held) => (0..3).for_each(|axis| hold.components[axis] |= held[axis]),
                    Fix::Normal => hold.is_roller |= corners == member.corners,
                }
            }
        }
    }
    holds
}
