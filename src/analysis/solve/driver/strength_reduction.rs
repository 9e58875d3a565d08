//! The factor of safety: all loads act as given, and λ divides the strengths. A change is one of ln λ.

use std::rc::Rc;

use base::settings::Settings;
use job::Strength;

use super::load_factor::LoadFactor;
use super::loading::{Border, Driver, Loading, Measured, Mechanism, Sizes};
use crate::fem::{Discretisation, LaneTensor};
use crate::material::{Filling, IDENTITY};
use crate::solve::problem::Problem;
use crate::solve::root::largest_passing;
use crate::solve::state::Control;

/// A factor of safety below this is none at all.
pub const LEAST_SAFETY: f64 = 0.01;

/// A mechanism's λ is found to this share of its lead.
const PLACING: f64 = 0.05;
/// It is sought down to this share of the iterate's.
const STALLED: f64 = 0.1;

pub struct StrengthReduction;

impl StrengthReduction {
    /// Both L and L₀ are all the loads.
    pub fn under(space: &Discretisation) -> Loading {
        let all: Vec<f64> =
            space.scaled_load.iter().zip(&space.fixed_load).map(|(scaled, fixed)| scaled + fixed).collect();
        Loading { driver: Rc::new(Self), driving: all.clone(), constant: all, sense: 1.0, work_origin: 0.0 }
    }
}

impl Driver for StrengthReduction {
    fn load_factor(&self, _: f64) -> f64 {
        0.0
    }

    fn reduction(&self, multiplier: f64) -> f64 {
        multiplier
    }

    fn sensitivity(&self) -> [f64; 2] {
        [0.0, 1.0]
    }

    fn unit(&self, _: f64) -> f64 {
        1.0
    }

    fn allowed(&self, change: f64, settings: &Settings) -> f64 {
        let [least, greatest] = settings.reduction.step_range;
        change.clamp(least, greatest)
    }

    fn changed(&self, reduction: f64, change: f64) -> f64 {
        // A step foresees strengths that grow linearly, so past a halving of λ they grow as 1 − change.
        let geometric = change.max(-std::f64::consts::LN_2);
        reduction * geometric.exp() * (1.0 - geometric) / (1.0 - change)
    }

    fn border(&self, control: Control, reduction: f64) -> Border {
        match control {
            Control::Multiplier(wanted) => Border::Change((wanted / reduction).ln()),
            Control::Rate(_) => Border::Weakening,
            Control::Work(alpha) => Border::Work(alpha),
        }
    }

    fn rate(&self, control: Control, reduction: f64, measured: Measured, settings: &Settings) -> f64 {
        match control {
            // At a fixed λ little may be flowing, and the error is then judged beside the loads' work.
            Control::Multiplier(_) => measured.weakening.max(self.energy_at_stake(reduction, measured.work, settings)),
            _ => measured.weakening,
        }
    }

    fn energy_at_stake(&self, _: f64, work: f64, settings: &Settings) -> f64 {
        settings.reduction.flowing_share * work
    }

    /// The factor of safety is about c/σ + tan φ, for the weakest and for the strongest material.
    fn sizes(&self, problem: &Problem, driven: &[LaneTensor], _: &[LaneTensor]) -> Sizes {
        let (stress, settings) = (problem.root_mean_square(driven), problem.settings());
        let (model, tan) = (problem.context.model, |angle: f64| angle.to_radians().tan());
        let natural = problem.space.blocks.iter().zip(problem.media(1.0)).filter_map(|(block, medium)| {
            let friction = match block.filling {
                Filling::Member(_) => return None,
                Filling::Interface(index) => Some(&model.ground.interfaces[index])
                    .filter(|own| !own.keeps_strength && !own.is_smooth())
                    .map(|own| tan(own.friction_angle))?,
                Filling::Material(index) => match model.materials[index].strength {
                    _ if medium.is_elastic() || model.materials[index].options.keeps_strength => return None,
                    Strength::MohrCoulomb(soil) | Strength::DruckerPrager(soil) => tan(soil.friction_angle),
                    Strength::HoekBrown(_) => -medium.yield_excess(&IDENTITY.map(|one| -one * stress)) / stress,
                    _ => 0.0,
                },
            };
            Some(medium.stress_scale() / stress + friction)
        });
        let extremes = natural.map(|own| [own; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [weakest, strongest] = extremes.unwrap_or([1.0; 2]);
        let range = [settings.reduction.dwindled * weakest.min(1.0), strongest.max(1.0) * settings.limit.range];
        Sizes { guess: weakest, range, unit_stress: stress, fixed_stress: stress }
    }

    fn first_iterate(&self, sizes: &Sizes, settings: &Settings) -> [f64; 2] {
        [settings.reduction.first_share * sizes.guess, settings.reduction.first_gap]
    }

    fn restrained(&self, control: Control, _: f64, _: &Sizes, _: &Settings) -> Control {
        control
    }

    /// At the λ that leads, the loads' work exceeds the dissipation by the lead less the gap, times the rate.
    fn precision(&self, tolerance: f64, settings: &Settings) -> [f64; 2] {
        let lead = tolerance.min(settings.reduction.loosest_tolerance);
        [settings.reduction.gap_in_lead * lead, lead]
    }

    fn has_fixed_loads(&self) -> bool {
        false
    }

    fn largest_load(&self, _: f64, [scaled, fixed]: [f64; 2]) -> f64 {
        scaled + fixed
    }

    /// The work may be close to zero, as in sand, so the λ beyond the lead measures the charge.
    fn failure(&self, mechanism: &Mechanism, near: f64, lead: f64) -> Option<[f64; 2]> {
        let holds = |reduction| (mechanism.dissipation)(reduction).iter().sum::<f64>() >= mechanism.driving;
        let (furthest, placing) = (near * (2.0 * lead).exp(), PLACING * lead);
        if holds(furthest) || mechanism.driving.is_nan() {
            return None;
        }
        // An iteration that stalled may have done so far past the mechanism's own λ.
        let nearest = if holds(near) { near } else { STALLED * near };
        let reduction = largest_passing([nearest, furthest], placing, holds) * (1.0 + 2.0 * placing);
        (!holds(reduction)).then(|| [reduction, ((reduction / near).ln() - lead - 2.0 * placing).max(0.0)])
    }

    fn ceiling(&self, reduction: f64, _: f64, _: bool) -> Option<f64> {
        Some(reduction)
    }

    /// Friction cannot grow past 90°, nor the strength in tension at all, so some bodies fail at any λ.
    fn capacity_test(&self, loading: &Loading, settings: &Settings) -> Option<Loading> {
        Some(LoadFactor::on(&loading.driving, settings.reduction.least_safety))
    }
}
