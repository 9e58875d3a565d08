//! The level of a water table above any point.

use std::cell::Cell;

use mesh::Point;

use super::physics::{Source, Water};
use super::tin::Tin;

/// A point lies in a triangle if none of its barycentric coordinates is further below zero.
const ON_EDGE: f64 = 1e-7;

enum Shape<'a> {
    /// The stretches between its steps.
    Profile(usize, Vec<&'a [[f64; 2]]>),
    Surface(Box<Tin>),
    Triangles(&'a [Point], &'a [[u32; 3]], Cell<usize>),
}

pub struct WaterTable<'a> {
    water: &'a Water,
    shape: Shape<'a>,
}

/// The coordinates in plan, then the height.
fn upright(water: &Water, point: Point) -> Point {
    [1, 2, 3].map(|step| point[(water.axis + step) % 3])
}

/// `last` is the triangle of the last point, which most often holds this one too.
fn level_on(points: &[Point], triangles: &[[u32; 3]], last: &Cell<usize>, [x, y, _]: Point) -> f64 {
    let corners = |triangle: usize| triangles[triangle].map(|corner| points[corner as usize]);
    let shares = |triangle: usize| {
        let arms = corners(triangle).map(|corner| [corner[0] - x, corner[1] - y]);
        let areas = [[1, 2], [2, 0], [0, 1]].map(|[a, b]| arms[a][0] * arms[b][1] - arms[a][1] * arms[b][0]);
        areas.map(|area| area / areas.iter().sum::<f64>())
    };
    let inset = |triangle: usize| shares(triangle).into_iter().fold(1.0, f64::min);
    if inset(last.get()) < -ON_EDGE {
        last.set(
            (0..triangles.len()).map(|own| (inset(own), own)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |own| own.1),
        );
    }
    let shares = shares(last.get()).map(|share| share.max(0.0));
    shares.iter().zip(corners(last.get())).map(|(share, corner)| share * corner[2]).sum::<f64>()
        / shares.iter().sum::<f64>()
}

impl<'a> WaterTable<'a> {
    /// `None` if the water has no table.
    pub fn new(water: &'a Water) -> Option<Self> {
        let shape = match water.smoothed.as_ref().unwrap_or(&water.source) {
            Source::None | Source::Seepage(_) => return None,
            Source::Profile(axis, points) => Shape::Profile(*axis, points.chunk_by(|a, b| a[0] < b[0]).collect()),
            Source::Points(points) => {
                Shape::Surface(Box::new(Tin::new(&Vec::from_iter(points.iter().map(|&point| upright(water, point))))?))
            }
            Source::Triangles(points, triangles) => Shape::Triangles(points, triangles, Cell::new(0)),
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
            Shape::Surface(surface) => {
                let [x, y, _] = upright(self.water, point);
                surface.level([x, y])
            }
            Shape::Triangles(points, triangles, last) => level_on(points, triangles, last, point),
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
