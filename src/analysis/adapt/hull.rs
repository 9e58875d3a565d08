//! With no tensile strength, the stress is zero behind a convex corner of a free boundary, up to the string that is
//! drawn taut round the loads, supports and bars. Airy's function is concave, so that dead zone is convex, and in a mesh
//! it is a union of cells. Unless edges follow the string, it takes the whole body.

use job::{Action, Material};
use mesh::vector::{cross, distance, dot, length, minus, plus};
use mesh::{Cell, LocalMesh, Point, Role, corners_in};
use model::Model;
use partition::Comm;
use rustc_hash::FxHashMap;

use crate::fem::at_vertices;
use crate::material::Law;

/// A tensile strength, or the stress of a weight, below this share of the strength in shear hardly loosens the lock.
const LITTLE: f64 = 0.1;
/// As a share of a length, a distance that is only rounding.
const ON_LINE: f64 = 1e-9;

/// A point at which the string bends.
#[derive(Clone, Copy)]
struct Peg {
    at: Point,
    /// 1 if it lies to the string's left, and −1 if to its right.
    side: f64,
}

/// Splits the edges that the string crosses. A solid is left as it is.
/// # Collective
pub fn cut_off_dead_zones(comm: &Comm, model: &Model, mut mesh: LocalMesh) -> LocalMesh {
    let cracks = Vec::from_iter(model.materials.iter().map(|material| is_light_and_cracks(model, material)));
    if mesh.dim == 3 || !cracks.contains(&true) {
        return mesh;
    }
    let (stretches, pegs) = free_boundary(comm, &mesh, &|cell| cracks[cell.material as usize]);
    for string in stretches.into_iter().map(|stretch| taut(stretch, &pegs)) {
        for pair in string.windows(2) {
            let (a, b) = (pair[0].at, pair[1].at);
            let crossing = |cell: &Cell, ends: [usize; 2]| {
                let [p, q] = ends.map(|end| cell.corners[end]);
                let [from, to] = [p, q].map(|point| to_left(a, b, point));
                let meeting = plus(p, from / (from - to), minus(q, p));
                (dot(minus(meeting, a), minus(meeting, b)) < 0.0).then_some([from, to])
            };
            mesh = mesh::split_at_roots(comm, mesh, crossing, ON_LINE);
        }
    }
    mesh
}

fn is_light_and_cracks(model: &Model, material: &Material) -> bool {
    let gravity = model.loads.iter().map(|load| if let Action::Gravity(g) = load.action { length(g) } else { 0.0 });
    let of_weight = material.unit_weight * gravity.sum::<f64>() * model.ground.size;
    let strength = Law::new(material, model.kind, 1.0).stress_scale();
    material.options.tensile_strength.is_some_and(|tension| tension + of_weight < LITTLE * strength)
}

/// The stretches between the places where a force may enter the cells that crack, each with the body on its left; and
/// all those places, with the points of the boundary.
/// # Collective
fn free_boundary(comm: &Comm, mesh: &LocalMesh, cracks: &dyn Fn(&Cell) -> bool) -> (Vec<Vec<Point>>, Vec<Point>) {
    let acted_on = |cell: &Cell| {
        let tags = cell.tags.iter().filter(|tag| !matches!(tag.role, Role::Interface(_)));
        tags.fold(if cracks(cell) { 0 } else { 0b111 }, |corners, tag| corners | tag.corners)
    };
    let given = mesh.cells.iter().flat_map(|cell| corners_in(acted_on(cell)).map(|own| (cell.vertices[own], ())));
    let (held, mut pegs, mut facets) = (at_vertices(comm, mesh, given), Vec::new(), Vec::new());
    for (cell, outer) in mesh.cells.iter().zip(mesh.outer_facets(comm)).filter(|own| cracks(own.0)) {
        let is_held = |corner: usize| held.contains_key(&cell.vertices[corner]);
        pegs.extend((0..3).filter(|&own| is_held(own) || outer & !(1 << own) != 0).map(|own| cell.corners[own]));
        for ends in corners_in(outer).map(|opposite| [(opposite + 1) % 3, (opposite + 2) % 3]) {
            facets.push((ends.map(|end| cell.vertices[end]), ends.map(|end| cell.corners[end]), is_held(ends[0])));
        }
    }
    let mut facets = comm.all_gather(facets).concat();
    facets.sort_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(std::cmp::Ordering::Equal));
    let mut onward = FxHashMap::from_iter(facets.iter().filter(|own| !own.2).map(|own| (own.0[0], own)));
    let stretch = |first: &([u64; 2], [Point; 2], bool)| {
        let rest = std::iter::successors(Some(first), |last| onward.remove(&last.0[1]));
        Vec::from_iter([first.1[0]].into_iter().chain(rest.map(|facet| facet.1[1])))
    };
    let stretches = facets.iter().filter(|own| own.2).map(stretch).filter(|points| points.len() > 2).collect();
    (stretches, comm.all_gather(pegs).concat())
}

