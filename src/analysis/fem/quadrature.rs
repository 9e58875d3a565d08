//! Quadrature on simplices. The weights of a rule add up to 1.

use std::f64::consts::PI;

use super::bernstein::Barycentric;

pub type Rule = Vec<(Barycentric, f64)>;

/// The points and weights of Gauss and Legendre on [0, 1], by Newton's method on Legendre's polynomial.
fn on_interval(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let with_slope = |x: f64| {
        let next = |(before, last): (f64, f64), k: f64| (last, ((2.0 * k - 1.0) * x * last - (k - 1.0) * before) / k);
        let (before, value) = (1..=count).map(|k| k as f64).fold((0.0, 1.0), next);
        (value, n * (x * value - before) / (x * x - 1.0))
    };
    let point = |index: usize| {
        let guess = (PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        // The guess has two digits, and each step doubles them.
        let x = (0..6).fold(guess, |x, _| x - with_slope(x).0 / with_slope(x).1);
        (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * with_slope(x).1.powi(2)))
    };
    (0..count).map(point).collect()
}

/// A conical product rule that is exact to this degree.
pub fn exact_to(dim: usize, degree: usize) -> Rule {
    let Some(below) = dim.checked_sub(1) else { return vec![([1.0, 0.0, 0.0, 0.0], 1.0)] };
    let mut rule = Rule::new();
    for (size, weight) in on_interval((degree + dim).div_ceil(2)) {
        for (on_base, share) in exact_to(below, degree) {
            let mut at = on_base.map(|coordinate| coordinate * size);
            at[dim] = 1.0 - size;
            rule.push((at, weight * share * dim as f64 * size.powi(below as i32)));
        }
    }
    rule
}

/// The symmetric rule of degree 2, with a point near each corner.
pub fn symmetric(dim: usize) -> Rule {
    let far = if dim == 2 { 1.0 / 6.0 } else { (5.0 - 5f64.sqrt()) / 20.0 };
    let coordinate = |point, corner| match corner {
        _ if corner == point => 1.0 - dim as f64 * far,
        _ if corner <= dim => far,
        _ => 0.0,
    };
    (0..=dim).map(|point| (std::array::from_fn(|corner| coordinate(point, corner)), 1.0 / (dim + 1) as f64)).collect()
}
