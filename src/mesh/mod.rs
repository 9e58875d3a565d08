//! Meshes: whole as read from a file, and distributed as each rank's own cells.

mod local;
mod whole;

pub use local::{Cell, EDGES, LocalMesh, Point, Role, Tag, edges};
pub use whole::{Group, Member, Mesh};
