//! From the records to what the study has found.

use base::failure::Failure;
use job::Goal;
use model::record::{Status, Summary, gap_of};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::envelope::{self, Envelope};
use crate::find::Found;
use crate::plan::{Question, Study, Variant};
use crate::random::Probability;
use crate::record::{Probe, Record, Records, Task};

pub const MOST_WARNINGS: usize = 100;

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    Found(Found),
    Envelope(Envelope),
    Failure(Probability),
}

/// A run, or a variant with the runs that answer its question.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Row {
    pub name: String,
    pub values: Map<String, Value>,
    pub status: Status,
    pub limit: Option<f64>,
    pub factor_of_safety: Option<f64>,
    pub lower_bound: Option<f64>,
    pub upper_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub least_load: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// Of a sample, if the bounds tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fails: Option<bool>,
    /// Where its full results are kept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub directory: Option<String>,
    #[serde(flatten)]
    pub answer: Option<Answer>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub runs: Vec<Row>,
}

impl Row {
    fn of(variant: &Variant, goal: Goal, record: &Record) -> Self {
        let (Task { number, probe, .. }, [lower_bound, upper_bound]) = (record.task, record.bounds);
        let named = |name: &str, value: f64| (name.to_owned(), Value::from(value));
        let values = match (&variant.question, probe) {
            (Question::Envelope(names), Probe::Ray(ray)) => {
                let from = names.iter().zip(ray.from).map(|(name, value)| named(&format!("{name} from"), value));
                names.iter().zip(ray.along).map(|(name, value)| named(name, value)).chain(from).collect()
            }
            (Question::Samples(sampling), _) => sampling
                .scalars()
                .zip(&record.values)
                .map(|((_, own), &value)| named(&own.key.written, value))
                .collect(),
            (question, _) => {
                question.keys().iter().zip(&record.values).map(|(key, &value)| named(&key.written, value)).collect()
            }
        };
        let Record { status, fails, message, directory, result, least_load, .. } = record.clone();
        let (limit, factor_of_safety) = if goal.reduces_strength() { (None, result) } else { (result, None) };
        let name = variant.name_of(number, &probe);
        Self {
            name,
            values,
            status,
            limit,
            factor_of_safety,
            lower_bound,
            upper_bound,
            least_load,
            message,
            fails,
            directory,
            ..Self::default()
        }
    }

    pub fn result(&self) -> Option<f64> {
        self.limit.or(self.factor_of_safety)
    }

    /// Less is worse. `None` if it has no result to compare.
    fn margin(&self, goal: Goal) -> Option<f64> {
        let safe = if goal.seeks_least() { self.upper_bound } else { self.lower_bound };
        match (self.status, &self.answer) {
            (Status::Collapsed, _) => Some(f64::NEG_INFINITY),
            (Status::Unbounded, _) => Some(f64::INFINITY),
            (Status::Failed | Status::Interrupted, _) => None,
            (_, None) => Some(goal.sense() * safe.or(self.result())?),
            // The value that asks the most of the design.
            (_, Some(Answer::Found(found))) => Some(goal.sense() * found.value? * if found.rises { -1.0 } else { 1.0 }),
            (_, Some(Answer::Envelope(envelope))) => envelope.inner_size,
            (_, Some(Answer::Failure(failure))) => {
                Some(-if failure.has_bounds { failure.upper } else { failure.estimate })
            }
        }
    }
}

