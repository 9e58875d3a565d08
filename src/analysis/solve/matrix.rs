//! A problem's matrix Bᵀ D B: its factorisation, in the cheaper precision while that serves, and solves with it.

use base::failure::Failure;
use linear::{Elimination, Gcr, Norm, Precision, Unsolved};
use tracing::debug;

use super::problem::Problem;
use super::stiffness::Stiffness;
use crate::fem::{LaneTangent, Pack, Scratch};

/// Single precision pays for its corrections from so many operations for each unknown.
const LEAST_FLOPS: f64 = 1e5;
/// The share by which it raises the diagonal: about its rounding.
const SHIFT: f64 = 1e-7;
/// Its error in a step of Newton's method or the interior-point iteration.
const STEP_TOLERANCE: f64 = 0.02;
/// A matrix whose solve needs more corrections is factored again, in double precision.
const MOST_CORRECTIONS: usize = 12;
/// More than these cost what the factorisation saved, so the next matrices are in double precision.
const WORTHWHILE_CORRECTIONS: usize = 8;
/// A problem keeps to double precision once so many iterations have needed it from their first matrix.
const MOST_FALSE_STARTS: usize = 2;

/// Sets the tangents D of a pack's points.
type Linearise<'a> = &'a mut dyn FnMut(Pack, &mut [LaneTangent]);

impl Problem<'_> {
    /// Announces an iteration's first matrix.
    /// # Collective
    pub fn start_matrices(&mut self) {
        // A shifted matrix is singular from the start, and a probe compares exact factors.
        let suits = self.solver.is_direct() && self.space.element.shift() == 0.0 && self.probe.is_none();
        let pays = suits
            && self.single.false_starts < MOST_FALSE_STARTS
            && self.comm.sum([self.solver.flops()])[0] >= LEAST_FLOPS * self.space.unknowns as f64;
        self.single.streak = pays.then_some(0);
    }

    /// Factors the matrix, whose tangents differ from the last ones only in the `changed` subdomains.
    /// # Collective
    pub fn factorise(
        &mut self,
        changed: &[bool],
        mut linearise: impl FnMut(Pack, &mut [LaneTangent]),
    ) -> Result<(), Failure> {
        let last = self.single.corrector.take();
        let Some(streak) = &mut self.single.streak else {
            return self.assemble(last.is_none().then_some(changed), Precision::Double, &mut linearise);
        };
        *streak += 1;
        let (mut tangents, replaced) = (last.map(|last| last.0).unwrap_or_default(), self.solver.work.replaced_pivots);
        tangents.resize(self.space.points(), LaneTangent::default());
        self.assemble(None, Precision::Single(SHIFT), &mut |pack, own| {
            linearise(pack, own);
            tangents[pack.points()].copy_from_slice(own);
        })?;
        self.single.corrector = Some((tangents, Gcr::new(Norm::Energy)));
        let is_definite = std::mem::replace(&mut self.solver.work.replaced_pivots, replaced) == replaced;
        if is_definite { Ok(()) } else { self.factorise_in_double() }
    }

    /// Replaces a factor in single precision that does not serve.
    /// # Collective
    fn factorise_in_double(&mut self) -> Result<(), Failure> {
        let Some((tangents, _)) = self.single.corrector.take() else { return Ok(()) };
        debug!("the matrix needs double precision");
        self.single.false_starts += usize::from(self.single.streak.take() == Some(1));
        self.assemble(None, Precision::Double, &mut |pack, own| own.copy_from_slice(&tangents[pack.points()]))
    }

    /// Factors the `changed` subdomains, or all.
    /// # Collective
    fn assemble(
        &mut self,
        changed: Option<&[bool]>,
        precision: Precision,
        linearise: Linearise,
    ) -> Result<(), Failure> {
        let (space, before) = (&self.space, self.solver.work);
        let (mut tangents, mut scratch) = (space.for_points(), Scratch::default());
        let mut copy = self.probe.as_mut().filter(|probe| probe.wants(before.factorisations));
        let all = vec![true; space.subdomains.len()];
        let changed = changed.filter(|_| copy.is_none()).unwrap_or(&all);
        let assemble = |subdomain: usize, elimination: &mut Elimination| {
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
        self.solver.factorise(self.comm, &space.layout, changed, precision, assemble).map_err(Failure::run)?;
        self.probe.iter_mut().try_for_each(|probe| probe.report(self.comm, space, &mut self.solver, before))
    }

    /// Turns forces into displacements with the last factorisation.
    /// # Collective
    pub fn solve(&mut self, vectors: &mut [&mut [f64]], tolerance: f64) -> Result<(), Unsolved> {
        if let Some((tangents, gcr)) = &mut self.single.corrector {
            let (comm, space, forces) = (self.comm, &self.space, vectors.iter().map(|force| force.to_vec()).collect());
            let mut factor = |r: &[Vec<f64>], z: &mut [Vec<f64>]| {
                z.clone_from_slice(r);
                let outcome = self.solver.solve(comm, &space.layout, z, tolerance);
                z.iter_mut().for_each(|vector| space.project_displacement(vector));
                outcome
            };
            let stiffness = Stiffness { space, tangents };
            if let (solutions, Ok(count)) =
                gcr.solve(comm, &stiffness, &mut factor, forces, tolerance, MOST_CORRECTIONS)
            {
                vectors.iter_mut().zip(&solutions).for_each(|(vector, solution)| vector.copy_from_slice(solution));
                self.single.streak.take_if(|_| count > WORTHWHILE_CORRECTIONS);
                return Ok(());
            }
            // A direct interface, which single precision has, raises no error in a factorisation.
            self.factorise_in_double().map_err(|_| Unsolved::NotFinite)?;
        }
        let outcome = self.solver.solve(self.comm, &self.space.layout, vectors, tolerance);
        vectors.iter_mut().for_each(|vector| self.space.project_displacement(vector));
        outcome
    }

    /// The same for a step whose error the next one corrects. Rounding spreads that error evenly, so it may be larger
    /// than that of CG, which lies all on the interface.
    /// # Collective
    pub fn solve_for_step(&mut self, vectors: &mut [&mut [f64]], tolerance: f64) -> Result<(), Unsolved> {
        let is_single = self.single.corrector.is_some();
        self.solve(vectors, if is_single { STEP_TOLERANCE } else { tolerance })
    }
}
