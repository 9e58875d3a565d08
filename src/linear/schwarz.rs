//! The interface operator S = Σ Rᵢᵀ Sᵢ Rᵢ and its two-level additive Schwarz preconditioner.
//!
//! The first level is M = Σ Rᵢᵀ S̄ᵢ⁻¹ Rᵢ with S̄ᵢ = Rᵢ S Rᵢᵀ, and the second is Q = Z E⁻¹ Zᵀ. They combine in
//! the balanced form Q + (I − Q S) M (I − S Q), which stays definite even where E⁻¹ is inexact.
//! After a start from Q b the residuals have Q r = 0 but for rounding, and the quick form leaves that solve out.

use std::ops::Range;

use faer::MatRef;
use partition::{Comm, MetisError};

use super::cg::System;
use super::cholesky::Cholesky;
use super::coarse::Coarse;
use super::columns::{MOST_COLUMNS, pieces};
use super::deluxe::Deluxe;
use super::geneo::Geneo;
use super::layout::Layout;
use super::pivots::Pivots;
use super::square::Square;
use super::{dense, symmetric};

struct Local {
    /// The subdomain's unknowns in an interface vector.
    range: Range<usize>,
    /// The factor of S̄ᵢ. Solves run at the speed of the memory, so it is rounded to single precision. That changes M
    /// only by the rounding times the root of the condition number.
    assembled: Square,
    geneo: Geneo,
    /// Whether Sᵢ or a neighbour's has changed in this set-up.
    changed: bool,
}

pub struct Schwarz {
    locals: Vec<Local>,
    /// 1 for the copy that stands for its node, otherwise 0.
    owned: Vec<f64>,
    coarse: Option<Coarse>,
    /// For any one subdomain.
    room: Square,
    /// Of the coarse vectors, or of one subdomain's unknowns.
    coefficients: Vec<f64>,
    defect: Vec<Vec<f64>>,
}

/// The preconditioner together with the subdomains that it was set up for.
pub struct Interface<'a> {
    pub layout: &'a Layout,
    pub subdomains: &'a [Cholesky],
    pub schwarz: &'a mut Schwarz,
}

/// The lower triangle of Sᵢ.
fn schur(subdomain: &Cholesky) -> MatRef<'_, f64> {
    let (size, lower) = subdomain.schur();
    MatRef::from_column_major_slice(lower, size, size)
}

impl Schwarz {
    pub fn new(layout: &Layout) -> Self {
        let (mut owned, mut locals) = (Vec::new(), Vec::new());
        for span in &layout.spans {
            let start = owned.len();
            let flags = layout.owned[span.interface.clone()].iter();
            owned.extend(flags.flat_map(|&flag| std::iter::repeat_n(f64::from(flag), layout.width)));
            let assembled = Square::default();
            locals.push(Local { range: start..owned.len(), assembled, geneo: Geneo::default(), changed: true });
        }
        let defect = vec![vec![0.0; owned.len()]; MOST_COLUMNS];
        Self { locals, owned, coarse: None, room: Square::default(), coefficients: Vec::new(), defect }
    }

    /// This rank's coarse unknowns, and its operations in their factorisation.
    pub fn coarse_size_and_flops(&self) -> (usize, f64) {
        let size = self.locals.iter().map(|local| local.geneo.basis().ncols()).sum();
        (size, self.coarse.as_ref().map_or(0.0, Coarse::flops))
    }
}

