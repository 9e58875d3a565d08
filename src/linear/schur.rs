//! The interface operator S = Σ Rᵢᵀ Sᵢ Rᵢ. Its vectors list each subdomain's interface unknowns in turn, and all copies
//! of a node are equal.

use std::ops::Range;

use partition::Comm;

use super::cholesky::Cholesky;
use super::columns::pieces;
use super::krylov::Operator;
use super::layout::Layout;
use super::symmetric;

/// Where the unknowns lie in such a vector.
pub struct Interface {
    /// By subdomain.
    pub ranges: Vec<Range<usize>>,
    /// 1 for the copy that stands for its node, otherwise 0.
    pub owned: Vec<f64>,
}

impl Interface {
    pub fn new(layout: &Layout) -> Self {
        let (mut owned, mut ranges) = (Vec::new(), Vec::new());
        for span in &layout.spans {
            let (start, flags) = (owned.len(), layout.owned[span.interface.clone()].iter());
            owned.extend(flags.flat_map(|&flag| std::iter::repeat_n(f64::from(flag), layout.width)));
            ranges.push(start..owned.len());
        }
        Self { ranges, owned }
    }
}

pub struct Schur<'a> {
    pub comm: &'a Comm,
    pub layout: &'a Layout,
    pub subdomains: &'a [Cholesky],
    pub interface: &'a Interface,
}

impl Schur<'_> {
    /// Gives every copy of a node the sum over its copies.
    /// # Collective
    pub fn sum_copies(&self, vectors: &mut [Vec<f64>]) {
        let (Layout { first_subdomain, width, halo, .. }, count) = (self.layout, vectors.len());
        let columns = &mut pieces(vectors, 0..self.interface.owned.len())[..count];
        halo.sum(self.comm, columns, *width, |id| self.interface.ranges[id - first_subdomain].start / width);
    }
}

impl Operator for Schur<'_> {
    fn apply(&self, x: &[Vec<f64>], products: &mut [Vec<f64>]) {
        for (range, subdomain) in self.interface.ranges.iter().zip(self.subdomains) {
            symmetric::product(subdomain.schur().1, range.clone(), x, products);
        }
        self.sum_copies(products);
    }

    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b).zip(&self.interface.owned).map(|((a, b), owned)| a * b * owned).sum()
    }
}
