//! Factor and solve, for a matrix that is a sum over subdomains.

use std::time::Instant;

use partition::Comm;

use super::bddc::Bddc;
use super::cholesky::{Cholesky, Scratch};
use super::columns::{MOST_COLUMNS, pieces};
use super::dense::dot;
use super::direct::Direct;
use super::elimination::Elimination;
use super::error::{LinearError, Unsolved};
use super::layout::Layout;
use super::pivots::Pivots;
use super::precision::{Precision, Real};
use super::symbolic::Symbolic;
use super::work::Work;

/// How the problem on the interface is solved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interface {
    Direct,
    /// Only roughly, as a preconditioner. Its coarse problem is factored once it has at most so many terms.
    Bddc {
        most_direct_terms: u64,
    },
}

impl Interface {
    /// The coarse factor's cost grows with the square of the terms, and many ranks share it badly. Beyond these, another
    /// level is cheaper.
    pub fn bddc(ranks: usize) -> Self {
        Self::Bddc { most_direct_terms: (1200 / ranks as u64).max(200) }
    }
}

enum InterfaceSolver {
    Direct(Box<Direct>),
    /// With room for one subdomain's elimination.
    Bddc(Box<Bddc>, Vec<f64>),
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
    pub fn new(comm: &Comm, layout: &Layout, analyses: Vec<Symbolic>, way: Interface) -> Result<Self, LinearError> {
        // Assembly keeps 32-bit offsets into a factor.
        let too_large = analyses.iter().find(|symbolic| symbolic.len() > u32::MAX as usize);
        comm.agree(too_large.map_or(Ok(()), |large| Err(LinearError::CholeskyTooLarge(large.len() >> 27))))?;
        let terms = Vec::from_iter(layout.spans.iter().map(|span| span.blocks.clone()));
        let interface = match way {
            Interface::Direct => {
                let blocks = terms.iter().map(|term| term.iter().map(|piece| piece.0).collect());
                InterfaceSolver::Direct(Box::new(Direct::new(comm, &Vec::from_iter(blocks))))
            }
            Interface::Bddc { most_direct_terms } => {
                InterfaceSolver::Bddc(Box::new(Bddc::new(comm, &terms, most_direct_terms)), Vec::new())
            }
        };
        let (interface_vectors, scratch, work) = Default::default();
        Ok(Self {
            subdomains: analyses.into_iter().map(Cholesky::new).collect(),
            interface,
            interface_vectors,
            scratch,
            work,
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

    /// Whether the next factorisation will keep BDDC's constraints, which were found for an earlier matrix.
    pub fn has_constraints(&self) -> bool {
        matches!(&self.interface, InterfaceSolver::Bddc(bddc, _) if bddc.keeps_constraints)
    }

    pub fn drop_constraints(&mut self) {
        if let InterfaceSolver::Bddc(bddc, _) = &mut self.interface {
            bddc.keeps_constraints = false;
        }
    }

    /// Has `assemble` add each subdomain's matrix to its elimination, and factors it. With a direct interface, those
    /// that have not `changed` keep their factors.
    /// # Collective
    pub fn factorise(
        &mut self,
        comm: &Comm,
        changed: &[bool],
        precision: Precision,
        assemble: &mut dyn FnMut(usize, &mut Elimination),
    ) {
        let (clock, before, mut guard) = (Instant::now(), self.work, Pivots::default());
        let Self { subdomains, interface, scratch, work, .. } = self;
        match interface {
            InterfaceSolver::Direct(direct) => {
                for (index, subdomain) in subdomains.iter_mut().enumerate().filter(|(index, _)| changed[*index]) {
                    let start = Instant::now();
                    let factoring = subdomain.factorise(precision, &mut guard, scratch, |own| assemble(index, own));
                    work.add_subdomain(&subdomain.symbolic, start, factoring);
                }
                direct.factorise(comm, subdomains.iter().map(Cholesky::schur), &mut guard);
                work.flops += direct.flops();
            }
            InterfaceSolver::Bddc(..) if precision == Precision::Single => {
                self.set_up::<f32>(comm, &mut guard, assemble)
            }
            InterfaceSolver::Bddc(..) => self.set_up::<f64>(comm, &mut guard, assemble),
        }
        let in_subdomains = |work: &Work| work.assembly_seconds + work.factorisation_seconds;
        let work = &mut self.work;
        work.preconditioner_seconds += clock.elapsed().as_secs_f64() - (in_subdomains(work) - in_subdomains(&before));
        work.factorisations += 1;
        work.replaced_pivots += comm.total(guard.replaced);
    }

    /// Each subdomain goes from its cells to its dense factor while it is in the cache.
    /// # Collective
    fn set_up<T: Real>(&mut self, comm: &Comm, guard: &mut Pivots, assemble: &mut dyn FnMut(usize, &mut Elimination)) {
        let Self { subdomains, interface: InterfaceSolver::Bddc(bddc, room), scratch, work, .. } = self else { return };
        *guard = Pivots::above(0.1 * T::SHIFT);
        for (index, subdomain) in subdomains.iter_mut().enumerate() {
            let start = Instant::now();
            let (schur, factoring) = subdomain.factorise_in::<T>(room, guard, scratch, |own| assemble(index, own));
            work.add_subdomain(&subdomain.symbolic, start, factoring);
            bddc.take(index, schur, guard);
        }
        work.flops += bddc.finish::<T>(comm, guard);
        work.coarse_unknowns = work.coarse_unknowns.max(bddc.coarse_unknowns as usize);
    }

    /// Turns one or two forces into their displacements. These are exact only for a direct interface in double
    /// precision.
    /// # Collective
    pub fn solve(&mut self, comm: &Comm, layout: &Layout, vectors: &mut [impl AsMut<[f64]>]) -> Result<(), Unsolved> {
        let (clock, count) = (Instant::now(), vectors.len());
        let on_interface = &mut self.interface_vectors[..count];
        on_interface.iter_mut().for_each(Vec::clear);
        for (span, subdomain) in layout.spans.iter().zip(&self.subdomains) {
            subdomain.forward(&mut pieces(vectors, layout.unknowns(&span.nodes))[..count], &mut self.scratch);
            for (vector, forces) in vectors.iter_mut().zip(&mut *on_interface) {
                forces.extend_from_slice(&vector.as_mut()[layout.unknowns(&span.interface)]);
            }
        }
        match &mut self.interface {
            InterfaceSolver::Direct(direct) => direct.solve(comm, on_interface),
            InterfaceSolver::Bddc(bddc, _) => on_interface.iter_mut().for_each(|vector| bddc.solve(comm, vector)),
        }
        let mut start = 0;
        for (span, subdomain) in layout.spans.iter().zip(&self.subdomains) {
            let size = subdomain.symbolic.kept();
            for (vector, solution) in vectors.iter_mut().zip(&*on_interface) {
                vector.as_mut()[layout.unknowns(&span.interface)].copy_from_slice(&solution[start..start + size]);
            }
            start += size;
            subdomain.backward(&mut pieces(vectors, layout.unknowns(&span.nodes))[..count], &mut self.scratch);
        }
        self.work.krylov += 1;
        self.work.krylov_max = self.work.krylov_max.max(1);
        self.work.solve_seconds += clock.elapsed().as_secs_f64();
        let is_finite = vectors.iter_mut().map(AsMut::as_mut).all(|vector| dot(vector, vector).is_finite());
        if comm.any(!is_finite) { Err(Unsolved::NotFinite) } else { Ok(()) }
    }
}
