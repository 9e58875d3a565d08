//! The identities of Nesterov and Todd's scaling, in every cone.

use base::lanes::{Lane, dot};
use fastrand::Rng;

use crate::material::Cone;

const CONES: [Cone; 4] = [Cone::Orthant(5), Cone::Lorentz(3), Cone::Lorentz(6), Cone::Semidefinite];

fn random(cone: Cone, rng: &mut Rng) -> Vec<Lane> {
    (0..cone.rows()).map(|_| Lane(std::array::from_fn(|_| 2.0 * rng.f64() - 1.0))).collect()
}

fn inside(cone: Cone, rng: &mut Rng) -> Vec<Lane> {
    let mut point = random(cone, rng);
    cone.map_spectrum(&mut point, |value| value.abs() + Lane::splat(0.01));
    point
}

/// A slack, a multiplier, their scaling and λ.
fn scaled_pair(cone: Cone, rng: &mut Rng) -> [Vec<Lane>; 4] {
    let (s, z) = (inside(cone, rng), inside(cone, rng));
    let (mut scaling, mut lambda) = (vec![Lane::ZERO; cone.scaling_len()], s.clone());
    cone.find_scaling(&s, &z, &mut scaling);
    cone.lambda(&scaling, &mut lambda);
    [s, z, scaling, lambda]
}

fn distance(a: &[Lane], b: &[Lane]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| (a - b).abs().largest()).fold(0.0, f64::max)
}

#[test]
fn the_scaling_takes_both_sides_to_one_point() {
    let mut rng = Rng::with_seed(1);
    for cone in CONES.repeat(20) {
        let [mut s, z, scaling, mut lambda] = scaled_pair(cone, &mut rng);
        assert!(distance(&[dot(&s, &z)], &[dot(&lambda, &lambda)]) < 1e-9, "{cone:?}");
        cone.divide_by_scaling(&scaling, &mut s, false);
        assert!(distance(&s, &lambda) < 1e-9, "{cone:?}");
        cone.divide_by_scaling(&scaling, &mut lambda, true);
        assert!(distance(&lambda, &z) < 1e-9, "{cone:?}");
    }
}

#[test]
fn division_undoes_the_product() {
    let mut rng = Rng::with_seed(2);
    for cone in CONES.repeat(20) {
        let ([.., scaling, lambda], v) = (scaled_pair(cone, &mut rng), random(cone, &mut rng));
        let mut product = v.clone();
        cone.multiply(&mut product, &lambda);
        cone.divide_by_lambda(&scaling, &mut product);
        assert!(distance(&product, &v) < 1e-9, "{cone:?}");
    }
}

#[test]
fn the_longest_step_ends_on_the_boundary() {
    let mut rng = Rng::with_seed(3);
    for cone in CONES.repeat(20) {
        let ([.., scaling, lambda], v) = (scaled_pair(cone, &mut rng), random(cone, &mut rng));
        let longest = 1.0 / cone.inverse_step(&scaling, &v, 0.0);
        let outside = |step: f64| {
            let point: Vec<Lane> = lambda.iter().zip(&v).map(|(&from, &along)| from + along * step).collect();
            let mut projected = point.clone();
            cone.map_spectrum(&mut projected, |value| value.max(Lane::ZERO));
            distance(&point, &projected)
        };
        assert!(outside(0.999 * longest) < 1e-9 && outside(1.05 * longest) > 1e-6, "{cone:?}");
    }
}
