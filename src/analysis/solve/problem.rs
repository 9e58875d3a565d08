//! A model on a mesh with an element: what Newton's method and the interior-point iteration work on.

use base::failure::Failure;
use job::{Job, Split};
use linear::{Solver, dot};
use mesh::survey::Departure;
use mesh::{LocalMesh, Role};
use model::Model;
use partition::Comm;

use super::halt::Halt;
use super::matrix::Factor;
use super::state::{Place, in_lane};
use super::system::Probe;
use crate::fem::{Discretisation, Family, Filling, LaneTensor, Scratch, has_plate};
use crate::material::{Fit, Law, Medium, Tensor, contract, norm};
use crate::stop::Interrupt;

/// What every solve of a run shares.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub comm: &'a Comm,
    pub stop: &'a dyn Interrupt,
    pub model: &'a Model,
    pub split: Split,
    pub departure: Option<&'a Departure>,
}

impl<'a> Context<'a> {
    pub fn new(comm: &'a Comm, stop: &'a dyn Interrupt, model: &'a Model, job: &Job) -> Self {
        Self { comm, stop, model, split: job.solver.split, departure: None }
    }
}

pub struct Problem<'a> {
    pub context: Context<'a>,
    pub comm: &'a Comm,
    pub mesh: &'a LocalMesh,
    pub space: Discretisation,
    pub solver: Solver,
    pub probe: Option<Probe>,
    pub(super) factor: Factor,
}

impl<'a> Problem<'a> {
    /// # Collective
    pub fn new(context: Context<'a>, mesh: &'a LocalMesh, family: Family) -> Result<Self, Failure> {
        let Context { comm, model, split, .. } = context;
        let (space, solver) = Discretisation::new(comm, model, mesh, family, split)?;
        Ok(Self { context, comm, mesh, space, solver, probe: None, factor: Factor::default() })
    }

    /// What fills a block, with the strengths divided by `reduction`. See [`Medium::new`] for `least`.
    pub fn medium(&self, block: usize, reduction: f64, least: f64) -> Medium {
        let fit = if self.space.element.is_continuous() { Fit::Straightened } else { Fit::Exact };
        let model = self.context.model;
        match &self.space.blocks[block].member {
            Some(member) if self.space.element.is_of_smooth_body() => member.medium(model, reduction, fit, least),
            // A bound is one of associated flow. The upper holds for any other too.
            Some(member) => member.medium(model, reduction, fit, least).with_potential(None),
            None => Medium::new(&model.materials[block], model.kind, reduction, fit, least),
        }
    }

    /// By block.
    pub fn media(&self, reduction: f64) -> Vec<Medium> {
        (0..self.space.blocks.len()).map(|block| self.medium(block, reduction, 0.0)).collect()
    }

    /// By block: the elasticity, and all of the criterion if the problem [has projections](Self::has_projections).
    pub fn laws(&self, reduction: f64) -> Vec<Law> {
        self.media(reduction).into_iter().map(|medium| medium.law).collect()
    }

    /// Whether Σ is at hand everywhere, as Newton's method needs it.
    pub fn has_projections(&self) -> bool {
        self.media(1.0).iter().all(Medium::has_projection)
    }

    /// About how many iterations with an old Cholesky factor cost as much as a new one. It depends on the problem
    /// and the kind of interface alone, so that every rank count takes the same steps.
    pub fn factorisation_cost(&self) -> f64 {
        // Fits to measured times. BDDC's set-up and steps both grow like the unknowns.
        let most = if self.solver.is_direct() { f64::INFINITY } else { 8.0 };
        let (unit, power) = if self.mesh.dim == 2 { (100.0, 0.25) } else { (150.0, 1.0 / 3.0) };
        (self.space.unknowns as f64 / unit).powf(power).clamp(2.0, most)
    }

    /// The work so far, in such iterations.
    pub fn cost(&self) -> f64 {
        self.solver.work.iterations as f64 + self.factorisation_cost() * self.solver.work.factorisations as f64
    }

    /// # Collective
    pub fn check_stop(&self) -> Result<(), Halt> {
        self.context.stop.requested(self.comm).map_or(Ok(()), |reason| Err(Halt::Interrupted(reason)))
    }

    /// The work of a force on a displacement.
    /// # Collective
    pub fn work(&self, force: &[f64], displacement: &[f64]) -> f64 {
        self.comm.sum([dot(force, displacement)])[0]
    }

    /// The largest of these values on any rank, or zero; infinite if one is not a number.
    /// # Collective
    pub fn largest(&self, values: impl Iterator<Item = f64>) -> f64 {
        self.comm.max([values.fold(0.0, |most, value| if value.is_nan() { f64::INFINITY } else { value.max(most) })])[0]
    }

