//! Seeded random bodies, materials and loads.

use crate::common::{Grid, Job, check_each, pairs};
use crate::models::Criterion::*;
use crate::models::{METHODS, vector};

/// A distorted block of two materials on a fixed base, with a slanted load on half its top.
fn random_job(seed: u64) -> Job {
    let mut random = fastrand::Rng::with_seed(seed);
    let kind = ["plane_strain", "plane_stress", "solid"][seed as usize % 3];
    let boxes = if kind == "solid" { vec![2, 1, 1] } else { vec![2 * random.usize(1..3), random.usize(2..4)] };
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let (width, taper, lean) = (between(0.7, 2.0), between(-0.3, 0.3), between(-0.3, 0.3));
    let grid = Grid::new(&boxes)
        .regrouped("y1", "loaded", |[x, ..]| x < 0.5)
        .regrouped("body", "other", |[x, y, _]| x > y)
        .perturbed(seed, 0.06)
        .mapped(|[x, y, z]| [width * x * (1.0 + taper * y) + lean * y, y, z]);
    let mut job = Job::new(&grid, kind).support("y0", if kind == "solid" { "xyz" } else { "xy" });
    for region in ["body", "other"] {
        let (strength, angle) = (between(1.0, 3.0), between(2.0, 30.0));
        let criteria = [
            Energy(0.03 * strength),
            VonMises(strength),
            Tresca(strength),
            MohrCoulomb(strength, angle),
            DruckerPrager(strength, angle),
        ];
        let criterion = criteria[between(0.0, 5.0) as usize];
        job = job.material(&format!("region = '{region}'; unit_weight = 0.2; {}", criterion.keys()));
    }
    if between(0.0, 1.0) < 0.5 {
        job = job.support("x1", "normal");
    }
    let (traction, gravity) = ([between(-1.0, 1.0), between(-1.0, 1.0)], [between(-0.3, 0.3), -1.0]);
    let job = job.load(&format!("boundary = 'loaded'; traction = {}", vector(kind, traction)));
    job.load(&format!("gravity = {}; scaled = {}", vector(kind, gravity), between(0.0, 1.0) < 0.5))
}

#[test]
fn every_method_and_split_finds_the_limit_to_its_tolerance() {
    check_each(0..12, |seed| {
        let job = random_job(seed);
        let limit = job.set("analysis.tolerance=1e-5").analyse(1).number("limit");
        for (method, subdomains) in METHODS.into_iter().zip([4, 1, 3]) {
            let job = job.set(&format!("solver.method={method}")).set(&format!("solver.subdomains={subdomains}"));
            job.analyse(1).assert_near("limit", limit, 1e-3);
        }
    });
}

#[test]
fn no_lower_bound_passes_an_upper_one() {
    check_each(0..12, |seed| {
        let job = random_job(seed).set("analysis.bounds=true");
        let runs = [job.analyse(1), job.set("mesh.refine=1").analyse(1 + seed as usize % 2)];
        for (below, above) in pairs(&[&runs[0], &runs[1]], &[&runs[0], &runs[1]]) {
            let (lower, upper) = (below.number("lower_bound"), above.number("upper_bound"));
            assert!(0.0 < lower && lower <= upper, "{below}\n{above}");
        }
    });
}
