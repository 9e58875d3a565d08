//! The loads L and L₀ of one problem.

use job::Goal;

use super::multiplier::Driver;
use super::search::{LEAST_SAFETY, Sizes};
use crate::fem::Discretisation;
use crate::solve::problem::Problem;

#[derive(Clone)]
pub struct Loading {
    pub driver: Driver,
    /// L, whose work is α.
    pub driving: Vec<f64>,
    /// L₀, which ζ does not multiply.
    pub constant: Vec<f64>,
    /// −1 if L is the reverse of the scaled loads, so that the multiplier is −ζ.
    pub sense: f64,
    /// L(u) at the start of the path, from which α counts.
    pub work_origin: f64,
}

impl Loading {
    pub fn new(space: &Discretisation, goal: Goal) -> Self {
        match goal {
            Goal::LimitLoad | Goal::LeastLoad => {
                let driving = Vec::from_iter(space.scaled_load.iter().map(|load| goal.sense() * load));
                Self { constant: space.fixed_load.clone(), sense: goal.sense(), ..Self::alone(&driving, 1.0) }
            }
            // Both L and L₀ are all the loads.
            Goal::StrengthReduction => {
                let all = Vec::from_iter(space.scaled_load.iter().zip(&space.fixed_load).map(|(a, b)| a + b));
                Self { driver: Driver::StrengthReduction, constant: all.clone(), ..Self::alone(&all, 1.0) }
            }
        }
    }

    /// These loads with a factor of their own, no other load, and the strengths divided by `reduction`.
    pub fn alone(driving: &[f64], reduction: f64) -> Self {
        let (driver, constant) = (Driver::LoadFactor { reduction }, vec![0.0; driving.len()]);
        Self { driver, driving: driving.to_vec(), constant, sense: 1.0, work_origin: 0.0 }
    }

    pub fn of_fixed_loads(space: &Discretisation) -> Self {
        Self::alone(&space.fixed_load, 1.0)
    }

    /// The loads that the body must carry before ζ acts, if there are any, as a loading of their own.
    /// # Collective
    pub fn fixed_part(&self, problem: &Problem) -> Option<Self> {
        let acts = matches!(self.driver, Driver::LoadFactor { .. }) && problem.largest_force(&self.constant) > 0.0;
        acts.then(|| Self::alone(&self.constant, 1.0))
    }

    /// For a strength reduction, the problem whose limit is below 1 if the body has no factor of safety. Friction
    /// cannot grow past 90°, nor the strength in tension at all, so some bodies fail at any λ.
    pub fn capacity_test(&self) -> Option<Self> {
        matches!(self.driver, Driver::StrengthReduction).then(|| Self::alone(&self.driving, LEAST_SAFETY))
    }

    /// Turns the forces that balance a stress into the loads that are left unbalanced.
    pub fn unbalance(&self, space: &Discretisation, multiplier: f64, forces: &mut [f64]) {
        let load_factor = self.driver.load_factor(multiplier);
        for ((force, driving), constant) in forces.iter_mut().zip(&self.driving).zip(&self.constant) {
            *force = constant + load_factor * driving - *force;
        }
        space.project_force(forces);
    }

    /// L(u)
    /// # Collective
    pub fn alpha(&self, problem: &Problem, displacement: &[f64]) -> f64 {
        problem.work(&self.driving, displacement) - self.work_origin
    }

    /// About the stress at this multiplier.
    pub fn typical_stress(&self, sizes: &Sizes, multiplier: f64) -> f64 {
        sizes.fixed_stress.max(self.driver.load_factor(multiplier).abs() * sizes.unit_stress)
    }
}
