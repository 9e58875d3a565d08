//! Random fields on a mesh. The first mesh is made finer than the correlation length, and each of its cells gets the
//! field's value at its centroid, as a material of its own that refinement hands down. Values come in steps, so cells
//! share materials, and the solver and `verify` see an ordinary body.

use std::collections::BTreeSet;

use base::failure::Failure;
use job::tree::Node;
use job::{Job, Material};
use mesh::{Cell, Point, edges};
use model::{Loaded, rank_shares};
use partition::Comm;

use super::spectral::NormalField;
use super::{LEAST_STRENGTH, Sampling, Variable, raise_strengths};
use crate::plan::Variant;
use crate::plan::nodes::Key;

#[rustfmt::skip]
pub const PROPERTIES: [&str; 9] = [
    "cohesion", "friction_angle", "yield_stress", "tensile_strength", "compressive_strength", "gsi", "mi", "unit_weight",
    "permeability",
];
/// In standard deviations of the normal field. The steps add 0.13 % to its variance, and its ends take off 0.01 %.
const STEP: f64 = 0.125;
const FURTHEST: f64 = 4.0;
/// In correlation lengths. The centroids of neighbours then lie about a quarter of one apart.
const LONGEST_EDGE: f64 = 0.5;
const MOST_CELLS: u64 = 2_000_000;

/// The material and the property, if a field can have this key.
pub fn property(key: &Key) -> Option<(u32, &str)> {
    let (index, name) = key.path.strip_prefix("material.")?.split_once('.')?;
    index.parse().ok().zip(PROPERTIES.contains(&name).then_some(name))
}

/// The number of the nearest step, and its value.
pub(super) fn level(z: f64) -> (i8, f64) {
    let level = (z.clamp(-FURTHEST, FURTHEST) / STEP).round();
    (level as i8, level * STEP)
}

struct Field<'a> {
    variable: &'a Variable,
    material: u32,
    name: &'a str,
    lengths: Point,
    normal: NormalField,
}

/// The fields of one sample.
pub struct Fields<'a> {
    variant: &'a Variant,
    /// The sample's tree, which has their means.
    root: &'a Node,
    all: Vec<Field<'a>>,
}

impl<'a> Fields<'a> {
    pub fn new(
        variant: &'a Variant,
        sampling: &'a Sampling,
        sample: u64,
        root: &'a Node,
        dim: usize,
    ) -> Result<Self, Failure> {
        let mut all = Vec::new();
        for (index, variable) in sampling.variables.iter().enumerate() {
            let Some((written, (material, name))) = variable.correlation_length.as_ref().zip(property(&variable.key))
            else {
                continue;
            };
            if ![1, dim].contains(&written.len()) {
                let problem = format!("its correlation_length must be one number, or one for each of the {dim} axes");
                return Err(variant.invalid(variable.key.fault(problem)));
            }
            let lengths = std::array::from_fn(|axis| written[axis.min(written.len() - 1)]);
            let normal = NormalField::new(sampling.stream(sample, index), lengths);
            all.push(Field { variable, material, name, lengths, normal });
        }
        Ok(Self { variant, root, all })
    }

