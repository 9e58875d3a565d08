//! Signs in the mechanism that the limit rests on a choice of the model: ground that is cut off too near, or a bond
//! that pulls.

use std::f64::consts::TAU;

use job::{Action, Fix, Material};
use mesh::vector::{dot, length, mean};
use mesh::{Cell, Point, Role, corners_in};
use serde::{Deserialize, Serialize};
use tracing::{debug, warn};

use super::problem::Problem;
use super::state::{Place, State};
use crate::fem::{Map, at_vertices, interface_on};
use crate::material::full_tensor;

/// With this share of the flow in the cells that touch it, a clamped boundary shapes the mechanism.
const CLAMPED_SHARE: f64 = 0.05;
/// A refined mechanism with less has moved away from it. Its cells are thin, so even a touch has little.
const REFINED_SHARE: f64 = 0.003;
/// A mechanism reaches a roller if it slips there by this share of its flow.
const SLIDING_SHARE: f64 = 0.02;
/// With less of its motion across a roller, a mechanism is plane, and the roller only keeps it so.
const ACROSS: f64 = 0.1;
/// Of the normal force on a bond.
const TENSION_SHARE: f64 = 0.1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Signs {
    /// By support, as shares of the flow: what touches it if it is a clamp, and what slips along it if it is a roller.
    clamped: Vec<f64>,
    sliding: Vec<f64>,
    /// By rigid body.
    tension: Vec<f64>,
}

/// A facet with a role, and what a mechanism does there.
struct Touch<'a> {
    cell: &'a Cell,
    facet: u8,
    role: Role,
    area: f64,
    normal: Point,
    velocity: Point,
    normal_stress: f64,
}

impl Touch<'_> {
    fn vertices(&self) -> impl Iterator<Item = u64> {
        corners_in(self.facet).map(|corner| self.cell.vertices[corner])
    }
}

/// With no friction and no weight it is as likely a metal.
fn is_ground(material: &Material) -> bool {
    material.strength.is_ground() || (material.strength.may_be_ground() && material.unit_weight > 0.0)
}

fn touches<'a>(problem: &Problem<'a>, state: &State, motion: &[f64]) -> Vec<Touch<'a>> {
    let (mesh, mut all) = (problem.mesh, Vec::new());
    for (index, pack, lane) in problem.space.cells() {
        let (cell, map) = (&mesh.cells[index], Map::straight(mesh.dim, &mesh.cells[index]));
        for tag in cell.tags.iter().filter(|tag| tag.corners.count_ones() as usize == mesh.dim) {
            let (facet, values) = (tag.corners, problem.space.at_cell(pack, lane, motion));
            let nodes = pack.shape.nodes_on(facet).filter_map(|node| pack.element.displacement(cell, &values, node));
            let (normal, radius) =
                (map.outward_normal(facet, &[0.0; 4]), mean(corners_in(facet).map(|corner| cell.corners[corner]))[0]);
            let along = |place: Place| {
                let stress = full_tensor(&place.get(&state.stress));
                (0..9).map(|k| stress[k] * normal[k / 3] * normal[k % 3]).sum::<f64>()
            };
            all.push(Touch {
                cell,
                facet,
                role: tag.role,
                area: map.measure(facet, &[0.0; 4]) * if pack.shape.is_revolved() { TAU * radius } else { 1.0 },
                normal,
                velocity: mean(Vec::from_iter(nodes).into_iter()),
                normal_stress: Place::all_in(pack, lane).map(along).sum::<f64>() / pack.weights.len() as f64,
            });
        }
    }
    all
}

