//! A discretisation as a list of blocks: restriction, the strain operator B, weights and per-point data; and L.

mod assembly;
mod balance;
pub mod bernstein;
mod block;
mod discretisation;
mod element;
mod elements;
mod geometry;
mod kernels;
mod layer;
mod layer_kernels;
mod loads;
mod member_loads;
mod members;
pub mod quadrature;
mod reactions;
mod restraints;
mod seams;
mod segment;
mod set_up;
mod subdomains;
mod supports;
#[cfg(test)]
mod tests;
mod topology;
mod view;

pub use balance::balance_work;
pub use block::{LaneTangent, LaneTensor, Pack};
pub use discretisation::Discretisation;
pub use elements::{Equilibrium, Family};
pub use geometry::Map;
pub use kernels::Scratch;
pub use layer::{Filling, Layer, Outputs, Spot};
pub use members::thickness;
pub use seams::{at_vertices, interface_on, tears};
pub use segment::has_plate;
pub use subdomains::divide_cells;
pub use view::{Subcell, View};
