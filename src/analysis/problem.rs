//! What Newton's method and the interior-point iteration share: a discretised body, its loads, and a state.

use partition::Comm;
use serde::{Deserialize, Serialize};

use super::export::Export;
use crate::failure::Failure;
use crate::fem::{Discretisation, Family, LaneTensor, MOST_POINTS};
use crate::job::{Goal, Material, Split};
use crate::lanes::{LANES, Lane};
use crate::linear::{Elimination, Solver, add_scaled, dot};
use crate::material::{Law, Tensor};
use crate::mesh::LocalMesh;
use crate::model::Model;
use crate::stop::{Stop, StopReason};

/// Why an analysis ends early. All ranks get the same one.
#[derive(Clone, Debug)]
pub enum Halt {
    Failed(Failure),
    /// An iteration did not converge, which another method still might.
    GaveUp(Failure),
    Interrupted(StopReason),
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

/// The loads of one continuation, as forces.
#[derive(Clone)]
pub struct Loading {
    pub goal: Goal,
    /// L, whose work is α. In strength reduction it is all the loads.
    pub driving: Vec<f64>,
    /// L₀, which the factor does not multiply. In strength reduction it is all the loads too.
    pub constant: Vec<f64>,
    /// L(u) at the start of the path, from which α counts.
    pub work_origin: f64,
    /// The λ of a limit-load problem.
    pub reduction: f64,
}

impl Loading {
    pub fn new(space: &Discretisation, goal: Goal) -> Self {
        let (mut driving, mut constant) = (space.scaled_load.clone(), space.fixed_load.clone());
        if goal == Goal::StrengthReduction {
            add_scaled(&mut driving, 1.0, &space.fixed_load);
            constant.clone_from(&driving);
        }
        Self { goal, driving, constant, work_origin: 0.0, reduction: 1.0 }
    }

    /// A limit-load problem for `driving` alone.
    pub fn scaling(driving: &[f64]) -> Self {
        Self {
            goal: Goal::LimitLoad,
            driving: driving.to_vec(),
            constant: vec![0.0; driving.len()],
            work_origin: 0.0,
            reduction: 1.0,
        }
    }

    pub fn reduces_strength(&self) -> bool {
        self.goal == Goal::StrengthReduction
    }

    /// The multiple of L and the λ that a factor stands for.
    pub fn meaning(&self, factor: f64) -> (f64, f64) {
        if self.reduces_strength() { (0.0, factor) } else { (factor, self.reduction) }
    }

    /// Turns the forces that balance a stress into the loads that are left unbalanced.
    pub fn unbalance(&self, space: &Discretisation, factor: f64, forces: &mut [f64]) {
        let zeta = self.meaning(factor).0;
        for ((force, driving), constant) in forces.iter_mut().zip(&self.driving).zip(&self.constant) {
            *force = constant + zeta * driving - *force;
        }
        space.supports.project(forces, space.layout.width);
    }
}

/// Which point of the path a solve looks for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Control {
    /// The work α of the loads.
    Work(f64),
    /// The energy that a unit of ζ or ln λ takes, roughly met. For ζ this is α. For λ it keeps growing where α
    /// does not: a soil with no cohesion collapses with no work done.
    Rate(f64),
    /// ζ itself.
    Factor(f64),
}

/// A point of the path.
#[derive(Clone)]
pub struct State {
    pub alpha: f64,
    /// ζ or λ
    pub factor: f64,
    pub displacement: Vec<f64>,
    /// By pack and point.
    pub stress: Vec<LaneTensor>,
}

pub type PackTensors = [LaneTensor; MOST_POINTS];
pub const NO_TENSORS: PackTensors = [[Lane::ZERO; 6]; MOST_POINTS];

#[inline(always)]
pub fn in_lane(tensors: &LaneTensor, lane: usize) -> Tensor {
    tensors.map(|component| component.0[lane])
}

#[inline(always)]
pub fn set_lane(tensors: &mut LaneTensor, lane: usize, tensor: &Tensor) {
    tensors.iter_mut().zip(tensor).for_each(|(component, &value)| component.0[lane] = value);
}

/// The ranks, the job's physics and the request to stop: the same for every discretisation of a run.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub comm: &'a Comm,
    pub stop: &'a Stop,
    pub model: &'a Model,
    pub split: Split,
}

pub struct Problem<'a> {
    pub comm: &'a Comm,
    stop: &'a Stop,
    pub materials: &'a [Material],
    pub space: Discretisation,
    pub solver: Solver,
    /// The subdomains whose factor is that of the elastic matrix.
    pub elastic_factors: Vec<bool>,
    /// Whether the factors are those of a Newton tangent, which a later Newton step may reuse.
    pub has_tangent_factors: bool,
    pub export: Option<Export>,
}

impl<'a> Problem<'a> {
    /// # Collective
    pub fn new(setting: Setting<'a>, mesh: &LocalMesh, family: Family) -> Result<Self, Failure> {
        let Setting { comm, stop, model, split } = setting;
        let (space, solver) = Discretisation::new(comm, model, mesh, family, split)?;
        let elastic_factors = vec![false; space.subdomains.len()];
        Ok(Self {
            comm,
            stop,
            materials: &model.materials,
            space,
            solver,
            elastic_factors,
            has_tangent_factors: false,
            export: None,
        })
    }

