//! Surfaces that are flat over each triangle of a plan, and fit the surveys by least squares. Unlike surfaces through
//! some of the points they keep the volume, and average the noise away.

use std::array::from_fn;

use job::{MAX_LAYERS, Zone};
use mesh::survey::centroids;

use super::plan::{Edge, Plan, Xy, area, distance, thinness};
use super::surface::Surface;

/// Of each surface at one place.
pub type Levels = [f64; MAX_LAYERS + 1];

/// The squared misfit of the other surfaces counts so much beside the ground's: they move about half the weight.
const BURIED: f64 = 0.25;
/// A zone counts so many times as much as the whole plan.
const FOCUS: f64 = 10.0;
/// The thinness up to which a triangle counts with its own area.
const WIDEST: f64 = 2.5;
/// The most parts into which the last fit divides a triangle's edges.
const MOST_PARTS: f64 = 120.0;
/// Each sweep of Gauss-Seidel on a mass matrix at least halves the error.
const SWEEPS: usize = 40;

pub struct Fit<'a> {
    pub plan: Plan,
    pub levels: Vec<Levels>,
    pub surfaces: &'a [Surface],
    /// Those that are not level.
    uneven: Vec<usize>,
    /// With their weights.
    zones: Vec<(Zone, f64)>,
}

/// Weighted integrals over a triangle, of its hat functions φ and each surface's residual r.
struct Moments {
    /// φᵢ φⱼ
    mass: [[f64; 3]; 3],
    /// r φᵢ, by surface.
    loads: [[f64; 3]; MAX_LAYERS + 1],
    /// r², of all surfaces.
    misfit: f64,
}

/// The best levels for a vertex, with its neighbours' as they are.
pub struct Best {
    pub levels: Levels,
    /// Of its triangles: what is left, and what these levels remove.
    pub misfit: f64,
    pub gain: f64,
}

fn importance(surface: usize) -> f64 {
    if surface == 0 { 1.0 } else { BURIED }
}

/// While points are chosen, a thin triangle counts as wider than it is. Otherwise one that fits badly would be squeezed
/// into a sliver, and stay as a false cliff.
fn widening(corners: [Xy; 3]) -> f64 {
    (thinness(corners) / WIDEST).clamp(1.0, 1e3)
}

impl<'a> Fit<'a> {
    pub fn new(plan: Plan, surfaces: &'a [Surface]) -> Self {
        let uneven = (0..surfaces.len()).filter(|&own| !matches!(surfaces[own], Surface::Level(_))).collect();
        let mut fit = Self { plan, levels: Vec::new(), surfaces, uneven, zones: Vec::new() };
        fit.levels = fit.plan.points.iter().map(|&at| fit.surveyed(at)).collect();
        fit
    }

    pub fn surveyed(&self, at: Xy) -> Levels {
        from_fn(|index| self.surfaces.get(index).map_or(0.0, |surface| surface.level(at)))
    }

    pub fn area(&self) -> f64 {
        self.plan.triangles.iter().map(|&own| area(self.plan.corners(own))).sum()
    }

    pub fn focus_on(&mut self, zone: Zone) {
        self.zones.push((zone, FOCUS * self.area() / (std::f64::consts::PI * zone.radii[0] * zone.radii[1])));
    }

    pub fn along(&self, [a, b]: Edge, share: f64) -> Levels {
        from_fn(|own| self.levels[a][own] + share * (self.levels[b][own] - self.levels[a][own]))
    }

    /// It changes no surface.
    pub fn split(&mut self, edge: Edge, share: f64) -> usize {
        self.levels.push(self.along(edge, share));
        self.plan.split(edge, share)
    }

    pub fn collapse(&mut self, vertex: usize, onto: usize) {
        self.levels.swap_remove(vertex);
        self.plan.collapse(vertex, onto);
    }

