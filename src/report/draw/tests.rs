use job::Kind;
use mesh::vector::{cross, distance, dot, minus};
use mesh::{Point, edges, specimens};
use model::record::{Field, FieldMesh, Picture, Place};
use partition::Comm;

use super::palette::Palette;
use super::polygon::{Half, VALUE, bands, vertex};
use super::raster::Raster;
use super::skin::Skin;
use super::subcells::Subcells;
use super::upright::Upright;

/// The unit square or cube in quadratic cells, with this velocity under a shear of 2 and a pressure of 5.
fn picture(dim: usize, velocity: impl Fn(Point) -> Point) -> Picture {
    let cells = specimens::block(dim, 2, |_| true).cells;
    let ends = Vec::from_iter((0..=dim).map(|corner| [corner; 2]).chain(edges(dim).iter().copied()));
    let nodes =
        cells.iter().flat_map(|cell| ends.iter().map(|&[a, b]| mesh::vector::middle(cell.corners[a], cell.corners[b])));
    let points = Vec::from_iter(nodes);
    let stress = [-5.0, 2.0, 0.0, 2.0, -5.0, 0.0, 0.0, 0.0, -5.0].repeat(cells.len());
    let fields = vec![
        Field {
            name: "mechanism",
            at: Place::Node,
            components: 3,
            values: points.iter().copied().flat_map(velocity).collect(),
        },
        Field { name: "stress", at: Place::Cell, components: 9, values: stress },
    ];
    let connectivity = (0..points.len() as u64).collect();
    Picture {
        mesh: FieldMesh { dim, nodes_per_cell: ends.len(), points, connectivity, regions: Vec::new() }.into(),
        fields,
    }
}

#[test]
fn dilating_shear_dissipates_its_shear_stress_times_its_rate() {
    for kind in [Kind::PlaneStrain, Kind::Solid] {
        let picture = picture(kind.dim(), |[_, y, _]| [3.0 * y, y, 0.0]);
        let rates = Subcells::new(&Comm::solo(), &picture).shear_dissipation(kind, 0.01).unwrap();
        assert!(rates.iter().all(|[rate, _]| (rate - 6.0).abs() < 1e-12), "{rates:?}");
        assert!((rates.iter().map(|[_, volume]| volume).sum::<f64>() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn the_noise_in_a_turning_block_is_no_slip() {
    let picture = picture(2, |[x, y, _]| [y * (1.0 + 1e-5), -x, 0.0]);
    let rates = Subcells::new(&Comm::solo(), &picture).shear_dissipation(Kind::PlaneStrain, 0.01).unwrap();
    assert!(rates.iter().all(|&[rate, _]| rate == 0.0), "{rates:?}");
}

#[test]
fn a_cut_covers_the_cube_once_also_through_its_nodes() {
    let picture = picture(3, |point| point);
    for place in [0.3, 0.5] {
        let patches = Subcells::new(&Comm::solo(), &picture).section(Half::above(1, place));
        let normals = patches.iter().map(|patch| patch.corners).map(|[a, b, c]| cross(minus(b, a), minus(c, a)));
        assert!((normals.map(|normal| 0.5 * dot(normal, normal).sqrt()).sum::<f64>() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn the_part_above_a_speed_has_its_exact_volume_and_a_closed_boundary() {
    // The corner x + y + z > 2.2 of the cube, and what a close-up leaves of it.
    let picture = picture(3, |[x, y, z]| [x + y + z, 0.0, 0.0]);
    let (subcells, faster) = (Subcells::new(&Comm::solo(), &picture), Half::above(VALUE, 2.2));
    let shares = subcells.list.iter().map(|own| faster.share(&subcells.vertices(own)));
    assert!((shares.sum::<f64>() / subcells.list.len() as f64 - 0.8f64.powi(3) / 6.0).abs() < 1e-12);
    let patches = subcells.boundary(&[faster, Half::below(0, 0.7)]);
    let flux = patches.iter().map(|patch| {
        let [a, b, c] = patch.corners;
        mesh::vector::length(cross(minus(b, a), minus(c, a))) * dot(patch.normal, a) / 6.0
    });
    assert!((flux.sum::<f64>() - 0.5f64.powi(3) / 6.0).abs() < 1e-12);
}

#[test]
fn bands_share_out_a_triangle() {
    let triangle = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|corner| vertex(corner, corner[1]));
    let mut areas = [0.0; 4];
    for (band, [a, b, c]) in bands(&triangle, VALUE, &[-1.0, 0.5, 2.0]) {
        areas[band] += 0.5 * cross(minus(b, a), minus(c, a))[2];
    }
    assert_eq!(areas, [0.0, 0.375, 0.125, 0.0]);
}

#[test]
fn a_body_with_no_weight_stands_on_its_base() {
    let up = |held: &str, force, is_drawn| {
        let own = Upright::judged(["x", "X", "y", "Y", "z", "Z"].map(|side| held.contains(side)), force, is_drawn);
        (own.axis, own.is_real)
    };
    // Ground, also under a footing that slides, and in an extruded drawing.
    assert_eq!([up("xXyYz", [1.0, 0.0, 0.0], false), up("xXyYz", [0.0; 3], true)], [(2, true); 2]);
    assert_eq!([up("xXyzZ", [0.0; 3], false), up("xXyz", [0.0, -1.0, 0.0], false)], [(1, true); 2]);
    // An eighth of a plate in tension, and a beam.
    assert_eq!([up("xyz", [0.0, 1.0, 0.0], false), up("x", [0.0, 0.0, -1.0], false)], [(1, false), (2, false)]);
}

#[test]
fn the_outline_of_a_square_is_its_sides_and_of_a_cube_its_edges() {
    for (dim, length) in [(2, 4.0), (3, 12.0)] {
        let skin = Skin::new(&Comm::solo(), &specimens::block(dim, 3, |_| true));
        assert!((skin.outline.iter().map(|&[a, b]| distance(a, b)).sum::<f64>() - length).abs() < 1e-12);
        assert!(skin.borders.is_empty());
    }
}

#[test]
fn triangles_leave_no_gap_and_the_nearer_one_shows() {
    let (mut raster, mut random) = (Raster::new([20.0, 20.0], 1.0), fastrand::Rng::with_seed(1));
    let (hub, rim) =
        ([20.0 * random.f64(), 10.5, 0.6], [[-3.0, -3.0], [23.0, -3.0], [23.0, 23.0], [-3.0, 23.0], [-3.0, -3.0]]);
    for nearness in [0.6, 0.2] {
        rim.windows(2).for_each(|ends| {
            raster.triangle([hub, [ends[0][0], ends[0][1], nearness], [ends[1][0], ends[1][1], nearness]], 1)
        });
    }
    for (x, y) in (0..400).map(|at| (f64::from(at % 20), f64::from(at / 20))) {
        assert!(raster.shows([x, y, 0.61], 0.0) && !raster.shows([x, y, 0.59], 0.0), "{x} {y}");
    }
}

#[test]
fn noise_takes_less_than_a_byte_a_pixel() {
    let (mut raster, mut random) = (Raster::new([200.0, 200.0], 1.0), fastrand::Rng::with_seed(2));
    for at in 0..40_000 {
        raster.line([[f64::from(at % 200) + 0.5, f64::from(at / 200) + 0.5, 0.0]; 2], 1.0, random.u8(..));
    }
    let length = raster.address(&Palette::ramp(&[[0; 3], [255; 3]])).unwrap().len();
    assert!((10_000..28_000).contains(&length), "{length}");
}
