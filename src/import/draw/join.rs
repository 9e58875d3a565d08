//! Joins corners to the corners and edges that they miss by rounding. A gap left there would be a crack.

use std::collections::BTreeMap;

use job::{Arc, Corner};
use rustc_hash::FxHashMap;
use tracing::info;

use super::figure::{Cuts, Figure, Link, link, links};
use super::plane::{Boxes, Point, crossings, distance, tangency};

/// As shares of the drawing's size: a miss that always counts as rounding, and the widest that may.
pub const ALWAYS: f64 = 1e-4;
pub const WIDEST: f64 = 1e-3;
/// Rounding both coordinates moves a point by up to √½ of the last decimal place.
const OF_LAST_PLACE: f64 = 0.75;
/// To stay level or upright, a corner may move this many times as far as the shortest way.
const DETOUR: f64 = 10.0;
const MAX_NOTES: usize = 5;

/// The edges of all chains in their order, to be found by place.
struct Edges {
    all: Vec<(usize, [usize; 2])>,
    boxes: Boxes,
    /// Of each vertex, the first chain through it.
    owners: Vec<usize>,
}

impl Edges {
    fn of(figure: &Figure) -> Self {
        let chains = figure.chains.iter().enumerate();
        let all = Vec::from_iter(chains.clone().flat_map(|(index, chain)| links(chain).map(move |ends| (index, ends))));
        let mut owners = vec![0; figure.points.len()];
        chains.rev().for_each(|(index, chain)| chain.iter().for_each(|&vertex| owners[vertex] = index));
        Self { boxes: Boxes::new(all.iter().map(|own| figure.edge(own.1))), all, owners }
    }

    fn near(&self, extent: [Point; 2], margin: f64) -> impl Iterator<Item = (usize, [usize; 2])> {
        self.boxes.near(extent, margin).into_iter().map(|index| self.all[index])
    }
}

struct Joiner<'a, 'b> {
    figure: &'a mut Figure<'b>,
    edges: Edges,
    /// Of each vertex, the value of its last decimal place: `None` for whole numbers, and zero if it was computed.
    last_places: Vec<Option<f64>>,
    /// Of each chain, the greatest such value among the points that its arcs pass through.
    of_arcs: Vec<Option<f64>>,
    /// Of each vertex, how far it may reach without closing a thin layer.
    clearances: Vec<f64>,
    /// Each a vertex, its first chain, the chain that it was joined to, and the miss.
    notes: Vec<(Point, usize, usize, f64)>,
}

pub fn join_near_misses(figure: &mut Figure) {
    mark_tangencies(figure);
    let (edges, (last_places, of_arcs)) = (Edges::of(figure), last_places(figure));
    let mut joiner = Joiner { figure, edges, last_places, of_arcs, clearances: Vec::new(), notes: Vec::new() };
    joiner.clearances = (0..joiner.figure.points.len()).map(|vertex| joiner.clearance(vertex)).collect();
    let vertices = joiner.join_corners();
    joiner.join_to_edges(&vertices);
    let Joiner { notes, .. } = joiner;
    for &(point, own, other, miss) in notes.iter().take(MAX_NOTES) {
        let (place, [own, other]) = (figure.place(point), [own, other].map(|chain| figure.label(chain)));
        info!("joined the point {place} of {own} to {other}, which it missed by {}", figure.shown(miss));
    }
    if notes.len() > MAX_NOTES {
        info!("joined {} more points in the same way", notes.len() - MAX_NOTES);
    }
}

/// Puts a vertex where an arc nearly touches another edge, so that it can be joined as a corner is.
fn mark_tangencies(figure: &mut Figure) {
    let (links, reach, mut cuts) = (figure.distinct_links(), WIDEST * figure.size(), Cuts::default());
    let boxes = Boxes::new(links.iter().map(|&ends| figure.edge(ends)));
    for ends in figure.arcs() {
        let (arc, mut marks) = (figure.edge(ends), Vec::<Point>::new());
        for other in boxes.near(arc.extent(), reach).into_iter().map(|index| links[index]) {
            // Of two arcs, the later one gives way.
            let is_due = (other < ends || figure.turn(other) == 0.0) && ends.iter().all(|end| !other.contains(end));
            let point = is_due.then(|| tangency(arc, figure.edge(other), reach)).flatten();
            marks.extend(point.filter(|&point| marks.iter().all(|&mark| distance(mark, point) > reach)));
        }
        cuts.insert(ends, marks.into_iter().map(|point| figure.vertex_at(point)).collect());
    }
    figure.cut(&cuts);
}

