//! The dense work of one term: its flexibility, its factor in the basis of the constraints, and solves with that.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::pieces::{Piece, Pieces, Side};
use crate::cholesky::at_least;
use crate::dense;
use crate::pivots::Pivots;
use crate::precision::{Real, words};
use crate::tree::Block;

/// A triangle is stored in panels of so many columns.
const STRIP: usize = 32;

/// Two square matrices that all terms use in turn, so that they stay in the cache.
#[derive(Default)]
pub struct Room([Vec<f64>; 2]);

impl Room {
    fn squares<T: Real>(&mut self, size: usize) -> [&mut [T]; 2] {
        self.0.each_mut().map(|values| &mut cast_slice_mut(at_least(values, size * size))[..size * size])
    }
}

pub struct Local {
    sides: Vec<Side>,
    /// The unknowns that are no constraints. They come first in the factor.
    free: usize,
    /// The term's triangle, until the factor's free columns take its place. Solves run at the speed of the memory, so
    /// those are rounded to single precision. That changes an energy only by the rounding's square.
    strips: Vec<f64>,
    coarse_term: Vec<f64>,
    /// Of its unknowns in the factor's order, in the vector of all terms' factors.
    pub range: Range<usize>,
}

/// Where the panel from column `first` begins.
fn strip_start(size: usize, first: usize) -> usize {
    first * size - first * first.saturating_sub(STRIP) / 2
}

/// A column from the diagonal down, in a triangle's strips.
fn column(size: usize, j: usize) -> Range<usize> {
    let first = j - j % STRIP;
    let start = strip_start(size, first) + (j - first) * (size - first + 1);
    start..start + size - j
}

/// Sᵢ in the order of `places`.
fn permute<T: Real>(strips: &[T], places: &[usize], free: usize, square: &mut [T]) {
    let size = places.len();
    for (j, &own) in places.iter().enumerate() {
        let entries = places[j..].iter().zip(&strips[column(size, j)]);
        if own < free {
            // The free unknowns keep their order, so their columns stay below the diagonal.
            let column = &mut square[own * size..][..size];
            entries.for_each(|(&other, &entry)| column[other] = entry);
        } else {
            entries.for_each(|(&other, &entry)| square[own.min(other) * size + own.max(other)] = entry);
        }
    }
    for (i, j) in (free..size).flat_map(|j| (free..j).map(move |i| (i, j))) {
        square[j * size + i] = square[i * size + j];
    }
}

/// Turns Sᵢ into Tᵀ Sᵢ T, where the pieces' G, in `shares`, are the diagonal blocks of one. With H = S_pr − S_pp G / 2,
/// S_rr loses Gᵀ H + Hᵀ G, and S_pr loses S_pp G.
fn turn<T: Real>(matrix: MatMut<T>, free: usize, shares: &[Mat<T>]) {
    let (mut among_free, _, mut coupling, among_pivots) = matrix.split_at_mut(free, free);
    let blocks = || {
        shares.iter().scan((0..0, 0..0), |(pivots, own), shares| {
            (*pivots, *own) = (pivots.end..pivots.end + shares.nrows(), own.end..own.end + shares.ncols());
            Some((shares, pivots.clone(), own.clone()))
        })
    };
    let blocks = || blocks().filter(|(_, pivots, own)| !pivots.is_empty() && !own.is_empty());
    let subtract_half = |mut coupling: MatMut<T>| {
        for (shares, pivots, own) in blocks() {
            let half = shares * faer::Scale(T::rounded(0.5));
            dense::subtract_matrix_product(
                coupling.rb_mut().get_mut(.., own),
                among_pivots.rb().get(.., pivots),
                half.as_ref(),
            );
        }
    };
    subtract_half(coupling.rb_mut());
    for (shares, pivots, own) in blocks() {
        let rows = coupling.rb().get(pivots, ..).transpose().to_owned();
        let (below, before) = (own.start.., ..own.end);
        dense::subtract_matrix_product(
            among_free.rb_mut().get_mut(below.clone(), own.clone()),
            rows.get(below, ..),
            shares.as_ref(),
        );
        let shares = shares.transpose().to_owned();
        dense::subtract_matrix_product(
            among_free.rb_mut().get_mut(own, before),
            shares.as_ref(),
            rows.get(before, ..).transpose(),
        );
    }
    subtract_half(coupling);
}

