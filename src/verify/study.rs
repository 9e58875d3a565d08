//! A study stores only its governing runs. Those are rechecked, and its conclusions are compared with its table of runs.

use std::path::Path;

use base::failure::Failure;
use serde::Deserialize;

use super::judge::recheck;
use super::summary::is_same;

const MOST_NAMED: usize = 12;

/// The study itself, a variant or a run.
#[derive(Deserialize)]
pub struct Entry {
    #[serde(default)]
    name: String,
    #[serde(rename = "type")]
    goal: Option<job::Goal>,
    #[serde(default)]
    values: serde_json::Map<String, serde_json::Value>,
    lower_bound: Option<f64>,
    upper_bound: Option<f64>,
    fails: Option<bool>,
    directory: Option<String>,
    found: Option<Found>,
    failure: Option<Shares>,
    runs: Option<Vec<Entry>>,
}

#[derive(Deserialize)]
struct Found {
    key: String,
    target: f64,
    lower: Option<f64>,
    upper: Option<f64>,
}

#[derive(Deserialize)]
struct Shares {
    samples: f64,
    target: f64,
    lower: f64,
    upper: f64,
}

/// The summary, if it is a study's.
pub fn read(directory: &Path) -> Option<Entry> {
    let entry: Entry = serde_json::from_slice(&std::fs::read(directory.join("summary.json")).ok()?).ok()?;
    entry.runs.is_some().then_some(entry)
}

impl Entry {
    fn bounds(&self) -> [Option<f64>; 2] {
        [self.lower_bound, self.upper_bound]
    }

    fn runs(&self) -> &[Entry] {
        self.runs.as_deref().unwrap_or_default()
    }

    fn leaves(&self) -> Vec<&Entry> {
        if self.runs.is_some() { self.runs().iter().flat_map(Self::leaves).collect() } else { vec![self] }
    }

    fn is_above(&self, level: f64) -> Option<bool> {
        let is_below = self.upper_bound.is_some_and(|upper| upper < level);
        self.lower_bound.is_some_and(|lower| lower >= level).then_some(true).or(is_below.then_some(false))
    }

    /// The first conclusion that its runs do not bear out.
    fn objection(&self, seeks_least: bool) -> Option<&'static str> {
        let (runs, sense) = (self.runs.as_ref()?, if seeks_least { -1.0 } else { 1.0 });
        let [safe, failing] = if seeks_least { [1, 0] } else { [0, 1] };
        let reaches = |run: &Entry, end: usize, claim: f64| run.bounds()[end].is_some_and(|own| is_same(own, claim));
        let is_safe = |claim: f64| {
            runs.iter().all(|run| {
                reaches(run, safe, claim) || run.bounds()[safe].is_some_and(|own| sense * own > sense * claim)
            })
        };
        if !self.bounds()[safe].is_none_or(is_safe)
            || !self.bounds()[failing].is_none_or(|claim| runs.iter().any(|run| reaches(run, failing, claim)))
        {
            return Some("its bounds are not the worst of its runs'");
        }
        if let Some(Found { key, target, lower: Some(lower), upper: Some(upper) }) = &self.found {
            let side = |at: f64| {
                runs.iter().find(|run| run.values.get(key).and_then(|own| own.as_f64()) == Some(at))?.is_above(*target)
            };
            if !matches!([side(*lower), side(*upper)], [Some(a), Some(b)] if a != b) {
                return Some("the runs at the ends of `found` do not lie on either side of the target");
            }
        }
        if let Some(Shares { samples, target, lower, upper }) = self.failure {
            let failing = runs.iter().filter(|run| run.fails == Some(true)).count() as f64;
            let standing =
                runs.iter().filter(|run| run.fails == Some(false) && run.is_above(target) == Some(!seeks_least));
            if (lower * samples).round() != failing || ((1.0 - upper) * samples).round() != standing.count() as f64 {
                return Some("the shares of `failure` are not those of its samples");
            }
        }
        runs.iter().find_map(|run| run.objection(seeks_least))
    }

    pub fn verify(&self, directory: &Path, report: &mut Vec<String>) -> Result<(), Failure> {
        let wrong = |detail: &str| {
            let summary = directory.join("summary.json");
            Failure::Run(format!(
                "{} fails the check: {detail}. Do not rely on it; --resume writes it anew",
                summary.display()
            ))
        };
        let (stored, others): (Vec<_>, Vec<_>) =
            self.leaves().into_iter().partition(|run| run.directory.is_some() && run.bounds() != [None; 2]);
        for (run, folder) in stored.iter().filter_map(|run| Some((run, run.directory.as_deref()?))) {
            if Path::new(folder).file_name().is_none_or(|last| last != folder) {
                return Err(wrong("a run's directory lies outside the study's"));
            }
            report.push(format!("The run {:?}, in {}:", run.name, folder.escape_debug()));
            let mut pairs = run.bounds().into_iter().zip(recheck(&directory.join(folder), report)?);
            if !pairs.all(|(claim, proved)| claim.is_none_or(|claim| proved.is_some_and(|own| is_same(claim, own)))) {
                return Err(wrong(&format!("the bounds of the run {:?} are not those of its store", run.name)));
            }
            report.push(String::new());
        }
        if let Some(objection) = self.objection(self.goal.is_some_and(job::Goal::seeks_least)) {
            return Err(wrong(objection));
        }
        if !others.is_empty() {
            let mut names = Vec::from_iter(others.iter().take(MOST_NAMED).map(|run| format!("{:?}", run.name)));
            names.extend((others.len() > MOST_NAMED).then(|| format!("and {} more", others.len() - MOST_NAMED)));
            report.push(format!("Not stored, and so not rechecked: {}.", names.join(", ")));
        }
        if stored.is_empty() {
            return Err(Failure::Input(format!("the study in {} has no run with stored bounds", directory.display())));
        }
        report.push(format!("Verified: {} of the study's {} runs.", stored.len(), stored.len() + others.len()));
        Ok(())
    }
}
