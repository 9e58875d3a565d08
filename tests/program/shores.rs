//! Water against walls, in cracks and in cavities, against closed forms and identities.

use fastrand::Rng;

use crate::common::{Job, assert_close, check_each, checkout, unpack};

const SAND: &str = "criterion = 'mohr_coulomb'; cohesion = 0; friction_angle = 30; unit_weight = 20";
const CLAY: &str = "criterion = 'tresca'; yield_stress = 60; unit_weight = 20";

fn rectangle([left, right]: [f64; 2], [low, high]: [f64; 2]) -> [[f64; 2]; 4] {
    [[left, low], [right, low], [right, high], [left, high]]
}

#[track_caller]
fn assert_overlap(first: [f64; 2], second: [f64; 2]) {
    assert!(first[0] <= second[1] && second[0] <= first[1], "{first:?} and {second:?} do not overlap");
}

/// Rankine's thrust of sand 4 deep with its water, for this coefficient and this depth of water.
fn rankine(coefficient: f64, water: f64) -> f64 {
    coefficient * (160.0 - 5.0 * water * water) + 5.0 * water * water
}

/// A smooth wall at x = 0 is pushed to the right, in sand on a smooth base.
fn pushed_wall(kind: &str, left: f64) -> Job {
    let [fix, z] = if kind == "solid" { ["'z', 'rx', 'ry',", ", 0"] } else { [""; 2] };
    let job = Job::drawn(kind, &rectangle([left, 12.0], [0.0, 4.0])).material(SAND).support("{ y = 0 }", "y");
    let job = job.entry("rigid", &format!("name = 'wall'; boundary = {{ x = 0 }}; fix = [{fix} 'y', 'rz']"));
    let job =
        job.entry("interface", "boundary = { x = 0 }; cohesion = 0; friction_angle = 0").support("{ x = 12 }", "x");
    let job = if left < 0.0 { job.support(&format!("{{ x = {left} }}"), "x") } else { job };
    let job = if kind == "solid" { job.support("[{ z = 0 }, { z = 1 }]", "z") } else { job };
    job.load(&format!("gravity = [0, -1{z}]; scaled = false")).load(&format!("rigid = 'wall'; force = [1, 0{z}]"))
}

#[test]
fn a_wall_parts_two_levels() {
    let step = "water={unit_weight=10,table=[[0,3.3],[0,1.1]]}";
    pushed_wall("plane_strain", -8.0).set(step).assert_brackets(rankine(3.0, 1.1) - rankine(1.0 / 3.0, 3.3), 0.01, 3);
    check_each(["plane_strain", "solid"], |kind| {
        let quay = pushed_wall(kind, 0.0).set(step).set("water.flooded={x=0}");
        quay.assert_brackets(rankine(3.0, 1.1) - 5.0 * 3.3 * 3.3, 0.01, 1);
    });
    pushed_wall("plane_strain", 0.0).set(step).assert_brackets(rankine(3.0, 1.1), 0.01, 1);
}

/// The wall reaches the base, so the water on each side is still, and a side with no head is dry.
#[test]
fn seepage_does_not_pass_a_wall() {
    let job = pushed_wall("plane_strain", -8.0).set("material.0.permeability=1");
    let job = job.set("water={unit_weight=10,head=[{boundary={x=-8},level=3}]}");
    let run = job.assert_brackets(rankine(3.0, 0.0) - rankine(1.0 / 3.0, 3.0), 0.01, 2);
    assert!(run.number("discharge") < 1e-6, "{run}");
}

/// Half of a layer's depth is cut off, which by conformal mapping leaves half of k Δh.
#[test]
fn seepage_goes_round_a_tight_interface() {
    let job =
        Job::drawn("plane_strain", &rectangle([-30.0, 30.0], [-10.0, 0.0])).line("wall", &[[0.0, 0.0], [0.0, -5.0]]);
    let job = job.material(&format!("{SAND}; permeability = 1")).load("gravity = [0, -1]");
    let job = job.entry("interface", "boundary = 'wall'; cohesion = 0; friction_angle = 30; tight = true");
    let job = job
        .support("[{ y = -10 }, { x = -30 }, { x = 30 }]", "xy")
        .set("analysis={type='strength_reduction',adapt=false}");
    let heads = "water={unit_weight=10,head=[{boundary={x=[-30,0],y=0},level=3},{boundary={x=[0,30],y=0},level=0}]}";
    job.set(heads).solve(3).assert_near("discharge", 1.5, 0.005);
}

/// A block that never yields stands in a lake, and a rigid facing 2 high keeps 1.5 of water off it.
#[test]
fn a_head_or_a_table_pushes_a_facing_with_its_moment() {
    let job = Job::drawn("plane_strain", &[[0.0, -1.0], [4.0, -1.0], [4.0, 2.0], [2.0, 2.0], [2.0, 0.0], [0.0, 0.0]]);
    let job = job.material(&format!("{CLAY}; permeability = 1")).support("[{ y = -1 }, { x = 0 }, { x = 4 }]", "xy");
    let job = job.entry("rigid", "name = 'facing'; boundary = { x = 2, y = [0, 2] }; centre = [2, 0]");
    let job = job.load("gravity = [0, -1]").set("analysis={type='strength_reduction',gap=0.5}");
    check_each(["table=1.5,flooded={y=0}", "head=[{boundary={y=0},level=1.5}]"], |source| {
        job.set(&format!("water={{unit_weight=10,{source}}}")).bracket(1);
        let words = job.verify().stdout;
        assert!(words.contains("pushes it with (11.25, 0) and the moment (0, 0, -5.625)"), "{words}");
    });
}

