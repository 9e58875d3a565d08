//! Loads, supports and strength reduction at the lowest degrees, and false proofs.

use job::{Action, Davis, Fix, Goal, Kind, Soil, Strength};
use mesh::{Role, Tag};
use model::Load;

use super::case::*;
use crate::algebra::{Vector, dot, plus};

#[test]
fn forces_tractions_and_fixed_loads_add_up() {
    for kind in KINDS {
        let mut block = block(TRESCA, kind);
        let area = if kind == Kind::Solid { SIZE[0] * SIZE[2] } else { SIZE[0] };
        tag(&mut block.mesh, Role::Load(1), kind.dim(), |point| point[1] == SIZE[1]);
        block.claim.model.loads = vec![
            Load { action: Action::Force([0.0, -2.0 * area, 0.0]), slope: None, scaled: true },
            Load { action: Action::Traction([0.0, -4.0, 0.0]), slope: None, scaled: false },
        ];
        claim_exactly(&mut block.claim, 3.0);
        assert_sharp(&block);
    }
}

#[test]
fn rollers_hold_a_turned_block() {
    for kind in KINDS {
        let (mut block, (sin, cos)) = (block(TRESCA, kind), 0.4f64.sin_cos());
        let (x, y) = ([cos, sin, 0.0], [-sin, cos, 0.0]);
        let turn = |point: Vector| plus(plus([0.0, 0.0, point[2]], point[0], x), point[1], y);
        block.mesh.cells.iter_mut().for_each(|cell| cell.corners = cell.corners.map(turn));
        block.claim.model.supports.fill(Fix::Normal);
        block.set_stress(|_| [sin * sin, cos * cos, 0.0, -sin * cos, 0.0, 0.0].map(|s| -10.0 * s));
        let velocity = |point| turn([dot(point, x), -dot(point, y), 0.0]);
        block.set_mechanism(velocity);
        assert_sharp(&block);
        let lift = |e: &mut Case| e.set_mechanism(|point| plus(velocity(point), 1e-9, y));
        assert_eq!(verdict(&block, lift), "the mechanism's supports");
        // A roller takes no shear.
        let drag = |e: &mut Case| {
            e.claim.model.loads.push(Load { action: Action::Traction(x), slope: None, scaled: false });
            tag(&mut e.mesh, Role::Load(1), kind.dim(), |point| dot(point, y).abs() < 1e-12);
        };
        assert_eq!(verdict(&block, drag), "equilibrium on the facets");
    }
}

/// σyy = −γ (H − y) reaches the strength at γH = σy. The velocity (x (H − y), y²/2 − Hy) keeps the volume.
#[test]
fn a_column_under_its_weight_has_a_linear_stress_and_a_quadratic_mechanism() {
    for kind in KINDS {
        let (mut column, [_, height, _]) = (block(TRESCA, kind), SIZE);
        column.claim.model.loads[0].action = Action::Gravity([0.0, -1.0, 0.0]);
        claim_exactly(&mut column.claim, 10.0 / (2.0 * height));
        column.set_stress(|[_, y, _]| [0.0, 10.0 * (y / height - 1.0), 0.0, 0.0, 0.0, 0.0]);
        column.set_mechanism(|[x, y, _]| [x * (height - y), y * (y / 2.0 - height), 0.0]);
        let power = |[x, y, _]: Vector| 10.0 * (height - y).hypot(x / 2.0);
        let corners = column.mesh.cells.iter().flat_map(|cell| &cell.corners[..=kind.dim()]);
        let mean_power = corners.clone().map(|&point| power(point)).sum::<f64>() / corners.count() as f64;
        let upper = mean_power / (2.0 * height * height / 3.0);
        assert!(upper > 10.0 / (2.0 * height));
        assert_eq!(verdict(&column, |e| e.claim.upper = Some(upper * (1.0 + 1e-9))), "holds");
        assert_eq!(verdict(&column, |e| e.claim.upper = Some(upper * (1.0 - 1e-9))), "the upper bound");
        assert_eq!(verdict(&column, |e| e.claim.model.materials[0].unit_weight = 2.001), "equilibrium in the cells");
    }
}

