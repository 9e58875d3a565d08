//! Semismooth Newton for min Ψ(ε(u)) − L₀(u) subject to L(u) = α, whose multiplier is ζ.
//!
//! With K the tangent (1 − ρ) DΣ + ρ C and r the unbalanced loads, K v = r and K w = L give
//! δζ = −L(v)/L(w) and δu = v + δζ w; the predictor has already met L(u) = α. A factorisation costs many
//! solves, so between two of them the last factor, corrected by BFGS updates, stands in for K.

mod points;

use tracing::debug;

use self::points::Points;
use super::problem::{Halt, Loading, NO_TENSORS, Problem, State};
use super::root::largest_passing;
use super::trail::Trail;
use crate::failure::Failure;
use crate::fem::{Discretisation, LaneTensor, MOST_POINTS, StiffnessScratch};
use crate::lanes::Lane;
use crate::linear::{add_scaled, dot};
use crate::material::Law;

/// The line search ends once the energy's slope has fallen to this share.
const FLAT: f64 = 0.3;
/// The decrement must fall to this share of the tolerance. It understates the error most where a small part of a
/// body is about to collapse.
const DECREMENT: f64 = 0.01;
/// A factor that is old, not sharp or has a raised ρ is too stiff, and its decrement counts up to this many times.
const MOST_DOUBT: f64 = 30.0;

pub struct Request<'a> {
    /// Whether α stays as the guess has it and ζ is found, or the reverse.
    pub holds_work: bool,
    /// λ
    pub reduction: f64,
    /// The relative error allowed in ζ.
    pub tolerance: f64,
    /// The cost, in iterations, at which to give up.
    pub budget: f64,
    /// Whether another method is at hand, so that it pays to give up early.
    pub is_impatient: bool,
    /// The first ρ.
    pub regularisation: f64,
    /// A change of the guess, with no work, to try first.
    pub hint: Option<&'a [f64]>,
}

/// A past step δu, the change of the internal forces along it, and their product.
struct Secant {
    step: Vec<f64>,
    force: Vec<f64>,
    curvature: f64,
}

#[derive(Default)]
pub struct Newton {
    /// w and L(w), for the factors with this count.
    response: Option<(u64, Vec<f64>, f64)>,
    secants: Vec<Secant>,
    points: Points,
}

/// The search direction, δζ, and δu·K δu, which is twice the energy that the step expects to release.
struct Search {
    step: Vec<f64>,
    factor: f64,
    decrement: f64,
}

