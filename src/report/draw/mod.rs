//! The report's figures. Each rank paints its own cells and the root gets the nearest of each pixel, so neither the
//! messages nor the page grow with the mesh. Text and symbols are vectors on top.

mod camera;
mod diagrams;
mod field;
mod layers;
mod levels;
mod marks;
mod model;
mod palette;
mod raster;
mod sheet;
mod skin;
mod stage;
mod stations;
mod subcells;
mod symbols;
#[cfg(test)]
mod tests;
mod water;

pub use diagrams::diagrams;
pub use field::{mechanism, utilisation};
pub use model::model;
pub use stage::Stage;
pub use water::pore_pressure;
