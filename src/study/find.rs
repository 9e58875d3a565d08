//! The value of a key at which the result meets a target.
//!
//! A run is decided once its bracket excludes the target. The search closes in on the target from the two ends until a
//! run stays undecided at the full gap, and then steps outwards from that one until a run on each side is decided.

use base::digits::{rounded, short, significant};
use job::Goal;
use serde::Serialize;

use crate::plan::nodes::Key;
use crate::record::{Probe, Record};

const MOST_RUNS: usize = 80;
/// Where the result jumps past the target, the search ends at this share of the values' size.
const FINEST: f64 = 1e-4;
/// A step outwards aims past the target by this share of a bracket's width, and twice as far after each miss.
const MARGIN: f64 = 0.15;
/// A decided run within so many such steps is close enough.
const CLOSE: f64 = 1.5;

pub struct Find {
    pub key: Key,
    pub between: [f64; 2],
    pub target: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Found {
    pub key: String,
    pub target: f64,
    pub value: Option<f64>,
    /// The bounds of the run at one lie below the target, and those at the other above it.
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// Whether the result grows with the value.
    #[serde(skip)]
    pub rises: bool,
    /// The numbers of the nearest decided runs.
    #[serde(skip)]
    pub ends: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Point<'a> {
    at: f64,
    range: [f64; 2],
    record: &'a Record,
}

impl Point<'_> {
    fn middle(&self) -> f64 {
        self.range[0].midpoint(self.range[1])
    }
}

/// What the runs so far have shown.
struct Search<'a> {
    /// The nearest decided runs, the lesser value first.
    ends: [Point<'a>; 2],
    /// Those between them, by value.
    undecided: Vec<Point<'a>>,
    /// The distance between the ends after each run.
    widths: Vec<f64>,
}

impl Find {
    fn is_above(&self, point: &Point) -> Option<bool> {
        (point.range[0] >= self.target).then_some(true).or((point.range[1] < self.target).then_some(false))
    }

    /// `None` if a run has failed, or an end has not been run. The error is for ends that do not enclose the target.
    fn replay<'a>(&self, goal: Goal, records: &[&'a Record]) -> Result<Option<Search<'a>>, String> {
        let point =
            |record: &&'a Record| Some(Point { at: *record.values.first()?, range: record.range(goal)?, record });
        let points = Vec::from_iter(records.iter().filter_map(point));
        let [Some(first), Some(last)] = self.between.map(|end| points.iter().find(|own| own.at == end).copied()) else {
            return Ok(None);
        };
        let sides = [first, last].map(|end| self.is_above(&end));
        if sides.contains(&None) || sides[0] == sides[1] {
            let [at_first, at_last] = [first, last].map(|Point { at, range: [lower, upper], record }| {
                let result = match lower == upper && !(lower > 0.0 && lower.is_finite()) && record.result.is_none() {
                    true => format!("{:?}", record.status).to_lowercase(),
                    false => format!("{} to {}", significant(lower, 4, f64::floor), significant(upper, 4, f64::ceil)),
                };
                format!("{result} at {}={}", self.key.written, short(at, 15))
            });
            let target = self.target;
            return Err(format!(
                "it does not enclose the target of {target}: the result is {at_first}, and {at_last}; widen it"
            ));
        }
        let mut search = Search { ends: [first, last], undecided: Vec::new(), widths: Vec::new() };
        for point in points {
            match self.is_above(&point) {
                _ if point.at <= search.ends[0].at || point.at >= search.ends[1].at => continue,
                None => search.undecided.push(point),
                side => search.ends[usize::from(side == sides[1])] = point,
            }
            search.widths.push(search.ends[1].at - search.ends[0].at);
        }
        search.undecided.retain(|own| search.ends[0].at < own.at && own.at < search.ends[1].at);
        search.undecided.sort_by(|a, b| a.at.total_cmp(&b.at));
        Ok(Some(search))
    }

    /// Where the line through two runs meets the target. In logarithms if it can be, which makes a power law exact.
    fn crossing(&self, [a, b]: [Point; 2]) -> Option<f64> {
        let all = [a.at, b.at, a.middle(), b.middle(), self.target];
        let is_positive = all.iter().all(|&own| own > 0.0);
        let [x, y, f, g, target] = if is_positive { all.map(f64::ln) } else { all };
        let at = x + (y - x) * (target - f) / (g - f);
        (f.is_finite() && g.is_finite() && at.is_finite()).then(|| if is_positive { at.exp() } else { at })
    }

    /// The runs to make next; none if the search has ended.
    pub fn next(&self, goal: Goal, records: &[&Record]) -> Result<Vec<Probe>, String> {
        let is_missing = |end: &Probe| records.iter().all(|record| record.task.probe != *end);
        let ends = Vec::from_iter(self.between.map(Probe::At).into_iter().filter(is_missing));
        let Some(search) = self.replay(goal, records)? else { return Ok(ends) };
        let [a, b] = search.ends.map(|end| end.at);
        let size = a.abs().max(b.abs()).max(FINEST * (self.between[1] - self.between[0]));
        if records.len() >= MOST_RUNS || b - a <= FINEST * size || records.iter().any(|own| own.range(goal).is_none()) {
            return Ok(Vec::new());
        }
        let values = match search.undecided[..] {
            [] => vec![rounded(self.inwards(&search), b - a, 4)],
            _ => [0, 1].into_iter().filter_map(|side| self.outwards(&search, side)).collect(),
        };
        Ok(values.into_iter().map(Probe::At).filter(is_missing).collect())
    }

    fn inwards(&self, Search { ends, widths, .. }: &Search) -> f64 {
        let ([a, b], width) = (ends.map(|end| end.at), ends[1].at - ends[0].at);
        // Interpolation creeps where the result bends, so every third run at least halves the interval.
        let creeps = widths.len() >= 3 && width > 0.5 * widths[widths.len() - 3];
        let crossing = self.crossing(*ends).filter(|_| !creeps);
        crossing.map_or(a.midpoint(b), |at| at.clamp(a + 0.02 * width, b - 0.02 * width))
    }

    /// The nearest value on one side at which a run should be decided, unless the end there is about as near.
    fn outwards(&self, Search { ends, undecided, .. }: &Search, side: usize) -> Option<f64> {
        let (end, open) = (ends[side], undecided[side * (undecided.len() - 1)]);
        let width = (open.range[1] - open.range[0]).max(FINEST * self.target);
        let overlap =
            if end.middle() < self.target { open.range[1] - self.target } else { self.target - open.range[0] };
        let change = |misses: usize| overlap + MARGIN * width * 2f64.powi(misses as i32);
        let span = |end: &Point| (end.middle() - open.middle()).abs();
        // The end with the nearer result tells the slope here better.
        let secants = ends.iter().map(|end| ((end.at - open.at).abs(), span(end))).filter(|own| own.1.is_finite());
        let (run, rise) = secants.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((ends[1].at - ends[0].at, self.target));
        let (step, room) = (change(undecided.len() - 1) * run / rise, (end.at - open.at).abs());
        let plateau = undecided[undecided.len() - 1].at - undecided[0].at;
        let is_close =
            CLOSE * change(0) >= span(&end) || room <= plateau || (CLOSE * step >= room && !span(&end).is_finite());
        let step = step.min(room / CLOSE);
        (!is_close).then(|| rounded(open.at + step.copysign(end.at - open.at), step, 2))
    }

    pub fn found(&self, goal: Goal, records: &[&Record]) -> Found {
        let (key, target) = (self.key.written.clone(), self.target);
        let mut found = Found { key, target, value: None, lower: None, upper: None, rises: true, ends: Vec::new() };
        let Ok(Some(Search { ends: [a, b], undecided, .. })) = self.replay(goal, records) else { return found };
        found.rises = self.is_above(&b) == Some(true);
        let proved = |is_above: bool| {
            let runs = records.iter().filter(move |record| record.is_proved_above(target) == Some(is_above));
            runs.filter_map(|record| record.values.first().copied())
        };
        let lower = proved(!found.rises).filter(|&at| at <= a.at).reduce(f64::max);
        let upper = proved(found.rises).filter(|&at| at >= b.at).reduce(f64::min);
        (found.lower, found.upper, found.ends) = (lower, upper, vec![a.record.task.number, b.record.task.number]);
        // The brackets of undecided runs are the closest.
        let all = [&[a], &undecided[..], &[b]].concat();
        let pair = all.windows(2).find(|pair| (pair[0].middle() < target) != (pair[1].middle() < target));
        let is_complete = records.iter().all(|record| record.range(goal).is_some());
        let value = pair.and_then(|pair| self.crossing([pair[0], pair[1]])).unwrap_or(a.at.midpoint(b.at));
        Found { value: is_complete.then_some(value), ..found }
    }
}

