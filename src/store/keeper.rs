//! The root's hold on the directory: one job at a time, files replaced whole, and no harm to files of the user's.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::fd::IntoRawFd;
use std::path::{Path, PathBuf};
use std::time::Duration;

use base::failure::Failure;

use super::lock::LockError;
use super::manifest;
use super::manifest::Manifest;
use super::store::is_store;

pub const SUMMARY: &str = "summary.json";
pub const REPORT: &str = "report.html";
pub const PATH_TABLE: &str = "path.csv";
/// The runs that a study has finished.
pub const JOURNAL: &str = "study-runs.jsonl";
const CHECKPOINT: &str = "checkpoint.h5";
/// What `--resume` goes on from.
const RESUMABLE: [&str; 4] = [CHECKPOINT, "rounds.h5", "water.h5", JOURNAL];
/// The results whose names are fixed, in the order of removal: nothing may outlive what it describes.
const FIXED_NAMES: [&str; 13] = [
    SUMMARY,
    REPORT,
    CHECKPOINT,
    "rounds.h5",
    "water.h5",
    "bounds.h5",
    "lower-bound.xdmf",
    "estimate.xdmf",
    "fields.xdmf",
    "bounds.xdmf",
    PATH_TABLE,
    "path.svg",
    "bounds.svg",
];
const TEMPORARY_PREFIX: &str = ".limitload-part-";
/// A requeued job may start while the last ranks of its earlier self are still ending.
const RESUME_PATIENCE: Duration = Duration::from_secs(3);

pub struct Keeper {
    path: PathBuf,
    pub resumes: bool,
    /// What the manifest is to say of this run's job file.
    pub job: OnceCell<String>,
    /// Whether the files here are this run's by now.
    has_begun: Cell<bool>,
    /// A temporary file that lasts as long as the run.
    mailbox: OnceCell<Temporary>,
    manifest: RefCell<Manifest>,
    temporaries: Cell<u64>,
    /// Last, so that it is dropped when the lock's files are gone.
    _made: MadeDirectories,
}

/// From the innermost outwards. They are removed again if they stay empty.
struct MadeDirectories(Vec<PathBuf>);

impl Drop for MadeDirectories {
    fn drop(&mut self) {
        let _ = self.0.iter().try_for_each(fs::remove_dir);
    }
}

