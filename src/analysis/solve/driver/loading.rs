//! The loads of one problem, and what its multiplier means.

use std::rc::Rc;

use base::settings::Settings;
use serde::{Deserialize, Serialize};

use crate::fem::{Discretisation, LaneTensor};
use crate::solve::problem::Problem;
use crate::solve::state::Control;

/// The sizes that make a search for the limit independent of the units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sizes {
    /// About the limit.
    pub guess: f64,
    /// The least and the greatest multiplier that count as a finite limit.
    pub range: [f64; 2],
    /// The typical stress under a unit of ζ, and under the loads that ζ does not multiply.
    pub unit_stress: f64,
    pub fixed_stress: f64,
}

impl Sizes {
    /// For a search that may end as soon as it has passed `enough`.
    pub fn up_to(self, enough: f64, tolerance: f64) -> Self {
        let guess = if enough > 0.0 { self.guess.min(enough) } else { self.guess };
        Self { range: [self.range[0].min(tolerance * enough), enough], guess, ..self }
    }
}

/// Integrals of an iterate, all energies.
#[derive(Clone, Copy)]
pub struct Measured {
    pub gap: f64,
    /// α
    pub work: f64,
    /// The dissipation that a unit of ln λ removes.
    pub weakening: f64,
}

/// The equation that closes a linearised system, and gives the multiplier's change.
pub enum Border {
    Change(f64),
    /// The loads' work must reach this.
    Work(f64),
    /// [`Measured::weakening`] must stay as it is.
    Weakening,
}

/// The energies of a mechanism.
pub struct Mechanism<'a> {
    /// The work of L, and of L₀.
    pub driving: f64,
    pub fixed: f64,
    /// At a λ: the dissipation, and the charge for misses of the flow rule.
    pub dissipation: &'a dyn Fn(f64) -> [f64; 2],
}

pub trait Driver {
    /// ζ
    fn load_factor(&self, multiplier: f64) -> f64;

    /// λ
    fn reduction(&self, multiplier: f64) -> f64;

    /// What a unit of change adds to ζ and to ln λ.
    fn sensitivity(&self) -> [f64; 2];

    /// The change that doubles the multiplier, to first order.
    fn unit(&self, multiplier: f64) -> f64;

    /// The part of a change that one step may make.
    fn allowed(&self, change: f64, settings: &Settings) -> f64;

    fn changed(&self, multiplier: f64, change: f64) -> f64;

    fn border(&self, control: Control, multiplier: f64) -> Border;

    /// The energy that a unit of change takes.
    fn rate(&self, control: Control, multiplier: f64, measured: Measured, settings: &Settings) -> f64;

    /// About the energy that depends on the multiplier, in a state with this work.
    fn energy_at_stake(&self, multiplier: f64, work: f64, settings: &Settings) -> f64;

    /// From any stresses that balance the driving loads and the others.
    /// # Collective
    fn sizes(&self, problem: &Problem, driven: &[LaneTensor], fixed: &[LaneTensor]) -> Sizes;

    /// The multiplier and the gap at which a search for the limit begins.
    fn first_iterate(&self, sizes: &Sizes, settings: &Settings) -> [f64; 2];

    /// The control of a search that has reached this multiplier while its flow is still far from compatible.
    fn restrained(&self, control: Control, multiplier: f64, sizes: &Sizes, settings: &Settings) -> Control;

    /// For a search with this tolerance: the gap at which it ends, and the lead of its flow rule.
    fn precision(&self, tolerance: f64, settings: &Settings) -> [f64; 2];

    /// Whether L₀ stands for loads of their own, which the body must carry before the others act.
    fn has_fixed_loads(&self) -> bool;

    /// From the largest scaled and the largest fixed load.
    fn largest_load(&self, multiplier: f64, loads: [f64; 2]) -> f64;

    /// The least multiplier at which a mechanism fails, and the share of it that the charge for the flow rule takes.
    /// The mechanism was found `near` it, with this lead.
    /// # Collective
    fn failure(&self, mechanism: &Mechanism, near: f64, lead: f64) -> Option<[f64; 2]>;

    /// The most that the limit can be, to judge by an iterate with this error; `None` if it does not tell yet.
    fn ceiling(&self, multiplier: f64, error: f64, is_feasible: bool) -> Option<f64>;

    /// If a search that dwindles or stalls proves nothing: the problem whose limit is below 1 if there is no capacity.
    fn capacity_test(&self, loading: &Loading, settings: &Settings) -> Option<Loading>;
}

#[derive(Clone)]
pub struct Loading {
    pub driver: Rc<dyn Driver>,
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
    /// Turns the forces that balance a stress into the loads that are left unbalanced.
    pub fn unbalance(&self, space: &Discretisation, multiplier: f64, forces: &mut [f64]) {
        let load_factor = self.driver.load_factor(multiplier);
        for ((force, driving), constant) in forces.iter_mut().zip(&self.driving).zip(&self.constant) {
            *force = constant + load_factor * driving - *force;
        }
        space.project_force(forces);
    }

    /// # Collective
    pub fn alpha(&self, problem: &Problem, displacement: &[f64]) -> f64 {
        problem.work(&self.driving, displacement) - self.work_origin
    }

    /// About the stress at this multiplier.
    pub fn typical_stress(&self, sizes: &Sizes, multiplier: f64) -> f64 {
        sizes.fixed_stress.max(self.driver.load_factor(multiplier).abs() * sizes.unit_stress)
    }
}
