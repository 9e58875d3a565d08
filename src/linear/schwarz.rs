//! The two-level additive Schwarz preconditioner of the interface operator S.
//!
//! The first level is M = Σ Rᵢᵀ S̄ᵢ⁻¹ Rᵢ with S̄ᵢ = Rᵢ S Rᵢᵀ, and the second is Q = Z E⁻¹ Zᵀ. They combine in
//! the balanced form Q + (I − Q S) M (I − S Q), which stays definite even where E⁻¹ is inexact.
//! After a start from Q b the residuals have Q r = 0 but for rounding, and the quick form leaves that solve out.

use faer::MatRef;
use partition::MetisError;

use super::cholesky::Cholesky;
use super::coarse::Coarse;
use super::columns::MOST_COLUMNS;
use super::deluxe::Deluxe;
use super::dense;
use super::error::Unsolved;
use super::geneo::Geneo;
use super::krylov::{Operator, Preconditioner};
use super::pivots::Pivots;
use super::schur::{Interface, Schur};
use super::square::Square;

/// So many applications in a solve take the quick form. A longer solve is likely to be held up by rounding.
const QUICK_APPLICATIONS: u32 = 21;

#[derive(Default)]
struct Local {
    /// The factor of S̄ᵢ. Solves run at the speed of the memory, so it is rounded to single precision. That changes M
    /// only by the rounding times the root of the condition number.
    assembled: Square,
    geneo: Geneo,
    /// Whether Sᵢ or a neighbour's has changed in this set-up.
    changed: bool,
}

#[derive(Default)]
pub struct Schwarz {
    locals: Vec<Local>,
    coarse: Option<Coarse>,
    /// For any one subdomain.
    room: Square,
    /// Of the coarse vectors, or of one subdomain's unknowns.
    coefficients: Vec<f64>,
    defect: Vec<Vec<f64>>,
}

/// The preconditioner in one solve.
pub struct Balanced<'a> {
    schur: &'a Schur<'a>,
    schwarz: &'a mut Schwarz,
    quick_applications: u32,
}

/// The lower triangle of Sᵢ.
fn schur(subdomain: &Cholesky) -> MatRef<'_, f64> {
    let (size, lower) = subdomain.schur();
    MatRef::from_column_major_slice(lower, size, size)
}

impl Schwarz {
    pub fn new(interface: &Interface) -> Self {
        let locals = interface.ranges.iter().map(|_| Local::default()).collect();
        Self { locals, defect: vec![vec![0.0; interface.owned.len()]; MOST_COLUMNS], ..Self::default() }
    }

    /// This rank's coarse unknowns, and its operations in their factorisation.
    pub fn coarse_size_and_flops(&self) -> (usize, f64) {
        let size = self.locals.iter().map(|local| local.geneo.basis().ncols()).sum();
        (size, self.coarse.as_ref().map_or(0.0, Coarse::flops))
    }

    /// Follows a change of the Schur complements that `changed` marks.
    /// # Collective
    pub fn set_up(
        &mut self,
        &Schur { comm, layout, subdomains, .. }: &Schur,
        changed: &[bool],
        guard: &mut Pivots,
    ) -> Result<(), MetisError> {
        let first = layout.first_subdomain;
        let Schwarz { locals, room, coarse, .. } = self;
        locals.iter_mut().for_each(|local| local.changed = false);
        layout.halo.exchange(
            comm,
            locals,
            |_, link, out| out.push(f64::from(changed[link.part - first])),
            |locals, link, flag| locals[link.part - first].changed |= flag[0] > 0.0,
        );
        for (local, subdomain) in locals.iter_mut().zip(subdomains).filter(|(local, _)| local.changed) {
            local.assembled.copy_lower(schur(subdomain));
        }
        layout.halo.exchange(
            comm,
            locals,
            |_, link, out| {
                let (size, schur) = subdomains[link.part - first].schur();
                let shared = if link.other == link.part { Vec::new() } else { layout.shared_unknowns(link) };
                for (index, &column) in shared.iter().enumerate() {
                    out.extend(shared[index..].iter().map(|&row| schur[column * size + row]));
                }
            },
            |locals, link, mut terms| {
                let local = &mut locals[link.part - first];
                let wanted = local.changed && link.other != link.part;
                let shared = if wanted { layout.shared_unknowns(link) } else { Vec::new() };
                for (index, &column) in shared.iter().enumerate() {
                    let column = local.assembled.column_mut(column);
                    shared[index..].iter().zip(terms).for_each(|(&row, term)| column[row] += term);
                    terms = &terms[shared.len() - index..];
                }
            },
        );
        let parts = locals.iter_mut().zip(subdomains.iter().map(schur)).zip(&layout.spans);
        for ((Local { assembled, geneo, .. }, own), span) in parts.filter(|((local, _), _)| local.changed) {
            let weights = Deluxe::new(&span.blocks, own, assembled.view());
            assembled.factorise(guard);
            geneo.update(&weights, own, assembled.view(), room);
            assembled.narrow();
        }
        *coarse = None;
        let bases: Vec<_> = locals.iter().map(|local| local.geneo.basis()).collect();
        *coarse = Some(Coarse::new(comm, layout, subdomains, &bases, room)?);
        Ok(())
    }

