//! Result files: the summary, the path and its plot, and the fields.
//!
//! Every file is written under a temporary name and then renamed, so a reader, a full disk or a kill
//! meets either the old file or the new one.

mod admission;
mod directory;
mod growing;
mod lifeline;
pub mod plot;
mod report;
mod series;
mod snapshot;
mod svg;
mod xdmf;

#[cfg(test)]
mod tests;

pub use admission::Request;
pub use directory::Directory;
pub use lifeline::{Cutoff, Lifeline};
pub use series::{FieldSeries, SeriesIndex, write_snapshot};
pub use snapshot::read_snapshot;
pub use svg::Axis;
