//! A dense symmetric matrix or its Cholesky factor, in storage that outlasts its contents.

use faer::{MatMut, MatRef};

use super::dense;
use super::pivots::Pivots;

/// Stored by columns. Only the lower triangle counts, unless it is mirrored.
#[derive(Default)]
pub struct Square {
    size: usize,
    values: Vec<f64>,
}

impl Square {
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn values(&self) -> &[f64] {
        &self.values[..self.size * self.size]
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(self.values(), self.size, self.size)
    }

    pub fn view_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(&mut self.values[..self.size * self.size], self.size, self.size)
    }

    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.values[column * self.size..][..self.size]
    }

    /// The contents are then arbitrary.
    pub fn resize(&mut self, size: usize) {
        self.size = size;
        self.values.resize(self.values.len().max(size * size), 0.0);
    }

    /// From a matrix that is stored by columns.
    pub fn copy_lower(&mut self, from: MatRef<f64>) {
        self.resize(from.nrows());
        for (j, column) in from.col_iter().filter_map(|column| column.try_as_col_major()).enumerate() {
            self.column_mut(j)[j..].copy_from_slice(&column.as_slice()[j..]);
        }
    }

    /// Fills the upper triangle, in bands whose rows stay in the cache.
    pub fn mirror(&mut self) {
        const BAND: usize = 16;
        let size = self.size;
        for first in (0..size).step_by(BAND) {
            for row in first..size {
                for column in first..row.min(first + BAND) {
                    self.values[row * size + column] = self.values[column * size + row];
                }
            }
        }
    }

    /// Rounds the lower triangle to single precision in place. Only [`Square::narrowed`] can read it then.
    pub fn narrow(&mut self) {
        let (size, mut rounded) = (self.size, Vec::new());
        for diagonal in (0..size).map(|j| j * (size + 1)) {
            let column = diagonal..(diagonal + 1).next_multiple_of(size);
            rounded.clear();
            rounded.extend(self.values[column.clone()].iter().map(|&value| value as f32));
            bytemuck::cast_slice_mut(&mut self.values)[column].copy_from_slice(&rounded);
        }
    }

    pub fn narrowed(&self) -> &[f32] {
        &bytemuck::cast_slice(&self.values)[..self.size * self.size]
    }

    pub fn raise_diagonal(&mut self, share: f64) {
        (0..self.size).for_each(|i| self.values[i * (self.size + 1)] *= 1.0 + share);
    }

    pub fn factorise(&mut self, guard: &mut Pivots) {
        let diagonal: Vec<f64> = self.values().iter().step_by(self.size + 1).copied().collect();
        dense::factorise(&mut self.values[..self.size * self.size], self.size, &diagonal, guard);
    }
}
