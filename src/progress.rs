//! Progress on a terminal: the latest step and round stay in a few lines, above the running time. A log that has been
//! silent for a while is told what the run is doing.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use base::phase::PROGRESS;

use crate::activity;

/// The launchers that pass their ranks' standard error on to their own.
const RELAYS: [&str; 4] = ["mpirun", "mpiexec", "orterun", "prterun"];
/// Time for a launcher to show the last lines, before it gets the result through another pipe.
const RELAY_DELAY: Duration = Duration::from_millis(30);

/// Moves the running time on, or breaks a long silence. One thread must keep calling this.
pub fn tick() {
    if !show(Board::tick) {
        activity::break_silence();
    }
}

pub fn clock(seconds: u64) -> String {
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// `None` unless a person is watching.
static BOARD: Mutex<Option<Board>> = Mutex::new(None);

struct Board {
    started: Instant,
    /// The first word and the whole line.
    lines: Vec<(String, String)>,
    /// How many rows above the cursor are the board's.
    rows: usize,
    /// The running time at the last tick.
    seconds: u64,
}

impl Board {
    fn new(started: Instant) -> Self {
        Self { started, lines: Vec::new(), rows: 0, seconds: 0 }
    }

    fn tick(&mut self) -> String {
        let seconds = self.started.elapsed().as_secs();
        if std::mem::replace(&mut self.seconds, seconds) == seconds { String::new() } else { self.redraw("") }
    }

    /// Rubs the board out, writes `lasting` in its place, and draws it again below. A line that wrapped would spoil the
    /// count of rows, so wrapping is off meanwhile.
    fn redraw(&mut self, lasting: &str) -> String {
        let mut text = self.rubbed_out() + lasting;
        if !self.lines.is_empty() || (self.seconds > 0 && activity::current().is_some()) {
            text += "\x1b[?7l";
            text.extend(self.lines.iter().map(|(_, line)| format!("{line}\n")));
            text += &format!("running for {}", clock(self.started.elapsed().as_secs()));
            text.extend(activity::current().map(|activity| format!(", {activity}")));
            text += "\x1b[?7h\n";
            self.rows = self.lines.len() + 1;
        }
        text
    }

    fn rubbed_out(&self) -> String {
        if self.rows > 0 { format!("\x1b[{}F\x1b[J", self.rows) } else { String::new() }
    }

    fn update(&mut self, message: &str, line: &str) -> String {
        let kind = message.split(' ').next().unwrap_or_default();
        match self.lines.iter_mut().find(|own| own.0 == kind) {
            Some(own) => own.1 = line.to_owned(),
            None => self.lines.push((kind.to_owned(), line.to_owned())),
        }
        self.redraw("")
    }
}

/// Whether standard error ends on a terminal, also by way of Open MPI's launcher, which gives its ranks pipes.
pub fn has_terminal() -> bool {
    let parent = format!("/proc/{}", std::os::unix::process::parent_id());
    let stream =
        |process: &str| std::fs::read_link(format!("{process}/fd/2")).unwrap_or_default().display().to_string();
    let is_relayed = || {
        let name = std::fs::read_to_string(format!("{parent}/comm")).unwrap_or_default();
        RELAYS.iter().any(|relay| name.starts_with(relay))
            && stream("/proc/self").starts_with("pipe:")
            && ["/dev/pts/", "/dev/tty"].iter().any(|device| stream(&parent).starts_with(device))
    };
    std::env::var_os("TERM").is_some_and(|name| name != "dumb") && (std::io::stderr().is_terminal() || is_relayed())
}

/// Shows the text that `change` gives. False if there is no board.
fn show(change: impl FnOnce(&mut Board) -> String) -> bool {
    let mut board = BOARD.lock().unwrap_or_else(PoisonError::into_inner);
    board.as_mut().map(|board| std::io::stderr().write_all(change(board).as_bytes())).is_some()
}

pub fn start(started: Instant) {
    *BOARD.lock().unwrap_or_else(PoisonError::into_inner) = Some(Board::new(started));
}

/// Takes a line of the log, if there is a board.
pub fn takes(target: &str, message: &str, line: &str) -> bool {
    activity::note_line();
    show(|board| if target == PROGRESS { board.update(message, line) } else { board.redraw(&format!("{line}\n")) })
}

/// Leaves the last lines standing, so that the result can follow them.
pub fn finish() {
    activity::leave();
    let board = BOARD.lock().unwrap_or_else(PoisonError::into_inner).take();
    let Some(board) = board.filter(|board| board.rows > 0) else { return };
    let lines = String::from_iter(board.lines.iter().map(|(_, line)| format!("{line}\n")));
    let _ = write!(std::io::stderr(), "{}{lines}", board.rubbed_out());
    if !std::io::stderr().is_terminal() {
        std::thread::sleep(RELAY_DELAY);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_replaces_the_last_one_and_a_warning_stays_above() {
        let mut board = Board::new(Instant::now());
        assert_eq!(board.redraw("9 cells\n"), "9 cells\n");
        for line in ["step 1", "step 2", "bounds 1", "bounds 2"] {
            board.update(line, line);
        }
        let shown = board.redraw("warning\n");
        assert!(shown.starts_with("\x1b[3F\x1b[Jwarning\n\x1b[?7lstep 2\nbounds 2\nrunning for 0:00:0"), "{shown:?}");
    }
}
