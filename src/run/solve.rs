//! A job from its files to its results: what the program does before an analysis, and after it.

use std::time::Instant;

use analysis::{Outcome, Start, analyse};
use base::failure::Failure;
use base::phase;
use job::Job;
use model::Loaded;
use model::record::{RankWork, Status, Summary};
use partition::{Comm, Traffic};
use report::{Findings, Mechanism, Subject};
use store::Directory;
use store::keeper::REPORT;
use tracing::{error, warn};

use super::closing::closing;
use super::destination::Destination;
use super::files::Files;
use super::zones;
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
    let (mut job, mut seconds) = (job.clone(), [now(), 0.0]);
    let (outcome, closing) = zones::until_close(comm, options, directory, |zones, options| {
        job.mesh.zones = zones.to_vec();
        let (began, loaded) = (now(), import::load(comm, &job)?);
        seconds[1] += now() - began;
        let (parents, stop) = ((0..loaded.model.materials.len() as u32).collect(), Stop::new(started, job.time_limit));
        with_files(comm, started, stop, &job, Input { loaded, parents, seconds }, options, directory)
    })?;
    Ok((outcome.summary.status.exit_code(), closing))
}

pub struct Input {
    pub loaded: Loaded,
    /// The job's material that each of the model's comes from. The outcome's mesh has these, for the figures.
    pub parents: Vec<u32>,
    /// Of the start, and of loading.
    pub seconds: [f64; 2],
}

/// # Collective
pub fn with_files(
    comm: &Comm,
    started: Instant,
    stop: Stop,
    job: &Job,
    Input { loaded, parents, seconds: [start_up, loading] }: Input,
    options: &SolveOptions,
    directory: &Directory,
) -> Result<(Outcome, Option<String>), Failure> {
    let now = || started.elapsed().as_secs_f64();
    let to = Destination { comm, directory, job, fingerprint: &loaded.fingerprint.clone() };
    let (mut files, start) = Files::open(to, options, stop, &loaded)?;
    let mut outcome = analyse(comm, job, loaded, Start { may_remesh: true, ..start }, &mut files)?;
    if !outcome.rounds.zones.is_empty() {
        return Ok((outcome, None));
    }
    let Outcome { summary, model, mesh, pictures, .. } = &mut outcome;
    mesh.cells.iter_mut().for_each(|cell| cell.material = parents[cell.material as usize]);

    stop::note_closing();
    phase::enter("writing the report");
    let solved = now();
    let mechanism = Mechanism::new(comm, model, pictures);
    let collapse = mechanism.as_ref().filter(|_| summary.limit.or(summary.factor_of_safety).is_some());
    summary.sliding_volume = collapse.and_then(Mechanism::sliding_volume);
    let findings = Findings {
        summary,
        gallery: pictures,
        mechanism: mechanism.as_ref(),
        directory: directory.path(),
        seconds: solved,
    };
    let page = report::of_run(Subject { comm, job, model, mesh }, findings);
    // The numbers matter more than their page, and may still fit on the disk.
    let page = directory.write(comm, REPORT, &page).inspect_err(|failure| warn!("{failure}")).ok();
    for (phase, seconds) in [("start_up", start_up), ("mesh", loading), ("report", now() - solved)] {
        summary.add_seconds(phase, seconds);
    }
    count_processes(comm, summary);
    summary.close_seconds(now());
    let written = output::write_summary(comm, directory, summary);
    match (summary.status, &summary.message) {
        // The first failure is the one to tell.
        (Status::Failed, Some(failure)) => error!("{failure}"),
        _ => written.clone()?,
    }
    let closing = written.is_ok().then(|| closing(summary, job, model.kind, directory.path(), page.as_deref()));
    Ok((outcome, closing))
}

/// Each process's peak memory, and its messages with those before and after the analysis.
/// # Collective
pub fn count_processes(comm: &Comm, summary: &mut Summary) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kib =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix("kB")?.trim().parse().ok());
    let all = comm.gather((comm.traffic(), kib.unwrap_or(0.0) / 1024.0));
    for (rank, (Traffic { messages, bytes, collectives }, mib)) in summary.per_rank.iter_mut().zip(all) {
        *rank = RankWork { messages, bytes, collectives, ..*rank };
        summary.peak_memory_mib.push(mib);
    }
}
