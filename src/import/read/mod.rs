//! Mesh files. Each reader fills a raw mesh, and the builder does the rest.

mod abaqus;
mod attributes;
mod error;
mod faults;
mod file;
mod foreign;
mod format;
mod gmsh;
mod limits;
mod number;
mod scalar;
mod tags;
#[cfg(test)]
mod tests;
mod vtu;
mod xdmf;
mod xml;

pub use abaqus::{Draft, Table, Value};
pub use file::load;
#[cfg(test)]
pub use format::read;
pub use format::{read_for_job, read_with_draft};
