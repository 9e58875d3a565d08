//! The entry for libFuzzer, which `tests/tools/fuzz` links in: any bytes give a message, a job or a valid mesh.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs, slice};

/// Where each input is saved. Its name chooses between the job's parser and the meshes'.
static FILE: LazyLock<PathBuf> = LazyLock::new(|| env::var_os("FUZZ_FILE").expect("FUZZ_FILE is set").into());

/// # Safety
/// `start` points to `length` bytes.
#[unsafe(export_name = "LLVMFuzzerTestOneInput")]
unsafe extern "C" fn test_one_input(start: *const u8, length: usize) -> i32 {
    let bytes = unsafe { slice::from_raw_parts(start, length) };
    let read = match FILE.file_stem().and_then(|stem| stem.to_str()) {
        Some("job") => read_job,
        Some("survey") => read_survey,
        _ => read_mesh,
    };
    // Unless they are collected, warnings are never put into words.
    assert_ne!(base::warnings::collect(|| read(&FILE, bytes)).0, Err(String::new()));
    0
}

/// Each form feed starts a `--set`.
fn read_job(file: &Path, bytes: &[u8]) -> Result<(), String> {
    let mut parts = bytes.split(|&byte| byte == b'\x0c');
    fs::write(file, parts.next().unwrap_or_default()).expect("the scratch file can be written");
    let settings: Vec<_> = parts.map(|part| String::from_utf8_lossy(part).into_owned()).collect();
    job::read(file, &settings).map(drop).map_err(|error| error.to_string())
}

fn read_survey(file: &Path, bytes: &[u8]) -> Result<(), String> {
    crate::terrain::probe(file, bytes).map_err(|fault| fault.to_string())
}

fn read_mesh(file: &Path, bytes: &[u8]) -> Result<(), String> {
    fs::write(file, bytes).expect("the scratch file can be written");
    crate::read::read_with_draft(file)
        .map(|(mesh, _)| mesh::build::checks::assert_valid(&mesh))
        .map_err(|error| error.to_string())
}