/// In double precision and in full, from its columns below the diagonal. They are multiplied by `factors`: those off the
/// diagonal, and those on it.
fn symmetric<'a, T: Real>(size: usize, factors: [f64; 2], lower: impl Fn(usize) -> &'a [T]) -> Mat<f64> {
    let mut matrix = Mat::zeros(size, size);
    for j in 0..size {
        for (i, &entry) in (j..size).zip(lower(j)) {
            let entry = factors[usize::from(i == j)] * entry.into();
            (matrix[(i, j)], matrix[(j, i)]) = (entry, entry);
        }
    }
    matrix
}

impl Local {
    pub fn new(sides: Vec<Side>, start: usize) -> Self {
        let range = start..start + sides.iter().map(|side| side.size).sum::<usize>();
        Self { sides, free: 0, strips: Vec::new(), coarse_term: Vec::new(), range }
    }

    fn size(&self) -> usize {
        self.range.len()
    }

    /// Those of its range that are constraints.
    pub fn constraints(&self) -> Range<usize> {
        self.range.start + self.free..self.range.end
    }

    pub fn sides(&self) -> &[Side] {
        &self.sides
    }

    /// The pieces that have constraints, with their blocks of the coarse matrix.
    pub fn constrained(&self, pieces: &Pieces) -> impl Iterator<Item = (usize, Block)> {
        let block = |side: &Side| {
            let piece = &pieces.all[side.piece];
            (side.piece, Block { size: piece.basis.constraints, ..piece.block })
        };
        self.sides.iter().map(block).filter(|(_, block)| block.size > 0)
    }

    /// The lower triangle, by columns, in the precision of the set-up.
    pub fn coarse_term(&self) -> &[f64] {
        &self.coarse_term
    }

    pub fn store<T: Real>(&mut self, matrix: &[T]) {
        let size = self.size();
        let len = words::<T>(strip_start(size, size - size % STRIP) + STRIP * STRIP);
        let strips = cast_slice_mut(at_least(&mut self.strips, len));
        (0..size).for_each(|j| strips[column(size, j)].copy_from_slice(&matrix[j * size..][j..size]));
    }

    /// Gives each piece its block of the stored term, and if constraints are sought, of its inverse. Returns the
    /// operations.
    pub fn share<T: Real>(&self, pieces: &mut Pieces, renews: bool, room: &mut Room) -> f64 {
        let (size, strips) = (self.size(), cast_slice::<_, T>(&self.strips));
        let ([factor, inverse], mut flops) = (room.squares::<T>(size), 0.0);
        let mut inverse = MatMut::from_column_major_slice_mut(inverse, size, size);
        if renews {
            let diagonal: Vec<f64> = (0..size).map(|j| strips[column(size, j).start].into()).collect();
            for (j, entry) in diagonal.iter().enumerate() {
                factor[j * size..][j..size].copy_from_slice(&strips[column(size, j)]);
                factor[j * (size + 1)] = T::rounded(entry * (1.0 + T::FLOATING));
            }
            dense::factorise(factor, size, &diagonal, &mut Pivots::above(0.1 * T::FLOATING));
            invert_lower_triangular(inverse.rb_mut(), MatRef::from_column_major_slice(factor, size, size), Par::Seq);
            flops = 2.0 / 3.0 * (size as f64).powi(3);
        }
        let mut first = 0;
        for side in &self.sides {
            let count = side.size;
            let stiffness = symmetric(count, [1.0, 1.0 + T::FLOATING], |j| &strips[column(size, first + j)]);
            let flexibility = renews.then(|| {
                let mut columns = inverse.rb_mut().submatrix_mut(first, first, size - first, count);
                (0..count).for_each(|j| columns.rb_mut().get_mut(..j, j).fill(T::rounded(0.0)));
                let mut negative = Mat::zeros(count, count);
                dense::subtract_gram(negative.as_mut(), Accum::Replace, columns.rb().transpose());
                flops += ((size - first) * count * count) as f64;
                symmetric(count, [-1.0; 2], |j| &negative.col_as_slice(j)[j..])
            });
            flops += pieces.add(side, stiffness, flexibility);
            first += count;
        }
        flops
    }

