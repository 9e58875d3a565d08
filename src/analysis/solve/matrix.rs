//! A problem's matrix Bᵀ D B: its factorisation, in the cheapest way that serves, and solves with it.

use std::time::Instant;

use base::failure::Failure;
use linear::{Accuracy, Border, Cg, Elimination, Precision, Solved, THRESHOLD, Unsolved, add_scaled, dot};
use tracing::debug;

use super::problem::Problem;
use super::stiffness::Stiffness;
use crate::fem::{LaneTangent, Pack, Scratch};

/// With a direct interface, single precision pays for its corrections from so many operations for each unknown.
const LEAST_FLOPS: f64 = 1e5;
/// A problem keeps to double precision once so many iterations have needed it from their first matrix.
const MOST_FALSE_STARTS: usize = 2;
/// The steps after which a solve has its matrix factored again in a better way: with a direct interface, and with
/// BDDC for each decade of its tolerance and one more.
const PATIENCE: [f64; 2] = [12.0, 12.0];
/// The same where there is none.
const MOST_STEPS: usize = 150;
/// Rayleigh quotients, as shares of BDDC's threshold, at which new constraints save more steps than they cost: for the
/// next matrix, and at once. Fresh ones give about a quarter.
const STALE: [f64; 2] = [0.65, 4.0];
/// More steps than these in a direct solve cost what single precision saved.
const WORTHWHILE_STEPS: usize = 8;
/// The share of the unbalanced forces that [`Problem::carry`] may leave.
const CARRY_TOLERANCE: f64 = 0.01;

/// Sets the tangents D of a pack's points.
type Linearise<'a> = &'a mut dyn FnMut(Pack, &mut [LaneTangent]);

/// What goes with the solver's factor. Matrices grow more nearly singular as an iteration goes on, so each iteration
/// starts in single precision.
#[derive(Default)]
pub(super) struct Factor {
    /// Present if it is only a preconditioner: the tangents D, and CG's directions.
    inexact: Option<(Vec<LaneTangent>, Cg)>,
    /// Otherwise K⁻¹ times the border's column, once a solve has needed it.
    response: Option<Vec<f64>>,
    is_single: bool,
    /// Whether BDDC's constraints were found for an earlier matrix.
    is_stale: bool,
    /// Present if the next factor will have single precision: how many had it in this iteration.
    pub streak: Option<usize>,
    /// The iterations whose very first matrix needed double precision.
    false_starts: usize,
}

