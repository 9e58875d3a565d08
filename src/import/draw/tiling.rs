//! Triangles all over a figure and around it, each with the region that it lies in. Arcs count as their chords.

use std::collections::BTreeMap;

use job::Arc;
use rustc_hash::FxHashMap;
use spade::handles::FixedVertexHandle;
use spade::{AngleLimit, ConstrainedDelaunayTriangulation, Point2, RefinementParameters, Triangulation};

use super::error::DrawError;
use super::figure::{Figure, Link, link, links};
use super::plane::{Point, side};
use super::slabs::Slabs;

/// In degrees. Delaunay refinement ends in practice for angles up to 30.
const LEAST_ANGLE: f64 = 28.0;
const MAX_ADDED_PER_VERTEX: usize = 20;
/// An added vertex repeats another if the square of their distance is below this share of the least area.
const REPEATED: f64 = 1e-4;

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;
/// By region, how often its polygon winds around a place; none are zero.
type Windings = BTreeMap<usize, i32>;

pub struct Triangle {
    /// Anticlockwise.
    pub corners: [usize; 3],
    /// The regions whose polygons are around it, ascending.
    pub within: Vec<usize>,
    /// What fills it, in the first slab in which anything does.
    pub region: Option<usize>,
}

impl Triangle {
    pub fn edges(&self) -> [[usize; 2]; 3] {
        std::array::from_fn(|edge| [self.corners[edge], self.corners[(edge + 1) % 3]])
    }

    pub fn opposite(&self, [a, b]: [usize; 2]) -> usize {
        self.corners.iter().sum::<usize>() - a - b
    }
}

pub struct Tiling {
    /// The figure's come first.
    pub points: Vec<Point>,
    pub triangles: Vec<Triangle>,
    /// The triangle on the left of each directed edge.
    left: FxHashMap<[usize; 2], usize>,
    /// The figure's, ascending.
    links: Vec<Link>,
}

impl Tiling {
    /// With no more vertices in the body than the figure has.
    pub fn new(figure: &Figure) -> Result<Self, DrawError> {
        Self::of(figure, &triangulate(figure)?)
    }

    /// With vertices added off the figure's links, until triangles larger than `least_area` are well shaped.
    pub fn filled(figure: &Figure, least_area: f64) -> Result<Self, DrawError> {
        let mut delaunay = triangulate(figure)?;
        let parameters = RefinementParameters::new()
            .keep_constraint_edges()
            .with_angle_limit(AngleLimit::from_deg(LEAST_ANGLE))
            .with_min_required_area(least_area)
            .with_max_additional_vertices(MAX_ADDED_PER_VERTEX * delaunay.num_vertices());
        let given = delaunay.num_vertices();
        delaunay.refine(parameters);
        // A triangle whose circumcentre lies behind a link outlives it, and all those within one arc have the same.
        for added in (given..delaunay.num_vertices()).rev().map(FixedVertexHandle::from_index) {
            if delaunay.vertex(added).out_edges().any(|edge| edge.length_2() < REPEATED * least_area) {
                delaunay.remove(added);
            }
        }
        Self::of(figure, &delaunay)
    }

    fn of(figure: &Figure, delaunay: &Delaunay) -> Result<Self, DrawError> {
        let points = delaunay.vertices().map(|vertex| [vertex.position().x, vertex.position().y]).collect();
        let corners = delaunay.inner_faces().map(|face| face.vertices().map(|vertex| vertex.fix().index()));
        let triangles: Vec<_> = corners.map(|corners| Triangle { corners, within: Vec::new(), region: None }).collect();
        let left = triangles.iter().zip(0..).flat_map(|(own, index)| own.edges().map(|edge| (edge, index))).collect();
        let mut tiling = Self { points, triangles, left, links: figure.distinct_links() };
        if let Some(&lost) = tiling.links.iter().find(|&ends| !tiling.left.contains_key(ends)) {
            return Err(DrawError::Crowded(figure.place(figure.edge(lost).at(0.5))));
        }
        tiling.find_regions(figure)?;
        Ok(tiling)
    }

