//! The limit load: ζ multiplies the scaled loads.

use std::rc::Rc;

use base::settings::Settings;

use super::loading::{Border, Driver, Loading, Measured, Mechanism, Sizes};
use crate::fem::LaneTensor;
use crate::material::{Medium, contract};
use crate::solve::problem::Problem;
use crate::solve::state::Control;

pub struct LoadFactor {
    reduction: f64,
}

impl LoadFactor {
    /// The problem for these loads alone, with the strengths divided by `reduction`.
    pub fn on(driving: &[f64], reduction: f64) -> Loading {
        let constant = vec![0.0; driving.len()];
        Loading {
            driver: Rc::new(Self { reduction }),
            driving: driving.to_vec(),
            constant,
            sense: 1.0,
            work_origin: 0.0,
        }
    }
}

impl Driver for LoadFactor {
    fn load_factor(&self, multiplier: f64) -> f64 {
        multiplier
    }

    fn reduction(&self, _: f64) -> f64 {
        self.reduction
    }

    fn sensitivity(&self) -> [f64; 2] {
        [1.0, 0.0]
    }

    fn unit(&self, load_factor: f64) -> f64 {
        load_factor.abs()
    }

    fn allowed(&self, change: f64, _: &Settings) -> f64 {
        change
    }

    fn changed(&self, load_factor: f64, change: f64) -> f64 {
        load_factor + change
    }

    fn border(&self, control: Control, load_factor: f64) -> Border {
        match control {
            Control::Multiplier(wanted) => Border::Change(wanted - load_factor),
            Control::Work(alpha) | Control::Rate(alpha) => Border::Work(alpha),
        }
    }

    fn rate(&self, control: Control, load_factor: f64, measured: Measured, settings: &Settings) -> f64 {
        match control {
            Control::Work(alpha) | Control::Rate(alpha) => alpha,
            Control::Multiplier(_) => measured.work.abs().max(measured.gap / (settings.limit.range * load_factor)),
        }
    }

    fn energy_at_stake(&self, load_factor: f64, work: f64, _: &Settings) -> f64 {
        load_factor * work
    }

    /// Materials may differ by many orders, as a "rigid" footing does. The loaded weak ones set the limit.
    fn sizes(&self, problem: &Problem, driven: &[LaneTensor], fixed: &[LaneTensor]) -> Sizes {
        let (media, range) = (problem.media(self.reduction), problem.settings().limit.range);
        let (unit_stress, fixed_stress) = (problem.root_mean_square(driven), problem.root_mean_square(fixed));
        let squares = problem.mean(|place| {
            // The block's own strength, as one that varies may fall to zero at a surface.
            let (medium, stress) = (&media[place.block], place.get(driven));
            let strength = medium.stress_scale() + fixed_stress;
            (strength > 0.0 && !medium.is_elastic()).then(|| contract(&stress, &stress) / strength.powi(2))
        });
        let strongest = (media.iter().map(Medium::stress_scale).fold(0.0, f64::max) + fixed_stress) / unit_stress;
        let strongest = if strongest > 0.0 { strongest } else { 1.0 };
        let guess = if squares > 0.0 && problem.in_cracks(driven) == 0.0 {
            squares.sqrt().recip().min(strongest * range.sqrt())
        } else {
            strongest
        };
        Sizes { guess, range: [guess.min(strongest) / range, guess.max(strongest) * range], unit_stress, fixed_stress }
    }

    fn first_iterate(&self, sizes: &Sizes, settings: &Settings) -> [f64; 2] {
        [0.0, settings.limit.first_gap * sizes.guess]
    }

    /// An infeasible iteration jams once ζ α outgrows its first gap. A rigid body's α is free to choose, so it gives way.
    fn restrained(&self, control: Control, load_factor: f64, sizes: &Sizes, settings: &Settings) -> Control {
        match control {
            Control::Rate(alpha) if alpha * load_factor > settings.limit.reach * sizes.guess => {
                Control::Rate(settings.limit.reach * sizes.guess / load_factor)
            }
            _ => control,
        }
    }

    fn precision(&self, tolerance: f64, _: &Settings) -> [f64; 2] {
        [tolerance, 0.0]
    }

    fn has_fixed_loads(&self) -> bool {
        true
    }

    fn largest_load(&self, load_factor: f64, [scaled, fixed]: [f64; 2]) -> f64 {
        load_factor.abs() * scaled + fixed
    }

    fn failure(&self, mechanism: &Mechanism, _: f64, _: f64) -> Option<[f64; 2]> {
        let [power, charge] = (mechanism.dissipation)(self.reduction);
        let work = power + charge - mechanism.fixed;
        (mechanism.driving > 0.0).then_some([work / mechanism.driving, charge / work.abs()])
    }

    fn ceiling(&self, load_factor: f64, error: f64, is_feasible: bool) -> Option<f64> {
        is_feasible.then_some(load_factor + error)
    }

    fn capacity_test(&self, _: &Loading, _: &Settings) -> Option<Loading> {
        None
    }
}
