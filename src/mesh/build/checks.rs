//! For tests: measures of a mesh, and the invariants that every one has.

use std::array::from_fn;
use std::collections::HashMap;

use super::vector::{determinant, measure, minus, plus};
use crate::{Entity, Group, Mesh, Point, edges};

pub fn group<'a>(mesh: &'a Mesh, name: &str) -> &'a Group {
    let named: Vec<_> = mesh.groups.iter().filter(|group| group.name.as_deref() == Some(name)).collect();
    assert_eq!(named.len(), 1, "{name} among {:?}", mesh.groups.iter().map(|group| &group.name).collect::<Vec<_>>());
    named[0]
}

pub fn group_size(mesh: &Mesh, name: &str) -> f64 {
    group(mesh, name).members.iter().map(|&member| mesh.size(member)).sum()
}

pub fn group_points(mesh: &Mesh, name: &str) -> Vec<Point> {
    group(mesh, name).members.iter().flat_map(|&member| mesh.corners(member)).collect()
}

/// Of the facets with no neighbour.
pub fn boundary_size(mesh: &Mesh) -> f64 {
    mesh.outer_facets().map(|facet| mesh.size(facet)).sum()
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
    let mut used = vec![false; mesh.points.len()];
    for cell in &mesh.cells {
        assert!(measure(mesh.dim, cell.map(|vertex| mesh.points[vertex as usize])) > 0.0);
        cell[..=mesh.dim].iter().for_each(|&vertex| used[vertex as usize] = true);
    }
    assert!(used.iter().all(|&used| used));
    assert!(mesh.points.iter().chain(mesh.midpoints.iter().flatten()).flatten().all(|x| x.is_finite()));
    assert!([0, mesh.cells.len()].contains(&mesh.midpoints.len()));
    let (facets, mut sharing) = (|| mesh.entities(mesh.dim - 1), HashMap::<_, Vec<u32>>::new());
    facets().for_each(|facet| sharing.entry(mesh.identity(facet)).or_default().push(facet.cell));
    for facet in facets() {
        let across = mesh.neighbours[facet.cell as usize][facet.opposite()];
        let others: Vec<_> =
            sharing[&mesh.identity(facet)].iter().copied().filter(|&cell| cell != facet.cell).collect();
        assert_eq!(others, Vec::from_iter((across != Mesh::NO_CELL).then_some(across)));
    }
    for group in &mesh.groups {
        assert_eq!(group.members.iter().copied().map(Entity::dim).max(), Some(group.dim));
        let mut entities: Vec<_> = group.members.iter().map(|&member| mesh.identity(member)).collect();
        entities.sort_unstable();
        assert!(entities.windows(2).all(|pair| pair[0] != pair[1]), "{:?} has an entity twice", group.name);
    }
}
