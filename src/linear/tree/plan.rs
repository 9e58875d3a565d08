//! Which rank holds which rows of each front, and how a front's remainder reaches its parent. Ranks work
//! this out for themselves, from lists that they trade with one partner on each level.

use std::ops::Range;

use partition::{Comm, Key};
use serde::{Deserialize, Serialize};

/// The most rows in a strip: enough for a fast matrix product, and few enough to share the work evenly.
const STRIP_ROWS: usize = 128;
/// With fewer rows than this for each rank, a front's messages cost more than its arithmetic.
const ROWS_PER_RANK: usize = 192;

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
fn halves(group: &Range<usize>) -> [Range<usize>; 2] {
    let middle = group.start + group.len() / 2;
    [group.start..middle, middle..group.end]
}

/// The groups that hold `rank`, from all ranks down to itself alone.
fn groups(ranks: usize, rank: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::successors(Some(0..ranks), move |group| {
        halves(group).into_iter().find(|half| group.len() > 1 && half.contains(&rank))
    })
}

/// The number of ranks in the smallest group that has this rank and all `others`.
pub fn spread(comm: &Comm, others: impl Iterator<Item = usize> + Clone) -> usize {
    let has_all = |group: &Range<usize>| others.clone().all(|other| group.contains(&other));
    groups(comm.size(), comm.rank()).take_while(has_all).last().map_or(comm.size(), |group| group.len())
}

/// Consecutive rows of a lower triangle. Their rank stores them by columns, up to the end of their diagonal block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Strip {
    pub rows: Range<usize>,
    pub rank: usize,
}

/// A front: its first `pivots` rows are eliminated, and the rest pass to its parent.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shape {
    pub pivots: usize,
    pub strips: Vec<Strip>,
}

impl Shape {
    fn new(group: &Range<usize>, pivots: usize, rows: usize) -> Self {
        let cut = |rows: Range<usize>| {
            let count = rows.len().div_ceil(STRIP_ROWS);
            let edge = move |index: usize| rows.start + index * (rows.end - rows.start) / count;
            (0..count).map(move |index| edge(index)..edge(index + 1))
        };
        let ranges: Vec<_> = cut(0..pivots).chain(cut(pivots..rows)).collect();
        let (team, count) = ((rows / ROWS_PER_RANK).clamp(1, group.len()), ranges.len());
        let strip = |(index, rows): (usize, Range<usize>)| {
            // Later strips are longer, so they are dealt first, back and forth.
            let turn = (count - 1 - index) % (2 * team);
            let member = turn.min(2 * team - 1 - turn);
            // No two groups have the same middle, so small teams fall on different ranks.
            Strip { rows, rank: group.start + (group.len() / 2 + member) % group.len() }
        };
        Self { pivots, strips: ranges.into_iter().enumerate().map(strip).collect() }
    }

    pub fn rows(&self) -> usize {
        self.strips.last().map_or(0, |strip| strip.rows.end)
    }

    pub fn strip_of(&self, row: usize) -> usize {
        self.strips.partition_point(|strip| strip.rows.end <= row)
    }
}

/// Rows of a child that lie in one of its strips and in one of its parent's.
#[derive(Clone, Debug)]
pub struct Run {
    pub rows: Range<usize>,
    pub from_strip: usize,
    pub to_strip: usize,
}

/// The runs of one child that travel between this rank and another.
pub struct Route {
    pub rank: usize,
    pub child: usize,
    pub runs: Vec<Run>,
}

pub struct Child {
    pub pivots: usize,
    /// The parent's row for each row past the pivots. They rise.
    pub places: Vec<u32>,
}

impl Child {
    pub fn places(&self, rows: &Range<usize>) -> &[u32] {
        &self.places[rows.start - self.pivots..rows.end - self.pivots]
    }
}

/// How the two fronts below a group's front join it.
pub struct Junction {
    pub children: Vec<Child>,
    /// From this rank's strips of its child.
    pub outgoing: Vec<Route>,
    /// To this rank's strips of the parent.
    pub incoming: Vec<Route>,
}

fn add_run(routes: &mut Vec<Route>, rank: usize, child: usize, run: Run) {
    match routes.iter_mut().find(|route| route.rank == rank) {
        Some(route) => route.runs.push(run),
        None => routes.push(Route { rank, child, runs: vec![run] }),
    }
}

impl Junction {
    fn new(rank: usize, halves: &[(Shape, Vec<Block>); 2], blocks: &[Block], parent: &Shape) -> Self {
        let starts = block_starts(blocks);
        let mut this = Self { children: Vec::new(), outgoing: Vec::new(), incoming: Vec::new() };
        for (child, (shape, kept)) in halves.iter().enumerate() {
            let rows_of = |block: &Block| {
                let index = blocks.partition_point(|other| other < block);
                starts[index] as u32..starts[index + 1] as u32
            };
            let places: Vec<u32> = kept.iter().flat_map(rows_of).collect();
            let strips = |row: usize| (shape.strip_of(row), parent.strip_of(places[row - shape.pivots] as usize));
            let mut start = shape.pivots;
            while start < shape.rows() {
                let (from_strip, to_strip) = strips(start);
                let length = (start..shape.rows()).take_while(|&row| strips(row) == (from_strip, to_strip)).count();
                let run = Run { rows: start..start + length, from_strip, to_strip };
                let (from, to) = (shape.strips[from_strip].rank, parent.strips[to_strip].rank);
                if from == rank {
                    add_run(&mut this.outgoing, to, child, run.clone());
                }
                if to == rank {
                    add_run(&mut this.incoming, from, child, run);
                }
                start += length;
            }
            this.children.push(Child { pivots: shape.pivots, places });
        }
        this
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
    let own = Shape { pivots: 0, strips: vec![Strip { rows: 0..size(shared), rank }] };
    let (mut shapes, mut junctions, mut below) = (vec![own.clone()], Vec::new(), (own, shared.to_vec()));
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

        let mut blocks = [&halves[0].1[..], &halves[1].1].concat();
        blocks.sort_unstable();
        blocks.dedup();
        let eliminated = blocks.partition_point(|block| block.spread <= group.len());
        let shape = Shape::new(group, size(&blocks[..eliminated]), size(&blocks));
        junctions.push(Junction::new(rank, &halves, &blocks, &shape));
        shapes.push(shape.clone());
        below = (shape, blocks.split_off(eliminated));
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

    #[test]
    fn a_large_front_is_shared_evenly_within_its_group() {
        let shape = Shape::new(&(8..13), 3000, 7000);
        assert!(shape.strips.iter().any(|strip| strip.rows.start == 3000) && shape.rows() == 7000);
        for rank in 8..13 {
            let own = shape.strips.iter().filter(|strip| strip.rank == rank);
            let share = own.map(|strip| strip.rows.len() * strip.rows.end).sum::<usize>() as f64 / (7000.0 * 3500.0);
            assert!((share - 0.2).abs() < 0.02, "rank {rank} holds {share}");
        }
    }
}
