//! The job with one case and one value of each key of `vary`, and the jobs of its runs.

use base::failure::Failure;
use job::tree::{Node, Value};
use job::{Continuation, Document, Fault, Job};

use super::factors::{self, StrengthFactors};
use super::nodes::{entries_mut, get, take};
use super::{Question, SECTIONS, job_of, parameters};
use crate::record::Probe;

pub struct Variant {
    pub index: usize,
    /// Empty if the study has only this one.
    pub name: String,
    pub question: Question,
    /// With its formulas, and with their values.
    written: Document,
    evaluated: Document,
    /// The keys that its case sets.
    of_case: Vec<String>,
}

impl Variant {
    pub(super) fn new(index: usize, name: String, written: Document, of_case: Vec<String>) -> Result<Self, Fault> {
        let mut evaluated = written.clone();
        parameters::evaluate(&mut evaluated.root)?;
        Ok(Self { index, name, question: Question::read(&evaluated)?, written, evaluated, of_case })
    }

    /// That of one of its runs.
    pub fn name_of(&self, number: u64, probe: &Probe) -> String {
        let own = match (probe, &self.question) {
            (Probe::At(value), Question::Find(find)) => {
                format!("{}={}", find.key.written, base::digits::short(*value, 15))
            }
            (Probe::Sample, _) => format!("sample {number}"),
            (Probe::Ray(_), _) => format!("direction {number}"),
            _ => return self.name.clone(),
        };
        if self.name.is_empty() { own } else { format!("{}, {own}", self.name) }
    }

    /// The tree of a run before its case's factors, and the values that set it apart.
    pub(crate) fn tree(&self, number: u64, probe: &Probe) -> Result<(Node, Vec<f64>), Fault> {
        match (probe, &self.question) {
            (Probe::At(value), Question::Find(find)) => {
                let mut root = self.written.root.clone();
                find.key.set(&mut root, Value::Float(*value))?;
                parameters::evaluate(&mut root).map(|()| (root, vec![*value]))
            }
            (Probe::Sample, Question::Samples(sampling)) => {
                sampling.draw(number, self.written.root.clone(), &self.evaluated.root, parameters::evaluate)
            }
            _ => Ok((self.evaluated.root.clone(), Vec::new())),
        }
    }

    pub(crate) fn invalid(&self, fault: Fault) -> Failure {
        self.written.invalid(fault).into()
    }

    /// The job of a tree, with the case's factors. `adjust` then changes its loads.
    pub(crate) fn job(
        &self,
        mut root: Node,
        adjust: impl FnOnce(&mut Node) -> Result<(), Fault>,
    ) -> Result<Job, Failure> {
        let path = self.written.path.clone();
        let [case, ..] = SECTIONS.map(|section| take(&mut root, section));
        let case = case.map(|case| {
            let value = Value::Table(vec![("case".into(), case)]);
            Document { path: path.clone(), root: Node { origin: root.origin.clone(), value } }
        });
        let cautions = case.map_or(Ok(Vec::new()), |case| self.apply_factors(&case, &mut root));
        let cautions = cautions.and_then(|own| adjust(&mut root).map(|()| own)).map_err(|fault| self.invalid(fault))?;
        let mut job = job_of(Document { path, root })?;
        job.warnings.extend(cautions.iter().map(|caution| format!("{}{caution}", job.path.display())));
        if job.continuation != Continuation::Adaptive && !job.analysis.has_target() {
            return Err(Failure::Input(format!(
                "{}: continuation: a study compares limits, and a job that lists points of its path seeks none; remove \
                 the list",
                job.path.display()
            )));
        }
        Ok(job)
    }

    /// `case` has the case alone.
    fn apply_factors(&self, case: &Document, root: &mut Node) -> Result<Vec<Fault>, Fault> {
        let table = case.entry().table(&["case"])?.section("case", &["name", "factors", "loads"])?;
        table.optional("loads", |loads| factors::apply_to_loads(root, loads))?;
        let is_set = |own: &str| self.of_case.iter().any(|key| format!("{own}.").starts_with(&format!("{key}.")));
        table.optional("factors", StrengthFactors::read)?.map_or(Ok(Vec::new()), |factors| factors.apply(root, is_set))
    }
}

/// Multiplies the loads that the load factor does.
pub fn multiply_scaled(root: &mut Node, factor: f64) {
    let is_scaled = |load: &&mut Node| get(load, "scaled").is_none_or(|own| own.value != Value::Flag(false));
    entries_mut(root, "load").iter_mut().filter(is_scaled).for_each(|load| factors::scale_load(load, factor));
}
