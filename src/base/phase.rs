//! What an analysis is doing, as events for whoever keeps the log.

/// The target of a log line that the next one with the same first word makes stale.
pub const PROGRESS: &str = "progress";
/// The target of the events of [`enter`].
pub const PHASE: &str = "phase";

/// Names what is done from now on, as in "reading the mesh".
pub fn enter(activity: &str) {
    tracing::info!(target: PHASE, "{activity}");
}
