//! The strokes as links that meet only at their ends.

use job::Arc;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, SelectionFunction};
use rustc_hash::FxHashMap;

use super::error::{DxfError, MAX_VERTICES, Place};
use super::plane::{Extent, Point, Track, diagonal, distance, extent, padded, place};
use super::sheet::Stroke;

/// Within this share of the drawing's size two points are one, as in a drawing that the job writes.
pub const ROUNDING: f64 = 1e-4;
/// A cut bends a link by the rounding at most, which seldom calls for another.
const MAX_PASSES: usize = 30;

type Boxes = RTree<GeomWithData<Rectangle<Point>, usize>>;
type Points = RTree<GeomWithData<Point, usize>>;
/// The vertices to put into each link.
type Cuts = Vec<Vec<usize>>;

#[derive(Clone)]
pub struct Link {
    pub ends: [usize; 2],
    turn: f64,
    /// Each stroke as often as it runs along it.
    pub strokes: Vec<usize>,
}

#[derive(Default)]
pub struct Network {
    pub points: Vec<Point>,
    pub links: Vec<Link>,
    pub size: f64,
    /// The furthest that a point was moved or trimmed, and where to.
    pub widest_miss: (f64, Point),
}

/// Finds the points beside an edge, of which the box around a long one holds far more.
struct Along {
    edge: Arc,
    reach: f64,
}

impl SelectionFunction<GeomWithData<Point, usize>> for Along {
    fn should_unpack_parent(&self, around: &Extent) -> bool {
        self.edge.distance(around.center()) <= self.reach + diagonal(*around) / 2.0
    }
}

impl Network {
    pub fn new(strokes: &[Stroke], size: f64) -> Result<Self, DxfError> {
        let mut network = Self { size, ..Self::default() };
        for (index, stroke) in strokes.iter().enumerate() {
            // Edges in a row share their vertex, so that no rounding can open the stroke.
            let first = network.points.len();
            network.points.extend(stroke.edges.iter().map(|edge| edge.from));
            network.points.extend(stroke.edges.last().filter(|_| !stroke.is_closed).map(|edge| edge.to));
            let count = network.points.len() - first;
            network.links.extend(stroke.edges.iter().enumerate().map(|(own, edge)| Link {
                ends: [first + own, first + (own + 1) % count],
                turn: edge.turn,
                strokes: vec![index],
            }));
        }
        network.untangle()?;
        Ok(network)
    }

    pub fn rounding(&self) -> f64 {
        ROUNDING * self.size
    }

    pub fn place(&self, point: Point) -> Place {
        place(point, self.size)
    }

    fn arc(&self, &Link { ends: [from, to], turn, .. }: &Link) -> Arc {
        Arc { from: self.points[from], to: self.points[to], turn }
    }

    pub fn edge(&self, link: usize) -> Arc {
        self.arc(&self.links[link])
    }

    /// The link as it leaves one of its ends, and its other end.
    pub fn leaving(&self, vertex: usize, link: usize) -> (Arc, usize) {
        let (edge, [from, to]) = (self.edge(link), self.links[link].ends);
        if vertex == from { (edge, to) } else { (edge.reversed(), from) }
    }

    /// The links at each vertex.
    pub fn stars(&self) -> Vec<Vec<usize>> {
        let mut stars = vec![Vec::new(); self.points.len()];
        self.links.iter().zip(0..).for_each(|(link, index)| link.ends.iter().for_each(|&end| stars[end].push(index)));
        stars
    }

    pub fn boxes(&self) -> Boxes {
        let around = |link| GeomWithData::new(Rectangle::from_aabb(extent([self.edge(link)])), link);
        RTree::bulk_load((0..self.links.len()).map(around).collect())
    }

    pub fn note_miss(&mut self, miss: f64, at: Point) {
        if miss > self.widest_miss.0 {
            self.widest_miss = (miss, at);
        }
    }

    pub fn shift(&mut self, vertex: usize, to: Point) {
        self.note_miss(distance(self.points[vertex], to), to);
        self.points[vertex] = to;
    }

    pub fn untangle(&mut self) -> Result<(), DxfError> {
        let mut last = [0.0; 2];
        for _ in 0..MAX_PASSES {
            let mut points = self.weld();
            // Straight links that do not cross are fewer than three for each vertex.
            if self.links.len() > 3 * MAX_VERTICES {
                return Err(DxfError::TooManyVertices);
            }
            let mut cuts = self.touches(&points);
            if cuts.iter().all(Vec::is_empty) {
                cuts = self.crossings(&mut points)?;
            }
            let Some(&vertex) = cuts.iter().flatten().max() else { return Ok(()) };
            last = self.points[vertex];
            // Each cut copies its link's strokes, and lines that are drawn over one another multiply them.
            let copies = cuts.iter().zip(&self.links).map(|(cuts, link)| cuts.len() * link.strokes.len());
            if copies.sum::<usize>() > 100 * MAX_VERTICES {
                return Err(DxfError::TooManyVertices);
            }
            self.cut(cuts);
        }
        Err(DxfError::Crowded(self.place(last)))
    }

