//! What the tests of the whole program share: meshes, jobs, launches under `mpirun`, and their results.

// Each test binary compiles this module and uses a part of it.
#![allow(dead_code, unused_imports)]

mod browser;
mod grid;
mod job;
mod launch;
mod results;
mod viewer;

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use browser::Browser;
pub use grid::{Grid, Point};
pub use job::Job;
pub use launch::{Launch, Running, Scratch, binary};
pub use results::{Run, files_in, path_rows};
pub use viewer::{Step, read_fields};

/// A path inside the checkout.
pub fn checkout(path: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[track_caller]
pub fn assert_close(what: &str, seen: f64, expected: f64, relative: f64) {
    let error = (seen / expected - 1.0).abs();
    assert!(error <= relative, "{what} is {seen}, not {expected}: off by {error:.1e}, more than {relative:.1e}");
}

/// Item by item. Lists that are empty or of different lengths fail.
#[track_caller]
pub fn assert_all_close(what: &str, seen: &[f64], expected: &[f64], relative: f64) {
    assert!(!seen.is_empty() && seen.len() == expected.len(), "{what} is {seen:?}, not {expected:?}");
    for (&seen, &expected) in seen.iter().zip(expected) {
        assert_close(what, seen, expected, relative);
    }
}

/// Checks every item, also after one has failed, so that one run shows all the faults.
#[track_caller]
pub fn check_each<T: Debug>(items: impl IntoIterator<Item = T>, check: impl Fn(T)) {
    let fails = |item: T| {
        let name = format!("{item:?}");
        catch_unwind(AssertUnwindSafe(|| check(item))).is_err().then_some(name)
    };
    let failed: Vec<_> = items.into_iter().filter_map(fails).collect();
    assert!(failed.is_empty(), "failed for {}", failed.join(", "));
}

/// Every item of the first list with every item of the second.
pub fn pairs<A: Copy, B: Copy>(first: &[A], second: &[B]) -> Vec<(A, B)> {
    first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b))).collect()
}

/// Unpacks the stores of `tests/fixtures/tiny/ground.toml`.
pub fn unpack_ground(directory: &std::path::Path) {
    unpack("format-3", directory);
}

/// Unpacks the stores in an archive of `tests/fixtures/tiny`.
pub fn unpack(name: &str, directory: &std::path::Path) {
    std::fs::create_dir_all(directory).unwrap();
    let mut tar = std::process::Command::new("tar");
    tar.arg("-xzf").arg(checkout(&format!("tests/fixtures/tiny/{name}.tar.gz"))).current_dir(directory);
    assert!(tar.status().unwrap().success());
}