    /// The largest component of a force at any node.
    /// # Collective
    pub fn largest_force(&self, force: &[f64]) -> f64 {
        let mut summed = force.to_vec();
        self.space.layout.sum_copies(self.comm, &mut summed, self.space.layout.width);
        self.largest(summed.iter().map(|force| force.abs()))
    }

    /// Sets the forces that balance a stress, without the supports' part.
    pub fn balance(&self, stress: &[LaneTensor], forces: &mut [f64]) {
        forces.fill(0.0);
        self.add_forces(stress, forces);
        self.space.project_force(forces);
    }

    pub fn add_forces(&self, stress: &[LaneTensor], forces: &mut [f64]) {
        let mut scratch = Scratch::default();
        self.space.packs().for_each(|pack| pack.add_forces(&stress[pack.points()], &mut scratch, forces));
    }

    /// Sets the strain, by pack and point.
    pub fn strain(&self, displacement: &[f64], strain: &mut Vec<LaneTensor>) {
        let mut scratch = Scratch::default();
        strain.resize(self.space.points(), LaneTensor::default());
        self.space.packs().for_each(|pack| pack.strain(displacement, &mut scratch, &mut strain[pack.points()]));
    }

    /// Each point of each real cell, cell by cell.
    pub fn places(&self) -> impl Iterator<Item = Place> {
        self.space.cells().flat_map(|(_, pack, lane)| Place::all_in(pack, lane))
    }

    /// The same with those of the layers.
    pub fn all_places(&self) -> impl Iterator<Item = Place> {
        self.space.lanes().flat_map(|(pack, lane)| Place::all_in(pack, lane))
    }

    /// Visits the same, with the strain there.
    pub fn for_each_strain(&self, displacement: &[f64], mut visit: impl FnMut(Place, &Tensor)) {
        let (mut strains, mut scratch) = (self.space.for_points(), Scratch::default());
        for pack in self.space.packs() {
            pack.strain(displacement, &mut scratch, &mut strains);
            for place in (0..pack.items.count).flat_map(|lane| Place::all_in(pack, lane)) {
                visit(place, &in_lane(&strains[place.point], place.lane));
            }
        }
    }

    /// How much a mechanism strains each of this rank's cells, and the whole body with its members.
    /// # Collective
    pub fn flow(&self, motion: &[f64]) -> (Vec<f64>, f64) {
        let (mut flow, mut in_members) = (vec![0.0; self.mesh.cells.len()], 0.0);
        self.for_each_strain(motion, |place, strain| {
            let is_member = matches!(self.space.blocks[place.block].filling, Filling::Member(_));
            *(if is_member { &mut in_members } else { &mut flow[place.cell] }) += place.weight * norm(strain);
        });
        let [total] = self.comm.sum([in_members + flow.iter().sum::<f64>()]);
        (flow, total)
    }

    /// The mean of a value over the volume of the points that have one; NaN if none has.
    /// # Collective
    pub fn mean(&self, value: impl Fn(Place) -> Option<f64>) -> f64 {
        let weighted = self.places().filter_map(|place| Some([place.weight * value(place)?, place.weight]));
        let [sum, volume] = self.comm.sum(weighted.fold([0.0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]]));
        sum / volume
    }

    /// # Collective
    pub fn root_mean_square(&self, stress: &[LaneTensor]) -> f64 {
        let square = |place: Place| contract(&place.get(stress), &place.get(stress));
        let in_cells = self.mean(|place| Some(square(place))).sqrt().hypot(self.in_cracks(stress));
        // Members with supports of their own may carry all the load.
        if in_cells == 0.0 { self.largest(self.all_places().map(square)).sqrt() } else { in_cells }
    }

    /// The largest traction in an interface that has a pressure within it. While elastic, it takes that off the cells.
    /// # Collective
    pub fn in_cracks(&self, stress: &[LaneTensor]) -> f64 {
        let cracks = self.space.each_layer().filter(|(layer, ..)| {
            let is_loaded =
                self.mesh.cells[layer.cell].roles_of(layer.entity).any(|role| matches!(role, Role::Load(_)));
            is_loaded
                && matches!(layer.filling, Filling::Interface(_))
                && !has_plate(self.context.model, &self.mesh.cells[layer.cell], layer.entity)
        });
        self.largest(
            cracks.flat_map(|(_, pack, lane)| Place::all_in(pack, lane)).map(|place| place.get(stress)[0].abs()),
        )
    }
}
