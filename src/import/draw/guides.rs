//! The vertices and edges that a job's positions need, so that each picks exactly what it says.

use job::{Arc, Job, Member, Selection, Selector};
use rustc_hash::FxHashMap;

use super::figure::{Figure, Link, link, links};
use super::plane::{Point, distance, meetings};

/// A member is a polygon. In degrees, the least and the most by which its arc turns along one side.
const MEMBER_TURNS: [f64; 2] = [0.5, 2.0];
/// An axial force N bends a side that lies e off its arc by N e/2, which costs the share Np e/(4 Mp) of the strength.
const MEMBER_LOSS: f64 = 1e-3;

type Ranges = [Option<[f64; 2]>; 3];

#[derive(Default)]
pub struct Guides {
    boundaries: Vec<Ranges>,
    regions: Vec<Ranges>,
    /// Where members need a vertex.
    points: Vec<[f64; 2]>,
    /// The names of the lines that plates and pile rows lie on, which may stand outside the body.
    beams: Vec<String>,
    /// Where each member lies, and how far it may be off an arc there.
    members: Vec<(Selection, f64)>,
}

fn positions<'a>(selections: impl Iterator<Item = &'a Selection>) -> Vec<Ranges> {
    let ranges = |selector: &Selector| if let Selector::Position(ranges) = selector { Some(*ranges) } else { None };
    selections.flat_map(|selection| &selection.0).filter_map(ranges).collect()
}

impl Guides {
    pub fn new<'a>(
        boundaries: impl Iterator<Item = &'a Selection>,
        regions: impl Iterator<Item = &'a Selection>,
    ) -> Self {
        Self { boundaries: positions(boundaries), regions: positions(regions), ..Self::default() }
    }

    pub fn with_members(self, job: &Job) -> Self {
        let lines = job.ground.members.iter().filter(|own| own.1.beam().is_some()).map(|own| &own.0);
        let has_beams = lines.clone().next().is_some();
        let loaded = job.loads.iter().filter_map(|load| load.boundary.as_ref()).filter(|_| has_beams);
        let name = |selector: &Selector| if let Selector::Name(name) = selector { Some(name.clone()) } else { None };
        let beams = lines.chain(loaded).flat_map(|selection| &selection.0).filter_map(name).collect();
        let leeway = |member: &Member| {
            let of_beam =
                member.beam().and_then(|own| Some(4.0 * MEMBER_LOSS * own.plastic_moment / own.axial_strength?));
            of_beam.unwrap_or(f64::INFINITY)
        };
        let members = job.ground.members.iter().map(|own| (own.0.clone(), leeway(&own.1))).collect();
        Self { points: job.member_points().map(|point| [point[0], point[1]]).collect(), beams, members, ..self }
    }

    /// Whether the binding, and not the drawing, decides what becomes of a line outside the body.
    pub(super) fn may_overhang(&self, line: &str) -> bool {
        self.beams.iter().any(|name| model::select::is_alike(name, line))
    }

    /// Puts each of the members' points on the link that it lies on, unless that has a vertex there.
    pub(super) fn add_points_to(&self, figure: &mut Figure) {
        let reach = model::ON_MEMBER * figure.size();
        for point in Vec::from_iter(self.points.iter().map(|&point| figure.local(point))) {
            let links = figure.distinct_links().into_iter().map(|ends| (figure.edge(ends).distance(point), ends));
            let nearest = links.filter(|own| own.0 <= reach).min_by(|a, b| a.0.total_cmp(&b.0));
            let is_new = |&(_, ends): &(f64, Link)| ends.iter().all(|&end| distance(figure.points[end], point) > reach);
            if let Some((_, ends)) = nearest.filter(is_new) {
                figure.cut_at([(ends, figure.edge(ends).nearest(point))]);
            }
        }
    }

    /// For the arcs that members may lie on, the most by which a piece of each may turn.
    pub(super) fn turns_of_members(&self, figure: &Figure) -> FxHashMap<Link, f64> {
        let (drawing, mut turns) = (figure.drawing, FxHashMap::default());
        let rims = drawing.regions.iter().map(|own| own.name.as_ref().filter(|_| own.is_hole));
        let named = rims.chain(drawing.lines.iter().map(|own| Some(&own.name))).zip(&figure.chains);
        let picked = |selector: &Selector| match selector {
            Selector::Name(name) => {
                let chains = named.clone().filter(|own| own.0.is_some_and(|own| model::select::is_alike(own, name)));
                chains.flat_map(|own| links(own.1)).map(link).collect()
            }
            Selector::Position(ranges) => {
                let window = Window::new(figure, ranges);
                let is_within =
                    |&ends: &Link| window.as_ref().is_some_and(|own| own.contains(figure.edge(ends).at(0.5)));
                figure.arcs().into_iter().filter(is_within).collect()
            }
            _ => Vec::new(),
        };
        for (selection, leeway) in &self.members {
            for ends in selection.0.iter().flat_map(picked).filter(|&ends| figure.turn(ends) != 0.0) {
                let turn = (8.0 * leeway / (figure.scale * figure.edge(ends).radius())).sqrt().to_degrees();
                let known = turns.entry(ends).or_insert(f64::INFINITY);
                *known = turn.clamp(MEMBER_TURNS[0], MEMBER_TURNS[1]).to_radians().min(*known);
            }
        }
        turns
    }

    /// The ends of the ranges of z.
    pub(super) fn levels(&self) -> impl Iterator<Item = f64> {
        self.boundaries.iter().chain(&self.regions).filter_map(|ranges| ranges[2]).flatten()
    }

    pub(super) fn add_to(&self, figure: &mut Figure, outline: &[Arc]) {
        let (drawn, mut chains) = (figure.distinct_links(), Vec::new());
        for window in self.regions.iter().filter_map(|ranges| Window::new(figure, ranges)) {
            chains.extend(window.sides().map(|side| vec![side.from, side.to]));
        }
        for (ranges, window) in self.boundaries.iter().filter_map(|own| Some((own, Window::new(figure, own)?))) {
            // A position that has some of the outline picks nothing else.
            if window.is_flat() && outline.iter().all(|&edge| window.parts_of(edge).is_empty()) {
                chains.push(vec![window.low, window.high]);
            }
            // A patch of a face that lies across z needs its rim.
            if !window.is_flat() && ranges[2].is_some_and(|[from, to]| from == to) {
                let is_inner = |side: &Arc| (0..2).all(|k| side.at(0.5)[k] > 0.0 && side.at(0.5)[k] < figure.corner[k]);
                chains.extend(window.sides().into_iter().filter(is_inner).map(|side| vec![side.from, side.to]));
            }
            let parts = drawn.iter().flat_map(|&ends| window.parts_of(figure.edge(ends)));
            chains.extend(parts.flat_map(|part| [vec![part.from], vec![part.to]]));
        }
        figure.add_chains(chains);
    }
}

