//! From a DXF file to the regions and lines of a drawing.

mod body;
mod curve;
mod enclosures;
mod ends;
mod error;
mod faces;
mod file;
mod frames;
mod gaps;
mod init;
mod leftovers;
mod naming;
mod network;
mod outlines;
mod plane;
mod remarks;
mod roles;
mod section;
mod sheet;
mod spread;
mod stages;
mod survey;

#[cfg(test)]
mod tests;
mod units;

pub use file::is_drawing;
pub use init::job_for;
pub use stages::with_file;
