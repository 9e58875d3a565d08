use std::collections::BTreeSet;

use job::Order;
use mesh::edges;
use model::bind::bind;
use model::distribute::Plan;
use model::memory::{Estimate, Pool};
use model::rank_shares;

use super::*;

#[test]
fn the_estimate_counts_the_refined_mesh() {
    for (sides, refine) in [(&[3, 2][..], 0), (&[3, 2], 3), (&[2, 1, 2], 0), (&[2, 1, 2], 2)] {
        let case = Specimen::grid(sides).case();
        let loaded = case.load(&format!("mesh.refine={refine}"));
        let (dim, cells) = (sides.len(), &loaded.mesh.cells);
        let vertices: BTreeSet<_> = cells.iter().flat_map(|cell| &cell.vertices[..=dim]).collect();
        let ends = |cell: &mesh::Cell, edge: &[usize; 2]| BTreeSet::from(edge.map(|end| cell.vertices[end]));
        let sides: BTreeSet<_> = cells.iter().flat_map(|c| edges(dim).iter().map(move |edge| ends(c, edge))).collect();
        let whole = crate::read::read(&case.job("").mesh.file, None).unwrap();
        for (order, nodes) in [(Order::Linear, vertices.len()), (Order::Quadratic, vertices.len() + sides.len())] {
            let estimate = Estimate::new(&whole, order, refine);
            assert_eq!((estimate.cells, estimate.unknowns), (loaded.cells as f64, (dim * nodes) as f64));
        }
    }
}

#[test]
fn a_refinement_that_cannot_fit_is_refused_but_can_still_be_checked() {
    let case = Specimen::grid(&[2, 2, 2]).case();
    case.refuses("mesh.refine=12", &["mesh.refine", "over the limit"]);
    case.refuses("mesh.refine=10", &["mesh.refine", "more"]);
    let report = case.report("mesh.refine=10");
    assert!(report.contains(&format!("{} cells after", 48u64 << 30)) && report.contains("8.9 PiB"), "{report}");
}

#[test]
fn ranks_on_one_node_share_its_memory() {
    let case = Specimen::grid(&[1, 1]).case();
    let estimate = Estimate { cells: 1.0, unknowns: 1.0, bytes: 150.0 };
    let on = |hosts: [&str; 2]| hosts.map(|host| Some(Pool { host: host.into(), group: String::new(), bytes: 100 }));
    let fits = |job: &str, hosts, shares: [f64; 2]| estimate.check_fit(&case.job(job), &on(hosts), &shares).is_ok();
    assert!(fits("mesh.refine=1", ["a", "b"], [1.0, 1.0]));
    assert!(!fits("mesh.refine=1", ["a", "a"], [1.0, 1.0]));
    assert!(!fits("mesh.refine=1", ["a", "b"], [1.0, 0.0]));
    assert!(fits("mesh.refine=0", ["a", "a"], [1.0, 1.0]));
}

#[test]
fn subdomains_are_dealt_to_the_first_ranks() {
    assert_eq!(rank_shares(3, None), [1.0; 3]);
    assert_eq!(rank_shares(3, Some(8)), [3.0, 3.0, 2.0]);
    assert_eq!(rank_shares(4, Some(2)), [1.0, 1.0, 0.0, 0.0]);
}

#[test]
fn the_ranks_cells_make_up_the_one_rank_mesh() {
    let case = Specimen::grid(&[8, 6]).case();
    let (job, alone) = (case.job(""), case.load("").mesh.cells);
    for shares in [rank_shares(3, Some(4)), rank_shares(5, Some(2)), rank_shares(200, None)] {
        let mut mesh = crate::read::read(&job.mesh.file, None).unwrap();
        let binding = bind(&job, &mut mesh).unwrap();
        let plan = Plan::new(mesh, binding, &shares).unwrap();
        let parts: Vec<_> = (0..shares.len()).map(|rank| plan.cells(rank)).collect();
        let fair = |share: f64| alone.len() as f64 * share / shares.iter().sum::<f64>();
        assert!(parts.iter().zip(&shares).all(|(cells, &share)| (cells.len() as f64 - fair(share)).abs() <= 2.0));
        let mut all = parts.concat();
        all.sort_by_key(|cell| cell.id);
        assert_eq!(all, alone);
    }
}
