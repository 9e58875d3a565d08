//! One run on one group of ranks.

use analysis::adapt::{Name, Quantity, Question as Asked, Rounds, Track};
use analysis::stop::StopReason;
use analysis::water::Soaked;
use analysis::{Improved, Observer, Outcome, Scope, Start, analyse, until_close};
use base::failure::Failure;
use job::{Fields, Goal, Job, Material, Strength};
use mesh::vector::{AXES, distance};
use mesh::{LocalMesh, Point};
use model::record::{Status, Summary};
use model::{Load, Loaded, Model};
use partition::Comm;

use crate::envelope::{self, Aim, Ray};
use crate::plan::{Question, Variant, multiply_scaled};
use crate::prepare::{Prepared, prepare};
use crate::record::{Probe, Record, Task};

/// A bound that is still missing after so many solves is not waited for.
const FIRST_SOLVES: usize = 3;
/// In radians. The meshes of a ray further off are fine in the wrong places, and cost more than they save.
const NEIGHBOURING: f64 = 0.3;
/// Bounds the memory that the meshes of earlier rays take.
const MOST_NEIGHBOURS: usize = 100;

/// When a run has shown all that the study needs of it.
#[derive(Clone, Copy)]
enum Enough {
    Never,
    AnyBracket,
    /// The bracket excludes this.
    Beside(f64),
    /// With what the hulls prove, from 1 to `most`, the bracket has this gap.
    Within {
        most: f64,
        gap: f64,
    },
}

struct Watcher<'a> {
    stop: &'a mut dyn FnMut(&Comm) -> Option<StopReason>,
    goal: Goal,
    enough: Enough,
    has_enough: bool,
}

impl Observer for Watcher<'_> {
    fn stop(&mut self, comm: &Comm) -> Option<StopReason> {
        (self.stop)(comm)
    }

    fn round(&mut self, _: &Model, rounds: &Rounds, _: Option<Improved>) -> Result<(), Failure> {
        let ends = rounds.bracket(Asked::Job);
        let solves = |side| rounds.get(Name::own(Asked::Job, side)).map_or(0, |track| track.history.solves.len());
        let has_both = [Quantity::Lower, Quantity::Upper]
            .into_iter()
            .zip(ends)
            .all(|(side, end)| end.is_some() || solves(side) >= FIRST_SOLVES);
        // With no bound at all, the rounds go on until they can say why.
        let has_both = has_both && ends != [None; 2];
        let [lower, upper] = self.goal.bracket(ends);
        let [lower, upper] = [lower.unwrap_or(f64::MIN), upper.unwrap_or(f64::MAX)];
        self.has_enough = match self.enough {
            Enough::Never => false,
            Enough::AnyBracket => has_both,
            Enough::Beside(target) => has_both && (lower >= target || upper < target),
            Enough::Within { most, gap } => upper.min(most) <= (1.0 + gap) * lower.max(1.0),
        };
        // A failure ends the analysis at once, where a stop would first set up the next round.
        if self.has_enough { Err(Failure::run("the run has shown enough")) } else { Ok(()) }
    }
}

/// What a group keeps from one run to the next.
#[derive(Default)]
pub struct Runner {
    /// Of the last run that had any.
    water: Option<(Dry, Soaked)>,
    rays: Option<Rays>,
}

/// Of the rays from one centre of one variant, which differ only in the sizes of their loads.
struct Rays {
    of: (usize, Point),
    /// The model's loads for a ray along each axis.
    units: Vec<Vec<Load>>,
    /// Headings, with the meshes of their bounds.
    neighbours: Vec<(Point, Vec<Track>)>,
}

/// All that the pore pressure depends on: the mesh, the model with no strengths or loads, and the target.
#[derive(PartialEq)]
struct Dry(LocalMesh, Model, Option<f64>);

