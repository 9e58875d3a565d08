//! Starts the program under a real `mpirun`. A run that hangs fails its test.
//!
//! `LIMITLOAD_MPI` names another binary than the one that cargo built, and `MPIRUN` another launcher.

use std::env;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{PoisonError, RwLock, RwLockReadGuard};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::Run;

/// Far beyond any run of the suite: it only tells a hang from a slow machine.
const PATIENCE: Duration = Duration::from_secs(300);

/// Each MPI ignores the other's settings. Leaving out the probes for networks saves 0.2 s a launch.
const OPEN_MPI_SETTINGS: [(&str, &str); 9] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
    ("PRTE_MCA_hwloc_default_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_pml", "ob1"),
    // Otherwise mpirun sleeps for two seconds after any exit code but zero.
    ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
];

/// Waiting ranks spin, so a run on several has the machine to itself.
static MACHINE: RwLock<()> = RwLock::new(());

pub fn share_machine() -> RwLockReadGuard<'static, ()> {
    MACHINE.read().unwrap_or_else(PoisonError::into_inner)
}

pub fn binary() -> PathBuf {
    env::var_os("LIMITLOAD_MPI").map_or_else(|| env!("CARGO_BIN_EXE_limitload-mpi").into(), PathBuf::from)
}

/// A temporary directory, which a failed test leaves behind to be looked at.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::with_prefix("limitload-test-").unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.0.disable_cleanup(thread::panicking());
    }
}

pub struct Launch {
    program: PathBuf,
    directory: PathBuf,
    ranks: usize,
    arguments: Vec<String>,
    has_launcher: bool,
    prelude: String,
}

impl Launch {
    /// The program will run in `directory`.
    pub fn new(directory: &Path, ranks: usize, arguments: &[impl AsRef<OsStr>]) -> Self {
        let arguments = arguments.iter().map(|argument| argument.as_ref().to_str().unwrap().to_owned()).collect();
        let (program, directory) = (binary(), directory.to_owned());
        Self { program, directory, ranks, arguments, has_launcher: true, prelude: String::new() }
    }

    pub fn of_program(self, program: PathBuf) -> Self {
        Self { program, ..self }
    }

    /// One process, with no `mpirun`.
    pub fn without_launcher(self) -> Self {
        Self { has_launcher: false, ranks: 1, ..self }
    }

    /// Each rank runs this shell command first, to get its own directory or environment.
    pub fn after(self, prelude: &str) -> Self {
        Self { prelude: prelude.to_owned(), ..self }
    }

    pub fn run(&self) -> Run {
        let _shared = (self.ranks == 1).then(share_machine);
        let _alone = (self.ranks > 1).then(|| MACHINE.write().unwrap_or_else(PoisonError::into_inner));
        self.start().finish()
    }

    pub fn start(&self) -> Running {
        // Launchers that share a temporary directory race to create and remove their session's folder in it.
        let session = TempDir::new().unwrap();
        let capture = |name| File::create(session.path().join(name)).unwrap();
        let mut launcher = Command::new("env");
        if self.has_launcher {
            launcher.arg(env::var_os("MPIRUN").unwrap_or("mpirun".into())).args(["-n", &self.ranks.to_string()]);
        }
        let launcher = launcher
            .args(["sh", "-c", &format!("{}\n{}", self.prelude, r#"echo $$ >> "$0" && exec "$@""#)])
            .arg(session.path().join("ranks"))
            .arg(&self.program)
            .args(&self.arguments)
            .current_dir(&self.directory)
            .envs(OPEN_MPI_SETTINGS)
            .env("TMPDIR", session.path())
            .env_remove("LIMITLOAD_LOG")
            .stdin(Stdio::null())
            .stdout(capture("stdout"))
            .stderr(capture("stderr"))
            .spawn()
            .unwrap();
        let quoted: Vec<_> = self.arguments.iter().map(|argument| format!("{argument:?}")).collect();
        let command =
            format!("cd {}; mpirun -n {} limitload-mpi {}", self.directory.display(), self.ranks, quoted.join(" "));
        let output = self.arguments.iter().skip_while(|argument| *argument != "--output").nth(1);
        let output = self.directory.join(output.map_or("job.out", String::as_str));
        Running { launcher, session, command, output, started: Instant::now() }
    }
}

/// Dropping it ends the ranks and their launcher.
pub struct Running {
    launcher: Child,
    session: TempDir,
    command: String,
    output: PathBuf,
    started: Instant,
}

impl Running {
    fn captured(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.session.path().join(name)).unwrap_or_default()).into_owned()
    }

    /// So far.
    pub fn stderr(&self) -> String {
        self.captured("stderr")
    }

    /// Waits until `condition` holds; false if the program ends first.
    pub fn wait_until(&mut self, mut condition: impl FnMut() -> bool) -> bool {
        self.wait_for(|_| condition())
    }

    /// The same, for a condition that looks at the ranks or signals them.
    pub fn wait_for(&mut self, mut condition: impl FnMut(&Self) -> bool) -> bool {
        while self.launcher.try_wait().unwrap().is_none() {
            if condition(self) {
                return true;
            }
            assert!(self.started.elapsed() < PATIENCE, "it hangs: {}\n{}", self.command, self.captured("stderr"));
            thread::sleep(Duration::from_millis(2));
        }
        false
    }

    /// The ids of the ranks that have started.
    pub fn processes(&self) -> Vec<i32> {
        self.captured("ranks").lines().map(|process| process.parse().unwrap()).collect()
    }

    /// To the first `ranks` processes that started, as a scheduler does; launchers differ in what they pass on.
    pub fn signal(&self, signal: i32, ranks: usize) {
        for process in self.processes().into_iter().take(ranks) {
            // SAFETY: `kill` takes no pointer.
            unsafe { libc::kill(process, signal) };
        }
    }

    pub fn finish(mut self) -> Run {
        self.wait_until(|| false);
        Run {
            code: self.launcher.wait().unwrap().code(),
            stdout: self.captured("stdout"),
            stderr: self.captured("stderr"),
            command: self.command.clone(),
            summary: fs::read(self.output.join("summary.json"))
                .ok()
                .and_then(|text| serde_json::from_slice(&text).ok()),
            output: self.output.clone(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.launcher.try_wait() {
            self.signal(libc::SIGKILL, usize::MAX);
            let _ = self.launcher.kill();
            let _ = self.launcher.wait();
        }
    }
}
