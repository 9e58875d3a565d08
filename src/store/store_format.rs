//! The mark by which a store is known.

use std::path::Path;

use super::h5::{read_text, without_locks};

/// The `format` attribute is this, followed by the version.
pub const KIND: &str = "limitload-mpi store ";
/// Version 1 held no mesh but "mesh", version 2 no water or structures, and version 3 no scouts or least loads. All are
/// read in the same way.
pub const VERSION: u32 = 4;

pub fn is_store(path: &Path) -> bool {
    without_locks().open(path).and_then(|file| read_text(&file, "format")).is_ok_and(|format| format.starts_with(KIND))
}
