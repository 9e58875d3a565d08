//! Principal values and directions, accurate to rounding also where values coincide.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use base::tensor::{Tensor, combine, deviator, dot, full_tensor, norm, trace};
use mesh::vector::{AXES, cross};
use vecmath::{vec2_normalized, vec3_normalized};

type Vector = [f64; 3];

/// In descending order.
pub fn principal_values(tensor: &Tensor) -> [f64; 3] {
    Spectrum::of(tensor).values
}

pub struct Spectrum {
    /// In descending order.
    pub values: [f64; 3],
    directions: [Vector; 3],
}

impl Spectrum {
    #[inline]
    pub fn of(tensor: &Tensor) -> Self {
        if tensor[4] == 0.0 && tensor[5] == 0.0 {
            let in_plane = [tensor[0], tensor[1], tensor[2] * FRAC_1_SQRT_2];
            return Self::around(tensor[3], AXES[2], in_plane, [AXES[0], AXES[1]]);
        }
        Self::in_space(tensor)
    }

    /// The cubic gives only the most distant value well, so the other two come from the plane normal to it.
    fn in_space(tensor: &Tensor) -> Self {
        let (mean, deviator) = (trace(tensor) / 3.0, deviator(tensor));
        let size = (dot(&deviator, &deviator) / 6.0).sqrt();
        if size < f64::MIN_POSITIVE.sqrt() {
            return Self { values: [mean; 3], directions: AXES };
        }
        let (shrink, full) = (1.0 / size, full_tensor(&deviator));
        let rows: [Vector; 3] = from_fn(|i| from_fn(|j| shrink * full[3 * i + j]));
        let distant = distant_root(dot(&rows[0], &cross(rows[1], rows[2])));

        let shifted: [Vector; 3] = from_fn(|i| combine(1.0, &rows[i], -distant, &AXES[i]));
        // The adjugate is a positive multiple of axis ⊗ axis: take its row with the largest diagonal entry.
        let adjugate: [Vector; 3] = from_fn(|i| cross(shifted[(i + 1) % 3], shifted[(i + 2) % 3]));
        let best = (1..3).fold(0, |best, i| if adjugate[i][i] > adjugate[best][best] { i } else { best });
        let axis = vec3_normalized(adjugate[best]);
        let first = vec3_normalized(cross(axis, AXES[(best + 1) % 3]));
        let second = cross(axis, first);

        let image = rows.map(|row| dot(&row, &first));
        let (along, across) = (dot(&image, &first), dot(&image, &second));
        let in_plane = [mean + size * along, mean - size * (distant + along), size * across];
        Self::around(mean + size * distant, axis, in_plane, [first, second])
    }

    /// From one principal value and its axis, and the components in an orthonormal basis normal to that axis.
    #[inline]
    fn around(value: f64, axis: Vector, [xx, yy, xy]: [f64; 3], [x, y]: [Vector; 2]) -> Self {
        let (centre, half_difference) = (0.5 * (xx + yy), 0.5 * (xx - yy));
        let radius = norm(&[half_difference, xy]);
        let [cos, sin] = match half_difference >= 0.0 {
            _ if radius < f64::MIN_POSITIVE.sqrt() => [1.0, 0.0],
            true => vec2_normalized([radius + half_difference, xy]),
            false => vec2_normalized([xy, radius - half_difference]),
        };
        let (high, low) = (centre + radius, centre - radius);
        let (major, minor) = (combine(cos, &x, sin, &y), combine(-sin, &x, cos, &y));
        if value >= high {
            Self { values: [value, high, low], directions: [axis, major, minor] }
        } else if value >= low {
            Self { values: [high, value, low], directions: [major, axis, minor] }
        } else {
            Self { values: [high, low, value], directions: [major, minor, axis] }
        }
    }

    /// The tensor with these principal values in the same directions.
    pub fn with_values(&self, values: &[f64; 3]) -> Tensor {
        let [a, b, c] = self.directions.map(|[x, y, z]| [x * x, y * y, x * y, z * z, y * z, x * z]);
        let [xx, yy, xy, zz, yz, xz] = from_fn(|k| values[0] * a[k] + values[1] * b[k] + values[2] * c[k]);
        [xx, yy, SQRT_2 * xy, zz, SQRT_2 * yz, SQRT_2 * xz]
    }

    /// The unit shear between two principal directions.
    pub fn shear(&self, i: usize, j: usize) -> Tensor {
        let ([x, y, z], [u, v, w]) = (self.directions[i], self.directions[j]);
        [SQRT_2 * x * u, SQRT_2 * y * v, x * v + y * u, SQRT_2 * z * w, y * w + z * v, x * w + z * u]
    }
}

/// The root of x³ − 3x = determinant that is largest in size. It is simple, and lies between √3 and 2 in size.
fn distant_root(determinant: f64) -> f64 {
    let d = determinant.abs();
    // The parabola is within 2e-3 of the root, so three Newton steps reach rounding.
    let guess = 1.73205 + d * (0.160_695 - 0.013_36 * d);
    (0..3).fold(guess, |x, _| (2.0 * x * x * x + d) / (3.0 * (x * x - 1.0))).copysign(determinant)
}
