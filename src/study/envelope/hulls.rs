//! The two hulls that the rays so far prove, and the directions in which they lie furthest apart.

use mesh::Point;
use mesh::vector::{AXES, distance, dot, length, plus};
use model::record::Status;

use super::polytope::{FAR, HalfSpace, Polytope};
use super::{Aim, Ray, Wanted};
use crate::record::{Probe, Record};

/// The origin is the centre if each axis is carried at least this share as far one way as the other.
const WELL_INSIDE: f64 = 0.1;
/// In radians: a direction so near to one that failed is not tried.
const NEAR_FAILURE: f64 = 0.1;

fn rays<'a>(records: &'a [&'a Record]) -> impl Iterator<Item = (Ray, &'a Record)> {
    records
        .iter()
        .filter_map(|&record| if let Probe::Ray(ray) = record.task.probe { Some((ray, record)) } else { None })
}

/// Coordinates in which the set is about round, and has the origin well inside.
pub struct Frame {
    dim: usize,
    pub centre: Point,
    pub scale: Point,
}

/// Why there is no frame yet.
pub enum Lack {
    Runs(Vec<Probe>),
    Inside,
}

impl Frame {
    /// For each axis, how far it is proved to be carried forwards and backwards.
    fn reach(&self, records: &[&Record]) -> Result<Vec<[f64; 2]>, Lack> {
        let spoke = |axis: usize, sign: f64| {
            let along = AXES[axis].map(|own| own * sign * self.scale[axis] + 0.0);
            Ray { from: self.centre, along, aim: Aim::Survey }
        };
        let spokes = Vec::from_iter((0..self.dim).flat_map(|axis| [1.0, -1.0].map(|sign| spoke(axis, sign))));
        let lower = |spoke: &Ray| rays(records).find(|own| own.0 == *spoke).map(|own| own.1.bounds[0].unwrap_or(0.0));
        match spokes.iter().map(lower).collect::<Option<Vec<_>>>() {
            Some(lowers) => Ok(lowers.as_chunks().0.to_vec()),
            None => Err(Lack::Runs(spokes.into_iter().filter(|own| lower(own).is_none()).map(Probe::Ray).collect())),
        }
    }

    /// A footing that can lift off has the origin on its envelope, so its rays start further in.
    pub fn new(dim: usize, records: &[&Record]) -> Result<Self, Lack> {
        let mut this = Self { dim, centre: [0.0; 3], scale: [1.0; 3] };
        let mut reach = this.reach(records)?;
        let is_inside = |&[ahead, behind]: &[f64; 2]| ahead.min(behind) > WELL_INSIDE * ahead.max(behind);
        if !reach.iter().all(is_inside) {
            // The mean of the middles of the lopsided axes lies in the hull of their ends.
            let lopsided = Vec::from_iter((0..dim).filter(|&axis| !is_inside(&reach[axis]) && reach[axis] != [0.0; 2]));
            for &axis in &lopsided {
                this.centre[axis] = 0.5 * (reach[axis][0] - reach[axis][1]) / lopsided.len() as f64;
            }
            reach = this.reach(records)?;
        }
        this.scale.iter_mut().zip(&reach).for_each(|(scale, [ahead, behind])| *scale = ahead.midpoint(*behind));
        if reach.as_flattened().contains(&0.0) { Err(Lack::Inside) } else { Ok(this) }
    }

    fn local(&self, loads: Point) -> Point {
        std::array::from_fn(|axis| (loads[axis] - self.centre[axis]) / self.scale[axis])
    }

    fn stretched(&self, local: Point) -> Point {
        std::array::from_fn(|axis| local[axis] * self.scale[axis])
    }

    pub fn loads(&self, local: Point) -> Vec<f64> {
        plus(self.centre, 1.0, self.stretched(local))[..self.dim].to_vec()
    }
}

pub struct Hulls {
    pub frame: Frame,
    /// The loads that are proved to be carried, and the same in the frame.
    pub carried: Vec<(Point, Point)>,
    /// The inner hull is y · x ≤ 1 for each of these y.
    pub facets: Vec<Point>,
    pub outer: Polytope,
    /// Each corner of the outer hull, with how many times as far out as the inner hull it lies, and the facet there.
    corners: Vec<(Point, f64, usize)>,
    pub is_consistent: bool,
}

