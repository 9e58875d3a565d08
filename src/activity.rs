//! What the run is doing, for a log that has been silent for a while.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// So long a phase may pass without a word. Later it may be silent for a quarter of its age.
const SILENCE: Duration = Duration::from_secs(3);

static PHASE: Mutex<Option<Phase>> = Mutex::new(None);

struct Phase {
    activity: String,
    began: Instant,
    /// When the log last got a line.
    spoke: Instant,
}

impl Phase {
    fn is_too_silent(&self, now: Instant) -> bool {
        now - self.spoke >= SILENCE.max((now - self.began) / 4)
    }
}

fn phase() -> MutexGuard<'static, Option<Phase>> {
    PHASE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn enter(activity: String) {
    let (mut phase, began) = (phase(), Instant::now());
    *phase = Some(Phase { activity, began, spoke: phase.as_ref().map_or(began, |last| last.spoke) });
}

pub fn current() -> Option<String> {
    phase().as_ref().map(|phase| phase.activity.clone())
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
    let is_silent = phase().as_ref().is_some_and(|phase| phase.is_too_silent(Instant::now()));
    if let Some(activity) = is_silent.then(current).flatten() {
        tracing::info!("still {activity}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_phase_speaks_soon_and_then_ever_more_seldom() {
        let began = Instant::now();
        let (mut phase, mut lines) = (Phase { activity: String::new(), began, spoke: began }, Vec::new());
        for (seconds, now) in (0..3600).map(|seconds| (seconds, began + Duration::from_secs(seconds))) {
            if phase.is_too_silent(now) {
                phase.spoke = now;
                lines.push(seconds);
            }
        }
        assert!(lines.starts_with(&[3, 6, 9, 12, 16]) && lines.len() < 30, "{lines:?}");
    }
}
