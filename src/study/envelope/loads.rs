//! The job of a ray, and the work of each load on its mechanism.

use analysis::Outcome;
use analysis::adapt::Quantity;
use analysis::fem::Discretisation;
use base::failure::Failure;
use job::tree::{Node, Value};
use job::{Fault, Job, Origin};
use mesh::Point;
use model::{Load, Model};
use partition::Comm;

use crate::plan::factors::{is_named, scale_load};
use crate::plan::nodes::{entries, fault, get, put};

/// Makes the named loads `from` + ζ `along`, and holds the others as given.
pub fn direct(root: &mut Node, names: &[String], from: Point, along: Point) -> Result<(), Fault> {
    let has_water =
        get(root, "water").is_some() || entries(root, "material").iter().any(|own| get(own, "ru").is_some());
    let (mut loads, mut held) = (entries(root, "load").to_vec(), Vec::new());
    if let Some(name) = names.iter().find(|name| loads.iter().all(|load| !is_named(load, name))) {
        return Err(fault(root, "study.envelope", format!("the case leaves out the load {name:?}; keep it")));
    }
    for (index, load) in loads.iter_mut().enumerate() {
        let (axis, key) = (names.iter().position(|name| is_named(load, name)), format!("load.{index}"));
        let problem = match (axis, get(load, "scaled").map(|own| &own.value)) {
            (Some(_), Some(Value::Flag(false))) => "the envelope varies this load; remove scaled = false",
            (None, Some(Value::Flag(true))) => {
                "an envelope holds the loads that it does not name; remove scaled = true"
            }
            (Some(_), _) if get(load, "spin").is_some() => {
                "a spin has no reverse, so it has no envelope; name other loads"
            }
            (Some(_), _) if has_water && get(load, "gravity").is_some() => {
                "the water depends on gravity, so the carried loads may not be convex; use `find` with `vary` instead"
            }
            _ => "",
        };
        if !problem.is_empty() {
            return Err(fault(load, &key, problem));
        }
        put(load, "scaled", Value::Flag(false));
        if let Some(axis) = axis {
            let mut copy = load.clone();
            scale_load(&mut copy, from[axis]);
            held.extend((from[axis] != 0.0).then_some(copy));
            scale_load(load, along[axis]);
            put(load, "scaled", Value::Flag(true));
        }
    }
    put(root, "load", Value::List([loads, held].concat()));
    // In 3D too, the default target is then a gap.
    if get(root, "analysis").is_none_or(|analysis| get(analysis, "bounds").is_none()) {
        let origin = Origin::WholeFile;
        let bounds = job::place(root, "analysis.bounds", &origin).map_err(|problem| Fault {
            origin,
            key: "analysis".into(),
            problem,
        })?;
        bounds.value = Value::Flag(true);
    }
    Ok(())
}

/// Of the upper bound's mechanism, if there is one. `units` has the model's loads for a ray along each axis.
/// # Collective
pub fn works(comm: &Comm, job: &Job, outcome: &Outcome, units: &[Vec<Load>]) -> Result<Option<Point>, Failure> {
    let (Some(upper), mut works) = (&outcome.rounds.upper, [0.0; 3]) else { return Ok(None) };
    for (work, loads) in works.iter_mut().zip(units) {
        // On the same mesh and ranks, the nodes have the same order as in the solve.
        let (model, family) =
            (Model { loads: loads.clone(), ..outcome.model.clone() }, Quantity::Upper.family(upper.degree));
        let forces = Discretisation::new(comm, &model, &upper.mesh, family, job.solver.split)?.0.scaled_load;
        if comm.any(forces.len() != upper.proof.velocity.len()) {
            return Err(Failure::run("internal fault, please report it: a mechanism does not fit its mesh"));
        }
        [*work] = comm.sum([forces.iter().zip(&upper.proof.velocity).map(|(force, own)| force * own).sum()]);
    }
    Ok(Some(works))
}
