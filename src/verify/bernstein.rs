//! Polynomials on a simplex in Bernstein form, Σ c_α B_α.
//!
//! The B_α are not negative, add up to 1 and have equal integrals. So every value is a convex mix of the
//! coefficients, the polynomial's mean is their mean, and on a facet only that facet's coefficients count.
//! An index α of degree n is written as a sorted tuple of n corners, in which corner i stands α_i times.

use std::ops::{Add, Sub};

use super::algebra::Vector;

const HIGHEST_DEGREE: usize = 4;

/// The indices on these corners, in lexicographic order of their places in the list.
pub fn tuples(corners: &[usize], degree: usize) -> Vec<Vec<usize>> {
    if degree == 0 {
        return vec![Vec::new()];
    }
    let mut all = Vec::new();
    for (place, &first) in corners.iter().enumerate() {
        all.extend(tuples(&corners[place..], degree - 1).iter().map(|rest| [&[first], &rest[..]].concat()));
    }
    all
}

/// α_i
pub fn multiplicity(index: &[usize], corner: usize) -> f64 {
    index.iter().filter(|&&other| other == corner).count() as f64
}

/// The indices of a triangle or a tetrahedron, for every degree.
pub struct Basis {
    indices: Vec<Vec<Vec<usize>>>,
    /// `[n][β][i]` is the place of β + e_i among the indices of degree n + 1.
    raised: Vec<Vec<Vec<usize>>>,
}

impl Basis {
    pub fn new(dim: usize) -> Self {
        let corners = Vec::from_iter(0..=dim);
        let indices: Vec<_> = (0..=HIGHEST_DEGREE).map(|degree| tuples(&corners, degree)).collect();
        let raise = |index: &Vec<usize>, corner: usize| {
            let mut raised = [&index[..], &[corner]].concat();
            raised.sort_unstable();
            indices[raised.len()].partition_point(|other| *other < raised)
        };
        let by_corner = |index| corners.iter().map(|&corner| raise(index, corner)).collect();
        let raised = indices[..HIGHEST_DEGREE].iter().map(|all| all.iter().map(by_corner).collect()).collect();
        Self { indices, raised }
    }

    /// In the order in which coefficients are stored.
    pub fn indices(&self, degree: usize) -> &[Vec<usize>] {
        &self.indices[degree]
    }

    /// The places of the coefficients on the vertex, edge, facet or cell with these corners. Two cells that list
    /// the corners of a facet in the same order get its coefficients in the same order.
    pub fn places_on(&self, corners: &[usize], degree: usize) -> Vec<usize> {
        let place = |index: &Vec<usize>| index.iter().enumerate().fold(0, |place, (n, &i)| self.raised[n][place][i]);
        tuples(corners, degree).iter().map(place).collect()
    }

    /// With this coefficient at each place.
    pub fn polynomial(&self, degree: usize, coefficient: impl Fn(usize) -> f64) -> Polynomial<'_> {
        Polynomial { basis: self, degree, coefficients: (0..self.indices[degree].len()).map(coefficient).collect() }
    }
}

#[derive(Clone)]
pub struct Polynomial<'a> {
    basis: &'a Basis,
    degree: usize,
    pub coefficients: Vec<f64>,
}

impl Polynomial<'_> {
    /// Along an axis: n Σ c_(β + e_i) ∇λ_i. The gradients add up to zero, so differences of coefficients serve,
    /// and a constant leaves no rounding.
    pub fn derivative(&self, gradients: &[Vector], axis: usize) -> Self {
        self.basis.polynomial(self.degree - 1, |place| {
            let raised = &self.basis.raised[self.degree - 1][place];
            let rise = |corner: usize| self.coefficients[raised[corner]] - self.coefficients[raised[0]];
            self.degree as f64 * (1..gradients.len()).map(|i| rise(i) * gradients[i][axis]).sum::<f64>()
        })
    }

    /// The same polynomial, written with at least this degree.
    pub fn raised_to(self, degree: usize) -> Self {
        (self.degree..degree).fold(self, |own, _| own.times_linear(&[1.0; 4]))
    }

    /// Times the linear function with these corner values: λ_i B_β = (β_i + 1)/(n + 1) B_(β + e_i).
    pub fn times_linear(&self, at_corners: &[f64]) -> Self {
        let mut product = self.basis.polynomial(self.degree + 1, |_| 0.0);
        for (place, index) in self.basis.indices(self.degree).iter().enumerate() {
            for (corner, &raised) in self.basis.raised[self.degree][place].iter().enumerate() {
                let share = (multiplicity(index, corner) + 1.0) / (self.degree + 1) as f64;
                product.coefficients[raised] += share * at_corners[corner] * self.coefficients[place];
            }
        }
        product
    }
}

impl Add for Polynomial<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.basis.polynomial(self.degree, |place| self.coefficients[place] + other.coefficients[place])
    }
}

impl Sub for Polynomial<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.basis.polynomial(self.degree, |place| self.coefficients[place] - other.coefficients[place])
    }
}
