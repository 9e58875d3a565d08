//! What drives a body to collapse: a load factor ζ that grows, or a reduction λ of its strengths. Where either may
//! be meant, the code says *multiplier*.

mod loading;
mod mechanism;
mod multiplier;
mod search;

pub use loading::Loading;
pub use mechanism::Mechanism;
pub use multiplier::{Border, Driver, Measured};
pub use search::{LEAST_SAFETY, Sizes};
