//! Tables, `ru`, ponds and seepage, against closed forms and identities.

use std::f64::consts::PI;
use std::fs;

use crate::common::{Grid, Job, assert_close, check_each, read_fields};

const SOIL: &str = "criterion = 'mohr_coulomb'; cohesion = 2; friction_angle = 25";

fn gravity(kind: &str) -> String {
    format!("gravity = [0, -1{}]; scaled = false", if kind == "solid" { ", 0" } else { "" })
}

fn between_planes(job: Job, kind: &str) -> Job {
    if kind == "solid" { job.support("[{ z = 0 }, { z = 1 }]", "z") } else { job }
}

fn slope(kind: &str, weights: &str) -> Job {
    let grid = Grid::new(if kind == "solid" { &[4, 2, 1] } else { &[8, 3] });
    let grid = grid.mapped(|[x, y, z]| [8.0 * x, y * (4.0 - 2.0 * (4.0 * x - 1.0).clamp(0.0, 1.0)), z]);
    let job =
        Job::new(&grid, kind).material(&format!("{SOIL}; {weights}")).support("y0", "xy").support("['x0', 'x1']", "x");
    between_planes(job, kind).load(&gravity(kind)).set("analysis.type=strength_reduction").set("analysis.bounds=true")
}

#[test]
fn a_submerged_slope_equals_the_dry_one_of_buoyant_weight() {
    check_each([("plane_strain", 2), ("axisymmetric", 1), ("solid", 1)], |(kind, ranks)| {
        let dry = slope(kind, "unit_weight = 11").bracket(1).1;
        let wet = slope(kind, "unit_weight = 17; saturated_unit_weight = 21")
            .set("water={unit_weight=10,table=9}")
            .bracket(ranks)
            .1;
        for key in ["factor_of_safety", "lower_bound", "upper_bound"] {
            wet.assert_near(key, dry.number(key), 2e-3);
        }
    });
}

/// Sand 2 deep behind a smooth wall. Its passive coefficient is 3.
fn behind_wall(kind: &str, keys: &str) -> Job {
    let grid = Grid::new(if kind == "solid" { &[3, 1, 1] } else { &[6, 3] }).scaled([6.0, 2.0, 1.0]);
    let job = Job::new(&grid, kind)
        .material(&format!("criterion = 'mohr_coulomb'; cohesion = 0; friction_angle = 30; unit_weight = 18; {keys}"));
    let [fix, force] = if kind == "solid" { ["'z', 'rx', 'ry',", ", 0"] } else { [""; 2] };
    let job = job.entry("rigid", &format!("name = 'wall'; boundary = 'x0'; fix = [{fix} 'y', 'rz']"));
    let job = job
        .entry("interface", "boundary = 'x0'; cohesion = 0; friction_angle = 0")
        .support("y0", "y")
        .support("x1", "x");
    between_planes(job, kind).load(&gravity(kind)).load(&format!("rigid = 'wall'; force = [1, 0{force}]"))
}

#[test]
fn a_wall_feels_a_table_that_crosses_the_cells() {
    let (dry, wet) = (0.9, 1.1);
    let thrust = 3.0 * (18.0 * dry * (0.5 * dry + wet) + 0.5 * 10.0 * wet * wet) + 0.5 * 10.0 * wet * wet;
    let tables =
        [("plane_strain", "[[9, 1.1], [-1, 1.1]]", 3), ("solid", "[[1, 1.1, 0], [4, 1.1, 0], [2, 1.1, 3]]", 1)];
    check_each(tables, |(kind, table, ranks)| {
        let job =
            behind_wall(kind, "saturated_unit_weight = 20").set(&format!("water={{unit_weight=10,table={table}}}"));
        let run = job.assert_brackets(thrust, 0.01, ranks);
        assert_close("the thrust", run.reaction("support.1")[0], -thrust, 0.01);
        assert_close(
            "the pore pressure",
            read_fields(&job.output().join("bounds.xdmf"))[0].integral("pore_pressure"),
            30.0 * wet * wet,
            1e-6,
        );
        assert!(job.option("--check").run(1).stdout.contains("Total weight: 229."));
    });
}

#[test]
fn a_wall_feels_the_pore_pressure_of_ru() {
    check_each(["plane_strain", "solid"], |kind| {
        drop(behind_wall(kind, "ru = 0.25").assert_brackets(36.0 * (3.0 * 0.75 + 0.25), 0.01, 1))
    });
}

/// The column's weight jumps below the cliff, and bends below the crest.
#[test]
fn ru_follows_the_ground_above() {
    let job = Job::drawn(
        "plane_strain",
        &[[0.0, 0.0], [5.0, 0.0], [5.0, 3.0], [3.0, 3.0], [2.0, 2.0], [2.0, 1.0], [0.0, 1.0]],
    );
    let job =
        job.material("criterion = 'tresca'; yield_stress = 50; unit_weight = 10; ru = 0.5").support("{ y = 0 }", "xy");
    job.load("gravity = [0, -1]").set("analysis.type=strength_reduction").set("analysis.gap=0.5").bracket(2);
    let integral = read_fields(&job.output().join("fields.xdmf"))[0].integral("pore_pressure");
    assert_close("the pore pressure", integral, 2.5 * (2.0 + 19.0 / 3.0 + 18.0), 1e-3);
}

