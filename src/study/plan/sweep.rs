//! The changes that make the variants: `[[case]]` and `study.vary`.

use job::Fault;
use job::tree::{Entry, Node, Value};

use super::MOST_RUNS;
use super::nodes::{Key, take};

/// The keys outside the job's own that a variant may change.
const OF_STUDY: [&str; 4] = ["study.target", "study.seed", "study.find.target", "study.find.between"];

pub struct Case {
    pub name: String,
    pub set: Vec<(Key, Node)>,
    /// Its factors on strengths and on loads, which may be formulas.
    pub factors: Node,
}

/// One key of `vary`.
pub struct Axis {
    pub key: Key,
    pub values: Vec<Value>,
}

fn key(root: &Node, written: &str, entry: &Entry) -> Result<Key, Fault> {
    let key = Key::new(root, written, &entry.node().origin);
    let is_shared = ["study", "case", "run"].contains(&key.path.split('.').next().unwrap_or_default());
    match key.parameter() {
        _ if is_shared && !OF_STUDY.iter().any(|own| key.path.starts_with(own)) => {
            Err(entry.fault("this key is the same for all runs of a study; write it in its own section"))
        }
        Some(_) if Key::new(root, &key.path["parameters.".len()..], &key.origin).parameter().is_none() => {
            Err(entry.fault("there is no such parameter; add it under [parameters]"))
        }
        _ => Ok(key),
    }
}

/// TOML makes nested tables of a dotted key with no quotes. `is_part` tells those from a value, by the key so far.
fn flatten<'a>(
    root: &Node,
    prefix: &str,
    table: &Entry<'a>,
    is_part: fn(&str, &Entry) -> bool,
) -> Result<Vec<(Key, Entry<'a>)>, Fault> {
    let mut all = Vec::new();
    for (name, entry) in table.pairs("a table of keys, as in { \"material.0.cohesion\" = ... }")? {
        let written = format!("{prefix}{name}");
        match matches!(entry.value(), Value::Table(pairs) if !pairs.is_empty())
            && !name.contains('.')
            && is_part(&written, &entry)
        {
            true => all.extend(flatten(root, &format!("{written}."), &entry, is_part)?),
            false => all.push((key(root, &written, &entry)?, entry)),
        }
    }
    Ok(all)
}

pub fn cases(root: &Node, entries: &[Entry]) -> Result<Vec<Case>, Fault> {
    // A section and its entries are changed key by key, and not replaced.
    let is_part: fn(&str, &Entry) -> bool = |key, entry| {
        let is_index = |word: &str| word.parse::<usize>().is_ok();
        key.rsplit_once('.').is_none_or(|(_, last)| is_index(last))
            || entry.pairs("").is_ok_and(|pairs| pairs.iter().all(|pair| is_index(pair.0)))
    };
    let mut cases: Vec<Case> = Vec::new();
    for entry in entries {
        let table = entry.table(&["name", "set", "factors", "loads"])?;
        let written = table.require("name", "\"DA1-2\"")?;
        let name = written.text("a name in quotes")?.to_owned();
        if name.is_empty() || cases.iter().any(|earlier| earlier.name == name) {
            return Err(written.fault("give each case a name of its own"));
        }
        let set = table.optional("set", |set| flatten(root, "", set, is_part))?.unwrap_or_default();
        let mut factors = entry.node().clone();
        take(&mut factors, "set");
        let set = set.into_iter().map(|(key, entry)| (key, entry.node().clone())).collect();
        cases.push(Case { name, set, factors });
    }
    Ok(cases)
}

pub fn axes(root: &Node, vary: &Entry) -> Result<Vec<Axis>, Fault> {
    let is_part: fn(&str, &Entry) -> bool = |_, entry| !["from", "to", "count"].iter().any(|key| entry.has(key));
    let axis = |(key, entry): (Key, Entry)| Ok(Axis { key, values: values(&entry)? });
    match flatten(root, "", vary, is_part)? {
        all if all.is_empty() => Err(vary.fault("it has no key; add one, as in { depth = [4, 6, 8] }")),
        all => all.into_iter().map(axis).collect(),
    }
}

fn values(entry: &Entry) -> Result<Vec<Value>, Fault> {
    match entry.value() {
        Value::List(_) => return Ok(entry.items()?.iter().map(|item| item.value().clone()).collect()),
        Value::Table(_) => {}
        _ => return Err(entry.expected("a list of values, or a range such as { from = 4, to = 8, count = 5 }")),
    }
    let table = entry.table(&["from", "to", "count"])?;
    let (from, to) = (table.require("from", "4")?.number()?, table.require("to", "8")?.number()?);
    let last = table.require("count", "5")?.count(2..=MOST_RUNS)? - 1;
    // So that a tenth of the way reads as 0.3, and not as 0.30000000000000004.
    let rounded = |value: f64| base::digits::rounded(value, from.abs().max(to.abs()).max(f64::MIN_POSITIVE), 13);
    Ok((0..=last).map(|step| Value::Float(rounded(from + (to - from) * step as f64 / last as f64))).collect())
}

/// The key of `find` or of a `[[random]]`.
pub fn named_key(root: &Node, entry: &Entry) -> Result<Key, Fault> {
    let key = key(root, entry.text("a key or a parameter's name, in quotes")?, entry)?;
    match ["study.", "random."].iter().any(|section| key.path.starts_with(section)) {
        true => Err(entry.fault("this is a key of the study; name one of the job, or a parameter")),
        false => Ok(key),
    }
}
