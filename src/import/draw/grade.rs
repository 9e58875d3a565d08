//! Divides a figure's links into the edges of the mesh.
//!
//! Delaunay refinement would fill a thin layer with cells as small as it is thick. Here it gets long cells, whose
//! vertices face each other so that no angle is flat.

use job::Sweep;

use super::arcs::{clear_chords, relieve_bent, straighten_bent, widest_turn};
use super::error::DrawError;
use super::figure::{Figure, Link};
use super::plane::{Point, cosine};
use super::sweep::angles;
use super::tiling::Tiling;

/// The body holds this many squares of the longest edge: in 2D, and in the section of a solid.
const SQUARES: [f64; 2] = [60.0, 100.0];
/// The longest edge over the shortest that is worth making, likewise.
const RANGE: [f64; 2] = [32.0, 4.0];
/// A solid holds no more cubes of the longest edge than this, while its section keeps the fewest squares.
const CUBES: f64 = 200.0;
const FEWEST_SQUARES: f64 = 6.0;
/// The squares in all the layers of a revolved solid, whose number is set by its angle.
const REVOLVED_SQUARES: f64 = 100.0;
/// The most by which an edge may be longer than one that it meets.
const GROWTH: f64 = 2.5;
/// The cosine of the angle, 145 degrees, from which a triangle is flat. Each cure runs across all the lines beside it, so
/// a stricter one gives a sheaf of staggered lines the square of their number in cells.
const FLAT_COSINE: f64 = -0.82;
/// These only end the search for better shapes.
const MAX_PASSES: usize = 12;
const MAX_POINTS: usize = 250_000;

#[derive(Clone, Copy)]
pub struct Spacing {
    pub longest: f64,
    pub shortest: f64,
}

impl Spacing {
    pub fn new(figure: &Figure, tiling: &Tiling) -> Self {
        let area: f64 = tiling.body().map(|triangle| tiling.area(triangle)).sum();
        let kind = usize::from(figure.drawing.sweep.is_some());
        let wanted = match figure.drawing.sweep {
            Some(Sweep::Extrude(length)) => (area * length / figure.scale / CUBES).cbrt(),
            Some(Sweep::Revolve(degrees)) => {
                (area * (angles(degrees).len() - 1).max(2) as f64 / REVOLVED_SQUARES).sqrt()
            }
            None => 0.0,
        };
        let longest = wanted.clamp((area / SQUARES[kind]).sqrt(), (area / FEWEST_SQUARES).sqrt());
        // The cells beside an arc must be about as small as its edges, or these would bulge through them.
        let arcs = figure.arcs().into_iter().filter(|&ends| tiling.is_on_body(ends));
        let on_arcs = arcs.map(|ends| figure.edge(ends).radius() * widest_turn(figure));
        Self { longest, shortest: on_arcs.fold(longest / RANGE[kind], f64::min) }
    }
}

/// The triangles of the mesh, which have room for the arcs to bulge.
pub fn fill(figure: &mut Figure, spacing: Spacing) -> Result<Tiling, DrawError> {
    let mut passes = 0..MAX_PASSES;
    loop {
        grade(figure, spacing)?;
        // Three vertices of an arc make a triangle that is small but must not stay.
        let arcs = figure.arcs().into_iter().map(|ends| figure.edge(ends));
        let least_area = arcs.map(|arc| arc.chord() * arc.height()).fold(spacing.shortest * spacing.shortest, f64::min);
        let tiling = Tiling::filled(figure, least_area)?;
        if passes.next().is_none() || !relieve_bent(figure, &tiling) {
            straighten_bent(figure, &tiling);
            return Ok(tiling);
        }
    }
}

fn grade(figure: &mut Figure, spacing: Spacing) -> Result<(), DrawError> {
    for _ in 0..MAX_PASSES {
        let mut tiling = Tiling::new(figure)?;
        for _ in 0..MAX_PASSES {
            if !cut_at(figure, feet(figure, &tiling, spacing)) {
                break;
            }
            tiling = Tiling::new(figure)?;
        }
        if !cut_at(figure, middles(figure, &tiling, spacing)) {
            break;
        }
    }
    Ok(())
}

/// False if nothing was cut.
fn cut_at(figure: &mut Figure, points: Vec<(Link, Point)>) -> bool {
    if points.is_empty() || figure.points.len() > MAX_POINTS {
        return false;
    }
    figure.cut_at(points);
    clear_chords(figure);
    true
}

/// On each link under a flat triangle, the foot of that triangle's apex.
fn feet(figure: &Figure, tiling: &Tiling, spacing: Spacing) -> Vec<(Link, Point)> {
    let foot = |ends: Link| {
        let base = figure.edge(ends);
        let is_flat = |&apex: &Point| {
            cosine(apex, [base.from, base.to]) < FLAT_COSINE && base.distance(apex) < spacing.longest / 4.0
        };
        let in_body = tiling.beside(ends).into_iter().filter(|triangle| triangle.region.is_some());
        let apex = in_body.map(|triangle| tiling.points[triangle.opposite(ends)]).find(is_flat)?;
        Some((ends, base.nearest(apex)))
    };
    figure.distinct_links().into_iter().filter_map(foot).collect()
}

/// Of the links that are too long, for the body or beside their neighbours.
fn middles(figure: &Figure, tiling: &Tiling, spacing: Spacing) -> Vec<(Link, Point)> {
    let mut links = figure.distinct_links();
    links.retain(|&ends| tiling.is_on_body(ends));
    let mut allowed = vec![spacing.longest; figure.points.len()];
    for &ends in &links {
        let beside = GROWTH * figure.edge(ends).length().max(spacing.shortest);
        ends.into_iter().for_each(|end| allowed[end] = allowed[end].min(beside));
    }
    links.retain(|&ends| ends.iter().any(|&end| figure.edge(ends).length() > allowed[end]));
    links.into_iter().map(|ends| (ends, figure.edge(ends).at(0.5))).collect()
}
