//! The files of the solve on the job's own mesh: its fields, its rows of the path, and the checkpoint from which
//! another run goes on, on any number of ranks.

use std::time::{Duration, Instant};

use analysis::StoredPath;
use analysis::solve::{PathEvent, Position, Snapshot};
use base::failure::Failure;
use job::{Continuation, Job};
use model::Fingerprint;
use model::record::{PathPoint, Picture};
use output::{FieldSeries, PathTable, SeriesIndex};
use serde::{Deserialize, Serialize};
use store::{Durability, Store, checksum_of_tables};

use super::destination::{Destination, require_no};

const NAME: &str = "checkpoint";
const LAST: &str = "trail";
const END: &str = "end";
const UNFINISHED: &str = "unfinished";
/// For so long a run has little to lose, and waiting for the disk would take much of its time.
const UNSYNCED: Duration = Duration::from_secs(5);
/// A checkpoint holds the whole path, so one for every step would take quadratic time. It waits for the path to grow
/// by one part in so many, but no longer than this.
const PARTS: usize = 64;
const LONGEST_WAIT: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
pub struct Header<P> {
    fingerprint: Fingerprint,
    /// The key of `[continuation]` that the job used.
    plan: String,
    #[serde(flatten)]
    position: P,
    series: SeriesIndex,
    /// Of the tables.
    checksum: Option<u64>,
}

fn plan_name(job: &Job) -> &'static str {
    match job.continuation {
        _ if !job.analysis.path => "no path",
        Continuation::Adaptive => "adaptive steps",
        Continuation::Alphas(_) => "alphas",
        Continuation::Zetas(_) => "zetas",
    }
}

pub struct PathFiles<'a> {
    to: Destination<'a>,
    series: FieldSeries,
    pub table: PathTable,
    /// `None` once the checkpoint holds more than this run's own work, or the last of it.
    began: Option<Instant>,
    /// The steps in the checkpoint and when it was written, and any later one.
    saved: (usize, Instant),
    unsaved: Option<Snapshot>,
}

impl<'a> PathFiles<'a> {
    pub fn new(to: Destination<'a>) -> Self {
        let series = FieldSeries::new(to.job.fields, SeriesIndex::default());
        let now = Instant::now();
        Self { to, series, table: PathTable::default(), began: Some(now), saved: (0, now), unsaved: None }
    }

    /// The directory's checkpoint with its steps, if it has one. Changes no file.
    /// # Collective
    pub fn restore(&mut self) -> Result<Option<(Vec<PathPoint>, StoredPath<'a>)>, Failure> {
        let Destination { comm, directory, job, .. } = self.to;
        let Some(store) = Store::open(comm, directory.path(), NAME)? else { return Ok(None) };
        let Header::<Position> { fingerprint, plan, position, series, checksum } = store.header()?;
        let (mut changes, path) = (self.to.fingerprint.changes_from(&fingerprint), &position.progress.path);
        if plan != plan_name(job) {
            changes.push(format!("continuation: {plan} -> {}", plan_name(job)));
        }
        let (listed, reached): (&[f64], Vec<f64>) = match &job.continuation {
            Continuation::Adaptive => (&[], Vec::new()),
            Continuation::Alphas(alphas) => (alphas, path.iter().map(|point| point.alpha).collect()),
            Continuation::Zetas(zetas) => (zetas, path.iter().map(|point| point.zeta).collect()),
        };
        if changes.is_empty() && !listed.starts_with(&reached) {
            changes.push(format!(
                "continuation: the {plan} no longer begin with the {} points already solved",
                reached.len()
            ));
        }
        require_no(directory, &changes)?;
        (self.series, self.began) = (FieldSeries::new(job.fields, series), None);
        let steps = path.clone();
        let on_cells = move |ids: &[u64]| {
            let table = |name| store.table(comm, name, ids);
            let (end, unfinished) = (position.end.map(|_| table(END)), position.unfinished.map(|_| table(UNFINISHED)));
            let (last, end, unfinished) = (table(LAST)?, end.transpose()?, unfinished.transpose()?);
            let found = checksum_of_tables(comm, [&last].into_iter().chain(&end).chain(&unfinished));
            if checksum.is_some_and(|checksum| checksum != found) {
                return Err(store.damaged("its tables fail the checksum"));
            }
            Ok(Snapshot { position, last, end, unfinished })
        };
        Ok(Some((steps, Box::new(on_cells))))
    }

    /// # Collective
    fn save(&mut self, Snapshot { position, last, end, unfinished }: &Snapshot) -> Result<(), Failure> {
        let (Destination { comm, directory, job, fingerprint }, path) = (self.to, &position.progress.path);
        (self.saved, self.unsaved) = ((path.len(), Instant::now()), None);
        let (fingerprint, plan) = (fingerprint.clone(), plan_name(job).to_owned());
        let tables = [(LAST, Some(last)), (END, end.as_ref()), (UNFINISHED, unfinished.as_ref())];
        let tables: Vec<_> = tables.into_iter().filter_map(|(name, table)| Some((name, table?))).collect();
        let checksum = Some(checksum_of_tables(comm, tables.iter().map(|table| table.1)));
        let header = Header { fingerprint, plan, position, series: self.series.index(), checksum };
        let is_precious = comm.any(self.began.is_none_or(|began| began.elapsed() >= UNSYNCED));
        let durability = if is_precious { Durability::AtOnce } else { Durability::Eventually };
        // The checkpoint comes first, so that a resumed run has every row that anyone has seen.
        directory.save(comm, NAME, &header, &[], &tables, durability)?;
        self.table.write(comm, directory, path)
    }

    /// # Collective
    pub fn catch_up(&mut self) -> Result<(), Failure> {
        self.unsaved.take().map_or(Ok(()), |snapshot| self.save(&snapshot))
    }

    /// # Collective
    fn show(&mut self, picture: Option<(&Picture, f64)>) -> Result<(), Failure> {
        let Some((picture, time)) = picture else { return Ok(()) };
        self.series.append(self.to.comm, self.to.directory, &picture.mesh, time, &picture.fields)
    }

    /// # Collective
    pub fn observe(&mut self, event: &PathEvent) -> Result<(), Failure> {
        match event {
            PathEvent::Step { snapshot, picture, .. } => {
                let (path, (steps, time)) = (&snapshot.position.progress.path, self.saved);
                self.show(picture.as_ref().zip(path.last().map(|point| point.alpha)))?;
                if self.to.comm.any(path.len().abs_diff(steps) > steps / PARTS || time.elapsed() >= LONGEST_WAIT) {
                    return self.save(snapshot);
                }
                self.unsaved = Some(snapshot.clone());
                Ok(())
            }
            PathEvent::Limit { snapshot, picture } => {
                self.show(picture.as_ref().zip(Some(1.0)))?;
                self.save(snapshot)
            }
            PathEvent::Stopped(snapshot) => {
                self.began = None;
                self.save(snapshot)
            }
        }
    }
}
