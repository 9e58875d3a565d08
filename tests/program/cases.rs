//! The jobs in `tests/cases` against their `expected.json`, whose values come from closed forms and a serial study.

use serde_json::Value;

use crate::common::{Job, Run, assert_close, checkout};

fn check(case: &str, ranks: usize, settings: &[&str]) {
    let directory = checkout("tests/cases").join(case.replace('_', "-"));
    let expected: Value = serde_json::from_slice(&std::fs::read(directory.join("expected.json")).unwrap()).unwrap();
    // Of several endings that would do, the first is ours.
    let expected = expected.pointer("/any/0").unwrap_or(&expected);
    let job = Job::from_file(&directory.join("job.toml"));
    let run = settings.iter().fold(job, |job, setting| job.set(setting)).analyse(ranks);
    assert_eq!(run.value("ranks"), ranks);
    for (key, wanted) in expected.as_object().unwrap() {
        let number = |name| wanted.get(name).and_then(Value::as_f64);
        if key == "path" {
            wanted.as_array().unwrap().iter().for_each(|point| check_point(&run, point));
        } else if let Some(value) = number("value") {
            run.assert_near(key, value, number("within").unwrap());
        } else {
            let range = number("at_least").unwrap_or(0.0)..=number("at_most").unwrap_or(f64::INFINITY);
            assert!(range.contains(&run.number(key)), "{key} is not in {range:?} after {run}");
        }
    }
    assert!(run.column("zeta").is_sorted_by(|a, b| *b >= a * (1.0 - 2e-3)), "ζ falls along the path of {run}");
}

fn check_point(run: &Run, point: &Value) {
    let [alpha, zeta, within] = ["alpha", "zeta", "within"].map(|key| point[key].as_f64().unwrap());
    let row = run.column("alpha").iter().position(|seen| (seen / alpha - 1.0).abs() < 1e-9);
    let row = row.unwrap_or_else(|| panic!("no row at α = {alpha} after {run}"));
    assert_close(&format!("ζ at α = {alpha}"), run.column("zeta")[row], zeta, within);
}

macro_rules! cases {
    ($($case:ident on $ranks:literal,)*) => {
        $(#[test]
        fn $case() {
            check(stringify!($case), $ranks, &[]);
        })*
    };
}

cases! {
    core_cylinder on 3,
    core_energy_limit_p2 on 1,
    core_energy_path on 3,
    core_mises_limit_p1 on 2,
    core_mises_limit_p2 on 3,
    core_mises_path on 1,
    core_plate_3d_path on 2,
    core_sphere_3d on 2,
    models_axisymmetric_sphere on 1,
    models_plane_stress on 1,
    models_prandtl on 3,
    models_slope on 1,
    models_slope_3d_dp on 1,
    models_slope_3d_mc on 2,
    models_slope_layers on 1,
    models_slope_safety on 2,
    models_surcharge on 1,
    saved_ccx_face_labels on 1,
    saved_model_change_remove on 1,
    saved_node_set_corner on 1,
    bounds_energy on 1,
    bounds_gap_plate on 2,
    bounds_gap_prandtl on 2,
    bounds_gap_slope on 2,
    bounds_mises on 1,
    bounds_plate_3d on 2,
    bounds_prandtl on 3,
    bounds_slope on 1,
}

#[test]
fn names_in_a_code_page_are_refused_with_the_cause() {
    let job = Job::from_file(&checkout("tests/cases/saved-legacy-encoded-names/job.toml"));
    job.run(2).assert_refused(&["mesh.inp, line 23", "save the file as UTF-8"]);
}

/// Short steps stiffen the tangent here by orders of magnitude, and its decrement then says little.
#[test]
fn newton_alone_finds_the_limit_of_mohr_coulomb_in_3d() {
    check("models_slope_3d_mc", 1, &["solver.method=newton", "output.fields=none"]);
}
