//! A study's checkpoint, with a line for each finished run, and its progress in the log.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::time::{Duration, Instant};

use analysis::stop::StopReason;
use base::failure::Failure;
use base::phase::PROGRESS;
use model::record::Status;
use partition::Comm;
use serde::{Deserialize, Serialize};
use store::Directory;
use store::keeper::{JOURNAL, Keeper};
use study::{Checked, Host, Progress, Record, Records, Study};
use tracing::info;

use super::TABLE;
use crate::run::destination::require_no;
use crate::stop::{self, Stop};

const FORMAT: u32 = 1;
/// Between two lines of progress, and two waits for the disk. Later it is a hundredth of the time so far.
const LEAST_INTERVAL: Duration = Duration::from_secs(1);

/// The first line.
#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    job: BTreeMap<String, String>,
    fingerprint: u64,
}

impl Header {
    fn changes_from(&self, earlier: &Self) -> Vec<String> {
        let changes = model::changed_keys(&earlier.job, &self.job);
        if changes.is_empty() && self.fingerprint != earlier.fingerprint { vec!["the mesh".into()] } else { changes }
    }
}

/// Off the root it only listens for signals.
pub struct Journal<'a> {
    directory: &'a Directory,
    stop: Stop,
    resumes: bool,
    /// Lines that wait until no run can refuse the study any more.
    unwritten: String,
    file: Option<File>,
    began: Instant,
    spoke: Instant,
    /// Since `began`.
    runs: usize,
}

fn line(value: &impl Serialize) -> Result<String, Failure> {
    serde_json::to_string(value).map(|text| text + "\n").map_err(Failure::run)
}

impl<'a> Journal<'a> {
    /// With the runs that need not be made again. Changes no file.
    pub fn open(
        directory: &'a Directory,
        study: &Study,
        checked: &Checked,
        resume: bool,
        stop: Stop,
    ) -> Result<(Self, Records), Failure> {
        let header = Header { format: FORMAT, job: study.identity.clone(), fingerprint: checked.fingerprint };
        let (began, unwritten) = (Instant::now(), line(&header)?);
        let mut this = Self { directory, stop, resumes: false, unwritten, file: None, began, spoke: began, runs: 0 };
        if directory.keeper.is_none() {
            return Ok((this, Vec::new()));
        }
        let has_checkpoint = directory.on_root(&Comm::solo(), |keeper| {
            let of_runs = keeper.list()?.into_iter().filter(|name| super::keep::is_name(name));
            of_runs.chain([JOURNAL, TABLE].map(String::from)).try_for_each(|name| keeper.require_free(&name))?;
            Ok(keeper.has_checkpoint())
        })?;
        let (path, mut records) = (directory.path().join(JOURNAL), vec![BTreeMap::new(); study.variants()]);
        let damaged = |cause: &dyn std::fmt::Display| {
            Failure::Input(format!(
                "{} cannot be read ({cause}); restore it, or start again with --fresh",
                path.display()
            ))
        };
        let bytes = match resume.then(|| std::fs::read(&path)) {
            Some(Ok(bytes)) => bytes,
            Some(Err(error)) if error.kind() != ErrorKind::NotFound => return Err(damaged(&error)),
            Some(Err(_)) if has_checkpoint => {
                return require_no(directory, &["it was no study".into()]).map(|()| (this, records));
            }
            _ => return Ok((this, records)),
        };
        let mut lines = bytes.split(|&byte| byte == b'\n');
        match serde_json::from_slice(lines.next().unwrap_or_default()).map_err(|error| damaged(&error))? {
            earlier @ Header { format: FORMAT, .. } => require_no(directory, &header.changes_from(&earlier))?,
            _ => return Err(damaged(&"it is of a newer limitload-mpi")),
        }
        // A kill may have left part of a line. A run that failed gets another chance, as a cap may have been raised.
        let finished = lines.filter_map(|line| serde_json::from_slice::<Record>(line).ok());
        for record in finished.filter(|own| own.status != Status::Failed && own.task.variant < study.variants()) {
            records[record.task.variant].insert(record.task.number, record);
        }
        records.iter().flat_map(BTreeMap::values).try_for_each(|record| this.add(record))?;
        info!("resuming after {} runs", records.iter().map(BTreeMap::len).sum::<usize>());
        Ok((Self { resumes: true, ..this }, records))
    }

    pub fn add(&mut self, record: &Record) -> Result<(), Failure> {
        line(record).map(|line| self.unwritten += &line)
    }

    /// The first call makes the directory this study's.
    pub fn flush(&mut self) -> Result<(), Failure> {
        if self.directory.keeper.is_none() {
            return Ok(());
        }
        let text = std::mem::take(&mut self.unwritten);
        self.directory.on_root(&Comm::solo(), |keeper: &Keeper| {
            let written = match &mut self.file {
                Some(file) => keeper.claim(JOURNAL).map(|_| file.write_all(text.as_bytes()))?,
                None => {
                    if self.resumes {
                        keeper.remove(TABLE).and_then(|()| keeper.forget_outcome())
                    } else {
                        keeper.clear()
                    }?;
                    keeper.replace(JOURNAL, &text)?;
                    let opened = File::options().append(true).open(keeper.join(JOURNAL));
                    opened.and_then(|file| self.file.insert(file).sync_data()).inspect(|()| keeper.sync())
                }
            };
            written.map_err(|error| keeper.cannot_write(JOURNAL, error))
        })
    }
}

impl Host for Journal<'_> {
    fn begin_run(&mut self) {
        self.stop.forget_wait();
        stop::note_saved();
    }

    fn stop(&mut self, group: &Comm) -> Option<StopReason> {
        self.stop.requested(group)
    }

    fn note(
        &mut self,
        record: Option<&Record>,
        Progress { done, left, is_open, is_on_trial }: Progress,
    ) -> Result<(), Failure> {
        record.map_or(Ok(()), |record| self.add(record))?;
        (!is_on_trial).then(|| self.flush()).transpose()?;
        self.runs += usize::from(record.is_some());
        if self.runs > 0 && (left == 0 || self.spoke.elapsed() >= LEAST_INTERVAL.max(self.began.elapsed() / 100)) {
            // A failure shows in the next write.
            let _ = self.file.as_ref().map(File::sync_data);
            let seconds = (self.began.elapsed().as_secs_f64() * left as f64 / self.runs as f64).ceil() as u64;
            let (more, time) = (if is_open && left > 0 { " or more" } else { "" }, crate::progress::clock(seconds));
            info!(target: PROGRESS, "runs {done} of {}{more}, {time}{more} left", done + left);
            self.spoke = Instant::now();
        }
        Ok(())
    }
}
