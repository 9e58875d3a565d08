//! From a job file to its variants, and from a variant to the job of each run.

pub mod factors;
mod formula;
pub mod nodes;
mod parameters;
mod question;
mod sweep;
mod variant;

use std::collections::BTreeMap;
use std::path::Path;

use base::failure::Failure;
use job::tree::{Entry, Node, Value};
use job::{Document, Fault, Job, JobError, Origin};
use partition::Comm;

use self::nodes::{Key, entries_mut, get, get_mut, put, take, to_json};
pub use self::question::Question;
use self::sweep::{Axis, Case};
pub use self::variant::{Variant, multiply_scaled};

pub const MOST_RUNS: u64 = 1_000_000;
const SECTIONS: [&str; 3] = ["case", "study", "random"];
/// What a resumed study may have changed, since no finished run's bounds depend on it.
const FREE_KEYS: [&str; 7] =
    ["run", "output", "solver", "accept", "analysis.max_cells", "study.ranks_per_run", "study.samples"];

/// What a job file holds.
pub enum Input {
    Job(Box<Job>),
    Study(Box<Study>),
}

impl Input {
    /// # Collective
    pub fn on_all_ranks(comm: &Comm, mut document: Document) -> Result<Self, Failure> {
        if SECTIONS.iter().all(|section| get(&document.root, section).is_none()) {
            return comm.on_root(|| plain(document).map_err(Failure::from)).map(|job| Self::Job(job.into()));
        }
        adopt_settings(&mut document.root);
        Ok(Self::Study(Study::read(&document).map_err(|fault| document.invalid(fault))?.into()))
    }
}

/// A job that is no study, with its formulas. `settings` are those of `--set`.
pub fn read_job(path: &Path, settings: &[String]) -> Result<Job, JobError> {
    plain(Document::read(path, settings)?)
}

/// As [`read_job`], from memory. `path` names the job in messages, and other files are sought beside it.
pub fn parse_job(path: &Path, text: &str, settings: &[String]) -> Result<Job, JobError> {
    plain(Document::parse(path, text, settings)?)
}

fn plain(mut document: Document) -> Result<Job, JobError> {
    adopt_settings(&mut document.root);
    parameters::evaluate(&mut document.root).map_err(|fault| document.invalid(fault))?;
    job_of(document)
}

/// `--set depth=5` means the parameter.
fn adopt_settings(root: &mut Node) {
    let Some(Node { value: Value::Table(pairs), .. }) = get(root, "parameters").cloned() else { return };
    for (name, _) in pairs {
        let is_meant = |own: &Node| {
            matches!(own.origin, Origin::Setting(_)) && !matches!(own.value, Value::Table(_) | Value::List(_))
        };
        if get(root, &name).is_some_and(is_meant)
            && let Some((node, place)) =
                take(root, &name).zip(get_mut(root, "parameters").and_then(|all| get_mut(all, &name)))
        {
            *place = node;
        }
    }
}

/// Of a document whose formulas have their values.
fn job_of(mut document: Document) -> Result<Job, JobError> {
    take(&mut document.root, "parameters");
    let mut names = entries_mut(&mut document.root, "load").iter_mut().map(|load| take(load, "name")).enumerate();
    if let Some((index, Some(name))) = names.find(|own| own.1.as_ref().is_some_and(|own| nodes::text(own).is_none())) {
        return Err(document.invalid(nodes::fault(&name, &format!("load.{index}.name"), "must be a name in quotes")));
    }
    document.job()
}

pub struct Study {
    /// With no cases and no `vary`.
    document: Document,
    cases: Vec<Case>,
    axes: Vec<Axis>,
    pub ranks_per_run: Option<usize>,
    /// By key, all that was written and that a resumed study must have too.
    pub identity: BTreeMap<String, String>,
}

impl Study {
    fn read(whole: &Document) -> Result<Self, Fault> {
        // A range of `vary` may have formulas, which see the parameters as they are written.
        let (mut document, mut evaluated) = (whole.clone(), whole.clone());
        take(&mut document.root, "case");
        get_mut(&mut document.root, "study").and_then(|study| take(study, "vary"));
        parameters::evaluate_ranges(&mut evaluated.root)?;
        let top = evaluated.entry().pairs("a table")?;
        let section = |name: &str| top.iter().find(|pair| pair.0 == name).map(|pair| &pair.1);
        let cases = sweep::cases(&whole.root, &section("case").map_or(Ok(Vec::new()), Entry::items)?)?;
        let study = section("study").map(|study| study.table(&question::KEYS)).transpose()?;
        let key = |name| study.as_ref().and_then(|study| study.get(name));
        let axes = key("vary").map_or(Ok(Vec::new()), |vary| sweep::axes(&whole.root, &vary))?;
        let ranks_per_run = key("ranks_per_run").map(|entry| entry.count(1..=1 << 24)).transpose()?;
        let mut identity = BTreeMap::new();
        list_keys("", &whole.root, &mut identity);
        let this = Self { document, cases, axes, ranks_per_run: ranks_per_run.map(|own| own as usize), identity };

        let question = this.variant_or_fault(0)?.question;
        let at_fault = section("study").or(section("case")).cloned().unwrap_or(evaluated.entry());
        if !this.has_variants() && matches!(question, Question::Result) {
            return Err(at_fault.fault("it asks nothing; add vary, find, envelope or samples, or a [[case]]"));
        }
        let runs = this.counts().map(|count| count as f64).product::<f64>() * question.first_runs() as f64;
        if runs > MOST_RUNS as f64 {
            return Err(
                at_fault.fault(format!("it has {runs} runs, and a study may have {MOST_RUNS}; list fewer values"))
            );
        }
        this.check_keys(&whole.root, &question.keys())?;
        Ok(this)
    }

