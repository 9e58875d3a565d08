//! A job before it is written.

use std::collections::BTreeMap;

use job::{Kind, Listing};
use rustc_hash::FxHashSet;

const MOST_NAMED: usize = 20;

#[derive(Debug)]
pub struct Draft {
    pub kind: Kind,
    /// A job in plane strain has no thickness, so its forces have been divided by this.
    pub thickness: f64,
    pub tables: Vec<Table>,
    /// By topic.
    pub omissions: BTreeMap<String, Omission>,
}

impl Draft {
    /// For something in the deck that could change the answer, and is not in the job.
    pub(super) fn omit(&mut self, topic: impl Into<String>, consequence: impl Into<String>) {
        let (omission, consequence) = (self.omissions.entry(topic.into()).or_default(), consequence.into());
        if omission.all.insert(consequence.clone()) && omission.first.len() < MOST_NAMED {
            omission.first.push(consequence);
        }
    }

    pub(super) fn add(&mut self, name: &'static str, comment: impl Into<String>, keys: Vec<(&'static str, Value)>) {
        self.tables.push(Table { name, comment: comment.into(), keys });
    }

    /// A total force of the deck, as the job has it.
    pub(super) fn force(&self, total: &[f64]) -> Value {
        Value::Vector(total[..self.kind.dim()].iter().map(|component| component / self.thickness).collect())
    }
}

/// What is solved in the place of each thing of one topic.
#[derive(Debug, Default)]
pub struct Omission {
    first: Vec<String>,
    all: FxHashSet<String>,
}

impl Omission {
    pub fn consequences(&self) -> impl Iterator<Item = String> {
        let rest = self.all.len() - self.first.len();
        self.first.iter().cloned().chain((rest > 0).then(|| format!("and {rest} more of the kind")))
    }
}

/// A `[[material]]`, `[[support]]`, `[[rigid]]` or `[[load]]`.
#[derive(Debug)]
pub struct Table {
    pub name: &'static str,
    pub comment: String,
    pub keys: Vec<(&'static str, Value)>,
}

#[derive(Debug)]
pub enum Value {
    Text(String),
    Words(Vec<&'static str>),
    Flag(bool),
    Number(f64),
    Vector(Vec<f64>),
    Listed(Listing),
    Table(Vec<(&'static str, Value)>),
}

/// The same for numbers that differ only by the rounding of sums.
pub fn likeness(value: f64) -> u64 {
    ((value + 0.0).to_bits() + (1 << 19)) >> 20
}
