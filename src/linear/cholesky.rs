//! A supernodal Cholesky factor that stops short of the last unknowns and leaves their Schur complement.

use super::dense;
use super::precision::{Precision, Real};
use super::symbolic::{Front, Symbolic};

/// Room that any number of factors can share.
#[derive(Default)]
pub struct Scratch {
    pub(super) stacks: [Vec<f64>; 2],
    pub(super) front: Vec<f64>,
}

pub struct Cholesky {
    pub symbolic: Symbolic,
    /// The matrix is assembled straight into these, at `Symbolic::locate`, and factored in place. A factor in
    /// single precision takes half the room; its Schur complement ends where it would in double.
    pub values: Vec<f64>,
    pub precision: Precision,
}

/// The columns of a front lie far apart, and in small pages each costs a miss in the address translation.
pub(super) fn zeros_in_large_pages(len: usize) -> Vec<f64> {
    let values = vec![0.0; len];
    #[cfg(target_os = "linux")]
    {
        const PAGE: usize = 1 << 21;
        let skipped = values.as_ptr().align_offset(PAGE).min(len);
        let pages = size_of_val(&values[skipped..]) / PAGE;
        // SAFETY: the range lies within `values`, and the advice changes no contents. A refusal is harmless.
        unsafe { libc::madvise(values[skipped..].as_ptr().cast_mut().cast(), pages * PAGE, libc::MADV_HUGEPAGE) };
    }
    values
}

impl Cholesky {
    pub fn new(symbolic: Symbolic) -> Self {
        Self { values: zeros_in_large_pages(symbolic.len()), symbolic, precision: Precision::Double }
    }

    /// The number of kept unknowns, and their Schur complement's lower triangle.
    pub fn schur(&self) -> (usize, &[f64]) {
        let kept = self.symbolic.split().1;
        (kept.width, &self.values[kept.offset..])
    }

    /// Eliminates the interior from each right-hand side, which leaves that of the Schur complement at its end.
    pub fn forward(&self, vectors: &mut [&mut [f64]], scratch: &mut Scratch) {
        match self.precision {
            Precision::Single(_) => self.forward_in::<f32>(vectors, scratch),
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
            Precision::Single(_) => self.backward_in::<f32>(vectors, scratch),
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
        (&bytemuck::cast_slice(&self.values)[front.offset..][..front.height() * front.width], rows)
    }
}
