//! One suite of properties that every criterion has in every kind of model.

use std::array::from_fn;
use std::f64::consts::SQRT_2;

use base::lanes::{LANES, Lane};
use base::tensor::{IDENTITY, combine, dot, norm, trace};
use fastrand::Rng;
use job::{Davis, Kind, Material, Options, Soil, Strength};

use super::criteria::{Criterion, MohrCoulomb, SAMPLES};
use super::measures::first_yield;
use super::spectral::principal_values;
use super::*;

const YOUNG: f64 = 2000.0;
/// About the strain at which the test materials yield.
const YIELD_STRAIN: f64 = 5e-3;

type Rotation = [[f64; 3]; 3];

fn material(strength: Strength, poisson: f64) -> Material {
    Material { young: YOUNG, poisson, unit_weight: 0.0, strength, options: Options::default() }
}

fn law(strength: Strength, poisson: f64, kind: Kind, reduction: f64) -> Law {
    Law::new(&material(strength, poisson), kind, reduction)
}

fn soil(cohesion: f64, angle: f64) -> Soil {
    Soil { cohesion, friction_angle: angle, dilation_angle: angle, davis: Davis::B }
}

/// Calls `check` many times with every criterion.
fn for_materials(mut check: impl FnMut(Material, Kind, &mut Rng)) {
    let mut strengths = SAMPLES.to_vec();
    for soil in [soil(5.0, 30.0), soil(0.0, 35.0), soil(5.0, 0.0), soil(5.0, 1e-9), soil(5.0, 1.0), soil(5.0, 75.0)] {
        strengths.extend([Strength::MohrCoulomb(soil), Strength::DruckerPrager(soil)]);
    }
    let mut rng = Rng::with_seed(1);
    for strength in strengths {
        for kind in [Kind::PlaneStress, Kind::PlaneStrain, Kind::Axisymmetric, Kind::Solid] {
            if matches!(strength, Strength::AnisotropicClay(_)) && kind != Kind::PlaneStrain {
                continue;
            }
            for poisson in [-0.8, 0.0, 0.3, 0.49] {
                (0..60).for_each(|_| check(material(strength, poisson), kind, &mut rng));
            }
        }
    }
}

/// The part of each that has a projection.
fn for_all(mut check: impl FnMut(&Law, &mut Rng)) {
    for_materials(|material, kind, rng| check(&Law::new(&material, kind, 1.0), rng));
}

fn signed(rng: &mut Rng) -> f64 {
    2.0 * rng.f64() - 1.0
}

fn rotation(kind: Kind, rng: &mut Rng) -> Rotation {
    let tilt = if kind == Kind::Solid { 1.0 } else { 0.0 };
    let quaternion = [signed(rng), tilt * signed(rng), tilt * signed(rng), signed(rng)];
    let [w, x, y, z] = quaternion.map(|part| SQRT_2 * part / norm(&quaternion));
    [
        [1.0 - y * y - z * z, x * y - z * w, x * z + y * w],
        [x * y + z * w, 1.0 - x * x - z * z, y * z - x * w],
        [x * z - y * w, y * z + x * w, 1.0 - x * x - y * y],
    ]
}

fn rotate(rotation: &Rotation, tensor: &Tensor) -> Tensor {
    let full = full_tensor(tensor);
    let entry = |i: usize, j: usize| (0..9).map(|k| rotation[i][k / 3] * full[k] * rotation[j][k % 3]).sum::<f64>();
    [entry(0, 0), entry(1, 1), SQRT_2 * entry(0, 1), entry(2, 2), SQRT_2 * entry(1, 2), SQRT_2 * entry(0, 2)]
}

/// Principal values of order one, which often coincide or nearly do.
fn principal(rng: &mut Rng) -> [f64; 3] {
    let mut values = [signed(rng), signed(rng), signed(rng)];
    match rng.u8(..8) {
        0 | 1 => values[1] = values[0],
        2 => values[1] = values[0] + 1e-11 * signed(rng),
        3 => values = [values[0]; 3],
        _ => {}
    }
    rng.shuffle(&mut values);
    values
}

