//! One job to a directory, also where the file system's locks hold on one node only, or on none.
//!
//! An `fcntl` lock decides wherever it reaches. Beyond that there is an owner file, which a running job keeps
//! changing. One that stands still was left by a killed job, so nobody has to remove it, and no clocks are compared.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use thiserror::Error;
use tracing::{info, warn};

/// Its lines are the owner in words, its node, its token, and a count of beats.
pub const OWNER_FILE: &str = ".limitload-owner";
const BEAT: Duration = Duration::from_secs(2);
/// An owner that is silent for so long is taken for dead. A loaded file server can stall for some seconds.
const SILENCE: Duration = Duration::from_secs(30);
/// Far past the file's end: on an SMB share a locked byte cannot be read through another descriptor.
const LOCKED_BYTE: libc::off_t = 1 << 30;
const POLL: Duration = Duration::from_millis(50);

#[derive(Debug, Error)]
pub enum LockError {
    #[error("another job is writing to {directory} ({owner}); wait for it to end, or give this job its own --output")]
    Busy { directory: PathBuf, owner: String },
    #[error(
        "this job no longer owns {0}: another took it over while this one stood still, or {OWNER_FILE} was removed"
    )]
    Lost(PathBuf),
    #[error("{0} is not a list of results that this version can read; move it away, or choose another --output")]
    UnknownList(PathBuf),
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub struct Lock {
    claim: Claim,
    /// Dropping the sender ends the thread.
    heart: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
    /// The system releases its lock when this is closed, however the process ends.
    _locked: File,
}

impl Lock {
    /// Locks `file`, which lies in `directory`. Waits at most `patience` for a running job to let go.
    pub fn take(directory: &Path, file: File, patience: Duration) -> Result<Self, LockError> {
        Self::take_on(node().as_deref(), directory, file, patience, SILENCE)
    }

    fn take_on(
        node: Option<&str>,
        directory: &Path,
        file: File,
        patience: Duration,
        silence: Duration,
    ) -> Result<Self, LockError> {
        let deadline = Instant::now() + patience;
        let is_locked = wait_for_lock(directory, &file, deadline)?;
        // A job on this node would have held the lock.
        let cleared_node = node.filter(|_| is_locked);
        while let Err(error) = File::create_new(directory.join(OWNER_FILE)) {
            if error.kind() != ErrorKind::AlreadyExists {
                return Err(error.into());
            }
            outlast_owner(directory, cleared_node, deadline, silence)?;
        }
        let mut lock = Self { claim: Claim::new(directory, cleared_node), heart: None, _locked: file };
        // On a full disk the file stays empty until this job has removed the old results.
        let _ = lock.claim.beat(0);
        let (claim, (sender, receiver)) = (lock.claim.clone(), mpsc::channel());
        // An iteration can take minutes, so the beat needs a thread.
        let thread = thread::Builder::new().spawn(move || {
            for count in (1..).take_while(|_| receiver.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout)) {
                let _ = claim.beat(count);
            }
        })?;
        lock.heart = Some((sender, thread));
        Ok(lock)
    }

    /// A number that no other job has.
    pub fn token(&self) -> u64 {
        self.claim.token
    }

    /// Fails if the directory is no longer this job's.
    pub fn check(&self) -> Result<(), LockError> {
        self.claim.open().map(drop)
    }

    /// Spares the next job its wait. The system's lock lasts until this is dropped or the process ends.
    pub fn disown(&self) {
        if self.check().is_ok() {
            let _ = fs::remove_file(self.claim.directory.join(OWNER_FILE));
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.heart.take() {
            drop(sender);
            let _ = thread.join();
        }
        self.disown();
    }
}

/// What this job writes in the owner file.
#[derive(Clone)]
struct Claim {
    directory: PathBuf,
    token: u64,
    /// All lines but the count.
    heading: String,
}

impl Claim {
    fn new(directory: &Path, node: Option<&str>) -> Self {
        let process = std::process::id();
        let token = RandomState::new().hash_one(process);
        let job = std::env::var("SLURM_JOB_ID").map_or(String::new(), |id| format!(", Slurm job {id}"));
        let heading = format!("process {process} on {}{job}\n{}\n{token:016x}\n", host(), node.unwrap_or_default());
        Self { directory: directory.to_owned(), token, heading }
    }

    /// The owner file, if it is still ours. It is opened each time, since only that makes NFS look at it afresh.
    fn open(&self) -> Result<File, LockError> {
        let mut text = Vec::new();
        let opened = File::options().read(true).write(true).open(self.directory.join(OWNER_FILE));
        match opened.and_then(|mut file| file.read_to_end(&mut text).map(|_| file)) {
            Ok(file) if text.iter().zip(self.heading.as_bytes()).all(|(seen, ours)| seen == ours) => Ok(file),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error.into()),
            _ => Err(LockError::Lost(self.directory.clone())),
        }
    }

    fn beat(&self, count: u64) -> Result<(), LockError> {
        Ok(self.open()?.write_all_at(format!("{}{count}\n", self.heading).as_bytes(), 0)?)
    }
}

/// False if the file system has no locks.
fn wait_for_lock(directory: &Path, file: &File, deadline: Instant) -> Result<bool, LockError> {
    while let Err(error) = try_lock(file) {
        if !matches!(error.raw_os_error(), Some(libc::EAGAIN | libc::EACCES)) {
            warn!("cannot lock {} ({error}); only {OWNER_FILE} keeps other jobs out", directory.display());
            return Ok(false);
        }
        if Instant::now() >= deadline {
            return Err(busy(directory, &read_owner(directory).ok().flatten().unwrap_or_default()));
        }
        thread::sleep(POLL);
    }
    Ok(true)
}

