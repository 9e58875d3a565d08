//! Where an analysis's time and messages go.

use std::time::Instant;

use linear::Work;
use model::record::{RankWork, Summary};
use partition::{Comm, Traffic};

pub struct Ledger {
    started: Instant,
    traffic: Traffic,
    pub work: Work,
    pub mesh: f64,
    pub set_up: f64,
}

/// Runs `task` and adds its time to `account`.
pub fn timed<T>(account: &mut f64, task: impl FnOnce() -> T) -> T {
    let clock = Instant::now();
    let result = task();
    *account += clock.elapsed().as_secs_f64();
    result
}

impl Ledger {
    pub fn new(comm: &Comm) -> Self {
        Self { started: Instant::now(), traffic: comm.traffic(), work: Work::default(), mesh: 0.0, set_up: 0.0 }
    }

    /// Fills in the summary's counts and times. `output` is the observer's time.
    /// # Collective
    pub fn close(&self, comm: &Comm, cells: usize, output: f64, summary: &mut Summary) {
        let (work, before, now) = (self.work, self.traffic, comm.traffic());
        summary.per_rank = comm.gather(RankWork {
            cells: cells as u64,
            factor_flops: work.flops,
            messages: now.messages - before.messages,
            bytes: now.bytes - before.bytes,
            collectives: now.collectives - before.collectives,
        });
        (summary.newton, summary.factorisations) = (work.iterations, work.factorisations);
        (summary.krylov, summary.krylov_max, summary.coarse_unknowns) =
            (work.krylov, work.krylov_max, work.coarse_unknowns);
        summary.replaced_pivots = work.replaced_pivots;
        let phases = [
            ("start_up", 0.0),
            ("mesh", self.mesh),
            ("set_up", self.set_up),
            ("assembly", work.assembly_seconds),
            ("factorisation", work.factorisation_seconds),
            ("preconditioner", work.preconditioner_seconds),
            ("solves", work.solve_seconds),
            ("output", output),
            ("report", 0.0),
            ("updates", 0.0),
        ];
        let all = phases.into_iter().chain([("total", phases.iter().map(|phase| phase.1).sum())]);
        summary.seconds = all.map(|(name, seconds)| (name.to_owned(), seconds)).collect();
        summary.close_seconds(self.started.elapsed().as_secs_f64());
    }
}
