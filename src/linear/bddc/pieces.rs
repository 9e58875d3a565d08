//! A rank's pieces of the interface, and the messages about those that other ranks have too. A piece is the unknowns
//! that one same set of terms shares.

use std::collections::BTreeMap;
use std::ops::Range;

use faer::{Mat, MatRef};
use partition::{Comm, Halo, Link};

use super::constraints::{self, Basis, by_columns};
use super::weights::Weights;
use crate::tree::Block;

/// The pieces of one term, in sorted order. Each has the rank of every term that shares it, in rising order.
pub type Term = Vec<(Block, Vec<u32>)>;

/// A piece, and one of the terms that share it.
#[derive(Clone, Copy)]
pub struct Side {
    pub piece: usize,
    /// Among [`Piece::ranks`].
    pub place: usize,
    pub size: usize,
    /// In [`Pieces::vector`].
    start: usize,
}

impl Side {
    fn unknowns(&self) -> Range<usize> {
        self.start..self.start + self.size
    }
}

pub struct Piece {
    pub block: Block,
    pub ranks: Vec<u32>,
    pub basis: Basis,
    /// In [`Pieces::vector`].
    start: usize,
    pub weights: Weights,
    /// During a set-up: each side's Sᵢ,FF, and while constraints are sought, the sum of their (Sᵢ⁻¹)_FF.
    stiffness: Vec<Option<Mat<f64>>>,
    flexibility: Option<Mat<f64>>,
}

pub struct Pieces {
    /// Sorted, so those that other ranks share come last.
    pub all: Vec<Piece>,
    first_shared: usize,
    rank: u32,
    /// To other ranks, by pieces; and to all that have them, by unknowns.
    pub by_pieces: Halo,
    by_unknowns: Halo,
    /// A value for each unknown of each piece.
    vector: Vec<f64>,
}

impl Piece {
    /// The rank that finds its constraints. Ranks take turns, so that they share that work.
    fn owner(&self) -> u32 {
        self.ranks[self.block.size.wrapping_add(self.block.key[0] as usize) % self.ranks.len()]
    }

    pub fn places_on(&self, rank: u32) -> Range<usize> {
        self.ranks.partition_point(|&other| other < rank)..self.ranks.partition_point(|&other| other <= rank)
    }

    fn add_flexibility(&mut self, term: MatRef<f64>) {
        match &mut self.flexibility {
            Some(sum) => *sum += term,
            none => *none = Some(term.to_owned()),
        }
    }

    /// Once all sides are known: the Dᵢ of all but the first. The owner also finds the constraints, if they are sought.
    fn weigh(&mut self, rank: u32) -> (Vec<Mat<f64>>, f64) {
        let stiffness: Vec<_> = self.stiffness.iter_mut().filter_map(Option::take).collect();
        let (deluxe, mut cubes) = (constraints::deluxe(&stiffness), 2.0 * stiffness.len() as f64 - 1.0);
        if let Some(flexibility) = self.flexibility.take().filter(|_| self.owner() == rank) {
            self.basis = constraints::find(&stiffness, &deluxe, &flexibility);
            cubes += constraints::CUBES;
        }
        (deluxe, cubes * (self.block.size as f64).powi(3))
    }
}

fn pop<'a>(message: &mut &'a [f64], size: usize) -> MatRef<'a, f64> {
    MatRef::from_column_major_slice(crate::tree::take(message, size * size), size, size)
}

impl Pieces {
    /// Also returns each term's sides.
    pub fn new(comm: &Comm, terms: &[Term]) -> (Self, Vec<Vec<Side>>) {
        let (rank, sorted) = (comm.rank() as u32, BTreeMap::from_iter(terms.iter().flatten().cloned()));
        let (mut all, mut size) = (Vec::new(), 0);
        for (block, ranks) in sorted {
            let (weights, stiffness) = (Weights::new(ranks.iter().map(|&own| own == rank)), vec![None; ranks.len()]);
            all.push(Piece {
                block,
                ranks,
                basis: Basis::default(),
                start: size,
                weights,
                stiffness,
                flexibility: None,
            });
            size += block.size;
        }
        let mut next_places: Vec<usize> = all.iter().map(|piece| piece.places_on(rank).start).collect();
        let mut side = |(block, _): &(Block, _)| {
            let piece = all.partition_point(|piece| piece.block < *block);
            next_places[piece] += 1;
            Side { piece, place: next_places[piece] - 1, size: block.size, start: all[piece].start }
        };
        let sides = terms.iter().map(|term| term.iter().map(&mut side).collect()).collect();

        let first_shared = all.partition_point(|piece| piece.block.spread == 1);
        let mut by_rank = BTreeMap::<u32, Vec<u32>>::new();
        for (index, piece) in all.iter().enumerate().skip(first_shared) {
            piece.ranks.chunk_by(PartialEq::eq).for_each(|same| by_rank.entry(same[0]).or_default().push(index as u32));
        }
        let link =
            |other: u32, nodes| Link { part: comm.rank(), other: other as usize, other_rank: other as usize, nodes };
        let unknowns = |&piece: &u32| {
            let (piece, skipped) = (&all[piece as usize], all[first_shared].start);
            (piece.start - skipped) as u32..(piece.start - skipped + piece.block.size) as u32
        };
        let by_unknowns = by_rank.iter().map(|(&other, own)| link(other, own.iter().flat_map(unknowns).collect()));
        let by_unknowns = Halo::new(comm, by_unknowns.collect());
        by_rank.remove(&rank);
        let by_pieces = Halo::new(comm, by_rank.into_iter().map(|(other, own)| link(other, own)).collect());
        (Self { all, first_shared, rank, by_pieces, by_unknowns, vector: vec![0.0; size] }, sides)
    }

