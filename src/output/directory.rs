//! The directory of the stores, with the other result files beside them.

use std::cell::RefCell;
use std::ops::Deref;
use std::path::Path;

use base::failure::Failure;
use model::record::PathPoint;
use partition::Comm;

use super::growing::GrowingText;

/// `path.csv` as last written.
#[derive(Default)]
pub(super) struct PathTable {
    pub rows: Vec<PathPoint>,
    pub text: GrowingText,
}

pub struct Directory {
    stores: store::Directory,
    pub(super) path_table: RefCell<PathTable>,
}

impl Directory {
    /// As [`store::Directory::open`].
    /// # Collective
    pub fn open(comm: &Comm, path: &Path, resume: bool) -> Result<Self, Failure> {
        Ok(Self { stores: store::Directory::open(comm, path, resume)?, path_table: RefCell::default() })
    }

    /// Removes what earlier runs wrote, and nothing else.
    /// # Collective
    pub fn clear(&self, comm: &Comm) -> Result<(), Failure> {
        self.path_table.take();
        self.stores.clear(comm)
    }
}

impl Deref for Directory {
    type Target = store::Directory;

    fn deref(&self) -> &store::Directory {
        &self.stores
    }
}
