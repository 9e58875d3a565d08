//! Meshes: whole as read from a file, and distributed as each rank's own cells.

mod build;
mod local;
mod read;
mod whole;

pub use local::{Cell, EDGES, LocalMesh, Point, Role, Tag, edges};
pub use read::{MeshError, read};
pub use whole::{Group, Member, Mesh};