fn tensor(kind: Kind, size: f64, rng: &mut Rng) -> Tensor {
    let [x, y, z] = principal(rng).map(|value| size * value);
    let turned = rotate(&rotation(kind, rng), &[x, y, 0.0, z, 0.0, 0.0]);
    from_fn(|i| if i < kind.components() { turned[i] } else { 0.0 })
}

fn strain(law: &Law, rng: &mut Rng) -> Tensor {
    tensor(law.kind, YIELD_STRAIN * 10f64.powf(2.5 * rng.f64() - 1.0), rng)
}

fn apply(matrix: &Tangent, tensor: &Tensor) -> Tensor {
    matrix.map(|row| dot(&row, tensor))
}

fn minus(a: &Tensor, b: &Tensor) -> Tensor {
    combine(1.0, a, -1.0, b)
}

/// The size of the trial stress, which sets the rounding.
fn scale(law: &Law, strain: &Tensor) -> f64 {
    (3.0 * law.elasticity.bulk + 2.0 * law.elasticity.shear) * norm(strain)
}

#[test]
fn principal_values_are_accurate_when_they_coincide() {
    let mut rng = Rng::with_seed(2);
    for kind in [Kind::PlaneStrain, Kind::Solid].repeat(5000) {
        let mut values = principal(&mut rng);
        let turned = rotate(&rotation(kind, &mut rng), &[values[0], values[1], 0.0, values[2], 0.0, 0.0]);
        values.sort_by(|a, b| b.total_cmp(a));
        assert!(norm(&combine(1.0, &principal_values(&turned), -1.0, &values)) < 1e-14, "{values:?}");
    }
}

#[test]
fn hooke_gives_youngs_modulus_and_compliance_inverts_it() {
    for_all(|law, rng| {
        let strain = strain(law, rng);
        let back = apply(&law.compliance(), &apply(&law.hooke(), &strain));
        assert!(norm(&minus(&back, &strain)) < 1e-13 * norm(&strain));
        assert!((law.compliance()[0][0] * YOUNG - 1.0).abs() < 1e-14);
    });
}

#[test]
fn the_stress_is_admissible_and_on_the_surface_once_yielded() {
    for_all(|law, rng| {
        let strain = strain(law, rng);
        let strain = if rng.bool() { strain } else { strain.map(|component| 1e8 * component) };
        let (stress, _, yielded) = law.stress_and_tangent(&strain);
        assert_eq!(stress, law.stress(&strain));
        assert!(stress[law.kind.components()..].iter().all(|&component| component == 0.0));
        if yielded {
            assert!(law.yield_excess(&stress).abs() <= 1e-13 * norm(&stress), "{law:?} {strain:?}");
            assert!(norm(&strain) > 1.0 || (law.shear(&stress).utilisation() - 1.0).abs() < 1e-9, "{law:?} {strain:?}");
            assert!(law.shear(&apply(&law.hooke(), &strain)).utilisation() > 1.0);
        } else {
            assert!(norm(&minus(&stress, &apply(&law.hooke(), &strain))) <= 1e-14 * scale(law, &strain));
            assert!(law.yield_excess(&stress) <= 0.0 && law.shear(&stress).utilisation() <= 1.0, "{law:?} {strain:?}");
        }
    });
}

#[test]
fn the_projection_is_idempotent_nearest_and_monotone() {
    for_all(|law, rng| {
        let (a, b) = (strain(law, rng), strain(law, rng));
        let (stress, other) = (law.stress(&a), law.stress(&b));
        let elastic = apply(&law.compliance(), &stress);
        assert!(norm(&minus(&law.stress(&elastic), &stress)) <= 1e-12 * scale(law, &a), "{law:?} {a:?}");
        let slack = 1e-13 * (scale(law, &a) + scale(law, &b)) * (norm(&a) + norm(&b));
        assert!(dot(&minus(&a, &elastic), &minus(&other, &stress)) <= slack, "{law:?} {a:?}");
        assert!(dot(&minus(&a, &b), &minus(&stress, &other)) >= -slack);
    });
}

