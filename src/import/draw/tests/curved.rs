//! Arcs, revolved solids and ranges of z, against their areas and volumes.

use std::f64::consts::{PI, TAU};

use base::testing::warnings_of;
use job::{Arc, Corner, Drawing, Line, Region, Selection, Selector, Sweep};
use mesh::build::checks::{boundary_size, group_points, group_size, volume};
use mesh::{Mesh, edges, least_jacobian};

use super::{Guides, assert_near, corners, draw, drawing, meshed, rectangle};

const SURVEY: [f64; 2] = [2_683_000.0, 5_247_000.0];

fn of(regions: impl IntoIterator<Item = (Vec<Corner>, bool)>) -> Drawing {
    let region = |(index, (polygon, is_hole)): (usize, _)| Region {
        name: Some(index.to_string()),
        polygon,
        is_hole,
        ..Region::default()
    };
    Drawing { regions: regions.into_iter().enumerate().map(region).collect(), ..Drawing::default() }
}

fn arc(at: [f64; 2], through: [f64; 2]) -> Corner {
    Corner { at, through: Some(through) }
}

fn mapped(mut drawing: Drawing, map: impl Fn([f64; 2]) -> [f64; 2]) -> Drawing {
    let polygons = drawing.regions.iter_mut().flat_map(|own| &mut own.polygon);
    for corner in polygons.chain(drawing.lines.iter_mut().flat_map(|own| &mut own.points)) {
        corner.through.iter_mut().chain([&mut corner.at]).for_each(|at| *at = map(*at));
    }
    drawing
}

/// Whether chance has left some part of it loose or idle.
fn is_pointless(drawing: &Drawing) -> bool {
    let is_idle = |text: String| ["floats", "nothing", "no length"].iter().any(|own| text.contains(own));
    draw(drawing, &Guides::default()).is_err_and(|error| is_idle(error.to_string()))
}

/// With no warning, and no cell that is nearly inside out.
#[track_caller]
fn sound(drawing: &Drawing) -> Mesh {
    let mut mesh = None;
    let warnings = warnings_of(|| mesh = Some(meshed(drawing)));
    assert!(
        warnings.lines().all(|own| own.contains("a gap of") || own.contains("left out")),
        "{warnings} in {drawing:?}"
    );
    let mesh = mesh.unwrap();
    for (cell, nodes) in mesh.cells.iter().zip(&mesh.midpoints) {
        let least = least_jacobian(mesh.dim, cell.map(|own| mesh.points[own as usize]), nodes);
        assert!(least > 0.1, "a Jacobian of {least} in {drawing:?}");
    }
    mesh
}

fn volume_of(mesh: &Mesh, name: &str) -> f64 {
    let own = || mesh::build::checks::group(mesh, name).members.iter().map(|own| own.cell as usize);
    let midpoints = own().filter_map(|cell| mesh.midpoints.get(cell).copied()).collect();
    volume(&Mesh { cells: own().map(|cell| mesh.cells[cell]).collect(), midpoints, ..mesh.clone() })
}

/// The area that each region is left with, and its moment about x = 0, from the crossings of level lines.
fn scanned(drawing: &Drawing) -> Vec<[f64; 2]> {
    let all = || drawing.regions.iter().enumerate().flat_map(|(index, own)| own.edges().map(move |edge| (index, edge)));
    let crossings =
        all().flat_map(|one| all().filter(move |own| own.0 < one.0).flat_map(move |own| one.1.crossings(own.1)));
    let corners = all().flat_map(|(_, edge)| edge.extremes().map(move |share| edge.at(share)).chain([edge.from]));
    let mut levels = Vec::from_iter(corners.chain(crossings).map(|point| point[1]));
    levels.sort_by(f64::total_cmp);
    let mut sums = vec![[0.0; 2]; drawing.regions.len()];
    for (pair, step) in levels.windows(2).flat_map(|pair| (0..200).map(move |step| (pair, step))) {
        // These places take the square roots at the ends in their stride.
        let (sin, cos) = (PI * (f64::from(step) + 0.5) / 200.0).sin_cos();
        let (y, weight) =
            (pair[0].midpoint(pair[1]) + cos * (pair[1] - pair[0]) / 2.0, sin * (pair[1] - pair[0]) * PI / 400.0);
        let level = Arc::straight([-99.0, y], [99.0, y]);
        let mut stops =
            Vec::from_iter(all().flat_map(|(index, edge)| edge.crossings(level).map(move |at| (at[0], index))));
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_within = vec![false; sums.len()];
        for ends in stops.windows(2) {
            is_within[ends[0].1] ^= true;
            if let Some(top) = is_within.iter().rposition(|&own| own) {
                let area = weight * (ends[1].0 - ends[0].0);
                sums[top] = [sums[top][0] + area, sums[top][1] + area * ends[0].0.midpoint(ends[1].0)];
            }
        }
    }
    sums
}

