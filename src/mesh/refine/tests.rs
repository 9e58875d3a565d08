//! Every refinement keeps the body, its tags and its conformity.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use partition::Comm;

use super::children::{midpoint, split_at_centroids, squared_distance};
use super::*;
use crate::specimens::{bent, block, entity, tag};
use crate::{Cell, LocalMesh, Point, Role, corners_in, edges, whole_cell};

/// An uneven L-shaped body of two materials, with tags of every dimension on and inside it.
pub fn specimen(dim: usize) -> LocalMesh {
    let mut mesh = block(dim, 4, |[x, y, _]| x < 0.5 || y < 0.5);
    tag(&mut mesh, Role::Support(0), dim, |[_, y, _]| y == 0.0);
    tag(&mut mesh, Role::Load(0), dim, |[x, y, _]| y == 1.0 && x <= 0.25);
    tag(&mut mesh, Role::Load(1), 2, |[x, _, z]| x == 0.25 && (dim == 2 || z == 0.5));
    tag(&mut mesh, Role::Support(1), 1, |[x, y, _]| x == 0.75 && y == 0.25);
    for cell in &mut mesh.cells {
        cell.material = u32::from(cell.centroid(dim)[1] < 0.25);
        for (corner, &vertex) in cell.corners.iter_mut().zip(&cell.vertices).take(dim + 1) {
            let mut rng = Rng::with_seed(vertex);
            corner[..dim].iter_mut().for_each(|x| *x += 0.03 * rng.f64());
        }
    }
    mesh
}

/// 1 for a vertex, else the length or area.
fn measure(cell: &Cell, corners: u8) -> f64 {
    match corners_in(corners).map(|i| cell.corners[i]).collect::<Vec<_>>()[..] {
        [a, b] => squared_distance(&a, &b).sqrt(),
        [a, b, c] => {
            let [p, q, r] = [(a, b), (a, c), (b, c)].map(|(from, to)| squared_distance(&from, &to));
            0.25 * (4.0 * p * q - (p + q - r).powi(2)).sqrt()
        }
        _ => 1.0,
    }
}

/// Checks the mesh, and returns the measures of its materials, its tags and its boundary.
/// A hanging vertex would add to the last.
pub fn checked_measures(mesh: &LocalMesh) -> Vec<f64> {
    let (dim, mut measures) = (mesh.dim, BTreeMap::<String, f64>::new());
    let (mut ids, mut tagged, mut points) = (BTreeSet::new(), BTreeSet::new(), BTreeMap::new());
    for cell in &mesh.cells {
        assert!(cell.volume(dim) > 0.0 && cell.region == 7 && ids.insert(cell.id));
        *measures.entry(format!("material {}", cell.material)).or_default() += cell.volume(dim);
        for tag in &cell.tags {
            assert!(tagged.insert((tag.role, entity(cell, tag.corners))));
            *measures.entry(format!("{:?}", tag.role)).or_default() += measure(cell, tag.corners);
        }
        let mut agree = |corners, point: Point| {
            let bits = point.map(f64::to_bits);
            assert_eq!(*points.entry(entity(cell, corners)).or_insert(bits), bits);
        };
        (0..=dim).for_each(|i| agree(1 << i, cell.corners[i]));
        for (edge, &[i, j]) in edges(dim).iter().enumerate() {
            let straight = midpoint(&cell.corners[i], &cell.corners[j]);
            agree(1 << i | 1 << j, cell.midpoints.as_ref().map_or(straight, |midpoints| midpoints[edge]));
        }
    }
    let facet =
        |&(_, (cell, opposite)): &(_, (u32, u8))| measure(&mesh.cells[cell as usize], whole_cell(dim) ^ 1 << opposite);
    measures.into_values().chain([mesh.facets().open.iter().map(facet).sum()]).collect()
}

fn assert_same_body(before: &LocalMesh, after: &LocalMesh) {
    let (before, after) = (checked_measures(before), checked_measures(after));
    assert_eq!(before.len(), after.len());
    assert!(before.iter().zip(&after).all(|(a, b)| (a - b).abs() < 1e-11), "{before:?} {after:?}");
}

/// The least volume over the longest edge to the power dim.
fn quality(mesh: &LocalMesh) -> f64 {
    let longest = |cell| edges(mesh.dim).iter().map(|&[i, j]| measure(cell, 1 << i | 1 << j)).fold(0.0, f64::max);
    mesh.cells.iter().map(|cell| cell.volume(mesh.dim) / longest(cell).powi(mesh.dim as i32)).fold(1.0, f64::min)
}