impl Dry {
    fn of(job: &Job, Loaded { mesh, model, .. }: &Loaded) -> Option<Self> {
        model.ground.water.as_ref()?;
        let materials = model.materials.iter().map(|&own| Material { strength: Strength::Elastic, ..own }).collect();
        Some(Self(mesh.clone(), Model { materials, loads: Vec::new(), ..model.clone() }, job.analysis.target()))
    }
}

impl Runner {
    /// The record has the status `Interrupted` if `stop` gave a reason.
    /// # Collective
    pub fn run(
        &mut self,
        comm: &Comm,
        variant: &Variant,
        task: Task,
        stop: &mut dyn FnMut(&Comm) -> Option<StopReason>,
    ) -> Record {
        self.try_run(comm, variant, task, stop).unwrap_or_else(|failure| {
            let values = variant.tree(task.number, &task.probe).map_or(Vec::new(), |tree| tree.1);
            Record::new(task, values, &Summary { message: Some(failure.to_string()), ..Summary::new() })
        })
    }

    /// # Collective
    fn try_run(
        &mut self,
        comm: &Comm,
        variant: &Variant,
        task: Task,
        stop: &mut dyn FnMut(&Comm) -> Option<StopReason>,
    ) -> Result<Record, Failure> {
        let (outcome, (job, values, is_warm)) = until_close(Vec::new(), |zones| {
            let Prepared { mut job, loaded, values, .. } = prepare(comm, variant, task, zones, |_| {})?;
            // All rays must be of one body.
            let is_ray = matches!(task.probe, Probe::Ray(_));
            let (enough, mut start) =
                (shorten(&mut job, variant, task.probe), Start { may_remesh: !is_ray, ..Start::default() });
            if job.analysis.gap.is_some() && !matches!(enough, Enough::Never) {
                start.scope = if is_ray { Scope::Bounds } else { Scope::Rounds };
            }
            if let Probe::Ray(ray) = task.probe {
                start.rounds = self.rays(comm, variant, task, ray)?.warm_start(ray);
            }
            let is_warm = start.rounds.is_some();
            Ok((self.analyse(comm, &job, loaded, start, enough, stop)?, (job, values, is_warm)))
        })?;
        let mut record = Record::of(variant, task, values, &outcome);
        if let (Probe::Ray(ray), Some(rays)) = (task.probe, &mut self.rays) {
            record.works = envelope::loads::works(comm, &job, &outcome, &rays.units)?;
            // Meshes are never coarsened, so those that were handed down would grow from ray to ray.
            if !is_warm {
                rays.keep(ray, outcome.rounds);
            }
        } else if let (Question::Samples(sampling), Status::Collapsed, None, Goal::LimitLoad) =
            (&variant.question, record.status, record.fails, job.analysis.goal)
        {
            // It falls under its fixed loads alone. Only a mechanism under all its loads proves that it fails.
            let Prepared { mut job, mut loaded, .. } =
                prepare(comm, variant, task, &job.mesh.zones, |root| multiply_scaled(root, sampling.target))?;
            shorten(&mut job, variant, task.probe);
            loaded.model.loads.iter_mut().for_each(|load| load.scaled = true);
            if job.analysis.gap.is_some() {
                let start = Start { scope: Scope::Bounds, ..Start::default() };
                let second = self.analyse(comm, &job, loaded, start, Enough::Beside(1.0), stop)?.summary;
                record.fails = second.upper_bound.is_some_and(|upper| upper < 1.0).then_some(true);
                record.status = if second.status == Status::Interrupted { second.status } else { record.status };
            }
        }
        Ok(record)
    }

