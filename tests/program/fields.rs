//! The fields, read back with VTK.

use crate::common::{Job, Step, assert_close, check_each, pairs, read_fields};
use crate::models::Criterion::*;
use crate::models::{POISSON, YOUNG, block, block_grid, punch, turned};

fn series(job: &Job) -> Vec<Step> {
    read_fields(&job.output().join("fields.xdmf"))
}

#[track_caller]
fn assert_row(name: &str, seen: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = seen.iter().zip(expected).all(|(seen, expected)| (seen - expected).abs() <= tolerance);
    assert!(is_close && seen.len() == expected.len(), "{name} is {seen:?}, not {expected:?}");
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
        let axis = turned([1.0, 0.0, 0.0], 30.0);
        let flow = (0.004 - 3.0 / YOUNG) * 1.5f64.sqrt();
        for (step, stress, plastic_strain) in [(elastic, 0.001 * YOUNG, 0.0), (plastic, 3.0, flow)] {
            assert_eq!(run.value("cells"), step.cells["stress"].len());
            let tensor = axis.map(|row| axis.map(|column| stress * row * column)).concat();
            step.cells["stress"].iter().for_each(|row| assert_row("stress", row, &tensor, 1e-4));
            step.cells["utilisation"].iter().for_each(|row| assert_row("utilisation", row, &[stress / 3.0], 1e-4));
            assert_row("plastic_strain", &[step.integral("plastic_strain")], &[plastic_strain], 0.01 * flow);
            assert_close("the integral of zeta_density", step.integral("zeta_density"), stress, 1e-6);
        }
    });
}

#[test]
fn every_step_has_a_density_that_adds_up_to_zeta_and_a_mechanism_of_length_one() {
    let job = punch([8, 4], MohrCoulomb(1.0, 10.0));
    let run = job.solve(3);
    let steps = series(&job);
    assert_eq!(steps.len(), run.column("alpha").len());
    for (step, (alpha, zeta)) in steps.iter().zip(run.column("alpha").into_iter().zip(run.column("zeta"))) {
        assert_close("the time", step.time, alpha, 1e-12);
        assert_close("the integral of zeta_density", step.integral("zeta_density"), zeta, 1e-6);
        assert_close("the mechanism's length", step.longest("mechanism"), 1.0, 1e-6);
        assert!(step.cells["utilisation"].iter().all(|row| (0.0..=1.0).contains(&row[0])));
        assert!(step.cells["region"].iter().all(|row| row == &[1.0]));
        assert!([0.0, 1.0, 2.0].iter().all(|&rank| step.cells["rank"].contains(&vec![rank])));
    }
}

#[test]
fn fields_last_keeps_the_last_step_alone() {
    let job = block("plane_strain", VonMises(3.0)).load("boundary = 'y1'; pressure = 1").set("output.fields=last");
    let run = job.solve(2);
    let [step] = &series(&job)[..] else { panic!("not one step after {run}") };
    assert_close("ζ", step.integral("zeta_density"), run.column("zeta").pop().unwrap(), 1e-6);
}
