//! Whether a new run may replace what the directory holds.

use std::fs;
use std::path::{Path, PathBuf};

use base::failure::Failure;
use model::record::Status;
use partition::Comm;
use serde::{Deserialize, Serialize};
use store::Directory;
use store::keeper::{Keeper, REPORT, SUMMARY};

use super::summary::read_status;

/// What the command line says of the directory.
pub struct Request<'a> {
    pub job: &'a Path,
    pub resume: bool,
    pub fresh: bool,
    /// The directory is not the default one.
    pub names_output: bool,
}

/// Where a job file lies. One path outlasts a move of the results, and the other a move of the whole project.
#[derive(Serialize, Deserialize)]
struct JobFile {
    path: String,
    from_results: String,
}

impl JobFile {
    fn new(job: &Path, directory: &Path) -> Self {
        // A pipe has no other name than the one given.
        let [job, directory] = [job, directory]
            .map(|path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into()));
        let shared = job.iter().zip(&directory).take_while(|(a, b)| a == b).count();
        let up = directory.iter().skip(shared).map(|_| "..".as_ref());
        let from_results: PathBuf = up.chain(job.iter().skip(shared)).collect();
        Self { path: job.display().to_string(), from_results: from_results.display().to_string() }
    }

    fn is(&self, other: &Self) -> bool {
        self.path == other.path || self.from_results == other.from_results
    }
}

/// Refuses a run that would destroy work without having been told to.
/// # Collective
pub fn admit(comm: &Comm, directory: &Directory, request: &Request) -> Result<(), Failure> {
    directory.on_root(comm, |keeper| {
        let (job, shown) = (JobFile::new(request.job, directory.path()), directory.path().display());
        let _ = keeper.job.set(serde_json::to_string(&job).map_err(Failure::run)?);
        if request.resume || request.fresh {
            return Ok(());
        }
        let other = if request.names_output { None } else { other_job(keeper, &job, directory.path()) };
        match (other, unfinished(keeper)) {
            (Some(other), _) => Err(Failure::Input(format!(
                "{shown} holds the results of another job file, {other}. Give {} its own --output, or add \
                 --fresh to replace them",
                request.job.display()
            ))),
            (None, Some(ending)) => Err(Failure::Input(format!(
                "{shown} holds an unfinished run, which {ending}. Add --resume to go on from its checkpoint, or \
                 --fresh to discard it and start again; or choose another --output"
            ))),
            (None, None) => Ok(()),
        }
    })
}

/// How the last run ended, if it left work that `--resume` could go on from.
fn unfinished(keeper: &Keeper) -> Option<&'static str> {
    match read_status(keeper) {
        _ if !keeper.has_checkpoint() => None,
        Some(Status::Converged | Status::Unbounded | Status::Collapsed) => None,
        Some(Status::Interrupted) => Some("was interrupted"),
        Some(Status::Failed) => Some("failed or reached a cap"),
        None => Some("ended with no summary"),
    }
}

/// The job file whose results these are, if that is known and is not `job`.
fn other_job(keeper: &Keeper, job: &JobFile, directory: &Path) -> Option<String> {
    if !keeper.has_checkpoint() && !keeper.join(SUMMARY).exists() {
        return None;
    }
    if let Some(line) = keeper.earlier_job() {
        return serde_json::from_str(&line)
            .ok()
            .filter(|earlier| !job.is(earlier))
            .map(|earlier: JobFile| earlier.path);
    }
    // A list with no such line is older. Its report shows the command, which ran where the default directory lies.
    let page = fs::read_to_string(keeper.join(REPORT)).ok()?;
    let command = page.split_once("<pre>limitload-mpi ")?.1.split_once("</pre>")?.0;
    let is_job = |word: &str| job.is(&JobFile::new(word.as_ref(), directory));
    let mut words = command.split(' ').chain(command.split('\'').skip(1).step_by(2));
    (!words.any(is_job)).then(|| format!("run as `limitload-mpi {command}`"))
}