impl Signs {
    /// # Collective
    pub fn of(problem: &Problem, state: &State, motion: &[f64]) -> Self {
        let (comm, mesh, model) = (problem.comm, problem.mesh, problem.context.model);
        if !model.materials.iter().any(|material| material.strength.may_be_ground()) {
            return Self::default();
        }
        let (touches, (flow, total)) = (touches(problem, state, motion), problem.flow(motion));
        let squares =
            comm.sum([0, 1, 2].map(|k| motion.chunks(mesh.dim).filter_map(|node| node.get(k)).map(|x| x * x).sum()));
        let pushes = |touch: &Touch| match touch.role {
            Role::Load(index) => match model.loads[index as usize].action {
                Action::Traction(force) | Action::Force(force) => dot(force, touch.velocity) > 0.0,
                Action::Pressure(pressure) => pressure * dot(touch.normal, touch.velocity) <= 0.0,
                Action::LinearTraction(..) => corners_in(touch.facet).any(|corner| {
                    dot(model.loads[index as usize].traction(touch.cell.corners[corner], touch.normal), touch.velocity)
                        > 0.0
                }),
                Action::Gravity(_) | Action::Spin(_) | Action::Rigid { .. } | Action::Member { .. } => false,
            },
            role => model.ground.is_wall(role),
        };
        let is_bonded = |touch: &&Touch| interface_on(touch.cell, touch.facet).is_none();
        let marked = touches
            .iter()
            .filter(|touch| (matches!(touch.role, Role::Support(_)) && is_bonded(touch)) || pushes(touch));
        let roles = at_vertices(comm, mesh, marked.flat_map(|own| own.vertices().map(|vertex| (vertex, own.role))));
        let roles_at = |vertex: u64| roles.get(&vertex).into_iter().flatten().copied();
        let material = |cell: &Cell| &model.materials[cell.material as usize];
        let bonded = |role: Role| {
            touches.iter().filter(move |touch| touch.role == role && is_ground(material(touch.cell))).filter(is_bonded)
        };

        let clamped = |support: Role| {
            let touching = mesh.cells.iter().zip(&flow).filter(|(cell, _)| {
                let near = || cell.vertices[..=mesh.dim].iter().copied().flat_map(roles_at);
                // A slip surface may well begin where a wall meets a support.
                material(cell).strength.may_be_ground()
                    && near().any(|role| role == support)
                    && !near().any(|role| model.ground.is_wall(role))
            });
            comm.sum([touching.map(|own| own.1).sum()])[0] / total
        };
        // One support may hold several sides. That at which a load pushes the ground is a plane of symmetry.
        let sliding = |support: Role| {
            let (mut slips, mut pushed) = ([0.0; 6], [0.0; 6]);
            for touch in bonded(support) {
                let axis = (0..3).max_by(|&a, &b| touch.normal[a].abs().total_cmp(&touch.normal[b].abs())).unwrap_or(0);
                let side = 2 * axis + usize::from(touch.normal[axis] > 0.0);
                slips[side] += touch.area * length(touch.velocity);
                pushed[side] +=
                    f64::from(touch.vertices().flat_map(roles_at).any(|own| !matches!(own, Role::Support(_))));
            }
            let (slips, pushed) = (comm.sum(slips), comm.sum(pushed));
            let is_cut =
                |&side: &usize| pushed[side] == 0.0 && squares[side / 2] > ACROSS * squares.iter().sum::<f64>();
            (0..6).filter(is_cut).map(|side| slips[side] / total).fold(0.0, f64::max)
        };
        let tension = |body: u32| {
            let forces = || bonded(Role::Rigid(body)).map(|touch| touch.area * touch.normal_stress);
            let [pull, all] = comm.sum([forces().map(|force| force.max(0.0)).sum(), forces().map(f64::abs).sum()]);
            pull / all.max(f64::MIN_POSITIVE)
        };
        let of_support = |(fix, support): (&Fix, Role)| match fix {
            Fix::Components(held) if held[..mesh.dim].iter().all(|&held| held) => (clamped(support), 0.0),
            _ => (0.0, sliding(support)),
        };
        let (clamped, sliding) = model.supports.iter().zip((0..).map(Role::Support)).map(of_support).unzip();
        let this = Self { clamped, sliding, tension: (0..model.ground.rigids.len() as u32).map(tension).collect() };
        debug!("{this:?}");
        this
    }

    /// From the signs on the job's own mesh, and on the last refined one.
    pub fn warn(own: Option<&Self>, refined: Option<&Self>) {
        let Some(last) = refined.or(own) else { return };
        for (index, (&clamped, &sliding)) in last.clamped.iter().zip(&last.sliding).enumerate() {
            let first = own.and_then(|own| own.clamped.get(index).copied()).unwrap_or(clamped);
            if (first > CLAMPED_SHARE && clamped > REFINED_SHARE) || sliding > SLIDING_SHARE {
                warn!(
                    "the mechanism runs along the boundary of support.{index}, so the domain may be too small and the \
                     limit too high; extend it, unless that boundary is real or a plane of symmetry"
                );
            }
        }
        for (index, share) in last.tension.iter().enumerate().filter(|own| *own.1 > TENSION_SHARE) {
            warn!(
                "rigid.{index} is bonded to the ground, and at collapse {:.0} % of the normal force on it is tension; if \
                 it can lift off, give it an [[interface]]",
                100.0 * share
            );
        }
    }
}
