//! The warnings of one piece of work. They are raised with `tracing::warn!`, and a subscriber that lasts as long as
//! the work notes them on their way to the log. So analyses that follow one another, or run side by side, share none.

use std::fmt::Debug;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::{Interest, NoSubscriber};
use tracing::{Dispatch, Event, Level, Metadata, Subscriber, dispatcher};

use crate::doubt::Doubt;

/// Runs `work`, and gives the distinct warnings that it raised on this thread.
pub fn collect<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let (result, Raised { warnings, .. }) = within_scope(None, work);
    (result, warnings)
}

/// The text of an event.
pub fn message(event: &Event) -> String {
    let mut parts = Vec::new();
    event.record(&mut |field: &Field, value: &dyn Debug| {
        parts.push(if field.name() == "message" { format!("{value:?}") } else { format!("{field}={value:?}") });
    });
    parts.join(" ")
}

#[derive(Default)]
pub(crate) struct Raised {
    warnings: Vec<String>,
    /// `None` leaves them to the scope round this one.
    pub doubts: Option<Vec<Doubt>>,
}

struct Scope {
    outer: Dispatch,
    raised: Mutex<Raised>,
}

pub(crate) fn within_scope<T>(doubts: Option<Vec<Doubt>>, work: impl FnOnce() -> T) -> (T, Raised) {
    // With one subscriber alive, tracing asks whichever thread comes first whether a message is ever wanted.
    let _second = Dispatch::new(NoSubscriber::new());
    let raised = Mutex::new(Raised { warnings: Vec::new(), doubts });
    let scope = Dispatch::new(Scope { outer: dispatcher::get_default(Dispatch::clone), raised });
    let result = dispatcher::with_default(&scope, work);
    (result, scope.downcast_ref::<Scope>().map(|scope| std::mem::take(&mut *scope.raised())).unwrap_or_default())
}

/// Hands it to the innermost scope that takes doubts, if any does. It is no event, which a filter could drop.
pub(crate) fn note_doubt(dispatch: &Dispatch, doubt: &Doubt) -> bool {
    let Some(scope) = dispatch.downcast_ref::<Scope>() else { return false };
    scope.raised().doubts.as_mut().map(|doubts| doubts.push(doubt.clone())).is_some() || note_doubt(&scope.outer, doubt)
}

impl Scope {
    fn raised(&self) -> MutexGuard<'_, Raised> {
        self.raised.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Subscriber for Scope {
    fn register_callsite(&self, _: &Metadata) -> Interest {
        Interest::sometimes()
    }

    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.is_event() && (*metadata.level() == Level::WARN || self.outer.enabled(metadata))
    }

    fn event(&self, event: &Event) {
        if *event.metadata().level() == Level::WARN {
            let (text, mut raised) = (message(event), self.raised());
            if !raised.warnings.contains(&text) {
                raised.warnings.push(text);
            }
        }
        if self.outer.enabled(event.metadata()) {
            self.outer.event(event);
        }
    }

    // No span is enabled.
    fn new_span(&self, _: &Attributes) -> Id {
        Id::from_u64(1)
    }
    fn record(&self, _: &Id, _: &Record) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::doubt::{Topic, gather, raise};

    #[test]
    fn a_warning_is_kept_once_by_each_scope_round_it_and_a_doubt_by_the_one_that_gathers() {
        let inner = || {
            tracing::info!("progress");
            (0..2).for_each(|_| tracing::warn!("{} cells", 3));
            raise(Topic::Place, "a patch".into());
        };
        let ((((), own), doubts), all) = collect(|| {
            raise(Topic::Gravity, "upwards".into());
            gather(|| collect(inner))
        });
        assert_eq!([own.join(", "), all.join(", ")], ["3 cells", "upwards, 3 cells"]);
        assert_eq!(doubts, [Doubt { topic: Topic::Place, text: "a patch".into() }]);
    }
}
