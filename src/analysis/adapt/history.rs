//! What a track has found, as checkpoints store it.

use model::record::Reactions;
use serde::{Deserialize, Serialize};

use super::question::{Body, Name, Quantity, Question};
use super::stronger::Stronger;
use crate::solve::{Signs, Sizes};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Solved {
    pub cells: u64,
    /// Of one iteration, in a measure that does not depend on the ranks or the machine.
    pub cost: f64,
    pub value: Option<f64>,
    pub tolerance: f64,
    /// The work of the fixed loads on the mechanism, if they drive it, per unit of that of the others.
    pub preload: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct History {
    pub question: Question,
    pub quantity: Quantity,
    pub body: Body,
    /// Present for a scout.
    pub stronger: Option<Stronger>,
    /// A scout's value before its own mechanism got its true strength back, once it has.
    pub before_follow_up: Option<f64>,
    pub order: usize,
    pub sizes: Option<Sizes>,
    pub solves: Vec<Solved>,
    /// The first mesh with one order less, if it was large enough for that to tell its error.
    pub lower_order: Option<Solved>,
    /// Why the last solve gave no value.
    pub missing: Option<String>,
    /// Of the last solve that counted.
    pub reactions: Option<Reactions>,
    pub signs: Option<Signs>,
    /// How many have been sent; `None` until the first one's body is known.
    pub scouts: Option<usize>,
    /// Whether one has started from the lower bound's mesh.
    pub has_followed_stress: bool,
    /// The estimate of each other mechanism that was followed to the target, with its error.
    pub rivals: Vec<[f64; 2]>,
    /// The share by which the simplified surveys may change the last value.
    pub survey_error: Option<f64>,
}

impl History {
    pub fn new(Name { question, quantity, body }: Name, order: usize) -> Self {
        let (stronger, sizes, solves, lower_order, missing, reactions, signs, scouts, rivals) = Default::default();
        Self {
            question,
            quantity,
            body,
            stronger,
            before_follow_up: None,
            order,
            sizes,
            solves,
            lower_order,
            missing,
            reactions,
            signs,
            scouts,
            has_followed_stress: false,
            rivals,
            survey_error: None,
        }
    }

    pub fn name(&self) -> Name {
        Name { question: self.question, quantity: self.quantity, body: self.body }
    }

    /// The values so far, oldest first.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = f64> {
        self.solves.iter().filter_map(|solved| solved.value)
    }

    pub fn best(&self) -> Option<f64> {
        self.best_of(self.values())
    }

    fn best_of(&self, values: impl Iterator<Item = f64>) -> Option<f64> {
        values.reduce(if self.quantity == Quantity::Lower { f64::max } else { f64::min })
    }

    /// Two solves of a bound on the same elements count as one round, with the better value.
    pub fn add(&mut self, solved: Solved) {
        let is_again = |last: &mut Solved| (last.cells, last.cost) == (solved.cells, solved.cost);
        let first = self.solves.pop_if(|last| self.quantity != Quantity::Estimate && is_again(last));
        let merged =
            |first: Solved| Solved { value: self.best_of(first.value.into_iter().chain(solved.value)), ..first };
        self.solves.push(first.map_or(solved, merged));
    }
}
