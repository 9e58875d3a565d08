//! Newton's loop: a tangent, a direction, a line search.

use base::failure::Failure;
use base::lanes::Lane;
use linear::{Border, Unsolved, add_scaled, dot};
use thiserror::Error;
use tracing::debug;

use super::points::Points;
use crate::fem::{LaneTangent, Pack};
use crate::material::Law;
use crate::solve::driver::Loading;
use crate::solve::halt::Halt;
use crate::solve::problem::Problem;
use crate::solve::root::largest_passing;
use crate::solve::state::State;

/// A Cholesky factor serves for this many times its own cost.
const REUSE: f64 = 3.0;
/// At convergence the decrement and the last change of ζ are below these shares of the tolerance.
const DECREMENT: f64 = 0.01;
const LAST_CHANGE: f64 = 0.3;
/// How many times an old tangent may understate the error.
const OLD_TANGENT_MARGIN: f64 = 30.0;
/// A relative decrement that is only rounding, and the closest that rounding lets two works agree.
const NOISE: f64 = 1e-15;
const FINEST_BALANCE: f64 = 1e-7;
/// The first ρ, as a share of the secant stiffness, which counts as at least `LEAST_SECANT`.
const FIRST_RHO: f64 = 1e-4;
const LEAST_SECANT: f64 = 1e-6;
const MOST_RHO: f64 = 0.1;
/// A new tangent was too soft if its step is shorter than this, and may be softer if it is as long as the next.
const SHORT_STEP: f64 = 0.1;
const LONG_STEP: f64 = 0.4;
/// A new tangent that moves the state less, short of the solution, foretells many more.
const HOPELESS_STEP: f64 = 0.03;
/// The share of C that a point gets if it is likely to unload.
const UNLOADING: f64 = 0.5;
/// Of CG, whose error the next step corrects.
const STEP_TOLERANCE: f64 = 0.02;
/// BFGS skips a secant with less curvature than this share of the decrement.
const LEAST_CURVATURE: f64 = 1e-8;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// Whether α stays as the guess has it and ζ is found, or the reverse.
    pub holds_work: bool,
    /// The relative error allowed in ζ.
    pub tolerance: f64,
    /// The cost, in iterations, at which to give up.
    pub budget: f64,
    /// Whether another method is at hand, so that it pays to give up early.
    pub is_impatient: bool,
    /// The secant stiffness over the elastic one. The tangent of a yielded point falls with it, and so must ρ.
    pub secant: f64,
    /// A change of the guess, with no work, to try first.
    pub hint: Option<&'a [f64]>,
}

#[derive(Clone, Copy, Debug, Error)]
pub enum Unconverged {
    #[error("it took too many iterations")]
    OutOfBudget,
    #[error("its steps have become too short")]
    ShortSteps,
    #[error("its iterate is no longer finite")]
    NotFinite,
    #[error("{0}")]
    Linear(Unsolved),
}

/// A past step δu, the change of the internal forces along it, and their product.
struct Secant {
    step: Vec<f64>,
    force: Vec<f64>,
    curvature: f64,
}

/// The tangent that was last factored.
struct Tangent {
    /// The problem's count of factorisations after it; with any other count it is gone.
    count: u64,
    rho: f64,
    /// The subdomains in which it is the elastic matrix.
    is_elastic: Vec<bool>,
}

#[derive(Default)]
pub struct Newton {
    tangent: Option<Tangent>,
    secants: Vec<Secant>,
    points: Points,
    /// Of the last iterate: its decrement beside the energy at stake, times the most that a raised ρ may hide.
    pub error: f64,
}

/// The search direction, δζ, and δu·K δu, which is twice the energy that the step expects to release.
struct Search {
    step: Vec<f64>,
    change: f64,
    decrement: f64,
    is_exact: bool,
}

/// Which tangent the next iteration uses.
struct Schedule {
    /// Iterations since the factorisation; 0 asks for a new one.
    age: usize,
    rho: f64,
    /// Only the exact tangent's decrement can be trusted, so it is used once the end is near.
    is_sharp: bool,
}

impl Schedule {
    /// How many times the decrement may understate the error, because the tangent is too stiff. On the faces of
    /// Mohr-Coulomb's cone ρ is all the stiffness, so the decrement falls as ρ rises, however far that goes.
    fn margin(&self, tangent: Option<&Tangent>, first_rho: f64) -> f64 {
        let of_rho = tangent.map_or(self.rho, |tangent| tangent.rho) / first_rho;
        if self.age == 0 && self.is_sharp { of_rho } else { of_rho.max(OLD_TANGENT_MARGIN) }
    }

    fn adapt_rho(&mut self, length: f64) {
        if self.age == 0 && length >= LONG_STEP {
            self.rho *= 0.25;
        } else if self.age == 0 && length < SHORT_STEP {
            self.rho = MOST_RHO.min(8.0 * self.rho);
        }
    }
}

