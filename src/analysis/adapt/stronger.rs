//! A scout's body: the job's, with twice the strength where the known mechanisms flow. Each material has a stronger
//! twin further down the model's list, so a cell keeps its strength through refinement and checkpoints.

use std::collections::BTreeSet;

use job::{Material, steeper};
use mesh::vector::measure;
use mesh::{Cell, LocalMesh};
use model::Model;
use model::record::CellTable;
use partition::{Comm, key_of, pooled};
use serde::{Deserialize, Serialize};

use super::scores::{for_each_cell, threshold};
use crate::fem::{Filling, at_vertices};
use crate::material::{deviator, norm};
use crate::solve::{Place, Problem, State};

const TIMES: f64 = 2.0;
/// The cells that hold this share of a mechanism's shear work are strengthened.
const HELD: f64 = 0.99;
/// An iterate flows in the rivals too, by up to so many times its duality gap, and they must not be strengthened.
const IN_RIVALS: f64 = 20.0;
/// A mechanism with less of it in parts of ordinary strength is a known one again. The same share strengthens an
/// interface or a member.
const FRESH: f64 = 0.1;
/// The share of the scores that lies outside their mechanism.
const OF_SCORES: f64 = 0.1;
/// Of the strengthened volume.
const MOST_OVERLAP: f64 = 0.3;

/// The interfaces and members that are stronger.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stronger {
    interfaces: Vec<usize>,
    members: Vec<usize>,
}

fn twin(mut material: Material) -> Material {
    material.strength.strengthen(TIMES);
    material.options.slope.iter_mut().for_each(|slope| slope.gradient = slope.gradient.map(|own| TIMES * own));
    material.options.tensile_strength.iter_mut().for_each(|strength| *strength *= TIMES);
    material
}

impl Stronger {
    pub fn model(&self, own: &Model) -> Model {
        let mut model = own.clone();
        model.materials.extend(own.materials.iter().copied().map(twin));
        // Joints that dilate fully are stronger too, and quicker to solve.
        model.ground.interfaces.iter_mut().for_each(|joint| joint.dilation_angle = None);
        for &index in &self.interfaces {
            let joint = &mut model.ground.interfaces[index];
            joint.cohesion *= TIMES;
            joint.friction_angle = steeper(joint.friction_angle, TIMES);
        }
        self.members.iter().for_each(|&index| model.ground.members[index].strengthen(TIMES));
        model
    }

    /// The next scout's after a body that has this mechanism; `None` if the mechanism is known. The job's own model has
    /// so many `materials`.
    /// # Collective
    pub fn after(&self, problem: &Problem, work: &ShearWork, materials: u32) -> Option<Self> {
        let ordinary = problem.mesh.cells.iter().zip(&work.of_cells).filter(|(cell, _)| cell.material < materials);
        let ([mut fresh], mut next) = (problem.comm.sum([ordinary.map(|own| own.1).sum()]), self.clone());
        for (list, works) in [(&mut next.interfaces, &work.of_joints), (&mut next.members, &work.of_members)] {
            for (index, &own) in works.iter().enumerate() {
                if own > FRESH * work.total && !list.contains(&index) {
                    list.push(index);
                    fresh += own;
                }
            }
        }
        (fresh > FRESH * work.total).then_some(next)
    }
}

/// Where a mechanism flows. Its dissipation would not tell, being zero in sand.
pub struct ShearWork {
    of_cells: Vec<f64>,
    volumes: Vec<f64>,
    /// These are of all ranks.
    of_joints: Vec<f64>,
    of_members: Vec<f64>,
    total: f64,
}

