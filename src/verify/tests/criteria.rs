//! The criteria at one point.

use std::array::from_fn;

use analysis::material::{Fit, Medium};
use job::{Davis, Kind, Rock, Soil, Strength};

use super::case::{KINDS, STRENGTHS, material};
use crate::admissible::Admissible;
use crate::algebra::{Tensor, Vector, apply, cross, dot, minus, principal_values, times};
use crate::strength::Dissipation;

#[test]
fn principal_values_survive_a_rotation_even_when_they_coincide() {
    let mut random = fastrand::Rng::with_seed(1);
    for values in [[3.0, 1.0, -2.0], [1.0, 1.0, -2.0], [1.0 + 1e-9, 1.0, 1.0 - 1e-12], [0.0; 3]].repeat(50) {
        let unit = |vector: Vector| times(1.0 / dot(vector, vector).sqrt(), vector);
        let first = unit(from_fn(|_| random.f64() - 0.5));
        let second = unit(cross(first, from_fn(|_| random.f64() - 0.5)));
        let axes = [first, second, cross(first, second)];
        let tensor = from_fn(|i| apply(&from_fn(|j| from_fn(|k| axes[k][i] * axes[k][j])), values));
        assert!(minus(principal_values(&tensor), values).iter().all(|error| error.abs() < 1e-13));
    }
}

/// In the solver's form and in that of `verify`.
fn random_tensor(random: &mut fastrand::Rng, kind: Kind, mean: f64) -> ([f64; 6], Tensor) {
    let entry = |k: usize| {
        if k < kind.components() { 20.0 * random.f64() - 10.0 + mean * analysis::material::IDENTITY[k] } else { 0.0 }
    };
    let mandel: [f64; 6] = from_fn(entry);
    let ([xx, yy, _, zz, ..], [_, _, xy, _, yz, xz]) = (mandel, mandel.map(|value| value / 2f64.sqrt()));
    (mandel, [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
}

fn dissipation(own: Admissible, kind: Kind, strain: &Tensor) -> Dissipation {
    if kind == Kind::PlaneStress { own.plane_stress_dissipation(strain) } else { own.dissipation(strain) }
}

#[test]
fn rock_agrees_with_the_solvers() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..1500 {
        let rock = Rock {
            compressive_strength: 30.0,
            gsi: 100.0 * random.f64(),
            mi: 4.0 + 30.0 * random.f64(),
            disturbance: random.f64(),
        };
        let mut material = material(Strength::HoekBrown(rock));
        material.options.tensile_strength = random.bool().then(|| 0.05 * random.f64());
        let (kind, reduction) = (KINDS[random.usize(..3)], 0.5 + 2.0 * random.f64());
        let (own, solvers) =
            (Admissible::new(&material, reduction), Medium::new(&material, kind, reduction, Fit::Exact, 0.0));
        let (mandel, tensor) = random_tensor(&mut random, kind, 2.0);
        let (exact, outer) = (dissipation(own, kind, &tensor), solvers.dissipation(&mandel));
        assert!((exact.violation - outer.violation).abs() < 1e-9, "{material:?}");
        assert!(
            (outer.power - exact.power).abs() <= 1e-9 * exact.power.abs() + 1e-12,
            "{outer:?} and {exact:?} for {material:?} in {kind:?}"
        );

        let (mandel, tensor) = random_tensor(&mut random, kind, -10.0);
        let longest = solvers.first_yield(&[0.0; 6], &mandel);
        let excess = own.excess(&tensor.map(|row| times(longest, row)));
        assert!(longest.is_infinite() || excess.abs() < 1e-9 * (1.0 + longest), "{excess} for {material:?}");
    }
}

/// The two were written apart, and a bound is only accepted if they agree to rounding.
#[test]
fn the_criteria_agree_with_the_solvers() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..3000 {
        let friction_angle = [0.0, 1e-5, 60.0 * random.f64()][random.usize(..3)];
        let dilation_angle = friction_angle * [0.0, 1.0, random.f64()][random.usize(..3)];
        let davis = [Davis::A, Davis::B, Davis::C][random.usize(..3)];
        let soil = Soil { cohesion: 7.0, friction_angle, dilation_angle, davis };
        let others = [Strength::Elastic, Strength::MohrCoulomb(soil), Strength::DruckerPrager(soil)];
        let mut material = material([STRENGTHS.as_slice(), &others].concat()[random.usize(..8)]);
        let (kind, reduction) = (KINDS[random.usize(..3)], 0.5 + 2.0 * random.f64());
        if !matches!(material.strength, Strength::Elastic | Strength::Energy { .. }) {
            material.options.tensile_strength = [None, Some(0.0), Some(12.0 * random.f64())][random.usize(..3)];
        }
        let (own, law) =
            (Admissible::new(&material, reduction), Medium::new(&material, kind, reduction, Fit::Exact, 0.0));
        let (mandel, tensor) = random_tensor(&mut random, kind, 0.0);
        let found = dissipation(own, kind, &tensor);
        let expected = law.dissipation(&mandel);
        let pairs = [
            (found.power, expected.power),
            (found.violation, expected.violation),
            (own.excess(&tensor), law.yield_excess(&mandel)),
        ];
        for (a, b) in pairs {
            assert!(a == b || (a - b).abs() <= 1e-12 * (10.0 + b.abs()), "{a} and {b} for {material:?} in {kind:?}");
        }
    }
}
