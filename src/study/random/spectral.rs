//! A standard normal field with the correlation exp(−2 |distance / length|), as a sum of waves from its spectrum. It is
//! a function of the place, so it needs no grid and no messages.

use std::f64::consts::TAU;

use fastrand::Rng;
use mesh::Point;
use mesh::vector::dot;

use super::standard_normal;

/// The mean, the variance and the correlation are exact with any number. With so many, the excess kurtosis is −0.003.
const WAVES: usize = 500;

/// Each wave's vector and phase.
pub struct NormalField(Vec<(Point, f64)>);

impl NormalField {
    pub fn new(mut random: Rng, lengths: Point) -> Self {
        // The spectrum of exp(−|r|) is Cauchy's distribution in space: a normal vector over a normal number.
        let wave = |_| {
            let divisor = standard_normal(&mut random).abs().max(1e-9);
            (lengths.map(|length| 2.0 * standard_normal(&mut random) / (divisor * length)), TAU * random.f64())
        };
        Self((0..WAVES).map(wave).collect())
    }

    pub fn at(&self, place: Point) -> f64 {
        (2.0 / WAVES as f64).sqrt() * self.0.iter().map(|&(wave, phase)| (dot(wave, place) + phase).cos()).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::super::field::level;
    use super::super::tests::{mean, variable};
    use super::super::{Distribution, Sampling};
    use super::*;

    #[test]
    fn a_field_has_its_mean_variance_and_correlation() {
        let steps = [[0.0; 3], [5.0, 0.0, 0.0], [0.0, 0.5, 0.0], [12.0, 1.6, 0.0], [0.0, 0.0, 1.0], [90.0, 0.0, 0.0]];
        let sampling = Sampling { count: 0, seed: 3, target: 1.0, variables: Vec::new() };
        let sample = |number| {
            let field = NormalField::new(sampling.stream(number, 0), [20.0, 2.0, 8.0]);
            steps.map(|[x, y, z]| level(field.at([100.0 + x, y - 7.0, z])).1)
        };
        let samples = Vec::from_iter((0..6000).map(sample));
        for (index, distance) in [0.0f64, 0.25, 0.25, 1.0, 0.125, 4.5].into_iter().enumerate() {
            let correlation = mean(samples.iter().map(|own| own[0] * own[index]));
            assert!((correlation - (-2.0 * distance).exp()).abs() < 0.05, "{index}: {correlation}");
        }
        let values = || samples.iter().flatten().map(|&z| variable(Distribution::Lognormal, 0.3).factor(z));
        assert!((mean(values()) - 1.0).abs() < 0.01, "{}", mean(values()));
        assert!((mean(values().map(|own| (own - 1.0).powi(2))).sqrt() - 0.3).abs() < 0.01);
    }
}