/// Of each vertex and of each chain's arcs. A circle is taken as exact.
fn last_places(figure: &Figure) -> (Vec<Option<f64>>, Vec<Option<f64>>) {
    let decimals = |value: f64| value.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let last_place =
        |[x, y]: Point| Some(decimals(x).max(decimals(y))).filter(|&own| own > 0).map(|own| 10f64.powi(-own));
    let polygons = figure.drawing.regions.iter().map(|own| if own.circle().is_some() { &[][..] } else { &own.polygon });
    let chains = polygons.chain(figure.drawing.lines.iter().map(|line| &line.points[..]));
    let key = |point: Point| point.map(|part| (part + 0.0).to_bits());
    let corners = chains.clone().flatten().rev();
    let written = FxHashMap::from_iter(corners.map(|own| (key(figure.local(own.at)), last_place(own.at))));
    let of_arcs = |corners: &[Corner]| corners.iter().filter_map(|own| last_place(own.through?)).reduce(f64::max);
    let of_point = |&point: &Point| written.get(&key(point)).copied().unwrap_or(Some(0.0));
    (figure.points.iter().map(of_point).collect(), chains.map(of_arcs).collect())
}

impl Joiner<'_, '_> {
    /// The miss that the rounding of these vertices explains, with that of an arc's third point.
    fn rounding(&self, vertices: &[usize], of_arc: Option<f64>) -> f64 {
        let places = vertices.iter().filter_map(|&vertex| self.last_places.get(vertex).copied().unwrap_or(Some(0.0)));
        let (place, size) = (places.chain(of_arc).reduce(f64::max).unwrap_or(1.0), self.figure.size());
        (OF_LAST_PLACE * place / self.figure.scale).clamp(ALWAYS * size, WIDEST * size)
    }

    /// By chain, the links that matter to a vertex, with their distances, the nearest first.
    fn nearby(&self, vertex: usize) -> BTreeMap<usize, Vec<(f64, Link)>> {
        let (point, reach) = (self.figure.points[vertex], 2.0 * WIDEST * self.figure.size());
        let mut near: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (chain, ends) in self.edges.near([point; 2], reach) {
            let miss = self.figure.edge(link(ends)).distance(point);
            if miss <= reach {
                near.entry(chain).or_default().push((miss, link(ends)));
            }
        }
        near.values_mut().for_each(|own| own.sort_by(|a, b| a.0.total_cmp(&b.0)));
        near
    }

    fn apart(&self, a: usize, b: usize) -> f64 {
        distance(self.figure.points[a], self.figure.points[b])
    }

    /// Half the way to where a chain passes the vertex for the second time.
    fn clearance(&self, vertex: usize) -> f64 {
        let second_pass = |near: Vec<(f64, Link)>| {
            let corners = near.iter().flat_map(|&(_, ends)| ends);
            let corner = corners.min_by(|&a, &b| self.apart(vertex, a).total_cmp(&self.apart(vertex, b)))?;
            let is_at_corner = self.apart(vertex, corner) <= self.rounding(&[vertex, corner], None);
            let is_first_pass = |ends: Link| if is_at_corner { ends.contains(&corner) } else { ends == near[0].1 };
            near.iter().find(|&&(_, ends)| !is_first_pass(ends)).map(|&(distance, _)| distance / 2.0)
        };
        self.nearby(vertex).into_values().filter_map(second_pass).fold(f64::INFINITY, f64::min)
    }

    fn is_region(&self, chain: usize) -> bool {
        chain < self.figure.drawing.regions.len()
    }

