//! The output directory as all ranks see it. Its files are created, renamed and removed by the root's [`Keeper`].

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use base::failure::Failure;
use partition::Comm;

use super::keeper::{Keeper, cannot_write};
use super::lock;

pub struct Directory {
    path: PathBuf,
    /// On the root alone. Another thread may need it for a run's last words.
    pub keeper: Option<Arc<Mutex<Keeper>>>,
    pub mailbox: PathBuf,
    /// Called whenever a store has been written.
    pub after_saving: fn(),
}

impl Directory {
    /// Creates the directory if need be, locks it, and checks that all ranks see it. Earlier results stay as they are,
    /// and a run that writes nothing leaves no trace.
    /// # Collective
    pub fn open(comm: &Comm, path: &Path, resume: bool) -> Result<Self, Failure> {
        let keeper = comm.agree(comm.is_root().then(|| Keeper::open(path, resume)).transpose())?;
        let keeper = keeper.map(|keeper| Arc::new(Mutex::new(keeper)));
        let mut directory = Self { path: path.to_owned(), keeper, mailbox: PathBuf::new(), after_saving: || () };
        let (name, root_host) = directory.on_root(comm, |keeper| Ok((keeper.make_mailbox()?, lock::host())))?;
        directory.mailbox = path.join(name);
        directory.check_shared(comm, &root_host)?;
        Ok(directory)
    }

    /// Every rank looks for a file that the root has just made: on a node's own disk, the same path may well exist.
    /// # Collective
    fn check_shared(&self, comm: &Comm, root_host: &str) -> Result<(), Failure> {
        let opened = File::options().write(true).open(&self.mailbox);
        comm.agree(opened.map(drop).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Failure::Input(format!(
                "the ranks do not share {}: rank {} on {} does not see what rank 0 on {root_host} writes there. \
                 Choose an --output on a file system that all nodes share; to resume, copy rank 0's directory there",
                self.path.display(),
                comm.rank(),
                lock::host()
            )),
            _ => cannot_write(&self.path, error),
        }))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes the root's text, and gives the file's path.
    /// # Collective
    pub fn write(&self, comm: &Comm, name: &str, text: &str) -> Result<PathBuf, Failure> {
        self.on_root(comm, |keeper| keeper.replace(name, text)).map(|()| self.path.join(name))
    }

    /// Runs `work` on the root and gives every rank its result.
    /// # Collective
    pub fn on_root<T: serde::Serialize + serde::de::DeserializeOwned>(
        &self,
        comm: &Comm,
        work: impl FnOnce(&Keeper) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let keeper = || self.keeper.as_ref().expect("the root has the keeper");
        comm.on_root(|| work(&keeper().lock().unwrap_or_else(PoisonError::into_inner)))
    }
}
