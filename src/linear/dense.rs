//! Kernels on a panel: the leading columns of a dense lower triangle, stored by columns.

use base::lanes;
use base::lanes::{LANES, Lane};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};
use multiversion::multiversion;

use super::pivots::Pivots;
use super::precision::Real;

/// Panels up to this wide are factored without faer's matrix product.
const NARROW: usize = 16;
/// faer's products are fastest on operands that stay in the cache: of so many rows, and so many terms in each sum.
const TILE: usize = 5 * KERNEL_ROWS;
const DEPTH: usize = 3 * KERNEL_ROWS;
/// A multiple of the rows that its kernels take at once.
const KERNEL_ROWS: usize = 48;
/// Columns that one sweep over the rows handles.
const GROUP: usize = 4;

/// Overwrites a panel with its Cholesky factor; there is one column for each entry of `diagonal`.
pub fn factorise<T: Real>(panel: &mut [T], rows: usize, diagonal: &[f64], guard: &mut Pivots) {
    factorise_from(panel, rows, 0, diagonal, guard);
}

/// The same for columns whose diagonal begins in row `top`.
fn factorise_from<T: Real>(columns: &mut [T], rows: usize, top: usize, diagonal: &[f64], guard: &mut Pivots) {
    let width = diagonal.len();
    if width <= NARROW {
        return factorise_narrow(columns, rows, top, diagonal, guard);
    }
    let half = (width / 2).next_multiple_of(LANES);
    let (left, right) = columns.split_at_mut(half * rows);
    factorise_from(left, rows, top, &diagonal[..half], guard);
    let (below, rest) = (top + half, width - half);
    let done = MatRef::from_column_major_slice(left, rows, half).subrows(below, rows - below);
    let pending = MatMut::from_column_major_slice_mut(&mut right[..rest * rows], rows, rest);
    let (square, mut tail) = pending.subrows_mut(below, rows - below).split_at_row_mut(rest);
    let (head, foot) = done.split_at_row(rest);
    subtract_gram(square, Accum::Add, head);
    for depth in slices(half, DEPTH) {
        for rows in slices(tail.nrows(), TILE) {
            let [left, right] = [foot.get(rows.clone(), depth.clone()), head.get(.., depth.clone())];
            matmul(tail.as_mut().get_mut(rows, ..), Accum::Add, left, right.transpose(), T::rounded(-1.0), Par::Seq);
        }
    }
    factorise_from(right, rows, below, &diagonal[half..], guard);
}

/// About equal parts of 0..`count`, none longer than `longest`.
fn slices(count: usize, longest: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let length = count.div_ceil(count.div_ceil(longest).max(1)).next_multiple_of(KERNEL_ROWS).clamp(1, longest);
    (0..count.max(1)).step_by(length).map(move |first| first..count.min(first + length))
}

/// `target` loses `left` `right`.
pub fn subtract_matrix_product<T: Real>(target: MatMut<T>, left: MatRef<T>, right: MatRef<T>) {
    matmul(target, Accum::Add, left, right, T::rounded(-1.0), Par::Seq);
}

/// Rounds values to single precision.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn narrow<T: Real>(target: &mut [f32], values: &[T]) {
    target.iter_mut().zip(values).for_each(|(place, &value)| *place = value.into() as f32);
}

