//! Steady seepage with a free surface and seepage faces, in the form of Alt and Brezis: the flux is −K(∇p + χ e),
//! with the pressure head p ≥ 0, the upward unit e, and a saturation χ ≤ 1 that is 1 wherever p > 0. That needs no
//! permeability for dry ground, so layers may differ by any factor, and water may trickle down from a tight one.

mod equations;
mod network;
mod refinement;
mod solution;
mod walls;

pub use refinement::{is_too_coarse, resolve, tolerance, warn_if_too_rough};
