//! From the job's goal to its driver.

use job::Goal;

use super::load_factor::LoadFactor;
use super::loading::Loading;
use super::strength_reduction::StrengthReduction;
use crate::fem::Discretisation;

impl Loading {
    pub fn new(space: &Discretisation, goal: Goal) -> Self {
        match goal {
            Goal::LimitLoad | Goal::LeastLoad => {
                let (sense, constant) = (goal.sense(), space.fixed_load.clone());
                let driving = Vec::from_iter(space.scaled_load.iter().map(|load| sense * load));
                Loading { constant, sense, ..LoadFactor::on(&driving, 1.0) }
            }
            Goal::StrengthReduction => StrengthReduction::under(space),
        }
    }

    /// With a factor of their own, and no other load.
    pub fn of_fixed_loads(space: &Discretisation) -> Self {
        LoadFactor::on(&space.fixed_load, 1.0)
    }
}
