//! From the polygons and lines of a job to a coarse mesh.

mod cells;
mod error;
mod figure;
mod flaws;
mod grade;
mod guides;
mod join;
mod segment;
mod stages;
#[cfg(test)]
mod tests;
mod tiling;

pub use guides::Guides;
pub use stages::draw;
