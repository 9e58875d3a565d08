//! The product with a dense symmetric matrix. It runs at the speed of the memory, so each entry is read once for
//! both its places, and is asked for well ahead.

use std::ops::Range;

use base::lanes::{LANES, Lane, prefetch};
use multiversion::multiversion;

/// Columns that one sweep over the rows handles.
const GROUP: usize = 4;

/// y = A x on `range` of each pair of vectors, for A given by the columns of its lower triangle.
pub fn product(lower: &[f64], range: Range<usize>, x: &[Vec<f64>], y: &mut [Vec<f64>]) {
    let size = range.len();
    y.iter_mut().for_each(|y| y[range.clone()].fill(0.0));
    for first in (0..size).step_by(GROUP) {
        for (x, y) in x.iter().zip(&mut *y) {
            add_group(lower, first, &x[range.clone()], &mut y[range.clone()]);
        }
    }
}

/// The terms of the columns from `first`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_group(lower: &[f64], first: usize, x: &[f64], y: &mut [f64]) {
    let size = x.len();
    if first + GROUP > size {
        return (first..size).for_each(|column| add_head(lower, column, size, x, y));
    }
    // The rows up to `top` are those on the diagonal, and those that fill no lane.
    let top = size - (size - first - GROUP) / LANES * LANES;
    let [a, b, c, d] = [0, 1, 2, 3].map(|k| lower[(first + k) * size..][top..size].as_chunks::<LANES>().0);
    let (weights, mut sums) = ([0, 1, 2, 3].map(|k| x[first + k]), [Lane::ZERO; GROUP]);
    let rows = x[top..].as_chunks::<LANES>().0.iter().zip(y[top..].as_chunks_mut::<LANES>().0);
    for (((((x, y), a), b), c), d) in rows.zip(a).zip(b).zip(c).zip(d) {
        let mut sum = Lane(*y);
        for (k, entries) in [a, b, c, d].into_iter().enumerate() {
            prefetch(entries.as_ptr().wrapping_add(GROUP * size));
            sums[k] += Lane(*entries) * Lane(*x);
            sum += Lane(*entries) * weights[k];
        }
        *y = sum.0;
    }
    // Otherwise the compiler vectorises the loop across the columns.
    for (column, sum) in (first..).zip(std::hint::black_box(&sums)) {
        y[column] += sum.sum();
        add_head(lower, column, top, x, y);
    }
}

/// The terms of a column's entries from the diagonal to row `top`.
#[inline(always)]
fn add_head(lower: &[f64], column: usize, top: usize, x: &[f64], y: &mut [f64]) {
    let entries = &lower[column * x.len()..][..top];
    prefetch(entries.as_ptr().wrapping_add(column + GROUP * (x.len() + 1)));
    let mut sum = entries[column] * x[column];
    for row in column + 1..top {
        sum += entries[row] * x[row];
        y[row] += entries[row] * x[column];
    }
    y[column] += sum;
}
