//! `*AMPLITUDE`: what a load is multiplied by at each time.

use rustc_hash::FxHashMap;

use super::cards::has_value;
use super::draft::Draft;
use super::rows::{parameter, rows};
use super::steps::Steps;
use crate::read::abaqus::card::folded;
use crate::read::abaqus::deck::Statement;
use crate::read::error::MeshError;
use crate::read::faults::AbaqusFault;

const PARAMETERS: [&str; 9] = ["NAME", "SMOOTH", "DEFINITION", "TIME", "VALUE", "SHIFTX", "SHIFTY", "SCALEX", "SCALEY"];

pub struct Amplitude {
    pub name: String,
    pub is_in_total_time: bool,
    is_smooth: bool,
    /// Times in rising order, each with its factor. Empty if the definition is not read.
    table: Vec<[f64; 2]>,
}

impl Amplitude {
    fn new(statement: &Statement, name: &str) -> Result<Self, MeshError> {
        let card = &statement.card;
        let is_smooth = has_value(card, "DEFINITION", "SMOOTH");
        let is_read = card.parameters_beside(&PARAMETERS).next().is_none()
            && (!card.has("DEFINITION") || has_value(card, "DEFINITION", "TAB") || is_smooth)
            && !has_value(card, "VALUE", "ABS");
        let number = |name, default| Ok::<_, MeshError>(parameter(statement, name)?.unwrap_or(default));
        let (scale, shift) =
            ([number("SCALEX", 1.0)?, number("SCALEY", 1.0)?], [number("SHIFTX", 0.0)?, number("SHIFTY", 0.0)?]);
        let mut table: Vec<[f64; 2]> = Vec::new();
        for row in rows(statement).filter(|_| is_read) {
            for first in (0..row.len()).step_by(2) {
                let written = row.numbers::<2>(first)?;
                let point = [0, 1].map(|k| scale[k] * written[k] + shift[k]);
                if table.last().is_some_and(|last| last[0] > point[0]) {
                    return Err(row.unexpected("pairs of a time and a factor, with rising times"));
                }
                table.push(point);
            }
        }
        Ok(Self { name: name.to_owned(), is_in_total_time: has_value(card, "TIME", "TOT"), is_smooth, table })
    }

    pub fn at(&self, time: f64) -> f64 {
        let after = self.table.partition_point(|point| point[0] < time);
        match (after.checked_sub(1).map(|before| self.table[before]), self.table.get(after)) {
            (Some([t0, f0]), Some(&[t1, f1])) => {
                let s = (time - t0) / (t1 - t0);
                f0 + (f1 - f0) * if self.is_smooth { s.powi(3) * (10.0 - 15.0 * s + 6.0 * s * s) } else { s }
            }
            (before, after) => before.or(after.copied()).map_or(1.0, |[_, factor]| factor),
        }
    }

    /// A factor between these times that is larger than the last, or has the other sign.
    pub fn peak(&self, [from, to]: [f64; 2]) -> Option<f64> {
        let [first, end] = [from, to].map(|time| self.table.partition_point(|point| point[0] < time));
        let factors = self.table[first..end.max(first)].iter().map(|point| point[1]).chain([self.at(from)]);
        let last = self.at(to);
        factors.filter(|own| own.abs() > last.abs() || own * last < 0.0).max_by(|a, b| a.abs().total_cmp(&b.abs()))
    }
}

/// By name in capitals. One may be defined in any step.
pub struct Amplitudes(FxHashMap<String, Amplitude>);

impl Amplitudes {
    pub fn new(steps: &Steps) -> Result<Self, MeshError> {
        let mut all = FxHashMap::default();
        for statement in steps.of(&["AMPLITUDE"]) {
            let name = statement.card.value("NAME").unwrap_or_default();
            all.entry(folded(name)).or_insert(Amplitude::new(statement, name)?);
        }
        Ok(Self(all))
    }

    pub fn of(&self, load: &Statement, draft: &mut Draft) -> Result<Option<&Amplitude>, MeshError> {
        let Some(name) = load.card.value("AMPLITUDE") else { return Ok(None) };
        let undefined = || load.origin.error(AbaqusFault::Undefined("amplitude", name.to_owned()));
        let amplitude = self.0.get(&folded(name)).ok_or_else(undefined)?;
        if amplitude.table.is_empty() {
            draft.omit("*AMPLITUDE", format!("{name:?} is no table of factors, so its loads are as they are written"));
        }
        Ok(Some(amplitude))
    }
}