/// The first of the least.
fn least_by(rows: &[Row], key: impl Fn(&Row) -> Option<f64>) -> Option<usize> {
    (0..rows.len())
        .filter_map(|index| Some((index, key(&rows[index])?)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map(|own| own.0)
}

fn of_failed(rows: &[Row]) -> Option<(Status, String)> {
    let failed = Vec::from_iter(rows.iter().filter(|row| row.status == Status::Failed));
    let (first, all) = (failed.first()?, rows.len());
    let cause = first.message.as_deref().unwrap_or_default();
    Some((Status::Failed, format!("{} of {all} runs failed, the first being {:?}: {cause}", failed.len(), first.name)))
}

pub struct Findings {
    /// With the status, the warnings, and the four results of the worst run.
    pub summary: Summary,
    /// A row for each variant, or if there is only one, for each of its runs.
    pub runs: Vec<Row>,
    /// Of the worst variant, with its name if there are several.
    pub governing: Option<String>,
    pub answer: Option<Answer>,
    /// The runs whose full results are worth keeping, the one to show first.
    pub to_keep: Vec<Task>,
}

/// A variant's row, and its runs that are worth keeping.
fn of_variant(
    variant: &Variant,
    goal: Goal,
    records: &[&Record],
    stop: Option<&str>,
) -> Result<(Row, Vec<Task>), Failure> {
    let stop = stop.filter(|_| !variant.next_runs(goal, records).is_ok_and(|runs| runs.is_empty()));
    let runs = Vec::from_iter(records.iter().map(|record| Row::of(variant, goal, record)));
    let numbered = |number: &u64| records.iter().find(|own| own.task.number == *number).map(|own| own.task);
    let (answer, ending, to_keep) = match &variant.question {
        Question::Result => {
            let waiting = Row { name: variant.name.clone(), status: Status::Interrupted, ..Row::default() };
            return Ok((runs.into_iter().next().unwrap_or(waiting), Vec::from_iter(numbered(&1))));
        }
        Question::Find(find) => {
            let found = find.found(goal, records);
            let mut ends = Vec::from_iter(found.ends.iter().filter_map(numbered));
            (found.rises != goal.seeks_least()).then(|| ends.reverse());
            (Answer::Found(Found { value: found.value.filter(|_| stop.is_none()), ..found }), None, ends)
        }
        Question::Samples(sampling) => {
            let worst = least_by(&runs, |row| Some(goal.sense() * row.result()?)).map(|index| records[index].task);
            (Answer::Failure(sampling.probability(goal, records)), None, Vec::from_iter(worst))
        }
        Question::Envelope(names) => {
            let (envelope, ending) =
                envelope::conclude(names, envelope::Wanted::new(names, &variant.own_job()?), records);
            let task = |probe| {
                let earlier = records.iter().map(|record| record.task).find(|task| task.probe == probe);
                let number = records.last().map_or(1, |last| last.task.number + 1);
                earlier.unwrap_or(Task { variant: variant.index, number, probe })
            };
            (Answer::Envelope(envelope), ending, Vec::from_iter(envelope::pictured(names.len(), records).map(task)))
        }
    };
    let stopped = stop.map(|reason| (Status::Interrupted, reason.to_owned()));
    let (status, message) = stopped.or(of_failed(&runs)).or(ending).unzip();
    let status = status.unwrap_or(Status::Converged);
    Ok((Row { name: variant.name.clone(), status, message, answer: Some(answer), runs, ..Row::default() }, to_keep))
}

impl Findings {
    /// `summary` has what is known with no run, and `stop` is the reason if the study was stopped.
    pub fn new(study: &Study, mut summary: Summary, records: &Records, stop: Option<&str>) -> Result<Self, Failure> {
        let (goal, mut rows, mut kept, mut warnings) = (summary.goal, Vec::new(), Vec::new(), Vec::new());
        for (index, records) in records.iter().enumerate() {
            let (variant, records) = (study.variant(index)?, Vec::from_iter(records.values()));
            let (mut row, to_keep) = of_variant(&variant, goal, &records, stop)?;
            row.values = study.label(index).1.into_iter().collect();
            for record in records {
                let facetings = summary.faceting.into_iter().chain(record.faceting);
                summary.faceting = facetings.max_by(|a, b| a.widening.total_cmp(&b.widening));
                summary.newton += record.newton;
                summary.factorisations += record.factorisations;
                let name = || variant.name_of(record.task.number, &record.task.probe);
                record
                    .warnings
                    .iter()
                    .filter(|own| !summary.warnings.contains(own))
                    .for_each(|own| tally(&mut warnings, own, name));
            }
            rows.push(row);
            kept.push(to_keep);
        }
        summary.warnings.extend(warnings.into_iter().map(|(text, name, count)| match count {
            1 => format!("in the run {name:?}: {text}"),
            _ => format!("in the run {name:?} and {} more: {text}", count - 1),
        }));
        let worst = least_by(&rows, |row| row.margin(goal));
        let mut to_keep = worst.map_or(Vec::new(), |worst| kept[worst].clone());
        let answer = rows[worst.unwrap_or(0)].answer.clone();
        let ending = match (stop, worst.map(|worst| &rows[worst])) {
            (Some(reason), _) => Some((Status::Interrupted, format!("{reason}; continue with --resume"))),
            _ if !study.has_variants() => rows[0].message.clone().map(|message| (rows[0].status, message)),
            (_, worst) => of_failed(&rows).or(worst.filter(|row| row.status != Status::Converged).map(|row| {
                (row.status, format!("in the run {:?}, {}", row.name, row.message.as_deref().unwrap_or_default()))
            })),
        };
        (summary.status, summary.message) = ending.map_or((Status::Converged, None), |own| (own.0, Some(own.1)));
        if answer.is_none() {
            let of_mechanism = take_worst(&mut summary, &rows);
            to_keep
                .extend(of_mechanism.filter(|&own| Some(own) != worst).into_iter().flat_map(|own| kept[own].clone()));
        }
        let governing = worst.filter(|_| study.has_variants()).map(|worst| rows[worst].name.clone());
        let runs = if study.has_variants() { rows } else { rows.remove(0).runs };
        Ok(Self { summary, runs, governing, answer, to_keep })
    }

    /// The contents of `summary.json`.
    pub fn to_json(&self) -> Result<String, serde_json::Error> {
        #[derive(Serialize)]
        struct Whole<'a> {
            #[serde(flatten)]
            summary: &'a Summary,
            governing: &'a Option<String>,
            #[serde(flatten)]
            answer: Option<&'a Answer>,
            runs: &'a [Row],
        }
        let answer = self.answer.as_ref().filter(|_| self.runs.iter().all(|row| row.answer.is_none()));
        serde_json::to_string_pretty(&Whole {
            summary: &self.summary,
            governing: &self.governing,
            answer,
            runs: &self.runs,
        })
    }
}

/// Counts a warning under the first run that had it.
fn tally(all: &mut Vec<(String, String, usize)>, text: &str, name: impl Fn() -> String) {
    match all.iter().position(|own| own.0 == text) {
        Some(place) => all[place].2 += 1,
        None if all.len() < MOST_WARNINGS => all.push((text.to_owned(), name(), 1)),
        None => {}
    }
}

/// Gives the summary the worst of the rows' results. One mechanism bounds that, but a safe bound takes a stress for
/// every row. Returns the row of that mechanism.
fn take_worst(summary: &mut Summary, rows: &[Row]) -> Option<usize> {
    let (goal, sense) = (summary.goal, summary.goal.sense());
    let ends = |row: &Row| {
        if goal.seeks_least() { [row.upper_bound, row.lower_bound] } else { [row.lower_bound, row.upper_bound] }
    };
    let worst =
        |of: &dyn Fn(&Row) -> Option<f64>| least_by(rows, |row| Some(sense * of(row)?)).and_then(|own| of(&rows[own]));
    let is_whole = summary.status == Status::Converged;
    let safe = worst(&|row| ends(row)[0]).filter(|_| is_whole && rows.iter().all(|row| ends(row)[0].is_some()));
    let failing = worst(&|row| ends(row)[1]);
    [summary.lower_bound, summary.upper_bound] = if goal.seeks_least() { [failing, safe] } else { [safe, failing] };
    summary.gap = gap_of([summary.lower_bound, summary.upper_bound]);
    summary.limit = worst(&|row| row.limit).filter(|_| is_whole);
    summary.factor_of_safety = worst(&|row| row.factor_of_safety).filter(|_| is_whole);
    if let Some(row) = rows.iter().find(|row| is_whole && row.status == Status::Unbounded) {
        summary.warnings.push(format!(
            "the run {:?} found no finite limit, which does not show that it stands, so the study has no safe bound",
            row.name
        ));
    }
    least_by(rows, |row| Some(sense * ends(row)[1]?))
}
