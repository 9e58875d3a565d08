//! The one state that a job solves: that at the end of the last static step with loads. What it does not cover of the
//! other steps, or of the other program's reading, is named.

use std::collections::{BTreeMap, BTreeSet};

use mesh::Point;
use mesh::vector::{distance, length};

use super::amplitudes::Amplitudes;
use super::conditions::{Condition, Dof, Known, Reader, Slot};
use super::dialect::Dialect;
use super::draft::Draft;
use super::history::{History, State};
use super::source::Source;
use super::steps::{Procedure, Step, Steps};
use crate::read::abaqus::deck::Deck;
use crate::read::error::MeshError;
use crate::read::faults::AbaqusFault;
use crate::read::limits::MAX_HISTORY;

/// Loads within this share of each other are the same.
const ROUNDING: f64 = 1e-9;

pub struct Solved {
    /// How many steps lead to it, with its own.
    pub steps: usize,
    pub loads: BTreeMap<Slot, Point>,
    pub held: BTreeSet<Dof>,
    pub known: Known,
    /// An earlier step has the same weight already.
    pub keeps_weight: bool,
}

struct Cards<'a> {
    model: Vec<Condition<'a>>,
    steps: Vec<(&'a Step<'a>, Vec<Condition<'a>>)>,
}

impl Cards<'_> {
    fn states(&self, dialect: Dialect) -> impl Iterator<Item = (usize, &Step<'_>, State<'_>)> {
        let mut history = History::new(dialect, &self.model);
        (1..).zip(&self.steps).map(move |(number, (step, cards))| (number, *step, history.advance(step, cards)))
    }

    /// With the step's number, which is 0 if there are none.
    fn last(&self, dialect: Dialect) -> (usize, State<'_>) {
        let rank = |(_, step, state): &(usize, &Step, State)| {
            (step.procedure == Procedure::Static, !state.loads.is_empty(), !step.is_perturbation())
        };
        let without_steps =
            || State { held: self.model.iter().flat_map(|card| &card.held).copied().collect(), ..State::default() };
        self.states(dialect).max_by_key(rank).map_or_else(|| (0, without_steps()), |(number, _, state)| (number, state))
    }
}

fn is_same(a: Point, b: Point) -> bool {
    distance(a, b) <= ROUNDING * length(a)
}

fn load_in(state: &State, slot: Slot) -> Point {
    state.loads.get(&slot).copied().unwrap_or_default()
}

/// A vector that has one component is shown as that.
fn shown(value: Point) -> String {
    let value = value.map(|component| component as f32 + 0.0);
    if value[1..] == [0.0; 2] { value[0].to_string() } else { format!("{value:?}") }
}

impl Solved {
    /// `references` are the reference nodes of `*RIGID BODY` cards.
    pub fn new(
        deck: &Deck,
        source: &mut Source,
        steps: &Steps,
        references: &[u32],
        draft: &mut Draft,
    ) -> Result<Self, MeshError> {
        let evident = Dialect::of(deck, steps);
        let (amplitudes, mut reader) = (Amplitudes::new(steps)?, Reader::default());
        let mut cards =
            Cards { model: reader.conditions(source, &steps.model, &amplitudes, draft)?, steps: Vec::new() };
        let size = |cards: &[Condition]| cards.iter().map(|card| 1 + card.terms.len() + card.held.len()).sum::<usize>();
        let (mut given, mut work) = (size(&cards.model), 0);
        for step in &steps.all {
            let mut own = reader.conditions(source, &step.statements, &amplitudes, draft)?;
            if evident == Some(Dialect::Abaqus) {
                // Abaqus wants OP=NEW on all of a step's cards of a kind, or on none.
                let renewed = BTreeSet::from_iter(own.iter().filter(|card| card.is_new).map(|card| card.keyword));
                own.iter_mut().for_each(|card| card.is_new = renewed.contains(card.keyword));
            }
            given += size(&own);
            work += given;
            if work > MAX_HISTORY {
                return Err(step.statements[0].origin.error(AbaqusFault::LongHistory));
            }
            cards.steps.push((step, own));
        }
        let dialect = evident.unwrap_or(Dialect::Calculix);
        let (number, mut last) = cards.last(dialect);
        steps.all[..number].last().into_iter().for_each(|step| step.name_procedure(draft));
        if evident.is_none() {
            name_other_reading(source, &last, &cards.last(Dialect::Abaqus).1, draft);
        }
        let mut keeps_weight = false;
        for (own_number, step, state) in cards.states(dialect).filter(|own| !own.1.is_eigenproblem()) {
            for (amplitude, peak) in &state.peaks {
                let name = &amplitude.name;
                draft.omit(
                    "*AMPLITUDE",
                    format!("{name:?} reaches {peak} in step {own_number}, but only its last value counts"),
                );
            }
            if own_number != number && !state.loads.is_empty() {
                name_other_step(source, (own_number, step, &state), (number, &last), draft);
                let is_kept = |(&slot, &value)| {
                    matches!(slot, Slot::Gravity(_) | Slot::BodyForce(..)) && is_same(value, load_in(&last, slot))
                };
                keeps_weight |= own_number < number && state.loads.iter().any(is_kept);
            }
        }
        if dialect == Dialect::Calculix {
            references.iter().for_each(|&node| drop_rotations(source, node, &mut last, draft));
        }
        let (loads, held) = (last.loads.into_iter().collect(), last.held.into_iter().collect());
        Ok(Self { steps: number, loads, held, known: reader.known, keeps_weight })
    }
}

