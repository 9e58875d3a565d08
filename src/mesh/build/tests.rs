use std::array::from_fn;
use std::collections::HashMap;

use base::testing::warnings_of;
use fastrand::Rng;

use super::body::Body;
use super::checks::*;
use super::split::Simplices;
use super::vector::{distance, mean, middle};
use super::*;
use crate::{Mesh, Point, edges};

const SQUARE: [Point; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];

fn cube() -> [Point; 8] {
    from_fn(|i| [SQUARE[i % 4][0], SQUARE[i % 4][1], (i / 4) as f64])
}

#[derive(Clone, Copy, PartialEq)]
enum Nodes {
    Linear,
    Serendipity,
    Lagrange,
}

/// Makes a raw mesh from the positions of corners, with nodes numbered at random.
struct Maker {
    raw: RawMesh,
    nodes: Nodes,
    known: HashMap<[i64; 3], u32>,
    rng: Rng,
}

impl Maker {
    fn new(nodes: Nodes, seed: u64) -> Self {
        Self { raw: RawMesh::default(), nodes, known: HashMap::new(), rng: Rng::with_seed(seed) }
    }

    fn node(&mut self, point: Point) -> u32 {
        let key = point.map(|x| (x * 1e6).round() as i64);
        *self.known.entry(key).or_insert_with(|| self.raw.add_node(self.rng.u64(..), point))
    }

    fn add(&mut self, shape: Shape, corners: &[Point]) -> u32 {
        let mut points = corners.to_vec();
        if self.nodes != Nodes::Linear {
            points.extend(shape.edges().iter().map(|&[i, j]| middle(corners[i], corners[j])));
        }
        if self.nodes == Nodes::Lagrange {
            let quadrilaterals = shape.faces().iter().filter(|face| face.len() == 4);
            points.extend(quadrilaterals.map(|face| mean(face.iter().map(|&i| corners[i]))));
            points.extend((shape == Shape::Hexahedron).then(|| mean(corners.iter().copied())));
        }
        let nodes: Vec<_> = points.into_iter().map(|point| self.node(point)).collect();
        self.raw.add_element(u64::from(self.raw.element_count()) + 1, shape, nodes)
    }

    fn group(&mut self, name: &str, content: Content) {
        self.raw.groups.push(RawGroup::new(Some(name.to_owned()), None, content));
    }

    fn node_set(&mut self, name: &str, test: impl Fn(Point) -> bool) {
        let nodes = self.raw.points.iter().zip(0..).filter(|&(&point, _)| test(point)).map(|(_, node)| node);
        self.group(name, Content::Nodes(nodes.collect()));
    }

    fn moved(mut self, map: impl FnMut(Point) -> Point) -> Self {
        self.raw.points = self.raw.points.into_iter().map(map).collect();
        self
    }

    fn mesh(self) -> Mesh {
        let mesh = build(self.raw).unwrap();
        assert_valid(&mesh);
        mesh
    }

    fn refusal(self) -> BuildError {
        build(self.raw).unwrap_err()
    }
}

/// A cube of side 2 in columns of hexahedra and pyramids, or of wedges; about half of them are reversed.
fn mixed_cube(nodes: Nodes, seed: u64) -> Maker {
    let mut maker = Maker::new(nodes, seed);
    let mut side = Vec::new();
    for [x, y, _] in SQUARE {
        let column = maker.rng.usize(..4);
        for z in [0.0, 1.0] {
            let flip = 4 * maker.rng.usize(..2);
            let at: [Point; 8] = from_fn(|i| cube()[i ^ flip]).map(|[a, b, c]| [x + a, y + b, z + c]);
            let pick = |corners: &[usize]| corners.iter().map(|&i| at[i]).collect::<Vec<_>>();
            match column {
                0 => {
                    [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]].iter().for_each(|w| _ = maker.add(Shape::Wedge, &pick(w)))
                }
                1 => {
                    for collapsed in [[0, 1, 2, 2, 4, 5, 6, 6], [0, 2, 3, 0, 4, 6, 7, 4]] {
                        maker.add(Shape::Hexahedron, &pick(&collapsed));
                    }
                }
                _ if maker.rng.bool() => _ = maker.add(Shape::Hexahedron, &at),
                _ => {
                    for face in Shape::Hexahedron.faces() {
                        maker.add(Shape::Pyramid, &[pick(face), vec![mean(at.into_iter())]].concat());
                    }
                }
            }
            if x == 0.0 {
                side.push(maker.add(Shape::Quadrilateral, &pick(&[3, 7, 4, 0])));
            }
        }
    }
    maker.group("side", Content::Elements(side));
    maker
}

