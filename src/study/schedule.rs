//! Which run comes next. The root keeps it.

use std::collections::{BTreeSet, VecDeque};

use base::failure::Failure;
use job::Goal;

use crate::envelope;
use crate::plan::{Question, Study, Variant};
use crate::record::{Probe, Record, Records, Task};

#[derive(Clone, Copy)]
pub struct Progress {
    pub done: usize,
    /// Those that are known and have not ended.
    pub left: usize,
    /// Whether their results may call for more.
    pub is_open: bool,
    /// Whether a result may still refuse the study, as the ends of a search do.
    pub is_on_trial: bool,
}

pub struct Schedule<'a> {
    study: &'a Study,
    goal: Goal,
    pub records: Records,
    pub queue: VecDeque<Task>,
    /// By variant, the runs that are queued or under way.
    open: Vec<usize>,
    /// The variants whose ends are not known to enclose their target.
    on_trial: BTreeSet<usize>,
    pub progress: Progress,
}

impl<'a> Schedule<'a> {
    pub fn new(study: &'a Study, goal: Goal, mut records: Records) -> Result<Self, Failure> {
        let (count, question) = (study.variants(), study.variant(0)?.question);
        records.resize_with(count, Default::default);
        if let Question::Samples(sampling) = &question {
            records.iter_mut().for_each(|all| all.retain(|&number, _| number <= sampling.count));
        }
        let is_search = matches!(question, Question::Find(_));
        let is_open = is_search || matches!(question, Question::Envelope(_));
        let progress =
            Progress { done: records.iter().map(|own| own.len()).sum(), left: 0, is_open, is_on_trial: is_search };
        let (open, on_trial) = (vec![0; count], (0..count).filter(|_| is_search).collect());
        let mut this = Self { study, goal, records, queue: VecDeque::new(), open, on_trial, progress };
        (0..count).try_for_each(|index| this.plan(index))?;
        Ok(this)
    }

    /// A variant's next runs wait for all its earlier ones, so that they do not depend on which group was first.
    fn plan(&mut self, index: usize) -> Result<(), Failure> {
        let variant = self.study.variant(index)?;
        let tasks = variant.next_runs(self.goal, &Vec::from_iter(self.records[index].values()))?;
        if let Question::Find(find) = &variant.question
            && !tasks.iter().any(|task| find.between.map(Probe::At).contains(&task.probe))
        {
            self.on_trial.remove(&index);
        }
        (self.open[index], self.progress.is_on_trial) = (tasks.len(), !self.on_trial.is_empty());
        self.progress.left += tasks.len();
        self.queue.extend(tasks);
        Ok(())
    }

    pub fn finish(&mut self, record: Record) -> Result<(), Failure> {
        let Task { variant, number, .. } = record.task;
        self.records[variant].insert(number, record);
        self.open[variant] -= 1;
        self.progress = Progress { done: self.progress.done + 1, left: self.progress.left - 1, ..self.progress };
        if self.open[variant] == 0 && self.progress.is_open { self.plan(variant) } else { Ok(()) }
    }
}

impl Variant {
    /// After these records, which are in the order of their numbers. None if its question is answered, or cannot be.
    pub(crate) fn next_runs(&self, goal: Goal, records: &[&Record]) -> Result<Vec<Task>, Failure> {
        let task = |(number, probe)| Task { variant: self.index, number, probe };
        let missing = |count, probe| {
            let is_missing = |number: &u64| records.binary_search_by_key(number, |own| own.task.number).is_err();
            Ok((1..=count).filter(is_missing).map(|number| task((number, probe))).collect())
        };
        let probes = match &self.question {
            Question::Result => return missing(1, Probe::Whole),
            Question::Samples(sampling) => return missing(sampling.count, Probe::Sample),
            Question::Envelope(names) => envelope::next(envelope::Wanted::new(names, &self.own_job()?), records),
            Question::Find(find) => find.next(goal, records).map_err(|problem| {
                let fault = job::Fault { origin: find.key.origin.clone(), key: "study.find.between".into(), problem };
                self.blame(task((0, Probe::Whole)), self.invalid(fault))
            })?,
        };
        Ok((records.last().map_or(1, |last| last.task.number + 1)..).zip(probes).map(task).collect())
    }
}