    /// Sets x = Q b, and returns the preconditioner for a solve that starts there.
    /// # Collective
    pub fn start<'a>(&'a mut self, schur: &'a Schur, b: &[Vec<f64>], x: &mut [Vec<f64>]) -> Balanced<'a> {
        let mut balanced = Balanced { schur, schwarz: self, quick_applications: QUICK_APPLICATIONS };
        x.clone_from_slice(b);
        balanced.solve_coarse(x);
        balanced
    }
}

impl Balanced<'_> {
    /// Overwrites each vector with M times it.
    /// # Collective
    fn solve_locally(&mut self, vectors: &mut [Vec<f64>]) {
        let Schwarz { locals, coefficients: both, .. } = &mut *self.schwarz;
        for (Local { assembled, .. }, range) in
            locals.iter().zip(&self.schur.interface.ranges).filter(|own| !own.1.is_empty())
        {
            both.clear();
            vectors.iter().for_each(|vector| both.extend_from_slice(&vector[range.clone()]));
            dense::forward(assembled.narrowed(), range.len(), range.len(), both);
            dense::backward(assembled.narrowed(), range.len(), range.len(), both);
            for (vector, own) in vectors.iter_mut().zip(both.chunks_exact(range.len())) {
                vector[range.clone()].copy_from_slice(own);
            }
        }
        self.schur.sum_copies(vectors);
    }

    /// z += `level` (r − S z)
    fn correct(&mut self, residuals: &[Vec<f64>], z: &mut [Vec<f64>], level: impl FnOnce(&mut Self, &mut [Vec<f64>])) {
        let mut all = std::mem::take(&mut self.schwarz.defect);
        let defects = &mut all[..z.len()];
        self.schur.apply(z, defects);
        for (defect, residual) in defects.iter_mut().zip(residuals) {
            defect.iter_mut().zip(residual).for_each(|(defect, residual)| *defect = residual - *defect);
        }
        level(self, defects);
        z.iter_mut().zip(&*defects).for_each(|(z, correction)| dense::add_scaled(z, 1.0, correction));
        self.schwarz.defect = all;
    }

    /// Overwrites each vector with Q times it.
    fn solve_coarse(&mut self, vectors: &mut [Vec<f64>]) {
        let Schwarz { locals, coarse, coefficients, .. } = &mut *self.schwarz;
        let basis = || {
            locals.iter().zip(&self.schur.interface.ranges).flat_map(|(local, range)| {
                let columns = local.geneo.basis().col_iter().filter_map(|column| column.try_as_col_major());
                columns.map(|column| (range.clone(), column.as_slice()))
            })
        };
        coefficients.clear();
        for (range, column) in basis() {
            coefficients.extend(vectors.iter().map(|vector| dense::dot(column, &vector[range.clone()])));
        }
        coarse.iter_mut().for_each(|coarse| coarse.solve(self.schur.comm, coefficients, vectors.len()));
        vectors.iter_mut().for_each(|vector| vector.fill(0.0));
        for ((range, column), weights) in basis().zip(coefficients.chunks_exact(vectors.len())) {
            for (vector, &weight) in vectors.iter_mut().zip(weights) {
                dense::add_scaled(&mut vector[range.clone()], weight, column);
            }
        }
        self.schur.sum_copies(vectors);
    }
}

impl Preconditioner for Balanced<'_> {
    fn apply(&mut self, residuals: &[Vec<f64>], z: &mut [Vec<f64>]) -> Result<(), Unsolved> {
        z.clone_from_slice(residuals);
        if self.quick_applications > 0 {
            self.quick_applications -= 1;
            self.solve_locally(z);
        } else {
            self.solve_coarse(z);
            self.correct(residuals, z, Self::solve_locally);
        }
        self.correct(residuals, z, Self::solve_coarse);
        Ok(())
    }

    fn was_indefinite(&mut self) {
        self.quick_applications = 0;
    }
}
