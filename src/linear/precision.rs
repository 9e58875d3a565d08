//! The two precisions in which a subdomain is factored. Vectors are always double.

use std::ops::AddAssign;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    /// Twice as fast, but its solutions need correcting.
    Single,
    Double,
}

pub trait Real: faer::traits::RealField + bytemuck::Pod + AddAssign + Into<f64> {
    /// The share by which BDDC raises a matrix's diagonal. It outweighs the rounding, and keeps the pivots positive.
    const SHIFT: f64;
    /// The same for a subdomain that may float, whose inverse only has to show which motions are soft.
    const FLOATING: f64;
    const PRECISION: Precision;

    fn rounded(value: f64) -> Self;
}

impl Real for f32 {
    const SHIFT: f64 = 3e-7;
    const FLOATING: f64 = 1e-6;
    const PRECISION: Precision = Precision::Single;

    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value as Self
    }
}

impl Real for f64 {
    const SHIFT: f64 = 1e-13;
    const FLOATING: f64 = 1e-11;
    const PRECISION: Precision = Precision::Double;

    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value
    }
}

/// How many doubles hold so many values.
pub fn words<T: Real>(count: usize) -> usize {
    (count * size_of::<T>()).div_ceil(size_of::<f64>())
}

/// A factor's values, into which a matrix is assembled.
pub enum Values<'a> {
    Single(&'a mut [f32]),
    Double(&'a mut [f64]),
}

impl Values<'_> {
    /// Adds a block by columns: entry (i, j) goes to `first` + i × `down` + j × `across`.
    #[inline(always)]
    pub fn add<const N: usize>(&mut self, first: usize, steps: [usize; 2], columns: &[[f64; N]; N]) {
        match self {
            Self::Single(values) => add(&mut values[first..], steps, columns),
            Self::Double(values) => add(&mut values[first..], steps, columns),
        }
    }
}

#[inline(always)]
fn add<T: Real, const N: usize>(target: &mut [T], [down, across]: [usize; 2], columns: &[[f64; N]; N]) {
    for (i, j) in (0..N * N).map(|entry| (entry % N, entry / N)) {
        target[i * down + j * across] += T::rounded(columns[j][i]);
    }
}
