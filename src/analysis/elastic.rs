//! The elastic solution, which starts the path and gives the analysis its scales.

use serde::{Deserialize, Serialize};

use super::newton::Newton;
use super::problem::{Loading, Problem, State};
use super::root::largest_passing;
use crate::failure::Failure;
use crate::job::Strength;
use crate::material::{Criterion, Law, contract};

/// A load factor this many times its natural scale has no limit; one as far below it is zero.
const RANGE: f64 = 1e6;
/// The limit is first sought at this multiple of the α at which the path bends.
const FAR: f64 = 3e4;

/// Sizes that make every threshold of the analysis independent of the units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scales {
    /// L(u) of the elastic body under a unit of L, so that α = compliance · ζ until it yields.
    pub compliance: f64,
    /// The root mean square of that stress.
    pub unit_stress: f64,
    /// The ζ or λ at which the elastic stress is about as large as the strength.
    pub factor: f64,
    /// The least and the greatest factor that count as a finite limit.
    pub range: [f64; 2],
    /// ζ_e, or the λ at which the elastic stress first yields; `None` if it never does.
    pub first_yield: Option<f64>,
}

impl Scales {
    /// A rate far enough beyond the knee of a path with a limit near `factor` for elasticity to matter little.
    pub fn far_rate(&self, loading: &Loading, factor: f64) -> f64 {
        FAR * self.compliance * if loading.reduces_strength() { 1.0 } else { factor }
    }
}

/// The elastic state under a load, with a factor of 1.
/// # Collective
pub fn respond(problem: &mut Problem, newton: &mut Newton, load: &[f64]) -> Result<State, Failure> {
    newton.factorise_elastic(problem)?;
    let mut state = State { factor: 1.0, displacement: load.to_vec(), ..problem.unloaded() };
    problem.solve(&mut [&mut state.displacement], 1e-8);
    problem.solver.work.iterations += 1;
    state.alpha = problem.work(load, &state.displacement);
    let laws: Vec<_> = problem.laws(1.0).into_iter().map(Law::elastic).collect();
    // In a sound solution the loads' work is the stress's.
    let mut energy = [0.0];
    problem.for_each_point(&state.displacement, |place, strain| {
        let stress = laws[place.material].stress(strain);
        energy[0] += place.weight * contract(&stress, strain);
        place.set(&mut state.stress, &stress)
    });
    if (problem.comm.sum(energy)[0] / state.alpha - 1.0).abs() < 1e-3 {
        return Ok(state);
    }
    Err(Failure::run(
        "the elastic problem is too close to singular to solve; check the supports, and look for extreme stiffness ratios or sliver cells",
    ))
}

/// # Collective
fn mean_stress(problem: &Problem, state: &State) -> f64 {
    let mut sums = [0.0; 2];
    problem.for_each_point(&state.displacement, |place, _| {
        let stress = place.get(&state.stress);
        sums = [sums[0] + place.weight * contract(&stress, &stress), sums[1] + place.weight];
    });
    let [squares, volume] = problem.comm.sum(sums);
    (squares / volume).sqrt()
}

