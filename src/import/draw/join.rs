//! Joins corners to the corners and edges that they miss by rounding. A gap left there would be a crack.

use mesh::Point;
use mesh::vector::distance;
use tracing::info;

use super::figure::{Cuts, Figure, Link, link, links};
use super::segment::Segment;

/// As shares of the drawing's size: a miss that always counts as rounding, and the widest that may.
const ALWAYS: f64 = 1e-4;
pub const WIDEST: f64 = 1e-3;
/// Rounding both coordinates moves a point by up to √½ of the last decimal place.
const OF_LAST_PLACE: f64 = 0.75;
/// To stay level or upright, a corner may move this many times as far as the shortest way.
const DETOUR: f64 = 10.0;
const MAX_NOTES: usize = 5;

struct Joiner<'a, 'b> {
    figure: &'a mut Figure<'b>,
    /// Of each vertex, the value of its last decimal place; `None` for whole numbers.
    last_places: Vec<Option<f64>>,
    /// Of each vertex, how far it may reach without closing a thin layer.
    clearances: Vec<f64>,
    notes: Vec<String>,
}

pub fn join_near_misses(figure: &mut Figure) {
    let last_places = last_places(figure);
    let mut joiner = Joiner { figure, last_places, clearances: Vec::new(), notes: Vec::new() };
    joiner.clearances = (0..joiner.figure.points.len()).map(|vertex| joiner.clearance(vertex)).collect();
    let vertices = joiner.join_corners();
    joiner.join_to_edges(&vertices);
    joiner.notes.iter().take(MAX_NOTES).for_each(|note| info!("{note}"));
    if joiner.notes.len() > MAX_NOTES {
        info!("joined {} more points in the same way", joiner.notes.len() - MAX_NOTES);
    }
    figure.renumber();
}

fn last_places(figure: &Figure) -> Vec<Option<f64>> {
    let decimals = |value: f64| value.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let polygons = figure.drawing.regions.iter().flat_map(|region| &region.polygon);
    let written: Vec<_> = polygons.chain(figure.drawing.lines.iter().flat_map(|line| &line.points)).collect();
    let of_point = |point: &Point| {
        let [x, y] = written.iter().find(|own| figure.local(own.at) == *point)?.at;
        Some(decimals(x).max(decimals(y))).filter(|&count| count > 0).map(|count| 10f64.powi(-count))
    };
    figure.points.iter().map(of_point).collect()
}

impl Joiner<'_, '_> {
    /// The miss that the rounding of these vertices explains.
    fn rounding(&self, vertices: &[usize]) -> f64 {
        let place = vertices.iter().filter_map(|&vertex| self.last_places[vertex]).reduce(f64::max).unwrap_or(1.0);
        let size = self.figure.size();
        (OF_LAST_PLACE * place / self.figure.scale).clamp(ALWAYS * size, WIDEST * size)
    }

    /// The links of a chain that matter to a vertex, with their distances, the nearest first.
    fn nearby(&self, vertex: usize, chain: &[usize]) -> Vec<(f64, Link)> {
        let (point, reach) = (self.figure.points[vertex], 2.0 * WIDEST * self.figure.size());
        let near = links(chain).map(link).filter(|&ends| self.figure.segment(ends).is_within(reach, point));
        let mut near: Vec<_> = near.map(|ends| (self.figure.segment(ends).distance(point), ends)).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near
    }

    fn apart(&self, a: usize, b: usize) -> f64 {
        self.figure.segment([a, b]).length()
    }

    /// Half the way to where a chain passes the vertex for the second time.
    fn clearance(&self, vertex: usize) -> f64 {
        let second_pass = |chain: &Vec<usize>| {
            let near = self.nearby(vertex, chain);
            let corners = near.iter().flat_map(|&(_, ends)| ends);
            let corner = corners.min_by(|&a, &b| self.apart(vertex, a).total_cmp(&self.apart(vertex, b)))?;
            let is_at_corner = self.apart(vertex, corner) <= self.rounding(&[vertex, corner]);
            let is_first_pass = |ends: Link| if is_at_corner { ends.contains(&corner) } else { ends == near[0].1 };
            near.iter().find(|&&(_, ends)| !is_first_pass(ends)).map(|&(distance, _)| distance / 2.0)
        };
        self.figure.chains.iter().filter_map(second_pass).fold(f64::INFINITY, f64::min)
    }

