//! The level of a water table above any point.

use mesh::Point;
use rustc_hash::FxHashSet;
use spade::handles::{DirectedEdgeHandle, FixedFaceHandle, PossiblyOuterTag};
use spade::{DelaunayTriangulation, FloatTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation};

use super::physics::{Source, Water};

/// A triangle on the rim whose height is less than this share of its base has three gauges nearly in line.
const SLIVER: f64 = 0.02;
/// With less than this, rounding decides its slope.
const FLAT: f64 = 1e-6;

struct Gauged {
    plan: Point2<f64>,
    level: f64,
}

impl HasPosition for Gauged {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.plan
    }
}

type Edge = [(Point2<f64>, f64); 2];

struct Surface {
    triangles: DelaunayTriangulation<Gauged>,
    /// The outer face, and the slivers that count as part of it.
    outside: FxHashSet<FixedFaceHandle<PossiblyOuterTag>>,
    rim: Vec<Edge>,
    hull: Vec<Edge>,
    /// How many of those slivers had a cliff in them.
    cliffs: usize,
}

enum Shape<'a> {
    /// The stretches between its steps.
    Profile(usize, Vec<&'a [[f64; 2]]>),
    Surface(Box<Surface>),
}

pub struct WaterTable<'a> {
    water: &'a Water,
    shape: Shape<'a>,
}

fn plan(water: &Water, point: Point) -> Point2<f64> {
    let [a, b] = [1, 2].map(|step| point[(water.axis + step) % 3]);
    spade::mitigate_underflow(Point2::new(a, b))
}

fn ends(edge: DirectedEdgeHandle<Gauged, (), (), ()>) -> Edge {
    edge.vertices().map(|end| (end.position(), end.data().level))
}

