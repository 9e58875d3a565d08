//! The elastic solution, which starts the path and gives it its scales.

use base::failure::Failure;
use serde::{Deserialize, Serialize};

use crate::material::{Law, contract};
use crate::solve::driver::Sizes;
use crate::solve::halt::Halt;
use crate::solve::newton::Newton;
use crate::solve::problem::Problem;
use crate::solve::state::State;

/// Sizes that make every threshold of the path independent of the units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scales {
    /// L(u) of the elastic body under a unit of L, so that α = compliance · ζ until it yields.
    pub compliance: f64,
    /// The root mean square of that stress.
    pub unit_stress: f64,
    /// The ζ or λ at which the elastic stress is about as large as the strength.
    #[serde(rename = "factor")]
    pub guess: f64,
    /// The least and the greatest multiplier that count as a finite limit.
    pub range: [f64; 2],
    /// ζ_e, or the λ at which the elastic stress first yields; `None` if it never does.
    pub first_yield: Option<f64>,
}

impl Scales {
    pub fn new(unit: &State, sizes: &Sizes, first_yield: f64) -> Self {
        let Sizes { guess, range, unit_stress, .. } = *sizes;
        Self {
            compliance: unit.alpha,
            unit_stress,
            guess,
            range,
            first_yield: (first_yield < range[1]).then_some(first_yield),
        }
    }
}

/// The elastic state under a load, with a multiplier of 1.
/// # Collective
pub fn respond(problem: &mut Problem, newton: &mut Newton, load: &[f64]) -> Result<State, Halt> {
    newton.factorise_elastic(problem)?;
    let [of_solve, of_energy] = problem.settings().path.elastic_tolerance;
    let mut state = State { multiplier: 1.0, displacement: load.to_vec(), ..State::unloaded(&problem.space) };
    let solved = problem.solve(&mut [&mut state.displacement], of_solve);
    problem.solver.work.iterations += 1;
    state.alpha = problem.work(load, &state.displacement);
    let laws: Vec<_> = problem.laws(1.0).into_iter().map(Law::elastic).collect();
    // In a sound solution the loads' work is the stress's.
    let mut energy = [0.0];
    problem.for_each_strain(&state.displacement, |place, strain| {
        let stress = laws[place.block].stress(strain);
        energy[0] += place.weight * contract(&stress, strain);
        place.set(&mut state.stress, &stress)
    });
    let cause = match solved {
        Ok(()) if (problem.comm.sum(energy)[0] / state.alpha - 1.0).abs() < of_energy => return Ok(state),
        Ok(()) => "its energy does not match the loads' work".to_owned(),
        Err(reason) => reason.to_string(),
    };
    Err(Halt::GaveUp(Failure::Run(format!(
        "the elastic problem is too close to singular to solve: {cause}. Check the supports, look for extreme stiffness \
         ratios or sliver cells, or set analysis.path = false"
    ))))
}