    /// The first chain through the vertex.
    fn owner(&self, vertex: usize) -> usize {
        self.figure.chains.iter().position(|chain| chain.contains(&vertex)).unwrap_or(0)
    }

    fn is_region(&self, chain: usize) -> bool {
        chain < self.figure.drawing.regions.len()
    }

    fn note(&mut self, vertex: usize, chain: usize, miss: f64) {
        let figure = &self.figure;
        if miss > figure.noise() {
            let (own, other) = (figure.label(self.owner(vertex)), figure.label(chain));
            let (place, miss) = (figure.place(figure.points[vertex]), figure.shown(miss));
            self.notes.push(format!("joined the point {place} of {own} to {other}, which it missed by {miss}"));
        }
    }

    /// Returns the vertices that are left. Of two, a region's stays before a line's, then the one with fewer decimals.
    fn join_corners(&mut self) -> Vec<usize> {
        let mut vertices: Vec<usize> = (0..self.figure.points.len()).collect();
        let rank =
            |&vertex: &usize| (!self.is_region(self.owner(vertex)), self.last_places[vertex].map(|x| !x.to_bits()));
        vertices.sort_by_cached_key(rank);
        let mut kept: Vec<usize> = Vec::new();
        for vertex in vertices {
            let reach =
                |other| self.rounding(&[vertex, other]).min(self.clearances[vertex]).min(self.clearances[other]);
            let Some(&other) = kept.iter().find(|&&other| self.apart(vertex, other) <= reach(other)) else {
                kept.push(vertex);
                continue;
            };
            self.note(vertex, self.owner(other), self.apart(vertex, other));
            self.figure.chains.iter_mut().flatten().filter(|own| **own == vertex).for_each(|own| *own = other);
        }
        self.figure.chains.iter_mut().for_each(Vec::dedup);
        kept
    }

    /// A vertex moves on to the edge that it misses, but a line never moves a region's: it bends.
    fn join_to_edges(&mut self, vertices: &[usize]) {
        let (mut cuts, mut moved) = (Cuts::default(), self.figure.points.clone());
        for &vertex in vertices {
            let point = self.figure.points[vertex];
            let missed = |(index, chain): (usize, &Vec<usize>)| {
                let &(miss, [a, b]) = self.nearby(vertex, chain).first().filter(|near| !near.1.contains(&vertex))?;
                let is_beside = (f64::EPSILON..1.0).contains(&self.figure.segment([a, b]).share(point));
                let reach = self.rounding(&[vertex, a, b]).min(self.clearances[vertex]);
                (is_beside && miss <= reach).then_some((index, miss, [a, b]))
            };
            let mut edges: Vec<_> = self.figure.chains.iter().enumerate().filter_map(missed).collect();
            edges.iter().for_each(|&(.., ends)| cuts.entry(ends).or_default().push(vertex));
            if let Some(&(chain, miss, _)) = edges.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
                self.note(vertex, chain, miss);
            }
            edges.retain(|&(chain, ..)| self.is_region(chain) || !self.is_region(self.owner(vertex)));
            let targets: Vec<_> = edges.iter().map(|&(.., ends)| self.figure.segment(ends)).collect();
            moved[vertex] = self.landing(vertex, &targets);
        }
        self.figure.cut(cuts);
        self.figure.points = moved;
    }

    /// Where two of the edges cross, or else on the first. Positions pick level and upright edges, so those stay so.
    fn landing(&self, vertex: usize, edges: &[Segment]) -> Point {
        let point = self.figure.points[vertex];
        let Some(&first) = edges.first() else { return point };
        let reach = DETOUR * edges.iter().map(|edge| edge.distance(point)).fold(0.0, f64::max);
        let own = self.figure.chains.iter().flat_map(|chain| links(chain)).filter(|ends| ends.contains(&vertex));
        let rails = own.map(|ends| self.figure.segment(ends)).filter(|own| (0..2).any(|k| own.0[k] == own.1[k]));
        let rails = rails.map(|own| Segment(own.at(-1.0), own.at(2.0)));
        let mut crossings = edges[1..].iter().copied().chain(rails).filter_map(|other| first.crossing(other));
        crossings.find(|&crossing| distance(crossing, point) <= reach).unwrap_or(first.nearest(point))
    }
}