impl ShearWork {
    /// # Collective
    pub fn new(problem: &Problem, state: &State) -> Self {
        let (comm, ground, cells) = (problem.comm, &problem.context.model.ground, problem.mesh.cells.len());
        let (mut of_cells, mut volumes) = (vec![0.0; cells], vec![0.0; cells]);
        for_each_cell(problem, state, |sample| {
            of_cells[sample.index] = sample.shear() * sample.flow(|point| sample.strain[point]);
            volumes[sample.index] = sample.weights.iter().sum();
        });
        let (mut of_joints, mut of_members) = (vec![0.0; ground.interfaces.len()], vec![0.0; ground.members.len()]);
        let mut strain = Vec::new();
        problem.strain(&state.displacement, &mut strain);
        for (layer, pack, lane) in problem.space.each_layer() {
            for place in Place::all_in(pack, lane) {
                let (stress, flow) = (place.get(&state.stress), place.weight * norm(&place.get(&strain)));
                match layer.filling {
                    Filling::Material(_) => of_cells[layer.cell] += flow * norm(&deviator(&stress)),
                    Filling::Interface(index) => of_joints[index] += flow * stress[1].hypot(stress[2]),
                    Filling::Member(index) => of_members[index] += flow * norm(&stress),
                }
            }
        }
        of_joints.iter_mut().chain(&mut of_members).for_each(|work| *work = comm.sum([*work])[0]);
        let total = comm.sum([of_cells.iter().sum()])[0] + of_joints.iter().chain(&of_members).sum::<f64>();
        Self { of_cells, volumes, of_joints, of_members, total }
    }

    /// The ancestors of the cells that hold nearly all of it, in a solve to this tolerance.
    /// # Collective
    pub fn ancestors(&self, problem: &Problem, tolerance: f64) -> Vec<u64> {
        let densities = Vec::from_iter(self.of_cells.iter().zip(&self.volumes).map(|(work, volume)| work / volume));
        let least =
            threshold(problem.comm, &densities, &self.of_cells, (1.0 - HELD + IN_RIVALS * tolerance) * self.total);
        let flowing = problem.mesh.cells.iter().zip(densities).filter(|own| own.1 >= least);
        Vec::from_iter(BTreeSet::from_iter(flowing.filter_map(|own| own.0.ancestor)))
    }
}

/// Gives the cells with these ids, which any rank may name, the twins of the job's own `materials`.
/// # Collective
pub fn strengthen(comm: &Comm, mesh: &mut LocalMesh, ids: &[u64], materials: u32) {
    let named = pooled(comm, ids.iter().map(|&id| (key_of([id]), ())), mesh.cells.iter().map(|cell| key_of([cell.id])));
    let cells = mesh.cells.iter_mut().filter(|cell| named.contains_key(&key_of([cell.id])));
    cells.for_each(|cell| cell.material = materials + cell.material % materials);
}

/// By cell, whether it is a strengthened one in or beside the ancestors that hold a mechanism's `scores`. `None` if
/// there are none, or so many that the mechanism is only a known one pushed aside.
/// # Collective
pub fn overlap(comm: &Comm, mesh: &LocalMesh, scores: &CellTable, materials: u32) -> Option<Vec<bool>> {
    let totals = Vec::from_iter(scores.values.chunks(scores.width).map(|own| own.iter().sum::<f64>()));
    let least = threshold(comm, &totals, &totals, OF_SCORES * comm.sum([totals.iter().sum()])[0]);
    let scoring = mesh.cells.iter().zip(totals).filter(|own| own.1 >= least);
    let vertices =
        at_vertices(comm, mesh, scoring.flat_map(|(cell, _)| cell.vertices[..=mesh.dim].iter().map(|&own| (own, ()))));
    let ancestor = |cell: &Cell| key_of([cell.ancestor.unwrap_or(cell.id)]);
    let touching =
        mesh.cells.iter().filter(|cell| cell.vertices[..=mesh.dim].iter().any(|own| vertices.contains_key(own)));
    let named = pooled(comm, touching.map(|cell| (ancestor(cell), ())), mesh.cells.iter().map(ancestor));
    let cells =
        Vec::from_iter(mesh.cells.iter().map(|cell| cell.material >= materials && named.contains_key(&ancestor(cell))));
    let volume = |counts: &dyn Fn(usize) -> bool| {
        (0..cells.len()).filter(|&cell| counts(cell)).map(|cell| measure(mesh.dim, mesh.cells[cell].corners)).sum()
    };
    let [part, all] = comm.sum([volume(&|cell| cells[cell]), volume(&|cell| mesh.cells[cell].material >= materials)]);
    (part > 0.0 && part < MOST_OVERLAP * all).then_some(cells)
}

/// Gives the chosen cells of a scout the job's own `materials` again.
pub fn weaken(mesh: &mut LocalMesh, materials: u32, is_chosen: impl Fn(usize) -> bool) {
    for (index, cell) in mesh.cells.iter_mut().enumerate() {
        (cell.material, cell.origin) = (if is_chosen(index) { cell.material % materials } else { cell.material }, None);
    }
}
