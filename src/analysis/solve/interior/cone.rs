//! The Jordan algebra of each kind of cone, and the Nesterov-Todd scaling W, for which W⁻ᵀ s = W z = λ.
//!
//! A Lorentz cone's scaling is stored as λ, the scaling point w and 1/η, where W = η (w₀, w₁ᵀ; w₁, I + w₁w₁ᵀ/(1 + w₀)).
//! A semidefinite cone's is the eigenvalues of λ, which is diagonal, and the matrix R with W⁻ᵀ v = R v Rᵀ.
//! An orthant's is λ and 1/W.

use base::lanes::{Lane, dot};

use super::matrix3;
use super::matrix3::{Matrix, congruence, from_mandel, to_mandel, transpose};
use crate::material::Cone;

/// The entries of a semidefinite cone's vector that lie on the diagonal.
const DIAGONAL: [usize; 3] = [0, 1, 3];

/// √(v₀² − |v₁|²), kept positive against rounding.
#[inline(always)]
fn lorentz_norm(v: &[Lane]) -> Lane {
    let radius = dot(&v[1..], &v[1..]).sqrt();
    ((v[0] - radius).max(v[0].abs() * f64::EPSILON) * (v[0].abs() + radius)).sqrt()
}

#[inline(always)]
fn stored_matrix(scaling: &[Lane]) -> Matrix {
    let r = &scaling[3..12];
    [[r[0], r[1], r[2]], [r[3], r[4], r[5]], [r[6], r[7], r[8]]]
}

impl Cone {
    /// s·z = degree · μ on the central path.
    pub(super) fn degree(self) -> usize {
        match self {
            Self::Lorentz(_) => 1,
            Self::Semidefinite => 3,
            Self::Orthant(rows) => rows,
        }
    }

    #[inline(always)]
    pub(super) fn scaling_len(self) -> usize {
        match self {
            Self::Lorentz(rows) => 2 * rows + 1,
            Self::Semidefinite => 12,
            Self::Orthant(rows) => 2 * rows,
        }
    }

    #[inline(always)]
    pub(super) fn add_identity(self, v: &mut [Lane], times: Lane) {
        if let Self::Orthant(_) = self {
            for entry in v {
                *entry += times;
            }
            return;
        }
        let entries = if self == Self::Semidefinite { &DIAGONAL[..] } else { &DIAGONAL[..1] };
        for &entry in entries {
            v[entry] += times;
        }
    }

    #[inline(always)]
    pub(super) fn find_scaling(self, s: &[Lane], z: &[Lane], scaling: &mut [Lane]) {
        if let Self::Lorentz(rows) = self {
            let (s_norm, z_norm) = (lorentz_norm(s), lorentz_norm(z));
            let (to_s, to_z) = (s_norm.recip(), z_norm.recip());
            let gamma = ((dot(s, z) * to_s * to_z + 1.0) * 0.5).max(Lane::ONE).sqrt();
            let (half, size, s0, z0) = (gamma.recip() * 0.5, (s_norm * z_norm).sqrt(), s[0] * to_s, z[0] * to_z);
            let mix = size / (s0 + z0 + gamma * 2.0);
            (scaling[0], scaling[rows], scaling[2 * rows]) = (gamma * size, (s0 + z0) * half, size * to_s);
            for k in 1..rows {
                let (s, z) = (s[k] * to_s, z[k] * to_z);
                (scaling[k], scaling[rows + k]) = (((gamma + z0) * s + (gamma + s0) * z) * mix, (s - z) * half);
            }
        } else if let Self::Orthant(rows) = self {
            for k in 0..rows {
                scaling[k] = (s[k] * z[k]).sqrt();
                scaling[rows + k] = scaling[k] / s[k];
            }
        } else {
            // With s = L Lᵀ and Lᵀ z L = V λ² Vᵀ, R = λ^½ Vᵀ L⁻¹.
            let (l, l_inverse) = matrix3::cholesky(&from_mandel(s));
            let (squares, vectors) = matrix3::eigen(congruence(&transpose(&l), &from_mandel(z)));
            let floor = (squares[0] + squares[1] + squares[2]).abs() * f64::EPSILON;
            let r = matrix3::product(&transpose(&vectors), &l_inverse);
            for i in 0..3 {
                scaling[i] = squares[i].max(floor).sqrt();
                let root = scaling[i].sqrt();
                scaling[3 + 3 * i..][..3].copy_from_slice(&[r[i][0] * root, r[i][1] * root, r[i][2] * root]);
            }
        }
    }

    #[inline(always)]
    pub(super) fn lambda(self, scaling: &[Lane], v: &mut [Lane]) {
        match self {
            Self::Lorentz(rows) | Self::Orthant(rows) => v[..rows].copy_from_slice(&scaling[..rows]),
            Self::Semidefinite => to_mandel(&matrix3::diagonal([scaling[0], scaling[1], scaling[2]]), v),
        }
    }

