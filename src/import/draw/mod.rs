//! From the regions and lines of a job to a coarse mesh.

mod arcs;
mod cells;
mod error;
mod figure;
mod flaws;
mod grade;
mod guides;
mod join;
mod plane;
mod routes;
mod slabs;
mod stages;
mod sweep;
#[cfg(test)]
mod tests;
mod tiling;
mod untangle;

pub use guides::Guides;
pub use stages::draw;
