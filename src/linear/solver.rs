//! Factor and solve, for a matrix that is a sum over subdomains.

use std::time::Instant;

use partition::Comm;

use super::cg::Cg;
use super::cholesky::{Cholesky, Scratch};
use super::columns::{MOST_COLUMNS, pieces};
use super::dense::dot;
use super::direct::Direct;
use super::elimination::Elimination;
use super::error::{LinearError, Unsolved};
use super::layout::Layout;
use super::pivots::Pivots;
use super::precision::Precision;
use super::schur::{Interface, Schur};
use super::schwarz::Schwarz;
use super::symbolic::Symbolic;
use crate::work::Work;

/// How the problem on the interface is solved.
enum InterfaceSolver {
    Direct(Box<Direct>),
    Iterative(Box<(Interface, Schwarz, Cg)>),
}

pub struct Solver {
    subdomains: Vec<Cholesky>,
    interface: InterfaceSolver,
    /// Each subdomain's interface unknowns in turn.
    interface_vectors: [Vec<f64>; MOST_COLUMNS],
    scratch: Scratch,
    pub work: Work,
}

impl Solver {
    /// # Collective
    pub fn new(comm: &Comm, layout: &Layout, analyses: Vec<Symbolic>, is_direct: bool) -> Result<Self, LinearError> {
        // Assembly keeps 32-bit offsets into a factor.
        let too_large = analyses.iter().find(|symbolic| symbolic.len() > u32::MAX as usize);
        comm.agree(too_large.map_or(Ok(()), |large| Err(LinearError::CholeskyTooLarge(large.len() >> 27))))?;
        let size = layout.spans.iter().map(|span| layout.unknowns(&span.interface).len()).sum();
        let interface = if is_direct {
            let terms: Vec<_> = layout.spans.iter().map(|span| span.blocks.clone()).collect();
            InterfaceSolver::Direct(Box::new(comm.agree(Direct::new(comm, &terms))?))
        } else {
            let interface = Interface::new(layout);
            let schwarz = Schwarz::new(&interface);
            InterfaceSolver::Iterative(Box::new((interface, schwarz, Cg::new(size))))
        };
        Ok(Self {
            subdomains: analyses.into_iter().map(Cholesky::new).collect(),
            interface,
            interface_vectors: std::array::from_fn(|_| vec![0.0; size]),
            scratch: Scratch::default(),
            work: Work::default(),
        })
    }

    pub fn is_direct(&self) -> bool {
        matches!(self.interface, InterfaceSolver::Direct(_))
    }

    /// This rank's operations in factoring its subdomains.
    pub fn flops(&self) -> f64 {
        self.subdomains.iter().map(|subdomain| subdomain.symbolic.flops()).sum()
    }

    pub fn symbolic(&self, subdomain: usize) -> &Symbolic {
        &self.subdomains[subdomain].symbolic
    }

    /// Has `assemble` add each `changed` subdomain's matrix to its elimination, and factors it. The others
    /// keep their factors.
    /// # Collective
    pub fn factorise(
        &mut self,
        comm: &Comm,
        layout: &Layout,
        changed: &[bool],
        precision: Precision,
        mut assemble: impl FnMut(usize, &mut Elimination),
    ) -> Result<(), LinearError> {
        let (mut clock, mut guard) = (Instant::now(), Pivots::default());
        let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();
        for (index, subdomain) in self.subdomains.iter_mut().enumerate().filter(|(index, _)| changed[*index]) {
            subdomain.precision = precision;
            let mut elimination = Elimination::new(subdomain, &mut guard, &mut self.scratch);
            assemble(index, &mut elimination);
            let factoring = elimination.finish();
            self.work.assembly_seconds += lap() - factoring;
            self.work.factorisation_seconds += factoring;
            self.work.flops += subdomain.symbolic.flops();
        }
        match &mut self.interface {
            InterfaceSolver::Direct(direct) => {
                direct.factorise(comm, self.subdomains.iter().map(|subdomain| subdomain.schur().1), &mut guard);
                self.work.flops += direct.flops();
            }
            InterfaceSolver::Iterative(iterative) => {
                let (interface, schwarz, _) = &mut **iterative;
                schwarz.set_up(
                    &Schur { comm, layout, subdomains: &self.subdomains, interface },
                    changed,
                    &mut guard,
                )?;
                let (coarse_size, coarse_flops) = schwarz.coarse_size_and_flops();
                self.work.coarse_unknowns = self.work.coarse_unknowns.max(comm.total(coarse_size as u64) as usize);
                let cubes = self.subdomains.iter().map(|subdomain| (subdomain.schur().0 as f64).powi(3));
                self.work.flops += coarse_flops + 2.0 / 3.0 * cubes.sum::<f64>();
            }
        }
        self.work.preconditioner_seconds += lap();
        self.work.factorisations += 1;
        self.work.replaced_pivots += comm.total(guard.replaced);
        Ok(())
    }

    /// Turns one or two forces into their displacements, to a relative error of `tolerance` in the energy
    /// norm.
    /// # Collective
    pub fn solve(
        &mut self,
        comm: &Comm,
        layout: &Layout,
        vectors: &mut [impl AsMut<[f64]>],
        tolerance: f64,
    ) -> Result<(), Unsolved> {
        let (clock, count) = (Instant::now(), vectors.len());
        let (mut interior_energy, on_interface) = ([0.0; MOST_COLUMNS], &mut self.interface_vectors[..count]);
        on_interface.iter_mut().for_each(Vec::clear);
        for (span, subdomain) in layout.spans.iter().zip(&self.subdomains) {
            let own = &mut pieces(vectors, layout.unknowns(&span.nodes))[..count];
            subdomain.forward(own, &mut self.scratch);
            for (column, vector) in own.iter().enumerate() {
                let (interior, interface) = vector.split_at(vector.len() - subdomain.schur().0);
                interior_energy[column] += dot(interior, interior);
                on_interface[column].extend_from_slice(interface);
            }
        }

        let (reason, iterations) = match &mut self.interface {
            InterfaceSolver::Direct(direct) => {
                direct.solve(comm, on_interface);
                (Ok(()), 1)
            }
            InterfaceSolver::Iterative(iterative) => {
                let (interface, schwarz, cg) = &mut **iterative;
                let schur = &Schur { comm, layout, subdomains: &self.subdomains, interface };
                schur.sum_copies(on_interface);
                let preconditioner = &mut schwarz.start(schur, on_interface, &mut cg.x[..count]);
                cg.r[..count].swap_with_slice(on_interface);
                let outcome = cg.solve(comm, schur, preconditioner, &interior_energy[..count], tolerance);
                cg.x[..count].swap_with_slice(on_interface);
                outcome
            }
        };

        let mut start = 0;
        for (span, subdomain) in layout.spans.iter().zip(&self.subdomains) {
            let size = subdomain.schur().0;
            for (vector, solution) in vectors.iter_mut().zip(&*on_interface) {
                vector.as_mut()[layout.unknowns(&span.interface)].copy_from_slice(&solution[start..start + size]);
            }
            start += size;
            subdomain.backward(&mut pieces(vectors, layout.unknowns(&span.nodes))[..count], &mut self.scratch);
        }
        self.work.krylov += iterations;
        self.work.krylov_max = self.work.krylov_max.max(iterations);
        self.work.solve_seconds += clock.elapsed().as_secs_f64();
        let is_finite = vectors.iter_mut().map(AsMut::as_mut).all(|vector| dot(vector, vector).is_finite());
        if comm.any(!is_finite) { Err(Unsolved::NotFinite) } else { reason }
    }
}
