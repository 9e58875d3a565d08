//! A dense front whose tiles lie on several ranks: its Cholesky factor, and the sweeps of a solve.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, MatMut, MatRef, Par};
use partition::Comm;

use super::grid::{STRIP_ROWS, Shape};
use super::team::Teams;
use crate::columns::MOST_COLUMNS;
use crate::dense;
use crate::pivots::Pivots;

/// This rank's tiles in one strip of columns. Each matrix is stored by columns.
#[derive(Default)]
struct Panel {
    /// The tile on the diagonal, if this rank holds it. That rank is the strip's keeper.
    triangle: Vec<f64>,
    /// For some lines, all their rows below the triangle.
    tails: Vec<(usize, Vec<f64>)>,
}

pub struct Front {
    pub shape: Shape,
    panels: Vec<Panel>,
    /// The diagonal before any elimination in the tree, at [`Shape::places`]. The keepers hold it.
    pub diagonal: Vec<f64>,
    /// Right-hand sides, likewise. During a sweep other ranks hold terms or copies of them.
    pub vectors: [Vec<f64>; MOST_COLUMNS],
    teams: Teams,
    /// The triangle that is being eliminated.
    triangle: Vec<f64>,
}

impl Panel {
    fn new(rank: usize, shape: &Shape, strip: usize) -> Self {
        let width = shape.strips[strip].len();
        let own = (0..shape.grid.lines).filter(|&line| shape.grid.rank(line, shape.line(strip)) == rank);
        let tails = own.map(|line| (line, vec![0.0; shape.tail(line, strip + 1).len() * width]));
        Self {
            triangle: vec![0.0; if shape.rank(strip, strip) == rank { width * width } else { 0 }],
            tails: tails.filter(|(_, values)| !values.is_empty()).collect(),
        }
    }
}

