//! Where a run's time, memory and messages go.

use std::time::Instant;

use linear::Work;
use model::record::{RankWork, Summary};
use partition::Comm;

pub struct Ledger {
    started: Instant,
    pub start_up: f64,
    pub mesh: f64,
    pub set_up: f64,
    pub output: f64,
    pub report: f64,
}

/// Runs `task` and adds its time to `account`.
pub fn timed<T>(account: &mut f64, task: impl FnOnce() -> T) -> T {
    let clock = Instant::now();
    let result = task();
    *account += clock.elapsed().as_secs_f64();
    result
}

/// The most memory that this process has held.
fn peak_memory_mib() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kib =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix("kB")?.trim().parse().ok());
    kib.unwrap_or(0.0) / 1024.0
}

impl Ledger {
    pub fn new(started: Instant) -> Self {
        Self { started, start_up: started.elapsed().as_secs_f64(), mesh: 0.0, set_up: 0.0, output: 0.0, report: 0.0 }
    }

    pub fn elapsed(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Fills in the summary's counts, and its times, which are the root's.
    /// # Collective
    pub fn close(&self, comm: &Comm, work: &Work, cells: usize, summary: &mut Summary) {
        let traffic = comm.traffic();
        let (messages, bytes, collectives) = (traffic.messages, traffic.bytes, traffic.collectives);
        let own = RankWork { cells: cells as u64, factor_flops: work.flops, messages, bytes, collectives };
        (summary.per_rank, summary.peak_memory_mib) = comm.gather((own, peak_memory_mib())).into_iter().unzip();
        (summary.newton, summary.factorisations) = (work.iterations, work.factorisations);
        (summary.krylov, summary.krylov_max, summary.coarse_unknowns) =
            (work.krylov, work.krylov_max, work.coarse_unknowns);
        summary.replaced_pivots = work.replaced_pivots;
        let phases = [
            ("start_up", self.start_up),
            ("mesh", self.mesh),
            ("set_up", self.set_up),
            ("assembly", work.assembly_seconds),
            ("factorisation", work.factorisation_seconds),
            ("preconditioner", work.preconditioner_seconds),
            ("solves", work.solve_seconds),
            ("output", self.output),
            ("report", self.report),
        ];
        let total = self.elapsed();
        let rest = (total - phases.iter().map(|phase| phase.1).sum::<f64>()).max(0.0);
        let all = phases.into_iter().chain([("updates", rest), ("total", total)]);
        summary.seconds = all.map(|(name, seconds)| (name.to_owned(), seconds)).collect();
    }
}
