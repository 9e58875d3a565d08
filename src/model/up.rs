//! Which way is up. It does not depend on the order of the loads.

use std::array::from_fn;

use job::Action;
use mesh::Point;
use mesh::vector::length;

use super::binder::Binder;
use super::error::ModelError;
use super::physics::Load;

/// Components within this share of one another are a tie.
const TIE: f64 = 1e-6;
/// Gravity that is weaker than this may be an earthquake's.
const WHOLE_WEIGHT: f64 = 0.7;

/// Sorted, so that it rounds alike in any order.
fn sum_of_gravity(loads: &[Load], counts: impl Fn(&Load) -> bool) -> Point {
    let vector = |load: &Load| if let Action::Gravity(own) = load.action { Some(own) } else { None };
    from_fn(|axis| {
        let mut parts: Vec<_> = loads.iter().filter(|load| counts(load)).filter_map(vector).map(|g| g[axis]).collect();
        parts.sort_by(f64::total_cmp);
        parts.iter().sum()
    })
}

/// `None` for a tie.
fn largest(vector: Point) -> Option<usize> {
    (0..3).find(|&axis| (0..3).all(|other| other == axis || vector[other].abs() < (1.0 - TIE) * vector[axis].abs()))
}

/// The axis that the job names.
pub fn named_axis(binder: &Binder) -> Result<Option<usize>, ModelError> {
    let axis = binder.job.up.map(|axis| binder.frame.solver_axis(axis));
    axis.transpose().map_err(|problem| ModelError::new("model.up", problem))
}

/// The vertical axis and the component of gravity along it, or why gravity does not tell.
pub fn vertical(binder: &Binder, loads: &[Load]) -> Result<(usize, f64), ModelError> {
    // Strength reduction scales no load.
    let is_fixed = |load: &Load| !load.scaled || binder.job.analysis.goal.reduces_strength();
    let (fixed, all) = (sum_of_gravity(loads, is_fixed), sum_of_gravity(loads, |_| true));
    let weight = if length(fixed) > 0.0 { fixed } else { all };
    if let Some(axis) = named_axis(binder)? {
        let problem = || format!("water needs gravity along {}, and the loads have none", binder.frame.name(axis));
        let gravity = [weight[axis], all[axis]].into_iter().find(|&own| own != 0.0);
        return gravity.map(|own| (axis, own)).ok_or_else(|| ModelError::new("model.up", problem()));
    }
    let is_clear = |&axis: &usize| length(weight) >= WHOLE_WEIGHT || largest(all) == Some(axis);
    largest(weight).filter(is_clear).map(|axis| (axis, weight[axis])).ok_or_else(|| {
        let problem = format!(
            "the gravity loads add up to {}, and do not show which way is up, as water needs; name the vertical axis \
             under [model], as in up = \"{}\"",
            binder.frame.tuple(all, length(all).max(f64::MIN_POSITIVE.sqrt())),
            binder.frame.name(binder.frame.dim - 1)
        );
        ModelError::new("model.up", problem)
    })
}