impl Front {
    pub fn new(comm: &Comm, shape: Shape, has_values: bool) -> Self {
        let teams = Teams::new(comm, (0..shape.grid.lines).map(|line| shape.grid.team(line)));
        let takes_part = teams.lines().next().is_some();
        let strips = 0..if takes_part && has_values { shape.strips.len() } else { 0 };
        let panels = strips.map(|strip| Panel::new(comm.rank(), &shape, strip)).collect();
        let zeros = vec![0.0; if takes_part { shape.rows() } else { 0 }];
        let vectors = std::array::from_fn(|_| zeros.clone());
        Self { shape, panels, vectors, diagonal: zeros, teams, triangle: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.diagonal.fill(0.0);
        for Panel { triangle, tails } in &mut self.panels {
            tails.iter_mut().map(|tail| &mut tail.1).chain([triangle]).for_each(|values| values.fill(0.0));
        }
    }

    /// This rank's tile of two strips, from its first entry on, and the distance between its columns.
    pub fn tile(&mut self, row: usize, column: usize) -> (&mut [f64], usize) {
        let (Panel { triangle, tails }, line) = (&mut self.panels[column], self.shape.line(row));
        match tails.iter_mut().find(|tail| row > column && tail.0 == line) {
            Some((_, values)) => {
                let tail = self.shape.tail(line, column + 1);
                (&mut values[self.shape.places(row).start - tail.start..], tail.len())
            }
            None => (triangle, self.shape.strips[column].len()),
        }
    }

    /// The strips of pivots; none if this rank takes no part.
    fn pivot_strips(&self) -> Range<usize> {
        0..self.shape.strip_of(self.shape.pivots).min(self.panels.len())
    }

    /// This rank's part of the factorisation's operations.
    pub fn flops(&self) -> f64 {
        let of_panel = |(panel, columns): (&Panel, &Range<usize>)| {
            let before = columns.start.min(self.shape.pivots) as f64;
            let own = if columns.start < self.shape.pivots { columns.len() as f64 } else { 0.0 };
            let below: usize = panel.tails.iter().map(|tail| tail.1.len()).sum();
            panel.triangle.len() as f64 * (before + own / 3.0) + below as f64 * (2.0 * before + own)
        };
        self.panels.iter().zip(&self.shape.strips).map(of_panel).sum()
    }

    /// Eliminates the pivots, a strip at a time.
    pub fn factorise(&mut self, comm: &Comm, guard: &mut Pivots) {
        for strip in self.pivot_strips() {
            self.factorise_panel(comm, strip, guard);
            self.share_panel(comm, strip);
            self.update(strip);
        }
    }

    fn factorise_panel(&mut self, comm: &Comm, strip: usize, guard: &mut Pivots) {
        let (shape, Panel { triangle, tails }) = (&self.shape, &mut self.panels[strip]);
        let (width, line) = (shape.strips[strip].len(), shape.line(strip));
        if !triangle.is_empty() {
            dense::factorise(triangle, width, &self.diagonal[shape.places(strip)], guard);
        }
        if strip + 1 == shape.strips.len() {
            return;
        }
        let Some(message) = self.teams.enter(line, shape.rank(strip, strip)) else { return };
        triangle.chunks_exact(width).enumerate().for_each(|(j, column)| message.extend_from_slice(&column[j..]));
        self.teams.broadcast(comm);
        let mut message = self.teams.message(line);
        self.triangle.resize(width * width, 0.0);
        for (j, column) in self.triangle.chunks_exact_mut(width).enumerate() {
            column[j..].copy_from_slice(super::take(&mut message, width - j));
        }
        for (_, values) in tails {
            let height = values.len() / width;
            let rows = MatMut::from_column_major_slice_mut(values, height, width).transpose_mut();
            solve_lower_triangular_in_place(by_columns(&self.triangle, width), rows, Par::Seq);
        }
    }

    /// Leaves each line of a factored panel as the message of that line's team.
    fn share_panel(&mut self, comm: &Comm, strip: usize) {
        let shape = &self.shape;
        for line in (0..shape.grid.lines).filter(|&line| !shape.tail(line, strip + 1).is_empty()) {
            let message = self.teams.enter(line, shape.grid.rank(line, shape.line(strip)));
            if let (Some(message), Some(tail)) = (message, self.panels[strip].tails.iter().find(|tail| tail.0 == line))
            {
                message.extend_from_slice(&tail.1);
            }
        }
        self.teams.broadcast(comm);
    }

    /// Subtracts the products of a shared panel from the later tiles.
    fn update(&mut self, done: usize) {
        let (shape, teams) = (&self.shape, &self.teams);
        let factor = |line: usize, places: Range<usize>| {
            let all = by_columns(teams.message(line), shape.strips[done].len());
            all.subrows(places.start - shape.tail(line, done + 1).start, places.len())
        };
        for (strip, Panel { triangle, tails }) in self.panels.iter_mut().enumerate().skip(done + 1) {
            let (width, across) = (shape.strips[strip].len(), || factor(shape.line(strip), shape.places(strip)));
            if !triangle.is_empty() {
                dense::subtract_gram(MatMut::from_column_major_slice_mut(triangle, width, width), Accum::Add, across());
            }
            for (line, values) in tails {
                let down = factor(*line, shape.tail(*line, strip + 1));
                let target = MatMut::from_column_major_slice_mut(values, down.nrows(), width);
                matmul(target, Accum::Add, down, across().transpose(), -1.0, Par::Seq);
            }
        }
    }

    /// Has the teams `pass` the rows at `places(line)` of the first `count` vectors, to or from their keepers.
    fn pass(
        &mut self,
        comm: &Comm,
        count: usize,
        pass: fn(&mut Teams, &Comm),
        places: impl Fn(&Shape, usize) -> Range<usize>,
    ) {
        let parts = || {
            (0..self.shape.grid.lines).map(|line| (line, places(&self.shape, line))).filter(|part| !part.1.is_empty())
        };
        for (line, places) in parts() {
            if let Some(message) = self.teams.enter(line, self.shape.grid.rank(line, line)) {
                self.vectors[..count].iter().for_each(|vector| message.extend_from_slice(&vector[places.clone()]));
            }
        }
        pass(&mut self.teams, comm);
        for (line, places) in parts() {
            for (vector, values) in self.vectors.iter_mut().zip(self.teams.message(line).chunks_exact(places.len())) {
                vector[places.clone()].copy_from_slice(values);
            }
        }
    }

    fn pass_strip(&mut self, comm: &Comm, count: usize, pass: fn(&mut Teams, &Comm), strip: usize) {
        self.pass(comm, count, pass, |shape, line| if line == shape.line(strip) { shape.places(strip) } else { 0..0 });
    }

    /// The rows past the pivots.
    fn pass_rest(&mut self, comm: &Comm, count: usize, pass: fn(&mut Teams, &Comm)) {
        let first = self.pivot_strips().end;
        if first > 0 {
            self.pass(comm, count, pass, |shape, line| shape.tail(line, first));
        }
    }

    /// Eliminates the pivots from the first `count` vectors, which are zero outside the strips that this rank keeps.
    pub fn forward(&mut self, comm: &Comm, count: usize) {
        for strip in self.pivot_strips() {
            let (places, width) = (self.shape.places(strip), self.shape.strips[strip].len());
            self.pass_strip(comm, count, Teams::sum, strip);
            let triangle = &self.panels[strip].triangle;
            for vector in self.vectors[..count].iter_mut().filter(|_| !triangle.is_empty()) {
                dense::forward(triangle, width, width, &mut vector[places.clone()]);
            }
            self.pass_strip(comm, count, Teams::broadcast, strip);
            let solved = self.teams.message(self.shape.line(strip));
            for (line, values) in &self.panels[strip].tails {
                for (vector, solved) in self.vectors.iter_mut().zip(solved.chunks_exact(width)) {
                    dense::subtract_product(values, solved, &mut vector[self.shape.tail(*line, strip + 1)]);
                }
            }
        }
        self.pass_rest(comm, count, Teams::sum);
    }

    /// Completes what [`Front::forward`] left, once the keepers of the rows past the pivots hold their solution.
    pub fn backward(&mut self, comm: &Comm, count: usize) {
        self.pass_rest(comm, count, Teams::broadcast);
        for strip in self.pivot_strips().rev() {
            let (places, width) = (self.shape.places(strip), self.shape.strips[strip].len());
            let Panel { triangle, tails } = &self.panels[strip];
            for vector in &mut self.vectors[..count] {
                let sums = &mut [0.0; STRIP_ROWS][..width];
                for (line, values) in tails {
                    dense::add_transposed_product(values, &vector[self.shape.tail(*line, strip + 1)], sums);
                }
                if triangle.is_empty() {
                    vector[places.clone()].fill(0.0);
                }
                dense::add_scaled(&mut vector[places.clone()], -1.0, sums);
            }
            self.pass_strip(comm, count, Teams::sum, strip);
            let triangle = &self.panels[strip].triangle;
            for vector in self.vectors[..count].iter_mut().filter(|_| !triangle.is_empty()) {
                dense::backward(triangle, width, width, &mut vector[places.clone()]);
            }
            self.pass_strip(comm, count, Teams::broadcast, strip);
        }
    }
}

fn by_columns(values: &[f64], width: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len() / width, width)
}
