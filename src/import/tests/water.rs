//! Where water stands, which way is up, and what is refused of water, joints and rigid bodies.

use super::*;

const SOIL: &str = "material=[{criterion='mohr_coulomb',cohesion=9,friction_angle=20,unit_weight=20}];\
                    analysis.type=strength_reduction;\
                    support=[{boundary=[{y=0},{x=0},{x=5}],fix=['x','y']}]";

/// Ground 5 wide and 4 high, less some blocks.
fn ground(missing: &[[i32; 2]]) -> Specimen {
    let blocks = (0..20).map(|i| [i % 5, i / 5]).filter(|block| !missing.contains(block));
    Specimen::of_blocks(2, blocks.map(|[x, y]| [x, y, 0]))
}

fn pit() -> Case {
    let is_rim = |[x, y, _]: Point| (y == 2.0 && (2.0..=3.0).contains(&x)) || (y >= 2.0 && [2.0, 3.0].contains(&x));
    ground(&[[2, 2], [2, 3]]).group("pit", 1, 1, is_rim).case()
}

fn wet(settings: &str) -> String {
    format!("{SOIL};water.unit_weight=10;{settings}")
}

/// How many facets that start below this height water can reach.
fn ponds(case: &Case, settings: &str, below: f64) -> usize {
    tagged(&case.load(&wet(settings)), Role::Pond).iter().filter(|ends| ends.iter().any(|end| end[1] < below)).count()
}

#[test]
fn a_hollow_below_one_level_must_be_named_as_a_whole() {
    let case = pit();
    case.refuses(&wet("water.table=3"), &["water.dry", "water.flooded", "x = 2 to 3"]);
    assert_eq!(ponds(&case, "water.table=3;water.dry=pit", 3.0), 0);
    assert_eq!(ponds(&case, "water.table=3;water.flooded={y=2}", 3.0), 3);
    assert_eq!(ponds(&case, "water.table=4", 3.0), 3);
    case.refuses(&wet("water.table=4;water.dry={y=2}"), &["water.dry", "nothing would hold"]);
    case.refuses(&wet("water.table=4;water.dry=pit;water.flooded={y=2}"), &["water.flooded", "water.dry names"]);
}

#[test]
fn a_cavity_is_dry_unless_it_is_flooded() {
    for (hole, rim, facets) in [([2, 1], 2.0, 4), ([0, 1], 0.0, 3), ([2, 0], 2.0, 3)] {
        let case = ground(&[hole]).case();
        assert_eq!(ponds(&case, "water.table=3", 3.0), 0);
        let flooded = format!("water.table=3;water.flooded={{x=[{rim},{}],y={}}}", rim + 1.0, hole[1] + 1);
        assert_eq!(ponds(&case, &flooded, 3.0), facets);
    }
    let window = "water.table=9;support.0.boundary=[{y=0},{x=5},{x=0,y=[0,1]},{x=0,y=[2,4]}]";
    assert_eq!(ponds(&ground(&[]).case(), window, 3.0), 0);
}

#[test]
fn water_reaches_a_rigid_body_only_over_the_ground() {
    let basement = "rigid=[{name='box',boundary='pit'}]";
    assert_eq!([3.5, 4.5].map(|level| ponds(&pit(), &format!("{basement};water.table={level}"), 4.0)), [0, 5]);
    let wall = "support.0.boundary=[{y=0},{x=5}];rigid=[{name='wall',boundary={x=0},fix=['x','y']}];\
                interface=[{boundary={x=0},cohesion=0,friction_angle=9}];water.table=5";
    let case = ground(&[]).case();
    assert_eq!([wall, &format!("{wall};water.flooded={{x=0}}")].map(|settings| ponds(&case, settings, 4.0)), [0, 4]);
}

#[test]
fn a_step_needs_something_tight_all_along_it() {
    let (case, step) = (ground(&[]).case(), |top: f64| format!("water.table=[[2,{top}],[2,2]]"));
    let joint = "interface=[{boundary={x=2,y=[1,4]},cohesion=0,friction_angle=9}]";
    case.load(&wet(&format!("{};{joint};interface.0.tight=true", step(4.0))));
    for settings in
        [step(4.0), format!("{};{joint}", step(4.0)), format!("{};{joint};interface.0.tight=true", step(5.0))]
    {
        case.refuses(&wet(&settings), &["water.table", "steps at x = 2", "tight = true"]);
    }
}