#[cfg(test)]
mod tests {
    use job::Origin;
    use model::record::{Status, Summary};

    use super::*;
    use crate::record::Task;

    /// Brackets are 1 % wide, and off centre.
    fn search(result: fn(f64) -> f64, between: [f64; 2]) -> Result<(Found, usize), String> {
        let key = Key { written: "x".into(), path: "x".into(), origin: Origin::WholeFile };
        let (find, mut records) = (Find { key, between, target: 1.0 }, Vec::new());
        loop {
            let probes = find.next(Goal::LimitLoad, &Vec::from_iter(&records))?;
            if probes.is_empty() {
                return Ok((find.found(Goal::LimitLoad, &Vec::from_iter(&records)), records.len()));
            }
            for probe in probes {
                let Probe::At(at) = probe else { unreachable!() };
                let (lower_bound, upper_bound) = (Some(0.993 * result(at)), Some(1.003 * result(at)));
                let summary = Summary { status: Status::Converged, lower_bound, upper_bound, ..Summary::new() };
                records.push(Record::new(Task { variant: 0, number: records.len() as u64, probe }, vec![at], &summary));
            }
        }
    }

    #[test]
    fn the_interval_holds_the_root_and_is_about_as_wide_as_the_gap_makes_it() {
        type Case = (fn(f64) -> f64, [f64; 2], f64, f64);
        // With the change of the value that changes the result by 1 %.
        let cases: [Case; 5] = [
            (|x| x / 26.0, [5.0, 80.0], 26.0, 0.26),
            (|x| 4.0 / (x * x), [0.01, 1000.0], 2.0, 0.01),
            (|x| (x - 3.0).exp(), [-5.0, 12.0], 3.0, 0.01),
            (|x| 1.0 - 0.1 * x.atan(), [-30.0, 7.0], 0.0, 0.1),
            (|x| if x < 2.5 { 0.5 } else { 2.0 }, [1.0, 9.0], 2.5, 0.001),
        ];
        for (result, between, root, unit) in cases {
            let (found, runs) = search(result, between).unwrap();
            let [lower, value, upper] = [found.lower, found.value, found.upper].map(Option::unwrap);
            assert!(lower <= root && root <= upper && lower <= value && value <= upper, "{found:?}");
            assert!(upper - lower < 2.2 * unit && runs < 30, "{found:?} after {runs} runs");
        }
    }

    #[test]
    fn ends_on_one_side_or_within_the_gap_are_refused() {
        for between in [[2.0, 3.0], [0.2, 1.001]] {
            assert!(search(|x| x, between).unwrap_err().contains("does not enclose"));
        }
    }
}