/// On a grid many of its circles and arcs touch one another, or pass through corners.
fn random_drawing(random: &mut fastrand::Rng, is_on_grid: bool) -> Drawing {
    let mut number = |from: f64, to: f64| {
        let value = from + (to - from) * random.f64();
        if is_on_grid { (2.0 * value).round() / 2.0 } else { value }
    };
    let mut regions = vec![(corners(&rectangle([0.0, 10.0], [0.0, 6.0])), false)];
    for _ in 0..number(1.0, 5.0) as usize {
        let ([x, y], radius, is_hole) =
            ([number(2.0, 9.0), number(0.0, 6.0)], number(0.5, 2.0), number(0.0, 3.0) < 1.0);
        let (rise, shape) = (number(0.5, 2.0), number(0.0, 3.0));
        let polygon = match shape as usize {
            0 => vec![[x - radius, y].into(), arc([x + radius, y], [x, y + rise.min(radius)])],
            1 => {
                vec![[x, y].into(), arc([x + radius, y], [x + 0.2 * radius, y + 0.4 * radius]), [x, y + radius].into()]
            }
            _ => Corner::circle([x, y], radius),
        };
        regions.push((polygon, is_hole));
    }
    let mut drawing = of(regions);
    let [from, through, to] = [1.0, 4.0, 7.0].map(|x| [number(x, x + 2.0), number(1.0, 5.0)]);
    drawing.lines.push(Line { name: "line".into(), points: vec![arc(from, through), to.into()], ..Line::default() });
    drawing
}

#[test]
fn random_arcs_keep_their_areas_and_volumes() {
    let mut refused = 0;
    for seed in (0..80).chain([155, 208]) {
        let mut typed = random_drawing(&mut fastrand::Rng::with_seed(seed), seed % 2 == 0);
        let (exact, kind) = (scanned(&typed), [1, 2].get(seed as usize % 11).copied().unwrap_or(0));
        typed.sweep = [None, Some(Sweep::Extrude(3.0)), Some(Sweep::Revolve(50.0))][kind];
        let by = if seed % 3 > 0 { [0.0; 2] } else { [if kind == 2 { 0.0 } else { SURVEY[0] }, SURVEY[1]] };
        let typed = mapped(typed, |[x, y]| [x + by[0], y + by[1]]);
        if is_pointless(&typed) {
            refused += 1;
            continue;
        }
        let mesh = sound(&typed);
        for (index, [area, moment]) in exact.into_iter().enumerate().filter(|own| !typed.regions[own.0].is_hole) {
            let size = [area, 3.0 * area, 50f64.to_radians() * moment][kind];
            assert_near(volume_of(&mesh, &index.to_string()), size, 3e-5 * volume(&mesh));
        }
    }
    assert!(refused < 8, "{refused}");
}

