//! The eigenvectors of a symmetric matrix whose eigenvalues exceed a threshold. They are few, so Lanczos' method finds
//! them in a small part of the time of a whole decomposition.

use faer::{Mat, MatRef, Side};

use crate::dense::{add_transposed_product, dot, subtract_product};

/// The search ends after so many steps that find no more. Each multiplies a mode at twice the threshold by nearly six.
const PATIENCE: usize = 5;

/// Returns the length that was left of the vector, and its part along the last of the `basis`.
fn orthonormalise(vector: &mut [f64], basis: &[f64]) -> [f64; 2] {
    let mut along_last = 0.0;
    // Eigenvalues span twelve decades, so one pass cancels too much.
    for _ in 0..2 {
        let mut parts = vec![0.0; basis.len() / vector.len()];
        add_transposed_product(basis, vector, &mut parts);
        subtract_product(basis, &parts, vector);
        along_last += parts.last().unwrap_or(&0.0);
    }
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|entry| *entry /= length);
    [length, along_last]
}

/// The largest comes first. There are none if the matrix is not finite.
pub fn modes_above(threshold: f64, size: usize, mut times: impl FnMut(&[f64]) -> Vec<f64>) -> Mat<f64> {
    let mut rng = fastrand::Rng::with_seed(0);
    let (mut basis, mut diagonal, mut beside) = (Vec::new(), Vec::new(), Vec::new());
    let (mut vector, mut coupling, mut pivot) = (Vec::new(), 0.0, 1.0);
    let (mut count, mut idle) = (0, 0);
    while diagonal.len() < size && idle < PATIENCE {
        if coupling <= 1e-9 * threshold {
            // The basis is empty, or spans modes of its own.
            vector = (0..size).map(|_| rng.f64() - 0.5).collect();
            orthonormalise(&mut vector, &basis);
        }
        basis.extend_from_slice(&vector);
        vector = times(&vector);
        let [length, entry] = orthonormalise(&mut vector, &basis);
        // The tridiagonal matrix less the threshold has a positive pivot for each eigenvalue above it.
        pivot = entry - threshold - coupling * coupling / pivot;
        if !(entry + coupling + length).is_finite() {
            return Mat::zeros(size, 0);
        }
        (count, idle) = if pivot > 0.0 { (count + 1, 0) } else { (count, idle + 1) };
        diagonal.push(entry);
        beside.push(length);
        coupling = length;
    }
    let steps = diagonal.len();
    let entry = |i: usize, j: usize| if i == j { diagonal[j] } else { beside[j] * f64::from(i == j + 1) };
    match (count > 0).then(|| Mat::from_fn(steps, steps, entry).self_adjoint_eigen(Side::Lower)) {
        Some(Ok(modes)) => {
            MatRef::from_column_major_slice(&basis, size, steps) * modes.U().get(.., steps - count..).reverse_cols()
        }
        _ => Mat::zeros(size, 0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_diagonal(values: &[f64]) -> Mat<f64> {
        modes_above(10.0, values.len(), |x| x.iter().zip(values).map(|(x, value)| x * value).collect())
    }

    #[test]
    fn modes_are_found_over_twelve_decades_and_when_repeated() {
        let mut values = vec![1e12, 1e12, 1e12, 3e7, 500.0, 40.0, 25.0];
        values.extend((1..150).map(|k| 5.0 / f64::from(k)));
        let modes = of_diagonal(&values);
        assert_eq!(modes.ncols(), 7);
        assert!(modes.get(7.., ..).norm_l2() < 1e-2);
    }

    #[test]
    fn a_matrix_may_have_all_its_modes_or_none() {
        assert_eq!(of_diagonal(&[50.0; 4]).ncols(), 4);
        assert_eq!(of_diagonal(&[0.0; 40]).ncols(), 0);
        assert_eq!(of_diagonal(&[f64::NAN; 40]).ncols(), 0);
    }
}
