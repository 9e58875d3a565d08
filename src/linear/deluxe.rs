//! One subdomain's share of a block ("deluxe") partition of unity. On each group F of unknowns that the same
//! subdomains share, D = (S_FF)⁻¹ Sᵢ,FF. A diagonal D would cut across the stiff constraints of a nearly
//! incompressible flow, and each of those would then need a coarse vector.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::pivots::Pivots;
use super::square::Square;
use super::tree::{Block, block_starts};

struct Group {
    start: usize,
    /// Sᵢ,FF in full.
    own: Square,
    /// The Cholesky factor of S_FF.
    sum: Square,
}

pub struct Deluxe(Vec<Group>);

impl Group {
    fn divide(&self, mut x: MatMut<f64>) {
        solve_lower_triangular_in_place(self.sum.view(), x.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(self.sum.view().transpose(), x, Par::Seq);
    }
}

impl Deluxe {
    /// From the lower triangles of Sᵢ and S̄ᵢ, whose unknowns are those of `groups` in turn.
    pub fn new(groups: &[Block], own: MatRef<f64>, assembled: MatRef<f64>) -> Self {
        let group = |(block, start): (&Block, usize)| {
            let mut group = Group { start, own: Square::default(), sum: Square::default() };
            group.own.copy_lower(own.submatrix(start, start, block.size, block.size));
            group.own.mirror();
            group.sum.copy_lower(assembled.submatrix(start, start, block.size, block.size));
            group.sum.factorise(&mut Pivots::default());
            group
        };
        Self(groups.iter().zip(block_starts(groups)).map(group).collect())
    }

    /// D x
    pub fn times(&self, x: MatRef<f64>) -> Mat<f64> {
        let mut result = Mat::zeros(x.nrows(), x.ncols());
        for group @ Group { start, own, .. } in &self.0 {
            let mut rows = result.subrows_mut(*start, own.size());
            matmul(rows.as_mut(), Accum::Replace, own.view(), x.subrows(*start, own.size()), 1.0, Par::Seq);
            group.divide(rows);
        }
        result
    }

    /// Dᵀ x
    pub fn transposed_times(&self, mut x: Mat<f64>) -> Mat<f64> {
        let mut result = Mat::zeros(x.nrows(), x.ncols());
        for group @ Group { start, own, .. } in &self.0 {
            group.divide(x.subrows_mut(*start, own.size()));
            let rows = x.subrows(*start, own.size());
            matmul(result.subrows_mut(*start, own.size()), Accum::Replace, own.view(), rows, 1.0, Par::Seq);
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shares_of_two_subdomains_add_up_to_one() {
        let random = |seed: u64| {
            let mut rng = fastrand::Rng::with_seed(seed);
            Mat::from_fn(7, 7, |_, _| rng.f64() - 0.5)
        };
        let (own, x) = ([1, 2].map(|seed| random(seed) * random(seed).transpose()), random(3));
        let (sum, groups) = (&own[0] + &own[1], [3, 4].map(|size| Block { spread: 1, key: Default::default(), size }));
        let [first, second] = own.each_ref().map(|own| Deluxe::new(&groups, own.as_ref(), sum.as_ref()));
        assert!((first.times(x.as_ref()) + second.times(x.as_ref()) - &x).norm_max() < 1e-12);
        let transposed = first.transposed_times(Mat::identity(7, 7));
        assert!((transposed.transpose() * &x - first.times(x.as_ref())).norm_max() < 1e-12);
    }
}
