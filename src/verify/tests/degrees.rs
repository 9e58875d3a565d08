//! Every degree, in the plane, in space and in axisymmetry.

use std::f64::consts::PI;

use job::{Action, Fix, Kind, Strength};
use mesh::{Role, Tag};
use model::certificate::Degrees;

use super::case::*;
use crate::bernstein::tuples;
use crate::power::mean_inverse_radius;

fn degrees(stress: usize, mechanism: usize) -> Option<Degrees> {
    Some(Degrees { stress, mechanism })
}

fn assert_overload_is_caught(block: &Case) {
    let scale = |e: &mut Case, by: f64| e.stress.values.iter_mut().for_each(|value| *value *= by);
    let with_claim = |e: &mut Case, by: f64| {
        scale(e, by);
        e.claim.carried = e.claim.carried.map(|carried| by * carried);
    };
    assert_eq!(verdict(block, |e| scale(e, 1.000_001)), "the lower bound");
    assert_eq!(verdict(block, |e| with_claim(e, 1.000_001)), "the lower bound");
    assert_eq!(verdict(block, |e| scale(e, 1.001)), "equilibrium on the facets");
    assert_eq!(verdict(block, |e| with_claim(e, 1.001)), "the yield criterion");
}

#[test]
fn coefficients_are_in_lexicographic_order() {
    assert_eq!(tuples(&[0, 1, 2], 2), [[0, 0], [0, 1], [0, 2], [1, 1], [1, 2], [2, 2]]);
    let quartic = tuples(&[0, 1, 2, 3], 4);
    assert!(quartic.len() == 35 && quartic.is_sorted_by(|a, b| a < b) && quartic.iter().all(|index| index.is_sorted()));
}

#[test]
fn a_block_has_its_exact_limit_for_every_degree_criterion_and_kind() {
    for (strength, kind) in STRENGTHS.into_iter().flat_map(|strength| KINDS.map(|kind| (strength, kind))) {
        for degrees in [None, degrees(1, 2), degrees(2, 3), degrees(3, 4)] {
            let block = block_of(strength, kind, degrees, 0.0);
            assert_sharp(&block);
            assert_overload_is_caught(&block);
        }
    }
}

/// Only κ keeps the upper bound from being exact, and the less so the further the body is from the axis.
#[test]
fn a_cylinder_and_a_tube_have_their_limit_for_every_degree_and_criterion() {
    for strength in STRENGTHS {
        for (degrees, start, excess) in [degrees(2, 2), degrees(2, 3), degrees(3, 4)]
            .into_iter()
            .flat_map(|degrees| [(degrees, 0.0, 0.6), (degrees, 100.0, 1e-4)])
        {
            let mut block = block_of(strength, Kind::Axisymmetric, degrees, start);
            let limit = block.claim.carried.unwrap();
            assert_upper_between(&block, limit, limit * (1.0 + excess));
            block.claim.upper = None;
            assert_eq!(verdict(&block, |e| e.claim.lower = Some(limit)), "the lower bound");
            assert_overload_is_caught(&block);
        }
    }
}

#[test]
fn other_degrees_are_damage() {
    let block = block(TRESCA, Kind::PlaneStrain);
    for (stress, mechanism) in [(0, 2), (4, 2), (1, 1), (1, 5), (usize::MAX, 2), (2, 2), (1, 3)] {
        assert_eq!(verdict(&block, |e| e.claim.degrees = Degrees { stress, mechanism }), "damaged");
    }
    assert_eq!(verdict(&block_of(TRESCA, Kind::Axisymmetric, degrees(1, 2), 0.0), |_| ()), "damaged");
}

/// An elastic body, held all round, under a body force of (2, −4).
fn clamped(kind: Kind, stress_degree: usize, start: f64) -> Case {
    let mut case = block_of(TRESCA, kind, degrees(stress_degree, 2), start);
    case.mesh.cells.iter_mut().for_each(|cell| cell.tags.clear());
    for (axis, size) in SIZE.into_iter().enumerate().take(kind.dim()) {
        for end in [0.0, size].map(|end| if axis == 0 { start + end } else { end }) {
            tag(&mut case.mesh, Role::Support(0), kind.dim(), |point| point[axis] == end);
        }
    }
    let model = &mut case.claim.model;
    (model.supports[0], model.materials[0].strength) = (Fix::Components([true; 3]), Strength::Elastic);
    model.loads[0].action = Action::Gravity([1.0, -2.0, 0.0]);
    claim_exactly(&mut case.claim, 1.0);
    case.claim.upper = None;
    case
}