impl Problem<'_> {
    /// Announces an iteration's first matrix.
    /// # Collective
    pub fn start_matrices(&mut self) {
        // A shifted matrix is singular from the start, and a probe compares exact factors.
        let suits = self.space.element.shift() == 0.0 && self.probe.is_none();
        let pays = suits
            && self.factor.false_starts < MOST_FALSE_STARTS
            && (!self.solver.is_direct()
                || self.comm.sum([self.solver.flops()])[0] >= LEAST_FLOPS * self.space.unknowns as f64);
        self.factor.streak = pays.then_some(0);
    }

    /// Factors the matrix, whose tangents differ from the last ones only in the `changed` subdomains.
    /// # Collective
    pub fn factorise(
        &mut self,
        changed: &[bool],
        mut linearise: impl FnMut(Pack, &mut [LaneTangent]),
    ) -> Result<(), Failure> {
        let (last, before) = (self.factor.inexact.take(), self.solver.work);
        self.factor.response = None;
        if self.factor.streak.is_none() && self.solver.is_direct() {
            self.assemble(last.is_none().then_some(changed), &mut linearise);
        } else {
            let (mut tangents, Cg { largest_quotient, .. }) = last.unwrap_or_default();
            if largest_quotient > STALE[0] * THRESHOLD {
                self.solver.drop_constraints();
            }
            self.factor.streak.iter_mut().for_each(|streak| *streak += 1);
            tangents.resize(self.space.points(), LaneTangent::default());
            self.assemble(None, &mut |pack, own| {
                linearise(pack, own);
                tangents[pack.points()].copy_from_slice(own);
            });
            self.factor.inexact = Some((tangents, Cg::default()));
            self.check_pivots(before.replaced_pivots);
        }
        let Some(mut probe) = self.probe.take() else { return Ok(()) };
        let reported = probe.report(self, before);
        self.probe = Some(probe);
        reported
    }

    /// A lost pivot is a spring, whose mode CG would take for solved. `before` counts those of earlier factors.
    /// # Collective
    fn check_pivots(&mut self, before: u64) {
        if self.factor.is_single && std::mem::replace(&mut self.solver.work.replaced_pivots, before) > before {
            self.factorise_again(false);
        }
    }

    /// Replaces a factor that does not serve, with new constraints and unless it `keeps_precision`, in double.
    /// # Collective
    fn factorise_again(&mut self, keeps_precision: bool) {
        let Some((tangents, mut cg)) = self.factor.inexact.take() else { return };
        cg.largest_quotient = 0.0;
        if keeps_precision {
            debug!("the matrix needs new constraints");
        } else {
            debug!("the matrix needs double precision");
            self.factor.false_starts += usize::from(self.factor.streak.take() == Some(1));
        }
        self.solver.drop_constraints();
        let before = self.solver.work.replaced_pivots;
        self.assemble(None, &mut |pack, own| own.copy_from_slice(&tangents[pack.points()]));
        self.factor.inexact = (!self.solver.is_direct()).then_some((tangents, cg));
        self.check_pivots(before);
    }

    /// Factors the `changed` subdomains, or all.
    /// # Collective
    fn assemble(&mut self, changed: Option<&[bool]>, linearise: Linearise) {
        let (space, index) = (&self.space, self.solver.work.factorisations);
        let (mut tangents, mut scratch) = (space.for_points(), Scratch::default());
        let mut copy = self.probe.as_mut().filter(|probe| probe.wants(index));
        let all = vec![true; space.subdomains.len()];
        let changed = changed.filter(|_| copy.is_none()).unwrap_or(&all);
        let mut assemble = |subdomain: usize, elimination: &mut Elimination| {
            for pack in space.subdomains[subdomain].clone().map(|index| space.pack(index)) {
                let [least, greatest] = pack.items.first_unknowns;
                if copy.is_none() {
                    elimination.close_before(least);
                }
                linearise(pack, &mut tangents[..pack.weights.len()]);
                pack.add_stiffness(
                    &tangents,
                    &mut scratch,
                    space.assembly(subdomain, elimination.symbolic, elimination.open_to(greatest)),
                );
            }
            copy.iter_mut().for_each(|probe| probe.copy(&space.layout, subdomain, elimination));
        };
        (self.factor.is_single, self.factor.is_stale) = (self.factor.streak.is_some(), self.solver.has_constraints());
        let precision = if self.factor.is_single { Precision::Single } else { Precision::Double };
        self.solver.factorise(self.comm, changed, precision, &mut assemble);
    }

    /// With the factor alone.
    /// # Collective
    fn substitute(&mut self, vectors: &mut [&mut [f64]]) -> Result<(), Unsolved> {
        let outcome = self.solver.solve(self.comm, &self.space.layout, vectors);
        vectors.iter_mut().for_each(|vector| self.space.project_displacement(vector));
        outcome
    }

    /// By CG; `None` if the factor is exact, or has been made so.
    /// # Collective
    fn iterate(&mut self, force: &[f64], border: Option<Border>, [relative, energy]: [f64; 2]) -> Option<Solved> {
        let mut steps = 0;
        loop {
            let Self { comm, space, solver, factor, .. } = self;
            let ((tangents, cg), is_direct) = (factor.inexact.as_mut()?, solver.is_direct());
            let can_improve = factor.is_single || factor.is_stale;
            let patience = if is_direct { PATIENCE[0] } else { PATIENCE[1] * (1.0 - relative.log10()) };
            let accuracy = Accuracy {
                relative,
                energy,
                most_steps: if can_improve { patience as usize } else { MOST_STEPS },
                most_quotient: if factor.is_stale { STALE[1] * THRESHOLD } else { f64::INFINITY },
                is_nearly_exact: is_direct,
            };
            // A nearly exact factor has a better first direction.
            let border = border.map(|border| Border { guess: border.guess.filter(|_| !is_direct), ..border });
            let (clock, seconds) = (Instant::now(), solver.work.solve_seconds);
            let mut precondition = |residual: &[f64]| {
                let mut vectors = [residual.to_vec()];
                solver.solve(comm, &space.layout, &mut vectors)?;
                let [mut vector] = vectors;
                space.project_displacement(&mut vector);
                Ok(vector)
            };
            let solved = cg.solve(comm, (&Stiffness { space, tangents }, &mut precondition), force, border, accuracy);
            steps += solved.steps;
            debug!("CG: {} steps, quotients up to {:.0}", solved.steps, cg.largest_quotient);
            solver.work.solve_seconds = seconds + clock.elapsed().as_secs_f64();
            if !is_direct {
                solver.work.krylov_max = solver.work.krylov_max.max(steps as u64);
            }
            if solved.outcome.is_ok() || !can_improve {
                factor.streak.take_if(|_| is_direct && steps > WORTHWHILE_STEPS);
                return Some(solved);
            }
            self.factorise_again(self.factor.is_stale);
        }
    }

    /// Turns forces into displacements with the last factorisation, to a relative error in the energy norm.
    /// # Collective
    pub fn solve(&mut self, vectors: &mut [&mut [f64]], tolerance: f64) -> Result<(), Unsolved> {
        let mut outcome = Ok(());
        for index in 0..vectors.len() {
            let Some(solved) = self.iterate(vectors[index], None, [tolerance, f64::INFINITY]) else {
                return self.substitute(&mut vectors[index..]);
            };
            vectors[index].copy_from_slice(&solved.displacement);
            outcome = outcome.and(solved.outcome);
        }
        outcome
    }

    /// Adds to the internal `forces` those of the least change of stress that carries the `unbalanced` ones, which only
    /// BDDC's rough solves leave.
    /// # Collective
    pub fn carry(&mut self, mut unbalanced: Vec<f64>, forces: &mut [f64]) {
        let is_found = !self.solver.is_direct()
            && self.factor.inexact.is_some()
            && self.solve(&mut [&mut unbalanced], CARRY_TOLERANCE).err().is_none_or(Unsolved::is_approximate);
        if let Some((tangents, _)) = self.factor.inexact.as_ref().filter(|_| is_found) {
            Stiffness { space: &self.space, tangents }.add_forces(&unbalanced, forces);
        }
    }

    /// Turns f into the u of K u = f + t c, and returns t; with no border it is 0. The `errors` allowed are a relative
    /// one and an energy.
    /// # Collective
    pub fn solve_for_step(
        &mut self,
        vector: &mut [f64],
        border: Option<Border>,
        errors: [f64; 2],
    ) -> (f64, Result<(), Unsolved>) {
        if let Some(Solved { displacement, multiple, outcome, .. }) = self.iterate(vector, border, errors) {
            vector.copy_from_slice(&displacement);
            return (multiple, outcome);
        }
        let Some(Border { column, row, multiple, .. }) = border else { return (0.0, self.substitute(&mut [vector])) };
        let (response, outcome) = match self.factor.response.take() {
            Some(response) => (response, self.substitute(&mut [vector])),
            None => {
                let mut response = column.to_vec();
                let outcome = self.substitute(&mut [vector, &mut response]);
                (response, outcome)
            }
        };
        let multiple = multiple(self.comm.sum([dot(row, vector), dot(row, &response)]));
        add_scaled(vector, multiple, &response);
        self.factor.response = Some(response);
        (multiple, outcome)
    }
}
