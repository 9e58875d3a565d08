//! The unknowns of each front, and how a front's remainder reaches its parent. Ranks work this out for
//! themselves, from lists that they trade with one partner on each level.

use std::collections::BTreeMap;
use std::ops::Range;

use partition::{Comm, Key};
use serde::{Deserialize, Serialize};

use super::grid::{Grid, Shape};

/// Unknowns that all occur in the same terms. Blocks are eliminated in their sorted order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Block {
    /// From [`spread`].
    pub spread: usize,
    /// A name that all ranks agree on.
    pub key: Key,
    pub size: usize,
}

/// METIS bisects the parts in the same way, so the ranks of a group hold one compact piece of the mesh.
pub fn halves(group: &Range<usize>) -> [Range<usize>; 2] {
    let middle = group.start + group.len() / 2;
    [group.start..middle, middle..group.end]
}

/// The groups that hold `rank`, from all ranks down to itself alone.
pub fn groups(ranks: usize, rank: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::successors(Some(0..ranks), move |group| {
        halves(group).into_iter().find(|half| group.len() > 1 && half.contains(&rank))
    })
}

/// The number of ranks in the smallest group that has this rank and all `others`.
pub fn spread(comm: &Comm, others: impl Iterator<Item = usize> + Clone) -> usize {
    let has_all = |group: &Range<usize>| others.clone().all(|other| group.contains(&other));
    groups(comm.size(), comm.rank()).take_while(has_all).last().map_or(comm.size(), |group| group.len())
}

/// What a group tells the other half of the next larger group.
#[derive(Serialize, Deserialize)]
struct Half {
    front: Shape,
    /// The blocks of the front's remainder.
    kept: Vec<Block>,
    /// The entries that each of its ranks sends in a factorisation, up to that remainder.
    sent: Vec<usize>,
}

/// A front for the ranks of `group`, and its [`Half::sent`]. It goes to those that send least, where what a rank
/// keeps of a child's remainder counts twice: it is neither sent nor received.
fn place(group: &Range<usize>, halves: &[Half; 2], pivots: usize, rows: usize) -> (Shape, Vec<usize>) {
    let (mut sent, mut pending) = ([&halves[0].sent[..], &halves[1].sent].concat(), vec![0; group.len()]);
    for Half { front, .. } in halves {
        let [_, remainder] = front.entries_sent();
        front.grid.ranks.iter().for_each(|rank| pending[rank - group.start] = remainder);
    }
    sent.iter_mut().zip(&pending).for_each(|(sent, pending)| *sent += pending);
    let choose = |count: usize| {
        let mut members = Vec::from_iter(0..group.len());
        members.sort_by_key(|&member| sent[member] as i64 - (2 * pending[member] / count) as i64);
        members[..count].iter().map(|member| group.start + member).collect()
    };
    let front = Shape::new(Grid::new(rows, group.len(), choose), pivots, rows);
    let [factor, _] = front.entries_sent();
    for member in front.grid.ranks.iter().map(|rank| rank - group.start) {
        sent[member] = sent[member] + factor - pending[member] / front.grid.ranks.len();
    }
    (front, sent)
}

/// Rows of a child that lie in one of its strips and in one of its parent's.
pub struct Run {
    pub from_strip: usize,
    /// Counted from the start of `from_strip`.
    pub rows: Range<usize>,
    pub to_strip: usize,
    /// The same rows in the parent, counted from the start of `to_strip`. They rise.
    pub places: Vec<u32>,
}

/// What travels between this rank and another.
pub struct Route {
    pub rank: usize,
    /// The runs of the rows and of the columns of each patch of a child's remainder.
    pub patches: Vec<[usize; 2]>,
}

/// Routes from this rank's tiles of its child, and to its tiles of the parent.
pub struct Routes {
    pub outgoing: Vec<Route>,
    pub incoming: Vec<Route>,
}

/// How the two fronts below a group's front join it.
pub struct Junction {
    pub runs: Vec<Run>,
    pub of_matrix: Routes,
    /// The patches on the diagonal, whose holders keep the vectors.
    pub of_vectors: Routes,
}