/// It holds, and does not if the xx, yy or xy of the first cell's coefficient at this place is changed.
fn assert_balanced(case: &Case, place: usize) {
    assert_eq!(verdict(case, |_| ()), "holds");
    for value in [0, 1, 3].map(|component| 6 * place + component) {
        assert!(verdict(case, |e| e.stress.values[value] += 1.0).starts_with("equilibrium"), "{value}");
    }
    assert_eq!(verdict(case, |e| e.claim.model.materials[0].unit_weight = 2.1), "equilibrium in the cells");
}

#[test]
fn a_stress_of_full_degree_balances_a_body_force() {
    for (kind, k) in KINDS.into_iter().flat_map(|kind| [1, 2, 3].map(|k| (kind, k))) {
        let (mut case, n) = (clamped(kind, k as usize, 0.0), f64::from(k));
        let solid = f64::from(kind == Kind::Solid);
        case.set_stress(|[x, y, z]| {
            let xx = x.powi(k) + y.powi(k) - 2.0 * x;
            let yy = n * (n - 1.0) / 2.0 * x.powi((k - 2).max(0)) * y * y + 4.0 * y;
            let [zz, yz, xz] = [z.powi(k), -n * z.powi(k - 1) * y, 0.0].map(|value| solid * value);
            let from_yz = solid * n * (n - 1.0) / 2.0 * z.powi((k - 2).max(0)) * y * y;
            [xx, yy + from_yz, zz, -n * x.powi(k - 1) * y, yz, xz]
        });
        // The coefficient at corner 0 lies on the facet between the cells.
        assert_balanced(&case, 0);
    }
}

#[test]
fn a_revolved_stress_of_full_degree_balances_a_body_force() {
    for (k, start) in [(2, 0.0), (3, 0.0), (2, 5.0), (3, 5.0)] {
        let (mut case, cubic) = (clamped(Kind::Axisymmetric, k, start), f64::from(k == 3));
        case.set_stress(|[r, y, _]| {
            [3.0 * r, 2.0 * y - cubic * y * y, 8.0 * r + cubic * r * r, r + cubic * r * y, 0.0, 0.0]
        });
        let last = case.stress.width / 6 - 1;
        assert_balanced(&case, last);
        assert_eq!(verdict(&case, |e| e.stress.values[6 * last + 2] += 1.0), "equilibrium in the cells");
    }
}

/// u = (y^p, 0) shears one way only, so the mean over the coefficients is its exact dissipation.
#[test]
fn a_mechanism_of_full_degree_has_its_exact_dissipation_and_work() {
    for (kind, p) in KINDS.into_iter().flat_map(|kind| [2, 3, 4].map(|p| (kind, p))) {
        let mut case = block_of(TRESCA, kind, degrees(1, p as usize), 0.0);
        case.claim.lower = None;
        case.claim.model.supports[0] = Fix::Components([false, true, false]);
        case.set_mechanism(|[_, y, _]| [y.powi(p), 0.0, 0.0]);
        let by_weight = 5.0 * f64::from(p + 1) / (2.0 * SIZE[1]);
        for (action, limit) in [(Action::Traction([1.0, 0.0, 0.0]), 5.0), (Action::Gravity([1.0, 0.0, 0.0]), by_weight)]
        {
            case.claim.model.loads[0].action = action;
            assert_upper_between(&case, limit * (1.0 - 1e-9), limit * (1.0 + 1e-9));
        }
        // Inside the edge that all cells share.
        let shared = tuples(&Vec::from_iter(0..=kind.dim()), p as usize)
            .iter()
            .position(|index| index[0] == 0 && index[1..].iter().all(|&corner| corner == kind.dim()));
        let tear = |e: &mut Case| e.mechanism.values[kind.dim() * shared.unwrap()] += 1e-12;
        assert_eq!(verdict(&case, tear), "the mechanism's continuity");
    }
}

