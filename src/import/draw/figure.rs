//! A drawing as chains of shared vertices, near the origin and of a size near 1.

use std::f64::consts::PI;

use job::{Arc, Drawing};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

use super::error::{DrawError, Label, Place, label, place};
use super::plane::{Point, distance, widened};
use super::routes::{Route, SAME_TURN, along, steps, told_apart};
use super::slabs::Slabs;

/// Within this share of the drawing's size two points are one. A position in a job reaches twice as far.
const NOISE: f64 = 5e-7;

/// Two vertices that follow each other in a chain, the lower first.
pub type Link = [usize; 2];
/// The vertices to put into some links.
pub type Cuts = FxHashMap<Link, Vec<usize>>;

pub fn link([a, b]: [usize; 2]) -> Link {
    [a.min(b), a.max(b)]
}

pub fn links(chain: &[usize]) -> impl Iterator<Item = [usize; 2]> + Clone {
    chain.windows(2).map(|pair| [pair[0], pair[1]])
}

#[derive(Clone)]
pub struct Figure<'a> {
    pub drawing: &'a Drawing,
    pub slabs: Slabs,
    pub points: Vec<Point>,
    tree: RTree<GeomWithData<Point, usize>>,
    /// Those of the regions, each back to its start; then those of the lines; then the guides.
    pub chains: Vec<Vec<usize>>,
    /// Of the links that are arcs. No two edges of different shapes have the same ends.
    turns: FxHashMap<Link, f64>,
    /// The far corner of the box around the body, which starts at the origin.
    pub corner: Point,
    origin: Point,
    /// A power of two, so that it rounds nothing.
    pub scale: f64,
}

