//! Strength reduction, and Davis's three equivalent materials.

use crate::common::{Job, check_each, pairs};
use crate::models::Criterion::{self, *};
use crate::models::{CRITERIA, KINDS, METHODS, block, passive_ratio, root, slope};

fn reducing(job: Job) -> Job {
    job.set("analysis.type=strength_reduction")
}

fn with_dilation(job: Job, psi: f64, davis: &str) -> Job {
    job.set(&format!("material.0.dilation_angle={psi}")).set(&format!("material.0.davis={davis}"))
}

/// The associated material that stands for c, φ and ψ reduced by λ.
fn reduced([c, phi, psi]: [f64; 3], davis: &str, lambda: f64) -> Criterion {
    let [phi, psi] = [phi, psi].map(f64::to_radians);
    let reduce = |angle: f64| (angle.tan() / lambda).atan();
    let ratio = |phi: f64, psi: f64| phi.cos() * psi.cos() / (1.0 - phi.sin() * psi.sin());
    let b = match davis {
        "A" => ratio(phi, psi),
        "B" => ratio(reduce(phi), reduce(psi)),
        _ => ratio(reduce(phi).max(psi), psi),
    };
    MohrCoulomb(b * c / lambda, (b * phi.tan() / lambda).atan().to_degrees())
}

#[test]
fn a_block_has_its_exact_factor_above_and_below_one() {
    check_each(
        pairs(&CRITERIA[1..], &[1.0, 9.0]).into_iter().zip(KINDS.iter().cycle()),
        |((criterion, load), kind)| {
            let weakened = |lambda: f64| {
                let angle = |phi: f64| (phi.to_radians().tan() / lambda).atan().to_degrees();
                match criterion {
                    VonMises(stress) => VonMises(stress / lambda),
                    Tresca(stress) => Tresca(stress / lambda),
                    MohrCoulomb(c, phi) => MohrCoulomb(c / lambda, angle(phi)),
                    DruckerPrager(c, phi) => DruckerPrager(c / lambda, angle(phi)),
                    Energy(_) | Elastic => unreachable!(),
                }
            };
            let exact = root([0.01, 100.0], |lambda| 1.0 - weakened(lambda).thresholds(kind, [0.0, -load])[1]);
            let run = reducing(block(kind, criterion)).load(&format!("boundary = 'y1'; pressure = {load}")).analyse(1);
            run.assert_near("factor_of_safety", exact, 1e-3);
            assert!(run.value("limit").is_null() && (exact > 1.0) == (load == 1.0), "{run}");
        },
    );
}

#[test]
fn sand_has_the_ratio_of_its_friction_to_the_friction_in_use() {
    check_each(pairs(&[20.0, 45.0], &METHODS), |(in_use, method)| {
        let job = reducing(block("plane_strain", MohrCoulomb(0.0, 35.0)))
            .load("boundary = 'x1'; pressure = 1; scaled = false")
            .load(&format!("boundary = 'y1'; pressure = {}", passive_ratio(in_use)));
        let run = job.set(&format!("solver.method={method}")).analyse(1);
        run.assert_near("factor_of_safety", 35f64.to_radians().tan() / f64::to_radians(in_use).tan(), 1e-3);
    });
}

#[test]
fn davis_materials_have_their_exact_factors() {
    // Under the least load the reduced φ falls below ψ, where C differs most.
    let soil = [2.0, 40.0, 15.0];
    check_each(pairs(&["A", "B", "C"], &[1.0, 4.0, 12.0]), |(davis, load)| {
        let exact = root([0.01, 100.0], |lambda| 1.0 - reduced(soil, davis, lambda).yield_factor([0.0, -load, 0.0]));
        let job = with_dilation(block("plane_strain", MohrCoulomb(soil[0], soil[1])), soil[2], davis);
        let run = reducing(job).load(&format!("boundary = 'y1'; pressure = {load}")).analyse(1);
        run.assert_near("factor_of_safety", exact, 1e-3);
    });
}

#[test]
fn with_davis_c_a_load_can_be_too_great_for_any_factor() {
    assert!(reduced([2.0, 40.0, 15.0], "C", 1e-9).yield_factor([0.0, -20.0, 0.0]) < 1.0);
    let job = with_dilation(block("plane_strain", MohrCoulomb(2.0, 40.0)), 15.0, "C");
    reducing(job).load("boundary = 'y1'; pressure = 20").run(1).ended("collapsed");
}

#[test]
fn a_limit_load_takes_davis_material_at_full_strength() {
    let job = with_dilation(block("solid", MohrCoulomb(2.0, 40.0)), 5.0, "C").load("boundary = 'y1'; pressure = 1");
    job.analyse(1).assert_near("limit", reduced([2.0, 40.0, 5.0], "A", 1.0).yield_factor([0.0, -1.0, 0.0]), 1e-3);
}

#[test]
fn a_slope_reduced_by_its_factor_is_at_its_limit() {
    let soils = [("A", [2.0, 30.0, 5.0]), ("B", [0.6, 20.0, 0.0]), ("C", [2.0, 30.0, 10.0])];
    check_each(soils.into_iter().zip(1..), |((davis, soil), ranks)| {
        let job = reducing(with_dilation(slope(MohrCoulomb(soil[0], soil[1])), soil[2], davis));
        let factor = job.analyse(ranks).number("factor_of_safety");
        assert_eq!(factor < 1.0, davis == "B", "{factor}");
        let limit =
            |lambda| slope(reduced(soil, davis, lambda)).set("analysis.tolerance=1e-5").analyse(1).number("limit");
        let (stronger, weaker) = (limit(factor * (1.0 - 1e-3)), limit(factor * (1.0 + 1e-3)));
        assert!(stronger >= 1.0 && weaker <= 1.0, "the limits on either side of {factor} are {stronger} and {weaker}");
    });
}

#[test]
fn the_methods_agree_on_a_slope() {
    let job = reducing(slope(MohrCoulomb(2.0, 20.0)));
    let factor = job.set("analysis.tolerance=1e-5").analyse(1).number("factor_of_safety");
    check_each(METHODS, |method| {
        job.set(&format!("solver.method={method}")).analyse(1).assert_near("factor_of_safety", factor, 1e-3);
    });
}