    /// # Collective
    fn analyse(
        &mut self,
        comm: &Comm,
        job: &Job,
        loaded: Loaded,
        mut start: Start,
        enough: Enough,
        stop: &mut dyn FnMut(&Comm) -> Option<StopReason>,
    ) -> Result<Outcome, Failure> {
        let dry = Dry::of(job, &loaded);
        start.water = self.water.take().filter(|own| !comm.any(dry.as_ref() != Some(&own.0))).map(|own| own.1);
        let mut watcher = Watcher { stop, goal: job.analysis.goal, enough, has_enough: false };
        let mut outcome = analyse(comm, job, loaded, start, &mut watcher)?;
        let Outcome { summary, model, mesh, .. } = &mut outcome;
        self.water = dry.map(|dry| {
            let (discharge, error) = (summary.discharge, summary.seepage_error);
            let thrusts = model.ground.rigids.iter().map(|rigid| rigid.water).collect();
            (dry, Soaked { mesh: mesh.clone(), discharge, error, thrusts })
        });
        if watcher.has_enough {
            let bracket = summary.lower_bound.zip(summary.upper_bound);
            let result =
                if summary.goal.reduces_strength() { &mut summary.factor_of_safety } else { &mut summary.limit };
            *result = bracket.map(|(lower, upper)| lower.midpoint(upper));
            (summary.status, summary.message) = (Status::Converged, None);
        }
        Ok(outcome)
    }

    /// # Collective
    fn rays(&mut self, comm: &Comm, variant: &Variant, task: Task, ray: Ray) -> Result<&mut Rays, Failure> {
        let of = (variant.index, ray.from);
        if let Some(rays) = self.rays.take().filter(|own| own.of == of) {
            return Ok(self.rays.insert(rays));
        }
        let count = if let Question::Envelope(names) = &variant.question { names.len() } else { 0 };
        let unit = |&along: &Point| {
            let task = Task { probe: Probe::Ray(Ray { along, ..ray }), ..task };
            prepare(comm, variant, task, &[], |_| {}).map(|own| own.loaded.model.loads)
        };
        let units = AXES[..count].iter().map(unit).collect::<Result<_, _>>()?;
        Ok(self.rays.insert(Rays { of, units, neighbours: Vec::new() }))
    }
}

/// Leaves out what only a kept run needs.
fn shorten(job: &mut Job, variant: &Variant, probe: Probe) -> Enough {
    job.fields = Fields::None;
    job.analysis.path &= job.continuation != job::Continuation::Adaptive;
    let Some(gap) = job.analysis.gap else { return Enough::Never };
    let enough = match (probe, &variant.question) {
        (Probe::Ray(Ray { aim: Aim::Close { most, .. }, .. }), _) => {
            Enough::Within { most, gap: envelope::enough(most, gap / envelope::OF_GAP) }
        }
        (Probe::Ray(_), _) => Enough::AnyBracket,
        (_, Question::Find(find)) => Enough::Beside(find.target),
        (_, Question::Samples(sampling)) => Enough::Beside(sampling.target),
        _ => return Enough::Never,
    };
    job.analysis.accuracy = None;
    enough
}

impl Rays {
    /// From the meshes of the nearest ray that this group has run.
    fn warm_start(&self, ray: Ray) -> Option<Rounds> {
        let Aim::Close { heading, .. } = ray.aim else { return None };
        let nearest = self.neighbours.iter().min_by(|a, b| distance(a.0, heading).total_cmp(&distance(b.0, heading)));
        let meshes = &nearest.filter(|own| distance(own.0, heading) < NEIGHBOURING)?.1;
        let tracks =
            meshes.iter().map(|own| Track::new(own.history.name(), own.history.order, own.mesh.clone())).collect();
        Some(Rounds { tracks, ..Rounds::default() })
    }

    fn keep(&mut self, ray: Ray, rounds: Rounds) {
        let Aim::Close { heading, .. } = ray.aim else { return };
        let of_bounds = rounds.tracks.into_iter().filter(|track| track.history.name().is_shown());
        let plain = |Track { history, mut mesh, .. }| {
            mesh.cells.iter_mut().for_each(|cell| (cell.origin, cell.ancestor) = (None, None));
            Track::new(history.name(), history.order, mesh)
        };
        self.neighbours.drain(..self.neighbours.len().saturating_sub(MOST_NEIGHBOURS));
        self.neighbours.push((heading, of_bounds.map(plain).collect()));
    }
}