/// `places` has the parent's row for each of the child's rows past its pivots.
fn runs(child: &Shape, parent: &Shape, places: &[usize]) -> Vec<Run> {
    let mut runs = Vec::new();
    for (from_strip, rows) in child.strips.iter().enumerate().skip(child.strip_of(child.pivots)) {
        let (places, mut start) = (&places[rows.start - child.pivots..rows.end - child.pivots], 0);
        for run in places.chunk_by(|&a, &b| parent.strip_of(a) == parent.strip_of(b)) {
            let to_strip = parent.strip_of(run[0]);
            let places = run.iter().map(|place| (place - parent.strips[to_strip].start) as u32).collect();
            runs.push(Run { from_strip, rows: start..start + run.len(), to_strip, places });
            start += run.len();
        }
    }
    runs
}

impl Junction {
    fn new(rank: usize, halves: &[Half; 2], blocks: &[Block], parent: &Shape) -> Self {
        let (starts, mut all) = (block_starts(blocks), Vec::new());
        let [mut outgoing, mut incoming]: [BTreeMap<usize, Vec<[usize; 2]>>; 2] = Default::default();
        for Half { front: child, kept, .. } in halves {
            let rows_of = |block: &Block| {
                let index = blocks.partition_point(|other| other < block);
                starts[index]..starts[index + 1]
            };
            let first = all.len();
            all.extend(runs(child, parent, &kept.iter().flat_map(rows_of).collect::<Vec<_>>()));
            for [i, j] in (first..all.len()).flat_map(|j| (j..all.len()).map(move |i| [i, j])) {
                let from = child.rank(all[i].from_strip, all[j].from_strip);
                let to = parent.rank(all[i].to_strip, all[j].to_strip);
                if from == rank {
                    outgoing.entry(to).or_default().push([i, j]);
                }
                if to == rank {
                    incoming.entry(from).or_default().push([i, j]);
                }
            }
        }
        let routes = |is_wanted: fn(&[usize; 2]) -> bool| {
            let [outgoing, incoming] = [&outgoing, &incoming].map(|by_rank| {
                let route = |(&rank, patches): (_, &Vec<_>)| Route {
                    rank,
                    patches: patches.iter().copied().filter(is_wanted).collect(),
                };
                by_rank.iter().map(route).filter(|route| !route.patches.is_empty()).collect()
            });
            Routes { outgoing, incoming }
        };
        Self { runs: all, of_matrix: routes(|_| true), of_vectors: routes(|[i, j]| i == j) }
    }
}

/// Where each block begins, and then where the last one ends.
pub fn block_starts(blocks: &[Block]) -> Vec<usize> {
    let ends = blocks.iter().scan(0, |end, block| {
        *end += block.size;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

/// The fronts from this rank's own, which has the sorted blocks `shared` and no pivots, up to that of all ranks,
/// and the junction below each but the first.
/// # Collective
pub fn plan(comm: &Comm, shared: &[Block]) -> (Vec<Shape>, Vec<Junction>) {
    let (rank, size) = (comm.rank(), |blocks: &[Block]| blocks.iter().map(|block| block.size).sum::<usize>());
    let own = Shape::whole(rank, size(shared));
    let (mut shapes, mut junctions) = (vec![own.clone()], Vec::new());
    let mut below = Half { front: own, kept: shared.to_vec(), sent: vec![0] };
    let chain: Vec<_> = groups(comm.size(), rank).filter(|group| group.len() > 1).collect();
    for group in chain.iter().rev() {
        let [left, right] = halves(group);
        let (near, far) = if left.contains(&rank) { (&left, &right) } else { (&right, &left) };
        // Where the halves differ by a rank, the smaller one's last serves two.
        let partner =
            |rank: usize, of: &Range<usize>, other: &Range<usize>| (other.start + rank - of.start).min(other.end - 1);
        let served: Vec<usize> = far.clone().filter(|&other| partner(other, far, near) == rank).collect();
        let other = comm.trade(&below, &served, partner(rank, near, far));
        let halves = if left.contains(&rank) { [below, other] } else { [other, below] };

        let mut blocks = [&halves[0].kept[..], &halves[1].kept].concat();
        blocks.sort_unstable();
        blocks.dedup();
        let eliminated = blocks.partition_point(|block| block.spread <= group.len());
        let (shape, sent) = place(group, &halves, size(&blocks[..eliminated]), size(&blocks));
        junctions.push(Junction::new(rank, &halves, &blocks, &shape));
        shapes.push(shape.clone());
        below = Half { front: shape, kept: blocks.split_off(eliminated), sent };
    }
    (shapes, junctions)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_halve_down_to_one_rank() {
        assert_eq!(groups(7, 4).collect::<Vec<_>>(), [0..7, 3..7, 3..5, 4..5]);
        assert_eq!(groups(1, 0).count(), 1);
    }
}
