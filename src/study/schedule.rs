//! Which run comes next. The root keeps it.

use std::collections::VecDeque;

use base::failure::Failure;
use job::Goal;

use crate::envelope;
use crate::plan::{Question, Study};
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
    on_trial: Vec<bool>,
    trials: usize,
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
        let (open, on_trial, trials) = (vec![0; count], vec![is_search; count], if is_search { count } else { 0 });
        let mut this = Self { study, goal, records, queue: VecDeque::new(), open, on_trial, trials, progress };
        (0..count).try_for_each(|index| this.plan(index))?;
        Ok(this)
    }

    /// A variant's next runs wait for all its earlier ones, so that they do not depend on which group was first.
    fn plan(&mut self, index: usize) -> Result<(), Failure> {
        let (variant, known) = (self.study.variant(index)?, &self.records[index]);
        let (records, next) = (Vec::from_iter(known.values()), known.keys().next_back().map_or(1, |last| last + 1));
        let missing =
            |count, probe| (1..=count).filter(|number| !known.contains_key(number)).map(|own| (own, probe)).collect();
        let probes: Vec<(u64, Probe)> = match &variant.question {
            Question::Result => missing(1, Probe::Whole),
            Question::Samples(sampling) => missing(sampling.count, Probe::Sample),
            Question::Find(find) => {
                let refusal = |problem| {
                    let fault =
                        job::Fault { origin: find.key.origin.clone(), key: "study.find.between".into(), problem };
                    variant.blame(Task { variant: index, number: 0, probe: Probe::Whole }, variant.invalid(fault))
                };
                let probes = find.next(self.goal, &records).map_err(refusal)?;
                if !probes.iter().any(|probe| find.between.map(Probe::At).contains(probe)) {
                    self.trials -= usize::from(std::mem::take(&mut self.on_trial[index]));
                }
                (next..).zip(probes).collect()
            }
            Question::Envelope(names) => {
                let wanted = envelope::Wanted::new(names, &variant.own_job()?);
                (next..).zip(envelope::next(wanted, &records)).collect()
            }
        };
        (self.open[index], self.progress.is_on_trial) = (probes.len(), self.trials > 0);
        self.progress.left += probes.len();
        self.queue.extend(probes.into_iter().map(|(number, probe)| Task { variant: index, number, probe }));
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
