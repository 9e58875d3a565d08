//! When to checkpoint and leave: on a signal, or before the time limit.
//!
//! The signals are blocked, and one thread waits for them. A handler would not do: during each of its calls METIS puts
//! its own in place for SIGTERM, which jumps out of whatever is running, on whichever thread.

use std::mem::MaybeUninit;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use analysis::stop::StopReason;
use libc::{SIGINT, SIGTERM, SIGUSR1, SIGXCPU, SIGXFSZ};
use partition::Comm;
use tracing::info;

const SIGNALS: [(i32, &str); 4] =
    [(SIGUSR1, "SIGUSR1"), (SIGTERM, "SIGTERM"), (SIGINT, "SIGINT"), (SIGXCPU, "the limit on processor time")];
/// In longest intervals between polls: one for the next iteration, half in case it is slower, one for the checkpoint.
const RESERVE: f64 = 2.5;
/// For the solver to reach a poll after SIGTERM. Open MPI's launcher takes two seconds more to end.
const GRACE: Duration = Duration::from_secs(2);
/// For the report, after the checkpoint.
const CLOSING_GRACE: Duration = Duration::from_secs(1);
/// Unsaved iterations that took this long are worth the wait for the next poll, however late it comes.
const WORTH_WAITING: Duration = Duration::from_secs(60);

/// The loader runs this before the libraries' initialisers, which take time and may start threads.
#[cfg(all(target_os = "linux", not(test)))]
#[used]
// SAFETY: the section holds pointers to C functions, and this one needs nothing of Rust's runtime.
#[unsafe(link_section = ".preinit_array")]
static BLOCK_AT_LOAD: extern "C" fn() = block_signals;

/// Keeps the signals pending, in this thread and in all that it starts from now on. A write past the limit on a file's
/// size then fails like any other, instead of killing the process.
pub extern "C" fn block_signals() {
    // SAFETY: the set is initialised, and the old mask is not asked for.
    unsafe {
        libc::pthread_sigmask(libc::SIG_BLOCK, &signal_set(), std::ptr::null_mut());
        libc::signal(SIGXFSZ, libc::SIG_IGN);
    }
}

fn signal_set() -> libc::sigset_t {
    let mut set = MaybeUninit::zeroed();
    // SAFETY: zeros are a valid set, and the numbers are those of signals.
    unsafe {
        libc::sigemptyset(set.as_mut_ptr());
        for (number, _) in SIGNALS {
            libc::sigaddset(set.as_mut_ptr(), number);
        }
        set.assume_init()
    }
}

/// The place in [`SIGNALS`] of one that has been sent and is blocked.
fn pending_signal() -> Option<usize> {
    let mut set = MaybeUninit::zeroed();
    // SAFETY: zeros are a valid set, which `sigpending` fills and `sigismember` reads.
    unsafe {
        libc::sigpending(set.as_mut_ptr());
        SIGNALS.iter().position(|&(number, _)| libc::sigismember(set.as_ptr(), number) == 1)
    }
}

/// What the solver and the thread that waits for signals tell each other.
struct Watch {
    /// The place in [`SIGNALS`] of the last one.
    signal: Option<usize>,
    has_interrupt: bool,
    /// When to stop without the solver's help.
    deadline: Option<(Instant, StopReason)>,
    has_polled: bool,
    /// The first and the last poll since a store was written.
    unsaved: Option<[Instant; 2]>,
    /// The solver has agreed to stop, and writes its checkpoint.
    is_saving: bool,
}

static WATCH: Mutex<Watch> = Mutex::new(Watch::IDLE);

fn watch() -> MutexGuard<'static, Watch> {
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Watch {
    const IDLE: Self =
        Self { signal: None, has_interrupt: false, deadline: None, has_polled: false, unsaved: None, is_saving: false };

    /// SIGUSR1 is notice given in good time, and a person who will not wait for an iteration can interrupt again.
    fn receive(&mut self, place: usize, now: Instant) {
        let (number, name) = SIGNALS[place];
        self.signal = Some(place);
        self.has_interrupt |= number == SIGINT;
        if number == SIGTERM || (number == SIGINT && !self.has_polled) {
            self.deadline.take_if(|(_, reason)| *reason == StopReason::TimeLimit);
            self.deadline.get_or_insert((now + GRACE, StopReason::Signal(name)));
        }
    }

    fn poll(&mut self, now: Instant) {
        self.has_polled = true;
        self.unsaved.get_or_insert([now; 2])[1] = now;
    }

    fn overdue(&mut self, now: Instant) -> Option<StopReason> {
        let (_, reason) = self.deadline.filter(|&(deadline, _)| now >= deadline && !self.is_saving)?;
        let at_stake = self.unsaved.map_or(Duration::ZERO, |[first, last]| last - first);
        if at_stake < WORTH_WAITING {
            return Some(reason);
        }
        info!("{reason}: finishing this iteration, to save the {} s of work before it", at_stake.as_secs());
        self.deadline = None;
        None
    }
}

