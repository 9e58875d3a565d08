use std::f64::consts::{FRAC_PI_4, TAU};

use super::*;

/// The setting for these pairs of a boundary and its components, or "normal".
fn held(supports: &[(&str, &str)]) -> String {
    let entry = |(boundary, fix): &(&str, &str)| match *fix {
        "normal" => format!("{{boundary={boundary},fix='normal'}}"),
        _ => format!("{{boundary={boundary},fix={:?}}}", fix.chars().collect::<Vec<_>>()),
    };
    format!("support=[{}]", supports.iter().map(entry).collect::<Vec<_>>().join(","))
}

#[test]
fn the_free_motion_of_a_plane_body_is_named() {
    let case = Specimen::grid(&[4, 2]).case();
    case.refuses(&held(&[("{y=0}", "y")]), &["the body: translation along x;"]);
    case.refuses(&held(&[("{x=3,y=1}", "xy")]), &["the body: rotation about the point (3, 1);"]);
    case.refuses(&held(&[("{y=0}", "x"), ("{x=4}", "y")]), &[": rotation about the point (4, 0);"]);
    case.load(&held(&[("{y=0}", "y"), ("{x=0,y=0}", "x")]));
    let mut job = case.job("");
    job.supports.clear();
    let message = crate::preview(&job, 1).unwrap_err().to_string();
    assert!(message.contains("translation along x, translation along y, rotation about"), "{message}");
}

#[test]
fn the_free_motion_of_a_solid_is_named() {
    let case = Specimen::grid(&[2, 2, 2]).case();
    case.refuses(&held(&[("{x=0}", "x"), ("{y=0}", "y")]), &[": translation along z;"]);
    case.refuses(&held(&[("{x=0,z=2}", "xyz")]), &[": rotation about the axis along y through (0, 1, 2);"]);
    let diagonal = held(&[("[{x=0,y=0,z=0},{x=2,y=2,z=0}]", "xyz")]);
    case.refuses(&diagonal, &["axis along (0.71, 0.71, 0) through (1, 1, 0)"]);
    case.load(&held(&[("{x=0}", "normal"), ("{y=0}", "normal"), ("{z=0}", "normal")]));
}

#[test]
fn a_body_of_revolution_can_only_move_along_its_axis() {
    let case = Specimen::grid(&[2, 2]).case();
    case.load(&format!("model.kind=axisymmetric;{}", held(&[("{x=2,y=0}", "y")])));
    case.refuses(&format!("model.kind=axisymmetric;{}", held(&[("{x=2}", "normal")])), &[": translation along y;"]);
}

#[test]
fn a_slender_body_far_from_the_origin_is_held_by_its_short_end() {
    let case = Specimen::grid(&[10, 1]).mapped(|[x, y, _]| [1e3 * x, y + 5e6, 0.0]).case();
    case.load("");
    case.refuses(&held(&[("{x=0}", "y"), ("{x=0,y=5e6}", "x")]), &["rotation"]);
}

#[test]
fn a_loose_piece_needs_supports_of_its_own() {
    let case = Specimen::of_blocks(2, [[0, 0, 0], [1, 0, 0], [5, 0, 0]]).case();
    case.refuses("", &["loose piece", "2 cells at x = 5 to 6, y = 0 to 1", "not joined", "translation along x"]);
    case.load(&held(&[("{y=0}", "xy")]));
}

fn hinged(supports: &[(&str, &str)]) -> String {
    held(supports) + ";accept=mesh"
}

#[test]
fn a_hinge_carries_force_but_no_moment() {
    let flat = Specimen::of_blocks(2, [[0, 0, 0], [1, 1, 0]]).case();
    flat.refuses("", &["x = 1 to 2", "hinged", ": rotation about the point (1, 1);"]);
    flat.load(&hinged(&[("{x=0}", "xy"), ("{x=2,y=1}", "y")]));
    flat.refuses(&held(&[("{x=0}", "xy"), ("{x=2,y=1}", "x")]), &["rotation about the point (1, 1)"]);
    let solid = Specimen::of_blocks(3, [[0, 0, 0], [1, 1, 0]]).case();
    solid.refuses("", &["hinged", ": rotation about the axis along z through (1, 1, 0.5);"]);
    solid.load(&hinged(&[("{x=0}", "xyz"), ("{x=2,y=1,z=0}", "y")]));
}

#[test]
fn a_three_hinged_arch_stands_unless_its_hinges_are_in_line() {
    let case = Specimen::of_blocks(2, [[0, 0, 0], [1, 1, 0]]).case();
    case.load(&hinged(&[("[{x=0,y=0},{x=2,y=1}]", "xy")]));
    case.refuses(&held(&[("[{x=0,y=0},{x=2,y=2}]", "xy")]), &["hinged", "rotation"]);
}

