//! `[continuation]`.

use super::Continuation;
use super::error::Fault;
use super::keys;
use super::tree::{Entry, Table};

const MAX_POINTS: usize = 100_000;

pub fn continuation(table: &Table) -> Result<Continuation, Fault> {
    Ok(match table.at_most_one(&keys::CONTINUATION)? {
        None => Continuation::Adaptive,
        Some(("alphas", entry)) => Continuation::Alphas(increasing(&entry)?),
        Some(("zetas", entry)) => Continuation::Zetas(increasing(&entry)?),
        Some((_, entry)) => Continuation::Alphas(schedule(&entry)?),
    })
}

fn above(entry: &Entry, previous: Option<&f64>) -> Result<f64, Fault> {
    match previous {
        None => entry.positive(),
        Some(&last) => {
            entry.number_if(&format!("above the one before it, {last}, as the list must increase"), |x| x > last)
        }
    }
}

fn increasing(entry: &Entry) -> Result<Vec<f64>, Fault> {
    let items = entry.items()?;
    if items.len() > MAX_POINTS {
        return Err(entry.fault(format!("has {} points, over the limit of {MAX_POINTS}; list fewer", items.len())));
    }
    let mut points = Vec::new();
    for item in &items {
        points.push(above(item, points.last())?);
    }
    Ok(points)
}

/// Each stage steps from the end of the one before, and ends exactly at its `until`.
fn schedule(entry: &Entry) -> Result<Vec<f64>, Fault> {
    let mut points = Vec::new();
    for stage in entry.items()? {
        let table = stage.table(&["until", "step"])?;
        let until = above(&table.require("until", "300")?, points.last())?;
        let step_entry = table.require("step", "5")?;
        let (start, step) = (points.last().copied().unwrap_or(0.0), step_entry.positive()?);
        // The allowance keeps rounding from adding a sliver of a step.
        let steps = ((until - start) / step - 1e-6).ceil().max(1.0);
        if steps + points.len() as f64 > MAX_POINTS as f64 || step < 1e-12 * until {
            let problem =
                format!("the schedule is too fine: it may have up to {MAX_POINTS} points; take a larger step");
            return Err(step_entry.fault(problem));
        }
        points.extend((1..steps as usize).map(|count| start + count as f64 * step));
        points.push(until);
    }
    Ok(points)
}