#[test]
fn a_quay_under_water_equals_the_dry_one_of_buoyant_weight() {
    let job = Job::drawn("plane_strain", &[[-9.0, -7.0], [9.0, -7.0], [9.0, 3.0], [0.0, 3.0], [0.0, 0.0], [-9.0, 0.0]]);
    let job = job.line("wall", &[[0.0, -4.0], [0.0, 3.0]]).material(SAND).load("gravity = [0, -1]");
    let job = job.entry("rigid", "name = 'wall'; boundary = 'wall'; fix = ['y']");
    let job = job.entry("interface", "boundary = 'wall'; cohesion = 0; friction_angle = 15");
    let job =
        job.support("[{ y = -7 }, { x = -9 }, { x = 9 }]", "xy").set("analysis={type='strength_reduction',gap=0.03}");
    assert_overlap(
        job.set("water={unit_weight=10,table=3}").bracket(1).0,
        job.set("material.0.unit_weight=10").bracket(1).0,
    );
}

/// Undrained ground does not feel its pore pressure, so only water in the tunnel counts.
#[test]
fn a_tunnel_is_dry_unless_it_is_flooded() {
    let job = Job::drawn("plane_strain", &rectangle([0.0, 12.0], [-4.0, 6.0]));
    let job = job.entry(
        "geometry.region",
        &format!("name = 'rim'; hole = true; polygon = {:?}", rectangle([-1.0, 2.0], [-2.0, 2.0])),
    );
    let job = job.material(CLAY).support("[{ y = -4 }, { x = 12 }]", "xy").support("{ x = 0 }", "x");
    let job = job.load("gravity = [0, -1]").set("analysis={type='strength_reduction',gap=0.05}");
    let (plain, wet) = (job.bracket(1).0, job.set("water={unit_weight=10,table=6}"));
    assert_overlap(wet.bracket(1).0, plain);
    assert_overlap(wet.set("water.flooded=rim").bracket(1).0, plain.map(|own| 2.0 * own));
}

/// The water's thrust of 2 ζ slides a block on a joint 4 long.
#[test]
fn a_pressure_in_a_crack_pushes_both_sides() {
    let job = Job::drawn("plane_strain", &rectangle([0.0, 7.0], [0.0, 3.0]));
    let job = job.line("joint", &[[0.0, 1.0], [4.0, 1.0]]).line("crack", &[[4.0, 1.0], [4.0, 3.0]]);
    let job = job.material("criterion = 'tresca'; yield_stress = 2000").support("{ y = 0 }", "xy");
    let job = job.entry("interface", "boundary = 'joint'; cohesion = 10; friction_angle = 0; tensile_strength = inf");
    let job = job.entry("interface", "boundary = 'crack'; cohesion = 0; friction_angle = 0");
    let job = job.load("boundary = { x = 4, y = [1, 3] }; pressure = { value = 0, gradient = [0, -1], at = [4, 3] }");
    let run = job.assert_brackets(20.0, 0.01, 2);
    assert_close("the mesh's limit", run.number("mesh_limit"), 20.0, 2e-3);
    assert!(run.reaction("support.0")[0].abs() < 0.01, "{run}");
    job.set("load.0.boundary={x=5}").run(1).assert_refused(&["load.0.boundary", "no direction"]);
}

/// A joint across a column holds 3 in tension, whatever the shape of the column.
#[test]
fn a_pressure_opens_a_joint_at_its_tensile_strength() {
    check_each(["axisymmetric", "solid"], |kind| {
        let job = Job::drawn(kind, &rectangle([0.0, 1.0], [0.0, 2.0])).line("joint", &[[0.0, 1.0], [1.0, 1.0]]);
        let job = job
            .material("criterion = 'tresca'; yield_stress = 50")
            .support("{ y = 0 }", if kind == "solid" { "xyz" } else { "xy" });
        let job = job.entry("interface", "boundary = 'joint'; cohesion = 9; friction_angle = 0; tensile_strength = 3");
        job.load("boundary = 'joint'; pressure = 1").assert_brackets(3.0, 0.01, 1);
    });
}

#[test]
fn a_smooth_crack_carries_no_tension() {
    let job =
        Job::drawn("plane_strain", &rectangle([-1.0, 1.0], [-3.0, 3.0])).line("crack", &[[-0.5, 0.0], [0.5, 0.0]]);
    let job = job.material("criterion = 'tresca'; yield_stress = 1").support("{ y = -3 }", "xy");
    let job = job.entry("interface", "boundary = 'crack'; cohesion = 0; friction_angle = 0");
    job.load("boundary = { y = 3 }; pressure = -1").assert_brackets(0.5, 0.03, 1);
}

