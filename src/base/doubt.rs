//! What is refused unless it is meant: a job that most likely says something other than what its author meant, in a
//! way that can raise the result. What can only lower it is a warning.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::failure::Failure;
use crate::warnings::{note_doubt, within_scope};

/// What a job's `accept` may list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr, VariantArray)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Topic {
    Weightless,
    WeightUnits,
    Gravity,
    ScaledWeight,
    WaterUnits,
    WaterLevel,
    Ru,
    Place,
    IdleLoad,
    RepeatedLoad,
    HeldRigidBody,
    DilatingJoints,
    Facets,
    Thickness,
    Materials,
    Mesh,
    Drawing,
    LengthUnits,
    DeckLoads,
    DeckStrength,
    DeckContact,
    DeckConstraints,
    DeckElements,
    DeckCards,
    Nlgeom,
}

impl Topic {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Doubt {
    pub topic: Topic,
    /// The place, the cause and the cure.
    pub text: String,
}

/// Outside [`gather`], as in `init`, where there is no job to refuse, it is a warning.
pub fn raise(topic: Topic, text: String) {
    let doubt = Doubt { topic, text };
    if !tracing::dispatcher::get_default(|scope| note_doubt(scope, &doubt)) {
        tracing::warn!("{}", doubt.text);
    }
}

/// Runs `work`, and gives the doubts that it raised.
pub fn gather<T>(work: impl FnOnce() -> T) -> (T, Vec<Doubt>) {
    let (result, raised) = within_scope(Some(Vec::new()), work);
    (result, raised.doubts.unwrap_or_default())
}

/// Refuses in one message all that is not accepted. Otherwise it warns of each doubt, and gives their topics.
pub fn settle(doubts: &[Doubt], accept: &[Topic]) -> Result<Vec<Topic>, Failure> {
    let found = BTreeSet::from_iter(doubts.iter().map(|doubt| doubt.topic));
    let mut seen = BTreeSet::new();
    let (meant, open): (Vec<_>, Vec<_>) =
        doubts.iter().filter(|doubt| seen.insert(&doubt.text)).partition(|doubt| accept.contains(&doubt.topic));
    if open.is_empty() {
        meant.iter().for_each(|doubt| tracing::warn!("{} (accepted: {})", doubt.text, doubt.topic.name()));
        return Ok(found.into_iter().collect());
    }
    let causes: String = open.iter().map(|doubt| format!("{}\n", doubt.text)).collect();
    let line = Vec::from_iter(found.iter().map(|topic| topic.name()));
    Err(Failure::Input(format!(
        "{causes}That can make the result too high. If it is meant, write this line at the top of the job: accept = {line:?}"
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_topic_has_one_name_in_the_job_and_the_summary() {
        for topic in Topic::VARIANTS {
            assert_eq!(serde_json::json!(topic), serde_json::json!(topic.name()));
        }
    }

    #[test]
    fn a_refusal_gives_the_line_for_all_that_was_found() {
        let ((), doubts) = gather(|| {
            raise(Topic::Place, "a patch".into());
            raise(Topic::Gravity, "upwards".into());
        });
        let refusal = settle(&doubts, &[Topic::Place]).unwrap_err().to_string();
        assert!(refusal.starts_with("upwards\nThat") && refusal.ends_with(r#"accept = ["gravity", "place"]"#));
        assert_eq!(settle(&doubts, &[Topic::Ru, Topic::Place, Topic::Gravity]), Ok(vec![Topic::Gravity, Topic::Place]));
    }
}
