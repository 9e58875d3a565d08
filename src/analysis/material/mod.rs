//! The criteria: pointwise physics that knows no mesh and no MPI.
//!
//! Σ(e) is the projection of Ce on the admissible stresses, in the inner product of C⁻¹.

mod conic;
mod criteria;
mod elasticity;
mod faces;
mod law;
mod measures;
mod medium;
mod plane_stress;
mod projected;
mod spectral;
#[cfg(test)]
mod tests;

pub use base::tensor::{IDENTITY, Tangent, Tensor, deviator, dot as contract, full_tensor, norm};
pub use conic::{Cone, Conic, Curve, MOST_VARIABLES, Spare};
pub use criteria::corner_grades;
pub use faces::Fit;
pub use law::Law;
pub use measures::{Dissipation, LEAST_FRICTION};
pub use medium::{Medium, Section};
