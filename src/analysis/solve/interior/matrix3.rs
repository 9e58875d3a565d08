//! Symmetric 3 × 3 matrices, eight at a time and with no branches.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use base::lanes::Lane;

pub type Matrix = [[Lane; 3]; 3];

const ZERO: Matrix = [[Lane::ZERO; 3]; 3];
/// Jacobi converges quadratically: four sweeps reach rounding.
const SWEEPS: usize = 4;

#[inline(always)]
pub fn from_mandel(v: &[Lane]) -> Matrix {
    let (xy, yz, xz) = (v[2] * FRAC_1_SQRT_2, v[4] * FRAC_1_SQRT_2, v[5] * FRAC_1_SQRT_2);
    [[v[0], xy, xz], [xy, v[1], yz], [xz, yz, v[3]]]
}

#[inline(always)]
pub fn to_mandel(m: &Matrix, v: &mut [Lane]) {
    v[..6].copy_from_slice(&[m[0][0], m[1][1], m[1][0] * SQRT_2, m[2][2], m[2][1] * SQRT_2, m[2][0] * SQRT_2]);
}

#[inline(always)]
pub fn transpose(m: &Matrix) -> Matrix {
    [[m[0][0], m[1][0], m[2][0]], [m[0][1], m[1][1], m[2][1]], [m[0][2], m[1][2], m[2][2]]]
}

#[inline(always)]
pub fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let mut result = ZERO;
    for (i, row) in result.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry = a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j];
        }
    }
    result
}

/// a m aᵀ
#[inline(always)]
pub fn congruence(a: &Matrix, m: &Matrix) -> Matrix {
    let mut result = product(&product(a, m), &transpose(a));
    (result[0][1], result[0][2], result[1][2]) = (result[1][0], result[2][0], result[2][1]);
    result
}

/// The lower triangular L with L Lᵀ = m, and its inverse. Pivots lost to rounding are kept positive.
#[inline(always)]
pub fn cholesky(m: &Matrix) -> (Matrix, Matrix) {
    let floor = (m[0][0] + m[1][1] + m[2][2]).abs() * f64::EPSILON;
    let (mut l, mut inverse) = (ZERO, ZERO);
    l[0][0] = m[0][0].max(floor).sqrt();
    inverse[0][0] = l[0][0].recip();
    (l[1][0], l[2][0]) = (m[1][0] * inverse[0][0], m[2][0] * inverse[0][0]);
    l[1][1] = (m[1][1] - l[1][0] * l[1][0]).max(floor).sqrt();
    inverse[1][1] = l[1][1].recip();
    l[2][1] = (m[2][1] - l[2][0] * l[1][0]) * inverse[1][1];
    l[2][2] = (m[2][2] - l[2][0] * l[2][0] - l[2][1] * l[2][1]).max(floor).sqrt();
    inverse[2][2] = l[2][2].recip();
    inverse[1][0] = -l[1][0] * inverse[0][0] * inverse[1][1];
    inverse[2][1] = -l[2][1] * inverse[1][1] * inverse[2][2];
    inverse[2][0] = -(l[2][0] * inverse[0][0] + l[2][1] * inverse[1][0]) * inverse[2][2];
    (l, inverse)
}

#[inline(always)]
fn rotate<const P: usize, const Q: usize>(m: &mut Matrix, vectors: &mut Matrix) {
    let (r, off, half_gap) = (3 - P - Q, m[P][Q], (m[Q][Q] - m[P][P]) * 0.5);
    // An entry this small changes nothing, and squaring smaller ones would give slow subnormal numbers.
    let floor = (m[P][P].abs() + m[Q][Q].abs()) * 1e-30 + 1e-150;
    let off = off.abs().max(floor).copysign(off);
    let tangent = off / (half_gap + (half_gap * half_gap + off * off).sqrt().copysign(half_gap));
    let cosine = (tangent * tangent + 1.0).sqrt().recip();
    let sine = tangent * cosine;
    m[P][P] -= tangent * off;
    m[Q][Q] += tangent * off;
    (m[P][Q], m[Q][P]) = (Lane::ZERO, Lane::ZERO);
    (m[r][P], m[r][Q]) = (cosine * m[r][P] - sine * m[r][Q], sine * m[r][P] + cosine * m[r][Q]);
    (m[P][r], m[Q][r]) = (m[r][P], m[r][Q]);
    for row in vectors {
        (row[P], row[Q]) = (cosine * row[P] - sine * row[Q], sine * row[P] + cosine * row[Q]);
    }
}

/// The eigenvalues, in no order, and the eigenvectors as columns.
#[inline(always)]
pub fn eigen(mut m: Matrix) -> ([Lane; 3], Matrix) {
    let mut vectors = diagonal([Lane::ONE; 3]);
    for _ in 0..SWEEPS {
        rotate::<0, 1>(&mut m, &mut vectors);
        rotate::<0, 2>(&mut m, &mut vectors);
        rotate::<1, 2>(&mut m, &mut vectors);
    }
    ([m[0][0], m[1][1], m[2][2]], vectors)
}

#[inline(always)]
pub fn diagonal([a, b, c]: [Lane; 3]) -> Matrix {
    [[a, Lane::ZERO, Lane::ZERO], [Lane::ZERO, b, Lane::ZERO], [Lane::ZERO, Lane::ZERO, c]]
}

/// Whether m + shift · I is positive definite in every lane, by its leading minors.
#[inline(always)]
pub fn is_definite(m: &Matrix, shift: f64) -> bool {
    let (a, b, c) = (m[0][0] + shift, m[1][1] + shift, m[2][2] + shift);
    let (second, mixed) = (a * b - m[1][0] * m[1][0], a * m[2][1] - m[1][0] * m[2][0]);
    let third = second * (a * c - m[2][0] * m[2][0]) - mixed * mixed;
    (-a.min(second).min(third)).largest() < 0.0
}
