//! What the run is doing, for a log that has been silent for a while.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The target of a log line that the next one with the same first word makes stale.
pub const PROGRESS: &str = "progress";

/// So long a phase may pass without a word. Later it may be silent for a quarter of its age.
const SILENCE: Duration = Duration::from_secs(3);

static PHASE: Mutex<Option<Phase>> = Mutex::new(None);

#[derive(Clone, Copy)]
struct Phase {
    activity: &'static str,
    began: Instant,
    /// When the log last got a line.
    spoke: Instant,
}

impl Phase {
    fn is_too_silent(self, now: Instant) -> bool {
        now - self.spoke >= SILENCE.max((now - self.began) / 4)
    }
}

fn phase() -> MutexGuard<'static, Option<Phase>> {
    PHASE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Names what the run does from now on, as in "reading the mesh".
pub fn enter(activity: &'static str) {
    let (mut phase, began) = (phase(), Instant::now());
    *phase = Some(Phase { activity, began, spoke: phase.map_or(began, |last| last.spoke) });
}

pub fn activity() -> Option<&'static str> {
    phase().map(|phase| phase.activity)
}

pub fn leave() {
    phase().take();
}

/// The log has just got a line.
pub fn note_line() {
    phase().iter_mut().for_each(|phase| phase.spoke = Instant::now());
}

/// Logs the activity, if the last line is long ago.
pub fn break_silence() {
    let silent = phase().filter(|phase| phase.is_too_silent(Instant::now()));
    if let Some(Phase { activity, .. }) = silent {
        tracing::info!("still {activity}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_phase_speaks_soon_and_then_ever_more_seldom() {
        let began = Instant::now();
        let (mut phase, mut lines) = (Phase { activity: "", began, spoke: began }, Vec::new());
        for (seconds, now) in (0..3600).map(|seconds| (seconds, began + Duration::from_secs(seconds))) {
            if phase.is_too_silent(now) {
                phase.spoke = now;
                lines.push(seconds);
            }
        }
        assert!(lines.starts_with(&[3, 6, 9, 12, 16]) && lines.len() < 30, "{lines:?}");
    }
}
