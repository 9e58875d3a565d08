//! What drives a body to collapse: a load factor ζ that grows, or a reduction λ of its strengths. Where either may
//! be meant, the code says *multiplier*.

mod choice;
mod load_factor;
mod loading;
mod strength_reduction;

pub use load_factor::LoadFactor;
pub use loading::{Border, Loading, Measured, Mechanism, Sizes};
pub use strength_reduction::LEAST_SAFETY;
