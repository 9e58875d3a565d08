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
mod weights;

use partition::Comm;
use tracing::debug;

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
    /// This level's constraints, on all ranks.
    pub coarse_unknowns: u64,
    most_direct_terms: u64,
    room: Room,
    /// Each term's unknowns in turn, in the order of its factor.
    turned: Vec<f64>,
    flops: f64,
}

impl Bddc {
    /// # Collective
    pub fn new(comm: &Comm, terms: &[Term], most_direct_terms: u64) -> Self {
        let ((pieces, sides), mut size) = (Pieces::new(comm, terms), 0);
        let local = |sides| {
            let local = Local::new(sides, size);
            size = local.range.end;
            local
        };
        let locals = sides.into_iter().map(local).collect();
        let (room, turned) = (Room::default(), vec![0.0; size]);
        Self {
            pieces,
            locals,
            coarse: None,
            keeps_constraints: false,
            coarse_unknowns: 0,
            most_direct_terms,
            room,
            turned,
            flops: 0.0,
        }
    }

    /// Takes a term's lower triangle, by columns. A set-up takes each term, and then [`Bddc::finish`].
    pub fn take<T: Real>(&mut self, term: usize, matrix: &[T], guard: &mut Pivots) {
        let (local, renews) = (&mut self.locals[term], !self.keeps_constraints);
        local.store(matrix);
        self.flops += local.share::<T>(&mut self.pieces, renews, &mut self.room);
        if !renews {
            self.flops += local.factorise::<T>(&mut self.pieces, &mut self.room, guard);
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
                direct.factorise::<T>(comm, terms.map(bytemuck::cast_slice), guard);
                flops + direct.flops()
            }
            Some(Coarse::Nested(groups)) => flops + groups.factorise::<T>(comm, terms, guard),
            None => flops,
        }
    }

    /// # Collective
    fn plan_coarse(&mut self, comm: &Comm) {
        let Self { pieces, locals, coarse, most_direct_terms: most, coarse_unknowns, .. } = self;
        let terms = comm.total(locals.len() as u64);
        *coarse_unknowns = comm.total(pieces.owned_constraints() as u64);
        let largest = comm.largest(locals.iter().map(|local| local.range.len() as u64).max().unwrap_or(0));
        debug!("BDDC: {terms} terms of up to {largest} unknowns, with {coarse_unknowns} constraints");
        if terms > *most {
            *coarse = Some(Coarse::Nested(Box::new(Groups::new(comm, pieces, locals, terms as usize, *most))));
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
        let Self { pieces, locals, coarse: Some(coarse), turned, .. } = self else { return };
        pieces.deal(comm, locals.iter().flat_map(Local::sides), vector, turned);
        locals.iter().for_each(|local| local.forward(turned));
        let mut constraints = [Vec::from_iter(locals.iter().map(|local| &turned[local.constraints()])).concat()];
        match coarse {
            Coarse::Direct(direct) => direct.solve(comm, &mut constraints),
            Coarse::Nested(groups) => groups.solve(comm, &mut constraints[0]),
        }
        locals.iter().flat_map(Local::constraints).zip(&constraints[0]).for_each(|(place, own)| turned[place] = *own);
        // From the end, where the factors are still in the cache.
        locals.iter().rev().for_each(|local| local.backward(turned));
        pieces.mean(comm, locals.iter().flat_map(Local::sides), turned, vector);
    }
}