/// For a load that grows from `origin`, with `unit` its elastic state.
/// # Collective
pub fn load_scales(problem: &Problem, origin: &State, unit: &State) -> Scales {
    let (laws, unit_stress) = (problem.laws(1.0), mean_stress(problem, unit));
    // Materials may differ by many orders, as a "rigid" footing does. The loaded weak ones set the limit.
    let (confinement, mut sums) = (mean_stress(problem, origin), [0.0; 2]);
    problem.for_each_point(&origin.displacement, |place, _| {
        let (strength, stress) = (laws[place.material].stress_scale() + confinement, place.get(&unit.stress));
        if strength > 0.0 && laws[place.material].criterion != Criterion::Elastic {
            sums =
                [sums[0] + place.weight * contract(&stress, &stress) / (strength * strength), sums[1] + place.weight];
        }
    });
    let [squares, volume] = problem.comm.sum(sums);
    let strongest = (laws.iter().map(Law::stress_scale).fold(0.0, f64::max) + confinement) / unit_stress;
    let strongest = if strongest > 0.0 { strongest } else { 1.0 };
    let factor = if squares > 0.0 { (volume / squares).sqrt().min(strongest * RANGE.sqrt()) } else { strongest };
    let mut first = f64::INFINITY;
    problem.for_each_point(&origin.displacement, |place, strain| {
        let (law, start, increment) = (&laws[place.material], place.get(&origin.stress), place.get(&unit.stress));
        // The admissible set is convex, so most points are ruled out by one look at the least factor so far.
        let at_first = std::array::from_fn(|k| start[k] + first * increment[k]);
        if law.yields(strain) {
            first = 0.0;
        } else if first.is_infinite() || law.yield_excess(&at_first) > 0.0 {
            first = first.min(law.first_yield(&start, &increment));
        }
    });
    let first = -problem.comm.max([-first])[0];
    let range = [factor.min(strongest) / RANGE, factor.max(strongest) * RANGE];
    // What the body carries elastically is never zero, unless it is only rounding at a cone's apex.
    let range = [if first > 1e-3 * range[0] { range[0].min(0.5 * first) } else { range[0] }, range[1]];
    Scales { compliance: unit.alpha, unit_stress, factor, range, first_yield: (first < range[1]).then_some(first) }
}

/// The largest λ in `range` at which the state's stress is admissible everywhere, if there is one.
/// # Collective
pub fn admissible_reduction(problem: &Problem, state: &State, range: [f64; 2]) -> Option<f64> {
    let (mut least, mut laws) = (range[1], problem.laws(range[1]));
    problem.for_each_point(&state.displacement, |place, _| {
        let stress = place.get(&state.stress);
        if least > range[0] && laws[place.material].yield_excess(&stress) > 0.0 {
            let law = |reduction| Law::new(&problem.materials[place.material], problem.space.kind, reduction);
            least = largest_passing([range[0], least], 1e-13, |reduction| law(reduction).yield_excess(&stress) <= 0.0);
            laws = problem.laws(least);
        }
    });
    Some(-problem.comm.max([-least])[0]).filter(|&least| least > range[0])
}

/// For strength reduction, with `elastic` the state under all loads.
/// # Collective
pub fn reduction_scales(problem: &Problem, elastic: &State) -> Scales {
    let unit_stress = mean_stress(problem, elastic);
    // The factor of safety is about c/σ + tan φ, for the weakest and for the strongest material.
    let natural =
        problem.materials.iter().zip(problem.laws(1.0)).filter_map(|(material, law)| match material.strength {
            Strength::Elastic => None,
            Strength::MohrCoulomb(soil) | Strength::DruckerPrager(soil) => {
                Some(law.stress_scale() / unit_stress + soil.friction_angle.to_radians().tan())
            }
            _ => Some(law.stress_scale() / unit_stress),
        });
    let [weakest, strongest] = natural
        .fold(None, |so_far: Option<[f64; 2]>, own| {
            Some(so_far.map_or([own; 2], |[low, high]| [low.min(own), high.max(own)]))
        })
        .unwrap_or([1.0; 2]);
    let range = [1e-3 * weakest.min(1.0), strongest.max(1.0) * RANGE];
    let first_yield = admissible_reduction(problem, elastic, range).unwrap_or(0.0);
    // The λ at which yielding would take a thousandth of the elastic stress's work.
    let factor = largest_passing([first_yield.max(range[0]), range[1]], 0.05, |reduction| {
        let (laws, mut work) = (problem.laws(reduction), [0.0]);
        problem.for_each_point(&elastic.displacement, |place, strain| {
            work[0] += place.weight * contract(&laws[place.material].stress(strain), strain)
        });
        problem.comm.sum(work)[0] > 0.999 * elastic.alpha
    });
    // Tension yields at any λ, and pressure all round at none; neither says where the limit is.
    let factor = if factor > 0.5 * range[1] { weakest } else { factor.max(0.5 * weakest) };
    Scales {
        compliance: elastic.alpha,
        unit_stress,
        factor,
        range,
        first_yield: (first_yield < range[1]).then_some(first_yield),
    }
}