#[test]
fn up_does_not_depend_on_the_order_of_the_loads() {
    let case = ground(&[]).case();
    let up = |loads: &str| {
        let water = case.load(&wet(&format!("water.table=3;{loads}"))).model.ground.water.unwrap();
        (water.axis, water.gravity)
    };
    assert_eq!(up("load=[{gravity=[0.25,0.125],scaled=false},{gravity=[0,-1]}]"), (1, -0.875));
    assert_eq!(up("analysis.type=limit_load;load=[{gravity=[2,0]},{gravity=[0,-1],scaled=false}]"), (1, -1.0));
    assert_eq!(up("load.0.gravity=[1,-1];model.up=y"), (1, -1.0));
    case.refuses(&wet("water.table=3;load.0.gravity=[1,-1]"), &["model.up"]);
    case.refuses(&wet("water.table=3;model.up=x"), &["model.up", "gravity along x"]);
}

#[test]
fn doubtful_water_is_refused_unless_it_is_accepted() {
    let (case, seepage) = (pit(), "material.0.permeability=1;water.head=[{boundary={y=2},level=3}]");
    let saw = Vec::from_iter((0..400).map(|i| [f64::from(i) / 80.0, 1.0 + 0.1 * f64::from(i % 2)]));
    for (settings, key, topic) in [
        ("water.table=1;water.unit_weight=1", "water.unit_weight", "water_units"),
        ("water.table=0", "water.table", "water_level"),
        (&format!("water.table={saw:?}"), "too rough", "water_level"),
        (seepage, "has no head", "water_level"),
        ("water.table=1;material.0.ru=0", "material.0.ru", "ru"),
        ("water.table=1;analysis.type=limit_load;load.0={gravity=[0,-1]}", "load.0", "scaled_weight"),
    ] {
        case.refuses(&wet(settings), &[key, &format!("accept = [\"{topic}\"]")]);
        case.load(&wet(&format!("{settings};accept={topic}")));
    }
    case.load(&wet("water.table=1;analysis.type=limit_load;load.0.scaled=true"));
}

#[test]
fn a_support_may_hold_a_rigid_body_only_as_a_plane_of_symmetry() {
    let case = ground(&[]).case();
    let footing = format!(
        "{SOIL};support=[{{boundary={{y=0}},fix=['x','y']}},{{boundary={{x=0}},fix=['x']}}];\
         rigid=[{{name='f',boundary={{x=[0,1],y=4}}}}];load.1={{rigid='f',force=[0,-1]}}"
    );
    case.load(&footing);
    for settings in ["support.1.fix=['x','y']", "load.1.force=[1,-1]"] {
        case.refuses(&format!("{footing};{settings}"), &["rigid.0", "held_rigid_body"]);
        case.load(&format!("{footing};{settings};rigid.0.fix=['x','y','rz']"));
    }
}

#[test]
fn frictional_joints_that_meet_in_3d_must_say_that_they_dilate() {
    let case = Specimen::grid(&[2, 2, 1]).case();
    let joints = "interface=[{boundary=[{x=1},{y=1}],cohesion=1,friction_angle=15}]";
    case.refuses(joints, &["interface.0", "dilation_angle = 15", "dilating_joints"]);
    for meant in ["dilation_angle=0", "dilation_angle=15", "friction_angle=0", "boundary={x=1}"] {
        case.load(&format!("{joints};interface.0.{meant}"));
    }
}

#[test]
fn an_interface_with_no_friction_opens_except_along_a_bar() {
    let case = ground(&[]).case();
    let joint = "interface=[{boundary={x=2},cohesion=1,friction_angle=0}]";
    let tension = |more: &str| case.load(&format!("{joint};{more}")).model.ground.interfaces[0].tensile_strength;
    assert_eq!(tension(""), Some(0.0));
    let bar = "reinforcement=[{boundary={x=2},tensile_strength=1}]";
    for unlimited in ["interface.0.tensile_strength=inf", "interface.0.friction_angle=9", bar] {
        assert_eq!(tension(unlimited), None);
    }
    case.refuses(&format!("{joint};{bar};reinforcement.0.boundary.y=[0,2]"), &["interface.0", "tensile_strength"]);
}