/// The nearest point of some edges, with its level.
fn foot(edges: &[Edge], at: Point2<f64>) -> (Point2<f64>, f64) {
    let on_edge = |&[(a, low), (b, high)]: &Edge| {
        let ([x, y], [u, v]) = ([at.x - a.x, at.y - a.y], [b.x - a.x, b.y - a.y]);
        let share = ((x * u + y * v) / (u * u + v * v).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        (Point2::new(a.x + share * u, a.y + share * v), low + share * (high - low))
    };
    edges.iter().map(on_edge).min_by(|a, b| a.0.distance_2(at).total_cmp(&b.0.distance_2(at))).unwrap_or((at, 0.0))
}

impl Surface {
    /// A sliver on the rim would cut the middle gauge off behind a cliff, so the rim goes through that gauge instead.
    fn new(water: &Water, points: &[Point]) -> Option<Self> {
        let gauged = points.iter().map(|&point| Gauged { plan: plan(water, point), level: point[water.axis] });
        let triangles = DelaunayTriangulation::bulk_load(gauged.collect()).ok()?;
        let (mut outside, mut cliffs) = (FxHashSet::from_iter([triangles.outer_face().fix()]), 0);
        // A single point has no edges.
        let mut rim = vec![[(plan(water, points[0]), points[0][water.axis]); 2]];
        let mut front: Vec<_> = triangles.directed_edges().filter(|edge| edge.rev().is_outer_edge()).collect();
        let hull = front.iter().copied().map(ends).collect();
        while let Some(edge) = front.pop() {
            let (apex, base) = (edge.next().to(), edge.length_2().sqrt());
            let (below, level) = foot(&[ends(edge)], apex.position());
            let height = below.distance_2(apex.position()).sqrt();
            let is_cliff = height < SLIVER * base && (apex.data().level - level).abs() > height.max(FLAT * base);
            if (is_cliff || height < FLAT * base) && outside.insert(edge.face().fix()) {
                cliffs += usize::from(is_cliff);
                front.extend([edge.next().rev(), edge.prev().rev()]);
            } else {
                rim.push(ends(edge));
            }
        }
        Some(Self { triangles, outside, rim, hull, cliffs })
    }

    fn level(&self, at: Point2<f64>) -> f64 {
        let place = self.triangles.locate(at);
        let is_in_hull = !matches!(place, PositionInTriangulation::OutsideOfConvexHull(_));
        let is_inside = match place {
            PositionInTriangulation::OnFace(face) => {
                !self.outside.contains(&self.triangles.face(face).adjacent_edge().face().fix())
            }
            PositionInTriangulation::OnEdge(edge) => {
                let edge = self.triangles.directed_edge(edge);
                [edge, edge.rev()].iter().any(|own| !self.outside.contains(&own.face().fix()))
            }
            PositionInTriangulation::OnVertex(_) => true,
            _ => false,
        };
        let within = is_inside.then(|| self.triangles.barycentric().interpolate(|vertex| vertex.data().level, at));
        // The rim is not convex, so its nearest point would jump far outside it.
        let on_hull = || if is_in_hull { at } else { foot(&self.hull, at).0 };
        within.flatten().unwrap_or_else(|| foot(&self.rim, on_hull()).1)
    }
}

impl<'a> WaterTable<'a> {
    /// `None` if the water has no table.
    pub fn new(water: &'a Water) -> Option<Self> {
        let shape = match water.smoothed.as_ref().unwrap_or(&water.source) {
            Source::None | Source::Seepage(_) => return None,
            Source::Profile(axis, points) => Shape::Profile(*axis, points.chunk_by(|a, b| a[0] < b[0]).collect()),
            Source::Points(points) => Shape::Surface(Box::new(Surface::new(water, points)?)),
        };
        Some(Self { water, shape })
    }

    /// How many gauges the rim takes in, as they lie nearly in line with two others but off their level.
    #[inline]
    pub fn gauges_in_line(&self) -> usize {
        if let Shape::Surface(surface) = &self.shape { surface.cliffs } else { 0 }
    }

    /// The axis across each upright step, and its place on that.
    pub fn steps(&self) -> Vec<(usize, f64)> {
        let Shape::Profile(axis, runs) = &self.shape else { return Vec::new() };
        runs[1..].iter().map(|run| (*axis, run[0][0])).collect()
    }

    /// Negative above the table. Beyond its ends or its rim, the table keeps the nearest level.
    #[inline]
    pub fn depth(&self, point: Point) -> f64 {
        self.depth_beside(point, point)
    }

    /// On that side of any step on which `beside` lies.
    pub fn depth_beside(&self, point: Point, beside: Point) -> f64 {
        let level = match &self.shape {
            Shape::Profile(axis, runs) => {
                let points = runs[runs[1..].partition_point(|run| run[0][0] < beside[*axis])];
                let next = points.partition_point(|own| own[0] < point[*axis]);
                let ([x, low], [end, high]) = (points[next.saturating_sub(1)], points[next.min(points.len() - 1)]);
                if end > x { low + (high - low) * (point[*axis] - x) / (end - x) } else { low }
            }
            Shape::Surface(surface) => surface.level(plan(self.water, point)),
        };
        self.water.depth(level, point[self.water.axis])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn water(source: Source) -> Water {
        Water { unit_weight: 10.0, axis: 2, gravity: -1.0, source, smoothed: None }
    }

    #[test]
    fn a_step_has_a_level_on_each_side() {
        let water = water(Source::Profile(0, vec![[0.0, 5.0], [2.0, 4.0], [2.0, 1.0]]));
        let table = WaterTable::new(&water).unwrap();
        assert_eq!([1.9, 2.1].map(|x| table.depth_beside([2.0, 0.0, 0.0], [x, 0.0, 0.0])), [4.0, 1.0]);
        assert_eq!((table.steps(), table.depth([1.0, 0.0, 0.0])), (vec![(0, 2.0)], 4.5));
    }

    #[test]
    fn gauges_nearly_in_line_leave_no_cliff() {
        for offset in [1e-15, 1e-9, 0.01] {
            let gauges = vec![[0.0, 0.0, 6.0], [4.0, offset, 7.0], [10.0, 0.0, 6.0], [0.0, 5.0, 6.0], [10.0, 5.0, 6.0]];
            let water = water(Source::Points(gauges));
            let table = WaterTable::new(&water).unwrap();
            for y in [-0.01, 0.0, 0.1 * offset, 0.02] {
                assert!((table.depth([2.0, y, 0.0]) - 6.5).abs() < 0.01, "{offset}, {y}");
            }
        }
    }
}