    /// v ← W⁻ᵀ v, which scales a slack; or if `dual`, v ← W⁻¹ v, which undoes the scaling of a multiplier.
    #[inline(always)]
    pub(super) fn divide_by_scaling(self, scaling: &[Lane], v: &mut [Lane], dual: bool) {
        if let Self::Lorentz(rows) = self {
            let (w, size) = (&scaling[rows..2 * rows], scaling[2 * rows]);
            let along = dot(&w[1..], &v[1..]);
            let weight = along / (w[0] + 1.0) - v[0];
            v[0] = (w[0] * v[0] - along) * size;
            for k in 1..rows {
                v[k] = (v[k] + weight * w[k]) * size;
            }
        } else if let Self::Orthant(rows) = self {
            for (entry, &inverse) in v.iter_mut().zip(&scaling[rows..]) {
                *entry *= inverse;
            }
        } else if dual {
            to_mandel(&congruence(&transpose(&stored_matrix(scaling)), &from_mandel(v)), v);
        } else {
            to_mandel(&congruence(&stored_matrix(scaling), &from_mandel(v)), v);
        }
    }

    /// a ← a ∘ b
    #[inline(always)]
    pub(super) fn multiply(self, a: &mut [Lane], b: &[Lane]) {
        if let Self::Lorentz(rows) = self {
            let first = dot(a, b);
            for k in 1..rows {
                a[k] = a[0] * b[k] + b[0] * a[k];
            }
            a[0] = first;
        } else if let Self::Orthant(_) = self {
            for (entry, &other) in a.iter_mut().zip(b) {
                *entry *= other;
            }
        } else {
            let mut m = matrix3::product(&from_mandel(a), &from_mandel(b));
            for (i, j) in [(1, 0), (2, 0), (2, 1)] {
                m[i][j] = (m[i][j] + m[j][i]) * 0.5;
            }
            to_mandel(&m, a);
        }
    }

    /// Overwrites v with the y for which λ ∘ y = v.
    #[inline(always)]
    pub(super) fn divide_by_lambda(self, scaling: &[Lane], v: &mut [Lane]) {
        if let Self::Lorentz(rows) = self {
            let l = &scaling[..rows];
            v[0] = (l[0] * v[0] - dot(&l[1..], &v[1..])) / (l[0] * l[0] - dot(&l[1..], &l[1..]));
            let inverse = l[0].recip();
            for k in 1..rows {
                v[k] = (v[k] - v[0] * l[k]) * inverse;
            }
        } else if let Self::Orthant(_) = self {
            for (entry, &lambda) in v.iter_mut().zip(scaling) {
                *entry = *entry / lambda;
            }
        } else {
            for (k, (i, j)) in [(0, 0), (1, 1), (0, 1), (2, 2), (1, 2), (0, 2)].into_iter().enumerate() {
                v[k] = v[k] * 2.0 / (scaling[i] + scaling[j]);
            }
        }
    }

    /// The larger of `so_far` and 1/a, for the longest step a that keeps λ + a v in the cone in every lane.
    #[inline(always)]
    pub(super) fn inverse_step(self, scaling: &[Lane], v: &[Lane], so_far: f64) -> f64 {
        if let Self::Lorentz(rows) = self {
            let l = &scaling[..rows];
            let inverse = (l[0] * l[0] - dot(&l[1..], &l[1..])).sqrt().recip();
            let axial = (l[0] * v[0] - dot(&l[1..], &v[1..])) * inverse;
            let weight = (axial + v[0]) / (l[0] * inverse + 1.0) * inverse;
            let mut squares = Lane::ZERO;
            for k in 1..rows {
                squares += (v[k] - weight * l[k]) * (v[k] - weight * l[k]);
            }
            return so_far.max(((squares.sqrt() - axial) * inverse).largest());
        }
        if let Self::Orthant(_) = self {
            let mut most = Lane::splat(so_far);
            for (&entry, &lambda) in v.iter().zip(scaling) {
                most = (-entry / lambda).max(most);
            }
            return most.largest();
        }
        let roots = [scaling[0].sqrt().recip(), scaling[1].sqrt().recip(), scaling[2].sqrt().recip()];
        let mut m = from_mandel(v);
        for (row, &root) in m.iter_mut().zip(&roots) {
            *row = [row[0] * root * roots[0], row[1] * root * roots[1], row[2] * root * roots[2]];
        }
        if matrix3::is_definite(&m, so_far) {
            return so_far;
        }
        let [a, b, c] = matrix3::eigen(m).0;
        so_far.max((-a.min(b).min(c)).largest())
    }

    /// Applies a function to the eigenvalues of v.
    #[inline(always)]
    pub(super) fn map_spectrum(self, v: &mut [Lane], function: impl Fn(Lane) -> Lane) {
        if let Self::Lorentz(_) = self {
            let radius = dot(&v[1..], &v[1..]).sqrt();
            let (high, low) = (function(v[0] + radius), function(v[0] - radius));
            let ratio = (high - low) * 0.5 / radius.max(v[0].abs() * f64::EPSILON + 1e-290);
            v[0] = (high + low) * 0.5;
            for entry in &mut v[1..] {
                *entry *= ratio;
            }
        } else if let Self::Orthant(_) = self {
            for entry in v {
                *entry = function(*entry);
            }
        } else {
            let ([a, b, c], vectors) = matrix3::eigen(from_mandel(v));
            to_mandel(&congruence(&vectors, &matrix3::diagonal([function(a), function(b), function(c)])), v);
        }
    }
}
