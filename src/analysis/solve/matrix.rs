//! A problem's matrix Bᵀ D B: its factorisation, in the cheaper precision while that serves, and solves with it.

use base::failure::Failure;
use linear::{Elimination, Precision, Unsolved};
use tracing::debug;

use super::corrector::Corrector;
use super::problem::Problem;
use crate::fem::{LaneTangent, Pack, Scratch};

/// Sets the tangents D of a pack's points.
type Linearise<'a> = &'a mut dyn FnMut(Pack, &mut [LaneTangent]);

impl Problem<'_> {
    /// Announces an iteration's first matrix.
    /// # Collective
    pub fn start_matrices(&mut self) {
        let settings = &self.settings().single;
        // A shifted matrix is singular from the start, and a probe compares exact factors.
        let suits = self.solver.is_direct() && self.space.element.shift() == 0.0 && self.probe.is_none();
        let pays = suits
            && self.single.false_starts < settings.most_false_starts
            && self.comm.sum([self.solver.flops()])[0] >= settings.least_flops * self.space.unknowns as f64;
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
        let (mut tangents, replaced) =
            (last.map(|last| last.tangents).unwrap_or_default(), self.solver.work.replaced_pivots);
        tangents.resize(self.space.points(), LaneTangent::default());
        self.assemble(None, Precision::Single(self.settings().single.shift), &mut |pack, own| {
            linearise(pack, own);
            tangents[pack.points()].copy_from_slice(own);
        })?;
        self.single.corrector = Some(Corrector::new(tangents));
        let is_definite = std::mem::replace(&mut self.solver.work.replaced_pivots, replaced) == replaced;
        if is_definite { Ok(()) } else { self.factorise_in_double() }
    }

    /// Replaces a factor in single precision that does not serve.
    /// # Collective
    fn factorise_in_double(&mut self) -> Result<(), Failure> {
        let Some(Corrector { tangents, .. }) = self.single.corrector.take() else { return Ok(()) };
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
        let settings = &self.settings().single;
        if let Some(corrector) = &mut self.single.corrector {
            let parts = (self.comm, &self.space, &mut self.solver);
            if corrector.solve(parts, vectors, tolerance, settings.most_iterations) {
                self.single.streak.take_if(|_| corrector.iterations > settings.worthwhile_iterations);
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
        self.solve(vectors, if is_single { self.settings().single.tolerance } else { tolerance })
    }
}