/// The lower triangle of `target` takes, or gains, −`columns` `columns`ᵀ.
pub fn subtract_gram<T: Real>(mut target: MatMut<T>, accumulate: Accum, columns: MatRef<T>) {
    let (lower, full, minus) = (BlockStructure::TriangularLower, BlockStructure::Rectangular, T::rounded(-1.0));
    for depth in slices(columns.ncols(), DEPTH) {
        let accumulate = if depth.start == 0 { accumulate } else { Accum::Add };
        for rows in slices(columns.nrows(), TILE) {
            let [own, above] = [rows.clone(), 0..rows.start].map(|rows| columns.get(rows, depth.clone()));
            let (left, square) = target.as_mut().get_mut(rows.clone(), ..rows.end).split_at_col_mut(rows.start);
            if rows.start > 0 {
                matmul(left, accumulate, own, above.transpose(), minus, Par::Seq);
            }
            triangular::matmul(square, lower, accumulate, own, full, own.transpose(), full, minus, Par::Seq);
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn factorise_narrow<T: Real>(columns: &mut [T], rows: usize, top: usize, diagonal: &[f64], guard: &mut Pivots) {
    for (j, &original) in diagonal.iter().enumerate() {
        let (done, column) = columns.split_at_mut(j * rows);
        let (column, row) = (&mut column[..rows], top + j);
        let mut multipliers = [0.0; NARROW];
        let mut pivot: f64 = column[row].into();
        for k in 0..j {
            multipliers[k] = done[k * rows + row].into();
            pivot -= multipliers[k] * multipliers[k];
        }
        let root = guard.accept(pivot, original).sqrt();
        let scale = 1.0 / root;
        if rows - row > LANES {
            // The last eight rows overlap the others, so they are computed first and stored last.
            let last = eliminated(column, done, &multipliers[..j], rows - LANES) * scale;
            for at in (row + 1..rows - LANES).step_by(LANES) {
                let values = eliminated(column, done, &multipliers[..j], at) * scale;
                store(column, at, values);
            }
            store(column, rows - LANES, last);
        } else {
            for at in row + 1..rows {
                let less = |sum: f64, k: usize| sum - done[k * rows + at].into() * multipliers[k];
                column[at] = T::rounded(scale * (0..j).fold(column[at].into(), less));
            }
        }
        column[row] = T::rounded(root);
    }
}

/// Eight rows of a column, less the multiples of the columns before it.
#[inline(always)]
fn eliminated<T: Real>(column: &[T], done: &[T], multipliers: &[f64], at: usize) -> Lane {
    let mut sum = load(column, at);
    for (k, &multiplier) in multipliers.iter().enumerate() {
        sum -= load(done, k * column.len() + at) * multiplier;
    }
    sum
}

#[inline(always)]
fn load<T: Real>(values: &[T], at: usize) -> Lane {
    let (mut lane, values) = (Lane::ZERO, &values[at..at + LANES]);
    for (wide, &value) in lane.0.iter_mut().zip(values) {
        *wide = value.into();
    }
    lane
}

#[inline(always)]
fn store<T: Real>(values: &mut [T], at: usize, lane: Lane) {
    for (value, &wide) in values[at..at + LANES].iter_mut().zip(&lane.0) {
        *value = T::rounded(wide);
    }
}

/// How far from an entry lies the one that a sweep will read soon after it. Panels lie one after the other, and the
/// processor alone does not follow a sweep through many short columns.
#[inline(always)]
fn ahead<T>(rows: usize) -> isize {
    (GROUP * rows + 2048 / size_of::<T>()) as isize
}

/// The part below row `top` of `N` columns, the first of which is `first`.
#[inline(always)]
fn tails<T, const N: usize>(panel: &[T], rows: usize, first: usize, top: usize) -> [&[T]; N] {
    let mut tails = [&panel[..0]; N];
    for (k, tail) in tails.iter_mut().enumerate() {
        *tail = &panel[(first + k) * rows + top..][..rows - top];
    }
    tails
}

/// y += Σ weights[k] columns[k]
#[inline(always)]
fn add_columns<T: Real, const N: usize>(columns: [&[T]; N], weights: [f64; N], y: &mut [f64], ahead: isize) {
    let Some(end) = y.len().checked_sub(LANES) else {
        for (at, sum) in y.iter_mut().enumerate() {
            (0..N).for_each(|k| *sum += columns[k][at].into() * weights[k]);
        }
        return;
    };
    // The last eight rows overlap the others, so they are computed first and stored last.
    let last = with_columns(columns, weights, y, end);
    for at in (0..end).step_by(LANES) {
        columns.iter().for_each(|column| lanes::prefetch(column.as_ptr().wrapping_add(at).wrapping_offset(ahead)));
        store(y, at, with_columns(columns, weights, y, at));
        lanes::keep_turns_apart();
    }
    store(y, end, last);
}

#[inline(always)]
fn with_columns<T: Real, const N: usize>(columns: [&[T]; N], weights: [f64; N], y: &[f64], at: usize) -> Lane {
    let mut sum = load(y, at);
    for k in 0..N {
        sum += load(columns[k], at) * weights[k];
    }
    sum
}

#[inline(always)]
fn dot_columns<T: Real, const N: usize>(columns: [&[T]; N], x: &[f64], ahead: isize) -> [f64; N] {
    const STEP: [f64; 2 * LANES] = [0., 0., 0., 0., 0., 0., 0., 0., 1., 1., 1., 1., 1., 1., 1., 1.];
    let mut sums = [0.0; N];
    let Some(end) = x.len().checked_sub(LANES) else {
        for (at, x) in x.iter().enumerate() {
            (0..N).for_each(|k| sums[k] += columns[k][at].into() * x);
        }
        return sums;
    };
    // Of the last eight rows, only those count that the loop leaves out.
    let (mut lanes, last) = ([Lane::ZERO; N], load(x, end) * load(&STEP, x.len() % LANES));
    for at in (0..=end).step_by(LANES) {
        for k in 0..N {
            lanes::prefetch(columns[k].as_ptr().wrapping_add(at).wrapping_offset(ahead));
            lanes[k] += load(columns[k], at) * load(x, at);
        }
    }
    for k in 0..N {
        lanes[k] += load(columns[k], end) * last;
    }
    // Otherwise the compiler vectorises the loop across the columns, with a shuffle for each load.
    let lanes = std::hint::black_box(&lanes);
    for k in 0..N {
        sums[k] = lanes[k].sum();
    }
    sums
}

#[inline(always)]
fn forward_group<T: Real, const N: usize>(panel: &[T], rows: usize, first: usize, vectors: &mut [f64]) {
    for x in vectors.chunks_exact_mut(rows) {
        let mut weights = [0.0; N];
        for k in 0..N {
            let mut value = x[first + k];
            for earlier in 0..k {
                value += panel[(first + earlier) * rows + first + k].into() * weights[earlier];
            }
            x[first + k] = value * (1.0 / panel[(first + k) * (rows + 1)].into());
            weights[k] = -x[first + k];
        }
        add_columns(tails(panel, rows, first, first + N), weights, &mut x[first + N..], ahead::<T>(rows));
    }
}

#[inline(always)]
fn backward_group<T: Real, const N: usize>(panel: &[T], rows: usize, first: usize, vectors: &mut [f64]) {
    for x in vectors.chunks_exact_mut(rows) {
        let sums: [f64; N] = dot_columns(tails(panel, rows, first, first + N), &x[first + N..], -ahead::<T>(rows));
        for k in (0..N).rev() {
            let column = &panel[(first + k) * rows + first..][..N];
            let mut value = x[first + k] - sums[k];
            for later in k + 1..N {
                value -= column[later].into() * x[first + later];
            }
            x[first + k] = value * (1.0 / column[k].into());
        }
    }
}

/// Forward substitution with a factored panel, on each `rows`-long vector in `vectors`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn forward<T: Real>(panel: &[T], rows: usize, width: usize, vectors: &mut [f64]) {
    let grouped = width - width % GROUP;
    for first in (0..grouped).step_by(GROUP) {
        forward_group::<T, GROUP>(panel, rows, first, vectors);
    }
    for first in grouped..width {
        forward_group::<T, 1>(panel, rows, first, vectors);
    }
}

/// Backward substitution: the entries past `width` are known.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn backward<T: Real>(panel: &[T], rows: usize, width: usize, vectors: &mut [f64]) {
    let grouped = width - width % GROUP;
    for first in (grouped..width).rev() {
        backward_group::<T, 1>(panel, rows, first, vectors);
    }
    for group in (0..width / GROUP).rev() {
        backward_group::<T, GROUP>(panel, rows, group * GROUP, vectors);
    }
}

/// Σ xᵢ yᵢ over this rank's entries.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    dot_columns([&x[..y.len()]], y, 0)[0]
}

