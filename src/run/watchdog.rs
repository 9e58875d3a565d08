//! A thread that ends the run when the main one cannot: after a signal that it is too busy to see, a failed allocation
//! or a panic. The root writes a summary and ends all ranks. Every file is whole at all times, so no checkpoint suffers.

use std::cell::Cell;
use std::io::{self, Write};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use analysis::stop::StopReason;
use model::record::{Status, Summary};
use output::{Cutoff, Lifeline};
use partition::{Comm, Session};

use crate::{activity, logging, progress, stop};

const TICK: Duration = Duration::from_millis(200);
/// For a main thread that has all but ended, or for the root's last words.
const MOMENT: Duration = Duration::from_secs(1);
/// For the root to read its mail and write the summary, on a slow file system.
const PATIENCE: Duration = Duration::from_secs(10);
/// In bytes: held back, so that the summary can be written when all other memory is gone.
const BALLAST: usize = 4 << 20;

#[derive(Clone, Default)]
struct Watched {
    /// 0 until MPI has started.
    rank: usize,
    lifeline: Option<Lifeline>,
    /// What is known of the run before it is solved.
    draft: Summary,
    is_last_draft: bool,
    /// Once the main thread has it.
    exit_code: Option<u8>,
}

static WATCHED: OnceLock<Mutex<Watched>> = OnceLock::new();
static STARTED: OnceLock<Instant> = OnceLock::new();
static HAS_PEERS: AtomicBool = AtomicBool::new(false);
/// The size of an allocation that failed.
static MISSING_BYTES: AtomicUsize = AtomicUsize::new(0);
static PANIC: OnceLock<String> = OnceLock::new();

thread_local! {
    static IS_WATCHDOG: Cell<bool> = const { Cell::new(false) };
}

fn watched() -> MutexGuard<'static, Watched> {
    WATCHED.get_or_init(Mutex::default).lock().unwrap_or_else(PoisonError::into_inner)
}

/// Call it with the signals blocked, and before MPI starts, which may hang.
pub fn start(started: Instant) -> io::Result<()> {
    let ballast = std::hint::black_box(Vec::<u8>::with_capacity(BALLAST));
    thread::Builder::new().spawn(move || {
        IS_WATCHDOG.set(true);
        let cause = wait_for_cause();
        drop(ballast);
        end(cause.worded())
    })?;
    STARTED.get_or_init(|| started);
    // A rank that unwound would wait in MPI's shutdown while the others waited for it.
    std::panic::set_hook(Box::new(|fault| {
        stand_still(PANIC.get_or_init(|| format!("internal fault, please report it: {fault}")))
    }));
    Ok(())
}

pub fn join(comm: &Comm) {
    watched().rank = comm.rank();
    HAS_PEERS.store(comm.size() > 1, SeqCst);
}

pub fn guard(lifeline: Lifeline) {
    watched().lifeline = Some(lifeline);
}

pub fn draft(summary: &Summary) {
    let (summary, mut watched) = (summary.clone(), watched());
    if !watched.is_last_draft {
        watched.draft = summary;
    }
}

/// A study's, which those of its runs must not replace.
pub fn last_draft(summary: &Summary) {
    draft(summary);
    watched().is_last_draft = true;
}

/// The run has ended by itself.
pub fn settle(exit_code: u8) {
    watched().exit_code = Some(exit_code);
}

/// For a failure that all ranks know of, and that came too early for the run's own summary.
pub fn record_failure(message: &str) {
    let Watched { lifeline, draft, .. } = watched().clone();
    let summary = summary(draft, &Cutoff { status: Status::Failed, message: message.to_owned() });
    // The first failure is the one to tell.
    let _ = lifeline.map(|lifeline| lifeline.record(summary));
}

/// It allocates nothing.
#[cfg(not(test))]
#[cold]
pub fn out_of_memory(bytes: usize) -> ! {
    MISSING_BYTES.store(bytes.max(1), SeqCst);
    stand_still("out of memory")
}

/// Leaves the ending to the watchdog. This thread may hold a lock that it needs, so the wait has an end.
fn stand_still(cause: &str) -> ! {
    if STARTED.get().is_some() && !IS_WATCHDOG.get() {
        thread::sleep(2 * PATIENCE);
    }
    for part in ["error: ", cause, "\n"] {
        // SAFETY: the pointer and the length are those of `part`. Rust's own standard error has a lock.
        unsafe { libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len()) };
    }
    quit(1)
}

