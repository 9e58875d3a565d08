//! A study from its job to its files.

mod charts;
mod journal;
mod keep;
mod table;
mod words;

use std::path::Path;
use std::time::Instant;

use base::failure::Failure;
use base::phase;
use model::record::{Status, Summary};
use partition::Comm;
use store::Directory;
use store::keeper::{REPORT, SUMMARY};
use study::{Findings, Records, Study};
use tracing::{error, info, warn};

use self::journal::Journal;
use self::keep::Kept;
use super::{check, solve, watchdog};
use crate::cli::SolveOptions;
use crate::stop::{self, Stop};

const TABLE: &str = "study.csv";

/// For `--check`: what a single job's would print of the first run.
pub fn check(study: &Study, ranks: usize, output: Option<&Path>) -> Result<String, Failure> {
    let mut first = None;
    let runs = study::for_each_job(study, |job| match first {
        None => {
            job.warnings.iter().for_each(|warning| warn!("{warning}"));
            check::check(job, study.ranks_per_run.unwrap_or(1).min(ranks), output).map(|text| first = Some(text))
        }
        Some(_) => study::silently(|| check::check(job, 1, None)).map(drop),
    })?;
    Ok(format!(
        "{}That is the study's first run. It starts with {runs} runs, and all are sound.",
        first.unwrap_or_default()
    ))
}

/// Returns the exit code and the closing message. Bad input is found before the earlier results are touched.
/// # Collective
pub fn solve(
    world: &Comm,
    started: Instant,
    study: &Study,
    options: &SolveOptions,
    directory: &Directory,
    mut warnings: Vec<String>,
) -> Result<(u8, Option<String>), Failure> {
    let now = || started.elapsed().as_secs_f64();
    phase::enter("checking the study's runs");
    let stop = Stop::new(started, world.on_root(|| study.time_limit()));
    stop.limit_set_up();
    let checked = study::check(world, study)?;
    stop::note_set_up();
    checked.warnings.iter().for_each(|warning| warn!("{warning}"));
    warnings.extend(checked.warnings.iter().cloned());
    let (cells, accepted) = (checked.cells, checked.accepted.clone());
    let draft = Summary { warnings, accepted, cells, ..Summary::of(&checked.job, world.size()) };
    watchdog::last_draft(&draft);
    let (mut journal, records) = world.agree(Journal::open(directory, study, &checked, options.resume, stop))?;
    info!("a study on {} ranks, with {} runs at a time", world.size(), checked.leaders.len());

    phase::enter("solving the study's runs");
    let (has_checked, (mut records, mut reason)) = (now(), study::run(world, study, &checked, records, &mut journal)?);
    world.agree(journal.flush())?;
    let (has_run, find) = (now(), |records: &Records, reason: Option<&str>| {
        world.agree(world.is_root().then(|| Findings::new(study, draft.clone(), records, reason)).transpose())
    });
    let mut findings = find(&records, reason.as_deref())?;
    let mut kept = Kept::new(world, started, study, &checked, options, directory);
    while reason.is_none()
        && let Some(task) = world.on_root(|| kept.next(findings.as_ref()?, &records))
    {
        reason = kept.solve(task, &mut records, &mut journal)?;
        findings = find(&records, reason.as_deref())?;
    }

    stop::note_closing();
    phase::enter("writing the report");
    let mut counts = Summary { per_rank: vec![Default::default(); world.size()], ..Summary::new() };
    solve::count_processes(world, &mut counts);
    world.on_root(|| {
        let (solo, mut findings) = (Comm::solo(), findings.expect("the root has the findings"));
        let summary = &mut findings.summary;
        summary.bounds_note.clone_from(&kept.bounds_note);
        summary.warnings.extend(kept.warnings.iter().cloned());
        summary.warnings[draft.warnings.len()..].iter().for_each(|warning| warn!("{warning}"));
        let phases =
            [("check", has_checked), ("runs", has_run - has_checked), ("kept_runs", now() - has_run), ("total", now())];
        summary.seconds = phases.map(|(name, seconds)| (name.to_owned(), seconds)).to_vec();
        summary.peak_memory_mib = counts.peak_memory_mib;
        let (answer, (headings, rows)) = (words::answer(&checked.job, &findings), table::for_page(&findings));
        let (charts, shown) = (charts::all(study, &findings), kept.shown(&findings));
        let page = report::StudyPage { summary: &findings.summary, answer: &answer, charts, headings, rows, shown };
        // The numbers matter more than their page, and may still fit on the disk.
        let page = directory
            .write(&solo, REPORT, &report::of_study(&checked.job, page))
            .inspect_err(|own| warn!("{own}"))
            .ok();
        directory.write(&solo, TABLE, &table::csv(&findings))?;
        directory.write(&solo, SUMMARY, &(findings.to_json().map_err(Failure::run)? + "\n"))?;
        if let Summary { status: Status::Failed, message: Some(failure), .. } = &findings.summary {
            error!("{failure}");
        }
        let mut lines = answer.sentences;
        lines.extend(page.map(|file| format!("The report is {}", file.display())));
        lines.push(format!("Results are in {}", directory.path().display()));
        let text = lines.join("\n").replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
        Ok((findings.summary.status.exit_code(), Some(text)))
    })
}