    /// Walks in from the frame, and counts the polygons' edges that it steps over.
    fn find_regions(&mut self, figure: &Figure) -> Result<(), DrawError> {
        let regions = &figure.drawing.regions;
        let mut steps: FxHashMap<[usize; 2], Vec<(usize, i32)>> = FxHashMap::default();
        for (region, chain) in figure.chains[..regions.len()].iter().enumerate() {
            for [a, b] in links(chain) {
                steps.entry([a, b]).or_default().push((region, 1));
                steps.entry([b, a]).or_default().push((region, -1));
            }
        }
        let outside = self.triangles.iter().position(|triangle| triangle.corners.contains(&figure.points.len()));
        let mut front = Vec::from_iter(outside.map(|triangle| (triangle, Windings::new())));
        let (mut is_seen, mut senses) = (vec![false; self.triangles.len()], vec![None; regions.len()]);
        while let Some((index, windings)) = front.pop() {
            if std::mem::replace(&mut is_seen[index], true) {
                continue;
            }
            for (&region, &winding) in &windings {
                if winding.abs() > 1 || *senses[region].get_or_insert(winding) != winding {
                    return Err(crossed(figure, region));
                }
            }
            let triangle = &mut self.triangles[index];
            triangle.within = windings.keys().copied().collect();
            triangle.region = figure.slabs.all().find_map(|slab| figure.slabs.region(&triangle.within, slab));
            for [a, b] in triangle.edges() {
                let Some(&next) = self.left.get(&[b, a]).filter(|&&next| !is_seen[next]) else { continue };
                let mut beyond = windings.clone();
                steps
                    .get(&[b, a])
                    .into_iter()
                    .flatten()
                    .for_each(|&(own, step)| *beyond.entry(own).or_default() += step);
                beyond.retain(|_, winding| *winding != 0);
                front.push((next, beyond));
            }
        }
        Ok(())
    }

    /// The index of the triangle on the left of an edge that is not on the frame.
    pub fn left_of(&self, edge: [usize; 2]) -> usize {
        self.left[&edge]
    }

    /// The triangles on the left and the right of an edge that is not on the frame.
    pub fn beside(&self, [a, b]: [usize; 2]) -> [&Triangle; 2] {
        [[a, b], [b, a]].map(|edge| &self.triangles[self.left_of(edge)])
    }

    pub fn is_on_body(&self, edge: [usize; 2]) -> bool {
        self.beside(edge).iter().any(|triangle| triangle.region.is_some())
    }

    pub fn body(&self) -> impl Iterator<Item = &Triangle> {
        self.triangles.iter().filter(|triangle| triangle.region.is_some())
    }

    pub fn is_on_body_in(&self, slabs: &Slabs, edge: [usize; 2], slab: usize) -> bool {
        self.beside(edge).iter().any(|triangle| slabs.region(&triangle.within, slab).is_some())
    }

    /// The links of a chain that have no body beside them in some of its slabs.
    pub fn off_body(&self, figure: &Figure, chain: usize) -> Vec<[usize; 2]> {
        let is_off =
            |edge| figure.slabs.spans[chain].clone().any(|slab| !self.is_on_body_in(&figure.slabs, edge, slab));
        links(&figure.chains[chain]).filter(|&edge| is_off(edge)).collect()
    }

    /// The edges that have the body on just one side in some slab.
    pub fn outline(&self, figure: &Figure) -> Vec<Arc> {
        let is_filled = |ends, slab| self.beside(ends).map(|own| figure.slabs.region(&own.within, slab).is_some());
        let is_outer =
            |ends| figure.slabs.all().any(|slab| matches!(is_filled(ends, slab), [one, other] if one != other));
        self.links.iter().filter(|&&ends| is_outer(ends)).map(|&ends| figure.edge(ends)).collect()
    }

    pub fn is_link(&self, edge: [usize; 2]) -> bool {
        self.links.binary_search(&link(edge)).is_ok()
    }

    pub fn chord(&self, [a, b]: [usize; 2]) -> Arc {
        Arc::straight(self.points[a], self.points[b])
    }

    pub fn area(&self, &Triangle { corners: [a, b, c], .. }: &Triangle) -> f64 {
        side(self.chord([a, b]), self.points[c]) / 2.0
    }
}

/// A frame keeps the figure off the convex hull, where rounding would leave slivers along every slanted edge.
fn triangulate(figure: &Figure) -> Result<Delaunay, DrawError> {
    let reach = |point: &Point| point[0].abs().max(point[1].abs());
    let farthest = figure.points.iter().copied().max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or_default();
    let frame = [[-3.0, -3.0], [3.0, -3.0], [3.0, 3.0], [-3.0, 3.0]].map(|at| at.map(|x| x * reach(&farthest)));
    let all = figure.points.iter().copied().chain(frame);
    let vertices: Vec<_> = all.map(|[x, y]| spade::mitigate_underflow(Point2::new(x, y))).collect();
    let (count, mut conflict) = (vertices.len(), None);
    let loaded =
        Delaunay::try_bulk_load_cdt(vertices, figure.distinct_links(), |ends| conflict = Some(figure.edge(ends)));
    let sound = loaded.ok().filter(|delaunay| conflict.is_none() && delaunay.num_vertices() == count);
    sound.ok_or_else(|| DrawError::Crowded(figure.place(conflict.map_or(farthest, |edge| edge.at(0.5)))))
}

/// The figure is untangled, so the polygon passes twice through a vertex where it crosses itself.
fn crossed(figure: &Figure, region: usize) -> DrawError {
    let chain = &figure.chains[region];
    let again = (1..chain.len()).find(|&index| chain[1..index].contains(&chain[index])).unwrap_or(0);
    DrawError::Crossed(figure.label(region), figure.place(figure.points[chain[again]]))
}