impl Hulls {
    pub fn new(frame: Frame, wanted: Wanted, records: &[&Record]) -> Self {
        let at = |ray: Ray, bound: Option<f64>| Some(plus(ray.from, bound?, ray.along));
        let carried = rays(records).filter_map(|(ray, record)| at(ray, record.bounds[0]));
        let images = |point: Point| wanted.signs().iter().map(move |sign| point.map(|own| sign * own + 0.0));
        let carried = Vec::from_iter(carried.flat_map(images).map(|loads| (loads, frame.local(loads))));
        let sides = rays(records)
            .filter_map(|(ray, record)| Some(images(record.works?).zip(images(at(ray, record.bounds[1])?))));
        let sides = Vec::from_iter(sides.flatten().map(|(works, loads)| {
            let normal = frame.stretched(works);
            HalfSpace::new(normal, dot(normal, frame.local(loads)))
        }));
        let is_consistent = sides.iter().all(|side| carried.iter().all(|point| side.excess(point.1) <= 0.0));
        let facets = Polytope::polar(frame.dim, &Vec::from_iter(carried.iter().map(|own| own.1))).corners();
        let outer = Polytope::new(frame.dim, sides.into_iter());
        let gauged = |corner: Point| {
            let heights = facets.iter().map(|&facet| dot(facet, corner)).zip(0..);
            let (gauge, facet) = heights.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0));
            (corner, gauge, facet)
        };
        let mut corners = Vec::from_iter(outer.corners().into_iter().map(gauged));
        corners.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { frame, carried, facets, outer, corners, is_consistent }
    }

    /// The gauge is convex, so the hulls are furthest apart at a corner of the outer one.
    pub fn gap(&self) -> Option<f64> {
        let is_closed = self.corners.iter().all(|corner| length(corner.0) < 0.5 * FAR);
        self.corners.first().filter(|_| is_closed).map(|corner| corner.1 - 1.0)
    }

    /// Towards the worst corner over each facet, unless a worse one beside it is taken.
    pub fn rays(&self, wanted: Wanted, records: &[&Record]) -> Vec<Probe> {
        let unit = |local: Point| HalfSpace::new(local, 0.0).normal;
        let apart = |a: Point, b: Point| {
            wanted.signs().iter().map(|sign| distance(a, b.map(|own| sign * own))).fold(f64::INFINITY, f64::min)
        };
        // Each earlier heading, with how far a new one must keep from it.
        let earlier = Vec::from_iter(rays(records).map(|(ray, record)| {
            let clearance = match (ray.aim, record.status) {
                (Aim::Close { .. }, Status::Converged) => 1e-9,
                (Aim::Close { .. }, _) | (_, Status::Failed) => NEAR_FAILURE,
                _ => 0.0,
            };
            (unit(self.frame.local(plus(self.frame.centre, 1.0, ray.along))), clearance)
        }));
        let mut chosen: Vec<(Point, usize, Probe)> = Vec::new();
        for &(corner, most, facet) in self.corners.iter().take_while(|corner| corner.1 > 1.0 + wanted.gap) {
            let heading = unit(corner);
            let room = earlier.iter().map(|own| apart(own.0, heading)).fold(f64::INFINITY, f64::min).max(1e-9);
            if earlier.iter().all(|own| apart(own.0, heading) >= own.1)
                && chosen.iter().all(|own| own.1 != facet && apart(own.0, heading) > room)
            {
                // Of two mirror images always the same one, so that neighbours can share their meshes.
                let sign = if wanted.is_symmetric && self.frame.centre == [0.0; 3] { corner[0].signum() } else { 1.0 };
                let (along, heading) =
                    (self.frame.stretched(corner.map(|own| sign * own / most)), heading.map(|own| sign * own));
                let ray = Ray { from: self.frame.centre, along, aim: Aim::Close { most, heading } };
                chosen.push((heading, facet, Probe::Ray(ray)));
            }
        }
        chosen.into_iter().map(|own| own.2).collect()
    }
}
