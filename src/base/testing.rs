//! For the tests of other crates.

use std::fmt::Debug;
use std::sync::{Arc, Mutex};

use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

struct Warnings(Arc<Mutex<String>>);

impl<S: Subscriber> Layer<S> for Warnings {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        if *event.metadata().level() == Level::WARN {
            let mut log = self.0.lock().unwrap();
            event.record(&mut |_: &Field, message: &dyn Debug| *log += &format!("warning: {message:?}\n"));
        }
    }
}

/// The warnings that `work` logs on this thread, one to a line.
pub fn warnings_of(work: impl FnOnce()) -> String {
    let log = Arc::default();
    // With one subscriber alive, tracing asks whichever thread comes first whether a message is ever wanted.
    let _second = tracing::Dispatch::new(tracing::subscriber::NoSubscriber::new());
    tracing::subscriber::with_default(tracing_subscriber::registry().with(Warnings(Arc::clone(&log))), work);
    log.lock().unwrap().clone()
}