/// A step is covered if it has no load that the last lacks, and no less support.
fn name_other_step(
    source: &Source,
    (number, step, state): (usize, &Step, &State),
    (chosen, last): (usize, &State),
    draft: &mut Draft,
) {
    let exceeds = |&(&slot, value): &(&Slot, &Point)| {
        let (solved, slack) = (load_in(last, slot), ROUNDING * length(*value));
        (0..3).any(|k| value[k] > solved[k].max(0.0) + slack || value[k] < solved[k].min(0.0) - slack)
    };
    let difference = if matches!(step.procedure, Procedure::Dynamic | Procedure::Modal) {
        "is dynamic".to_owned()
    } else if let Some((&slot, &value)) = state.loads.iter().filter(exceeds).min_by_key(|own| own.0) {
        format!("has {} for {}, in place of {}", shown(value), slot.words(source), shown(load_in(last, slot)))
    } else if let Some(&(node, dof)) = last.held.difference(&state.held).min() {
        format!("has loads while node {} is free in degree {}", source.node_name(node), dof + 1)
    } else {
        let consequence = format!(
            "the factor multiplies all loads that are in force at the end of step {chosen}, and no other state is \
             solved; scaled = false keeps a load as it is"
        );
        return draft.omit("the order of loading", consequence);
    };
    let consequence =
        format!("the job is step {chosen}, but step {number} {difference}; to solve that, make it a deck's last");
    draft.omit("a step with loads", consequence);
}

fn name_other_reading(source: &Source, calculix: &State, abaqus: &State, draft: &mut Draft) {
    let slots = calculix.loads.keys().chain(abaqus.loads.keys()).copied();
    if let Some(slot) = slots.filter(|&slot| !is_same(load_in(calculix, slot), load_in(abaqus, slot))).min() {
        let [theirs, other] = [calculix, abaqus].map(|state| shown(load_in(state, slot)));
        let consequence = format!(
            "{} is {theirs} in CalculiX and in the job, but {other} in Abaqus. They differ where a set lists a member \
             twice, where a later step loads a place by another card or set, and after a perturbation step",
            slot.words(source)
        );
        draft.omit("loads that the two programs read differently", consequence);
    }
    if let Some(&(node, dof)) = calculix.held.symmetric_difference(&abaqus.held).min() {
        let consequence = format!(
            "a perturbation step changes the support of node {} in degree {}. The job keeps that, as CalculiX does, and \
             Abaqus does not",
            source.node_name(node),
            dof + 1
        );
        draft.omit("supports that the two programs read differently", consequence);
    }
}

/// CalculiX turns a rigid body by the translations of its `ROT NODE` alone.
fn drop_rotations(source: &Source, node: u32, state: &mut State, draft: &mut Draft) {
    let name = source.node_name(node);
    for dof in (3..6).map(|dof| (node, dof)) {
        if state.held.remove(&dof) {
            let consequence = format!(
                "CalculiX ignores degrees 4 to 6 of node {name}, so its rigid body may turn; to hold it, add \"rx\", \"ry\" \
                 or \"rz\" to its `fix`"
            );
            draft.omit("a support that only Abaqus has", consequence);
        }
        if state.loads.remove(&Slot::Force(dof)).is_some() {
            let consequence =
                format!("CalculiX ignores the moment on node {name}; if it is meant, give its [[rigid]] a `moment`");
            draft.omit("a load on a node", consequence);
        }
    }
}