    fn note(&mut self, vertex: usize, chain: usize, miss: f64) {
        if miss > self.figure.noise() {
            self.notes.push((self.figure.points[vertex], self.edges.owners[vertex], chain, miss));
        }
    }

    /// Returns the vertices that are left. Of two, a region's stays before a line's, then the one with fewer decimals.
    fn join_corners(&mut self) -> Vec<usize> {
        let mut vertices: Vec<usize> = (0..self.figure.points.len()).collect();
        let (mut others, mut kept, mut ranks) = (vertices.clone(), Vec::new(), vec![None; vertices.len()]);
        let rank = |&vertex: &usize| {
            (!self.is_region(self.edges.owners[vertex]), self.last_places[vertex].map(|x| !x.to_bits()))
        };
        vertices.sort_by_cached_key(rank);
        for vertex in vertices {
            let reach =
                |other| self.rounding(&[vertex, other], None).min(self.clearances[vertex]).min(self.clearances[other]);
            let widest = (WIDEST * self.figure.size()).min(self.clearances[vertex]);
            let near = self.figure.vertices_near([self.figure.points[vertex]; 2], widest);
            let joined = near.filter(|&other| self.apart(vertex, other) <= reach(other));
            match joined.filter_map(|other| ranks[other]).min().map(|rank: usize| kept[rank]) {
                Some(other) => {
                    self.note(vertex, self.edges.owners[other], self.apart(vertex, other));
                    others[vertex] = other;
                }
                None => {
                    ranks[vertex] = Some(kept.len());
                    kept.push(vertex);
                }
            }
        }
        self.figure.replace(&others);
        self.edges = Edges::of(self.figure);
        kept
    }

    /// A vertex moves on to the edge that it misses, but a line never moves a region's: it bends.
    fn join_to_edges(&mut self, vertices: &[usize]) {
        let (mut cuts, mut moved) = (Cuts::default(), self.figure.points.clone());
        for &vertex in vertices {
            let point = self.figure.points[vertex];
            let missed = |(chain, near): (usize, Vec<(f64, Link)>)| {
                let &(miss, [a, b]) = near.first().filter(|near| !near.1.contains(&vertex))?;
                let edge = self.figure.edge([a, b]);
                let is_beside = (f64::EPSILON..1.0).contains(&edge.share(point));
                let of_arc = self.of_arcs[chain].filter(|_| !edge.is_straight());
                let reach = self.rounding(&[vertex, a, b], of_arc).min(self.clearances[vertex]);
                (is_beside && miss <= reach).then_some((chain, miss, [a, b]))
            };
            let mut edges: Vec<_> = self.nearby(vertex).into_iter().filter_map(missed).collect();
            edges.iter().for_each(|&(.., ends)| cuts.entry(ends).or_default().push(vertex));
            if let Some(&(chain, miss, _)) = edges.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
                self.note(vertex, chain, miss);
            }
            edges.retain(|&(chain, ..)| self.is_region(chain) || !self.is_region(self.edges.owners[vertex]));
            let targets: Vec<_> = edges.iter().map(|&(.., ends)| self.figure.edge(ends)).collect();
            moved[vertex] = self.landing(vertex, &targets);
        }
        self.figure.cut(&cuts);
        self.figure.move_to(&moved);
    }

    /// Where two of the edges cross, or else on the first. Positions pick level and upright edges, so those stay so.
    fn landing(&self, vertex: usize, edges: &[Arc]) -> Point {
        let point = self.figure.points[vertex];
        let Some(&first) = edges.first() else { return point };
        let reach = DETOUR * edges.iter().map(|edge| edge.distance(point)).fold(0.0, f64::max);
        let own =
            self.edges.near([point; 2], 0.0).filter(|own| own.1.contains(&vertex)).map(|own| self.figure.edge(own.1));
        let rails = own.filter(|own| own.is_straight() && (0..2).any(|k| own.from[k] == own.to[k]));
        let others = edges[1..].iter().copied().chain(rails.map(|own| own.part(-1.0, 2.0)));
        let mut crossings = others.flat_map(|other| crossings(first, other));
        crossings.find(|&crossing| distance(crossing, point) <= reach).unwrap_or(first.nearest(point))
    }
}
