//! Seeded random ground: slopes, layers, sand, stiff blocks, units and moduli. Every one has both bounds.
//!
//! `LIMITLOAD_BODIES` sets how many are tried.

use fastrand::Rng;

use crate::common::{Grid, Job, check_each};

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

/// `stress` is about the weight of the whole height, and sand must have `least_angle` of friction.
fn strength(random: &mut Rng, stress: f64, least_angle: Option<f64>) -> String {
    let criterion = ["mohr_coulomb", "mohr_coulomb", "drucker_prager", "von_mises", "tresca"][random.usize(..5)];
    let (cohesion, angle) = match least_angle.filter(|&least| least < 33.0 && random.bool()) {
        _ if criterion.contains('s') => {
            return format!("'{criterion}'; yield_stress = {:e}", stress * between(random, 1.0, 3.0));
        }
        Some(least) => (0.0, between(random, least, 33.0)),
        None => (stress * between(random, 0.3, 2.0), between(random, 3.0, 33.0)),
    };
    format!("'{criterion}'; cohesion = {cohesion:e}; friction_angle = {angle}")
}

/// The body of a seed, in the units and with the moduli of another.
fn random_ground(seed: u64, variant: u64) -> Job {
    let (random, units) = (&mut Rng::with_seed(seed), &mut Rng::with_seed(!variant));
    let kind =
        ["plane_strain", "axisymmetric", "plane_strain", "plane_stress", "plane_strain", "solid"][seed as usize % 6];
    let (length, stress) = (10f64.powf(between(units, -2.0, 3.0)), 10f64.powf(between(units, -3.0, 8.0)));
    let boxes = if kind == "solid" { vec![4, 3, 1] } else { vec![4 * random.usize(1..4), random.usize(3..6)] };
    let (width, drop) = (between(random, 3.0, 5.0), if random.bool() { between(random, 0.1, 0.5) } else { 0.0 });
    let (has_block, top_row) = (random.bool(), 1.0 - 1.0 / boxes[1] as f64);
    let grid = Grid::new(&boxes)
        .regrouped("y1", "loaded", |[x, ..]| x < 0.25)
        .regrouped("body", "block", |[x, y, _]| has_block && x < 0.25 && y > top_row)
        .regrouped("body", "deep", |[_, y, _]| y < 0.4)
        .perturbed(seed, if has_block { 0.0 } else { 0.015 })
        .mapped(|[x, y, z]| [width * x * x, y * (1.0 - drop * (4.0 * x - 2.0).clamp(0.0, 1.0)), z].map(|x| length * x));
    let mut job = Job::new(&grid, kind).support("x0", "x").support("x1", "x");
    job = if kind == "solid" {
        job.support("y0", "xyz").support("z0", "z").support("z1", "z")
    } else {
        job.support("y0", "xy")
    };
    // Sand carries nothing in plane stress, nor at the edge of a uniform pressure on its surface.
    let least_angle =
        Some(15f64.max((4.0 * drop / width).atan().to_degrees() + 5.0)).filter(|_| kind != "plane_stress");
    let has_path = seed.is_multiple_of(5);
    for (region, least_angle) in [("deep", least_angle), ("body", least_angle.filter(|_| has_block)), ("block", None)] {
        let strength = if region == "block" { "'elastic'".to_owned() } else { strength(random, stress, least_angle) };
        let (young, poisson) = (stress * 10f64.powf(between(units, 2.0, 6.0)), between(units, 0.0, 0.49));
        let keys = format!("young = {young:e}; poisson = {poisson}; unit_weight = {:e}", stress / length);
        if region != "block" || has_block {
            job = job.material(&format!("region = '{region}'; criterion = {strength}; {keys}"));
        }
    }
    job = job.load(if kind == "solid" {
        "gravity = [0, -1, 0]; scaled = false"
    } else {
        "gravity = [0, -1]; scaled = false"
    });
    job = job.load(&format!("boundary = 'loaded'; pressure = {:e}", stress * between(random, 0.5, 4.0)));
    job = job.set(if random.bool() { "analysis.type=limit_load" } else { "analysis.type=strength_reduction" });
    job.set(if kind != "solid" && random.bool() { "analysis.gap=0.1" } else { "analysis.bounds=true" })
        .set(&format!("analysis.path={has_path}"))
}

#[test]
fn every_body_gets_both_bounds_whatever_its_units_and_moduli() {
    let bodies = std::env::var("LIMITLOAD_BODIES").map_or(12, |count| count.parse().unwrap());
    check_each(0..bodies, |seed| {
        let [first, second] = [0, 1]
            .map(|turn| random_ground(seed, 2 * seed + turn).bracket(if turn == 1 && seed % 7 == 0 { 2 } else { 1 }).0);
        assert!(first[0] <= second[1] && second[0] <= first[1], "{first:?} and {second:?} do not overlap");
    });
}

#[test]
fn moduli_do_not_reach_the_bounds() {
    check_each(0..4, |seed| {
        let job = random_ground(seed, seed);
        assert_eq!(
            job.bracket(1).0,
            job.set("material.0.young=1e9").set("material.1.poisson=0.1").set("analysis.path=false").bracket(1).0
        );
    });
}
