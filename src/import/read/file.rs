//! The bytes of a file that a job or a mesh names.

use std::path::Path;
use std::{fs, io};

/// Refuses devices and pipes, which may never end.
pub fn load(file: &Path) -> io::Result<Vec<u8>> {
    if fs::metadata(file)?.is_file() { fs::read(file) } else { Err(io::Error::other("it is not a regular file")) }
}
