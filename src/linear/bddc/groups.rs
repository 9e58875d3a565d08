//! The next level, for a coarse problem that is too large to factor. Neighbouring terms join in groups, each of which
//! eliminates what it alone has. That leaves one dense term for each group, and BDDC stands in for their sum's inverse.

use std::collections::BTreeMap;
use std::ops::Range;

use partition::{Comm, Link};

use super::Bddc;
use super::local::Local;
use super::pieces::{Pieces, Term};
use crate::cholesky::Scratch;
use crate::merged::Merged;
use crate::pivots::Pivots;
use crate::precision::{Real, words};
use crate::tree::{Block, groups, halves, spread, take};

/// The most terms in a group. Its dense work grows with their square, and that of the level above falls with it.
const MOST_TERMS: usize = 8;

/// A group's rank, and its place among that rank's groups.
type Name = (u32, u32);
/// A block of a term, and the groups that share it.
type Shared = (Block, Vec<Name>);

pub struct Groups {
    /// The ranks that hand their terms to the first of them. This rank is one.
    ranks: Range<usize>,
    /// On that rank: each term's size, each rank's sum of them, and each group with its terms.
    sizes: Vec<usize>,
    lengths: Vec<usize>,
    groups: Vec<(Range<usize>, Merged)>,
    next: Bddc,
    room: Vec<f64>,
    scratch: Scratch,
}

/// Halves a rank's terms as METIS did, so that each range is a compact piece of the mesh.
fn divide(terms: Range<usize>) -> Vec<Range<usize>> {
    if terms.len() <= MOST_TERMS { vec![terms] } else { halves(&terms).into_iter().flat_map(divide).collect() }
}

/// The groups that share each piece, from that of each term.
/// # Collective
fn sharers(comm: &Comm, pieces: &Pieces, locals: &[Local], name: impl Fn(usize) -> Name) -> Vec<Vec<Name>> {
    let mut names = vec![Vec::new(); pieces.all.len()];
    for (term, local) in locals.iter().enumerate() {
        local.sides().iter().for_each(|side| names[side.piece].push(name(term)));
    }
    let send = |names: &mut Vec<Vec<Name>>, link: &Link, message: &mut Vec<f64>| {
        let own = link.nodes.iter().flat_map(|&piece| &names[piece as usize]);
        message.extend(own.flat_map(|&(rank, place)| [rank, place].map(f64::from)));
    };
    pieces.by_pieces.exchange(comm, &mut names, send, |names, link, mut message| {
        for &piece in &link.nodes {
            let sides = take(&mut message, 2 * pieces.all[piece as usize].places_on(link.other as u32).len());
            names[piece as usize].extend(sides.chunks_exact(2).map(|name| (name[0] as u32, name[1] as u32)));
        }
    });
    for names in &mut names {
        names.sort_unstable();
        names.dedup();
    }
    names
}

/// The sum of a group's terms, and the pieces of what it leaves: the blocks that the same groups share.
fn merge(comm: &Comm, terms: &[Vec<Shared>]) -> (Merged, Term) {
    let mut by_sharers = BTreeMap::<&[Name], Vec<Block>>::new();
    for (block, names) in BTreeMap::from_iter(terms.iter().flatten().map(|(block, names)| (*block, names))) {
        by_sharers.entry(names).or_default().push(block);
    }
    let mut pieces = Vec::from_iter(by_sharers.into_iter().map(|(names, blocks)| {
        let spread = spread(comm, names.iter().map(|name| name.0 as usize));
        let block = Block { spread, key: blocks[0].key, size: blocks.iter().map(|block| block.size).sum() };
        (names.len() > 1, block, Vec::from_iter(names.iter().map(|name| name.0)), blocks)
    }));
    pieces.sort_unstable();
    let blocks = Vec::from_iter(pieces.iter().flat_map(|piece| piece.3.iter().copied()));
    let eliminated = pieces.iter().filter(|piece| !piece.0).map(|piece| piece.3.len()).sum();
    let terms = Vec::from_iter(terms.iter().map(|term| Vec::from_iter(term.iter().map(|shared| shared.0))));
    let kept = pieces.into_iter().filter(|piece| piece.0).map(|(_, block, ranks, _)| (block, ranks));
    (Merged::new(&terms, &blocks, eliminated), kept.collect())
}

