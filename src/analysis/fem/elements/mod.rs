//! The estimate and both bounds are one problem with three strain operators.

mod displacement;
mod equilibrium;
mod family;
mod kinematic;

pub use equilibrium::Equilibrium;
pub use family::Family;
