//! The outer facets of the whole mesh: how they join, and what lies straight above and below them.

use mesh::vector::{minus, plus};
use mesh::{Entity, Mesh, Point};
use rustc_hash::FxHashMap;

use super::geometry::Extent;

/// A facet is looked at from this share of the body's size in front of it.
pub const IN_FRONT: f64 = 1e-5;

pub struct Face {
    pub facet: Entity,
    pub normal: Point,
    /// Just in front of its middle.
    pub outside: Point,
    /// The faces that it meets, each with the vertex or edge between them.
    pub neighbours: Vec<(usize, Entity)>,
    /// Whether some of the body lies straight above `outside`, and straight below it.
    pub has_roof: bool,
    pub has_floor: bool,
}

/// `up` is the vertical axis and its sign.
pub fn faces(mesh: &Mesh, size: f64, up: (usize, f64)) -> Vec<Face> {
    let face = |facet: Entity| {
        let normal = mesh.normal(facet);
        let outside = plus(mesh.centroid(facet), IN_FRONT * size, normal);
        Face { facet, normal, outside, neighbours: Vec::new(), has_roof: false, has_floor: false }
    };
    let (mut faces, mut ridges) = (Vec::from_iter(mesh.outer_facets().map(face)), FxHashMap::default());
    for index in 0..faces.len() {
        let facet = faces[index].facet;
        for ridge in facet.ridges() {
            let earlier: &mut Vec<usize> = ridges.entry(mesh.identity(ridge)).or_default();
            for &other in &*earlier {
                faces[index].neighbours.push((other, ridge));
                faces[other].neighbours.push((index, ridge));
            }
            earlier.push(index);
        }
    }
    plumb(mesh, &mut faces, up);
    faces
}

/// Drops a plumb line through the point in front of each face. A grid in plan lists the faces that it may meet.
fn plumb(mesh: &Mesh, faces: &mut [Face], (axis, sign): (usize, f64)) {
    let plan = if mesh.dim == 2 { [1 - axis, 2] } else { [(axis + 1) % 3, (axis + 2) % 3] };
    let (Extent { low, high }, count) = (Extent::of_mesh(mesh), (faces.len() as f64).powf(1.0 / (mesh.dim - 1) as f64));
    let square = |point: Point| plan.map(|k| ((point[k] - low[k]) / (high[k] - low[k]) * count) as usize);
    let mut squares: FxHashMap<[usize; 2], Vec<Entity>> = FxHashMap::default();
    for face in faces.iter().filter(|face| face.normal[axis] != 0.0) {
        let Extent { low, high } = Extent::of_entities(mesh, [face.facet]);
        let [first, last] = [low, high].map(square);
        for own in (first[0]..=last[0]).flat_map(|row| (first[1]..=last[1]).map(move |column| [row, column])) {
            squares.entry(own).or_default().push(face.facet);
        }
    }
    for face in faces {
        for &facet in squares.get(&square(face.outside)).into_iter().flatten() {
            let mut corners = [[0.0; 3]; 3];
            corners.iter_mut().zip(mesh.corners(facet)).for_each(|(own, at)| *own = minus(at, face.outside));
            let ([a, b, c], area) = (corners, |p: Point, q: Point| p[plan[0]] * q[plan[1]] - p[plan[1]] * q[plan[0]]);
            let shares =
                if mesh.dim == 2 { [b[plan[0]], -a[plan[0]], 0.0] } else { [area(b, c), area(c, a), area(a, b)] };
            let total: f64 = shares.iter().sum();
            if total != 0.0 && shares.iter().all(|share| share * total >= 0.0) {
                let rise = sign * (shares[0] * a[axis] + shares[1] * b[axis] + shares[2] * c[axis]) / total;
                *(if rise > 0.0 { &mut face.has_roof } else { &mut face.has_floor }) = true;
            }
        }
    }
}

/// Marks the faces that can be reached from the seeds. `passes` takes a face, its neighbour and the ridge between them.
pub fn spread(
    faces: &[Face],
    is_seed: impl Fn(usize) -> bool,
    passes: impl Fn(usize, usize, Entity) -> bool,
) -> Vec<bool> {
    let mut is_reached: Vec<bool> = (0..faces.len()).map(is_seed).collect();
    let mut front: Vec<usize> = (0..faces.len()).filter(|&face| is_reached[face]).collect();
    while let Some(from) = front.pop() {
        for &(to, ridge) in &faces[from].neighbours {
            if !is_reached[to] && passes(from, to, ridge) {
                is_reached[to] = true;
                front.push(to);
            }
        }
    }
    is_reached
}