/// It holds no text of its own, as there may be no memory for any yet.
enum Cause {
    Signal(StopReason),
    Memory(usize),
    Panic(&'static str),
    OtherRank(Cutoff),
}

fn wait_for_cause() -> Cause {
    loop {
        let overdue = stop::listen(TICK).map(Cause::Signal);
        let memory = Some(MISSING_BYTES.load(SeqCst)).filter(|&bytes| bytes > 0).map(Cause::Memory);
        let panic = PANIC.get().map(|text| Cause::Panic(text));
        if let Some(cause) = memory.or(panic).or(overdue).or_else(|| mail().map(Cause::OtherRank)) {
            return cause;
        }
        progress::tick();
    }
}

fn mail() -> Option<Cutoff> {
    let lifeline = {
        let watched = watched();
        watched.lifeline.as_ref().filter(|_| watched.rank == 0 && HAS_PEERS.load(SeqCst))?.clone()
    };
    lifeline.posted()
}

impl Cause {
    fn worded(self) -> Cutoff {
        let (rank, has_results) = {
            let watched = watched();
            (watched.rank, watched.lifeline.is_some())
        };
        let during = activity::current().map_or(String::new(), |activity| format!(" while {activity}"));
        let (status, message) = match self {
            Self::OtherRank(cutoff) => return cutoff,
            Self::Signal(reason @ StopReason::TimeLimit) => (
                Status::Interrupted,
                format!("{reason} came{during}, and a seepage is not stored before it is solved; raise run.time_limit"),
            ),
            Self::Signal(reason) if has_results => (Status::Interrupted, format!("{reason}; continue with --resume")),
            Self::Signal(reason) => (Status::Interrupted, reason.to_string()),
            Self::Panic(text) => (Status::Failed, format!("on rank {rank}, {text}")),
            Self::Memory(bytes) => (
                Status::Failed,
                format!(
                    "out of memory{during}: rank {rank} could not get {} MiB more. Raise the job's memory or \
                     `ulimit -v`, or use more ranks{}",
                    bytes.div_ceil(1 << 20),
                    if has_results { ", and go on with --resume" } else { "" }
                ),
            ),
        };
        Cutoff { status, message }
    }
}

fn summary(draft: Summary, Cutoff { status, message }: &Cutoff) -> Summary {
    let seconds = Vec::from_iter(STARTED.get().map(|started| ("total".to_owned(), started.elapsed().as_secs_f64())));
    Summary { status: *status, message: Some(message.clone()), warnings: logging::warnings(), seconds, ..draft }
}

fn end(cutoff: Cutoff) -> ! {
    let Watched { rank, lifeline, draft, mut exit_code, .. } = watched().clone();
    let mut complaint = None;
    if rank > 0 {
        let is_heard = lifeline.is_some_and(|lifeline| lifeline.tell_root(&cutoff, TICK, PATIENCE));
        // The root ends all ranks, unless the launcher is already waiting for them to end.
        thread::sleep(MOMENT);
        if is_heard {
            exit(watched().exit_code.unwrap_or(cutoff.status.exit_code()));
        }
    } else if let (Some(lifeline), None) = (lifeline, exit_code) {
        match lifeline.abandon(summary(draft, &cutoff)) {
            Ok(own) => exit_code = own.map(Status::exit_code),
            Err(failure) => complaint = Some(failure),
        }
    }
    if let (Some(code), Status::Interrupted) = (exit_code, cutoff.status) {
        thread::sleep(MOMENT);
        // MPI may have ended, so it must not be called.
        exit(code)
    }
    progress::finish();
    let _ = complaint.map(|failure| writeln!(io::stderr(), "warning: {failure}"));
    let _ = match cutoff.status {
        Status::Interrupted => writeln!(io::stderr(), "Interrupted: {}.", cutoff.message),
        _ => writeln!(io::stderr(), "error: {}", cutoff.message),
    };
    quit(cutoff.status.exit_code())
}

/// Ends all ranks.
fn quit(code: u8) -> ! {
    if HAS_PEERS.load(SeqCst) {
        // SAFETY: it takes no pointer. Its signal ends the process if MPI cannot.
        unsafe { libc::alarm(PATIENCE.as_secs() as _) };
        Session::abort(code.into())
    }
    exit(code)
}

/// Runs no library's exit handlers, since the main thread may still be using it.
fn exit(code: u8) -> ! {
    // SAFETY: it takes no pointer.
    unsafe { libc::_exit(code.into()) }
}