    /// Eliminates all but the constraints from the stored term. Imposing them through Sᵢ⁻¹ would cancel badly. Returns
    /// the operations.
    pub fn factorise<T: Real>(&mut self, pieces: &mut Pieces, room: &mut Room, guard: &mut Pivots) -> f64 {
        let size = self.size();
        let free = self.sides.iter().map(|side| pieces.all[side.piece].basis.free()).sum();
        let (mut places, mut next, mut first, mut shares) = (vec![0; size], [0, free], 0, Vec::new());
        for side in &self.sides {
            let Piece { basis, weights, .. } = &mut pieces.all[side.piece];
            weights.slots[side.place] = Some(next.map(|place| self.range.start + place));
            for (place, unknown) in basis.order.iter().enumerate() {
                let next = &mut next[usize::from(place >= basis.free())];
                places[first + unknown] = std::mem::replace(next, *next + 1);
            }
            first += side.size;
            shares.push(Mat::from_fn(basis.constraints, basis.free(), |i, j| T::rounded(basis.shares()[(i, j)])));
        }
        let [square, _] = room.squares::<T>(size);
        permute(cast_slice(&self.strips), &places, free, square);
        turn(MatMut::from_column_major_slice_mut(square, size, size), free, &shares);

        let diagonal: Vec<f64> = (0..free).map(|j| square[j * (size + 1)].into()).collect();
        // The turn rounds entries that are larger than those which were raised before it.
        diagonal.iter().enumerate().for_each(|(j, entry)| square[j * (size + 1)] += T::rounded(T::SHIFT * entry));
        dense::factorise(square, size, &diagonal, guard);
        let (_, _, coupling, mut rest) =
            MatMut::from_column_major_slice_mut(square, size, size).split_at_mut(free, free);
        dense::subtract_gram(rest.rb_mut(), Accum::Add, coupling.rb());
        self.coarse_term.resize(words::<T>((size - free).pow(2)), 0.0);
        let term: &mut [T] = cast_slice_mut(&mut self.coarse_term);
        for (j, column) in term.chunks_exact_mut((size - free).max(1)).take(size - free).enumerate() {
            column[j..].copy_from_slice(&square[(free + j) * size..][free + j..size]);
        }
        let strips: &mut [f32] = cast_slice_mut(&mut self.strips);
        (0..free).for_each(|j| dense::narrow(&mut strips[column(size, j)], &square[j * size..][j..size]));
        self.free = free;
        ((size as f64).powi(3) - ((size - free) as f64).powi(3)) / 3.0
    }

    /// Each panel of the factor, with its rows in the vector and its width.
    fn strips(&self) -> impl DoubleEndedIterator<Item = (&[f32], Range<usize>, usize)> {
        (0..self.free).step_by(STRIP).map(|first| {
            let panel = &cast_slice(&self.strips)[strip_start(self.size(), first)..];
            (panel, self.range.start + first..self.range.end, STRIP.min(self.free - first))
        })
    }

    /// Eliminates the free unknowns from its part of `turned`.
    pub fn forward(&self, turned: &mut [f64]) {
        self.strips().for_each(|(panel, rows, width)| dense::forward(panel, rows.len(), width, &mut turned[rows]));
    }

    /// Completes that, once the constraints hold their solution.
    pub fn backward(&self, turned: &mut [f64]) {
        let strips = self.strips().rev();
        strips.for_each(|(panel, rows, width)| dense::backward(panel, rows.len(), width, &mut turned[rows]));
    }
}
