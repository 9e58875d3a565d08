//! The admissible stresses as a conic set: those x for which h + M x lies in a product of symmetric cones.

use std::f64::consts::FRAC_1_SQRT_2;

use job::Kind;

use super::{Criterion, Law, Tangent};

pub const MOST_VARIABLES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cone {
    /// v₀ ≥ |(v₁, …)|, with this many entries in all.
    Lorentz(usize),
    /// A positive semidefinite `Tensor`.
    Semidefinite,
    /// So many numbers, none negative.
    Orthant(usize),
}

impl Cone {
    #[inline(always)]
    pub fn rows(self) -> usize {
        match self {
            Self::Lorentz(rows) | Self::Orthant(rows) => rows,
            Self::Semidefinite => 6,
        }
    }
}

/// x is `spare` free scalars, then the components of the stress that the model uses. All rows are stresses.
#[derive(Clone, Debug, Default)]
pub struct Conic {
    pub spare: usize,
    pub components: usize,
    pub cones: Vec<Cone>,
    /// Each row of h and of M.
    pub rows: Vec<(f64, [f64; MOST_VARIABLES])>,
    /// The leading rows, whose h follows a strength that varies.
    pub graded: usize,
}

/// The upper triangular U with UᵀU = C⁻¹ on the components that the model uses.
pub fn compliance_root(law: &Law) -> Tangent {
    let (compliance, mut root) = (law.compliance(), Tangent::default());
    for i in 0..law.kind.components() {
        for j in i..law.kind.components() {
            let rest = compliance[i][j] - (0..i).map(|k| root[k][i] * root[k][j]).sum::<f64>();
            root[i][j] = if i == j { rest.sqrt() } else { rest / root[i][i] };
        }
    }
    root
}

impl Conic {
    /// With no elasticity, nothing in plane strain depends on σzz but the criterion. Its best value leaves one cone
    /// on Mohr's circle in the plane: radius + friction · centre ≤ cohesion.
    pub fn of_rigid(law: &Law) -> Self {
        let (friction, cohesion) = match law.criterion {
            _ if law.kind != Kind::PlaneStrain => return Self::new(law),
            Criterion::Energy { .. } => return Self::new(law),
            Criterion::Elastic => return Self { components: 3, ..Self::default() },
            Criterion::MohrCoulomb { sin_friction, strength } => (sin_friction, 0.5 * strength),
            Criterion::DruckerPrager { slope, cohesion } => {
                let section = (1.0 - slope * slope / 3.0).sqrt();
                (slope / section, cohesion / section)
            }
        };
        let row =
            |offset: f64, terms: [f64; 3]| (offset, std::array::from_fn(|k| terms.get(k).copied().unwrap_or(0.0)));
        let axis = row(cohesion, [-0.5 * friction, -0.5 * friction, 0.0]);
        let rows = vec![axis, row(0.0, [0.5, -0.5, 0.0]), row(0.0, [0.0, 0.0, FRAC_1_SQRT_2])];
        Self { spare: 0, components: 3, cones: vec![Cone::Lorentz(3)], rows, graded: 0 }
    }

    pub fn new(law: &Law) -> Self {
        let components = law.kind.components();
        let mut conic = Self { components, ..Self::default() };
        let mut lorentz = |rows: &[(f64, [f64; 6])]| {
            let first = conic.rows.len();
            let used = |row: &[f64; 6]| std::array::from_fn(|k| if k < components { row[k] } else { 0.0 });
            let tail = rows[1..].iter().filter(|(_, row)| row[..components].iter().any(|&entry| entry != 0.0));
            conic.rows.extend(rows[..1].iter().chain(tail).map(|(offset, row)| (*offset, used(row))));
            conic.cones.push(Cone::Lorentz(conic.rows.len() - first));
        };
        let normal = |xx, yy, zz| [xx, yy, 0.0, zz, 0.0, 0.0];
        let shear =
            |k: usize, size: f64| (0.0, std::array::from_fn(|i| if i == k { size * FRAC_1_SQRT_2 } else { 0.0 }));
        // The radius of Mohr's circle in the xy plane is the length of these two.
        let radius = |size: f64| [(0.0, normal(0.5 * size, -0.5 * size, 0.0)), shear(2, size)];
        match law.criterion {
            Criterion::Elastic => {}
            Criterion::Energy { gamma } => {
                let scale = law.elasticity.shear.sqrt();
                let mut rows = vec![(scale * gamma, [0.0; 6])];
                rows.extend(compliance_root(law).map(|row| (0.0, row.map(|entry| scale * entry))));
                lorentz(&rows);
            }
            Criterion::DruckerPrager { slope, cohesion } => {
                let (mean, third) = (-slope / 3.0, 1.0 / 12f64.sqrt());
                let ([a, b], axial) = (radius(1.0), (0.0, normal(third, third, -2.0 * third)));
                lorentz(&[(cohesion, normal(mean, mean, mean)), a, b, axial, shear(4, 1.0), shear(5, 1.0)]);
            }
            // With σzz a principal stress, one cone for each choice of the greatest and the least.
            Criterion::MohrCoulomb { sin_friction, strength } if law.kind != Kind::Solid => {
                // At 90° rows would vanish, and the cones must keep their sizes whatever λ is.
                let sin = sin_friction.min(1.0 - 1e-12);
                let (greatest, least) = (0.5 * (1.0 + sin), 0.5 * (1.0 - sin));
                for (mean, zz, size) in [(-sin, 0.0, 1.0), (-greatest, least, greatest), (least, -greatest, least)] {
                    let [a, b] = radius(size);
                    lorentz(&[(0.5 * strength, normal(0.5 * mean, 0.5 * mean, zz)), a, b]);
                }
            }
            // t I − σ ⪰ 0 and (1 − sin φ) σ + (strength − (1 + sin φ) t) I ⪰ 0.
            Criterion::MohrCoulomb { sin_friction: sin, strength } => {
                (conic.spare, conic.cones) = (1, vec![Cone::Semidefinite; 2]);
                for (offset, of_spare, of_stress) in [(0.0, 1.0, -1.0), (strength, -1.0 - sin, 1.0 - sin)] {
                    for (k, identity) in normal(1.0, 1.0, 1.0).into_iter().enumerate() {
                        let mut row = [0.0; MOST_VARIABLES];
                        (row[0], row[1 + k]) = (of_spare * identity, of_stress);
                        conic.rows.push((offset * identity, row));
                    }
                }
            }
        }
        conic
    }
}