impl Keeper {
    pub fn open(path: &Path, resume: bool) -> Result<Self, Failure> {
        if path.exists() && !path.is_dir() {
            return Err(Failure::Input(format!("{} is not a directory; choose another --output", path.display())));
        }
        let _made = MadeDirectories(path.ancestors().take_while(|own| !own.exists()).map(Path::to_owned).collect());
        fs::create_dir_all(path).map_err(|error| cannot_write(path, error))?;
        let patience = if resume { RESUME_PATIENCE } else { Duration::ZERO };
        let manifest = Manifest::lock(path, patience).map_err(|error| match error {
            LockError::Io(error) => cannot_write(path, error),
            refusal => Failure::input(refusal),
        })?;
        let (job, has_begun, mailbox, temporaries) = Default::default();
        let (resumes, manifest) = (resume, RefCell::new(manifest));
        let keeper = Self { path: path.to_owned(), resumes, job, has_begun, mailbox, manifest, temporaries, _made };
        // A checkpoint that was copied here alone is still ours to continue from.
        if resume && keeper.is_foreign(CHECKPOINT) && is_store(&path.join(CHECKPOINT)) {
            keeper.manifest.borrow_mut().add(CHECKPOINT).map_err(|error| cannot_write(path, error))?;
        }
        match FIXED_NAMES.iter().find(|name| keeper.is_foreign(name)) {
            Some(name) => Err(Failure::Input(keeper.in_the_way(name))),
            None => Ok(keeper),
        }
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn has_checkpoint(&self) -> bool {
        RESUMABLE.iter().any(|name| self.join(name).exists())
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun.get()
    }

    /// What the manifest says of the job file whose results are here.
    pub fn earlier_job(&self) -> Option<String> {
        self.manifest.borrow().job.clone()
    }

    /// Makes an empty file that the other ranks may write to, and gives its name.
    pub fn make_mailbox(&self) -> Result<String, Failure> {
        let name = self.temporary_name();
        let made = File::create(&self.mailbox.get_or_init(|| Temporary(self.join(&name))).0);
        made.map(|_| name).map_err(|error| cannot_write(&self.path, error))
    }

    fn is_foreign(&self, name: &str) -> bool {
        !self.manifest.borrow().names.contains(name) && self.join(name).symlink_metadata().is_ok()
    }

    fn in_the_way(&self, name: &str) -> String {
        format!(
            "{} is in the way, and {} does not list it as an earlier result; move it away, or choose another --output",
            self.join(name).display(),
            manifest::NAME
        )
    }

    /// Refuses a name that a file of the user's has.
    pub fn require_free(&self, name: &str) -> Result<(), Failure> {
        if self.is_foreign(name) { Err(Failure::Input(self.in_the_way(name))) } else { Ok(()) }
    }

    /// Lists a file, or a directory of results, that the caller is about to make or add to.
    pub fn claim(&self, name: &str) -> Result<PathBuf, Failure> {
        self.check_owned()?;
        self.require_free(name).map_err(Failure::run)?;
        self.manifest.borrow_mut().add(name).map_err(|error| self.cannot_write(name, error))?;
        Ok(self.join(name))
    }

    pub fn cannot_write(&self, name: &str, error: impl Display) -> Failure {
        cannot_write(&self.join(name), error)
    }

    /// The names of all files here, whoever wrote them.
    pub fn list(&self) -> Result<Vec<String>, Failure> {
        let entries = fs::read_dir(&self.path).map_err(|error| cannot_write(&self.path, error))?;
        Ok(entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect())
    }

    /// A name that has not been used before, as a network file system may remember an old one.
    pub fn temporary_name(&self) -> String {
        let count = self.temporaries.replace(self.temporaries.get() + 1);
        format!("{TEMPORARY_PREFIX}{:016x}-{count}", self.manifest.borrow().lock.token())
    }

    /// To be called before each change to the results: a job that was suspended may have lost the directory.
    fn check_owned(&self) -> Result<(), Failure> {
        self.manifest.borrow().lock.check().map_err(|error| match error {
            LockError::Io(error) => cannot_write(&self.path, error),
            loss => Failure::run(loss),
        })
    }

    /// Gives a finished temporary file its name.
    pub fn publish(&self, temporary: &Path, name: &str) -> Result<(), Failure> {
        fs::rename(temporary, self.claim(name)?).map_err(|error| self.cannot_write(name, error))
    }

    /// Makes the names published so far survive a power cut.
    pub fn sync(&self) {
        // Some file systems cannot sync a directory. The old name or the new one is then there, and both are whole.
        let _ = self.manifest.borrow().sync();
        let _ = File::open(&self.path).and_then(|directory| directory.sync_all());
    }

    pub fn replace(&self, name: &str, text: &str) -> Result<(), Failure> {
        let temporary = Temporary(self.join(&self.temporary_name()));
        let written = File::create(&temporary.0).and_then(|mut file| {
            file.write_all(text.as_bytes())?;
            close(file)
        });
        written.map_err(|error| self.cannot_write(name, error))?;
        self.publish(&temporary.0, name)
    }

    /// Removes the file if this program wrote it.
    pub fn remove(&self, name: &str) -> Result<(), Failure> {
        if self.manifest.borrow().names.contains(name) { self.unlink(name) } else { Ok(()) }
    }

    /// Removes all that this program wrote, and nothing else.
    pub fn clear(&self) -> Result<(), Failure> {
        FIXED_NAMES.iter().try_for_each(|name| self.remove(name))?;
        self.manifest.borrow().names.iter().try_for_each(|name| self.unlink(name))?;
        self.manifest.borrow_mut().empty().map_err(|error| self.cannot_write(manifest::NAME, error))?;
        self.begin()
    }

    /// Removes the summary and the report, which a resumed run makes stale, and what a killed run left half written.
    pub fn forget_outcome(&self) -> Result<(), Failure> {
        [SUMMARY, REPORT].iter().try_for_each(|name| self.remove(name))?;
        self.begin()
    }

    fn begin(&self) -> Result<(), Failure> {
        self.has_begun.set(true);
        self.remove_temporaries(self.mailbox.get())?;
        let noted = self.job.get().map_or(Ok(()), |job| self.manifest.borrow_mut().set_job(job));
        noted.map_err(|error| self.cannot_write(manifest::NAME, error))
    }

    fn remove_temporaries(&self, spared: Option<&Temporary>) -> Result<(), Failure> {
        let is_spared = |name: &str| spared.is_some_and(|spared| spared.0 == self.join(name));
        let mut names = self.list()?.into_iter().filter(|name| name.starts_with(TEMPORARY_PREFIX) && !is_spared(name));
        names.try_for_each(|name| self.unlink(&name))
    }

    /// Tidies up for a process that will end without dropping anything.
    pub fn leave(&self) {
        let _ = self.remove_temporaries(None);
        self.manifest.borrow().lock.disown();
    }

    fn unlink(&self, name: &str) -> Result<(), Failure> {
        self.check_owned()?;
        let path = self.join(name);
        if path.symlink_metadata().is_ok_and(|own| own.is_dir()) {
            // The results of a study's run. The directory stays if the user has put files there.
            Self::open(&path, true)?.clear()?;
            let _ = fs::remove_file(path.join(manifest::NAME)).and_then(|()| fs::remove_dir(&path));
            return Ok(());
        }
        match fs::remove_file(path) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(self.cannot_write(name, error)),
            _ => Ok(()),
        }
    }
}

/// A file that is removed unless it has been renamed, so that a failed write gives its space back.
pub struct Temporary(pub PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

pub(super) fn cannot_write(path: &Path, error: impl Display) -> Failure {
    // HDF5 hands on only the system's words.
    let cure = if error.to_string().contains("File too large") {
        "raise the limit on a file's size (`ulimit -f`, which Slurm passes on to a job), and go on with --resume"
    } else {
        "check the free space, quota and permissions there, or choose another --output"
    };
    Failure::Run(format!("cannot write {}: {error}; {cure}", path.display()))
}

/// A network file system may report a full disk only on closing, which dropping a `File` ignores.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and `into_raw_fd` has made it ours alone.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}