#[test]
fn strength_reduction_follows_davis() {
    let b = |phi: f64, psi: f64| phi.cos() * psi.cos() / (1.0 - phi.sin() * psi.sin());
    for (davis, reduction) in [(Davis::A, 1.5), (Davis::B, 1.5), (Davis::B, 0.8), (Davis::C, 1.5), (Davis::C, 4.0)] {
        let (phi, psi) = (30f64.to_radians(), 10f64.to_radians());
        let reduced = |angle: f64| (angle.tan() / reduction).atan();
        let share = match davis {
            Davis::A => b(phi, psi),
            Davis::B => b(reduced(phi), reduced(psi)),
            Davis::C => b(reduced(phi).max(psi), psi),
        } / reduction;
        let (sin, cos) = (share * phi.tan()).atan().sin_cos();
        let pressure = 2.0 * share * SOIL.cohesion * cos / (1.0 - sin);

        let mut block = block(Strength::MohrCoulomb(Soil { dilation_angle: 10.0, davis, ..SOIL }), Kind::PlaneStrain);
        block.claim.goal = Goal::StrengthReduction;
        block.claim.model.loads[0].action = Action::Pressure(pressure);
        block.set_stress(|_| [0.0, -pressure, 0.0, 0.0, 0.0, 0.0]);
        // The apex does not move with λ, so the exact mechanism dissipates just the loads' work at any larger λ.
        // One that dilates a little less leaves room for rounding.
        let spread = (1.0 + sin) / (1.0 - sin) * (1.0 - 1e-11);
        block.set_mechanism(|[x, y, _]| [spread * x, -y, 0.0]);
        claim_exactly(&mut block.claim, reduction);
        assert_sharp(&block);
        assert_eq!(verdict(&block, |e| e.claim.carried = Some(reduction * 1.000_001)), "the lower bound");
        assert_eq!(verdict(&block, |e| e.claim.carried = Some(reduction * 1.001)), "the yield criterion");
        assert_eq!(verdict(&block, |e| e.claim.upper = Some(-reduction)), "numbers");
    }
}

#[test]
fn inner_facets_carry_loads_and_supports_and_so_do_held_cells() {
    // Only the cell above the diagonal is stressed, and a traction on the diagonal balances it.
    let mut block = block(TRESCA, Kind::PlaneStress);
    block.claim.upper = None;
    block.stress.values[..18].fill(0.0);
    assert_eq!(verdict(&block, |_| ()), "equilibrium on the facets");
    let on_diagonal = |e: &mut Case, role| e.mesh.cells[0].tags.push(Tag { corners: 0b101, role });
    let load = |e: &mut Case| {
        e.claim.model.loads.push(Load { action: Action::Force([0.0, SIZE[0], 0.0]), slope: None, scaled: true });
        on_diagonal(e, Role::Load(1));
    };
    assert_eq!(verdict(&block, load), "holds");
    assert_eq!(verdict(&block, |e| on_diagonal(e, Role::Support(1))), "holds");
    assert_eq!(verdict(&block, |e| on_diagonal(e, Role::Support(0))), "equilibrium on the facets");
    let hold = |e: &mut Case, corners| e.mesh.cells[0].tags.push(Tag { corners, role: Role::Support(1) });
    assert_eq!(verdict(&block, |e| hold(e, 0b111)), "holds");
    assert_eq!(verdict(&block, |e| [0b001, 0b100].into_iter().for_each(|c| hold(e, c))), "equilibrium on the facets");
}

#[test]
fn a_huge_pressure_does_not_hide_a_misfit() {
    let mut block = block(TRESCA, Kind::PlaneStrain);
    block.claim.upper = None;
    block.claim.model.materials[0].strength = Strength::Elastic;
    let inflated = |e: &mut Case, yy| e.set_stress(|_| [0.0, yy, 1e12, 0.0, 0.0, 0.0]);
    assert_eq!(verdict(&block, |e| inflated(e, -10.0)), "holds");
    assert_eq!(verdict(&block, |e| inflated(e, -9.99)), "the lower bound");
    assert_eq!(verdict(&block, |e| inflated(e, -9.8)), "equilibrium on the facets");
}