/// Turned and rounded, what touched on the grid is a near miss.
#[test]
fn rounded_arcs_still_make_sound_cells() {
    for seed in 40..80 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (exact, (sin, cos)) = (random_drawing(&mut random, true), (6.0 * random.f64()).sin_cos());
        let place = [1e-2, 1e-3, 1e-4, 1e-6][seed as usize % 4];
        let areas = scanned(&exact).into_iter().zip(&exact.regions).filter(|own| !own.1.is_hole);
        let area: f64 = areas.map(|own| own.0[0]).sum();
        let typed = mapped(exact, |[x, y]| {
            [x * cos - y * sin, x * sin + y * cos].map(|own| (own / place).round() / (1.0 / place))
        });
        if !is_pointless(&typed) {
            assert_near(volume(&sound(&typed)), area, area * (place + 3e-5));
        }
    }
}

#[test]
fn edges_stay_on_their_circle() {
    let ring = of([(Corner::circle([0.0; 2], 2.0), false), (Corner::circle([0.0; 2], 1.0), true)]);
    for (sweep, within) in [(None, 2e-6), (Some(Sweep::Extrude(1.0)), 5e-5)] {
        let (mesh, mut count) = (sound(&Drawing { sweep, ..ring.clone() }), 0);
        for (cell, nodes) in mesh.cells.iter().zip(&mesh.midpoints) {
            for (ends, node) in edges(mesh.dim).iter().zip(nodes) {
                let [a, b] = ends.map(|end| mesh.points[cell[end] as usize]);
                if [a, b].iter().all(|own| own[0].hypot(own[1]) < 1.0 + 1e-12) {
                    let at = |k: usize| node[k] + 0.35 * (b[k] - a[k]) + 0.49 * (a[k].midpoint(b[k]) - node[k]);
                    assert_near(at(0).hypot(at(1)), 1.0, within);
                    count += 1;
                }
            }
        }
        assert!(count >= 36);
        assert_near(volume(&mesh), 3.0 * PI, 3.0 * PI * 2.0 * within);
    }
}

#[test]
fn thin_rings_and_small_holes_have_sound_cells() {
    for (centre, radius) in [([0.0; 2], 0.99), ([0.004, 0.003], 0.99), ([0.03, 0.04], 0.95), ([0.3, 0.1], 0.001)] {
        let mesh = sound(&of([(Corner::circle([0.0; 2], 1.0), false), (Corner::circle(centre, radius), true)]));
        assert_near(volume(&mesh), PI * (1.0 - radius * radius), 1e-5);
        assert!(mesh.cells.len() < 4000, "{}", mesh.cells.len());
    }
}

#[test]
fn an_arc_that_is_typed_twice_with_rounding_is_one_curve() {
    let inner = vec![[0.0, 0.0].into(), arc([3.0, 0.0], [2.12, 2.12]), [0.0, 3.0].into()];
    let outer =
        [vec![arc([0.0, 3.0], [1.5, 2.6])], corners(&[[3.0, 0.0], [5.0, 0.0], [5.0, 5.0], [0.0, 5.0]])].concat();
    let mut typed = of([(inner, false), (outer, false)]);
    let points = vec![arc([2.898, 0.776], [2.598, 1.5]), [0.776, 2.898].into()];
    typed.lines.push(Line { name: "line".into(), points, ..Line::default() });
    let mesh = sound(&typed);
    assert_near(boundary_size(&mesh), 20.0, 1e-10);
    assert_near(group_size(&mesh, "line"), PI, 0.01);
    assert!(mesh.cells.len() < 600, "{}", mesh.cells.len());
}

#[test]
fn positions_get_vertices_on_arcs() {
    let position = |x, y| Selection(vec![Selector::Position([x, y, None])]);
    let boundaries = [position(Some([0.28, 0.6]), Some([0.0, 9.0])), position(Some([-0.8; 2]), None)];
    let (regions, disc) = ([position(None, Some([-0.6, 1.0]))], of([(Corner::circle([0.0; 2], 1.0), false)]));
    let mesh = draw(&disc, &Guides::new(boundaries.iter(), regions.iter())).unwrap();
    for point in [[0.28, 0.96, 0.0], [0.6, 0.8, 0.0], [-0.8, 0.6, 0.0], [0.8, -0.6, 0.0], [0.0, 1.0, 0.0]] {
        assert!(mesh.points.iter().any(|&own| mesh::vector::distance(own, point) < 1e-10), "{point:?}");
    }
}

