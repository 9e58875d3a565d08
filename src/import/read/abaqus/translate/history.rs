//! What carries from step to step: the loads and supports that are in force at the end of each.
//!
//! Both programs keep what a step does not mention. Within a step loads on one place add up, and together they replace
//! those of earlier steps. `OP=NEW` on a step's first card of a kind removes all of that kind. An amplitude in step
//! time stays at its last value, and one in total time goes on. They differ in this:
//!
//! | | Abaqus | CalculiX |
//! |---|---|---|
//! | `*DLOAD` and `*DSLOAD` | Two kinds | One kind |
//! | Gravity replaces that | On the element | On the same set, in the same direction |
//! | A member that a set lists twice | Loaded once | Loaded twice, but by gravity |
//! | A perturbation step | Has only its own loads, and leaves nothing | Drops the forces on nodes, and leaves all |
//! | `*BUCKLE` | Likewise | Drops all loads, and leaves its own |

use mesh::Point;
use mesh::vector::plus;
use rustc_hash::{FxHashMap, FxHashSet};

use super::amplitudes::Amplitude;
use super::conditions::{Condition, Dof, Slot, Term};
use super::dialect::Dialect;
use super::steps::{Procedure, Step};

/// At the end of a step.
#[derive(Default)]
pub struct State<'a> {
    /// None is zero.
    pub loads: FxHashMap<Slot, Point>,
    pub held: FxHashSet<Dof>,
    /// The amplitudes that reach a factor within the step which its end does not, each with that factor.
    pub peaks: Vec<(&'a Amplitude, f64)>,
}

/// What is left of a card.
#[derive(Clone)]
struct Applied<'a> {
    card: &'a Condition<'a>,
    terms: Vec<&'a Term>,
    /// `None` while its amplitude goes on.
    factor: Option<f64>,
}

#[derive(Clone)]
pub struct History<'a> {
    dialect: Dialect,
    applied: Vec<Applied<'a>>,
    held: FxHashSet<Dof>,
    total_time: f64,
}

impl<'a> History<'a> {
    /// `model` has the cards that are in no step.
    pub fn new(dialect: Dialect, model: &'a [Condition<'a>]) -> Self {
        let mut this = Self { dialect, applied: Vec::new(), held: FxHashSet::default(), total_time: 0.0 };
        this.apply(model);
        this
    }

    pub fn advance(&mut self, step: &Step, cards: &'a [Condition<'a>]) -> State<'a> {
        match self.dialect {
            Dialect::Abaqus if step.is_perturbation() => {
                return Self { applied: Vec::new(), held: self.held.clone(), ..*self }.run(step, cards);
            }
            Dialect::Calculix if step.procedure == Procedure::Buckle => self.applied.clear(),
            Dialect::Calculix if step.says_perturbation => self.applied.retain(|own| own.card.keyword != "CLOAD"),
            _ => {}
        }
        self.run(step, cards)
    }

    fn run(&mut self, step: &Step, cards: &'a [Condition<'a>]) -> State<'a> {
        self.apply(cards);
        let start = step.start.unwrap_or(self.total_time - if step.resets_time { step.period } else { 0.0 });
        self.total_time = start + step.period;
        let mut state = State { held: self.held.clone(), ..State::default() };
        for Applied { card, terms, factor } in &mut self.applied {
            let mut at_end = factor.unwrap_or(1.0);
            if let Some(amplitude) = card.amplitude.filter(|_| factor.is_none()) {
                let from = if amplitude.is_in_total_time { start } else { 0.0 } - card.delay;
                at_end = amplitude.at(from + step.period);
                *factor = (!amplitude.is_in_total_time).then_some(at_end);
                state.peaks.extend(amplitude.peak([from, from + step.period]).map(|peak| (amplitude, peak)));
            }
            for term in terms {
                let sum = state.loads.entry(term.slot).or_default();
                *sum = plus(*sum, at_end, term.value);
            }
        }
        state.loads.retain(|_, value| *value != [0.0; 3]);
        state
    }

    fn apply(&mut self, cards: &'a [Condition<'a>]) {
        let is_calculix = self.dialect == Dialect::Calculix;
        let kind = |card: &Condition<'a>| if is_calculix && card.keyword == "DSLOAD" { "DLOAD" } else { card.keyword };
        for renewed in ["BOUNDARY", "CLOAD", "DLOAD", "DSLOAD"] {
            if cards.iter().find(|card| kind(card) == renewed).is_some_and(|first| first.is_new) {
                self.applied.retain(|own| kind(own.card) != renewed);
                self.held.retain(|_| renewed != "BOUNDARY");
            }
        }
        if !self.applied.is_empty() {
            let key = |card, term: &Term| (kind(card), term.slot.place(), if is_calculix { term.pull } else { 0 });
            let replaced: FxHashSet<_> =
                cards.iter().flat_map(|card| card.terms.iter().map(move |term| key(card, term))).collect();
            self.applied.iter_mut().for_each(|own| own.terms.retain(|term| !replaced.contains(&key(own.card, term))));
        }
        for card in cards {
            self.held.extend(&card.held);
            let terms = card.terms.iter().filter(|term| is_calculix || !term.is_repeat).collect();
            self.applied.push(Applied { card, terms, factor: None });
        }
        self.applied.retain(|own| !own.terms.is_empty());
    }
}
