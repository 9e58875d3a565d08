//! What a result owes to the simplification of its surveys, to first order.
//!
//! Raising a surface by r adds r (σ′ : ε − (f − ∇p) · u) to the excess of the dissipation over the loads' work, per area
//! in plan, with σ′ and ε in the surface's plane. Raising the water table adds pore pressure where the ground dilates.
//! Roughness cancels in these integrals, as it does in the body. But the mechanism would move to where it helps most,
//! so its spread over nearby positions counts too.

use base::tensor::{full_tensor, trace};
use job::Zone;
use mesh::survey::{Departure, Residual, Scatter};
use mesh::vector::{distance, dot, plus};
use mesh::{Point, Role, corners_in};

use super::scores::{Sample, for_each_cell};
use crate::fem::Map;
use crate::material::Tensor;
use crate::solve::{Problem, State};

/// Covers the terms of higher order.
const SAFETY: f64 = 2.0;
/// The other positions of the mechanism lie in so many directions, by this share of its zone's lesser radius.
const DIRECTIONS: usize = 8;
const OFFSET: f64 = 0.15;
/// A facet's edges are divided into as many parts as the survey has, within these.
const PARTS: [f64; 2] = [2.0, 16.0];

#[derive(Clone, Copy)]
pub struct Shift {
    /// As a share of the result.
    pub error: f64,
    /// Where it arises.
    pub zone: Zone,
}

/// The energy that a surface adds by rising one unit at a place.
struct Term {
    surface: usize,
    at: [f64; 2],
    energy: f64,
}

struct Terms<'a> {
    problem: &'a Problem<'a>,
    departure: &'a Departure,
    /// At collapse.
    gravity: Point,
    all: Vec<Term>,
}

/// σ : ε of their parts in the plane with this normal. The rest is the same on both sides of a surface.
fn work_in_plane(stress: &Tensor, strain: &Tensor, normal: Point) -> f64 {
    let [stress, strain] = [stress, strain].map(full_tensor);
    let times_normal = |full: &[f64; 9]| [0, 3, 6].map(|row| dot([full[row], full[row + 1], full[row + 2]], normal));
    let (traction, slip) = (times_normal(&stress), times_normal(&strain));
    base::tensor::dot(&stress, &strain) - 2.0 * dot(traction, slip) + dot(traction, normal) * dot(slip, normal)
}

impl Terms<'_> {
    /// `behind` has the region of the cell behind each facet, which is negative if that cell is saturated.
    fn add_cell(&mut self, sample: &Sample, motion: &[Point], behind: [Option<i64>; 4]) {
        let (model, cell, pack) = (self.problem.context.model, sample.cell, sample.pack);
        let (map, material, layers) =
            (Map::straight(3, cell), &model.materials[cell.material as usize], self.departure.tops.len());
        let water = model.ground.water.as_ref().filter(|_| self.departure.table.is_some() && cell.is_saturated());
        let water = water.map(|own| own.unit_weight);
        if let Some(water) = water.filter(|_| material.options.ru.is_none()) {
            for ((point, strain), weight) in pack.shape.points.iter().zip(&sample.strain).zip(&sample.weights) {
                let [x, y, _] = cell.point(&point.centroid(pack.shape.whole()));
                self.all.push(Term { surface: layers, at: [x, y], energy: -water * weight * trace(strain) });
            }
        }
        let pores = cell.water.iter().flat_map(|water| water.pore.into_iter().zip(map.slopes(&[0.0; 4]).0));
        let weight = self.gravity.map(|own| own * material.weight(cell.is_saturated()));
        let force = pores.fold(weight, |force, (pore, slope)| plus(force, -pore, slope));
        let velocity = |at: &[f64; 4]| {
            pack.shape
                .nodes
                .iter()
                .zip(motion)
                .fold([0.0; 3], |sum, (node, &own)| plus(sum, node.powers.value(at), own))
        };
        for (opposite, behind) in behind.into_iter().enumerate() {
            let facet = pack.shape.whole() ^ 1 << opposite;
            let normal = map.outward_normal(facet, &[0.0; 4]);
            // A surface is the top of the lower cell's layer.
            let below = if normal[2] > 0.0 { Some(cell.region) } else { behind.map(i64::abs) };
            let top = below
                .filter(|_| layers > 0 && behind.map(i64::abs) != Some(cell.region))
                .map(|region| region as usize - 1);
            let is_pond = cell.roles_of(facet).any(|role| role == Role::Pond);
            let is_table = behind.is_some_and(|region| region > 0);
            if top.is_none() && (water.is_none() || !(is_pond || is_table)) {
                continue;
            }
            let work = Vec::from_iter(
                sample.stress.iter().zip(&sample.strain).map(|(stress, strain)| work_in_plane(stress, strain, normal)),
            );
            // A slip along a layer's floor lies within the cells on it, and all above it rides on that floor.
            let apex = velocity(&std::array::from_fn(|corner| f64::from(corner == opposite)));
            for (at, area) in self.places_on(&map, facet) {
                let ([x, y, _], velocity) = (cell.point(&at), velocity(&at));
                let mut add = |surface, energy: f64| self.all.push(Term { surface, at: [x, y], energy: area * energy });
                if let Some(top) = top {
                    let work: f64 =
                        pack.shape.points.iter().zip(&work).map(|(point, work)| point.value(&at) * work).sum();
                    add(top, normal[2] * (work - dot(force, if normal[2] > 0.0 { velocity } else { apex })));
                }
                match water {
                    Some(water) if is_pond => add(layers, water * dot(velocity, normal)),
                    Some(_) if is_table => add(
                        layers,
                        -normal[2] * (material.weight(true) - material.unit_weight) * dot(self.gravity, velocity),
                    ),
                    _ => {}
                }
            }
        }
    }

    /// The centroids of equal triangles on a facet, with their areas.
    fn places_on(&self, map: &Map, facet: u8) -> Vec<([f64; 4], f64)> {
        let corners = Vec::from_iter(corners_in(facet));
        let longest = (0..3)
            .map(|side| distance(map.corners[corners[side]], map.corners[corners[(side + 1) % 3]]))
            .fold(0.0, f64::max);
        let parts = (longest / self.departure.lattice.step).clamp(PARTS[0], PARTS[1]) as usize;
        let area = map.measure(facet, &[0.0; 4]) / (parts * parts) as f64;
        let place = |[u, v]: [f64; 2]| {
            let mut at = [0.0; 4];
            corners.iter().zip([1.0 - u - v, u, v]).for_each(|(&corner, share)| at[corner] = share);
            (at, area)
        };
        mesh::survey::centroids(parts).map(place).collect()
    }
}

