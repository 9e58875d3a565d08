//! Meshes: whole as read from a file, and distributed as each rank's own cells.

mod balance;
mod borders;
pub mod build;
mod local;
mod refine;
pub mod specimens;
pub mod survey;
mod whole;

pub use balance::{rebalance, resize_parts};
pub use build::{least_jacobian, vector};
pub use local::{Cell, EDGES, LocalMesh, Origin, Point, Role, Tag, Wetness, corners_in, edges, whole_cell};
pub use refine::{
    Tips, add_fans, grade_towards_tips, opposite_singularities, opposite_tight_kinks, refine_uniformly,
    split_at_centroids, split_at_places, split_at_roots, split_by_score, split_edges,
};
pub use whole::{Caveat, Entity, Group, Lack, Mesh, Misfit, Remarks, Theory, connected_sets};
