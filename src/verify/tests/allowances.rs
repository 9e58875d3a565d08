//! What residuals and misses of the flow rule cost.

use job::{Fix, Kind, Soil, Strength};
use model::certificate::Degrees;

use super::case::*;

fn format_2(strength: Strength) -> Case {
    block_of(strength, Kind::PlaneStrain, Some(Degrees { stress: 2, mechanism: 3 }), 0.0)
}

#[test]
fn a_residual_costs_a_thousand_times_its_share_up_to_one_percent() {
    let block = format_2(TRESCA);
    let short_by = |residual: f64, share: f64| {
        verdict(&block, |e| {
            e.set_stress(|_| [0.0, -10.0 * (1.0 - residual), 0.0, 0.0, 0.0, 0.0]);
            e.claim.lower = Some(10.0 * (1.0 - share));
        })
    };
    for (residual, share) in [(0.0, 1e-6), (9e-10, 1e-6), (1e-8, 1e-5), (9.9e-6, 9.9e-3)] {
        assert_eq!(short_by(residual, 1.001 * share), "holds");
        assert_eq!(short_by(residual, 0.999 * share), "the lower bound");
    }
    assert_eq!(short_by(1.01e-5, 0.5), "equilibrium on the facets");
}

#[test]
fn a_negative_bound_moves_down_and_no_load_needs_no_stress() {
    let mut block = format_2(TRESCA);
    block.set_stress(|_| [0.0, 10.0, 0.0, 0.0, 0.0, 0.0]);
    block.claim.carried = Some(-10.0);
    assert_eq!(verdict(&block, |e| e.claim.lower = Some(-10.000_011)), "holds");
    assert_eq!(verdict(&block, |e| e.claim.lower = Some(-10.000_009)), "the lower bound");
    claim_exactly(&mut block.claim, 0.0);
    block.claim.upper = None;
    assert_eq!(verdict(&block, |_| ()), "equilibrium on the facets");
    assert_eq!(verdict(&block, |e| e.stress.values.fill(0.0)), "holds");
}

#[test]
fn the_pressure_allowance_follows_the_loads_and_not_the_strongest_material() {
    let mut block = format_2(TRESCA);
    assert_eq!(verdict(&block, |e| e.claim.pressure_allowance = 999.0), "the pressure allowance");
    block.claim.model.materials.push(material(Strength::Tresca { yield_stress: 1e9 }));
    assert_eq!(verdict(&block, |e| e.claim.pressure_allowance = 1001.0), "holds");
}

/// The block slides off its supports, and swells by a share that the flow rule forbids.
#[test]
fn a_miss_is_charged_at_the_allowance_or_by_the_cells_own_strength() {
    const SWELLING: f64 = 1e-6;
    let mut block = format_2(TRESCA);
    block.claim.lower = None;
    block.claim.model.supports.fill(Fix::Components([false; 3]));
    block.set_mechanism(|[x, y, _]| [SWELLING * x, -1.0 + SWELLING * (y - SIZE[1]), 0.0]);
    // The deviator's principal values are 1/3, 1/3 and −2/3 of the swelling, and the shear strength is 5.
    for (allowance, pressure) in [(1.0, 500.0), (2000.0, 2000.0)] {
        block.claim.pressure_allowance = allowance;
        let proved = SIZE[1] * SWELLING * (5.0 * 4.0 / 3.0 + 2.0 * pressure);
        assert_upper_between(&block, proved * (1.0 - 1e-6), proved * (1.0 + 1e-6));
    }
}

#[test]
fn sand_may_not_break_its_flow_rule_even_under_no_load() {
    let mut sand = format_2(Strength::MohrCoulomb(Soil { cohesion: 0.0, ..SOIL }));
    (sand.claim.lower, sand.claim.upper, sand.claim.pressure_allowance) = (None, Some(0.0), 0.0);
    assert_eq!(verdict(&sand, |_| ()), "holds");
    assert_eq!(verdict(&sand, |e| e.set_mechanism(|[_, y, _]| [0.0, -y, 0.0])), "the flow rule");
}