/// The distance of a point to the left of the line from a to b.
fn to_left(a: Point, b: Point, point: Point) -> f64 {
    cross(minus(b, a), minus(point, a))[2] / distance(a, b)
}

/// The shortest way between a stretch's ends that passes no peg on another side.
fn taut(stretch: Vec<Point>, pegs: &[Point]) -> Vec<Peg> {
    let (mut ahead, mut string) = (Vec::from_iter(stretch.into_iter().rev().map(|at| Peg { at, side: -1.0 })), vec![]);
    while let Some(next) = ahead.pop() {
        let [.., Peg { at: a, .. }, Peg { at: b, side }] = string[..] else {
            string.push(next);
            continue;
        };
        let (c, rounding) = (next.at, ON_LINE * distance(a, b));
        if side * to_left(a, b, c) > rounding {
            string.push(next);
            continue;
        }
        // The string leaves b, and sweeps the triangle until other pegs stop it.
        let is_swept =
            |&peg: &Point| [[a, b], [b, c], [c, a]].iter().all(|&[p, q]| -side * to_left(p, q, peg) > rounding);
        string.pop();
        ahead.push(next);
        wrap(a, c, -side, &Vec::from_iter(pegs.iter().copied().filter(is_swept)), &mut ahead);
    }
    string
}

/// Quickhull: appends, from c back to a, the pegs that a string between them wraps with all `pegs` on this `side`.
fn wrap(a: Point, c: Point, side: f64, pegs: &[Point], hull: &mut Vec<Peg>) {
    let height = |peg: &Point| -side * to_left(a, c, *peg);
    let beyond = Vec::from_iter(pegs.iter().copied().filter(|peg| height(peg) > ON_LINE * distance(a, c)));
    if let Some(&at) = beyond.iter().max_by(|p, q| height(p).total_cmp(&height(q))) {
        wrap(at, c, side, &beyond, hull);
        hull.push(Peg { at, side });
        wrap(a, at, side, &beyond, hull);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn string(stretch: &[[f64; 2]], held: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let points = |list: &[[f64; 2]]| Vec::from_iter(list.iter().map(|&[x, y]| [x, y, 0.0]));
        let pegs = [points(stretch), points(held)].concat();
        taut(points(stretch), &pegs).iter().map(|peg| [peg.at[0], peg.at[1]]).collect()
    }

    #[test]
    fn the_string_cuts_corners_and_wraps_bars_and_notches() {
        let end = [[0., 0.], [2., 0.], [4., 0.], [4., 2.], [4., 4.], [0., 4.]];
        assert_eq!(string(&end, &[]), [[0., 0.], [0., 4.]]);
        let bars = [[1., 1.], [2., 1.], [3., 1.], [1., 2.], [2., 3.]];
        assert_eq!(string(&end, &bars), [[0., 0.], [3., 1.], [2., 3.], [0., 4.]]);
        let notched = [[0., 0.], [4., 0.], [4., 1.], [1., 1.], [1., 4.], [4., 4.], [4., 5.], [2., 5.]];
        assert_eq!(string(&notched, &[]), [[0., 0.], [1., 4.], [2., 5.]]);
    }
}
