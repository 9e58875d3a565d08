//! A `[[support]]` or a `[[load]]` at a point of a plate or a pile row.

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::tree::{Entry, Table};
use super::values::vector;
use super::{Action, Fix, GroundEntries, MOTION_NAMES, Selection, SupportEntry};

/// Where a support holds a member.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MemberPoint {
    pub member: usize,
    pub at: Vec<f64>,
    pub holds_rotation: bool,
}

/// The member's index and the point, if the entry names a member. It may have no keys but those and the `others`.
fn place(table: &Table, ground: &GroundEntries, others: &[&str]) -> Result<Option<(usize, Vec<f64>)>, Fault> {
    let Some(name) = table.get("member") else {
        let problem = "`at` is a point of a member, so name one, as in member = \"wall\"; on the body, use `boundary`";
        return table.get("at").map_or(Ok(None), |at| Err(at.fault(problem)));
    };
    let mut keys = super::keys::LOAD.iter().filter(|key| !["member", "at", "name"].contains(key));
    if let Some(other) = keys.find_map(|key| table.get(key).filter(|_| !others.contains(key))) {
        return Err(
            other.fault("`member` and `at` name a point, which does not go with this key; remove one of the two")
        );
    }
    let wanted = name.text("the name of a [[plate]] or a [[pile_row]]")?;
    let names = || ground.members.iter().map(|own| own.1.beam().map(|beam| beam.name.as_str()));
    let Some(member) = names().position(|own| own == Some(wanted)) else {
        let names = Vec::from_iter(names().flatten());
        return Err(name.fault(format!("no [[plate]] or [[pile_row]] is named {wanted:?}; the job has {names:?}")));
    };
    Ok(Some((member, vector(&table.require("at", "[0, 5]")?)?)))
}

pub fn support(table: &Table, ground: &GroundEntries) -> Result<Option<SupportEntry>, Fault> {
    let Some((member, at)) = place(table, ground, &[])? else { return Ok(None) };
    let (mut held, words) = ([false; 6], [0, 1, 2, 5].map(|motion| (MOTION_NAMES[motion], motion)));
    for item in table.require("fix", "[\"x\", \"y\", \"rz\"]")?.items()? {
        held[item.choice(&words)?] = true;
    }
    let on_member = Some(MemberPoint { member, at, holds_rotation: held[5] });
    Ok(Some(SupportEntry {
        boundary: Selection(Vec::new()),
        fix: Fix::Components([held[0], held[1], held[2]]),
        on_member,
    }))
}

pub fn load(table: &Table, ground: &GroundEntries) -> Result<Option<Action<Vec<f64>>>, Fault> {
    let Some((member, at)) = place(table, ground, &["force", "moment", "scaled"])? else { return Ok(None) };
    match (table.optional("force", vector)?, table.optional("moment", Entry::number)?) {
        (None, None) => Err(table.entry.fault("the load has no value; add `force` or `moment`")),
        (force, moment) => {
            Ok(Some(Action::Member { member, at, force: force.unwrap_or_default(), moment: moment.unwrap_or(0.0) }))
        }
    }
}
