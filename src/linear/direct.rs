//! A direct solver for a matrix that is a sum of dense terms, any number on each rank. Both the interface
//! problem and the coarse problem are of this kind.
//!
//! A rank eliminates the blocks that only its own terms have, and the [`Tree`] does the rest.

use partition::Comm;

use super::cholesky::Scratch;
use super::columns::pieces;
use super::merged::Merged;
use super::pivots::Pivots;
use super::precision::Real;
use super::tree::{Block, Tree};

pub struct Direct {
    /// `None` if the rank has one term, which goes to the tree as it is.
    merged: Option<Merged>,
    tree: Tree,
    scratch: Scratch,
}

impl Direct {
    /// Each of this rank's `terms` lists its blocks in sorted order, and no block is empty.
    /// # Collective
    pub fn new(comm: &Comm, terms: &[Vec<Block>]) -> Self {
        let mut blocks = terms.concat();
        blocks.sort_unstable();
        blocks.dedup();
        let eliminated = blocks.partition_point(|block| block.spread == 1);
        let tree = Tree::new(comm, &blocks[eliminated..]);
        Self {
            merged: (terms.len() != 1 || eliminated > 0).then(|| Merged::new(terms, &blocks, eliminated)),
            tree,
            scratch: Scratch::default(),
        }
    }

    /// Takes over another solver's memory.
    pub fn inherit(&mut self, other: Self) {
        self.merged.as_mut().zip(other.merged).into_iter().for_each(|(own, other)| own.inherit(other));
        self.scratch = other.scratch;
    }

    /// This rank's operations in a factorisation.
    pub fn flops(&self) -> f64 {
        self.tree.flops() + self.merged.as_ref().map_or(0.0, Merged::flops)
    }

    /// Takes each term's lower triangle, by columns. Their precision is that of the work within the rank.
    /// # Collective
    pub fn factorise<'a, T: Real>(
        &mut self,
        comm: &Comm,
        mut matrices: impl Iterator<Item = &'a [T]>,
        guard: &mut Pivots,
    ) {
        match &mut self.merged {
            Some(merged) => self.tree.factorise(comm, merged.factorise(matrices, guard, &mut self.scratch), guard),
            None => self.tree.factorise(comm, matrices.next().unwrap_or_default(), guard),
        }
    }

    /// Each vector lists the unknowns of each term in turn. It comes as a force, whose copies add up, and leaves
    /// as a displacement, whose copies are equal.
    /// # Collective
    pub fn solve(&mut self, comm: &Comm, vectors: &mut [Vec<f64>]) {
        let (count, size) = (vectors.len(), vectors[0].len());
        let Some(merged) = &mut self.merged else {
            return self.tree.solve(comm, &mut pieces(vectors, 0..size)[..count]);
        };
        merged.forward(vectors, &mut self.scratch);
        self.tree.solve(comm, &mut merged.kept(count)[..count]);
        merged.backward(vectors, &mut self.scratch);
    }
}
