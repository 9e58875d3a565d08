//! `[analysis]`, and the target that every job has if it seeks a limit.

use super::error::Fault;
use super::tree::{Entry, Table};
use super::{Analysis, Continuation, Goal, MAX_CELLS};

const DEFAULT_TARGET: f64 = 0.01;

pub fn analysis(table: &Table, dim: usize, continuation: &Continuation, has_moduli: bool) -> Result<Analysis, Fault> {
    let goal: Goal = table.optional("type", Entry::keyword)?.unwrap_or_default();
    if goal.seeks_least() && *continuation != Continuation::Adaptive {
        let problem = "a body that needs its load has no path from zero; remove [continuation], or use \"limit_load\"";
        return Err(table.require("type", "")?.fault(problem));
    }
    let tolerance = |entry: &Entry| entry.number_if("from 1e-9 to 0.1", |value| (1e-9..=0.1).contains(&value));
    let bounds = table.optional("bounds", Entry::flag)?;
    let mut gap = table.optional("gap", |entry| match entry.positive()? {
        _ if bounds == Some(false) => {
            Err(entry.fault("the gap is that between the bounds; remove bounds = false, or gap"))
        }
        gap => Ok(gap),
    })?;
    let mut accuracy = table.optional("accuracy", Entry::positive)?;
    if !adapts(table)? {
        (gap, accuracy) = (None, None);
    } else if gap.or(accuracy).is_none() && *continuation == Continuation::Adaptive {
        *(if bounds.unwrap_or(dim == 2) { &mut gap } else { &mut accuracy }) = Some(DEFAULT_TARGET);
    }
    Ok(Analysis {
        goal,
        tolerance: table.optional("tolerance", tolerance)?.unwrap_or(1e-3),
        bounds: bounds.unwrap_or(gap.is_some()),
        gap,
        accuracy,
        path: table.optional("path", Entry::flag)?.unwrap_or(true) && has_moduli && !goal.seeks_least(),
        max_cells: table.optional("max_cells", |entry| entry.count(1..=MAX_CELLS))?,
    })
}

/// `--set` cannot remove a key, so of `adapt = false` and a target, the one that it gives overrules the file's.
fn adapts(table: &Table) -> Result<bool, Fault> {
    let (Some(adapt), Some(false)) = (table.get("adapt"), table.optional("adapt", Entry::flag)?) else {
        return Ok(true);
    };
    match ["gap", "accuracy"].into_iter().filter_map(|key| table.get(key)).max_by_key(Entry::is_setting) {
        Some(target) if target.is_setting() == adapt.is_setting() => {
            Err(target.fault("a target needs refinement, which adapt = false forbids; remove one of the two"))
        }
        target => Ok(target.is_some_and(|target| target.is_setting())),
    }
}
