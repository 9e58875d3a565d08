//! One piece's weights and constraints, from each side's stiffness Sᵢ,FF and their flexibility Z = Σ (Sᵢ⁻¹)_FF.

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, MatRef, Par};

use super::THRESHOLD;
use super::lanczos::modes_above;
use crate::dense;
use crate::pivots::Pivots;
use crate::tree::take;

/// The operations of [`find`], in cubes of the piece's size.
pub const CUBES: f64 = 4.0;

/// Coordinates on a piece in which each constraint is one: v = u_p + G u_r, for some pivots p. The other unknowns r stay.
#[derive(Default)]
pub struct Basis {
    /// The unknowns r, then p.
    pub order: Vec<usize>,
    pub constraints: usize,
    /// G, by columns.
    pub shares: Vec<f64>,
}

impl Basis {
    /// For constraints in the columns. Pivots are chosen after a division by `sizes`, which keeps G small in that scale.
    fn new(mut constraints: Mat<f64>, sizes: &[f64]) -> Self {
        let (mut order, count) = (Vec::from_iter(0..sizes.len()), constraints.ncols());
        let (mut pivots, mut column) = (Vec::new(), Vec::new());
        for k in 0..count {
            let scaled = |place: usize| (constraints[(order[place], k)] / sizes[order[place]]).abs();
            let place = (0..order.len()).max_by(|&a, &b| scaled(a).total_cmp(&scaled(b))).unwrap_or(0);
            let pivot = order.remove(place);
            column.clear();
            column.extend(constraints.col_as_slice(k).iter().map(|entry| entry / constraints[(pivot, k)]));
            for other in 0..count {
                let entries = constraints.col_as_slice_mut(other);
                dense::add_scaled(entries, -entries[pivot], &column);
            }
            constraints.col_as_slice_mut(k).copy_from_slice(&column);
            pivots.push(pivot);
        }
        let shares = order.iter().flat_map(|&unknown| constraints.row(unknown).iter().copied()).collect();
        order.extend(pivots);
        Self { order, constraints: count, shares }
    }

    pub fn free(&self) -> usize {
        self.order.len() - self.constraints
    }

    pub fn shares(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.shares, self.constraints, self.free())
    }

    pub fn write(&self, message: &mut Vec<f64>) {
        message.extend([self.constraints].iter().chain(&self.order).map(|&count| count as f64));
        message.extend_from_slice(&self.shares);
    }

    pub fn read(message: &mut &[f64], size: usize) -> Self {
        let constraints = take(message, 1)[0] as usize;
        let order = take(message, size).iter().map(|&unknown| unknown as usize).collect();
        Self { order, constraints, shares: take(message, constraints * (size - constraints)).to_vec() }
    }
}

pub fn by_columns(matrix: &Mat<f64>) -> Vec<f64> {
    Vec::from_iter((0..matrix.ncols()).map(|column| matrix.col_as_slice(column))).concat()
}

/// The lower Cholesky factor by columns, with zeros above it.
fn root(matrix: &Mat<f64>) -> Vec<f64> {
    let (size, mut values) = (matrix.nrows(), by_columns(matrix));
    let diagonal: Vec<f64> = (0..size).map(|j| matrix[(j, j)]).collect();
    dense::factorise(&mut values, size, &diagonal, &mut Pivots::default());
    values.chunks_exact_mut(size).enumerate().for_each(|(j, column)| column[..j].fill(0.0));
    values
}

fn sum(terms: &[Mat<f64>]) -> Mat<f64> {
    terms[1..].iter().fold(terms[0].clone(), |sum, term| sum + term)
}

/// Dᵢ = (Σ Sⱼ,FF)⁻¹ Sᵢ,FF for all sides but the first: the mean that costs least energy. A diagonal D would cut across
/// the stiff constraints of a nearly incompressible flow, and each of those would then need a coarse unknown.
pub fn deluxe(stiffness: &[Mat<f64>]) -> Vec<Mat<f64>> {
    let (size, root) = (stiffness[0].nrows(), root(&sum(stiffness)));
    let root = MatRef::from_column_major_slice(&root, size, size);
    let weight = |own: &Mat<f64>| {
        let mut weight = own.clone();
        solve_lower_triangular_in_place(root, weight.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(root.transpose(), weight.as_mut(), Par::Seq);
        weight
    };
    stiffness[1..].iter().map(weight).collect()
}

/// A = Σᵢ Σⱼ≠ᵢ Dⱼᵀ Sᵢ,FF Dⱼ, which bounds the energy that taking the mean adds.
fn jump_energy(stiffness: &[Mat<f64>], deluxe: &[Mat<f64>]) -> Mat<f64> {
    if let [second] = deluxe {
        return &stiffness[0] * second;
    }
    let first = Mat::<f64>::identity(deluxe[0].nrows(), deluxe[0].nrows()) - sum(deluxe);
    let of_side = |(j, weight): (usize, &Mat<f64>)| {
        let others = [&stiffness[..j], &stiffness[j + 1..]].concat();
        weight.transpose() * (sum(&others) * weight)
    };
    sum(&Vec::from_iter([&first].into_iter().chain(deluxe).enumerate().map(of_side)))
}

/// Each mode of Z A v = λ v with λ over the threshold gives a constraint A v. Rigid motions are among them.
pub fn find(stiffness: &[Mat<f64>], deluxe: &[Mat<f64>], flexibility: &Mat<f64>) -> Basis {
    let (size, flexibility) = (flexibility.nrows(), by_columns(flexibility));
    let root = root(&jump_energy(stiffness, deluxe));
    // With A = B Bᵀ, the modes y = Bᵀ v are those of Bᵀ Z B.
    let modes = modes_above(THRESHOLD, size, |y| {
        let [mut x, mut z, mut product] = [0; 3].map(|_| vec![0.0; size]);
        dense::subtract_product(&root, y, &mut x);
        dense::subtract_product(&flexibility, &x, &mut z);
        dense::add_transposed_product(&root, &z, &mut product);
        product
    });
    let sizes = Vec::from_iter((0..size).map(|i| stiffness.iter().map(|own| own[(i, i)]).sum::<f64>().sqrt()));
    Basis::new(MatRef::from_column_major_slice(&root, size, size) * modes, &sizes)
}
