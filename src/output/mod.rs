//! Result files: the summary, the path and its plot, the fields, and the stores that a later run reads.
//!
//! Every file is written under a temporary name and then renamed, so a reader, a full disk or a kill
//! meets either the old file or the new one.

mod admission;
mod arrays;
mod checksum;
mod directory;
mod growing;
mod h5;
mod keeper;
mod lifeline;
mod lock;
mod manifest;
mod pages;
pub mod plot;
mod report;
mod series;
mod snapshot;
mod store;
mod store_format;
mod stored_mesh;
mod svg;
mod systems;
mod xdmf;

#[cfg(test)]
mod tests;

pub use arrays::Durability;
pub use checksum::checksum_of_tables;
pub use directory::Directory;
pub use h5::start_before_mpi;
pub use lifeline::{Cutoff, Lifeline};
pub use series::{FieldSeries, SeriesIndex, write_snapshot};
pub use snapshot::read_snapshot;
pub use store::Store;
pub use svg::Axis;
pub use systems::SystemFiles;