fn grid(nodes: Nodes, shape: Shape, seed: u64) -> Maker {
    let mut maker = Maker::new(nodes, seed);
    for [x, y, _] in SQUARE {
        let [a, b, c, d] = SQUARE.map(|[a, b, _]| [x + a, y + b, 0.0]);
        if shape == Shape::Triangle {
            maker.add(shape, &[a, b, d]);
            maker.add(shape, &[b, c, d]);
        } else {
            maker.add(shape, &[a, b, c, d]);
        }
    }
    maker
}

fn one(shape: Shape, corners: &[Point]) -> Maker {
    let mut maker = Maker::new(Nodes::Linear, 0);
    maker.add(shape, corners);
    maker
}

#[test]
fn splitting_conforms_for_any_numbering_and_any_unit() {
    for seed in 0..60 {
        let nodes = [Nodes::Linear, Nodes::Serendipity, Nodes::Lagrange][seed as usize % 3];
        let unit = [1.0, 1e-9, 1e9, 0.1][seed as usize % 4];
        let mesh = mixed_cube(nodes, seed).moved(|point| point.map(|x| unit * (x + 10.0))).mesh();
        assert_close(volume(&mesh), 8.0 * unit.powi(3));
        assert_close(boundary_size(&mesh), 24.0 * unit * unit);
        assert_close(group_size(&mesh, "side"), 4.0 * unit * unit);
        assert!(mesh.midpoints.is_empty());
    }
}

#[test]
fn every_midpoint_lies_on_the_quadratic_map_of_its_element() {
    let bend = |[x, y, z]: Point| [x + 0.05 * y * y + 0.03 * x * z, y + 0.04 * z * z, z + 0.02 * x * x + 0.01 * x * y];
    for seed in 0..20 {
        let nodes = [Nodes::Serendipity, Nodes::Lagrange][seed as usize % 2];
        let (straight, bent) = (mixed_cube(nodes, seed).mesh(), mixed_cube(nodes, seed).moved(bend).mesh());
        assert_eq!(straight.cells, bent.cells);
        for (cell, midpoints) in straight.cells.iter().zip(&bent.midpoints) {
            for (edge, &midpoint) in edges(3).iter().zip(midpoints) {
                let [a, b] = edge.map(|corner| straight.points[cell[corner] as usize]);
                assert!(distance(midpoint, bend(middle(a, b))) < 1e-14);
            }
        }
        assert_eq!(bent.midpoints.len(), bent.cells.len());
    }
}

#[test]
fn a_warped_hexahedron_gets_a_centre_rather_than_a_refusal() {
    let mut centred = 0;
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let mut maker = Maker::new(Nodes::Linear, seed);
        maker.add(Shape::Hexahedron, &cube());
        let twist = |[x, y, z]: Point| {
            let (sin, cos) = (1.1 * z + 0.05 * rng.f64()).sin_cos();
            [cos * (x - 0.5) - sin * (y - 0.5), sin * (x - 0.5) + cos * (y - 0.5), z]
        };
        centred += usize::from(maker.moved(twist).mesh().points.len() == 9);
    }
    assert!(centred > 0);
}

#[test]
fn a_dart_is_cut_along_its_inner_diagonal() {
    for seed in 0..8 {
        let mut maker = Maker::new(Nodes::Linear, seed);
        maker.add(Shape::Quadrilateral, &[[0.0, 0.0, 0.0], [9.0, -1.0, 0.0], [8.0, 0.0, 0.0], [9.0, 1.0, 0.0]]);
        assert_close(volume(&maker.mesh()), 8.0);
    }
}

#[test]
fn repeated_cells_and_unused_nodes_change_nothing() {
    let clean = grid(Nodes::Linear, Shape::Quadrilateral, 1).mesh();
    let mut maker = grid(Nodes::Linear, Shape::Quadrilateral, 1);
    maker.raw.add_node(0, [f64::NAN; 3]);
    let again = maker.add(Shape::Quadrilateral, &[2, 1, 0, 3].map(|i| SQUARE[i]));
    maker.group("first", Content::Elements(vec![0]));
    maker.group("again", Content::Elements(vec![again, 0, again]));
    let mesh = maker.mesh();
    assert_eq!(group(&mesh, "first").members, group(&mesh, "again").members);
    assert_eq!(Mesh { groups: Vec::new(), ..mesh }, clean);
}

#[test]
fn a_flat_mesh_may_lie_in_any_coordinate_plane() {
    let flat = grid(Nodes::Linear, Shape::Triangle, 0).mesh();
    let in_xz = grid(Nodes::Linear, Shape::Triangle, 0).moved(|[x, y, _]| [x, 7.0, y]).mesh();
    let in_yz = grid(Nodes::Linear, Shape::Triangle, 0).moved(|[x, y, _]| [1e-17 * x, x, y]).mesh();
    assert_eq!(in_xz, Mesh { axes: [0, 2, 1], ..flat.clone() });
    assert_eq!(in_yz, Mesh { axes: [1, 2, 0], ..flat });
}

