//! The report's figures. Each rank paints its own cells and the root gets the nearest of each pixel, so neither the
//! messages nor the page grow with the mesh. Text and symbols are vectors on top.

mod arrows;
mod bearing;
mod camera;
mod cuts;
mod diagrams;
mod field;
mod layers;
mod levels;
mod marks;
mod model;
mod motion;
mod palette;
mod patches;
mod polygon;
mod raster;
mod relief;
mod sheet;
mod skin;
mod sliding;
mod slip;
mod stage;
mod stations;
mod subcells;
mod symbols;
#[cfg(test)]
mod tests;
mod upright;
mod water;

pub use diagrams::diagrams;
pub use field::{mechanism, utilisation};
pub use model::model;
pub use motion::Motion;
pub use sliding::Sliding;
pub use slip::slip_surface;
pub use stage::Stage;
pub use water::pore_pressure;