/// What a position covers of the box around the body.
struct Window {
    low: Point,
    high: Point,
    noise: f64,
}

impl Window {
    fn new(figure: &Figure, ranges: &Ranges) -> Option<Self> {
        let end =
            |end: usize, open: f64| figure.local([0, 1].map(|axis| ranges[axis].map_or(open, |range| range[end])));
        let (low, high, noise) = (end(0, f64::NEG_INFINITY), end(1, f64::INFINITY), figure.noise());
        let is_outside = (0..2).any(|axis| high[axis] < -noise || low[axis] > figure.corner[axis] + noise);
        let [low, high] = [low, high].map(|end| std::array::from_fn(|axis| end[axis].clamp(0.0, figure.corner[axis])));
        (!is_outside).then_some(Self { low, high, noise })
    }

    fn is_flat(&self) -> bool {
        (0..2).any(|axis| self.high[axis] - self.low[axis] <= self.noise)
    }

    fn contains(&self, point: Point) -> bool {
        (0..2).all(|axis| point[axis] >= self.low[axis] - self.noise && point[axis] <= self.high[axis] + self.noise)
    }

    fn sides(&self) -> [Arc; 4] {
        let corners = [self.low, [self.high[0], self.low[1]], self.high, [self.low[0], self.high[1]]];
        std::array::from_fn(|side| Arc::straight(corners[side], corners[(side + 1) % 4]))
    }

    /// Those within the window that have a length.
    fn parts_of(&self, edge: Arc) -> Vec<Arc> {
        if edge.is_straight() {
            return self.straight_part(edge).into_iter().collect();
        }
        if self.is_flat() {
            return Vec::new();
        }
        let [low, high] = edge.extent();
        let walls = [self.low, self.high].into_iter().flat_map(|[x, y]| {
            [Arc::straight([x, low[1] - 1.0], [x, high[1] + 1.0]), Arc::straight([low[0] - 1.0, y], [high[0] + 1.0, y])]
        });
        let met = walls.flat_map(|wall| meetings(edge, wall, self.noise)).filter(|&point| self.contains(point));
        let mut shares = Vec::from_iter(met.map(|point| edge.share(point)).chain([0.0, 1.0]));
        shares.sort_by(f64::total_cmp);
        let parts = shares.windows(2).map(|pair| edge.part(pair[0], pair[1]));
        parts.filter(|part| part.length() > self.noise && self.contains(part.at(0.5))).collect()
    }

    fn straight_part(&self, edge: Arc) -> Option<Arc> {
        let (mut from, mut to) = (0.0f64, 1.0f64);
        for axis in 0..2 {
            let (start, change) = (edge.from[axis], edge.to[axis] - edge.from[axis]);
            if change.abs() > self.noise {
                let [a, b] = [self.low, self.high].map(|end| (end[axis] - start) / change);
                (from, to) = (from.max(a.min(b)), to.min(a.max(b)));
            } else if start < self.low[axis] - self.noise || start > self.high[axis] + self.noise {
                return None;
            }
        }
        ((to - from) * edge.length() > self.noise).then(|| edge.part(from, to))
    }
}
