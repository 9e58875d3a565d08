//! One subdomain's GenEO vectors: the interface motions that cost it little on its own, Sᵢ v = μ Dᵀ S̄ᵢ D v
//! with small μ, which the first level cannot see.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};

use super::deluxe::Deluxe;
use super::pivots::Pivots;
use super::square::Square;

/// The eigenvectors with a smaller μ are kept.
const THRESHOLD: f64 = 0.1;
/// Rounding leaves the Sᵢ of a floating subdomain indefinite, so its diagonal is raised by a share between these. More
/// than is needed would hide the flows that keep the volume, which can be very soft beside the diagonal.
const LEAST_SHIFT: f64 = 1e-13;
const MOST_SHIFT: f64 = 1e-3;
/// Vectors are made orthonormal twice if one has less than this share of its energy outside the others.
const DEPENDENCE: f64 = 1e-10;

/// With Sᵢ = F Fᵀ and S̄ᵢ = L Lᵀ, the values 1/μ are the squares of the singular values of G = F⁻¹ Dᵀ L.
struct Pencil<'a> {
    /// D
    weights: &'a Deluxe,
    /// F
    own: MatRef<'a, f64>,
    /// L
    assembled: MatRef<'a, f64>,
}

impl Pencil<'_> {
    /// One step of subspace iteration on vectors y = D v. Returns the new y, whose v are orthonormal in Sᵢ, and
    /// yᵀ S̄ᵢ y, whose eigenvalues are the Ritz values 1/μ.
    fn step(&self, y: MatRef<f64>) -> (Mat<f64>, Square) {
        let l = self.assembled;
        let times_l_transposed = |y: MatRef<f64>| product(l.transpose(), BlockStructure::TriangularUpper, y);
        let forces = product(l, BlockStructure::TriangularLower, times_l_transposed(y).as_ref());
        let mut v = self.weights.transposed_times(forces);
        solve_lower_triangular_in_place(self.own, v.as_mut(), Par::Seq);
        orthonormalise(v.as_mut());
        solve_upper_triangular_in_place(self.own.transpose(), v.as_mut(), Par::Seq);
        let y = self.weights.times(v.as_ref());
        let energies = gram(times_l_transposed(y.as_ref()).as_ref());
        (y, energies)
    }
}

fn product(triangle: MatRef<f64>, structure: BlockStructure, x: MatRef<f64>) -> Mat<f64> {
    let (mut result, full) = (Mat::zeros(x.nrows(), x.ncols()), BlockStructure::Rectangular);
    triangular::matmul(&mut result, full, Accum::Replace, triangle, structure, x, full, 1.0, Par::Seq);
    result
}

/// xᵀ x
fn gram(x: MatRef<f64>) -> Square {
    let (mut result, lower, full) = (Square::default(), BlockStructure::TriangularLower, BlockStructure::Rectangular);
    result.resize(x.ncols());
    triangular::matmul(result.view_mut(), lower, Accum::Replace, x.transpose(), full, x, full, 1.0, Par::Seq);
    result
}

/// By the Cholesky factor of xᵀ x. Rigid motions can swamp all else in a column. Its pivot is then replaced, which
/// leaves the rest of it small but accurate, for a second pass to scale.
fn orthonormalise(mut x: MatMut<f64>) {
    for _ in 0..2 {
        let (mut overlaps, mut guard) = (gram(x.as_ref()), Pivots::above(DEPENDENCE));
        overlaps.factorise(&mut guard);
        solve_lower_triangular_in_place(overlaps.view(), x.as_mut().transpose_mut(), Par::Seq);
        if guard.replaced == 0 {
            break;
        }
    }
}

/// A fixed number in [−½, ½) with no pattern in i and j.
fn noise(i: usize, j: usize) -> f64 {
    let mixed = (i as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ (j as u64 + 1).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
    ((mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 11) as f64 / (1u64 << 53) as f64 - 0.5
}

/// The subspace iteration goes on from one matrix to the next, so that a step for each is mostly enough. None can be
/// left out: a small turn of a stiff constraint makes the old vectors useless.
#[derive(Default)]
pub struct Geneo {
    /// Ritz vectors y = D v, by rising μ.
    vectors: Option<Mat<f64>>,
    kept: usize,
    /// Random vectors drawn so far.
    drawn: usize,
    /// The share of its diagonal that the last Sᵢ needed.
    shift: f64,
}

impl Geneo {
    pub fn basis(&self) -> MatRef<'_, f64> {
        self.vectors.as_ref().map_or(MatRef::from_column_major_slice(&[], 0, 0), |all| all.subcols(0, self.kept))
    }

    /// The first `width` vectors. Random ones, of even energy in all directions, make up for any that are missing.
    fn start(&mut self, l: MatRef<f64>, width: usize) -> Mat<f64> {
        let mut y = self.vectors.take().unwrap_or_else(|| Mat::zeros(l.nrows(), 0));
        let known = y.ncols().min(width);
        y.resize_with(l.nrows(), width, |i, j| noise(i, self.drawn + j));
        solve_upper_triangular_in_place(l.transpose(), y.subcols_mut(known, width - known), Par::Seq);
        self.drawn += width;
        y
    }

    /// Leaves the factor of the slightly shifted Sᵢ in `room`. The shift falls slowly, and rises fast if it must.
    fn factorise(&mut self, own: MatRef<f64>, room: &mut Square) {
        self.shift = LEAST_SHIFT.max(self.shift / 3.0);
        loop {
            let mut guard = Pivots::default();
            room.copy_lower(own);
            room.raise_diagonal(self.shift);
            room.factorise(&mut guard);
            if guard.replaced == 0 || self.shift >= MOST_SHIFT {
                return;
            }
            self.shift = MOST_SHIFT.min(self.shift * 100.0);
        }
    }

    /// `own` is the lower triangle of Sᵢ, and `l` the factor of S̄ᵢ.
    pub fn update(&mut self, weights: &Deluxe, own: MatRef<f64>, l: MatRef<f64>, room: &mut Square) {
        self.factorise(own, room);
        let (pencil, size) = (Pencil { weights, own: room.view(), assembled: l }, l.nrows());
        // Spare vectors speed the iteration up, and show that none is missing.
        let spare = |kept: usize| (0.15 * kept as f64 + 8.0) as usize;
        let mut width = size.min(self.kept + spare(self.kept));
        while width > 0 {
            let (enough, is_warm) = (self.kept + spare(self.kept) / 2, self.vectors.is_some());
            let (y, energies) = pencil.step(self.start(l, width).as_ref());
            let Ok(ritz) = energies.view().self_adjoint_eigen(Side::Lower) else {
                // The matrix holds NaN, which the solve reports.
                self.kept = 0;
                return;
            };
            let inverses = ritz.S().column_vector();
            self.kept = inverses.iter().filter(|&&inverse| inverse * THRESHOLD > 1.0).count();
            let wanted = size.min(spare(self.kept) + if self.kept == width { 2 * width } else { self.kept });
            self.vectors = Some(y * ritz.U().reverse_cols().subcols(0, width.min(wanted)));
            width = if is_warm && self.kept <= enough { 0 } else { wanted };
        }
    }
}