    /// Refuses a change that would have no effect.
    fn check_keys(&self, root: &Node, asked: &[&Key]) -> Result<(), Fault> {
        let varied = Vec::from_iter(self.axes.iter().map(|axis| &axis.key));
        let of_cases = Vec::from_iter(self.cases.iter().flat_map(|case| case.set.iter().map(|pair| &pair.0)));
        let of_random = if get(root, "random").is_some() { asked } else { &[] };
        let replacing = [&varied[..], if of_random.is_empty() { asked } else { &[] }].concat();
        // A random variable takes its mean from the others.
        for (keys, others) in [(&replacing[..], &of_cases[..]), (of_random, &[])] {
            for (index, key) in keys.iter().enumerate() {
                if let Some(other) = keys[..index].iter().chain(others).find(|other| key.covers(other)) {
                    return Err(
                        key.fault(format!("this replaces the study's other value of {}; keep one", other.written))
                    );
                }
            }
        }
        let is_idle = |key: &&Key| key.parameter().is_some_and(|name| !parameters::is_used(root, name));
        match [&varied[..], &of_cases, asked].concat().into_iter().find(is_idle) {
            Some(key) => {
                Err(key.fault("no formula has this parameter, so it changes nothing; use it, as in \"= 2 * depth\""))
            }
            None => Ok(()),
        }
    }

    fn counts(&self) -> impl DoubleEndedIterator<Item = usize> {
        [self.cases.len().max(1)].into_iter().chain(self.axes.iter().map(|axis| axis.values.len()))
    }

    /// Whether it has cases or `vary`. If not, its one variant is the job itself.
    pub fn has_variants(&self) -> bool {
        !self.cases.is_empty() || !self.axes.is_empty()
    }

    pub fn variants(&self) -> usize {
        self.counts().product()
    }

    /// The key of `vary` that runs fastest, and how many values it has.
    pub fn last_axis(&self) -> Option<(&str, usize)> {
        self.axes.last().map(|axis| (axis.key.written.as_str(), axis.values.len()))
    }

    /// A variant's case and its value of each key of `vary`.
    fn changes(&self, mut index: usize) -> (Option<&Case>, Vec<(&Key, &Value)>) {
        let mut values = Vec::new();
        for Axis { key, values: all } in self.axes.iter().rev() {
            values.insert(0, (key, &all[index % all.len()]));
            index /= all.len();
        }
        (self.cases.get(index), values)
    }

    /// A variant's name, and its values of `vary`.
    pub fn label(&self, index: usize) -> (String, Vec<(String, serde_json::Value)>) {
        let (case, changes) = self.changes(index);
        let json = |value: &Value| to_json(&Node { origin: Origin::WholeFile, value: value.clone() });
        let values = Vec::from_iter(changes.iter().map(|(key, value)| (key.written.clone(), json(value))));
        let shown = |(key, value): &(String, serde_json::Value)| match (value.as_f64(), value.as_str()) {
            (Some(number), _) => format!("{key}={}", base::digits::short(number, 15)),
            (_, Some(text)) => format!("{key}={text}"),
            _ => format!("{key}={value}"),
        };
        let parts = Vec::from_iter(case.map(|case| case.name.clone()).into_iter().chain(values.iter().map(shown)));
        (parts.join(", "), values)
    }

    fn variant_or_fault(&self, index: usize) -> Result<Variant, Fault> {
        let ((case, changes), mut document) = (self.changes(index), self.document.clone());
        let set = case.into_iter().flat_map(|case| &case.set);
        let name = self.label(index).0;
        let build = || {
            for (key, value) in set.clone().map(|(key, node)| (key, &node.value)).chain(changes) {
                key.set(&mut document.root, value.clone())?;
            }
            case.into_iter().for_each(|case| put(&mut document.root, "case", case.factors.value.clone()));
            Variant::new(index, name.clone(), document, set.map(|pair| pair.0.path.clone()).collect())
        };
        build().map_err(|fault| match name.is_empty() {
            true => fault,
            false => Fault { problem: format!("{} (in the run {name:?})", fault.problem), ..fault },
        })
    }

    pub fn variant(&self, index: usize) -> Result<Variant, Failure> {
        self.variant_or_fault(index).map_err(|fault| self.document.invalid(fault).into())
    }
}

fn list_keys(key: &str, node: &Node, list: &mut BTreeMap<String, String>) {
    let child = |name: &dyn std::fmt::Display| if key.is_empty() { name.to_string() } else { format!("{key}.{name}") };
    match &node.value {
        _ if FREE_KEYS.contains(&key) => {}
        // The order of its keys is that of the runs.
        _ if key == "study.vary" => drop(list.insert(key.into(), to_json(node).to_string())),
        Value::Table(pairs) => pairs.iter().for_each(|(name, node)| list_keys(&child(name), node, list)),
        Value::List(items) if items.iter().any(|item| matches!(item.value, Value::Table(_))) => {
            items.iter().enumerate().for_each(|(index, item)| list_keys(&child(&index), item, list))
        }
        _ => {
            drop(list.insert(
                key.into(),
                nodes::number(node).map_or_else(|| to_json(node).to_string(), |own| own.to_string()),
            ))
        }
    }
}
