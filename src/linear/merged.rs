//! The sum of some dense terms, from which the blocks that no other terms have are eliminated.

use std::collections::BTreeMap;
use std::ops::Range;

use partition::Graph;

use super::cholesky::{Cholesky, Scratch};
use super::columns::{MOST_COLUMNS, pieces};
use super::elimination::Elimination;
use super::pivots::Pivots;
use super::precision::Real;
use super::symbolic::{Symbolic, inverse};
use super::tree::{Block, block_starts, halves};

pub struct Merged {
    cholesky: Cholesky,
    /// For each block of each term, its first unknown in the factor and its size.
    terms: Vec<Vec<(usize, usize)>>,
    vectors: [Vec<f64>; MOST_COLUMNS],
}

/// Terms are numbered by recursive bisection, so its cuts are a nested dissection. A block that terms from `first` to
/// `last` have belongs to the least range that holds both, and comes after those of the range's halves.
fn turn(range: Range<usize>, [first, last]: [usize; 2]) -> [usize; 2] {
    match halves(&range).into_iter().find(|half| range.len() > 1 && half.contains(&first) && half.contains(&last)) {
        Some(half) => turn(half, [first, last]),
        None => [range.end, range.len()],
    }
}

impl Merged {
    /// `blocks` are those of all `terms`, and the first `eliminated` are theirs alone.
    pub fn new(terms: &[Vec<Block>], blocks: &[Block], eliminated: usize) -> Self {
        let numbers = BTreeMap::from_iter(blocks.iter().zip(0u32..));
        let terms: Vec<Vec<u32>> = terms.iter().map(|term| term.iter().map(|block| numbers[block]).collect()).collect();
        let (mut edges, mut reach) = (Vec::new(), vec![[usize::MAX, 0]; blocks.len()]);
        for (number, term) in terms.iter().enumerate() {
            for (index, &block) in term.iter().enumerate() {
                edges.extend(term[..index].iter().map(|&earlier| (block.max(earlier), block.min(earlier))));
                reach[block as usize] = [reach[block as usize][0].min(number), number];
            }
        }
        edges.sort_unstable();
        edges.dedup();
        let mut order = Vec::from_iter(0..blocks.len() as u32);
        order[..eliminated].sort_by_cached_key(|&block| turn(0..terms.len(), reach[block as usize]));
        let sizes: Vec<usize> = blocks.iter().map(|block| block.size).collect();
        let (symbolic, order) = Symbolic::analyse(&Graph::from_edges(blocks.len(), &edges), &order, &sizes, eliminated);

        let starts = block_starts(&order.iter().map(|&block| blocks[block as usize]).collect::<Vec<_>>());
        let position = inverse(&order);
        let place = |&block: &u32| (starts[position[block as usize] as usize], sizes[block as usize]);
        Self {
            cholesky: Cholesky::new(symbolic),
            terms: terms.iter().map(|term| term.iter().map(place).collect()).collect(),
            vectors: std::array::from_fn(|_| vec![0.0; starts[blocks.len()]]),
        }
    }

    /// Takes over another sum's memory.
    pub fn inherit(&mut self, other: Self) {
        self.cholesky.inherit(other.cholesky);
    }

    pub fn flops(&self) -> f64 {
        self.cholesky.symbolic.flops()
    }

    /// Takes each term's lower triangle, by columns. Returns that of the Schur complement on the other blocks.
    pub fn factorise<'a, T: Real>(
        &mut self,
        matrices: impl Iterator<Item = &'a [T]>,
        guard: &mut Pivots,
        scratch: &mut Scratch,
    ) -> &[f64] {
        self.cholesky.factorise(T::PRECISION, guard, scratch, |own| assemble(own, &self.terms, matrices));
        self.cholesky.schur()
    }

    /// The same as [`Cholesky::factorise_in`] does it.
    pub fn factorise_in<'a, 'r, T: Real>(
        &mut self,
        room: &'r mut Vec<f64>,
        matrices: impl Iterator<Item = &'a [T]>,
        guard: &mut Pivots,
        scratch: &mut Scratch,
    ) -> &'r [T] {
        self.cholesky.factorise_in(room, guard, scratch, |own| assemble(own, &self.terms, matrices)).0
    }

    /// The first vectors' values on those blocks: forces after [`Merged::forward`], to be replaced by displacements.
    pub fn kept(&mut self, count: usize) -> [&mut [f64]; MOST_COLUMNS] {
        let size = self.vectors[0].len();
        pieces(&mut self.vectors[..count], size - self.cholesky.symbolic.kept()..size)
    }

    /// Takes forces that list the unknowns of each term in turn.
    pub fn forward(&mut self, forces: &[impl AsRef<[f64]>], scratch: &mut Scratch) {
        let sums = &mut self.vectors.each_mut().map(|vector| &mut vector[..])[..forces.len()];
        for (sum, force) in sums.iter_mut().zip(forces) {
            sum.fill(0.0);
            places(&self.terms).zip(force.as_ref()).for_each(|(place, value)| sum[place] += value);
        }
        self.cholesky.forward(sums, scratch);
    }

    /// Sets the displacements, likewise.
    pub fn backward(&mut self, vectors: &mut [impl AsMut<[f64]>], scratch: &mut Scratch) {
        let sums = &mut self.vectors.each_mut().map(|vector| &mut vector[..])[..vectors.len()];
        self.cholesky.backward(sums, scratch);
        for (sum, vector) in sums.iter().zip(vectors) {
            places(&self.terms).zip(vector.as_mut()).for_each(|(place, value)| *value = sum[place]);
        }
    }
}

fn places(terms: &[Vec<(usize, usize)>]) -> impl Iterator<Item = usize> {
    terms.iter().flatten().flat_map(|&(start, size)| start..start + size)
}

fn assemble<'a, T: Real>(
    elimination: &mut Elimination,
    terms: &[Vec<(usize, usize)>],
    matrices: impl Iterator<Item = &'a [T]>,
) {
    let (symbolic, values) = (elimination.symbolic, elimination.open());
    terms.iter().zip(matrices).for_each(|(term, matrix)| add_term(symbolic, values, term, matrix));
}

fn add_term<T: Real>(symbolic: &Symbolic, values: &mut [T], term: &[(usize, usize)], matrix: &[T]) {
    let size: usize = term.iter().map(|block| block.1).sum();
    let blocks =
        term.iter().scan(0, |next, &(start, count)| Some((std::mem::replace(next, *next + count), start, count)));
    for (left, column, width) in blocks.clone() {
        for (top, row, height) in blocks.clone().filter(|block| block.0 >= left) {
            let (corner, stride) =
                (symbolic.locate(row.max(column), row.min(column)), symbolic.stride(row.min(column)));
            // The order of elimination may put this block above the diagonal.
            let (down, across) = if row >= column { (1, stride) } else { (stride, 1) };
            for j in 0..width {
                let entries = matrix[(left + j) * size + top..][..height].iter().enumerate();
                for (i, entry) in entries.skip(if top == left { j } else { 0 }) {
                    values[corner + i * down + j * across] += *entry;
                }
            }
        }
    }
}
