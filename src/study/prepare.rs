//! From a task to its job and its mesh.

use base::doubt::Topic;
use base::failure::Failure;
use base::warnings;
use job::tree::Node;
use job::{Goal, Job, Kind, Zone};
use model::Loaded;
use partition::Comm;
use strum::VariantArray;

use crate::envelope::loads::direct;
use crate::envelope::{Aim, OF_GAP};
use crate::plan::{Question, Variant};
use crate::random::field::Fields;
use crate::record::{Probe, Task};

pub struct Prepared {
    pub job: Job,
    pub loaded: Loaded,
    /// For its record.
    pub values: Vec<f64>,
    /// The job's material that each of the model's comes from. They differ if there is a random field.
    pub parents: Vec<u32>,
}

impl Variant {
    /// The job of a run, with its tree and its values. `adjust` may change its loads.
    pub(crate) fn job_of(&self, task: Task, adjust: impl FnOnce(&mut Node)) -> Result<(Job, Node, Vec<f64>), Failure> {
        let (tree, warnings) = warnings::collect(|| self.tree(task.number, &task.probe));
        let (root, values) = tree.map_err(|fault| self.invalid(fault))?;
        let mut job = self.job(root.clone(), |root| {
            adjust(root);
            match (&self.question, task.probe) {
                (Question::Envelope(names), Probe::Ray(ray)) => direct(root, names, ray.from, ray.along),
                (Question::Envelope(names), _) => direct(root, names, [0.0; 3], [1.0; 3]),
                _ => Ok(()),
            }
        })?;
        if matches!(self.question, Question::Envelope(_))
            && (job.analysis.gap.is_none() || job.analysis.goal != Goal::LimitLoad)
        {
            return Err(Failure::Input(format!(
                "{}: study.envelope: it is made of the bounds of limit loads; under [analysis] give a `gap`, and no other `type`",
                job.path.display()
            )));
        }
        job.warnings.extend(warnings);
        if let (Question::Samples(sampling), Probe::Whole) = (&self.question, task.probe) {
            Fields::new(self, sampling, 0, &root, job.kind.map_or(3, Kind::dim))?;
        }
        // What the user wrote has been checked. The study's own numbers are meant, but facets would change the model, and a
        // sample's geometry may lose part of a load.
        if matches!(task.probe, Probe::Ray(_) | Probe::Sample) {
            job.accept.extend(Topic::VARIANTS.iter().filter(|topic| !matches!(topic, Topic::Facets | Topic::Place)));
        }
        // The precision of the water follows the gap, and all rays must be of one problem.
        let is_dry =
            job.ground.water.is_none() && job.materials.iter().all(|entry| entry.material.options.ru.is_none());
        if matches!(task.probe, Probe::Ray(ray) if ray.aim != Aim::Picture || !is_dry) {
            job.analysis.gap = job.analysis.gap.map(|gap| OF_GAP * gap);
        }
        Ok((job, root, values))
    }

    /// The job as it is written, with the case and the values of `vary`.
    pub fn own_job(&self) -> Result<Job, Failure> {
        self.job_of(Task { variant: self.index, number: 0, probe: Probe::Whole }, |_| {}).map(|own| own.0)
    }
}

/// # Collective
pub fn prepare(
    comm: &Comm,
    variant: &Variant,
    task: Task,
    zones: &[Zone],
    adjust: impl FnOnce(&mut Node),
) -> Result<Prepared, Failure> {
    let (mut job, root, values) = comm.on_root(|| variant.job_of(task, adjust))?;
    job.mesh.zones = zones.to_vec();
    let mut loaded = import::load(comm, &job)?;
    let mut parents = Vec::from_iter(0..loaded.model.materials.len() as u32);
    if let Question::Samples(sampling) = &variant.question {
        let fields = Fields::new(variant, sampling, task.number, &root, loaded.mesh.dim)?;
        match task.probe {
            Probe::Sample => {
                let (applied, warnings) = warnings::collect(|| fields.apply(comm, &job, &mut loaded));
                parents = applied?;
                loaded.warnings.extend(warnings);
            }
            _ => comm.on_root(|| fields.check(&loaded))?,
        }
    }
    Ok(Prepared { job, loaded, values, parents })
}
