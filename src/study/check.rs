//! The checks of all runs before the first starts, and the groups of ranks that suit their size.

use std::hash::{BuildHasher, Hash};

use analysis::{Observer, Start, analyse};
use base::doubt::Topic;
use base::failure::Failure;
use job::{Goal, Job};
use mesh::LocalMesh;
use mesh::vector::AXES;
use model::Model;
use model::record::Summary;
use partition::Comm;
use rustc_hash::FxBuildHasher;

use crate::envelope::{Aim, Ray};
use crate::plan::{Question, Study, Variant};
use crate::prepare::{Prepared, prepare};
use crate::record::{Probe, Task};

/// In 2D and in 3D: a first mesh of so many cells needs another rank, and one of so few can still use it.
const CELLS_THAT_NEED_A_RANK: [u64; 2] = [50_000, 2_000];
const CELLS_THAT_USE_A_RANK: [u64; 2] = [500, 50];
/// A random value in these sections moves nothing on the mesh.
const OFF_THE_MESH: [&str; 4] = ["material.", "load.", "interface.", "reinforcement."];

pub struct Checked {
    /// This rank's.
    pub group: Comm,
    /// The first rank of each.
    pub leaders: Vec<usize>,
    /// The most ranks that a run can use.
    pub useful_ranks: usize,
    /// Of the first variant.
    pub job: Job,
    pub cells: u64,
    /// A hash of all variants' meshes and models.
    pub fingerprint: u64,
    /// On the root.
    pub warnings: Vec<String>,
    pub accepted: Vec<Topic>,
}

/// Ends an analysis once nothing more can refuse its job.
struct UntilSetUp(Option<Vec<Topic>>);

