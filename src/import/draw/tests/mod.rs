use base::testing::warnings_of;
use job::{Corner, Drawing, Line, Region, Selection, Selector, Sweep};
use mesh::build::checks::{assert_valid, boundary_size, group, group_points, group_size, volume};
use mesh::{Mesh, Point};

use super::{Guides, draw};

mod curved;

type Points = Vec<[f64; 2]>;

const SLOPE: [[f64; 2]; 6] = [[0.0, 0.0], [45.0, 0.0], [45.0, 10.0], [30.0, 10.0], [15.0, 20.0], [0.0, 20.0]];

fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Points {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

/// The regions are called "0", "1" and so on.
fn drawing(polygons: impl IntoIterator<Item = Points>) -> Drawing {
    let region = |(index, polygon): (usize, Points)| Region {
        name: Some(index.to_string()),
        polygon: corners(&polygon),
        ..Region::default()
    };
    Drawing { regions: polygons.into_iter().enumerate().map(region).collect(), ..Drawing::default() }
}

fn corners(points: &[[f64; 2]]) -> Vec<Corner> {
    points.iter().copied().map(Corner::from).collect()
}

fn with_line(mut drawing: Drawing, points: &[[f64; 2]]) -> Drawing {
    drawing.lines.push(Line { name: "line".into(), points: corners(points), ..Line::default() });
    drawing
}

#[track_caller]
fn meshed(drawing: &Drawing) -> Mesh {
    let mesh = draw(drawing, &Guides::default()).unwrap_or_else(|error| panic!("{error} in {drawing:?}"));
    assert_valid(&mesh);
    mesh
}

#[track_caller]
fn assert_near(value: f64, expected: f64, within: f64) {
    assert!((value - expected).abs() <= within, "{value} is not {expected} within {within}");
}

fn sides(polygon: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

fn area(polygon: &[[f64; 2]]) -> f64 {
    sides(polygon).map(|(a, b)| (a[0] - b[0]) * (a[1] + b[1]) / 2.0).sum::<f64>().abs()
}

fn perimeter(polygon: &[[f64; 2]]) -> f64 {
    sides(polygon).map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).sum()
}

/// Horizons from left to right, the lowest first. Layers may be thin, or pinch out at either end.
fn random_horizons(random: &mut fastrand::Rng) -> Vec<Points> {
    let stations: Vec<f64> = (0..=4).map(|index| 15.0 * f64::from(index) + f64::from(random.u8(..8))).collect();
    let mut horizons = vec![Vec::from_iter(stations.iter().map(|&x| [x, 0.0]))];
    for layer in 0..random.usize(2..5) {
        let is_thin = layer > 0 && random.u8(..3) == 0;
        let pinch = (layer > 0).then(|| random.choice([0, 4, 9])).flatten();
        let raised = horizons[layer].iter().enumerate().map(|(station, &[x, y])| {
            let thickness = f64::from(random.u8(2..8)) / if is_thin { 100.0 } else { 1.0 };
            [x, if pinch == Some(station) { y } else { y + thickness }]
        });
        horizons.push(raised.collect());
    }
    horizons
}

/// The polygon as someone might type it: with a corner more, rounded, on its floor, from any corner and either way.
fn as_typed(random: &mut fastrand::Rng, mut polygon: Points, offset: [f64; 2]) -> Points {
    let (index, share) = (random.usize(1..3), f64::from(random.u8(1..7)) / 7.0);
    let (a, b) = (polygon[index], polygon[index + 1]);
    polygon.insert(index + 1, [0, 1].map(|k| ((a[k] + share * (b[k] - a[k])) * 1000.0).round() / 1000.0));
    let start = random.usize(..polygon.len());
    polygon.rotate_left(start);
    if random.bool() {
        polygon.reverse();
    }
    if random.bool() {
        polygon.push(polygon[0]);
    }
    polygon.into_iter().map(|[x, y]| [x + offset[0], y + offset[1]]).collect()
}

#[test]
fn random_layers_keep_their_areas_and_conform() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let horizons = random_horizons(&mut random);
        let between = |low: &Points, high: &Points| Vec::from_iter(low.iter().chain(high.iter().rev()).copied());
        let layers: Vec<Points> = horizons.windows(2).map(|pair| between(&pair[0], &pair[1])).collect();
        let whole = between(&horizons[0], &horizons[layers.len()]);
        let offset = if random.bool() { [2_683_000.0, 5_247_000.0] } else { [0.0; 2] };
        let mut typed = drawing(layers.iter().map(|layer| as_typed(&mut random, layer.clone(), offset)));
        let length = (seed % 8 == 0).then_some(7.0);
        typed.sweep = length.map(Sweep::Extrude);
        let (mesh, depth) = (meshed(&typed), length.unwrap_or(1.0));
        for (index, layer) in layers.iter().enumerate() {
            assert_near(group_size(&mesh, &index.to_string()) / depth, area(layer), 1e-5);
        }
        // A crack or a hanging vertex would add to the boundary.
        let ends = length.map_or(0.0, |_| 2.0 * area(&whole));
        assert_near(boundary_size(&mesh), depth * perimeter(&whole) + ends, 1e-5);
        assert!(mesh.cells.len() < 6000, "{} cells for seed {seed}", mesh.cells.len());
    }
}

