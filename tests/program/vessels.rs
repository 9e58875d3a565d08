//! Thick cylinders and spheres of radii 1 and 2 under inner pressure, on meshes with curved cells.

use std::f64::consts::LN_2;

use crate::bounds::assert_brackets;
use crate::common::{Grid, Job, check_each};
use crate::models::Criterion::{self, *};
use crate::models::{passive_ratio, turned};

/// A quarter, with `x0` inside.
fn ring(grid: Grid) -> Grid {
    grid.mapped(|[x, y, _]| turned([1.0 + x, 0.0, 0.0], 90.0 * y))
}

fn vessel(grid: &Grid, kind: &str, criterion: Criterion) -> Job {
    let job = Job::new(grid, kind).material(&criterion.keys()).load("boundary = 'x0'; pressure = 1");
    job.support("y0", "normal").support("y1", "normal")
}

#[test]
fn cylinder() {
    let frictional = (2f64.powf(1.0 - 1.0 / passive_ratio(30.0)) - 1.0) / 30f64.to_radians().tan();
    let limits = [
        (VonMises(1.0), 2.0 * LN_2 / 3f64.sqrt()),
        (Tresca(1.0), LN_2),
        (MohrCoulomb(1.0, 30.0), frictional),
        (DruckerPrager(1.0, 30.0), frictional),
    ];
    check_each(limits, |(criterion, limit)| {
        let section = ring(Grid::new(&[4, 8]).second_order());
        vessel(&section, "plane_strain", criterion).analyse(1).assert_near("limit", limit, 2e-3);
        let wall = Grid::new(&[6, 1]).mapped(|[x, y, _]| [1.0 + x, 0.2 * y, 0.0]);
        vessel(&wall, "axisymmetric", criterion).analyse(1).assert_near("limit", limit, 2e-3);
    });
}

#[test]
fn axisymmetric_sphere() {
    check_each([VonMises(1.0), Tresca(1.0)], |criterion| {
        let section = ring(Grid::new(&[6, 12]).second_order()).mapped(|[x, y, z]| [x.max(0.0), y, z]);
        vessel(&section, "axisymmetric", criterion).analyse(1).assert_near("limit", 2.0 * LN_2, 2e-3);
    });
}

#[test]
fn solid_sphere_between_four_inclined_rollers() {
    let sector = Grid::new(&[4, 2, 2]).second_order().mapped(|[x, y, z]| {
        let direction = [1.0, 0.4 * y, 0.4 * z];
        direction.map(|component| component * (1.0 + x) / direction[1].hypot(direction[2]).hypot(1.0))
    });
    let job = vessel(&sector, "solid", VonMises(1.0)).support("z0", "normal").support("z1", "normal");
    job.solve(2).assert_near("limit", 2.0 * LN_2, 3e-3);
}

#[test]
fn refinement_follows_curved_edges() {
    let error = |grid: Grid, refine: u32| {
        let job = vessel(&ring(grid), "plane_strain", Tresca(1.0)).set("analysis.tolerance=1e-5");
        let run = job.set(&format!("mesh.refine={refine}")).solve(2);
        assert_eq!(run.value("cells"), 8 * 4u32.pow(refine));
        (run.number("limit") / LN_2 - 1.0).abs()
    };
    let coarse = Grid::new(&[1, 4]);
    let [curved, refined] = [0, 2].map(|refine| error(coarse.clone().second_order(), refine));
    let polygon = error(coarse, 2);
    assert!(refined < 1e-3 && refined < 0.25 * curved.min(polygon), "{curved}, {refined}, {polygon}");
}

/// The faceted ring is weaker by more than the gap. The quadratic one is within 10⁻⁵ of the circle.
#[test]
fn bounds_hold_for_the_curved_body() {
    check_each([("plane_strain", LN_2, 1), ("axisymmetric", 2.0 * LN_2, 3)], |(kind, limit, ranks)| {
        let section =
            ring(Grid::new(&[1, 6]).second_order()).mapped(|[x, y, z]| [if x < 1e-12 { 0.0 } else { x }, y, z]);
        let job = vessel(&section, kind, Tresca(1.0));
        assert_brackets(&job.set("analysis.bounds=true").solve(1), limit, 3.0);
        let run = job.set("analysis.gap=0.01").solve(ranks);
        assert_brackets(&run, limit, 0.01);
        assert!(run.stdout.lines().next().unwrap().contains("from the curves"), "{run}");
    });
}
