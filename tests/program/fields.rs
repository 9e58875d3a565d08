//! The fields, read back with VTK. The writer scales and clamps some of them, so their sums and ranges prove nothing:
//! each is checked against a closed form, a theorem, or its definition in terms of the others.

use crate::bounds::{PRANDTL, prandtls_punch};
use crate::common::{Job, Step, assert_close, check_each, pairs, read_fields};
use crate::models::Criterion::*;
use crate::models::{METHODS, POISSON, YOUNG, block, block_grid, punch, slope, turned};
use crate::path::{exact_stress, stretched_block};

const CENTROID: [f64; 3] = [1.0 / 3.0; 3];

fn series(job: &Job) -> Vec<Step> {
    read_fields(&job.output().join("fields.xdmf"))
}

#[track_caller]
fn assert_row(name: &str, seen: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = seen.iter().zip(expected).all(|(seen, expected)| (seen - expected).abs() <= tolerance);
    assert!(is_close && seen.len() == expected.len(), "{name} is {seen:?}, not {expected:?}");
}

/// The work of a unit pressure on `punch`, by Simpson's rule along quadratic edges.
fn work_of_the_punch(step: &Step, field: &str) -> f64 {
    let (points, motion) = (&step.nodes["points"], &step.nodes[field]);
    let edges = step.connectivity.iter().flat_map(|cell| [0, 1, 2].map(|i| [cell[i], cell[3 + i], cell[(i + 1) % 3]]));
    let loaded = edges.filter(|edge| edge.iter().all(|&node| points[node][0] < 1.001 && points[node][1] > 1.999));
    let work = |[a, middle, b]: [usize; 3]| {
        -(points[a][0] - points[b][0]).abs() * (motion[a][1] + 4.0 * motion[middle][1] + motion[b][1]) / 6.0
    };
    loaded.map(work).sum()
}

/// The sum over the cells of a value times the area.
fn over_area(step: &Step, value: impl Fn(usize) -> f64) -> f64 {
    step.cells["Area"].iter().enumerate().map(|(cell, area)| area[0] * value(cell)).sum()
}

/// Of a stress with no shear out of the xy plane.
fn principal(stress: &[f64]) -> [f64; 3] {
    let (centre, radius) = (0.5 * (stress[0] + stress[4]), (0.5 * (stress[0] - stress[4])).hypot(stress[1]));
    [centre + radius, centre - radius, stress[8]]
}

#[test]
fn a_turned_bar_has_its_exact_fields_on_one_whole_mesh() {
    check_each(pairs(&["plane_stress", "solid"], &[1, 2]), |(kind, order)| {
        let mut job = Job::new(&block_grid(kind).mapped(|point| turned(point, 30.0)), kind);
        for side in &["x0", "y0", "z0"][..if kind == "solid" { 3 } else { 2 }] {
            job = job.support(side, "normal");
        }
        let job = job.material(&VonMises(3.0).keys()).load("boundary = 'x1'; pressure = -1");
        let job = job.set(&format!("model.order={order}")).set("analysis.tolerance=1e-7");
        let run = job.set("continuation.alphas=[0.001, 0.004]").solve(3);
        let [elastic, plastic] = &series(&job)[..] else { panic!("not two steps after {run}") };

        let nodes = if kind == "solid" { (2 * order + 1usize).pow(3) } else { (3 * order + 1).pow(2) };
        assert_eq!(elastic.nodes["points"].len(), nodes);
        for (point, displacement) in elastic.nodes["points"].iter().zip(&elastic.nodes["displacement"]) {
            let [x, y, z] = turned([point[0], point[1], point[2]], -30.0).map(|length| 0.001 * length);
            assert_row("displacement", displacement, &turned([x, -POISSON * y, -POISSON * z], 30.0), 1e-9);
        }
        elastic.cells["zeta_density"].iter().for_each(|row| assert_row("zeta_density", row, &[0.001 * YOUNG], 1e-6));
        let axis = turned([1.0, 0.0, 0.0], 30.0);
        let flow = (0.004 - 3.0 / YOUNG) * 1.5f64.sqrt();
        for (step, stress, plastic_strain) in [(elastic, 0.001 * YOUNG, 0.0), (plastic, 3.0, flow)] {
            assert_eq!(run.value("cells"), step.cells["stress"].len());
            let tensor = axis.map(|row| axis.map(|column| stress * row * column)).concat();
            step.cells["stress"].iter().for_each(|row| assert_row("stress", row, &tensor, 1e-4));
            step.cells["utilisation"].iter().for_each(|row| assert_row("utilisation", row, &[stress / 3.0], 1e-4));
            assert_row("plastic_strain", &[step.integral("plastic_strain")], &[plastic_strain], 0.01 * flow);
        }
    });
}

