//! From pressures, tractions and body forces to `[[load]]`.

use std::array::from_fn;
use std::collections::BTreeMap;

use mesh::Point;
use mesh::vector::{distance, length, plus};
use rustc_hash::FxHashMap;

use super::conditions::Slot;
use super::draft::{Draft, Value, likeness};
use super::faces::Face;
use super::levels::{Levels, MOST_LEVELS, levels};
use super::materials::Materials;
use super::solved::Solved;
use super::source::{Named, Source};

/// Body forces within this angle have one direction.
const PARALLEL: f64 = 1e-6;
/// A change in a load below this share of the largest is rounding.
const ROUNDING: f64 = 1e-9;

const SPREAD: &str = "The tractions from here on have the deck's forces on nodes, each spread over the faces round \
                      its node, with the same force and moment";

/// Loads on one place add up. Those on faces are per area of the job's face.
#[derive(Default)]
pub struct Distributed {
    pressures: BTreeMap<Face, f64>,
    tractions: BTreeMap<Face, Point>,
    body_forces: FxHashMap<u32, Point>,
}

impl Distributed {
    pub fn new(source: &Source, solved: &Solved, materials: &Materials, draft: &mut Draft) -> Self {
        let mut this = Self::default();
        for (&slot, &value) in &solved.loads {
            let share = |face: Face| materials.share(face.element, draft) / source.thickness(&source.patch(face));
            let (sum, factor, vector) = match slot {
                Slot::Force(_) | Slot::Spin(..) => continue,
                Slot::Pressure(face) if source.is_outer(face) => {
                    this.pressures.insert(face, share(face) * value[0]);
                    continue;
                }
                Slot::Pressure(face) => (
                    this.tractions.entry(source.first_side(face)).or_default(),
                    -share(face) * value[0],
                    face.normal(source.assembly),
                ),
                Slot::Traction(face) => {
                    (this.tractions.entry(source.first_side(face)).or_default(), share(face), value)
                }
                Slot::BodyForce(element, _) => (this.body_forces.entry(element).or_default(), 1.0, value),
                Slot::Gravity(element) => {
                    let Some(density) = materials.density(element) else {
                        draft.omit("a weight", format!("element {} has no *DENSITY", source.element_name(element)));
                        continue;
                    };
                    (this.body_forces.entry(element).or_default(), density, value)
                }
            };
            *sum = plus(*sum, factor, vector);
        }
        this
    }

    /// `spread` has the tractions that stand for forces on nodes.
    pub fn write_on_faces(
        &mut self,
        source: &Source,
        spread: Vec<(Face, Point)>,
        known: &[Named<Face>],
        draft: &mut Draft,
    ) {
        let mut comment = if spread.is_empty() { "" } else { SPREAD };
        for (face, traction) in spread {
            let sum = self.tractions.entry(face).or_default();
            *sum = plus(*sum, 1.0, traction);
        }
        let area = |face| source.weights(&source.patch(face)).iter().sum();
        let pressures = levels(self.pressures.iter().map(|(&face, &own)| (own, area(face), face)).collect());
        name_rounding("pressures", &pressures, draft);
        for (pressure, faces) in pressures.all {
            draft.add(
                "load",
                "",
                vec![("boundary", source.list_faces(&faces, known)), ("pressure", Value::Number(pressure))],
            );
        }
        let mut alike: BTreeMap<_, (Point, Vec<Face>)> = BTreeMap::new();
        for (&face, &traction) in self.tractions.iter().filter(|own| *own.1 != [0.0; 3]) {
            let traction = traction.map(|own| if own.abs() > ROUNDING * length(traction) { own } else { 0.0 });
            alike.entry(traction.map(likeness)).or_insert((traction, Vec::new())).1.push(face);
        }
        let mut tractions: Vec<_> = alike.into_values().collect();
        if tractions.len() > MOST_LEVELS {
            let all = std::mem::take(&mut tractions);
            let all =
                Vec::from_iter(all.iter().flat_map(|(own, faces)| faces.iter().map(|&face| (*own, area(face), face))));
            for axis in 0..3 {
                let own = levels(
                    all.iter().filter(|own| own.0[axis] != 0.0).map(|own| (own.0[axis], own.1, own.2)).collect(),
                );
                name_rounding("tractions", &own, draft);
                tractions
                    .extend(own.all.into_iter().map(|(size, faces)| (from_fn(|k| f64::from(k == axis) * size), faces)));
            }
        }
        for (traction, faces) in tractions {
            let keys = vec![("boundary", source.list_faces(&faces, known)), ("traction", in_plane(traction, draft))];
            draft.add("load", std::mem::take(&mut comment), keys);
        }
    }

    /// Returns the weight of each element. If the weight `may_be_fixed`, the job must say whether it is.
    pub fn write_gravity(&self, source: &Source, may_be_fixed: bool, draft: &mut Draft) -> Option<Vec<f64>> {
        let force = |element: &u32| self.body_forces.get(element).copied().filter(|&force| length(force) > 0.0);
        let unit = |force: Point| force.map(|component| component / length(force));
        let direction = unit(source.body.iter().find_map(force)?);
        let mut weights = vec![0.0; source.assembly.raw.element_tags.len()];
        for (&element, force) in source.body.iter().filter_map(|element| Some((element, force(element)?))) {
            if distance(unit(force), direction) <= PARALLEL {
                weights[element as usize] = length(force);
            } else {
                let consequence =
                    format!("a job has one direction for all, so element {} has none", source.element_name(element));
                draft.omit("a body force", consequence);
            }
        }
        let mut keys = vec![("gravity", in_plane(direction, draft))];
        let comment = if may_be_fixed {
            "The deck's last step keeps the weight as it is, and friction grows with it. Write scaled = false to find \
             the factor on the other loads, or scaled = true to multiply the weight too"
        } else {
            keys.push(("scaled", Value::Flag(true)));
            "The weight grows with the other loads; scaled = false keeps it as it is"
        };
        draft.add("load", comment, keys);
        Some(weights)
    }
}

fn name_rounding(what: &str, levels: &Levels, draft: &mut Draft) {
    if levels.error > ROUNDING {
        let consequence = format!(
            "the {what} are rounded to {} values with the same total, and change by up to {:.2} % of the largest",
            levels.all.len(),
            100.0 * levels.error
        );
        draft.omit("the last digits of loads", consequence);
    }
}

fn in_plane(vector: Point, draft: &mut Draft) -> Value {
    if draft.kind.dim() == 2 && vector[2] != 0.0 {
        draft.omit("a load out of the plane", "the body cannot move in z");
    }
    Value::Vector(vector[..draft.kind.dim()].to_vec())
}