    fn vertex_at(&mut self, point: Point, known: &mut Points) -> usize {
        let near = known.locate_within_distance(point, self.rounding().powi(2)).map(|own| own.data).min();
        near.unwrap_or_else(|| {
            known.insert(GeomWithData::new(point, self.points.len()));
            self.points.push(point);
            self.points.len() - 1
        })
    }

    /// Makes one of the vertices that coincide, and of the links that then do.
    fn weld(&mut self) -> Points {
        let (before, mut known) = (std::mem::take(&mut self.points), Points::new());
        let mut between: FxHashMap<[usize; 2], Vec<usize>> = FxHashMap::default();
        for link in std::mem::take(&mut self.links) {
            let ends = link.ends.map(|end| self.vertex_at(before[end], &mut known));
            (0..2).for_each(|k| {
                self.note_miss(distance(before[link.ends[k]], self.points[ends[k]]), self.points[ends[k]])
            });
            if ends[0] == ends[1] {
                continue;
            }
            let (link, others) = (Link { ends, ..link }, between.entry([ends[0].min(ends[1]), ends[0].max(ends[1])]));
            let (middle, others) = (self.arc(&link).at(0.5), others.or_default());
            match others.iter().find(|&&other| distance(self.edge(other).at(0.5), middle) <= self.rounding()) {
                Some(&twin) => self.links[twin].strokes.extend(link.strokes),
                None => {
                    others.push(self.links.len());
                    self.links.push(link);
                }
            }
        }
        known
    }

    /// A vertex moves on to the link that it touches, which so keeps its shape.
    fn touches(&mut self, points: &Points) -> Cuts {
        let (mut moves, reach) = (FxHashMap::default(), self.rounding());
        let touching = |link: &Link| {
            let edge = self.arc(link);
            let near = points.locate_with_selection_function(Along { edge, reach }).map(|own| own.data);
            let near = near.filter(|own| !link.ends.contains(own) && edge.distance(self.points[*own]) <= reach);
            let near = Vec::from_iter(near);
            moves.extend(near.iter().map(|&vertex| (vertex, edge.nearest(self.points[vertex]))));
            near
        };
        let cuts = self.links.iter().map(touching).collect();
        for (vertex, to) in moves {
            // What is on the link already keeps the digits that it was drawn with.
            if distance(self.points[vertex], to) > 1e-5 * reach {
                self.shift(vertex, to);
            }
        }
        cuts
    }

    fn crossings(&mut self, points: &mut Points) -> Result<Cuts, DxfError> {
        let (mut cuts, boxes) = (vec![Vec::new(); self.links.len()], self.boxes());
        let tracks = Vec::from_iter((0..self.links.len()).map(|link| Track::of(self.edge(link))));
        for first in 0..self.links.len() {
            let one = self.edge(first);
            let near = boxes.locate_in_envelope_intersecting(extent([one])).map(|own| own.data);
            for second in near.filter(|&second| second < first && tracks[first].may_cross(&tracks[second])) {
                for point in one.crossings(self.edge(second)) {
                    if self.only_touch([first, second], point) {
                        continue;
                    }
                    let vertex = self.vertex_at(point, points);
                    if vertex >= MAX_VERTICES {
                        return Err(DxfError::TooManyVertices);
                    }
                    for link in [first, second].into_iter().filter(|&link| !self.links[link].ends.contains(&vertex)) {
                        if cuts[link].last() != Some(&vertex) {
                            cuts[link].push(vertex);
                        }
                    }
                }
            }
        }
        Ok(cuts)
    }

    /// Links that leave a vertex in one direction cross again by rounding, before they have parted.
    fn only_touch(&self, [first, second]: [usize; 2], point: Point) -> bool {
        let (one, other) = (self.edge(first), self.edge(second));
        let shared = (0..2).filter(|&end| self.links[second].ends.contains(&self.links[first].ends[end]));
        let mut between = shared.map(|end| one.at((end as f64 + one.share(point)) / 2.0));
        between.any(|between| other.distance(between) <= 1e-3 * self.rounding())
    }

    fn cut(&mut self, cuts: Cuts) {
        for (link, vertices) in std::mem::take(&mut self.links).into_iter().zip(cuts) {
            let edge = self.arc(&link);
            let mut stops =
                Vec::from_iter(vertices.iter().map(|&own| (edge.share(self.points[own]).clamp(0.0, 1.0), own)));
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            let stops = [&[(0.0, link.ends[0])], &stops[..], &[(1.0, link.ends[1])]].concat();
            self.links.extend(stops.windows(2).map(|pair| Link {
                ends: [pair[0].1, pair[1].1],
                turn: (pair[1].0 - pair[0].0) * link.turn,
                strokes: link.strokes.clone(),
            }));
        }
    }

    /// The links that come within `reach` of a point, if `boxes` are those of the links.
    pub fn near(&self, boxes: &Boxes, point: Point, reach: f64) -> Vec<(f64, usize)> {
        let near = boxes.locate_in_envelope_intersecting(padded(AABB::from_point(point), reach));
        near.map(|own| (self.edge(own.data).distance(point), own.data)).filter(|own| own.0 <= reach).collect()
    }
}
