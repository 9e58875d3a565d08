//! The path ψ(α): its points, thresholds and energies, and the ways to step along it.

use crate::common::{Job, assert_all_close, assert_close, check_each, pairs, path_rows};
use crate::models::Criterion::{MohrCoulomb, VonMises};
use crate::models::{METHODS, POISSON, YOUNG, block, punch, root, shallow_slide};

const YIELD_STRESS: f64 = 3.0;
/// Of the unit block in plane strain.
const STIFFNESS: f64 = YOUNG / (1.0 - POISSON * POISSON);

pub fn stretched_block() -> Job {
    block("plane_strain", VonMises(YIELD_STRESS)).load("boundary = 'y1'; traction = [0, 1]")
}

/// Its principal stresses at the strain α: Hencky's law, with the lateral strain that leaves the side free.
pub fn exact_stress(alpha: f64) -> [f64; 3] {
    let stress = |lateral: f64| {
        let (strain, trace) = ([lateral, alpha, 0.0], lateral + alpha);
        let deviator = strain.map(|strain| YOUNG / (1.0 + POISSON) * (strain - trace / 3.0));
        let excess = (1.5 * deviator.iter().map(|s| s * s).sum::<f64>()).sqrt() / YIELD_STRESS;
        deviator.map(|s| s / excess.max(1.0) + YOUNG / (3.0 - 6.0 * POISSON) * trace)
    };
    stress(root([-alpha, 0.0], |lateral| stress(lateral)[0]))
}

fn assert_on_exact_path(job: &Job, tolerance: f64) {
    let rows = path_rows(&job.output());
    assert!(!rows.is_empty());
    for row in rows {
        let (alpha, [_, axial, normal]) = (row["alpha"], exact_stress(row["alpha"]));
        let complementary = (axial * axial + normal * normal - 2.0 * POISSON * axial * normal) / (2.0 * YOUNG);
        let at = |name| format!("{name} at α = {alpha} in {}", job.output().display());
        assert_close(&at("ζ"), row["zeta"], axial, tolerance);
        assert_close(&at("the stored energy"), row["stored_energy"], axial * alpha - complementary, 3.0 * tolerance);
        // σ_zz moves ζ only in the second order, and this energy in the first.
        assert_close(&at("the complementary energy"), row["complementary_energy"], complementary, tolerance.sqrt());
    }
}

#[test]
fn the_adaptive_path_is_exact_and_finds_the_end_of_proportionality() {
    let end = root([1e-4, 1e-2], |alpha| 0.99 * STIFFNESS * alpha - exact_stress(alpha)[1]);
    check_each(pairs(&METHODS, &[1e-3, 1e-4]), |(method, tolerance)| {
        let job =
            stretched_block().set(&format!("solver.method={method}")).set(&format!("analysis.tolerance={tolerance}"));
        let run = job.solve(1);
        run.assert_near("zeta_proportional", exact_stress(end)[1], tolerance);
        run.assert_near("limit", 2.0 * YIELD_STRESS / 3f64.sqrt(), tolerance);
        assert!(run.number("limit_error") <= tolerance && run.column("alpha").is_sorted_by(|a, b| a < b), "{run}");
        assert_on_exact_path(&job, tolerance);
    });
}

#[test]
fn alphas_gives_exactly_its_points_and_no_limit() {
    let alphas = [0.0005, 0.0016, 0.002, 0.01, 1.0];
    check_each(METHODS, |method| {
        let job = stretched_block().set(&format!("solver.method={method}")).set("analysis.tolerance=1e-6");
        let run = job.set(&format!("continuation.alphas={alphas:?}")).solve(1);
        assert_eq!(run.column("alpha"), alphas);
        assert!(run.value("limit").is_null(), "{run}");
        assert_eq!(run.column("plastic_share"), [0.0, 1.0, 1.0, 1.0, 1.0], "{run}");
        assert_on_exact_path(&job, 1e-6);
    });
}

#[test]
fn a_schedule_ends_each_stage_at_its_until() {
    let job = stretched_block().set("continuation.schedule=[{until=0.003, step=0.001}, {until=0.008, step=0.002}]");
    let (seen, expected) = (job.solve(2).column("alpha"), [0.001, 0.002, 0.003, 0.005, 0.007, 0.008]);
    assert_eq!(seen.len(), expected.len(), "{seen:?}");
    seen.into_iter().zip(expected).for_each(|(seen, expected)| assert_close("α", seen, expected, 1e-12));
    assert_on_exact_path(&job, 1e-3);
}

#[test]
fn zetas_gives_the_states_at_its_factors() {
    let zetas = [1.0, 3.4, 3.46];
    check_each(METHODS, |method| {
        let job = stretched_block().set(&format!("solver.method={method}"));
        let run = job.set(&format!("continuation.zetas={zetas:?}")).analyse(1);
        assert_eq!(run.column("zeta"), zetas);
        for (alpha, zeta) in run.column("alpha").into_iter().zip(zetas) {
            assert_close("α", alpha, root([1e-5, 1.0], |alpha| exact_stress(alpha)[1] - zeta), 1e-3);
        }
    });
}

#[test]
fn each_method_meets_the_tolerance_on_the_limit_and_on_every_point() {
    check_each([VonMises(1.0), MohrCoulomb(1.0, 10.0)], |criterion| {
        let job = punch([8, 4], criterion);
        let close = job.set("analysis.tolerance=1e-6");
        let limit = close.analyse(1).number("limit");
        for method in METHODS {
            let run = job.set(&format!("solver.method={method}")).analyse(1);
            run.assert_near("limit", limit, 1e-3);
            let again = close.set(&format!("continuation.alphas={:?}", run.column("alpha"))).analyse(1);
            assert_all_close(&format!("a ζ of {run}"), &run.column("zeta"), &again.column("zeta"), 1e-3);
        }
    });
}

#[test]
fn the_table_the_summary_and_the_closing_words_agree() {
    let job = punch([8, 4], VonMises(1.0));
    let run = job.solve(2);
    let rows = path_rows(&job.output());
    for name in ["alpha", "zeta", "stored_energy", "complementary_energy", "plastic_share", "newton", "krylov"] {
        assert_eq!(rows.iter().map(|row| row[name]).collect::<Vec<_>>(), run.column(name));
    }
    let thresholds = ["zeta_elastic", "zeta_proportional", "limit"].map(|key| run.number(key));
    assert!(thresholds.is_sorted() && rows.len() >= 5, "{run}");
    assert_eq!(run.stdout.matches(&format!("{:.5}", run.number("limit"))).count(), 1, "{run}");
    assert_eq!(run.stderr.matches("step ").count(), rows.len(), "{run}");
    assert_eq!(run.value("cells"), 64);
    assert_eq!(run.value("peak_memory_mib").as_array().unwrap().len(), 2);
    assert!(["factor_of_safety", "lower_bound", "upper_bound"].iter().all(|key| run.value(key).is_null()));
    let plot = std::fs::read_to_string(job.output().join("path.svg")).unwrap();
    assert!(roxmltree::Document::parse(&plot).unwrap().root_element().has_tag_name("svg"));
}

/// The slide is a small part of the soil, so the energy hardly shows an error in ζ.
#[test]
fn the_knee_of_a_shallow_slide_is_within_the_tolerance() {
    let job = shallow_slide("models-slope").set("continuation.alphas=[660.7, 802.3, 887.2, 943.9]");
    let exact = job.set("solver.method=interior_point").set("analysis.tolerance=2e-5").analyse(1).column("zeta");
    assert_all_close("ζ", &job.solve(2).column("zeta"), &exact, 1e-3);
}
