//! What the tests of the whole program share: meshes, jobs, launches under `mpirun`, and their results.

// Each test binary compiles this module and uses a part of it.
#![allow(dead_code, unused_imports)]

mod grid;
mod job;
mod launch;
mod results;

pub use grid::{Grid, Point};
pub use job::Job;
pub use launch::{Launch, Running, Scratch, binary};
pub use results::{Run, files_in, path_rows};

/// A path inside the checkout.
pub fn checkout(path: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[track_caller]
pub fn assert_close(what: &str, seen: f64, expected: f64, relative: f64) {
    let error = (seen / expected - 1.0).abs();
    assert!(error <= relative, "{what} is {seen}, not {expected}: off by {error:.1e}, more than {relative:.1e}");
}
