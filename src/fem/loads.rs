//! Consistent nodal forces.

use std::f64::consts::TAU;

use partition::Comm;

use super::Discretisation;
use super::element::{corners_in, gauss_points};
use super::geometry::{Barycentric, Map};
use crate::job::{Action, Kind};
use crate::mesh::{LocalMesh, Point, Role};
use crate::model::Model;

/// Points and weights on a simplex of `dim` dimensions: exact to degree 5 on an edge and 4 on a facet, which
/// covers a pressure on a curved one. A cell uses the points of its stiffness.
fn rule(dim: usize, is_cell: bool) -> Vec<(Barycentric, f64)> {
    let offset = 0.15f64.sqrt();
    let orbit = |far: f64, weight| {
        (0..3).map(move |near| ([0, 1, 2, 3].map(|i| if i == near { 1.0 - 2.0 * far } else { far }), weight))
    };
    match dim {
        _ if is_cell => gauss_points(dim).into_iter().map(|at| (at, 1.0 / (dim + 1) as f64)).collect(),
        0 => vec![([1.0; 4], 1.0)],
        1 => {
            [(-offset, 5.0), (0.0, 8.0), (offset, 5.0)].map(|(x, w)| ([0.5 - x, 0.5 + x, 0.0, 0.0], w / 18.0)).to_vec()
        }
        _ => {
            let (root, weight) = ((38.0 - 44.0 * 0.4f64.sqrt()).sqrt(), (213_125.0 - 53_320.0 * 10f64.sqrt()).sqrt());
            let half = |sign: f64| orbit((8.0 - 10f64.sqrt() + sign * root) / 18.0, (620.0 + sign * weight) / 3720.0);
            half(1.0).chain(half(-1.0)).collect()
        }
    }
}

struct Quadrature {
    /// By the entity's dimension.
    rules: Vec<Vec<(Barycentric, f64)>>,
    revolved: bool,
}

impl Quadrature {
    /// The points on an entity of a cell, each with the length, area or volume that it stands for.
    fn on<'a>(&'a self, map: &'a Map, entity: u8) -> impl Iterator<Item = (Barycentric, f64)> + 'a {
        let dim = entity.count_ones() as usize - 1;
        self.rules[dim].iter().map(move |(on_entity, weight)| {
            let mut at = [0.0; 4];
            corners_in(entity).zip(on_entity).for_each(|(corner, &coordinate)| at[corner] = coordinate);
            let turn = if self.revolved && dim > 0 { TAU * map.position(&at)[0] } else { 1.0 };
            (at, weight * turn * map.measure(entity, &at))
        })
    }
}

/// The scaled and the fixed loads, without what the supports take directly.
/// # Collective
pub fn assemble(comm: &Comm, model: &Model, mesh: &LocalMesh, space: &Discretisation) -> [Vec<f64>; 2] {
    let (dim, element) = (mesh.dim, &space.element);
    let rules = (0..=dim).map(|k| rule(k, k == dim)).collect();
    let quadrature = Quadrature { rules, revolved: model.kind == Kind::Axisymmetric };
    let mut forces = [space.layout.zeros(), space.layout.zeros()];
    for (index, load) in model.loads.iter().enumerate() {
        let role = Role::Load(index as u32);
        let mut extent = [0.0];
        if let Action::Force(_) = load.action {
            for cell in &mesh.cells {
                for tag in cell.tags.iter().filter(|tag| tag.role == role) {
                    extent[0] += quadrature.on(&element.map(cell), tag.corners).map(|point| point.1).sum::<f64>();
                }
            }
            extent = comm.sum(extent);
        }
        let force = &mut forces[usize::from(!load.scaled)];
        for (cell, pack, lane) in space.cells() {
            let cell = &mesh.cells[cell];
            let map = element.map(cell);
            let body = matches!(load.action, Action::Gravity(_)).then_some(element.whole());
            for entity in cell.tags.iter().filter(|tag| tag.role == role).map(|tag| tag.corners).chain(body) {
                for (at, weight) in quadrature.on(&map, entity) {
                    let (direction, size): (Point, f64) = match load.action {
                        Action::Traction(traction) => (traction, 1.0),
                        Action::Pressure(pressure) => (map.outward_normal(entity, &at), -pressure),
                        Action::Force(total) => (total, 1.0 / extent[0]),
                        Action::Gravity(gravity) => (gravity, model.materials[cell.material as usize].unit_weight),
                    };
                    for (node, &shape) in space.cell_nodes(pack, lane).zip(&element.nodes) {
                        let share = weight * size * element.shape(shape, entity, &at);
                        (0..dim).for_each(|k| force[node * dim + k] += share * direction[k]);
                    }
                }
            }
        }
    }
    for force in &mut forces {
        let largest = |force: &[f64]| comm.max([force.iter().fold(0.0, |most, x| x.abs().max(most))])[0];
        let applied = largest(force);
        space.supports.project(force, dim);
        let mut summed = force.clone();
        space.layout.sum_copies(comm, &mut summed, dim);
        // Loads that cancel, or that the supports take, leave only rounding.
        if largest(&summed) <= 1e-11 * applied {
            force.fill(0.0);
        }
    }
    forces
}
