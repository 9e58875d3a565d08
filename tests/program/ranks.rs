//! The answer does not depend on how the mesh is shared out.

use crate::common::{Grid, Job, Run, assert_all_close, assert_close, check_each, checkout};
use crate::models::Criterion::*;
use crate::models::{METHODS, on_rollers, punch, punch_grid};

fn assert_same(run: &Run, reference: &Run) {
    run.assert_near("zeta_elastic", reference.number("zeta_elastic"), 1e-7);
    run.assert_near("zeta_proportional", reference.number("zeta_proportional"), 1e-3);
    run.assert_near("limit", reference.number("limit"), 1e-3);
    assert!(["cells", "unknowns"].iter().all(|key| run.value(key) == reference.value(key)), "{run}");
}

/// Ranks and subdomains.
fn check_splits(job: &Job, splits: &[(usize, usize)]) {
    let alone = job.set("solver.subdomains=1").analyse(1);
    check_each(splits, |&(ranks, subdomains)| {
        let run = job.set(&format!("solver.subdomains={subdomains}")).analyse(ranks);
        assert!(run.value("ranks") == ranks && run.value("subdomains") == subdomains, "{run}");
        assert_same(&run, &alone);
    });
}

#[test]
fn ranks_and_subdomains_in_2d() {
    check_splits(&punch([16, 8], MohrCoulomb(1.0, 10.0)), &[(2, 2), (3, 3), (1, 7), (3, 32), (3, 2), (2, 1)]);
}

#[test]
fn ranks_and_subdomains_in_3d() {
    let job = on_rollers(&punch_grid(&[4, 2, 2]), "solid").material(&VonMises(1.0).keys());
    check_splits(&job.load("boundary = 'punch'; pressure = 1"), &[(2, 2), (3, 3), (2, 12)]);
}

/// The largest fronts here lie on grids of two and three lines, and the groups of ranks halve unevenly.
#[test]
fn a_direct_interface_gives_the_elastic_answer_to_rounding() {
    let job = on_rollers(&punch_grid(&[7, 7, 7]), "solid").material(&VonMises(1.0).keys());
    let job = job.load("boundary = 'punch'; pressure = 1").set("continuation.zetas=[0.01]");
    let alone = job.analyse(1).column("alpha")[0];
    check_each([(2, 2), (3, 3), (5, 5), (7, 7), (3, 14), (4, 3)], |(ranks, subdomains)| {
        let run = job.set("solver.interface=direct").set(&format!("solver.subdomains={subdomains}")).analyse(ranks);
        assert_close("α", run.column("alpha")[0], alone, 1e-10);
        assert!(run.value("krylov_max") == 1, "{run}");
    });
}

#[test]
fn either_interface_gives_one_limit() {
    let job = punch([16, 8], MohrCoulomb(1.0, 10.0));
    let alone = job.analyse(1);
    check_each([("auto", 3), ("auto", 4), ("iterative", 3), ("iterative", 5)], |(interface, ranks)| {
        let run = job.set(&format!("solver.interface={interface}")).analyse(ranks);
        assert_eq!(run.value("krylov_max") == 1, interface == "auto", "{run}");
        assert_same(&run, &alone);
    });
}

#[test]
fn a_subdomain_for_each_cell() {
    check_splits(&punch([4, 2], VonMises(1.0)), &[(2, 16)]);
}

#[test]
fn each_method_gives_one_path_on_any_ranks() {
    check_each(METHODS, |method| {
        let job = punch([8, 4], VonMises(1.0)).set("continuation.alphas=[0.001, 0.004, 0.02, 1]");
        let job = job.set("analysis.tolerance=1e-6").set(&format!("solver.method={method}"));
        let (alone, shared) = (job.analyse(1), job.set("solver.subdomains=6").solve(3));
        assert_all_close("ζ", &shared.column("zeta"), &alone.column("zeta"), 2e-6);
    });
}

#[test]
fn a_mesh_refined_after_it_is_shared_out() {
    let job = punch([4, 2], VonMises(1.0)).set("mesh.refine=2");
    assert_same(&job.solve(3), &punch([16, 8], VonMises(1.0)).analyse(1));
}

#[test]
fn more_ranks_than_cells() {
    let job = on_rollers(&Grid::new(&[1, 1]), "plane_stress").material(&VonMises(3.0).keys());
    let job = job.load("boundary = 'y1'; pressure = 1");
    check_each(["mesh.refine=0", "mesh.refine=1", "solver.subdomains=9", "analysis.bounds=true"], |setting| {
        job.set(setting).solve(3).assert_near("limit", 3.0, 1e-3);
    });
}

#[test]
fn the_weakest_of_three_separate_pieces_decides() {
    let piece = |shift: f64| Grid::new(&[3, 3]).perturbed(2, 0.08).mapped(|[x, y, z]| [x + shift, y, z]);
    let grid = piece(0.0).beside(piece(2.0)).beside(piece(4.0)).regrouped("body", "weak", |[x, ..]| x > 4.0);
    let job = on_rollers(&grid, "plane_stress")
        .material(&format!("region = 'body'; {}", VonMises(3.0).keys()))
        .material(&format!("region = 'weak'; {}", VonMises(2.0).keys()))
        .load("boundary = 'y1'; pressure = 1");
    check_each([(1, 1), (2, 2), (3, 3), (2, 7)], |(ranks, subdomains)| {
        job.set(&format!("solver.subdomains={subdomains}")).analyse(ranks).assert_near("limit", 2.0, 1e-3);
    });
}

/// Equal counts of cells leave the busiest rank a third more than the mean.
#[test]
fn ranks_get_even_work_in_3d() {
    let job = Job::from_file(&checkout("jobs/plate-3d.toml")).set("mesh.refine=1").set("output.fields=none");
    let run = job.set("run.time_limit=0.01").run(5).ended("interrupted");
    let ranks = run.value("per_rank").as_array().unwrap();
    let flops = Vec::from_iter(ranks.iter().map(|rank| rank["factor_flops"].as_f64().unwrap()));
    let mean = flops.iter().sum::<f64>() / flops.len() as f64;
    assert!(flops.iter().all(|&own| own < 1.25 * mean), "{flops:?}");
}
