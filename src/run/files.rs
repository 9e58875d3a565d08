//! The program's observer, which turns what an analysis finds into files, and those files into its next start.

use analysis::adapt::Rounds;
use analysis::solve::{PathEvent, Probe, Problem};
use analysis::stop::StopReason;
use analysis::water::{Soaked, is_too_coarse};
use analysis::{Improved, Observer, Start};
use base::failure::Failure;
use base::phase;
use mesh::LocalMesh;
use model::record::{PathPoint, Summary};
use model::{Loaded, Model, Source};
use partition::Comm;
use store::keeper::{JOURNAL, Keeper};
use tracing::{info, warn};

use super::destination::{Destination, require_no};
use super::path_files::PathFiles;
use super::round_files::RoundFiles;
use super::{system_files, watchdog, water_files, zones};
use crate::cli::SolveOptions;
use crate::stop::{self, Stop};

const PREPARING: &str = "preparing the output directory";

pub struct Files<'a> {
    to: Destination<'a>,
    options: &'a SolveOptions,
    stop: Stop,
    path: PathFiles<'a>,
    rounds: RoundFiles<'a>,
    /// The steps of the run that this one resumes.
    resumed: Option<Vec<PathPoint>>,
}

impl<'a> Files<'a> {
    /// Changes no file.
    /// # Collective
    pub fn open(
        to: Destination<'a>,
        options: &'a SolveOptions,
        stop: Stop,
        loaded: &Loaded,
    ) -> Result<(Self, Start<'a>), Failure> {
        let mut files =
            Self { to, options, stop, path: PathFiles::new(to), rounds: RoundFiles::new(to), resumed: None };
        let mut start = Start::default();
        if loaded.model.ground.water.as_ref().is_some_and(|water| matches!(water.source, Source::Seepage(_))) {
            files.stop.limit_set_up();
        }
        if options.resume {
            phase::enter(PREPARING);
            let is_study = to.comm.on_root(|| to.directory.path().join(JOURNAL).exists());
            require_no(to.directory, &Vec::from_iter(is_study.then(|| "it was a study".into())))?;
            start.water = if loaded.model.ground.water.is_some() { water_files::restore(to)? } else { None };
            (files.resumed, start.path) = files.path.restore()?.unzip();
            start.rounds = files.rounds.restore()?;
        }
        if let Some(Soaked { mesh, error, .. }) = &start.water
            && is_too_coarse(to.job, mesh.dim, to.comm.total(mesh.cells.len() as u64), *error)
        {
            info!("the target needs a finer pore pressure than the stored one, so the run starts again");
            let files = Self { path: PathFiles::new(to), rounds: RoundFiles::new(to), resumed: None, ..files };
            return Ok((files, Start::default()));
        }
        if start.rounds.is_some() {
            files.resumed.get_or_insert_default();
            start.pictures = files.rounds.recall_pictures();
        }
        if files.resumed.is_some() && to.job.analysis.bounds {
            start.bounds = files.rounds.final_bounds(&loaded.mesh)?;
        }
        Ok((files, start))
    }
}

impl Observer for Files<'_> {
    fn stop(&mut self, comm: &Comm) -> Option<StopReason> {
        self.stop.requested(comm)
    }

    fn probe(&mut self, Problem { comm, space, mesh, .. }: &Problem) -> Option<Probe> {
        let (directory, wanted) = self.options.export.clone()?;
        Some(Probe::new(comm, space, mesh, wanted, Box::new(system_files::observer(directory, comm.rank()))))
    }

    fn set_up(&mut self, summary: &Summary, model: &Model, mesh: &LocalMesh) -> Result<(), Failure> {
        let (Destination { comm, directory, .. }, resumed) = (self.to, self.resumed.take());
        stop::note_set_up();
        watchdog::draft(summary);
        phase::enter(PREPARING);
        if let Some(path) = &resumed {
            info!("resuming after step {}", path.len());
            directory.on_root(comm, Keeper::forget_outcome)?;
        } else {
            directory.on_root(comm, Keeper::clear)?;
        }
        zones::save(self.to)?;
        if model.ground.water.is_some() {
            water_files::save(self.to, model, mesh, summary)?;
        }
        self.path.table.write(comm, directory, &resumed.unwrap_or_default())
    }

    fn path(&mut self, event: &PathEvent) -> Result<(), Failure> {
        self.path.observe(event)
    }

    fn path_ended(&mut self, summary: &Summary) {
        let _ = self.path.catch_up().inspect_err(|failure| warn!("{failure}"));
        watchdog::draft(summary);
    }

    fn round(&mut self, model: &Model, rounds: &Rounds, improved: Option<Improved>) -> Result<(), Failure> {
        self.rounds.observe(model, rounds, improved)
    }

    fn rounds_ended(&mut self, model: &Model, rounds: &Rounds) -> Result<(), Failure> {
        self.rounds.save(model, rounds)
    }
}