    pub fn laws(&self, reduction: f64) -> Vec<Law> {
        self.materials.iter().map(|material| Law::new(material, self.space.kind, reduction)).collect()
    }

    /// About how many Newton iterations with an old factor cost as much as a new factor. It depends on the
    /// problem alone, so that every rank count takes the same steps.
    pub fn factor_cost(&self) -> f64 {
        let unknowns = self.space.unknowns as f64;
        let cost = if self.space.layout.width == 2 { (unknowns / 100.0).powf(0.25) } else { (unknowns / 150.0).cbrt() };
        cost.max(2.0)
    }

    /// The work so far, in such iterations.
    pub fn cost(&self) -> f64 {
        self.solver.work.iterations as f64 + self.factor_cost() * self.solver.work.factorisations as f64
    }

    pub fn unloaded(&self) -> State {
        let stress = vec![[Lane::ZERO; 6]; self.space.weights.len()];
        State { alpha: 0.0, factor: 0.0, displacement: self.space.layout.zeros(), stress }
    }

    /// # Collective
    pub fn check_stop(&self) -> Result<(), Halt> {
        self.stop.requested(self.comm).map_or(Ok(()), |reason| Err(Halt::Interrupted(reason)))
    }

    /// The work of a force on a displacement.
    /// # Collective
    pub fn work(&self, force: &[f64], displacement: &[f64]) -> f64 {
        self.comm.sum([dot(force, displacement)])[0]
    }

    /// The largest component of a force at any node.
    /// # Collective
    pub fn largest_force(&self, force: &[f64]) -> f64 {
        let mut summed = force.to_vec();
        self.space.layout.sum_copies(self.comm, &mut summed, self.space.layout.width);
        self.comm.max([summed.iter().map(|force| force.abs()).max_by(f64::total_cmp).unwrap_or(0.0)])[0]
    }

    /// Has `assemble` add each `changed` subdomain's packs to its matrix, and factors it.
    /// # Collective
    pub fn factorise(
        &mut self,
        changed: &[bool],
        mut assemble: impl FnMut(&Discretisation, usize, &mut [f64]),
    ) -> Result<(), Failure> {
        let (space, before) = (&self.space, self.solver.work);
        let mut export = self.export.take();
        let mut copied = export.as_mut().filter(|export| export.wants(before.factorisations));
        let changed: Vec<bool> = changed.iter().map(|&changed| changed || copied.is_some()).collect();
        let assemble = |subdomain: usize, elimination: &mut Elimination| {
            for pack in space.subdomains[subdomain].clone() {
                let [least, greatest] = space.packs[pack].first_unknowns;
                if copied.is_none() {
                    elimination.close_before(least);
                }
                assemble(space, pack, elimination.open_to(greatest));
            }
            if let Some(export) = &mut copied {
                let first = space.layout.unknowns(&space.layout.spans[subdomain].nodes).start;
                let entries = elimination.symbolic.entries(elimination.open());
                export.entries.extend(entries.map(|(row, column, value)| (first + row, first + column, value)));
            }
        };
        self.solver.factorise(self.comm, &space.layout, &changed, assemble).map_err(Failure::run)?;
        export.iter_mut().try_for_each(|export| export.record(self, before))?;
        self.export = export;
        Ok(())
    }

    /// Turns forces into displacements with the current factors.
    /// # Collective
    pub fn solve(&mut self, vectors: &mut [&mut [f64]], tolerance: f64) -> bool {
        let converged = self.solver.solve(self.comm, &self.space.layout, vectors, tolerance);
        vectors.iter_mut().for_each(|vector| self.space.supports.project(vector, self.space.layout.width));
        converged
    }

    /// Visits each quadrature point of each real cell, with the strain there.
    pub fn for_each_point(&self, displacement: &[f64], mut visit: impl FnMut(Place, &Tensor)) {
        let (points, mut strains) = (self.space.points(), NO_TENSORS);
        for (pack_index, pack) in self.space.packs.iter().enumerate() {
            self.space.strain(pack_index, displacement, &mut strains);
            for lane in 0..pack.count {
                for (point, strain) in strains[..points].iter().enumerate() {
                    let (index, cell) = (pack_index * points + point, pack.cells[lane] as usize);
                    let weight = self.space.weights[index].0[lane];
                    visit(
                        Place {
                            cell,
                            material: pack.material,
                            point,
                            index,
                            lane,
                            is_last: lane + 1 == pack.count,
                            weight,
                        },
                        &in_lane(strain, lane),
                    );
                }
            }
        }
    }
}

/// A quadrature point.
#[derive(Clone, Copy)]
pub struct Place {
    pub cell: usize,
    pub material: usize,
    /// Within the cell.
    pub point: usize,
    /// In an array by pack and point.
    index: usize,
    lane: usize,
    /// Whether the pack's spare lanes repeat this cell.
    is_last: bool,
    pub weight: f64,
}

impl Place {
    pub fn get(&self, field: &[LaneTensor]) -> Tensor {
        in_lane(&field[self.index], self.lane)
    }

    pub fn set(&self, field: &mut [LaneTensor], tensor: &Tensor) {
        let end = if self.is_last { LANES } else { self.lane + 1 };
        (self.lane..end).for_each(|lane| set_lane(&mut field[self.index], lane, tensor));
    }
}