#[test]
fn the_stress_is_the_derivative_of_the_energy_and_the_tangent_of_the_stress() {
    for_all(|law, rng| {
        let strain = strain(law, rng);
        let step = tensor(law.kind, 1e-7 * norm(&strain), rng);
        let (ahead, behind) = (combine(1.0, &strain, 1.0, &step), minus(&strain, &step));
        let energy = |strain: &Tensor| {
            let stress = law.stress(strain);
            dot(&stress, strain) - 0.5 * dot(&stress, &apply(&law.compliance(), &stress))
        };
        let (stress, tangent, _) = law.stress_and_tangent(&strain);
        let slack = 1e-13 * scale(law, &strain);
        assert!((0.5 * (energy(&ahead) - energy(&behind)) - dot(&stress, &step)).abs() <= slack * norm(&strain));
        let change = combine(0.5, &law.stress(&ahead), -0.5, &law.stress(&behind));
        assert!(norm(&minus(&change, &apply(&tangent, &step))) <= slack, "{law:?} {strain:?}");
        assert_eq!(tangent, from_fn(|i| from_fn(|j| tangent[j][i])));
    });
}

#[test]
fn lanes_give_the_stress_of_each_strain() {
    for_all(|law, rng| {
        let strains: [Tensor; LANES] = from_fn(|lane| if lane == 0 { [0.0; 6] } else { strain(law, rng) });
        let mut stresses = [Lane::ZERO; 6];
        law.stress_in_lanes(&from_fn(|k| Lane(strains.map(|strain| strain[k]))), &mut stresses);
        for (lane, strain) in strains.iter().enumerate() {
            let difference = minus(&stresses.map(|component| component.0[lane]), &law.stress(strain));
            assert!(norm(&difference) <= 1e-13 * scale(law, strain), "{law:?} at {strain:?}");
        }
    });
}

#[test]
fn rotating_the_strain_rotates_the_stress() {
    for_all(|law, rng| {
        let (strain, rotation) = (strain(law, rng), rotation(law.kind, rng));
        let error = minus(&law.stress(&rotate(&rotation, &strain)), &rotate(&rotation, &law.stress(&strain)));
        assert!(norm(&error) <= 1e-13 * scale(law, &strain), "{law:?} {strain:?}");
    });
}

#[test]
fn plane_stress_is_the_solid_with_a_free_thickness() {
    for_all(|law, rng| {
        if law.kind != Kind::PlaneStress {
            return;
        }
        let (strain, solid) = (strain(law, rng), Law { kind: Kind::Solid, ..*law });
        let with_thickness = |zz| solid.stress(&[strain[0], strain[1], strain[2], zz, 0.0, 0.0]);
        let mut bracket = [-1e4 * norm(&strain), 1e4 * norm(&strain)];
        for _ in 0..70 {
            let middle = 0.5 * (bracket[0] + bracket[1]);
            bracket[usize::from(with_thickness(middle)[3] >= 0.0)] = middle;
        }
        let error = minus(&with_thickness(bracket[1]), &law.stress(&strain));
        assert!(norm(&error) <= 1e-11 * scale(law, &strain), "{law:?} {strain:?}");
    });
}

