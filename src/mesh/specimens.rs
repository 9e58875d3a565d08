//! Small meshes for tests.

use std::array::from_fn;
use std::collections::BTreeSet;

use super::local::{Cell, LocalMesh, Point, Role, Tag, corners_in, edges};
use super::vector::middle;

/// The unit square or cube in n boxes a side, less those whose centre `keep` rejects, cut into simplices.
pub fn block(dim: usize, n: usize, keep: impl Fn(Point) -> bool) -> LocalMesh {
    let orders: &[[usize; 3]] = if dim == 2 {
        &[[0, 1, 2], [1, 0, 2]]
    } else {
        &[[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]]
    };
    let mut cells = Vec::new();
    let origins = (0..n.pow(dim as u32)).map(|index| [index % n, index / n % n, index / n / n]);
    for origin in origins.filter(|origin| keep(origin.map(|i| (i as f64 + 0.5) / n as f64))) {
        for order in orders {
            let place =
                |i: usize| from_fn(|k| if i > dim { 0 } else { origin[k] + usize::from(order[..i].contains(&k)) });
            let places: [[usize; 3]; 4] = from_fn(place);
            let mut cell = Cell {
                id: cells.len() as u64,
                vertices: places.map(|[x, y, z]| (x + (n + 1) * (y + (n + 1) * z)) as u64),
                corners: places.map(|place| place.map(|i| i as f64 / n as f64)),
                region: 7,
                ..Cell::default()
            };
            if cell.volume(dim) < 0.0 {
                cell.vertices.swap(0, 1);
                cell.corners.swap(0, 1);
            }
            cells.push(cell);
        }
    }
    LocalMesh { dim, cells }
}

pub fn entity(cell: &Cell, corners: u8) -> BTreeSet<u64> {
    corners_in(corners).map(|i| cell.vertices[i]).collect()
}

/// Tags, once each, the entities with `size` corners that all lie where `within` says.
pub fn tag(mesh: &mut LocalMesh, role: Role, size: usize, within: impl Fn(Point) -> bool) {
    let mut seen = BTreeSet::new();
    for cell in &mut mesh.cells {
        for corners in (1..2u8 << mesh.dim).filter(|corners| corners.count_ones() as usize == size) {
            if corners_in(corners).all(|i| within(cell.corners[i])) && seen.insert(entity(cell, corners)) {
                cell.tags.push(Tag { corners, role });
            }
        }
    }
}

/// A quadratic map that stretches y by 1 + x/2, and so the unit square or cube by 5/4.
pub fn bend([x, y, z]: Point) -> Point {
    [x, y * (1.0 + 0.5 * x) + 0.3 * x * x + 0.1 * z * z, z]
}

/// The mesh under [`bend`], which curved cells hold exactly.
pub fn bent(mut mesh: LocalMesh) -> LocalMesh {
    for cell in &mut mesh.cells {
        let mut midpoints = [Point::default(); 6];
        for (point, &[i, j]) in midpoints.iter_mut().zip(edges(mesh.dim)) {
            *point = bend(middle(cell.corners[i], cell.corners[j]));
        }
        (cell.corners, cell.midpoints) = (cell.corners.map(bend), Some(Box::new(midpoints)));
    }
    mesh
}