    pub fn owned_constraints(&self) -> usize {
        self.all.iter().filter(|piece| piece.owner() == self.rank).map(|piece| piece.basis.constraints).sum()
    }

    /// Deals out a force that lists the unknowns of these `sides` in turn, and whose copies add up.
    /// # Collective
    pub fn deal<'a>(&mut self, comm: &Comm, sides: impl Iterator<Item = &'a Side>, force: &[f64], turned: &mut [f64]) {
        self.vector.fill(0.0);
        sides.flat_map(Side::unknowns).zip(force).for_each(|(unknown, own)| self.vector[unknown] += own);
        self.sum_copies(comm);
        turned.fill(0.0);
        let mut room = Vec::new();
        for Piece { block, basis, start, weights, .. } in &self.all {
            weights.deal(basis, &self.vector[*start..][..block.size], turned, &mut room);
        }
    }

    /// Sets the mean, as a displacement that lists the unknowns of these `sides` in turn.
    /// # Collective
    pub fn mean<'a>(&mut self, comm: &Comm, sides: impl Iterator<Item = &'a Side>, turned: &[f64], mean: &mut [f64]) {
        let mut room = Vec::new();
        for Piece { block, basis, start, weights, .. } in &self.all {
            weights.mean(basis, turned, &mut self.vector[*start..][..block.size], &mut room);
        }
        self.sum_copies(comm);
        sides.flat_map(Side::unknowns).zip(mean).for_each(|(unknown, own)| *own = self.vector[unknown]);
    }

    /// # Collective
    fn sum_copies(&mut self, comm: &Comm) {
        let start = self.all.get(self.first_shared).map_or(0, |piece| piece.start);
        self.by_unknowns.sum(comm, &mut [&mut self.vector], 1, |_| start);
    }

    /// Takes a side's blocks. The last side of a piece within this rank completes it. Returns the operations.
    pub fn add(&mut self, side: &Side, stiffness: Mat<f64>, flexibility: Option<Mat<f64>>) -> f64 {
        let piece = &mut self.all[side.piece];
        piece.stiffness[side.place] = Some(stiffness);
        flexibility.inspect(|term| piece.add_flexibility(term.as_ref()));
        if piece.stiffness.iter().any(Option::is_none) {
            return 0.0;
        }
        let (deluxe, flops) = piece.weigh(self.rank);
        piece.weights.set(&piece.basis, &deluxe);
        flops
    }

    /// Completes the pieces that other ranks share. Returns the operations.
    /// # Collective
    pub fn complete_shared(&mut self, comm: &Comm, renews: bool) -> f64 {
        let Self { all, first_shared, rank, by_pieces, .. } = self;
        let send = |all: &mut Vec<Piece>, link: &Link, message: &mut Vec<f64>| {
            for piece in link.nodes.iter().map(|&index| &all[index as usize]) {
                let flexibility = piece.flexibility.iter().filter(|_| piece.owner() as usize == link.other);
                piece
                    .stiffness
                    .iter()
                    .flatten()
                    .chain(flexibility)
                    .for_each(|matrix| message.extend(by_columns(matrix)));
            }
        };
        by_pieces.exchange(comm, all, send, |all, link, mut message| {
            for &index in &link.nodes {
                let piece = &mut all[index as usize];
                for place in piece.places_on(link.other as u32) {
                    piece.stiffness[place] = Some(pop(&mut message, piece.block.size).to_owned());
                }
                if renews && piece.owner() == *rank {
                    piece.add_flexibility(pop(&mut message, piece.block.size));
                }
            }
        });
        let (deluxe, flops): (Vec<_>, Vec<_>) = all[*first_shared..].iter_mut().map(|piece| piece.weigh(*rank)).unzip();
        if renews {
            // Only the owner's basis counts: on another processor, rounding could give other constraints.
            let send = |all: &mut Vec<Piece>, link: &Link, message: &mut Vec<f64>| {
                let pieces = link.nodes.iter().map(|&index| &all[index as usize]);
                pieces.filter(|piece| piece.owner() == *rank).for_each(|piece| piece.basis.write(message));
            };
            by_pieces.exchange(comm, all, send, |all, link, mut message| {
                for &index in &link.nodes {
                    let piece = &mut all[index as usize];
                    if piece.owner() as usize == link.other {
                        piece.basis = Basis::read(&mut message, piece.block.size);
                    }
                }
            });
        }
        all[*first_shared..]
            .iter_mut()
            .zip(&deluxe)
            .for_each(|(piece, deluxe)| piece.weights.set(&piece.basis, deluxe));
        flops.iter().sum()
    }
}