#[test]
fn every_step_has_the_work_alpha_and_an_admissible_stress_that_carries_zeta() {
    // ζ grows no faster than α, so an error in α of the tolerance is the most that keeps ζ within it.
    let (soil, tolerance) = (MohrCoulomb(1.0, 10.0), 1e-5);
    let by_method = METHODS.map(|method| format!("solver.method={method}"));
    let plans = ["continuation.alphas=[0.002, 0.01, 0.5]", "continuation.zetas=[1, 3]"].map(str::to_owned);
    check_each(by_method.iter().chain(&plans).zip([3, 1, 1, 2, 1]), |(setting, ranks)| {
        let job = punch([8, 4], soil).set(setting).set(&format!("analysis.tolerance={tolerance}"));
        let run = job.solve(ranks);
        let steps = series(&job);
        assert!(steps.len() > 1 && steps.len() == run.column("alpha").len(), "{run}");
        for (step, (alpha, zeta)) in steps.iter().zip(run.column("alpha").into_iter().zip(run.column("zeta"))) {
            assert_close("the time", step.time, alpha, 1e-12);
            assert_close("L(u)", work_of_the_punch(step, "displacement"), alpha, tolerance);
            // Virtual work on v = (0, y), which the rollers allow. The punch is 1 wide, at y = 2.
            let stresses = &step.cells["stress"];
            assert_close("∫ σ_yy", over_area(step, |cell| stresses[cell][4]), -2.0 * zeta, tolerance);
            // The admissible stresses are a convex set, so it holds each cell's mean.
            assert!(stresses.iter().all(|stress| soil.yield_factor(principal(stress)).recip() <= 1.0 + 1e-9));
            assert!(step.cells["region"].iter().all(|row| row == &[1.0]));
            assert!((0..ranks).all(|rank| step.cells["rank"].contains(&vec![rank as f64])));
        }
    });
}

#[test]
fn alpha_counts_the_work_of_a_weight_from_the_fixed_loads_equilibrium() {
    let weight = |step: &Step| {
        let sinking = |node: &usize| -step.nodes["displacement"][*node][1];
        // The middles of the edges integrate a quadratic exactly.
        over_area(step, |cell| 10.0 * step.connectivity[cell][3..].iter().map(sinking).sum::<f64>() / 3.0)
    };
    let soil = slope(MohrCoulomb(2.0, 20.0)).set("analysis.tolerance=1e-6");
    let alone = soil.set("continuation.zetas=[0.25]");
    alone.solve(1);
    let settled = weight(&series(&alone)[0]);
    let job = soil.load("gravity = [0, -0.25]; scaled = false").set("continuation.alphas=[0.5, 20]");
    let run = job.solve(2);
    let [early, late] = &series(&job)[..] else { panic!("not two steps after {run}") };
    assert_close("the first L(u − u₀)", weight(early) - settled, 0.5, 1e-5);
    assert_close("the second L(u − u₀)", weight(late) - settled, 20.0, 1e-5);
}

#[test]
fn utilisation_and_density_follow_from_the_stress_and_the_displacement() {
    // A linear cell has one strain and one stress, so its mean is all there is to know.
    check_each([VonMises(1.0), Tresca(1.0)], |criterion| {
        let job = punch([8, 4], criterion).set("model.order=1").set("analysis.tolerance=1e-7");
        let run = job.set("continuation.alphas=[0.0005, 0.003]").solve(2);
        let [elastic, plastic] = &series(&job)[..] else { panic!("not two steps after {run}") };
        for step in [elastic, plastic] {
            for (cell, stress) in step.cells["stress"].iter().enumerate() {
                let utilisation = criterion.yield_factor(principal(stress)).recip();
                assert_row("utilisation", &step.cells["utilisation"][cell], &[utilisation], 1e-6);
                let [xx, yy, xy] = step.strain("displacement", cell, CENTROID);
                let density = (stress[0] * xx + stress[4] * yy + 2.0 * stress[1] * xy) / step.time;
                assert_row("zeta_density", &step.cells["zeta_density"][cell], &[density], 1e-5);
            }
        }
        let yields = |step: &Step| step.cells["utilisation"].iter().any(|row| row[0] > 0.999);
        assert!(!yields(elastic) && yields(plastic), "{run}");
    });
}