impl Interface<'_> {
    /// Follows a change of the Schur complements that `changed` marks.
    /// # Collective
    pub fn set_up(&mut self, comm: &Comm, changed: &[bool], guard: &mut Pivots) -> Result<(), MetisError> {
        let first = self.layout.first_subdomain;
        let Schwarz { locals, room, coarse, .. } = &mut *self.schwarz;
        locals.iter_mut().for_each(|local| local.changed = false);
        self.layout.halo.exchange(
            comm,
            locals,
            |_, link, out| out.push(f64::from(changed[link.part - first])),
            |locals, link, flag| locals[link.part - first].changed |= flag[0] > 0.0,
        );
        for (local, subdomain) in locals.iter_mut().zip(self.subdomains).filter(|(local, _)| local.changed) {
            local.assembled.copy_lower(schur(subdomain));
        }
        self.layout.halo.exchange(
            comm,
            locals,
            |_, link, out| {
                let (size, schur) = self.subdomains[link.part - first].schur();
                let shared = if link.other == link.part { Vec::new() } else { self.layout.shared_unknowns(link) };
                for (index, &column) in shared.iter().enumerate() {
                    out.extend(shared[index..].iter().map(|&row| schur[column * size + row]));
                }
            },
            |locals, link, mut terms| {
                let local = &mut locals[link.part - first];
                let wanted = local.changed && link.other != link.part;
                let shared = if wanted { self.layout.shared_unknowns(link) } else { Vec::new() };
                for (index, &column) in shared.iter().enumerate() {
                    let column = local.assembled.column_mut(column);
                    shared[index..].iter().zip(terms).for_each(|(&row, term)| column[row] += term);
                    terms = &terms[shared.len() - index..];
                }
            },
        );
        let parts = locals.iter_mut().zip(self.subdomains.iter().map(schur)).zip(&self.layout.spans);
        for ((Local { assembled, geneo, .. }, own), span) in parts.filter(|((local, _), _)| local.changed) {
            let weights = Deluxe::new(&span.blocks, own, assembled.view());
            assembled.factorise(guard);
            geneo.update(&weights, own, assembled.view(), room);
            assembled.narrow();
        }
        *coarse = None;
        let bases: Vec<_> = locals.iter().map(|local| local.geneo.basis()).collect();
        *coarse = Some(Coarse::new(comm, self.layout, self.subdomains, &bases, room)?);
        Ok(())
    }

    /// Gives every copy of an interface node the sum over its copies.
    /// # Collective
    pub fn sum_copies(&self, comm: &Comm, vectors: &mut [Vec<f64>]) {
        let (first, width) = (self.layout.first_subdomain, self.layout.width);
        let count = vectors.len();
        let mut columns = pieces(vectors, 0..self.schwarz.owned.len());
        self.layout
            .halo
            .sum(comm, &mut columns[..count], width, |id| self.schwarz.locals[id - first].range.start / width);
    }

    /// Overwrites each vector with M times it.
    /// # Collective
    fn solve_locally(&mut self, comm: &Comm, vectors: &mut [Vec<f64>]) {
        let Schwarz { locals, coefficients: both, .. } = &mut *self.schwarz;
        for Local { range, assembled, .. } in locals.iter().filter(|local| !local.range.is_empty()) {
            both.clear();
            vectors.iter().for_each(|vector| both.extend_from_slice(&vector[range.clone()]));
            dense::forward(assembled.narrowed(), range.len(), range.len(), both);
            dense::backward(assembled.narrowed(), range.len(), range.len(), both);
            for (vector, own) in vectors.iter_mut().zip(both.chunks_exact(range.len())) {
                vector[range.clone()].copy_from_slice(own);
            }
        }
        self.sum_copies(comm, vectors);
    }

    /// z += `level` (r − S z)
    fn correct(
        &mut self,
        comm: &Comm,
        residuals: &[Vec<f64>],
        z: &mut [Vec<f64>],
        level: impl FnOnce(&mut Self, &mut [Vec<f64>]),
    ) {
        let mut all = std::mem::take(&mut self.schwarz.defect);
        let defects = &mut all[..z.len()];
        self.apply(comm, z, defects);
        for (defect, residual) in defects.iter_mut().zip(residuals) {
            defect.iter_mut().zip(residual).for_each(|(defect, residual)| *defect = residual - *defect);
        }
        level(self, defects);
        z.iter_mut().zip(&*defects).for_each(|(z, correction)| dense::add_scaled(z, 1.0, correction));
        self.schwarz.defect = all;
    }

    /// Overwrites each vector with Q times it.
    fn solve_coarse(&mut self, comm: &Comm, vectors: &mut [Vec<f64>]) {
        let Schwarz { locals, coarse, coefficients, .. } = &mut *self.schwarz;
        let basis = || {
            locals.iter().flat_map(|local| {
                let columns = local.geneo.basis().col_iter().filter_map(|column| column.try_as_col_major());
                columns.map(|column| (local.range.clone(), column.as_slice()))
            })
        };
        coefficients.clear();
        for (range, column) in basis() {
            coefficients.extend(vectors.iter().map(|vector| dense::dot(column, &vector[range.clone()])));
        }
        coarse.iter_mut().for_each(|coarse| coarse.solve(comm, coefficients, vectors.len()));
        vectors.iter_mut().for_each(|vector| vector.fill(0.0));
        for ((range, column), weights) in basis().zip(coefficients.chunks_exact(vectors.len())) {
            for (vector, &weight) in vectors.iter_mut().zip(weights) {
                dense::add_scaled(&mut vector[range.clone()], weight, column);
            }
        }
        self.sum_copies(comm, vectors);
    }
}

impl System for Interface<'_> {
    fn apply(&mut self, comm: &Comm, x: &[Vec<f64>], product: &mut [Vec<f64>]) {
        for (Local { range, .. }, subdomain) in self.schwarz.locals.iter().zip(self.subdomains) {
            symmetric::product(subdomain.schur().1, range.clone(), x, product);
        }
        self.sum_copies(comm, product);
    }

    fn start(&mut self, comm: &Comm, b: &[Vec<f64>], x: &mut [Vec<f64>]) {
        x.iter_mut().zip(b).for_each(|(x, b)| x.copy_from_slice(b));
        self.solve_coarse(comm, x);
    }

    fn precondition(&mut self, comm: &Comm, residuals: &[Vec<f64>], z: &mut [Vec<f64>], is_quick: bool) {
        if is_quick {
            z.iter_mut().zip(residuals).for_each(|(z, residual)| z.copy_from_slice(residual));
            self.solve_locally(comm, z);
        } else {
            self.start(comm, residuals, z);
            self.correct(comm, residuals, z, |this, defects| this.solve_locally(comm, defects));
        }
        self.correct(comm, residuals, z, |this, defects| this.solve_coarse(comm, defects));
    }

    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b).zip(&self.schwarz.owned).map(|((a, b), owned)| a * b * owned).sum()
    }
}
