//! The nodes and simplices of a section as it is, extruded or revolved.

use job::Sweep;
use mesh::build::{RawMesh, Shape};
use mesh::vector::measure;
use rustc_hash::FxHashMap;

use super::arcs::WIDEST_TURN;
use super::figure::Figure;
use super::plane::Point;
use super::slabs::SAME_LEVEL;
use super::tiling::Tiling;

/// The section changes seldom along z, so a layer is this many times as thick as an edge is long.
const STRETCH: f64 = 2.0;
const MOST_LAYERS: f64 = 40.0;

/// The values of z at which a solid has vertices: to suit the section's longest `edge`, and those of `wanted`.
pub fn heights(length: f64, edge: f64, wanted: impl Iterator<Item = f64>) -> Vec<f64> {
    let (spacing, noise) = ((STRETCH * edge).max(length / MOST_LAYERS), SAME_LEVEL * length);
    let mut fixed: Vec<f64> = wanted.filter(|&z| z > noise && z < length - noise).chain([0.0, length]).collect();
    fixed.sort_by(f64::total_cmp);
    fixed.dedup_by(|later, earlier| *later - *earlier <= noise);
    divided(&fixed, |thickness| (thickness / spacing).round())
}

/// The angles at which a revolved solid has vertices, in degrees. The planes x = 0 and z = 0 are among them, unless that
/// would leave a thin last layer.
pub fn angles(degrees: f64) -> Vec<f64> {
    let planes = [90.0, 180.0, 270.0].into_iter().filter(|&own| own < degrees - WIDEST_TURN[1] / 4.0);
    divided(&Vec::from_iter([0.0].into_iter().chain(planes).chain([degrees])), |angle| (angle / WIDEST_TURN[1]).ceil())
}

fn divided(fixed: &[f64], layers_in: impl Fn(f64) -> f64) -> Vec<f64> {
    let starts = fixed.windows(2).flat_map(|ends| {
        let count = layers_in(ends[1] - ends[0]).max(1.0);
        (0..count as usize).map(move |layer| ends[0] + (ends[1] - ends[0]) * layer as f64 / count)
    });
    starts.chain(fixed.last().copied()).collect()
}

/// Exact at multiples of a right angle.
fn sin_cos(degrees: f64) -> [f64; 2] {
    let (sin, cos) = (degrees % 90.0).to_radians().sin_cos();
    [[sin, cos], [cos, -sin], [-sin, -cos], [-cos, sin]][(degrees / 90.0) as usize % 4]
}

/// A vertex of the section, and the index of a level.
type Knot = (usize, usize);

pub struct Sweeper<'a> {
    pub raw: RawMesh,
    figure: &'a Figure<'a>,
    /// Heights or angles. A plane mesh has one.
    levels: &'a [f64],
    /// In the job's coordinates, and exactly on the axis of a revolved solid where they touch it.
    section: Vec<Point>,
    is_revolved: bool,
    /// By the nodes at the ends of an edge, the one in its middle. `None` if no edge is curved.
    middles: Option<FxHashMap<[u32; 2], u32>>,
}

impl<'a> Sweeper<'a> {
    pub fn new(figure: &'a Figure, tiling: &Tiling, levels: &'a [f64]) -> Self {
        let is_revolved = matches!(figure.drawing.sweep, Some(Sweep::Revolve(_)));
        let is_on_axis = |x: f64| is_revolved && x.abs() <= figure.noise() * figure.scale;
        let written = tiling.points.iter().map(|&point| figure.written(point));
        let section = written.map(|[x, y]| [if is_on_axis(x) { 0.0 } else { x }, y]).collect();
        let middles = (is_revolved || !figure.arcs().is_empty()).then(FxHashMap::default);
        let mut this = Self { raw: RawMesh::default(), figure, levels, section, is_revolved, middles };
        for &level in levels {
            (0..this.section.len()).for_each(|vertex| _ = this.add_node(this.section[vertex], level));
        }
        this
    }

    fn add_node(&mut self, [x, y]: Point, level: f64) -> u32 {
        let point = match self.is_revolved.then(|| sin_cos(level)) {
            Some([sin, cos]) => [x * cos + 0.0, y, x * sin + 0.0],
            None => [x, y, level],
        };
        self.raw.add_node(self.raw.points.len() as u64 + 1, point)
    }

    /// The axis has no levels, and a full turn ends where it starts.
    fn node(&self, (vertex, level): Knot) -> u32 {
        let is_first = self.is_revolved && (self.section[vertex][0] == 0.0 || self.levels[level] == 360.0);
        (vertex + if is_first { 0 } else { level * self.section.len() }) as u32
    }

    fn middle(&mut self, ends @ [(a, from), (b, to)]: [Knot; 2]) -> Option<u32> {
        let key = ends.map(|end| self.node(end));
        let key = [key[0].min(key[1]), key[0].max(key[1])];
        if let Some(&node) = self.middles.as_ref()?.get(&key) {
            return Some(node);
        }
        let point = match self.figure.turn([a, b]) {
            0.0 => [0, 1].map(|k| 0.5 * (self.section[a][k] + self.section[b][k])),
            _ => self.figure.written(self.figure.edge([a, b]).at(0.5)),
        };
        // With weights of √r the cubic terms of a facet's distance from a cone cancel, and the axis has no say.
        let weights = [a, b].map(|own| if self.is_revolved { self.section[own][0].sqrt() } else { 1.0 });
        let share = weights[1] / (weights[0] + weights[1]).max(f64::MIN_POSITIVE);
        let node = self.add_node(point, self.levels[from] + share * (self.levels[to] - self.levels[from]));
        self.middles.as_mut()?.insert(key, node);
        Some(node)
    }

    /// Adds an edge or a triangle, or the simplices of its prism in a layer. The vertices rise one after another in the
    /// order of their numbers, so two prisms cut the side between them alike.
    pub fn add_prism(&mut self, vertices: &[usize], layer: usize) -> Vec<u32> {
        if self.levels.len() == 1 {
            return self.add_section(vertices, 0).into_iter().collect();
        }
        let mut sorted = vertices.to_vec();
        sorted.sort_unstable();
        let simplex = |rising: usize| {
            let risen = sorted[..=rising].iter().map(|&vertex| (vertex, layer + 1));
            self.add_simplex(sorted[rising..].iter().map(|&vertex| (vertex, layer)).chain(risen).collect())
        };
        (0..sorted.len()).filter_map(simplex).collect()
    }

    /// Adds it as it lies on a level.
    pub fn add_section(&mut self, vertices: &[usize], level: usize) -> Option<u32> {
        self.add_simplex(vertices.iter().map(|&vertex| (vertex, level)).collect())
    }

    /// `None` where the axis leaves it no size.
    fn add_simplex(&mut self, mut knots: Vec<Knot>) -> Option<u32> {
        let mut nodes = Vec::from_iter(knots.iter().map(|&knot| self.node(knot)));
        if (1..nodes.len()).any(|index| nodes[..index].contains(&nodes[index])) {
            return None;
        }
        if nodes.len() == 4 && measure(3, std::array::from_fn(|corner| self.raw.points[nodes[corner] as usize])) < 0.0 {
            nodes.swap(0, 1);
            knots.swap(0, 1);
        }
        let shape = [Shape::Line, Shape::Triangle, Shape::Tetrahedron][nodes.len() - 2];
        nodes.extend(shape.edges().iter().filter_map(|ends| self.middle(ends.map(|end| knots[end]))));
        Some(self.raw.add_element(u64::from(self.raw.element_count()) + 1, shape, nodes))
    }
}