    fn of_material(&self, material: u32) -> impl Iterator<Item = &Field<'a>> {
        self.all.iter().filter(move |field| field.material == material)
    }

    /// Refuses fields whose extremes the job would.
    pub fn check(&self, loaded: &Loaded) -> Result<(), Failure> {
        let mut ends = self.all.iter().flat_map(|field| [-FURTHEST, FURTHEST].map(|z| (field.material, level(z).0)));
        ends.try_for_each(|(material, end)| self.material(loaded, material, &vec![end; self.all.len()]).map(drop))
    }

    /// The bound form of a material whose fields are at these levels.
    fn material(&self, loaded: &Loaded, index: u32, levels: &[i8]) -> Result<Material, Failure> {
        let (mut root, mut usual) = (self.root.clone(), loaded.model.materials[index as usize]);
        for (Field { variable, name, .. }, &level) in self.of_material(index).zip(levels) {
            let z = STEP * f64::from(level);
            variable.multiply(&mut root, z).map_err(|fault| self.variant.invalid(fault))?;
            // The mesh has had a say in these two.
            let factor = variable.factor(z).max(LEAST_STRENGTH);
            if let Some((_, strength)) = usual.strength.gradable().filter(|own| own.0 == *name) {
                *strength *= factor;
                usual
                    .options
                    .slope
                    .iter_mut()
                    .for_each(|slope| slope.gradient = slope.gradient.map(|own| factor * own));
            } else if *name == "permeability" {
                usual.options.permeability = usual.options.permeability.map(|axes| axes.map(|own| factor * own));
            }
        }
        raise_strengths(&mut root, self.root);
        let own = self.variant.job(root, |_| Ok(()))?.materials[index as usize].material;
        let is_redrawn = |field: &Field| ["friction_angle", "compressive_strength", "gsi", "mi"].contains(&field.name);
        let strength = if self.of_material(index).any(is_redrawn) { own.strength } else { usual.strength };
        let mut material = Material { strength, unit_weight: own.unit_weight, ..usual };
        material.options.tensile_strength = own.options.tensile_strength;
        if let Some(((_, strength), (_, bound))) = material.strength.gradable().zip(usual.strength.gradable()) {
            *strength = *bound;
        }
        Ok(material)
    }

    /// By edge, whether it is the cell's longest in correlation lengths, and too long.
    fn marks(&self, dim: usize, cell: &Cell) -> impl Iterator<Item = bool> + use<> {
        let length = |&[a, b]: &[usize; 2]| {
            let along =
                |field: &Field, axis: usize| (cell.corners[a][axis] - cell.corners[b][axis]) / field.lengths[axis];
            let of_field = |field| (0..dim).map(|axis| along(field, axis).powi(2)).sum::<f64>().sqrt();
            self.of_material(cell.material).map(of_field).fold(0.0, f64::max)
        };
        let lengths = Vec::from_iter(edges(dim).iter().map(length));
        let longest = lengths.iter().copied().fold(LONGEST_EDGE, f64::max);
        lengths.into_iter().map(move |length| length == longest)
    }

    /// Gives the mesh and the model these fields. Returns the job's material that each of the model's comes from.
    /// # Collective
    pub fn apply(&self, comm: &Comm, job: &Job, loaded: &mut Loaded) -> Result<Vec<u32>, Failure> {
        let (dim, mut parents) = (loaded.mesh.dim, Vec::from_iter(0..loaded.model.materials.len() as u32));
        let Some(first) = self.all.first() else { return Ok(parents) };
        let mut mesh = loaded.mesh.clone();
        loop {
            let marks = Vec::from_iter(mesh.cells.iter().flat_map(|cell| self.marks(dim, cell)));
            if !comm.any(marks.contains(&true)) {
                break;
            }
            mesh = mesh::split_edges(comm, mesh, &marks);
            let most = job.analysis.max_cells.unwrap_or(MOST_CELLS);
            if comm.total(mesh.cells.len() as u64) > most {
                let problem = format!(
                    "a mesh that is finer than its correlation_length has over {most} cells; give a longer one, or raise \
                     analysis.max_cells"
                );
                return Err(self.variant.invalid(first.variable.key.fault(problem)));
            }
        }
        let mut mesh = mesh::rebalance(comm, mesh, &rank_shares(comm.size(), job.solver.split.subdomains))?;
        let class = |cell: &Cell| {
            let levels = self.of_material(cell.material).map(|field| level(field.normal.at(cell.centroid(dim))).0);
            (cell.material, Vec::from_iter(levels))
        };
        let classes = Vec::from_iter(mesh.cells.iter().map(class));
        let own = BTreeSet::from_iter(classes.iter().filter(|class| !class.1.is_empty()).cloned());
        let all = Vec::from_iter(BTreeSet::from_iter(comm.all_gather(own).into_iter().flatten()));
        let materials: Result<Vec<_>, Failure> =
            comm.on_root(|| all.iter().map(|(index, levels)| self.material(loaded, *index, levels)).collect());
        for (cell, class) in mesh.cells.iter_mut().zip(&classes) {
            cell.material = all.binary_search(class).map_or(cell.material, |place| (parents.len() + place) as u32);
        }
        loaded.model.materials.extend(materials?);
        parents.extend(all.iter().map(|class| class.0));
        (loaded.cells, loaded.mesh) = (comm.total(mesh.cells.len() as u64), mesh);
        Ok(parents)
    }
}
