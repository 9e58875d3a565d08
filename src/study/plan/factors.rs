//! A case's partial factors on strengths and loads.

use job::Fault;
use job::tree::{Entry, Node, Value};

use super::nodes::{entries, entries_mut, fault, get, get_mut, number, put, scale, text};

const FACTORS: [&str; 3] = ["cohesion", "friction", "undrained"];
/// The keys of a strength that has no friction.
const UNDRAINED: [&str; 5] = ["cohesion", "yield_stress", "active", "passive", "simple_shear"];
/// Those of the criteria that no factor applies to.
const UNFACTORED: [&str; 5] = ["compressive_strength", "gsi", "mi", "disturbance", "gamma"];
const ACTIONS: [&str; 5] = ["traction", "pressure", "force", "gravity", "moment"];

/// As in [`FACTORS`].
#[derive(Clone, Copy)]
pub struct StrengthFactors([Option<f64>; 3]);

impl StrengthFactors {
    pub fn read(entry: &Entry) -> Result<Self, Fault> {
        let table = entry.table(&FACTORS)?;
        let [cohesion, friction, undrained] = FACTORS.map(|name| table.optional(name, Entry::positive));
        Ok(Self([cohesion?, friction?, undrained?]))
    }

    /// Gives what the user should know. `is_set` tells whether the case itself sets a key.
    pub fn apply(&self, root: &mut Node, is_set: impl Fn(&str) -> bool) -> Result<Vec<Fault>, Fault> {
        let (Self([cohesion, friction, undrained]), mut cautions) = (*self, Vec::new());
        for section in ["material", "interface"] {
            for (index, entry) in entries_mut(root, section).iter_mut().enumerate() {
                let (key, has) = (format!("{section}.{index}"), |name| get(entry, name).is_some());
                let is_designed = UNFACTORED.iter().any(|name| is_set(&format!("{key}.{name}")));
                if (has("gsi") || has("gamma")) && self.0.iter().flatten().any(|&own| own != 1.0) && !is_designed {
                    let problem = "the case's factors divide c, tan φ and a yield stress, and this criterion has none of \
                                   them; give its design strength in the case's `set`";
                    return Err(fault(entry, &key, problem));
                }
                let has_friction = get(entry, "friction_angle").and_then(number).is_some_and(|angle| angle != 0.0);
                let has_strength =
                    UNDRAINED.iter().filter_map(|name| get(entry, name)).any(|own| number(own) != Some(0.0));
                if !has_friction && has_strength && undrained.is_none() && cohesion.is_some_and(|own| own != 1.0) {
                    let caution = "it has no friction, so the case's factor on cohesion leaves it at full strength; add \
                                   `undrained` to the factors";
                    cautions.push(fault(entry, &key, caution));
                }
                let divisor = if has_friction { cohesion } else { undrained };
                for (name, divisor) in UNDRAINED.iter().filter_map(|name| Some((name, divisor?))) {
                    get_mut(entry, name).into_iter().for_each(|strength| scale(strength, 1.0 / divisor));
                }
                for name in ["friction_angle", "dilation_angle"] {
                    // An angle that is out of range is left for the job to refuse.
                    let angle = get(entry, name).and_then(number).filter(|angle| (0.0..90.0).contains(angle));
                    if let (Some(angle), Some(divisor), Some(node)) = (angle, friction, get_mut(entry, name)) {
                        node.value = Value::Float(job::steeper(angle, 1.0 / divisor));
                    }
                }
            }
        }
        Ok(cautions)
    }
}

/// In any letter case, since it may stand as a key.
pub fn is_named(load: &Node, name: &str) -> bool {
    get(load, "name").and_then(text).is_some_and(|own| own.to_lowercase() == name.to_lowercase())
}

/// `entry` is where the name is written.
pub fn require_load(root: &Node, name: &str, entry: &Entry) -> Result<(), Fault> {
    if entries(root, "load").iter().any(|load| is_named(load, name)) {
        return Ok(());
    }
    let names = Vec::from_iter(entries(root, "load").iter().filter_map(|load| text(get(load, "name")?)));
    Err(entry.fault(format!("no [[load]] is named {name:?}; the job's names are {names:?}")))
}

/// A spin takes no negative factor.
pub fn scale_load(load: &mut Node, factor: f64) {
    for name in ACTIONS {
        get_mut(load, name).into_iter().for_each(|action| scale(action, factor));
    }
    get_mut(load, "spin")
        .and_then(|spin| get_mut(spin, "speed"))
        .into_iter()
        .for_each(|speed| scale(speed, factor.sqrt()));
}

/// `factors` is a case's `loads`.
pub fn apply_to_loads(root: &mut Node, factors: &Entry) -> Result<(), Fault> {
    let mut loads = entries(root, "load").to_vec();
    for (name, entry) in factors.pairs("a table of loads' names, as in { traffic = 1.3 }")? {
        require_load(root, name, &entry)?;
        let spins = loads.iter().any(|load| is_named(load, name) && get(load, "spin").is_some());
        let factor = if spins { entry.not_negative()? } else { entry.number()? };
        loads.retain(|load| factor != 0.0 || !is_named(load, name));
        loads.iter_mut().filter(|load| is_named(load, name)).for_each(|load| scale_load(load, factor));
    }
    if loads.is_empty() {
        return Err(factors.fault("this leaves the case with no load; keep one"));
    }
    put(root, "load", Value::List(loads));
    Ok(())
}
