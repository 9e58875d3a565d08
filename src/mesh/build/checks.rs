//! For tests: measures of a mesh, and the invariants that every one has.

use std::array::from_fn;
use std::collections::HashMap;

use super::vector::{cross, determinant, distance, dot, measure, minus, plus};
use crate::{Entity, Group, Mesh, Point, edges, whole_cell};

pub fn corners(mesh: &Mesh, member: Entity) -> Vec<Point> {
    let cell = mesh.cells[member.cell as usize];
    (0..4).filter(|i| member.corners >> i & 1 == 1).map(|i| mesh.points[cell[i] as usize]).collect()
}

/// The length, area or volume with straight edges; 1 for a vertex.
fn size(mesh: &Mesh, member: Entity) -> f64 {
    match *corners(mesh, member) {
        [a, b] => distance(a, b),
        [a, b, c] => {
            let normal = cross(minus(b, a), minus(c, a));
            dot(normal, normal).sqrt() / 2.0
        }
        [a, b, c, d] => measure(3, [a, b, c, d]) / 6.0,
        _ => 1.0,
    }
}

pub fn group<'a>(mesh: &'a Mesh, name: &str) -> &'a Group {
    let named: Vec<_> = mesh.groups.iter().filter(|group| group.name.as_deref() == Some(name)).collect();
    assert_eq!(named.len(), 1, "{name} among {:?}", mesh.groups.iter().map(|group| &group.name).collect::<Vec<_>>());
    named[0]
}

pub fn group_size(mesh: &Mesh, name: &str) -> f64 {
    group(mesh, name).members.iter().map(|&member| size(mesh, member)).sum()
}

pub fn group_points(mesh: &Mesh, name: &str) -> Vec<Point> {
    group(mesh, name).members.iter().flat_map(|&member| corners(mesh, member)).collect()
}

fn facets(mesh: &Mesh) -> impl Iterator<Item = (Entity, u32)> {
    let all = whole_cell(mesh.dim);
    let of_cell = move |(across, cell): (&[u32; 4], u32)| {
        let across = *across;
        (0..=mesh.dim).map(move |i| (Entity { cell, corners: all ^ (1 << i) }, across[i]))
    };
    mesh.neighbours.iter().zip(0..).flat_map(of_cell)
}

/// Of the facets with no neighbour.
pub fn boundary_size(mesh: &Mesh) -> f64 {
    facets(mesh).filter(|&(_, across)| across == Mesh::NO_CELL).map(|(facet, _)| size(mesh, facet)).sum()
}

/// With curved edges, by a rule that is exact for their Jacobian.
pub fn volume(mesh: &Mesh) -> f64 {
    let dim = mesh.dim;
    let rule: Vec<([f64; 4], f64)> = if dim == 2 {
        (0..3).map(|k| (from_fn(|i| if i == k || i == 3 { 0.0 } else { 0.5 }), 1.0 / 6.0)).collect()
    } else {
        let outer = (0..4).map(|k| (from_fn(|i| if i == k { 0.5 } else { 1.0 / 6.0 }), 0.075));
        outer.chain([([0.25; 4], -2.0 / 15.0)]).collect()
    };
    let of_cell = |(index, cell): (usize, &[u32; 4])| {
        let x = cell.map(|vertex| mesh.points[vertex as usize]);
        let Some(midpoints) = mesh.midpoints.get(index) else {
            return measure(dim, x) / if dim == 2 { 2.0 } else { 6.0 };
        };
        let at = |(lambda, weight): &([f64; 4], f64)| {
            let mut slopes: [Point; 4] = from_fn(|i| x[i].map(|x| (4.0 * lambda[i] - 1.0) * x));
            for (&[i, j], &midpoint) in edges(dim).iter().zip(midpoints) {
                slopes[i] = plus(slopes[i], 4.0 * lambda[j], midpoint);
                slopes[j] = plus(slopes[j], 4.0 * lambda[i], midpoint);
            }
            weight * determinant(dim, from_fn(|k| minus(slopes[k + 1], slopes[0])))
        };
        rule.iter().map(at).sum()
    };
    mesh.cells.iter().enumerate().map(of_cell).sum()
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-12 * expected.abs(), "{value} is not {expected}");
}

/// All that the fields of [`Mesh`] promise.
pub fn assert_valid(mesh: &Mesh) {
    let vertices = |member: Entity| {
        let cell = mesh.cells[member.cell as usize];
        let mut vertices: Vec<u32> = (0..4).filter(|i| member.corners >> i & 1 == 1).map(|i| cell[i]).collect();
        vertices.sort_unstable();
        vertices
    };
    let mut used = vec![false; mesh.points.len()];
    for cell in &mesh.cells {
        assert!(measure(mesh.dim, cell.map(|vertex| mesh.points[vertex as usize])) > 0.0);
        cell[..=mesh.dim].iter().for_each(|&vertex| used[vertex as usize] = true);
    }
    assert!(used.iter().all(|&used| used));
    assert!(mesh.points.iter().chain(mesh.midpoints.iter().flatten()).flatten().all(|x| x.is_finite()));
    assert!([0, mesh.cells.len()].contains(&mesh.midpoints.len()));
    let mut sharing: HashMap<_, Vec<u32>> = HashMap::new();
    facets(mesh).for_each(|(facet, _)| sharing.entry(vertices(facet)).or_default().push(facet.cell));
    for (facet, across) in facets(mesh) {
        let others: Vec<_> = sharing[&vertices(facet)].iter().copied().filter(|&cell| cell != facet.cell).collect();
        assert_eq!(others, Vec::from_iter((across != Mesh::NO_CELL).then_some(across)));
    }
    for group in &mesh.groups {
        let mut entities: Vec<_> = group.members.iter().map(|&member| vertices(member)).collect();
        assert_eq!(entities.iter().map(Vec::len).max(), Some(group.dim + 1));
        entities.sort_unstable();
        assert!(entities.windows(2).all(|pair| pair[0] != pair[1]), "{:?} has an entity twice", group.name);
    }
}
