//! Polynomials on a simplex in Bernstein form. Such a polynomial lies in the convex hull of its coefficients, and
//! its mean is theirs.

use std::array::from_fn;

use faer::{Mat, Side};
use mesh::{Origin, Point, corners_in};

pub type Barycentric = [f64; 4];

/// The exponents α of the polynomial B_α = (|α|!/α!) Π λᵢ^αᵢ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Powers(pub [u8; 4]);

const MOST_DEGREE: usize = 4;

fn factorial(n: u8) -> f64 {
    (2..=n).map(f64::from).product()
}

impl Powers {
    /// All of one degree, by their sorted tuples of corners: 00 01 02 11 12 22.
    pub fn all(dim: usize, degree: usize) -> Vec<Self> {
        let base = degree + 1;
        let digits =
            |code: usize| from_fn(|i| if i <= dim { (code / base.pow((dim - i) as u32) % base) as u8 } else { 0 });
        (0..base.pow(dim as u32 + 1)).rev().map(|code| Self(digits(code))).filter(|p| p.degree() == degree).collect()
    }

    /// Its place in [`Powers::all`].
    fn index(self, dim: usize) -> usize {
        // Before it come those with less of the degree left for the corners after each.
        let left = |corner: usize| self.0[corner..].iter().map(|&power| usize::from(power)).sum::<usize>();
        let with_less = |corner: usize| (0..=dim - corner).fold(1, |count, k| count * (left(corner) + k) / (k + 1));
        (1..=dim).map(with_less).sum()
    }

    pub fn degree(self) -> usize {
        self.0.iter().map(|&power| usize::from(power)).sum()
    }

    /// The corners with a positive power, as bits.
    pub fn support(self) -> u8 {
        (0..4).fold(0, |bits, corner| bits | u8::from(self.0[corner] > 0) << corner)
    }

    pub fn raised(mut self, corner: usize) -> Self {
        self.0[corner] += 1;
        self
    }

    pub fn lowered(mut self, corner: usize) -> Option<Self> {
        self.0[corner] = self.0[corner].checked_sub(1)?;
        Some(self)
    }

    /// α/|α|, where a linear function has its coefficient as its value; the centroid at degree 0.
    pub fn place(self, dim: usize) -> Barycentric {
        match self.degree() {
            0 => from_fn(|corner| f64::from(corner <= dim) / (dim + 1) as f64),
            degree => self.0.map(|power| f64::from(power) / degree as f64),
        }
    }

    /// The mean of the barycentric coordinates under the weight B_α, on an entity that holds it.
    pub fn centroid(self, entity: u8) -> Barycentric {
        let total = (self.degree() + entity.count_ones() as usize) as f64;
        from_fn(|corner| f64::from(self.0[corner] + (entity >> corner & 1)) / total)
    }

    /// From the corners of a simplex to those of the entity of a cell that it is.
    pub fn onto(self, entity: u8) -> Self {
        let mut powers = [0; 4];
        corners_in(entity).zip(self.0).for_each(|(corner, power)| powers[corner] = power);
        Self(powers)
    }

    /// The coefficient of x, which is the radius in axisymmetry.
    pub fn radius(self, corners: &[Point; 4]) -> f64 {
        self.place(2).iter().zip(corners).map(|(share, corner)| share * corner[0]).sum()
    }

    pub fn value(self, at: &Barycentric) -> f64 {
        let terms = self.0.iter().zip(at).map(|(&power, share)| share.powi(power.into()) / factorial(power));
        factorial(self.degree() as u8) * terms.product::<f64>()
    }

    pub fn position_in(self, list: &[Self]) -> usize {
        list.iter().position(|&other| other == self).expect("the list has all powers of its degree")
    }
}

/// M^exponent, with M the mass matrix of this degree scaled to unit row sums. M averages the coefficients.
pub fn smoothing(dim: usize, degree: usize, exponent: f64) -> Mat<f64> {
    let all = Powers::all(dim, degree);
    let binomials = |(&a, &b): (&u8, &u8)| factorial(a + b) / (factorial(a) * factorial(b));
    let overlap = |i: usize, j: usize| all[i].0.iter().zip(&all[j].0).map(binomials).product::<f64>();
    let row_sum: f64 = (0..all.len()).map(|j| overlap(0, j)).sum();
    let mass = Mat::from_fn(all.len(), all.len(), |i, j| overlap(i, j) / row_sum);
    let eigen = mass.self_adjoint_eigen(Side::Lower).expect("a mass matrix is small and definite");
    let (vectors, values) = (eigen.U(), eigen.S());
    let entry = |i, j| (0..all.len()).map(|k| vectors[(i, k)] * values[k].powf(exponent) * vectors[(j, k)]).sum();
    Mat::from_fn(all.len(), all.len(), entry)
}

/// Sets a cell's coefficient `powers` of the polynomials that it has inherited. At their own degree that is exact, by
/// de Casteljau's steps towards each of the coefficient's corners. At another it is their value at its place.
pub fn blossom(dim: usize, origin: &Origin, powers: Powers, values: &mut [f64]) {
    let mut corners = (0..=dim).flat_map(|corner| std::iter::repeat_n(corner, powers.0[corner].into()));
    let mut places = [origin.place(powers.place(dim)); MOST_DEGREE];
    if powers.degree() == origin.degree {
        places.iter_mut().zip(&mut corners).for_each(|(place, corner)| *place = origin.corners[corner]);
    }
    values.fill(0.0);
    add_terms(dim, &places[..origin.degree], Powers([0; 4]), 1.0, &mut |powers, weight| {
        let own = &origin.values[powers.index(dim) * values.len()..];
        values.iter_mut().zip(own).for_each(|(sum, value)| *sum += weight * value);
    });
}

/// Visits the terms of Π Σᵢ placeᵢ λᵢ that are not zero.
fn add_terms(dim: usize, places: &[Barycentric], powers: Powers, weight: f64, add: &mut impl FnMut(Powers, f64)) {
    let Some((place, rest)) = places.split_first() else { return add(powers, weight) };
    for corner in (0..=dim).filter(|&corner| place[corner] != 0.0) {
        add_terms(dim, rest, powers.raised(corner), weight * place[corner], add);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_of_a_cell_inherits_the_same_polynomial() {
        let mut random = fastrand::Rng::with_seed(3);
        for (dim, degree) in [(2, 1), (2, 3), (3, 2), (3, 3)] {
            let all = Powers::all(dim, degree);
            let mut origin = Origin::new(degree, all.iter().map(|_| random.f64()).collect());
            (origin.corners[0], origin.corners[dim]) = ([0.5, 0.5, 0.0, 0.0], Powers([1, 0, 2, 0]).place(dim));
            let at = Powers([1, 2, 3, 4 * u8::from(dim == 3)]).place(dim);
            let of_part = |powers: &Powers| {
                let mut coefficient = [0.0];
                blossom(dim, &origin, *powers, &mut coefficient);
                coefficient[0] * powers.value(&at)
            };
            let whole: f64 =
                all.iter().zip(&origin.values).map(|(powers, own)| own * powers.value(&origin.place(at))).sum();
            assert!((all.iter().map(of_part).sum::<f64>() - whole).abs() < 1e-14, "{dim} {degree}");
        }
    }
}
