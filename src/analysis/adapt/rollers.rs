//! What a lower bound may owe to the flat facets of a curved roller, in a solid. A smooth roller pushes along its true
//! normal, whereas a pressure that varies from facet to facet has a resultant along the surface.

use std::array::from_fn;

use job::Fix;
use mesh::vector::{cross, dot, length, minus, plus};
use mesh::{Cell, EDGES, Point, Role, corners_in};
use model::Model;

use super::curves::edges_of;
use super::scores::{Sample, for_each_cell};
use crate::fem::{Map, at_vertices};
use crate::material::full_tensor;
use crate::solve::{Problem, State};

/// An edge that bulges along the normal by less than this share of its bulge lies in the facet's plane.
const IN_PLANE: f64 = 1e-6;

/// Integrals over roller facets, weighted by the hat function of one vertex. The *turn* is the true normal less the
/// facet's.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
struct Patch {
    area: f64,
    normal_stress: f64,
    slip: f64,
    normal: Point,
    turn: Point,
    stress_times_turn: Point,
}

impl Patch {
    fn join(self, other: Self) -> Self {
        Self {
            area: self.area + other.area,
            normal_stress: self.normal_stress + other.normal_stress,
            slip: self.slip + other.slip,
            normal: plus(self.normal, 1.0, other.normal),
            turn: plus(self.turn, 1.0, other.turn),
            stress_times_turn: plus(self.stress_times_turn, 1.0, other.stress_times_turn),
        }
    }

    fn of(problem: &Problem, sample: &Sample, motion: &[Point], facet: u8, corner: usize) -> Self {
        let (cell, shape) = (sample.cell, sample.pack.shape);
        let (straight, nodes) = (Map::straight(3, cell), Vec::from_iter(shape.nodes_on(facet)));
        let (flat, area) = (straight.outward_normal(facet, &[0.0; 4]), straight.measure(facet, &[0.0; 4]));
        let of_node = |&node: &usize| {
            let powers = shape.nodes[node].powers;
            let (at, stress) = (powers.centroid(facet), full_tensor(&sample.stress[powers.position_in(&shape.points)]));
            let normal_stress = dot(flat, from_fn(|i| dot(flat, from_fn(|j| stress[3 * i + j]))));
            let true_normal = Map::curved(3, cell).true_normal(&problem.context.model.ground.curves, facet, &at);
            let area = area * at[corner] / nodes.len() as f64;
            let turn = minus(true_normal, flat).map(|part| area * part);
            Self {
                area,
                normal_stress: area * normal_stress,
                slip: area * length(motion[node]),
                normal: flat.map(|part| area * part),
                turn,
                stress_times_turn: turn.map(|part| normal_stress * part),
            }
        };
        nodes.iter().map(of_node).fold(Self::default(), Self::join)
    }

    /// The resultant along the surface, less that of the mean stress, which the smooth surface has too.
    fn force(&self) -> f64 {
        let force = plus(self.stress_times_turn, -self.normal_stress / self.area, self.turn);
        length(cross(force, self.normal)) / length(self.normal).max(f64::MIN_POSITIVE)
    }
}

/// Those of a tetrahedron that lie on a roller.
pub fn curved_facets<'a>(model: &'a Model, cell: &'a Cell) -> impl Iterator<Item = u8> + 'a {
    let is_roller = |role| matches!(role, Role::Support(index) if model.supports[index as usize] == Fix::Normal);
    let is_curved = |&facet: &u8| {
        let normal = Map::straight(3, cell).outward_normal(facet, &[0.0; 4]);
        edges_of(3, facet).map(|edge| cell.bulge(edge)).any(|own| dot(own, normal).abs() > IN_PLANE * length(own))
    };
    let on_rollers = cell.tags.iter().filter(move |tag| is_roller(tag.role)).map(|tag| tag.corners);
    on_rollers.filter(|corners| corners.count_ones() == 3).filter(is_curved)
}

/// By cell and edge, the work of that resultant: at the speed of the slip, or at `least_speed` if that is greater.
/// # Collective
pub fn interlock(problem: &Problem, state: &State, least_speed: f64) -> Vec<f64> {
    let mesh = problem.mesh;
    let mut pieces = Vec::new();
    for_each_cell(problem, state, |sample| {
        for facet in curved_facets(problem.context.model, sample.cell) {
            let motion = problem.space.at_cell(sample.pack, sample.lane, &state.displacement);
            let piece = |corner| (sample.index, facet, corner, Patch::of(problem, sample, &motion, facet, corner));
            pieces.extend(corners_in(facet).map(piece));
        }
    });
    let vertex = |cell: usize, corner: usize| mesh.cells[cell].vertices[corner];
    let patches =
        at_vertices(problem.comm, mesh, pieces.iter().map(|&(cell, _, corner, own)| (vertex(cell, corner), own)));
    let mut works = vec![0.0; EDGES.len() * mesh.cells.len()];
    for (cell, facet, corner, own) in pieces {
        let patch = patches[&vertex(cell, corner)].iter().copied().fold(Patch::default(), Patch::join);
        let work = patch.force() * (patch.slip / patch.area).max(least_speed) * own.area / patch.area;
        // The edges that bulge most turn the facet most.
        let bulge = |edge: usize| length(mesh.cells[cell].bulge(edge));
        let total: f64 = edges_of(3, facet).map(bulge).sum();
        edges_of(3, facet).for_each(|edge| works[cell * EDGES.len() + edge] += work * bulge(edge) / total);
    }
    works
}
