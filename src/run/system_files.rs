//! Linear systems in Matrix Market form, with their timings.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use analysis::solve::{System, Timing};
use base::failure::Failure;

pub fn observer(directory: PathBuf, rank: usize) -> impl FnMut(System) -> Result<(), Failure> {
    let mut timings = Vec::new();
    move |system| {
        let written = write(&directory, rank, &mut timings, system);
        written.map_err(|error| Failure::Run(format!("cannot write to {}: {error}", directory.display())))
    }
}

fn write(
    parent: &Path,
    rank: usize,
    timings: &mut Vec<Timing>,
    System { timing, matrix, nodes }: System,
) -> io::Result<()> {
    let directory = parent.join(format!("system-{}", timing.index));
    timings.push(timing);
    fs::create_dir_all(parent)?;
    if rank == 0 {
        fs::write(parent.join("timings.json"), serde_json::to_string(timings)?)?;
    }
    let Some(matrix) = matrix else { return Ok(()) };
    fs::create_dir_all(&directory)?;
    let create = |ending| File::create(directory.join(format!("rank-{rank}.{ending}"))).map(BufWriter::new);
    let (mut terms, mut list, size) = (create("mtx")?, create("nodes")?, matrix.rows());
    writeln!(terms, "%%MatrixMarket matrix coordinate real symmetric\n{size} {size} {}", matrix.nnz())?;
    for (value, (row, column)) in matrix.triplet_iter() {
        writeln!(terms, "{} {} {value:e}", row + 1, column + 1)?;
    }
    for (position, values) in nodes {
        let numbers: Vec<_> = position.iter().chain(&values).map(|value| format!("{value:e}")).collect();
        writeln!(list, "{}", numbers.join(" "))?;
    }
    terms.flush().and(list.flush())
}
