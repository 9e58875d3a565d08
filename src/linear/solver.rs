//! Factor and solve, for a matrix that is a sum over subdomains.

use std::time::Instant;

use partition::{Comm, MetisError};
use serde::{Deserialize, Serialize};
use thiserror::Error;

use super::cg::{Cg, MOST_COLUMNS, Reason};
use super::cholesky::{Cholesky, Scratch};
use super::dense::dot;
use super::layout::Layout;
use super::schwarz::{Interface, Schwarz};
use super::symbolic::Symbolic;
use crate::record::Work;

/// A pivot this far below its diagonal entry is rounding noise.
const PIVOT_FLOOR: f64 = 1e-15;

#[derive(Debug, Error, Serialize, Deserialize)]
pub enum LinearError {
    #[error("{0}")]
    Ordering(String),
    #[error("a subdomain's factor needs {0} GiB, over the limit of 32; use more ranks or raise solver.subdomains")]
    FactorTooLarge(usize),
}

impl From<MetisError> for LinearError {
    fn from(error: MetisError) -> Self {
        Self::Ordering(error.to_string())
    }
}

pub struct Solver {
    subdomains: Vec<Cholesky>,
    schwarz: Schwarz,
    cg: Cg,
    scratch: Scratch,
    pub work: Work,
}

impl Solver {
    pub fn new(layout: &Layout, analyses: Vec<Symbolic>) -> Result<Self, LinearError> {
        // Assembly keeps 32-bit offsets into a factor.
        if let Some(large) = analyses.iter().find(|symbolic| symbolic.len() > u32::MAX as usize) {
            return Err(LinearError::FactorTooLarge(large.len() >> 27));
        }
        let schwarz = Schwarz::new(layout);
        let subdomains = analyses.into_iter().map(Cholesky::new).collect();
        Ok(Self { subdomains, cg: Cg::new(schwarz.len()), schwarz, scratch: Scratch::default(), work: Work::default() })
    }

    pub fn symbolic(&self, subdomain: usize) -> &Symbolic {
        &self.subdomains[subdomain].symbolic
    }

    /// Has `assemble` add each `changed` subdomain's matrix to its cleared values, and factors it. The others
    /// keep their factors.
    /// # Collective
    pub fn factorise(
        &mut self,
        comm: &Comm,
        layout: &Layout,
        changed: &[bool],
        mut assemble: impl FnMut(usize, &Symbolic, &mut [f64]),
    ) -> Result<(), LinearError> {
        let mut clock = Instant::now();
        let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();
        for (index, subdomain) in self.subdomains.iter_mut().enumerate().filter(|(index, _)| changed[*index]) {
            subdomain.values.fill(0.0);
            assemble(index, &subdomain.symbolic, &mut subdomain.values);
            self.work.assembly_seconds += lap();
            subdomain.factor(PIVOT_FLOOR, &mut self.scratch);
            self.work.factor_seconds += lap();
            self.work.flops += subdomain.symbolic.flops() + (subdomain.schur().0 as f64).powi(3) / 3.0;
        }
        let mut interface = Interface { layout, subdomains: &self.subdomains, schwarz: &mut self.schwarz };
        let outcome = comm.agree(interface.set_up(comm, changed, PIVOT_FLOOR).map_err(LinearError::from));
        let (coarse_size, coarse_flops) = self.schwarz.coarse_size_and_flops();
        self.work.coarse_unknowns = self.work.coarse_unknowns.max(coarse_size);
        self.work.flops += coarse_flops;
        self.work.preconditioner_seconds += lap();
        self.work.factorisations += 1;
        outcome
    }

    /// Turns one or two forces into their displacements, to a relative error of `tolerance` in the energy
    /// norm. Returns whether that was reached; callers judge an inexact result by their own residuals.
    /// # Collective
    pub fn solve(&mut self, comm: &Comm, layout: &Layout, vectors: &mut [&mut [f64]], tolerance: f64) -> bool {
        let (clock, count) = (Instant::now(), vectors.len());
        let mut interior_energy = [0.0; MOST_COLUMNS];
        for (index, (span, subdomain)) in layout.spans.iter().zip(&self.subdomains).enumerate() {
            let own = &mut pieces(vectors, layout.unknowns(&span.nodes))[..count];
            subdomain.forward(own, &mut self.scratch);
            let range = self.schwarz.range(index);
            for (column, vector) in own.iter().enumerate() {
                let (interior, interface) = vector.split_at(vector.len() - range.len());
                interior_energy[column] += dot(interior, interior);
                self.cg.r[column][range.clone()].copy_from_slice(interface);
            }
        }

        let mut interface = Interface { layout, subdomains: &self.subdomains, schwarz: &mut self.schwarz };
        interface.sum_copies(comm, &mut self.cg.r[..count]);
        let (reason, iterations) = if interface.is_exact() {
            // M is 2 S⁻¹.
            std::mem::swap(&mut self.cg.r, &mut self.cg.x);
            interface.solve_locally(comm, &mut self.cg.x[..count]);
            self.cg.x[..count].iter_mut().flatten().for_each(|value| *value *= 0.5);
            (Reason::Converged, 1)
        } else {
            self.cg.solve(comm, &mut interface, &interior_energy[..count], tolerance)
        };

        for (index, (span, subdomain)) in layout.spans.iter().zip(&self.subdomains).enumerate() {
            for (vector, solution) in vectors.iter_mut().zip(&self.cg.x) {
                vector[layout.unknowns(&span.interface)].copy_from_slice(&solution[self.schwarz.range(index)]);
            }
            subdomain.backward(&mut pieces(vectors, layout.unknowns(&span.nodes))[..count], &mut self.scratch);
        }
        self.work.krylov += iterations;
        self.work.krylov_max = self.work.krylov_max.max(iterations);
        self.work.solve_seconds += clock.elapsed().as_secs_f64();
        reason == Reason::Converged
    }
}

fn pieces<'a>(vectors: &'a mut [&mut [f64]], range: std::ops::Range<usize>) -> [&'a mut [f64]; MOST_COLUMNS] {
    let mut vectors = vectors.iter_mut();
    std::array::from_fn(|_| vectors.next().map_or(&mut [][..], |vector| &mut vector[range.clone()]))
}
