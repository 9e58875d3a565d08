//! Bodies that spin, against closed forms.

use crate::common::{Grid, Job, check_each};

const STEEL: &str = "criterion = 'tresca'; yield_stress = 90; density = 5";

/// From radius 1 to 2, with its ends held.
fn tube() -> Job {
    let grid = Grid::new(&[3, 1]).mapped(|[x, y, z]| [1.0 + x, 0.3 * y, z]);
    Job::new(&grid, "axisymmetric").material(STEEL).support("y0", "y").support("y1", "y")
}

/// Radial equilibrium gives p + ρ ω² (b² − a²)/2 = σy ln(b/a).
#[test]
fn a_tube_bursts_when_its_hoop_is_spent() {
    let (capacity, job) = (90.0 * 2f64.ln(), tube().load("spin = { speed = 2 }"));
    job.assert_brackets(capacity / 30.0, 0.002, 1).assert_near("mesh_limit", capacity / 30.0, 2e-3);
    job.set("analysis.type=strength_reduction").assert_brackets(capacity / 30.0, 0.005, 3);
    let held = tube().load("spin = { speed = 4 }; scaled = false").load("boundary = 'x1'; pressure = 1");
    held.set("analysis.type=least_load").assert_brackets(120.0 - capacity, 0.005, 1);
}

/// A slender blade from radius 1 to 2 parts at its root, where σ = ρ ω² (2² − 1²)/2. A slanted band lies a little further out.
#[test]
fn a_blade_parts_at_its_root() {
    let spins = [
        ("plane_stress", "centre = [-1, 0]"),
        ("plane_stress", "centre = [-1, 7], axis = [0, -3]"),
        ("solid", "centre = [-1, 0, 5], axis = [0, 0, 2]"),
    ];
    check_each(spins, |(kind, axis)| {
        let grid = Grid::new(if kind == "solid" { &[4, 1, 1] } else { &[4, 1] });
        let grid = grid.mapped(|[x, y, z]| [x.powi(4), 0.005 * y, 0.005 * z]);
        let job = Job::new(&grid, kind).material(STEEL).support("x0", "x").support("y0", "y");
        let job = if kind == "solid" { job.support("z0", "z") } else { job };
        let job = job.load(&format!("spin = {{ speed = 2, {axis} }}")).set("analysis.bounds=true");
        let ([lower, upper], run) = job.bracket(1);
        assert!(lower > 2.99 && (3.0..3.06).contains(&upper), "{run}");
    });
}

#[test]
fn a_bad_spin_is_refused_by_its_keys() {
    let job = tube().load("spin = { speed = 2 }");
    check_each(
        [
            ("material.0.density=0", ["load.0", "positive density"]),
            ("material.0.density=-1", ["material.0.density", "-1"]),
            ("load.0.spin.speed=0", ["load.0", "zero"]),
            ("load.0.spin.centre=[1,0]", ["load.0.spin.centre", "own axis"]),
            ("load.0.spin.axis=[0,0]", ["load.0.spin.axis", "no length"]),
            ("load.0.spin.rpm=9", ["load.0.spin.rpm", "radians"]),
            ("load.0.boundary=x0", ["load.0.boundary", "remove"]),
            ("load.0={boundary='x0',pressure=1}", ["density has no effect", "unit_weight"]),
        ],
        |(setting, words)| job.set(setting).run(1).assert_refused(&words),
    );
    let solid = Job::new(&Grid::new(&[1, 1, 1]), "solid").material(STEEL).support("x0", "xyz");
    solid.load("spin = { speed = 2 }").run(1).assert_refused(&["load.0.spin.axis", "[0, 0, 1]"]);
}
