//! Strength reduction at a given α: secants find the λ at which the α-problem for all the loads has ζ = 1.

use super::iteration::{Newton, Request, Unconverged};
use crate::solve::driver::Loading;
use crate::solve::halt::Halt;
use crate::solve::problem::Problem;
use crate::solve::root::Root;
use crate::solve::state::State;

const MOST_SECANTS: usize = 30;
/// In ln λ. The last point's λ is close.
const FIRST_SECANT: f64 = 0.1;
/// The shares of the tolerance between which each is solved.
const FINEST: f64 = 1e-4;
const ROUGHEST: f64 = 0.3;

impl Newton {
    /// `elastic_work` is the α of the elastic body.
    /// # Collective
    pub fn find_reduction(
        &mut self,
        problem: &mut Problem,
        loading: &Loading,
        request: &Request,
        elastic_work: f64,
        state: &mut State,
    ) -> Result<Result<(), Unconverged>, Halt> {
        let mut root = Root::new(state.multiplier.ln(), FIRST_SECANT);
        for _ in 0..MOST_SECANTS {
            // Where little has yielded, ζ hardly depends on λ and must be known all the better.
            let tolerance = request.tolerance * (1.0 - elastic_work / state.alpha).clamp(FINEST, ROUGHEST);
            let (reduction, sharper) = (root.guess.exp(), Request { tolerance, ..*request });
            state.multiplier = 1.0;
            let outcome = self.solve(problem, &Loading::alone(&loading.driving, reduction), &sharper, state);
            let zeta = std::mem::replace(&mut state.multiplier, reduction);
            if !matches!(outcome, Ok(Ok(()))) || root.improve(1.0 - zeta, 1.0) <= ROUGHEST * request.tolerance {
                return outcome;
            }
        }
        Ok(Err(Unconverged::OutOfBudget))
    }
}
