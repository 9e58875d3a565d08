//! `[[support]]` and `[[load]]`.

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::keys;
use super::tree::{Entry, Table};
use super::values::{components, field, numbers, selection, vector};
use super::{Action, Fix, GroundEntries, LoadEntry, RigidEntry, SupportEntry, advice, on_members};

const ACTIONS: [&str; 5] = ["traction", "pressure", "force", "gravity", "spin"];

/// A steady rotation. A job may leave the vectors empty; in a model the axis is a unit vector.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spin<V> {
    /// In radians per unit of time.
    pub speed: f64,
    pub centre: V,
    pub axis: V,
}

impl Spin<[f64; 3]> {
    /// The centrifugal force on a unit of mass.
    pub fn acceleration(&self, point: [f64; 3]) -> [f64; 3] {
        let arm = base::tensor::combine(1.0, &point, -1.0, &self.centre);
        let square = self.speed * self.speed;
        base::tensor::combine(square, &arm, -square * base::tensor::dot(&arm, &self.axis), &self.axis)
    }
}

fn spin(entry: &Entry) -> Result<Spin<Vec<f64>>, Fault> {
    let table = entry.table(&["speed", "centre", "axis"])?;
    let [centre, axis] = ["centre", "axis"].map(|key| table.optional(key, vector).map(Option::unwrap_or_default));
    Ok(Spin { speed: table.require("speed", "314")?.number()?, centre: centre?, axis: axis? })
}

fn traction(entry: &Entry) -> Result<Action<Vec<f64>>, Fault> {
    let (values, slopes): (_, Vec<_>) = components(entry, |own| field(own, |own| own.number()))?.into_iter().unzip();
    if slopes.iter().all(Option::is_none) {
        return Ok(Action::Traction(values));
    }
    Ok(Action::LinearTraction(values, [0, 1, 2].map(|k| slopes.get(k).cloned().flatten().unwrap_or_default())))
}

pub fn support(entry: &Entry, ground: &GroundEntries) -> Result<SupportEntry, Fault> {
    let table = entry.table(&keys::SUPPORT)?;
    if let Some(support) = on_members::support(&table, ground)? {
        return Ok(support);
    }
    let boundary = selection(&table.require("boundary", "\"left\"")?)?;
    let fix = table.require("fix", "[\"x\", \"y\"]")?;
    let words = [("x", Some(0)), ("y", Some(1)), ("z", Some(2)), ("normal", None)];
    let axis = |item: &Entry| item.advised_choice(&words, advice::for_fix);
    let axes: Vec<Option<usize>> = fix.items()?.iter().map(axis).collect::<Result<_, _>>()?;
    let fix = match axes[..] {
        [None] => Fix::Normal,
        _ if axes.contains(&None) => {
            return Err(fix.fault("\"normal\" stands alone; put the components in a [[support]] of their own"));
        }
        _ => Fix::Components([0, 1, 2].map(|axis| axes.contains(&Some(axis)))),
    };
    Ok(SupportEntry { boundary, fix, on_member: None })
}

fn on_rigid(table: &Table, name: &Entry, rigids: &[RigidEntry]) -> Result<Action<Vec<f64>>, Fault> {
    if let Some(other) =
        ["boundary", "traction", "pressure", "gravity", "spin"].into_iter().find_map(|key| table.get(key))
    {
        return Err(other.fault("a load on a rigid body is a `force`, a `moment` or both; remove this key"));
    }
    let wanted = name.text("the name of a [[rigid]]")?;
    let Some(body) = rigids.iter().position(|rigid| rigid.name == *wanted) else {
        let names: Vec<_> = rigids.iter().map(|rigid| &rigid.name).collect();
        return Err(name.fault(format!("no [[rigid]] is named {wanted:?}; the job has {names:?}")));
    };
    match (table.optional("force", vector)?, table.optional("moment", numbers)?) {
        (None, None) => Err(table.entry.fault("the load has no value; add `force` or `moment`")),
        (force, moment) => {
            Ok(Action::Rigid { body, force: force.unwrap_or_default(), moment: moment.unwrap_or_default() })
        }
    }
}

pub fn load(entry: &Entry, ground: &GroundEntries) -> Result<LoadEntry, Fault> {
    let table = entry.table(&keys::LOAD)?;
    let (scaled, mut slope) = (table.optional("scaled", Entry::flag)?.unwrap_or(true), None);
    if let Some(action) = on_members::load(&table, ground)? {
        return Ok(LoadEntry { boundary: None, action, slope, scaled });
    }
    if let Some(name) = table.get("rigid") {
        return Ok(LoadEntry { boundary: None, action: on_rigid(&table, &name, &ground.rigids)?, slope, scaled });
    }
    if let Some(moment) = table.get("moment") {
        return Err(moment.fault(
            "a moment needs a rigid body or a member; name one here, as in rigid = \"end\" or member = \"wall\"",
        ));
    }
    let Some((name, value)) = table.at_most_one(&ACTIONS)? else {
        return Err(entry.fault(format!("the load has no value; add one of {}", ACTIONS.join(", "))));
    };
    let action = match name {
        "traction" => traction(&value)?,
        "spin" => Action::Spin(spin(&value)?),
        "pressure" => {
            let pressure;
            (pressure, slope) = field(&value, |entry| entry.number())?;
            Action::Pressure(pressure)
        }
        "force" => Action::Force(vector(&value)?),
        _ => Action::Gravity(vector(&value)?),
    };
    let boundary = match (&action, table.get("boundary")) {
        (Action::Gravity(_), Some(boundary)) => {
            return Err(
                boundary.fault("gravity acts on every cell with a unit_weight and takes no boundary; remove it")
            );
        }
        (Action::Spin(_), Some(boundary)) => {
            return Err(boundary.fault("a spin acts on every cell with a density and takes no boundary; remove it"));
        }
        (Action::Gravity(_) | Action::Spin(_), None) => None,
        _ => Some(selection(&table.require("boundary", "\"top\"")?)?),
    };
    Ok(LoadEntry { boundary, action, slope, scaled })
}
