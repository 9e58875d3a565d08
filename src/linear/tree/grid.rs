//! Which rank holds which tiles of a front.
//!
//! The rows, and the columns alike, are cut into strips, which are dealt in turn to the lines of a square grid. The
//! tile of strips i and j belongs to the cell of their two lines. As a rule a rank holds a cell and its mirror
//! image, which need the same two lines of each panel. Of P ranks, only about √(2P) then need any one line.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The most rows in a strip: enough for a fast matrix product.
pub const STRIP_ROWS: usize = 128;
/// The fewest strips on each of several lines: enough to share a triangle evenly.
const LINE_STRIPS: usize = 4;
/// With fewer rows than this on each line, a front's messages cost more than its arithmetic.
const LINE_ROWS: usize = 300;
/// The share of the ranks at hand that a grid must keep busy.
const LEAST_USE: f64 = 0.8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Grid {
    pub lines: usize,
    cells_per_rank: usize,
    pub ranks: Vec<usize>,
}

impl Grid {
    /// On as many of `at_hand` ranks as a front of so many rows repays. `choose` names that many.
    pub fn new(rows: usize, at_hand: usize, choose: impl FnOnce(usize) -> Vec<usize>) -> Self {
        let ranks = (rows.pow(2) / (2 * LINE_ROWS.pow(2))).clamp(1, at_hand);
        let lines = |cells_per_rank: usize| (cells_per_rank * ranks).isqrt();
        let fits = |&cells: &usize| lines(cells).pow(2) as f64 >= LEAST_USE * (cells * ranks) as f64;
        let cells_per_rank = [2, 1, 3].into_iter().find(fits).unwrap_or(4);
        let lines = lines(cells_per_rank);
        Self { lines, cells_per_rank, ranks: choose(lines.pow(2).div_ceil(cells_per_rank)) }
    }

    /// The holder of the tiles whose rows are on one line and whose columns are on another.
    pub fn rank(&self, row: usize, column: usize) -> usize {
        // Each cell is counted next to its mirror image, and the diagonal last.
        let (high, low) = (row.max(column), row.min(column));
        let cell = match row == column {
            true => self.lines * (self.lines - 1) + row,
            false => high * (high - 1) + 2 * low + usize::from(row < column),
        };
        self.ranks[cell / self.cells_per_rank]
    }

    /// The ranks with a cell in a line's row or column, in rising order.
    pub fn team(&self, line: usize) -> Vec<usize> {
        let mut ranks: Vec<_> = (0..self.lines).flat_map(|at| [self.rank(line, at), self.rank(at, line)]).collect();
        ranks.sort_unstable();
        ranks.dedup();
        ranks
    }
}

/// A front: its first `pivots` rows are eliminated, and the rest pass to its parent.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shape {
    pub pivots: usize,
    pub strips: Vec<Range<usize>>,
    pub grid: Grid,
    /// Where each strip begins if the rows are listed line by line; then, in the same turn, where each line ends.
    places: Vec<usize>,
}

impl Shape {
    pub fn new(grid: Grid, pivots: usize, rows: usize) -> Self {
        let strip_rows = if grid.lines > 1 { STRIP_ROWS.min(rows / (LINE_STRIPS * grid.lines)) } else { STRIP_ROWS };
        let cut = |rows: Range<usize>| {
            let count = rows.len().div_ceil(strip_rows);
            let edge = move |index: usize| rows.start + index * (rows.end - rows.start) / count;
            (0..count).map(move |index| edge(index)..edge(index + 1))
        };
        Self::of_strips(pivots, cut(0..pivots).chain(cut(pivots..rows)).collect(), grid)
    }

    /// One tile with no pivots.
    pub fn whole(rank: usize, rows: usize) -> Self {
        Self::of_strips(0, std::iter::once(0..rows).collect(), Grid::new(rows, 1, |_| vec![rank]))
    }

    fn of_strips(pivots: usize, strips: Vec<Range<usize>>, grid: Grid) -> Self {
        let (mut places, mut next) = (vec![0; strips.len() + grid.lines], 0);
        for strip in (0..grid.lines).flat_map(|line| (line..strips.len() + grid.lines).step_by(grid.lines)) {
            places[strip] = next;
            next += strips.get(strip).map_or(0, Range::len);
        }
        Self { pivots, strips, grid, places }
    }

    pub fn rows(&self) -> usize {
        self.strips.last().map_or(0, |strip| strip.end)
    }

    /// The entries that each of the grid's ranks sends, on average: of the factor, and of the remainder.
    pub fn entries_sent(&self) -> [usize; 2] {
        let (rest, ranks) = ((self.rows() - self.pivots).pow(2) / 2, self.grid.ranks.len());
        [(self.rows().pow(2) / 2 - rest) * (self.grid.team(0).len() - 1) / ranks, rest / ranks]
    }

    pub fn strip_of(&self, row: usize) -> usize {
        self.strips.partition_point(|strip| strip.end <= row)
    }

    pub fn line(&self, strip: usize) -> usize {
        strip % self.grid.lines
    }

    /// The holder of the tile of two strips.
    pub fn rank(&self, row: usize, column: usize) -> usize {
        self.grid.rank(self.line(row), self.line(column))
    }

    /// A strip's rows, among all rows listed line by line.
    pub fn places(&self, strip: usize) -> Range<usize> {
        self.places[strip]..self.places[strip] + self.strips[strip].len()
    }

    /// Likewise the rows of a line, from strip `first` on.
    pub fn tail(&self, line: usize, first: usize) -> Range<usize> {
        let lines = self.grid.lines;
        let place = |first: usize| self.places[first + (line + lines - first % lines) % lines];
        place(first)..place(self.strips.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_front_is_shared_evenly_within_its_group() {
        for ranks in 1..70 {
            let grid = Grid::new(20_000, ranks, |count| (8..8 + count).collect());
            let (shape, mut tiles) = (Shape::new(grid, 9000, 20_000), vec![0; ranks]);
            assert!(shape.strips.iter().any(|strip| strip.start == 9000) && shape.rows() == 20_000);
            (0..shape.strips.len()).for_each(|i| (0..i).for_each(|j| tiles[shape.rank(i, j) - 8] += 1));
            let most = tiles.iter().max().unwrap() * ranks;
            assert!(most as f64 <= 1.35 * tiles.iter().sum::<usize>() as f64, "{tiles:?}");
        }
    }

    #[test]
    fn few_ranks_need_each_line() {
        let grid = Grid::new(20_000, 1000, |count| (0..count).collect());
        assert!(grid.lines == 44 && (0..44).all(|line| grid.team(line).len() == 44));
    }
}
