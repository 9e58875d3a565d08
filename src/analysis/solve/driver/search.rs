//! Where the search for each multiplier's limit begins, and when it has ended.

use serde::{Deserialize, Serialize};

use super::multiplier::{Driver, RANGE};
use crate::fem::{Filling, LaneTensor};
use crate::material::{IDENTITY, Medium, contract};
use crate::solve::problem::Problem;
use crate::solve::state::Control;

/// A factor of safety below this is none at all.
pub const LEAST_SAFETY: f64 = 0.01;
/// A λ that has fallen to this share of its natural size has dwindled.
const DWINDLED: f64 = 1e-3;
/// An infeasible start needs a first gap well above the answer: so many times the guess at ζ.
const FIRST_GAP: f64 = 10.0;
/// λ starts below its guess, at this share, where an admissible stress is likely to exist.
const FIRST_REDUCTION: f64 = 0.7;
/// The most that ζ α may be, in guesses, while the flow is far from compatible. It stays within the first gap.
const REACH: f64 = 3.0;
/// λ enters the criteria nonlinearly, so a rough iterate's gap says little; no search is rougher than this.
const LOOSEST_REDUCTION: f64 = 1e-2;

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

    /// Materials may differ by many orders, as a "rigid" footing does. The loaded weak ones set the limit.
    fn of_load_factor(problem: &Problem, media: &[Medium], driven: &[LaneTensor], fixed: &[LaneTensor]) -> Self {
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
            squares.sqrt().recip().min(strongest * RANGE.sqrt())
        } else {
            strongest
        };
        Self { guess, range: [guess.min(strongest) / RANGE, guess.max(strongest) * RANGE], unit_stress, fixed_stress }
    }

    /// The factor of safety is about c/σ + tan φ, for the weakest and for the strongest material.
    fn of_reduction(problem: &Problem, stress: f64) -> Self {
        let (model, tan) = (problem.context.model, |angle: f64| angle.to_radians().tan());
        let natural = problem.space.blocks.iter().zip(problem.media(1.0)).filter_map(|(block, medium)| {
            let friction = match block.filling {
                Filling::Member(_) => return None,
                Filling::Interface(index) => Some(&model.ground.interfaces[index])
                    .filter(|own| !own.keeps_strength && !own.is_smooth())
                    .map(|own| tan(own.friction_angle))?,
                Filling::Material(index) => match model.materials[index].strength {
                    _ if medium.is_elastic() || model.materials[index].options.keeps_strength => return None,
                    own if own.is_curved() => -medium.yield_excess(&IDENTITY.map(|one| -one * stress)) / stress,
                    own => tan(own.greatest_friction()),
                },
            };
            Some(medium.stress_scale() / stress + friction)
        });
        let extremes = natural.map(|own| [own; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [weakest, strongest] = extremes.unwrap_or([1.0; 2]);
        let range = [DWINDLED * weakest.min(1.0), strongest.max(1.0) * RANGE];
        Self { guess: weakest, range, unit_stress: stress, fixed_stress: stress }
    }
}

impl Driver {
    /// From any stresses that balance the driving loads and the others.
    /// # Collective
    pub fn sizes(self, problem: &Problem, driven: &[LaneTensor], fixed: &[LaneTensor]) -> Sizes {
        match self {
            Self::LoadFactor { reduction } => Sizes::of_load_factor(problem, &problem.media(reduction), driven, fixed),
            Self::StrengthReduction => Sizes::of_reduction(problem, problem.root_mean_square(driven)),
        }
    }

    /// The multiplier and the gap at which a search for the limit begins.
    pub fn first_iterate(self, sizes: &Sizes) -> [f64; 2] {
        match self {
            Self::LoadFactor { .. } => [0.0, FIRST_GAP * sizes.guess],
            Self::StrengthReduction => [FIRST_REDUCTION * sizes.guess, 1.0],
        }
    }

    /// An infeasible iteration jams once ζ α outgrows its first gap. A rigid body's α is free to choose, so it gives way.
    pub fn rescaled(self, control: Control, multiplier: f64, sizes: &Sizes) -> Control {
        match (self, control) {
            (Self::LoadFactor { .. }, Control::Rate(alpha)) if alpha * multiplier > REACH * sizes.guess => {
                Control::Rate(REACH * sizes.guess / multiplier)
            }
            _ => control,
        }
    }

    /// For a search with this tolerance: the gap at which it ends, and the lead of its flow rule.
    pub fn precision(self, tolerance: f64) -> [f64; 2] {
        match self {
            Self::LoadFactor { .. } => [tolerance, 0.0],
            // At the λ that leads, the loads' work exceeds the dissipation by the lead less the gap, times the rate.
            Self::StrengthReduction => [0.5, 1.0].map(|share| share * tolerance.min(LOOSEST_REDUCTION)),
        }
    }

    /// The most that the limit can be, to judge by an iterate with this error; `None` if it does not tell yet.
    pub fn ceiling(self, multiplier: f64, error: f64, is_feasible: bool) -> Option<f64> {
        match self {
            Self::LoadFactor { .. } => is_feasible.then_some(multiplier + error),
            Self::StrengthReduction => Some(multiplier),
        }
    }
}
