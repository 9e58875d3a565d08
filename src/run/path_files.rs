//! The files of the solve on the job's own mesh: its fields, its rows of the path, and the checkpoint from which
//! another run goes on, on any number of ranks.

use std::time::{Duration, Instant};

use analysis::observer::Observer;
use analysis::solve::{PathEvent, Position, Snapshot};
use base::digits::significant;
use base::failure::Failure;
use base::phase::PROGRESS;
use job::{Continuation, Goal, Job};
use mesh::LocalMesh;
use model::Fingerprint;
use model::record::{PathPoint, Picture};
use output::{Directory, FieldSeries, SeriesIndex};
use partition::Comm;
use serde::{Deserialize, Serialize};
use store::{Durability, Store, checksum_of_tables};
use tracing::info;

const NAME: &str = "checkpoint";
const TRAIL: &str = "trail";
const END: &str = "end";
const UNFINISHED: &str = "unfinished";
/// Until a run is this old it has little to lose, and waiting for the disk would take much of its time.
const YOUTH: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
struct Header {
    fingerprint: Fingerprint,
    /// The key of `[continuation]` that the job used.
    plan: String,
    #[serde(flatten)]
    position: Position,
    series: SeriesIndex,
    /// Of the tables.
    #[serde(default)]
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

/// Where a job's results go.
#[derive(Clone, Copy)]
pub struct Destination<'a> {
    pub comm: &'a Comm,
    pub directory: &'a Directory,
    pub job: &'a Job,
    pub fingerprint: &'a Fingerprint,
}

impl Destination<'_> {
    /// Refuses to resume if anything has changed since a checkpoint.
    pub fn require_no(&self, changes: &[String]) -> Result<(), Failure> {
        if changes.is_empty() {
            return Ok(());
        }
        Err(Failure::Input(format!(
            "cannot resume from {}: since its checkpoint, this has changed: {}. Undo the change, choose another --output, \
             or start again with --fresh in place of --resume. For a checkpoint of an earlier release, CHANGELOG.md has the upgrade steps",
            self.directory.path().display(),
            changes.join("; ")
        )))
    }
}

pub struct PathFiles<'a> {
    to: Destination<'a>,
    series: FieldSeries,
    /// `None` once the checkpoint holds more than this run's own work, or the last of it.
    born: Option<Instant>,
    /// Of the last step, for the report.
    pub picture: Option<Picture>,
    pub seconds: f64,
}

impl<'a> PathFiles<'a> {
    pub fn new(to: Destination<'a>) -> Self {
        let series = FieldSeries::new(to.job.fields, SeriesIndex::default());
        Self { to, series, born: Some(Instant::now()), picture: None, seconds: 0.0 }
    }

    /// The directory's checkpoint, if it has one. Changes no file.
    /// # Collective
    pub fn restore(&mut self, mesh: &LocalMesh) -> Result<Option<Snapshot>, Failure> {
        let Destination { comm, directory, job, .. } = self.to;
        let Some(store) = Store::open(comm, directory.path(), NAME)? else { return Ok(None) };
        let Header { fingerprint, plan, position, series, checksum } = store.header()?;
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
        self.to.require_no(&changes)?;
        (self.series, self.born) = (FieldSeries::new(job.fields, series), None);
        let table = |name| store.table(comm, name, &mesh.ids());
        let (end, unfinished) = (position.end.map(|_| table(END)), position.unfinished.map(|_| table(UNFINISHED)));
        let (trail, end, unfinished) = (table(TRAIL)?, end.transpose()?, unfinished.transpose()?);
        let found = checksum_of_tables(comm, [&trail].into_iter().chain(&end).chain(&unfinished));
        if checksum.is_some_and(|checksum| checksum != found) {
            return Err(store.damaged("its tables fail the checksum"));
        }
        Ok(Some(Snapshot { position, trail, end, unfinished }))
    }

    /// # Collective
    fn save(
        &mut self,
        Snapshot { position, trail, end, unfinished }: Snapshot,
        picture: Option<(Picture, f64)>,
    ) -> Result<Vec<PathPoint>, Failure> {
        let Destination { comm, directory, job, fingerprint } = self.to;
        if let Some((picture, time)) = picture {
            self.series.append(comm, directory, &picture.mesh, time, &picture.fields)?;
            self.picture = Some(picture);
        }
        let (fingerprint, plan) = (fingerprint.clone(), plan_name(job).to_owned());
        let tables = [(TRAIL, Some(&trail)), (END, end.as_ref()), (UNFINISHED, unfinished.as_ref())];
        let tables: Vec<_> = tables.into_iter().filter_map(|(name, table)| Some((name, table?))).collect();
        let checksum = Some(checksum_of_tables(comm, tables.iter().map(|table| table.1)));
        let header = Header { fingerprint, plan, position, series: self.series.index(), checksum };
        let is_precious = comm.any(self.born.is_none_or(|born| born.elapsed() >= YOUTH));
        directory.save(
            comm,
            NAME,
            &header,
            &[],
            &tables,
            if is_precious { Durability::AtOnce } else { Durability::Eventually },
        )?;
        Ok(header.position.progress.path)
    }
}

impl Observer<PathEvent> for PathFiles<'_> {
    fn observe(&mut self, event: PathEvent) -> Result<(), Failure> {
        let clock = Instant::now();
        match event {
            PathEvent::Step { snapshot, picture, factorisations } => {
                let point = snapshot.position.progress.path.last().copied().unwrap_or_default();
                // The checkpoint comes first, so that a resumed run has every row that anyone has seen.
                let path = self.save(snapshot, picture.zip(Some(point.alpha)))?;
                self.to.directory.write_path(self.to.comm, &path)?;
                info!(
                    target: PROGRESS,
                    "step {:3}   α {:11.5e}   {} {:<11}   plastic {:5.1} %   {:3} iterations, {factorisations:3} factorisations, {:4} CG",
                    path.len(),
                    point.alpha,
                    if self.to.job.analysis.goal == Goal::StrengthReduction { 'λ' } else { 'ζ' },
                    significant(point.zeta, 7, f64::round),
                    100.0 * point.plastic_share,
                    point.newton,
                    point.krylov,
                );
            }
            PathEvent::Limit { snapshot, picture } => drop(self.save(snapshot, picture.zip(Some(1.0)))?),
            PathEvent::Stopped(snapshot) => {
                self.born = None;
                self.save(snapshot, None)?;
            }
        }
        self.seconds += clock.elapsed().as_secs_f64();
        Ok(())
    }
}