#[test]
fn long_chains_of_hinges_are_checked_in_turn_or_refused() {
    let case = Specimen::of_blocks(2, (0..150).map(|i| [i, i % 2, 0])).case();
    case.load(&hinged(&[("{x=0}", "xy"), ("[{y=0},{y=2}]", "x")]));
    case.refuses("", &["over 100", "hinged"]);
}

#[test]
fn a_slanted_roller_lets_the_body_slide_along_it() {
    let body = Specimen::grid(&[4, 1]).group("base", 1, 1, |p| p[1] == 0.0).group("end", 2, 1, |p| p[0] == 0.0);
    // Single precision, as some meshers write it, must not make the roller grip.
    let case = body.mapped(|[x, y, _]| [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y, 0.0].map(|x| f64::from(x as f32))).case();
    case.refuses(&held(&[("'base'", "normal")]), &[": translation along (0.8, 0.6);"]);
    case.load(&held(&[("['base','end']", "normal")]));
}

#[test]
fn rollers_on_a_shallow_kink_or_a_thin_wedge_hold() {
    let body = Specimen::grid(&[8, 1]).group("base", 1, 1, |p| p[1] == 0.0).group("top", 2, 1, |p| p[1] == 1.0);
    body.clone().mapped(|[x, y, _]| [x, y + 0.05 * (x - 4.0).abs(), 0.0]).case().load(&held(&[("'base'", "normal")]));
    body.mapped(|[x, y, _]| [x, y * (1.0 + 0.02 * x), 0.0]).case().load(&held(&[("['base','top']", "normal")]));
}

/// A ring or tube of `sides` cells around, of which `built` exist, with uneven spacing and axes of `width` and 1.
fn ring(dim: usize, sides: i32, built: i32, width: f64) -> Case {
    let mut random = fastrand::Rng::with_seed(3);
    let jitter: Vec<f64> = (0..4 * sides).map(|_| 0.3 * random.f64()).collect();
    let body = Specimen::grid(&[built, 1, 3][..dim]).group("rim", 1, dim - 1, |p| p[1] == 1.0);
    let bend = |[step, y, z]: Point| {
        let step = step as i32 % sides;
        let angle = TAU * (f64::from(step) + jitter[(step + sides * z as i32) as usize]) / f64::from(sides);
        [width * (1.0 + y) * angle.cos(), (1.0 + y) * angle.sin(), z]
    };
    body.mapped(bend).case()
}

#[test]
fn a_roller_on_a_circle_leaves_the_rotation_free() {
    let roller = held(&[("'rim'", "normal")]) + ";analysis.bounds=false";
    for (sides, built) in [(16, 16), (100, 100), (40, 10)] {
        ring(2, sides, built, 1.0).refuses(&roller, &["the body: rotation about the point ("]);
    }
    ring(2, 40, 40, 1.0)
        .load(&(held(&[("'rim'", "normal"), ("{x=[0.9,1.0],y=[0,0.1]}", "y")]) + ";analysis.bounds=false"));
    ring(2, 40, 40, 1.5).load(&roller);
    // The corners of a coarse polygon lock.
    ring(2, 6, 6, 1.0).load(&roller);
}

#[test]
fn a_roller_on_a_cylinder_leaves_it_free_to_slide_and_turn() {
    let tube = ring(3, 24, 24, 1.0);
    tube.refuses(&held(&[("'rim'", "normal")]), &["translation along z, rotation"]);
    tube.refuses(&held(&[("'rim'", "normal"), ("{z=0}", "z")]), &[": rotation about the axis along z"]);
    ring(3, 24, 24, 1.6).load(&held(&[("'rim'", "normal"), ("{z=0}", "z")]));
}

#[test]
fn a_roller_on_a_sphere_leaves_three_rotations_free() {
    let on_surface = |block: &[i32; 3]| block.iter().any(|&i| i == -4 || i == 3);
    let blocks = (0..512).map(|i| [i % 8 - 4, i / 8 % 8 - 4, i / 64 - 4]).filter(on_surface);
    let level = |p: Point| p.iter().fold(0.0, |level: f64, x| level.max(x.abs()));
    let inflate = |p: Point| {
        let direction = mesh::vector::unit(p.map(|x| (FRAC_PI_4 * x / level(p)).tan()));
        direction.map(|x| x * level(p))
    };
    let face = |shell: Specimen, axis: usize| shell.group("skin", axis as i64 + 1, 2, |p| p[axis].abs() == 4.0);
    let shell = (0..3).fold(Specimen::of_blocks(3, blocks), face).mapped(inflate);
    let message = shell.case().refuses(&held(&[("'skin'", "normal")]), &[]);
    assert_eq!((message.matches("rotation").count(), message.matches("translation").count()), (3, 0), "{message}");
}
