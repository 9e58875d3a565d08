//! An entity's shape as seen from above, in straight edges and circular arcs.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cadkit_core::geom_ops::{EllipseArc, arbitrary_axes, ccw_sweep, ellipse_arc, interpolate_fit_points, nurbs_eval};
use cadkit_core::{EntityKind, Point3, Transform, Vec3, Vertex};
use job::Arc;
use rstar::AABB;

use super::error::MAX_PARTS;
use super::file::LARGEST;
use super::plane::{Point, diagonal, distance};

/// Arcs follow another curve to this share of its size: closely enough that what ends on it is joined to them.
const CLOSENESS: f64 = 5e-5;
/// Each halving cuts the miss of a smooth curve eightfold, and that of a corner twofold.
const MAX_HALVINGS: u32 = 16;
/// CAD programs stop at this, and the work grows with its square.
const MAX_DEGREE: usize = 11;

#[derive(Default)]
pub struct Curve {
    pub edges: Vec<Arc>,
    pub is_closed: bool,
    /// How far the edges may lie from it, unless they are exact.
    pub miss: Option<f64>,
    /// It is a spline of which the file has only some points.
    pub is_guessed: bool,
    /// The most by which z changes along an edge.
    pub rise: f64,
}

/// `None` if it is no curve, or a faulty one.
pub fn of(kind: &EntityKind, transform: &Transform) -> Option<Curve> {
    let mut pen = Pen { transform, curve: Curve::default() };
    match *kind {
        EntityKind::Line { start, end } => pen.line(start, end),
        EntityKind::Polyline { ref vertices, closed, normal } => {
            let next = vertices.iter().skip(1).chain(vertices.first().filter(|_| closed));
            vertices.iter().zip(next).for_each(|(&from, to)| pen.bulge(from, to.position, normal));
            pen.curve.is_closed = closed;
        }
        EntityKind::Circle { center, radius, normal } => pen.conic(circle(center, radius, normal, 0.0, TAU)),
        EntityKind::Arc { center, radius, start_angle, end_angle, normal } if start_angle != end_angle => {
            pen.conic(circle(center, radius, normal, start_angle, end_angle));
        }
        EntityKind::Arc { .. } => {}
        EntityKind::Ellipse { center, major_axis, ratio, start_param, end_param, normal } => {
            // A full turn may be rounded up, to what would be a sliver.
            let end = if (end_param - start_param - TAU).abs() < 1e-4 { start_param } else { end_param };
            pen.conic(ellipse_arc(center, major_axis, ratio, normal, start_param, end));
        }
        EntityKind::Spline { ref control_points, ref fit_points, closed, .. } if control_points.is_empty() => {
            let (degree, knots, control) = interpolate_fit_points(fit_points, closed)?;
            pen.spline(degree as usize, &knots, &control, &[])?;
            pen.curve.is_guessed = degree > 1;
        }
        EntityKind::Spline { degree, ref knots, ref control_points, ref weights, .. } => {
            pen.spline(degree as usize, knots, control_points, weights)?;
        }
        _ => return None,
    }
    let is_sound = |edge: &Arc| edge.from.iter().chain(&edge.to).chain([&edge.turn]).all(|x| x.abs() < LARGEST);
    pen.curve.edges.retain(|edge| edge.from != edge.to);
    pen.curve.edges.iter().all(is_sound).then_some(pen.curve)
}

fn circle(center: Point3, radius: f64, normal: Vec3, start: f64, end: f64) -> EllipseArc {
    let (x, y, _) = arbitrary_axes(normal);
    EllipseArc { center, u: x * radius.abs(), v: y * radius.abs(), t0: start, t1: start + ccw_sweep(start, end) }
}

struct Pen<'a> {
    transform: &'a Transform,
    curve: Curve,
}