#[test]
fn uniform_refinement_keeps_the_body_and_numbers_children_by_parent() {
    for dim in [2, 3] {
        let coarse = specimen(dim);
        let fine = refine_uniformly(&Comm::solo(), coarse.clone());
        assert_same_body(&coarse, &fine);
        assert!(fine.cells.iter().map(|cell| cell.id).eq(0..(coarse.cells.len() as u64) << dim));
    }
}

#[test]
fn uniform_refinement_does_not_flatten_tetrahedra() {
    let mut mesh = specimen(3);
    mesh.cells.truncate(2);
    mesh = refine_uniformly(&Comm::solo(), mesh);
    let first = quality(&mesh);
    mesh = (0..3).fold(mesh, |mesh, _| refine_uniformly(&Comm::solo(), mesh));
    assert!(quality(&mesh) >= first * (1.0 - 1e-12));
}

#[test]
fn curved_cells_converge_to_their_quadratic_shape() {
    for dim in [2, 3] {
        let mut mesh = bent(block(dim, 1, |_| true));
        mesh = (0..3).fold(mesh, |mesh, _| refine_uniformly(&Comm::solo(), mesh));
        assert!((checked_measures(&mesh)[0] - 1.25).abs() < 2e-3);
        for &[x, y, z] in mesh.cells.iter().flat_map(|cell| cell.midpoints.as_deref().unwrap()) {
            let sixteenths = 16.0 * (y - 0.3 * x * x - 0.1 * z * z) / (1.0 + 0.5 * x);
            assert!((sixteenths - sixteenths.round()).abs() < 1e-12);
        }
    }
}

#[test]
fn a_curved_cell_agrees_with_its_straight_neighbours() {
    let mut mesh = specimen(3);
    let bent = entity(&mesh.cells[100], 0b11);
    for cell in &mut mesh.cells {
        let mut midpoints = crate::EDGES.map(|[i, j]| midpoint(&cell.corners[i], &cell.corners[j]));
        if let Some(edge) = edges(3).iter().position(|&[i, j]| entity(cell, 1 << i | 1 << j) == bent) {
            midpoints[edge] = midpoints[edge].map(|x| x + 0.013);
            cell.midpoints = Some(Box::new(midpoints));
        }
    }
    let fine = refine_uniformly(&Comm::solo(), mesh);
    checked_measures(&fine);
    assert!((1..=64).contains(&fine.cells.iter().filter(|cell| cell.midpoints.is_some()).count()));
}

#[test]
fn splitting_by_score_conforms_and_comes_close_to_the_cells_wanted() {
    let mut rng = Rng::with_seed(3);
    for dim in [2, 3] {
        let mut mesh = specimen(dim);
        for _ in 0..4 {
            let scores: Vec<f64> = (0..mesh.cells.len() * edges(dim).len()).map(|_| rng.f64().powi(9)).collect();
            let wanted = mesh.cells.len() * 8 / 5;
            let fine = split_by_score(
                &Comm::solo(),
                mesh.clone(),
                &scores,
                &Vec::from_iter(scores.iter().map(|_| rng.bool())),
                wanted as u64,
            );
            assert_same_body(&mesh, &fine);
            assert!((wanted.saturating_sub(40)..=wanted).contains(&fine.cells.len()), "{wanted} {}", fine.cells.len());
            mesh = fine;
        }
    }
}

#[test]
fn scores_choose_the_direction() {
    let mut mesh = block(2, 2, |_| true);
    for _ in 0..8 {
        let rise = |cell: &Cell| {
            Vec::from_iter(edges(2).iter().map(|&[i, j]| (cell.corners[i][1] - cell.corners[j][1]).powi(2)))
        };
        let (scores, wanted): (Vec<f64>, _) = (mesh.cells.iter().flat_map(rise).collect(), 2 * mesh.cells.len());
        mesh = split_by_score(&Comm::solo(), mesh, &scores, &vec![false; scores.len()], wanted as u64);
    }
    let extent = |axis: usize| -> f64 {
        mesh.cells
            .iter()
            .flat_map(|cell| edges(2).iter().map(move |&[i, j]| (cell.corners[i][axis] - cell.corners[j][axis]).abs()))
            .sum()
    };
    assert!(extent(0) > 2.0 * extent(1), "{} {}", extent(0), extent(1));
}

