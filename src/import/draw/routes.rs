//! Chains whose edges may have the same ends and yet differ, as an arc and its chord do.

use job::Arc;
use rustc_hash::FxHashMap;

use super::figure::{Figure, Link, link};
use super::join::{ALWAYS, WIDEST};
use super::plane::distance;

/// Edges whose turns differ by more, in radians, are not meant to be the same, however small they are.
pub const SAME_TURN: f64 = 0.1;

/// The vertices of a chain, each with the turn of the edge that leads to it.
pub type Route = Vec<(usize, f64)>;

/// The ends and the turn of each edge.
pub fn steps(route: &Route) -> impl Iterator<Item = ([usize; 2], f64)> {
    route.windows(2).map(|pair| ([pair[0].0, pair[1].0], pair[1].1))
}

/// From the turn of an edge to that of its link, or back.
pub fn along([a, b]: [usize; 2], turn: f64) -> f64 {
    if a < b { turn } else { -turn }
}

/// Edges with the same ends become one if only rounding parts them, and else the arcs among them are halved.
pub fn told_apart(figure: &mut Figure, mut routes: Vec<Route>) -> Vec<Route> {
    routes.iter_mut().for_each(|route| route.dedup_by_key(|step| step.0));
    let curved = routes.iter().flat_map(steps).filter(|step| step.1 != 0.0);
    let mut passes: FxHashMap<Link, Vec<(usize, f64)>> = curved.map(|step| (link(step.0), Vec::new())).collect();
    for (chain, route) in routes.iter().enumerate() {
        for (ends, turn) in steps(route) {
            passes.entry(link(ends)).and_modify(|own| own.push((chain, along(ends, turn))));
        }
    }
    let shapes = FxHashMap::from_iter(passes.iter().map(|(&ends, own)| (ends, shapes(figure, ends, own))));
    for route in &mut routes {
        let mut longer = route[..1].to_vec();
        for (ends @ [from, to], drawn) in steps(route) {
            let shapes = shapes.get(&link(ends)).map_or(&[][..], Vec::as_slice);
            let turns = shapes.iter().map(|&turn| along(ends, turn));
            let turn = turns.min_by(|a, b| (a - drawn).abs().total_cmp(&(b - drawn).abs())).unwrap_or(0.0);
            if turn == 0.0 || shapes.len() == 1 {
                longer.push((to, turn));
            } else {
                let middle = figure.vertex_at(Arc { from: figure.points[from], to: figure.points[to], turn }.at(0.5));
                longer.extend([(middle, turn / 2.0), (to, turn / 2.0)]);
            }
        }
        *route = longer;
    }
    // A half may have the ends of another edge.
    if shapes.values().any(|own| own.len() > 1) { told_apart(figure, routes) } else { routes }
}

/// The distinct turns among the `passes` of chains along a link. A chain's own lens stays open, unless it is as
/// thin as the one in which a rounded fillet crosses its tangent.
fn shapes(figure: &Figure, [a, b]: Link, passes: &[(usize, f64)]) -> Vec<f64> {
    let middle = |turn: f64| Arc { from: figure.points[a], to: figure.points[b], turn }.at(0.5);
    let (apart, noise) = (|one: f64, other: f64| distance(middle(one), middle(other)), 2.0 * figure.noise());
    let lenses = passes.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| apart(pair[0].1, pair[1].1));
    let reach = lenses.map(|width| width / 2.0).fold(WIDEST * figure.size(), f64::min).max(ALWAYS * figure.size());
    let is_same =
        |one: f64, other: f64| apart(one, other) <= if (one - other).abs() < SAME_TURN { reach } else { noise };
    let mut shapes = Vec::from_iter(passes.iter().map(|pass| pass.1).find(|&turn| turn == 0.0));
    for &(_, turn) in passes {
        shapes.extend(shapes.iter().all(|&known| !is_same(known, turn)).then_some(turn));
    }
    shapes
}
