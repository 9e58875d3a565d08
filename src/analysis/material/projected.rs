//! What a law asks of a criterion that has a projection.

use base::lanes::Lane;
use base::tensor::{Tangent, Tensor};
use job::Kind;

use super::conic::Conic;
use super::elasticity::Elasticity;
use super::faces::Face;
use super::measures::{Dissipation, Shear};

pub(super) trait Projected: Copy {
    /// With its admissible stresses multiplied by `times`.
    fn strengthened(self, times: f64) -> Self;

    fn shear(self, elasticity: Elasticity, kind: Kind, stress: &Tensor) -> Shear;

    /// Σ, and DΣ if asked; `None` if the strain is elastic.
    fn project(
        self,
        elasticity: Elasticity,
        kind: Kind,
        strain: &Tensor,
        tangent: Option<&mut Tangent>,
    ) -> Option<Tensor>;

    /// Sets Σ in all lanes at once, if it can.
    #[inline(always)]
    fn project_lanes(self, _: Elasticity, _: Kind, _strain: &[Lane; 6], _stress: &mut [Lane; 6]) -> bool {
        false
    }

    /// The support function, with σ₁ ≤ any `cut_off`. In plane stress εzz is free, so every strain can flow.
    fn dissipation(self, elasticity: Elasticity, kind: Kind, cut_off: Option<f64>, strain: &Tensor) -> Dissipation;

    fn add_cones(self, elasticity: Elasticity, kind: Kind, conic: &mut Conic);

    /// If the best σzz leaves one bound on Mohr's circle in the plane: that bound, and by how many radii that σzz lies
    /// below the centre.
    fn in_plane(self) -> Option<(Face, f64)> {
        None
    }
}
