//! What a study asks of each variant.

use job::tree::{Entry, Table};
use job::{Document, Fault};

use super::nodes::Key;
use super::{MOST_RUNS, sweep};
use crate::find::Find;
use crate::random::{Sampling, Variable};

pub const KEYS: [&str; 7] = ["vary", "find", "envelope", "samples", "seed", "target", "ranks_per_run"];

pub enum Question {
    /// Its own result, from one run.
    Result,
    Find(Find),
    /// The names of two or three loads.
    Envelope(Vec<String>),
    Samples(Sampling),
}

impl Question {
    /// The document's formulas have their values.
    pub fn read(document: &Document) -> Result<Self, Fault> {
        let top = document.entry().pairs("a table")?;
        let section = |name: &str| top.iter().find(|pair| pair.0 == name).map(|pair| &pair.1);
        let study = section("study").map(|study| study.table(&KEYS)).transpose()?;
        let asked = study.as_ref().map(|study| study.at_most_one(&["find", "envelope", "samples"])).transpose()?;
        match (asked.flatten(), study) {
            (Some(("samples", count)), Some(study)) => sampling(document, &study, &count, section("random")),
            (asked, study) => {
                let of_samples = study.and_then(|study| study.get("seed").or(study.get("target")));
                if let Some(stray) = section("random").or(of_samples.as_ref()) {
                    return Err(stray.fault("this is for samples; add `samples` under [study], as in samples = 1000"));
                }
                match asked {
                    Some(("find", entry)) => find(document, &entry),
                    Some((_, entry)) => envelope(document, &entry),
                    None => Ok(Self::Result),
                }
            }
        }
    }

    /// Those that it changes from run to run.
    pub fn keys(&self) -> Vec<&Key> {
        match self {
            Self::Find(find) => vec![&find.key],
            Self::Samples(sampling) => sampling.variables.iter().map(|variable| &variable.key).collect(),
            Self::Result | Self::Envelope(_) => Vec::new(),
        }
    }

    /// How many runs it starts with.
    pub fn first_runs(&self) -> u64 {
        match self {
            Self::Result => 1,
            Self::Find(_) => 2,
            Self::Envelope(names) => 2 * names.len() as u64,
            Self::Samples(sampling) => sampling.count,
        }
    }
}

fn find(document: &Document, entry: &Entry) -> Result<Question, Fault> {
    let table = entry.table(&["key", "between", "target"])?;
    let key = sweep::named_key(&document.root, &table.require("key", "\"depth\"")?)?;
    let ends = table.require("between", "[3, 10]")?;
    let between = match ends.items()?.iter().map(Entry::number).collect::<Result<Vec<_>, _>>()?[..] {
        [a, b] if a != b => [a.min(b), a.max(b)],
        _ => return Err(ends.fault("must be two different numbers, as in [3, 10]")),
    };
    Ok(Question::Find(Find { key, between, target: table.require("target", "1.3")?.positive()? }))
}

fn envelope(document: &Document, entry: &Entry) -> Result<Question, Fault> {
    let mut names: Vec<String> = Vec::new();
    for item in entry.items()? {
        let name = item.text("a load's name in quotes")?;
        super::factors::require_load(&document.root, name, &item)?;
        if names.iter().any(|earlier| earlier.to_lowercase() == name.to_lowercase()) {
            return Err(item.fault("this load is listed twice; remove one"));
        }
        names.push(name.to_owned());
    }
    match names.len() {
        2 | 3 => Ok(Question::Envelope(names)),
        _ => Err(entry.fault("must name two or three loads, as in [\"V\", \"H\"]")),
    }
}

fn sampling(document: &Document, study: &Table, count: &Entry, random: Option<&Entry>) -> Result<Question, Fault> {
    let random = random.ok_or_else(|| count.fault("nothing varies from sample to sample; add a [[random]]"))?;
    let variable = |entry: &Entry| {
        let table = entry.table(&["key", "distribution", "cov", "correlation_length"])?;
        Variable::read(sweep::named_key(&document.root, &table.require("key", "\"material.0.cohesion\"")?)?, &table)
    };
    Ok(Question::Samples(Sampling {
        count: count.count(1..=MOST_RUNS)?,
        seed: study.optional("seed", |entry| entry.count(0..=1 << 53))?.unwrap_or(0),
        target: study.optional("target", Entry::positive)?.unwrap_or(1.0),
        variables: random.items()?.iter().map(variable).collect::<Result<_, _>>()?,
    }))
}