/// y += weight · x
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add_scaled(y: &mut [f64], weight: f64, x: &[f64]) {
    add_columns([&x[..y.len()]], [weight], y, 0);
}

/// y −= A x, for A stored by columns.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn subtract_product<T: Real>(matrix: &[T], x: &[f64], y: &mut [f64]) {
    let (groups, rest) = x.as_chunks::<GROUP>();
    for (group, weights) in groups.iter().enumerate() {
        add_columns(tails(matrix, y.len(), group * GROUP, 0), weights.map(|weight| -weight), y, ahead::<T>(y.len()));
    }
    for (column, weight) in (groups.len() * GROUP..).zip(rest) {
        add_columns(tails(matrix, y.len(), column, 0), [-weight], y, 0);
    }
}

/// y += Aᵀ x, for A stored by columns.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add_transposed_product<T: Real>(matrix: &[T], x: &[f64], y: &mut [f64]) {
    let (groups, rest) = y.as_chunks_mut::<GROUP>();
    for (group, sums) in groups.iter_mut().enumerate() {
        let terms: [f64; GROUP] = dot_columns(tails(matrix, x.len(), group * GROUP, 0), x, ahead::<T>(x.len()));
        (0..GROUP).for_each(|k| sums[k] += terms[k]);
    }
    for (column, sum) in (groups.len() * GROUP..).zip(rest) {
        *sum += dot_columns::<T, 1>(tails(matrix, x.len(), column, 0), x, 0)[0];
    }
}

/// Adds each term at its place in `target`, which begins at place `skip`. The places rise, mostly in long runs.
#[inline(always)]
pub fn add_at<T: Real>(target: &mut [T], skip: usize, places: &[u32], terms: &[T]) {
    const RUN: usize = 8;
    let ((runs, rest), (terms, last_terms)) = (places.as_chunks::<RUN>(), terms.as_chunks::<RUN>());
    for (run, terms) in runs.iter().zip(terms) {
        if (run[RUN - 1] - run[0]) as usize == RUN - 1 {
            let sums = &mut target[run[0] as usize - skip..][..RUN];
            (0..RUN).for_each(|k| sums[k] += terms[k]);
        } else {
            (0..RUN).for_each(|k| target[run[k] as usize - skip] += terms[k]);
        }
    }
    rest.iter().zip(last_terms).for_each(|(&place, term)| target[place as usize - skip] += term);
}