#[test]
fn a_later_region_cuts_into_an_earlier_one_and_may_stick_out() {
    let mesh = meshed(&drawing([rectangle([0.0, 10.0], [0.0, 5.0]), rectangle([4.0, 5.0], [3.0, 7.0])]));
    assert_near(group_size(&mesh, "0"), 48.0, 1e-10);
    assert_near(group_size(&mesh, "1"), 4.0, 1e-10);
    assert_near(boundary_size(&mesh), 34.0, 1e-10);
}

#[test]
fn a_corner_rounded_to_one_decimal_lands_on_the_face_and_its_layer_stays_level() {
    let mesh = meshed(&drawing([SLOPE.to_vec(), vec![[0.0, 13.3], [25.1, 13.3], [15.0, 20.0], [0.0, 20.0]]]));
    assert_near(boundary_size(&mesh), perimeter(&SLOPE), 1e-10);
    assert_near(group_size(&mesh, "1"), 6.7 * (15.0 + 25.05) / 2.0, 1e-10);
}

#[test]
fn a_corner_that_misses_a_side_leaves_it_upright() {
    let mesh = meshed(&drawing([SLOPE.to_vec(), rectangle([0.001, 44.999], [2.0, 4.0])]));
    assert_near(group_size(&mesh, "1"), 90.0, 1e-10);
    assert_near(volume(&mesh), area(&SLOPE), 1e-10);
}

#[test]
fn a_layer_thinner_than_the_rounding_is_kept() {
    let layers = [[0.0, 5.0], [5.0, 5.002], [5.002, 9.0]].map(|heights| rectangle([0.0, 100.0], heights));
    let mesh = meshed(&drawing(layers));
    assert_near(group_size(&mesh, "1"), 0.2, 1e-10);
    assert!(mesh.cells.len() < 1000, "{}", mesh.cells.len());
}

#[test]
fn a_line_is_a_group_of_facets_across_regions_and_ends_at_the_outline() {
    let mut typed =
        with_line(drawing([SLOPE.to_vec(), rectangle([0.0, 45.0], [0.0, 6.0])]), &[[40.0, 14.0], [31.0, 2.0]]);
    assert_near(group_size(&meshed(&typed), "line"), 10.0, 1e-10);
    typed.sweep = Some(Sweep::Extrude(3.0));
    let mesh = meshed(&typed);
    assert_eq!(group(&mesh, "line").dim, 2);
    assert_near(group_size(&mesh, "line"), 30.0, 1e-10);
}

#[test]
fn a_hole_takes_the_body_away_and_names_its_rim() {
    let mut typed = drawing([rectangle([0.0, 10.0], [0.0, 5.0]), rectangle([-1.0, 2.0], [1.0, 2.0])]);
    typed.regions[1].is_hole = true;
    let mesh = meshed(&typed);
    assert_near(volume(&mesh), 48.0, 1e-10);
    assert_near(group_size(&mesh, "1"), 5.0, 1e-10);
    assert!(group_points(&mesh, "0").iter().all(|point| point[0] >= 0.0));
}