/// Waits so long for a signal, and gives the reason if the run must now end without the solver's help.
/// One thread must keep calling this.
pub fn listen(wait: Duration) -> Option<StopReason> {
    let timeout = libc::timespec { tv_sec: wait.as_secs() as _, tv_nsec: wait.subsec_nanos() as _ };
    // SAFETY: the set and the time outlive the call, and the signal's details are not asked for.
    let number = unsafe { libc::sigtimedwait(&signal_set(), std::ptr::null_mut(), &timeout) };
    let (mut watch, now) = (watch(), Instant::now());
    // A second Ctrl-C ends the process at once, for a user who does not want to wait.
    if number == SIGINT && watch.has_interrupt {
        let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
    if let Some(place) = SIGNALS.iter().position(|signal| signal.0 == number) {
        watch.receive(place, now);
    }
    watch.overdue(now)
}

/// A store has been written, so a stop would lose nothing from before now.
pub fn note_saved() {
    watch().unsaved = None;
}

/// From now on the solver looks at the clock itself.
pub fn note_set_up() {
    watch().deadline.take_if(|(_, reason)| *reason == StopReason::TimeLimit);
}

/// The solver has ended and saved its work. What follows may be cut short.
pub fn note_closing() {
    let mut watch = watch();
    (watch.is_saving, watch.unsaved) = (false, None);
    if let Some((deadline, _)) = &mut watch.deadline {
        *deadline = (Instant::now() + CLOSING_GRACE).max(*deadline);
    }
}

pub struct Stop {
    started: Instant,
    /// Seconds from `started`.
    time_limit: Option<f64>,
    pace: Pace,
}

impl Stop {
    pub fn new(started: Instant, time_limit: Option<f64>) -> Self {
        Self { started, time_limit, pace: Pace::default() }
    }

    /// A seepage, or the check of a study, has nothing to save before it ends, so it is cut off, until [`note_set_up`].
    pub fn limit_set_up(&self) {
        let limit = self.time_limit.and_then(|limit| Duration::try_from_secs_f64(limit).ok());
        if let Some(end) = limit.and_then(|limit| self.started.checked_add(limit.saturating_add(GRACE))) {
            watch().deadline.get_or_insert((end, StopReason::TimeLimit));
        }
    }

    /// The time since the last poll was spent waiting for work, and so says nothing of an iteration's length.
    pub fn forget_wait(&mut self) {
        self.pace.last_poll = None;
    }

    /// Whichever rank got the signal.
    /// # Collective
    pub fn requested(&mut self, comm: &Comm) -> Option<StopReason> {
        self.pace = self.pace.polled_at(self.started.elapsed().as_secs_f64());
        let is_late = self.time_limit.is_some_and(|limit| self.pace.would_overrun(limit));
        let signal = pending_signal().or_else(|| watch().signal).map_or(0, |place| place + 1);
        let [signal, late] = comm.max([signal as f64, f64::from(is_late)]);
        let reason = match (signal as usize).checked_sub(1) {
            Some(place) => Some(StopReason::Signal(SIGNALS[place].1)),
            None => (late > 0.0).then_some(StopReason::TimeLimit),
        };
        let mut watch = watch();
        watch.poll(Instant::now());
        watch.is_saving = reason.is_some();
        reason
    }
}

/// In seconds from the start.
#[derive(Clone, Copy, Default)]
struct Pace {
    last_poll: Option<f64>,
    longest_interval: f64,
}

impl Pace {
    /// The set-up before the first poll is no interval: it does not recur, and a run that counted it might
    /// stop before its first iteration each time that it is resumed.
    fn polled_at(self, now: f64) -> Self {
        let interval = self.last_poll.map_or(0.0, |last| now - last);
        Self { last_poll: Some(now), longest_interval: self.longest_interval.max(interval) }
    }

    fn would_overrun(self, limit: f64) -> bool {
        self.last_poll.is_some_and(|now| now + RESERVE * self.longest_interval >= limit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stop_leaves_room_for_a_checkpoint_and_wastes_little() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (limit, iteration) = (100.0, 0.1 + 10.0 * random.f64());
            let mut now = 40.0 * random.f64();
            let mut pace = Pace::default().polled_at(now);
            while !pace.would_overrun(limit) {
                now += iteration * (1.0 + 0.5 * random.f64());
                pace = pace.polled_at(now);
            }
            assert!(now + iteration <= limit && now + 4.0 * iteration >= limit, "stopped at {now}");
        }
    }

    #[test]
    fn a_passed_limit_asks_for_a_stop() {
        let reasons = [None, Some(0.0)].map(|limit| Stop::new(Instant::now(), limit).requested(&Comm::solo()));
        assert_eq!(reasons, [None, Some(StopReason::TimeLimit)]);
    }

    #[test]
    fn a_late_solver_is_cut_short_unless_it_is_saving_or_has_much_to_save() {
        let start = Instant::now();
        let at = |seconds| start + Duration::from_secs(seconds);
        // The signal comes at 100 s.
        let is_cut = |signal, polls: &[u64], is_saving, now| {
            let mut watch = Watch { is_saving, ..Watch::IDLE };
            polls.iter().for_each(|&seconds| watch.poll(at(seconds)));
            watch.receive(SIGNALS.iter().position(|own| own.0 == signal).unwrap(), at(100));
            watch.overdue(at(now)).is_some()
        };
        assert!(is_cut(SIGTERM, &[], false, 103) && !is_cut(SIGTERM, &[], false, 101));
        assert!(is_cut(SIGTERM, &[5, 15], false, 103) && !is_cut(SIGTERM, &[5, 15], true, 103));
        assert!(!is_cut(SIGTERM, &[5, 50, 95], false, 103));
        assert!(is_cut(SIGINT, &[], false, 103) && !is_cut(SIGINT, &[95], false, 103));
        assert!(!is_cut(SIGUSR1, &[], false, 900));
    }

    #[test]
    fn a_blocked_signal_is_still_seen_after_metis_has_swapped_its_handler() {
        // On a thread of its own, whose mask and pending signal end with it.
        let test = std::thread::spawn(|| {
            block_signals();
            let mut stop = Stop::new(Instant::now(), None);
            signal_hook::low_level::raise(SIGTERM).unwrap();
            for _ in 0..2 {
                partition::Graph::from_edges(3, &[(0, 1), (1, 2)]).nested_dissection().unwrap();
                assert_eq!(stop.requested(&Comm::solo()), Some(StopReason::Signal("SIGTERM")));
            }
        });
        test.join().unwrap();
    }
}
