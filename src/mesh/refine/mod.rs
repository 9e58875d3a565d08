//! Conforming refinement of a distributed mesh. The geometry of the result does not depend on the rank count.

mod children;
mod fans;
mod split;
#[cfg(test)]
mod tests;
mod uniform;

pub use children::split_at_centroids;
pub use fans::{Tips, add_fans, grade_towards_tips, opposite_singularities, opposite_tight_kinks};
pub use split::{split_at_places, split_at_roots, split_by_score, split_edges};
pub use uniform::refine_uniformly;
