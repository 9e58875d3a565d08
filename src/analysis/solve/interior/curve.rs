//! The row of a curved criterion: radius ≤ g(centre) for Mohr's circle, with g concave.
//!
//! M has the radius. Each point adds the tangent of g at its own stress, which is renewed in every iteration, and
//! the multiplier times −g″ joins H. So the iteration is Newton's method on the exact criterion.

use base::lanes::{LANES, Lane};

use crate::material::Curve;

/// A point stores the tangent's height and sine, and −g″.
pub const TANGENT_LEN: usize = 3;

#[derive(Clone, Copy)]
pub struct Tangent<'a> {
    pub curve: &'a Curve,
    pub stored: &'a [Lane],
}

#[inline(always)]
fn centre(curve: &Curve, x: &[Lane]) -> Lane {
    (x[curve.pair[0]] + x[curve.pair[1]]) * 0.5
}

/// What a point stores at x, where `scale` multiplies the admissible stresses.
pub fn touch(curve: &Curve, scale: Lane, x: &[Lane]) -> [Lane; TANGENT_LEN] {
    let (centre, mut stored) = (centre(curve, x), [Lane::ZERO; TANGENT_LEN]);
    for lane in 0..LANES {
        let (face, turn) = curve.envelope.scaled_tangent(scale.0[lane], centre.0[lane]);
        stored.iter_mut().zip([face.height, face.sin, turn]).for_each(|(stored, value)| stored.0[lane] = value);
    }
    stored
}

impl Tangent<'_> {
    #[inline(always)]
    fn radius(self, x: &[Lane]) -> Lane {
        self.stored[0] - self.stored[1] * centre(self.curve, x)
    }

    #[inline(always)]
    fn add_to_centre(self, value: Lane, variables: &mut [Lane]) {
        for variable in self.curve.pair {
            variables[variable] += value * 0.5;
        }
    }

    #[inline(always)]
    pub fn add_value(self, x: &[Lane], rows: &mut [Lane]) {
        rows[self.curve.row] += self.radius(x);
    }

    #[inline(always)]
    pub fn add_product(self, x: &[Lane], rows: &mut [Lane]) {
        rows[self.curve.row] -= self.stored[1] * centre(self.curve, x);
    }

    #[inline(always)]
    pub fn add_transposed(self, z: &[Lane], times: f64, variables: &mut [Lane]) {
        self.add_to_centre(self.stored[1] * z[self.curve.row] * -times, variables);
    }

    /// To the columns of M, each of which has the root of the curvature's term in its row `extra`.
    #[inline(always)]
    pub fn add_columns(self, z: &[Lane], [extra, height]: [usize; 2], columns: &mut [Lane]) {
        for variable in self.curve.pair {
            columns[variable * height + self.curve.row] -= self.stored[1] * 0.5;
            columns[variable * height + extra] = (self.stored[2] * z[self.curve.row]).max(Lane::ZERO).sqrt() * 0.5;
        }
    }

    /// The derivative of g by ln λ is −g cos² φ.
    #[inline(always)]
    pub fn add_weakening(self, x: &[Lane], times: f64, rows: &mut [Lane]) {
        let sin = self.stored[1];
        rows[self.curve.row] += self.radius(x) * (sin * sin - 1.0) * (times * self.curve.weakening);
    }

    /// The derivative of that by x, times z.
    #[inline(always)]
    pub fn add_turning(self, x: &[Lane], z: &[Lane], times: f64, variables: &mut [Lane]) {
        let (sin, turn) = (self.stored[1], self.stored[2]);
        let slope = sin * (Lane::ONE - sin * sin + self.radius(x) * turn * 2.0);
        self.add_to_centre(slope * z[self.curve.row] * (times * self.curve.weakening), variables);
    }
}
