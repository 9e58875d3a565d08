//! Checkpoints and bounds in HDF5, and the directory that holds them.
//!
//! Every file is written under a temporary name and then renamed, so a reader, a full disk or a kill
//! meets either the old file or the new one.

pub mod arrays;
mod checksum;
mod directory;
pub mod h5;
pub mod keeper;
mod lock;
pub mod manifest;
mod pages;
mod store;
mod stored_mesh;
mod upgrade;

pub use arrays::Durability;
pub use checksum::checksum_of_tables;
pub use directory::Directory;
pub use h5::start_before_mpi;
pub use store::Store;
