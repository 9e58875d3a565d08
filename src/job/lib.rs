//! From TOML to a checked description of the job.

mod advice;
mod analysis;
mod conditions;
mod description;
mod drawing;
mod duration;
mod error;
mod geometry;
mod ground;
mod keys;
mod listing;
mod lists;
mod materials;
mod members;
mod risks;
mod sections;
mod selection;
mod settings;
mod slips;
mod stepping;
mod strength;
mod structures;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;
mod values;
mod water;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use advice::nearest;
pub use description::*;
pub use drawing::{Drawing, Line, Region};
pub use error::JobError;
pub use ground::{GroundEntries, Joint, RigidEntry, WaterEntry, WaterSource};
pub use listing::{Item, Listing, Sort};
pub use members::Member;
pub use risks::{NO_STRENGTH, doubt_of};
pub use selection::{AXIS_NAMES, Selection, Selector};
pub use strength::{Davis, Rock, Soil, Strength, steeper};
pub use structures::MOTION_NAMES;
pub use values::Slope;

pub const MAX_FILE_BYTES: u64 = 32 << 20;

/// Reads the job file, applies each `KEY=VALUE` of `settings` in turn, and checks all that needs no mesh.
pub fn read(path: &Path, settings: &[String]) -> Result<Job, JobError> {
    let unreadable = |reason: String| JobError::Unreadable { path: path.to_owned(), reason };
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(format!("{error}; check the path")))?;
    // No line of TOML starts so, and every mesh that we read does.
    if bytes.iter().find(|byte| byte.is_ascii_graphic()).is_some_and(|first| b"$<*".contains(first)) {
        return Err(unreadable("it looks like a mesh; `limitload-mpi init MESH` prints a job for it".into()));
    }
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(unreadable(format!("it is over {} MiB, the limit for a job file", MAX_FILE_BYTES >> 20)));
    }
    // Old editors end a file with Ctrl-Z.
    parse(path, base::text::decode(&bytes).trim_end_matches('\u{1a}'), settings)
}

/// As [`read`], from memory. `path` names the job in messages, and other files are sought beside it.
pub fn parse(path: &Path, text: &str, settings: &[String]) -> Result<Job, JobError> {
    let job = syntax::parse_document(text).and_then(|mut root| {
        settings.iter().try_for_each(|setting| settings::apply(&mut root, setting))?;
        let ((job, doubts), warnings) = base::warnings::collect(|| base::doubt::gather(|| sections::job(path, &root)));
        Ok(Job { doubts, warnings, ..job? })
    });
    job.map_err(|fault| JobError::Invalid { path: path.to_owned(), fault })
}