#[test]
fn a_false_mechanism_is_caught() {
    let block = block(TRESCA, Kind::Solid);
    let moving = |velocity: fn(Vector) -> Vector| verdict(&block, |e| e.set_mechanism(velocity));
    assert_eq!(moving(|_| [0.0; 3]), "the mechanism");
    assert_eq!(moving(|[x, y, _]| [-x, y, 0.0]), "the mechanism's work");
    assert_eq!(moving(|[x, y, _]| [x, -y - 1e-9, 0.0]), "the mechanism's supports");
    // Losing volume would dissipate less, if it were free.
    assert_eq!(moving(|[x, y, _]| [0.999 * x, -y, 0.0]), "the upper bound");
    assert_eq!(verdict(&block, |e| e.mechanism.values[1] += 1e-15), "the mechanism's continuity");
    assert_eq!(verdict(&block, |e| e.claim.pressure_allowance = 999.0), "the pressure allowance");
    assert_eq!(verdict(&block, |e| e.claim.model.materials[0].strength = Strength::Elastic), "the upper bound");
    let pin = |e: &mut Case| e.mesh.cells[0].tags.push(Tag { corners: 0b1000, role: Role::Support(0) });
    assert_eq!(verdict(&block, pin), "the mechanism's supports");
    let sand_for_free = |e: &mut Case| {
        e.claim.model.materials[0].strength = Strength::MohrCoulomb(Soil { cohesion: 0.0, ..SOIL });
        (e.claim.lower, e.claim.pressure_allowance) = (None, 0.0);
    };
    assert_eq!(verdict(&block, sand_for_free), "the pressure allowance");
}

#[test]
fn a_false_mesh_or_model_is_caught() {
    let block = block(TRESCA, Kind::PlaneStress);
    assert_eq!(verdict(&block, |e| e.mesh.cells[0].corners.swap(0, 1)), "the mesh");
    assert_eq!(verdict(&block, |e| e.mesh.cells[0].corners[0][0] = 1e-9), "the mesh");
    assert_eq!(verdict(&block, |e| e.mesh.cells.push(e.mesh.cells[0].clone())), "the mesh");
    assert_eq!(verdict(&block, |e| e.mesh.cells[0].tags.push(Tag { corners: 1, role: Role::Load(0) })), "the loads");
    assert_eq!(verdict(&block, |e| e.claim.model.kind = Kind::Axisymmetric), "damaged");
    assert_eq!(verdict(&block, |e| e.claim.model.materials[0].poisson = 0.5), "the model");
    assert_eq!(verdict(&block, |e| e.stress.values[2] = -1.0), "the plane stresses");
    assert_eq!(verdict(&block, |e| e.stress.values[4] = 1e-20), "the plane stresses");
    assert_eq!(verdict(&block, |e| e.claim.model.kind = Kind::Solid), "damaged");
    assert_eq!(verdict(&block, |e| e.claim.model.supports.clear()), "damaged");
    assert_eq!(verdict(&block, |e| e.mesh.cells[1].material = 1), "damaged");
    assert_eq!(verdict(&block, |e| e.mesh.cells[1].tags[0].corners = 0b1001), "damaged");
    assert_eq!(verdict(&block, |e| e.stress = e.mechanism.clone()), "damaged");
    assert_eq!(verdict(&block, |e| e.claim.carried = None), "damaged");
}

#[test]
fn no_number_may_be_missing_or_infinite() {
    let block = block(Strength::MohrCoulomb(SOIL), Kind::PlaneStrain);
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300] {
        (0..36).for_each(|i| assert_eq!(verdict(&block, |e| e.stress.values[i] = bad), "numbers"));
        (0..24).for_each(|i| assert_eq!(verdict(&block, |e| e.mechanism.values[i] = bad), "numbers"));
        assert_eq!(verdict(&block, |e| e.mesh.cells[1].corners[2][1] = bad), "numbers");
        assert_eq!(verdict(&block, |e| e.claim.upper = Some(bad)), "numbers");
        assert_eq!(verdict(&block, |e| e.claim.pressure_allowance = bad), "numbers");
        assert_eq!(verdict(&block, |e| e.claim.model.loads[0].action = Action::Pressure(bad)), "numbers");
    }
}