impl Groups {
    /// All ranks together have `total` terms.
    /// # Collective
    pub fn new(comm: &Comm, pieces: &Pieces, locals: &[Local], total: usize, most_direct_terms: u64) -> Self {
        let fits = |ranks: &Range<usize>| ranks.len() * total <= MOST_TERMS * comm.size();
        let ranks = groups(comm.size(), comm.rank()).find(fits).unwrap_or(comm.rank()..comm.rank() + 1);
        let ranges = |count: usize| if ranks.len() == 1 { divide(0..count) } else { Vec::from_iter(Some(0..count)) };
        let own = ranges(locals.len());
        let name = |term| (ranks.start as u32, own.partition_point(|range| range.end <= term) as u32);
        let names = sharers(comm, pieces, locals, name);
        let describe = |local: &Local| -> Vec<Shared> {
            local.constrained(pieces).map(|(piece, block)| (block, names[piece].clone())).collect()
        };
        let arrived = comm.route(vec![(ranks.start, Vec::from_iter(locals.iter().map(describe)))]);

        let size = |term: &Vec<Shared>| term.iter().map(|shared| shared.0.size).sum::<usize>();
        let lengths = arrived.iter().map(|(_, terms)| terms.iter().map(size).sum()).collect();
        let terms = Vec::from_iter(arrived.into_iter().flat_map(|(_, terms)| terms));
        let (groups, kept): (_, Vec<_>) = (ranges(terms.len()).into_iter().filter(|range| !range.is_empty()))
            .map(|range| {
                let (merged, kept) = merge(comm, &terms[range.clone()]);
                ((range, merged), kept)
            })
            .unzip();
        let next = Bddc::new(comm, &kept, most_direct_terms);
        Self {
            sizes: terms.iter().map(size).collect(),
            lengths,
            groups,
            next,
            ranks,
            room: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    /// The first rank appends the others' values to its own, and they are left with none.
    fn gather(&self, comm: &Comm, values: &mut Vec<f64>) {
        if comm.rank() == self.ranks.start {
            let mut arrived = Vec::from_iter(self.ranks.clone().skip(1).map(|rank| (rank, Vec::new())));
            comm.swap([], &mut arrived);
            arrived.iter().for_each(|(_, theirs)| values.extend_from_slice(theirs));
        } else {
            comm.swap([(self.ranks.start, &std::mem::take(values)[..])], &mut []);
        }
    }

    /// Undoes [`Groups::gather`] for a vector.
    fn scatter(&self, comm: &Comm, vector: &mut Vec<f64>) {
        if comm.rank() == self.ranks.start {
            let mut rest = &vector[..];
            let parts = Vec::from_iter(self.ranks.clone().zip(self.lengths.iter().map(|&own| take(&mut rest, own))));
            comm.swap(parts[1..].iter().copied(), &mut []);
            vector.truncate(self.lengths[0]);
        } else {
            let mut arrived = [(self.ranks.start, Vec::new())];
            comm.swap([], &mut arrived);
            [(_, *vector)] = arrived;
        }
    }

    /// Takes each term's lower triangle, by columns and in the precision `T`. Returns this rank's operations.
    /// # Collective
    pub fn factorise<'a, T: Real>(
        &mut self,
        comm: &Comm,
        terms: impl Iterator<Item = &'a [f64]>,
        guard: &mut Pivots,
    ) -> f64 {
        let (mut terms, mut arrived, mut flops) = (Vec::from_iter(terms), Vec::new(), 0.0);
        if comm.rank() != self.ranks.start {
            arrived = terms.concat();
        }
        self.gather(comm, &mut arrived);
        let mut rest = &arrived[..];
        terms.extend(self.sizes.iter().skip(terms.len()).map(|size| take(&mut rest, words::<T>(size * size))));
        for (index, (own, merged)) in self.groups.iter_mut().enumerate() {
            let matrices = terms[own.clone()].iter().copied().map(bytemuck::cast_slice);
            let remainder = merged.factorise_in::<T>(&mut self.room, matrices, guard, &mut self.scratch);
            self.next.take(index, remainder, guard);
            flops += merged.flops();
        }
        flops + self.next.finish::<T>(comm, guard)
    }

    /// As [`Bddc::solve`].
    /// # Collective
    pub fn solve(&mut self, comm: &Comm, vector: &mut Vec<f64>) {
        self.gather(comm, vector);
        let (mut forces, mut kept) = (&vector[..], Vec::new());
        for (terms, merged) in &mut self.groups {
            merged.forward(&[take(&mut forces, self.sizes[terms.clone()].iter().sum())], &mut self.scratch);
            kept.extend_from_slice(merged.kept(1)[0]);
        }
        self.next.solve(comm, &mut kept);
        let (mut kept, mut rest) = (&kept[..], &mut vector[..]);
        for (terms, merged) in &mut self.groups {
            let [own, ..] = merged.kept(1);
            own.copy_from_slice(take(&mut kept, own.len()));
            merged.backward(
                rest.split_off_mut(..self.sizes[terms.clone()].iter().sum()).as_mut_slice(),
                &mut self.scratch,
            );
        }
        self.scatter(comm, vector);
    }
}
