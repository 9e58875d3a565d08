//! A job from its files to its results: what the program does before an analysis, and after it.

use std::time::Instant;

use analysis::{Outcome, analyse};
use base::failure::Failure;
use base::phase;
use job::Job;
use model::record::{RankWork, Status, Summary};
use partition::{Comm, Traffic};
use report::{Findings, Subject};
use store::Directory;
use store::keeper::REPORT;
use tracing::{error, warn};

use super::closing::closing;
use super::destination::Destination;
use super::files::Files;
use crate::cli::SolveOptions;
use crate::stop::{self, Stop};

/// Returns the exit code, and the closing message if the summary was written. Bad input is found before the earlier
/// results are touched.
/// # Collective
pub fn solve(
    comm: &Comm,
    started: Instant,
    job: &Job,
    options: &SolveOptions,
    directory: &Directory,
) -> Result<(u8, Option<String>), Failure> {
    let now = || started.elapsed().as_secs_f64();
    let (began, loaded, has_mesh) = (now(), import::load(comm, job)?, now());
    let to = Destination { comm, directory, job, fingerprint: &loaded.fingerprint.clone() };
    let (mut files, start) = Files::open(to, options, Stop::new(started, job.time_limit), &loaded)?;
    let Outcome { mut summary, model, mesh, pictures, .. } = analyse(comm, job, loaded, start, &mut files)?;

    stop::note_closing();
    phase::enter("writing the report");
    let solved = now();
    let findings = Findings { summary: &summary, gallery: &pictures, directory: directory.path(), seconds: solved };
    let page = report::of_run(Subject { comm, job, model: &model, mesh: &mesh }, findings);
    // The numbers matter more than their page, and may still fit on the disk.
    let page = directory.write(comm, REPORT, &page).inspect_err(|failure| warn!("{failure}")).ok();
    for (phase, seconds) in [("start_up", began), ("mesh", has_mesh - began), ("report", now() - solved)] {
        summary.add_seconds(phase, seconds);
    }
    count_processes(comm, &mut summary);
    summary.close_seconds(now());
    let written = output::write_summary(comm, directory, &summary);
    match (summary.status, &summary.message) {
        // The first failure is the one to tell.
        (Status::Failed, Some(failure)) => error!("{failure}"),
        _ => written.clone()?,
    }
    let closing = written.is_ok().then(|| closing(&summary, job, directory.path(), page.as_deref()));
    Ok((summary.status.exit_code(), closing))
}

/// Each process's peak memory, and its messages with those before and after the analysis.
/// # Collective
fn count_processes(comm: &Comm, summary: &mut Summary) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kib =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix("kB")?.trim().parse().ok());
    let all = comm.gather((comm.traffic(), kib.unwrap_or(0.0) / 1024.0));
    for (rank, (Traffic { messages, bytes, collectives }, mib)) in summary.per_rank.iter_mut().zip(all) {
        *rank = RankWork { messages, bytes, collectives, ..*rank };
        summary.peak_memory_mib.push(mib);
    }
}