impl Newton {
    /// Improves `state` until it solves the problem.
    /// # Collective
    pub fn solve(
        &mut self,
        problem: &mut Problem,
        loading: &Loading,
        request: &Request,
        state: &mut State,
    ) -> Result<Result<(), Unconverged>, Halt> {
        let laws = problem.laws(loading.driver.reduction(state.multiplier));
        let (reuse, last) = ((REUSE * problem.factorisation_cost()) as usize, problem.cost() + request.budget);
        let (small, first_rho) = (DECREMENT * request.tolerance, FIRST_RHO * request.secant.clamp(LEAST_SECANT, 1.0));
        problem.start_matrices();
        let mut forces = self.start(problem, loading, &laws, request.hint, state);
        let mut next = Schedule { age: usize::from(self.tangent.is_some()), rho: first_rho, is_sharp: true };
        loop {
            problem.check_stop()?;
            if problem.cost() > last {
                return Ok(Err(Unconverged::OutOfBudget));
            }
            if next.age == 0 {
                self.factorise(problem, &laws, next.rho, next.is_sharp)?;
            }
            let search = match self.search(problem, loading, request, state.multiplier, &forces) {
                Ok(search) => search,
                Err(reason) => return Ok(Err(Unconverged::Linear(reason))),
            };
            state.multiplier += search.change;
            // The error of the energy bounds that of ζ α.
            let alpha = loading.alpha(problem, &state.displacement);
            let error = (search.decrement / loading.driver.energy_at_stake(state.multiplier, alpha)).abs();
            if !error.is_finite() {
                return Ok(Err(Unconverged::NotFinite));
            }
            self.error = error * (next.rho / first_rho).max(1.0);
            let is_small =
                error <= small && search.change.abs() <= LAST_CHANGE * request.tolerance * state.multiplier.abs();
            let is_exact = search.is_exact;
            let length = if error > NOISE { self.advance(problem, &laws, search, &mut forces, state) } else { 0.0 };
            debug!(
                "Newton: ζ {:.8e}, decrement {error:.1e}, step {length:.2}, ρ {:.0e}, age {}",
                state.multiplier, next.rho, next.age
            );
            // A step that the line search lengthens shows by how much the tangent was too stiff.
            let margin = next.margin(self.tangent.as_ref(), first_rho);
            let is_converged = is_small && is_exact && error * margin * length.max(1.0) <= small;
            if is_converged && (request.holds_work || is_carried(problem, loading, state, &forces, request.tolerance)) {
                state.alpha = loading.alpha(problem, &state.displacement);
                return Ok(Ok(()));
            }
            if request.is_impatient && next.age == 0 && length < HOPELESS_STEP && error > small {
                return Ok(Err(Unconverged::ShortSteps));
            }
            next.adapt_rho(length);
            (next.age, next.is_sharp) = (if next.age >= reuse { 0 } else { next.age + 1 }, error <= small);
        }
    }

    /// Sets the guess's stress, follows the hint if that lowers the energy, and returns the internal forces.
    /// # Collective
    pub fn start(
        &mut self,
        problem: &Problem,
        loading: &Loading,
        laws: &[Law],
        hint: Option<&[f64]>,
        state: &mut State,
    ) -> Vec<f64> {
        let mut forces = problem.space.layout.zeros();
        self.tangent.take_if(|tangent| tangent.count != problem.solver.work.factorisations);
        self.points.start(problem, laws, &state.displacement, &mut state.stress);
        problem.balance(&state.stress, &mut forces);
        if let Some(hint) = hint {
            let decrement = problem.work(&loading.constant, hint) - problem.work(&forces, hint);
            if decrement > 0.0 {
                let search = Search { step: hint.to_vec(), change: 0.0, decrement, is_exact: false };
                let length = self.advance(problem, laws, search, &mut forces, state);
                debug!("Newton: {length:.2} of the way to the mechanism");
            }
        }
        self.secants.clear();
        forces
    }

    /// Subdomains that were and still are elastic keep their Cholesky factors.
    /// # Collective
    fn factorise(&mut self, problem: &mut Problem, laws: &[Law], rho: f64, is_sharp: bool) -> Result<(), Failure> {
        let is_elastic = self.points.elastic_subdomains(&problem.space, laws);
        let kept = self.tangent.as_ref().filter(|tangent| tangent.count == problem.solver.work.factorisations);
        let stays = |subdomain: usize| is_elastic[subdomain] && kept.is_some_and(|kept| kept.is_elastic[subdomain]);
        let changed: Vec<bool> = (0..is_elastic.len()).map(|subdomain| !stays(subdomain)).collect();
        self.secants.clear();
        if !problem.comm.any(changed.contains(&true)) {
            self.tangent.iter_mut().for_each(|tangent| tangent.rho = rho);
            return Ok(());
        }
        let hookes: Vec<_> = laws.iter().map(Law::hooke).collect();
        let unloading = if is_sharp { 0.0 } else { UNLOADING };
        problem.factorise(&changed, |pack: Pack, tangents: &mut [LaneTangent]| {
            for (q, tangent) in tangents.iter_mut().enumerate() {
                *tangent = hookes[pack.block()].map(|row| row.map(Lane::splat));
                self.points.soften(&pack, q, &laws[pack.block()], [rho, unloading], tangent);
            }
        })?;
        self.tangent = Some(Tangent { count: problem.solver.work.factorisations, rho, is_elastic });
        Ok(())
    }