    /// By the centroids of `parts`² equal triangles, so the cost does not depend on the survey's size.
    fn moments(&self, corners: [Xy; 3], levels: [&Levels; 3], parts: usize) -> Moments {
        let mut sums = Moments { mass: [[0.0; 3]; 3], loads: [[0.0; 3]; MAX_LAYERS + 1], misfit: 0.0 };
        let each = area(corners) / (parts * parts) as f64;
        centroids(parts).for_each(|[u, v]| {
            let linear = |[a, b, c]: [f64; 3]| a + u * (b - a) + v * (c - a);
            let (at, hats) = ([0, 1].map(|axis| linear(corners.map(|own| own[axis]))), [1.0 - u - v, u, v]);
            let in_zone = |(zone, weight): &(Zone, f64)| {
                let [x, y] = zone.local(at);
                weight / (1.0 + (x * x + y * y).powi(4))
            };
            let weight = each * (1.0 + self.zones.iter().map(in_zone).sum::<f64>());
            (0..9).for_each(|k| sums.mass[k / 3][k % 3] += weight * hats[k / 3] * hats[k % 3]);
            for &surface in &self.uneven {
                let residual = self.surfaces[surface].level(at) - linear(levels.map(|own| own[surface]));
                sums.misfit += importance(surface) * weight * residual * residual;
                (0..3).for_each(|k| sums.loads[surface][k] += weight * residual * hats[k]);
            }
        });
        sums
    }

    fn moments_of(&self, vertices: [usize; 3], parts: usize) -> Moments {
        self.moments(self.plan.corners(vertices), vertices.map(|own| &self.levels[own]), parts)
    }

    pub fn misfit(&self, vertices: [usize; 3], parts: usize) -> f64 {
        widening(self.plan.corners(vertices)) * self.moments_of(vertices, parts).misfit
    }

    /// For a vertex at a place, whose triangles have the far sides `rim`, from the `levels` to try.
    pub fn best(&self, at: Xy, mut levels: Levels, rim: &[[usize; 2]], parts: usize) -> Best {
        let (mut mass, mut misfit, mut loads) = (f64::MIN_POSITIVE, 0.0, Levels::default());
        for &[a, b] in rim {
            let corners = [at, self.plan.points[a], self.plan.points[b]];
            let own = self.moments(corners, [&levels, &self.levels[a], &self.levels[b]], parts);
            let times = widening(corners);
            (mass, misfit) = (mass + times * own.mass[0][0], misfit + times * own.misfit);
            self.uneven.iter().for_each(|&surface| loads[surface] += times * own.loads[surface][0]);
        }
        let gain: f64 = self.uneven.iter().map(|&own| importance(own) * loads[own] * loads[own] / mass).sum();
        self.uneven.iter().for_each(|&surface| levels[surface] += loads[surface] / mass);
        Best { levels, misfit: misfit - gain, gain }
    }

    /// Fits all levels at once to all the points. Gives the root mean square misfit round each vertex.
    pub fn settle(&mut self, spacing: f64) -> Vec<f64> {
        let of_triangle = |&vertices: &[usize; 3]| {
            let corners = self.plan.corners(vertices);
            let longest = (0..3).map(|side| distance(corners[side], corners[(side + 1) % 3])).fold(0.0, f64::max);
            self.moments_of(vertices, (longest / spacing).clamp(12.0, MOST_PARTS) as usize)
        };
        let moments = Vec::from_iter(self.plan.triangles.iter().map(of_triangle));
        let Self { plan, levels, uneven, .. } = self;
        for &surface in uneven.iter() {
            let mut changes = vec![0.0; plan.points.len()];
            for vertex in (0..SWEEPS).flat_map(|_| 0..plan.points.len()) {
                let (mut load, mut mass) = (0.0, f64::MIN_POSITIVE);
                for (_, triangle) in plan.star(vertex) {
                    let (vertices, own) = (plan.triangles[triangle], &moments[triangle]);
                    let row = vertices.iter().position(|&own| own == vertex).unwrap_or(0);
                    load +=
                        own.loads[surface][row] - (0..3).map(|k| own.mass[row][k] * changes[vertices[k]]).sum::<f64>();
                    mass += own.mass[row][row];
                }
                changes[vertex] += load / mass;
            }
            levels.iter_mut().zip(changes).for_each(|(levels, change)| levels[surface] += change);
        }
        let round = |vertex: usize| {
            let own = || plan.star(vertex).map(|own| &moments[own.1]);
            (own().map(|own| own.misfit).sum::<f64>() / own().flat_map(|own| own.mass).flatten().sum::<f64>()).sqrt()
        };
        (0..plan.points.len()).map(round).collect()
    }
}
