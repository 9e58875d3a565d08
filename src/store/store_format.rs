//! The mark by which a store is known.

use std::path::Path;

use super::h5::{read_text, without_locks};

/// The `format` attribute is this, followed by the version.
pub const KIND: &str = "limitload-mpi store ";
/// `upgrade` reads the earlier ones.
pub const VERSION: u32 = 4;

pub fn is_store(path: &Path) -> bool {
    without_locks().open(path).and_then(|file| read_text(&file, "format")).is_ok_and(|format| format.starts_with(KIND))
}
