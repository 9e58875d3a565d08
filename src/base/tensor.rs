//! Symmetric tensors in Mandel form, in which σ:ε is the plain dot product.

use std::array::from_fn;
use std::f64::consts::FRAC_1_SQRT_2;

/// [xx, yy, √2 xy, zz, √2 yz, √2 xz]. Plane stress uses the first three, the other 2D models the first four.
pub type Tensor = [f64; 6];

/// A symmetric map between tensors.
pub type Tangent = [[f64; 6]; 6];

pub const IDENTITY: Tensor = [1.0, 1.0, 0.0, 1.0, 0.0, 0.0];

/// The nine Cartesian components, row by row.
#[inline]
pub fn full_tensor(tensor: &Tensor) -> [f64; 9] {
    let [xy, yz, xz] = [tensor[2], tensor[4], tensor[5]].map(|shear| shear * FRAC_1_SQRT_2);
    [tensor[0], xy, xz, xy, tensor[1], yz, xz, yz, tensor[3]]
}

#[inline]
pub fn trace(tensor: &Tensor) -> f64 {
    tensor[0] + tensor[1] + tensor[3]
}

/// Formed from differences, so that a hydrostatic tensor gives exactly zero.
#[inline]
pub fn deviator(tensor: &Tensor) -> Tensor {
    let [xx, yy, xy, zz, yz, xz] = *tensor;
    let [a, b, c] = [xx - yy, yy - zz, zz - xx].map(|difference| difference * (1.0 / 3.0));
    [a - c, b - a, xy, c - b, yz, xz]
}

#[inline]
pub fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline]
pub fn norm<const N: usize>(a: &[f64; N]) -> f64 {
    dot(a, a).sqrt()
}

/// s a + t b
#[inline]
pub fn combine<const N: usize>(s: f64, a: &[f64; N], t: f64, b: &[f64; N]) -> [f64; N] {
    from_fn(|i| s * a[i] + t * b[i])
}

/// Adds weight · a ⊗ a, which is symmetric to the last bit.
#[inline]
pub fn add_square(tangent: &mut Tangent, weight: f64, a: &Tensor) {
    for (row, left) in tangent.iter_mut().zip(a) {
        row.iter_mut().zip(a).for_each(|(entry, right)| *entry += weight * (left * right));
    }
}
