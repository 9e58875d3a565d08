//! Conforming refinement of a distributed mesh. The geometry of the result does not depend on the rank count.

mod bisect;
mod children;
mod fans;
#[cfg(test)]
pub(super) mod tests;
mod uniform;

pub use bisect::bisect;
pub use children::split_at_centroids;
pub use fans::add_fans;
pub use uniform::refine_uniformly;