/// Unlike `flock`, this reaches other nodes on GPFS. Unlike `F_SETLK`, it outlives the closing of another descriptor.
fn try_lock(file: &File) -> io::Result<()> {
    // SAFETY: `flock` is plain integers, whose zeros count from the file's start, and the descriptor is open.
    let status = unsafe {
        let byte = libc::flock { l_type: libc::F_WRLCK as _, l_start: LOCKED_BYTE, l_len: 1, ..std::mem::zeroed() };
        libc::fcntl(file.as_raw_fd(), libc::F_OFD_SETLK, &byte)
    };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Returns once the owner file is gone, and removes that of a dead job. No job is alive on `cleared_node`.
fn outlast_owner(
    directory: &Path,
    cleared_node: Option<&str>,
    deadline: Instant,
    silence: Duration,
) -> Result<(), LockError> {
    // A broken link of that name never goes by itself, so it counts as a silent owner.
    let read = || -> io::Result<_> {
        Ok(read_owner(directory)?.or_else(|| directory.join(OWNER_FILE).is_symlink().then(String::new)))
    };
    let Some(first) = read()? else { return Ok(()) };
    if cleared_node.is_some_and(|node| first.lines().nth(1) == Some(node)) {
        return remove_owner(directory);
    }
    info!("waiting up to {} s to see whether {} still runs", silence.as_secs(), owner_in(&first));
    let started = Instant::now();
    loop {
        thread::sleep(POLL);
        match read()? {
            None => return Ok(()),
            Some(text) if text != first && Instant::now() >= deadline => return Err(busy(directory, &text)),
            Some(text) if text == first && started.elapsed() >= silence => return remove_owner(directory),
            Some(_) => {}
        }
    }
}

fn read_owner(directory: &Path) -> io::Result<Option<String>> {
    Ok(if_present(fs::read(directory.join(OWNER_FILE)))?.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()))
}

fn remove_owner(directory: &Path) -> Result<(), LockError> {
    if_present(fs::remove_file(directory.join(OWNER_FILE)))?;
    Ok(())
}

fn if_present<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        // NFS calls a file stale that another node has just removed.
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle) => Ok(None),
        _ => outcome.map(Some),
    }
}

fn owner_in(text: &str) -> &str {
    text.lines().next().unwrap_or("an unnamed process")
}

fn busy(directory: &Path, text: &str) -> LockError {
    LockError::Busy { directory: directory.to_owned(), owner: owner_in(text).to_owned() }
}

fn kernel_value(name: &str) -> Option<String> {
    fs::read_to_string(Path::new("/proc/sys/kernel").join(name)).ok().map(|text| text.trim().to_owned())
}

pub fn host() -> String {
    kernel_value("hostname").unwrap_or_else(|| "an unnamed host".to_owned())
}

/// Names the running kernel, whose locks reach all its processes. Host names alone may repeat.
fn node() -> Option<String> {
    Some(format!("{} {}", host(), kernel_value("random/boot_id")?))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each node locks a file of its own, as on a file system whose locks do not leave the node.
    fn take(node: &str, directory: &Path, silence: Duration) -> Result<Lock, LockError> {
        Lock::take_on(Some(node), directory, File::create(directory.join(node)).unwrap(), Duration::ZERO, silence)
    }

    /// Leaves what a kill would.
    fn kill(lock: Lock) {
        let owner_file = lock.claim.directory.join(OWNER_FILE);
        let text = fs::read(&owner_file).unwrap();
        drop(lock);
        fs::write(owner_file, text).unwrap();
    }

    #[test]
    fn a_running_job_keeps_out_one_that_its_lock_does_not_reach() {
        let scratch = tempfile::tempdir().unwrap();
        let first = take("a", scratch.path(), Duration::MAX).unwrap();
        let refusal = take("b", scratch.path(), Duration::MAX).err().unwrap().to_string();
        assert!(refusal.contains(&format!("(process {} on {}", std::process::id(), host())), "{refusal}");
        first.check().unwrap();
        drop(first);
        assert!(!scratch.path().join(OWNER_FILE).exists());
        take("b", scratch.path(), Duration::MAX).unwrap();
    }

    #[test]
    fn the_lock_covers_none_of_the_text_but_keeps_out_a_lock_on_the_whole_file() {
        let scratch = tempfile::tempdir().unwrap();
        let _held = take("a", scratch.path(), Duration::MAX).unwrap();
        let other = File::options().write(true).open(scratch.path().join("a")).unwrap();
        // SAFETY: the descriptor is open. A length of zero stands for the whole file.
        let can_lock = |length| unsafe { libc::lockf(other.as_raw_fd(), libc::F_TLOCK, length) == 0 };
        assert!(!can_lock(0) && can_lock(1 << 29));
    }

    #[test]
    fn a_killed_job_is_succeeded_at_once_on_its_node_and_after_a_silence_on_another() {
        let scratch = tempfile::tempdir().unwrap();
        kill(take("a", scratch.path(), Duration::MAX).unwrap());
        kill(take("a", scratch.path(), Duration::MAX).unwrap());
        take("b", scratch.path(), 3 * POLL).unwrap().check().unwrap();
    }

    #[test]
    fn a_job_that_was_taken_for_dead_gives_way() {
        let scratch = tempfile::tempdir().unwrap();
        let mut suspended = take("a", scratch.path(), Duration::MAX).unwrap();
        suspended.heart = None;
        let successor = take("b", scratch.path(), POLL).unwrap();
        assert!(matches!(suspended.claim.beat(1), Err(LockError::Lost(_))));
        drop(suspended);
        successor.check().unwrap();
    }
}
