//! What the multiplier of L(u) = α means to an iteration.

use self::Driver::{LoadFactor, StrengthReduction};
use crate::solve::state::Control;

/// A multiplier this many times its natural size has no limit; a load factor as far below it is zero.
pub(super) const RANGE: f64 = 1e6;
/// The share of the loads' work that is taken to depend on λ while little flows.
const FLOWING_SHARE: f64 = 0.1;
/// A step sees the strengths as linear in ln λ. So it may about double λ, but lower it almost freely.
const LONGEST_RISE: f64 = 0.7;
const LONGEST_FALL: f64 = 30.0;

#[derive(Clone, Copy)]
pub enum Driver {
    /// ζ multiplies the scaled loads, and the strengths stay divided by `reduction`.
    LoadFactor { reduction: f64 },
    /// All loads act as given, and λ divides the strengths. A change is one of ln λ.
    StrengthReduction,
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
    /// L(u) must reach this α.
    Work(f64),
    /// [`Measured::weakening`] must stay as it is.
    Weakening,
}

impl Driver {
    /// ζ
    pub fn load_factor(self, multiplier: f64) -> f64 {
        match self {
            LoadFactor { .. } => multiplier,
            StrengthReduction => 0.0,
        }
    }

    /// λ
    pub fn reduction(self, multiplier: f64) -> f64 {
        match self {
            LoadFactor { reduction } => reduction,
            StrengthReduction => multiplier,
        }
    }

    /// What a unit of change adds to ζ and to ln λ.
    pub fn sensitivity(self) -> [f64; 2] {
        match self {
            LoadFactor { .. } => [1.0, 0.0],
            StrengthReduction => [0.0, 1.0],
        }
    }

    /// The change that doubles the multiplier, to first order.
    pub fn unit(self, multiplier: f64) -> f64 {
        match self {
            LoadFactor { .. } => multiplier.abs(),
            StrengthReduction => 1.0,
        }
    }

    /// The part of a change that one step may make.
    pub fn allowed(self, change: f64) -> f64 {
        match self {
            LoadFactor { .. } => change,
            StrengthReduction => change.clamp(-LONGEST_FALL, LONGEST_RISE),
        }
    }

    pub fn changed(self, multiplier: f64, change: f64) -> f64 {
        match self {
            LoadFactor { .. } => multiplier + change,
            StrengthReduction => {
                // A step foresees strengths that grow linearly, so past a halving of λ they grow as 1 − change.
                let geometric = change.max(-std::f64::consts::LN_2);
                multiplier * geometric.exp() * (1.0 - geometric) / (1.0 - change)
            }
        }
    }

    pub fn border(self, control: Control, multiplier: f64) -> Border {
        match (self, control) {
            (_, Control::Work(alpha)) | (LoadFactor { .. }, Control::Rate(alpha)) => Border::Work(alpha),
            (LoadFactor { .. }, Control::Multiplier(wanted)) => Border::Change(wanted - multiplier),
            (StrengthReduction, Control::Multiplier(wanted)) => Border::Change((wanted / multiplier).ln()),
            (StrengthReduction, Control::Rate(_)) => Border::Weakening,
        }
    }

    /// The energy that a unit of change takes.
    pub fn rate(self, control: Control, multiplier: f64, Measured { gap, work, weakening }: Measured) -> f64 {
        match (self, control) {
            (LoadFactor { .. }, Control::Work(alpha) | Control::Rate(alpha)) => alpha,
            (LoadFactor { .. }, Control::Multiplier(_)) => work.abs().max(gap / (RANGE * multiplier)),
            // At a fixed λ little may be flowing, and the error is then judged beside the loads' work.
            (StrengthReduction, Control::Multiplier(_)) => weakening.max(self.energy_at_stake(multiplier, work)),
            (StrengthReduction, _) => weakening,
        }
    }

    /// About the energy that depends on the multiplier, in a state with this work.
    pub fn energy_at_stake(self, multiplier: f64, work: f64) -> f64 {
        match self {
            LoadFactor { .. } => multiplier * work,
            StrengthReduction => FLOWING_SHARE * work,
        }
    }

    /// From the largest scaled and the largest fixed load.
    pub fn largest_load(self, multiplier: f64, [scaled, fixed]: [f64; 2]) -> f64 {
        match self {
            LoadFactor { .. } => multiplier.abs() * scaled + fixed,
            StrengthReduction => scaled + fixed,
        }
    }
}