impl Observer for UntilSetUp {
    fn set_up(&mut self, summary: &Summary, _: &Model, _: &LocalMesh) -> Result<(), Failure> {
        self.0 = Some(summary.accepted.clone());
        Err(Failure::run("the job is sound"))
    }
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Variant {
    /// Says which run a failure is of.
    pub(crate) fn blame(&self, task: Task, failure: Failure) -> Failure {
        let name = self.name_of(task.number, &task.probe);
        match failure {
            _ if name.is_empty() => failure,
            Failure::Input(text) => Failure::Input(format!("in the run {name:?}: {text}")),
            Failure::Run(text) => Failure::Run(format!("in the run {name:?}: {text}")),
        }
    }

    /// The runs that are known before any has ended, with the variant as it is written first. Each comes with whether its
    /// mesh needs a check of its own.
    fn known_runs(&self) -> Vec<(Task, bool)> {
        let probes = match &self.question {
            Question::Result => Vec::new(),
            Question::Find(find) => find.between.map(|end| (Probe::At(end), true)).to_vec(),
            Question::Envelope(names) => {
                let ray = |&along| (Probe::Ray(Ray { from: [0.0; 3], along, aim: Aim::Survey }), true);
                AXES[..names.len()].iter().map(ray).collect()
            }
            Question::Samples(sampling) => {
                let stays = |path: &str| OFF_THE_MESH.iter().any(|section| path.starts_with(section));
                let moves = !sampling.variables.iter().all(|variable| stays(&variable.key.path));
                (0..sampling.count).map(|index| (Probe::Sample, moves || index == 0)).collect()
            }
        };
        // The job's own value of a key that is sought may be anything.
        let own = (!matches!(self.question, Question::Find(_))).then_some((0, (Probe::Whole, true)));
        let task = |(number, (probe, is_meshed))| (Task { variant: self.index, number, probe }, is_meshed);
        own.into_iter().chain((1..).zip(probes)).map(task).collect()
    }

    /// # Collective
    fn check(&self, group: &Comm, task: Task, goal: Goal, found: &mut Found) -> Result<(), Failure> {
        let Prepared { job, loaded, .. } = prepare(group, self, task, &[], |_| {})?;
        if job.analysis.goal != goal {
            let path = job.path.display();
            return Err(Failure::Input(format!(
                "{path}: analysis.type: a study compares results of one type; make two studies"
            )));
        }
        let is_written = matches!(task.probe, Probe::Whole | Probe::At(_));
        let (print, earlier) = (hash((self.index, format!("{:?}", loaded.fingerprint))), loaded.warnings.clone());
        let (warnings, mut observer) = ([job.warnings.clone(), earlier].concat(), UntilSetUp(None));
        let (ending, later) = base::warnings::collect(|| analyse(group, &job, loaded, Start::default(), &mut observer));
        let Some(accepted) = observer.0 else { return ending.map(drop) };
        if is_written && group.is_root() {
            found.0 = found.0.wrapping_add(print);
            found.1.extend(Vec::from_iter(warnings.into_iter().chain(later).filter(|own| !found.1.contains(own))));
            found.1.truncate(crate::findings::MOST_WARNINGS);
            found.2.extend(accepted);
        }
        Ok(())
    }
}

impl Study {
    /// `None` also if its first run will be refused.
    pub fn time_limit(&self) -> Option<f64> {
        let first = self.variant(0).ok()?;
        crate::dispatch::silently(|| first.job_of(first.known_runs()[0].0, |_| {})).ok()?.0.time_limit
    }
}

/// A group's part of the fingerprint, the warnings and the accepted topics.
type Found = (u64, Vec<String>, std::collections::BTreeSet<Topic>);

/// For a check with no set-up: reads the job of each run that is known, and visits those whose meshes differ. Gives the
/// number of runs that the study starts with.
pub fn for_each_job(study: &Study, mut visit: impl FnMut(&Job) -> Result<(), Failure>) -> Result<u64, Failure> {
    let mut runs = 0;
    for index in 0..study.variants() {
        let variant = study.variant(index)?;
        for (task, is_meshed) in variant.known_runs() {
            let job = crate::dispatch::silently(|| variant.job_of(task, |_| {}));
            let checked = job.and_then(|(job, ..)| match task.probe {
                _ if !is_meshed => Ok(()),
                Probe::Whole | Probe::At(_) => visit(&job),
                Probe::Sample | Probe::Ray(_) => crate::dispatch::silently(|| visit(&job)),
            });
            checked.map_err(|failure| variant.blame(task, failure))?;
        }
        runs += variant.question.first_runs();
    }
    Ok(runs)
}

/// Sets each run up that could be refused, and solves none. It logs nothing.
/// # Collective
pub fn check(world: &Comm, study: &Study) -> Result<Checked, Failure> {
    crate::dispatch::silently(|| {
        let first = study.variant(0)?;
        let task = first.known_runs()[0].0;
        let Prepared { job, loaded, .. } =
            prepare(world, &first, task, &[], |_| {}).map_err(|own| first.blame(task, own))?;
        let (cells, kind, ranks) = (loaded.cells, loaded.mesh.dim - 2, world.size());
        drop(loaded);
        let useful_ranks = ((cells / CELLS_THAT_USE_A_RANK[kind]) as usize).clamp(1, ranks);
        let at_once = study.variants() * first.question.first_runs() as usize;
        let by_size = (ranks / at_once).min(useful_ranks).max(cells.div_ceil(CELLS_THAT_NEED_A_RANK[kind]) as usize);
        let size = study.ranks_per_run.unwrap_or(by_size).clamp(1, ranks);
        let groups = (ranks / size).min(u16::MAX.into());
        let own = world.rank() * groups / ranks;
        let (group, leaders) =
            (world.split(own as u16), Vec::from_iter((0..groups).map(|own| (own * ranks).div_ceil(groups))));

        // Groups take whole variants if there are enough, and otherwise share each one's runs.
        let (is_by_variant, mut found) = (study.variants() >= groups, Found::default());
        let variants = (0..study.variants()).filter(|index| !is_by_variant || index % groups == own);
        let checked = variants.into_iter().try_for_each(|index| {
            let variant = study.variant(index).map_err(|failure| ((index, 0), failure))?;
            let runs =
                variant.known_runs().into_iter().enumerate().filter(|run| is_by_variant || run.0 % groups == own);
            runs.into_iter().try_for_each(|(place, (task, is_meshed))| {
                let checked = match is_meshed {
                    true => variant.check(&group, task, job.analysis.goal, &mut found),
                    false => group.on_root(|| variant.job_of(task, |_| {}).map(drop)),
                };
                checked.map_err(|failure| ((index, place), variant.blame(task, failure)))
            })
        });
        if let Some((_, failure)) = world.all_gather(checked.err()).into_iter().flatten().min_by_key(|own| own.0) {
            return Err(failure);
        }
        let (mut fingerprint, mut warnings, mut accepted) = Found::default();
        for found in world.gather(found) {
            fingerprint = fingerprint.wrapping_add(found.0);
            warnings.extend(Vec::from_iter(found.1.into_iter().filter(|own| !warnings.contains(own))));
            accepted.extend(found.2);
        }
        let (useful_ranks, accepted) =
            (study.ranks_per_run.map_or(useful_ranks.max(size), |_| size), Vec::from_iter(accepted));
        Ok(Checked { group, leaders, useful_ranks, job, cells, fingerprint, warnings, accepted })
    })
}