#[test]
fn a_revolved_section_may_touch_the_axis() {
    let ball =
        of([(vec![arc([0.0, -1.0], [1.0, 0.0]), [0.0, 1.0].into()], false), (Corner::circle([0.0; 2], 0.5), true)]);
    let shell = Drawing {
        regions: vec![
            ball.regions[0].clone(),
            Region { polygon: Corner::circle([0.0; 2], 0.98), ..ball.regions[1].clone() },
        ],
        ..ball.clone()
    };
    let cone = drawing([vec![[0.0, 0.0], [1.0, 0.0], [0.0, 3.0]]]);
    let torus = of([(Corner::circle([1.5, 0.0], 1.0), false)]);
    let solids = [
        (ball, 3.5 * PI / 3.0),
        (shell, 4.0 * PI / 3.0 * (1.0 - 0.98f64.powi(3))),
        (cone, PI),
        (torus, 1.5 * TAU * PI),
    ];
    for ((section, whole), degrees) in
        solids.into_iter().zip([[10.0, 360.0], [90.0, 200.0], [91.0, 360.0], [180.0, 359.0]])
    {
        for degrees in degrees {
            let mesh = sound(&Drawing { sweep: Some(Sweep::Revolve(degrees)), ..section.clone() });
            assert_near(volume(&mesh) / (whole * degrees / 360.0), 1.0, 5e-4);
            assert_eq!(mesh.groups.iter().any(|own| own.name.as_deref() == Some("end_face")), degrees < 360.0);
            for (name, angle) in [("start_face", 0.0), ("end_face", degrees)].into_iter().filter(|_| degrees < 360.0) {
                let (sin, cos) = angle.to_radians().sin_cos();
                assert!(group_points(&mesh, name).iter().all(|at| (at[0] * sin - at[2] * cos).abs() < 1e-14));
            }
        }
    }
    let beyond = Drawing { sweep: Some(Sweep::Revolve(90.0)), ..of([(Corner::circle([0.0; 2], 1.0), false)]) };
    assert!(draw(&beyond, &Guides::default()).unwrap_err().to_string().contains("beyond the axis, to (-1, 0)"));
}

#[test]
fn ranges_of_z_make_a_pit_a_block_and_a_patch() {
    let mut typed = drawing(
        [[[0.0, 10.0], [0.0, 5.0]], [[2.0, 4.0], [3.0, 6.0]], [[6.0, 7.0], [4.0, 6.0]]].map(|[x, y]| rectangle(x, y)),
    );
    (typed.sweep, typed.regions[1].is_hole) = (Some(Sweep::Extrude(8.0)), true);
    (typed.regions[1].z, typed.regions[2].z) = (Some([1.0, 4.0]), Some([4.0002, 8.0]));
    let points = corners(&[[8.0, 5.0], [9.0, 5.0]]);
    typed.lines.push(Line { name: "patch".into(), points, z: Some([0.0, 0.7]), source: None });
    let mesh = sound(&typed);
    for (name, size) in [("0", 400.0 - 12.0 - 4.0), ("1", 6.0 * 3.0 + 2.0 * 4.0), ("2", 8.0), ("patch", 0.7)] {
        assert_near(group_size(&mesh, name), size, 1e-10);
    }
    assert_near(boundary_size(&mesh), 340.0 + 20.0 + 10.0, 1e-10);
    let mut refusal = |region: usize, z: [f64; 2], polygon: Vec<[f64; 2]>| {
        (typed.regions[region].z, typed.regions[region].polygon) = (Some(z), corners(&polygon));
        draw(&typed, &Guides::default()).unwrap_err().to_string()
    };
    assert!(refusal(1, [1.0, 2.0], rectangle([-1.0, 11.0], [-1.0, 6.0])).contains("floats"));
    assert!(refusal(0, [3.0, 8.0], rectangle([0.0, 10.0], [0.0, 5.0])).contains("takes nothing away"));
}
