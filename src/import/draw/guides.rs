//! The vertices and edges that a job's positions need, so that each picks exactly what it says.

use job::{Job, Selection, Selector};
use mesh::Point;
use mesh::vector::distance;

use super::figure::{Cuts, Figure, Link};
use super::segment::Segment;
use super::tiling::Tiling;

type Ranges = [Option<[f64; 2]>; 3];

#[derive(Default)]
pub struct Guides {
    boundaries: Vec<Ranges>,
    regions: Vec<Ranges>,
    /// Where members need a vertex.
    points: Vec<[f64; 2]>,
    /// The names of the lines that plates and pile rows lie on, which may stand outside the body.
    beams: Vec<String>,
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
        Self { points: job.member_points().map(|point| [point[0], point[1]]).collect(), beams, ..self }
    }

    /// Whether the binding, and not the drawing, decides what becomes of a line outside the body.
    pub(super) fn may_overhang(&self, line: &str) -> bool {
        self.beams.iter().any(|name| model::select::is_alike(name, line))
    }

    /// Puts each of the members' points on the link that it lies on, unless that has a vertex there.
    pub(super) fn add_points_to(&self, figure: &mut Figure) {
        let reach = model::ON_MEMBER * figure.size();
        for point in Vec::from_iter(self.points.iter().map(|&point| figure.local(point))) {
            let links = figure.distinct_links().into_iter().map(|ends| (figure.segment(ends).distance(point), ends));
            let nearest = links.filter(|own| own.0 <= reach).min_by(|a, b| a.0.total_cmp(&b.0));
            let is_new = |&(_, ends): &(f64, Link)| ends.iter().all(|&end| distance(figure.points[end], point) > reach);
            if let Some((_, ends)) = nearest.filter(is_new) {
                let vertex = figure.add_point(figure.segment(ends).nearest(point));
                figure.cut(Cuts::from_iter([(ends, vec![vertex])]));
            }
        }
    }

    /// The ends of the ranges of z.
    pub(super) fn levels(&self) -> impl Iterator<Item = f64> {
        self.boundaries.iter().chain(&self.regions).filter_map(|ranges| ranges[2]).flatten()
    }

    /// `tiling` is that of the figure as it is.
    pub(super) fn add_to(&self, figure: &mut Figure, tiling: &Tiling) {
        let drawn = figure.distinct_links();
        let is_outline = |ends| tiling.beside(ends).iter().filter(|triangle| triangle.region.is_some()).count() == 1;
        let mut chains = Vec::new();
        for window in self.regions.iter().filter_map(|ranges| Window::new(figure, ranges)) {
            chains.extend(window.sides().map(|side| vec![side.0, side.1]));
        }
        for window in self.boundaries.iter().filter_map(|ranges| Window::new(figure, ranges)) {
            let parts: Vec<_> =
                drawn.iter().filter_map(|&ends| Some((ends, window.part_of(figure.segment(ends))?))).collect();
            // A position that has some of the outline picks nothing else.
            if window.is_flat() && !parts.iter().any(|&(ends, _)| is_outline(ends)) {
                chains.push(vec![window.low, window.high]);
            }
            chains.extend(parts.into_iter().flat_map(|(_, part)| [vec![part.0], vec![part.1]]));
        }
        chains.into_iter().for_each(|chain| figure.add_chain(chain));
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

    fn sides(&self) -> [Segment; 4] {
        let corners = [self.low, [self.high[0], self.low[1], 0.0], self.high, [self.low[0], self.high[1], 0.0]];
        std::array::from_fn(|side| Segment(corners[side], corners[(side + 1) % 4]))
    }

    /// `None` if the part within the window has no length.
    fn part_of(&self, segment: Segment) -> Option<Segment> {
        let (mut from, mut to) = (0.0f64, 1.0f64);
        for axis in 0..2 {
            let (start, change) = (segment.0[axis], segment.1[axis] - segment.0[axis]);
            if change.abs() > self.noise {
                let [a, b] = [self.low, self.high].map(|end| (end[axis] - start) / change);
                (from, to) = (from.max(a.min(b)), to.min(a.max(b)));
            } else if start < self.low[axis] - self.noise || start > self.high[axis] + self.noise {
                return None;
            }
        }
        ((to - from) * segment.length() > self.noise).then(|| Segment(segment.at(from), segment.at(to)))
    }
}
