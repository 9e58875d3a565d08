//! The elements of the highest dimension, and the space that they lie in.

use super::buckets::Buckets;
use super::error::{BuildError, Site};
use super::raw::{MAX_COUNT, RawMesh};
use super::shape::Element;
use super::vector::{bounds, cross, dot, minus};
use crate::Point;

/// Keeps the sixth power of a length finite.
const MAX_COORDINATE: f64 = 1e50;
/// The thickness, over its size, up to which a mesh is flat. Many programs save seven digits.
const FLAT: f64 = 1e-6;

pub struct Body {
    pub raw: RawMesh,
    pub dim: usize,
    pub axes: [usize; 3],
}

impl Body {
    pub fn new(raw: RawMesh) -> Result<Self, BuildError> {
        if raw.element_count() == 0 {
            return Err(BuildError::Empty);
        }
        if raw.points.len().max(raw.element_tags.len()) > MAX_COUNT {
            return Err(BuildError::TooLarge);
        }
        let mut body = Self { dim: raw.dim(), raw, axes: [0, 1, 2] };
        let extent = body.extent()?;
        match body.dim {
            0 | 1 => return Err(BuildError::Beams(Site::of(&body.raw, body.raw.element_count() - 1))),
            2 => body.axes = body.plane(extent)?,
            _ => {}
        }
        Ok(body)
    }

    pub fn elements(&self) -> impl Iterator<Item = (u32, Element<'_>)> + Clone {
        self.raw.elements().filter(|(_, element)| element.shape.dim() == self.dim)
    }

    /// In the solver's axes.
    #[inline]
    pub fn point(&self, node: u32) -> Point {
        let point = self.raw.points[node as usize];
        if self.dim == 3 { point } else { [point[self.axes[0]], point[self.axes[1]], 0.0] }
    }

    /// The unit normal into a cell from its facet `opposite` a corner.
    pub fn normal(&self, vertices: &[u32], opposite: usize) -> Point {
        let corner = |offset: usize| self.point(vertices[(opposite + offset) % vertices.len()]);
        let across = if self.dim == 2 { [0.0, 0.0, 1.0] } else { minus(corner(3), corner(1)) };
        let normal = cross(minus(corner(2), corner(1)), across);
        let length = dot(normal, normal).sqrt().copysign(dot(normal, minus(corner(0), corner(1))));
        normal.map(|x| x / length)
    }

    /// For each element, the first one with the same corners; lower dimensions are not compared.
    pub fn originals(&self) -> Vec<u32> {
        let lowest = |element: Element| element.corners().iter().fold(u32::MAX, |low, &node| low.min(node));
        let buckets = Buckets::new(self.raw.points.len(), self.elements().map(|(i, element)| (lowest(element), i)));
        let sorted_corners = |index| {
            let corners = self.raw.element(index).corners();
            let mut key = [0; 8];
            key[..corners.len()].copy_from_slice(corners);
            key[..corners.len()].sort_unstable();
            key
        };
        let mut originals: Vec<u32> = (0..self.raw.element_count()).collect();
        buckets.for_each_run(sorted_corners, |run| {
            run[1..].iter().for_each(|&(_, repeat)| originals[repeat as usize] = run[0].1);
        });
        originals
    }

    fn extent(&self) -> Result<Point, BuildError> {
        let nodes = self.elements().flat_map(|(_, element)| element.nodes).map(|&node| node as usize);
        let is_astray = |&node: &usize| !self.raw.points[node].iter().all(|x| x.abs() < MAX_COORDINATE);
        if let Some(node) = nodes.clone().find(is_astray) {
            return Err(BuildError::Coordinate(self.raw.node_tags[node], self.raw.points[node]));
        }
        let [low, high] = bounds(nodes.map(|node| self.raw.points[node]));
        Ok(minus(high, low))
    }

    fn plane(&self, extent: Point) -> Result<[usize; 3], BuildError> {
        let thinner = |best: [usize; 3], axes: [usize; 3]| if extent[axes[2]] < extent[best[2]] { axes } else { best };
        let axes = [[0, 2, 1], [1, 2, 0]].into_iter().fold([0, 1, 2], thinner);
        let allowed = FLAT * extent[axes[0]].max(extent[axes[1]]);
        let height = |node: &u32| self.raw.points[*node as usize][axes[2]];
        let level = self.elements().next().map_or(0.0, |(_, first)| height(&first.nodes[0]));
        match self.elements().find(|(_, element)| element.nodes.iter().any(|n| (height(n) - level).abs() > allowed)) {
            Some((index, _)) => Err(BuildError::Shells(Site::of(&self.raw, index))),
            None => Ok(axes),
        }
    }
}