#[test]
fn dissipation_bounds_all_work_and_equals_that_of_plastic_flow() {
    for_all(|law, rng| {
        let (a, b) = (strain(law, rng), strain(law, rng));
        let (stress, Dissipation { power, violation }) = (law.stress(&a), law.dissipation(None, &b));
        let pressure = if law.criterion == Criterion::Elastic { norm(&stress) } else { trace(&stress).abs() / 3.0 };
        assert!(dot(&stress, &b) <= power + pressure * violation + 1e-13 * norm(&stress) * norm(&b), "{law:?} {b:?}");

        let plastic = minus(&a, &apply(&law.compliance(), &stress));
        let Dissipation { power, violation } = law.dissipation(None, &plastic);
        assert!(violation <= 1e-12 * norm(&a), "{law:?} {a:?}");
        let slack = 1e-11 * (norm(&stress) + law.stress_scale()) * norm(&a);
        assert!((power - dot(&stress, &plastic)).abs() <= slack, "{law:?} {a:?}");
    });
}

#[test]
fn first_yield_ends_on_the_surface() {
    for_all(|law, rng| {
        let share = [0.0, 0.7, 1.0][rng.usize(..3)];
        let start = law.stress(&strain(law, rng)).map(|component| share * component);
        let increment = tensor(law.kind, 3.0, rng);
        let factor = first_yield(|stress| law.shear(stress), &start, &increment);
        let end = combine(1.0, &start, factor.min(1e20), &increment);
        let (excess, slack) = (law.yield_excess(&end), 1e-12 * (norm(&start) + norm(&end)));
        assert!(factor >= 0.0 && excess <= slack, "{law:?} {start:?} {increment:?}");
        if factor.is_finite() {
            let beyond = combine(1.0, &end, 1e-3 * (1.0 + factor), &increment);
            assert!(excess >= -slack && law.yield_excess(&beyond) > -slack, "{law:?} {start:?} {increment:?}");
        }
    });
}