#[test]
fn a_rippled_table_takes_about_the_cells_of_its_mean() {
    let job =
        Job::drawn("plane_strain", &[[0.0, 0.0], [60.0, 0.0], [60.0, 20.0], [40.0, 20.0], [20.0, 10.0], [0.0, 10.0]]);
    let job = job.material("criterion = 'mohr_coulomb'; cohesion = 12; friction_angle = 28; unit_weight = 20");
    let job = job.support("[{ x = 0 }, { y = 0 }, { x = 60 }]", "xy").load("gravity = [0, -1]");
    let job = job.set("analysis={type='strength_reduction',gap=0.02}").set("water.unit_weight=10");
    let points = (0..=500).map(f64::from).map(|i| [0.12 * i, 8.0 + 0.016 * i + 0.02 * i.sin()]);
    let [(rippled, dense), (straight, plain)] = [format!("{:?}", Vec::from_iter(points)), "[[0,8],[60,16]]".into()]
        .map(|table| job.set(&format!("water.table={table}")).bracket(1));
    assert_overlap(rippled, straight);
    assert!(dense.number("cells") <= 2.0 * plain.number("cells"), "{dense}");
}

#[test]
fn stored_structures_keep_their_meaning_and_go_on_only_with_it() {
    let job = Job::from_file(&checkout("tests/fixtures/tiny/structures.toml")).option("--resume");
    unpack("structures-3", &job.output());
    let verified = job.verify();
    assert!(verified.code == Some(0) && verified.stdout.contains("[33.1975, 38.5315]"), "{verified}");
    let job = job.set("water.flooded=[{x=0},{x=1}]");
    job.run(1).assert_refused(&["cannot resume", "interface.0"]);
    let (closer, _) = job.set("interface.0.tensile_strength=inf").set("analysis.gap=0.1").bracket(2);
    assert!(33.19 <= closer[0] && closer[1] <= 38.54, "{closer:?}");
}

/// A wall between a canal and higher ground with a footing on it, in an earthquake. `variant` mirrors it, changes its
/// units and shuffles its loads.
fn random_quay(seed: u64, variant: u64) -> Job {
    let (random, other) = (&mut Rng::with_seed(seed), &mut Rng::with_seed(variant));
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let (side, length) =
        (if variant.is_multiple_of(2) { 1.0 } else { -1.0 }, [1.0, 1000.0, 0.25][variant as usize % 3]);
    let stress = 10f64.powi(other.i32(-3..4));
    let at = |x: f64, y: f64| [side * length * x, length * y];
    let (height, toe, sea, table) = (between(2.0, 4.0), -between(2.0, 4.0), between(0.3, 1.5), between(1.0, 1.9));
    let outline = [at(-9.0, -7.0), at(12.0, -7.0), at(12.0, height), at(0.0, height), at(0.0, 0.0), at(-9.0, 0.0)];
    let job = Job::drawn("plane_strain", &outline).line("wall", &[at(0.0, toe), at(0.0, height)]);
    let job = job.line("footing", &[at(1.0, height), at(3.0, height)]).material(&format!(
        "criterion = 'mohr_coulomb'; cohesion = {:e}; friction_angle = {}; unit_weight = {:e}",
        stress * between(5.0, 15.0),
        between(15.0, 30.0),
        20.0 * stress / length
    ));
    let job =
        job.entry("rigid", "name = 'wall'; boundary = 'wall'").entry("rigid", "name = 'footing'; boundary = 'footing'");
    let job = job.entry(
        "interface",
        &format!("boundary = 'wall'; cohesion = {:e}; friction_angle = 0", stress * between(0.5, 5.0)),
    );
    let [left, right] = [at(-9.0, -7.0), at(12.0, -7.0)];
    let job = job.support(&format!("[{{ x = {} }}, {{ x = {} }}, {{ y = {} }}]", left[0], right[0], left[1]), "xy");
    let mut loads = [
        format!("gravity = [{}, 0]", -side * between(0.02, 0.15)),
        "gravity = [0, -1]".into(),
        format!(
            "rigid = 'footing'; force = [0, {:e}]; moment = {:e}",
            -40.0 * stress * length,
            side * 5.0 * stress * length * length
        ),
    ];
    loads.rotate_left(variant as usize % 3);
    let points = [at(-9.0, sea), at(0.0, sea), at(0.0, table), at(12.0, between(1.9, height))];
    let job = job.set(&format!("water={{unit_weight={:e},table={points:?}}}", 10.0 * stress / length));
    loads.iter().fold(job, |job, load| job.load(load)).set("analysis={type='strength_reduction',gap=0.05}")
}

#[test]
fn the_order_of_loads_a_mirror_and_the_units_change_no_bracket() {
    let bodies = std::env::var("LIMITLOAD_BODIES").map_or(3, |count| count.parse().unwrap());
    check_each(0..bodies, |seed| {
        let [plain, changed] = [0, 1 + 4 * (seed % 2)].map(|variant| random_quay(seed, variant).bracket(1).0);
        assert_overlap(plain, changed);
    });
}