/// A tube from r = 10 to 12 is pulled along its outside, and moves by (r − 10)^(p − 1).
#[test]
fn a_sheared_tube_has_its_dissipation_and_work() {
    for p in [2, 3, 4] {
        let mut tube = block_of(TRESCA, Kind::Axisymmetric, degrees(2, p as usize), 10.0);
        tube.claim.lower = None;
        tube.mesh.cells.iter_mut().for_each(|cell| cell.tags.clear());
        tag(&mut tube.mesh, Role::Support(1), 2, |point| point[0] == 10.0);
        tag(&mut tube.mesh, Role::Load(0), 2, |point| point[0] == 12.0);
        tube.claim.model.loads[0].action = Action::Force([0.0, 24.0 * PI * SIZE[1], 0.0]);
        tube.set_mechanism(|[r, ..]| [0.0, (r - 10.0).powi(p - 1), 0.0]);
        let exact = 5.0 * (10.0 + 2.0 * f64::from(p - 1) / f64::from(p)) / 12.0;
        assert_upper_between(&tube, exact, 1.003 * exact);
    }
}

#[test]
fn the_axis_carries_no_stress_and_no_load_and_does_not_move() {
    let mut cylinder = block_of(TRESCA, Kind::Axisymmetric, degrees(2, 3), 0.0);
    cylinder.claim.upper = Some(20.0);
    // The first coefficient is at the origin.
    assert_eq!(verdict(&cylinder, |e| e.stress.values[..4].copy_from_slice(&[1e9, -1e9, 0.0, 1e9])), "holds");
    let slide = |e: &mut Case| e.mechanism.values.iter_mut().step_by(2).for_each(|radial| *radial += 1e-12);
    assert_eq!(verdict(&cylinder, slide), "the mechanism on the axis");
    let load_the_axis = |e: &mut Case| {
        e.mesh.cells[1].tags = vec![Tag { corners: 0b110, role: Role::Load(0) }];
        e.claim.model.loads[0].action = Action::Force([0.0, -1.0, 0.0]);
    };
    assert_eq!(verdict(&cylinder, load_the_axis), "the loads");
    let mirror_zeros = |e: &mut Case| {
        let corners = e.mesh.cells.iter_mut().flat_map(|cell| &mut cell.corners);
        corners.filter(|corner| corner[0] == 0.0).for_each(|corner| corner[0] = -0.0);
        e.claim.upper = Some(10.0);
    };
    assert_eq!(verdict(&cylinder, mirror_zeros), "the upper bound");
    assert_eq!(verdict(&block_of(TRESCA, Kind::Axisymmetric, degrees(2, 2), -1.0), |_| ()), "the mesh");
}

#[test]
fn kappa_is_above_the_mean_of_the_inverse_radius_and_near_it() {
    const STEPS: usize = 120;
    for radii in [[0.0, 0.0, 1.0], [0.0, 1.0, 2.0], [1e-3, 1.0, 0.5], [1.0, 2.0, 3.0]] {
        for index in (2..=4).flat_map(|degree| tuples(&[0, 1, 2], degree)) {
            if index.iter().all(|&corner| radii[corner] == 0.0) {
                continue;
            }
            // The midpoint rule on a square that is collapsed onto the triangle.
            let (mut integral, mut mass) = (0.0, 0.0);
            for step in 0..STEPS * STEPS {
                let [s, t] = [step / STEPS, step % STEPS].map(|i| (i as f64 + 0.5) / STEPS as f64);
                let shares = [1.0 - s, s * (1.0 - t), s * t];
                let density = s * index.iter().map(|&corner| shares[corner]).product::<f64>();
                integral += density / (0..3).map(|i| shares[i] * radii[i]).sum::<f64>();
                mass += density;
            }
            // With an edge on the axis κ is exact, so the rule's own error shows.
            let ratio = mean_inverse_radius(radii, &index) / (integral / mass);
            let window = if radii[0] == 1.0 { 1.0..1.05 } else { 0.999..1e3 };
            assert!(window.contains(&ratio), "{ratio} for {index:?} with {radii:?}");
        }
    }
}