/// The least eigenvalue of h + M x, with the spares at their first values.
fn depth_in_cones(conic: &Conic, stress: &Tensor) -> f64 {
    let [greatest, _, least] = principal_values(stress);
    let spares = conic.spares.iter().map(|own| own.greatest * greatest + own.least * least + own.strength);
    let x = Vec::from_iter(spares.chain(*stress));
    let mut rows =
        Vec::from_iter(conic.rows.iter().map(|(h, m)| h + m.iter().zip(&x).map(|(m, x)| m * x).sum::<f64>()));
    if let Some(curve) = &conic.curve {
        let centre = x[curve.pair[0]].midpoint(x[curve.pair[1]]);
        let face = curve.envelope.tangent(centre).0;
        rows[curve.row] += face.height - face.sin * centre;
    }
    let mut rows = rows.into_iter();
    let depth = |&cone: &Cone| match (cone, Vec::from_iter(rows.by_ref().take(cone.rows()))) {
        (Cone::Lorentz(_), s) => s[0] - s[1..].iter().fold(0.0, |length: f64, &own| length.hypot(own)),
        (Cone::Semidefinite, s) => principal_values(&from_fn(|k| s[k]))[2],
        (Cone::Orthant(_), s) => s.into_iter().fold(f64::INFINITY, f64::min),
    };
    conic.cones.iter().map(depth).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_cones_the_yield_function_and_the_dissipation_are_of_one_set() {
    for_materials(|mut material, kind, rng| {
        // In 3D a spare's first value does not allow for a cut-off.
        let has_cut_off = material.strength.is_shear() && kind != Kind::Solid && rng.bool();
        material.options.tensile_strength = has_cut_off.then(|| 8.0 * rng.f64());
        let medium = Medium::new(&material, kind, 1.0, Fit::Exact, 0.0);
        let stress = tensor(kind, 12.0 * rng.f64(), rng);
        let is_admissible = medium.yield_excess(&stress) <= 0.0;
        assert_eq!(depth_in_cones(&medium.conic(Law::conic), &stress) > -1e-12, is_admissible, "{material:?} {kind:?}");
        let mut strain = tensor(kind, 1.0, rng);
        // Clay knows no strain out of its plane.
        strain[3] *= f64::from(!matches!(material.strength, Strength::AnisotropicClay(_)));
        let Dissipation { power, violation } = medium.dissipation(&strain);
        let most = power + norm(&stress) * violation + 1e-12;
        assert!(!is_admissible || dot(&stress, &strain) <= most, "{material:?} {kind:?}");
    });
}

#[test]
fn closed_forms_of_strength() {
    let (shear, tension) = ([0.0, 0.0, SQRT_2, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    let (sin, cos) = 30f64.to_radians().sin_cos();
    for (strength, direction, expected) in [
        (Strength::VonMises { yield_stress: 10.0 }, tension, 10.0),
        (Strength::Tresca { yield_stress: 10.0 }, shear, 5.0),
        (Strength::Energy { gamma: 0.2 }, tension, 0.2 * YOUNG.sqrt()),
        (Strength::MohrCoulomb(soil(5.0, 30.0)), tension.map(|part| -part), 10.0 * cos / (1.0 - sin)),
        (Strength::MohrCoulomb(soil(5.0, 30.0)), IDENTITY, 5.0 * cos / sin),
        (Strength::DruckerPrager(soil(5.0, 30.0)), IDENTITY, 5.0 * cos / sin),
    ] {
        let law = law(strength, 0.3, Kind::Solid, 1.0);
        assert!(
            (first_yield(|stress| law.shear(stress), &[0.0; 6], &direction) / expected - 1.0).abs() < 1e-14,
            "{law:?}"
        );
        assert!(
            (first_yield(|stress| law.shear(stress), &[0.0; 6], &shear) / law.stress_scale() - 1.0).abs() < 1e-14,
            "{law:?}"
        );
        let on_surface = direction.map(|part| expected * part);
        assert_eq!(
            (first_yield(|stress| law.shear(stress), &on_surface, &direction), law.shear(&on_surface).utilisation()),
            (0.0, 1.0)
        );
    }
}

#[test]
fn drucker_prager_dissipates_as_mohr_coulomb_in_plane_strain() {
    let sin = 25f64.to_radians().sin();
    let flow = [1.0 + sin, sin - 1.0, 0.0, 0.0, 0.0, 0.0];
    for strength in [Strength::MohrCoulomb(soil(5.0, 25.0)), Strength::DruckerPrager(soil(5.0, 25.0))] {
        let Dissipation { power, violation } = law(strength, 0.3, Kind::PlaneStrain, 1.0).dissipation(None, &flow);
        assert!((power - 10.0 * 25f64.to_radians().cos()).abs() < 1e-13 && violation < 1e-15);
    }
}

#[test]
fn davis_factors_follow_their_definitions() {
    let b = |phi: f64, psi: f64| phi.cos() * psi.cos() / (1.0 - phi.sin() * psi.sin());
    let (phi, psi) = (40f64.to_radians(), 15f64.to_radians());
    let reduced = |angle: f64, reduction: f64| (angle.tan() / reduction).atan();
    for (davis, dilation_angle, reduction, factor) in [
        (Davis::A, 15.0, 1.5, b(phi, psi)),
        (Davis::B, 15.0, 1.5, b(reduced(phi, 1.5), reduced(psi, 1.5))),
        (Davis::B, 0.0, 1.0, phi.cos()),
        (Davis::C, 15.0, 1.5, b(reduced(phi, 1.5), psi)),
        (Davis::C, 15.0, 4.0, 1.0),
        (Davis::C, 40.0, 0.5, 1.0),
    ] {
        let soil = Soil { cohesion: 6.0, friction_angle: 40.0, dilation_angle, davis };
        let angle = reduced(phi, reduction / factor);
        let criterion = law(Strength::MohrCoulomb(soil), 0.3, Kind::Solid, reduction).criterion;
        let Criterion::MohrCoulomb(MohrCoulomb { sin_friction, strength }) = criterion else { panic!("{criterion:?}") };
        assert!((sin_friction - angle.sin()).abs() < 1e-14, "{soil:?}");
        assert!((strength - 12.0 * factor / reduction * angle.cos()).abs() < 1e-13, "{soil:?}");
    }
}
