//! Where element matrices go, and the general way there. Plain cells take a quicker one in `kernels.rs`.

use std::array::from_fn;

use linear::{Symbolic, Values};
use mesh::vector::{AXES, product, transposed};

use super::supports::Supports;

/// The part of a matrix between two nodes, by rows.
pub type Entries = [[f64; 3]; 3];

pub struct Assembly<'a> {
    pub(super) supports: &'a Supports,
    /// By node, the distance between its columns among the values.
    pub(super) strides: &'a [u32],
    pub(super) symbolic: &'a Symbolic,
    /// Of the subdomain.
    pub(super) first_node: usize,
    pub(super) dim: usize,
    pub(super) values: Values<'a>,
}

impl Assembly<'_> {
    /// The nodes whose unknowns move this one, each with the matrix by which they do.
    fn sources(&self, node: usize) -> [Option<(usize, Entries)>; 2] {
        match self.supports.follower(node) {
            Some(follower) => [0, 1].map(|half| Some((follower.masters[half], follower.shares[half]))),
            None => [Some((node, *self.supports.projection(node).unwrap_or(&AXES))), None],
        }
    }

    /// Adds K between two nodes as Tᵀ K T, and unless it `is_diagonal` in the element's matrix, its transpose too.
    /// The nodes may be the same even so.
    pub(super) fn add(&mut self, [a, b]: [usize; 2], is_diagonal: bool, entries: Entries) {
        if self.supports.projection(a).is_none() && self.supports.projection(b).is_none() {
            return self.add_between([a, b], is_diagonal, entries);
        }
        for (row, left) in self.sources(a).into_iter().flatten() {
            for (column, right) in self.sources(b).into_iter().flatten() {
                self.add_between([row, column], is_diagonal, product(transposed(left), product(entries, right)));
            }
        }
        if is_diagonal {
            let size = Some((0..3).map(|k| entries[k][k]).sum::<f64>() / self.dim as f64).filter(|&size| size > 0.0);
            let masters = self.supports.follower(a).into_iter().flat_map(|follower| follower.masters);
            for node in masters.chain([a]) {
                let Some(free) = self.supports.projection(node) else { continue };
                let spring = from_fn(|i| from_fn(|j| size.unwrap_or(1.0) * (AXES[i][j] - free[i][j])));
                self.add_below(node, node, spring);
            }
        }
    }

    fn add_between(&mut self, [row, column]: [usize; 2], is_diagonal: bool, entries: Entries) {
        if row >= column {
            self.add_below(row, column, entries);
        }
        if row <= column && !is_diagonal {
            self.add_below(column, row, transposed(entries));
        }
    }

    fn add_below(&mut self, row: usize, column: usize, entries: Entries) {
        let [first_row, first_column] = [row, column].map(|node| (node - self.first_node) * self.dim);
        let (first, steps) = (self.symbolic.locate(first_row, first_column), [1, self.strides[column] as usize]);
        match self.dim {
            3 => self.values.add(first, steps, &transposed(entries)),
            _ => self.values.add::<2>(first, steps, &from_fn(|j| from_fn(|i| entries[i][j]))),
        }
    }
}