#[test]
fn in_every_file_a_mechanism_dissipates_the_work_of_the_load() {
    for (file, target, key) in [
        ("fields", "adapt=false", "limit"),
        ("bounds", "gap=0.05", "upper_bound"),
        ("estimate", "accuracy=0.05", "limit"),
    ] {
        // Pulled across its whole side, so that the load's work is that of the mean speed there.
        let job = block("plane_strain", MohrCoulomb(1.0, 30.0)).load("boundary = 'x1'; pressure = -1");
        let run = job.set(&format!("analysis.{target}")).solve(2);
        let step = read_fields(&job.output().join(format!("{file}.xdmf"))).pop().unwrap();
        let cells = || 0..step.connectivity.len();
        let [stretch, spread] = [0, 1].map(|k| over_area(&step, |cell| step.strain("mechanism", cell, CENTROID)[k]));
        let (stress, whole) = (run.number(key), step.integral("dissipation"));
        assert_close(file, whole, stress * stretch, 0.02);
        let mean = cells().map(|cell| principal(&step.cells["stress"][cell]).iter().sum::<f64>() / 3.0);
        let of_volume = mean.sum::<f64>() / cells().len() as f64 * (stretch + spread);
        assert_close(file, step.integral("shear_dissipation"), whole - of_volume, 0.02);
    }
}

#[test]
fn the_mechanism_is_the_last_increment_and_not_the_whole_displacement() {
    let alphas = [0.001, 0.002, 0.00201];
    let job = stretched_block().set("analysis.tolerance=1e-8").set(&format!("continuation.alphas={alphas:?}"));
    let run = job.solve(2);
    let [elastic, _, plastic] = &series(&job)[..] else { panic!("not three steps after {run}") };
    // The volume changes elastically.
    let lateral = |alpha: f64| exact_stress(alpha).iter().sum::<f64>() * (1.0 - 2.0 * POISSON) / YOUNG - alpha;
    for (step, [from, to]) in [(elastic, [0.0, alphas[0]]), (plastic, [alphas[1], alphas[2]])] {
        let ratio = (lateral(to) - lateral(from)) / (to - from);
        for (point, seen) in step.nodes["points"].iter().zip(&step.nodes["mechanism"]) {
            // The corner (1, 1) moves furthest.
            assert_row("mechanism", seen, &[ratio * point[0], point[1], 0.0].map(|v| v / ratio.hypot(1.0)), 2e-3);
        }
    }
}

#[test]
fn the_fields_of_the_bounds_obey_the_two_theorems() {
    let job = prandtls_punch().set("model.order=2");
    let run = job.solve(3);
    let [shown] = &read_fields(&job.output().join("bounds.xdmf"))[..] else { panic!("not one mesh after {run}") };
    let work = work_of_the_punch(shown, "mechanism");
    // With a cohesion of 1, a flow that keeps the volume dissipates ε₁ − ε₂.
    let dissipation = |cell, at| {
        let [xx, yy, xy] = shown.strain("mechanism", cell, at);
        assert!((xx + yy).abs() <= 1e-6 * work, "the volume changes at a rate of {} in cell {cell}", xx + yy);
        (xx - yy).hypot(2.0 * xy)
    };
    // That is convex in a linear strain, so the centroid gives too little and the corners too much.
    let corners = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let least = over_area(shown, |cell| dissipation(cell, CENTROID)) / work;
    let most = over_area(shown, |cell| corners.map(|at| dissipation(cell, at)).iter().sum::<f64>() / 3.0) / work;
    assert!(least <= run.number("upper_bound") && most >= PRANDTL, "it fails between {least} and {most}: {run}");

    let [shown] = &read_fields(&job.output().join("lower-bound.xdmf"))[..] else { panic!("not one mesh after {run}") };
    let stresses = &shown.cells["stress"];
    assert_close("∫ σ_yy", over_area(shown, |cell| stresses[cell][4]), -2.0 * run.number("lower_bound"), 1e-5);
    for (stress, utilisation) in stresses.iter().zip(&shown.cells["utilisation"]) {
        let of_the_mean = Tresca(2.0).yield_factor(principal(stress)).recip();
        assert!(of_the_mean <= utilisation[0] + 1e-9, "{stress:?} uses more than {utilisation:?}");
    }
}

#[test]
fn fields_last_keeps_the_last_step_alone() {
    let job = block("plane_strain", VonMises(3.0)).load("boundary = 'y1'; pressure = 1").set("output.fields=last");
    let run = job.set("analysis.tolerance=1e-6").solve(2);
    let [step] = &series(&job)[..] else { panic!("not one step after {run}") };
    assert_close("the time", step.time, run.column("alpha").pop().unwrap(), 1e-12);
    let carried = -over_area(step, |cell| step.cells["stress"][cell][4]);
    assert_close("ζ", carried, run.column("zeta").pop().unwrap(), 1e-6);
}
