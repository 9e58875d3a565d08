//! Divides a figure's links into the edges of the mesh.
//!
//! Delaunay refinement would fill a thin layer with cells as small as it is thick. Here it gets long cells, whose
//! vertices face each other so that no angle is flat.

use mesh::Point;
use mesh::vector::{distance, dot, minus};

use super::error::DrawError;
use super::figure::{Cuts, Figure, Link};
use super::tiling::Tiling;

/// The body holds this many squares of the longest edge: in 2D, and in the section of a solid.
const SQUARES: [f64; 2] = [60.0, 100.0];
/// The longest edge over the shortest that is worth making, likewise.
const RANGE: [f64; 2] = [32.0, 4.0];
/// A solid holds no more cubes of the longest edge than this, while its section keeps the fewest squares.
const CUBES: f64 = 200.0;
const FEWEST_SQUARES: f64 = 6.0;
/// The most by which an edge may be longer than one that it meets.
const GROWTH: f64 = 2.5;
/// The cosine of the angle, 145 degrees, from which a triangle is flat. Each cure runs across all the lines beside it, so
/// a stricter one gives a sheaf of staggered lines the square of their number in cells.
const FLAT_COSINE: f64 = -0.82;
/// These only end the search for better shapes.
const MAX_PASSES: usize = 12;
const MAX_POINTS: usize = 50_000;

#[derive(Clone, Copy)]
pub struct Spacing {
    pub longest: f64,
    pub shortest: f64,
}

impl Spacing {
    pub fn new(figure: &Figure, tiling: &Tiling) -> Self {
        let area: f64 = tiling.body().map(|triangle| tiling.area(triangle)).sum();
        let kind = usize::from(figure.drawing.sweep.is_some());
        let length = if let Some(job::Sweep::Extrude(length)) = figure.drawing.sweep { length } else { 0.0 };
        let volume = area * length / figure.scale;
        let longest = (volume / CUBES).cbrt().clamp((area / SQUARES[kind]).sqrt(), (area / FEWEST_SQUARES).sqrt());
        Self { longest, shortest: longest / RANGE[kind] }
    }
}

pub fn grade(figure: &mut Figure, spacing: Spacing) -> Result<(), DrawError> {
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
    let cuts: Cuts = points.into_iter().map(|(ends, point)| (ends, vec![figure.add_point(point)])).collect();
    figure.cut(cuts);
    true
}

/// On each link under a flat triangle, the foot of that triangle's apex.
fn feet(figure: &Figure, tiling: &Tiling, spacing: Spacing) -> Vec<(Link, Point)> {
    let foot = |ends: Link| {
        let base = figure.segment(ends);
        let is_flat = |&apex: &Point| {
            let limit = FLAT_COSINE * distance(base.0, apex) * distance(base.1, apex);
            dot(minus(base.0, apex), minus(base.1, apex)) < limit && base.distance(apex) < spacing.longest / 4.0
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
        let beside = GROWTH * figure.segment(ends).length().max(spacing.shortest);
        ends.into_iter().for_each(|end| allowed[end] = allowed[end].min(beside));
    }
    links.retain(|&ends| ends.iter().any(|&end| figure.segment(ends).length() > allowed[end]));
    links.into_iter().map(|ends| (ends, figure.segment(ends).at(0.5))).collect()
}
