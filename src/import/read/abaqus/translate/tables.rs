//! A material's constants at the deck's temperatures and field variables.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cards::has_value;
use super::rows::{Row, parameter, rows};
use super::source::Source;
use super::steps::{Procedure, Steps};
use crate::read::abaqus::deck::{SetKind, Statement};
use crate::read::error::{Fault, MeshError};

const FIELDS_IN_LINE: usize = 8;
const MOST_VARIABLES: f64 = 100.0;
/// Stands for a card whose values are not read.
const ANY_NODE: u32 = u32::MAX;
const UNKNOWN: Range = [f64::NEG_INFINITY, f64::INFINITY];

/// The least and the greatest.
pub type Range = [f64; 2];

fn hull(a: Range, b: Range) -> Range {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn count(statement: &Statement, name: &str, default: usize) -> Result<usize, MeshError> {
    match parameter(statement, name)? {
        None => Ok(default),
        Some(own) if own.fract() == 0.0 && (0.0..=MOST_VARIABLES).contains(&own) => Ok(own as usize),
        Some(own) => {
            let wanted = format!("a whole number up to {MOST_VARIABLES} for {name}");
            Err(statement.origin.error(Fault::unexpected(&wanted, own.to_string().as_bytes())))
        }
    }
}

/// The range over the body of the temperature, as variable 0, and of each field variable. One that is not given is 0.
pub struct Variables(BTreeMap<usize, Range>);

impl Variables {
    /// After the first `done` steps.
    pub fn new(source: &mut Source, steps: &Steps, done: usize) -> Result<Self, MeshError> {
        let general =
            steps.all[..done].iter().enumerate().filter(|(index, step)| !step.is_perturbation() || index + 1 == done);
        let (mut initial, mut changed) = (FxHashMap::<usize, FxHashMap<u32, Range>>::default(), FxHashMap::default());
        for statements in [&steps.model].into_iter().chain(general.map(|(_, step)| &step.statements)) {
            let mut seen = Vec::new();
            for statement in statements {
                let card = &statement.card;
                let (values, variable) = match card.keyword.as_str() {
                    "INITIALCONDITIONS" if has_value(card, "TYPE", "TEMP") => (&mut initial, 0),
                    "INITIALCONDITIONS" if has_value(card, "TYPE", "FIELD") => {
                        (&mut initial, count(statement, "VARIABLE", 1)?)
                    }
                    "TEMPERATURE" => (&mut changed, 0),
                    "FIELD" => (&mut changed, count(statement, "VARIABLE", 1)?),
                    _ => continue,
                };
                let values = values.entry(variable).or_default();
                if has_value(card, "OP", "NEW") && !seen.contains(&variable) {
                    values.clear();
                }
                seen.extend((!seen.contains(&variable)).then_some(variable));
                // Such as an amplitude, or a file of results.
                if card.parameters_beside(&["TYPE", "VARIABLE", "OP"]).next().is_some() || statement.is_in_part {
                    values.insert(ANY_NODE, UNKNOWN);
                    continue;
                }
                for row in rows(statement) {
                    let value = row.number(1)?;
                    let nodes = source.listed(SetKind::Nodes, &row.name(0), &row.origin)?;
                    values.extend(nodes.into_iter().map(|node| (node, [value; 2])));
                }
            }
        }
        for (variable, values) in changed {
            initial.entry(variable).or_default().extend(values);
        }
        let body = source.is_in_body.iter().filter(|&&is_in| is_in).count();
        let range = |(variable, mut values): (usize, FxHashMap<u32, Range>)| {
            values.retain(|&node, _| node == ANY_NODE || source.is_in_body[node as usize]);
            let unset = (values.len() < body).then_some([0.0; 2]);
            (variable, values.into_values().chain(unset).reduce(hull).unwrap_or_default())
        };
        let mut this = Self(initial.into_iter().map(range).collect());
        if steps.all[..done].iter().any(|step| step.procedure == Procedure::Thermal) {
            this.0.insert(0, UNKNOWN);
        }
        Ok(this)
    }

    pub fn range(&self, variable: usize) -> Range {
        self.0.get(&variable).copied().unwrap_or_default()
    }

    /// Of a value that is linear between the records in each variable, and level beyond them. It is exact where each
    /// variable has one value, and otherwise no narrower than the true range.
    pub fn span(&self, records: &[(&[f64], f64)]) -> Range {
        let Some(variable) = records[0].0.len().checked_sub(1) else {
            return records.iter().map(|record| [record.1; 2]).reduce(hull).unwrap_or_default();
        };
        let mut sorted = records.to_vec();
        sorted.sort_by(|a, b| a.0[variable].total_cmp(&b.0[variable]));
        let knot = |run: &[(&[f64], f64)]| {
            (run[0].0[variable], self.span(&Vec::from_iter(run.iter().map(|record| (&record.0[..variable], record.1)))))
        };
        let knots: Vec<(f64, Range)> = sorted.chunk_by(|a, b| a.0[variable] == b.0[variable]).map(knot).collect();
        let at = |place: f64| {
            let after = knots.partition_point(|knot| knot.0 < place);
            let [(t0, before), (t1, beyond)] = [knots[after.max(1) - 1], knots[after.min(knots.len() - 1)]];
            if t0 == t1 || place == t1 {
                beyond
            } else {
                [0, 1].map(|k| before[k] + (beyond[k] - before[k]) * (place - t0) / (t1 - t0))
            }
        };
        let [from, to] = self.range(variable);
        knots
            .iter()
            .filter(|knot| (from..=to).contains(&knot.0))
            .fold(hull(at(from), at(to)), |all, knot| hull(all, knot.1))
    }
}

/// The constants, and the temperature and field variables at which they hold.
pub struct Record<const N: usize> {
    pub values: [f64; N],
    pub place: Vec<f64>,
}

/// A curve starts at the strain 0, so its only row `100,0,20` has a temperature, and no decimal comma.
pub fn records<const N: usize>(statement: &Statement, is_curve: bool) -> Result<Vec<Record<N>>, MeshError> {
    let variables = count(statement, "DEPENDENCIES", 0)?;
    let (width, all) = (N + 1 + variables, Vec::from_iter(rows(statement)));
    let record = |lines: &[Row]| {
        let is_alone = all.len() == 1;
        if !(is_curve && is_alone && lines[0].number(1)? == 0.0 && lines[0].len() <= width) {
            lines[0].check_table(if variables == 0 { N } else { width }, is_alone)?;
        }
        let number =
            |index: usize| lines.get(index / FIELDS_IN_LINE).map_or(Ok(0.0), |row| row.number(index % FIELDS_IN_LINE));
        Ok(Record { values: lines[0].numbers(0)?, place: (N..width).map(number).collect::<Result<_, _>>()? })
    };
    all.chunks(width.div_ceil(FIELDS_IN_LINE)).map(record).collect()
}