impl Pen<'_> {
    fn flat(&self, point: Point3) -> Point {
        let Point3 { x, y, .. } = self.transform.apply_point(point);
        [x, y]
    }

    fn tolerance(&self, around: &[Point3]) -> f64 {
        CLOSENESS * diagonal(AABB::from_points(&Vec::from_iter(around.iter().map(|&point| self.flat(point)))))
    }

    fn note_rise(&mut self, way: Vec3) {
        self.curve.rise = self.curve.rise.max(self.transform.apply_vector(way).z.abs());
    }

    fn line(&mut self, from: Point3, to: Point3) {
        self.note_rise(to - from);
        self.curve.edges.push(Arc::straight(self.flat(from), self.flat(to)));
    }

    fn bulge(&mut self, Vertex { position: from, bulge, .. }: Vertex, to: Point3, normal: Vec3) {
        if bulge.abs() < 1e-9 || from == to {
            return self.line(from, to);
        }
        let (unit, along) = (Arc::with_bulge([0.0; 2], [1.0, 0.0], bulge), to - from);
        let at = |share: f64| match unit.at(share) {
            _ if share == 1.0 => to,
            [x, y] => from + along * x + normal.cross(along) * y,
        };
        self.follow(&at, pieces(unit.turn), self.tolerance(&[from, at(0.5), to]));
    }

    fn conic(&mut self, arc: EllipseArc) {
        self.curve.is_closed = (arc.sweep() - TAU).abs() < 1e-9;
        let at = |share: f64| arc.point(arc.t0 + share * arc.sweep());
        self.follow(&at, pieces(arc.sweep()), self.tolerance(&[0.0, 0.25, 0.5, 0.75, 1.0].map(at)));
    }

    fn spline(&mut self, degree: usize, knots: &[f64], control: &[Point3], weights: &[f64]) -> Option<()> {
        let has_weights = weights.is_empty() || weights.len() == control.len() && weights.iter().all(|&own| own > 0.0);
        let has_knots = knots.len() == control.len() + degree + 1 && knots.is_sorted();
        (has_weights && has_knots && (1..=MAX_DEGREE).contains(&degree) && degree < control.len()).then_some(())?;
        let tolerance = self.tolerance(control);
        for span in (degree..control.len()).filter(|&span| knots[span] < knots[span + 1]) {
            let (own, [from, to]) = (span - degree..span + 1, [knots[span], knots[span + 1]]);
            let (knots, weights) = (&knots[own.start..own.end + degree + 1], weights.get(own.clone()).unwrap_or(&[]));
            let at = |share| nurbs_eval(degree, knots, &control[own.clone()], weights, from + share * (to - from));
            self.follow(&|share| at(share).unwrap_or(Point3::xy(f64::NAN, 0.0)), 1, tolerance);
        }
        // Its spans may happen to be near arcs, with no halving.
        self.curve.miss = (degree > 1).then_some(tolerance);
        Some(())
    }

    /// Adds arcs through three points each of a curve that runs from 0 to 1.
    fn follow(&mut self, at: &dyn Fn(f64) -> Point3, pieces: u32, tolerance: f64) {
        let step = 1.0 / f64::from(pieces);
        let mut open = Vec::from_iter((0..pieces).rev().map(|piece| (f64::from(piece) * step, step, 0)));
        while let Some((start, step, halvings)) = open.pop().filter(|_| self.curve.edges.len() <= MAX_PARTS) {
            let points: [Point3; 9] = std::array::from_fn(|eighth| at(start + eighth as f64 * step / 8.0));
            let flat = points.map(|point| self.flat(point));
            let miss = |edge: Arc| {
                let from_edge =
                    |&point| if edge.from == edge.to { distance(point, edge.from) } else { edge.distance(point) };
                flat.iter().map(from_edge).fold(0.0, f64::max)
            };
            let (chord, arc) = (Arc::straight(flat[0], flat[8]), Arc::through(flat[0], flat[4], flat[8]));
            let edge = if miss(chord) <= tolerance / 100.0 || arc.turn.abs() > PI + FRAC_PI_2 { chord } else { arc };
            // The greatest miss may lie between the points that are tried.
            if miss(edge) > 0.9 * tolerance && halvings < MAX_HALVINGS {
                self.curve.miss = Some(tolerance.max(self.curve.miss.unwrap_or(0.0)));
                open.extend([start + step / 2.0, start].map(|start| (start, step / 2.0, halvings + 1)));
            } else {
                [4, 8].into_iter().for_each(|far| self.note_rise(points[far] - points[0]));
                self.curve.edges.push(edge);
            }
        }
    }
}

/// No arc turns by much more than half a circle, so its ends stay apart.
fn pieces(turn: f64) -> u32 {
    if turn.abs() > PI + 1e-6 { 2 } else { 1 }
}