#[test]
fn positions_get_vertices_at_their_ends() {
    let position = |x, y, z| Selection(vec![Selector::Position([x, y, z])]);
    let boundaries = [
        position(Some([1.1, 2.3]), Some([20.0; 2]), Some([0.7, 9.0])),
        position(Some([18.0, 21.0]), None, None),
        position(Some([7.0; 2]), Some([3.0, 4.5]), None),
    ];
    let regions = [position(None, Some([-5.0, 1.7]), None)];
    let typed =
        Drawing { sweep: Some(Sweep::Extrude(2.0)), ..with_line(drawing([SLOPE.to_vec()]), &[[7.0, 3.0], [7.0, 3.5]]) };
    let mesh = draw(&typed, &Guides::new(boundaries.iter(), regions.iter())).unwrap();
    let wanted: [Point; 5] = [[1.1, 20.0, 0.7], [2.3, 20.0, 2.0], [21.0, 16.0, 0.0], [7.0, 4.5, 0.0], [45.0, 1.7, 0.0]];
    for point in wanted {
        assert!(mesh.points.iter().any(|&own| mesh::vector::distance(own, point) < 1e-10), "{point:?}");
    }
    let is_astride = |cell: &[u32; 4]| {
        let heights = cell.map(|vertex| mesh.points[vertex as usize][1]);
        heights.iter().any(|&y| y < 1.7 - 1e-10) && heights.iter().any(|&y| y > 1.7 + 1e-10)
    };
    assert!(!mesh.cells.iter().any(is_astride));
}

#[test]
fn a_crack_too_wide_to_join_gets_a_warning_and_a_low_step_gets_none() {
    let ground = rectangle([0.0, 100.0], [0.0, 10.0]);
    let warnings = |polygon| warnings_of(|| drop(meshed(&drawing([ground.clone(), polygon]))));
    let cracked = warnings(vec![[0.0, 10.0], [20.0, 10.0], [60.0, 10.25], [50.0, 20.0], [0.0, 20.0]]);
    assert!(cracked.contains("a gap of 0.25") && cracked.contains("(60, 10.25)"), "{cracked}");
    assert_eq!(warnings(rectangle([40.0, 60.0], [10.0, 10.25])), "");
}

#[test]
fn a_faulty_drawing_is_refused_with_the_name_and_the_place() {
    let ground = rectangle([0.0, 10.0], [0.0, 5.0]);
    let beside = |polygon: Points| drawing([ground.clone(), polygon]);
    let bow_tie = vec![[2_683_000.0, 0.0], [2_683_005.0, 3.0], [2_683_005.0, 0.0], [2_683_000.0, 3.0]];
    let cases = [
        (drawing([bow_tie]), "geometry.region.0 (\"0\"): the polygon crosses itself at (2683002.5, 1.5)"),
        (beside(rectangle([2.0, 3.0], [5.25, 6.0])), "region.1 (\"1\"): the region floats"),
        (beside(vec![[2.0, 5.25], [3.0, 7.0], [1.0, 7.0]]), "at (2, 5.25), 0.25 away"),
        (beside(rectangle([10.0, 11.0], [5.0, 6.0])), "at (10, 5), 0 away"),
        (beside(vec![[1.0, 1.0], [2.0, 2.0], [3.0, 3.0]]), "region.1 (\"1\"): the polygon at (1, 1) has no area"),
        (drawing([vec![[1.0, 1.0]; 3]]), "has no area"),
        (drawing([rectangle([1.0, 2.0], [1.0, 2.0]), ground.clone()]), "region.0 (\"0\"): nothing is left"),
        (with_line(drawing([ground.clone()]), &[[1.0, 6.0], [2.0, 6.0]]), "line.0 (\"line\"): the line from (1, 6)"),
    ];
    for (typed, words) in cases {
        let message = draw(&typed, &Guides::default()).unwrap_err().to_string();
        assert!(message.contains(words), "no `{words}` in: {message}");
    }
}
