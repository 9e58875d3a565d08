//! The elastic solution, which starts the path and gives it its scales.

use base::failure::Failure;

use super::continuation::Path;
use super::first_yield;
use super::progress::Scales;
use crate::material::{Law, contract};
use crate::solve::driver::{Driver, Loading, Sizes};
use crate::solve::halt::Halt;
use crate::solve::limit::Ending;
use crate::solve::newton::Newton;
use crate::solve::problem::Problem;
use crate::solve::root::largest_passing;
use crate::solve::state::State;

/// Of CG, since first yield is reported to all its digits.
const TOLERANCE: f64 = 1e-8;
/// In a sound solution the loads' work is the stress's, to this share.
const BALANCE: f64 = 1e-3;
/// A first yield this far below the range of limits is only rounding at a cone's apex.
const APEX: f64 = 1e-3;
/// A strength reduction's path bends where yielding takes this share of the elastic work. That λ is only a scale.
const BEND_LOSS: f64 = 1e-3;
const BEND_PRECISION: f64 = 0.05;

impl Path<'_, '_> {
    /// Stands at the start of the path, and sets its scales; or finds that the fixed loads are not carried.
    /// # Collective
    pub fn begin(&mut self) -> Result<Option<Ending>, Halt> {
        let (unit, mut origin) = (self.elastic_state()?, State::unloaded(&self.problem.space));
        if let Some(fixed) = self.loading.fixed_part(self.problem) {
            let own = std::mem::replace(&mut self.loading, fixed);
            let ending = self.elastic_state().and_then(|unit| {
                let sizes = self.set_out(origin, &unit);
                self.carry(sizes, 1.0)
            });
            (self.loading, self.newton, self.pause) = (own, Newton::default(), 0);
            let share = self.progress.limit.take().map_or(0.0, |limit| limit.value);
            if !matches!(ending?, Ending::Converged) {
                return Ok(Some(Ending::FixedLoadsCollapse(Some(share))));
            }
            origin = State { alpha: 0.0, multiplier: 0.0, ..self.last.clone() };
            self.progress.work_origin = self.problem.work(&self.loading.driving, &origin.displacement);
        }
        self.progress.sizes = Some(self.set_out(origin, &unit));
        self.progress.scales = Some(self.scales);
        Ok(None)
    }

    /// A load factor sets out from `origin`, and a strength reduction from `unit`, the elastic state under L.
    /// # Collective
    fn set_out(&mut self, origin: State, unit: &State) -> Sizes {
        let (problem, Loading { driver, .. }) = (&*self.problem, &self.loading);
        let mut sizes = driver.sizes(problem, &unit.stress, &origin.stress);
        let (first, guess, origin) = match driver {
            Driver::LoadFactor { .. } => {
                let first =
                    first_yield::on_all_ranks(problem, |cells| first_yield::of_load(problem, &origin, unit, cells));
                // What the body carries elastically is never zero.
                if first > APEX * sizes.range[0] {
                    sizes.range[0] = sizes.range[0].min(0.5 * first);
                }
                (first, sizes.guess, origin)
            }
            Driver::StrengthReduction => {
                let range = sizes.range;
                let first =
                    first_yield::on_all_ranks(problem, |cells| first_yield::of_reduction(problem, unit, range, cells));
                let multiplier = if first < range[1] { first } else { 0.0 };
                (first, bend(problem, unit, &sizes, first), State { multiplier, ..unit.clone() })
            }
        };
        let Sizes { range, unit_stress, .. } = sizes;
        let first_yield = (first < range[1]).then_some(first);
        self.scales = Scales { compliance: unit.alpha, unit_stress, guess, range, first_yield };
        self.start_at(origin, unit);
        sizes
    }

    /// Under L, with a multiplier of 1.
    /// # Collective
    fn elastic_state(&mut self) -> Result<State, Halt> {
        let (problem, load) = (&mut *self.problem, &self.loading.driving);
        self.newton.factorise_elastic(problem)?;
        let mut state = State { multiplier: 1.0, displacement: load.clone(), ..State::unloaded(&problem.space) };
        let solved = problem.solve(&mut [&mut state.displacement], TOLERANCE);
        problem.solver.work.iterations += 1;
        state.alpha = problem.work(load, &state.displacement);
        let (laws, mut energy) = (Vec::from_iter(problem.laws(1.0).into_iter().map(Law::elastic)), [0.0]);
        problem.for_each_strain(&state.displacement, |place, strain| {
            let stress = laws[place.block].stress(strain);
            energy[0] += place.weight * contract(&stress, strain);
            place.set(&mut state.stress, &stress)
        });
        let cause = match solved {
            Ok(()) if (problem.comm.sum(energy)[0] / state.alpha - 1.0).abs() < BALANCE => return Ok(state),
            Ok(()) => "its energy does not match the loads' work".to_owned(),
            Err(reason) => reason.to_string(),
        };
        Err(Halt::GaveUp(Failure::Run(format!(
            "the elastic problem is too close to singular to solve: {cause}. Check the supports, look for extreme \
             stiffness ratios or sliver cells, or set analysis.path = false"
        ))))
    }
}

/// The λ at which yielding begins to matter.
/// # Collective
fn bend(problem: &Problem, elastic: &State, sizes: &Sizes, first_yield: f64) -> f64 {
    if !problem.has_projections() {
        return sizes.guess;
    }
    let [least, most] = sizes.range;
    let found = largest_passing([first_yield.max(least), most], BEND_PRECISION, |reduction| {
        let (laws, mut work) = (problem.laws(reduction), [0.0]);
        problem.for_each_strain(&elastic.displacement, |place, strain| {
            work[0] += place.weight * contract(&place.law(&laws).stress(strain), strain)
        });
        problem.comm.sum(work)[0] > (1.0 - BEND_LOSS) * elastic.alpha
    });
    // Tension yields at any λ, and pressure all round at none; neither says where the limit is.
    if 2.0 * found > most { sizes.guess } else { found.max(0.5 * sizes.guess) }
}