/// The pressure's integral is ru γ ∫ h²/2 dx.
#[test]
fn ru_below_a_survey_is_followed_as_closely_as_the_target_needs() {
    let surface = (0..=60).map(|point| [f64::from(point) / 6.0, 3.0 + 0.02 * f64::from(point).sin()]);
    let outline = Vec::from_iter(surface.chain([[10.0, 0.0], [0.0, 0.0]]));
    let strip = |ends: &[[f64; 2]]| (ends[0][1].powi(2) + ends[0][1] * ends[1][1] + ends[1][1].powi(2)) / 36.0;
    let job = Job::drawn("plane_strain", &outline)
        .material("criterion = 'tresca'; yield_stress = 10; unit_weight = 10; ru = 0.5")
        .support("{ y = 0 }", "xy");
    let (_, run) =
        job.load("gravity = [0, -1]").set("analysis.type=strength_reduction").set("analysis.gap=0.1").bracket(1);
    assert!(run.number("seepage_error") <= 0.015 && run.number("cells") < 1000.0, "{run}");
    let integral = read_fields(&run.output.join("fields.xdmf"))[0].integral("pore_pressure");
    assert_close("the pore pressure", integral, 5.0 * outline[..=60].windows(2).map(strip).sum::<f64>(), 0.015);
}

/// A dam from x = 1 to 3 and 2.5 high, between waters 2 and 0.5 deep. Its middle half is a core.
fn dam(kind: &str, core: f64) -> Job {
    let grid = Grid::new(if kind == "solid" { &[4, 5, 1] } else { &[4, 5] })
        .regrouped("body", "core", |[x, ..]| (0.25..0.75).contains(&x));
    let job = Job::new(&grid.mapped(|[x, y, z]| [1.0 + 2.0 * x, 2.5 * y, z]), kind);
    let material = |region: &str, k: f64| {
        format!("region = '{region}'; criterion = 'tresca'; yield_stress = 90; unit_weight = 20; permeability = {k:e}")
    };
    let job = job
        .material(&material("body", 3.0))
        .material(&material("core", 3.0 * core))
        .support("y0", if kind == "solid" { "xyz" } else { "xy" });
    let job = job
        .load(&gravity(kind))
        .set("water={unit_weight=10,seepage_face='x1',head=[{boundary='x0',level=2},{boundary='x1',level=0.5}]}");
    job.set("analysis.type=strength_reduction").set("model.order=1").set("analysis.tolerance=0.1")
}

/// Dupuit's formulas are exact for the discharge, as Charny showed, also through zones in series.
#[test]
fn seepage_has_dupuits_discharge() {
    let squares = 3.0 * (4.0 - 0.25);
    let cases = [
        ("plane_strain", 1.0, 1, squares / 4.0),
        ("plane_strain", 1e-6, 2, squares / (2.0 + 2e6)),
        ("plane_strain", 1e6, 3, squares / (2.0 + 2e-6)),
        ("axisymmetric", 1.0, 1, PI * squares / 3f64.ln()),
        ("solid", 1.0, 2, squares / 4.0),
    ];
    check_each(cases, |(kind, core, ranks, exact)| {
        dam(kind, core).analyse(ranks).assert_near("discharge", exact, 0.01);
    });
    dam("plane_strain", 1.0).set("solver.subdomains=5").solve(2).assert_near("discharge", squares / 4.0, 0.01);
}

#[test]
fn a_chain_of_time_limits_keeps_the_water_and_the_structures() {
    let job =
        behind_wall("plane_strain", "young = 1e4; poisson = 0.3").set("material.0.cohesion=9").set("analysis.gap=0.01");
    let job = job.set("water={unit_weight=10,table=[[0,0.4],[3,1.5],[6,1.6]]}").set("interface.0.cohesion=3");
    let (whole, _) = job.bracket(1);
    fs::remove_dir_all(job.output()).unwrap();
    let limited = |turn: i32| {
        job.option("--resume").set(&format!("run.time_limit={}", 0.003 * 2f64.powi(turn))).run(1 + turn as usize % 3)
    };
    assert!((0..).map(limited).take_while(|run| run.code == Some(75)).count() > 0);
    let (resumed, _) = job.option("--resume").bracket(2);
    assert!(resumed[0] <= whole[1] && whole[0] <= resumed[1], "{resumed:?} and {whole:?} do not overlap");
    job.option("--resume").set("water.unit_weight=9").run(1).assert_refused(&["cannot resume", "water"]);
}

#[test]
fn bad_water_is_refused_by_its_key() {
    let job = slope("plane_strain", "unit_weight = 20").set("water={unit_weight=10,table=3,flooded='y1'}");
    job.set("water.table=[[0,3],[5,2],[4,1]]").run(1).assert_refused(&["water.table", "turns back"]);
    job.set("load.0={boundary='y1',pressure=1}").run(1).assert_refused(&["water", "gravity"]);
    job.set("water={unit_weight=10,seepage_face='y1'}").run(1).assert_refused(&["water", "`head` is missing"]);
    let seeping = job.set("water={unit_weight=10,head=[{boundary='x0',level=-3}]}");
    seeping.run(1).assert_refused(&["material.0", "permeability"]);
    let seeping = seeping.set("material.0.permeability=1");
    seeping.run(2).assert_refused(&["water.head", "below its boundary"]);
    assert_eq!(seeping.set("accept=water_level").analyse(1).number("discharge"), 0.0);
    job.set("water.unit_weight=62.4").run(1).assert_refused(&["water.unit_weight", "water_units"]);
}

#[test]
fn the_seepage_is_refined_with_the_target() {
    let job = Job::from_file(&crate::common::checkout("jobs/dam.toml")).set("output.fields=none");
    let [(rough, coarse), (close, fine)] = [0.01, 0.002].map(|gap| {
        let (bracket, run) = job.set(&format!("analysis.gap={gap}")).option("--resume").bracket(2);
        (bracket, run.number("cells"))
    });
    // Either bracket may end nearer to the limit on one side, so they need not nest.
    let middle = close[0].midpoint(close[1]);
    assert!(fine > 2.0 * coarse && rough[0] < middle && middle < rough[1], "{rough:?} {coarse} {close:?} {fine}");
}