    /// The least α at which ζ/α has fallen to `secant` if the displacement keeps to the direction `slope`, or the
    /// end of `range`. A body that is free to take another shape is softer, and gets there sooner.
    /// # Collective
    pub fn reach_of_secant(
        &mut self,
        problem: &Problem,
        loading: &Loading,
        (from, slope): (&State, &[f64]),
        secant: f64,
        range: [f64; 2],
        precision: f64,
    ) -> f64 {
        let (laws, mut stress) = (problem.laws(loading.driver.reduction(from.multiplier)), from.stress.clone());
        self.points.start(problem, &laws, &from.displacement, &mut stress);
        self.points.aim(problem, slope);
        largest_passing(range, precision, |alpha| {
            let work = self.points.evaluate(&problem.space, &laws, alpha - from.alpha, &mut stress);
            problem.comm.sum([work - dot(&loading.constant, slope)])[0] >= secant * alpha
        })
    }

    /// Factors the elastic matrix.
    /// # Collective
    pub fn factorise_elastic(&mut self, problem: &mut Problem) -> Result<(), Failure> {
        let laws: Vec<_> = problem.laws(1.0).into_iter().map(Law::elastic).collect();
        let State { displacement, mut stress, .. } = State::unloaded(&problem.space);
        self.points.start(problem, &laws, &displacement, &mut stress);
        problem.start_matrices();
        self.factorise(problem, &laws, 0.0, true)
    }

    /// The two-loop recursion of BFGS, around the solve with the constraint.
    /// # Collective
    fn search(
        &mut self,
        problem: &mut Problem,
        loading: &Loading,
        request: &Request,
        multiplier: f64,
        forces: &[f64],
    ) -> Result<Search, Unsolved> {
        let mut residual = forces.to_vec();
        loading.unbalance(&problem.space, multiplier, &mut residual);
        let (mut step, mut weights) = (residual.clone(), Vec::new());
        for secant in self.secants.iter().rev() {
            weights.push(problem.work(&step, &secant.step) / secant.curvature);
            add_scaled(&mut step, -weights[weights.len() - 1], &secant.force);
        }
        let (load, multiple) = (&loading.driving[..], &|[of_step, of_load]: [f64; 2]| -of_step / of_load);
        let border = request.holds_work.then_some(Border { column: load, row: load, multiple, guess: None });
        let (change, solved) = problem.solve_for_step(&mut step, border, [STEP_TOLERANCE, f64::INFINITY]);
        problem.solver.work.iterations += 1;
        solved.or_else(|reason| if reason.is_approximate() { Ok(()) } else { Err(reason) })?;
        for (secant, weight) in self.secants.iter().zip(weights.into_iter().rev()) {
            let correction = weight - problem.work(&secant.force, &step) / secant.curvature;
            add_scaled(&mut step, correction, &secant.step);
        }
        Ok(Search { decrement: problem.work(&residual, &step), step, change, is_exact: solved.is_ok() })
    }

    /// Takes the step as far as the energy falls, renews the forces, and keeps the secant. Returns the length.
    /// # Collective
    fn advance(
        &mut self,
        problem: &Problem,
        laws: &[Law],
        search: Search,
        forces: &mut [f64],
        state: &mut State,
    ) -> f64 {
        self.points.aim(problem, &search.step);
        let length = self.points.line_search(problem, laws, dot(forces, &search.step), search.decrement, state);
        add_scaled(&mut state.displacement, length, &search.step);
        self.points.advance(length);
        let mut force = forces.to_vec();
        problem.balance(&state.stress, forces);
        force.iter_mut().zip(&*forces).for_each(|(change, after)| *change = (after - *change) / length);
        let curvature = problem.work(&force, &search.step);
        if curvature > LEAST_CURVATURE * search.decrement.abs() {
            self.secants.push(Secant { step: search.step, force, curvature });
        }
        length
    }
}

/// Past the limit the displacement runs away, and the decrement looks small beside the loads' work. But then
/// the stress does less work than the loads, by the share that the body does not carry.
/// # Collective
fn is_carried(problem: &Problem, loading: &Loading, state: &State, forces: &[f64], tolerance: f64) -> bool {
    let mut residual = forces.to_vec();
    loading.unbalance(&problem.space, state.multiplier, &mut residual);
    let [unbalanced, internal] =
        problem.comm.sum([dot(&residual, &state.displacement), dot(forces, &state.displacement)]);
    unbalanced.abs() <= tolerance.max(FINEST_BALANCE) * internal
}
