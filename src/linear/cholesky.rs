//! A supernodal Cholesky factor that stops short of the last unknowns and leaves their Schur complement.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::dense;
use super::elimination::Elimination;
use super::pivots::Pivots;
use super::precision::{Precision, Real};
use super::symbolic::{Front, Symbolic};

/// The share by which a direct solver raises the diagonal in single precision: about its rounding.
const SHIFT: f64 = 1e-7;

/// Room that any number of factors can share.
#[derive(Default)]
pub struct Scratch {
    pub(super) stacks: [Vec<f64>; 2],
    pub(super) front: Vec<f64>,
}

pub struct Cholesky {
    pub symbolic: Symbolic,
    /// The matrix is assembled straight into these, at `Symbolic::locate`, and factored in place. A factor in
    /// single precision takes half the room.
    values: Vec<f64>,
    precision: Precision,
    /// Among the values, in double precision.
    schur: Range<usize>,
}

/// The first `len` values, which are arbitrary. The columns of a front lie far apart, and in small pages each costs a
/// miss in the address translation.
pub(super) fn at_least(values: &mut Vec<f64>, len: usize) -> &mut [f64] {
    if values.len() < len {
        values.reserve_exact(len - values.len());
        #[cfg(target_os = "linux")]
        if len >= (1 << 21) / size_of::<f64>() {
            // The advice must cover the whole mapping: one that it has split can no longer grow in place.
            let (start, before) = (values.as_mut_ptr().cast::<u8>(), values.as_ptr().addr() % 4096);
            // SAFETY: each page of the range holds some of `values`, and the advice changes no contents. A refusal is
            // harmless.
            unsafe {
                libc::madvise(start.wrapping_sub(before).cast(), before + len * size_of::<f64>(), libc::MADV_HUGEPAGE)
            };
        }
        values.resize(len, 0.0);
    }
    &mut values[..len]
}

impl Cholesky {
    pub fn new(symbolic: Symbolic) -> Self {
        Self { values: Vec::new(), symbolic, precision: Precision::Double, schur: 0..0 }
    }

    /// Factors what `assemble` adds to the elimination. Returns the seconds spent on factoring.
    pub fn factorise(
        &mut self,
        precision: Precision,
        guard: &mut Pivots,
        scratch: &mut Scratch,
        assemble: impl FnOnce(&mut Elimination),
    ) -> f64 {
        let (Self { symbolic, values, .. }, is_single) = (&mut *self, precision == Precision::Single);
        let (rounding, kept) = ((precision, if is_single { SHIFT } else { 0.0 }), symbolic.split().1);
        let schur = if is_single { kept.offset.div_ceil(2) } else { kept.offset };
        let values = at_least(values, schur + kept.width.pow(2));
        let mut elimination = Elimination::new(symbolic, values, rounding, guard, scratch);
        assemble(&mut elimination);
        let seconds = elimination.finish();
        // From the end, so that no value is overwritten before it is read.
        for at in (0..kept.width.pow(2)).rev().filter(|_| is_single) {
            values[schur + at] = cast_slice::<f64, f32>(values)[kept.offset + at].into();
        }
        (self.precision, self.schur) = (precision, schur..values.len());
        seconds
    }

    /// Takes over another factor's memory, whose pages the system need not clear again.
    pub fn inherit(&mut self, other: Self) {
        self.values = other.values;
    }

    /// The same for a preconditioner, in a `room` that stays in the cache. The factor is kept in single precision, and
    /// the Schur complement is left in the room.
    pub fn factorise_in<'a, T: Real>(
        &mut self,
        room: &'a mut Vec<f64>,
        guard: &mut Pivots,
        scratch: &mut Scratch,
        assemble: impl FnOnce(&mut Elimination),
    ) -> (&'a [T], f64) {
        let (symbolic, room) = (&self.symbolic, at_least(room, self.symbolic.len()));
        let mut elimination = Elimination::new(symbolic, room, (T::PRECISION, T::SHIFT), guard, scratch);
        assemble(&mut elimination);
        let seconds = elimination.finish();
        let (factor, schur) = cast_slice::<f64, T>(room)[..symbolic.len()].split_at(symbolic.split().1.offset);
        dense::narrow(cast_slice_mut(at_least(&mut self.values, factor.len().div_ceil(2))), factor);
        self.precision = Precision::Single;
        (schur, seconds)
    }

    /// The Schur complement's lower triangle, by columns.
    pub fn schur(&self) -> &[f64] {
        &self.values[self.schur.clone()]
    }

    /// Eliminates the interior from each right-hand side, which leaves that of the Schur complement at its end.
    pub fn forward(&self, vectors: &mut [&mut [f64]], scratch: &mut Scratch) {
        match self.precision {
            Precision::Single => self.forward_in::<f32>(vectors, scratch),
            Precision::Double => self.forward_in::<f64>(vectors, scratch),
        }
    }

    fn forward_in<T: Real>(&self, vectors: &mut [&mut [f64]], scratch: &mut Scratch) {
        for front in self.symbolic.split().0.iter().filter(|front| front.width > 0) {
            let (panel, rows) = self.gather::<T>(front, vectors, &mut scratch.front);
            dense::forward(panel, front.height(), front.width, &mut scratch.front);
            for (vector, local) in vectors.iter_mut().zip(scratch.front.chunks_exact(front.height())) {
                vector[front.first..][..front.width].copy_from_slice(&local[..front.width]);
                rows.iter().zip(&local[front.width..]).for_each(|(&row, &value)| vector[row as usize] = value);
            }
        }
    }

    /// Completes what [`Cholesky::forward`] left, once the kept unknowns hold their solution.
    pub fn backward(&self, vectors: &mut [&mut [f64]], scratch: &mut Scratch) {
        match self.precision {
            Precision::Single => self.backward_in::<f32>(vectors, scratch),
            Precision::Double => self.backward_in::<f64>(vectors, scratch),
        }
    }

    fn backward_in<T: Real>(&self, vectors: &mut [&mut [f64]], scratch: &mut Scratch) {
        for front in self.symbolic.split().0.iter().rev().filter(|front| front.width > 0) {
            let (panel, _) = self.gather::<T>(front, vectors, &mut scratch.front);
            dense::backward(panel, front.height(), front.width, &mut scratch.front);
            for (vector, local) in vectors.iter_mut().zip(scratch.front.chunks_exact(front.height())) {
                vector[front.first..][..front.width].copy_from_slice(&local[..front.width]);
            }
        }
    }

    /// Copies the front's rows of each vector into `local`; returns its panel and its later rows.
    fn gather<T: Real>(&self, front: &Front, vectors: &[&mut [f64]], local: &mut Vec<f64>) -> (&[T], &[u32]) {
        let rows = &self.symbolic.rows[front.below.clone()];
        local.clear();
        for vector in vectors {
            local.extend_from_slice(&vector[front.first..][..front.width]);
            local.extend(rows.iter().map(|&row| vector[row as usize]));
        }
        (&cast_slice(&self.values)[front.offset..][..front.height() * front.width], rows)
    }
}
