//! A run before it starts and after it ends, as plain data. A checkpoint is a list of records.

use std::collections::BTreeMap;

use analysis::Outcome;
use analysis::adapt::Question as Asked;
use job::Goal;
use model::record::{Faceting, Status, Summary};
use serde::{Deserialize, Serialize};

use crate::envelope::Ray;
use crate::plan::{Question, Variant};

/// What sets a run apart from its variant.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Probe {
    Whole,
    /// A value of the key that is sought.
    At(f64),
    /// The one with the run's number.
    Sample,
    Ray(Ray),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub variant: usize,
    /// Within the variant, from 1.
    pub number: u64,
    pub probe: Probe,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub task: Task,
    /// Of the key that is sought, or of each random variable.
    pub values: Vec<f64>,
    pub status: Status,
    pub message: Option<String>,
    /// The best estimate, and its relative error.
    pub result: Option<f64>,
    pub error: f64,
    pub bounds: [Option<f64>; 2],
    /// Where the body does not stand without its scaled loads.
    pub least_load: Option<f64>,
    pub faceting: Option<Faceting>,
    /// Of a sample, if the bounds tell.
    pub fails: Option<bool>,
    /// Of a ray: the work of each of the envelope's loads on its mechanism.
    pub works: Option<[f64; 3]>,
    pub warnings: Vec<String>,
    /// The counts of `summary.json`.
    pub newton: u64,
    pub factorisations: u64,
    /// Within the study's, if its full results are kept.
    pub directory: Option<String>,
}

/// By variant and number.
pub type Records = Vec<BTreeMap<u64, Record>>;

impl Record {
    pub fn new(task: Task, values: Vec<f64>, summary: &Summary) -> Self {
        Self {
            task,
            values,
            status: summary.status,
            message: summary.message.clone(),
            result: summary.limit.or(summary.factor_of_safety),
            error: summary.limit_error.filter(|error| error.is_finite()).unwrap_or(0.0),
            bounds: [summary.lower_bound, summary.upper_bound],
            least_load: summary.least_load.filter(|_| !summary.goal.seeks_least()),
            faceting: summary.faceting,
            fails: None,
            works: None,
            // What the user accepted is told once, and the rest is the study's own doing.
            warnings: summary.warnings.iter().filter(|own| !own.contains(" (accepted: ")).cloned().collect(),
            newton: summary.newton,
            factorisations: summary.factorisations,
            directory: None,
        }
    }

    /// Whether the bounds put the result at or above a level, or below it.
    pub fn is_proved_above(&self, level: f64) -> Option<bool> {
        match self.bounds {
            _ if self.status == Status::Failed => None,
            [Some(lower), _] if lower >= level => Some(true),
            [_, Some(upper)] if upper < level => Some(false),
            _ => None,
        }
    }

    /// Where the result lies as far as is known, proved or not. No load at all holds a body that has collapsed.
    pub fn range(&self, goal: Goal) -> Option<[f64; 2]> {
        match (self.status, self.bounds, self.result) {
            (Status::Collapsed, ..) => Some([if goal.seeks_least() { f64::INFINITY } else { 0.0 }; 2]),
            (Status::Unbounded, ..) => Some([f64::INFINITY; 2]),
            (Status::Converged, [Some(lower), Some(upper)], _) => Some([lower, upper]),
            (Status::Converged, _, Some(result)) => Some([result * (1.0 - self.error), result * (1.0 + self.error)]),
            _ => None,
        }
    }

    pub fn of(variant: &Variant, task: Task, values: Vec<f64>, outcome: &Outcome) -> Self {
        let mut record = Self::new(task, values, &outcome.summary);
        if let Question::Samples(sampling) = &variant.question {
            record.fails = record.is_proved_to_fail(sampling.target, outcome);
        } else if record.least_load.is_some() && !matches!(task.probe, Probe::Ray(_)) {
            let text =
                "the body does not stand without its scaled loads, so it also fails below the run's `least_load`";
            record.warnings.push(text.into());
        }
        record
    }

    /// Whether the study loses nothing if this takes the place of an earlier record of the same run.
    pub fn may_replace(&self, earlier: &Self, variant: &Variant) -> bool {
        let side = |record: &Self| match &variant.question {
            Question::Find(find) => record.is_proved_above(find.target),
            _ => record.fails,
        };
        self.status == earlier.status && side(earlier).is_none_or(|own| side(self) == Some(own))
    }

    /// A body that needs its scaled loads also fails below the least of them.
    fn is_proved_to_fail(&self, target: f64, Outcome { summary, model, rounds, .. }: &Outcome) -> Option<bool> {
        let has_fixed_loads = model.ground.water.is_some()
            || model.loads.iter().any(|load| !load.scaled)
            || rounds.bracket(Asked::FixedLoads) != [None; 2];
        let stands_alone = summary.goal.reduces_strength()
            || !has_fixed_loads
            || rounds.bracket(Asked::FixedLoads)[0].is_some_and(|share| share >= 1.0);
        let [too_little, enough] = Goal::LeastLoad.bracket(rounds.bracket(Asked::LeastLoad));
        match self.is_proved_above(target) {
            above if summary.goal.seeks_least() => above,
            Some(true) if stands_alone || enough.is_some_and(|least| least <= target) => Some(false),
            Some(false) => Some(true),
            _ => too_little.is_some_and(|least| least > target).then_some(true),
        }
    }
}
