//! Result files: the summary, the path and its plot, and the fields.

mod admission;
mod growing;
mod lifeline;
mod path_table;
pub mod plot;
mod series;
mod snapshot;
mod summary;
mod svg;
mod xdmf;

#[cfg(test)]
mod tests;

pub use admission::{Request, admit};
pub use lifeline::{Cutoff, Lifeline};
pub use path_table::PathTable;
pub use series::{FieldSeries, SeriesIndex, write_snapshot};
pub use snapshot::read_snapshot;
pub use summary::write_summary;
pub use svg::{Axis, Chart, Curve};