impl Newton {
    /// Improves `state` until it solves the problem; false if the budget runs out first.
    /// # Collective
    pub fn solve(
        &mut self,
        problem: &mut Problem,
        loading: &Loading,
        request: &Request,
        state: &mut State,
    ) -> Result<bool, Halt> {
        let laws = problem.laws(request.reduction);
        let (mut rho, mut age) = (request.regularisation, usize::from(problem.has_tangent_factors));
        // Iterations with an old factor go on until they have cost as much as two new ones.
        let (reuse, last) = ((2.0 * problem.factor_cost()) as usize, problem.cost() + request.budget);
        let (mut forces, mut is_sharp) = (problem.space.layout.zeros(), true);
        self.secants.clear();
        self.points.start(&problem.space, &laws, &state.displacement, &mut state.stress);
        balance(problem, &state.stress, &mut forces);
        if let Some(hint) = request.hint {
            let slope = problem.work(&forces, hint) - problem.work(&loading.constant, hint);
            if slope < 0.0 {
                let search = Search { step: hint.to_vec(), factor: 0.0, decrement: -slope };
                let length = self.advance(problem, &laws, &search, &forces, state);
                debug!("Newton: {length:.2} of the way to the mechanism");
                balance(problem, &state.stress, &mut forces);
            }
        }
        loop {
            problem.check_stop()?;
            if problem.cost() > last {
                return Ok(false);
            }
            if age == 0 {
                self.factorise(problem, &laws, rho, is_sharp)?;
            }
            let mut residual = forces.clone();
            loading.unbalance(&problem.space, state.factor, &mut residual);
            let search = self.search(problem, loading, request, &residual);
            state.factor += search.factor;
            problem.solver.work.iterations += 1;

            // ζ α is about the energy at stake, and the error of the energy bounds that of ζ α.
            let work = problem.work(&loading.driving, &state.displacement) - loading.work_origin;
            // In strength reduction the flow, which is what λ acts on, is a small part of the work.
            let size = if loading.reduces_strength() { 0.1 } else { state.factor };
            let error = search.decrement.abs() / (size * work).abs();
            let is_small = error <= DECREMENT * request.tolerance
                && search.factor.abs() <= 0.3 * request.tolerance * state.factor.abs();
            if !error.is_finite() {
                return Ok(false);
            }
            let length = if error > 1e-15 { self.advance(problem, &laws, &search, &forces, state) } else { 0.0 };
            debug!(
                "Newton: ζ {:.8e}, decrement {error:.1e}, step {length:.2}, ρ {rho:.0e}, factor's age {age}",
                state.factor
            );
            let mut force = forces.clone();
            balance(problem, &state.stress, &mut forces);
            let stiffening = if age == 0 && is_sharp { rho / request.regularisation } else { f64::INFINITY };
            let is_converged = is_small && error * stiffening.min(MOST_DOUBT) <= DECREMENT * request.tolerance;
            if is_converged && (request.holds_work || is_carried(problem, loading, state, &forces, request.tolerance)) {
                state.alpha = problem.work(&loading.driving, &state.displacement) - loading.work_origin;
                return Ok(true);
            }

            // A new tangent that hardly moves the state, far from the solution, foretells many more.
            if request.is_impatient && age == 0 && length < 0.03 && error > 0.1 * request.tolerance {
                return Ok(false);
            }
            force.iter_mut().zip(&forces).for_each(|(change, after)| *change = (after - *change) / length);
            let curvature = problem.work(&force, &search.step);
            if curvature > 1e-8 * search.decrement.abs() {
                self.secants.push(Secant { step: search.step, force, curvature });
            }
            if age == 0 {
                rho *= match length {
                    ..0.1 => 8.0,
                    ..0.4 => 1.0,
                    _ => 0.25,
                };
                rho = rho.min(0.1);
            }
            // Only the exact tangent's decrement can be trusted, so it is used once the end is near.
            is_sharp = error <= DECREMENT * request.tolerance;
            age = if is_small || age >= reuse { 0 } else { age + 1 };
        }
    }

    /// Subdomains that were and still are elastic keep their factors.
    /// # Collective
    fn factorise(&mut self, problem: &mut Problem, laws: &[Law], rho: f64, is_sharp: bool) -> Result<(), Failure> {
        let yielded = self.points.yielded(&problem.space, laws);
        let changed: Vec<bool> =
            yielded.iter().zip(&problem.elastic_factors).map(|(&yielded, &elastic)| yielded || !elastic).collect();
        self.secants.clear();
        if !problem.comm.any(changed.contains(&true)) {
            return Ok(());
        }
        let hookes: Vec<_> = laws.iter().map(Law::hooke).collect();
        let (mut tangents, mut scratch) = ([[[Lane::ZERO; 6]; 6]; MOST_POINTS], StiffnessScratch::default());
        let assemble = |space: &Discretisation, pack: usize, values: &mut [f64]| {
            let (law, hooke) = (&laws[space.packs[pack].material], &hookes[space.packs[pack].material]);
            for (tangent, index) in tangents[..space.points()].iter_mut().zip(pack * space.points()..) {
                *tangent = hooke.map(|row| row.map(Lane::splat));
                self.points.soften(index, law, rho, is_sharp, tangent);
            }
            space.add_stiffness(pack, &tangents, &mut scratch, values);
        };
        problem.factorise(&changed, assemble)?;
        problem.has_tangent_factors = true;
        problem.elastic_factors = yielded.iter().map(|yielded| !yielded).collect();
        Ok(())
    }

    /// The least α at which ζ/α has fallen to `secant` if the displacement keeps to the trail's direction, or the
    /// end of `range`. A body that is free to take another shape is softer, and gets there sooner.
    /// # Collective
    pub fn reach_of_secant(
        &mut self,
        problem: &Problem,
        loading: &Loading,
        trail: &Trail,
        secant: f64,
        range: [f64; 2],
    ) -> f64 {
        let (space, laws, mut stress) = (&problem.space, problem.laws(loading.reduction), trail.state.stress.clone());
        self.points.start(space, &laws, &trail.state.displacement, &mut stress);
        self.points.aim(space, &trail.slope);
        largest_passing(range, 0.03, |alpha| {
            let work = self.points.evaluate(space, &laws, alpha - trail.state.alpha, &mut stress);
            problem.comm.sum([work - dot(&loading.constant, &trail.slope)])[0] >= secant * alpha
        })
    }

