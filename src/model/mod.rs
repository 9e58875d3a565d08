//! A job bound to its mesh: every group found, every vector in the solver's axes.

mod bind;
mod binder;
mod binding;
mod bodies;
mod curving;
mod deck_job;
mod distribute;
mod error;
mod fingerprint;
mod geometry;
mod ground;
mod idle;
pub mod init;
mod left_out;
mod load;
mod memory;
mod outline;
mod panels;
mod physics;
mod quadric;
mod remarks;
mod report;
mod restraint;
mod resultants;
mod rigid;
mod sample;
mod select;
mod shore;
mod smoothing;
mod table;
#[cfg(test)]
mod tests;
mod up;
mod water;
mod wedges;

pub use distribute::rank_shares;
pub use fingerprint::Fingerprint;
pub use load::{Loaded, Preview, load, preview};
pub use memory::round_bytes;
pub use outline::IN_FRONT;
pub use physics::{Load, Model, Rigid, STRAIGHT_BAR, Screw, Source, Water, velocity_at};
pub use quadric::Curve;
pub use table::WaterTable;
