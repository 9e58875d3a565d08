//! Forces and constraints on nodes, and loads that differ from face to face.

use mesh::vector::{distance, middle};

use super::*;

fn loaded(grid: [u32; 2], model: &str, cards: &str) -> Case {
    flat(grid, &format!("{PLASTIC}\n{model}\n*Step\n*Static\n{cards}\n*End Step"))
}

/// The force and the moment about the origin of the loads on edges at the places that pass the test.
fn resultant(case: &Case, settings: &str, test: impl Fn(Point) -> bool) -> Point {
    let (loaded, mut sum) = (case.load(settings), [0.0; 3]);
    for (cell, tag) in loaded.mesh.tags() {
        let Role::Load(index) = tag.role else { continue };
        let [a, b] = Vec::from_iter(mesh::corners_in(tag.corners).map(|corner| cell.corners[corner]))[..] else {
            panic!("a load is on a point")
        };
        let [fx, fy, _] = match loaded.model.loads[index as usize].action {
            Action::Traction(traction) => traction.map(|own| own * distance(a, b)),
            Action::Pressure(on_top) => [0.0, -on_top * distance(a, b), 0.0],
            other => panic!("{other:?}"),
        };
        let [x, y, _] = middle(a, b);
        sum = mesh::vector::plus(sum, f64::from(test([x, y, 0.0])), [fx, fy, x * fy - y * fx]);
    }
    sum
}

#[track_caller]
fn assert_near(found: Point, expected: Point) {
    assert!(distance(found, expected) < 1e-6 * distance(expected, [0.0; 3]), "{found:?} is not {expected:?}");
}

#[test]
fn forces_on_nodes_are_spread_with_their_force_and_moment() {
    // Nodes 5, 10 and 15 are on the free end, 8 is inside, and 11 is held.
    let cases = [
        ("15, 2, -10.", [0.0, -10.0, -40.0]),
        ("5, 1, 3.\n10, 1, -3.", [0.0, 0.0, 3.0]),
        ("5, 1, 2.\n10, 1, 2.\n15, 1, 5.", [9.0, 0.0, -12.0]),
        ("8, 1, 1.\n8, 2, 0.01\n11, 2, 99.", [1.0, 0.01, -0.98]),
    ];
    for (forces, expected) in cases {
        assert_near(resultant(&loaded([4, 2], "", &format!("*Cload\n{forces}")), "", |_| true), expected);
    }
    let coupling = "*Node\n99, 6., 3.\n*Coupling, constraint name=C, ref node=99, surface=End\n*Distributing\n1, 6";
    let remote = loaded([4, 1], coupling, "*Cload\n99, 1, 2.\n99, 6, 1.");
    assert_near(resultant(&remote, "", |_| true), [2.0, 0.0, -5.0]);
    assert_eq!(left_out(&remote), [""; 0]);
}

#[test]
fn a_force_on_a_coarse_beam_keeps_the_moment_under_it() {
    // Over the two faces at its node, a half of it would lie beyond.
    let beyond = resultant(&loaded([4, 1], "", "*Cload\n8, 2, -1."), "", |[x, ..]| x > 2.0);
    assert!((-0.01..0.0).contains(&beyond[1]), "{beyond:?}");
}

#[test]
fn a_mapped_pressure_is_rounded_to_few_values_with_its_total() {
    let count = 2500;
    let rows: String = (1..=count).map(|element| format!("{element}, P3, {element}.\n")).collect();
    let case = loaded([count, 1], "", &format!("*Dload\n{rows}"));
    assert_eq!(left_out(&case), ["the last digits of loads"]);
    assert!((1000..=2000).contains(&case.job("").loads.len()));
    let n = f64::from(count);
    let moment = n * (n + 1.0) * ((2.0 * n + 1.0) / 6.0 - 0.25);
    assert_near(resultant(&case, "", |_| true), [0.0, -n * (n + 1.0) / 2.0, -moment]);
}

#[test]
fn a_rigid_body_turns_unless_its_program_holds_it() {
    let body = "*Node\n98, 2., 0.5\n99, 2., 0.5\n*Nset, nset=Tip\n3, 6\n*Rigid Body, nset=Tip, ref node=99";
    let turns = |model: &str, supports: &str, topics: &[&str]| {
        let case = loaded([2, 1], &format!("{body}{model}"), &format!("*Boundary\n{supports}\n*Cload\n6, 1, 4."));
        assert_eq!(left_out(&case), topics);
        let actions = Vec::from_iter(case.load("").model.loads.iter().map(|load| load.action));
        let on_body = |force, moment| Action::Rigid { body: 0, force, moment };
        assert_eq!(actions, [on_body([4.0, 0.0, 0.0], [0.0; 3]), on_body([0.0; 3], [0.0, 0.0, -2.0])]);
        !case.job("").ground.rigids[0].fix[5]
    };
    assert!(turns("", "99, 2, 6", &["a support that only Abaqus has"]));
    assert!(!turns("", "99, YSYMM", &[]) && !turns(", rot node=98", "98, 3", &[]));
}

#[test]
fn a_rigid_body_with_no_face_keeps_its_load_and_stops_the_run() {
    let case = loaded(
        [4, 2],
        "*Node\n99, 5., 2.\n*Nset, nset=Tip\n15\n*Rigid Body, nset=Tip, ref node=99",
        "*Cload\n99, 2, 1.",
    );
    case.refuses("", &["a coupling", "deck_constraints"]);
    assert_near(resultant(&case, "accept=['deck_constraints']", |_| true), [0.0, 1.0, 5.0]);
}

#[test]
fn a_face_that_is_held_in_two_oblique_directions_stops_the_run() {
    let corners = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
    // The cube's axes are (2, 2, 1), (−2, 1, 2) and (1, −2, 2).
    let turned = |([x, y, z], node): ([i32; 3], u32)| {
        format!("{node}, {}., {}., {}.\n", 2 * x - 2 * y + z, 2 * x + y - 2 * z, x + 2 * y + 2 * z)
    };
    let (nodes, case): (String, _) = (corners.into_iter().zip(1..).map(turned).collect(), edited(&[]));
    for (dofs, topics) in [("3", &[][..]), ("2, 3", &["an oblique support"]), ("1, 3", &[])] {
        let deck = format!(
            "*Node, nset=All\n{nodes}*Element, type=C3D8, elset=Body\n1, 1, 2, 3, 4, 5, 6, 7, 8\n*Nset, nset=Top\n5, 6, 7, 8\n\
             *Material, name=M\n{PLASTIC}\n*Solid Section, elset=Body, material=M\n*Transform, nset=All\n\
             2., 2., 1., -2., 1., 2.\n*Boundary\nTop, {dofs}\n*Step\n*Static\n*Dload\n1, P4, 1.\n*End Step"
        );
        case.write("strip.inp", &deck);
        case.write("job.toml", &init(&case).unwrap());
        assert_eq!(left_out(&case), topics);
    }
}