/// `energy` is what doubling the multiplier would take, to first order.
/// # Collective
pub fn of_solution(problem: &Problem, state: &State, departure: &Departure, gravity: Point, energy: f64) -> Shift {
    let (comm, lattice, surfaces) =
        (problem.comm, departure.lattice, Vec::<&Residual>::from_iter(departure.surfaces()));
    let behind = problem.mesh.behind_facets(comm, |cell| match (departure.tops.len(), cell.is_saturated()) {
        (0, is_wet) => 1 - 2 * i64::from(is_wet),
        (_, is_wet) => cell.region * (1 - 2 * i64::from(is_wet)),
    });
    let mut terms = Terms { problem, departure, gravity, all: Vec::new() };
    for_each_cell(problem, state, |sample| {
        terms.add_cell(
            sample,
            &problem.space.at_cell(sample.pack, sample.lane, &state.displacement),
            behind[sample.index],
        );
    });
    let change = |term: &Term, [right, up]: [f64; 2]| {
        term.energy * f64::from(surfaces[term.surface].heights[lattice.nearest([term.at[0] + right, term.at[1] + up])])
    };
    let mut scatter = Scatter::about(lattice.origin);
    terms.all.iter().for_each(|term| scatter.add(term.at, change(term, [0.0; 2]).abs()));
    scatter.sums = comm.sum(scatter.sums);
    let zone = scatter.zone(4.0 * lattice.step);
    let offset = |direction: usize| {
        let (sin, cos) = (std::f64::consts::TAU * direction as f64 / DIRECTIONS as f64).sin_cos();
        [cos, sin].map(|own| if direction == 0 { 0.0 } else { OFFSET * zone.radii[1] * own })
    };
    let (offsets, mut sums) =
        (Vec::from_iter((0..=DIRECTIONS).map(offset)), vec![0.0; surfaces.len() * (DIRECTIONS + 1)]);
    for term in &terms.all {
        sums[term.surface * offsets.len()..]
            .iter_mut()
            .zip(&offsets)
            .for_each(|(sum, &by)| *sum += change(term, by) / energy);
    }
    comm.sum_in_place(&mut sums);
    tracing::debug!(
        "by surface, the surveys change the result by {:.1?} ‰",
        Vec::from_iter(sums.iter().step_by(offsets.len()).map(|own| 1e3 * own))
    );
    let size =
        |own: &[f64]| own[0].abs().max((own[1..].iter().map(|own| own * own).sum::<f64>() / DIRECTIONS as f64).sqrt());
    Shift { error: SAFETY * sums.chunks(offsets.len()).map(size).sum::<f64>(), zone }
}