#[test]
fn a_node_set_takes_neither_chords_nor_part_of_a_face() {
    for nodes in [Nodes::Linear, Nodes::Serendipity] {
        for seed in 0..10 {
            let mut flat = grid(nodes, [Shape::Triangle, Shape::Quadrilateral][seed as usize % 2], seed);
            flat.node_set("corner", |[x, y, _]| x == 0.0 || y == 0.0);
            flat.node_set("inner", |[x, _, _]| x == 1.0);
            flat.node_set("point", |point| point == [2.0, 2.0, 0.0]);
            let mesh = flat.mesh();
            assert_close(group_size(&mesh, "corner"), 4.0);
            assert_close(group_size(&mesh, "inner"), 2.0);
            assert_eq!(group_points(&mesh, "point"), [[2.0, 2.0, 0.0]]);

            let mut solid = mixed_cube(nodes, seed);
            solid.node_set("corner", |[x, _, z]| x == 0.0 || z == 0.0);
            solid.node_set("edge", |[x, _, z]| x == 0.0 && z == 0.0);
            let mesh = solid.mesh();
            assert_close(group_size(&mesh, "corner"), 8.0);
            assert_close(group_size(&mesh, "edge"), 2.0);
        }
    }
}

#[test]
fn a_node_set_on_two_faces_leaves_the_corners_of_a_third() {
    for seed in 0..20 {
        // Where the columns are wedges, the top and the bottom are triangles.
        let mut maker = mixed_cube(Nodes::Linear, seed);
        maker.node_set("sides", |[x, y, _]| x == 2.0 || y == 0.0);
        maker.node_set("walls", |[x, y, _]| x % 2.0 == 0.0 || y % 2.0 == 0.0);
        maker.node_set("with a strip", |[x, _, z]| x == 2.0 || (z == 2.0 && x >= 1.0));
        let mesh = maker.mesh();
        for (name, area) in [("sides", 8.0), ("walls", 16.0), ("with a strip", 6.0)] {
            assert_close(group_size(&mesh, name), area);
            assert_eq!(group(&mesh, name).caveats, []);
        }
    }
}

#[test]
fn mid_edge_nodes_decide_what_a_node_set_covers() {
    let mut maker = grid(Nodes::Serendipity, Shape::Triangle, 0);
    maker.node_set("ends", |[x, y, _]| y == 0.0 && x.fract() == 0.0);
    maker.node_set("all", |_| true);
    let mesh = maker.mesh();
    assert_eq!((group(&mesh, "ends").dim, group(&mesh, "ends").members.len()), (0, 3));
    assert_eq!(group(&mesh, "all").members.len(), 16);
}

#[test]
fn an_inner_side_belongs_to_the_element_that_names_it() {
    let mut maker = grid(Nodes::Linear, Shape::Triangle, 0);
    maker.group("second", Content::Sides(vec![(1, Side::Index(2))]));
    maker.group("both", Content::Sides(vec![(1, Side::Index(2)), (0, Side::Index(1))]));
    let mesh = maker.mesh();
    let cells = |name| group(&mesh, name).members.iter().map(|member| member.cell).collect::<Vec<_>>();
    assert_eq!((cells("second"), cells("both")), (vec![1], vec![0]));
}

#[test]
fn touching_parts_are_found() {
    let find = |maker: Maker| {
        let mut body = Body::new(maker.raw).unwrap();
        let simplices = Simplices::new(&mut body).unwrap();
        let found = unjoined::find(&body, &simplices.cells, &neighbours::connect(&body, &simplices).unwrap());
        (found.coincident.len(), found.hanging.len(), found.buried.len())
    };
    assert_eq!(find(mixed_cube(Nodes::Linear, 0)), (0, 0, 0));
    let mut maker = one(Shape::Hexahedron, &cube());
    maker.known.clear();
    maker.add(Shape::Hexahedron, &cube().map(|[x, y, z]| [x + 1.0 + 1e-7, y, z]));
    assert_eq!(find(maker), (4, 0, 0));
    let mut maker = grid(Nodes::Linear, Shape::Quadrilateral, 0);
    maker.add(Shape::Quadrilateral, &SQUARE.map(|[x, y, _]| [2.0 + x, 2.0 * y, 0.0]));
    assert_eq!(find(maker), (0, 1, 0));
    // A block on the ground with no node in line, just above it, and sunk into it.
    for (level, expected) in [(2.0, (0, 2, 0)), (2.01, (0, 0, 0)), (1.9, (0, 0, 2)), (0.1, (0, 0, 4))] {
        let mut flat = grid(Nodes::Linear, Shape::Triangle, 0);
        flat.add(Shape::Quadrilateral, &SQUARE.map(|[x, y, _]| [0.23 + 0.4 * x, level + 0.5 * y, 0.0]));
        assert_eq!(find(flat), expected);
        let mut solid = mixed_cube(Nodes::Linear, 1);
        solid.add(Shape::Hexahedron, &cube().map(|[x, y, z]| [0.23 + 0.4 * x, 0.3 + 0.5 * y, level + 0.5 * z]));
        assert_eq!(find(solid), (0, 2 * expected.1, 2 * expected.2));
    }
}

