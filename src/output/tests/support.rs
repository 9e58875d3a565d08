use std::path::Path;

use partition::Comm;
use store::Directory;

pub fn fresh_directory() -> (tempfile::TempDir, Directory) {
    let scratch = tempfile::tempdir().unwrap();
    let directory = Directory::open(&Comm::solo(), scratch.path(), false).unwrap();
    (scratch, directory)
}

pub fn names_in(path: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(path).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.retain(|name| !name.starts_with(".limitload-"));
    names.sort();
    names
}

/// The items of this rank, such that rank 1 has none.
pub fn share_of<T>(comm: &Comm, items: impl IntoIterator<Item = T>) -> Vec<T> {
    let owner = |index: usize| Some(index % comm.size()).filter(|&rank| rank != 1).unwrap_or(0);
    items.into_iter().enumerate().filter(|(index, _)| owner(*index) == comm.rank()).map(|(_, item)| item).collect()
}