#[test]
fn new_vertices_lie_on_the_curves() {
    let mut rng = Rng::with_seed(4);
    for dim in [2, 3] {
        let mut mesh = add_fans(&Comm::solo(), bent(block(dim, 2, |_| true)), 3.0);
        for _ in 0..4 {
            let marks: Vec<bool> = (0..mesh.cells.len() * edges(dim).len()).map(|_| rng.u8(..12) == 0).collect();
            mesh = split_edges(&Comm::solo(), mesh, &marks);
        }
        checked_measures(&mesh);
        let height = |[x, y, z]: Point| (y - 0.3 * x * x - 0.1 * z * z) / (1.0 + 0.5 * x);
        for cell in mesh.cells.iter().filter(|cell| cell.midpoints.is_some()) {
            for (&node, &[i, j]) in cell.midpoints.as_deref().unwrap().iter().zip(edges(dim)) {
                assert!((height(node) - height(cell.corners[i]).midpoint(height(cell.corners[j]))).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn fans_and_centroids_keep_the_body_and_free_the_corners() {
    for dim in [2, 3] {
        let lone = LocalMesh { dim, cells: block(dim, 1, |_| true).cells[..1].to_vec() };
        for mesh in [specimen(dim), lone] {
            for fine in [
                add_fans(&Comm::solo(), mesh.clone(), 0.3),
                split_at_centroids(&Comm::solo(), mesh.clone(), &vec![true; mesh.cells.len()]),
            ] {
                assert_same_body(&mesh, &fine);
                assert!(fine.facets().open.windows(2).all(|pair| pair[0].1.0 != pair[1].1.0));
            }
        }
    }
}

/// The angles of the cells at a vertex.
fn angles_at(mesh: &LocalMesh, [x, y]: [f64; 2]) -> Vec<f64> {
    let angle = |cell: &Cell| {
        let own = cell.corners[..3].iter().position(|&corner| corner == [x, y, 0.0])?;
        let [a, b] = [1, 2].map(|step| cell.corners[(own + step) % 3]).map(|end| (end[1] - y).atan2(end[0] - x));
        Some((b - a).rem_euclid(std::f64::consts::TAU))
    };
    mesh.cells.iter().filter_map(angle).collect()
}

#[test]
fn fans_stand_at_the_singular_places_only_and_divide_needles_evenly() {
    for squeeze in [1.0, 0.01] {
        let mut mesh = block(2, 8, |[x, y, _]| x < 0.75 || y < 0.5);
        tag(&mut mesh, Role::Load(0), 2, |[x, y, _]| y == 1.0 && x <= 0.375);
        tag(&mut mesh, Role::Support(0), 2, |[_, y, _]| y == 0.0);
        for cell in &mut mesh.cells {
            cell.material = u32::from(cell.centroid(2)[1] < 0.25);
            cell.corners.iter_mut().for_each(|corner| corner[0] *= squeeze);
        }
        let [plain, fanned] = [4.0, 0.3].map(|widest| add_fans(&Comm::solo(), mesh.clone(), widest));
        for [x, y] in [[0.375, 1.0], [0.75, 0.5], [0.0, 0.25]] {
            let angles = angles_at(&fanned, [squeeze * x, y]);
            assert!(angles.len() > 10 && angles.iter().all(|&angle| angle <= 0.3), "{x} {y} {angles:?}");
        }
        for [x, y] in [[0.0, 1.0], [0.5, 0.0], [0.0, 0.625]] {
            assert_eq!(angles_at(&fanned, [squeeze * x, y]), angles_at(&plain, [squeeze * x, y]));
        }
    }
}

#[test]
fn edges_that_go_first_build_a_fan() {
    let mut mesh = block(2, 2, |_| true);
    tag(&mut mesh, Role::Load(0), 2, |[x, y, _]| y == 1.0 && x <= 0.5);
    let (scores, first) = (vec![1.0; 3 * mesh.cells.len()], opposite_singularities(&Comm::solo(), &mesh, 0.0));
    let fine = split_by_score(&Comm::solo(), mesh.clone(), &scores, &first, 4 * mesh.cells.len() as u64);
    assert_eq!(angles_at(&fine, [0.5, 1.0]).len(), 2 * angles_at(&mesh, [0.5, 1.0]).len());
}