#[test]
fn what_is_no_body_is_refused_in_any_unit() {
    let [a, b, c, d] = SQUARE;
    for unit in [1e-9, 1.0, 1e9] {
        let refusal = |maker: Maker| maker.moved(|point| point.map(|x| unit * (x + 0.1))).refusal();
        assert!(matches!(refusal(one(Shape::Line, &[a, b])), BuildError::Beams(_)));
        assert!(matches!(refusal(one(Shape::Triangle, &[a, b, [1.0; 3]])), BuildError::Shells(_)));
        assert!(matches!(refusal(one(Shape::Triangle, &[a, c, [3.0, 3.0, 0.0]])), BuildError::NoVolume(_)));
        assert!(matches!(refusal(one(Shape::Tetrahedron, &SQUARE)), BuildError::NoVolume(_)));
        assert!(matches!(refusal(one(Shape::Quadrilateral, &[a, b, d, c])), BuildError::Tangled(_)));
        assert!(matches!(refusal(one(Shape::Triangle, &[a, b, [f64::NAN, 1.0, 0.0]])), BuildError::Coordinate(..)));
        let crossed = [0, 1, 3, 2, 4, 5, 7, 6].map(|i| cube()[i]);
        assert!(matches!(refusal(one(Shape::Hexahedron, &crossed)), BuildError::Tangled(_)));

        let pull = |from: Point, to: Point| move |point| if point == from { to } else { point };
        let folded = grid(Nodes::Linear, Shape::Triangle, 0).moved(pull(c, [2.5, 1.2, 0.0]));
        assert!(matches!(refusal(folded), BuildError::Overlap(_)));
        let dented =
            |depth| grid(Nodes::Serendipity, Shape::Triangle, 0).moved(pull([0.5, 0.0, 0.0], [0.5, depth, 0.0]));
        assert!(matches!(refusal(dented(0.6)), BuildError::TangledCurve(_)));
        let bent = warnings_of(|| assert_close(volume(&dented(0.3).mesh()), 4.0 - 0.3 * 2.0 / 3.0));
        assert!(bent.contains("1 cells inside out, such as element") && bent.contains("shape stays"), "{bent}");
        // With no inner edge to bend. The Jacobian at the corner is 1 − 4 depth, so two sixteenths must go.
        let mut alone = Maker::new(Nodes::Serendipity, 0);
        alone.add(Shape::Triangle, &[a, b, c]);
        let alone = alone.moved(pull([0.5, 0.0, 0.0], [0.5, 0.27, 0.0]));
        let mended = warnings_of(|| assert_close(volume(&alone.mesh()), 0.5 - 0.27 * 14.0 / 16.0 * 2.0 / 3.0));
        assert!(mended.contains("1 edges are made straighter: most in element"), "{mended}");
        assert_close(volume(&dented(0.24).mesh()), 4.0 - 0.24 * 2.0 / 3.0);

        let mut maker = one(Shape::Triangle, &[a, b, d]);
        maker.nodes = Nodes::Serendipity;
        maker.add(Shape::Triangle, &[b, c, d]);
        assert!(matches!(refusal(maker.moved(pull([0.5, 0.5, 0.0], [0.55, 0.55, 0.0]))), BuildError::CurveMismatch(_)));
    }
}

#[test]
fn triangles_across_the_cut_of_a_quadrilateral_face_are_refused() {
    let is_refused = |turn: usize| {
        let mut maker = one(Shape::Hexahedron, &cube());
        for first in [turn, turn + 2] {
            maker.add(
                Shape::Tetrahedron,
                &[SQUARE[first], SQUARE[(first + 1) % 4], SQUARE[(first + 2) % 4], [0.5, 0.5, -1.0]],
            );
        }
        matches!(build(maker.raw), Err(BuildError::FaceMismatch(_)))
    };
    assert_ne!(is_refused(0), is_refused(1));
}

#[test]
fn a_refusal_says_where() {
    let message = one(Shape::Triangle, &[[0.0, 1.0, 5.0], [1.0, 1.0, 5.0], [2.0, 1.0, 5.0]]).refusal().to_string();
    assert!(message.starts_with("element 1 at (1, 1, 5) has no volume"), "{message}");
}
