//! How near a curved cell is to being inside out.

use std::array::from_fn;

use super::vector::{determinant, measure, middle, minus, plus};
use crate::{Point, edges};

/// The Jacobian, a cubic at most, is sampled at the points that divide the cell's edges in this many parts.
const DIVISIONS: usize = 6;

/// Over that of the straight cell.
pub fn least_jacobian(dim: usize, corners: [Point; 4], midpoints: &[Point; 6]) -> f64 {
    // x = Σ λᵢ xᵢ + 4 Σ λᵢ λⱼ bᵢⱼ, where b is a mid-edge node's offset from its chord.
    let mut bulges = [[[0.0; 3]; 4]; 4];
    for (&[i, j], &midpoint) in edges(dim).iter().zip(midpoints) {
        bulges[i][j] = minus(midpoint, middle(corners[i], corners[j]));
        bulges[j][i] = bulges[i][j];
    }
    if bulges == [[[0.0; 3]; 4]; 4] {
        return 1.0;
    }
    let at_corner: [[Point; 3]; 4] = from_fn(|corner| {
        from_fn(|k| plus(minus(corners[k + 1], corners[0]), 4.0, minus(bulges[k + 1][corner], bulges[0][corner])))
    });
    let jacobian = |weights: [usize; 4]| {
        let share = |i: usize| weights[i] as f64 / DIVISIONS as f64;
        determinant(dim, from_fn(|k| (0..=dim).fold([0.0; 3], |sum, i| plus(sum, share(i), at_corner[i][k]))))
    };
    let mut least = f64::INFINITY;
    for k in 0..=if dim == 3 { DIVISIONS } else { 0 } {
        for j in 0..=DIVISIONS - k {
            least = (0..=DIVISIONS - k - j).map(|i| jacobian([DIVISIONS - k - j - i, i, j, k])).fold(least, f64::min);
        }
    }
    least / measure(dim, corners)
}
