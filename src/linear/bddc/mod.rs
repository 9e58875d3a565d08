//! Adaptive BDDC, an additive Schwarz preconditioner for a sum of dense terms S = Σ Rᵢᵀ Sᵢ Rᵢ.
//!
//! M⁻¹ = Rᵀ D S̃⁻¹ Dᵀ R, where S̃ joins the terms only in a few constraints on each piece of their interface, and D
//! takes the mean of what they then disagree on. The eigenvalues of M⁻¹ S are at least 1, and the constraints keep the
//! largest near a threshold. The constraints' matrix is again a sum of dense terms.

mod constraints;
mod groups;
mod lanczos;
mod local;
mod pieces;

use partition::Comm;

use self::groups::Groups;
use self::local::{Local, Room};
use self::pieces::Pieces;
pub use self::pieces::Term;
use crate::direct::Direct;
use crate::pivots::Pivots;
use crate::precision::Real;
use crate::tree::Block;

/// The eigenvalue above which a piece's mode becomes a constraint.
pub const THRESHOLD: f64 = 20.0;
/// The same between groups of subdomains. The levels' condition numbers multiply, and the upper ones are cheap.
const UPPER_THRESHOLD: f64 = 4.0;
/// The coarse factor's cost grows with the square of the terms. With more than these it would outweigh theirs.
pub const MOST_DIRECT_TERMS: u64 = 2000;

enum Coarse {
    Direct(Box<Direct>),
    Nested(Box<Groups>),
}

pub struct Bddc {
    pieces: Pieces,
    locals: Vec<Local>,
    coarse: Option<Coarse>,
    /// Whether the next set-up keeps the constraints. Finding them makes it take twice as long.
    pub keeps_constraints: bool,
    most_direct_terms: u64,
    room: Room,
    /// Each term's constraints in turn.
    coarse_vector: [Vec<f64>; 1],
    flops: f64,
}

impl Bddc {
    /// # Collective
    pub fn new(comm: &Comm, terms: &[Term], most_direct_terms: u64) -> Self {
        Self::with_threshold(comm, terms, most_direct_terms, THRESHOLD)
    }

    fn with_threshold(comm: &Comm, terms: &[Term], most_direct_terms: u64, threshold: f64) -> Self {
        let (pieces, sides) = Pieces::new(comm, terms, threshold);
        let locals = sides.into_iter().map(|sides| Local::new(sides, &pieces)).collect();
        let (room, coarse_vector) = Default::default();
        Self {
            pieces,
            locals,
            coarse: None,
            keeps_constraints: false,
            most_direct_terms,
            room,
            coarse_vector,
            flops: 0.0,
        }
    }

    /// This rank's share of the first level's coarse unknowns.
    pub fn coarse_unknowns(&self) -> usize {
        self.pieces.owned_constraints()
    }

    /// Takes a term's lower triangle, by columns. A set-up takes each term, and then [`Bddc::finish`].
    pub fn take<T: Real>(&mut self, term: usize, matrix: &[T], guard: &mut Pivots) {
        let (local, renews) = (&mut self.locals[term], !self.keeps_constraints);
        local.store(matrix);
        self.flops += local.share::<T>(&mut self.pieces, renews, &mut self.room);
        if !renews {
            self.flops += local.factorise::<T>(&self.pieces, &mut self.room, guard);
        }
    }

    /// Returns this rank's operations in the whole set-up.
    /// # Collective
    pub fn finish<T: Real>(&mut self, comm: &Comm, guard: &mut Pivots) -> f64 {
        let renews = !std::mem::replace(&mut self.keeps_constraints, true);
        let mut flops = std::mem::take(&mut self.flops) + self.pieces.complete_shared(comm, renews);
        if renews {
            let Self { pieces, locals, room, .. } = self;
            flops += locals.iter_mut().map(|local| local.factorise::<T>(pieces, room, guard)).sum::<f64>();
            self.plan_coarse(comm);
        }
        let terms = self.locals.iter().map(Local::coarse_term);
        match &mut self.coarse {
            Some(Coarse::Direct(direct)) => {
                direct.factorise(comm, terms, T::PRECISION, guard);
                flops + direct.flops()
            }
            Some(Coarse::Nested(groups)) => flops + groups.factorise::<T>(comm, terms, guard),
            None => flops,
        }
    }

    /// # Collective
    fn plan_coarse(&mut self, comm: &Comm) {
        let Self { pieces, locals, coarse, most_direct_terms: most, .. } = self;
        if comm.total(locals.len() as u64) > *most {
            let nest = |terms: &[Term]| Self::with_threshold(comm, terms, *most, UPPER_THRESHOLD);
            *coarse = Some(Coarse::Nested(Box::new(Groups::new(comm, pieces, locals, nest))));
        } else {
            let blocks = |local: &Local| local.constrained(pieces).map(|(_, block)| block).collect();
            let mut direct = Box::new(Direct::new(comm, &locals.iter().map(blocks).collect::<Vec<Vec<Block>>>()));
            if let Some(Coarse::Direct(last)) = coarse.take() {
                direct.inherit(*last);
            }
            *coarse = Some(Coarse::Direct(direct));
        }
    }

    /// Applies M⁻¹. The vector lists the unknowns of each term in turn. It comes as a force, whose copies add up, and
    /// leaves as a displacement, whose copies are equal.
    /// # Collective
    pub fn solve(&mut self, comm: &Comm, vector: &mut [f64]) {
        let Self { pieces, locals, coarse: Some(coarse), coarse_vector, .. } = self else { return };
        pieces.vector.fill(0.0);
        let mut forces = vector.iter();
        for side in locals.iter().flat_map(Local::sides) {
            // The kernels subtract, so the force takes the other sign.
            pieces.values_mut(side).iter_mut().zip(&mut forces).for_each(|(sum, force)| *sum -= force);
        }
        pieces.sum_copies(comm);
        coarse_vector[0].clear();
        locals.iter_mut().for_each(|local| coarse_vector[0].extend_from_slice(local.forward(pieces)));
        match coarse {
            Coarse::Direct(direct) => direct.solve(comm, coarse_vector),
            Coarse::Nested(groups) => groups.solve(comm, &mut coarse_vector[0]),
        }
        pieces.vector.fill(0.0);
        let mut solved = &coarse_vector[0][..];
        // From the end, where the factors are still in the cache.
        locals.iter_mut().rev().for_each(|local| local.backward(&mut solved, pieces));
        pieces.sum_copies(comm);
        let mut places = vector.iter_mut();
        for side in locals.iter().flat_map(Local::sides) {
            pieces.values(side).iter().zip(&mut places).for_each(|(value, place)| *place = *value);
        }
    }
}
