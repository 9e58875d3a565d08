//! `mesh.left_out`: which of the differences between a job and its deck can raise the result.

use std::collections::BTreeMap;

use base::doubt::{Topic, raise};
use job::{Job, NO_STRENGTH, Strength, doubt_of};

pub fn report(job: &Job, left_out: &[String]) {
    let has_placeholder =
        job.materials.iter().any(|own| own.material.strength == Strength::VonMises { yield_stress: 1.0 });
    let mut by_doubt = BTreeMap::<Option<Topic>, Vec<String>>::new();
    for name in left_out.iter().filter(|name| *name != NO_STRENGTH || has_placeholder) {
        by_doubt.entry(doubt_of(name)).or_default().push(name.escape_debug().to_string());
    }
    for (doubt, names) in by_doubt {
        let text = format!(
            "{}: mesh.left_out: the job is not all of its deck, as its comments explain. It lacks {}",
            job.path.display(),
            names.join("; ")
        );
        match doubt {
            Some(topic) => raise(topic, text + ". Mend the job or the deck, and take that off the list"),
            None => tracing::warn!("{text}"),
        }
    }
}
