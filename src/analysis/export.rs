//! Writes a run's linear systems, and the time that each took, so that other solvers can be given the same work.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::problem::Problem;
use crate::failure::Failure;
use crate::mesh::{LocalMesh, Point};
use crate::record::Work;

#[derive(Serialize)]
struct Timing {
    index: u64,
    /// Without assembly.
    factor_seconds: f64,
    solve_seconds: f64,
    krylov: u64,
}

pub struct Export {
    directory: PathBuf,
    /// The factorisations whose matrices are written, counted from 0.
    wanted: Vec<u64>,
    positions: Vec<Point>,
    numbers: Vec<u64>,
    timings: Vec<Timing>,
    /// The lower triangle of this rank's matrix, by its own unknowns.
    pub entries: Vec<(usize, usize, f64)>,
}

impl Export {
    /// # Collective
    pub fn new(problem: &Problem, mesh: &LocalMesh, directory: PathBuf, wanted: Vec<u64>) -> Self {
        let (positions, numbers) = (problem.space.node_positions(mesh), problem.space.node_numbers(problem.comm));
        Self { directory, wanted, positions, numbers, timings: Vec::new(), entries: Vec::new() }
    }

    pub fn wants(&self, index: u64) -> bool {
        self.wanted.contains(&index)
    }

    /// Times a solve with the factors just made; `before` is the work before them.
    /// # Collective
    pub fn record(&mut self, problem: &mut Problem, before: Work) -> Result<(), Failure> {
        let (comm, factored, mut load) = (problem.comm, problem.solver.work, problem.space.scaled_load.clone());
        problem.solve(&mut [&mut load.clone()], 1e-6);
        let solved = std::mem::replace(&mut problem.solver.work, factored);
        let factoring = |work: Work| work.factor_seconds + work.preconditioner_seconds;
        let [factor_seconds, solve_seconds] =
            comm.max([factoring(factored) - factoring(before), solved.solve_seconds - factored.solve_seconds]);
        self.timings.push(Timing {
            index: before.factorisations,
            factor_seconds,
            solve_seconds,
            krylov: solved.krylov - factored.krylov,
        });
        problem.space.layout.sum_copies(comm, &mut load, problem.space.layout.width);
        let nodes = comm.total(problem.space.layout.owned.iter().filter(|&&owned| owned).count() as u64);
        let written = self.write(problem, before.factorisations, &load, nodes);
        comm.agree(
            written.map_err(|error| Failure::Run(format!("cannot write to {}: {error}", self.directory.display()))),
        )
    }

    fn write(&mut self, problem: &Problem, index: u64, load: &[f64], nodes: u64) -> io::Result<()> {
        fs::create_dir_all(&self.directory)?;
        if problem.comm.is_root() {
            fs::write(self.directory.join("timings.json"), serde_json::to_string(&self.timings)?)?;
        }
        if !self.wants(index) {
            return Ok(());
        }
        let (directory, dim) = (self.directory.join(format!("system-{index}")), problem.space.layout.width);
        fs::create_dir_all(&directory)?;
        let create =
            |ending| File::create(directory.join(format!("rank-{}.{ending}", problem.comm.rank()))).map(BufWriter::new);
        let (mut matrix, size, entries) = (create("mtx")?, nodes * dim as u64, std::mem::take(&mut self.entries));
        writeln!(matrix, "%%MatrixMarket matrix coordinate real symmetric\n{size} {size} {}", entries.len())?;
        for (row, column, value) in entries {
            let [i, j] = [row, column].map(|own| self.numbers[own / dim] * dim as u64 + (own % dim) as u64 + 1);
            writeln!(matrix, "{} {} {value:e}", i.max(j), i.min(j))?;
        }
        let mut list = create("nodes")?;
        for ((position, load), _) in
            self.positions.iter().zip(load.chunks(dim)).zip(&problem.space.layout.owned).filter(|node| *node.1)
        {
            let numbers: Vec<_> = position.iter().chain(load).map(|value| format!("{value:e}")).collect();
            writeln!(list, "{}", numbers.join(" "))?;
        }
        matrix.flush().and(list.flush())
    }
}
