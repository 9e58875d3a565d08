//! The two programs read a few things differently, so it matters which of them a deck is for.

use super::cards::is_among;
use super::conditions::TYPES;
use super::rows::rows;
use super::steps::{Procedure, Steps};
use crate::read::abaqus::deck::{Deck, Statement};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Abaqus,
    Calculix,
}

impl Dialect {
    /// By what the other program cannot run. `None` if both can.
    pub fn of(deck: &Deck, steps: &Steps) -> Option<Self> {
        let is_of_calculix = |own: &Statement| {
            let parameters: &[&str] = match own.card.keyword.as_str() {
                "RIGIDBODY" => &["ROTNODE"],
                "STATIC" => &["SOLVER", "TIMERESET", "TOTALTIMEATSTART"],
                "BOUNDARY" | "CLOAD" | "DLOAD" => &["TIMEDELAY"],
                _ => &[],
            };
            parameters.iter().any(|name| own.card.has(name))
        };
        let is_of_abaqus = |own: &Statement| {
            is_among(own, &["GEOSTATIC", "DRUCKERPRAGER", "KINEMATICCOUPLING"])
                || own.card.keyword == "BOUNDARY" && rows(own).any(|row| TYPES.iter().any(|kind| kind.0 == row.word(1)))
        };
        // CalculiX 2.20 crashes when a plastic deck goes on from a perturbation step to a static one.
        let mut after_perturbation = steps.all.iter().skip_while(|step| !step.is_perturbation());
        let goes_on = after_perturbation.any(|step| step.procedure == Procedure::Static && !step.is_perturbation());
        if steps.statements().any(is_of_calculix) {
            return Some(Self::Calculix);
        }
        let is_plastic = steps.of(&["PLASTIC", "MOHRCOULOMB"]).next().is_some();
        (!deck.instances.is_empty() || steps.statements().any(is_of_abaqus) || goes_on && is_plastic)
            .then_some(Self::Abaqus)
    }
}
