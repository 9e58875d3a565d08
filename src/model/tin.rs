//! A surface through scattered points: a triangulated irregular network.

use mesh::Point;
use mesh::survey::Lattice;
use mesh::vector::bounds;
use rustc_hash::FxHashSet;
use spade::handles::{DirectedEdgeHandle, FixedFaceHandle, FixedVertexHandle, PossiblyOuterTag};
use spade::{DelaunayTriangulation, FloatTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation};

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

pub struct Tin {
    triangles: DelaunayTriangulation<Gauged>,
    /// The outer face, and the slivers that count as part of it.
    outside: FxHashSet<FixedFaceHandle<PossiblyOuterTag>>,
    rim: Vec<Edge>,
    hull: Vec<Edge>,
    /// How many of those slivers had a cliff in them.
    pub(super) cliffs: usize,
    /// A vertex in or near each square, from which a search starts.
    squares: Lattice,
    hints: Vec<FixedVertexHandle>,
}

fn plan([x, y]: [f64; 2]) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(x, y))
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

impl Tin {
    /// A sliver on the rim would cut the middle gauge off behind a cliff, so the rim goes through that gauge instead.
    /// The third coordinate is the level.
    pub fn new(points: &[Point]) -> Option<Self> {
        let gauged = points.iter().map(|&[x, y, level]| Gauged { plan: plan([x, y]), level });
        let triangles: DelaunayTriangulation<Gauged> = DelaunayTriangulation::bulk_load(gauged.collect()).ok()?;
        let (mut outside, mut cliffs) = (FxHashSet::from_iter([triangles.outer_face().fix()]), 0);
        // A single point has no edges.
        let mut rim = vec![[(plan([points[0][0], points[0][1]]), points[0][2]); 2]];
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
        let ([low, high], across) = (bounds(points.iter().copied()), (points.len() as f64).sqrt());
        let step = ((high[0] - low[0]).max(high[1] - low[1]) / across).max(f64::MIN_POSITIVE);
        let counts = [0, 1].map(|axis| ((high[axis] - low[axis]) / step) as usize + 1);
        let (squares, mut hints) =
            (Lattice { origin: [low[0], low[1]], step, counts }, vec![None; counts[0] * counts[1]]);
        triangles.vertices().for_each(|own| hints[squares.nearest(own.position().into())] = Some(own.fix()));
        let mut last = triangles.fixed_vertices().next()?;
        let filled = |hint: Option<_>| {
            last = hint.unwrap_or(last);
            last
        };
        Some(Self { triangles, outside, rim, hull, cliffs, squares, hints: hints.into_iter().map(filled).collect() })
    }

    /// The points on the convex hull, in their order round it. None if all lie in a line.
    pub fn hull(&self) -> Vec<[f64; 2]> {
        let edges = self.triangles.convex_hull().filter(|_| !self.triangles.all_vertices_on_line());
        edges.map(|edge| edge.from().position().into()).collect()
    }

    /// How far a place lies outside the hull.
    pub fn beyond(&self, at: [f64; 2]) -> f64 {
        match self.triangles.locate(plan(at)) {
            PositionInTriangulation::OutsideOfConvexHull(_) => foot(&self.hull, plan(at)).0.distance_2(plan(at)).sqrt(),
            _ => 0.0,
        }
    }

    pub fn nearest_point(&self, at: [f64; 2]) -> [f64; 2] {
        self.triangles.nearest_neighbor(plan(at)).map_or(at, |vertex| vertex.position().into())
    }

    /// Beyond the rim it keeps the nearest level.
    pub fn level(&self, at: [f64; 2]) -> f64 {
        let (hint, at) = (self.hints[self.squares.nearest(at)], plan(at));
        let place = self.triangles.locate_with_hint(at, hint);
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