impl<'a> Figure<'a> {
    pub fn new(drawing: &'a Drawing) -> Result<Self, DrawError> {
        let solid = drawing.regions.iter().filter(|region| !region.is_hole);
        let corners = solid.flat_map(|region| region.edges()).flat_map(Arc::extent);
        let end = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|axis| corners.clone().map(|at| at[axis]).reduce(pick).unwrap_or(0.0))
        };
        let (origin, high) = (end(f64::min), end(f64::max));
        let size = (high[0] - origin[0]).hypot(high[1] - origin[1]);
        if size == 0.0 {
            return Err(DrawError::NoArea(label(drawing, 0), place(origin, 1.0)));
        }
        let (slabs, scale) = (Slabs::new(drawing, size), size.log2().floor().exp2());
        let (points, tree, chains, turns) = Default::default();
        let mut figure = Self { drawing, slabs, points, tree, chains, turns, corner: [0.0; 2], origin, scale };
        figure.corner = figure.local(high);
        let mut routes = Vec::from_iter(drawing.regions.iter().map(|region| figure.route(region.edges())));
        routes.extend(drawing.lines.iter().map(|line| figure.route(line.edges())));
        figure.follow(routes);
        Ok(figure)
    }

    fn route(&mut self, written: impl Iterator<Item = Arc>) -> Route {
        let mut route = Route::new();
        for Arc { from, to, turn } in written {
            let edge = Arc { from: self.local(from), to: self.local(to), turn };
            if route.is_empty() {
                route.push((self.vertex_at(edge.from), 0.0));
            }
            // The ends of nearly a full turn may be joined.
            if turn.abs() > 1.5 * PI {
                route.extend([edge.at(0.5), edge.to].map(|point| (self.vertex_at(point), turn / 2.0)));
            } else {
                let is_straight = edge.height() <= self.noise() && turn.abs() < SAME_TURN;
                route.push((self.vertex_at(edge.to), if is_straight { 0.0 } else { turn }));
            }
        }
        route
    }

    pub fn local(&self, written: Point) -> Point {
        [0, 1].map(|axis| (written[axis] - self.origin[axis]) / self.scale)
    }

    pub fn written(&self, local: Point) -> Point {
        [0, 1].map(|axis| self.origin[axis] + local[axis] * self.scale)
    }

    pub fn place(&self, local: Point) -> Place {
        place(self.written(local), self.size() * self.scale)
    }

    pub fn label(&self, chain: usize) -> Label {
        label(self.drawing, chain)
    }

    /// A length in the job's units, to two digits.
    pub fn shown(&self, length: f64) -> f32 {
        format!("{:.1e}", length * self.scale).parse().unwrap_or_default()
    }

    pub fn size(&self) -> f64 {
        self.corner[0].hypot(self.corner[1])
    }

    pub fn noise(&self) -> f64 {
        NOISE * self.size()
    }

    /// Zero unless the two vertices are the ends of a link that is an arc.
    pub fn turn(&self, ends: [usize; 2]) -> f64 {
        self.turns.get(&link(ends)).map_or(0.0, |&turn| along(ends, turn))
    }

    pub fn edge(&self, ends @ [a, b]: [usize; 2]) -> Arc {
        Arc { from: self.points[a], to: self.points[b], turn: self.turn(ends) }
    }

    /// Each once, ascending.
    pub fn distinct_links(&self) -> Vec<Link> {
        let mut links: Vec<_> = self.chains.iter().flat_map(|chain| links(chain)).map(link).collect();
        links.sort_unstable();
        links.dedup();
        links
    }

    /// The links that are arcs, ascending.
    pub fn arcs(&self) -> Vec<Link> {
        let mut arcs = Vec::from_iter(self.turns.keys().copied());
        arcs.sort_unstable();
        arcs
    }

    pub fn straighten(&mut self, ends: Link) {
        self.turns.remove(&ends);
    }

    pub fn add_point(&mut self, point: Point) -> usize {
        self.tree.insert(GeomWithData::new(point, self.points.len()));
        self.points.push(point);
        self.points.len() - 1
    }

    /// Those within `margin` of a box, in no order.
    pub fn vertices_near(&self, extent: [Point; 2], margin: f64) -> impl Iterator<Item = usize> {
        self.tree.locate_in_envelope(widened(extent, margin)).map(|own| own.data)
    }

    pub fn vertex_at(&mut self, point: Point) -> usize {
        let near = self.vertices_near([point; 2], self.noise());
        let known = near.filter(|&own| distance(self.points[own], point) <= self.noise()).min();
        known.unwrap_or_else(|| self.add_point(point))
    }

    /// Adds chains of straight edges.
    pub fn add_chains(&mut self, chains: Vec<Vec<Point>>) {
        let mut routes = self.routes();
        routes
            .extend(chains.into_iter().map(|own| own.into_iter().map(|point| (self.vertex_at(point), 0.0)).collect()));
        self.follow(routes);
    }

    fn routes(&self) -> Vec<Route> {
        let route = |chain: &Vec<usize>| {
            [(chain[0], 0.0)].into_iter().chain(links(chain).map(|ends| (ends[1], self.turn(ends)))).collect()
        };
        self.chains.iter().map(route).collect()
    }

    /// Puts `others[vertex]` in the place of each vertex.
    pub fn replace(&mut self, others: &[usize]) {
        let mut routes = self.routes();
        routes.iter_mut().flatten().for_each(|step| step.0 = others[step.0]);
        self.follow(routes);
    }

    /// Moves the first vertices to `places`, joins those that then coincide, and forgets those in no chain.
    pub fn move_to(&mut self, places: &[Point]) {
        let (mut routes, points) = (self.routes(), std::mem::take(&mut self.points));
        self.tree = RTree::new();
        routes
            .iter_mut()
            .flatten()
            .for_each(|step| step.0 = self.vertex_at(*places.get(step.0).unwrap_or(&points[step.0])));
        self.follow(routes);
    }

    /// Puts a vertex at each of these points of links.
    pub fn cut_at(&mut self, points: impl IntoIterator<Item = (Link, Point)>) {
        let mut cuts = Cuts::default();
        points.into_iter().for_each(|(ends, point)| cuts.entry(ends).or_default().push(self.add_point(point)));
        self.cut(&cuts);
    }

    pub fn cut(&mut self, cuts: &Cuts) {
        let route = |chain: &Vec<usize>| {
            let mut route = vec![(chain[0], 0.0)];
            for ends in links(chain) {
                let (edge, mut passed) = (self.edge(link(ends)), f64::from(ends[0] > ends[1]));
                let between = cuts.get(&link(ends)).into_iter().flatten().filter(|&own| !ends.contains(own));
                let mut stops = Vec::from_iter(between.map(|&vertex| (edge.share(self.points[vertex]), vertex)));
                stops.sort_by(|a, b| a.0.total_cmp(&b.0));
                stops.dedup_by_key(|stop| stop.1);
                if ends[0] > ends[1] {
                    stops.reverse();
                }
                for (share, vertex) in stops.into_iter().chain([(1.0 - passed, ends[1])]) {
                    route.push((vertex, edge.turn * (share - std::mem::replace(&mut passed, share))));
                }
            }
            route
        };
        self.follow(self.chains.iter().map(route).collect());
    }

    fn follow(&mut self, routes: Vec<Route>) {
        let routes = told_apart(self, routes);
        let curved = routes.iter().flat_map(steps).filter(|step| step.1 != 0.0);
        self.turns = curved.map(|(ends, turn)| (link(ends), along(ends, turn))).collect();
        self.chains = routes.iter().map(|route| route.iter().map(|step| step.0).collect()).collect();
    }
}
