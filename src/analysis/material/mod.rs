//! The criteria: pointwise physics that knows no mesh and no MPI.
//!
//! Σ(e) is the projection of Ce on the admissible stresses, in the inner product of C⁻¹.

mod conic;
mod contact;
mod drucker_prager;
mod elasticity;
mod energy;
mod faces;
mod hoek_brown;
mod law;
mod measures;
mod medium;
mod medium_conic;
mod mohr_coulomb;
mod plane_stress;
mod spectral;
mod strength;
#[cfg(test)]
mod tests;

pub use base::tensor::{IDENTITY, Tangent, Tensor, deviator, dot as contract, full_tensor, norm};
pub use conic::{Cone, Conic, MOST_VARIABLES, compliance_root};
pub use elasticity::Elasticity;
pub use hoek_brown::Fit;
pub use law::Law;
pub use medium::{BAR_GAUGE, Filling, Medium};
pub use strength::Criterion;
