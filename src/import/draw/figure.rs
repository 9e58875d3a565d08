//! A drawing as chains of shared vertices, near the origin and of a size near 1.

use job::Drawing;
use mesh::Point;
use mesh::vector::distance;
use rustc_hash::FxHashMap;

use super::error::{DrawError, Label, MAX_VERTICES, Place, label, place};
use super::segment::Segment;

/// Within this share of the drawing's size two points are one. A position in a job reaches twice as far.
const NOISE: f64 = 5e-7;
/// A cut bends a link by the noise at most, which seldom calls for another.
const MAX_PASSES: usize = 10;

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

pub struct Figure<'a> {
    pub drawing: &'a Drawing,
    pub points: Vec<Point>,
    /// Those of the regions, each back to its start; then those of the lines; then the guides.
    pub chains: Vec<Vec<usize>>,
    /// The far corner of the box around the body, which starts at the origin.
    pub corner: Point,
    origin: [f64; 2],
    /// A power of two, so that it rounds nothing.
    pub scale: f64,
}

impl<'a> Figure<'a> {
    pub fn new(drawing: &'a Drawing) -> Result<Self, DrawError> {
        let corners = drawing.regions.iter().filter(|region| !region.is_hole).flat_map(|region| &region.polygon);
        let end = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|axis| corners.clone().map(|corner| corner.at[axis]).reduce(pick).unwrap_or(0.0))
        };
        let (origin, high) = (end(f64::min), end(f64::max));
        let size = (high[0] - origin[0]).hypot(high[1] - origin[1]);
        if size == 0.0 {
            return Err(DrawError::NoArea(label(drawing, 0), place(origin, 1.0)));
        }
        let scale = size.log2().floor().exp2();
        let mut figure = Self { drawing, points: Vec::new(), chains: Vec::new(), corner: [0.0; 3], origin, scale };
        figure.corner = figure.local(high);
        let polygons = drawing.regions.iter().map(|region| [&region.polygon[..], &region.polygon[..1]].concat());
        for written in polygons.chain(drawing.lines.iter().map(|line| line.points.clone())) {
            figure.add_chain(Vec::from_iter(written.into_iter().map(|point| figure.local(point.at))));
        }
        Ok(figure)
    }

    pub fn local(&self, written: [f64; 2]) -> Point {
        [(written[0] - self.origin[0]) / self.scale, (written[1] - self.origin[1]) / self.scale, 0.0]
    }

    pub fn written(&self, local: Point) -> [f64; 2] {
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

    pub fn segment(&self, [a, b]: [usize; 2]) -> Segment {
        Segment(self.points[a], self.points[b])
    }

    /// Each once, ascending.
    pub fn distinct_links(&self) -> Vec<Link> {
        let mut links: Vec<_> = self.chains.iter().flat_map(|chain| links(chain)).map(link).collect();
        links.sort_unstable();
        links.dedup();
        links
    }

    pub fn add_point(&mut self, point: Point) -> usize {
        self.points.push(point);
        self.points.len() - 1
    }

    fn vertex_at(&mut self, point: Point) -> usize {
        let noise = self.noise();
        self.points.iter().position(|&known| distance(known, point) <= noise).unwrap_or_else(|| self.add_point(point))
    }

    pub fn add_chain(&mut self, points: impl IntoIterator<Item = Point>) {
        let mut chain: Vec<_> = points.into_iter().map(|point| self.vertex_at(point)).collect();
        chain.dedup();
        self.chains.push(chain);
    }

    /// After vertices have moved: joins those that now coincide, and forgets those in no chain.
    pub fn renumber(&mut self) {
        let points = std::mem::take(&mut self.points);
        for chain in std::mem::take(&mut self.chains) {
            self.add_chain(chain.into_iter().map(|vertex| points[vertex]));
        }
    }

    pub fn cut(&mut self, mut cuts: Cuts) {
        for (&ends, vertices) in &mut cuts {
            let share = |vertex: usize| self.segment(ends).share(self.points[vertex]);
            vertices.sort_by(|&a, &b| share(a).total_cmp(&share(b)));
        }
        for chain in &mut self.chains {
            let mut longer = chain[..1].to_vec();
            for [from, to] in links(chain) {
                let between = cuts.get(&link([from, to])).into_iter().flatten();
                if from < to {
                    longer.extend(between)
                } else {
                    longer.extend(between.rev())
                }
                longer.push(to);
            }
            longer.dedup();
            *chain = longer;
        }
    }

    /// Cuts the links until they meet only at their ends.
    pub fn untangle(&mut self) -> Result<(), DrawError> {
        let mut last = [0.0; 3];
        for _ in 0..MAX_PASSES {
            let links = self.distinct_links();
            let mut cuts = self.touches(&links);
            if cuts.is_empty() {
                cuts = self.crossings(&links)?;
            }
            let Some(&vertex) = cuts.values().flatten().max() else { return Ok(()) };
            last = self.points[vertex];
            self.cut(cuts);
        }
        Err(DrawError::Crowded(self.place(last)))
    }

    fn touches(&self, links: &[Link]) -> Cuts {
        let (mut cuts, noise) = (Cuts::default(), self.noise());
        for &ends in links {
            let segment = self.segment(ends);
            for (vertex, &point) in self.points.iter().enumerate() {
                if segment.is_within(noise, point) && !ends.contains(&vertex) {
                    cuts.entry(ends).or_default().push(vertex);
                }
            }
        }
        cuts
    }

    fn crossings(&mut self, links: &[Link]) -> Result<Cuts, DrawError> {
        let mut cuts = Cuts::default();
        for (index, &first) in links.iter().enumerate() {
            for &second in &links[..index] {
                let (one, other) = (self.segment(first), self.segment(second));
                let Some(point) = one.may_meet(other, 0.0).then(|| one.crossing(other)).flatten() else { continue };
                let vertex = self.vertex_at(point);
                if vertex >= MAX_VERTICES {
                    return Err(DrawError::TooManyCrossings);
                }
                [first, second].into_iter().for_each(|ends| cuts.entry(ends).or_default().push(vertex));
            }
        }
        Ok(cuts)
    }
}