    /// Factors the elastic matrix.
    /// # Collective
    pub fn factorise_elastic(&mut self, problem: &mut Problem) -> Result<(), Failure> {
        let laws: Vec<_> = problem.laws(1.0).into_iter().map(Law::elastic).collect();
        let State { displacement, mut stress, .. } = problem.unloaded();
        self.points.start(&problem.space, &laws, &displacement, &mut stress);
        self.factorise(problem, &laws, 0.0, true)
    }

    /// The two-loop recursion of BFGS, around the solve with the constraint.
    /// # Collective
    fn search(&mut self, problem: &mut Problem, loading: &Loading, request: &Request, residual: &[f64]) -> Search {
        let (mut step, mut weights) = (residual.to_vec(), Vec::new());
        for secant in self.secants.iter().rev() {
            weights.push(problem.work(&step, &secant.step) / secant.curvature);
            add_scaled(&mut step, -weights[weights.len() - 1], &secant.force);
        }
        let (count, tolerance) = (problem.solver.work.factorisations, 0.1 * request.tolerance.sqrt());
        if request.holds_work && self.response.as_ref().is_none_or(|response| response.0 != count) {
            let mut w = loading.driving.clone();
            problem.solve(&mut [&mut step, &mut w], tolerance);
            let compliance = problem.work(&loading.driving, &w);
            self.response = Some((count, w, compliance));
        } else {
            problem.solve(&mut [&mut step], tolerance);
        }
        let mut factor = 0.0;
        if let Some((_, w, compliance)) = self.response.as_ref().filter(|_| request.holds_work) {
            factor = -problem.work(&loading.driving, &step) / compliance;
            add_scaled(&mut step, factor, w);
        }
        for (secant, weight) in self.secants.iter().zip(weights.into_iter().rev()) {
            let correction = weight - problem.work(&secant.force, &step) / secant.curvature;
            add_scaled(&mut step, correction, &secant.step);
        }
        let decrement = problem.comm.sum([dot(residual, &step)])[0];
        Search { step, factor, decrement }
    }

    /// Moves to about where the energy's slope along the step, which needs only Σ, is zero. Returns the length.
    /// # Collective
    fn advance(&mut self, problem: &Problem, laws: &[Law], search: &Search, forces: &[f64], state: &mut State) -> f64 {
        self.points.aim(&problem.space, &search.step);
        let before = dot(forces, &search.step);
        // Slopes are in units of the first one, which is −1.
        let (mut low, mut high, mut length) = ((0.0, -1.0), None::<(f64, f64)>, 1.0);
        for trial in 0.. {
            let gain = self.points.evaluate(&problem.space, laws, length, &mut state.stress) - before;
            let slope = problem.comm.sum([gain])[0] / search.decrement - 1.0;
            if slope.abs() <= FLAT || trial == 20 || slope.is_nan() || (high.is_none() && slope < 0.0 && length >= 8.0)
            {
                break;
            }
            if slope < 0.0 {
                low = (length, slope);
            } else {
                high = Some((length, slope));
            }
            length = match high {
                Some(high) => low.0 + (high.0 - low.0) * (low.1 / (low.1 - high.1)).clamp(0.2, 0.7),
                None => length * (1.0 / (1.0 + slope)).clamp(1.2, 3.0),
            };
        }
        add_scaled(&mut state.displacement, length, &search.step);
        self.points.advance(length);
        length
    }
}

/// Past the limit the displacement runs away, and the decrement looks small beside the loads' work. But then
/// the stress does less work than the loads, by the share that the body does not carry.
/// # Collective
fn is_carried(problem: &Problem, loading: &Loading, state: &State, forces: &[f64], tolerance: f64) -> bool {
    let mut residual = forces.to_vec();
    loading.unbalance(&problem.space, state.factor, &mut residual);
    let [unbalanced, internal] =
        problem.comm.sum([dot(&residual, &state.displacement), dot(forces, &state.displacement)]);
    unbalanced.abs() <= tolerance.max(1e-7) * internal
}

/// The forces that balance a stress, without the supports' part.
pub fn balance(problem: &Problem, stress: &[LaneTensor], forces: &mut [f64]) {
    let (space, mut stresses) = (&problem.space, NO_TENSORS);
    forces.fill(0.0);
    for (pack, own) in stress.chunks(space.points()).enumerate() {
        stresses[..own.len()].copy_from_slice(own);
        space.add_forces(pack, &stresses, forces);
    }
    space.supports.project(forces, space.layout.width);
}
