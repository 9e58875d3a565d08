//! Progress and warnings on standard error, from the root alone.

use std::fmt;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use base::phase::PHASE;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::FmtContext;
use tracing_subscriber::fmt::format::{FormatEvent, FormatFields, Writer};
use tracing_subscriber::registry::LookupSpan;

use crate::{activity, progress};

/// For the summary of a run that is cut short.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Other ranks only note the phase, to name it if they fail. `LIMITLOAD_LOG=debug` shows more.
pub fn start(is_root: bool) {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let (has_terminal, started) = (is_root && progress::has_terminal(), Instant::now());
    let colour = has_terminal && !is_set("NO_COLOR");
    let asked = std::env::var("LIMITLOAD_LOG").ok().and_then(|level| level.parse().ok());
    // Warnings cannot be turned off.
    let level = is_root.then(|| asked.unwrap_or(Level::INFO).max(Level::WARN));
    if has_terminal && level == Some(Level::INFO) {
        progress::start(started);
    }
    let subscriber = tracing_subscriber::fmt()
        .with_max_level(level.unwrap_or(Level::INFO).max(Level::INFO))
        .with_writer(std::io::stderr)
        // A full disk or a closed pipe under the log must not end the run.
        .log_internal_errors(false)
        .event_format(Lines { started, colour, level });
    // This fails only if logging has been started before.
    let _ = tracing::subscriber::set_global_default(subscriber.finish());
}

/// The distinct warnings logged so far; none except on the root.
pub fn warnings() -> Vec<String> {
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

struct Lines {
    started: Instant,
    colour: bool,
    /// The least important that is shown.
    level: Option<Level>,
}

impl<S: Subscriber + for<'a> LookupSpan<'a>, N: for<'a> FormatFields<'a> + 'static> FormatEvent<S, N> for Lines {
    fn format_event(&self, _: &FmtContext<'_, S, N>, mut writer: Writer<'_>, event: &Event<'_>) -> fmt::Result {
        let (message, level) = (base::warnings::message(event), *event.metadata().level());
        if event.metadata().target() == PHASE {
            activity::enter(message);
            return Ok(());
        }
        if message.is_empty() || Some(level) > self.level {
            return Ok(());
        }
        if level == Level::WARN {
            let mut warnings = WARNINGS.lock().unwrap_or_else(PoisonError::into_inner);
            if !warnings.contains(&message) {
                warnings.push(message.clone());
            }
        }
        let line = line(level, self.started.elapsed(), &message, self.colour);
        if progress::takes(event.metadata().target(), &message, &line) { Ok(()) } else { writeln!(writer, "{line}") }
    }
}

/// Warnings and errors start their line, where `grep ^warning` finds them; progress starts with the time.
fn line(level: Level, elapsed: Duration, message: &str, colour: bool) -> String {
    let (prefix, style) = match level {
        Level::ERROR => ("error:".to_owned(), "1;31"),
        Level::WARN => ("warning:".to_owned(), "1;33"),
        _ => (format!("[{:8.2} s]", elapsed.as_secs_f64()), "2"),
    };
    // A name from a user's file must not be able to steer the terminal.
    let message = message.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}");
    let message = message.replace('\n', &format!("\n{:1$}", "", prefix.len() + 1));
    if colour { format!("\x1b[{style}m{prefix}\x1b[0m {message}") } else { format!("{prefix} {message}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_file_gets_plain_aligned_lines() {
        let elapsed = Duration::from_millis(1500);
        assert_eq!(line(Level::INFO, elapsed, "step 1", false), "[    1.50 s] step 1");
        assert_eq!(line(Level::ERROR, elapsed, "bad\njob", false), "error: bad\n       job");
        assert_eq!(line(Level::WARN, elapsed, "group \x1b[2J", false), "warning: group \u{fffd}[2J");
    }

    #[test]
    fn warnings_are_kept_once_each() {
        let lines = Lines { started: Instant::now(), colour: false, level: Some(Level::INFO) };
        let subscriber = tracing_subscriber::fmt().with_writer(std::io::sink).event_format(lines).finish();
        tracing::subscriber::with_default(subscriber, || {
            tracing::info!("kept: progress");
            (0..2).for_each(|_| tracing::warn!("kept: {} cells", 3));
        });
        assert_eq!(
            warnings().into_iter().filter(|text| text.starts_with("kept")).collect::<Vec<_>>(),
            ["kept: 3 cells"]
        );
    }
}
