//! Meshes: whole as read from a file, and distributed as each rank's own cells.

mod balance;
mod borders;
mod build;
mod draw;
mod local;
mod read;
mod refine;
#[cfg(test)]
pub mod specimens;
mod whole;

pub use balance::{rebalance, resize_parts};
#[cfg(any(test, fuzzing))]
pub use build::checks::assert_valid;
pub use build::{least_jacobian, vector};
pub use draw::{Guides, draw};
pub use local::{Cell, EDGES, LocalMesh, Origin, Point, Role, Tag, Wetness, corners_in, edges};
#[cfg(test)]
pub use read::read;
pub use read::{Draft, NO_STRENGTH, Table, Value, doubt_of, read_for_job, read_with_draft};
pub use refine::{
    add_fans, grade_towards_tips, opposite_tight_kinks, refine_uniformly, split_at_places, split_by_score, split_edges,
};
pub use whole::{Caveat, Group, Lack, Member, Mesh, Misfit, Remarks, Theory};
