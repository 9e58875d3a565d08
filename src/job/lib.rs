//! From TOML to a checked description of the job.

mod advice;
mod analysis;
mod arc;
mod cad;
mod conditions;
mod description;
mod document;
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
mod on_members;
mod risks;
mod sections;
mod selection;
mod settings;
mod shapes;
mod slips;
mod stepping;
mod strength;
mod structures;
mod syntax;
mod terrain;
#[cfg(test)]
mod tests;
pub mod tree;
mod values;
mod water;

use std::path::Path;

pub use advice::nearest;
pub use arc::Arc;
pub use cad::CadFile;
pub use conditions::Spin;
pub use description::*;
pub use document::Document;
pub use drawing::{Corner, Drawing, Line, Region, Sweep};
pub use error::{Fault, JobError, Origin};
pub use geometry::MAX_POINTS;
pub use ground::{GroundEntries, Joint, RigidEntry, WaterEntry, WaterSource};
pub use listing::{Item, Listing, Sort};
pub use members::{Beam, Member, Piles, Strut};
pub use on_members::MemberPoint;
pub use risks::{NO_STRENGTH, doubt_of};
pub use selection::{AXIS_NAMES, Selection, Selector};
pub use settings::place;
pub use strength::{Clay, Davis, Rock, Soil, Strength, steeper};
pub use structures::MOTION_NAMES;
pub use terrain::{Layer, MAX_LAYERS, Terrain, Top, Zone};
pub use values::Slope;

pub const MAX_FILE_BYTES: u64 = 32 << 20;

/// Reads a plain job's file, applies each `KEY=VALUE` of `settings` in turn, and checks all that needs no mesh.
pub fn read(path: &Path, settings: &[String]) -> Result<Job, JobError> {
    Document::read(path, settings)?.job()
}

/// As [`read`], from memory. `path` names the job in messages, and other files are sought beside it.
pub fn parse(path: &Path, text: &str, settings: &[String]) -> Result<Job, JobError> {
    Document::parse(path, text, settings)?.job()
}
